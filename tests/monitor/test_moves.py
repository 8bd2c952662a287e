import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import residnet
from residnet.monitor import moves, surprise
from residnet.monitor.group_moves import groups_of
from tests.helpers import FACTORS
from tests.monitor.sectors import BANKS, BROKERS, CHIPS, LONERS, OILS, fitted, market, network

pytestmark = pytest.mark.filterwarnings("ignore::residnet.ResidnetWarning")
LAST = "2020-12-31"


def alerted(table):
    return [set(members) for members in table.loc[table["alert"], "members"]]


def test_a_group_leads_with_its_median_residual_and_the_last_such_move():
    net = network(market(("2020-03-02", OILS, -0.2), ("2020-06-01", OILS, 0.2), (LAST, OILS, -0.1)))
    table = net.moves()
    assert list(table)[:5] == ["kind", "members", "move", "z", "alert"]
    first = table.iloc[0]
    assert alerted(table) == [set(OILS)] and first["kind"] == "group" and first["z"] < -5
    assert first["move"] == pytest.approx(net.residuals[OILS].iloc[-1].median())
    assert first["members"] == list(net.residuals[OILS].iloc[-1].sort_values().index)
    assert first["last_seen"] == pd.Timestamp("2020-03-02")
    assert pd.isna(net.moves("2020-03-02")["last_seen"][0])
    assert sorted(table["members"].sum()) == sorted(net.returns)
    order = list(zip(table["kind"], -table["z"].abs(), strict=True))
    assert order == sorted(order)


def test_related_clusters_are_one_story_and_unrelated_ones_are_two():
    net = network(market((LAST, BANKS + BROKERS + OILS, -0.08), ("2020-06-01", BANKS, 0.1)))
    assert set(BANKS) in map(set, net.clusters["members"])
    assert alerted(net.moves()) == [set(OILS), {*BANKS, *BROKERS}]
    assert alerted(net.moves("2020-06-01")) == [set(BANKS)]


def test_one_members_own_news_is_not_its_groups():
    table = network(market((LAST, "CHIP2", -0.25))).moves()
    assert alerted(table) == [{"CHIP2"}] and table.loc[table["kind"] == "group", "z"].abs().max() < 2


def test_two_classes_of_one_company_are_no_group():
    table = market((LAST, "LONE0", 0.2))
    twin = table["LONE0"] + 0.001 * np.random.default_rng(1).standard_normal(len(table))
    found = network(table.assign(**{"LONE0-B": twin})).moves()
    assert alerted(found) == [{"LONE0"}]


def test_a_group_can_alert_in_the_shortest_window():
    table = market((LAST, OILS, -0.1))[[*OILS, *LONERS, "MKT"]].iloc[-45:]
    assert alerted(network(table).moves()) == [set(OILS)]


def test_the_order_of_the_columns_changes_nothing():
    table = market((LAST, BANKS + BROKERS, 0.07))
    pd.testing.assert_frame_equal(network(table).moves(), network(table.iloc[:, ::-1]).moves())


@pytest.mark.parametrize(
    "stocks", [["BANK0", "OIL0", *LONERS], BANKS + LONERS, BANKS + BROKERS + OILS + CHIPS + LONERS]
)
def test_the_same_share_of_rows_has_an_alert_at_any_number_of_stocks(stocks):
    fit = fitted(market()[[*stocks, "MKT"]])
    alerts = [row for row in range(300) if any(move.alert for move in moves.moves_on(fit, row))]
    assert 0.04 <= len(alerts) / 300 <= 0.05
    assert alerts == [row for row, news in moves.news_by_day(fit).items() if news[0].alert]


@pytest.mark.parametrize("dirt", ["jump", "stale", "catching up", "warrant"])
def test_a_dirty_stock_never_alerts(dirt):
    table = market((LAST, "LONE0", np.log(20) if dirt == "jump" else 0.3))
    if dirt == "stale":
        table.iloc[:250:2, table.columns.get_loc("LONE0")] = 0
    if dirt == "catching up":
        table.loc["2020-12-22":"2020-12-30", "LONE0"] = 0
    found = network(table.rename(columns={"LONE0": "LONE-WT"} if dirt == "warrant" else {})).moves()
    largest = found.loc[found["z"].idxmax()]
    assert largest["z"] > 10 and not found["alert"].any() and largest["doubtful"] == (dirt != "catching up")


def test_gaps_and_late_listings():
    table = market((LAST, OILS, 0.1))
    table.loc[:"2020-05", "OIL0"] = table.loc[LAST, ["OIL1", "LONE0", *CHIPS[1:]]] = np.nan
    found = network(table).moves()
    assert alerted(found) == [set(OILS) - {"OIL1"}] and found[["move", "z"]].notna().all(axis=None)
    assert ["CHIP0"] in list(found["members"]) and "LONE0" not in found["members"].sum()


def test_weekly_and_undated_rows_and_no_factors():
    table = market(("2020-06-01", OILS, 0.1))
    row = table.index.get_loc("2020-06-01")
    fridays = pd.date_range(end="2020-12-25", periods=300, freq="W-FRI")
    weekly = network(table.set_axis(fridays))
    assert alerted(weekly.moves(fridays[row] - pd.Timedelta(days=3))) == [set(OILS)]
    assert alerted(network(table.reset_index(drop=True)).moves(row)) == [set(OILS)]
    alone = residnet.estimate_network(table.sub(table["MKT"], axis=0).drop(columns="MKT"), table[[]])
    assert alerted(alone.moves("2020-06-01")) == [set(OILS)]


@pytest.mark.parametrize(
    ("date", "words"),
    [
        ("2020-06-06", "The nearest are on 2020-06-05 and 2020-06-08"),
        ("2021-01-04", "outside the window"),
        ("2020-06", "is not a day"),
        ("01/06/2020", "year first"),
    ],
)
def test_a_date_with_no_row_is_refused(date, words):
    with pytest.raises(residnet.DataError, match=words):
        network(market()[[*BANKS, "MKT"]]).moves(date)


def test_a_groups_z_agrees_with_a_plain_calculation():
    fit = fitted(market(("2020-06-01", CHIPS, 0.1)))

    def sizes(series):
        window = np.mean(series**2)
        for _ in range(3):
            window = np.mean(np.minimum(series**2, 9 * window))
        ewma, decay, forecasts = window, 0.5 ** (1 / 10), []
        for value in series:
            forecasts.append((window + ewma) / 2)
            ewma = decay * ewma + (1 - decay) * min(value**2, 9 * forecasts[-1])
        return np.sqrt(forecasts)

    z = fit.table(fit.residuals)[CHIPS].apply(lambda own: own / sizes(own.to_numpy())).to_numpy()
    nearer = [0 if low * high < 0 else min(low, high, key=abs) for _, low, high, _ in np.sort(z)]
    groups = groups_of(fit)
    found = groups.z[:, groups.of_stock[fit.stocks.get_loc("CHIP0")]]
    np.testing.assert_allclose(found, nearer / sizes(np.median(z, axis=1)), atol=1e-12)


@given(arrays(float, (4, 5), elements=st.floats(-9, 9) | st.just(np.nan)))
def test_the_middle_values_straddle_the_median(values):
    expected = pd.DataFrame(values).median(axis=1)
    np.testing.assert_allclose(np.mean(surprise.middle_values(values), axis=0), expected, atol=1e-12)


def test_the_run_on_regional_banks(shared):
    prices = residnet.read_prices(shared / "large_prices.csv.gz").loc["2020-03-13":"2023-03-13"]
    returns = residnet.log_returns(prices.dropna(axis=1))
    net = residnet.estimate_network(returns.drop(columns=FACTORS), returns[FACTORS], learners="linear,drift")
    assert any({"FITB", "KEY", "TFC", "RF"} <= members for members in alerted(net.moves().head(3)))
