"""What elimination works on: a model in which evidence is absorbed and no two terms overlap."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..graph import NONE, FactorGraph
from ..histograms import histogram_count
from ..parfactors import COUNTED, Pairs
from .logspace import log

COPIES = 64
"""A logical variable is `block * COPIES + copy`, where `copy` tells apart those over one block."""

Atom = tuple[int, ...]
"""A term, then a logical variable (or COUNTED) for each of its blocks."""


class Block(NamedTuple):
    """Individuals of one domain that the query treats alike."""

    domain: int
    size: int
    label: str


class Term(NamedTuple):
    """A PRV over blocks of several individuals each. With no blocks, it is one random variable."""

    states: int
    blocks: tuple[int, ...]
    unordered: Pairs
    name: str
    slots: tuple[int, ...] = ()
    """The block of every argument, lone individuals included."""
    counts: tuple[int, ...] = ()
    """For a counting variable, the terms that it counts jointly. Their block is in `slots`."""
    pooled: bool = False


class Piece(NamedTuple):
    """A parfactor in the course of elimination. Its table is in a numbered register."""

    register: int
    atoms: tuple[Atom, ...]
    logvars: tuple[int, ...]
    name: str = ""


@dataclass(eq=False)
class Problem:
    """The product of `pieces`, each over all tuples of distinct individuals for its logical variables."""

    blocks: list[Block] = field(default_factory=list)
    terms: list[Term] = field(default_factory=list)
    pieces: list[Piece] = field(default_factory=list)
    tables: list[Floats] = field(default_factory=list)
    """The logarithms in the first registers."""

    def add(self, name: str, atoms: tuple[Atom, ...], logvars: tuple[int, ...], table: Floats) -> None:
        self.pieces.append(Piece(len(self.tables), atoms, logvars, name))
        self.tables.append(table)

    def width(self, atom: Atom) -> int:
        """The length of an atom's axis."""
        term = self.terms[atom[0]]
        if COUNTED not in atom:
            return term.states
        return histogram_count(self.blocks[term.blocks[atom.index(COUNTED) - 1]].size, term.states)

    def cells(self, atoms: Collection[Atom]) -> int:
        return math.prod(map(self.width, atoms))

    def instances(self, piece: Piece) -> int:
        """The number of ground factors that a piece stands for."""
        return math.prod(self.blocks[lv // COPIES].size - lv % COPIES for lv in piece.logvars)

    def prune(self, wanted: Collection[int]) -> None:
        """Drop the parts that hold no wanted term, and no zero that could make the evidence impossible."""
        leader = list(range(len(self.terms)))

        def find(term: int) -> int:
            while leader[term] != term:
                leader[term] = leader[leader[term]]
                term = leader[term]
            return term

        for piece in self.pieces:
            for atom in piece.atoms[1:]:
                leader[find(atom[0])] = find(piece.atoms[0][0])
        parts = [find(piece.atoms[0][0]) if piece.atoms else NONE for piece in self.pieces]
        needed = {find(term) for term in wanted}
        for part, piece in zip(parts, self.pieces):
            if part not in needed and self.tables[piece.register].min() == -np.inf:
                needed.add(part)
        self.pieces = [piece for part, piece in zip(parts, self.pieces) if part in needed]


def ground_problem(graph: FactorGraph, evidence: Mapping[int, int]) -> Problem:
    """One term for each variable and one piece for each factor. An unknown factor counts as all ones."""
    sizes, arguments, offsets = graph.sizes.tolist(), graph.arguments.tolist(), graph.offsets.tolist()
    problem = Problem(terms=[Term(size, (), (), name) for size, name in zip(sizes, graph.variable_names)])
    fixed = {**{v: 0 for v, size in enumerate(sizes) if size == 1}, **evidence}
    atoms = [(v,) for v in range(len(sizes))]
    logs: dict[int, Floats] = {}
    for f, t in enumerate(graph.table_of.tolist()):
        scope = arguments[offsets[f] : offsets[f + 1]]
        shape = [sizes[v] for v in scope]
        if t != NONE and t not in logs:
            logs[t] = log(graph.tables[t])
        table = np.broadcast_to(0.0, shape) if t == NONE else logs[t].reshape(shape)
        if fixed and not fixed.keys().isdisjoint(scope):
            table = table[(*(fixed.get(v, slice(None)) for v in scope), ...)]
            scope = [v for v in scope if v not in fixed]
        problem.add(graph.factor_names[f], tuple([atoms[v] for v in scope]), (), table)
    for v in np.flatnonzero(graph.degree == 0).tolist():
        if v not in fixed:
            problem.add("1", (atoms[v],), (), np.zeros(sizes[v]))
    return problem
