"""The range of a counting variable: the ways to spread n individuals over some states."""

import math

import numpy as np

from .arrays import Ints, spans


def histogram_count(n: int, states: int) -> int:
    """Return the number of histograms."""
    return math.comb(n + states - 1, states - 1)


def histograms(n: int, states: int) -> Ints:
    """Return every histogram as a row, in descending order: all in the first state comes first.

    >>> histograms(2, 2).tolist()
    [[2, 0], [1, 1], [0, 2]]
    """
    columns: list[Ints] = []
    left = np.array([n])
    for _ in range(states - 1):
        choices = left + 1
        rest = spans(np.zeros_like(left), choices)
        columns = [*(column.repeat(choices) for column in columns), left.repeat(choices) - rest]
        left = rest
    return np.array([*columns, left]).T


def histogram_index(rows: Ints) -> Ints:
    """Return the place in `histograms` of each histogram along the last axis."""
    index = np.zeros(rows.shape[:-1], dtype=np.int64)
    tail = np.zeros_like(index)
    # Ahead of a histogram come those that leave fewer than its `tail` to the last `width` states.
    ahead = np.minimum(np.arange(int(rows.sum(axis=-1).max()) + 1), 1)
    for width in range(1, rows.shape[-1]):
        tail, ahead = tail + rows[..., -width], ahead.cumsum()
        index += ahead[tail]
    return index
