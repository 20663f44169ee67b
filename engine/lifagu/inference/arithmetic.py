"""How tables are multiplied and summed: as logarithms in floating point. `balls.py` has the other way.

A PRV that stands for a quantifier has a state that weighs −1. That sign is applied when the PRV is summed
out, and such a sum is never below zero. So no table is ever negative, and each has a logarithm.
"""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, Protocol

import numpy as np

from ..base.arrays import Bools, Floats
from .adding import added, convolved
from .counting import Counter
from .logspace import SAFE_LOG, difference, log, log_sum, or_one, sums_by_sign
from .plan import Add, Conversion, Eliminate

Table = np.ndarray
"""What its entries are is the arithmetic's own business."""

_SMALL = 256
_WORTH_PLAIN_NUMBERS = 20_000
_MOST_EINSUM_AXES, _MOST_EINSUM_TABLES = 52, 16


class Margins(Protocol):
    def over(self, axes: list[int]) -> Table:
        """Sum a belief over all other axes. The result has `axes` in that order."""


class Logs:
    """Logarithms in floating point. Unless `signed`, every state weighs +1."""

    addition: np.ufunc = np.logaddexp

    def __init__(self, signed: bool = True) -> None:
        self.signed = signed

    def loaded(self, logs: list[Floats]) -> list[Table]:
        return logs

    def summed(self, step: Eliminate, registers: Mapping[int, Table], negative: Bools | None) -> Table:
        """Multiply and sum out. `negative` marks joint states of the summed atoms. See `settled`."""
        if negative is None:
            return summed_product(step, registers)
        return sums_by_sign(product(step, registers).reshape(-1, *step.shape[step.summed :]), 0, negative)

    def added(self, step: Add, registers: Mapping[int, Table]) -> Table:
        if step.convolves:
            return convolved(step, aligned(step.product, registers))
        return added(step, product(step.product, registers), self.addition, -np.inf)

    def plus(self, one: Table, other: Table) -> Table:
        """Add the sums of two chunks."""
        return np.logaddexp(one, other)

    def settled(self, sums: Table, negative: Bools | None) -> Table:
        """Finish a sum. Until now, what weighs −1 has been added up apart."""
        return sums if negative is None else np.asarray(difference(sums))

    def raised(self, table: Table, power: float) -> Table:
        return np.asarray(table * power)

    def scaled(self, table: Table) -> tuple[Table, float]:
        """Take a common factor out of a table. Return what is left, and the factor's logarithm."""
        top = float(table.max())
        return (table, 0.0) if top == -math.inf else (table - top, top)

    def ways(self, counter: Counter) -> Table:
        return counter.weights()

    def converted(self, counter: Counter, conversion: Conversion, table: Table) -> Table:
        return counter.convert(conversion, table)

    def outcome(self, table: Table) -> tuple[float, Floats, Table]:
        """Return the logarithms of a table's sum and of its shares, and the belief to go backwards from."""
        if (top := float(table.max())) == -math.inf:
            return top, table, table
        shares = np.asarray(table - top)
        rest = float(log_sum(shares[shares > -SAFE_LOG], 0))
        shares -= rest
        return top + rest, shares, shares

    def margins(
        self,
        step: Eliminate,
        registers: Mapping[int, Table],
        negative: Bools | None,
        summed: Table,
        belief: Table,
    ) -> Margins:
        """From the belief in a step's result, that in all its atoms. Logarithms cannot do it with signs."""
        return LogMargins(np.asarray(product(step, registers) - or_one(summed) + belief))

    def logs(self, marginal: Table) -> Floats:
        return marginal


class Maxima(Logs):
    """Takes the largest term in place of each sum, which gives the weight of the likeliest world."""

    addition = np.maximum

    def summed(self, step: Eliminate, registers: Mapping[int, Table], negative: Bools | None) -> Table:
        return np.asarray(product(step, registers).max(axis=tuple(range(step.summed))))

    def ways(self, counter: Counter) -> Table:
        """Only one of the worlds with a histogram is wanted, however many there are."""
        return np.zeros(counter.counts.shape[1])


def summed_product(step: Eliminate, registers: Mapping[int, Floats]) -> Floats:
    """A step's table before it is raised to the power."""
    if (
        step.summed
        and step.cells > _WORTH_PLAIN_NUMBERS
        and (table := _in_plain_numbers(step, registers)) is not None
    ):
        return table
    table = product(step, registers)
    if step.summed > 1:
        table = table.reshape(-1, *step.shape[step.summed :])
    return np.asarray(log_sum(table, 0)) if step.summed else table


def _in_plain_numbers(step: Eliminate, registers: Mapping[int, Floats]) -> Floats | None:
    """Multiply and sum as matrices, so that the whole product is never held and needs no exponential.

    Return None if that would save little, or if a product could leave the floating-point range.
    """
    tables = [registers[parfactor.register] for parfactor in step.inputs]
    if 2 * sum(table.size for table in tables) > step.cells:
        return None
    if len(step.atoms) > _MOST_EINSUM_AXES or len(tables) > _MOST_EINSUM_TABLES:
        return None
    tops = [float(table.max()) for table in tables]
    lows = [float(table.min(where=table > -np.inf, initial=np.inf)) for table in tables]
    if -math.inf in tops or sum(tops) - sum(lows) > SAFE_LOG:
        return None
    operands: list[Any] = []
    for parfactor, table, top in zip(step.inputs, tables, tops):
        operands += np.exp(table - top), [step.atoms.index(atom) for atom in parfactor.atoms]
    summed = np.einsum(*operands, list(range(step.summed, len(step.atoms))), optimize=("greedy", step.cells))
    return np.asarray(log(summed) + sum(tops))


def product(step: Eliminate, registers: Mapping[int, Floats]) -> Floats:
    tables = aligned(step, registers)
    if step.cells > _SMALL:
        tables.sort(key=np.size)
    total = sum(tables[1:], start=tables[0]) if tables else np.zeros(step.shape)
    return np.asarray(total) if total.shape == step.shape else np.broadcast_to(total, step.shape)


def aligned(step: Eliminate, registers: Mapping[int, Table]) -> list[Table]:
    """Return a step's inputs, each with an axis for every atom of the step."""
    tables = []
    for parfactor in step.inputs:
        table = registers[parfactor.register]
        if parfactor.atoms != step.atoms:
            axes, shape = _alignment(tuple(map(step.atoms.index, parfactor.atoms)), step.shape)
            table = table.transpose(axes).reshape(shape)
        tables.append(table)
    return tables


@lru_cache(maxsize=4_096)
def _alignment(places: tuple[int, ...], shape: tuple[int, ...]) -> tuple[list[int], list[int]]:
    """Return how to transpose and reshape a table whose axes have these places in one of that shape."""
    order = sorted(range(len(places)), key=places.__getitem__)
    return order, [length if axis in places else 1 for axis, length in enumerate(shape)]


class LogMargins:
    """Sums of one belief over several choices of axes, sharing one exponential where that is safe."""

    def __init__(self, belief: Floats) -> None:
        self._belief = belief
        safe = belief.min(where=belief > -np.inf, initial=0.0) > -SAFE_LOG
        self._plain = np.exp(belief) if safe else None

    def over(self, axes: list[int]) -> Floats:
        """The logarithm of the marginal over `axes`, in that order."""
        if not axes:
            return np.zeros(())
        order = [*axes, *(axis for axis in range(self._belief.ndim) if axis not in axes)]
        shape = [self._belief.shape[axis] for axis in axes]
        if self._plain is None:
            return log_sum(self._belief.transpose(order).reshape(*shape, -1), -1)
        return log(np.einsum(self._plain, range(len(order)), axes))
