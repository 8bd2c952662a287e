"""Keep a URL, which may hold a password or a token, out of messages."""

import re

_AFTER_THE_SCHEME = re.compile(r"(?<=\w://)\S*[^\s'\")\]}.,]")


def without_urls(message: str) -> str:
    return _AFTER_THE_SCHEME.sub("...", message)
