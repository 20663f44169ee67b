"""Shortlists: the candidates that remain after some sightings.

They form a decision tree that grows on demand. Its root is all the candidates of one signature, and
`shortlist.at(depth).agreeing(sighting)` is a child, made once and kept. Unknown factors that see the same
tables therefore share all of the work, and none is compared with the candidates one by one.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...base.arrays import Floats, Ints, ints, number, spans
from ...model.graph import NONE
from ..candidates import Candidates
from .sightings import Sighting, SightingIndex
from .surroundings import Surroundings
from .track_record import FEW, TrackRecord, predicted, track_record

MANY = 500
"""Overlapping shortlists above this size are costly, so their slot must be known to help."""


class Pool:
    """The candidates of one signature. Their rings are walked only as far as a choice needs."""

    def __init__(self, candidates: Candidates, surroundings: Surroundings, f: int) -> None:
        subsets = candidates.subsets(f)
        self.sizes = ints([len(subset.members) for subset in subsets])
        self.factors = np.concatenate([subset.members for subset in subsets])
        self.subset_of = candidates.matching(f).subset_of[self.factors]
        self._table_of = candidates.potentials.form_of
        self._rings = surroundings.rings(self.factors, self._table_of)
        self._indexes: list[SightingIndex] = []

    def index(self, depth: int) -> SightingIndex:
        while len(self._indexes) <= depth:
            self._indexes.append(SightingIndex(next(self._rings), self._table_of, len(self.factors)))
        return self._indexes[depth]


class Step(NamedTuple):
    """A sighting that narrowed the candidates."""

    depth: int
    sighting: Sighting


@dataclass(eq=False)
class Shortlist:
    """The candidates of a pool that remain after `steps`."""

    pool: Pool
    members: Ints
    """Indices into the pool's factors, ascending."""
    steps: tuple[Step, ...] = ()
    doubtful: bool = False
    """Whether a step used an idle slot. Cohorts that differ in a combination of tables need one such step,
    but a run of them would whittle the candidates down by chance."""
    _comparisons: dict[int, "_Comparison"] = field(default_factory=dict)

    @cached_property
    def votes(self) -> dict[int, int]:
        """The members in each subset that has any."""
        subset_of = self.pool.subset_of[self.members]
        numbers, firsts = number(subset_of)
        return dict(zip(subset_of[firsts].tolist(), np.bincount(numbers).tolist()))

    @property
    def open(self) -> bool:
        """Whether its members still hold different tables."""
        return len(self.votes) > 1

    def at(self, depth: int) -> "_Comparison":
        if depth not in self._comparisons:
            self._comparisons[depth] = _Comparison(self, depth)
        return self._comparisons[depth]


class _Comparison:
    """What the members of a shortlist have in one ring."""

    def __init__(self, shortlist: Shortlist, depth: int) -> None:
        self._pool, self._members, self._steps = shortlist.pool, shortlist.members, shortlist.steps
        self._depth, self._index = depth, shortlist.pool.index(depth)
        # The members' entries in the index, sorted by sighting and so by slot, for binary search.
        entries = spans(self._index.offsets[self._members], self._index.sizes[self._members])
        self._entries = entries[np.argsort(self._index.sighting[entries], kind="stable")]
        self._sighting = self._index.sighting[self._entries]
        self._slot = self._index.ring.slot[self._entries]
        self._doubtful = shortlist.doubtful
        self._agreeing: dict[Sighting, Shortlist] = {}
        self._filled: dict[int, list[int]] = {}
        self._records: dict[int, TrackRecord] = {}

    def agreeing(self, sighting: Sighting) -> Shortlist:
        """The members that have the same sighting."""
        if sighting not in self._agreeing:
            wanted = self._index.numbers.get(sighting, NONE)
            start, end = self._sighting.searchsorted((wanted, wanted + 1))
            members = self._index.ring.source[self._entries[start:end]]
            steps = (*self._steps, Step(self._depth, sighting))
            narrower = 0 < len(members) < self.comparable(sighting)
            doubtful = self._doubtful or (narrower and self._record(sighting.slot).idle)
            self._agreeing[sighting] = Shortlist(self._pool, members, steps, doubtful)
        return self._agreeing[sighting]

    def comparable(self, sighting: Sighting) -> int:
        """How many members have enough known tables in the slot to agree or differ."""
        filled = self._filling(sighting.slot)
        return filled[sighting.earlier] if sighting.earlier < len(filled) else 0

    def tells(self, sighting: Sighting) -> bool:
        """Whether some members agree, some differ, and the difference is no accident."""
        agreeing = len(self.agreeing(sighting).members)
        if not 0 < agreeing < self.comparable(sighting):
            return False
        record = self._record(sighting.slot)
        if self._doubtful or (agreeing > MANY and len(self._filling(sighting.slot)) > 1):
            return record.helps
        return agreeing >= FEW or not record.misleads

    def _in_slot(self, slot: int) -> Ints:
        start, end = self._slot.searchsorted((slot, slot + 1))
        return self._entries[start:end]

    def _filling(self, slot: int) -> list[int]:
        """How many members have at least 1, 2, … known tables in a slot."""
        if slot not in self._filled:
            self._filled[slot] = np.bincount(self._index.place[self._in_slot(slot)]).tolist()
        return self._filled[slot]

    @cached_property
    def _by_majority(self) -> Floats:
        return predicted(np.zeros_like(self._members), self._pool.subset_of[self._members])

    def _record(self, slot: int) -> TrackRecord:
        if slot not in self._records:
            entries = self._in_slot(slot)
            group, _ = number(self._index.sighting[entries])  # for each entry: those that see the same
            has_peers = np.bincount(group)[group] > 1
            tested = self._index.ring.source[entries[has_peers]]
            by_slot = predicted(group[has_peers], self._pool.subset_of[tested])
            by_majority = self._by_majority[self._members.searchsorted(tested)]
            self._records[slot] = track_record(by_slot, by_majority)
        return self._records[slot]
