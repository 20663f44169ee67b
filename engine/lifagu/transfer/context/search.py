"""Narrowing the candidates by one known table nearby after another.

The shortlists form a decision tree that grows on demand, so unknown factors that see the same tables
share all of the work, and no unknown factor is compared with the candidates one by one.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Groups, Ints, ints, mix, number, number_rows, offsets_of, spans
from ...graph import NONE
from ..candidates import Candidates
from .surroundings import OWN_INDIVIDUAL, Ring, Surroundings

FEW = 20
"""A shortlist below this size can be swayed by chance, so its slot must not be known to mislead."""
MANY = 500
"""Overlapping shortlists above this size are costly, so their slot must be known to help."""


class Sighting(NamedTuple):
    """A slot holds a table, in more than `earlier` of its factors."""

    slot: int
    table: int
    earlier: int


class Sightings:
    """The factors of a ring that have a table, sorted by source, slot and table."""

    def __init__(self, ring: Ring, table_of: Ints, sources: int) -> None:
        ring = ring[table_of[ring.target] != NONE]
        table = table_of[ring.target]
        held, firsts = number_rows(ring.slot, table)
        keys = ring.source * len(firsts) + held
        order = np.argsort(keys, kind="stable")
        self.ring, self.table = ring[order], table[order]
        self.earlier = _places_in_runs(keys[order])
        self.sizes = np.bincount(ring.source, minlength=sources)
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
        hashes = mix(mix(self.ring.slot) + self.table.astype(np.uint64))
        sums = np.concatenate((np.zeros(1, dtype=np.uint64), hashes.cumsum()))
        return number(np.diff(sums[self.offsets]))[0]


class _Index(Sightings):
    """The sightings of a pool's candidates, numbered."""

    def __init__(self, ring: Ring, table_of: Ints, sources: int) -> None:
        super().__init__(ring, table_of, sources)
        columns = self.ring.slot, self.table, self.earlier
        self.sighting, firsts = number_rows(*columns)
        self.numbers = dict(zip(zip(*(column[firsts].tolist() for column in columns)), range(len(firsts))))
        self.holders: list[int] = np.bincount(self.sighting).tolist()
        self.place = _places_in_runs(self.ring.source * (ring.slot.max(initial=0) + 1) + self.ring.slot)


class Pool:
    """The candidates of one signature. Their rings are walked only as far as a choice needs."""

    def __init__(self, candidates: Candidates, surroundings: Surroundings, f: int) -> None:
        subsets = candidates.subsets(f)
        self.sizes = ints([len(subset.members) for subset in subsets])
        self.factors = np.concatenate([subset.members for subset in subsets])
        self.subset_of = candidates.subset_of[self.factors]
        self._table_of = candidates.potentials.form_of
        self._rings = surroundings.rings(self.factors, self._table_of)
        self._indexes: list[_Index] = []

    def index(self, depth: int) -> _Index:
        while len(self._indexes) <= depth:
            self._indexes.append(_Index(next(self._rings), self._table_of, len(self.factors)))
        return self._indexes[depth]


class _Record(NamedTuple):
    """How well a slot predicts the tables of a shortlist's own members, each left out in turn."""

    tested: int
    right: float
    lead: float
    """By how many standard errors it beats the majority."""

    @property
    def helps(self) -> bool:
        return self.lead > 2

    @property
    def misleads(self) -> bool:
        return self.lead < -1

    @property
    def idle(self) -> bool:
        """Whether it was tested enough to show that, by itself, it says little."""
        return not self.helps and self.tested >= 2 * FEW and self.right < 0.75 * self.tested


class Step(NamedTuple):
    """A sighting that narrowed the candidates."""

    depth: int
    sighting: Sighting


@dataclass(eq=False)
class Shortlist:
    """The candidates of a pool that remain after `steps`."""

    pool: Pool
    members: Ints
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
        entries = spans(self._index.offsets[self._members], self._index.sizes[self._members])
        self._entries = entries[np.argsort(self._index.sighting[entries], kind="stable")]
        self._sighting = self._index.sighting[self._entries]
        self._slot = self._index.ring.slot[self._entries]
        self._doubtful = shortlist.doubtful
        self._agreeing: dict[Sighting, Shortlist] = {}
        self._filled: dict[int, list[int]] = {}
        self._records: dict[int, _Record] = {}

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
        if slot not in self._filled:
            self._filled[slot] = np.bincount(self._index.place[self._in_slot(slot)]).tolist()
        return self._filled[slot]

    @cached_property
    def _by_majority(self) -> Floats:
        return _predicted(np.zeros_like(self._members), self._pool.subset_of[self._members])

    def _record(self, slot: int) -> _Record:
        if slot not in self._records:
            entries = self._in_slot(slot)
            group, _ = number(self._index.sighting[entries])
            peers = np.bincount(group)[group] > 1
            source = self._index.ring.source[entries[peers]]
            right = _predicted(group[peers], self._pool.subset_of[source])
            gains = right - self._by_majority[self._members.searchsorted(source)]
            lead = gains.sum() / np.sqrt((gains**2).sum()) if gains.any() else 0.0
            self._records[slot] = _Record(len(right), float(right.sum()), float(lead))
        return self._records[slot]


@dataclass(frozen=True, eq=False)
class Findings:
    """The shortlist of the i-th factor searched for is `shortlists[of[i]]`."""

    factors: Ints
    shortlists: list[Shortlist]
    of: Ints
    sightings: list[Sightings]
    """What the factors have at each depth that was looked at."""


class Search:
    """Finds the shortlists of unknown factors."""

    def __init__(self, candidates: Candidates) -> None:
        self.candidates = candidates
        self.surroundings = Surroundings(candidates.graph)
        self._roots: dict[int, Shortlist] = {}
        self._fingerprints: dict[int, list[bytes]] = {}

    def run(self, factors: Ints, table_of: Ints) -> Findings:
        """Search for `factors`, in ascending order, taking the tables around them from `table_of`."""
        of, firsts = number(self.candidates.neighbourhoods.signature_of[factors])
        shortlists = [self._root(f) for f in factors[firsts].tolist()]
        seen: list[Sightings] = []
        for depth, ring in enumerate(self.surroundings.rings(factors, table_of)):
            seen.append(Sightings(ring, table_of, len(factors)))
            still_open = np.array([shortlist.open for shortlist in shortlists])[of]
            looking = np.flatnonzero(still_open & (seen[depth].sizes > 0))
            case_of, firsts = number_rows(of[looking], seen[depth].views()[looking])
            numbers = {shortlist: i for i, shortlist in enumerate(shortlists)}
            found = (self._narrow(shortlists[of[i]], depth, seen[depth].of(i)) for i in looking[firsts])
            of[looking] = ints([numbers.setdefault(shortlist, len(numbers)) for shortlist in found])[case_of]
            met = list(numbers)
            in_use, of = np.unique(of, return_inverse=True)
            shortlists = [met[i] for i in in_use.tolist()]
            if not any(shortlist.open for shortlist in shortlists):
                break
        return Findings(factors, shortlists, of, seen)

    def fingerprint(self, table: int) -> list[bytes]:
        """Orders tables by their entries, whatever the names and the order of the file or the arguments."""
        if table not in self._fingerprints:
            entries = self.candidates.potentials.forms[table].table
            slices = (np.sort(entries.take(0, axis), axis=None).tobytes() for axis in range(entries.ndim))
            self._fingerprints[table] = [np.sort(entries, axis=None).tobytes(), *sorted(slices)]
        return self._fingerprints[table]

    def _root(self, f: int) -> Shortlist:
        signature = int(self.candidates.neighbourhoods.signature_of[f])
        if signature not in self._roots:
            pool = Pool(self.candidates, self.surroundings, f)
            self._roots[signature] = Shortlist(pool, np.arange(len(pool.factors)))
        return self._roots[signature]

    def _narrow(self, shortlist: Shortlist, depth: int, sightings: list[Sighting]) -> Shortlist:
        """Apply one ring's sightings: those behind the quietest variable first, then the rarest."""
        index = shortlist.pool.index(depth)
        shared = [sighting for sighting in sightings if sighting in index.numbers]
        if len(shared) > 1:
            via, holders = self.surroundings.via, index.holders
            shared.sort(key=lambda s: (via(s.slot), holders[index.numbers[s]], self.fingerprint(s.table), s))
        for sighting in shared:
            if shortlist.open and shortlist.at(depth).tells(sighting):
                shortlist = shortlist.at(depth).agreeing(sighting)
        if depth == OWN_INDIVIDUAL and shortlist.open:
            matches = (shortlist.at(depth).agreeing(sighting) for sighting in shared)
            return next((match for match in matches if _unanimous(match, sightings)), shortlist)
        return shortlist


def _unanimous(matching: Shortlist, sightings: list[Sighting]) -> bool:
    """Whether the matching individuals hold one table, and differ from the factor's own in nothing known."""
    if len(matching.votes) != 1:
        return False
    theirs = matching.at(OWN_INDIVIDUAL)
    return all(len(theirs.agreeing(own).members) or not theirs.comparable(own) for own in sightings)


def _predicted(group: Ints, subset: Ints) -> Floats:
    """For each candidate, 1 if the rest of its group would vote for its subset, 0.5 for a tie, else 0."""
    cell, firsts = number_rows(group, subset)
    count, cell_group = np.bincount(cell), number(group[firsts])[0]
    if not len(count):
        return np.zeros(0)
    starts = Groups(cell_group).offsets[:-1]
    top = np.maximum.reduceat(count, starts)[cell_group]
    alone = (count == top) & (np.bincount(cell_group, count == top)[cell_group] == 1)
    runner_up = np.maximum.reduceat(np.where(alone, 0, count), starts)[cell_group]
    return ((np.sign(count - 1 - np.where(alone, runner_up, top)) + 1) / 2)[cell]


def _places_in_runs(labels: Ints) -> Ints:
    """For ascending labels, how many equal ones come before each."""
    places = np.arange(len(labels))
    return places - np.maximum.accumulate(places * (np.diff(labels, prepend=-1) != 0))
