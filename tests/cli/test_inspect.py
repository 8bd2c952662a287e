import re
from pathlib import Path

import pandas as pd
import pytest

from residnet import DataError, read_prices
from residnet.config.model import load_config
from residnet.runs.file_inputs import from_files
from tests.helpers import cli
from tests.prices.files.made import bars, walks
from tests.prices.files.test_research import FRENCH, OLD, TRUE, written
from tests.prices.files.test_shapes import ROWS, WIDE, blocks, long

FILES = {
    "bars": bars(["Avaus", "Ylin", "Alin", "Päätös", "Vaihto"]).to_csv(
        sep=";", decimal=",", date_format="%d.%m.%Y"
    ),
    "long": long("abcde")[0].to_csv(),
    "header rows": f"Name,Aa,Bb,Cc\nCode,AAA,BBB,CCC\nCURRENCY,U$,U$,U$\n{ROWS}",
    "groups": pd.concat({"AAA": bars(), "BBB": bars(seed=1)}, axis=1).to_csv(),
    "blocks": blocks("Date,AAA,Date,BBB,Date,CCC")[0],
    "transposed": WIDE.T.to_csv(),
    "crsp": written(OLD),
    "french": FRENCH,
}


@pytest.mark.parametrize("name", FILES)
def test_every_column_is_accounted_for_and_the_config_lines_pin_the_reading(name, capsys):
    Path("p.csv").write_text(FILES[name], encoding="utf-8")
    assert not cli("inspect", "p.csv", "--all")
    account, lines = capsys.readouterr().out.split("put in config.yaml:\n")
    last = FILES[name].splitlines()[-1]
    columns = 4 if name == "transposed" else len(last.split(";" if ";" in last else ","))
    assert re.findall(r"^  (\d+) ", account, re.MULTILINE) == [str(i + 1) for i in range(columns)]

    Path("config.yaml").write_text(lines, encoding="utf-8")
    pinned, _ = from_files(load_config(None, {"stocks": "all"}).model_copy(update={"factors": ()}))
    pd.testing.assert_frame_equal(pinned, read_prices("p.csv"))


def test_what_it_shows_and_a_refused_file_beside_it(capsys):
    Path("AAA.csv").write_text(bars().assign(Note="\x1b[2J").rename(columns={"Note": "N\x1b[2J"}).to_csv())
    Path("bad.csv").write_text("A,B\n1.5,2.5\n")
    assert cli("inspect", "AAA.csv", "bad.csv") == 2
    out, err = capsys.readouterr()
    assert re.search(r"3 +High +ignored: the high", out) and re.search(r"5 +Close +the price", out)
    assert re.search(r"AAA +price +60 +2024-01-15 +2024-04-05 +daily", out) and "\x1b" not in out
    assert "bad.csv: No column of dates" in err


def test_flags_and_a_files_own_settings_apply(capsys):
    Path("p.csv").write_text(bars().to_csv())
    Path("config.yaml").write_text("prices: [{path: p.csv, ticker: XYZ}]\n")
    for paths in (["p.csv"], []):
        assert not cli("inspect", *paths, "--column", "Open", "--kind", "level")
        assert re.search(r"Open +the price.*XYZ +level", capsys.readouterr().out, re.DOTALL)


def inputs(text, **flags):
    Path("p.csv").write_text(text)
    return from_files(load_config(None, {"prices": ["p.csv"]} | flags))


def test_a_run_says_how_many_of_the_series_it_uses():
    text = walks("ABCDEF").to_csv()
    assert "uses 2 of the 5 series" in inputs(text, stocks="A,B", factors="F")[1].warnings[0]
    assert inputs(text, stocks="all", factors="F")[1].warnings == []


def test_a_run_finds_a_vendors_name_by_its_ticker():
    text = walks(["AAA US Equity", "U:BBB(RI)", "CCC US Equity", "CCC LN Equity"]).to_csv()
    assert list(inputs(text, stocks="aaa,BBB", factors="CCC US Equity")[0]) == ["AAA", "BBB", "CCC US Equity"]
    with pytest.raises(DataError, match="CCC could be any of CCC US Equity, CCC LN Equity"):
        inputs(text, stocks="AAA,BBB", factors="CCC")


def test_a_run_on_undeclared_returns_stops_and_names_the_setting():
    text, chosen = TRUE.to_csv(), {"stocks": "AAA", "factors": "BBB"}
    with pytest.raises(DataError, match=r"p\.csv: .*--kind return"):
        inputs(text, **chosen)
    assert inputs(text, kind="return", **chosen)[0].attrs["kinds"] == {"AAA": "return", "BBB": "return"}
    assert list(inputs(text, kinds={"AAA": "return", "BBB": "return"}, **chosen)[0]) == ["AAA", "BBB"]
