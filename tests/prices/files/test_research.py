"""CRSP, Compustat and the French library, on made-up rows in their layouts."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from residnet import DataError, ResidnetWarning, log_returns, read_prices
from tests.prices.files.made import DAYS, read, walks

TRUE = walks(["AAA", "BBB"]).pct_change()
SPLIT, DIVIDEND = 30, 40


def extract():
    """AAA splits 4 for 1, and later pays 2%."""
    parts = []
    for number, name in enumerate(TRUE, start=10001):
        rows = np.arange(len(DAYS))
        splits = np.where((rows < SPLIT) & (name == "AAA"), 4.0, 1.0)
        dividends = np.where((rows >= DIVIDEND) & (name == "AAA"), 1.02, 1.0)
        price = 50 * (1 + TRUE[name].fillna(0)).cumprod() * splits / dividends
        columns = {"id": number, "day": DAYS, "name": name, "price": price, "ret": TRUE[name]}
        parts.append(pd.DataFrame(columns | {"splits": splits, "dividends": dividends}))
    return pd.concat(parts, ignore_index=True)


def written(headings, table=None):
    pairs = dict(pair.split("=") for pair in headings.split())
    return (extract() if table is None else table)[list(pairs)].rename(columns=pairs).to_csv(index=False)


def assert_total_returns(prices):
    np.testing.assert_allclose(log_returns(prices)[["AAA", "BBB"]], np.log1p(TRUE[1:]), atol=1e-12)


OLD = "id=PERMNO day=date name=TICKER price=PRC ret=RET"


@pytest.mark.parametrize(
    "headings",
    [
        OLD,
        OLD + " splits=CFACPR",
        "day=date name=TICKER price=PRC ret=RET",
        "id=PERMNO name=Ticker day=DlyCalDt price=DlyPrc ret=DlyRet splits=DlyCumFacPr",
        "id=permno name=ticker day=mthcaldt price=mthprc ret=mthret",
        "id=gvkey day=datadate name=tic splits=ajexdi price=prccd dividends=trfd",
        "id=GVKEY day=datadate name=tic splits=AJEXM price=PRCCM dividends=TRFM",
    ],
)
def test_returns_are_right_across_a_split_and_a_dividend(headings):
    prices, warned = read(written(headings))
    assert_total_returns(prices)
    assert warned == []


@pytest.mark.parametrize("headings", [OLD, "id=gvkey day=datadate name=tic price=prccm ret=trt1m"])
def test_returns_in_percent(headings):
    assert_total_returns(read(written(headings, extract().assign(ret=lambda t: 100 * t["ret"])))[0])


def test_the_new_formats_other_dates_do_not_date_the_rows():
    table = extract().query("name == 'AAA'").assign(listed="1990-01-02", before=DAYS - pd.offsets.BDay())
    for first in ("", "listed=SecInfoStartDt "):
        columns = "day=DlyCalDt price=DlyPrc ret=DlyRet before=DlyPrevDt splits=DlyCumFacPr dividends=DlyVol"
        returns = log_returns(read(written(f"id=PERMNO {first}{columns}", table))[0])
        assert list(returns.index) == list(DAYS[1:])
        np.testing.assert_allclose(returns["10001"], np.log1p(TRUE["AAA"][1:]), atol=1e-12)


def test_a_split_factor_alone_leaves_dividends_and_says_so():
    prices, warned = read(written("id=PERMNO day=date name=TICKER price=PRC splits=CFACPR"))
    errors = log_returns(prices)["AAA"] - np.log1p(TRUE["AAA"][1:])
    assert errors[errors.abs() > 1e-9].to_dict() == {DAYS[DIVIDEND]: pytest.approx(-np.log(1.02))}
    assert "dividends" in warned[0]


def test_a_split_between_two_files():
    table = extract()
    for name, part in table.groupby(table["day"] >= DAYS[SPLIT]):
        Path(f"{name}.csv").write_text(written(OLD, part))
    prices = read_prices(["True.csv", "False.csv"])
    assert_total_returns(prices)
    assert prices["AAA"].iloc[-1] == pytest.approx(table["price"][len(DAYS) - 1])


def test_returns_alone_keep_their_first_row():
    prices = read(written("id=PERMNO day=date ret=RET", extract().dropna()))[0]
    np.testing.assert_allclose(log_returns(prices)[["10001", "10002"]], np.log1p(TRUE[1:]), atol=1e-12)


def test_column_takes_the_raw_price_or_the_market():
    assert read(written(OLD), column="PRC")[0]["AAA"].tolist() == extract()["price"][: len(DAYS)].tolist()
    text = written(OLD + " market=vwretd", extract().assign(market=0.01))
    assert read(text, layout="bars", column="vwretd", kind="return")[0]["AAA"].tolist() == [0.01] * len(DAYS)


def test_midpoints_codes_and_repeated_rows():
    rows = ["-50,C", "-55,0.1", "0,-99", ",B", "66,0.2", "33,-0.5", "33,-0.5", "36.3,.B"]
    days = [DAYS[i].strftime("%Y%m%d") for i in (0, 1, 2, 3, 4, 5, 5, 6)]
    text = "PERMNO,DATE,PRC,RET\n" + "".join(
        f"10001,{day},{row}\n" for day, row in zip(days, rows, strict=True)
    )
    prices = read(text)[0]["10001"]
    assert list(prices.index) == list(DAYS[[0, 1, 4, 5, 6]])
    assert prices.tolist() == pytest.approx([50, 55, 66, 33, 36.3])
    with pytest.raises(DataError, match=r"Line 3: '0\.1x' under RET"):
        read(text.replace("0.1", "0.1x"))
    with pytest.raises(DataError, match="Conflicting duplicates"):
        read(text.replace("33,-0.5", "33,-0.4", 1))


def test_securities_that_shared_a_ticker_are_never_spliced():
    table = extract()
    early, first = table["day"] < DAYS[SPLIT], table["id"] == 10001
    Path("old.csv").write_text(written(OLD, table[first & early].assign(name="XXX")))
    Path("new.csv").write_text(written(OLD, table[~first & ~early].assign(name="XXX")))
    with pytest.warns(UserWarning, match=r"10001 \(XXX\), 10002 \(XXX\)"):
        assert read_prices(["old.csv", "new.csv"]).count().to_dict() == {"10001": 30, "10002": 30}
    assert list(read_prices(["old.csv", "new.csv"], rename={10002: "XXX"})) == ["10001", "XXX"]


def test_a_security_that_changed_its_ticker_stays_one_series():
    table = extract()
    table.loc[:9, "name"] = "OLD"
    assert_total_returns(read(written(OLD, table))[0])


@pytest.mark.parametrize("issue", ["", " iid=iid"])
def test_a_companys_share_classes_stay_apart(issue):
    table = extract().assign(iid=lambda t: t["id"] - 10000, id=1690)
    table.loc[table["name"] == "BBB", "dividends"] = np.nan
    headings = f"id=gvkey{issue} day=datadate name=tic splits=ajexdi price=prccd dividends=trfd"
    assert_total_returns(read(written(headings, table))[0])


FRENCH = """This file was created by A_PROGRAM using the 202401 CRSP database.
Missing data are indicated by -99.99 or -999.

  Value Weighted Returns -- Monthly
,Farms,Mines
202311,   2.00, -99.99
202312,  -1.00,   3.00

  Equal Weighted Returns -- Monthly
,Farms,Mines
202311,   4.00, -99.99
202312,  -5.00,   6.00

  Value Weighted Returns -- Annual
,Farms,Mines
  2023,   7.00,   8.00
"""


def test_the_french_library_as_downloaded():
    prices, warned = read(FRENCH)
    assert "3 tables, and the first (Value Weighted Returns -- Monthly)" in warned[0]
    assert list(prices.index) == list(pd.to_datetime(["2023-11-30", "2023-12-31"]))
    np.testing.assert_allclose(np.expm1(log_returns(prices)), [[0.02, np.nan], [-0.01, 0.03]])
    assert read(FRENCH, table=2)[0]["FARMS"].tolist() == [4, -5]
    with pytest.raises(DataError, match="Table 3 has no dates"):
        read(FRENCH, table=3)


@pytest.mark.parametrize(("kind", "scale"), [("return", 1), ("percent-return", 100)])
def test_a_file_of_returns_names_the_setting_that_declares_it(kind, scale):
    table = scale * TRUE[1:].rename(columns={"AAA": "Value", "BBB": "Low"})
    assert f"`kind: {kind}`" in read(table)[1][0]
    prices, warned = read(table, kind=kind)
    np.testing.assert_allclose(log_returns(prices), np.log1p(TRUE[1:]), atol=1e-12)
    assert warned == []
    assert f"its kind is {kind}" in read(table, kind="return" if scale > 1 else "percent-return")[1][0]


def test_a_shared_kind_spares_a_file_of_prices():
    TRUE.to_csv("returns.csv")
    walks(["SPY"]).to_csv("prices.csv")
    with pytest.warns(UserWarning, match=r"prices\.csv: It looks like prices"):
        prices = read_prices(["returns.csv", "prices.csv"], kind="return")
    assert prices.attrs["kinds"] == {"AAA": "return", "BBB": "return"}


@pytest.mark.parametrize("headings", [OLD, "id=PERMNO name=Ticker day=DlyCalDt ret=DlyRet"])
def test_a_total_loss_ends_its_series_with_a_note(headings):
    table = extract().drop(range(51, len(DAYS)))
    table.loc[50, "ret"] = -1
    Path("p.csv").write_text(written(headings, table))
    with pytest.warns(ResidnetWarning, match=f"loss of 100%.* on {DAYS[50].date()}"):
        returns = log_returns(read_prices("p.csv"))
    expected = np.log1p(TRUE[1:])
    expected.loc[DAYS[50] :, "AAA"] = np.nan
    np.testing.assert_allclose(returns.loc[DAYS[1:]], expected, atol=1e-12)


@pytest.mark.parametrize("cut", [20, 45])
@pytest.mark.parametrize(
    "headings",
    [
        "id=gvkey day=datadate name=tic splits=ajexdi price=prccd dividends=trfd money=curcdd",
        "day=date name=ticker adjusted=adj_close money=currency",
    ],
)
def test_a_change_of_currency_is_no_return_even_between_two_files(headings, cut):
    table = extract()
    earlier = (table["name"] == "AAA") & (table["day"] < DAYS[20])
    table["money"], table["price"] = (
        np.where(earlier, "CAD", "USD"),
        table["price"] * np.where(earlier, 1.35, 1),
    )
    table["adjusted"] = table["price"] / table["splits"] * table["dividends"]
    for name, part in table.groupby(table["day"] < DAYS[cut]):
        Path(f"{name}.csv").write_text(written(headings, part))
    with pytest.warns(ResidnetWarning, match=f"AAA from CAD to USD on {DAYS[20].date()}"):
        prices = read_prices(["True.csv", "False.csv"])
    expected = np.log1p(TRUE[1:])
    expected.loc[DAYS[19:21], "AAA"] = np.nan
    np.testing.assert_allclose(log_returns(prices), expected, atol=1e-12)
    assert prices["AAA"].iloc[-1] == pytest.approx(table["adjusted"][len(DAYS) - 1])
    assert prices.attrs["currencies"] == {"AAA": "USD", "BBB": "USD"}


@pytest.mark.parametrize(("kind", "code"), [("return", -99), ("log-return", -999), ("percent-return", -9999)])
def test_a_code_among_returns_is_missing(kind, code):
    values, warned = read(TRUE.fillna(code), kind=kind)
    np.testing.assert_allclose(values, TRUE[1:])
    assert f"AAA ({code})" in warned[-1]
    with pytest.warns(ResidnetWarning, match="missing value"):
        assert log_returns(TRUE.fillna(code), kinds=kind).abs().max(axis=None) < 0.1


@pytest.mark.parametrize(
    ("kind", "code"), [("return", -9.99), ("return", 999), ("level", -99), ("price", -99.99)]
)
def test_a_code_is_known_by_standing_far_outside_its_series(kind, code):
    true = (walks("AB") if kind == "price" else TRUE[1:]).copy()
    true.iloc[:5, 0] = np.nan
    with pytest.warns(ResidnetWarning, match=f"missing value: .*{code}"):
        returns = log_returns(true.fillna(code), kinds=kind)
    pd.testing.assert_frame_equal(returns, log_returns(true, kinds=kind))


@pytest.mark.parametrize(
    ("kind", "values"),
    [
        ("level", [-80, -99, -99, -60]),
        ("percent-return", [0.1, -9.99, 0.2, 0.1]),
        ("percent-return", [12, -55, 99, 99]),
        ("price", [0.5, 9.99, 9.99, 0.6]),
    ],
)
def test_a_true_value_that_looks_like_a_code_is_kept(kind, values):
    assert log_returns(pd.Series(values, DAYS[:4]), kinds=kind).notna().all()


def test_minus_one_is_no_total_loss_beside_a_larger_loss():
    table = TRUE[1:].copy()
    table.iloc[9, 0] = -1
    assert log_returns(table, kinds="return").isna().sum().tolist() == [1, 0]
    table.iloc[5, 0] = -1.5
    with pytest.raises(DataError, match="in percent"):
        log_returns(table, kinds="return")
