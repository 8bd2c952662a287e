"""Real files that are hard to read, against the values that are published beside them."""

import numpy as np
import pytest

from residnet import DataError, log_returns, read_prices

# File: (how many series, one of them, a date, its value as read).
VALUES = {
    "spy_us_d.csv": (1, "SPY", "2023-01-03", 369.257),
    "spy_ohlc.csv": (1, "spy_ohlc", "2021-01-04", 365.187629306),
    "style_factors.csv": (4, "MARKET", "2023-01-03", 124.29),
    "wide_names_value.csv": (4, "MSCI World Value", "2023-01-03", 30.64),
    "TRD_Dalyr.csv": (2, "600028", "2020-01-02", 5.17),
    "bdh_blocks.csv": (4, "BAC US Equity", "2023-01-10", np.nan),
    "date_per_ticker.csv": (4, "BAC", "2023-01-11", 31.44),
    "bbg_tri.csv": (4, "JPM US Equity", "2023-01-03", 124.29),
    "datastream.csv": (4, "U:JPM(RI)", "2023-01-03", 124.29),
    "long_units_row.csv": (3, "JPM", "2023-01-03", 124.29),
    "klines_BTCUSDT.csv": (1, "BTCUSDT", "2023-01-03", 124.29),
    "transposed.csv": (4, "JPM", "2023-01-03", 124.29),
    "two_ftse_files": (2, "FTSE 250", "2020-07-01", 21435.3426775738),
}
# (file, its declared kind, a series, a date, the log return).
RETURNS = [
    ("crsp_reused_ticker.csv", None, "90319", "2014-04-30", -0.042532),
    ("crsp_reused_ticker.csv", None, "AAPL", "2014-06-30", 0.027286),
    ("crsp_daily.csv", None, "AAPL", "2020-08-31", 0.03335),
    ("secd.csv", None, "AAPL", "2020-08-31", 0.03335),
    ("crsp_negative_prc.csv", None, "59328", "1973-01-31", 0.0100),
    ("edhec.csv", "return", "Relative Value", "1997-01-31", np.log1p(0.018)),
    ("industry_returns.csv", "percent-return", "NoDur", "2023-01-03", np.log1p(-0.0051)),
    ("30_Industry_Portfolios_daily_CSV.zip", None, "FOOD", "2023-01-03", np.log1p(-0.0072)),
    ("french_49_monthly.CSV", None, "AGRIC", "1926-07-31", np.log1p(0.0237)),
    ("ciz_security_name.csv", None, "JPM", "2018-01-04", np.log1p(0.014326)),
    ("ciz_total_loss.csv", None, "CVX", "2018-12-27", np.log1p(0.017969)),
    ("liquidity_factors.txt", "return", "Traded Liq (LIQ_V)", "1972-06-30", np.log1p(0.01461396)),
]


@pytest.mark.parametrize("name", VALUES)
def test_value(shared, name):
    count, series, day, value = VALUES[name]
    prices = read_prices(shared / "hard" / name)
    assert prices.shape[1] == count
    np.testing.assert_equal(prices.loc[day, series], value)


@pytest.mark.parametrize(("name", "kind", "series", "day", "value"), RETURNS)
def test_return(shared, name, kind, series, day, value):
    returns = log_returns(read_prices(shared / "hard" / name, kind=kind))
    # A return from prices in cents is off by up to a few parts in 100,000.
    assert returns.loc[day, series] == pytest.approx(value, abs=5e-5)


def test_an_exchanges_daily_file(shared):
    path = shared / "hard" / "cm25Jan2024bhav.csv"
    with pytest.raises(DataError, match="SERIES tells apart"):
        read_prices(path)
    assert read_prices(path, where={"SERIES": "EQ"})["INFY"].tolist() == [1669.1]


def test_a_fixed_width_file(shared):
    with pytest.raises(DataError, match="fixed-width"):
        read_prices(shared / "hard" / "COTAHIST_D25062021.TXT")
