"""The notebook's date-window explorer."""

from collections.abc import Mapping
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from residnet.errors import ConfigError
from residnet.explorer.study import Study
from residnet.settings import Settings, check_jobs

if TYPE_CHECKING:
    from residnet.explorer.widget import Explorer

NEEDS = ("anywidget", "matplotlib")


class MissingExtra(ConfigError, ImportError):
    pass


def explore(
    returns: Any,
    factors: Any,
    *,
    start: Any = None,
    end: Any = None,
    sectors: Mapping[str, str] | None = None,
    jobs: int | None = None,
    **settings: Any,
) -> "Explorer":
    """Choose date windows by hand in a notebook, and see the network refitted for each.

    It needs the ``notebook`` extra.

    Parameters
    ----------
    returns : DataFrame of shape (days, stocks)
        Log returns with dates, as for `estimate_network`. Give all the history that you may want to see.
    factors : DataFrame of shape (days, factors), or None
        Each gets a switch.
    start, end : str or date, optional
        The first window, as for `estimate_network`. With neither, it is the last year, or 36 months.
    sectors : mapping of ticker to sector, optional
        They group and colour the stocks. Without them, the clusters of the whole history do.
    jobs : int, optional
        Cores to use; all by default.
    **settings
        The statistical keywords of `estimate_network`.

    Returns
    -------
    Explorer
        A widget. Put it on a cell's last line to show it.

    Examples
    --------
    >>> import residnet
    >>> returns = residnet.log_returns(residnet.sample_prices())
    >>> stocks = returns[["JPM", "BAC", "XOM", "CVX"]]
    >>> explorer = residnet.explore(stocks, returns[["SP500"]], start="2020", end="2020-06")
    >>> explorer.network.span
    ('2020-01-02', '2020-06-30')
    """
    if missing := [name for name in NEEDS if not find_spec(name)]:
        raise MissingExtra(
            f"The explorer needs {' and '.join(missing)}. Install the notebook extra, "
            "pip install 'residnet[notebook]', and restart Jupyter."
        )
    from residnet.explorer.widget import Explorer

    study = Study(returns, factors, Settings.of(**settings), sectors, check_jobs(jobs))
    return Explorer(study, study.first_choice(start, end))
