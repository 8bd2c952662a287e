"""A file's cells as text, before anything is known about its layout."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from residnet.errors import DataError
from residnet.tables.limits import check_limits

Positions = Sequence[int] | np.ndarray


@dataclass(frozen=True)
class Grid:
    """Rows of trimmed text, with no blank row. They stay in Arrow: a Python string a cell is slow.

    Row ``r`` has ``widths[r]`` cells, ``step`` apart in ``fields`` from ``starts[r]``, and stands on
    ``lines[r]`` of the file. ``typed`` marks the fields that a workbook or Parquet file stored as numbers,
    whose decimal mark is always a point.
    """

    fields: pa.Array
    starts: np.ndarray
    widths: np.ndarray
    lines: np.ndarray
    typed: np.ndarray | None = None
    step: int = 1
    separator: str | None = None
    guessed_encoding: str | None = None
    turned: bool = False

    @classmethod
    def of(
        cls,
        fields: pa.Array,
        widths: np.ndarray,
        lines: np.ndarray,
        typed: np.ndarray | None = None,
        step: int = 1,
    ) -> Self:
        """From every row's fields, end to end."""
        if not len(fields) or fields[-1].as_py():
            # Every cell past the end of its row reads the last field, which must be empty.
            fields = pa.concat_arrays([fields, pa.array([""], fields.type)])
            typed = None if typed is None else np.append(typed, False)
        check_limits(columns=int(widths.max(initial=0)))
        grid = cls(fields, step * (np.cumsum(widths) - widths), widths, lines, typed, step)
        kept = filled(grid.text(np.arange(len(widths)), [0]))
        for width in np.unique(widths[~kept & (widths > 1)]):
            rows = np.flatnonzero(~kept & (widths == width))
            kept[rows] = filled(grid.text(rows, np.arange(width))).reshape(-1, width).any(axis=1)
        if not kept.any():
            raise DataError("It is empty. Export it again.")
        check_limits(cells=int(kept.sum()) * int(widths[kept].max()))
        return replace(grid, starts=grid.starts[kept], widths=widths[kept], lines=lines[kept])

    @property
    def height(self) -> int:
        return len(self.widths)

    @cached_property
    def width(self) -> int:
        return int(self.widths.max())

    @cached_property
    def cells(self) -> np.ndarray:
        """(rows, columns) of Python strings, for a small table."""
        return np.array(self.rows(range(self.height)), dtype=object)

    def tidy_rows(self) -> list[list[str]]:
        """``cells`` with each run of whitespace as one space."""
        return [[" ".join(cell.split()) for cell in row] for row in self.cells]

    def locate(self, rows: Positions, columns: Positions) -> np.ndarray:
        """Where these cells are in ``fields``, row by row."""
        down, across = np.asarray(rows, dtype=np.int64), np.asarray(columns, dtype=np.int64)
        places, widths = self.starts[down, None] + self.step * across, self.widths[down]
        if places.size and across.max() >= widths.min():
            places[across >= widths[:, None]] = len(self.fields) - 1
        return places.ravel()

    def text(self, rows: Positions, columns: Positions) -> pa.Array:
        return self.fields.take(self.locate(rows, columns))

    def rows(self, rows: Positions) -> list[list[str]]:
        cells = self.text(rows, np.arange(self.width)).to_pylist()
        return [cells[start : start + self.width] for start in range(0, len(cells), self.width)]

    def place(self, row: int) -> str:
        return f"{'Column' if self.turned else 'Line'} {self.lines[row]}"

    def select(self, columns: Positions) -> "Grid":
        return self._from(self.locate(np.arange(self.height), columns).reshape(self.height, -1), self.lines)

    def transposed(self, rows: Positions) -> "Grid":
        places = self.locate(rows, range(self.width)).reshape(-1, self.width).T
        return replace(self._from(places, np.arange(self.width) + 1), turned=True)

    def _from(self, places: np.ndarray, lines: np.ndarray) -> "Grid":
        typed = None if self.typed is None else self.typed[places.ravel()]
        grid = Grid.of(self.fields.take(places.ravel()), np.full(len(places), places.shape[1]), lines, typed)
        return replace(grid, separator=self.separator, guessed_encoding=self.guessed_encoding)


def filled(text: pa.Array) -> np.ndarray:
    return pc.binary_length(text).to_numpy() > 0


def matches(text: pa.Array, pattern: str) -> np.ndarray:
    """Which cells fit the whole pattern."""
    return pc.match_substring_regex(text, f"^(?:{pattern})$").to_numpy(zero_copy_only=False)


def encoded(text: pa.Array) -> tuple[np.ndarray, list[str]]:
    """Each cell's place among the distinct texts, and those texts in the order that they first appear."""
    coded = text.dictionary_encode()
    return coded.indices.to_numpy(), coded.dictionary.to_pylist()
