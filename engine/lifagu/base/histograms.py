"""The range of a counting variable: the ways to spread n individuals over some states."""

import math
from functools import cached_property

import numpy as np

from .arrays import Floats, Ints

_STIRLING_FROM = 256
_SMALL_LOG_FACTORIALS = np.array([math.lgamma(k + 1) for k in range(_STIRLING_FROM)])


def histogram_count(n: int, states: int) -> int:
    """Return the number of histograms."""
    return math.comb(n + states - 1, states - 1)


class Histograms:
    """The histograms of n individuals, in descending order: all in the first state comes first."""

    def __init__(self, n: int, states: int) -> None:
        self.n, self.count = n, histogram_count(n, states)
        # Ahead of a histogram come those that leave fewer than it does to the last few states.
        # `_ahead[w][t]` counts the ways to leave fewer than t individuals to the last w + 1.
        self._ahead = [np.arange(n + 1)][: states - 1]
        while len(self._ahead) < states - 1:
            self._ahead.append(self._ahead[-1].cumsum())

    def columns(self, start: int, stop: int) -> Ints:
        """Return each state's count in some of the histograms, without making the others.

        >>> Histograms(2, 3).columns(1, 4).T.tolist()
        [[1, 1, 0], [1, 0, 1], [0, 2, 0]]
        """
        index = np.arange(start, stop)
        columns = np.empty((len(self._ahead) + 1, len(index)), dtype=np.int64)
        columns[0] = self.n
        for state, ahead in enumerate(reversed(self._ahead[1:])):
            left = columns[state + 1] = ahead.searchsorted(index, "right") - 1
            index -= ahead[left]
        if self._ahead:
            columns[-1] = index
        for state in range(len(self._ahead)):  # so far, each row has counted the later states too
            columns[state] -= columns[state + 1]
        return columns

    def log_ways(self, columns: Ints) -> Floats:
        """Return the logarithm of the number of ways to reach each histogram: its multinomial coefficient."""
        return self._log_factorials[self.n] - sum(self._log_factorials[column] for column in columns)

    @cached_property
    def _log_factorials(self) -> Floats:
        """For large numbers Stirling's series is as exact as `lgamma`, and far quicker."""
        k = np.arange(min(self.n + 1, _STIRLING_FROM), self.n + 1.0)
        series = (k + 0.5) * np.log(k) - k + math.log(2 * math.pi) / 2 + (1 - 1 / (30 * k * k)) / (12 * k)
        return np.append(_SMALL_LOG_FACTORIALS[: self.n + 1], series)


def histograms(n: int, states: int) -> Ints:
    """Return every histogram as a row.

    >>> histograms(2, 2).tolist()
    [[2, 0], [1, 1], [0, 2]]
    """
    return Histograms(n, states).columns(0, histogram_count(n, states)).T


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
