"""network.graphml: valid against the GraphML schema, and written without building a graph."""

import re
from functools import cache
from html import escape
from pathlib import Path
from typing import Any
from xml.parsers import expat

import pandas as pd
import pyarrow.compute as pc

from residnet.fit.result import Fit
from residnet.network.stock_table import stock_summary
from residnet.network.views import EDGE_COLUMNS, links_in
from residnet.storage import as_text, in_blocks, write_rows

MOST_EDGES = 250_000
_TYPES = {"b": "boolean", "i": "long", "u": "long", "f": "double"}
_OPENING = """<?xml version="1.0" encoding="utf-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
 xsi:schemaLocation="http://graphml.graphdrawing.org/xmlns http://graphml.graphdrawing.org/xmlns/1.0/graphml.xsd">
"""
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# An underscore is escaped only where it would read as the start of an escape.
_MAYBE_NOT_IN_TOKEN = re.compile(r"[^\w.:-]|_(?=x[0-9A-F]{4})", re.ASCII)


def write_graphml(fit: Fit, path: Path) -> None:
    """Every stock with its ticker as ``label``, and the strongest significant pairs."""
    nodes = stock_summary(fit).assign(label=fit.stocks)
    links = links_in(fit, "residual", MOST_EDGES)
    edges = links[list(EDGE_COLUMNS)].assign(weight=links["value"].abs())
    # A key's id is unique in the whole file, and stocks and pairs both have an `n`.
    node_keys = {name: _token(f"node:{name}" if name in edges else name) for name in nodes}
    edge_keys = {name: _token(name) for name in edges}
    keys = [
        f'<key id="{key}" for="{owner}" attr.name="{_token(name)}" '
        f'attr.type="{_TYPES.get(table[name].dtype.kind, "string")}"/>\n'
        for owner, table, ids in (("node", nodes, node_keys), ("edge", edges, edge_keys))
        for name, key in ids.items()
    ]

    def node(rows: pd.DataFrame) -> list[Any]:
        return ['<node id="', as_text(rows["label"], _token), '">', *_data(rows, node_keys), "</node>\n"]

    def edge(rows: pd.DataFrame) -> list[Any]:
        a, b = (as_text(rows[end], _token) for end in "ab")
        return ['<edge source="', a, '" target="', b, '">', *_data(rows, edge_keys), "</edge>\n"]

    with path.open("wb") as file:
        file.write("".join([_OPENING, *keys, '<graph edgedefault="undirected">\n']).encode())
        write_rows(file, in_blocks(nodes), node)
        write_rows(file, in_blocks(edges.assign(a=links["a"], b=links["b"])), edge)
        file.write(b"</graph>\n</graphml>\n")


def _data(rows: pd.DataFrame, keys: dict[str, str]) -> list[Any]:
    """An element for each value that is known."""
    elements = []
    for name, key in keys.items():
        values = as_text(rows[name], str.lower if rows[name].dtype.kind == "b" else _content)
        parts, known = [f'<data key="{key}">', values, "</data>"], pc.not_equal(values, "")
        elements += parts if known.false_count == 0 else [pc.if_else(known, part, "") for part in parts]
    return elements


def _content(text: str) -> str:
    return escape(_NOT_IN_XML.sub("\ufffd", text), quote=False).replace("\r", "&#13;")


@cache
def _token(name: str) -> str:
    """An XML name token, a different one for each name: BRK-B stays, and ^VIX is _x005E_VIX."""
    return _MAYBE_NOT_IN_TOKEN.sub(lambda match: _in_token(match[0]), name)


def _in_token(character: str) -> str:
    if not character.isascii():
        try:
            expat.ParserCreate().Parse(f"<a{character}/>", True)
            return character
        except (expat.ExpatError, UnicodeError):
            pass
    return f"_x{ord(character):04X}_"
