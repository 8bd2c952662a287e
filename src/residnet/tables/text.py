"""Turn a file's bytes into text."""

import codecs
import re

from residnet.errors import DataError

_HEAD, _SAMPLE = 200, 200_000  # bytes that show UTF-16, and a code page; more would only take longer
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(data: bytes, encoding: str | None = None) -> tuple[str, str | None]:
    """Return the text with plain line ends, and the code page if it had to be guessed."""
    guessed = None
    try:
        text = data.decode(_marked_encoding(data) or encoding or "utf-8")
    except LookupError:
        raise DataError(f"Unknown encoding {encoding!r}. Set `encoding` to one such as cp1252.") from None
    except UnicodeError:
        if encoding:
            raise DataError(f"It is not {encoding} text. Correct the `encoding` setting.") from None
        guessed = _guess(data)
        text = data.decode(guessed, errors="surrogateescape" if guessed == "utf-8" else "replace")
        text = re.sub("[\udc80-\udcff]", _stray_byte, text)
    text = text.replace("\ufeff", "").rstrip("\x00\x1a")
    if "\x00" in text:
        raise DataError("It is not a text file. Save it as CSV, Excel or Parquet.")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text, guessed


def _marked_encoding(data: bytes) -> str | None:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    head = data[:_HEAD]
    # In UTF-16, every other byte of digits and Latin letters is zero: half of all, and surely a third.
    if head[1::2].count(0) > len(head) / 3:
        return "utf-16-le"
    return "utf-16-be" if head[::2].count(0) > len(head) / 3 else None


def _stray_byte(escaped: re.Match[str]) -> str:
    return escaped[0].encode(errors="surrogateescape").decode("cp1252", errors="replace")


def _guess(data: bytes) -> str:
    tried = data.decode("utf-8", errors="replace")
    if len(re.findall("[^\x00-\x7f]", tried)) > 2 * tried.count("\ufffd"):
        return "utf-8"
    # Lone accents and currency signs are too little to go on; other scripts come in runs.
    if not re.search(rb"[\x80-\xff]{4}", data):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(data[:_SAMPLE]).best()
    return best.encoding if best else "cp1252"
