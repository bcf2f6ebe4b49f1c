"""Matrices between groups, kept as their non-zero entries."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from surto.arrays import Flags, Floats, Ints


@dataclass(frozen=True, eq=False)
class Matrix:
    """Entry k acts from the group `columns[k]` on the group `rows[k]`. Entries are in order of row, then column.

    SciPy's sparse arrays would do, but importing them takes longer than most runs.
    """

    size: int
    rows: Ints
    columns: Ints
    values: Floats

    @classmethod
    def of(cls, size: int, rows: ArrayLike, columns: ArrayLike, values: ArrayLike) -> Self:
        """From entries in any order, each given once."""
        cells = np.asarray(rows, dtype=np.int64) * size + np.asarray(columns, dtype=np.int64)
        numbers = np.asarray(values, dtype=float)
        order = np.argsort(cells)
        order = order[numbers[order] != 0]
        return cls(size, cells[order] // size, cells[order] % size, numbers[order])

    @classmethod
    def from_dense(cls, dense: Floats) -> Self:
        rows, columns = np.nonzero(dense)
        return cls.of(len(dense), rows, columns, dense[rows, columns])

    @classmethod
    def diagonal(cls, values: Floats) -> Self:
        return cls.of(len(values), np.arange(len(values)), np.arange(len(values)), values)

    def dense(self) -> Floats:
        dense = np.zeros((self.size, self.size))
        dense[self.rows, self.columns] = self.values
        return dense

    def where(self, keep: Flags) -> Self:
        return type(self)(self.size, self.rows[keep], self.columns[keep], self.values[keep])

    def at(self, rows: Ints, columns: Ints) -> Floats:
        """The values in these cells."""
        cells, wanted = np.r_[self.rows * self.size + self.columns, self.size**2], rows * self.size + columns
        found = np.searchsorted(cells, wanted)
        return np.where(cells[found] == wanted, np.r_[self.values, 0.0][found], 0.0)

    def row_starts(self) -> Ints:
        """The first entry of each row, and then the number of entries."""
        return np.searchsorted(self.rows, np.arange(self.size + 1))

    def column_sums(self) -> Floats:
        return np.bincount(self.columns, self.values, self.size).astype(float)

    def row_sums(self, entries: Floats) -> Floats:
        """From something for each entry, as (entries, ...), to its sum in each row, as (size, ...)."""
        sums = np.zeros((self.size, *entries.shape[1:]))
        used, starts = np.unique(self.rows, return_index=True)
        if len(used):
            sums[used] = np.add.reduceat(entries, starts)
        return sums
