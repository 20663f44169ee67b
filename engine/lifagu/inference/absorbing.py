"""Sorting a parfactor's factors by what is observed in them, without going through them one by one.

Take f(Near(X, Y), Leaks(X), Leaks(Y)) over 2,000 pipes, where Near is false but for 1,999 listed pairs. First
all four million factors are taken to have the usual state. Then each listed pair corrects that:

    Near = false    every pair        +3,998,000    a constant table, so X and Y drop out
    Near = true     (p1, p2)          +1            a table over Leaks(p1) and Leaks(p2)
    Near = false    (p1, p2)          −1
    …

Each line is a *variant*, and its number says how many factors it stands for. Only these whole numbers are
subtracted, never a table, so zeros and digits are safe. With a second closed atom, each line is corrected in
the same way, by the exceptions that fit the individuals chosen so far. That is a join on the listed tuples.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import product
from typing import NamedTuple

from ..base.arrays import NONE
from ..base.errors import TooLargeError
from ..model.parfactors import COUNTED, Parfactor
from .evidence import Cell, Evidence, Slots
from .partition import Partition
from .tables import Simplified, Tables

# A join may try this many combinations, and some more for each exception.
_MOST_JOINED, _JOINED_FOR_EACH = 200_000, 12


class Variant(NamedTuple):
    states: tuple[int, ...]
    """For each atom, its observed state or NONE."""
    blocks: Slots
    """For each argument, its block. NONE for a logical variable that the table no longer depends on."""


SizeCheck = Callable[[Parfactor, Simplified, dict[int, int]], None]
"""May refuse, before a table is repeated for so many blocks of each of these logical variables."""


class Absorber:
    """Finds the variants of one parfactor."""

    def __init__(
        self, parfactor: Parfactor, partition: Partition, evidence: Evidence, tables: Tables, check: SizeCheck
    ) -> None:
        self._parfactor, self._partition, self._evidence = parfactor, partition, evidence
        self._tables, self._check = tables, check
        self._unary = frozenset(
            [
                atom.prv
                for atom in parfactor.atoms
                if len(atom.logvars) == 1 and atom.prv in evidence.exceptions
            ]
        )
        self._cells: Sequence[Cell] = ()
        """The cell of each argument, in the factors that are being sorted."""
        self._found: dict[Variant, int] = defaultdict(int)
        self._known_roles: dict[tuple[int, ...], tuple[list[int], list[int]]] = {}
        self._joins_left = _MOST_JOINED + _JOINED_FOR_EACH * len(partition.evidence)

    def variants(self) -> dict[Variant, int]:
        """Return each variant with how many factors it stands for, for each choice of its individuals."""
        parfactor, cells = self._parfactor, self._evidence.cells
        constants = tuple([self._partition.block_of(*constant) for constant in parfactor.constants])
        fixed = [cells(d, self._unary)[block] for (d, _), block in zip(parfactor.constants, constants)]
        for chosen in product(*[dict.fromkeys(cells(d, self._unary).values()) for d in parfactor.domains]):
            self._cells = [*chosen, *fixed]
            blocks = [cell.blocks[0] if len(cell.blocks) == 1 else NONE for cell in chosen]
            self._read((*blocks, *constants), (), 1)
        return {variant: factors for variant, factors in self._found.items() if factors}

    def _read(self, blocks: Slots, states: tuple[int, ...], sign: int) -> None:
        """Find the states of the remaining atoms. A block of NONE stands for all in that argument's cell."""
        evidence = self._evidence
        for p, logvars, _ in self._parfactor.atoms[len(states) :]:
            if COUNTED in logvars:
                state = NONE
            elif p not in evidence.exceptions:
                state = evidence.usual(p)
            elif len(logvars) == 1:
                state = evidence.state(p, (self._cells[logvars[0]].blocks[0],))
            elif self._is_settled(states):
                state = evidence.usual(p)  # whatever it is, so that corrections cancel
            elif NONE not in (slots := tuple([blocks[i] for i in logvars])):
                state = evidence.state(p, slots)
            else:
                state = evidence.usual(p)
                self._correct(blocks, states, sign)
            states += (state,)
        self._count(blocks, states, sign)

    def _is_settled(self, states: tuple[int, ...]) -> bool:
        """Whether the atoms that have been read leave the next one without any effect."""
        unread = (NONE,) * (len(self._parfactor.atoms) - len(states))
        return len(states) not in self._tables.simplified(self._parfactor, states + unread).axes

    def _correct(self, blocks: Slots, states: tuple[int, ...], sign: int) -> None:
        """Move the factors in which the next atom is an exception from its usual state to its own."""
        p, logvars, _ = self._parfactor.atoms[len(states)]
        pattern = tuple([self._cells[i] if blocks[i] == NONE else blocks[i] for i in logvars])
        exceptions, usual = self._evidence.matching(p, pattern, self._unary), self._evidence.usual(p)
        self._joins_left -= len(exceptions)
        if self._joins_left < 0:
            raise TooManyParfactors(f"the facts combine in too many ways in {self._parfactor.name}")
        for slots, state in exceptions:
            narrowed = list(blocks)
            for i, block in zip(logvars, slots):
                narrowed[i] = block
            self._read(tuple(narrowed), (*states, state), sign)
            self._read(tuple(narrowed), (*states, usual), -sign)

    def _count(self, blocks: Slots, states: tuple[int, ...], sign: int) -> None:
        """Add these factors to a variant for each choice of the blocks that their table depends on."""
        used, unused = self._roles(states)
        choices: Iterable[Slots] = (blocks,)
        if loose := {i: len(self._cells[i].blocks) for i in used if blocks[i] == NONE}:
            self._check(self._parfactor, self._tables.simplified(self._parfactor, states), loose)
            choices = product(*[self._cells[i].blocks if i in loose else (b,) for i, b in enumerate(blocks)])
        for chosen in choices:
            if factors := self._ways(chosen, unused):
                kept = tuple([NONE if i in unused else b for i, b in enumerate(chosen)]) if unused else chosen
                self._found[Variant(states, kept)] += sign * factors

    def _roles(self, states: tuple[int, ...]) -> tuple[list[int], list[int]]:
        """Return the logical variables that the table depends on in these states, and the others."""
        if states not in self._known_roles:
            parfactor, logvars = self._parfactor, range(len(self._parfactor.domains))
            atoms = [parfactor.atoms[axis] for axis in self._tables.simplified(parfactor, states).axes]
            used = {i for atom in atoms for i in atom.logvars + atom.without}
            self._known_roles[states] = (
                [i for i in logvars if i in used],
                [i for i in logvars if i not in used],
            )
        return self._known_roles[states]

    def _ways(self, blocks: Slots, unused: list[int]) -> int:
        """Count the ways to choose the individuals of the `unused` arguments, once the others have theirs."""
        sizes, ways = self._partition.blocks, 1
        if NONE not in blocks and len(set(blocks)) == len(blocks):  # nobody is in anybody else's way
            return math.prod([sizes[blocks[i]].size for i in unused])
        taken = [i for i in range(len(blocks)) if i not in unused]
        held = [blocks[i] for i in taken]
        if any(held.count(block) > sizes[block].size for block in held):
            return 0
        for i in sorted(unused, key=lambda i: blocks[i] == NONE):  # the narrower choices first
            if blocks[i] == NONE:
                ways *= max(0, self._cells[i].size - sum(self._cells[j] is self._cells[i] for j in taken))
            else:
                ways *= max(0, sizes[blocks[i]].size - sum(blocks[j] == blocks[i] for j in taken))
            taken.append(i)
        return ways


class TooManyParfactors(TooLargeError):
    """The model may be too large even to split, so belief propagation is no way out."""
