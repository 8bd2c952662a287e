from pathlib import Path

import pytest

from residnet import DataError, read_prices, read_sectors
from residnet.prices.files.sectors import read_companies
from tests.prices.files.made import walks


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ('ticker,name,sector\naaa,"Aa, Inc.",Banks\nBBB,,Oil\n', {"AAA": "Aa, Inc."}),
        ("Members\nSecurity;Symbol;GICS Sector\nAa;AAA;Banks\nBé;BBB;Oil\n", {"AAA": "Aa", "BBB": "Bé"}),
        ("ticker,sector name\nAAA,Banks\nBBB,Oil\n", {}),
        ("name,sector\nAAA,Banks\nBBB,Oil\n", {}),
    ],
)
def test_company_names_come_from_a_column_that_is_not_the_ticker(text, names):
    Path("s.csv").write_text(text, encoding="utf-8")
    assert read_companies("s.csv")[1] == names
    assert read_sectors("s.csv") == {"AAA": "Banks", "BBB": "Oil"}


def test_files_keep_their_whole_names_only_where_they_hold_different_series():
    closes = walks(["A", "B"]).set_axis(["Close", "Close"], axis=1)
    first, second, files = closes.iloc[:, 0], closes.iloc[:, 1], ["FTSE 100.csv", "FTSE 250.csv"]
    first[:40].to_csv(files[0])
    second.to_csv(files[1])
    assert list(read_prices(files)) == ["FTSE 100", "FTSE 250"]
    first[20:].to_csv(files[1])
    assert read_prices(files)["FTSE"].tolist() == first.tolist()
    (first[20:] * 0.99).round(2).to_csv(files[1])  # adjusted for a later dividend
    with pytest.raises(DataError, match="conflicting duplicates"):
        read_prices(files)


@pytest.mark.parametrize("rows", [3, 60])
def test_files_name_different_series_that_share_a_heading(rows):
    closes = (walks("AB") * [1, 2])[:rows]
    for name, column in {"US large": "A", "US small": "B"}.items():
        closes[column].rename("Index level").to_csv(f"{name}.csv")
    prices = read_prices(["US large.csv", "US small.csv"])
    assert prices.to_dict("list") == {"US large": closes["A"].tolist(), "US small": closes["B"].tolist()}
    closes["B"].rename("A").to_csv("other.csv")
    closes["A"].to_csv("own.csv")
    with pytest.raises(DataError, match="conflicting duplicates"):
        read_prices(["own.csv", "other.csv"])
