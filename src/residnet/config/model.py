"""A run's configuration: flags over config.yaml over the defaults."""

import re
from calendar import monthrange
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, SecretStr, ValidationInfo, field_validator, model_validator

from residnet.config.file import read_config_file
from residnet.config.files import FileSettings
from residnet.config.portfolio import PortfolioSettings
from residnet.config.secrets import without_urls
from residnet.config.yahoo import YahooSettings
from residnet.errors import ConfigError, listing
from residnet.learners.library import build_library
from residnet.prices.frequency import Frequency
from residnet.prices.window import last_finished_day, trailing_start
from residnet.settings import PRESETS, Listed, Settings, Word, as_list, check_jobs, validated

FORMAT_VERSION = 1
DEFAULT_FILE = Path("config.yaml")
FILE_ENDINGS = (".html", ".htm", ".csv", ".json", ".graphml", ".xlsx", ".parquet", ".pdf", ".png", ".txt")
PAPER_STOCKS = ("AAPL", "MSFT", "NVDA", "GOOGL", "AMZN", "JPM", "BAC", "GS", "XOM", "CVX", "WMT", "COST")
PAPER_FACTORS = ("SPY", "^VIX", "TLT", "USO", "UUP")
_LIKE_A_FILE = re.compile(r"[/\\]|\.(csv|tsv|txt|gz|zip|xlsx?|xlsm|ods|parquet|feather|json)$", re.IGNORECASE)


def _as_date(value: Any, about: ValidationInfo) -> Any:
    if not isinstance(value, str):
        return value
    if whole := re.fullmatch(r"(\d{4})(?:[-/.](\d\d?))?", value.strip()):
        # A year or a month is taken whole: `start` is its first day and `end` its last.
        is_end = about.field_name == "end"
        first = date(int(whole[1]), int(whole[2] or (12 if is_end else 1)), 1)
        return first.replace(day=monthrange(first.year, first.month)[1]) if is_end else first
    match = re.fullmatch(r"(\d{4})(?:[-/.](\d\d?)[-/.](\d\d?)|(\d\d)(\d\d))([T ]00:00.*)?", value.strip())
    if not match:
        raise ValueError("Write the date year first, as 2024, 2024-01 or 2024-01-31")
    return date(*(int(part) for part in match.groups()[:5] if part))


Day = Annotated[date | None, BeforeValidator(_as_date)]
Tickers = Annotated[tuple[Annotated[str, Field(min_length=1)], ...], Listed]


class Config(PortfolioSettings, YahooSettings, FileSettings, Settings):
    """The statistical settings, and where data comes from and results go. See docs/configuration.md."""

    version: int = Field(FORMAT_VERSION, ge=1)
    stocks: Tickers = PAPER_STOCKS
    factors: Tickers = PAPER_FACTORS
    sectors: Path | dict[str, str] | None = None
    start: Day = None
    end: Day = None
    last: str | None = None
    frequency: Frequency = None
    candidates: Path | Tickers | None = None

    out: Path = Path("reports")
    pairs: Annotated[Literal["all", "edges"], Word] = "all"
    pairs_format: Annotated[Literal["csv", "parquet"], Word] = "csv"
    notify: SecretStr | None = Field(None, exclude=True)
    keep_runs: int = Field(10, ge=0)
    jobs: int | None = None
    scheduler: str | None = None

    @field_validator("sectors", mode="before")
    @classmethod
    def _by_ticker(cls, given: Any) -> Any:
        """Both `JPM: Banks` and `Banks: [JPM, BAC]` are natural."""
        if not isinstance(given, dict):
            return given
        by_ticker: dict[str, Any] = {}
        for key, value in given.items():
            by_ticker |= dict.fromkeys(map(str, value), key) if isinstance(value, list) else {key: value}
        return by_ticker

    @field_validator("candidates", mode="before")
    @classmethod
    def _file_or_tickers(cls, given: Any) -> Any:
        """A ticker may have a dot too, as BRK.B has, so only a table's ending or a folder marks a file."""
        if isinstance(given, str) and _LIKE_A_FILE.search(given.strip()):
            return Path(given.strip())
        return tuple(as_list(given)) if isinstance(given, str | list) else given

    @field_validator("notify", mode="before")
    @classmethod
    def _as_one_text(cls, given: Any) -> str | SecretStr | None:
        """Nothing is refused here, since the error would quote the secret."""
        if given is None or isinstance(given, SecretStr):
            return given
        return " ".join(map(str, given if isinstance(given, list | tuple) else [given])).strip() or None

    @field_validator("learners")
    @classmethod
    def _known_learners(cls, learners: tuple[Any, ...]) -> tuple[Any, ...]:
        """Checked here, so that a misspelling stops the run before it downloads anything."""
        build_library(learners)
        return learners

    @field_validator("jobs")
    @classmethod
    def _cores(cls, jobs: int | None) -> int | None:
        return check_jobs(jobs)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.start and self.last:
            raise ValueError("Both `start` and `last` are set. Keep one of them")
        names = [name.casefold() for name in (*self.stocks, *self.factors)]
        if twice := {name.upper() for name in names if names.count(name) > 1}:
            raise ValueError(f"Listed twice among the stocks and factors: {listing(sorted(twice))}. Keep one")
        if self.all_stocks and not self.prices:
            raise ValueError("`stocks: all` needs price files. Add --prices, or list the tickers")
        start, end = self.window()
        if start >= end:
            raise ValueError(f"The start ({start}) must be before the end ({end})")
        return self

    @property
    def all_stocks(self) -> bool:
        return [name.casefold() for name in self.stocks] == ["all"] and self.stocks != ("ALL",)

    def window(self) -> tuple[date, date]:
        """The first and last date of prices. It never reaches a day that is not over."""
        end = min(self.end or date.max, last_finished_day())
        return trailing_start(self.last, end) if self.last else self.start or date(2018, 1, 1), end


def check_out(out: Path) -> Path:
    """`out` is a folder, so a new one with a file's ending is a slip."""
    if out.suffix.lower() in FILE_ENDINGS and not out.exists():
        raise ConfigError(
            f"--out (or `out`) names a folder for several files, but {out} looks like one file. "
            f"Give a folder, such as --out {out.with_suffix('')}; the report is written inside it."
        )
    return out


def load_config(path: Path | None, flags: Mapping[str, Any]) -> Config:
    """Read ``path``, or config.yaml in the current folder if there is one, and lay the flags over it."""
    try:
        return _load_config(path, flags)
    except ConfigError as error:
        # A `notify` line that is indented wrongly is quoted as another key's value.
        raise ConfigError(without_urls(str(error))) from None


def _load_config(path: Path | None, flags: Mapping[str, Any]) -> Config:
    if path is None and DEFAULT_FILE.is_file():
        path = DEFAULT_FILE
    given = read_config_file(path) if path else {}
    flags = {key: value for key, value in flags.items() if value is not None}
    if str(given.get("version", "")).isdigit() and int(given["version"]) > FORMAT_VERSION:
        raise ConfigError(f"{path} has version {given['version']}, from a newer residnet. Upgrade residnet.")

    # A flag also overrides the keys that would undo it.
    displaced = [other for flag, other in (("start", "last"), ("last", "start")) if flag in flags]
    if str(flags.get("preset", "")).lower() not in ("", str(given.get("preset") or "default").lower()):
        displaced += [*PRESETS["paper"], "repeats"]
    config = validated(Config, {key: value for key, value in given.items() if key not in displaced} | flags)

    def placed(key: str, value: Path) -> Path:
        return (path.parent if path and key not in flags else Path()) / value.expanduser()

    check_out(placed("out", config.out))
    return config.model_copy(
        update={
            "prices": tuple(f.model_copy(update={"path": placed("prices", f.path)}) for f in config.prices),
            **{key: placed(key, value) for key, value in config if isinstance(value, Path)},
        }
    )
