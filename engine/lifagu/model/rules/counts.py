"""Writing a table over histograms out as one over the counted variables."""

import math
from collections.abc import Sequence

import numpy as np

from ...base import limits
from ...base.arrays import Floats, Ints, diagonal
from ...base.histograms import histogram_count, histogram_index, histograms


def written_out(table: Floats, counts: Sequence[tuple[int, int] | None], axes: Sequence[int]) -> Floats:
    """Give a table an axis for each variable.

    `counts` has, for each axis to write out, its number of variables and of states. `axes` has the place of
    each variable in the result. One that comes twice gets a single axis.

    >>> written_out(np.array([1.0, 2.0, 3.0]), [(2, 2)], [0, 1]).tolist()
    [[1.0, 2.0], [2.0, 3.0]]
    """
    cells = math.prod(count[1] ** count[0] if count else n for count, n in zip(counts, table.shape))
    limits.check("cells in one ground table", cells, limits.TABLE_CELLS)
    for axis, count in reversed(list(enumerate(counts))):
        if count:
            table = np.asarray(table.take(_histogram_of_each_world(*count), axis=axis))
    return diagonal(table, axes)


def in_proportion(table: Floats, axis: int, states: int, whole: int, few: int) -> Floats:
    """Cut a count of `whole` variables to one of a `few`. Each row is that of the nearest proportions.

    >>> in_proportion(np.arange(101.0), 0, states=2, whole=100, few=4).tolist()
    [0.0, 25.0, 50.0, 75.0, 100.0]
    """
    up_to = histograms(few, states).cumsum(axis=1) * whole // max(few, 1)
    up_to[:, -1] = whole
    return table.take(histogram_index(np.diff(up_to, prepend=0)), axis=axis)


def _histogram_of_each_world(n: int, states: int) -> Ints:
    """Return an array with an axis for each of n variables, holding the row of their histogram."""
    limits.check("cells in a counting term", histogram_count(n, states) * states**2, limits.TABLE_CELLS)
    rows = np.zeros((), dtype=np.int64)
    for known in range(n):
        one_more = histograms(known, states)[:, None, :] + np.eye(states, dtype=np.int64)
        rows = histogram_index(one_more)[rows]
    return rows
