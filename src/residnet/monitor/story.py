"""One pair's story: the days behind its correlation, and whether it has changed of late."""

from dataclasses import dataclass
from html import escape

import numpy as np
import pandas as pd

from residnet.arrays import pair_position
from residnet.errors import ConfigError, DataError
from residnet.fit.correlations import typical_sample
from residnet.fit.lookup import tested_stock
from residnet.fit.result import Fit
from residnet.inference.typical import to_typical
from residnet.monitor.recent_changes import recent_changes, recent_rows


@dataclass(frozen=True, eq=False, repr=False)
class Story:
    """The result of `Network.story`.

    Attributes
    ----------
    a, b : str
        The two stocks.
    rho, typical_rho : float
        The residual correlation on all days, and on typical days.
    days : DataFrame
        Those that add most to rho, with both residuals and the ``contribution`` to it.
    rho_without : float
        The correlation on the other days.
    recent : Series or None
        The pair's row of `Network.recent_changes`; None if either stretch is too short to test.
    recent_rows : int
        How many of the last rows are the recent stretch.
    unit : str
        The word for one row, such as "day".

    Examples
    --------
    >>> import residnet
    >>> returns = residnet.log_returns(residnet.sample_prices())
    >>> stocks = returns[["JPM", "BAC", "XOM", "CVX"]]
    >>> net = residnet.estimate_network(stocks, returns[["SP500"]], start="2018", end="2020")
    >>> story = net.story("JPM", "XOM")
    >>> str(story.days.index[0].date()), bool(story.rho_without < story.rho), bool(story.recent["changed"])
    ('2020-11-09', True, True)

    References
    ----------
    Devlin, Gnanadesikan and Kettenring (1975), "Robust estimation and outlier detection with correlation
    coefficients", on the influence of single rows.
    """

    a: str
    b: str
    rho: float
    typical_rho: float
    days: pd.DataFrame
    rho_without: float
    recent: pd.Series | None
    recent_rows: int
    unit: str

    def _lines(self) -> list[str]:
        rows, recent = f"{self.unit}s", self.recent
        lately = "The window is too short to test for a recent change in this pair."
        if recent is not None:
            verdict = "a significant change" if recent["changed"] else "no significant change"
            lately = (
                f"It is {recent['recent']:+.2f} in the last {self.recent_rows} {rows} and "
                f"{recent['before']:+.2f} before them: {verdict} (adjusted p = {recent['p_adjusted']:.2g})."
            )
        return [
            f"{self.a} and {self.b}: residual correlation {self.rho:+.2f}, {self.typical_rho:+.2f} on "
            f"typical {rows}, and {self.rho_without:+.2f} without the {len(self.days)} {rows} below.",
            lately,
        ]

    def _days(self) -> pd.DataFrame:
        return self.days.rename(columns={"residual_a": self.a, "residual_b": self.b})

    def __repr__(self) -> str:
        return "\n".join([*self._lines(), self._days().to_string(float_format="{:+.3f}".format)])

    def _repr_html_(self) -> str:
        table = self._days().to_html(float_format="{:+.3f}".format, border=0)
        return f"<p>{'<br>'.join(map(escape, self._lines()))}</p>{table}"


def pair_story(fit: Fit, a: str, b: str, days: int) -> Story:
    a, b = tested_stock(fit, a), tested_stock(fit, b)
    if a == b:
        raise ConfigError(f"A story needs two different stocks, but both are {a}.")
    i, j = fit.stocks.get_indexer([a, b])
    pair = pair_position(i, j, len(fit.stocks))
    rho, both = float(fit.pairs["rho"][pair]), pd.DataFrame(fit.residuals[:, [i, j]], fit.dates).dropna()
    if np.isnan(rho):
        reason = fit.reasons[fit.pairs["reason"][pair]]
        raise DataError(f"{a} and {b} were not tested against each other: {reason}.")
    if not 1 <= days <= len(both) // 2:
        raise ConfigError(f"`days` cannot be {days}. Give a number from 1 to {len(both) // 2}.")
    contribution = _contributions(both)
    top = (contribution * np.copysign(1, rho)).nlargest(days).index
    recent = recent_changes(fit, np.array([pair]))
    return Story(
        a=a,
        b=b,
        rho=rho,
        typical_rho=float(to_typical(typical_sample(fit).correlation[i, j])),
        days=both.loc[top]
        .set_axis(["residual_a", "residual_b"], axis=1)
        .assign(contribution=contribution[top]),
        rho_without=float(_contributions(both.drop(top)).sum()),
        recent=recent.iloc[0] if len(recent) else None,
        recent_rows=recent_rows(fit),
        unit=fit.spacing.unit,
    )


def _contributions(both: pd.DataFrame) -> pd.Series:
    """Each row's term in the uncentred correlation of two columns."""
    return both.prod(axis=1) / np.sqrt(np.square(both).sum().prod())
