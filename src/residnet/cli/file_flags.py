"""The flags that say how price files are read, in the form of `flags.Flags`."""

from typing import Any

READING: dict[str, tuple[Any, str | None, str]] = {
    "date_order": (str, "dmy|mdy|ymd", "For files whose dates do not show it."),
    "decimal": (str, ".|,", "For files whose numbers do not show it."),
}
