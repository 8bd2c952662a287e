import numpy as np
import pandas as pd
import pytest

from residnet import log_returns, read_prices
from residnet.diagnostics.synchrony import find_lag, synchrony_warnings
from tests.helpers import FACTORS


def two_markets(late_share, early=4, days=1000, seed=0):
    """Prices of MKT, six stocks that close with it, and some that hear part of its news a day late."""
    rng = np.random.default_rng(seed)
    prompt, late = rng.standard_t(5, (2, days, 1)) * np.sqrt([1 - late_share, late_share])[:, None, None]
    common = np.hstack([np.tile(prompt + late, 7), np.tile(prompt + np.roll(late, 1), early)])
    noise = rng.standard_t(5, common.shape) * (np.arange(7 + early) > 0)
    names = ["MKT", *(f"US{i}" for i in range(6)), *(f"EU{i}" for i in range(early))]
    return pd.DataFrame(
        np.exp(0.01 * (common + noise).cumsum(axis=0)), pd.bdate_range("2015", periods=days), names
    )


def lag_in(returns, factors=("MKT",)):
    return find_lag(returns, returns.columns.isin(factors))


@pytest.mark.parametrize("early", [1, 4])
def test_an_earlier_close_is_named_and_weekly_returns_cure_it(early):
    prices = two_markets(0.4, early)
    returns = log_returns(prices)
    assert {name[:2] for name in lag_in(returns).late} == {"EU"}
    assert "--frequency weekly" in synchrony_warnings(returns, returns.columns == "MKT")[0]
    assert lag_in(log_returns(prices, frequency="weekly")) is None


@pytest.mark.parametrize("days", [60, 250, 1500])
def test_one_market_raises_no_alarm(days):
    assert not any(lag_in(log_returns(two_markets(0, days=days, seed=seed))) for seed in range(15))


@pytest.mark.parametrize(("frequency", "unit"), [("daily", "day"), ("weekly", "week")])
@pytest.mark.parametrize("rows", [1, -1])
def test_a_factor_that_is_out_by_a_row_is_called_that(rows, frequency, unit):
    returns = log_returns(two_markets(0), frequency=frequency)
    returns["MKT"] = returns["MKT"].shift(rows)
    assert f"out by one {unit}" in synchrony_warnings(returns, returns.columns == "MKT")[0]


def test_real_markets(shared):
    mixed = log_returns(read_prices(shared / "mixed_markets.csv.gz"))
    dow = list(mixed.columns[:30])
    assert lag_in(mixed[[*dow, "BP", "SAP", "SPY"]], ["SPY"]) is None
    for ending in (".L", ".DE", ".HK"):
        abroad = [name for name in mixed if name.endswith(ending)][:10]
        assert lag_in(mixed[[*dow, *abroad, "SPY"]], ["SPY"]).late[0] in abroad
    large = log_returns(read_prices(shared / "large_prices.csv.gz"))
    assert not any(lag_in(large.loc[str(year) : str(year + 1)], FACTORS) for year in range(2008, 2026, 2))
