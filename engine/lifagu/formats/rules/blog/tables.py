"""From a parfactor's table to the table of one of its ground factors."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....base import limits
from ....base.arrays import Floats, Ints
from ....base.errors import InputError
from ....base.histograms import histogram_count, histogram_index, histograms
from .program import Statement


class Layout(NamedTuple):
    """How one grounding's terms fall on a factor's variables."""

    counts: tuple[int, ...]
    """How many variables each counting term covers."""
    axes: tuple[int, ...]
    """For each variable that the terms cover, its axis in the factor. One may come twice."""
    shape: tuple[int, ...]
    """The shape of the factor's table."""


def is_equality(statement: Statement) -> bool:
    """Say whether a statement only ties a function to itself with its arguments in another order."""
    terms = statement.terms
    if not statement.unordered or len(terms) != 2 or terms[0].function is not terms[1].function:
        return False
    size = terms[0].function.range.size
    plain = not (terms[0].counted or terms[1].counted) and len(statement.table) == size**2
    return plain and statement.table == tuple(np.eye(size).ravel().tolist())


def ground_table(statement: Statement, layouts: Sequence[Layout]) -> Floats:
    """Return the product of some groundings on the same variables."""
    table = _one_grounding(statement, layouts[0])
    if len(layouts) == 1:
        return table
    with np.errstate(over="ignore", invalid="ignore"):  # what is not finite is refused afterwards
        for layout in layouts[1:]:
            table = table * _one_grounding(statement, layout)
    # The entries were written as roots, and rounding off the last bits gives back what was typed.
    values, places = np.unique(table, return_inverse=True)
    return np.array([float(f"{value:.14g}") for value in values])[places].reshape(table.shape)


def _one_grounding(statement: Statement, layout: Layout) -> Floats:
    counts = iter(layout.counts)
    widths = [(next(counts) if term.counted else 1, term.function.range.size) for term in statement.terms]
    rows = [histogram_count(n, states) for n, states in widths]
    if len(statement.table) != math.prod(rows):
        raise InputError(
            f"The table has {len(statement.table):,} entries, but its arguments need "
            f"{math.prod(rows):,} ({' × '.join(map(str, rows))})."
        )
    limits.check("cells in one ground table", math.prod(s**n for n, s in widths), limits.TABLE_CELLS)
    table = np.array(statement.table).reshape(rows)
    for axis, term in reversed(list(enumerate(statement.terms))):
        if term.counted:
            table = table.take(_histogram_of_each_world(*widths[axis]), axis=axis)
    return np.einsum(table, list(layout.axes), sorted(set(layout.axes))) if layout.axes else table


def _histogram_of_each_world(n: int, states: int) -> Ints:
    """Return an array with an axis for each of n variables, holding the row of their histogram."""
    limits.check("cells in a counting term", histogram_count(n, states) * states**2, limits.TABLE_CELLS)
    rows = np.zeros((), dtype=np.int64)
    for known in range(n):
        one_more = histograms(known, states)[:, None, :] + np.eye(states, dtype=np.int64)
        rows = histogram_index(one_more)[rows]
    return rows
