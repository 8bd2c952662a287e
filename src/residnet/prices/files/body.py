"""Find a table's dated rows, and the rows above them, among titles, notes, footers and other tables."""

import re
from dataclasses import dataclass, field

import numpy as np

from residnet.errors import DataError
from residnet.prices.files.date_columns import ROWS_SEARCHED, DateColumn, is_dated
from residnet.prices.files.names import is_date_label
from residnet.tables.grid import Grid, filled
from residnet.tables.numbers import is_missing, looks_like_number

# By convention: French's copyright closes his files, and yfinance writes the most header rows.
_FOOTER_ROWS, _HEADING_ROWS = 5, 3


@dataclass(frozen=True)
class TextRow:
    """A row with no date. ``label`` stands in the date column, where ``cells`` is left empty."""

    row: int
    label: str
    cells: list[str]

    @property
    def text(self) -> str:
        return " ".join(cell for cell in (self.label, *self.cells) if cell)


@dataclass
class Body:
    """``above`` holds the titles and the headings. ``notes`` is the file's own text, and ``skipped`` the
    undated rows among or below the data.
    """

    above: list[TextRow]
    rows: np.ndarray
    tables: int = 1
    notes: str = ""
    skipped: list[TextRow] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def find_body(grid: Grid, date: DateColumn, wanted: int | None) -> Body:
    """``wanted`` counts from 1 the tables that stand one below the other."""
    dated = is_dated(date.text(grid, np.arange(grid.height)), date.style)
    first = _first_row(grid, date, dated)
    above = _text_rows(grid, date, np.flatnonzero(~dated[:first]))
    tables = _tables(grid, date, dated, first, above)
    if wanted and wanted > len(tables):
        raise DataError(f"It holds {len(tables)} table(s), so `table` cannot be {wanted}. Correct it.")

    start, heading = tables[(wanted or 1) - 1]
    end = next((rows[0].row for begin, rows in tables if begin > start), grid.height)
    rows = start + np.flatnonzero(dated[start:end])
    if not len(rows):
        raise DataError(f"Table {wanted} has no dates of days or months. Choose another `table`.")
    body = Body(heading, rows, len(tables))
    others = _text_rows(grid, date, start + np.flatnonzero(~dated[start:end]))
    _refuse_lost_rows(grid, body, others)
    body.skipped = others
    body.notes = " ".join(row.text for row in (*above, *others[-_FOOTER_ROWS:]))
    if len(tables) > 1 and not wanted:
        title = f" ({_title(heading)})" if _title(heading) else ""
        body.warnings.append(
            f"It holds {len(tables)} tables, and the first{title} is read. `table` picks another."
        )
    if len(heading) > 1 and _lost_its_date(heading[-1]):
        body.warnings.append(f"{grid.place(heading[-1].row)} has numbers but no date, and is left out.")
    widths = grid.widths[rows]
    if len(rows) > 2 and widths[-1] < widths[:-1].min():
        body.warnings.append(
            f"{grid.place(rows[-1])} has fewer fields than the rest; the file may be cut off."
        )
    return body


def _text_rows(grid: Grid, date: DateColumn, rows: np.ndarray) -> list[TextRow]:
    found = []
    for row, written in zip(rows.tolist(), grid.rows(rows), strict=True):
        # What pandas saves for a heading that was empty.
        cells = ["" if cell.startswith("Unnamed: ") else cell for cell in written]
        found.append(TextRow(row, cells[date.position], cells))
        for column in date.columns:
            cells[column] = ""
    return found


def _has_number(row: TextRow) -> bool:
    return any(map(looks_like_number, filter(None, row.cells)))


def _lost_its_date(row: TextRow) -> bool:
    """A first row of data whose date is damaged would pass for a header row."""
    fractions = [cell for cell in row.cells if looks_like_number(cell) and not cell.isdigit()]
    return bool(fractions) and (is_missing(row.label) or any(map(str.isdigit, row.label)))


def _first_row(grid: Grid, date: DateColumn, dated: np.ndarray) -> int:
    """A title may hold a date too, but the table starts below its "Date" heading, or at its first number."""
    rows = np.flatnonzero(dated)

    def has_number(row: int) -> bool:
        return _has_number(_text_rows(grid, date, np.array([row]))[0])

    undated = np.flatnonzero(~dated[: min(ROWS_SEARCHED, rows[-1])])
    for row, label in zip(undated, date.text(grid, undated).to_pylist(), strict=True):
        if is_date_label(label):
            if any(dated[earlier + 1] and has_number(earlier) for earlier in rows[rows < row]):
                return int(rows[0])
            return int(rows[rows > row][0])
    return int(next((row for row in rows[:ROWS_SEARCHED] if has_number(row)), rows[0]))


def _title(rows: list[TextRow]) -> str:
    """The line of text just above the headings."""
    return next((row.text for row in reversed(rows) if sum(map(bool, (row.label, *row.cells))) == 1), "")


def _tables(
    grid: Grid, date: DateColumn, dated: np.ndarray, first: int, above: list[TextRow]
) -> list[tuple[int, list[TextRow]]]:
    """Each table's first row, and the rows above it. A page break that repeats the headings starts none."""
    tables = [(first, above)]
    run: list[TextRow] = []
    for row in _text_rows(grid, date, first + np.flatnonzero(~dated[first:])):
        known = [earlier.cells for earlier in tables[-1][1] if any(earlier.cells)]
        if row.cells not in known and _has_number(row):
            run = []
            continue
        if run and run[-1].row != row.row - 1:
            run = []
        run.append(row)
        below = _text_rows(grid, date, np.arange(row.row + 1, min(row.row + 2, grid.height)))
        if not below or not _has_number(below[0]) or below[0].cells in known:
            continue
        headings = [r for r in run if any(not is_missing(cell) for cell in r.cells)]
        title, earlier_title = (re.sub(r"\d", "", _title(rows)) for rows in (run, tables[-1][1]))
        if not headings or not above:
            continue
        ended = not dated[row.row :].any()
        if all(heading.cells in known for heading in headings):
            if title not in ("", earlier_title) and _starts_again(grid, date, dated, tables[-1][0], below[0]):
                tables.append((row.row + 1, run.copy()))
        elif title and (is_date_label(label := headings[-1].label) or label == above[-1].label or ended):
            tables.append((row.row + 1, run.copy()))
    return tables


def _starts_again(grid: Grid, date: DateColumn, dated: np.ndarray, start: int, row: TextRow) -> bool:
    """Whether this row has no date, or the date and the words of an earlier row with other numbers."""
    if not dated[row.row]:
        return True
    labels = np.array(date.text(grid, range(start, row.row)).to_pylist())
    words = [(c, cell) for c, cell in enumerate(row.cells) if cell and not looks_like_number(cell)]
    return any(
        earlier.cells != row.cells and all(earlier.cells[c] == cell for c, cell in words)
        for earlier in _text_rows(grid, date, start + np.flatnonzero(labels == row.label))
    )


def _is_header(row: TextRow, body: Body) -> bool:
    """Whether it fills the columns as the headings do, under the same empty corner."""
    last = body.above[-1] if body.above else None
    return bool(last and not last.label and list(map(bool, last.cells)) == list(map(bool, row.cells)))


def _refuse_lost_rows(grid: Grid, body: Body, others: list[TextRow]) -> None:
    """Tell a row that would be lost or misread from a note, a total or a repeated header."""
    headings = [row.cells for row in body.above]
    for row in others:
        inside = row.row < body.rows[-1]
        if row.cells in headings or all(is_missing(cell) for cell in row.cells):
            continue
        if inside and (is_date_label(row.label) or (not row.label and _is_header(row, body))):
            broken = any(
                cell and cell not in above for cell, *above in zip(row.cells, *headings, strict=True)
            )
        else:
            broken = _has_number(row) and (inside or row.label[:1].isdigit())
        if broken:
            raise DataError(
                f"{grid.place(row.row)}: {row.label[:40]!r} is not a date. Correct that line, or put "
                "a second table in a file of its own."
            )
    widths = grid.widths[body.rows]
    if grid.separator == " ":
        # Spaces cannot show which field is empty, nor which two words are one heading.
        rows = np.append([row.row for row in body.above[-1:] if any(row.cells)], body.rows).astype(int)
        for row in rows[grid.widths[rows] != (usual := np.bincount(widths).argmax())][:1]:
            raise DataError(
                f"{grid.place(row)} has {grid.widths[row]} fields and most have {usual}. Only spaces part "
                "them, and they are not lined up at a fixed width. Save the file as CSV."
            )
    heading_width = max((grid.widths[row.row] for row in body.above[-_HEADING_ROWS:]), default=widths.max())
    long_rows, beyond = body.rows[widths > heading_width], range(heading_width, grid.width)
    for cell in np.flatnonzero(filled(grid.text(long_rows, beyond)))[:1]:
        raise DataError(
            f"{grid.place(long_rows[cell // len(beyond)])} has more fields than the header. Quote numbers "
            "that contain the separator, or add the missing heading."
        )
