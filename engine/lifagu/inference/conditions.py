"""Conditions beyond observed variables. Each becomes a change to the model, which is then asked as any other.

    a whole kind    its PRVs are observed
    a likelihood    one more table
    a count         a helper PRV that says of each variable whether it counts, for a `Tally` to add up
    do              the variable's own table goes, and the variable is observed

A condition may cover only some variables of a PRV, as those of one cohort. A *marker* then tells them from
the rest. It is a PRV that is observed throughout, so splitting and absorbing do the remaining work.
"""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Integral, Real
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import NONE, Floats
from ..base.errors import ImpossibleEvidenceError, InputError
from ..base.names import find_state, state_text, suggestion
from ..model.named import Among, NamedModel, Part
from ..model.parfactors import PRV, Atom, GroundAtom, Parfactor, ParfactorGraph
from .barren import made_from
from .causes import own_table
from .tallies import Tally

_NO_YES = ("no", "yes")
_CAUSAL = (
    "This answer reads the tables as causes and effects. If they were learned from records, it holds only if "
    "nothing unrecorded decided who got what is set here."
)


@dataclass(frozen=True)
class Count:
    """The number of a kind's variables that are in one state. As evidence, it is a key of `given`."""

    kind: str
    state: object

    def __str__(self) -> str:
        return f"the number of {self.kind}={state_text(self.state)}"


Given = Mapping[Any, object]
"""From a variable or a kind to a state or a likelihood, and from a `Count` to a number or a range."""


class Premises(NamedTuple):
    """What a question takes for granted, and the count that it may ask for."""

    given: Given = MappingProxyType({})
    do: Mapping[str, object] = MappingProxyType({})
    among: Among | None = None
    counted: Count | None = None

    def plain(self, named: NamedModel) -> dict[str, object]:
        """Return the evidence that is just one variable's state."""
        return {
            name: state
            for name, state in self.given.items()
            if isinstance(name, str) and not isinstance(state, Mapping) and named.get(name) is not None
        }


class Conditioned(NamedModel):
    """A model under some premises. Its own PRVs keep their numbers, and the helpers come after them."""

    def __init__(
        self, base: NamedModel, premises: Premises, sizes: Sequence[int], stored_evidence: bool = True
    ) -> None:
        self.base, self._premises, self._sizes = base, premises, sizes
        model, plain = base.model, premises.plain(base)
        self._prvs = [prv if stored_evidence else replace(prv, evidence=None) for prv in model.prvs]
        self._facts = dict(model.facts) if stored_evidence else {}
        self._parfactors = dict(enumerate(model.parfactors))
        self._added: list[Parfactor] = []
        self._tallies: dict[tuple[str, str], Tally] = {}
        self._events: list[str] = []
        self.notes: list[str] = []
        self.has_likelihood = False
        for name, state in plain.items():
            self._observe(name, state, "The evidence")
        for key, value in premises.given.items():
            if isinstance(key, Count):
                self._limit(key, value)
            elif isinstance(value, Mapping):
                self._weigh(key, value)
            elif key not in plain:
                self._observe(key, value, "The evidence")
        for name, state in premises.do.items():
            self._intervene(name, state)
        if premises.counted:
            key = self._tally(premises.counted)
            self._tallies[key] = self._tallies[key]._replace(asked=True)
        self.tallies = tuple(self._tallies.values())
        self.model = ParfactorGraph(
            model.domains,
            tuple(self._prvs),
            (*self._parfactors.values(), *self._added),
            facts=self._facts,
            constant_names=model.constant_names,
        )
        made_from(self.model, model)

    @property
    def variable_names(self) -> Collection[str]:
        return self.base.variable_names

    @property
    def kind_names(self) -> Collection[str]:
        return self.base.kind_names

    def get(self, name: str) -> GroundAtom | None:
        return self.base.get(name)

    def find(self, name: str) -> GroundAtom:
        return self.base.find(name)

    def name_of(self, atom: GroundAtom) -> str | None:
        return self.base.name_of(atom) if atom.prv < len(self.base.model.prvs) else None

    def kind(self, name: str, among: Among | None, sizes: Sequence[int]) -> list[Part]:
        return self.base.kind(name, among, sizes)

    def states(self, name: str) -> tuple[str, ...]:
        return self.base.states(name)

    def individual_names(self, d: int, numbers: Sequence[int]) -> list[str]:
        return self.base.individual_names(d, numbers)

    def observations(self) -> tuple[Iterable[str], int]:
        stored, count = self.base.observations()
        return (event for events in (self._events, stored) for event in events), len(self._events) + count

    def labelled(self) -> ParfactorGraph:
        labelled = self.base.labelled().prvs
        return replace(self.model, prvs=(*labelled, *self.model.prvs[len(labelled) :]))

    def unfolded(self) -> NamedModel:
        return self._unfolded

    def unobserved(self) -> "Conditioned":
        """Return the model with its interventions, and no evidence of any sort."""
        return Conditioned(self.base, self._premises._replace(given={}), self._sizes, stored_evidence=False)

    @cached_property
    def _unfolded(self) -> "Conditioned":
        ground = self.base.unfolded()
        return self if ground is self.base else Conditioned(ground, self._premises, ground.model.sizes)

    def _select(self, name: str) -> list[Part]:
        """Return the variable of that name, or else the variables of that kind."""
        base, among = self.base, self._premises.among
        if not isinstance(name, str):
            raise InputError(f"A variable or a kind is named by text, not by {name!r}.")
        if (atom := base.get(name)) is not None:
            return [Part(atom.prv, False, (atom.individuals,)) if atom.individuals else Part(atom.prv)]
        if name not in base.kind_names:
            if hint := suggestion(name, base.kind_names):
                raise InputError(f"There is no variable {name!r}, and no such kind.{hint}")
            base.find(name)  # refuses, with the nearest variable
        parts = [part for part in base.kind(name, among, self._sizes) if part.size(base.model, self._sizes)]
        if not parts:
            raise InputError(
                f"There is no variable of the kind {name}{f' among {among.name}' if among else ''}."
            )
        self.notes += (part.note for part in parts if part.note)
        return parts

    def _state(self, name: str, part: Part, typed: object) -> int:
        return find_state(name, self._prvs[part.prv].states, typed)

    def _observe(self, name: str, typed: object, what: str) -> None:
        parts = self._select(name)
        event = f"{name}={self._prvs[parts[0].prv].states[self._state(name, parts[0], typed)]}"
        facts_on: dict[int, list[GroundAtom]] = {part.prv: [] for part in parts if part.usually}
        for atom in self._facts if facts_on else ():
            facts_on.get(atom.prv, []).append(atom)
        for part in parts:
            prv, state = self._prvs[part.prv], self._state(name, part, typed)
            usual = NONE if prv.evidence is None else prv.states.index(prv.evidence)
            exceptions = [GroundAtom(part.prv, own) for own in part.exceptions]
            named = set(facts_on[part.prv]).difference(exceptions) if part.usually else exceptions
            before = {atom: self._facts.get(atom, usual) for atom in named}
            if part.usually and part.size(self.base.model, self._sizes) > len(named):
                before[GroundAtom(part.prv, ())] = usual  # stands for all whom no fact names
            for atom, seen in before.items():
                if seen not in (NONE, state):
                    is_one = len(atom.individuals) == len(prv.domains)
                    who = (self.base.name_of(atom) if is_one else None) or self.base.model.prv_label(prv)
                    raise ImpossibleEvidenceError(
                        f"{what} {event} goes against the evidence that {who} is {prv.states[seen]}."
                    )
            if part.usually:
                self._prvs[part.prv] = replace(prv, evidence=prv.states[state])
                self._facts |= {atom: self._facts.get(atom, usual) for atom in exceptions}
                for atom in named:
                    del self._facts[atom]
            else:
                self._facts |= dict.fromkeys(exceptions, state)
        self._events.append(event)

    def _weigh(self, name: str, weights: Mapping[object, object]) -> None:
        for part in self._select(name):
            table = _likelihood(name, self._prvs[part.prv].states, weights)
            self._add(f"likelihood of {name}", part, [], table, np.ones(len(table)))
        self._events.append(f"the likelihood of {name}")
        self.has_likelihood = True

    def _intervene(self, name: str, typed: object) -> None:
        for part in self._select(name):
            self._state(name, part, typed)
            holder = own_table(self.base.model, part.prv, name)
            if holder not in self._parfactors:  # it has none, or it has lost it already
                continue
            old = self._parfactors[holder]
            if part.exceptions:
                (atom,) = (atom for atom in old.atoms if atom.prv == part.prv)
                table = np.asarray(old.table)
                marked = (Atom(self._marker(part, f"set {name}"), atom.logvars), *old.atoms)
                self._parfactors[holder] = replace(
                    old, atoms=marked, table=np.stack([table, np.ones_like(table)])
                )
            else:
                del self._parfactors[holder]
        self._observe(name, typed, "Setting")
        self.notes.append(_CAUSAL)

    def _limit(self, count: Count, allowed: object) -> None:
        key, (low, high) = self._tally(count), _bounds(count, allowed)
        tally = self._tallies[key]
        words = f"{low:,} or more" if high is None else f"{low:,}" if low == high else f"{low:,} to {high:,}"
        if low > tally.of:
            raise InputError(
                f"Nobody can meet the evidence that {count} is {words}: there are only {tally.of:,}."
            )
        high = tally.high if high is None else min(high, tally.high)
        self._tallies[key] = tally._replace(low=max(low, tally.low), high=high)
        self._events.append(f"{count} being {words}")

    def _tally(self, count: Count) -> tuple[str, str]:
        """Give each variable of a count its helper, unless that was done. Return the tally's key."""
        parts = self._select(count.kind)
        key = count.kind, self._prvs[parts[0].prv].states[self._state(count.kind, parts[0], count.state)]
        if key not in self._tallies:
            name, helpers = "=".join(key), []
            for part in parts:
                states = np.arange(len(self._prvs[part.prv].states))
                counts = (states == self._state(count.kind, part, count.state)).astype(np.int64)
                helpers.append(self._helper(part, f"[{name}]", None))
                self._add(f"counts {name}", part, helpers[-1:], np.eye(2)[counts], np.eye(2)[0 * counts])
            of = sum(part.size(self.base.model, self._sizes) for part in parts)
            self._tallies[key] = Tally(
                name, frozenset(helpers), frozenset(part.prv for part in parts), of, 0, of
            )
        return key

    def _add(self, name: str, part: Part, helpers: list[int], inside: Floats, outside: Floats) -> None:
        """Give each variable of a PRV a table over itself and its helpers, by whether it is in the part."""
        prv, prvs, table = self._prvs[part.prv], [part.prv, *helpers], inside
        if part.exceptions:
            prvs, table = [self._marker(part, f"has {name}"), *prvs], np.stack([outside, inside])
        atoms = tuple(Atom(p, tuple(range(len(prv.domains)))) for p in prvs)
        self._added.append(Parfactor(name, prv.domains, prv.unordered, atoms, table))

    def _marker(self, part: Part, name: str) -> int:
        marker = self._helper(part, f"[{name}]", _NO_YES[part.usually])
        self._facts |= {GroundAtom(marker, own): int(not part.usually) for own in part.exceptions}
        return marker

    def _helper(self, part: Part, name: str, evidence: str | None) -> int:
        like = self._prvs[part.prv]
        self._prvs.append(PRV(name, like.domains, like.unordered, _NO_YES, evidence))
        return len(self._prvs) - 1


def news(named: NamedModel, given: Mapping[str, object]) -> dict[str, str]:
    """Return the evidence that is news to the model, with each state as the model spells it."""
    news = {}
    for name, typed in given.items():
        v, states = named.find(name), named.states(name)
        state, seen = states[find_state(name, states, typed)], named.model.state(v)
        if seen == NONE:
            news[name] = state
        elif (stored := named.model.prvs[v.prv].states[seen]) != state:
            raise ImpossibleEvidenceError(
                f"The evidence {name}={state} is impossible: the model already has "
                f"{name} observed as {stored}."
            )
    return news


def _likelihood(name: str, states: Sequence[str], weights: Mapping[object, object]) -> Floats:
    table = np.full(len(states), np.nan)
    for typed, weight in weights.items():
        state = find_state(name, states, typed)
        if not isinstance(weight, Real) or isinstance(weight, bool) or not 0 <= float(weight) < math.inf:
            raise InputError(
                f"The likelihood of {name}={states[state]} must be a number from 0 up, not {weight!r}."
            )
        if not np.isnan(table[state]):
            raise InputError(f"The likelihood of {name} has two weights for {states[state]}.")
        table[state] = weight
    if np.isnan(table).any():
        missing = states[int(np.isnan(table).argmax())]
        raise InputError(
            f"The likelihood of {name} needs a weight for each state, and has none for {missing}."
        )
    if not table.any():
        raise InputError(f"The likelihood of {name} is all zeros, which no state could have given.")
    return table


def _bounds(count: Count, allowed: object) -> tuple[int, int | None]:
    """Read 3, range(3, 6), or a pair such as (3, 5) or (3, None). Return both ends, included."""
    ends: Sequence[Any] = (allowed, allowed)
    if isinstance(allowed, range) and allowed.step == 1:
        ends = allowed.start, allowed.stop - 1
    elif isinstance(allowed, tuple) and len(allowed) == 2:
        ends = allowed
    if allowed is None or not all(
        end is None or (isinstance(end, Integral) and end is not True) for end in ends
    ):
        raise InputError(
            f"The evidence on {count} must be a whole number, a range or a pair such as (3, None), not "
            f"{allowed!r}."
        )
    low, high = max(0, int(ends[0] or 0)), None if ends[1] is None else int(ends[1])
    if high is not None and high < low:
        raise InputError(f"Nobody can meet the evidence that {count} is from {ends[0] or 0:,} to {high:,}.")
    return low, high
