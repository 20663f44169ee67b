"""Ball arithmetic: each number is a midpoint of any length, and a radius that bounds its error.

It is far slower than floating point, and serves where a sum of terms with both signs loses too many digits.
The numbers are those of Johansson, "Arb: efficient arbitrary-precision midpoint-radius interval arithmetic"
(2017).
"""

import math
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np
from flint import arb, ctx

from ..base.arrays import Bools, Floats
from .adding import added
from .arithmetic import Logs, Margins, Table, aligned
from .counting import Counter, source_axes
from .plan import Add, Conversion, Eliminate

_ENOUGH_BITS = 45
_NEGLIGIBLE_BITS = 1_100
"""A probability under 2 to the minus this is 0 as a float."""
_MOST_ORIENTATIONS = 24
_PRECISION_IN_USE = threading.RLock()


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """The library has one precision for all threads, so they take turns."""
    with _PRECISION_IN_USE:
        before, ctx.prec = ctx.prec, bits
        try:
            yield
        finally:
            ctx.prec = before


class Balls(Logs):
    """Tables of plain numbers. After a run, it says whether the results have enough digits."""

    def __init__(self) -> None:
        super().__init__()
        self.is_sure = True
        self.may_be_zero = False
        """Whether not even the sum of all weights could be told from zero."""
        self._dropped = arb(0)
        """A bound on the probability of the cases that the backward pass could not tell from impossible."""
        self._factorials = _table([arb(1)])

    def loaded(self, logs: list[Floats]) -> list[Table]:
        distinct = {id(table): table for table in logs}
        plain = {
            key: _each(lambda log: arb(log).exp() if log > -math.inf else arb(0), own)
            for key, own in distinct.items()
        }
        return [plain[id(table)] for table in logs]

    def summed(self, step: Eliminate, registers: Mapping[int, Table], negative: Bools | None) -> Table:
        return _table(_signed_product(step, registers, negative).sum(axis=tuple(range(step.summed))))

    def added(self, step: Add, registers: Mapping[int, Table]) -> Table:
        return added(step, _signed_product(step.product, registers, None), np.add, arb(0))

    def plus(self, one: Table, other: Table) -> Table:
        return _table(one + other)

    def settled(self, sums: Table, negative: Bools | None) -> Table:
        return sums

    def raised(self, table: Table, power: float) -> Table:
        exponent = Fraction(power).limit_denominator(_MOST_ORIENTATIONS)
        return _each(lambda ball: _root(ball, exponent.denominator) ** exponent.numerator, table)

    def scaled(self, table: Table) -> tuple[Table, float]:
        return table, 0.0

    def ways(self, counter: Counter) -> Table:
        n = int(counter.counts[:, 0].sum())
        if len(self._factorials) <= n:
            self._factorials = np.multiply.accumulate(_table([arb(max(k, 1)) for k in range(n + 1)]))
        return self._factorials[n] / reduce(np.multiply, self._factorials[counter.counts])

    def converted(self, counter: Counter, conversion: Conversion, table: Table) -> Table:
        table = table.transpose(source_axes(conversion))
        converted = np.full((*table.shape[: len(conversion.kept)], counter.counts.shape[1]), arb(1))
        for index, tuples in counter.draws(conversion):
            entries = np.broadcast_to(
                table[index], (*converted.shape[:-1], len(tuples), table[index].shape[-1])
            )
            for cell, own in enumerate(tuples.astype(np.int64)):
                bases = entries[..., cell, :]
                if conversion.counted:
                    converted *= bases ** own.astype(object)
                elif not all(base == 1 for base in bases.flat):
                    exponents, places = np.unique(own, return_inverse=True)
                    converted *= (bases ** exponents.astype(object))[..., places]
        return converted

    def outcome(self, table: Table) -> tuple[float, Floats, Table]:
        total = sum(table.flat, arb(0))
        if not total > 0:
            self.is_sure, self.may_be_zero = total.is_zero(), True
            return -math.inf, np.full(table.shape, -np.inf), table
        self.is_sure = total.rel_accuracy_bits() >= _ENOUGH_BITS
        shares = _table(table / total)
        return float(total.log()), self.logs(shares), shares

    def margins(
        self,
        step: Eliminate,
        registers: Mapping[int, Table],
        negative: Bools | None,
        summed: Table,
        belief: Table,
    ) -> Margins:
        ratios = np.full(summed.shape, arb(0))
        for index in np.ndindex(summed.shape):
            total, share = summed.item(index), belief.item(index)
            if total > 0:
                ratios[index] = share / total
            elif not total.is_zero():
                self._dropped += share.abs_upper()
        return _BallMargins(_table(_signed_product(step, registers, negative) * ratios))

    def logs(self, marginal: Table) -> Floats:
        """A probability that cannot be told from zero counts as zero, once it is too small for a float."""
        logs, negligible = np.full(marginal.shape, -np.inf), arb(2) ** -_NEGLIGIBLE_BITS
        for index in np.ndindex(marginal.shape):
            ball = marginal[index] + arb(0, self._dropped.abs_upper())
            if ball > 0 and ball.rel_accuracy_bits() >= _ENOUGH_BITS:
                logs[index] = float(ball.log())
            elif not ball.abs_upper() < negligible:
                self.is_sure = False
        return logs


class _BallMargins:
    def __init__(self, belief: Table) -> None:
        self._belief = belief

    def over(self, axes: list[int]) -> Table:
        others = [axis for axis in range(self._belief.ndim) if axis not in axes]
        return _table(self._belief.transpose([*others, *axes]).sum(axis=tuple(range(len(others)))))


def _signed_product(step: Eliminate, registers: Mapping[int, Table], negative: Bools | None) -> Table:
    tables = sorted(aligned(step, registers), key=np.size) or [_table(arb(1))]
    table = np.broadcast_to(_table(reduce(np.multiply, tables)), step.shape)
    if negative is None:
        return table
    flat = table.reshape(len(negative), -1).copy()
    flat[negative] = -flat[negative]
    return flat.reshape(step.shape)


def _root(ball: arb, degree: int) -> arb:
    """The number is known not to be negative, though its ball may reach below zero."""
    if degree == 1 or ball.is_zero():
        return ball
    return ball.root(degree) if ball > 0 else arb(0, ball.abs_upper().root(degree).abs_upper())


def _each(function: Callable[[Any], arb], table: Table) -> Table:
    return _table([function(entry) for entry in np.ravel(table).tolist()]).reshape(np.shape(table))


def _table(entries: object) -> Table:
    """NumPy turns a table without axes into its one entry. This turns it back."""
    return np.asarray(entries, dtype=object)
