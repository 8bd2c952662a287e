from datetime import datetime

import pytest

from residnet.prices import window
from tests.prices.yahoo.scheduled import PRICES, add_settings


@pytest.fixture
def today(yahoo, monkeypatch):
    """A config with a trailing window, Yahoo serving it, and a way to set the date and the hour."""
    add_settings("stocks: [S0, S1, S2, S3]", "factors: [MKT, OIL]", "last: 1y")
    add_settings("backoff: 0", "retries: 1", "pace: 0")
    yahoo.serve(PRICES)

    def set_date(day, time="23:00"):
        monkeypatch.setattr(window, "now", lambda: datetime.fromisoformat(f"{day}T{time}Z"))

    set_date("2020-12-28")
    return set_date
