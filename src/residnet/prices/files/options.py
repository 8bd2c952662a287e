"""How to read a price file, where the file itself does not settle it."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from residnet.settings import Word
from residnet.tables.separator import Separator


def _as_conditions(given: Any) -> Any:
    """The flag's SERIES=EQ, as the config's {SERIES: EQ}."""
    if not isinstance(given, str):
        return given
    conditions = [part.partition("=") for part in given.split(",")]
    if not all(equals for _, equals, _ in conditions):
        raise ValueError("Write it as COLUMN=VALUE")
    return {column.strip(): value.strip() for column, _, value in conditions}


DateOrder = Annotated[Literal["dmy", "mdy", "ymd"] | None, Word]
Decimal = Annotated[
    Literal[".", ","] | None,
    BeforeValidator(lambda v: {"comma": ",", "dot": ".", "point": "."}.get(str(v), v)),
]
# "return" is a simple return as a fraction; "level" is differenced as it stands.
Kind = Annotated[Literal["price", "return", "percent-return", "log-return", "level"], Word]
Layout = Annotated[Literal["wide", "long", "bars", "blocks", "transposed"] | None, Word]
# A heading, or a position that counts from 1.
Column = Annotated[str | None, BeforeValidator(lambda v: str(v) if isinstance(v, int) else v)]


class ReadingOptions(BaseModel):
    """Each overrides one guess. See docs/price-files.md."""

    layout: Layout = None
    date_column: Column = None
    ticker_column: Column = None
    column: Column = None
    kind: Kind | None = None
    where: Annotated[dict[str, Column] | None, BeforeValidator(_as_conditions)] = None
    header_line: int | None = Field(None, ge=1)
    table: int | None = Field(None, ge=1)
    sheet: str | None = None
    date_order: DateOrder = None
    decimal: Decimal = None
    encoding: str | None = None
    separator: Separator = None


class PriceFile(ReadingOptions):
    """A file or folder. ``ticker`` names its one series."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    path: Path
    ticker: str | None = None
