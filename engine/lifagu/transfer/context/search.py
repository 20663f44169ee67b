"""The context search: narrowing the candidates by one known table nearby after another.

Eve's medication factor is unknown, and her travel factor, one step away, has table y. The candidates:

    candidate    its own table    the travel table one step from it
    f2.ann       A                x
    f2.bob       A                x
    f2.cy        B                y

The majority says A. But Eve's *sighting*, "y in the travel slot", is shared by some candidates and not by
others, so it *tells* them apart, and the *shortlist* of those that agree is f2.cy alone. All that remain hold
one table, so the search ends with B. Otherwise it would take the next sighting, and then the next ring.
"""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Ints, ints, number, number_rows
from ..candidates import Candidates
from .shortlists import Pool, Shortlist
from .sightings import Sighting, Sightings
from .surroundings import OWN_INDIVIDUAL, Surroundings


@dataclass(frozen=True, eq=False)
class Findings:
    """The shortlist of the i-th factor searched for is `shortlists[shortlist_of[i]]`."""

    factors: Ints
    shortlists: list[Shortlist]
    shortlist_of: Ints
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
        shortlist_of, firsts = number(self.candidates.neighbourhoods.signature_of[factors])
        shortlists = [self._root(f) for f in factors[firsts].tolist()]
        seen: list[Sightings] = []
        for depth, ring in enumerate(self.surroundings.rings(factors, table_of)):
            seen.append(Sightings(ring, table_of, len(factors)))
            shortlists, shortlist_of = self._narrow_all(shortlists, shortlist_of, depth, seen[depth])
            if not any(shortlist.open for shortlist in shortlists):
                break
        return Findings(factors, shortlists, shortlist_of, seen)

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

    def _narrow_all(
        self, shortlists: list[Shortlist], shortlist_of: Ints, depth: int, seen: Sightings
    ) -> tuple[list[Shortlist], Ints]:
        """Apply one ring to every factor. Those with one shortlist and one view are one case."""
        still_open = np.array([shortlist.open for shortlist in shortlists])[shortlist_of]
        looking = np.flatnonzero(still_open & (seen.sizes > 0))
        case_of, firsts = number_rows(shortlist_of[looking], seen.views()[looking])
        narrowed = (self._narrow(shortlists[shortlist_of[i]], depth, seen.of(i)) for i in looking[firsts])
        numbers = {shortlist: i for i, shortlist in enumerate(shortlists)}
        number_by_case = ints([numbers.setdefault(shortlist, len(numbers)) for shortlist in narrowed])
        shortlist_of[looking] = number_by_case[case_of]
        met = list(numbers)
        in_use, shortlist_of = np.unique(shortlist_of, return_inverse=True)
        return [met[i] for i in in_use.tolist()], shortlist_of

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
