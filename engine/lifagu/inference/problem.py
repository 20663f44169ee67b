"""What elimination works on: a model in which evidence is absorbed and no two PRVs overlap.

A problem is a parfactor model after splitting. If the query tells ann from the rest R, the domain X has
become those two *blocks*, and Sick(X) the two split PRVs Sick(ann) and Sick(R).

If R is block 1 and Sick(R) is PRV 3, then f(Sick(R), Sick(R')) has the logical variables 64 and 65, and the
atoms (3, 64) and (3, 65).
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Floats
from ..base.histograms import histogram_count
from ..model.parfactors import COUNTED, Pairs

COPIES = 64
"""A logical variable is `block * COPIES + copy`, where `copy` tells apart those over one block."""

SplitAtom = tuple[int, ...]
"""A PRV, then a logical variable (or COUNTED) for each of its blocks."""


class Block(NamedTuple):
    """Individuals of one domain that the query treats alike."""

    domain: int
    size: int
    label: str


class SplitPRV(NamedTuple):
    """A PRV over blocks of several individuals each. With no blocks, it is one random variable."""

    states: int
    blocks: tuple[int, ...]
    unordered: Pairs
    name: str
    slots: tuple[int, ...] = ()
    """The block of every argument, lone individuals included."""
    counts: tuple[int, ...] = ()
    """For a counting variable, the PRVs that it counts jointly. Their block is in `slots`."""
    pooled: bool = False
    source: int = NONE
    """The PRV of the model that it is a part of."""
    negative: tuple[int, ...] = ()


class SplitParfactor(NamedTuple):
    """A parfactor in the course of elimination. Its table is in a numbered register."""

    register: int
    atoms: tuple[SplitAtom, ...]
    logvars: tuple[int, ...]
    name: str = ""
    copies: float = 1
    """How many equal factors it stands for, for each choice of individuals."""


@dataclass(eq=False)
class Problem:
    """The product of `parfactors`, each over all tuples of distinct individuals for its logical variables."""

    blocks: list[Block] = field(default_factory=list)
    prvs: list[SplitPRV] = field(default_factory=list)
    parfactors: list[SplitParfactor] = field(default_factory=list)
    tables: list[Floats] = field(default_factory=list)
    """The logarithms in the first registers."""
    log_constant: float = 0.0
    """The logarithm of the number that all the rest of the model sums to."""
    forgiven: float = 0.0
    """By how much, at most, the logarithm of that sum truly varies with the other variables."""
    barren: list[SplitAtom] = field(default_factory=list)
    """The PRVs that were dropped after the evidence was absorbed."""

    def add(
        self,
        name: str,
        atoms: tuple[SplitAtom, ...],
        logvars: tuple[int, ...],
        table: Floats,
        copies: float = 1,
    ) -> None:
        self.parfactors.append(SplitParfactor(len(self.tables), atoms, logvars, name, copies))
        self.tables.append(table)

    def width(self, atom: SplitAtom) -> int:
        """The length of an atom's axis."""
        prv = self.prvs[atom[0]]
        if COUNTED not in atom:
            return prv.states
        return histogram_count(self.blocks[prv.blocks[atom.index(COUNTED) - 1]].size, prv.states)

    def cells(self, atoms: Collection[SplitAtom]) -> int:
        return math.prod(map(self.width, atoms))

    def instances(self, parfactor: SplitParfactor) -> int:
        """The number of ways to choose a parfactor's individuals."""
        return math.prod(self.blocks[lv // COPIES].size - lv % COPIES for lv in parfactor.logvars)

    def variables(self, slots: Sequence[int], unordered: Pairs) -> int:
        """The number of variables in a PRV over these blocks."""
        ordered = math.prod(
            [self.blocks[block].size - slots[:i].count(block) for i, block in enumerate(slots)]
        )
        return ordered // 2 ** sum(slots[i] == slots[j] for i, j in unordered)

    def add_ones(self, prv: int) -> None:
        """Keep a PRV that is in no other parfactor, since it is still summed over or asked about."""
        blocks = self.prvs[prv].blocks
        logvars = [block * COPIES + blocks[:i].count(block) for i, block in enumerate(blocks)]
        self.add("1", ((prv, *logvars),), tuple(sorted(logvars)), np.zeros(self.prvs[prv].states))
