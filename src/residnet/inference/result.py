"""The result of testing one pair."""

from dataclasses import dataclass
from html import escape
from math import isnan, nan


@dataclass(frozen=True)
class TestResult:
    """A test of "x and y are unrelated given z". The kernel tests leave the estimate NaN.

    Attributes
    ----------
    method : str
        The test, with its variance.
    n : int
        The complete rows.
    p_value, statistic : float
        Two-sided, and the studentised correlation or the kernel test's own statistic.
    rho, se, ci_low, ci_high : float
        The residual correlation on all rows, its standard error and its interval.
    alpha : float
        The intervals cover with probability 1 - alpha.
    typical_rho, typical_ci_low, typical_ci_high : float
        The correlation of the standardised, winsorised residuals, which `adaptive` tests; otherwise NaN.
    """

    __test__ = False  # not a pytest class

    method: str
    n: int
    p_value: float
    statistic: float
    rho: float = nan
    se: float = nan
    ci_low: float = nan
    ci_high: float = nan
    alpha: float = 0.05
    typical_rho: float = nan
    typical_ci_low: float = nan
    typical_ci_high: float = nan

    def __str__(self) -> str:
        estimates = not isnan(self.rho)
        lines = [
            f"Residual test ({self.method}), n = {self.n}",
            f"Null hypothesis: x and y are {'uncorrelated' if estimates else 'independent'} given z",
            f"statistic = {self.statistic:.3f}, p = {self.p_value:.3g}",
        ]
        level = f"{100 * (1 - self.alpha):g}%"
        if not isnan(self.typical_rho):
            interval = f"[{self.typical_ci_low:.3f}, {self.typical_ci_high:.3f}]"
            lines.append(f"on typical rows, as tested: {self.typical_rho:.3f}, {level} interval {interval}")
        if estimates:
            lines.append(f"rho = {self.rho:.3f}, {level} interval [{self.ci_low:.3f}, {self.ci_high:.3f}]")
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        return f"<pre>{escape(str(self))}</pre>"
