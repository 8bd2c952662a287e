"""The config keys that describe a portfolio."""

from pathlib import Path
from typing import Annotated

from pydantic import BaseModel, Field, field_validator

from residnet.holdings.options import Capital, Currency, HoldingsOptions, Pairs, as_pairs
from residnet.prices.files.names import is_table_file


class PortfolioSettings(BaseModel):
    holdings: Path | dict[str, float | str] | None = None
    holdings_reading: Annotated[HoldingsOptions, Pairs] = HoldingsOptions()
    benchmark: str | Path | None = None
    capital: Capital = None
    currency: Currency = None
    currencies: dict[str, str] = Field(default_factory=dict)
    proxies: Annotated[dict[str, str], Pairs] = Field(default_factory=dict)

    _rename_from_flag = field_validator("rename", mode="before", check_fields=False)(as_pairs)

    @field_validator("benchmark")
    @classmethod
    def _file_or_ticker(cls, given: str | Path | None) -> str | Path | None:
        return Path(given) if given and (is_table_file(Path(given)) or Path(given).is_file()) else given
