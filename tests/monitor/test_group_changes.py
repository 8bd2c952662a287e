import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import residnet
from residnet.monitor.change_stories import change_stories
from residnet.network.result import fit_of
from tests.helpers import by_pair

pytestmark = pytest.mark.filterwarnings("ignore::residnet.ResidnetWarning")
DAYS, RECENT = 630, 126
SECTORS = {"A": "Airlines", "B": "Banks", "C": "Cruises", "D": "Drugs", "E": "Energy"}


def grouped(seed=0, planted=True, days=DAYS):
    """Five groups of five, such as A0 to A4, and the lone L0 and L1.

    Planted in the last half-year: A and C draw together, B tightens, D4 leaves D and L0 joins E.
    """
    rng = np.random.default_rng(seed)
    common, late = rng.standard_normal((days, 5)), slice(days - RECENT * planted, None)
    common[late, 2] = 0.85 * common[late, 0] + 0.53 * common[late, 2]
    names = [f"{group}{i}" for group in SECTORS for i in range(5)] + ["L0", "L1"]
    shared = np.pad(np.repeat(common, 5, axis=1), ((0, 0), (0, 2)))
    shared[late, 5:10] *= 2.2
    shared[late, 19], shared[late, 25] = 0, 1.2 * common[late, 4]
    dates = pd.bdate_range(end="2020-12-31", periods=days)
    factors = pd.DataFrame({"MKT": 0.01 * rng.standard_normal(days)}, dates)
    errors = 0.01 * (shared + rng.standard_normal(shared.shape))
    return pd.DataFrame(errors + factors.to_numpy(), dates, names), factors


def network(returns, factors, **settings):
    return residnet.estimate_network(returns, factors, learners=["linear"], jobs=1, **settings)


def found(table):
    """Each significant change's kind, and its sides as a group's letter or a stock's name."""
    changed = table[table["changed"]]
    ends = (changed[f"members_{end}"].map(lambda m: m[0] if len(m) == 1 else m[0][0]) for end in "ab")
    return {(kind, *sorted(sides)) for kind, *sides in zip(changed["kind"], *ends, strict=True)}


PLANTED = {("together", "A", "C"), ("tightened", "B", "B"), ("left", "D", "D4"), ("joined", "E", "L0")}


@pytest.fixture(scope="module")
def planted():
    returns, factors = grouped()
    return network(returns, factors, sectors={name: SECTORS.get(name[0], "") for name in returns})


@pytest.mark.parametrize("correction", ["bh", "by", "holm", "bonferroni", "romano-wolf", "none"])
def test_each_kind_of_change_is_found_under_every_correction(correction):
    table = network(*grouped(), correction=correction).group_changes
    assert found(table) >= PLANTED
    assert table["changed"].is_monotonic_decreasing and (table["p_adjusted"] >= table["p_value"]).all()
    assert table["p_adjusted"].equals(table["p_value"]) == (correction == "none")


def test_the_figures_are_those_of_the_members(planted):
    table, scores = planted.group_changes, planted.typical_scores
    between = table[table["kind"].eq("together") & table["members_a"].map(len).gt(1)].iloc[0]
    means = [scores[between[side]].mean(axis=1).tail(RECENT) for side in ("members_a", "members_b")]
    assert between["after"] == pytest.approx(means[0].corr(means[1]), abs=0.03)
    within = table[table["kind"] == "tightened"].iloc[0]
    pairs = planted.recent_changes.query("a in @within.members_a and b in @within.members_a")
    assert [within["before"], within["after"]] == pytest.approx(pairs[["before", "recent"]].mean(), abs=0.005)
    assert "D4" not in table[table["kind"] == "left"].iloc[0]["members_b"]


def test_dozens_of_changed_pairs_are_told_as_the_four_stories(planted):
    stories = change_stories(fit_of(planted))
    assert planted.recent_changes["changed"].sum() > 30
    assert {"".join(sorted({name[0] for name in story.stocks})) for story in stories} == {
        "AC",
        "B",
        "D",
        "EL",
    }
    (story,) = (story for story in stories if "A0" in story.stocks)
    assert " drew closer to " in story.headline and story.sentence.startswith("Airlines (A")
    assert story.sentence.endswith(f": {story.before:z.2f} to {story.after:.2f}.") and story.direction == 1
    assert sorted("".join({name[0] for name in side}) for side in story.sides) == ["A", "C"]
    assert len(story.pairs) > 15 and story.path.iloc[-1] > 0.5 > story.path.iloc[:-RECENT].max()


def test_nothing_depends_on_alpha_or_on_the_order_of_the_columns():
    returns, factors = grouped()
    returns.iloc[:300, 3] = returns.iloc[-40:-35, 8] = np.nan
    one, other = network(returns, factors), network(returns.iloc[:, ::-1], factors, alpha=0.001)
    columns = ["before", "change", "p_value", "p_adjusted"]
    for name in ("recent_changes", "group_changes"):
        tables = (by_pair(getattr(net, name))[columns] for net in (one, other))
        pd.testing.assert_frame_equal(*tables, rtol=1e-9)
    turned = network(returns.iloc[:, ::-1], factors)
    assert len({tuple(story.sentence for story in change_stories(fit_of(net))) for net in (one, turned)}) == 1


def test_members_that_list_late_do_not_pass_for_a_change():
    returns, factors = grouped(planted=False)
    returns.iloc[:-170, 2:5] = np.nan
    table = network(returns, factors).group_changes
    assert not table["changed"].any()
    assert {tuple(sorted(m)) for m in table["members_b"] if m[0][0] == "A"} == {("A0", "A1")}


def test_compare_finds_the_same_and_prints_the_stories():
    returns, factors = grouped()
    dates = returns.index
    result = residnet.compare_periods(
        returns, factors, dates[[0, -127]], dates[[-126, -1]], learners=["linear"]
    )
    assert found(result.group_changes) >= PLANTED
    assert "L0 joined E" in repr(result) and "D4 left D" in result._repr_html_()


def test_clusters_chosen_on_the_same_rows_do_not_make_the_test_liberal():
    """The links are so weak that chance decides which stocks form a cluster."""
    rng, dates, p_values = np.random.default_rng(0), pd.bdate_range("2020", periods=300), []
    for _ in range(12):
        errors = rng.standard_normal((300, 60)) + 0.55 * np.repeat(rng.standard_normal((300, 6)), 10, axis=1)
        returns, factors = (pd.DataFrame(x / 100, dates) for x in (errors, rng.standard_normal((300, 1))))
        result = residnet.compare_periods(
            returns, factors, dates[[0, 149]], dates[[150, -1]], learners=["linear"]
        )
        within = result.group_changes.query("a == b")
        p_values += zip(within["p_value"], within["change"], strict=True)
    p, change = np.transpose(p_values)
    assert len(p) > 60 and np.mean(p < 0.05) < 0.11 and abs(change.mean()) < 0.02


def test_a_stock_that_moved_with_its_whole_cluster_has_not_joined_another():
    returns = residnet.log_returns(residnet.sample_prices())
    result = residnet.compare_periods(
        returns[["JPM", "BAC", "XOM", "CVX"]], returns[["SP500"]], "2018:2019", "2020"
    )
    assert "joined" not in set(result.group_changes["kind"])
    assert "1. BAC/JPM drew closer to CVX/XOM: " in repr(result)


def test_stocks_that_are_halted_of_late_are_tested_but_lead_no_story():
    returns, factors = grouped(planted=False)
    returns.iloc[-90:, -2:] = 0.0
    net = network(returns, factors)
    assert net.recent_changes.loc[0, ["a", "b", "changed"]].tolist() == ["L0", "L1", True]
    assert not any("L0" in story.stocks for story in change_stories(fit_of(net)))


@pytest.mark.parametrize(
    ("rows", "verb"), [(slice(-RECENT, None), "drew together"), (slice(-RECENT), "drifted apart")]
)
def test_three_clusters_that_changed_as_one_are_one_story_named_by_industry(rows, verb):
    returns, factors = grouped(planted=False)
    returns.iloc[rows, :15] += 0.015 * np.random.default_rng(3).standard_normal((DAYS, 1))[rows]
    net = network(returns, factors, sectors=dict.fromkeys(returns, "Everything"))
    industries = {name: SECTORS[name[0]] for name in returns if name[0] in "AB"}
    story = change_stories(replace(fit_of(net), industries=industries))[0]
    assert sorted(story.stocks) == list(returns)[:15] and story.words.endswith(verb)
    assert all(name in story.words for name in ("Airlines (A", "Banks (B", "Everything (C"))
    between = net.group_changes.query("changed and a != b and a.str.len() > 2")
    assert len(between) == 3 and story.after == pytest.approx(between["after"].mean())
    assert len(story.pairs) == 75


def test_a_comparison_in_jupyter_shows_only_significant_pairs_in_a_narrow_table():
    returns, factors = grouped()
    returns = returns.rename(columns={"L0": "<b>L0"})
    periods = returns.index[[0, -127]], returns.index[[-126, -1]]
    result = residnet.compare_periods(returns, factors, *periods, learners=["linear"])
    html = result._repr_html_()
    *of_stories, largest = pd.read_html(io.StringIO(html))
    changed = result.pairs[result.pairs["changed"]]
    expected = changed.loc[changed["typical_change"].abs().nlargest(5).index, ["a", "b"]]
    assert largest[["a", "b"]].to_numpy().tolist() == expected.to_numpy().tolist() and largest.shape[1] == 8
    assert html.count("<svg") == html.count("<details") >= 4 and "<b>" not in html
    assert all((table["p_adjusted"] <= 0.05).all() for table in of_stories)


def test_a_change_that_is_significant_only_beside_many_others_starts_no_story(planted):
    changed = planted.recent_changes.query("changed")
    letters = [{a[0], b[0]} for a, b in zip(changed["a"], changed["b"], strict=True)]
    assert {"A", "D"} in letters, "the planted changes should let this false one in"
    assert not any({"A", "D"} <= {name[0] for name in s.stocks} for s in change_stories(fit_of(planted)))
