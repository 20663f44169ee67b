"""Pooling groups whose individuals have several variables each.

Say that friends smoke alike and drink alike, and that 45 people are known to smoke, 35 known not to, and
80 not known. Smoking and drinking must be counted jointly, and three joint counts multiply to 150 million
rows. Yet the groups differ only in what is known of them. So:

1. The evidence is not absorbed. It becomes a table of each group's own, such as [1, 0] for Smokes.
2. Each group's variables are *joined* into one, here with four states.
3. Groups that meet each other, themselves and everyone else through equal tables are pooled, all at once.
   Their own tables become one table over the pool's count (`counting.pooled_potential`): 700,000 rows.

Treating evidence on single individuals as tables of their own follows Bui, Huynh and de Salvo Braz, "Exact
lifted inference with distinct soft evidence on every object" (2012).
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from itertools import permutations
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, Ints
from ..base.errors import TooLargeError
from ..model.parfactors import COUNTED
from .counting import pooling_cells
from .lifted import CHEAP
from .plan import Join, Plan, PoolAlike
from .pooling import MOST_GROUPS, ROUNDING, PoolingPlanner
from .problem import SplitAtom, SplitParfactor, SplitPRV
from .pruning import connected_parts

_MOST_JOINED_STATES = 32

_Others = tuple[SplitAtom, ...]
_Tables = dict[_Others, Floats]
"""By a parfactor's other atoms, in ascending order, a table over the group's state and then those."""


class _Group(NamedTuple):
    prv: int
    size: int
    parfactors: dict[_Others, list[SplitParfactor]]
    tables: _Tables


class _Member(NamedTuple):
    """A group in a pool, with its states put in the order of the pool's first group."""

    group: _Group
    tables: _Tables


class AlikePlanner(PoolingPlanner):
    """Joins each individual's variables, pools alike groups, and then pools the rest in pairs."""

    def __init__(self, plan: Plan, kept: Collection[int]) -> None:
        super().__init__(plan, kept)
        self._shapes: dict[int, tuple[int, ...]] = {}
        """For each joined PRV, the numbers of states of its parts."""
        self._pairwise = False

    def _simplify(self) -> bool:
        if self._pairwise:
            return super()._simplify()
        if self._sum_out_private_variables():
            return True
        self._evaluate()
        blocks = {self._problem.prvs[prv].slots for prv in self._parfactors_by_prv() if self._is_group(prv)}
        if len(blocks) <= MOST_GROUPS and (self._join() or self._pool_alike()):
            return True
        if not any(isinstance(step, Join | PoolAlike) for step in self._plan.steps):
            # From here on, the plan would be the one that pools in pairs.
            raise TooLargeError("its groups cannot be pooled")
        self._pairwise = True
        return super()._simplify()

    def _join(self) -> bool:
        prvs, by_prv = self._problem.prvs, self._parfactors_by_prv()
        personal = {t for t in by_prv if len(prvs[t].slots) == 1 and not prvs[t].counts}
        # Two PRVs belong together if some parfactor holds both for the same individual.
        together: dict[object, list[int]] = defaultdict(list)
        for prv in personal:
            for parfactor in by_prv[prv]:
                for atom in parfactor.atoms:
                    if atom[0] == prv:
                        together[parfactor.register, prvs[prv].slots, atom[1:]].append(prv)
        bundles: dict[int, list[int]] = defaultdict(list)
        for prv, part in connected_parts(together.values()).items():
            bundles[part].append(prv)
        for bundle in bundles.values():
            parfactors = list(
                {parfactor.register: parfactor for prv in bundle for parfactor in by_prv[prv]}.values()
            )
            if len(bundle) > 1 and self._joinable(bundle, parfactors):
                self._join_prvs(sorted(bundle, key=lambda prv: (prvs[prv].name, prv)), parfactors)
                return True
        return False

    def _joinable(self, bundle: list[int], parfactors: list[SplitParfactor]) -> bool:
        return (
            all(map(self._is_group, bundle))
            and self._problem.cells([(prv,) for prv in bundle]) <= _MOST_JOINED_STATES
            and all(parfactor.register in self._values for parfactor in parfactors)
            and not any(
                atom[0] in bundle and COUNTED in atom for parfactor in parfactors for atom in parfactor.atoms
            )
        )

    def _join_prvs(self, bundle: list[int], parfactors: list[SplitParfactor]) -> None:
        prvs, joined = self._problem.prvs, len(self._problem.prvs)
        first, shape = prvs[bundle[0]], tuple(prvs[prv].states for prv in bundle)
        name = "&".join(prvs[prv].name for prv in bundle)
        prvs.append(SplitPRV(math.prod(shape), first.blocks, (), name, first.slots))
        self._shapes[joined] = shape
        # For each of the bundle's PRVs, its state in each joint state.
        states_of = dict(zip(bundle, np.indices(shape).reshape(len(shape), -1)))
        outputs = []
        for parfactor in parfactors:
            renamed = [(joined, *atom[1:]) if atom[0] in bundle else atom for atom in parfactor.atoms]
            atoms = tuple(dict.fromkeys(renamed))
            grid = dict(zip(atoms, np.indices([self._problem.width(atom) for atom in atoms], sparse=True)))
            index = [
                states_of[old[0]][grid[new]] if old[0] in bundle else grid[new]
                for old, new in zip(parfactor.atoms, renamed)
            ]
            outputs.append(self._plan.parfactor(atoms, parfactor.logvars))
            self._values[outputs[-1].register] = self._values[parfactor.register][tuple(index)]
        tables = [self._values[output.register] for output in outputs]
        self._plan.add(Join(joined, parfactors, outputs, tables, sum(table.size for table in tables)))
        self._release(parfactors, bundle if first.blocks else [])
        for output in outputs:
            self._hold(output)

    def _pool_alike(self) -> bool:
        groups = [
            group
            for prv, parfactors in self._parfactors_by_prv().items()
            if self._is_group(prv) and (group := self._group(prv, parfactors))
        ]
        groups.sort(key=lambda group: -group.size)
        for first in groups:
            if first.size > 1:
                alike = (self._as_member(group, first) for group in groups if group is not first)
                members = [_Member(first, first.tables), *filter(None, alike)]
                if len(members) > 1 and self._pool_members(members):
                    return True
        return False

    def _group(self, prv: int, parfactors: list[SplitParfactor]) -> _Group | None:
        """None unless all its tables are known, and none has another variable of its individuals."""
        prvs = self._problem.prvs
        (block,) = prvs[prv].slots
        group = _Group(prv, self._problem.blocks[block].size, defaultdict(list), {})
        for parfactor in parfactors:
            atoms = parfactor.atoms
            if parfactor.register not in self._values or any(
                COUNTED in atom if atom[0] == prv else block in prvs[atom[0]].slots for atom in atoms
            ):
                return None
            own = atoms.index(min(atom for atom in atoms if atom[0] == prv))
            axes = [own, *sorted((a for a in range(len(atoms)) if a != own), key=atoms.__getitem__)]
            others = tuple([atoms[axis] for axis in axes[1:]])
            group.parfactors[others].append(parfactor)
            group.tables[others] = group.tables.get(others, 0) + self._values[parfactor.register].transpose(
                axes
            )
        return group

    def _as_member(self, group: _Group, first: _Group) -> _Member | None:
        """The group as a member of the pool that `first` starts, if its individuals meet others alike."""
        pair = group.prv, first.prv
        within, outside = _both_ways(_meetings(first.tables, first.prv)), self._outside(first.tables, pair)
        if not within and not outside:
            return None
        for order in self._state_orders(group.prv, first.prv):
            tables = {others: table[order] for others, table in group.tables.items()}
            own_within = {others: t[:, order] for others, t in _meetings(tables, group.prv).items()}
            if (
                _equal(self._outside(tables, pair), outside)
                and _equal(_meetings(tables, first.prv), within)
                and (group.size == 1 or _equal(_both_ways(own_within), within))
            ):
                return _Member(group, tables)
        return None

    def _outside(self, tables: _Tables, pair: Collection[int]) -> _Tables:
        """The tables through which a group meets individuals, other than those of the PRVs in `pair`."""
        return {
            others: table
            for others, table in tables.items()
            if self._has_individuals(others) and not any(atom[0] in pair for atom in others)
        }

    def _has_individuals(self, atoms: Iterable[SplitAtom]) -> bool:
        return any(self._problem.prvs[atom[0]].slots for atom in atoms)

    def _state_orders(self, prv: int, like: int) -> Iterator[Ints]:
        """The ways to match two PRVs' states. Cohorts may have had their parts joined in other orders."""
        shape, wanted = (self._shapes.get(t, (self._problem.prvs[t].states,)) for t in (prv, like))
        for axes in permutations(range(len(shape))):
            if tuple(shape[axis] for axis in axes) == wanted:
                yield np.arange(math.prod(shape)).reshape(shape).transpose(axes).ravel()

    def _pool_members(self, members: list[_Member]) -> bool:
        """Pool them, unless that is too large or a table holds three of their individuals at once."""
        problem, first = self._problem, members[0].group
        pooled = {member.group.prv for member in members}
        meetings = {others for member in members for others in member.tables}
        if any(sum(atom[0] in pooled for atom in others) > 1 for others in meetings):
            return False
        # A group's own tables are those without other individuals that not all the groups share.
        own = {
            others
            for others in meetings
            if not self._has_individuals(others)
            and not all(_same(member.tables.get(others), first.tables.get(others)) for member in members)
        }
        rest = tuple(sorted({atom for others in own for atom in others}))
        if problem.cells(rest) > CHEAP:
            return False
        sizes = [member.group.size for member in members]
        weights = [self._own_weights(member, own, rest) for member in members]
        if (cells := pooling_cells(sizes, weights)) > self._plan.max_cells:
            return False

        pool = self._new_pool(first.prv, sum(sizes))
        inputs = [
            parfactor for member in members for others in own for parfactor in member.group.parfactors[others]
        ]
        output = self._plan.parfactor(((pool, COUNTED), *rest), ())
        self._plan.add(PoolAlike([m.group.prv for m in members], sizes, inputs, weights, output, cells))
        held = [
            parfactor
            for member in members
            for parfactors in member.group.parfactors.values()
            for parfactor in parfactors
        ]
        self._release(held, [prv for prv in pooled if problem.prvs[prv].blocks])
        self._hold(output)
        for others, parfactors in first.parfactors.items():
            if others not in own and all(atom[0] == first.prv or atom[0] not in pooled for atom in others):
                for parfactor in parfactors:
                    self._hand_over(parfactor, first.prv, pool)
        return True

    def _own_weights(self, member: _Member, own: Collection[_Others], rest: _Others) -> Floats:
        """The product of a member's own tables, over its state and then the atoms in `rest`."""
        states = self._problem.prvs[member.group.prv].states
        weights = np.zeros((states, *map(self._problem.width, rest)))
        for others, table in member.tables.items():
            if others in own:
                weights += np.expand_dims(table, [1 + i for i, atom in enumerate(rest) if atom not in others])
        return weights


def _meetings(tables: _Tables, prv: int) -> _Tables:
    """The tables that hold a partner from `prv`, with the partner's state as their second axis."""
    found = {}
    for others, table in tables.items():
        for i, atom in enumerate(others):
            if atom[0] == prv:
                found[others[:i] + others[i + 1 :]] = np.moveaxis(table, 1 + i, 1)
    return found


def _both_ways(within: _Tables) -> _Tables:
    """Two individuals of one group meet in both orders, so their table is the product of the two."""
    return {others: table + table.swapaxes(0, 1) for others, table in within.items()}


def _equal(a: _Tables, b: _Tables) -> bool:
    return a.keys() == b.keys() and all(_same(table, b[others]) for others, table in a.items())


def _same(a: Floats | None, b: Floats | None) -> bool:
    return a is not None and b is not None and np.allclose(a, b, rtol=ROUNDING, atol=ROUNDING)
