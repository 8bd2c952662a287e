"""Tables in which each ticker has several columns: under two header rows, or as AAPL.Open and AAPL.Close."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress

from residnet.errors import DataError, listing
from residnet.prices.files import evidence, names
from residnet.prices.files.bars import are_bars
from residnet.prices.files.close import Close, find_close
from residnet.prices.files.headings import Headings
from residnet.prices.files.plan import Plan
from residnet.prices.files.table import Table
from residnet.prices.files.thresholds import MOST_COLUMNS

GROUPS_WEIGHED = 3  # the fewest that give a majority
_LONGEST_NAME_WORDS = 3  # a judgement: before "Close", more words are a description
# Each ticker's columns, with their fields.
Groups = dict[str, dict[int, str]]


def _grouped(parts: dict[int, tuple[str, str]]) -> Groups:
    groups: Groups = {}
    for column, (ticker, field) in parts.items():
        groups.setdefault(ticker, {})[column] = field
    return groups


def _are_bars(table: Table, groups: Groups) -> bool:
    weighed = [group for group in groups.values() if 1 < len(group) <= MOST_COLUMNS][:GROUPS_WEIGHED]
    votes = [are_bars(list(group.values()), table.recent(list(group))).bars for group in weighed]
    return 2 * votes.count(True) > len(votes)


def _has_field(groups: Groups, wanted: str) -> bool:
    return any(
        names.squash(field) == names.squash(wanted) for group in groups.values() for field in group.values()
    )


def from_two_rows(table: Table, lower: Headings, upper: Headings, wanted: str | None) -> Groups:
    """One row has the tickers and the other the fields, in either order."""
    columns = [c for c in table.holding("numbers", "figures", "empty") if lower.labels[c] and upper.labels[c]]
    readings = [
        (tickers, fields, _grouped({c: (tickers.labels[c], fields.labels[c]) for c in columns}))
        for tickers, fields in ((lower, upper), (upper, lower))
    ]

    def field_share(row: Headings) -> float:
        return sum(names.is_field(row.labels[c]) for c in columns) / len(columns)

    tests: tuple[Callable[[Headings, Headings, Groups], bool], ...] = (
        lambda tickers, fields, groups: wanted is not None and _has_field(groups, wanted),
        lambda tickers, fields, groups: tickers.row is not None and names.names_tickers(tickers.row.label),
        lambda tickers, fields, groups: field_share(fields) > max(field_share(tickers), 0.5),
        lambda tickers, fields, groups: _are_bars(table, groups),
        lambda tickers, fields, groups: field_share(fields) > field_share(tickers),
    )
    for test in tests:
        if len(passed := [reading[2] for reading in readings if test(*reading)]) == 1:
            return passed[0]
    above, below = (listing(dict.fromkeys(row.labels[c] for c in columns), 4) for row in (upper, lower))
    raise DataError(
        f"It takes two header rows to tell the columns apart ({above} over {below}). Either one row holds "
        "fields: name the price's with `column`. Or every column is a series: set `layout: wide`."
    )


def from_joined_headings(table: Table, labels: dict[int, str], wanted: str | None) -> Groups:
    """The tickers whose headings each join the ticker to a field. Other columns are left out."""
    closes = [label for label in labels.values() if names.is_close(label)]
    # Close (AAPL) and Close (MSFT) join a ticker to the field. Close (USD) alone does not.
    if closes and (len(closes) < 2 or not all(label.endswith(")") for label in closes)):
        return {}
    for groups in _regular_cuts(labels):
        if _has_field(groups, wanted) if wanted else _are_bars(table, groups):
            return groups
    known = _grouped({c: parts for c, label in labels.items() if (parts := names.split_field(label))})
    if wanted:
        return known if _has_field(known, wanted) else {}
    alike: dict[tuple[str, ...], Groups] = {}
    for ticker, group in known.items():
        if (
            len(group) > 1
            and ticker not in labels.values()
            and any(names.close_rank(field) is not None for field in group.values())
        ):
            alike.setdefault(tuple(group.values()), {})[ticker] = group
    return {t: group for groups in alike.values() if _are_bars(table, groups) for t, group in groups.items()}


def _regular_cuts(labels: dict[int, str]) -> Iterator[Groups]:
    """The ways to cut every heading so that all tickers have the same fields, in any language."""
    cuts = {}
    for column, label in labels.items():
        if not (found := names.cuts(label)):
            return
        cuts[column] = found
    # Where to cut, and whether the ticker then comes first.
    for place, side in ((0, 1), (-1, -1), (-1, 1), (0, -1), (1, 1), (-2, -1)):
        if all(-len(found) <= place < len(found) for found in cuts.values()):
            parts = {c: found[place] if side > 0 else found[place][::-1] for c, found in cuts.items()}
            groups = _grouped(parts)
            fields = {frozenset(group.values()) for group in groups.values()}
            named = len(groups) > 1 or names.looks_like_ticker(next(iter(groups)))
            if (
                len(fields) == 1
                and len(groups) < len(labels)
                and named
                and not all(map(names.is_field, groups))
            ):
                yield groups


def take_closes(table: Table, groups: Groups, wanted: str | None, plan: Plan) -> None:
    """Tickers with the same fields get the same one."""
    if wanted is not None and not _has_field(groups, wanted):
        raise names.no_such_column(
            wanted, (field for group in groups.values() for field in group.values()), "column"
        )
    alike: dict[tuple[str, ...], list[list[int]]] = {}
    held: dict[str, list[int]] = {}
    for ticker, group in groups.items():
        held[ticker] = [column for column in group if table.contents[column] != "empty"]
        alike.setdefault(tuple(group[column] for column in held[ticker]), []).append(held[ticker])
    closes = {
        labels: _shared_close(table, list(labels), members, wanted) for labels, members in alike.items()
    }
    chosen = set()
    for ticker, group in groups.items():
        if close := closes[tuple(group[column] for column in held[ticker])]:
            plan.take_close(held[ticker], close, ticker)
            chosen.add(group[held[ticker][close.index]])
        elif held[ticker]:
            only = listing(group[column] for column in held[ticker])
            plan.warn(f"{ticker} has no closing price, only {only}, and is left out.")
    if not chosen:
        # This raises the error that names the fields.
        first = next(iter(groups.values()))
        find_close(list(first.values()), table.recent(list(first)))
    if len(chosen) == 1:
        plan.pins["column"] = chosen.pop()


def _shared_close(
    table: Table, labels: list[str], members: list[list[int]], wanted: str | None
) -> Close | None:
    if wanted is not None:
        named = [i for i, label in enumerate(labels) if names.squash(label) == names.squash(wanted)]
        return Close(named[0], "by the `column` setting", False) if named else None
    if len(labels) == 1 and not names.is_field(labels[0]):
        return (
            None if evidence.is_volume(table.recent(members[0])[:, 0]) else Close(0, "the only column", False)
        )
    found = []
    for columns in members[: 2 * GROUPS_WEIGHED] if labels else ():
        with suppress(DataError):
            found.append(find_close(labels, table.history(columns)))
        if len(found) == GROUPS_WEIGHED:
            break
    # One ticker's dividends are enough to show which field is the adjusted close.
    votes = Counter(close.index for close in found)
    return max(found, key=lambda close: (not close.unadjusted, votes[close.index]), default=None)


def plain_names(labels: dict[int, str]) -> dict[int, tuple[str, bool]]:
    """(name, whether it is a plain close) for columns that are each a series.

    AAPL.Adjusted and Close_AAPL lose their field. "Gold Price" and "US Value" are names, and stay whole.
    """
    parts = {column: names.split_field(label) for column, label in labels.items()}
    shared = all(parts.values()) and len({names.squash(part[1]) for part in parts.values() if part}) == 1
    coded_closes = sum(names.looks_like_ticker(p[0]) and names.is_close(p[1]) for p in parts.values() if p)
    found = {}
    for column, label in labels.items():
        found[column] = (label, False)
        if part := parts[column]:
            ticker, field = part
            coded, joined = names.looks_like_ticker(ticker), " " not in label.replace(field, "")
            if names.is_close(field):
                cut = (
                    (shared and ticker.count(" ") < _LONGEST_NAME_WORDS)
                    or joined
                    or (coded and coded_closes > 1)
                )
            elif names.close_rank(field) == names.VALUE:
                cut = shared and coded and joined and field.islower()
            else:
                cut = shared and names.close_rank(field) == names.PRICE and (coded or joined)
            if cut:
                found[column] = (ticker, names.close_rank(field) == names.CLOSE)
    counts = Counter(name.casefold() for name, _ in found.values())
    return {
        c: named if counts[named[0].casefold()] == 1 else (labels[c], False) for c, named in found.items()
    }
