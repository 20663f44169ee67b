"""Counting records in the cells of the tables.

All tables lie end to end in one flat array of *cells*. The cells for one state of a table's causes are a
*line*, which sums to 1. With the tables "better | treatment" and "cough":

    cell    0          1           2             3            4          5
            drug, no   drug, yes   placebo, no   placebo, yes no cough   cough
    line    0          0           1             1            2          2

A record falls into one cell of each table, or into none if it lacks the outcome or a cause.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..base.arrays import NONE, Bools, Floats, Ints, ints, offsets_of
from ..formats.sheets.records import Records
from .tables import Table

Counts = Any
"""A sparse matrix: by individual and cell, how many of her records fell into it."""

_POOLED_SMOOTHING = 1.0


class Cells:
    """Where the records fall in some tables."""

    def __init__(self, records: Records, tables: Sequence[Table]) -> None:
        self.records, self.tables = records, tables
        self.offsets = offsets_of([math.prod(table.shape) for table in tables])
        """Where each table's cells start."""
        self.count = int(self.offsets[-1])
        self.of: Ints = np.stack([self._cells(*own) for own in zip(tables, self.offsets)], axis=1)
        """By row and table: the cell, or NONE."""
        self.is_record: Bools = np.asarray((self.of != NONE).any(axis=1))
        """By row: whether it counts for any table."""
        self.records_of = np.bincount(
            records.individual_of[self.is_record], minlength=len(records.individuals)
        )
        widths = ints([table.shape[-1] for table in tables])
        self.width_of_line = widths.repeat(np.diff(self.offsets) // widths)
        self._line_starts = offsets_of(self.width_of_line)[:-1]

    @staticmethod
    def _cells(table: Table, offset: int) -> Ints:
        codes = np.array([column.codes for column in table.columns])
        places = np.ravel_multi_index(tuple(codes), table.shape, mode="clip")
        return np.where((codes == NONE).any(axis=0), NONE, offset + places)

    def counts(self, among: Bools | None = None) -> Counts:
        """Count all values, or those `among` a choice by row and table."""
        from scipy.sparse import csr_array  # slow to import and seldom needed

        rows, tables = np.nonzero(self.of != NONE if among is None else among & (self.of != NONE))
        places = self.records.individual_of[rows], self.of[rows, tables]
        return csr_array((np.ones(len(rows)), places), shape=(len(self.records.individuals), self.count))

    def line_of(self, cells: Ints) -> Ints:
        return np.searchsorted(self._line_starts, cells, side="right") - 1

    def by_line(self, values: Floats) -> Floats:
        """Add up the first axis, which is by cell, over each line."""
        return np.add.reduceat(values, self._line_starts)

    def normalised(self, weights: Floats) -> Floats:
        return weights / self.by_line(weights).repeat(self.width_of_line, axis=0)

    def pooled(self, counts: Counts) -> Floats:
        """One table for everybody. A line with few records leans on the outcome's overall frequencies."""
        totals, overall = counts.sum(axis=0), []
        for table, own in zip(self.tables, np.split(totals, self.offsets[1:-1])):
            lines = own.reshape(-1, table.shape[-1])
            outcomes = lines.sum(axis=0) + 0.5
            overall.append(np.tile(outcomes / outcomes.sum(), len(lines)))
        return self.normalised(totals + _POOLED_SMOOTHING * np.concatenate(overall))
