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
from functools import reduce
from typing import cast

import numpy as np

from ..base.arrays import Bools, Floats
from ..base.histograms import Histograms
from ..base.progress import reported
from .adding import belief_before
from .arithmetic import LogMargins, Logs, Margins, Table, product
from .counting import Counter, add_counts, pooled_potential
from .plan import LARGE_POWER, Add, Count, Eliminate, Join, Plan, Pool, Step
from .problem import SplitAtom, SplitParfactor


@dataclass(eq=False)
class _Beliefs:
    """What the backward pass has found."""

    of_register: dict[int, Table]
    of_prv: dict[int, Table] = field(default_factory=dict)


class Run:
    """The forward pass. With `keep`, all tables stay in memory for `marginals`."""

    def __init__(self, plan: Plan, keep: bool = False, arithmetic: Logs | None = None) -> None:
        self._plan, self._keep, self._arithmetic = plan, keep, arithmetic or Logs()
        self._tables = dict(enumerate(self._arithmetic.loaded(plan.problem.tables)))
        self._sums: dict[int, Table] = {}
        self._negative = {
            p: np.isin(np.arange(prv.states), prv.negative)
            for p, prv in enumerate(plan.problem.prvs)
            if prv.negative and self._arithmetic.signed
        }
        """For each PRV that has any, which of its states weigh −1."""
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
                self._forward_in_chunks(cast(Eliminate, step))
        log_sum, joint, self._belief = self._arithmetic.outcome(self._tables[plan.registers - 1])
        self.log_z = math.fsum([plan.problem.log_constant, *self._scales.values(), log_sum])
        self.joint: Floats = joint
        """The logarithm of the distribution of the kept PRVs."""

    @property
    def tables(self) -> Mapping[int, Table]:
        """By register."""
        return self._tables

    @property
    def sums(self) -> Mapping[int, Table]:
        """With `keep`, the result of each `Eliminate` step before it was raised to its power."""
        return self._sums

    def negative(self, step: Eliminate) -> Bools | None:
        """Which joint states of the atoms that a step sums out weigh −1, if any may."""
        summed = [atom[0] for atom in step.atoms[: step.summed]]
        if self._negative.keys().isdisjoint(summed):
            return None
        # The atoms that are summed out together are those of one PRV.
        return np.ravel(reduce(np.logical_xor.outer, [self._negative[prv] for prv in summed]))

    def marginals(self) -> dict[int, Floats]:
        """The backward pass: the marginal of each PRV that was summed out or counted, up to a factor."""
        beliefs = _Beliefs({self._plan.registers - 1: self._belief})
        for step in reversed(self._steps):
            if not self._plan.is_chunked(step):
                self._backward(step, beliefs)
            elif step is self._chunked[-1]:
                self._backward_in_chunks(cast(Eliminate, step), beliefs)
        return {
            prv: self._arithmetic.logs(table)
            for prv, table in beliefs.of_prv.items()
            if prv not in self._negative  # a helper's shares may be below zero, and nobody asks for them
        }

    def _forward_in_chunks(self, last: Eliminate) -> None:
        def sums() -> Iterator[Table]:
            for *steps, own in self._chunks():
                for step in steps:
                    self._forward(step, free=False)
                yield self._arithmetic.summed(cast(Eliminate, own), self._tables, self.negative(last))

        total = self._arithmetic.settled(reduce(self._arithmetic.plus, sums()), self.negative(last))
        self._tables[last.output.register] = self._sums[last.output.register] = np.asarray(total)

    def _backward_in_chunks(self, last: Eliminate, beliefs: _Beliefs) -> None:
        register = last.output.register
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
            table = product(step.product, self._tables)
            self._tables[step.product.output.register] = add_counts(table, step.sizes, step.states)
            used = step.product.inputs
        elif isinstance(step, Add):
            self._tables[step.product.output.register] = self._arithmetic.added(step, self._tables)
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
        elif isinstance(step, Add):
            own, register = step.product, step.product.output.register
            after = self._tables[register], beliefs.of_register.pop(register)
            self._share(own, LogMargins(belief_before(step, product(own, self._tables), *after)), beliefs)

    def _eliminate(self, step: Eliminate) -> None:
        arithmetic, negative = self._arithmetic, self.negative(step) if self._negative else None
        table = arithmetic.settled(arithmetic.summed(step, self._tables, negative), negative)
        if self._keep:
            self._sums[step.output.register] = table
        if step.power >= LARGE_POWER:
            table = self._scaled(table, step.output, step.power)
        self._tables[step.output.register] = (
            table if step.power == 1 else arithmetic.raised(table, step.power)
        )

    def _count(self, step: Count) -> None:
        counter, arithmetic = self._counter(step), self._arithmetic
        if step.weighs:
            self._tables[step.weights.register] = arithmetic.ways(counter)
            if not self._negative.keys().isdisjoint(step.prvs):
                self._negative[step.weights.atoms[0][0]] = counter.negative(
                    list(map(self._negative.get, step.prvs))
                )
        for conversion in step.conversions:
            # Every histogram has as many tuples as any other, so a common factor can stay outside.
            table = self._scaled(self._tables[conversion.source.register], conversion.source, 1)
            self._tables[conversion.output.register] = arithmetic.converted(counter, conversion, table)

    def _scaled(self, table: Table, parfactor: SplitParfactor, power: float) -> Table:
        """Take the largest entry out of a table, unless that would be another one in each chunk."""
        if self._plan.chunked in parfactor.atoms:
            return table
        table, top = self._arithmetic.scaled(table)
        self._scales[parfactor.register, power] = top * power * self._plan.problem.instances(parfactor)
        return table

    def _counter(self, step: Count) -> Counter:
        (counter, *_), prvs = step.weights.atoms[0], self._plan.problem.prvs
        if counter not in self._histograms:
            self._histograms[counter] = Histograms(step.size, len(step.possible))
        rows = self._rows if (counter,) == self._plan.chunked else range(prvs[counter].states)
        return Counter(
            tuple([prvs[prv].states for prv in step.prvs]), step.possible, self._histograms[counter], rows
        )

    def _derived(self, parfactor: SplitParfactor) -> bool:
        return parfactor.register >= len(self._plan.problem.tables)

    def _restore(self, step: Eliminate, beliefs: _Beliefs) -> None:
        register, known = step.output.register, beliefs.of_register
        margins = self._arithmetic.margins(
            step, self._tables, self.negative(step), self._sums.pop(register), known.pop(register)
        )
        self._share(step, margins, beliefs)

    def _share(self, step: Eliminate, margins: Margins, beliefs: _Beliefs) -> None:
        """From the belief in all of a step's atoms, note that in what it summed out and in each input."""
        known = beliefs.of_register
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


def _cut(step: Step, atom: SplitAtom | None, rows: int) -> Step:
    """Return a step in which an atom's axis has only so many rows."""
    if isinstance(step, Pool):
        return step._replace(product=cast(Eliminate, _cut(step.product, atom, rows)))
    if isinstance(step, Eliminate):
        return step._replace(
            shape=tuple([rows if own == atom else n for own, n in zip(step.atoms, step.shape)])
        )
    return step
