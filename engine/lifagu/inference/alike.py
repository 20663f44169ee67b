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
from .problem import Atom, Piece, Term
from .pruning import connected_parts

_MOST_JOINED_STATES = 32

_Others = tuple[Atom, ...]
_Tables = dict[_Others, Floats]
"""By a piece's other atoms, in ascending order, a table over the group's state and then those."""


class _Group(NamedTuple):
    term: int
    size: int
    pieces: dict[_Others, list[Piece]]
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
        """For each joined term, the numbers of states of its parts."""
        self._pairwise = False

    def _simplify(self) -> bool:
        if self._pairwise:
            return super()._simplify()
        if self._sum_out_private_variables():
            return True
        self._evaluate()
        blocks = {self._problem.terms[term].slots for term in self._pieces_by_term() if self._is_group(term)}
        if len(blocks) <= MOST_GROUPS and (self._join() or self._pool_alike()):
            return True
        if not any(isinstance(step, Join | PoolAlike) for step in self._plan.steps):
            # From here on, the plan would be the one that pools in pairs.
            raise TooLargeError("its groups cannot be pooled")
        self._pairwise = True
        return super()._simplify()

    def _join(self) -> bool:
        terms, by_term = self._problem.terms, self._pieces_by_term()
        personal = {t for t in by_term if len(terms[t].slots) == 1 and not terms[t].counts}
        # Two terms belong together if some piece holds both for the same individual.
        together: dict[object, list[int]] = defaultdict(list)
        for term in personal:
            for piece in by_term[term]:
                for atom in piece.atoms:
                    if atom[0] == term:
                        together[piece.register, terms[term].slots, atom[1:]].append(term)
        bundles: dict[int, list[int]] = defaultdict(list)
        for term, part in connected_parts(together.values()).items():
            bundles[part].append(term)
        for bundle in bundles.values():
            pieces = list({piece.register: piece for term in bundle for piece in by_term[term]}.values())
            if len(bundle) > 1 and self._joinable(bundle, pieces):
                self._join_terms(sorted(bundle, key=lambda term: (terms[term].name, term)), pieces)
                return True
        return False

    def _joinable(self, bundle: list[int], pieces: list[Piece]) -> bool:
        return (
            all(map(self._is_group, bundle))
            and self._problem.cells([(term,) for term in bundle]) <= _MOST_JOINED_STATES
            and all(piece.register in self._values for piece in pieces)
            and not any(atom[0] in bundle and COUNTED in atom for piece in pieces for atom in piece.atoms)
        )

    def _join_terms(self, bundle: list[int], pieces: list[Piece]) -> None:
        terms, joined = self._problem.terms, len(self._problem.terms)
        first, shape = terms[bundle[0]], tuple(terms[term].states for term in bundle)
        name = "&".join(terms[term].name for term in bundle)
        terms.append(Term(math.prod(shape), first.blocks, (), name, first.slots))
        self._shapes[joined] = shape
        # For each of the bundle's terms, its state in each joint state.
        states_of = dict(zip(bundle, np.indices(shape).reshape(len(shape), -1)))
        outputs = []
        for piece in pieces:
            renamed = [(joined, *atom[1:]) if atom[0] in bundle else atom for atom in piece.atoms]
            atoms = tuple(dict.fromkeys(renamed))
            grid = dict(zip(atoms, np.indices([self._problem.width(atom) for atom in atoms], sparse=True)))
            index = [
                states_of[old[0]][grid[new]] if old[0] in bundle else grid[new]
                for old, new in zip(piece.atoms, renamed)
            ]
            outputs.append(self._plan.piece(atoms, piece.logvars))
            self._values[outputs[-1].register] = self._values[piece.register][tuple(index)]
        tables = [self._values[output.register] for output in outputs]
        self._plan.add(Join(joined, pieces, outputs, tables, sum(table.size for table in tables)))
        self._release(pieces, bundle if first.blocks else [])
        for output in outputs:
            self._hold(output)

    def _pool_alike(self) -> bool:
        groups = [
            group
            for term, pieces in self._pieces_by_term().items()
            if self._is_group(term) and (group := self._group(term, pieces))
        ]
        groups.sort(key=lambda group: -group.size)
        for first in groups:
            if first.size > 1:
                alike = (self._as_member(group, first) for group in groups if group is not first)
                members = [_Member(first, first.tables), *filter(None, alike)]
                if len(members) > 1 and self._pool_members(members):
                    return True
        return False

    def _group(self, term: int, pieces: list[Piece]) -> _Group | None:
        """None unless all its tables are known, and none has another variable of its individuals."""
        terms = self._problem.terms
        (block,) = terms[term].slots
        group = _Group(term, self._problem.blocks[block].size, defaultdict(list), {})
        for piece in pieces:
            atoms = piece.atoms
            if piece.register not in self._values or any(
                COUNTED in atom if atom[0] == term else block in terms[atom[0]].slots for atom in atoms
            ):
                return None
            own = atoms.index(min(atom for atom in atoms if atom[0] == term))
            axes = [own, *sorted((a for a in range(len(atoms)) if a != own), key=atoms.__getitem__)]
            others = tuple([atoms[axis] for axis in axes[1:]])
            group.pieces[others].append(piece)
            group.tables[others] = group.tables.get(others, 0) + self._values[piece.register].transpose(axes)
        return group

    def _as_member(self, group: _Group, first: _Group) -> _Member | None:
        """The group as a member of the pool that `first` starts, if its individuals meet others alike."""
        pair = group.term, first.term
        within, outside = _both_ways(_meetings(first.tables, first.term)), self._outside(first.tables, pair)
        if not within and not outside:
            return None
        for order in self._state_orders(group.term, first.term):
            tables = {others: table[order] for others, table in group.tables.items()}
            own_within = {others: t[:, order] for others, t in _meetings(tables, group.term).items()}
            if (
                _equal(self._outside(tables, pair), outside)
                and _equal(_meetings(tables, first.term), within)
                and (group.size == 1 or _equal(_both_ways(own_within), within))
            ):
                return _Member(group, tables)
        return None

    def _outside(self, tables: _Tables, pair: Collection[int]) -> _Tables:
        """The tables through which a group meets individuals, other than those of the terms in `pair`."""
        return {
            others: table
            for others, table in tables.items()
            if self._has_individuals(others) and not any(atom[0] in pair for atom in others)
        }

    def _has_individuals(self, atoms: Iterable[Atom]) -> bool:
        return any(self._problem.terms[atom[0]].slots for atom in atoms)

    def _state_orders(self, term: int, like: int) -> Iterator[Ints]:
        """The ways to match two terms' states. Cohorts may have had their parts joined in other orders."""
        shape, wanted = (self._shapes.get(t, (self._problem.terms[t].states,)) for t in (term, like))
        for axes in permutations(range(len(shape))):
            if tuple(shape[axis] for axis in axes) == wanted:
                yield np.arange(math.prod(shape)).reshape(shape).transpose(axes).ravel()

    def _pool_members(self, members: list[_Member]) -> bool:
        """Pool them, unless that is too large or a table holds three of their individuals at once."""
        problem, first = self._problem, members[0].group
        pooled = {member.group.term for member in members}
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

        pool = self._new_pool(first.term, sum(sizes))
        inputs = [piece for member in members for others in own for piece in member.group.pieces[others]]
        output = self._plan.piece(((pool, COUNTED), *rest), ())
        self._plan.add(PoolAlike([m.group.term for m in members], sizes, inputs, weights, output, cells))
        held = [piece for member in members for pieces in member.group.pieces.values() for piece in pieces]
        self._release(held, [term for term in pooled if problem.terms[term].blocks])
        self._hold(output)
        for others, pieces in first.pieces.items():
            if others not in own and all(atom[0] == first.term or atom[0] not in pooled for atom in others):
                for piece in pieces:
                    self._hand_over(piece, first.term, pool)
        return True

    def _own_weights(self, member: _Member, own: Collection[_Others], rest: _Others) -> Floats:
        """The product of a member's own tables, over its state and then the atoms in `rest`."""
        states = self._problem.terms[member.group.term].states
        weights = np.zeros((states, *map(self._problem.width, rest)))
        for others, table in member.tables.items():
            if others in own:
                weights += np.expand_dims(table, [1 + i for i, atom in enumerate(rest) if atom not in others])
        return weights


def _meetings(tables: _Tables, term: int) -> _Tables:
    """The tables that hold a partner from `term`, with the partner's state as their second axis."""
    found = {}
    for others, table in tables.items():
        for i, atom in enumerate(others):
            if atom[0] == term:
                found[others[:i] + others[i + 1 :]] = np.moveaxis(table, 1 + i, 1)
    return found


def _both_ways(within: _Tables) -> _Tables:
    """Two individuals of one group meet in both orders, so their table is the product of the two."""
    return {others: table + table.swapaxes(0, 1) for others, table in within.items()}


def _equal(a: _Tables, b: _Tables) -> bool:
    return a.keys() == b.keys() and all(_same(table, b[others]) for others, table in a.items())


def _same(a: Floats | None, b: Floats | None) -> bool:
    return a is not None and b is not None and np.allclose(a, b, rtol=ROUNDING, atol=ROUNDING)
