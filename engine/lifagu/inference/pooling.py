"""Pooling: joining groups again that differ only in their own tables.

Evidence and cohorts split a domain into groups, and counting each apart costs the product of their sizes.
Where two groups meet everyone else through equal tables, the others depend only on their total count. So
the two are counted with their own tables alone, the counts are added, and one group carries on.

A pooled plan cannot be walked backwards, so it serves joint and single queries only.
"""

import math
from collections import defaultdict
from collections.abc import Collection
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..histograms import histogram_count
from ..parfactors import COUNTED
from .execute import summed_product
from .lifted import CHEAP, Planner
from .plan import LARGE_POWER, Eliminate, Plan, Pool
from .problem import COPIES, Atom, Block, Piece, Term

# Finding the best pair takes time in the fourth power of the number of groups.
_MOST_GROUPS = 48
# The same sums taken in another order differ by a few units in the last place.
_ROUNDING = 2e-15

_Others = tuple[Atom, ...]


class _Profile(NamedTuple):
    """How one group meets the rest: by the other atoms, its pieces and their product."""

    term: int
    size: int
    pieces: dict[_Others, list[Piece]]
    tables: dict[_Others, list[float]]
    own: list[Piece]
    """The pieces that no other group could share."""


class _Pair(NamedTuple):
    cells: int
    first: _Profile
    second: _Profile
    shared: list[_Others]


class PoolingPlanner(Planner):
    """Pools groups before it counts them. It looks at the values of small tables to compare them."""

    def __init__(self, plan: Plan, kept: Collection[int]) -> None:
        super().__init__(plan)
        self._kept = kept
        self._values: dict[int, Floats] = dict(enumerate(plan.problem.tables))
        self._evaluated = 0

    def _simplify(self) -> bool:
        if self._sum_out_private_variables():
            return True
        groups = {term: own for term, own in self._pieces_by_term().items() if self._is_group(term)}
        if len(groups) > _MOST_GROUPS:
            return False
        self._evaluate()
        profiles = [profile for term, own in groups.items() if (profile := self._profile(term, own))]
        profiles.sort(key=lambda profile: -profile.size)
        # Growing one pool, and the large groups last, keeps each addition small.
        pools = [profile for profile in profiles if self._problem.terms[profile.term].pooled]
        for pairs in ([(a, b) for a in pools for b in profiles if a is not b], combinations(profiles, 2)):
            if options := [pair for a, b in pairs if (pair := self._pair(a, b))]:
                self._pool(min(options, key=lambda pair: pair.cells))
                return True
        return False

    def _pieces_by_term(self) -> dict[int, list[Piece]]:
        pieces = {**self._ground, **{r: p for held in self._holding.values() for r, p in held.items()}}
        by_term = defaultdict(list)
        for piece in pieces.values():
            for term in {atom[0] for atom in piece.atoms}:
                by_term[term].append(piece)
        return by_term

    def _is_group(self, term: int) -> bool:
        own = self._problem.terms[term]
        return len(own.slots) == 1 and not own.counts and term not in self._kept

    def _sum_out_private_variables(self) -> bool:
        """Sum out lone variables, such as Friends(a, b), that touch no individuals but their own."""
        terms, by_term, found = self._problem.terms, self._pieces_by_term(), False
        for term, pieces in by_term.items():
            own = terms[term]
            if own.blocks or own.counts or not own.slots or term in self._kept:
                continue
            atoms = dict.fromkeys(atom for piece in pieces for atom in piece.atoms)
            if (
                all(piece.register in self._ground for piece in pieces)
                and all(set(terms[atom[0]].slots) <= set(own.slots) for atom in atoms)
                and self._problem.cells(atoms) <= CHEAP
            ):
                self._release(pieces, [])
                self._hold(self._eliminate(pieces, {a: self._problem.width(a) for a in atoms}, ((term,),), 1))
                found = True
        return found

    def _evaluate(self) -> None:
        for step in self._plan.steps[self._evaluated :]:
            if (
                isinstance(step, Eliminate)
                and step.cells <= CHEAP
                and step.power < LARGE_POWER
                and all(piece.register in self._values for piece in step.inputs)
            ):
                self._values[step.output.register] = summed_product(step, self._values) * step.power
        self._evaluated = len(self._plan.steps)

    def _profile(self, term: int, pieces: list[Piece]) -> _Profile | None:
        """None if the group would have to be counted jointly with another term."""
        terms = self._problem.terms
        blocks = terms[term].blocks
        profile = _Profile(term, self._problem.blocks[terms[term].slots[0]].size, defaultdict(list), {}, [])
        tables: dict[_Others, Floats] = {}
        for piece in pieces:
            atoms = piece.atoms
            if blocks and any(a[0] != term and blocks[0] in terms[a[0]].blocks for a in atoms):
                return None
            axes = sorted(range(len(atoms)), key=lambda axis: (atoms[axis][0] != term, atoms[axis]))
            others = tuple([atoms[axis] for axis in axes[1:]])
            if (
                piece.register not in self._values
                or COUNTED in atoms[axes[0]]
                or (others and others[0][0] == term)
            ):
                profile.own.append(piece)
            else:
                profile.pieces[others].append(piece)
                tables[others] = tables.get(others, 0) + self._values[piece.register].transpose(axes)
        profile.tables.update((others, np.ravel(table).tolist()) for others, table in tables.items())
        return profile

    def _pair(self, a: _Profile, b: _Profile) -> _Pair | None:
        terms = self._problem.terms
        states = terms[a.term].states
        if states != terms[b.term].states:
            return None
        shared = [others for others, table in a.tables.items() if _equal(table, b.tables.get(others))]
        if not any(terms[atom[0]].slots for others in shared for atom in others):
            return None
        rest = {atom for piece in a.own + b.own for atom in piece.atoms}
        rest.update(
            atom for others in (a.tables.keys() | b.tables.keys()).difference(shared) for atom in others
        )
        rest = {atom for atom in rest if atom[0] not in (a.term, b.term)}
        if any(logvar != COUNTED for atom in rest for logvar in atom[1:]):
            return None
        cells = histogram_count(a.size, states) * histogram_count(b.size, states) * self._problem.cells(rest)
        return _Pair(cells, a, b, shared) if cells <= self._plan.max_cells else None

    def _pool(self, pair: _Pair) -> None:
        problem, a, b = self._problem, pair.first, pair.second
        carried = [piece for others in pair.shared for piece in a.pieces[others]]
        self._release(carried + [piece for others in pair.shared for piece in b.pieces[others]], [])
        counts = (self._counted_alone(a.term), self._counted_alone(b.term))
        by_term = self._pieces_by_term()
        inputs = list({piece.register: piece for (count,) in counts for piece in by_term[count]}.values())
        self._release(inputs, [])

        old, block, term = problem.terms[a.term], len(problem.blocks), len(problem.terms)
        domain, _, label = problem.blocks[old.slots[0]]
        pools = sum(own.pooled for own in problem.terms)
        problem.blocks.append(Block(domain, a.size + b.size, f"{label.split('_')[0]}_pool{pools + 1}"))
        problem.terms.append(Term(old.states, (block,), (), old.name, (block,), pooled=True))
        atoms = tuple(dict.fromkeys([*counts, *(atom for piece in inputs for atom in piece.atoms)]))
        shape = tuple(map(problem.width, atoms))
        product = Eliminate(
            inputs,
            atoms,
            shape,
            0,
            1.0,
            self._plan.piece(((term, COUNTED), *atoms[2:]), ()),
            math.prod(shape),
        )
        self._plan.add(Pool(product, (a.size, b.size), old.states, product.cells))
        self._hold(product.output)
        for piece in carried:
            atoms = tuple([(term, block * COPIES) if atom[0] == a.term else atom for atom in piece.atoms])
            logvars = [logvar for logvar in piece.logvars if logvar // COPIES != old.slots[0]]
            self._hold(piece._replace(atoms=atoms, logvars=(*logvars, block * COPIES)))

    def _counted_alone(self, term: int) -> Atom:
        """Return the group's count over the pieces that it still holds. A lone variable is its own count."""
        blocks = self._problem.terms[term].blocks
        option = self._count_option(term, blocks[0]) if blocks else None
        return (term,) if option is None else (self._count(option),)


def _equal(table: list[float], other: list[float] | None) -> bool:
    return other is not None and (
        table == other
        or all(math.isclose(x, y, rel_tol=_ROUNDING, abs_tol=_ROUNDING) for x, y in zip(table, other))
    )
