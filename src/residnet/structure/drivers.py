"""Hidden drivers: the common movements that the factors leave in the residuals."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from residnet.arrays import Floats
from residnet.errors import ConfigError, warn
from residnet.fit.result import Fit, once
from residnet.inference.components import hidden_components, unit_columns
from residnet.structure.candidates import candidate_table, matches

MOST_STOCKS_NAMED, MOST_SECTORS_NAMED = 5, 3
# A stock is on a side if it has this share of the largest loading on either side.
NAMED_SHARE = 0.3
# A side is named after its leaders: this share of all the stocks, and at least those that are listed.
LEADING_SHARE = 0.04
# Of a side's leaders: the least for one sector to be named, and for the named ones together.
SECTOR_SHARE, SECTORS_SHARE = 0.25, 0.55


@dataclass(frozen=True, eq=False, repr=False)
class Drivers:
    """The hidden drivers, largest first and numbered from 1. There may be none.

    They are the principal components of the typical-day scores that outlast random signs, which is a form
    of parallel analysis. A large one suggests a missing factor, and `match` looks for its name.

    Attributes
    ----------
    share : Series
        Each driver's share of the residual variance on typical days, with the stocks weighted alike.
    loadings : DataFrame of shape (stocks, drivers)
        Each stock's correlation with the driver; NaN if the stock is untested.
    series : DataFrame of shape (days, drivers)
        Each driver's movement, with unit variance.
    sectors : mapping of ticker to sector
        They name the sides in `summary`.

    Examples
    --------
    >>> import residnet
    >>> returns = residnet.log_returns(residnet.sample_prices())
    >>> stocks = returns[["JPM", "BAC", "XOM", "CVX", "AAPL", "MSFT"]]
    >>> drivers = residnet.estimate_network(stocks, returns[["SP500"]], start="2020").drivers
    >>> sorted(drivers.loadings[1].abs().nlargest(4).index)
    ['BAC', 'CVX', 'JPM', 'XOM']

    References
    ----------
    Horn (1965), "A rationale and test for the number of factors in factor analysis".

    Dobriban (2020), "Permutation methods for factor analysis and PCA".
    """

    share: pd.Series
    loadings: pd.DataFrame
    series: pd.DataFrame
    sectors: Mapping[str, str] = field(default_factory=dict)
    _fit: Fit | None = field(default=None, kw_only=True)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """What lies on each side of each driver.

        A side is named by the sectors of its leading stocks, and its examples are from those sectors.
        Where the leaders are mixed, or both sides are in one sector, the stocks themselves name it.

        Returns
        -------
        DataFrame
            A row a driver: ``share``, the lists ``positive_stocks``, ``negative_stocks``,
            ``positive_sectors`` and ``negative_sectors``, and a ``description``.
        """
        columns = [f"{side}_{what}" for what in ("stocks", "sectors") for side in ("positive", "negative")]
        tested = self.loadings.dropna().sort_index()
        rows = [
            _described(tested.index.to_numpy(), loadings, self.sectors) for loadings in tested.to_numpy().T
        ]
        return pd.concat(
            [self.share, pd.DataFrame(rows, self.share.index, [*columns, "description"])], axis=1
        )

    def match(self, candidates: Any, *, top: int = 3, refits: int = 6) -> pd.DataFrame:
        """Which series each driver resembles, and what adding it as a factor would remove.

        Each driver's `series` is correlated with what the factors leave of each candidate, by OLS.

        Parameters
        ----------
        candidates : DataFrame of shape (days, series), or Series
            Log returns, such as those of sector funds. Gaps and late starts are allowed.
        top : int
            How many candidates to list for each driver.
        refits : int
            How many of those that are ``alike`` to try as a factor: every driver's closest first, from the
            largest driver down. Each costs about half of a fit, and needs 95% of the rows.

        Returns
        -------
        DataFrame
            A row a ``driver`` and ``candidate``, the closest first, with their ``correlation`` on ``n`` rows.
            ``alike`` marks a size of 0.4 or more, beyond chance. ``made_of_stocks`` marks a portfolio of
            these very stocks: as a factor it would push their residuals apart. Of today's ``edges``, a fit
            with the candidate among its factors keeps ``edges_left`` and adds ``edges_new``; both are
            missing where it was not tried.

        Examples
        --------
        >>> import residnet
        >>> returns = residnet.log_returns(residnet.sample_prices())
        >>> stocks = returns[["JPM", "BAC", "XOM", "AAPL", "MSFT"]]
        >>> net = residnet.estimate_network(stocks, returns[["SP500"]], start="2020")
        >>> net.drivers.match(returns[["CVX", "KO", "PFE"]], top=1)[["candidate", "alike"]].head(1)
          candidate  alike
        0       CVX   True
        """
        if self._fit is None:
            raise ConfigError("Only a network's own drivers can be matched. Use `network.drivers.match`.")
        for name, value, least in (("top", top, 1), ("refits", refits, 0)):
            if not isinstance(value, int | np.integer) or value < least:
                raise ConfigError(f"`{name}` cannot be {value!r}. Give a whole number from {least} up.")
        table, notes = candidate_table(self._fit, candidates)
        warn(notes)
        return matches(self._fit, self.series, self.loadings, table, top, refits)

    def __len__(self) -> int:
        return len(self.share)

    def _lines(self) -> list[str]:
        return [f"{row.description}, {row.share:.0%}" for row in self.summary.itertuples()]

    def __repr__(self) -> str:
        lines = [f"{number}. {line}" for number, line in enumerate(self._lines(), start=1)]
        return "\n".join([_TITLE, *(lines or ["none"])])

    def _repr_html_(self) -> str:
        items = "".join(f"<li>{escape(line)}</li>" for line in self._lines())
        return f"<p>{_TITLE}</p><ol>{items}</ol>" if items else f"<p>{_TITLE} none</p>"


_TITLE = "Hidden drivers, with their share of the residual variance:"


@once
def find_drivers(fit: Fit) -> Drivers:
    # By name, so that the order of the columns cannot reach the random signs.
    names, by_name = fit.stocks.sort_values(return_indexer=True)
    values = fit.scores[:, by_name]
    components = fit.components or hidden_components(values, fit.settings.seed)
    numbers = pd.RangeIndex(1, len(components.variances) + 1, name="driver")
    present, unit = np.isfinite(values), unit_columns(values)

    typical = unit @ components.weights
    with np.errstate(invalid="ignore"):
        loadings = unit.T @ typical / np.sqrt(present.sum(axis=0)[:, None] * (present.T @ np.square(typical)))
    # From the residuals, so that a turbulent day shows at its true size.
    series = unit_columns(unit_columns(fit.residuals[:, by_name]) @ components.weights)
    return Drivers(
        share=pd.Series(components.variances * len(values) / present.sum(), numbers, name="share"),
        loadings=pd.DataFrame(loadings, names, numbers).loc[fit.stocks].rename_axis(index="ticker"),
        series=pd.DataFrame(series, fit.dates, numbers),
        sectors=dict(fit.sectors),
    )


def _described(tickers: np.ndarray, loadings: Floats, sectors: Mapping[str, str]) -> list[object]:
    """One row of `Drivers.summary`, without the share."""
    least, most = NAMED_SHARE * np.abs(loadings).max(), max(LEADING_SHARE * len(loadings), MOST_STOCKS_NAMED)
    leaders = [
        tickers[np.argsort(-side, kind="stable")[: min(round(most), (side > least).sum())]].tolist()
        for side in (loadings, -loadings)
    ]
    named = [_sectors_of(side, sectors) for side in leaders]
    if set(named[0]) & set(named[1]):
        named = [[], []]
    examples = [_examples(side, names, sectors) for side, names in zip(leaders, named, strict=True)]
    sides = [in_words(names or stocks[:3]) for names, stocks in zip(named, examples, strict=True)]
    return [*examples, *named, " against ".join(sides) if all(sides) else f"{sides[0] or sides[1]} together"]


def _sectors_of(leaders: list[str], sectors: Mapping[str, str]) -> list[str]:
    """The few that hold most of these stocks, or none. One stock does not speak for a sector."""
    counts = Counter(filter(None, map(sectors.get, leaders))).most_common(MOST_SECTORS_NAMED)
    named = {sector: count for sector, count in counts if count >= max(SECTOR_SHARE * len(leaders), 2)}
    return list(named) if sum(named.values()) >= SECTORS_SHARE * len(leaders) else []


def _examples(leaders: list[str], named: list[str], sectors: Mapping[str, str]) -> list[str]:
    """The strongest in the named sectors, with one at least from each."""
    among = [stock for stock in leaders if not named or sectors.get(stock) in named]
    firsts = [next(stock for stock in among if sectors.get(stock) == sector) for sector in named]
    chosen = list(dict.fromkeys(firsts + among))[:MOST_STOCKS_NAMED]
    return [stock for stock in among if stock in chosen]


def in_words(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
