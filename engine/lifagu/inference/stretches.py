"""A count too large for a table with a row for each number.

Among a billion people who are each sick with probability 0.3, the number is all but certain to lie within
120,000 of its mean. So only such *stretches* of numbers are held, and the plan is the ordinary one that sums
the people out. Each cell of its tables is then given the distribution of the number so far:

    summing out       mixes the distributions of the rows, by their weights
    multiplying       adds the numbers of the factors, which convolves their distributions
    raising to n      adds up n independent copies, by repeated doubling

For f(Epid, Sick(X)), that gives a binomial for each state of Epid, and summing Epid out mixes the two.
"""

import math
from collections.abc import Collection, Iterable, Mapping
from functools import reduce
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, Ints
from .adding import convolution
from .arithmetic import aligned, product
from .logspace import log_sum, or_one
from .plan import TOTAL_OVER_LARGEST, Add, Count, Eliminate, Plan

_NEGLIGIBLE = 1e-30
"""So small a share of a stretch's largest entry does not show even in 1e13 copies."""
_CELLS_A_DISTRIBUTION = 1_000
"""Handling one distribution takes about as long as this many plain cells, however short it is."""


class Stretch(NamedTuple):
    """The probabilities of the numbers from `start` on."""

    start: int
    shares: Floats

    @property
    def stop(self) -> int:
        return self.start + len(self.shares)


class Spread:
    """The distribution of a number, as stretches in order that do not overlap."""

    def __init__(self, stretches: Iterable[Stretch]) -> None:
        """Stretches that touch are added up."""
        self.stretches: list[Stretch] = []
        for own in sorted(stretches, key=lambda own: own.start):
            if self.stretches and own.start <= (last := self.stretches[-1]).stop:
                shares = np.zeros(max(last.stop, own.stop) - last.start)
                shares[: len(last.shares)] = last.shares
                shares[own.start - last.start : own.stop - last.start] += own.shares
                self.stretches[-1] = Stretch(last.start, shares)
            else:
                self.stretches.append(own)

    def __add__(self, other: "Spread") -> "Spread":
        """The sum of two independent numbers."""
        return Spread(_sum(one, two) for one in self.stretches for two in other.stretches)

    def times(self, copies: int) -> "Spread":
        """The sum of so many independent copies."""
        total = self
        for digit in f"{copies:b}"[1:]:
            total += total
            if digit == "1":
                total += self
        # Each doubling has also doubled the rounding error of the total probability.
        mass = sum(own.shares.sum() for own in total.stretches)
        return Spread(Stretch(own.start, own.shares / mass) for own in total.stretches)


_NONE, _ONE = (Spread([Stretch(number, np.ones(1))]) for number in (0, 1))


def steps_that_count(plan: Plan, helpers: Collection[int], of: int) -> list[Eliminate] | None:
    """Return the steps whose tables rest on a helper, or None if they cannot hold distributions.

    That is so if the helpers' individuals depend on each other, or if the work would pass the plan's limit.
    """
    found: list[Eliminate] = []
    registers: set[int] = set()
    for step in plan.steps:
        if isinstance(step, Eliminate):
            sums_helper = step.summed and step.atoms[0][0] in helpers
            if sums_helper or any(own.register in registers for own in step.inputs):
                found.append(step)
                registers.add(step.output.register)
        elif isinstance(step, Count):
            sources = {conversion.source.register for conversion in step.conversions}
            if sources & registers or any(prv in helpers for prv in step.prvs):
                return None
        elif isinstance(step, Add) and any(own.register in registers for own in step.product.inputs):
            return None
    longest = 8 * math.isqrt(of)
    work = sum(step.cells for step in found) * max(longest, _CELLS_A_DISTRIBUTION)
    return found if work <= TOTAL_OVER_LARGEST * plan.max_cells else None


def counted(
    steps: list[Eliminate], helpers: Collection[int], tables: Mapping[int, Floats]
) -> tuple[Ints, Floats]:
    """Return the numbers that can occur, and their probabilities. `tables` are those of the plan's run."""
    spreads: dict[int, np.ndarray] = {}
    for step in steps:
        counting = step._replace(inputs=[own for own in step.inputs if own.register in spreads])
        parts = aligned(counting, spreads)
        if step.summed and step.atoms[0][0] in helpers:
            parts.append(np.array([_NONE, _ONE]).reshape(2, *[1] * (len(step.shape) - 1)))
        rest = step.shape[step.summed :]
        rows = np.broadcast_to(np.array(reduce(np.add, parts)), step.shape).reshape(-1, *rest)
        logs = product(step, tables).reshape(-1, *rest)
        weights = np.exp(logs - or_one(np.asarray(log_sum(logs, 0))))
        spreads[step.output.register] = table = np.empty(rest, dtype=object)
        for cell in np.ndindex(rest):
            table[cell] = _mixture(rows[:, *cell], weights[:, *cell]).times(round(step.power))
    stretches = spreads[steps[-1].output.register].item().stretches
    numbers = np.concatenate([np.arange(own.start, own.stop) for own in stretches])
    return numbers, np.concatenate([own.shares for own in stretches])


def _mixture(spreads: Iterable[Spread], weights: Iterable[float]) -> Spread:
    return Spread(
        Stretch(own.start, own.shares * weight)
        for spread, weight in zip(spreads, weights)
        if weight
        for own in spread.stretches
    )


def _sum(one: Stretch, other: Stretch) -> Stretch:
    shares = convolution(one.shares, other.shares)
    matters = np.flatnonzero(shares >= _NEGLIGIBLE * shares.max())
    return Stretch(one.start + other.start + int(matters[0]), shares[matters[0] : matters[-1] + 1])
