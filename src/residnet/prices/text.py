"""Turn a file's bytes into text."""

import codecs

from residnet.errors import DataError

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
        text = data.decode(guessed, errors="replace")
    text = text.replace("\ufeff", "").rstrip("\x00\x1a")
    if "\x00" in text:
        raise DataError("It is not a text file. Save it as CSV, Excel or Parquet.")
    return text.replace("\r\n", "\n").replace("\r", "\n"), guessed


def _marked_encoding(data: bytes) -> str | None:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    head = data[:200]
    if head[1::2].count(0) > len(head) / 3:
        return "utf-16-le"
    return "utf-16-be" if head[::2].count(0) > len(head) / 3 else None


def _guess(data: bytes) -> str:
    from charset_normalizer import from_bytes

    matches = from_bytes(data[:200_000])
    best = matches.best()
    # Tables hold too few letters to tell Western code pages apart, so the commonest wins a tie.
    if best is None or any("cp1252" in match.could_be_from_charset for match in matches):
        return "cp1252"
    return best.encoding
