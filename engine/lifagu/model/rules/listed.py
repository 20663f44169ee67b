"""The factors that matter, where a closed predicate is false but for a few listed atoms.

`Near(x, y) ^ Leaks(x) => Leaks(y)` holds wherever Near is false, whatever leaks. So of four million factors
among 2,000 pipes, only those on a listed pair can change an answer, and only those are worth drawing.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

from ...base import limits
from ...base.arrays import NONE, Ints, ints
from ..parfactors import Atom, Parfactor, ParfactorGraph
from .compiled import CompiledRules

_MOST_CLOSED_ATOMS = 8


class Listed:
    """The listed atoms of the closed predicates that have several arguments."""

    def __init__(self, rules: CompiledRules) -> None:
        self._model: ParfactorGraph = rules.model
        self.predicates = [own for own in rules.predicates if own.default and len(own.domains) > 1]
        self.atoms: dict[int, list[tuple[int, ...]]] = {
            p: [] for own in self.predicates for p in own.prvs.values()
        }
        """By PRV, the individuals of each."""
        for p, individuals in rules.model.facts:
            if p in self.atoms:
                self.atoms[p].append(individuals)
        self._joins: dict[Parfactor, list[Ints]] = {}

    def groundings(self, parfactor: Parfactor) -> list[Ints]:
        """Return matrices whose columns bind the logical variables in the factors that matter.

        A row of NONE stands for every member.
        """
        if parfactor not in self._joins:
            self._joins[parfactor] = [self._join(parfactor, atoms) for atoms in self._telling(parfactor)]
        return self._joins[parfactor]

    def _telling(self, parfactor: Parfactor) -> Iterator[list[Atom]]:
        """Yield each smallest set of closed atoms that must be listed for the table to say anything."""
        closed = [axis for axis, atom in enumerate(parfactor.atoms) if atom.prv in self.atoms]
        if parfactor.table is None or not 0 < len(closed) <= _MOST_CLOSED_ATOMS:
            yield []
            return
        found: list[set[int]] = []
        for size in range(len(closed) + 1):
            for listed in map(set, combinations(closed, size)):
                index = [
                    self._model.usual_state(atom.prv)
                    if axis in closed and axis not in listed
                    else slice(None)
                    for axis, atom in enumerate(parfactor.atoms)
                ]
                table = parfactor.table[tuple(index)]
                if not 0 < table.min() == table.max() and not any(own <= listed for own in found):
                    found.append(listed)
                    yield [parfactor.atoms[axis] for axis in sorted(listed)]

    def _join(self, parfactor: Parfactor, atoms: list[Atom]) -> Ints:
        logvars = len(parfactor.domains)
        rows = [[*[NONE] * logvars, *(constant.number for constant in parfactor.constants)]]
        bound = set(range(logvars, len(rows[0])))
        for atom in atoms:
            shared = [place for place, i in enumerate(atom.logvars) if i in bound]
            fitting = defaultdict(list)
            for individuals in self.atoms[atom.prv]:
                fitting[tuple([individuals[place] for place in shared])].append(individuals)
            matches = [fitting.get(tuple([row[atom.logvars[place]] for place in shared]), ()) for row in rows]
            limits.check("factors to ground", sum(map(len, matches)), limits.GROUNDED)
            rows = [_bound(row, atom, individuals) for row, own in zip(rows, matches) for individuals in own]
            bound.update(atom.logvars)
        return ints([row[:logvars] for row in rows]).reshape(len(rows), logvars).T


def _bound(row: list[int], atom: Atom, individuals: tuple[int, ...]) -> list[int]:
    row = list(row)
    for i, individual in zip(atom.logvars, individuals):
        row[i] = individual
    return row
