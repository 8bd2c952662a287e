from itertools import pairwise

import numpy as np
import pandas as pd
import pingouin
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.ensemble import ExtraTreesRegressor

import residnet
from residnet import DataError, ResidnetWarning, estimate_network
from tests.helpers import LEADERS, by_pair, simulated_returns

NUMBERS = ["rho", "se", "ci_low", "ci_high", "p_value", "p_adjusted"]


def test_the_papers_data_gives_the_papers_findings(paper_returns):
    network = estimate_network(*paper_returns)
    pairs = network.pairs
    assert list(pairs.columns[:10]) == ["a", "b", "n", *NUMBERS, "edge"]
    assert len(pairs) == 66 and (pairs["n"] == 1508).all()
    assert list(zip(pairs["a"], pairs["b"], strict=True))[:4] == LEADERS
    direct = network.links("direct").head(3)
    assert set(direct["a"] + direct["b"]) == {"XOMCVX", "JPMBAC", "WMTCOST"}
    assert network.stocks["r2"].mean() > network.stocks["r2_linear"].mean() - 0.002


def test_the_paper_preset_on_its_banks_and_oil_stocks(paper_returns):
    returns, factors = paper_returns
    network = estimate_network(returns[["JPM", "BAC", "GS", "XOM", "CVX"]], factors, preset="paper")
    top = network.pairs.head(4)
    assert list(zip(top["a"], top["b"], strict=True)) == LEADERS
    # On returns the six learners add little to OLS, so OLS on the same halves must come close.
    design = np.column_stack([np.ones(1508), factors])
    halves = [slice(0, 754), slice(754, None)]
    plain = [
        returns[test] - design[test] @ np.linalg.lstsq(design[train], returns[train])[0]
        for train, test in (halves, halves[::-1])
    ]
    expected = [np.mean([half[a].corr(half[b]) for half in plain]) for a, b in LEADERS]
    np.testing.assert_allclose(top["rho"], expected, atol=0.02)
    np.testing.assert_allclose(network.pairs["p_value"], network.pairs["wald_p_value"])


def test_linear_and_unsplit_equals_pingouin(market):
    table = pd.concat(market, axis=1)
    pairs = estimate_network(*market, learners=["linear"], folds=1, variance="hac").pairs
    everything = table.pcorr()
    for pair in pairs.itertuples():
        expected = pingouin.partial_corr(table, pair.a, pair.b, covar=["MKT", "OIL"])["r"].iloc[0]
        assert pair.rho == pytest.approx(expected, abs=1e-10)
        assert pair.direct_rho == pytest.approx(everything.loc[pair.a, pair.b], abs=1e-10)
        assert pair.raw_rho == pytest.approx(table[pair.a].corr(table[pair.b]), abs=1e-10)


@settings(max_examples=10)
@given(seed=st.integers(0, 1000), correction=st.sampled_from(["bh", "romano-wolf"]))
def test_results_ignore_column_order_row_order_units_and_jobs(seed, correction):
    returns, factors = simulated_returns(days=750, seed=seed)
    returns["S2"] += 50 * factors["MKT"] ** 2
    rng = np.random.default_rng(seed)
    other = [
        t.sample(frac=1, axis=1, random_state=seed)[::-1] * 10 ** rng.uniform(-3, 3, t.shape[1])
        for t in (returns, factors)
    ]
    expected = by_pair(estimate_network(returns, factors, correction=correction, jobs=1).pairs)
    pd.testing.assert_frame_equal(
        by_pair(estimate_network(*other, correction=correction, jobs=2).pairs), expected, rtol=1e-6
    )


def test_random_learners_ignore_order_units_and_jobs_but_not_the_seed():
    returns, factors = simulated_returns(days=120, stocks=3)
    options = {
        "learners": ["lasso", "neural-net", ExtraTreesRegressor(10, max_features=1)],
        "folds": "halves",
    }
    expected = by_pair(estimate_network(returns, factors, jobs=1, **options).pairs)
    renamed = (factors * [100, 3]).set_axis(["Z", "A"], axis=1)
    shuffled = by_pair(estimate_network(returns.iloc[:, ::-1] * 7, renamed, jobs=2, **options).pairs)
    pd.testing.assert_frame_equal(shuffled, expected, rtol=1e-6)
    assert not np.allclose(
        by_pair(estimate_network(returns, factors, seed=1, **options).pairs)["rho"], expected["rho"]
    )


def test_one_more_day_moves_little_and_seldom_changes_the_layout():
    returns = residnet.log_returns(residnet.sample_prices())
    windows = (returns[day : len(returns) - 7 + day] for day in range(8))
    days = list(pairwise(estimate_network(r.iloc[:, :20], r.iloc[:, 20:]) for r in windows))
    assert all((before.correlation - after.correlation).abs().max().max() < 0.015 for before, after in days)
    # A near tie in the tree can flip. A run also holds the layout still by the last run's order.
    assert sum(before.order != after.order for before, after in days) <= 1


def test_a_late_listing_or_gap_costs_only_its_own_pairs(market):
    returns, factors = market
    full = by_pair(estimate_network(returns, factors).pairs)
    returns.iloc[:150, 3] = returns.iloc[200:210, 4] = np.nan
    pairs = by_pair(estimate_network(returns, factors).pairs)
    assert pairs.loc[["S0|S1", "S0|S3", "S0|S4", "S3|S4"], "n"].tolist() == [400, 250, 390, 240]
    np.testing.assert_allclose(*(t.loc[["S0|S1", "S1|S2"], NUMBERS[:5]] for t in (pairs, full)), rtol=1e-9)
    assert pairs["direct_rho"].notna().all()


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda r, f: 0.0, "is constant"),
        (lambda r, f: (2 * f["MKT"] - f["OIL"]).round(7), "is explained exactly"),
        (lambda r, f: r["S2"].iloc[-10:], "has too few rows"),
        (lambda r, f: np.nan, "has too few rows"),
    ],
)
def test_an_untestable_stock_is_named_and_gets_no_numbers(market, make, words):
    with pytest.warns(ResidnetWarning, match=f"BAD, which {words}"):
        network = estimate_network(market[0].assign(BAD=make(*market)), market[1])
    bad = network.pairs[network.pairs["b"] == "BAD"]
    assert len(bad) == 5 and bad[NUMBERS].isna().all().all() and not bad["edge"].any()
    assert bad["reason"].str.contains(f"BAD {words}").all()
    np.testing.assert_allclose(
        network.pairs["p_adjusted"].dropna(), estimate_network(*market).pairs["p_adjusted"]
    )
    assert "BAD" in network.to_html("report.html").read_text(encoding="utf-8")


def test_duplicate_and_collinear_stocks_are_named(market):
    returns, factors = market
    network = estimate_network(
        returns.assign(TWIN=-3 * returns["S0"], ZSUM=returns["S2"] + returns["S3"]), factors
    )
    twin = by_pair(network.pairs).loc["S0|TWIN"]
    assert np.isnan(twin["p_value"]) and twin["reason"] == "duplicate series"
    assert any("S0 and TWIN" in w for w in network.warnings)
    assert any("TWIN, ZSUM: collinear" in w for w in network.warnings)
    assert by_pair(network.pairs).loc["S0|S1", "direct_edge"]


def test_with_no_factors_the_residual_correlation_is_the_raw_one(market):
    pairs = estimate_network(market[0], market[1][[]]).pairs
    np.testing.assert_allclose(pairs["rho"], pairs["raw_rho"], atol=0.01)


def test_useless_factors_are_named_and_change_nothing(market):
    returns, factors = market
    network = estimate_network(returns, factors.assign(FLAT=0.1, SUM=factors.sum(axis=1)))
    assert (
        "FLAT is constant" in network.warnings[0]
        and "SUM duplicates or is collinear with MKT, OIL" in network.warnings[1]
    )
    pd.testing.assert_frame_equal(network.pairs, estimate_network(returns, factors).pairs)


def test_stocks_that_never_overlap_get_a_reason(market):
    returns, factors = market
    returns.iloc[:200, 0] = returns.iloc[200:, 1] = np.nan
    pair = by_pair(estimate_network(returns, factors).pairs).loc["S0|S1"]
    assert (pair["n"], pair["reason"]) == (0, "fewer than 30 shared rows")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda r, f: (r[:20], f), "Too few rows: 20"),
        (lambda r, f: (r[["S0"]], f), "2 to 10,000 stocks"),
        (lambda r, f: (r, f.assign(OIL=np.nan)), "OIL lacks 400"),
        (lambda r, f: (r.assign(S1=np.inf), f), "S1 include infinity"),
        (lambda r, f: (r.assign(S1="x"), f), "must be numbers"),
        (lambda r, f: (r.reset_index(), f.reset_index()), "Make the dates the index"),
        (lambda r, f: (r, f.reset_index(drop=True)), "no row in common"),
        (lambda r, f: (pd.concat([r, r[:1]]), f), "more than one row"),
    ],
)
def test_bad_input_is_refused_with_its_cause(market, change, words):
    with pytest.raises(DataError, match=words):
        estimate_network(*change(*market))


def test_prices_passed_as_returns_get_a_warning(market):
    with pytest.warns(ResidnetWarning, match="look like prices"):
        estimate_network(100 * np.exp(market[0].cumsum()), market[1])


def test_arrays_work_and_the_result_displays(market):
    network = estimate_network(*(table.to_numpy() for table in market))
    assert network.correlation.loc["0", "1"] == pytest.approx(0.6, abs=0.1)
    assert "no residual correlation" in repr(network) and "<table" in network._repr_html_()
    np.testing.assert_allclose(
        network.plot_heatmap(absolute=True).data[0].z[0, 1:],
        network.correlation.loc[network.order[0], network.order[1:]].abs(),
    )
    assert sum(trace.mode == "lines" for trace in network.plot_graph().data) >= 1


def test_drifting_betas_are_not_extrapolated_across_halves(market):
    assert "drift" in residnet.estimate_network(*market).weights
    assert "drift" not in residnet.estimate_network(*market, folds="halves").weights
    assert "drift" in residnet.estimate_network(*market, folds="halves", learners=["drift"]).weights
