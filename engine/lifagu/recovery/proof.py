"""Reading a parfactor off one factor, and proving that grounding it gives back the whole class."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, number_rows
from ..graph import NONE
from ..histograms import histograms
from ..parfactors import COUNTED, Atom, Pairs
from .classes import Classes
from .frames import Frame, Frames

GROUND = Frame((), (), np.zeros((1, 0), dtype=np.int64))


@dataclass(frozen=True, eq=False, slots=True)
class Reading:
    """A parfactor that has no name yet."""

    domains: tuple[int, ...]
    unordered: Pairs
    atoms: tuple[Atom, ...]
    table: Floats | None


class Prover:
    """Proves factor classes against the frames of their variables."""

    def __init__(self, classes: Classes, frames: Frames) -> None:
        self._classes, self._frames = classes, frames
        self._lookups: dict[int, Ints] = {}

    def prove(self, c: int, table: Floats | None, blocks: list[int]) -> Reading | None:
        """Return class c as a parfactor, or None if it is not one.

        `table` and its commutative `blocks` are those of the class's first factor.
        """
        actual = self._classes.graph.arguments[self._classes.edges[c]]
        prvs = self._classes.variable_class[actual[0]].tolist()
        wanted = [self._individuals(prv, v) for prv, v in zip(prvs, actual[0].tolist())]
        frame = self._widened(self._frames.of.get(self._classes.node(c), GROUND), wanted)
        own = {pair: i for i, pair in enumerate(zip(frame.domains, frame.individuals[0].tolist()))}
        atoms = [
            Atom(prv, tuple(own.get(pair, COUNTED) for pair in pairs)) for prv, pairs in zip(prvs, wanted)
        ]
        arguments = self._arguments(atoms, blocks)
        if arguments is None:
            return None
        counted = {column: atom for atom, columns in arguments for column in columns}
        for order in _orientations(frame):
            individuals = frame.individuals[:, order]
            expected = np.empty_like(actual)
            for column, atom in counted.items():
                index = tuple(
                    fixed if logvar == COUNTED else individuals[:, logvar]
                    for logvar, (_, fixed) in zip(atom.logvars, wanted[column])
                )
                expected[:, column] = self._lookup(atom.prv)[index]
            if not _same_factors(expected, actual, table, blocks):
                return None
        if table is not None and any(len(columns) > 1 for _, columns in arguments):
            table = _by_histogram(table, [columns for _, columns in arguments])
        return Reading(frame.domains, frame.unordered, tuple(atom for atom, _ in arguments), table)

    def _individuals(self, prv: int, v: int) -> list[tuple[int, int]]:
        """The domain and the individual of each argument of variable v."""
        frame = self._frames.of.get(prv, GROUND)
        return list(zip(frame.domains, frame.individuals[self._classes.rank[v]].tolist()))

    def _widened(self, frame: Frame, wanted: list[list[tuple[int, int]]]) -> Frame:
        """In a domain of two, one individual settles the other, so the frame may list only the first."""
        for slot, d in enumerate(frame.domains):
            if self._frames.sizes[d] == 2 and frame.domains.count(d) == 1:
                other = 1 - frame.individuals[:, slot]
                if any((d, other[0]) in pairs for pairs in wanted):
                    frame = Frame((*frame.domains, d), frame.unordered, np.c_[frame.individuals, other])
        return frame

    def _arguments(self, atoms: list[Atom], blocks: list[int]) -> list[tuple[Atom, list[int]]] | None:
        """Return each atom with its columns: one, or a commutative run over a whole domain."""
        runs: dict[tuple[Atom, int], list[int]] = defaultdict(list)
        counts = {(atom, block) for atom, block in zip(atoms, blocks) if COUNTED in atom.logvars}
        for column, (atom, block) in enumerate(zip(atoms, blocks)):
            # A count also takes in the factor's own individuals, which were read as logical variables.
            keys = [
                (Atom(atom.prv, (*atom.logvars[:slot], COUNTED, *atom.logvars[slot + 1 :])), block)
                for slot in range(len(atom.logvars) if counts else 0)
            ]
            runs[next((key for key in keys if key in counts), (atom, -1 - column))].append(column)
        for (atom, _), columns in runs.items():
            if COUNTED in atom.logvars:
                domains = self._frames.of[atom.prv].domains
                d = domains[atom.logvars.index(COUNTED)]
                if (
                    atom.logvars.count(COUNTED) > 1
                    or domains.count(d) > 1
                    or len(columns) != self._frames.sizes[d]
                ):
                    return None
        return [(atom, columns) for (atom, _), columns in runs.items()]

    def _lookup(self, prv: int) -> Ints:
        """The variable for each tuple of individuals, or NONE."""
        if prv not in self._lookups:
            frame, members = self._frames.of.get(prv, GROUND), self._classes.variables[prv]
            lookup = np.full([self._frames.sizes[d] for d in frame.domains], NONE)
            lookup[tuple(frame.individuals.T)] = members if frame.domains else members[0]
            for i, j in frame.unordered:
                lookup = np.maximum(lookup, lookup.swapaxes(i, j))
            self._lookups[prv] = lookup
        return self._lookups[prv]


def _orientations(frame: Frame) -> list[list[int]]:
    """The frame's own order of logical variables, then that order with each unordered pair swapped."""
    slots = range(len(frame.domains))
    return [list(slots), *([{i: j, j: i}.get(s, s) for s in slots] for i, j in frame.unordered)]


def _same_factors(expected: Ints, actual: Ints, table: Floats | None, blocks: list[int]) -> bool:
    """Whether each row has the expected variables, in an order that the table does not notice."""
    differ = (expected != actual).any(axis=1)
    if not differ.any():
        return True
    expected, actual = expected[differ], actual[differ]
    if not np.array_equal(np.sort(expected), np.sort(actual)):
        return False
    moves = np.empty_like(actual)
    np.put_along_axis(moves, np.argsort(expected), np.argsort(actual), axis=1)
    return all(
        [blocks[axis] for axis in axes] == blocks
        or (table is not None and np.array_equal(table.transpose(axes), table))
        for axes in moves[number_rows(*moves.T)[1]].tolist()
    )


def _by_histogram(table: Floats, runs: list[list[int]]) -> Floats:
    """Replace each run of commutative axes by one axis of histograms."""
    index: dict[int, Ints] = {}
    for axis, columns in enumerate(runs):
        ends = histograms(len(columns), table.shape[columns[0]]).cumsum(axis=1)
        along = [-1 if other == axis else 1 for other in range(len(runs))]
        for place, column in enumerate(columns):
            index[column] = (ends <= place).sum(axis=1).reshape(along)
    return table[tuple(index[column] for column in range(table.ndim))]
