import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import residnet
from residnet import ConfigError, DataError, ResidnetWarning, estimate_network
from tests.helpers import simulated_returns


@pytest.fixture(scope="module")
def driven():
    """Returns with one hidden driver; their factors; and FUND, which tracks it, among other candidates."""
    returns, factors = simulated_returns(days=500, stocks=14)
    driver, noise, *others = 0.01 * np.random.default_rng(5).standard_normal((5, 500))
    candidates = pd.DataFrame(np.transpose(others), returns.index, ["X", "Y", "Z"])
    candidates["FUND"] = factors["MKT"] + driver + 0.2 * noise
    return returns + np.outer(driver, np.repeat([0, 1.2, -0.5], [4, 4, 6])), factors, candidates


def test_the_missing_factor_is_named_with_the_correlation_that_statsmodels_gives(driven):
    returns, factors, candidates = driven
    drivers = estimate_network(returns, factors).drivers
    found = drivers.match(candidates)
    assert found["candidate"][0] == "FUND" and found["alike"].tolist() == [True, False, False]
    residual = sm.OLS(candidates["FUND"], sm.add_constant(factors)).fit().resid
    assert found["correlation"][0] == pytest.approx(drivers.series[1].corr(residual), abs=1e-10)
    assert found["edges_left"].isna().tolist() == [False, True, True] and not found["made_of_stocks"].any()


@pytest.mark.parametrize("settings", [{}, {"variance": "hac"}, {"correction": "romano-wolf"}])
def test_what_is_left_is_what_a_fit_with_the_factor_finds(driven, settings):
    returns, factors, candidates = driven
    returns, fund = returns.iloc[:, ::-1].copy(), candidates["FUND"].copy()
    returns.iloc[:200, 3] = fund.iloc[:10] = np.nan
    network = estimate_network(returns, factors, **settings)
    with pytest.warns(ResidnetWarning, match="FUND lacks 10"):
        added = estimate_network(returns, factors.join(fund), **settings)
    before, after = (net.pairs.set_index(["a", "b"])["edge"].sort_index() for net in (network, added))
    found = network.drivers.match(fund).iloc[0]
    assert found[["edges", "edges_left", "edges_new"]].tolist() == [
        part.sum() for part in (before, before & after, ~before & after)
    ]
    assert found["edges_left"] < found["edges"] / 4


def test_a_portfolio_of_the_stocks_is_marked_and_an_outside_series_that_they_track_is_not():
    returns, factors = simulated_returns(days=500, stocks=120)
    driver = 0.02 * np.random.default_rng(1).standard_normal(500)
    returns = returns + np.outer(driver, np.arange(120) < 80)
    outside = factors.sum(axis=1) + driver
    candidates = pd.DataFrame({"OWN": returns.iloc[:, :20].mean(axis=1), "OUTSIDE": outside})
    found = estimate_network(returns, factors).drivers.match(candidates, refits=0)
    assert found.set_index("candidate")["made_of_stocks"].to_dict() == {"OWN": True, "OUTSIDE": False}


def test_a_short_history_is_listed_but_not_tried_and_useless_series_are_named(driven):
    returns, factors, candidates = driven
    given = candidates.assign(FUND=candidates["FUND"].tail(200), MKT=factors["MKT"], FLAT=0.0, NONE=np.nan)
    with pytest.warns(ResidnetWarning, match="left out: .*") as caught:
        found = estimate_network(returns, factors).drivers.match(given, top=10)
    assert all(f"{name} " in str(caught[-1].message) for name in ("MKT", "FLAT", "NONE"))
    assert len(found) == 4 and found.loc[0, ["candidate", "n", "alike"]].tolist() == ["FUND", 200, True]
    assert found["edges_left"].isna().all()


def test_with_no_driver_the_table_is_empty(driven):
    found = estimate_network(*simulated_returns(days=500)).drivers.match(driven[2])
    assert found.empty and "edges_left" in found


def test_undated_rows_are_matched_by_position(driven):
    returns, factors, candidates = (table.to_numpy() for table in driven)
    assert estimate_network(returns, factors).drivers.match(candidates)["candidate"][0] == "3"


def test_bad_candidates_get_a_plain_error(driven):
    returns, factors, candidates = driven
    drivers = estimate_network(returns, factors).drivers
    wrong = {
        "look like prices": 100 * np.exp(candidates.cumsum()),
        "a row a week": candidates.resample("W-FRI").sum(),
        "candidates .* no row in common": candidates.shift(1000, freq="B"),
        "No candidate can be used": factors,
        "numbers": ["XLF", "XLE"],
    }
    for message, given in wrong.items():
        with pytest.raises(DataError, match=message):
            drivers.match(given)
    with pytest.raises(ConfigError, match="`top` cannot be 0"):
        drivers.match(candidates, top=0)


def test_the_papers_stocks_lack_value_or_financials_and_then_staples(shared, paper_returns):
    funds = np.log(residnet.read_prices(shared / "fund_prices.parquet").loc["2018":"2023"]).diff()
    found = estimate_network(*paper_returns).drivers.match(funds, top=2, refits=0)
    assert set(found["candidate"][:2]) == {"XLF", "IWD"} and found["candidate"][2] == "XLP"
