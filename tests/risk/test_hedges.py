import numpy as np
import pandas as pd
import pytest

from residnet import ConfigError, DataError
from tests.risk.markets import blocks, fitted, market

pytestmark = pytest.mark.filterwarnings("ignore::residnet.ResidnetWarning")
LINKS = blocks(8, ([0, 1, 2], 0.4), ([0, 1], 0.8), ([3, 4], -0.6), ([5, 6], -0.2))


@pytest.fixture(scope="module")
def network():
    return fitted(*market(LINKS, days=1000))


def test_the_hedges_are_the_linked_stocks_best_first(network):
    hedges = network.hedges("s0")
    assert list(hedges.index) == ["S1", "S2"] and hedges["risk_removed"].iloc[0] == pytest.approx(
        0.64, abs=0.1
    )
    assert network.hedges("S3").loc["S4", "ratio"] < 0
    assert network.hedges("S5").empty and network.hedges("S7").empty
    pd.testing.assert_frame_equal(network.hedges().loc["S0"], hedges)
    assert list(network.hedges("S0", most=1).index) == ["S1"]


def test_the_ratios_are_those_that_leave_the_least_residual_risk(network):
    def left(ratios):
        weights = {"S0": 1, **-ratios}
        return (network.risk(weights, unit="fractions").residual_volatility / alone) ** 2

    hedges, alone = network.hedges("S0"), network.risk({"S0": 1}).residual_volatility
    for ratios, removed in [
        (hedges["ratio"].iloc[1:], hedges["risk_removed"].iloc[1]),
        (hedges["basket_ratio"], hedges["basket_risk_removed"].iloc[-1]),
    ]:
        assert left(ratios) == pytest.approx(1 - removed)
        assert left(ratios) < min(left(0.95 * ratios), left(1.05 * ratios))


def test_a_fit_that_rests_on_one_day_is_passed_over():
    returns, factors, _ = market(blocks(5, ([0, 1], 0.4)))
    returns.iloc[500, [0, 2]] += 0.6
    network = fitted(returns, factors)
    assert network.correlation["S0"].drop("S0").idxmax() == "S2"
    assert list(network.hedges("S0").index) == ["S1"]


def test_a_stock_that_no_longer_trades_is_no_hedge():
    returns, factors, _ = market(LINKS)
    returns.iloc[-40:, 1] = np.nan
    assert list(fitted(returns, factors).hedges("S0").index) == ["S2"]


def test_bad_requests_get_a_plain_error(network):
    with pytest.raises(DataError, match=r"Unknown ticker: S00\. Did you mean 'S0'"):
        network.hedges("S00")
    with pytest.raises(DataError, match="MKT is a factor"):
        network.hedges("MKT")
    with pytest.raises(ConfigError, match="`most` cannot be 0"):
        network.hedges("S0", most=0)
    returns, factors, _ = market(LINKS)
    with pytest.raises(DataError, match="S0 was not tested"):
        fitted(returns.assign(S0=0.0), factors).hedges("S0")
