"""Describe how price files are read: each column, each series, and the config that pins it."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd
import yaml

from residnet.config.files import FileSettings
from residnet.errors import DataError, listing
from residnet.prices.files.account import Account, Use
from residnet.prices.files.options import ReadingOptions
from residnet.prices.files.read import (
    FilePrices,
    each_file,
    read_files,
    unadjusted_warnings,
    undeclared_returns,
)
from residnet.prices.spacing import spacing_of

MOST_LISTED = 20


def describe(settings: FileSettings, everything: bool) -> tuple[str, list[str]]:
    """The description, and the errors. A file that is refused does not hide the others."""
    files = list(each_file(settings.price_files()))
    readings, errors = [], []
    try:
        readings.append(read_files(files, settings.rename, settings.kind))
    except DataError as together:
        for file in files if len(files) > 1 else ():
            try:
                readings.append(read_files([file], settings.rename, settings.kind))
            except DataError as alone:
                errors.append(str(alone))
        errors = errors or [str(together)]
    sections = ["\n".join(_file(read, account, everything)) for read in readings for account in read.accounts]
    if readings:
        entries = [_entry(account) for read in readings for account in read.accounts]
        sections.append("\n".join(["To pin this reading, put in config.yaml:", "prices:", *entries]))
    return "\n\n".join(sections), errors


def _file(read: FilePrices, account: Account, everything: bool) -> Iterator[str]:
    yield f"{shown(str(account.path), 200)}\n  Layout: {account.layout}"
    yield from (f"  {shown(note, 500)}" for note in account.notes)
    yield ""
    yield from aligned([("column", "heading", "read as"), *_columns(account.uses, everything)])
    yield ""
    names = list(dict.fromkeys(str(found.name) for found in account.series))
    listed = names if everything else names[:MOST_LISTED]
    advice = undeclared_returns(account)
    kind = account.kind or ("undeclared" if advice else "price")
    heading = ("series", "kind", "values", "from", "to", "spacing", "last")
    yield from aligned([heading, *(_series(read, account, name, kind) for name in listed)])
    if len(listed) < len(names):
        yield f"  and {len(names) - len(listed):,} more of {len(names):,} series; --all lists them"

    unadjusted = {name: file for name, file in read.unadjusted.items() if name in names}
    shared = read.shared_tickers if any(found.security for found in account.series) else []
    breaks = read.breaks if account is read.accounts[-1] else []
    warnings = [*account.warnings, *shared, *breaks, advice, *unadjusted_warnings(unadjusted)]
    yield from (f"\n  Warning: {shown(warning, 2000)}" for warning in warnings if warning)


def _columns(uses: list[Use], everything: bool) -> Iterator[tuple[str, ...]]:
    """Many neighbours with the same fate share a line."""
    for (used, reason), group in groupby(uses, lambda use: (use.used, use.reason)):
        alike, fate = list(group), reason if used else f"ignored: {reason}"
        if everything or len(alike) <= 6:
            yield from ((str(use.position), shown(use.heading), shown(fate, 200)) for use in alike)
        else:
            headings = listing((shown(use.heading, 14) for use in alike), 2)
            yield f"{alike[0].position}-{alike[-1].position}", headings, shown(fate, 200)


def _series(read: FilePrices, account: Account, name: str, kind: str) -> tuple[str, ...]:
    """This file's part of it."""
    days = np.concatenate(
        [found.days[~np.isnan(found.values)] for found in account.series if found.name == name]
    )
    dates = pd.DatetimeIndex(np.unique(days))
    if dates.empty:
        return shown(name), kind, "0", "", "", "", ""
    first, last = dates[0], dates[-1]
    spacing = spacing_of(dates).frequency if len(dates) > 1 else ""
    value = f"{read.prices.at[last, name]:.7g}"
    return shown(name), kind, f"{len(dates):,}", str(first.date()), str(last.date()), spacing, value


def _entry(account: Account) -> str:
    keys = ["ticker", *ReadingOptions.model_fields]
    pins: dict[str, Any] = {"path": str(account.path)} | {
        k: account.pins[k] for k in keys if k in account.pins
    }
    lines = yaml.safe_dump([pins], sort_keys=False, allow_unicode=True, width=1000).splitlines()
    return "\n".join(f"  {line}" for line in lines)


def shown(text: str, most: int = 32) -> str:
    """Nothing in a file may steer the terminal."""
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    return text if len(text) <= most else text[: most - 3] + "..."


def aligned(rows: Sequence[tuple[str, ...]]) -> Iterator[str]:
    from rich.cells import cell_len

    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (cell + " " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True))
        yield f"  {'  '.join(cells)}".rstrip()
