"""Running a counting conversion, forwards for the tables and backwards for the beliefs.

Take f(Sick(X), Sick(X')) over three people. If two are sick, the six ordered pairs are sick-sick twice,
sick-well twice and well-sick twice, whoever those two are. So the histogram [2, 1] gets the entry
f(sick, sick)² · f(sick, well)² · f(well, sick)², and the weight 3 for the ways to pick the two.

From Milch, Zettlemoyer, Kersting, Haimes and Kaelbling, "Lifted probabilistic inference with counting
formulas" (2008). Counting several variables jointly is from Apsel and Brafman, "Extended lifted inference
with joint formulas" (2011).
"""

import math
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import product
from typing import Any

import numpy as np

from ..base.arrays import Floats, Ints
from ..base.histograms import histogram_count, histogram_index, histograms
from .logspace import SAFE_LOG, log, log_sum, normalised, or_one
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
            if entries.min() > -np.inf:
                converted += entries * tuples
            else:  # A zero to the power 0 is 1, where the product of -inf and 0 would be NaN.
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


def pooled_potential(sizes: Sequence[int], weights: Sequence[Floats]) -> Floats:
    """Turn the own weights of groups, over a state and other atoms, into a potential over their joint count.

    With weights (a, b), an individual is the polynomial ax + by. In the product of all, the coefficient of
    x²y is the total weight of the histogram [2, 1]. Dividing by the ways to reach it gives the potential:

    >>> np.exp(pooled_potential([2, 1], np.log([[1, 1], [4, 1]]))).round(6).tolist()
    [4.0, 3.0, 2.0, 1.0]
    """
    columns = histograms(sum(sizes), len(weights[0])).T
    # fewer[state][h] is the histogram h with one fewer in that state, or -1 if it has none. Taking one away
    # keeps the order of histograms. A histogram's place does not depend on its first count, so the same
    # arrays serve for every number of individuals, and the first state needs none.
    fewer = {s: np.where(counts > 0, np.cumsum(counts > 0) - 1, -1) for s, counts in enumerate(columns) if s}
    order = _pooling_order(sizes, weights)
    sums = np.empty((columns.shape[1], *weights[0].shape[1:]))
    for others in np.ndindex(sums.shape[1:]):
        groups = [(sizes[g], weights[g][:, *others]) for g in order]
        sums[:, *others] = _coefficients(groups, columns, fewer)
    return (sums.T - _multinomials(sum(sizes), columns)).T


def pooling_cells(sizes: Sequence[int], weights: Sequence[Floats]) -> int:
    """What `pooled_potential` costs. As in counting, eight passes over a table weigh as its memory does."""
    states, (first, *later) = len(weights[0]), _pooling_order(sizes, weights)
    pooled, passed = sizes[first], 0
    for g in later:
        # The histograms of up to n individuals are as many as those of n with one more state.
        reached = histogram_count(pooled + sizes[g], states + 1) - histogram_count(pooled, states + 1)
        pooled, passed = pooled + sizes[g], passed + reached * _possible_states(weights[g])
    return histogram_count(pooled, states) * weights[0].size + passed * weights[0][0].size // 8


def _pooling_order(sizes: Sequence[int], weights: Sequence[Floats]) -> list[int]:
    """The first group has a closed form, so it should be the one that would take the most passes."""
    return sorted(range(len(sizes)), key=lambda g: -sizes[g] * _possible_states(weights[g]))


def _possible_states(weights: Floats) -> int:
    return int((weights.reshape(len(weights), -1) > -np.inf).any(axis=1).sum())


def _coefficients(groups: list[tuple[int, Floats]], columns: Ints, fewer: dict[int, Ints]) -> Floats:
    """The logarithm of each histogram's coefficient, multiplying in one individual at a time."""
    states = len(columns)
    if any(own.max() == -np.inf for _, own in groups):
        return np.full(columns.shape[1], -np.inf)
    scale = math.fsum(size * own.max() for size, own in groups)
    groups = [(size, own - own.max()) for size, own in groups]
    (pooled, own), *later = groups
    counts = columns[:, : histogram_count(pooled, states)].copy()
    counts[0] = pooled - counts[1:].sum(axis=0)
    # The last entry stays zero, for the histograms that have none fewer.
    sums = np.full(columns.shape[1] + 1, -np.inf)
    impossible = counts[own == -np.inf].any(axis=0)
    sums[: counts.shape[1]] = np.where(
        impossible, -np.inf, _multinomials(pooled, counts) + or_one(own) @ counts
    )

    # Plain numbers add several times faster than logarithms, where no coefficient can leave their range.
    plain = sum(size * max(-or_one(own).min(), math.log(states)) for size, own in groups) < SAFE_LOG
    times, plus = (np.multiply, np.add) if plain else (np.add, np.logaddexp)
    sums = np.exp(sums) if plain else sums
    for size, own in later:
        possible = {s: math.exp(w) if plain else w for s, w in enumerate(own.tolist()) if w > -math.inf}
        for _ in range(size):
            pooled += 1
            end = histogram_count(pooled, states)
            ways = (times(sums[fewer[s][:end]] if s else sums[:end], w) for s, w in possible.items())
            sums[:end] = reduce(plus, ways)
    return (log(sums[:-1]) if plain else sums[:-1]) + scale


def _multinomials(n: int, columns: Ints) -> Floats:
    factorials = np.fromiter(map(math.lgamma, range(1, n + 2)), float, n + 1)
    return factorials[n] - sum(factorials[column] for column in columns)


def _axes(conversion: Conversion) -> list[int]:
    return [*conversion.kept, *(entry[0] for entry in [*conversion.counted, *conversion.drawn])]
