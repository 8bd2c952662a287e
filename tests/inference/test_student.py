import numpy as np
import pytest
from scipy import stats

from residnet.inference.student import critical_value, upper_tail


@pytest.mark.parametrize("alpha", [0.001, 0.05])
def test_critical_values_for_many_degrees_of_freedom_equal_scipys(alpha):
    dof = np.append(np.linspace(3, 80, 6000), np.nan)
    np.testing.assert_allclose(critical_value(alpha, dof), stats.t.isf(alpha / 2, dof), rtol=1e-7)


@pytest.mark.parametrize("most", [4, 12, 33, 243, 5000])
def test_many_tails_equal_scipys(most):
    rng = np.random.default_rng(most)
    statistic = np.append(rng.standard_t(2, 20_000) * 2, [0, 16, -16, 15.999, np.inf, np.nan])
    others = rng.choice([3, 8, 9, 20.5, 61, 1000, np.nan], len(statistic))
    dof = np.where(rng.random(len(statistic)) < 0.6, most, others)
    np.testing.assert_allclose(upper_tail(statistic, dof), stats.t.sf(statistic, dof), rtol=1e-11)
