"""Reading a parfactor off one factor, and proving that grounding it gives back the whole class.

Say the frames number three people 0, 1 and 2, and the first factor of a class has the tuple (0, 1):

    read      it is over Smokes(0), Friends(0, 1), Smokes(1), that is, Smokes(X), Friends(X, X'), Smokes(X')
    ground    so the factor with the tuple (2, 0) should be over Smokes(2), Friends(2, 0), Smokes(0)
    compare   that with the variables that it has, and likewise for all six factors

A frame holds each tuple exactly once, and the factors of a class have one table. So if every row agrees,
the parfactor's groundings are the class, no more and no less. Nothing else in recovery needs to be right:
a bad guess costs lifting, and never changes an answer at the graph's own size.
"""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ...base.arrays import NONE, Floats, Ints, number_rows
from ...base.histograms import histograms
from ...model.parfactors import COUNTED, Atom, Pairs
from .classes import Classes
from .frames import GROUND, Frame, Frames


@dataclass(frozen=True, eq=False, slots=True)
class Reading:
    """A parfactor that has no name yet."""

    domains: tuple[int, ...]
    unordered: Pairs
    atoms: tuple[Atom, ...]
    table: Floats | None


@dataclass(frozen=True, eq=False, slots=True)
class Guess:
    """One attempt to read every class as a PRV or a parfactor."""

    classes: Classes
    frames: Frames
    readings: dict[int, Reading]
    """The factor classes that were proved. Those that are plainly ground are left out."""
    failures: list[list[int]]
    """For each class that fits no frame or fails its proof, the classes involved."""


class Prover:
    """Proves factor classes against the frames of their variables."""

    def __init__(self, classes: Classes, frames: Frames) -> None:
        self._classes, self._frames = classes, frames
        self._lookups: dict[int, Ints] = {}
        self._is_picture = bool(classes.graph.omitted and classes.graph.omitted.counted)

    def prove(self, c: int, frame: Frame) -> Reading | None:
        """Return factor class c as a parfactor with that frame, or None if it is not one."""
        classes = self._classes
        table, blocks = classes.table_of(classes.factors[c][0]), classes.blocks(c)
        actual = classes.graph.arguments[classes.edges(c)]  # [member, column] -> variable

        # Read the first member. An individual that is not in its own tuple can only be counted.
        wanted = self._individuals(actual[0])
        logvar_of = {pair: i for i, pair in enumerate(zip(frame.domains, frame.individuals[0].tolist()))}
        atoms = [
            Atom(prv, tuple(logvar_of.get(pair, COUNTED) for pair in pairs))
            for prv, pairs in zip(classes.variable_class[actual[0]].tolist(), wanted)
        ]
        arguments = self._arguments(atoms, blocks)
        if arguments is None:
            return None

        # Ground that reading for every member. An unordered pair must fit in both its orders.
        atom_of = {column: atom for atom, columns in arguments for column in columns}
        for order in _orientations(frame):
            expected = np.empty_like(actual)
            for column, atom in atom_of.items():
                individuals = tuple(
                    _counted(fixed, atom, frame) if logvar == COUNTED else frame.individuals[:, order[logvar]]
                    for logvar, (_, fixed) in zip(atom.logvars, wanted[column])
                )
                expected[:, column] = self._lookup(atom.prv)[individuals]
            if not _same_factors(expected, actual, table, blocks):
                return None
        if table is not None and any(len(columns) > 1 for _, columns in arguments):
            table = _by_histogram(table, [columns for _, columns in arguments])
        return Reading(frame.domains, frame.unordered, tuple(atom for atom, _ in arguments), table)

    def widened(self, c: int, frame: Frame) -> Frame:
        """In a domain of two, one individual settles the other, so a frame may list only the first."""
        for slot, d in enumerate(frame.domains):
            if self._frames.sizes[d] == 2 and frame.domains.count(d) == 1:
                other = 1 - frame.individuals[:, slot]
                scope = self._classes.graph.scope(self._classes.factors[c][0])
                if any((d, other[0]) in pairs for pairs in self._individuals(scope)):
                    frame = Frame((*frame.domains, d), frame.unordered, np.c_[frame.individuals, other])
        return frame

    def _individuals(self, variables: Ints) -> list[list[tuple[int, int]]]:
        """For each variable, the domain and the individual of each of its arguments."""
        found = []
        for v in variables.tolist():
            frame = self._frames.of.get(int(self._classes.variable_class[v]), GROUND)
            found.append(list(zip(frame.domains, frame.individuals[self._classes.rank[v]].tolist())))
        return found

    def _arguments(self, atoms: list[Atom], blocks: list[int]) -> list[tuple[Atom, list[int]]] | None:
        """Return each atom with its columns: one, or a commutative run over a whole domain."""
        runs: dict[tuple[Atom, int], list[int]] = defaultdict(list)
        counts = {(atom, block) for atom, block in zip(atoms, blocks) if COUNTED in atom.logvars}
        for column, (atom, block) in enumerate(zip(atoms, blocks)):
            # A count also takes in the factor's own individuals, which were read as logical variables.
            as_counted = [
                (Atom(atom.prv, (*atom.logvars[:slot], COUNTED, *atom.logvars[slot + 1 :])), block)
                for slot in range(len(atom.logvars) if counts else 0)
            ]
            alone = atom, -1 - column
            runs[next((key for key in as_counted if key in counts), alone)].append(column)
        arguments = []
        for (atom, _), columns in runs.items():
            without: tuple[int, ...] = ()
            if COUNTED in atom.logvars:
                domains = self._frames.of[atom.prv].domains
                d = domains[atom.logvars.index(COUNTED)]
                without = tuple(x for x, own in zip(atom.logvars, domains) if own == d and x != COUNTED)
                # Inference cannot count a row of a square, #Y ≠ X[Friends(X, Y)], but a picture may show one.
                if (
                    atom.logvars.count(COUNTED) > 1
                    or len(without) > self._is_picture
                    or len(columns) != self._frames.sizes[d] - len(without)
                ):
                    return None
            arguments.append((atom._replace(without=without), columns))
        return arguments

    def _lookup(self, prv: int) -> Ints:
        """[individual of each argument] -> variable, or NONE."""
        if prv not in self._lookups:
            frame, members = self._frames.of.get(prv, GROUND), self._classes.variables[prv]
            lookup = np.full([self._frames.sizes[d] for d in frame.domains], NONE)
            lookup[tuple(frame.individuals.T)] = members if frame.domains else members[0]
            for i, j in frame.unordered:  # one order of each pair is filled, and the other is NONE
                lookup = np.maximum(lookup, lookup.swapaxes(i, j))
            self._lookups[prv] = lookup
        return self._lookups[prv]


def _counted(individual: int, atom: Atom, frame: Frame) -> int | Ints:
    """Whom each member counts where the first counts `individual`. She herself counts the first instead."""
    if not atom.without:
        return individual
    left_out = frame.individuals[:, atom.without[0]]
    return np.where(left_out == individual, left_out[0], individual)


def _orientations(frame: Frame) -> list[list[int]]:
    """The frame's own order of logical variables, then that order with each unordered pair swapped."""
    slots = range(len(frame.domains))
    return [list(slots), *([{i: j, j: i}.get(s, s) for s in slots] for i, j in frame.unordered)]


def _same_factors(expected: Ints, actual: Ints, table: Floats | None, blocks: list[int]) -> bool:
    """Whether each row has the expected variables, in an order that the table does not notice."""
    if np.array_equal(expected, actual):
        return True
    differ = (expected != actual).any(axis=1)
    expected, actual = expected[differ], actual[differ]
    if not np.array_equal(np.sort(expected), np.sort(actual)):
        return False
    moves = np.empty_like(actual)  # [row, column of an expected variable] -> the column that holds it
    np.put_along_axis(moves, np.argsort(expected), np.argsort(actual), axis=1)
    distinct_moves = moves[number_rows(*moves.T)[1]].tolist()
    return all(
        [blocks[axis] for axis in axes] == blocks
        or (table is not None and np.array_equal(table.transpose(axes), table))
        for axes in distinct_moves
    )


def _by_histogram(table: Floats, runs: list[list[int]]) -> Floats:
    """Replace each run of commutative axes by one axis of histograms.

    The order within a run does not matter, so the histogram [2, 1] is looked up at the states 0, 0, 1.
    """
    strides = [math.prod(table.shape[column + 1 :]) for column in range(table.ndim)]
    cells = np.zeros((), dtype=np.int64)  # [histogram of each later run] -> cell of the flat table
    for columns in reversed(runs):
        ends = histograms(len(columns), table.shape[columns[0]]).cumsum(axis=1)  # [histogram, state]
        states = (ends[:, :, None] <= np.arange(len(columns))).sum(axis=1)  # [histogram, place in the run]
        cells = np.add.outer(states @ [strides[column] for column in columns], cells)
    return table.ravel()[cells]
