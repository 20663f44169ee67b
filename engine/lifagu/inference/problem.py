"""What elimination works on: a model in which evidence is absorbed and no two terms overlap.

A problem is a parfactor graph after splitting, and each of its parts has a word of its own:

    in the lifted model     in a problem
    domain X                blocks: ann, and the rest R
    PRV Sick(X)             terms: Sick(ann) and Sick(R)
    parfactor               pieces

If R is block 1 and Sick(R) is term 3, then the piece f(Sick(R), Sick(R')) has the logical variables 64 and
65, and the atoms (3, 64) and (3, 65).
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats
from ..base.histograms import histogram_count
from ..model.graph import NONE, FactorGraph
from ..model.parfactors import COUNTED, Pairs
from .barren import Needed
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
    log_constant: float = 0.0
    """The logarithm of the number that the barren variables and their factors sum to."""
    forgiven: float = 0.0
    """By how much, at most, the logarithm of that sum truly varies with the other variables."""
    barren: list[Atom] = field(default_factory=list)
    """The terms that were dropped after the evidence was absorbed."""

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


def ground_problem(graph: FactorGraph, evidence: Mapping[int, int], needed: Needed) -> Problem:
    """One term for each variable and one piece for each needed factor. An unknown table counts as ones."""
    sizes, arguments, offsets = graph.sizes.tolist(), graph.arguments.tolist(), graph.offsets.tolist()
    terms = [Term(size, (), (), name) for size, name in zip(sizes, graph.variable_names)]
    problem = Problem(terms=terms, log_constant=needed.log_constant, forgiven=needed.forgiven)
    fixed = {**{v: 0 for v, size in enumerate(sizes) if size == 1}, **evidence}
    atoms = [(v,) for v in range(len(sizes))]
    logs: dict[int, Floats] = {}
    factors = np.flatnonzero(needed.holders)
    for f, t in zip(factors.tolist(), graph.table_of[factors].tolist()):
        scope = arguments[offsets[f] : offsets[f + 1]]
        shape = [sizes[v] for v in scope]
        if t != NONE and t not in logs:
            logs[t] = log(graph.tables[t])
        table = np.broadcast_to(0.0, shape) if t == NONE else logs[t].reshape(shape)
        if fixed and not fixed.keys().isdisjoint(scope):
            table = table[(*(fixed.get(v, slice(None)) for v in scope), ...)]
            scope = [v for v in scope if v not in fixed]
        problem.add(graph.factor_names[f], tuple([atoms[v] for v in scope]), (), table)
    in_no_factor = needed.nodes.copy()
    in_no_factor[graph.arguments[needed.holders[graph.edge_factor]]] = False
    for v in np.flatnonzero(in_no_factor).tolist():
        if v not in fixed:
            problem.add("1", (atoms[v],), (), np.zeros(sizes[v]))
    return problem
