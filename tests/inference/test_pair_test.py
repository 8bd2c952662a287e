import numpy as np
import pandas as pd
import pingouin
import pytest

from residnet import ConfigError, DataError, residual_test
from residnet.inference.pair_test import METHODS
from residnet.simulation.models import draw


def sample(rho, n=600):
    data = draw("3", n, [rho], seed=1, replication=0)
    return *data.observed.T, data.z


@pytest.mark.parametrize("method", [name for name in METHODS if name != "PaCo"])
def test_each_method_sees_through_the_factors_and_finds_a_link(method):
    assert residual_test(*sample(0.0), method=method).p_value > 0.01
    assert residual_test(*sample(0.5), method=method.lower()).p_value < 0.002


def test_paco_is_the_partial_correlation():
    x, y, z = sample(0.0)
    table = pd.DataFrame({"x": x, "y": y, "u": z[:, 0], "v": z[:, 1]})
    expected = pingouin.partial_corr(table, "x", "y", covar=["u", "v"])["r"].iloc[0]
    assert residual_test(x, y, z, method="PaCo").rho == pytest.approx(expected, abs=1e-10)


def test_lists_one_factor_no_factor_and_missing_rows():
    x, y, z = sample(0.5)
    x[:5] = np.nan
    result = residual_test(list(x), y, z[:, 0])
    assert result.n == 595 and result.ci_low < result.rho < result.ci_high
    assert "robust" in str(result) and "Null hypothesis" in result._repr_html_()
    assert residual_test(x, y).rho == pytest.approx(np.corrcoef(x[5:], y[5:])[0, 1], abs=0.01)


def test_bad_calls_name_their_cause():
    x, y, z = sample(0.0)
    for arguments, words in [
        ((x, y[1:], z), "must have shape"),
        ((x, np.ones(600), z), "y is constant"),
        ((z[:, 0], y, z), "x is explained exactly"),
        ((x, 2 * x, z), "duplicates"),
        ((x[:9], y[:9], z[:9]), "too few rows"),
    ]:
        with pytest.raises(DataError, match=words):
            residual_test(*arguments)
    with pytest.raises(ConfigError, match="true errors"):
        residual_test(x, y, z, method="RPCO")
