"""Each layout, on a small file of made-up prices."""

import gzip
import zipfile
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from residnet import DataError, ResidnetWarning, read_prices

DAYS = pd.DatetimeIndex(["2024-01-12", "2024-01-16"])
ONE, TWO = {"AAA": [1010.5, 11.25]}, {"AAA": [1010.5, 11.25], "BBB": [20.0, 21.0]}

LAYOUTS = {
    "wide": ("Date,AAA,BBB\n2024-01-12,1010.5,20\n2024-01-16,11.25,21\n", TWO),
    "yahoo site": (
        "Date,Open,Close,Adj Close,Volume\n2024-01-12,1,2,1010.5,9\n2024-01-16,1,2,11.25,9\n",
        ONE,
    ),
    "yfinance": (
        "Price,Adj Close,Adj Close,Close,Close,Volume,Volume\nTicker,AAA,BBB,AAA,BBB,AAA,BBB\nDate,,,,,,\n"
        "2024-01-12,1010.5,20,1,2,9,9\n2024-01-16,11.25,21,1,2,9,9\n",
        TWO,
    ),
    "yfinance by ticker": (
        "Ticker,AAA,AAA,BBB,BBB\nPrice,Open,Close,Open,Close\nDate,,,,\n"
        "2024-01-12,1,1010.5,2,20\n2024-01-16,1,11.25,2,21\n",
        TWO,
    ),
    "yfinance reset index": ("Date,Close,High\n,AAA,AAA\n2024-01-12,1010.5,1\n2024-01-16,11.25,1\n", ONE),
    "yfinance zone": (
        "Datetime,Close,Adj Close\n2024-01-12 00:00:00+08:00,1,1010.5\n2024-01-16 00:00:00+08:00,1,11.25\n",
        ONE,
    ),
    "flattened": (
        "Date,Close_AAA,Close_BBB,Open_AAA,Open_BBB\n2024-01-12,1010.5,20,1,1\n2024-01-16,11.25,21,1,1\n",
        TWO,
    ),
    "long": (
        "date,stock,close_price,volume\n2024-01-12,AAA,1010.5,9\n2024-01-16,AAA,11.25,9\n"
        "2024-01-12,BBB,20,9\n2024-01-16,BBB,21,9\n",
        TWO,
    ),
    "long, unknown headings": (
        "who,when,px\nAAA,2024-01-12,1010.5\nBBB,2024-01-12,20\nAAA,2024-01-16,11.25\nBBB,2024-01-16,21\n",
        TWO,
    ),
    "stooq": ("Date,Open,High,Low,Close,Volume\n2024-01-12,1,2,3,1010.5,9\n2024-01-16,1,2,3,11.25,9\n", ONE),
    "nasdaq": ('Date,Close/Last,Volume\n01/16/2024,$11.25,"1,678"\n01/12/2024,"$1,010.50","3,361"\n', ONE),
    "investing": (
        '\ufeff"Date","Price","Vol.","Change %"\n"01/16/2024","11.25","1.4B","-1.8%"\n'
        '"01/12/2024","1,010.50","1B","+1%"\n',
        ONE,
    ),
    "fred": ("observation_date,AAA\n2024-01-12,1010.5\n2024-01-15,.\n2024-01-16,11.25\n", ONE),
    "cboe": ("DATE,OPEN,HIGH,LOW,CLOSE\n01/12/2024,1,2,3,1010.500000\n01/16/2024,1,2,3,11.250000\n", ONE),
    "french": (
        "Made in 2024, by hand.\nA second line\n\n,AAA,BBB\n"
        "20240112,  1010.5,  20\n20240116,  11.25,  21\n\nCopyright 2024\n",
        TWO,
    ),
    "quantmod": (
        '"Index","AAA.Low","AAA.Close","AAA.Adjusted"\n"2024-01-12",1,2,1010.5\n"2024-01-16",1,2,11.25\n',
        ONE,
    ),
    "german": (
        "Datum;AAA;BBB\n12.01.2024;1.010,5 €;20,00\n16.01.2024;11,25 €;21,00\nSumme;1021,75;41\n",
        TWO,
    ),
    "row numbers": (",Date,AAA,BBB\n0,2024-01-12,1010.5,20\n1,2024-01-16,11.25,21\n", TWO),
    "serial dates": ("Date,AAA\n45303,1010.5\n45307,11.25\n", ONE),
    "no header": ("2024-01-12,1010.5\n2024-01-16,11.25\n", ONE),
    "repeats": ("Date,AAA\n2024-01-12,1010.5\nDate,AAA\n2024-01-12,1010.5\n2024-01-16,11.25\n", ONE),
    "dated title": ("2024-02-01,export\nDate,AAA\n2024-01-12,1010.5\n2024-01-16,11.25\n", ONE),
    "tickers like fields": (
        "Date,LOW,OPEN,DAY,TIC\n2024-01-12,1.5,2.5,3.5,4.5\n2024-01-16,5.5,6.5,7.5,8.5\n",
        {"LOW": [1.5, 5.5], "OPEN": [2.5, 6.5], "DAY": [3.5, 7.5], "TIC": [4.5, 8.5]},
    ),
    "tickers like missing": (
        "date,ticker,close\n2024-01-12,NA,1\n2024-01-16,NA,2\n2024-01-12,0700,3\n2024-01-16,0700,4\n",
        {"NA": [1.0, 2], "0700": [3.0, 4]},
    ),
}


def assert_holds(prices, values, days=DAYS):
    assert list(prices.index) == list(days)
    assert prices.to_dict("list") == values


@pytest.mark.parametrize("name", LAYOUTS)
def test_layout(name):
    text, expected = LAYOUTS[name]
    Path("AAA.csv").write_text(text, encoding="utf-8")
    assert_holds(read_prices("AAA.csv"), expected)


def test_a_folder_or_a_list_of_one_file_a_ticker():
    Path("folder").mkdir()
    Path("folder/aaa_us_d.csv").write_text(LAYOUTS["stooq"][0])
    Path("folder/download (1).tsv").write_text("Date\tAdj Close\n2024-01-12\t20\n2024-01-16\t21\n")
    Path("folder/notes.md").write_text("not prices")
    with pytest.warns(ResidnetWarning, match=r"No adjusted close for AAA \(aaa_us_d.csv\), so"):
        assert_holds(read_prices("folder", rename={"download (1).tsv": "BBB"}), TWO)
    assert_holds(read_prices(sorted(Path("folder").glob("*sv")), rename={"download": "BBB"}), TWO)


@pytest.mark.parametrize("suffix", ["xlsx", "parquet"])
@pytest.mark.parametrize("layout", ["wide", "long", "two headers"])
def test_typed_formats(suffix, layout):
    wide = pd.DataFrame(TWO, DAYS.rename("Date"))
    table = {
        "wide": wide,
        "long": wide.rename_axis(columns="ticker").stack().rename("adj_close").reset_index(),
        "two headers": pd.concat({"Close": wide * 2, "Adj Close": wide}, axis=1, names=["Price", "Ticker"]),
    }[layout]
    (table.to_excel if suffix == "xlsx" else table.to_parquet)(f"p.{suffix}")
    assert_holds(read_prices(f"p.{suffix}"), TWO)


def test_packed_files():
    text = LAYOUTS["wide"][0]
    Path("p.csv.gz").write_bytes(gzip.compress(text.encode()))
    with zipfile.ZipFile("p.zip", "w") as archive:
        archive.writestr("inner.csv", text)
    assert_holds(read_prices("p.csv.gz"), TWO)
    assert_holds(read_prices("p.zip"), TWO)


@pytest.mark.parametrize("zone", ["Asia/Hong_Kong", "Europe/London", "America/New_York"])
def test_local_midnights_saved_as_utc_keep_their_day(zone):
    days = pd.bdate_range("2024-03-18", periods=30)
    pd.DataFrame({"AAA": np.arange(30) + 1.5}, days.tz_localize(zone).tz_convert("UTC")).to_csv("p.csv")
    assert list(read_prices("p.csv").index) == list(days)


@settings(max_examples=150)
@given(
    start=st.dates(date(1995, 1, 1), date(2024, 1, 1)),
    names=st.lists(
        st.sampled_from(["AAPL", "BRK-B", "7203.T", "^VIX", "ON", "NA", "LOW", "EURUSD=X"]),
        min_size=1,
        max_size=4,
        unique=True,
    ),
    layout=st.sampled_from(["wide", "long", "two headers"]),
    separator=st.sampled_from([",", ";", "\t", "|"]),
    marks=st.sampled_from([".", ",", ".,", ",.", ", ", ".'"]),
    currency=st.sampled_from(["{}", "${}", "{} €", " {} "]),
    dates=st.sampled_from(
        [
            "%Y-%m-%d",
            "%d/%m/%Y",
            "%m/%d/%Y",
            "%d.%m.%y",
            "%Y%m%d",
            "%b %d, %Y",
            "%d-%b-%y",
            "%Y-%m-%dT16:00:00-05:00",
        ]
    ),
    missing=st.sampled_from(["", "N/A", "#N/A", "null", ".", "-"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    frame=st.sampled_from(["{}", "Closing prices\n\n{}\n\nSource: a test\n"]),
    lower=st.booleans(),
    seed=st.integers(0, 1000),
)
def test_any_layout_reads_back_equal(
    start, names, layout, separator, marks, currency, dates, missing, encoding, frame, lower, seed
):
    rng = np.random.default_rng(seed)
    prices = pd.DataFrame(
        np.exp(rng.uniform(0, 11, (25, len(names)))).round(2), pd.bdate_range(start, periods=25), names
    )
    prices.iloc[3, 0] = np.nan

    def spell(value):
        grouped = f"{value:,.2f}".translate({ord("."): marks[0], ord(","): marks[1:]})
        return missing if np.isnan(value) else currency.format(grouped)

    table = prices.map(spell).set_axis(prices.index.strftime(dates).rename("Date"))
    table = table.rename(columns=str.lower if lower else str)
    if layout == "long":
        table = table.rename_axis(columns="Ticker").stack().rename("Adj Close").to_frame()
    elif layout == "two headers":
        table = pd.concat(
            {"Close": table.map(lambda _: spell(1.0)), "Adj Close": table}, axis=1, names=["Price", "Ticker"]
        )
    text = table.sample(frac=1, random_state=seed).to_csv(sep=separator)
    Path("p.csv").write_bytes(frame.format(text).encode(encoding))
    pd.testing.assert_frame_equal(
        read_prices("p.csv")[names],
        prices.dropna(how="all"),
        check_freq=False,
        check_names=False,
        check_index_type=False,
    )


# The heading, skipped lines and date column with which plain pandas reads each real file.
REAL_FILES = {
    "cboe_VIX_History.csv": ("VIX", "CLOSE", None),
    "fred_dot_VIXCLS.csv": ("VIXCLS", "VIXCLS", None),
    "fred_new_T10Y2Y.csv": ("T10Y2Y", "T10Y2Y", None),
    "french_factors_daily.CSV": ("Mkt-RF", "Mkt-RF", 4),
    "investing_com_NDX.csv": ("NDX", "Price", None),
    "long_tidy_date_stock.csv": ("TSLA", "close_price", None),
    "nasdaq_com_closelast_SPX.csv": ("SPX", "Close/Last", None),
    "nasdaq_com_dollar_COST.csv": ("COST", "Close", None),
    "quantmod_zoo_AAPL.csv": ("AAPL", "AAPL.Adjusted", None),
    "stooq_spy_us_d.csv": ("SPY", "Close", None),
    "yahoo_website_AAPL.csv": ("AAPL", "Adj Close", None),
    "yfinance_history_tz_1398HK.csv": ("1398HK", "Adj Close", None),
    "yfinance_multiheader_many.csv": ("^VIX", "Close.6", [1, 2]),
    "yfinance_multiheader_one_AAPL.csv": ("AAPL", "Close", [1, 2]),
    "yfinance_reset_index_AAPL.csv": ("AAPL", "Close", [1]),
}


@pytest.mark.parametrize("name", REAL_FILES)
def test_real_file(shared, name):
    ticker, column, skipped = REAL_FILES[name]
    table = pd.read_csv(shared / "layouts" / name, index_col=0, skiprows=skipped, dtype=str, na_values=".")
    table = table[table["stock"] == ticker] if "stock" in table else table
    expected = table[column].dropna().str.replace("[$,]", "", regex=True).astype(float)
    expected = expected.set_axis(pd.to_datetime(expected.index.astype(str).str[:10])).sort_index()
    prices = read_prices(shared / "layouts" / name)[ticker].dropna()
    assert list(prices.index) == list(expected.index) and prices.tolist() == expected.tolist()


def test_stored_numbers_keep_every_digit_and_serve_as_codes_and_dates():
    closes = np.array([0.1, 1e-7, np.nan, 123456.789], dtype=np.float32)
    columns = {"date": [20240112, 20240116] * 2, "code": pd.array([7203, 7203, 6758, 6758], dtype="Int64")}
    pd.DataFrame(columns | {"adj_close": closes}).to_parquet("p.parquet")
    prices = read_prices("p.parquet")
    assert list(prices) == ["7203", "6758"] and list(prices.index) == list(DAYS)
    np.testing.assert_array_equal(prices.T.to_numpy().ravel(), closes.astype(float))
    pd.DataFrame({"AAA": [1.5, np.inf]}, DAYS).to_parquet("p.parquet")
    with pytest.raises(DataError, match="Line 2: 'inf' under AAA"):
        read_prices("p.parquet")
