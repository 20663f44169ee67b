"""Array types and the few array idioms that the stages share."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
Hashes = NDArray[np.uint64]

NONE = -1
"""In an index array: no evidence, no table or no individual."""

_WORTH_A_TABLE = 4_096
_CHUNK = 2**13
_MIXING_STEPS = [
    (np.uint64(factor), np.uint64(shift))
    for factor, shift in ((0x9E3779B97F4A7C15, 30), (0xBF58476D1CE4E5B9, 27), (0x94D049BB133111EB, 31))
]


def ints(values: ArrayLike) -> Ints:
    """Return the values as an array of indices."""
    return np.asarray(values, dtype=np.int64)


def number(values: NDArray) -> tuple[Ints, Ints]:
    """Number the distinct values in ascending order. Return each one's number and first place.

    >>> [part.tolist() for part in number(ints([70, 20, 70]))]
    [[1, 0, 1], [1, 0]]
    """
    if len(values) and values.dtype.kind == "i" and values.min() >= 0 and values.max() < 4 * len(values):
        # Small values index a table, which spares the sort. Written backwards, the first place wins.
        first = np.full(int(values.max()) + 1, -1)
        first[values[::-1]] = np.arange(len(values) - 1, -1, -1)
        return (np.cumsum(first >= 0) - 1)[values], first[first >= 0]
    _, first, numbers = np.unique(values, return_index=True, return_inverse=True)
    return numbers, first


def number_rows(*columns: Ints) -> tuple[Ints, Ints]:
    """Like `number`, for rows given as columns of integers from -1 up. Exact: nothing is hashed."""
    # Each row is packed into one integer, a digit for each column, and renumbered before it can overflow.
    key, span = np.zeros(len(columns[0]), dtype=np.int64), 1
    for column in columns:
        width = int(column.max(initial=0)) + 2
        if span * width >= 2**62:
            key, first = number(key)
            span = len(first)
        key *= width
        key += column
        key += 1
        span *= width
    return number(key)


def by_appearance(numbers: Ints, firsts: Ints) -> tuple[Ints, Ints]:
    """Renumber what `number` returns, so that the first value gets 0, the next new one 1, and so on.

    >>> [part.tolist() for part in by_appearance(*number(ints([70, 20, 70])))]
    [[0, 1, 0], [0, 1]]
    """
    ranks, order = number(firsts)
    return ranks[numbers], firsts[order]


def same_groups(one: Ints, other: Ints) -> bool:
    """Whether two labellings put the same places together."""
    pairs = len(number_rows(one, other)[1])
    return len(number_rows(one)[1]) == pairs == len(number_rows(other)[1])


def connected(nodes: int, one: Ints, other: Ints) -> Ints:
    """Number the connected parts of a graph with edges from `one` to `other`, in order of their first nodes.

    Each round hangs every part under the lowest one next to it. SciPy does the same, but importing it takes
    as long as a hundred queries.

    >>> connected(5, ints([4, 2]), ints([2, 0])).tolist()
    [0, 1, 0, 2, 0]
    """
    root = np.arange(nodes)
    while len(one):
        np.minimum.at(root, np.maximum(one, other), np.minimum(one, other))
        while not np.array_equal(higher := root[root], root):
            root = higher
        one, other = root[one], root[other]
        one, other = one[apart := one != other], other[apart]
    return (np.cumsum(root == np.arange(nodes)) - 1)[root]


def diagonal(table: Floats, axes: Sequence[int]) -> Floats:
    """Move each axis of a table to the place that `axes` gives it. Those with one place become one axis.

    >>> diagonal(np.array([[1.0, 2.0], [3.0, 4.0]]), [0, 0]).tolist()
    [1.0, 4.0]
    """
    if list(axes) == list(range(table.ndim)):
        return table
    operands: list[Any] = [table, list(axes), sorted(set(axes))]
    return np.einsum(*operands)


def spans(starts: Ints, lengths: Ints) -> Ints:
    """Concatenate `range(start, start + length)` for each pair.

    >>> spans(ints([10, 3]), ints([2, 3])).tolist()
    [10, 11, 3, 4, 5]
    """
    ends = lengths.cumsum()
    places = np.arange(ends[-1] if len(ends) else 0)
    places += (starts - ends + lengths).repeat(lengths)
    return places


def offsets_of(lengths: ArrayLike) -> Ints:
    """Return where each run starts, and where the last one ends."""
    return np.concatenate(([0], np.cumsum(lengths, dtype=np.int64)))


def mix(values: NDArray) -> Hashes:
    """Scramble integers so that sums of the results tell multisets apart (SplitMix64's mixer)."""
    many_small = values.size > _WORTH_A_TABLE and values.dtype.kind == "i" and values.min() >= 0
    if many_small and 4 * int(values.max()) < values.size:
        return mix(np.arange(values.max() + 1))[values]  # each distinct value is scrambled once
    mixed = values.astype(np.uint64, order="C")
    flat = mixed.reshape(-1)
    for start in range(0, len(flat), _CHUNK):  # in place, a cache's worth at a time
        x = flat[start : start + _CHUNK]
        x += np.uint64(1)
        for factor, shift in _MIXING_STEPS:
            x *= factor
            x ^= x >> shift
    return mixed


class Groups:
    """The places of each label in an array of labels: `Groups(labels)[label]`, ascending."""

    def __init__(self, labels: Ints, count: int = 0) -> None:
        self.sizes: Ints = np.bincount(labels, minlength=count)
        # NumPy sorts 16-bit keys by radix, in linear time.
        keys = labels.astype(np.uint16) if len(self.sizes) <= 2**16 else labels
        self.order: Ints = np.argsort(keys, kind="stable")
        self.offsets = offsets_of(self.sizes)

    def ranks(self) -> Ints:
        """For each place, how many earlier places have its label.

        >>> Groups(ints([1, 0, 1, 1])).ranks().tolist()
        [0, 0, 1, 2]
        """
        ranks = np.empty_like(self.order)
        ranks[self.order] = np.arange(len(ranks)) - self.offsets[:-1].repeat(self.sizes)
        return ranks

    def firsts(self) -> Ints:
        """The first place of each label. Every label must occur."""
        return self.order[self.offsets[:-1]]

    def __len__(self) -> int:
        return len(self.sizes)

    def __getitem__(self, label: int) -> Ints:
        return self.order[self.offsets[label] : self.offsets[label + 1]]

    def __iter__(self) -> Iterator[Ints]:
        return (self[label] for label in range(len(self)))
