"""Pooling: joining groups again that differ only in their own tables.

Evidence and cohorts split a domain into groups, and counting each apart costs the product of their sizes.
Take friends and smokers, where 30 people have cancer, 20 have not and 50 are not known. Three counts of
smokers would make 31 · 21 · 51 rows. But the 50 meet the 30 and the 20 through the same table, so they depend
only on how many of those two groups smoke in all:

1. The two groups are counted with the tables that they do not share: their own, and the one between them.
2. The 31 · 21 rows are added up by their total into 51. One group of 50, the *pool*, carries on with the
   shared tables.

Adding up counts is the convolution of Tarlow, Swersky, Zemel, Adams and Frey, "Fast exact inference for
recursive cardinality models" (2012). Here a group has one variable an individual; `alike.py` takes several.
A pooled plan cannot be walked backwards, so it serves joint and single queries only.
"""

import math
from collections import defaultdict
from collections.abc import Collection
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats
from ..base.histograms import histogram_count
from ..model.parfactors import COUNTED
from .arithmetic import summed_product
from .lifted import CHEAP, Planner
from .plan import LARGE_POWER, Eliminate, Plan, Pool
from .problem import COPIES, Block, SplitAtom, SplitParfactor, SplitPRV

# Finding the best pair takes time in the fourth power of the number of groups.
MOST_GROUPS = 48

ROUNDING = 4e-15
"""The same sums taken in another order differ by a few units in the last place."""

_Others = tuple[SplitAtom, ...]


class _Profile(NamedTuple):
    """How one group meets the rest: by the other atoms, its parfactors and their flat product."""

    prv: int
    size: int
    parfactors: dict[_Others, list[SplitParfactor]]
    tables: dict[_Others, list[float]]
    own: list[SplitParfactor]
    """The parfactors that no other group could share."""


class _Pair(NamedTuple):
    """Two groups that can be pooled, with the other atoms that they meet through equal tables."""

    cells: int
    first: _Profile
    second: _Profile
    shared: list[_Others]


class PoolingPlanner(Planner):
    """Pools groups before it counts them. It looks at the values of small tables to compare them."""

    def __init__(self, plan: Plan, kept: Collection[int]) -> None:
        super().__init__(plan, kept)
        self._values: dict[int, Floats] = dict(enumerate(plan.problem.tables))
        self._evaluated = 0

    def _simplify(self) -> bool:
        if self._sum_out_private_variables():
            return True
        groups = {prv: own for prv, own in self._parfactors_by_prv().items() if self._is_group(prv)}
        if len(groups) > MOST_GROUPS:
            return False
        self._evaluate()
        profiles = [profile for prv, own in groups.items() if (profile := self._profile(prv, own))]
        profiles.sort(key=lambda profile: -profile.size)
        # Growing one pool, and the large groups last, keeps each addition small.
        pools = [profile for profile in profiles if self._problem.prvs[profile.prv].pooled]
        for pairs in ([(a, b) for a in pools for b in profiles if a is not b], combinations(profiles, 2)):
            if options := [pair for a, b in pairs if (pair := self._pair(a, b))]:
                self._pool(min(options, key=lambda pair: pair.cells))
                return True
        return False

    def _parfactors_by_prv(self) -> dict[int, list[SplitParfactor]]:
        parfactors = {**self._ground, **{r: p for held in self._holding.values() for r, p in held.items()}}
        by_prv = defaultdict(list)
        for parfactor in parfactors.values():
            for prv in {atom[0] for atom in parfactor.atoms}:
                by_prv[prv].append(parfactor)
        return by_prv

    def _is_group(self, prv: int) -> bool:
        own = self._problem.prvs[prv]
        return len(own.slots) == 1 and not own.counts and prv not in self._kept

    def _sum_out_private_variables(self) -> bool:
        """Sum out lone variables, such as Friends(a, b), that touch no individuals but their own."""
        prvs, by_prv, found = self._problem.prvs, self._parfactors_by_prv(), False
        for prv, parfactors in by_prv.items():
            own = prvs[prv]
            if own.blocks or own.counts or not own.slots or prv in self._kept:
                continue
            atoms = dict.fromkeys(atom for parfactor in parfactors for atom in parfactor.atoms)
            if (
                all(parfactor.register in self._ground for parfactor in parfactors)
                and all(set(prvs[atom[0]].slots) <= set(own.slots) for atom in atoms)
                and self._problem.cells(atoms) <= CHEAP
            ):
                self._release(parfactors, [])
                self._hold(
                    self._eliminate(parfactors, {a: self._problem.width(a) for a in atoms}, ((prv,),), 1)
                )
                found = True
        return found

    def _evaluate(self) -> None:
        """Work out the small tables that the new steps will make."""
        for step in self._plan.steps[self._evaluated :]:
            if (
                isinstance(step, Eliminate)
                and step.cells <= CHEAP
                and step.power < LARGE_POWER
                and all(parfactor.register in self._values for parfactor in step.inputs)
            ):
                self._values[step.output.register] = summed_product(step, self._values) * step.power
        self._evaluated = len(self._plan.steps)

    def _profile(self, prv: int, parfactors: list[SplitParfactor]) -> _Profile | None:
        """None if the group would have to be counted jointly with another PRV."""
        prvs = self._problem.prvs
        blocks = prvs[prv].blocks
        profile = _Profile(prv, self._problem.blocks[prvs[prv].slots[0]].size, defaultdict(list), {}, [])
        tables: dict[_Others, Floats] = {}
        for parfactor in parfactors:
            atoms = parfactor.atoms
            if blocks and any(a[0] != prv and blocks[0] in prvs[a[0]].blocks for a in atoms):
                return None
            # The group's axis comes first and the others in one order, so that tables can be compared.
            axes = sorted(range(len(atoms)), key=lambda axis: (atoms[axis][0] != prv, atoms[axis]))
            others = tuple([atoms[axis] for axis in axes[1:]])
            if (
                parfactor.register not in self._values
                or COUNTED in atoms[axes[0]]
                or (others and others[0][0] == prv)
            ):
                profile.own.append(parfactor)
            else:
                profile.parfactors[others].append(parfactor)
                tables[others] = tables.get(others, 0) + self._values[parfactor.register].transpose(axes)
        profile.tables.update((others, np.ravel(table).tolist()) for others, table in tables.items())
        return profile

    def _pair(self, a: _Profile, b: _Profile) -> _Pair | None:
        prvs = self._problem.prvs
        states = prvs[a.prv].states
        if states != prvs[b.prv].states:
            return None
        shared = [others for others, table in a.tables.items() if _equal(table, b.tables.get(others))]
        if not any(prvs[atom[0]].slots for others in shared for atom in others):
            return None
        # The atoms that the two counts' table has as further axes.
        rest = {atom for parfactor in a.own + b.own for atom in parfactor.atoms}
        rest.update(
            atom for others in (a.tables.keys() | b.tables.keys()).difference(shared) for atom in others
        )
        rest = {atom for atom in rest if atom[0] not in (a.prv, b.prv)}
        if any(logvar != COUNTED for atom in rest for logvar in atom[1:]):
            return None
        cells = histogram_count(a.size, states) * histogram_count(b.size, states) * self._problem.cells(rest)
        return _Pair(cells, a, b, shared) if cells <= self._plan.max_cells else None

    def _pool(self, pair: _Pair) -> None:
        problem, a, b = self._problem, pair.first, pair.second
        carried = [parfactor for others in pair.shared for parfactor in a.parfactors[others]]
        self._release(
            carried + [parfactor for others in pair.shared for parfactor in b.parfactors[others]], []
        )
        counts = (self._counted_alone(a.prv), self._counted_alone(b.prv))
        by_prv = self._parfactors_by_prv()
        inputs = list(
            {parfactor.register: parfactor for (count,) in counts for parfactor in by_prv[count]}.values()
        )
        self._release(inputs, [])

        pool = self._new_pool(a.prv, a.size + b.size)
        atoms = tuple(dict.fromkeys([*counts, *(atom for parfactor in inputs for atom in parfactor.atoms)]))
        shape = tuple(map(problem.width, atoms))
        output = self._plan.parfactor(((pool, COUNTED), *atoms[2:]), ())
        product = Eliminate(inputs, atoms, shape, 0, 1.0, output, math.prod(shape))
        self._plan.add(Pool(product, (a.size, b.size), problem.prvs[pool].states, product.cells))
        self._hold(output)
        for parfactor in carried:
            self._hand_over(parfactor, a.prv, pool)

    def _new_pool(self, like: int, size: int) -> int:
        """Return a PRV with the states of `like`, over a new block of that size."""
        problem = self._problem
        old, block = problem.prvs[like], len(problem.blocks)
        domain, _, label = problem.blocks[old.slots[0]]
        number = 1 + sum(prv.pooled for prv in problem.prvs)
        problem.blocks.append(Block(domain, size, f"{label.split('_')[0]}_pool{number}"))
        problem.prvs.append(SplitPRV(old.states, (block,), (), old.name, (block,), pooled=True))
        return len(problem.prvs) - 1

    def _hand_over(self, parfactor: SplitParfactor, prv: int, pool: int) -> None:
        """Hold one of a group's parfactors for the whole pool."""
        (old,), (new,) = self._problem.prvs[prv].slots, self._problem.prvs[pool].slots
        # A lone individual's atom has no logical variable, and takes the pool's first.
        moved = {
            atom: (pool, new * COPIES + (atom[1] % COPIES if len(atom) > 1 else 0))
            for atom in parfactor.atoms
            if atom[0] == prv
        }
        logvars = [lv for lv in parfactor.logvars if lv // COPIES != old] + sorted(
            a[1] for a in moved.values()
        )
        atoms = tuple([moved.get(atom, atom) for atom in parfactor.atoms])
        self._hold(parfactor._replace(atoms=atoms, logvars=tuple(logvars)))

    def _counted_alone(self, prv: int) -> SplitAtom:
        """Return the group's count over the parfactors that it holds. A lone variable is its own count."""
        blocks = self._problem.prvs[prv].blocks
        option = self._count_option(prv, blocks[0], every_state=True) if blocks else None
        return (prv,) if option is None else (self._count(option),)


def _equal(table: list[float], other: list[float] | None) -> bool:
    return other is not None and (
        table == other
        or all(math.isclose(x, y, rel_tol=ROUNDING, abs_tol=ROUNDING) for x, y in zip(table, other))
    )
