"""The explorer without a browser."""

import base64
import gc
import io
import json
import sys
import weakref

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.image import imread

import residnet
from residnet.explorer.study import Rows, apart_from
from residnet.network.result import fit_of
from tests.helpers import simulated_returns


def screen(explorer):
    return json.loads(explorer._screen_json)


def said(explorer, topic):
    return [sentence for sentence in screen(explorer)["sentences"] if sentence["topic"] == topic]


def test_the_network_is_that_of_estimate_network_and_the_stocks_stay_in_place(market):
    returns, factors = market
    explorer = residnet.explore(returns, factors, variance="hac", seed=3)
    first = screen(explorer)
    assert len(explorer.network.returns) == 252 and explorer.comparison is None
    explorer.network.warnings.append("mine")
    assert explorer.network.warnings == []
    for chosen in (["OIL"], []):
        explorer.select(start="2019-09", end="2020-03", factors=chosen)
        expected = residnet.estimate_network(
            returns, factors[chosen], start="2019-09", end="2020-03", variance="hac", seed=3
        )
        pd.testing.assert_frame_equal(explorer.network.pairs, expected.pairs)
    second = screen(explorer)
    assert second["graph"]["layout"]["annotations"] == first["graph"]["layout"]["annotations"]
    assert second["heatmap"]["data"][0]["x"] == first["heatmap"]["data"][0]["x"]
    assert "2020-03-31" in explorer.to_html("report.html").read_text(encoding="utf-8")


def test_a_factor_that_is_switched_on_takes_its_links_away(market):
    returns, factors = market
    explorer = residnet.explore(returns, factors).select(factors=["MKT"])
    assert "With OIL off, 9 links appear" in repr(explorer)
    explorer.select(factors=["OIL", "MKT"])
    (sentence,) = said(explorer, "factors")
    assert sentence["text"] == "With OIL on, 9 links go:" and ["S0", "S1"] not in [
        p[:2] for p in sentence["pairs"]
    ]
    assert screen(explorer)["graph"]["data"][0]["name"] == "gone"
    assert said(explorer.select(start="2020-02"), "factors") == []


def test_a_pin_is_tested_on_the_rows_that_the_window_lacks(market):
    returns, factors = market
    returns.loc["2020-04":, "S1"] *= -1
    explorer = residnet.explore(returns, factors, start="2020-04").select(pinned="2019:2020-06")
    expected = residnet.compare_periods(returns, factors, "2019:2020-03", "2020-04:2020-12")
    pd.testing.assert_frame_equal(explorer.comparison.pairs, expected.pairs)
    (sentence,) = said(explorer, "pin")
    assert "S0" in said(explorer, "story")[0]["text"]
    assert "to 2020-03-31 (the pin, less" in sentence["text"] and sentence["pairs"][0][:2] == ["S0", "S1"]
    assert ": a change, p < 0.001" in repr(explorer.select(pair=("S1", "S0")))
    for pinned, message in (
        ("2020-06:2020-09", "Move the window off the pin"),
        ("2020-03-25:2020", "Too few rows"),
    ):
        assert message in repr(explorer.select(pinned=pinned)) and explorer.comparison is None


def test_a_pin_does_not_keep_the_windows_that_were_tested_against_it(market):
    explorer = residnet.explore(*market, end="2019", learners=["linear"]).select(pinned=True)
    first = weakref.ref(fit_of(explorer.select(start="2020", end="2020-12-01").network))
    assert explorer.comparison.before.span[1] == "2019-12-31"
    for day in range(10, 24):
        explorer.select(end=f"2020-12-{day}")
    gc.collect()
    assert first() is None


def test_the_strip_follows_the_factors_and_a_path_ends_on_the_last_rows_own_estimate(market):
    returns, factors = market
    explorer = residnet.explore(returns, factors).select(factors=["MKT"])
    whole = residnet.estimate_network(returns, factors[["MKT"]])
    np.testing.assert_allclose(explorer._screen.strip.data[1]["y"], whole.connectedness)
    *_, path, level = explorer.select(pair=("S1", "S0"))._screen.strip.data
    last = whole.scores(["S0", "S1"], slice(-126, None), typical=True)
    assert path["y"][-1] == pytest.approx(last.estimate.item())
    pairs = explorer.network.pairs.set_index(["a", "b"])
    assert level["y"][0] == pytest.approx(pairs.loc[("S0", "S1"), "typical_rho"])


def test_many_stocks_get_the_strongest_links_and_only_the_significant_changes():
    returns, _ = simulated_returns(stocks=90)
    returns.loc["2020-04":, "S1"] *= -1
    explorer = residnet.explore(returns, None, start="2020-04", variance="hac")
    shown = explorer.select(pinned="2019:2020-03", pair=("S0", "S1"))._screen
    assert shown.graph.title.endswith("; the strongest 200 are drawn") and shown.factors == ()
    changed = explorer.comparison.pairs.query("changed")["change"].to_numpy()
    cells = shown.heatmap.data[0]["z"]
    np.testing.assert_allclose(np.sort(cells[np.isfinite(cells)]), np.sort(changed.repeat(2)))
    assert len(changed) and "image/png" in explorer._repr_mimebundle_()[0]


@given(*[st.lists(st.integers(0, 12), min_size=2, max_size=2).map(sorted)] * 2)
def test_what_is_left_of_a_pin_is_its_longest_run_outside_the_window(pinned, shown):
    outside = [row for row in range(pinned[0], pinned[1] + 1) if not shown[0] <= row <= shown[1]]
    runs = np.split(outside, np.flatnonzero(np.diff(outside) > 1) + 1)
    left = apart_from(Rows(*pinned), Rows(*shown))
    assert (list(range(left.first, left.last + 1)) if left else []) == max(runs, key=len).tolist()


def test_a_short_window_says_so_and_hands_out_no_older_network(market):
    explorer = residnet.explore(*market).select(start="2020-12-20")
    assert "Too few rows" in screen(explorer)["problem"] and screen(explorer)["graph"] is None
    with pytest.raises(residnet.DataError, match=r"shows no network\. Too few rows"):
        explorer.to_html("report.html")


def test_a_wrong_choice_names_its_remedy_and_changes_nothing(market):
    explorer = residnet.explore(*market)
    before = screen(explorer)
    for change, message in (
        ({"start": "soon"}, "Write it as 2020"),
        ({"start": "2030"}, "Change the dates"),
        ({"factors": ["MKTT"]}, "Did you mean 'MKT'"),
        ({"pair": ("S0", "S0")}, "two different stocks"),
        ({"pinned": "1999"}, "Change the dates"),
        ({"view": "raw"}, "Choose from residual"),
    ):
        with pytest.raises(residnet.ResidnetError, match=message):
            explorer.select(**change)
    assert screen(explorer) == before
    with pytest.raises(residnet.DataError, match="need dates"):
        residnet.explore(*(table.to_numpy() for table in market))


def test_without_the_extra_the_error_says_what_to_install(market, monkeypatch):
    monkeypatch.setitem(sys.modules, "anywidget", None)
    with pytest.raises(ImportError, match=r"needs anywidget.*residnet\[notebook\]"):
        residnet.explore(*market)


@pytest.mark.parametrize(
    ("spacing", "rows", "unit"), [("ME", 36, "months"), ("W", 52, "weeks"), ("h", 120, "")]
)
def test_other_spacings_and_a_stock_that_lists_late(spacing, rows, unit):
    returns, factors = simulated_returns(days=120)
    returns.index = factors.index = pd.date_range(
        "2010-01-01 09:30" if spacing == "h" else "2010", None, 120, spacing
    )
    returns.iloc[:70, 4] = np.nan
    explorer = residnet.explore(returns, factors)
    assert f"these {rows} {unit}" in repr(explorer)
    dates = json.loads(explorer._outline)["dates"]
    explorer.select(start=dates[3], end=dates[60], pair=("S0", "S4"))
    assert screen(explorer)["rows"] == [3, 60] and "S0–S4 is not tested" in repr(explorer)


def test_the_still_picture_paints_links_and_takes_any_name(market):
    returns, factors = market
    explorer = residnet.explore(returns.rename(columns={"S0": r"$\frac$<b>", "S2": "株"}), factors)
    data, _ = explorer.select(pinned="2019", pair=("S1", "株"))._repr_mimebundle_()
    picture = imread(io.BytesIO(base64.b64decode(data["image/png"])))
    graph = picture[len(picture) // 2 :, : picture.shape[1] // 2]
    assert (graph[..., 2] - graph[..., 0] > 0.4).sum() > 500 and r"$\frac$<b>–S1" in data["text/plain"]
