"""Planning lifted variable elimination.

A PRV is summed out for one representative when every parfactor that holds it has exactly its logical
variables; the result is raised to the size of the group. Where no PRV allows that, PRVs are converted to
counts. With at most two logical variables a parfactor, one of the two always applies.

Take f(Smokes(X), Friends(X, X'), Smokes(X')) over three people. Each Friends variable is in one factor, so it
is summed out once for all six pairs, which leaves g(Smokes(X), Smokes(X')). Each Smokes variable is in four
of those, so it is counted: g becomes a table over how many smoke, with four rows (see `counting.py`).

Summing out for a representative is the inversion of de Salvo Braz, Amir and Roth, "Lifted first-order
probabilistic inference" (2005). Taking both orders of a pair together is the group inversion of Taghipour,
Fierens, Van den Broeck, Davis and Blockeel, "Completeness results for lifted variable elimination" (2013).
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable
from heapq import heappop, heappush
from itertools import groupby, permutations, product
from typing import NamedTuple

import numpy as np

from ..base.histograms import histogram_count
from ..model.parfactors import COUNTED
from .plan import Conversion, Count, Eliminate, Plan
from .problem import COPIES, SplitAtom, SplitParfactor, SplitPRV

# Up to this size a table is summed out without asking whether counting would be cheaper.
CHEAP = 4_096
_MOST_ORIENTATIONS = 24
_MOST_JOINT_STATES = 4_096


class Blocked(Exception):
    """No lifted operation applies within the limit."""

    def __init__(
        self, parfactor: SplitParfactor, blocks: set[int], cells: int | None, chunked: bool = False
    ) -> None:
        self.parfactor = parfactor
        self.blocks = blocks
        """The blocks that stand in the way."""
        self.cells = cells
        """The cost of the cheapest operation, if there is one."""
        self.chunked = chunked
        """Whether it would have been summed in chunks, so that its time is in the way and not its memory."""


class _Sum(NamedTuple):
    cells: int
    inputs: list[SplitParfactor]
    widths: dict[SplitAtom, int]
    orientations: int


class _Count(NamedTuple):
    cells: int
    block: int
    prvs: tuple[int, ...]
    parfactors: list[SplitParfactor]
    possible: tuple[int, ...]
    histograms: int
    """How many could be summed in chunks."""


class Planner:
    """Adds lifted steps to a plan."""

    def __init__(self, plan: Plan, kept: Collection[int]) -> None:
        """`kept` are the PRVs that are not to be summed out. One that has a logical variable is counted."""
        self._plan, self._problem, self._kept = plan, plan.problem, kept
        self._ground: dict[int, SplitParfactor] = {}
        self._holding: dict[int, dict[int, SplitParfactor]] = defaultdict(dict)
        """For each PRV with blocks, its parfactors by register."""
        self._stale: set[int] = set()
        self._sums: dict[int, _Sum] = {}
        self._sum_heap: list[tuple[int, int]] = []
        self._stale_counts: set[int] = set()
        self._count_heap: list[tuple[int, int, int]] = []

    def run(self) -> list[SplitParfactor]:
        """Add steps until no logical variable is left. Return the parfactors that remain."""
        for parfactor in self._problem.parfactors:
            if parfactor.logvars or parfactor.copies != 1 or max(map(len, parfactor.atoms), default=1) > 1:
                self._admit(parfactor)
            else:
                self._ground[parfactor.register] = parfactor
        while True:
            prv = self._cheapest_sum()
            cells = math.inf if prv is None else self._sums[prv].cells
            if cells > CHEAP and self._simplify():
                continue
            if not self._holding:
                return list(self._ground.values())
            count = self._cheapest_count(thorough=prv is None) if cells > CHEAP else None
            if count is not None and count.cells < cells:
                self._check(count.cells, count.prvs[0], count.histograms)
                self._count(count, may_chunk=True)
            elif prv is not None:
                self._check(self._sums[prv].cells, prv)
                self._sum_out(prv, self._sums.pop(prv))
            else:
                parfactors = [parfactor for held in self._holding.values() for parfactor in held.values()]
                widest = max(parfactors, key=lambda parfactor: len(parfactor.logvars))
                raise Blocked(widest, self._blocks_in([widest]), None)

    def _simplify(self) -> bool:
        """A subclass's turn, whenever nothing is cheap to sum out. Return whether it added steps."""
        return False

    def _check(self, cells: int, prv: int, histograms: int = 1) -> None:
        if cells > self._plan.reach(histograms):
            parfactors = self._holding[prv].values()
            raise Blocked(
                max(parfactors, key=lambda parfactor: len(parfactor.logvars)),
                self._blocks_in(parfactors),
                cells,
                chunked=self._plan.reach(histograms) > self._plan.max_cells,
            )

    def _blocks_in(self, parfactors: Iterable[SplitParfactor]) -> set[int]:
        prvs = self._problem.prvs
        return {
            block for parfactor in parfactors for atom in parfactor.atoms for block in prvs[atom[0]].blocks
        }

    def _admit(self, parfactor: SplitParfactor) -> None:
        """Take in a parfactor, first raising it to a power if it stands for several equal factors."""
        has_unused = parfactor.logvars and set(parfactor.logvars).difference(
            *[atom[1:] for atom in parfactor.atoms]
        )
        if has_unused or parfactor.copies != 1:
            widths = {atom: self._problem.width(atom) for atom in parfactor.atoms}
            parfactor = self._eliminate([parfactor], widths, (), 1)
        self._hold(parfactor)

    def _hold(self, parfactor: SplitParfactor) -> None:
        lifted = [atom[0] for atom in parfactor.atoms if len(atom) > 1]
        for prv in lifted:
            self._holding[prv][parfactor.register] = parfactor
        self._stale.update(lifted)
        if not lifted:
            self._ground[parfactor.register] = parfactor

    def _release(self, parfactors: Iterable[SplitParfactor], prvs: Iterable[int]) -> None:
        for parfactor in parfactors:
            self._ground.pop(parfactor.register, None)
            for atom in parfactor.atoms:
                if len(atom) > 1:
                    self._holding[atom[0]].pop(parfactor.register, None)
        for prv in prvs:
            del self._holding[prv]
            self._stale.discard(prv)
            self._sums.pop(prv, None)

    def _cheapest_sum(self) -> int | None:
        for prv in self._stale:
            if (option := self._sum_option(prv)) is None:
                self._sums.pop(prv, None)
            else:
                self._sums[prv] = option
                heappush(self._sum_heap, (option.cells, prv))
        self._stale_counts |= self._stale
        self._stale = set()
        while self._sum_heap:
            cells, prv = self._sum_heap[0]
            if prv in self._sums and self._sums[prv].cells == cells:
                return prv
            heappop(self._sum_heap)
        return None

    def _sum_option(self, prv: int) -> _Sum | None:
        blocks = self._problem.prvs[prv].blocks
        inputs = list(self._holding[prv].values())
        if prv in self._kept:
            return None
        for parfactor in inputs:
            if len(parfactor.logvars) != len(blocks):
                return None
        orientations = 1
        if len(set(blocks)) < len(blocks):
            if (aligned := self._in_one_order(prv, inputs)) is not None:
                inputs = aligned
            else:
                # F(X, Y) and F(Y, X) go together, so a parfactor takes part once for each order.
                logvars = inputs[0].logvars
                runs = [list(run) for _, run in groupby(logvars, lambda lv: lv // COPIES)]
                orientations = math.prod(math.factorial(len(run)) for run in runs)
                if orientations > _MOST_ORIENTATIONS:
                    return None
                images = [sum(orders, ()) for orders in product(*map(permutations, runs))]
                inputs = [
                    parfactor._replace(atoms=self._renamed(parfactor.atoms, dict(zip(logvars, image))))
                    for image in images
                    for parfactor in inputs
                ]
        widths: dict[SplitAtom, int] = {}
        for parfactor in inputs:
            for atom in parfactor.atoms:
                if COUNTED not in atom:
                    widths[atom] = self._problem.prvs[atom[0]].states
                elif atom[0] == prv:
                    return None
                else:
                    widths[atom] = self._problem.width(atom)
        return _Sum(math.prod(widths.values()), inputs, widths, orientations)

    def _in_one_order(self, prv: int, inputs: list[SplitParfactor]) -> list[SplitParfactor] | None:
        """Rename so that all parfactors say F(X, Y). Return None if one ties F(X, Y) to F(Y, X)."""
        own = [[atom for atom in parfactor.atoms if atom[0] == prv] for parfactor in inputs]
        if self._problem.prvs[prv].unordered or any(len(atoms) > 1 or COUNTED in atoms[0] for atoms in own):
            return None
        return [
            parfactor._replace(atoms=self._renamed(parfactor.atoms, dict(zip(atoms[0][1:], own[0][0][1:]))))
            for parfactor, atoms in zip(inputs, own)
        ]

    def _sum_out(self, prv: int, option: _Sum) -> None:
        self._release(option.inputs, [prv])
        summed = tuple([atom for atom in option.widths if atom[0] == prv])
        self._hold(self._eliminate(option.inputs, option.widths, summed, option.orientations))

    def _eliminate(
        self,
        inputs: list[SplitParfactor],
        widths: dict[SplitAtom, int],
        summed: tuple[SplitAtom, ...],
        orientations: int,
    ) -> SplitParfactor:
        rest = tuple([atom for atom in widths if atom not in summed])
        used = {lv for atom in rest for lv in atom[1:]}
        staying = [lv for lv in inputs[0].logvars if lv in used]
        renaming = self._compact(staying) if staying else {}
        # A logical variable that drops out ranged over its block, less the individuals that others take.
        power, taken = inputs[0].copies, [lv // COPIES for lv in staying]
        for logvar in inputs[0].logvars:
            if logvar not in used:
                power *= self._problem.blocks[block := logvar // COPIES].size - taken.count(block)
                taken.append(block)
        output = self._plan.parfactor(self._renamed(rest, renaming), tuple(renaming.values()))
        shape = tuple(map(widths.__getitem__, summed + rest))
        self._plan.add(
            Eliminate(
                inputs, summed + rest, shape, len(summed), power / orientations, output, math.prod(shape)
            )
        )
        return output

    @staticmethod
    def _compact(logvars: list[int]) -> dict[int, int]:
        """Number the copies of each block from 0 again."""
        blocks = [lv // COPIES for lv in logvars]
        return {lv: blocks[i] * COPIES + blocks[:i].count(blocks[i]) for i, lv in enumerate(logvars)}

    def _renamed(self, atoms: tuple[SplitAtom, ...], renaming: dict[int, int]) -> tuple[SplitAtom, ...]:
        if list(renaming) == list(renaming.values()):
            return atoms
        renamed = []
        for prv, *old in atoms:
            logvars = [renaming.get(lv, lv) for lv in old]
            for i, j in self._problem.prvs[prv].unordered:
                logvars[i], logvars[j] = sorted((logvars[i], logvars[j]))
            renamed.append((prv, *logvars))
        return tuple(renamed)

    def _cheapest_count(self, thorough: bool) -> _Count | None:
        """Costs in the heap may be out of date, so the best is worked out again before it is trusted."""
        for prv in self._stale_counts & self._holding.keys():
            for block in self._problem.prvs[prv].blocks:
                if (option := self._count_option(prv, block)) is not None:
                    heappush(self._count_heap, (option.cells, prv, block))
        self._stale_counts = set()
        while self._count_heap:
            cells, prv, block = self._count_heap[0]
            option = self._count_option(prv, block) if prv in self._holding else None
            if option is not None and option.cells <= cells:
                return option
            heappop(self._count_heap)
            if option is not None:
                heappush(self._count_heap, (option.cells, prv, block))
        if not thorough:
            return None
        self._stale_counts = set(self._holding)
        return self._cheapest_count(thorough=False)

    def _count_option(self, first: int, block: int, every_state: bool = False) -> _Count | None:
        """Count `first` over `block`, jointly with every PRV that shares a logical variable with it."""
        prvs = self._problem.prvs
        blocks = sorted(prvs[first].blocks)
        if len(set(blocks)) < len(blocks):
            return None
        joint, parfactors = [first], {}
        for prv in joint:
            if sorted(prvs[prv].blocks) != blocks:
                return None
            for parfactor in self._holding[prv].values():
                parfactors[parfactor.register] = parfactor
                if any(atom[0] == prv and _over(atom, block) for atom in parfactor.atoms):
                    joint += {atom[0] for atom in parfactor.atoms if _over(atom, block)}.difference(joint)
        states = math.prod(prvs[prv].states for prv in joint)
        if states > _MOST_JOINT_STATES:
            return None
        joint.sort()
        possible = tuple(range(states)) if every_state else self._possible(joint, parfactors.values())
        cells = states = len(possible)
        for parfactor in parfactors.values():
            inside = [atom for atom in parfactor.atoms if atom[0] in joint]
            outers = {self._outer(atom, block) for atom in inside}
            if len(outers) > 1 or COUNTED in outers.pop():
                return None
            # Each tuple of joint states takes a pass over the new table, which weighs less than its memory.
            passes = states ** len({lv for atom in inside for lv in _over(atom, block)})
            others = self._problem.cells([atom for atom in parfactor.atoms if atom[0] not in joint])
            cells += others * -(-passes // 8)
        histograms = histogram_count(self._problem.blocks[block].size, states)
        chunkable = histograms if len(blocks) == 1 else 1
        return _Count(cells * histograms, block, tuple(joint), list(parfactors.values()), possible, chunkable)

    def _possible(self, joint: list[int], parfactors: Iterable[SplitParfactor]) -> tuple[int, ...]:
        """Return the joint states that no table of one individual rules out, as a hard rule may."""
        prvs, tables = self._problem.prvs, self._problem.tables
        allowed = np.ones([prvs[prv].states for prv in joint], dtype=bool)
        for parfactor in parfactors:
            if parfactor.register < len(tables) and len(parfactor.logvars) == 1:
                inside = {
                    axis: joint.index(atom[0])
                    for axis, atom in enumerate(parfactor.atoms)
                    if atom[0] in joint and COUNTED not in atom
                }
                table = np.moveaxis(
                    tables[parfactor.register], sorted(inside, key=inside.__getitem__), range(len(inside))
                )
                shape = [n if place in inside.values() else 1 for place, n in enumerate(allowed.shape)]
                allowed &= (table.reshape(*shape, -1) > -np.inf).any(axis=-1)
        return tuple(np.flatnonzero(allowed).tolist()) or (0,)

    def _outer(self, atom: SplitAtom, block: int) -> tuple[int, ...]:
        """The logical variables of an atom that a count over `block` leaves."""
        return tuple(
            sorted(lv for own, lv in zip(self._problem.prvs[atom[0]].blocks, atom[1:]) if own != block)
        )

    def _count(self, option: _Count, may_chunk: bool = False) -> int:
        """Convert to counts, and return the counting variable's PRV."""
        problem, block, joint = self._problem, option.block, option.prvs
        size = problem.blocks[block].size
        outer = tuple(sorted(own for own in problem.prvs[joint[0]].blocks if own != block))
        states = histogram_count(size, len(option.possible))
        counter = len(problem.prvs)
        problem.prvs.append(SplitPRV(states, outer, (), "#", (block,), joint))
        if may_chunk and not outer:
            self._plan.offer_to_chunk(counter)
        conversions = [self._conversion(parfactor, option, counter) for parfactor in option.parfactors]
        logvars = tuple(own * COPIES for own in outer)
        weights = self._plan.parfactor(((counter, *logvars),), logvars)
        self._plan.add(Count(joint, size, option.possible, conversions, weights, option.cells))
        self._release(option.parfactors, joint)
        for parfactor in [weights, *(conversion.output for conversion in conversions)]:
            self._hold(parfactor)
        return counter

    def _conversion(self, parfactor: SplitParfactor, option: _Count, counter: int) -> Conversion:
        kept, counted, drawn = [], [], []
        for axis, atom in enumerate(parfactor.atoms):
            if atom[0] not in option.prvs:
                kept.append(axis)
                continue
            outer, own = self._outer(atom, option.block), _over(atom, option.block)
            if own:
                drawn.append((axis, option.prvs.index(atom[0]), own[0] % COPIES))
            else:
                counted.append((axis, option.prvs.index(atom[0])))
        logvars = tuple(lv for lv in parfactor.logvars if not drawn or lv // COPIES != option.block)
        output = self._plan.parfactor((*(parfactor.atoms[axis] for axis in kept), (counter, *outer)), logvars)
        return Conversion(parfactor, output, kept, counted, drawn, len(parfactor.logvars) - len(logvars))


def _over(atom: SplitAtom, block: int) -> list[int]:
    """The atom's free logical variables over a block."""
    return [lv for lv in atom[1:] if lv // COPIES == block]
