"""An elimination with its numbers: each step's tables before and after, and how each cell came about.

The plan that gave the answer is run once more, keeping its tables. So this costs nothing until it is asked
for. `records.py` has what comes out, `rows.py` words the tables and `cells.py` traces each cell to its
inputs.
"""

from collections.abc import Iterator, Sequence
from copy import copy
from itertools import groupby, islice

import numpy as np

from ...base.arrays import NONE, Floats
from ...base.errors import TooLargeError
from ...base.names import listing, magnitude
from ...model.named import NamedModel
from ..arithmetic import Logs, Table
from ..digits import run
from ..execute import Run
from ..logspace import log, normalised
from ..plan import Add, Count, Eliminate, Join, Pool, PoolAlike, Step
from ..planner import Planned, ground_cells_at_least
from ..problem import SplitParfactor
from ..trace import Labels, Operation, describe
from . import cells
from .cells import Result
from .records import Factor, Formula, Live, Shown, Term, Worked, WorkedStep
from .rows import Axes, Whole

__all__ = ["Factor", "Formula", "Live", "Shown", "Term", "Worked", "WorkedStep", "work_out"]

MOST_CELLS = 2**22
"""The tables of a plan with more cells are not kept."""
MOST_STEPS = 150
_MOST_TABLES = 8
_MOST_LIVE = 40


class _AsTheyAre(Logs):
    """Takes no common factor out of a table, so that each holds the numbers that a student would get."""

    def scaled(self, table: Table) -> tuple[Table, float]:
        return table, 0.0


def work_out(named: NamedModel, planned: Planned) -> Worked:
    """Return the steps of a plan that ends in the joint table of what was asked."""
    worker = _Worker(named, planned)
    operations = describe(named, planned.plan, planned.split, planned.grounded, planned.goal.backward)
    by_step = [list(own) for _, own in groupby(operations, lambda own: id(own.step or own))]
    steps = tuple(islice((step for own in by_step for step in worker.steps(own)), MOST_STEPS + 1))
    note = worker.why_no_numbers or (
        f"Only the first {MOST_STEPS} steps are shown." if len(steps) > MOST_STEPS else ""
    )
    try:
        largest = ground_cells_at_least(named.model, planned.goal)
    except TooLargeError:
        largest = 1
    counts = [own for step in planned.plan.steps if (own := worker.variables_in(step))]
    return Worked(steps[:MOST_STEPS], len(counts), sum(counts), largest, note)


class _Worker:
    def __init__(self, named: NamedModel, planned: Planned) -> None:
        self._split, self._problem, self._plan = planned.split, planned.plan.problem, copy(planned.plan)
        self._plan.chunked = None
        self._labels = Labels(named, planned.split)
        self._axes = Axes(self._labels, self._plan)
        self._live = {own.register: own for own in self._problem.parfactors}
        self.why_no_numbers, self._run = "", None
        if self._plan.total > MOST_CELLS:
            self.why_no_numbers = (
                f"Its {magnitude(self._plan.total)} table cells are too many to keep, "
                "so the steps have no numbers."
            )
            return
        found = Run(self._plan, keep=True, arithmetic=_AsTheyAre())
        if np.allclose(np.exp(found.joint), np.exp(run(planned.plan, False).joint), rtol=0, atol=1e-6):
            self._run = found
        else:
            self.why_no_numbers = "Plain numbers have too few digits for these sums, so the steps have none."

    def variables_in(self, step: Step) -> int:
        """Return how many variables of the ground model a step takes care of."""
        prvs, gone = self._problem.prvs, step.prvs if isinstance(step, Count | PoolAlike) else ()
        if isinstance(step, Eliminate | Add):
            own = step.product if isinstance(step, Add) else step
            gone = tuple({atom[0] for atom in own.atoms[: own.summed]})
        real = (prvs[p] for p in gone if prvs[p].source != NONE and not prvs[p].counts)
        return sum(self._problem.variables(own.blocks, own.unordered) for own in real)

    def steps(self, operations: Sequence[Operation]) -> Iterator[WorkedStep]:
        """Yield what is shown of the operations of one step of the plan."""
        first, step = operations[0], operations[0].step
        if step is None:
            yield self._shown(first.kind, first.text, *self._from_model(first.sources))
            return
        before, after = _ends(step)
        for own in before:
            self._live.pop(own.register, None)
        self._live |= {own.register: own for own in after}
        if isinstance(step, Eliminate):
            yield from self._eliminating(step, operations)
            return
        results = []
        if self._run:
            tables = self._run.tables
            results = [Result(self._whole(own, tables[own.register])) for own in after]
            if isinstance(step, Count):
                results = cells.counted(
                    step, self._problem, self._axes, tables, [own.table for own in results]
                )
            elif isinstance(step, Add):
                results = [cells.added(step, tables, results[0].table)]
        yield self._shown(first.kind, first.text, self._wholes(before), results, step)

    def _eliminating(self, step: Eliminate, operations: Sequence[Operation]) -> Iterator[WorkedStep]:
        """Multiplying and summing out are shown as one step, and raising to a power as the next."""
        summing = [own for own in operations if own.kind != "raise to a power"]
        raising = [own for own in operations if own.kind == "raise to a power"]
        is_last, current = step is self._plan.steps[-1], self._wholes(step.inputs)
        if summing:
            results = []
            if self._run:
                atoms, name = step.atoms[step.summed :], self._labels.name(step.output)
                whole = self._axes.table(name, atoms, self._run.sums[step.output.register])
                results = [cells.summed(step, self._run.tables, self._run.negative(step), whole)]
            text = "Multiply what is left." if is_last else " ".join(own.text for own in summing)
            if not is_last or len(step.inputs) != 1 or step.summed:
                yield self._shown(" and ".join(own.kind for own in summing), text, current, results, step)
            current = [own.table for own in results]
        for own in raising:
            results = []
            if self._run:
                whole = self._whole(step.output, self._run.tables[step.output.register])
                results = [cells.raised(current[0], step.power, whole)]
            yield self._shown(own.kind, own.text, current, results, None if summing else step)
        if is_last and self._run and step.output.atoms:
            logs = normalised(current[0].logs.ravel()).reshape(current[0].logs.shape)
            answer = self._axes.table("P", step.output.atoms, logs)
            text = (
                "Divide each row by their total, so that they sum to 1. "
                f"This is the answer for {listing(answer.columns)}."
            )
            yield self._shown("normalise", text, current, [cells.normalised(current[0], answer)])

    def _from_model(self, sources: Sequence[int]) -> tuple[list[Whole], list[Result]]:
        """Return some tables of the model, and what splitting and the evidence have made of them."""
        model, before, results = self._labels.model, list[Whole](), list[Result]()
        for g in sources[: _MOST_TABLES // 2] if self._run else ():
            if (table := model.parfactors[g].table) is None:
                continue
            before.append(self._axes.of_model(model.parfactors[g], np.asarray(log(table))))
            for own in self._problem.parfactors:
                if self._split.origins.get(own.register) == g:
                    whole = self._whole(own, self._problem.tables[own.register])
                    results.append(
                        cells.sliced(len(before) - 1, before[-1], self._split.slices.get(own.register), whole)
                    )
        return before, results

    def _whole(self, parfactor: SplitParfactor, logs: Floats) -> Whole:
        return self._axes.table(self._labels.name(parfactor), parfactor.atoms, logs)

    def _wholes(self, parfactors: Sequence[SplitParfactor]) -> list[Whole]:
        run = self._run
        return (
            [self._whole(own, run.tables[own.register]) for own in parfactors[:_MOST_TABLES]] if run else []
        )

    def _shown(
        self,
        kind: str,
        text: str,
        before: Sequence[Whole],
        results: Sequence[Result],
        step: Step | None = None,
    ) -> WorkedStep:
        inputs, outputs = cells.shown(before, results[:_MOST_TABLES])
        left = None
        if len(self._live) <= _MOST_LIVE:
            left = tuple(
                Live(
                    r,
                    self._labels.name(own),
                    tuple(self._labels.prv(a[0]) for a in own.atoms),
                    bool(own.logvars),
                )
                for r, own in self._live.items()
            )
        made = frozenset(own.register for own in _ends(step)[1]) if step else frozenset()
        return WorkedStep(kind, text, inputs, outputs, left, made, self.variables_in(step) if step else 0)


def _ends(step: Step) -> tuple[Sequence[SplitParfactor], Sequence[SplitParfactor]]:
    """Return the parfactors that a step uses up, and those that it makes."""
    if isinstance(step, Count):
        return [own.source for own in step.conversions], [
            *(own.output for own in step.conversions),
            step.weights,
        ]
    if isinstance(step, Pool | Add):
        return step.product.inputs, [step.product.output]
    return step.inputs, step.outputs if isinstance(step, Join) else [step.output]
