import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

from residnet.risk.exposures import estimate_exposures
from tests.risk.markets import fitted, market

pytestmark = pytest.mark.filterwarnings("ignore::residnet.ResidnetWarning")


@pytest.mark.parametrize("stocks", [3, 25])
def test_betas_and_intervals_equal_a_plain_calculation(stocks):
    returns, factors, _ = market(np.eye(stocks), days=300)
    returns.iloc[:120, 1] = np.nan
    table = fitted(returns, factors, alpha=0.1).exposure_intervals
    for name in ("S0", "S1"):
        y = returns[name].dropna()
        design = sm.add_constant(factors.loc[y.index])
        ols, n = sm.OLS(y, design).fit(), len(y)
        terms = np.linalg.pinv(design)[1:] * ols.get_influence().resid_press
        nu = int(0.4 * n ** (2 / 3))
        basis = np.sqrt(2) * np.cos(np.pi * np.outer(np.arange(n) + 0.5, np.arange(1, nu + 1)) / n)
        se = np.sqrt(np.square(terms @ basis).mean(axis=1))
        dof = 1 / (1 / nu + (terms**4).sum(axis=1) / (terms**2).sum(axis=1) ** 2)
        np.testing.assert_allclose(table.loc[name, "beta"], ols.params.iloc[1:], rtol=1e-9)
        np.testing.assert_allclose(table.loc[name, "se"], se, rtol=1e-8)
        # The degrees of freedom are rounded to a tenth.
        margin = table.loc[name, "ci_high"] - table.loc[name, "beta"]
        np.testing.assert_allclose(margin, stats.t.ppf(0.95, dof) * se, rtol=2e-3)


def test_betas_are_in_the_factors_own_units():
    returns, factors, _ = market(np.eye(3))
    plain, scaled = (fitted(returns, factors * [1, scale]).exposures for scale in (1, 1e4))
    np.testing.assert_allclose(scaled * [1, 1e4], plain)
    assert list(plain.index) == list(returns) and list(plain) == ["MKT", "OIL"]


def test_intervals_cover_when_a_crash_carries_the_beta():
    rng, covered = np.random.default_rng(0), []
    stress = np.where(np.abs(np.arange(750) - 300) < 12, 6.0, 1.0)[:, None]
    for _ in range(20):
        factor = stress * rng.standard_t(4, (750, 1))
        found = estimate_exposures(1.2 * factor + stress * rng.standard_t(4, (750, 50)), factor, 0.05)
        covered.append((found.ci_low <= 1.2) & (found.ci_high >= 1.2))
    assert 0.93 < np.mean(covered) < 0.985


def test_what_a_stocks_rows_cannot_tell_is_empty():
    returns, factors, _ = market(np.eye(4))
    factors.iloc[300:, 1] = 0.0
    returns.iloc[:400, 0] = returns.iloc[:-5, 1] = np.nan
    network = fitted(returns, factors)
    assert network.exposures.isna().to_numpy().tolist() == [[0, 1], [1, 1], [0, 0], [0, 0]]
    assert network.risk_model.betas.loc["S0", "OIL"] == pytest.approx(0, abs=1e-4)
