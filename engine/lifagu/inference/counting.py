"""Running a counting conversion, forwards for the tables and backwards for the beliefs."""

import math
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from ..histograms import histogram_count, histogram_index, histograms
from .logspace import log, log_sum, normalised
from .plan import Conversion, Count
from .problem import Problem


class Counter:
    """The histograms of one `Count` step. A *cell* is a joint state of the counted terms."""

    def __init__(self, problem: Problem, step: Count) -> None:
        self._size = step.size
        self._shape = tuple(problem.terms[term].states for term in step.terms)
        self._cells = list(np.ndindex(self._shape))
        self._columns = histograms(step.size, len(self._cells)).T
        """For each cell, its count in each histogram."""

    def weights(self) -> Floats:
        """The multinomial coefficient of each histogram."""
        return _multinomials(self._size, self._columns)

    def convert(self, conversion: Conversion, table: Floats) -> Floats:
        """Raise each entry to the number of tuples of individuals that a histogram puts in it."""
        table = table.transpose(_axes(conversion))
        converted = np.zeros((*table.shape[: len(conversion.kept)], self._columns.shape[1]))
        for index, tuples in self._draws(conversion):
            entries = table[index] if conversion.counted else table[index][..., None]
            converted += np.multiply(entries, tuples, where=tuples > 0, out=np.zeros_like(converted))
        return converted

    def unconvert(self, conversion: Conversion, shape: tuple[int, ...], belief: Floats) -> Floats:
        """From the belief in the counts, the belief in the states of individuals drawn at random."""
        source = np.full(shape, -np.inf)
        view = source.transpose(_axes(conversion))
        for index, tuples in self._draws(conversion):
            share = belief + log(tuples / math.perm(self._size, conversion.draws))
            if conversion.counted:
                np.logaddexp.at(view, index, share)
            else:
                view[index] = np.logaddexp(view[index], log_sum(share, -1))
        return source

    def marginals(self, belief: Floats) -> Iterator[Floats]:
        """From the belief in the counts, the marginal of each counted term."""
        for term in range(len(self._shape)):
            yield normalised(log_sum(belief + log(self._tally(term).astype(float)), -1))

    def _tally(self, term: int) -> Ints:
        """For each state of one term, its count in each histogram."""
        others = tuple(axis for axis in range(len(self._shape)) if axis != term)
        return self._columns.reshape(*self._shape, -1).sum(axis=others)

    def _draws(self, conversion: Conversion) -> Iterator[tuple[Any, Floats]]:
        """For each tuple of cells: its place in the table, and its tuples of distinct individuals."""
        fixed = [slice(None)] * len(conversion.kept)
        counts = [histogram_index(self._tally(term).T) for _, term in conversion.counted]
        for cells in product(range(len(self._cells)), repeat=conversion.draws):
            tuples = np.ones(self._columns.shape[1])
            for draw, cell in enumerate(cells):
                tuples *= np.maximum(self._columns[cell] - cells[:draw].count(cell), 0)
            states = [self._cells[cells[draw]][term] for _, term, draw in conversion.drawn]
            yield (*fixed, *counts, *states), tuples


def add_counts(table: Floats, sizes: tuple[int, int], states: int) -> Floats:
    """Turn weights over the counts of two groups into a potential over the count of both together."""
    if sizes[0] > sizes[1]:
        table, sizes = table.swapaxes(0, 1), sizes[::-1]
    total, larger = sum(sizes), histograms(sizes[1], states)
    sums = np.full((histogram_count(total, states), *table.shape[2:]), -np.inf)
    for histogram, weights in zip(histograms(sizes[0], states), table):
        index = histogram_index(larger + histogram)
        sums[index] = np.logaddexp(sums[index], weights)
    # The weights include the ways to reach each count, which counting the pool will bring in again.
    return (sums.T - _multinomials(total, histograms(total, states).T)).T


def _multinomials(n: int, columns: Ints) -> Floats:
    factorials = np.fromiter(map(math.lgamma, range(1, n + 2)), float, n + 1)
    return factorials[n] - sum(factorials[column] for column in columns)


def _axes(conversion: Conversion) -> list[int]:
    return [*conversion.kept, *(entry[0] for entry in [*conversion.counted, *conversion.drawn])]
