"""What factors see around them: which table lies in which slot of a ring.

If ann takes two medications, both with table A, then one step from her travel factor there are two sightings:
(medication slot, A, earlier=0), "at least one A", and (medication slot, A, earlier=1), "at least two". A
candidate *agrees* with a sighting if it has the same one.
"""

from typing import NamedTuple

import numpy as np

from ...base.arrays import Ints, mix, number, number_rows, offsets_of
from ...model.graph import NONE
from .surroundings import Ring


class Sighting(NamedTuple):
    """A slot holds a table, in more than `earlier` of its factors."""

    slot: int
    table: int
    earlier: int


class Sightings:
    """The factors of a ring that have a table. Each is an *entry*, sorted by source, slot and table."""

    def __init__(self, ring: Ring, table_of: Ints, sources: int) -> None:
        ring = ring[table_of[ring.target] != NONE]
        table = table_of[ring.target]
        slot_and_table, distinct = number_rows(ring.slot, table)
        keys = ring.source * len(distinct) + slot_and_table
        order = np.argsort(keys, kind="stable")
        self.ring, self.table = ring[order], table[order]
        self.earlier = _places_in_runs(keys[order])
        """For each entry, how many before it have the same source, slot and table."""
        self.sizes = np.bincount(ring.source, minlength=sources)
        """For each source, how many entries it has. They start at `offsets[source]`."""
        self.offsets = offsets_of(self.sizes)

    def of(self, source: int) -> list[Sighting]:
        own = slice(self.offsets[source], self.offsets[source + 1])
        return list(map(Sighting, *(a[own].tolist() for a in (self.ring.slot, self.table, self.earlier))))

    def targets(self, source: int, sighting: Sighting) -> list[int]:
        """The factors that make up one of a source's sightings."""
        targets = self.ring.target[self.offsets[source] : self.offsets[source + 1]].tolist()
        return [f for f, own in zip(targets, self.of(source)) if own[:2] == sighting[:2]]

    def views(self) -> Ints:
        """A number for each source, equal where all sightings are."""
        # A sum of 64-bit hashes ignores order. Two different views collide about once in 2**64.
        entry_hash = mix(mix(self.ring.slot) + self.table.astype(np.uint64))
        running_sum = np.concatenate((np.zeros(1, dtype=np.uint64), entry_hash.cumsum()))
        source_hash = np.diff(running_sum[self.offsets])
        return number(source_hash)[0]


class SightingIndex(Sightings):
    """The sightings of some candidates, numbered so that their holders can be looked up."""

    def __init__(self, ring: Ring, table_of: Ints, sources: int) -> None:
        super().__init__(ring, table_of, sources)
        columns = self.ring.slot, self.table, self.earlier
        self.sighting, firsts = number_rows(*columns)
        """For each entry, the number of its sighting. The numbers ascend with the slot."""
        distinct = zip(*(column[firsts].tolist() for column in columns))
        self.numbers = {sighting: i for i, sighting in enumerate(distinct)}
        self.holders: list[int] = np.bincount(self.sighting).tolist()
        """For each sighting's number, how many candidates have it."""
        source_and_slot = self.ring.source * (ring.slot.max(initial=0) + 1) + self.ring.slot
        self.place = _places_in_runs(source_and_slot)
        """For each entry, how many before it have the same source and slot, whatever their table."""


def _places_in_runs(labels: Ints) -> Ints:
    """For ascending labels, how many equal ones come before each.

    >>> _places_in_runs(np.array([4, 4, 4, 7, 9, 9])).tolist()
    [0, 1, 2, 0, 0, 1]
    """
    places = np.arange(len(labels))
    starts_run = np.diff(labels, prepend=-1) != 0
    run_start = np.maximum.accumulate(places * starts_run)
    return places - run_start
