import numpy as np
import pandas as pd
import pytest

from benchmarks.calibration import chain_errors, on_factors
from residnet import ConfigError, DataError, compare_periods, estimate_network, estimate_windows
from residnet.network.windows import pair_blocks
from tests.helpers import by_pair


def test_each_rolling_window_equals_a_run_on_its_own_rows(market):
    returns, factors = market
    windows = estimate_windows(returns, factors, length=200, step=90)
    assert windows.summary["end"].tolist() == [str(returns.index[i].date()) for i in (219, 309, 399)]
    middle = windows.pairs[windows.pairs["end"] == returns.index[309]].iloc[:, 3:].reset_index(drop=True)
    pd.testing.assert_frame_equal(middle, estimate_network(returns[110:310], factors).pairs)
    assert windows.path("S1", "S0")["rho"].between(0.45, 0.75).tolist() == [True] * 3
    assert len(windows.plot_path("S0", "S1").data[0].y) == 3


@pytest.mark.parametrize("rows", [3, 10, 15, 100])
def test_the_blocks_of_windows_csv_make_up_the_table(market, monkeypatch, rows):
    monkeypatch.setattr("residnet.network.windows.ROWS_A_BLOCK", rows)
    windows = estimate_windows(*market, length=200, step=90)
    blocks = list(pair_blocks(windows))
    pd.testing.assert_frame_equal(pd.concat(blocks, ignore_index=True), windows.pairs)
    assert max(map(len, blocks)) < 2 * rows


def test_named_windows_skip_one_that_is_too_short(market):
    windows = estimate_windows(
        *market, periods={"year": "2020", "half": ("2019-07", "2019-12"), "empty": "2010"}
    )
    assert windows.summary[["window", "start", "end"]].to_numpy().tolist() == [
        ["year", "2020-01-01", "2020-12-31"],
        ["half", "2019-07-01", "2019-12-31"],
    ]
    assert windows.warnings[0].startswith("In empty: Skipped. Too few rows")
    with pytest.raises(DataError, match="Did you mean 'S1'"):
        windows.path("S0", "s1")


def test_compare_holds_its_level_and_finds_a_planted_change():
    def halves(errors):
        returns, factors = on_factors(rng, errors)
        return compare_periods(returns, factors, returns.index[[0, 499]], returns.index[[500, -1]]).pairs

    rng, nulls, found = np.random.default_rng(1), [], []
    for _ in range(60):
        same = chain_errors(rng, 1000)
        # The chain's last link turns from 0.5 to -0.1.
        changed, own = same.copy(), (same[500:, -1] - 0.5 * same[500:, -2]) / np.sqrt(0.75)
        changed[500:, -1] = -0.1 * same[500:, -2] + np.sqrt(0.99) * own
        nulls.append(halves(same))
        found.append(halves(changed).query("a == '8' and b == '9'")["changed"].item())
    assert 0.025 < (pd.concat(nulls)["p_value"] <= 0.05).mean() < 0.07
    assert np.mean([null["changed"].any() for null in nulls]) <= 0.1
    assert np.mean(found) > 0.8


@pytest.mark.parametrize("correction", ["bh", "romano-wolf"])
def test_compare_reports_each_periods_own_estimate(market, correction):
    returns, factors = market
    returns.loc["2020", "S3"] += 2 * returns.loc["2020", "S2"]
    returns.loc["2019", "S4"] = np.nan
    result = compare_periods(returns, factors, "2019", ("2020-01-01", "2020-12-31"), correction=correction)
    pairs = by_pair(result.pairs)
    np.testing.assert_allclose(
        pairs["rho_before"], by_pair(estimate_network(returns.loc["2019"], factors).pairs)["rho"]
    )
    assert pairs.index[pairs["changed"]].tolist() == ["S2|S3"]
    assert pairs.loc["S0|S4", "reason"] == "untestable before"
    assert (((pairs["ci_low"] > 0) | (pairs["ci_high"] < 0)) == (pairs["p_value"] < 0.05)).all()


@pytest.mark.parametrize(
    ("before", "after", "words"),
    [
        ("2019:2020-01-02", "2020", "overlap"),
        ("01/02/2019", "2020", "Cannot read"),
        ("2020:2019", "2018", "Swap"),
    ],
)
def test_compare_refuses_bad_periods(market, before, after, words):
    with pytest.raises(ConfigError, match=words):
        compare_periods(*market, before, after)


def test_a_window_is_found_by_any_date(market):
    networks = estimate_windows(*market, length=100, step=21).networks
    assert networks["2020-06"].span[1].startswith("2020-06") and networks[2020].span[1] == "2020-12-31"
    assert networks[pd.Timestamp("2020-12-15")].span[1] == "2020-12-31"
    assert networks[pd.Period("2020Q2")] is networks["2020-06"] and networks[np.int64(2020)] is networks[2020]
    for key, words in (("2031", "covers 2031"), (None, "is named None"), (0, "is named 0")):
        with pytest.raises(KeyError, match=f"No window {words}"):
            networks[key]
    named = estimate_windows(*market, periods={"first": "2019", "second": "2020"}).networks
    assert named["2020-03"] is named["second"]


def test_the_printed_windows_and_their_summary_name_the_same_strongest_pair(market):
    returns, factors = market
    returns["S4"] = returns["S3"] + 0.1 * returns["S4"]
    windows = estimate_windows(returns, factors, periods=["2019", "2020"])
    assert windows.summary["strongest"].tolist() == ["S0–S1"] * 2
    assert repr(windows).count("S0–S1") == windows._repr_html_().count("S0–S1") == 2
