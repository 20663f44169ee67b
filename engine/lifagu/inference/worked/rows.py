"""Words for the axes of a table in the course of elimination."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...base.arrays import NONE, Floats
from ...base.histograms import Histograms
from ...model.parfactors import COUNTED, Parfactor
from ..plan import Count, Plan
from ..problem import SplitAtom
from ..trace import Labels

Axis = Callable[[int], str]
"""Words a state, by its number."""


@dataclass(frozen=True, eq=False)
class Whole:
    """A table with all its rows. They are numbered with the last axis changing fastest."""

    name: str
    columns: tuple[str, ...]
    axes: Sequence[Axis]
    logs: Floats

    def states(self, row: int) -> tuple[str, ...]:
        return tuple(axis(int(i)) for axis, i in zip(self.axes, np.unravel_index(row, self.logs.shape)))

    def log(self, row: int) -> float:
        return float(self.logs.flat[row])


class Axes:
    def __init__(self, labels: Labels, plan: Plan) -> None:
        self._labels, self._problem = labels, plan.problem
        self._counts = {own.weights.atoms[0][0]: own for own in plan.steps if isinstance(own, Count)}

    def table(self, name: str, atoms: Sequence[SplitAtom], logs: Floats) -> Whole:
        return Whole(
            name, tuple(map(self._labels.atom, atoms)), list(map(self._axis, atoms)), np.asarray(logs)
        )

    def of_model(self, parfactor: Parfactor, logs: Floats) -> Whole:
        model, axes = self._labels.model, list[Axis]()
        for atom in parfactor.atoms:
            states = model.prvs[atom.prv].states
            is_count = COUNTED in atom.logvars
            axes.append(partial(_histogram, model.counted(atom), states) if is_count else states.__getitem__)
        return Whole(
            parfactor.name, tuple(model.atom_label(parfactor, atom) for atom in parfactor.atoms), axes, logs
        )

    def cells(self, step: Count) -> list[str]:
        """Word each joint state that a counted individual can be in."""
        shape = [self._problem.prvs[p].states for p in step.prvs]
        rows = zip(*np.unravel_index(step.possible, shape))
        return ["/".join(self._of_prv(p)(int(i)) for p, i in zip(step.prvs, row)) for row in rows]

    def _axis(self, atom: SplitAtom) -> Axis:
        prv, own = self._problem.prvs[atom[0]], self._of_prv(atom[0])
        if COUNTED not in atom:
            return own
        size = self._problem.blocks[prv.blocks[atom.index(COUNTED) - 1]].size
        return partial(_histogram, size, list(map(own, range(prv.states))))

    def _of_prv(self, p: int) -> Axis:
        if p in self._counts:
            return partial(_histogram, self._counts[p].size, self.cells(self._counts[p]))
        prv = self._problem.prvs[p]
        # A running total, and the helpers of pooling, have only numbers for their states.
        return str if prv.source == NONE else self._labels.model.prvs[prv.source].states.__getitem__


def _histogram(size: int, states: Sequence[str], row: int) -> str:
    counts = Histograms(size, len(states)).columns(row, row + 1)[:, 0].tolist()
    return ", ".join(
        f"{count:,} {state}" for count, state in zip(counts, states) if count or len(states) == 2
    )
