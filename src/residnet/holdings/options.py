"""How to read a holdings file, where the file itself does not settle it."""

import re
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from residnet.prices.files.options import Column, Decimal, Separator
from residnet.prices.listings import MINOR_UNITS, market_of
from residnet.settings import Word

Unit = Literal["fractions", "percent", "values"]
Role = Literal[
    "name", "identifier", "value", "weight", "quantity", "price", "multiplier", "rate", "side", "kind",
    "option", "bond", "level", "account", "currency", "quote currency", "exchange", "country", "date",
]  # fmt: skip
# For `amounts_in`: each line is in its own currency.
LOCAL = "local"


def as_pairs(given: Any) -> Any:
    """A flag's A=B,C=D, as the config's {A: B, C: D}. A value may be a comma, or a ticker such as GC=F."""
    if not isinstance(given, str):
        return given
    pairs = [part.partition("=") for part in re.split(r",(?=[^,=]+=)", given)]
    if not all(key.strip() and value for key, _, value in pairs):
        raise ValueError("Write it as A=B,C=D")
    return {key.strip(): value.strip() or value for key, _, value in pairs}


def _as_code(given: str | None) -> str | None:
    if given is not None and not re.fullmatch("[A-Za-z]{3}", given):
        raise ValueError("Give a code of three letters, such as USD")
    return given and given.upper()


def _as_unit(given: str | None) -> str | None:
    return given if given in (LOCAL, *MINOR_UNITS) else _as_code(given)


def _as_suffix(given: str | None) -> str | None:
    if given and given.lower() != "none" and not market_of(f".{given}"):
        raise ValueError("Give a market's suffix at Yahoo, such as L or NS, or none")
    return given and given.lower()


def _as_numbers(given: Any) -> Any:
    return re.split(r"[\s,]+", str(given).strip()) if isinstance(given, str | int) else given


def _without_thousands(given: Any) -> Any:
    is_grouped = isinstance(given, str) and re.fullmatch(r"\d{1,3}(,\d{3})+(\.\d+)?", given)
    return given.replace(",", "") if is_grouped else given


Pairs = BeforeValidator(as_pairs)
LineNumbers = Annotated[tuple[int, ...], BeforeValidator(_as_numbers)]
Currency = Annotated[str | None, AfterValidator(_as_code)]
Capital = Annotated[float | None, Field(gt=0, allow_inf_nan=False), BeforeValidator(_without_thousands)]


class HoldingsOptions(BaseModel):
    """Each overrides one guess. See docs/holdings.md."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    header_line: int | None = Field(default=None, ge=1)
    ticker_column: Column = None
    column: Column = None
    columns: Annotated[dict[Role, Column] | None, Pairs] = None
    keep_lines: LineNumbers = ()
    skip_lines: LineNumbers = ()
    unit: Annotated[Unit | None, Word] = None
    where: Annotated[dict[str, Column] | None, Pairs] = None
    amounts_in: Annotated[str | None, AfterValidator(_as_unit)] = None
    suffix: Annotated[str | None, AfterValidator(_as_suffix)] = None
    reconcile: bool = True
    sheet: str | None = None
    separator: Separator = None
    decimal: Decimal = None
    encoding: str | None = None


class PortfolioOptions(BaseModel):
    """What a portfolio's amounts and labels mean, wherever they come from."""

    capital: Capital = None
    currency: Currency = None
    rename: dict[str, str] = Field(default_factory=dict)
    proxies: dict[str, str] = Field(default_factory=dict)
