import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

import residnet
from benchmarks.calibration import market_study
from residnet import estimate_network
from tests import reference
from tests.helpers import FACTORS, by_pair, simulated_returns

VARIANCES = ["adaptive", "hac", "robust", "gaussian"]
PLAIN = {"learners": ["linear"]}


def direct(network):
    return set(by_pair(network.links("direct")).index)


def composites(network):
    return [warning.split()[2] for warning in network.warnings if "is made of these stocks" in warning]


def test_adaptive_direct_links_are_the_scores_partial_correlations(market):
    network = estimate_network(*market)
    z = network.factors.to_numpy()
    scores = pd.DataFrame(
        {name: reference.typical_scores(e.to_numpy(), z) for name, e in network.residuals.items()}
    )
    for pair in network.pairs.itertuples():
        others = scores.drop(columns=[pair.a, pair.b]).to_numpy()
        rho = reference.statistic(
            *(reference.ols_residuals(scores[s], others) for s in (pair.a, pair.b)), "hac"
        )[0]
        expected = brentq(lambda r, rho=rho: reference.score_correlation(r) - rho, -1, 1)
        assert pair.direct_rho == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("correction", ["bh", "romano-wolf"])
@pytest.mark.parametrize("variance", VARIANCES)
def test_stocks_may_outnumber_days(variance, correction):
    returns, factors = simulated_returns(days=150, stocks=160 if correction == "bh" else 70)
    returns["S1"] += returns["S0"]
    network = estimate_network(returns, factors, variance=variance, correction=correction, **PLAIN)
    assert network.pairs[["direct_rho", "direct_p_adjusted"]].notna().all().all()
    assert network.pairs.nlargest(1, "direct_rho")[["a", "b"]].to_numpy().tolist() == [["S0", "S1"]]
    assert direct(network) <= {"S0|S1"} and network.direct_rows == 150


def test_links_are_found_in_a_market_with_hidden_drivers():
    result = market_study(replications=1, stocks=240)
    assert result["market links found"] > 0.85 and result["market false share"] < 0.12


@pytest.mark.parametrize("correction", ["bh", "romano-wolf"])
@pytest.mark.parametrize(("variance", "stocks"), [("adaptive", 6), ("hac", 6), ("adaptive", 60), ("hac", 60)])
def test_a_late_listing_gets_its_direct_link_and_not_its_neighbours(variance, stocks, correction):
    returns, factors = simulated_returns(days=1200, stocks=stocks)
    returns["S2"] += returns["S1"]
    returns.iloc[:600, 2] = np.nan
    network = estimate_network(returns, factors, variance=variance, correction=correction, **PLAIN)
    assert by_pair(network.pairs).loc["S0|S2", "edge"] and direct(network) == {"S0|S1", "S1|S2"}


@pytest.mark.parametrize("variance", VARIANCES)
@pytest.mark.parametrize(("days", "stocks"), [(1500, 10), (1500, 40), (250, 150)])
def test_the_stocks_own_mean_is_named_and_makes_no_links(variance, days, stocks):
    returns, factors = simulated_returns(days=days, stocks=stocks)
    factors = factors[["OIL"]].assign(MEAN=returns.mean(axis=1))
    network = estimate_network(returns, factors, variance=variance, alpha=0.01, **PLAIN)
    assert composites(network) == ["MEAN"] and direct(network) <= {"S0|S1"}
    assert network.pairs["direct_rho"].notna().all()
    assert network.pairs.loc[network.pairs["direct_p_value"].idxmin(), "b"] == "S1"


def test_a_sector_fund_is_named_among_many_other_stocks():
    returns, factors = simulated_returns(days=700, stocks=120)
    rng = np.random.default_rng(1)
    returns.iloc[:, 5:13] += 0.01 * rng.standard_normal((700, 1))
    fund = returns.iloc[:, 5:13] @ rng.dirichlet(np.full(8, 5)) + 0.001 * rng.standard_normal(700)
    network = estimate_network(returns, factors.assign(FUND=fund), **PLAIN)
    assert composites(network) == ["FUND"]
    assert "S0|S1" in direct(network) and len(direct(network)) <= 3


@pytest.mark.parametrize(
    ("days", "stocks", "drivers"), [(60, 8, 0), (700, 300, 0), (700, 300, 5), (1500, 60, 3)]
)
def test_an_outside_factor_is_not_named_however_well_the_stocks_track_it(days, stocks, drivers):
    rng = np.random.default_rng(2)
    factor = 0.02 * rng.standard_normal((days, 1))
    hidden = rng.standard_normal((days, drivers)) @ rng.normal(0, 0.005, (drivers, stocks))
    returns = factor * rng.uniform(0.5, 1.5, stocks) + hidden + 0.01 * rng.standard_normal((days, stocks))
    assert composites(estimate_network(returns, factor, **PLAIN)) == []


def test_the_dow_on_its_own_index_and_the_papers_stocks_on_spy(shared, paper_returns):
    prices = pd.read_csv(shared / "mixed_markets.csv.gz", index_col=0, parse_dates=True)
    returns = residnet.log_returns(prices[[*prices.columns[:30], "^DJI"]])
    network = estimate_network(returns.iloc[:, :30], returns[["^DJI"]])
    assert composites(network) == ["^DJI"] and "CVX|XOM" in direct(network)
    assert (network.links("direct")["value"] < 0).mean() < 0.15
    assert composites(estimate_network(*paper_returns)) == []


@pytest.mark.parametrize("end", ["2008-12-31", "2020-03-31", "2020-06-29"])
def test_a_crisis_year_shows_the_banks_and_the_oil_pair(shared, end):
    year = residnet.log_returns(residnet.read_prices(shared / "paper_prices.csv")).loc[:end].tail(252)
    network = estimate_network(year.drop(columns=FACTORS), year[FACTORS])
    assert {"BAC|JPM", "CVX|XOM"} <= direct(network) & set(by_pair(network.links()).index)
