"""How to read a price file, where the file itself does not settle it."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict

from residnet.settings import Word

DateOrder = Annotated[Literal["dmy", "mdy", "ymd"] | None, Word]
Decimal = Annotated[
    Literal[".", ","] | None,
    BeforeValidator(lambda v: {"comma": ",", "dot": ".", "point": "."}.get(str(v), v)),
]
# "return" is a simple return as a fraction; "level" is differenced as it stands.
Kind = Annotated[Literal["price", "return", "percent-return", "log-return", "level"], Word]


class PriceFile(BaseModel):
    """A file or folder. ``ticker`` names its one series; ``column`` says where the prices are."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    path: Path
    ticker: str | None = None
    column: str | None = None
    sheet: str | None = None
    date_order: DateOrder = None
    decimal: Decimal = None
    encoding: str | None = None
