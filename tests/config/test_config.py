from datetime import date
from pathlib import Path

import pytest

from residnet import ConfigError
from residnet.config.model import Config, load_config
from tests.helpers import ROOT, cli


def load(text, encoding="utf-8", **flags):
    Path("config.yaml").write_bytes(text.encode(encoding))
    return load_config(None, flags)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_tickers_survive_yaml(encoding):
    config = load(
        "Stocks: [ON, NO, 7203.T, BRK-B, 0700, NULL, 1e3]\r\n"
        "factors: SPY, ^VIX\r\nMin-Strength: 0.3\r\nend:\r\n",
        encoding,
    )
    assert config.stocks == ("ON", "NO", "7203.T", "BRK-B", "0700", "NULL", "1e3")
    assert (config.factors, config.min_strength, config.end) == (("SPY", "^VIX"), 0.3, None)


def test_flags_override_the_file_and_the_keys_that_would_undo_them():
    text = "alpha: 0.1\nseed: 4\nvariance: robust\nlast: 2y\nend: 2020-02-29\n"
    assert load(text).window() == (date(2018, 2, 28), date(2020, 2, 29))
    config = load(text, alpha=0.2, preset="paper", start="2019-01-01")
    assert (config.alpha, config.seed, config.variance, config.window()[0]) == (
        0.2,
        4,
        "gaussian",
        date(2019, 1, 1),
    )
    assert load("preset: paper\nvariance: hac").variance == "hac"


def test_paths_are_relative_to_the_file_but_flags_to_the_current_folder():
    Path("job").mkdir()
    Path("job/c.yaml").write_text(
        "prices:\n  - a.csv\n  - {path: b.csv, Date-Order: MDY}\ndate_order: dmy\nsectors: s.csv"
    )
    config = load_config(Path("job/c.yaml"), {"out": Path("here")})
    assert [(f.path, f.date_order) for f in config.price_files()] == [
        (Path("job/a.csv"), "dmy"),
        (Path("job/b.csv"), "mdy"),
    ]
    assert (config.sectors, config.cache, config.out) == (
        Path("job/s.csv"),
        Path("job/data/cache"),
        Path("here"),
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("corection: bh", "Unknown setting 'corection'. Did you mean 'correction'?"),
        ("prices: [{path: a.csv, tickr: A}]", "Did you mean 'ticker'?"),
        ("alpha: 5", "'alpha' cannot be '5'"),
        ("variance: newey", "'hac', 'robust' or 'gaussian'"),
        ("learners: [linaer]", "Did you mean 'linear'?"),
        ("start: 01/02/2020", "year first"),
        ("start: 2021-01-01\nend: 2020-01-01", "must be before"),
        ("start: 2021-01-01\nlast: 1y", "Keep one"),
        ("last: soon", "3y"),
        ("seed: 1\nseed: 2", "Line 2 sets 'seed' a second time"),
        ("stocks: [A, spy]", "twice among the stocks and factors: SPY"),
        ("stocks: all", "needs price files"),
        ("stocks: [A, B", "not valid YAML"),
        ("- a\n- b", "key: value"),
        ("version: 2", "newer residnet"),
        ("a: &a [*a]", "not valid YAML"),
    ],
)
def test_mistakes_are_named(text, words):
    with pytest.raises(ConfigError) as error:
        load(text)
    assert words in str(error.value)


def test_init_writes_the_projects_config_which_restates_the_defaults():
    assert cli("init") == 0
    assert Path("config.yaml").read_text() == (ROOT / "config.yaml").read_text()
    config = load_config(None, {})
    assert config.model_copy(update={"sectors": None, "start": None}).model_dump() == Config().model_dump()
    assert cli("init") == 2


def test_every_key_is_documented():
    manual = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").glob("*.md"))
    assert [key for key in Config.model_fields if f"`{key}`" not in manual] == []
