"""Placing each newcomer among the cohorts.

The cohorts are those of the fully known individuals. A newcomer may belong to each that agrees with her known
tables and with what the user said, and that has a table for what she lacks. If there is none, these stand in:

1. the partly known individuals who agree with her and share a table with her,
2. the cohorts that share the most tables with her, which is a *near* match.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from ...base.arrays import Groups, Ints, number, number_rows
from ...lifting.neighbourhoods import Neighbourhoods
from ...model.graph import NONE, FactorGraph
from ...model.kinds import cohort_of
from .candidates import candidates_by_kind
from .individuals import find_holdings, find_individuals
from .pairs import add_pair_slots
from .population import Cohort, Population, Profile


@dataclass(frozen=True, eq=False)
class Placement:
    """The cohorts that a newcomer may belong to, largest first. Newcomers who are alike share one."""

    cohorts: tuple[Cohort, ...]
    counts: tuple[int, ...]
    """How many members of each count. If the user named her cohort, those of that name."""
    slots: frozenset[int]
    """Those of her empty slots for which all of these cohorts have a table."""
    said: str | None
    """The named cohort that she was put in, if it narrowed the choice."""
    matched: bool
    """Whether her known tables narrowed the choice."""
    near: bool
    """Whether these cohorts differ from her in some known table."""

    @cached_property
    def shares(self) -> dict[str, float]:
        total = sum(self.counts)
        return {cohort.name: count / total for cohort, count in zip(self.cohorts, self.counts)}


class Census:
    """Who has which tables, the cohorts that they form, and where each newcomer belongs."""

    def __init__(self, graph: FactorGraph, neighbourhoods: Neighbourhoods) -> None:
        self.graph = graph
        self.candidates = candidates_by_kind(graph, neighbourhoods)
        self.individuals = find_individuals(self.candidates)
        self.holdings = holdings = find_holdings(self.candidates, self.individuals)
        self.slot_of: Ints = np.full(len(graph.factor_names), NONE)
        """For each unknown factor, the slot that it is to fill, or NONE if it says nothing of cohorts."""
        unknown = graph.table_of[holdings.factor] == NONE
        self.slot_of[holdings.factor[unknown]] = holdings.slot[unknown]
        self.contested = set(np.unique(holdings.slot[holdings.subset > 0]).tolist())
        """The slots for which there are several tables."""
        self.profiles, self.profile_of = self._profiles()
        """The distinct profiles, with NONE in an empty slot, and each individual's as an index or NONE."""
        self.is_newcomer = np.zeros(len(self.individuals.names), dtype=bool)
        owners = self.individuals.owner_of[self.candidates.unknown]
        self.is_newcomer[owners[owners != NONE]] = True
        self._placed: dict[tuple[int, str | None], tuple[Placement, ...]] = {}
        self._among = cache(self._placement)
        self._unmatched = cache(self._without_a_match)
        if self.individuals.of_a_pair[self.candidates.unknown].any():
            self._add_pair_slots()

    @cached_property
    def number_of(self) -> dict[str, int]:
        """Each individual's number. Of two with one name, that of the main type."""
        kinds, names = self.graph.kinds, self.individuals.names
        numbers = dict(zip(reversed(names), reversed(range(len(names)))))
        return numbers | {names[i]: i for i in kinds.members(kinds.main_type).tolist()}

    @cached_property
    def said(self) -> dict[int, str]:
        """The named cohort that the user put each individual in."""
        named = cohort_of(self.graph).items()
        return {self.number_of[name]: cohort for name, cohort in named if name in self.number_of}

    @cached_property
    def established(self) -> Population:
        """The cohorts of the fully known individuals."""
        return self._population(np.flatnonzero(~self.is_newcomer))

    @cached_property
    def everyone(self) -> Population:
        """The cohorts that all known tables form, the newcomers' too."""
        return self._population(np.arange(len(self.is_newcomer)))

    def known_tables(self, individual: int) -> dict[int, int]:
        """By slot, the subset whose table she is known to hold."""
        return {slot: subset for slot, subset in self._profile(individual) if subset != NONE}

    def placements(self, individual: int) -> tuple[Placement, ...]:
        """Where a newcomer belongs. There is a second placement only if no cohort has all that she lacks."""
        key = int(self.profile_of[individual]), self.said.get(individual)
        if key not in self._placed:
            known = self.known_tables(individual)
            wanted = frozenset(slot for slot, subset in self._profile(individual) if subset == NONE)
            wanted, found = wanted or frozenset(known), []
            while wanted and (
                placement := self._place(known, wanted, key[1]) or self._place(known, wanted, None)
            ):
                found.append(placement)
                wanted -= placement.slots
            self._placed[key] = tuple(found)
        return self._placed[key]

    def deciding_placement(self, f: int) -> Placement | None:
        """The placement of unknown factor f's owner that speaks for it, if one does."""
        owner, slot = self.individuals.owner_of[f], self.slot_of[f]
        placements = () if owner == NONE else self.placements(owner)
        for placement in placements:
            of_a_pair = self.individuals.of_a_pair[f] and all(slot in c.tables for c in placement.cohorts)
            if of_a_pair or slot in placement.slots:
                return placement
        settled = placements and (len(self.candidates.subsets(f)) == 1 or slot in self.known_tables(owner))
        return placements[0] if settled else None

    def settled_cohort(self, newcomer: int) -> Cohort | None:
        """The one cohort that her known tables, or the user, put a newcomer in."""
        first = next(iter(self.placements(newcomer)), None)
        if first and (first.matched or first.said) and not first.near and len(first.cohorts) == 1:
            return first.cohorts[0]
        return None

    def _add_pair_slots(self) -> None:
        cohorts, number_of = self.established.cohorts, np.full(len(self.is_newcomer) + 1, NONE)
        numbers: dict[Cohort | None, int] = {cohort: c for c, cohort in enumerate(cohorts)}
        for c, cohort in enumerate(cohorts):
            number_of[cohort.members] = c
        for newcomer in np.flatnonzero(self.is_newcomer).tolist():
            number_of[newcomer] = numbers.get(self.settled_cohort(newcomer), NONE)
        first_slot = int(self.holdings.slot.max(initial=0)) + 1
        slots = add_pair_slots(self.candidates, self.individuals, cohorts, number_of, first_slot)
        self.slot_of[list(slots)] = list(slots.values())
        self.contested.update(slots.values())

    def _profile(self, individual: int) -> Profile:
        return () if self.profile_of[individual] == NONE else self.profiles[self.profile_of[individual]]

    def _place(self, known: dict[int, int], wanted: frozenset[int], said: str | None) -> Placement | None:
        telling = {slot: subset for slot, subset in known.items() if slot in self.contested}

        def useful(cohort: Cohort) -> bool:
            return not wanted.isdisjoint(cohort.tables) and (said is None or said in cohort.said)

        def agrees(cohort: Cohort) -> bool:
            return all(cohort.tables.get(slot, subset) == subset for slot, subset in telling.items())

        def best(population: Population, admitted: Callable[[Cohort], bool], near: bool) -> Placement | None:
            matches = {
                c: n for c, n in population.matches(telling.items()).items() if useful(c) and admitted(c)
            }
            most = max(matches.values(), default=0)
            closest = frozenset(cohort for cohort, count in matches.items() if count == most)
            return self._among(closest, wanted, said, True, near) if closest else None

        # Of the cohorts that hold none of her tables, those agree that do not have these slots at all.
        return (
            best(self.established, agrees, False)
            or self._unmatched(self.established, frozenset(telling), wanted, said, False)
            or best(self.everyone, agrees, False)
            or best(self.established, useful, True)
            or self._unmatched(self.established, frozenset(), wanted, said, True)
            or best(self.everyone, useful, True)
            or self._unmatched(self.everyone, frozenset(), wanted, said, bool(telling))
        )

    def _without_a_match(
        self,
        population: Population,
        lacking: frozenset[int],
        wanted: frozenset[int],
        said: str | None,
        near: bool,
    ) -> Placement | None:
        cohorts = frozenset(
            cohort
            for cohort in population.cohorts
            if lacking.isdisjoint(cohort.tables)
            and not wanted.isdisjoint(cohort.tables)
            and (said is None or said in cohort.said)
        )
        return self._among(cohorts, wanted, said, False, near) if cohorts else None

    def _placement(
        self, cohorts: Iterable[Cohort], wanted: frozenset[int], said: str | None, matched: bool, near: bool
    ) -> Placement:
        """Keep the cohorts that have the most of what she lacks."""
        count = {cohort: cohort.size if said is None else cohort.said[said] for cohort in cohorts}
        ranked = sorted(count, key=lambda cohort: (-count[cohort], cohort.name))
        slots = max((wanted.intersection(cohort.tables) for cohort in ranked), key=len)
        kept = tuple(cohort for cohort in ranked if slots <= cohort.tables.keys())
        return Placement(kept, tuple(count[cohort] for cohort in kept), slots, said, matched, near)

    def _profiles(self) -> tuple[list[Profile], Ints]:
        holdings = self.holdings
        owner = self.individuals.owner_of[holdings.factor]
        # A cell is one slot of one individual. The cells are in the order of individual, then slot.
        cell_of, firsts = number_rows(owner, holdings.slot)
        subset, known = np.full(len(firsts), NONE), holdings.subset != NONE
        subset[cell_of[known]] = holdings.subset[known]
        is_mixed = np.bincount(cell_of, known & (holdings.subset != subset[cell_of])) > 0
        has_gap = np.bincount(cell_of, ~known) > 0
        subset[is_mixed] = NONE  # several tables in one slot say nothing
        cells = np.flatnonzero(~is_mixed | has_gap)
        entry_of, distinct = number_rows(holdings.slot[firsts[cells]], subset[cells])
        entries = list(zip(holdings.slot[firsts[cells[distinct]]].tolist(), subset[cells[distinct]].tolist()))

        sizes = np.bincount(owner[firsts[cells]], minlength=len(self.individuals.names))
        starts, profile_of, profiles = sizes.cumsum() - sizes, np.full(len(sizes), NONE), list[Profile]()
        for size in np.unique(sizes[sizes > 0]).tolist():
            individuals = np.flatnonzero(sizes == size)
            rows = entry_of[starts[individuals, None] + np.arange(size)]  # by individual and slot
            numbers, examples = number_rows(*rows.T)
            profile_of[individuals] = numbers + len(profiles)
            profiles += [tuple(map(entries.__getitem__, row)) for row in rows[examples].tolist()]
        return profiles, profile_of

    def _population(self, individuals: Ints) -> Population:
        individuals = individuals[self.profile_of[individuals] != NONE]
        members: dict[Profile, list[int]] = defaultdict(list)
        for places in Groups(number(self.profile_of[individuals])[0]):
            if known := tuple(self.known_tables(individuals[places[0]]).items()):
                members[known] += individuals[places].tolist()
        return Population(members, self.individuals.names, self.said)
