"""What is observed, by blocks: a usual state for each PRV, and a list of exceptions.

A closed Friends is usually false, and its exceptions are the pairs that hold. An open Sick is usually not
observed, and its exceptions are the people who are. Nothing here grows with the pairs that do not hold.
"""

from collections import defaultdict
from dataclasses import dataclass

from ..base.arrays import NONE
from .partition import Partition

Slots = tuple[int, ...]
"""A block for each argument of a PRV."""


@dataclass(eq=False, slots=True)
class Cell:
    """Blocks of one domain that are observed alike in some PRVs of one argument."""

    blocks: list[int]
    size: int


class Evidence:
    """A state is an index, or NONE for a variable that is not observed."""

    def __init__(self, partition: Partition, stored: bool, singles: bool = True) -> None:
        """`stored` takes in the evidence on whole PRVs, and `singles` that on PRVs of one argument."""
        self._partition, self._model = partition, partition.model
        self._stored, self._singles = stored, singles
        self.exceptions: dict[int, dict[Slots, int]] = {}
        """By PRV. An unordered one has each exception in both orders."""
        for atom, state in partition.evidence.items():
            p, slots = partition.key(atom)
            if len(slots) == 1 and not singles:
                continue
            orders = [slots]
            for i, j in self._model.prvs[p].unordered:
                orders += [_swapped(order, i, j) for order in orders]
            self.exceptions.setdefault(p, {}).update(dict.fromkeys(orders, state))
        self._cells: dict[tuple[int, frozenset[int]], dict[int, Cell]] = {}
        self._indexes: dict[object, dict[tuple[int | Cell, ...], list[tuple[Slots, int]]]] = {}

    def usual(self, p: int) -> int:
        prv = self._model.prvs[p]
        if prv.evidence is None:
            return NONE if len(prv.states) > 1 else 0
        is_taken_in = self._stored and (self._singles or len(prv.domains) != 1)
        return self._model.usual_state(p) if is_taken_in else NONE

    def state(self, p: int, slots: Slots) -> int:
        exceptions = self.exceptions.get(p)
        return exceptions[slots] if exceptions and slots in exceptions else self.usual(p)

    def cells(self, d: int, unary: frozenset[int]) -> dict[int, Cell]:
        """Return the cell of each block of domain d, by what is observed of the `unary` PRVs."""
        if (d, unary) not in self._cells:
            listed = [self.exceptions[p] for p in unary]
            by_states: dict[object, Cell] = {}
            found = self._cells[d, unary] = {}
            for block in self._partition.blocks_of[d]:
                states = tuple([exceptions.get((block,)) for exceptions in listed])
                cell = found[block] = by_states.setdefault(states, Cell([], 0))
                cell.blocks.append(block)
                cell.size += self._partition.blocks[block].size
        return self._cells[d, unary]

    def matching(
        self, p: int, pattern: tuple[int | Cell, ...], unary: frozenset[int]
    ) -> list[tuple[Slots, int]]:
        """Return a PRV's exceptions that have, at each place, the given block or any in the given cell."""
        loose = tuple([isinstance(place, Cell) for place in pattern])
        if (p, loose, unary) not in self._indexes:
            cells = [self.cells(d, unary) for d in self._model.prvs[p].domains]
            index = self._indexes[p, loose, unary] = defaultdict(list)
            for slots, state in self.exceptions[p].items():
                key = tuple([own[block] if any_ else block for block, own, any_ in zip(slots, cells, loose)])
                index[key].append((slots, state))
        return self._indexes[p, loose, unary].get(pattern, [])


def _swapped(slots: Slots, i: int, j: int) -> Slots:
    swapped = list(slots)
    swapped[i], swapped[j] = slots[j], slots[i]
    return tuple(swapped)
