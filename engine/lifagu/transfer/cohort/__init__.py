"""The cohort strategy: choose for the whole individual, and keep her cohort open where it is not known.

`candidates` finds candidates by kind, `individuals` says whose each factor is, `population` forms the cohorts
and `census` places each newcomer among them. Here a placement becomes a verdict on each of her factors.
`pairs` adds the tables that go with two people's cohorts. `opening` then gives each newcomer who has several
cohorts a variable that selects among their tables, and `weights` gives that variable its shares.
"""

from collections import Counter
from functools import cache

import numpy as np

from ...base.arrays import Ints, ints, number, number_rows
from ...base.names import listing
from ...model.graph import NONE
from ..verdicts import Verdict, Verdicts
from .candidates import matched_by
from .census import Census, Placement

__all__ = ["Census", "decide"]

_NONE_HAS_IT = "You put the individual in the cohort {}, but none of its members has this table."


def decide(census: Census) -> Verdicts:
    """Choose a subset for every unknown factor. Those alike in layout, slot and owner are one case."""
    candidates, unknown = census.candidates, census.candidates.unknown
    owner, slot = census.individuals.owner_of[unknown], census.slot_of[unknown]
    # Arrays by individual end in one more entry, which NONE picks.
    profile_of, said_of = np.append(census.profile_of, NONE), np.full(len(census.profile_of) + 1, NONE)
    said_of[list(census.said)] = np.unique(list(census.said.values()), return_inverse=True)[1]
    layout, first_with_layout = number(candidates.layout_of)
    case_of, firsts = number_rows(layout, slot, profile_of[owner], said_of[owner])

    judge, numbers, number_by_case = _Judge(census), dict[Verdict, int](), []
    for i in firsts.tolist():
        example, placement = int(unknown[first_with_layout[layout[i]]]), census.deciding_placement(unknown[i])
        own = None if slot[i] == NONE else census.known_tables(owner[i]).get(slot[i])
        verdict = judge.verdict(example, int(slot[i]), placement, own, census.said.get(owner[i]))
        number_by_case.append(numbers.setdefault(verdict, len(numbers)))
    return Verdicts(list(numbers), ints(number_by_case)[case_of])


class _Judge:
    """Makes each distinct verdict once."""

    def __init__(self, census: Census) -> None:
        self._candidates = census.candidates
        self.verdict, self._sizes = cache(self._verdict), cache(self._subset_sizes)

    def _subset_sizes(self, f: int) -> Ints:
        return ints([len(subset.members) for subset in self._candidates.subsets(f)])

    def _verdict(
        self, f: int, slot: int, placement: Placement | None, own: int | None, said: str | None
    ) -> Verdict:
        """`own` is the subset that another factor of the individual already has in this slot."""
        sizes, near = self._sizes(f), matched_by(self._candidates, f) in ("variables", "role")
        cohorts = {} if placement is None else placement.shares
        if not len(sizes):
            return Verdict(NONE, sizes, False, "", "")
        # A table from outside the cohort that the user named is not the one that was asked for.
        elsewhere = placement is not None and said is not None and not placement.said
        if len(sizes) == 1:
            reason = _NONE_HAS_IT.format(said) if elsewhere else ""
            return Verdict(0, sizes, False, "majority", reason, cohorts=cohorts, near=near or elsewhere)
        if own is not None:
            reason = "The same individual has this table in another factor like it."
            return Verdict(own, sizes, False, "cohort", reason, {own: 1}, cohorts=cohorts, near=near)
        if placement is None:
            return self._by_itself(f, sizes, near)
        options, votes = tuple(cohort.tables[slot] for cohort in placement.cohorts), Counter[int]()
        for subset, count in zip(options, placement.counts):
            votes[subset] += count
        leading = {subset for subset, count in zip(options, placement.counts) if count == placement.counts[0]}
        agreed = len(votes) == 1
        return Verdict(
            options[0],
            sizes,
            len(leading) > 1,
            "background" if placement.said and agreed else "cohort",
            _reason(placement, said, agreed),
            votes,
            cohorts=cohorts,
            options=() if agreed else options,
            near=near or placement.near or elsewhere,
        )

    def _by_itself(self, f: int, sizes: Ints, near: bool) -> Verdict:
        """Each subset counts as a cohort of this one factor."""
        names, subsets = self._candidates.graph.factor_names, self._candidates.subsets(f)
        shares = dict(
            zip((f"like {names[subset.donor]}" for subset in subsets), (sizes / sizes.sum()).tolist())
        )
        reason = "No cohort of individuals has one table for it, so each table is possible, with its share."
        tie, options = bool(sizes[0] == sizes[1]), tuple(range(len(sizes)))
        return Verdict(0, sizes, tie, "cohort", reason, cohorts=shares, options=options, near=near)


def _reason(placement: Placement, said: str | None, agreed: bool) -> str:
    sentences = []
    if placement.said:
        sentences.append(f"You put the individual in the cohort {said}.")
    elif said:
        sentences.append(_NONE_HAS_IT.format(said))
    if placement.near:
        which = "those that hold the most of them count" if placement.matched else "they rule none out"
        such = " of that name" if placement.said else ""
        sentences.append(f"No cohort{such} holds all of the individual's known tables, so {which}.")
    elif placement.matched:
        sentences.append("The individual's known tables rule the other cohorts out.")
    if len(placement.cohorts) > 1:
        shares = (f"{name} ({share:.0%})" for name, share in placement.shares.items())
        possible = listing(shares, total=len(placement.cohorts))
        sentences.append(f"The possible cohorts are {possible}{', and they agree on this table' * agreed}.")
    elif placement.cohorts[0].name != said:
        sentences.append(f"That leaves one cohort: {placement.cohorts[0].name}.")
    return " ".join(sentences)
