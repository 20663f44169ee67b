"""Drawing symmetry as symmetry: one individual is laid out once, and repeated around what they share.

    f3 – Travel.ann – f1 \\      / f1 – Travel.bob – f3
                          Epid
    f3 – Travel.eve – f1 /

`units` finds whose each node is. Then `sides`, `ring` or `saved` fills in the places.
"""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from ...base.arrays import NONE
from ...model.graph import FactorGraph
from ..layout import Pair
from .ring import in_a_ring
from .saved import like_the_pinned
from .sides import on_two_sides
from .units import find_units

_MOST_IN_RING = 6
_MOST_CELLS_REMEMBERED = 10_000


def repeat(graph: FactorGraph, boxes: Sequence[Pair], pinned: Sequence[Pair | None]) -> list[Pair | None]:
    """Return a centre for the boxes that the repetition places, beside the `pinned` ones. Others get None."""
    if all(pinned):
        return list(pinned)
    # Hiding a table or observing someone must move nobody.
    plain = graph.changed(
        table_of=graph.held_table_of, evidence=np.full_like(graph.evidence, NONE), compiled=None
    )
    if sum(table.size for table in graph.tables) > _MOST_CELLS_REMEMBERED:
        return _repeat(plain, boxes, pinned)
    return list(_remembered(_Outline.of(plain), tuple(boxes), tuple(pinned)))


@dataclass(frozen=True)
class _Outline:
    """A graph that equals every other with the same layout, so that most edits lay nothing out again."""

    graph: FactorGraph = field(compare=False)
    key: Hashable

    @classmethod
    def of(cls, graph: FactorGraph) -> "_Outline":
        names = graph.variable_names, graph.factor_names, graph.individual_names, graph.ranges
        arrays = graph.offsets, graph.arguments, graph.range_of, graph.individual_of, graph.table_of
        knowledge = tuple(graph.cohorts.items()), id(graph.declared), graph.reads_names
        return cls(graph, (names, knowledge, tuple(array.tobytes() for array in (*arrays, *graph.tables))))


@lru_cache(maxsize=64)
def _remembered(outline: _Outline, boxes: Sequence[Pair], pinned: Sequence[Pair | None]) -> list[Pair | None]:
    return _repeat(outline.graph, boxes, pinned)


def _repeat(graph: FactorGraph, boxes: Sequence[Pair], pinned: Sequence[Pair | None]) -> list[Pair | None]:
    if (units := find_units(graph)) is None:
        return list(pinned)
    sizes = np.array(boxes, dtype=float)
    places = np.array([place or (np.nan, np.nan) for place in pinned], dtype=float)
    if any(pinned):
        like_the_pinned(units, sizes, places)
    elif 2 * len({frozenset(linked) for _, linked in units.links.values()}) < len(units.individuals):
        # The few links, if any, get no place here, and are put among the others afterwards.
        on_two_sides(graph, units, sizes, places)
    elif len(units.individuals) <= _MOST_IN_RING:
        in_a_ring(units, sizes, places)
    return [None if math.isnan(x) else (x, y) for x, y in places.round(1).tolist()]
