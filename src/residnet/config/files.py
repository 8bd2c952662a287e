"""The config keys that say how price files are read."""

from typing import Any

from pydantic import BaseModel, Field, field_validator

from residnet.prices.files.options import DateOrder, Decimal, Kind, PriceFile
from residnet.settings import validated

FILE_OPTIONS = ("column", "sheet", "date_order", "decimal", "encoding")


class FileSettings(BaseModel):
    prices: tuple[PriceFile, ...] = ()
    rename: dict[str, str] = Field(default_factory=dict)
    kinds: dict[str, Kind] = Field(default_factory=dict)
    column: str | None = None
    sheet: str | None = None
    date_order: DateOrder = None
    decimal: Decimal = None
    encoding: str | None = None

    @field_validator("prices", mode="before")
    @classmethod
    def _as_files(cls, given: Any) -> list[Any]:
        entries = given if isinstance(given, list | tuple) else [given]
        return [
            validated(PriceFile, entry if isinstance(entry, dict) else {"path": entry}) for entry in entries
        ]

    def price_files(self) -> list[PriceFile]:
        """Each file, with the top-level reading options where it has none of its own."""
        return [
            file.model_copy(update={key: getattr(file, key) or getattr(self, key) for key in FILE_OPTIONS})
            for file in self.prices
        ]
