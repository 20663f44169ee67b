"""The cohorts of some individuals, and which of them a newcomer may belong to.

A *profile* is an individual's known table for each slot, and a cohort is those with one profile:

    young (8)   risk: A   fever: x   dose: k
    old (4)     risk: B   fever: y   dose: k
    eve         risk: ?   fever: y   dose: ?      agrees with the old alone

Someone who lacks a slot, such as an old patient without medication, joins the one cohort that has all the
rest of her profile. If several have it, she and those like her are a cohort of their own.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from ...base.names import listing

Profile = tuple[tuple[int, int], ...]
"""Pairs of a slot and the subset whose table is in it, by slot."""


@dataclass(eq=False)
class Cohort:
    """Individuals with the same table in each slot."""

    tables: dict[int, int]
    """By slot, the subset that holds its table."""
    members: list[int]
    name: str = ""
    said: Counter[str] = field(default_factory=Counter)
    """How many members the user put into each named cohort."""

    @property
    def size(self) -> int:
        return len(self.members)


class Population:
    """The cohorts that some profiles form, largest first."""

    def __init__(
        self, members: Mapping[Profile, list[int]], names: Sequence[str], said: Mapping[int, str]
    ) -> None:
        """`said` is the named cohort of those individuals that the user put in one."""
        self.cohorts: list[Cohort] = []
        self._holders: dict[tuple[int, int], set[Cohort]] = defaultdict(set)
        longest = max(map(len, members), default=0)
        for profile in sorted(members, key=len, reverse=True):
            wider = self._containing(profile) if len(profile) < longest else ()
            if len(wider) == 1:
                next(iter(wider)).members += members[profile]
                continue
            self.cohorts.append(Cohort(dict(profile), list(members[profile])))
            for entry in profile:
                self._holders[entry].add(self.cohorts[-1])
        for cohort in self.cohorts:
            cohort.members.sort()
            cohort.said.update(said[i] for i in cohort.members if i in said)
        _name(self.cohorts, names)
        self.cohorts.sort(key=lambda cohort: (-cohort.size, cohort.name))

    def matches(self, entries: Iterable[tuple[int, int]]) -> Counter[Cohort]:
        """Count how many of these tables each cohort holds. Those that hold none are left out."""
        return Counter(cohort for entry in entries for cohort in self._holders.get(entry, ()))

    def _containing(self, profile: Profile) -> set[Cohort]:
        return set.intersection(*sorted((self._holders[entry] for entry in profile), key=len))


def _name(cohorts: list[Cohort], names: Sequence[str]) -> None:
    """Call each cohort what the user calls its members, or else after the first of them."""
    for cohort in cohorts:
        cohort.name = (
            " or ".join(sorted(cohort.said)) if len(cohort.said) < 4 else listing(sorted(cohort.said), 2)
        )
    uses = Counter(cohort.name for cohort in cohorts)
    taken = {name for cohort in cohorts for name in cohort.said} | set(uses)
    for cohort in cohorts:
        if not cohort.name or uses[cohort.name] > 1:
            name = f"{cohort.name} like {names[cohort.members[0]]}".strip()
            while name in taken:
                name += "'"
            taken.add(name)
            cohort.name = name
