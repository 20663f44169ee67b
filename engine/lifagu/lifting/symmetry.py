"""Tables up to the order of their arguments: which are equal, and which arguments commute.

Small tables try every order. Larger ones are matched like graphs: axes are labelled by what the table
holds along them, and only equally labelled axes are tried against each other. Every match is verified.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations, permutations

import numpy as np

from ..base.arrays import Floats, Hashes, mix

Axes = tuple[int, ...]

_MOST_AXES_TO_PERMUTE = 4
_CELLS_WORTH_SLICING, _MOST_STATES_TO_SLICE = 2**10, 4


@dataclass(frozen=True, eq=False, slots=True)
class Form:
    """The representative of a class of tables."""

    table: Floats
    blocks: Axes
    """For each axis, the first axis that it commutes with."""
    orbits: Axes
    """For each axis, the first axis that some symmetry of the table maps it to."""


class TableClasses:
    """Sorts tables into classes that are equal up to a reordering of axes of the same kind."""

    def __init__(self) -> None:
        self.forms: list[Form] = []
        self._small: dict[tuple[Axes, bytes], int] = {}
        self._large: dict[Axes, list[tuple[int, _Labelled]]] = {}

    def classify(self, table: Floats, kinds: Axes) -> tuple[int, Axes]:
        """Return the class, and the axes for which `table.transpose(axes)` is the class's table.

        Axes of one kind must have one length.
        """
        if table.ndim <= _MOST_AXES_TO_PERMUTE:
            return self._classify_small(table, kinds)
        return self._classify_large(table, kinds)

    def _classify_small(self, table: Floats, kinds: Axes) -> tuple[int, Axes]:
        ordered, orders = _sorting_orders(kinds)
        images = [table.transpose(axes).tobytes() for axes in orders]
        least = min(images)
        axes = orders[images.index(least)]
        found = self._small.setdefault((ordered, least), len(self.forms))
        if found == len(self.forms):
            fitting = tuple(order for order, image in zip(orders, images) if image == least)
            self.forms.append(Form(table.transpose(axes), *_blocks_and_orbits(fitting)))
        return found, axes

    def _classify_large(self, table: Floats, kinds: Axes) -> tuple[int, Axes]:
        own = _Labelled.of(table, kinds)
        alike = self._large.setdefault(tuple(sorted(own.labels)), [])
        for found, other in alike:
            if (axes := _match(own, other)) is not None:
                return found, axes
        alike.append((len(self.forms), own))
        self.forms.append(Form(table, own.blocks, _orbits(own)))
        return len(self.forms) - 1, tuple(range(table.ndim))


def commute(table: Floats, i: int, j: int) -> bool:
    """Whether swapping axes i < j leaves the table as it is."""
    shape = table.shape
    if shape[i] != shape[j]:
        return False
    folded = table.reshape(math.prod(shape[:i]), shape[i], math.prod(shape[i + 1 : j]), shape[j], -1)
    if table.size < _CELLS_WORTH_SLICING or shape[i] > _MOST_STATES_TO_SLICE:
        return np.array_equal(folded, folded.swapaxes(1, 3))
    # Only the cells with two different states move, and each pair of them need be compared only once.
    pairs = combinations(range(shape[i]), 2)
    return all(np.array_equal(folded[:, a, :, b], folded[:, b, :, a]) for a, b in pairs)


def commutative_blocks(table: Floats, kinds: Sequence[int]) -> Axes:
    """For each axis, the first axis of its kind that it commutes with."""
    # Commuting is transitive, so one test against each block is enough.
    blocks: list[int] = []
    for j, kind in enumerate(kinds):
        firsts = (i for i in range(j) if blocks[i] == i and kinds[i] == kind)
        blocks.append(next((i for i in firsts if commute(table, i, j)), j))
    return tuple(blocks)


@cache
def _orders_by_rank(ranks: Axes) -> tuple[Axes, ...]:
    ordered = sorted(ranks)
    return tuple(axes for axes in permutations(range(len(ranks))) if [ranks[a] for a in axes] == ordered)


def _sorting_orders(kinds: Axes) -> tuple[Axes, tuple[Axes, ...]]:
    ordered = tuple(sorted(kinds))
    return ordered, _orders_by_rank(tuple(map(ordered.index, kinds)))


@cache
def _blocks_and_orbits(fitting: tuple[Axes, ...]) -> tuple[Axes, Axes]:
    """Read both off the orders that give the same table as the first one."""
    axes = range(len(fitting[0]))
    symmetries = [tuple(map(fitting[0].index, order)) for order in fitting]
    swaps = [s for s in symmetries if sum(s[a] != a for a in axes) <= 2]
    return tuple(min(s[a] for s in swaps) for a in axes), tuple(min(s[a] for s in symmetries) for a in axes)


@dataclass(frozen=True, eq=False)
class _Labelled:
    """A table whose axes carry labels that do not depend on their order."""

    table: Floats
    kinds: Axes
    blocks: Axes
    labels: Axes

    @staticmethod
    def of(table: Floats, kinds: Axes) -> "_Labelled":
        table = np.ascontiguousarray(table)
        rough = _Labelled(table, kinds, tuple(range(table.ndim)), kinds)._relabelled()
        blocks = commutative_blocks(table, rough.labels)
        labels = tuple(hash((label, blocks.count(block))) for label, block in zip(rough.labels, blocks))
        return _Labelled(table, kinds, blocks, labels)._refined()

    def pinned(self, block: int) -> "_Labelled":
        """Give one block a label of its own, and spread the consequences."""
        labels = tuple(hash((label, own == block)) for label, own in zip(self.labels, self.blocks))
        return _Labelled(self.table, self.kinds, self.blocks, labels)._refined()

    def rivals(self, label: int) -> list[int]:
        """The blocks with that label."""
        return sorted({block for block, own in zip(self.blocks, self.labels) if own == label})

    def order(self) -> list[int]:
        return sorted(range(self.table.ndim), key=lambda a: (self.labels[a], self.blocks[a]))

    def _refined(self) -> "_Labelled":
        current = self
        while len(set(current.labels)) < len(set(current.blocks)):
            following = current._relabelled()
            if len(set(following.labels)) == len(set(current.labels)):
                return following
            current = following
        return current

    def _relabelled(self) -> "_Labelled":
        """Give each axis a hash of the entries along it, each taken with the labelled states of its cell."""
        shape = self.table.shape
        place: Hashes = np.zeros((1,) * len(shape), dtype=np.uint64)  # [cell] -> hash of its states
        # From the last axis on, so that the array grows by long runs.
        for block in sorted(set(self.blocks), reverse=True):
            tally: Hashes = np.zeros_like(place, shape=(1,) * len(shape))  # a sum, as the axes commute
            for a in (a for a in reversed(range(len(shape))) if self.blocks[a] == block):
                along = [n if b == a else 1 for b, n in enumerate(shape)]
                tally = tally + mix(np.arange(shape[a]) + self.labels[a] // 4).reshape(along)
            place = place + mix(tally)
        place += mix(self.table.view(np.uint64))
        rest = mix(place)  # the cells, with one more leading axis summed out at each step
        sums = []  # [axis][state]
        for states in shape:
            rest = rest.reshape(states, -1)
            sums.append(rest.sum(axis=1).tolist())
            rest = rest.sum(axis=0)
        labels = tuple(hash((label, *sums[block])) for label, block in zip(self.labels, self.blocks))
        return _Labelled(self.table, self.kinds, self.blocks, labels)


def _match(source: _Labelled, target: _Labelled) -> Axes | None:
    """Find axes for which `source.table.transpose(axes)` is `target.table`, keeping the labels."""
    if sorted(source.labels) != sorted(target.labels):
        return None
    axes = tuple(own for _, own in sorted(zip(target.order(), source.order())))
    if tuple(source.kinds[a] for a in axes) == target.kinds and np.array_equal(
        source.table.transpose(axes), target.table
    ):
        return axes
    label = next((label for label in sorted(source.labels) if len(source.rivals(label)) > 1), None)
    if label is None:
        return None
    pinned = source.pinned(source.rivals(label)[0])
    for block in target.rivals(label):
        if (found := _match(pinned, target.pinned(block))) is not None:
            return found
    return None


def _orbits(table: _Labelled) -> Axes:
    orbits = list(table.blocks)
    for block in sorted(set(table.blocks)):
        for earlier in table.rivals(table.labels[block]):
            if earlier >= block or orbits[earlier] != earlier or orbits[block] != block:
                continue
            for a, b in enumerate(_match(table.pinned(block), table.pinned(earlier)) or ()):
                low, high = sorted((orbits[a], orbits[b]))
                orbits = [low if orbit == high else orbit for orbit in orbits]
    return tuple(orbits)
