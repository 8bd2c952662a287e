"""Read config.yaml with every value as text, so that the tickers ON, NO and 0700 survive."""

import re
from pathlib import Path
from typing import Any

import yaml

from residnet.errors import ConfigError, DataError
from residnet.tables.text import decode

MOST_BYTES = 2**20
MOST_VALUES = 100_000
_EMPTY = ("", "~", "null", "Null", "NULL")


def read_config_file(path: Path) -> dict[str, Any]:
    """Top-level keys come back in lower case with underscores, and an empty value as None."""
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
        if len(data) > MOST_BYTES:
            raise DataError("It is over 1 MiB, too large for a config. Check the path.")
        documents = [
            _plain(node, [MOST_VALUES]) for node in yaml.compose_all(_tidy(decode(data)[0]), yaml.BaseLoader)
        ]
        documents = [document for document in documents if document]
        if len(documents) > 1 or not all(isinstance(document, dict) for document in documents):
            raise DataError("It must be one list of `key: value` lines. `residnet init` writes an example.")
        return _settings(documents[0]) if documents else {}
    except OSError as error:
        raise ConfigError(
            f"Cannot read {path} ({error.strerror}). Check the path, or run `residnet init`."
        ) from None
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        where = f", line {mark.line + 1}" if mark else ""
        raise ConfigError(
            f"{path}{where} is not valid YAML ({getattr(error, 'problem', error)}). Check its indentation "
            "and brackets, and quote values that start with a symbol."
        ) from None
    except DataError as error:
        raise ConfigError(f"{path}: {error}") from None


def _tidy(text: str) -> str:
    """Undo what editors and word processors do to YAML: tabs, hard spaces and curly quotes."""
    text = text.replace("\xa0", " ").replace("\t", "  ").translate(str.maketrans("“”", '""'))
    return re.sub(r"(?<!\w)‘([^’\n]*)’", r"'\1'", text)


def _plain(node: yaml.Node, budget: list[int]) -> Any:
    # Aliases can make a small file expand without end.
    budget[0] -= 1
    if budget[0] < 0:
        raise DataError("It expands to too many values. Remove its YAML aliases.")
    if isinstance(node, yaml.ScalarNode):
        return node.value.strip()
    if isinstance(node, yaml.SequenceNode):
        return [_plain(item, budget) for item in node.value]
    mapping = {}
    for key_node, value in node.value:
        key = str(_plain(key_node, budget))
        if key in mapping:
            raise DataError(f"Line {key_node.start_mark.line + 1} sets {key!r} a second time. Keep one.")
        mapping[key] = _plain(value, budget)
    return mapping


def _settings(mapping: dict[str, Any]) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    for written, value in mapping.items():
        key = re.sub(r"[-\s]", "_", written.lower())
        if key in settings:
            raise DataError(f"It sets {key!r} twice. Keep one.")
        if key == "prices" and isinstance(value, list):
            value = [_settings(entry) if isinstance(entry, dict) else entry for entry in value]
        settings[key] = None if value in _EMPTY else value
    return settings
