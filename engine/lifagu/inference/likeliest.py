"""Reading the likeliest world off a plan that was run with maxima in place of sums.

The last variable to be eliminated takes the state that gave the maximum. With that fixed, so does the one
before it, and so on back. A lifted step serves all its individuals, so each is looked up only when asked for.

Interchangeable people need not end alike. If the best count of 90 people has 18 who go, the first 18 go and
the others stay. So a count *cuts* its block into stretches, and everybody in a stretch ends alike. An
individual is known here by her *position* in her block.
"""

import math
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import accumulate, pairwise, product
from typing import Any

import numpy as np

from ..base.arrays import NONE, Floats, Ints
from ..base.histograms import Histograms, histogram_index
from ..model.parfactors import COUNTED, GroundAtom, groundings
from .adding import places
from .arithmetic import aligned
from .plan import Add, Count, Eliminate, Plan
from .problem import SplitAtom
from .splitting import Split

_ROUNDING = 1e-13
"""Logarithms that differ by no more than this share of their size are a tie."""

Positions = tuple[int, ...]


class Likeliest:
    """The state of each variable in the likeliest world, and whether another world is as likely."""

    def __init__(self, plan: Plan, split: Split, tables: Mapping[int, Floats]) -> None:
        self._problem, self._split, self._tables = plan.problem, split, tables
        self._step_of: dict[int, Eliminate | Count | Add] = {}
        self._states: dict[SplitAtom, int] = {}
        """By a PRV and its positions."""
        self._cuts: dict[int, set[int]] = {b: {0, own.size} for b, own in enumerate(plan.problem.blocks)}
        self._totals: dict[int, Ints] = defaultdict(lambda: np.zeros((), dtype=object))
        """For each PRV of the model, how many of the variables that the plan chose are in each state."""
        self.tied = False
        for step in reversed(plan.steps):
            if isinstance(step, Count):
                self._cut(step)
            elif isinstance(step, Eliminate | Add):
                own = step.product if isinstance(step, Add) else step
                self._step_of.update({atom[0]: step for atom in own.atoms[: own.summed]})
                if own.summed and len(own.atoms[0]) == 1:
                    self._choose(step, {})
        for t in self._step_of:
            if (prv := self._problem.prvs[t]).source != NONE:
                counts = np.zeros(prv.states, dtype=object)
                for positions, variables in self._stretches(prv.blocks):
                    counts[self._state(t, positions)] += variables
                self._totals[prv.source] = self._totals[prv.source] + counts // 2 ** len(prv.unordered)
        self._count_the_rest()

    def state(self, atom: GroundAtom) -> int | None:
        """Return a variable's state, or None if a smaller size has left no such variable."""
        partition = self._split.partition
        seen = partition.evidence.get(atom, partition.model.usual_state(atom.prv))
        if seen != NONE:
            return seen
        positions = []
        for d, individual in zip(partition.model.prvs[atom.prv].domains, atom.individuals):
            if (block := partition.block_of(d, individual)) == NONE:
                return None
            position = partition.position(d, individual)
            if position >= partition.blocks[block].size:
                return None
            positions += [(block, position)]
        if (t := self._split.prv_of(atom)) is None:
            return 0
        for i, j in partition.model.prvs[atom.prv].unordered:
            positions[i], positions[j] = sorted((positions[i], positions[j]))
        return self._state(t, tuple(own for block, own in positions if partition.blocks[block].size > 1))

    def totals(self, p: int) -> list[int]:
        """Return how many variables of a PRV of the model are in each state."""
        return [int(count) for count in self._totals[p]]

    def _count_the_rest(self) -> None:
        """Add the observed variables, and those that no table depends on, which take their first state."""
        partition = self._split.partition
        observed: dict[int, Counter[int]] = defaultdict(Counter)
        for atom, state in partition.evidence.items():
            observed[atom.prv][state] += 1
        for p, prv in enumerate(partition.model.prvs):
            counts = self._totals[p] + np.zeros(len(prv.states), dtype=object)
            chosen, usual = counts.sum(), partition.model.usual_state(p)
            left = groundings(prv.domains, partition.sizes) // 2 ** len(prv.unordered) - observed[p].total()
            free = observed[p].pop(NONE, 0) + (left if usual == NONE else 0) - chosen
            for state, count in (*observed[p].items(), (usual, 0 if usual == NONE else left), (0, free)):
                counts[state] += count
            self._totals[p], self.tied = counts, self.tied or free > 0

    def _cut(self, step: Count) -> None:
        counter = self._problem.prvs[step.weights.atoms[0][0]]
        self._step_of.update(dict.fromkeys(step.prvs, step))
        for outer, _ in self._stretches(counter.blocks):
            ends = self._ends(step, outer)
            self._cuts[counter.slots[0]].update(ends)
            self.tied |= bool(set(ends) - {0, step.size})  # any others could have been the first 18

    def _ends(self, step: Count, outer: Positions) -> list[int]:
        """Where the individuals of each cell end, in the histogram that was chosen."""
        row = self._state(step.weights.atoms[0][0], outer)
        return list(
            accumulate(Histograms(step.size, len(step.possible)).columns(row, row + 1)[:, 0].tolist())
        )

    def _stretches(self, blocks: tuple[int, ...]) -> Iterator[tuple[Positions, int]]:
        """Yield individuals for each way to take them from the stretches, and the tuples they stand for.

        Two from one stretch come in both orders, since F(x, y) and F(y, x) may have to differ.
        """
        options = [
            [
                (block, start, end, rank)
                for start, end in pairwise(sorted(self._cuts[block]))
                for rank in range(blocks.count(block))
            ]
            for block in blocks
        ]
        for chosen in product(*options):
            taken = Counter(own[:3] for own in chosen)
            if len(set(chosen)) == len(chosen) and all(own[3] < taken[own[:3]] for own in chosen):
                ways = math.prod(math.comb(end - start, count) for (_, start, end), count in taken.items())
                if ways:
                    yield tuple(start + rank for _, start, _, rank in chosen), ways

    def _state(self, t: int, positions: Positions) -> int:
        prv = self._problem.prvs[t]
        if prv.unordered:
            ordered = list(positions)
            for i, j in prv.unordered:
                ordered[i], ordered[j] = sorted((ordered[i], ordered[j]))
            positions = tuple(ordered)
        if (t, *positions) in self._states:
            return self._states[t, *positions]
        step = self._step_of[t]
        if isinstance(step, Count):
            counter, at = self._problem.prvs[step.weights.atoms[0][0]], dict(zip(prv.blocks, positions))
            ends = self._ends(step, tuple(at[block] for block in counter.blocks))
            cell = step.possible[bisect_right(ends, at[counter.slots[0]])]
            states = np.unravel_index(cell, [self._problem.prvs[own].states for own in step.prvs])
            self._states[t, *positions] = int(states[step.prvs.index(t)])
        elif isinstance(step, Eliminate) and step.summed == 1:
            self._choose(step, dict(zip(step.atoms[0][1:], positions)))
        elif isinstance(step, Eliminate):  # all orders of the same individuals are chosen together
            ordered = [own for _, own in sorted(zip(prv.blocks, positions))]
            self._choose(step, dict(zip(sorted(step.atoms[0][1:]), ordered)))
        return self._states[t, *positions]

    def _choose(self, step: Eliminate | Add, at: dict[int, int]) -> None:
        """Give a step's summed atoms their best states, with each logical variable `at` a position."""
        own = step.product if isinstance(step, Add) else step
        shape, fixed = own.shape[: own.summed], [self._value(atom, at) for atom in own.atoms[own.summed :]]
        weights = np.zeros(shape)
        for table in aligned(own, self._tables):
            rest = zip(fixed, table.shape[own.summed :])
            index: list[Any] = [..., *[state if length > 1 else 0 for state, length in rest]]
            weights += table[tuple(index)]
        weights = weights.ravel()
        if isinstance(step, Add):
            weights[places(step) != self._states[own.output.atoms[0]]] = -np.inf
        top = weights.max()
        best = np.flatnonzero(weights >= top - _ROUNDING * max(1.0, abs(top)))
        self.tied |= len(best) > 1
        for atom, state in zip(own.atoms, np.unravel_index(best[0], shape)):
            self._states[atom[0], *[at[logvar] for logvar in atom[1:]]] = int(state)

    def _value(self, atom: SplitAtom, at: dict[int, int]) -> int:
        if len(atom) == 1:
            return self._states[atom]
        if COUNTED not in atom:
            return self._state(atom[0], tuple([at[logvar] for logvar in atom[1:]]))
        prv = self._problem.prvs[atom[0]]
        histogram = np.zeros(prv.states, dtype=np.int64)
        for (position,), size in self._stretches((prv.blocks[atom.index(COUNTED) - 1],)):
            histogram[self._state(atom[0], tuple(at.get(logvar, position) for logvar in atom[1:]))] += size
        return int(histogram_index(histogram))
