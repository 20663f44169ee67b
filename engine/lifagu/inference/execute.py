"""Running a plan.

The forward pass gives the normalising constant and the joint table of the kept PRVs. The backward pass
walks the same steps in reverse and gives every PRV's marginal at once: the *belief* of a parfactor is the
joint distribution of the atoms of any one of its instances.

If a step made m(B) = Σ_A f(A, B) g(A), and the belief in m is P(B), then P(A, B) = f g / m · P(B). Summing
that over the other atoms gives the beliefs in f and g, and the marginal of A. This is the second pass of
Lauritzen and Spiegelhalter, "Local computations with probabilities on graphical structures" (1988).

Four joint states among 1,000 people have 168 million histograms. The steps from that count to the sum over it
are run for a few thousand histograms at a time, and what leaves those steps is added up. The backward pass
does the same, after computing each chunk's tables again.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, cast

import numpy as np

from ..base.arrays import Floats
from ..base.histograms import Histograms
from ..base.progress import reported
from .counting import Counter, add_counts, pooled_potential
from .logspace import SAFE_LOG, log, log_sum, normalised, or_one
from .plan import LARGE_POWER, Count, Eliminate, Join, Plan, Pool, Step
from .problem import SplitAtom, SplitParfactor

_SMALL = 256
_WORTH_PLAIN_NUMBERS = 20_000
_MOST_EINSUM_AXES, _MOST_EINSUM_TABLES = 52, 16


@dataclass(eq=False)
class _Beliefs:
    """What the backward pass has found, as logarithms."""

    of_register: dict[int, Floats]
    of_prv: dict[int, Floats] = field(default_factory=dict)


class Run:
    """The forward pass. With `keep`, all tables stay in memory for `marginals`."""

    def __init__(self, plan: Plan, keep: bool = False) -> None:
        self._plan, self._keep = plan, keep
        self._tables: dict[int, Floats] = dict(enumerate(plan.problem.tables))
        self._sums: dict[int, Floats] = {}
        self._scales: dict[tuple[int, float], float] = {}
        """The logarithms of the factors that were taken out, by register and power: each counts once."""
        self._histograms: dict[int, Histograms] = {}
        self._steps = list(plan.steps_to_run()) if plan.chunked else plan.steps
        self._chunked = list(filter(plan.is_chunked, self._steps)) if plan.chunked else []
        self._rows = range(0)
        """The histograms of the chunk at hand."""
        for step in self._steps:
            if not self._chunked or not plan.is_chunked(step):
                self._forward(step, free=not keep)
            elif step is self._chunked[-1]:  # it sums the count out, and all that the others need is there
                self._forward_in_chunks(step)
        table = self._tables[plan.registers - 1]
        self.log_z = math.fsum(
            [plan.problem.log_constant, *self._scales.values(), float(log_sum(table.reshape(-1), 0))]
        )
        self.joint: Floats = normalised(table.reshape(-1)).reshape(table.shape)
        """The logarithm of the distribution of the kept PRVs."""

    def marginals(self) -> dict[int, Floats]:
        """The backward pass: the marginal of each PRV that was summed out or counted, up to a factor."""
        beliefs = _Beliefs({self._plan.registers - 1: self.joint})
        for step in reversed(self._steps):
            if not self._plan.is_chunked(step):
                self._backward(step, beliefs)
            elif step is self._chunked[-1]:
                self._backward_in_chunks(step, beliefs)
        return beliefs.of_prv

    def _forward_in_chunks(self, last: Step) -> None:
        register, total = _output(last), np.array(-np.inf)
        for steps in self._chunks():
            for step in steps:
                self._forward(step, free=False)
            total = np.logaddexp(total, self._tables[register])
        self._tables[register] = self._sums[register] = total

    def _backward_in_chunks(self, last: Step, beliefs: _Beliefs) -> None:
        register = _output(last)
        belief, total = beliefs.of_register.pop(register), self._sums[register]
        for steps in self._chunks():
            for step in steps[:-1]:
                self._forward(step, free=False)
            self._sums[register], share = total, _Beliefs({register: belief})
            for step in reversed(steps):
                self._backward(step, share)
            for part, whole in ((share.of_register, beliefs.of_register), (share.of_prv, beliefs.of_prv)):
                for key, logs in part.items():
                    whole[key] = np.logaddexp(whole.get(key, -np.inf), logs)

    def _chunks(self) -> Iterator[list[Step]]:
        """Yield the chunked steps for each chunk, with the count's axis cut to it."""
        plan = self._plan
        for start in reported(range(0, plan.histograms, plan.chunk)):
            self._rows = range(start, min(start + plan.chunk, plan.histograms))
            yield [_cut(step, plan.chunked, len(self._rows)) for step in self._chunked]

    def _forward(self, step: Step, free: bool) -> None:
        used: Iterable[SplitParfactor] = ()
        if isinstance(step, Eliminate):
            self._eliminate(step)
            used = step.inputs
        elif isinstance(step, Count):
            self._count(step)
            used = [conversion.source for conversion in step.conversions]
        elif isinstance(step, Pool):
            table = _product(step.product, self._tables)
            self._tables[step.product.output.register] = add_counts(table, step.sizes, step.states)
            used = step.product.inputs
        elif isinstance(step, Join):
            self._tables.update(zip([output.register for output in step.outputs], step.tables))
        else:
            self._tables[step.output.register] = pooled_potential(step.sizes, step.weights)
        for parfactor in used if free else ():
            self._tables.pop(parfactor.register, None)

    def _backward(self, step: Step, beliefs: _Beliefs) -> None:
        if isinstance(step, Count):
            self._uncount(step, beliefs)
        elif isinstance(step, Eliminate):
            self._restore(step, beliefs)

    def _eliminate(self, step: Eliminate) -> None:
        table = summed_product(step, self._tables)
        if self._keep:
            self._sums[step.output.register] = table
        if step.power >= LARGE_POWER:
            table = self._scaled(table, step.output, step.power)
        self._tables[step.output.register] = table if step.power == 1 else np.asarray(table * step.power)

    def _count(self, step: Count) -> None:
        counter = self._counter(step)
        if step.weighs:
            self._tables[step.weights.register] = counter.weights()
        for conversion in step.conversions:
            # Every histogram has as many tuples as any other, so a common factor can stay outside.
            table = self._scaled(self._tables[conversion.source.register], conversion.source, 1)
            self._tables[conversion.output.register] = counter.convert(conversion, table)

    def _scaled(self, table: Floats, parfactor: SplitParfactor, power: float) -> Floats:
        """Take the largest entry out of a table, unless that would be another one in each chunk."""
        if self._plan.chunked in parfactor.atoms or (top := float(table.max())) == -math.inf:
            return table
        self._scales[parfactor.register, power] = top * power * self._plan.problem.instances(parfactor)
        return table - top

    def _counter(self, step: Count) -> Counter:
        (counter, *_), prvs = step.weights.atoms[0], self._plan.problem.prvs
        shape = tuple([prvs[prv].states for prv in step.prvs])
        if counter not in self._histograms:
            self._histograms[counter] = Histograms(step.size, math.prod(shape))
        rows = self._rows if (counter,) == self._plan.chunked else range(prvs[counter].states)
        return Counter(shape, self._histograms[counter], rows)

    def _derived(self, parfactor: SplitParfactor) -> bool:
        return parfactor.register >= len(self._plan.problem.tables)

    def _restore(self, step: Eliminate, beliefs: _Beliefs) -> None:
        register, known = step.output.register, beliefs.of_register
        belief = _product(step, self._tables) - or_one(self._sums.pop(register)) + known.pop(register)
        margins = _Margins(np.asarray(belief))
        if step.summed and step.atoms[0] != self._plan.chunked:
            beliefs.of_prv[step.atoms[0][0]] = margins.over([0])
        for parfactor in step.inputs:
            if self._derived(parfactor) and parfactor.register not in known:
                known[parfactor.register] = margins.over([step.atoms.index(atom) for atom in parfactor.atoms])

    def _uncount(self, step: Count, beliefs: _Beliefs) -> None:
        counter, known = self._counter(step), beliefs.of_register
        if step.weighs:
            beliefs.of_prv.update(zip(step.prvs, counter.marginals(known.pop(step.weights.register))))
        for conversion in step.conversions:
            belief, source = known.pop(conversion.output.register), conversion.source
            if self._derived(source):
                known[source.register] = counter.unconvert(
                    conversion, self._tables[source.register].shape, belief
                )


def _output(step: Step) -> int:
    return cast(Eliminate, step).output.register


def _cut(step: Step, atom: SplitAtom | None, rows: int) -> Step:
    """Return a step in which an atom's axis has only so many rows."""
    if isinstance(step, Pool):
        return step._replace(product=cast(Eliminate, _cut(step.product, atom, rows)))
    if isinstance(step, Eliminate):
        return step._replace(
            shape=tuple([rows if own == atom else n for own, n in zip(step.atoms, step.shape)])
        )
    return step


def summed_product(step: Eliminate, registers: Mapping[int, Floats]) -> Floats:
    """A step's table before it is raised to the power."""
    if (
        step.summed
        and step.cells > _WORTH_PLAIN_NUMBERS
        and (table := _in_plain_numbers(step, registers)) is not None
    ):
        return table
    table = _product(step, registers)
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


def _product(step: Eliminate, registers: Mapping[int, Floats]) -> Floats:
    tables = []
    for parfactor in step.inputs:
        table = registers[parfactor.register]
        if parfactor.atoms != step.atoms:
            axes, shape = _alignment(tuple(map(step.atoms.index, parfactor.atoms)), step.shape)
            table = table.transpose(axes).reshape(shape)
        tables.append(table)
    if step.cells > _SMALL:
        tables.sort(key=np.size)
    total = sum(tables[1:], start=tables[0]) if tables else np.zeros(step.shape)
    return np.asarray(total) if total.shape == step.shape else np.broadcast_to(total, step.shape)


@lru_cache(maxsize=4_096)
def _alignment(places: tuple[int, ...], shape: tuple[int, ...]) -> tuple[list[int], list[int]]:
    """Return how to transpose and reshape a table whose axes have these places in one of that shape."""
    order = sorted(range(len(places)), key=places.__getitem__)
    return order, [length if axis in places else 1 for axis, length in enumerate(shape)]


class _Margins:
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
