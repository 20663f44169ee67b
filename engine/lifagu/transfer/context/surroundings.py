"""The factors around a factor, ring by ring, in work that is bounded for each factor.

    f3.eve ── Travel.eve ── f1.eve ── Sick.eve ── f2.eve
                              └── Epid ── everyone else's f1

From f3.eve, ring 1 holds f1.eve and ring 2 holds f2.eve. The walk does not pass Epid: a variable that
everyone shares says nothing of Eve, and behind it lies the whole graph.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...base.arrays import Bools, Groups, Ints, number, number_rows, spans
from ...model.graph import NONE, FactorGraph
from ..hubs import in_every_factor, shapes

FARTHEST = 6
"""The most variables that lie between a factor and one in its rings."""
CROWD = 8
"""More factors of one kind at one place are a crowd, which is summed up instead of walked through."""
BUSIEST = 32
"""With more factors than this outside its crowds, all of a place's factors count as a crowd."""
MOST_CROWD_TABLES = 16
"""A crowd with more tables than this says nothing."""
WIDEST = 12
"""The walk from a factor ends with the first ring that holds more factors than this."""

OWN_INDIVIDUAL, CROWDS = 0, FARTHEST + 1
"""The depths of the first and the last ring. The depth of the others is their distance."""


@dataclass(frozen=True, eq=False)
class Ring:
    """The i-th of some factors, `source`, has the factor `target` in `slot`.

    Slots are what can be compared between two factors. One stands for the target's kind and for the
    degree of the busiest variable on the way there, and slots behind quieter variables sort first.
    """

    source: Ints
    slot: Ints
    target: Ints

    def __getitem__(self, chosen: Ints | Bools) -> "Ring":
        return Ring(self.source[chosen], self.slot[chosen], self.target[chosen])


class _Places:
    """The factors at each variable, or of each individual, apart from or in crowds."""

    def __init__(self, place: Ints, factor: Ints, kind_of: Ints, count: int) -> None:
        # `place` and `factor` list the pairs. A bundle is the factors of one kind at one place.
        bundle, _ = number_rows(place, kind_of[factor])
        few = np.bincount(bundle)[bundle] <= CROWD
        few &= np.bincount(place[few], minlength=count)[place] <= BUSIEST
        self._few = Groups(place[few], count), factor[few]
        self._crowded = place[~few], factor[~few]
        self.has_few: Bools = self._few[0].sizes > 0
        self._kind_of, self._count = kind_of, count

    def few(self, places: Ints) -> tuple[Ints, Ints]:
        """Return pairs of an index into `places` and a factor there that is in no crowd."""
        return _members(*self._few, places)

    def crowds(self, places: Ints, table_of: Ints) -> tuple[Ints, Ints]:
        """Like `few`, with one factor for each table that the crowds there hold."""
        place, factor = self._crowded
        wanted = np.isin(place, places) & (table_of[factor] != NONE)
        place, factor = place[wanted], factor[wanted]
        _, firsts = number_rows(place, self._kind_of[factor], table_of[factor])
        firsts = firsts[np.bincount(place[firsts])[place[firsts]] <= MOST_CROWD_TABLES]
        return _members(Groups(place[firsts], self._count), factor[firsts], places)


class Surroundings:
    """Walks outwards from many factors at once."""

    def __init__(self, graph: FactorGraph) -> None:
        self.graph = graph
        self.kind_of = shapes(graph)
        self._kinds = int(self.kind_of.max()) + 1
        self._busyness = number(graph.degree)[0] + 1
        edges = (~in_every_factor(graph, self.kind_of) & (graph.degree > 1))[graph.arguments]
        self._variables = _Places(
            graph.arguments[edges], graph.edge_factor[edges], self.kind_of, len(graph.variable_names)
        )

    def rings(self, factors: Ints, table_of: Ints) -> Iterator[Ring]:
        """Yield the ring of each depth around `factors`. `table_of` says which tables crowds hold."""
        yield self._individual_ring(factors, table_of)
        yield from self.walk(factors)
        source, variable = self._arguments(factors)
        at, target = self._variables.crowds(variable, table_of)
        yield self._ring(source[at], self._busyness[variable[at]], target)

    def walk(self, factors: Ints) -> Iterator[Ring]:
        """Yield the factors at each distance from 1 to FARTHEST."""
        # One entry for each path so far: where it began, its busiest variable and the factor it has reached.
        source, via, target = np.arange(len(factors)), np.zeros_like(factors), factors
        reached, passed = _Visits(), _Visits()
        reached.first(source, target, via)
        for _ in range(FARTHEST):
            if len(source):
                narrow = np.flatnonzero(np.bincount(source)[source] <= WIDEST)
                at, variable = self._arguments(target[narrow])
                leads_on = self._variables.has_few[variable]
                at, variable = narrow[at[leads_on]], variable[leads_on]
                source, variable, via = passed.first(
                    source[at], variable, np.maximum(via[at], self._busyness[variable])
                )
                at, target = self._variables.few(variable)
                source, target, via = reached.first(source[at], target, via[at])
            yield self._ring(source, via, target)

    def via(self, slot: int) -> int:
        """The rank, by degree, of the busiest variable on the way to a slot."""
        return slot // self._kinds

    @cached_property
    def _individuals(self) -> _Places:
        owned = np.flatnonzero(self.graph.individual_of != NONE)
        return _Places(self.graph.individual_of[owned], owned, self.kind_of, len(self.graph.individual_names))

    def _individual_ring(self, factors: Ints, table_of: Ints) -> Ring:
        owned = np.flatnonzero(self.graph.individual_of[factors] != NONE)
        owners = self.graph.individual_of[factors[owned]]
        at, target = self._individuals.few(owners)
        other = target != factors[owned[at]]
        crowd_at, crowd = self._individuals.crowds(owners, table_of)
        source, target = owned[np.concatenate((at[other], crowd_at))], np.concatenate((target[other], crowd))
        return self._ring(source, np.zeros_like(source), target)

    def _arguments(self, factors: Ints) -> tuple[Ints, Ints]:
        arity = self.graph.arity[factors]
        edges = spans(self.graph.offsets[factors], arity)
        return np.arange(len(factors)).repeat(arity), self.graph.arguments[edges]

    def _ring(self, source: Ints, via: Ints, target: Ints) -> Ring:
        return Ring(source, via * self._kinds + self.kind_of[target], target)


class _Visits:
    """The pairs of a source and a node that a walk has met."""

    # One integer holds a source, a node and a rank of degree. The limits keep each within its bits.
    _NODE_BITS, _VIA_BITS = 24, 15

    def __init__(self) -> None:
        self._met: Ints = np.zeros(0, dtype=np.int64)

    def first(self, source: Ints, node: Ints, via: Ints) -> tuple[Ints, Ints, Ints]:
        """Return the pairs not met before, once each and with their least `via`, and remember them.

        A pair whose `via` is 0 counts as met.
        """
        keys = np.concatenate((self._met, (source << self._NODE_BITS | node) << self._VIA_BITS | via))
        keys.sort(kind="stable")  # merges runs, and the keys are nearly in order
        keys = keys[np.diff(keys >> self._VIA_BITS, prepend=-1) != 0]
        via = keys & (2**self._VIA_BITS - 1)
        self._met = keys - via
        pairs = keys[via > 0] >> self._VIA_BITS
        return pairs >> self._NODE_BITS, pairs & (2**self._NODE_BITS - 1), via[via > 0]


def _members(groups: Groups, factor: Ints, places: Ints) -> tuple[Ints, Ints]:
    sizes = groups.sizes[places]
    return np.arange(len(places)).repeat(sizes), factor[groups.order[spans(groups.offsets[places], sizes)]]
