"""The config keys for fetching from Yahoo."""

from pathlib import Path

from pydantic import BaseModel, Field


class YahooSettings(BaseModel):
    cache: Path = Path("data/cache")
    offline: bool = False
    force_download: bool = False
    pace: float = Field(0.25, ge=0, le=60)
    timeout: float = Field(20, gt=0, le=600)
    retries: int = Field(3, ge=0, le=10)
    backoff: float = Field(1, ge=0, le=60)
    max_stale_days: int = Field(7, ge=0)
    max_lost_share: float = Field(0.5, ge=0, le=1)
