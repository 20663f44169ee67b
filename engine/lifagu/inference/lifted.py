"""Planning lifted variable elimination.

A term is summed out for one representative when every piece that holds it has exactly its logical
variables; the result is raised to the size of the group. Where no term allows that, terms are converted to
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

from ..base.histograms import histogram_count
from ..model.parfactors import COUNTED
from .plan import Conversion, Count, Eliminate, Plan
from .problem import COPIES, Atom, Piece, Term

# Up to this size a table is summed out without asking whether counting would be cheaper.
CHEAP = 4_096
_MOST_ORIENTATIONS = 24
_MOST_JOINT_STATES = 4_096


class Blocked(Exception):
    """No lifted operation applies within the limit."""

    def __init__(self, piece: Piece, blocks: set[int], cells: int | None) -> None:
        self.piece = piece
        self.blocks = blocks
        """The blocks that stand in the way."""
        self.cells = cells
        """The cost of the cheapest operation, if there is one."""


class _Sum(NamedTuple):
    cells: int
    inputs: list[Piece]
    widths: dict[Atom, int]
    orientations: int


class _Count(NamedTuple):
    cells: int
    block: int
    terms: tuple[int, ...]
    pieces: list[Piece]


class Planner:
    """Adds lifted steps to a plan."""

    def __init__(self, plan: Plan, kept: Collection[int]) -> None:
        """`kept` are the terms that are asked about. None of them has a logical variable."""
        self._plan, self._problem, self._kept = plan, plan.problem, kept
        self._ground: dict[int, Piece] = {}
        self._holding: dict[int, dict[int, Piece]] = defaultdict(dict)
        """For each term with blocks, its pieces by register."""
        self._stale: set[int] = set()
        self._sums: dict[int, _Sum] = {}
        self._sum_heap: list[tuple[int, int]] = []
        self._stale_counts: set[int] = set()
        self._count_heap: list[tuple[int, int, int]] = []

    def run(self) -> list[Piece]:
        """Add steps until no logical variable is left. Return the pieces that remain."""
        for piece in self._problem.pieces:
            self._admit(piece)
        while True:
            term = self._cheapest_sum()
            cells = math.inf if term is None else self._sums[term].cells
            if cells > CHEAP and self._simplify():
                continue
            if not self._holding:
                return list(self._ground.values())
            count = self._cheapest_count(thorough=term is None) if cells > CHEAP else None
            if count is not None and count.cells < cells:
                self._check(count.cells, count.terms[0])
                self._count(count)
            elif term is not None:
                self._check(self._sums[term].cells, term)
                self._sum_out(term, self._sums.pop(term))
            else:
                pieces = [piece for held in self._holding.values() for piece in held.values()]
                widest = max(pieces, key=lambda piece: len(piece.logvars))
                raise Blocked(widest, self._blocks_in([widest]), None)

    def _simplify(self) -> bool:
        """A subclass's turn, whenever nothing is cheap to sum out. Return whether it added steps."""
        return False

    def _check(self, cells: int, term: int) -> None:
        if cells > self._plan.max_cells:
            pieces = self._holding[term].values()
            raise Blocked(max(pieces, key=lambda piece: len(piece.logvars)), self._blocks_in(pieces), cells)

    def _blocks_in(self, pieces: Iterable[Piece]) -> set[int]:
        terms = self._problem.terms
        return {block for piece in pieces for atom in piece.atoms for block in terms[atom[0]].blocks}

    def _admit(self, piece: Piece) -> None:
        """Take in a piece, first raising it to a power if some logical variable is in none of its atoms."""
        if piece.logvars and not {lv for atom in piece.atoms for lv in atom[1:]}.issuperset(piece.logvars):
            widths = {atom: self._problem.width(atom) for atom in piece.atoms}
            piece = self._eliminate([piece], widths, (), 1)
        self._hold(piece)

    def _hold(self, piece: Piece) -> None:
        lifted = [atom[0] for atom in piece.atoms if len(atom) > 1]
        for term in lifted:
            self._holding[term][piece.register] = piece
        self._stale.update(lifted)
        if not lifted:
            self._ground[piece.register] = piece

    def _release(self, pieces: Iterable[Piece], terms: Iterable[int]) -> None:
        for piece in pieces:
            self._ground.pop(piece.register, None)
            for atom in piece.atoms:
                if len(atom) > 1:
                    self._holding[atom[0]].pop(piece.register, None)
        for term in terms:
            del self._holding[term]
            self._stale.discard(term)
            self._sums.pop(term, None)

    def _cheapest_sum(self) -> int | None:
        for term in self._stale:
            if (option := self._sum_option(term)) is None:
                self._sums.pop(term, None)
            else:
                self._sums[term] = option
                heappush(self._sum_heap, (option.cells, term))
        self._stale_counts |= self._stale
        self._stale = set()
        while self._sum_heap:
            cells, term = self._sum_heap[0]
            if term in self._sums and self._sums[term].cells == cells:
                return term
            heappop(self._sum_heap)
        return None

    def _sum_option(self, term: int) -> _Sum | None:
        blocks = self._problem.terms[term].blocks
        inputs = list(self._holding[term].values())
        if any(len(piece.logvars) != len(blocks) for piece in inputs):
            return None
        orientations = 1
        if len(blocks) > 1 and len(set(blocks)) < len(blocks):
            # F(X, Y) and F(Y, X) go together, so a piece takes part once for each order of its individuals.
            logvars = inputs[0].logvars
            runs = [list(run) for _, run in groupby(logvars, lambda lv: lv // COPIES)]
            orientations = math.prod(math.factorial(len(run)) for run in runs)
            if orientations > _MOST_ORIENTATIONS:
                return None
            images = [sum(orders, ()) for orders in product(*map(permutations, runs))]
            inputs = [
                piece._replace(atoms=self._renamed(piece.atoms, dict(zip(logvars, image))))
                for image in images
                for piece in inputs
            ]
        atoms = dict.fromkeys([atom for piece in inputs for atom in piece.atoms])
        if any(atom[0] == term and COUNTED in atom for atom in atoms):
            return None
        widths = {atom: self._problem.width(atom) for atom in atoms}
        return _Sum(math.prod(widths.values()), inputs, widths, orientations)

    def _sum_out(self, term: int, option: _Sum) -> None:
        self._release(option.inputs, [term])
        summed = tuple([atom for atom in option.widths if atom[0] == term])
        self._hold(self._eliminate(option.inputs, option.widths, summed, option.orientations))

    def _eliminate(
        self, inputs: list[Piece], widths: dict[Atom, int], summed: tuple[Atom, ...], orientations: int
    ) -> Piece:
        rest = tuple([atom for atom in widths if atom not in summed])
        used = {lv for atom in rest for lv in atom[1:]}
        renaming = self._compact([lv for lv in inputs[0].logvars if lv in used])
        # A logical variable that drops out ranged over its block, less the individuals that others take.
        power, taken = 1, [lv // COPIES for lv in renaming]
        for block in [lv // COPIES for lv in inputs[0].logvars if lv not in used]:
            power *= self._problem.blocks[block].size - taken.count(block)
            taken.append(block)
        output = self._plan.piece(self._renamed(rest, renaming), tuple(renaming.values()))
        shape = tuple([widths[atom] for atom in summed + rest])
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

    def _renamed(self, atoms: tuple[Atom, ...], renaming: dict[int, int]) -> tuple[Atom, ...]:
        if list(renaming) == list(renaming.values()):
            return atoms
        renamed = []
        for term, *old in atoms:
            logvars = [renaming.get(lv, lv) for lv in old]
            for i, j in self._problem.terms[term].unordered:
                logvars[i], logvars[j] = sorted((logvars[i], logvars[j]))
            renamed.append((term, *logvars))
        return tuple(renamed)

    def _cheapest_count(self, thorough: bool) -> _Count | None:
        """Costs in the heap may be out of date, so the best is worked out again before it is trusted."""
        for term in self._stale_counts & self._holding.keys():
            for block in self._problem.terms[term].blocks:
                if (option := self._count_option(term, block)) is not None:
                    heappush(self._count_heap, (option.cells, term, block))
        self._stale_counts = set()
        while self._count_heap:
            cells, term, block = self._count_heap[0]
            option = self._count_option(term, block) if term in self._holding else None
            if option is not None and option.cells <= cells:
                return option
            heappop(self._count_heap)
            if option is not None:
                heappush(self._count_heap, (option.cells, term, block))
        if not thorough:
            return None
        self._stale_counts = set(self._holding)
        return self._cheapest_count(thorough=False)

    def _count_option(self, first: int, block: int) -> _Count | None:
        """Count `first` over `block`, jointly with every term that shares a logical variable with it."""
        terms = self._problem.terms
        blocks = sorted(terms[first].blocks)
        if len(set(blocks)) < len(blocks):
            return None
        joint, pieces = [first], {}
        for term in joint:
            if sorted(terms[term].blocks) != blocks:
                return None
            for piece in self._holding[term].values():
                pieces[piece.register] = piece
                if any(atom[0] == term and _over(atom, block) for atom in piece.atoms):
                    joint += {atom[0] for atom in piece.atoms if _over(atom, block)}.difference(joint)
        states = math.prod(terms[term].states for term in joint)
        if states > _MOST_JOINT_STATES:
            return None
        cells = states
        for piece in pieces.values():
            inside = [atom for atom in piece.atoms if atom[0] in joint]
            outers = {self._outer(atom, block) for atom in inside}
            if len(outers) > 1 or COUNTED in outers.pop():
                return None
            # Each tuple of joint states takes a pass over the new table, which weighs less than its memory.
            passes = states ** len({lv for atom in inside for lv in _over(atom, block)})
            others = self._problem.cells([atom for atom in piece.atoms if atom[0] not in joint])
            cells += others * -(-passes // 8)
        cells *= histogram_count(self._problem.blocks[block].size, states)
        return _Count(cells, block, tuple(sorted(joint)), list(pieces.values()))

    def _outer(self, atom: Atom, block: int) -> tuple[int, ...]:
        """The logical variables of an atom that a count over `block` leaves."""
        return tuple(
            sorted(lv for own, lv in zip(self._problem.terms[atom[0]].blocks, atom[1:]) if own != block)
        )

    def _count(self, option: _Count) -> int:
        """Convert to counts, and return the counting variable's term."""
        problem, block, joint = self._problem, option.block, option.terms
        size = problem.blocks[block].size
        outer = tuple(sorted(own for own in problem.terms[joint[0]].blocks if own != block))
        states = histogram_count(size, math.prod(problem.terms[term].states for term in joint))
        counter = len(problem.terms)
        problem.terms.append(Term(states, outer, (), "#", (block,), joint))
        conversions = [self._conversion(piece, option, counter) for piece in option.pieces]
        logvars = tuple(own * COPIES for own in outer)
        weights = self._plan.piece(((counter, *logvars),), logvars)
        self._plan.add(Count(joint, size, conversions, weights, option.cells))
        self._release(option.pieces, joint)
        for piece in [weights, *(conversion.output for conversion in conversions)]:
            self._hold(piece)
        return counter

    def _conversion(self, piece: Piece, option: _Count, counter: int) -> Conversion:
        kept, counted, drawn = [], [], []
        for axis, atom in enumerate(piece.atoms):
            if atom[0] not in option.terms:
                kept.append(axis)
                continue
            outer, own = self._outer(atom, option.block), _over(atom, option.block)
            if own:
                drawn.append((axis, option.terms.index(atom[0]), own[0] % COPIES))
            else:
                counted.append((axis, option.terms.index(atom[0])))
        logvars = tuple(lv for lv in piece.logvars if not drawn or lv // COPIES != option.block)
        output = self._plan.piece((*(piece.atoms[axis] for axis in kept), (counter, *outer)), logvars)
        return Conversion(piece, output, kept, counted, drawn, len(piece.logvars) - len(logvars))


def _over(atom: Atom, block: int) -> list[int]:
    """The atom's free logical variables over a block."""
    return [lv for lv in atom[1:] if lv // COPIES == block]
