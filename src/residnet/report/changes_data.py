"""What the sections "What is new" and "Hidden drivers" show."""

from typing import Any

from residnet.fit.result import Fit
from residnet.monitor.change_stories import change_stories
from residnet.monitor.recent_changes import pair_changes
from residnet.structure.drivers import find_drivers


def changes_data(fit: Fit, record: dict[str, Any] | None) -> dict[str, Any]:
    """For the templates; ``page`` is the `ChangesData` of scripts/core/changes.js."""
    return {
        "stories": change_stories(fit),
        "changed": int(pair_changes(fit).changed.sum()),
        "drivers": list(find_drivers(fit).summary.itertuples()),
        "page": {},
    }
