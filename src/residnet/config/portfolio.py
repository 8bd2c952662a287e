"""The config keys that describe a portfolio."""

from pathlib import Path

from pydantic import BaseModel


class PortfolioSettings(BaseModel):
    holdings: Path | dict[str, float | str] | None = None
