"""A file's cells as text, before anything is known about its layout."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from residnet.arrays import Floats
from residnet.errors import DataError
from residnet.tables.limits import check_limits

Positions = Sequence[int] | np.ndarray


@dataclass(frozen=True)
class Grid:
    """Rows of trimmed text, with no blank row. They stay in Arrow: a Python string a cell is slow.

    Row ``r`` has ``widths[r]`` cells, ``step`` apart in ``fields`` from ``starts[r]``, and stands on
    ``lines[r]`` of the file. What a workbook or Parquet file stored as a number is in ``numbers``, at the
    same place as its empty field. It becomes text only if `text` is asked for it.
    """

    fields: pa.Array
    starts: np.ndarray
    widths: np.ndarray
    lines: np.ndarray
    numbers: Floats | None = None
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
        numbers: Floats | None = None,
        step: int = 1,
        starts: np.ndarray | None = None,
    ) -> Self:
        """From every row's fields: end to end, unless ``starts`` says otherwise."""
        if not len(fields) or fields[-1].as_py() or (numbers is not None and not np.isnan(numbers[-1])):
            # Every cell past the end of its row reads the last field, which must be empty.
            fields = pa.concat_arrays([fields, pa.array([""], fields.type)])
            numbers = None if numbers is None else np.append(numbers, np.nan)
        check_limits(columns=int(widths.max(initial=0)))
        starts = step * (np.cumsum(widths) - widths) if starts is None else starts
        grid = cls(fields, starts, widths, lines, numbers, step)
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
        places = self.locate(rows, columns)
        text = self.fields.take(places)
        if self.numbers is None or np.isnan(values := self.numbers[places]).all():
            return text
        return pc.coalesce(_spelt(values, text.type), text)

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
        numbers = None if self.numbers is None else self.numbers[places.ravel()]
        grid = Grid.of(
            self.fields.take(places.ravel()), np.full(len(places), places.shape[1]), lines, numbers
        )
        return replace(grid, separator=self.separator, guessed_encoding=self.guessed_encoding)


def _spelt(values: Floats, kind: pa.DataType) -> pa.Array:
    """The shortest text that reads back as the same number, or null. Codes and Unix times get no exponent."""
    whole = (np.abs(values) < 2.0**63) & (values == np.round(values))
    integers = pa.array(np.where(whole, values, 0).astype(np.int64), mask=~whole)
    return pc.coalesce(integers.cast(kind), pa.array(values, mask=whole | np.isnan(values)).cast(kind))


def filled(text: pa.Array) -> np.ndarray:
    return pc.binary_length(text).to_numpy() > 0


def matches(text: pa.Array, pattern: str) -> np.ndarray:
    """Which cells fit the whole pattern."""
    return pc.match_substring_regex(text, f"^(?:{pattern})$").to_numpy(zero_copy_only=False)


def encoded(text: pa.Array) -> tuple[np.ndarray, list[str]]:
    """Each cell's place among the distinct texts, and those texts in the order that they first appear."""
    coded = text.dictionary_encode()
    return coded.indices.to_numpy(), coded.dictionary.to_pylist()
