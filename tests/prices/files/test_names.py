from pathlib import Path

import pytest

from residnet import read_sectors
from residnet.prices.files.sectors import read_names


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
    assert read_names("s.csv") == names
    assert read_sectors("s.csv") == {"AAA": "Banks", "BBB": "Oil"}
