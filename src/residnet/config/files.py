"""The config keys that say how price files are read."""

from typing import Any

from pydantic import Field, field_validator

from residnet.prices.files.options import Kind, PriceFile, ReadingOptions
from residnet.settings import validated


class FileSettings(ReadingOptions):
    prices: tuple[PriceFile, ...] = ()
    rename: dict[str, str] = Field(default_factory=dict)
    kinds: dict[str, Kind] = Field(default_factory=dict)

    @field_validator("prices", mode="before")
    @classmethod
    def _as_files(cls, given: Any) -> list[Any]:
        entries = given if isinstance(given, list | tuple) else [given]
        return [
            validated(PriceFile, entry if isinstance(entry, dict) else {"path": entry}) for entry in entries
        ]

    def price_files(self) -> list[PriceFile]:
        """Each file, with the top-level reading options where it has none of its own.

        ``kind`` is left to the reader, which does not lay it over a file of prices beside one of returns.
        """
        shared = [key for key in ReadingOptions.model_fields if key != "kind"]
        return [
            file.model_copy(update={key: getattr(file, key) or getattr(self, key) for key in shared})
            for file in self.prices
        ]
