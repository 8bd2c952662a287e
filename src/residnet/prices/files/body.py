"""Find the dated rows of a grid, and their headings, among titles, notes and footers."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from residnet.errors import DataError
from residnet.prices.files.dates import looks_like_date
from residnet.prices.files.grid import Grid, cell_text
from residnet.prices.files.names import is_date_label, is_field, squash, ticker_label_rank
from residnet.prices.files.numbers import is_missing, looks_like_number

ROWS_SEARCHED, COLUMNS_SEARCHED = 200, 30


@dataclass(frozen=True)
class Body:
    """The columns other than the date: one or two rows of ``headings``, and ``cells`` below them."""

    headings: list[list[str]]
    dates: list[str]
    cells: np.ndarray
    lines: np.ndarray
    warnings: list[str]


def find_body(grid: Grid) -> Body:
    column, serials = _date_column(grid)
    texts = [cell_text(cell) for cell in grid.cells[:, column]]
    verdicts = {text: looks_like_date(text, serials) for text in set(texts)}
    dated = np.array([verdicts[text] for text in texts])
    others = np.delete(grid.cells, column, axis=1)

    rows = np.flatnonzero(dated)
    # A title may hold a date too, but the table starts below its "Date" heading.
    labelled = [row for row, text in enumerate(texts[: min(ROWS_SEARCHED, rows[-1])]) if is_date_label(text)]
    filled = [row for row in rows[:ROWS_SEARCHED] if any(map(looks_like_number, others[row]))]
    start = next((row for row in labelled if not any(r < row and dated[r + 1] for r in filled)), -1)
    rows = rows[rows > start] if labelled else rows[rows >= (filled or [0])[0]]
    above = [row for row in range(rows[0]) if not dated[row]]
    headings = _headings([(texts[row], [cell_text(cell) for cell in others[row]]) for row in above])

    for row in np.flatnonzero(~dated):
        if row > rows[0] and _is_broken_row(texts[row], others[row], headings, inside=row < rows[-1]):
            raise DataError(
                f"Line {grid.lines[row]}: {texts[row][:40]!r} is not a date. Correct that line, or put "
                "a second table in a file of its own."
            )
    warnings = []
    widths = grid.widths[rows]
    if len(rows) > 2 and widths[-1] < widths[:-1].min():
        warnings.append(
            f"Line {grid.lines[rows[-1]]} has fewer fields than the rest; the file may be cut off."
        )
    heading_width = max((grid.widths[row] for row in above[-3:]), default=widths.max())
    for row in rows[widths > heading_width]:
        if any(cell != "" for cell in grid.cells[row, heading_width:]):
            raise DataError(
                f"Line {grid.lines[row]} has more fields than the header. Quote numbers that contain "
                "the separator, or add the missing heading."
            )
    return Body(headings, [texts[row] for row in rows], others[rows], grid.lines[rows], warnings)


def _date_column(grid: Grid) -> tuple[int, bool]:
    """The column with most dates, a labelled one first, and whether its label admits day numbers."""
    candidates = []
    for column, cells in enumerate(grid.cells[:ROWS_SEARCHED].T):
        texts = [cell_text(cell) for cell in cells]
        labelled = any(is_date_label(text) for text in texts[:30])
        if labelled or column < COLUMNS_SEARCHED or column == grid.cells.shape[1] - 1:
            written = sum(looks_like_date(text) for text in texts)
            serials = labelled and not written
            count = sum(looks_like_date(text, True) for text in texts) if serials else written
            candidates.append((count > 0 and labelled, count, not serials, -column, serials))
    most = max(candidate[1] for candidate in candidates)
    if not most:
        raise DataError("No column of dates was found. Give each row a date such as 2024-01-31.")
    # A stray labelled column, such as the ticker DAY with five-digit prices, loses to written dates.
    best = max((c for c in candidates if c[1] >= most / 2), key=lambda c: (c[2], c[0], c[1], c[3]))
    return -best[3], best[4]


def _headings(above: list[tuple[str, list[str]]]) -> list[list[str]]:
    """[names] or [fields, tickers], from (date cell, other cells) of the rows above the data."""
    rows = [(label, cells) for label, cells in above if any(cells)]
    if not rows:
        return []
    for (upper_label, upper), (lower_label, lower) in list(pairwise(rows))[:-3:-1]:
        if not (_is_heading_label(upper_label) and _is_heading_label(lower_label)):
            continue
        shares = [np.mean([is_field(cell) for cell in row if cell]) for row in (upper, lower)]
        # Spreadsheets merge the upper row's repeats into one cell.
        merged = list(
            np.array(upper)[np.maximum.accumulate([i * bool(cell) for i, cell in enumerate(upper)])]
        )
        if max(shares) > 0.5 and (shares[0] != shares[1] or squash(lower_label) == "ticker"):
            return [merged, lower] if shares[0] >= shares[1] else [lower, merged]
    # A row of units or notes may stand between the "Date" heading and the data.
    return [next((cells for label, cells in reversed(rows) if is_date_label(label)), rows[-1][1])]


def _is_heading_label(label: str) -> bool:
    plain = squash(label) in ("", "price", "attributes", "field")
    return plain or is_date_label(label) or ticker_label_rank(label) is not None


def _is_broken_row(text: str, cells: np.ndarray, headings: list[list[str]], inside: bool) -> bool:
    """Tell a row that would be lost or misread from a note, a total or a repeated header."""
    words = [cell_text(cell) for cell in cells]
    if words in headings or all(is_missing(cell) for cell in cells):
        return False
    if inside and is_date_label(text):
        return not headings or any(
            word and word not in above for word, *above in zip(words, *headings, strict=True)
        )
    return any(map(looks_like_number, cells)) and (inside or text[:1].isdigit())
