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

from ..base.arrays import Bools, Floats, Ints
from ..base.histograms import Histograms, histogram_count, histogram_index, histograms
from .logspace import SAFE_LOG, log, log_dot, or_one, powers
from .plan import Conversion


class Counter:
    """Some histograms of one `Count` step, or all. A *cell* is a joint state of the counted PRVs."""

    def __init__(
        self, shape: tuple[int, ...], possible: Sequence[int], whole: Histograms, rows: range
    ) -> None:
        self._shape, self._whole = shape, whole
        self.counts = whole.columns(rows.start, rows.stop)
        """For each possible cell, its count in each histogram."""
        self._amounts = self.counts.astype(float)
        self._states = np.array(np.unravel_index(possible, shape))
        """For each counted PRV, its state in each cell."""

    def weights(self) -> Floats:
        """The multinomial coefficient of each histogram."""
        return self._whole.log_ways(self.counts)

    def negative(self, states: Sequence[Bools | None]) -> Bools:
        """From the negative states of the counted PRVs, the histograms that have an odd number of them."""
        cells = sum(own[in_cell] for own, in_cell in zip(states, self._states) if own is not None)
        return np.asarray(cells @ self.counts % 2 == 1)

    def convert(self, conversion: Conversion, table: Floats) -> Floats:
        """Raise each entry to the number of tuples of individuals that a histogram puts in it."""
        table = table.transpose(source_axes(conversion))
        converted = np.zeros(())
        for index, tuples in self.draws(conversion):
            entries = table[index]
            if (
                conversion.counted
            ):  # A zero to the power 0 is 1, where the product of -inf and 0 would be NaN.
                converted = converted + (np.where(tuples > 0, entries, 0.0) * tuples).sum(axis=-2)
            else:
                converted = converted + powers(entries[..., 0], tuples)
        return converted

    def unconvert(self, conversion: Conversion, shape: tuple[int, ...], belief: Floats) -> Floats:
        """From the belief in the counts, the belief in the states of individuals drawn at random."""
        source = np.full(shape, -np.inf)
        view = source.transpose(source_axes(conversion))
        for index, tuples in self.draws(conversion):
            share = (
                belief[..., None, :] + log(tuples)
                if conversion.counted
                else log_dot(belief, tuples)[..., None]
            )
            np.logaddexp.at(view, index, share)
        return source - math.log(math.perm(self._whole.n, conversion.draws))

    def marginals(self, belief: Floats) -> Iterator[Floats]:
        """From the belief in the counts, the marginal of each counted PRV, up to a factor."""
        for prv in range(len(self._shape)):
            yield log_dot(belief, self._tally(prv).astype(float))

    def _tally(self, prv: int) -> Ints:
        """For each state of one PRV, its count in each histogram."""
        return np.array(
            [self.counts[self._states[prv] == state].sum(axis=0) for state in range(self._shape[prv])]
        )

    def draws(self, conversion: Conversion) -> Iterator[tuple[Any, Floats]]:
        """Go through the cells of all drawn individuals but the last, whose cells are taken all at once.

        Yield an index into the table, and the number of tuples of distinct individuals. Both end in an axis
        for the last one's cell and an axis for the histogram.
        """
        fixed = [slice(None)] * len(conversion.kept)
        counts = [histogram_index(self._tally(prv).T)[None, :] for _, prv in conversion.counted]
        if not conversion.draws:
            yield (*fixed, *counts), np.ones((1, self.counts.shape[1]))
            return
        every = np.arange(len(self.counts))[:, None]
        for earlier in product(range(len(self.counts)), repeat=conversion.draws - 1):
            tuples = self._amounts
            if earlier:
                tuples = np.maximum(tuples - np.bincount(earlier, minlength=len(every))[:, None], 0)
            for draw, cell in enumerate(earlier):
                tuples *= np.maximum(self._amounts[cell] - earlier[:draw].count(cell), 0)
            cells: list[Any] = [*earlier, every]
            yield (
                (*fixed, *counts, *[self._states[prv, cells[draw]] for _, prv, draw in conversion.drawn]),
                tuples,
            )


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
    return Histograms(n, len(columns)).log_ways(columns)


def source_axes(conversion: Conversion) -> list[int]:
    """The order into which a table is transposed before `Counter.draws` indexes it."""
    return [*conversion.kept, *(entry[0] for entry in [*conversion.counted, *conversion.drawn])]
