"""Who is grounded: everybody if that fits, and otherwise a sample.

Take `p[10000000]` and one observation, on p7. Nothing tells the other 9,999,999 apart, so p7 and five
representatives, p1 to p5, show all that the rules say: every way in which a rule can apply to named members
and to unnamed ones occurs among these six.
"""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from ...base import limits
from ...base.arrays import NONE, Ints, ints
from ...base.errors import LimitError
from ..kinds import SubjectType, representative_count
from ..parfactors import COUNTED, Parfactor
from .compiled import CompiledRule, CompiledRules, Predicate
from .listed import Listed

SMALL = 5_000
"""Once one type is sampled, so are the next largest, until the graph has no more variables or factors."""


class Members(NamedTuple):
    """A sample of one type, by the members' numbers."""

    held: Ints
    representatives: list[int]


def sample_of(rules: CompiledRules, d: int, widest: int) -> Members | None:
    """Return a type's named members and some representatives, or None if those are all that it has."""
    kind = rules.types[d]
    named = {*kind.named.values(), *kind.singled_out, *kind.mentioned, *rules.named_members(d)}
    in_runs = (range(start, start + run.size) for start, run in kind.runs.items())
    unnamed = (number for number in chain.from_iterable(in_runs) if number not in named)
    representatives = list(islice(unnamed, representative_count(widest)))
    held = np.sort(ints([*named, *representatives]))
    return Members(held, representatives) if len(held) < kind.size else None


class Population:
    """The members that the graph holds. A member's *position* is its place among those of its type."""

    def __init__(
        self,
        rules: CompiledRules,
        whole_up_to: int,
        listed: Listed | None = None,
        samples: Mapping[int, Members] | None = None,
    ) -> None:
        """With `listed`, only factors that matter count towards the size. `samples` are taken as given."""
        self._rules, self._listed = rules, listed
        self._widest = [0] * len(rules.types)
        """For each type, the most arguments of that type in one predicate or rule."""
        for domains in {own.domains for own in rules.predicates} | {own.domains for own in rules.rules}:
            for d, count in Counter(domains).items():
                self._widest[d] = max(count, self._widest[d])
        self._held = {d: own.held for d, own in (samples or {}).items()}
        """For each type that is sampled, the numbers of its held members in order."""
        self._representatives = {d: own.representatives for d, own in (samples or {}).items()}
        self._names: dict[int, list[str]] = {}
        self.too_wide = [own for own in rules.model.parfactors if not self._fits_a_table(own)]
        """The parfactors that count more variables than a ground table can have."""
        for parfactor in self.too_wide:
            for atom in parfactor.atoms:
                if COUNTED in atom.logvars:
                    self._sample(rules.model.prvs[atom.prv].domains[atom.logvars.index(COUNTED)])
        if self.nodes() > whole_up_to:
            for d in sorted(range(len(rules.types)), key=lambda d: -rules.types[d].size):
                if not rules.types[d].fixed_by and self.nodes() > min(SMALL, whole_up_to):
                    self._sample(d)

    @property
    def is_sample(self) -> bool:
        return bool(self._held)

    def size(self, d: int) -> int:
        return len(self._held[d]) if d in self._held else self._rules.types[d].size

    def positions(self, d: int, numbers: Ints | int) -> Ints | int:
        return self._held[d].searchsorted(numbers) if d in self._held else numbers

    def names(self, d: int) -> list[str]:
        if d not in self._names:
            held = self._held.get(d)
            self._names[d] = (
                self._rules.types[d].names()
                if held is None
                else self._rules.individual_names(d, held.tolist())
            )
        return self._names[d]

    def nodes(self) -> int:
        """The number of variables or of factors, whichever is larger, before constraints such as X != Y."""
        return max(
            sum(map(self._variables, self._rules.predicates)), sum(map(self._factors, self._rules.rules))
        )

    def check(self) -> None:
        """Refuse more than can be grounded, saying why a sample is no way out."""
        variables = factors = 0
        for predicate in self._rules.predicates:
            self._check("variables", variables := variables + self._variables(predicate), predicate.domains)
        for rule in self._rules.rules:
            self._check("factors", factors := factors + self._factors(rule), rule.domains)
        for d in range(len(self._widest)):  # beside an empty type, a large one has passed the checks above
            self._check("objects", self.size(d), [d])

    def record(self, d: int) -> SubjectType:
        """Return what the graph remembers of a type."""
        kind, names = self._rules.types[d], self.names(d)

        def named(numbers: Iterable[int]) -> tuple[str, ...]:
            return tuple(names[self.positions(d, number)] for number in sorted(numbers))

        return SubjectType(
            kind.name,
            runs=tuple(kind.runs.values()) if d in self._held else (),
            representatives=named(self._representatives.get(d, ())),
            fixed_by=kind.fixed_by,
            singled_out=named(kind.singled_out),
            widest=self._widest[d],
        )

    def _fits_a_table(self, parfactor: Parfactor) -> bool:
        model = self._rules.model
        if not parfactor.counts:
            return True
        widths = [(model.counted(atom), len(model.prvs[atom.prv].states)) for atom in parfactor.atoms]
        is_narrow = sum(n for n, _ in widths) <= limits.ARGUMENTS
        return is_narrow and math.prod(states**n for n, states in widths) <= limits.TABLE_CELLS

    def _variables(self, predicate: Predicate) -> int:
        if self._listed and predicate in self._listed.predicates:
            return sum(len(self._listed.atoms[p]) for p in predicate.prvs.values())
        return math.prod(map(self.size, predicate.domains))

    def _factors(self, rule: CompiledRule) -> int:
        every = math.prod([self.size(d) - excluded for d, excluded in zip(rule.domains, rule.excluded)])
        if not self._listed or not rule.domains:
            return every
        mattering = 0
        for parfactor in (self._rules.model.parfactors[case.parfactor] for case in rule.cases):
            for joined in self._listed.groundings(parfactor):
                free = [d for d, row in zip(parfactor.domains, joined) if NONE in row[:1]]
                mattering += joined.shape[1] * math.prod(map(self.size, free))
        return min(every, mattering)

    def _check(self, what: str, amount: int, domains: Sequence[int]) -> None:
        try:
            limits.check(f"{what} to ground", amount, limits.GROUNDED)
        except LimitError as error:
            if not domains:
                raise
            kind = self._rules.types[d := max(domains, key=self.size)]
            named = f"{self.size(d):,} of its members are named one by one"
            reason = f"its size is fixed by {kind.fixed_by}" if kind.fixed_by else named
            raise LimitError(
                f"{error} A sample cannot stand for the type {kind.name!r}, since {reason}."
            ) from None

    def _sample(self, d: int) -> None:
        if d not in self._held and (sample := sample_of(self._rules, d, self._widest[d])):
            self._held[d], self._representatives[d] = sample
