"""Rules, compiled: a parfactor model, and the way from names such as Friends(Ann,Ben) into it.

A predicate becomes one PRV for each *pattern* of repeated arguments: Friends(X, Y) has the pattern (0, 1),
and the diagonal Friends(X, X) has (0, 0). A rule becomes one parfactor for each *case*, which says which of
its logical variables are equal to each other or to a constant. Each type is a domain.
"""

import math
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, islice, product
from typing import NamedTuple

from ...base import limits
from ...base.arrays import NONE
from ...base.errors import InputError, LimitError
from ...base.names import suggestion
from ..named import Among, NamedModel, Part
from ..parfactors import GroundAtom, Individual, Parfactor, ParfactorGraph, groundings
from ..subjects import Rules
from .members import Type

_ARGUMENT = re.compile(r'"[^"]*"|[^,]+')
_MOST_SUGGESTED = 5_000


@dataclass(frozen=True, eq=False)
class Predicate:
    """Stands for one variable for each tuple of members of its `domains`."""

    name: str
    domains: tuple[int, ...]
    states: tuple[str, ...]
    default: str
    """For a closed predicate, the state of every atom that no fact lists."""
    prvs: dict[tuple[int, ...], int] = field(default_factory=dict)
    """By pattern. A pattern that is missing has no variables."""

    def split(self, members: Sequence[int]) -> tuple[tuple[int, ...], tuple[Individual, ...]]:
        """Return an atom's pattern, and its distinct individuals."""
        if len(set(members)) == len(members):
            return tuple(range(len(members))), tuple(map(Individual, self.domains, members))
        places: dict[Individual, int] = {}
        pattern = [places.setdefault(own, len(places)) for own in map(Individual, self.domains, members)]
        return tuple(pattern), tuple(places)


class Case(NamedTuple):
    parfactor: int
    binding: tuple[int, ...]
    """For each logical variable of the rule: a member's number, or ~i for the parfactor's i-th."""


@dataclass(frozen=True, eq=False)
class CompiledRule:
    name: str
    text: str
    domains: tuple[int, ...]
    excluded: tuple[int, ...]
    """For each logical variable, how many members a constraint keeps it from."""
    cases: list[Case] = field(default_factory=list)


class Quantifiers(NamedTuple):
    """The quantifiers of some rules. The model has a helper PRV for each, and a graph writes them out."""

    rules: tuple[str, ...]
    domains: tuple[int, ...]
    write_out: Callable[[Mapping[str, Sequence[int]], int], "CompiledRules"]
    """Takes the members to run over, for each type that is cut short, and the most cells of a table."""


@dataclass(frozen=True, eq=False)
class CompiledRules(NamedModel):
    source: Rules
    types: tuple[Type, ...]
    predicates: tuple[Predicate, ...]
    rules: tuple[CompiledRule, ...]
    model: ParfactorGraph
    absent: tuple[Parfactor, ...] = ()
    """The parfactors on variables that the rules do not have, such as a diagonal that BLOG never mentions.

    Each holds its one atom to one state, so those variables change no sum and no maximum.
    """
    observed: Mapping[str, str | None] = field(default_factory=dict)
    """The evidence that was set, or with None taken back, since the rules were read."""
    quantifiers: Quantifiers | None = None

    @cached_property
    def is_known(self) -> bool:
        """Whether every rule has its table."""
        return all(parfactor.table is not None for parfactor in self.model.parfactors)

    @property
    def most_variables(self) -> int:
        """The number of variables, with every diagonal and both orders of every pair."""
        return sum(math.prod(self.model.sizes[d] for d in own.domains) for own in self.predicates)

    @cached_property
    def written_out(self) -> "CompiledRules | None":
        """The same rules with each quantifier written out into a table, or None if those would not fit."""
        if self.quantifiers is None:
            return self
        try:
            return self.quantifiers.write_out({}, limits.TABLE_CELLS).observing(self.observed)
        except LimitError:
            return None

    @cached_property
    def variable_names(self) -> Collection[str]:
        names = [kind.names() for kind in self.types]
        every = chain.from_iterable(
            _atom_names(own.name, [names[d] for d in own.domains]) for own in self.predicates
        )
        return dict.fromkeys(every if self._has_every_atom else filter(self.get, every))

    def get(self, name: str) -> GroundAtom | None:
        """Return the variable of that name, if there is one."""
        head, _, rest = name.partition("(")
        arguments, predicate = _ARGUMENT.findall(rest[:-1]), self._predicate_named.get(head)
        if (
            predicate is None
            or len(arguments) != len(predicate.domains)
            or name != _atom_name(head, arguments)
        ):
            return None
        members = [self.types[d].find(argument) for d, argument in zip(predicate.domains, arguments)]
        if None in members:
            return None
        pattern, individuals = predicate.split([member or 0 for member in members])
        if (p := predicate.prvs.get(pattern)) is None:
            return None
        is_mirrored = any(individuals[i] > individuals[j] for i, j in self.model.prvs[p].unordered)
        if is_mirrored or any(own.atoms[0].prv == p and covers(own, 0, individuals) for own in self.absent):
            return None
        return GroundAtom(p, tuple([individual.number for individual in individuals]))

    def find(self, name: str) -> GroundAtom:
        if not isinstance(name, str):
            raise InputError(f"A variable is named by text, not by {name!r}.")
        if (atom := self.get(name)) is None:
            raise InputError(f"There is no variable {name!r}.{suggestion(name, self.some_names)}")
        return atom

    @cached_property
    def some_names(self) -> list[str]:
        """Enough names of variables to suggest a spelling from."""
        found: list[str] = []
        for predicate in self.predicates:
            names = [list(islice(self.types[d].some_names(), _MOST_SUGGESTED)) for d in predicate.domains]
            found += islice(_atom_names(predicate.name, names), _MOST_SUGGESTED)
        return found if self._has_every_atom else list(filter(self.get, found))

    @cached_property
    def kind_names(self) -> Collection[str]:
        """A predicate of which the rules have only some variables is no kind."""
        partial = {own.atoms[0].prv for own in self.absent}
        return [own.name for own in self.predicates if own.domains and partial.isdisjoint(own.prvs.values())]

    def kind(self, name: str, among: Among | None, sizes: Sequence[int]) -> list[Part]:
        """Rules know of no cohorts and no newcomers. A question `among` those is put to their graph."""
        return list(map(Part, self._predicate_named[name].prvs.values()))

    def name_of(self, atom: GroundAtom) -> str | None:
        prv = self.model.prvs[atom.prv]
        if prv.negative or any(own >= self.model.sizes[d] for d, own in zip(prv.domains, atom.individuals)):
            return None
        predicate, pattern = self.predicate_of[atom.prv]
        return _atom_name(
            predicate.name, [self.types[prv.domains[i]].name_of(atom.individuals[i]) for i in pattern]
        )

    def individual_names(self, d: int, numbers: Sequence[int]) -> list[str]:
        kind = self.types[d]
        listed = {number: name for name, number in kind.named.items()}
        return [
            listed.get(n) or (kind.name_of(n) if n < kind.size else f"{kind.name}.{n + 1}") for n in numbers
        ]

    def observations(self) -> tuple[Iterable[str], int]:
        model = self.model
        facts = [(atom, state) for atom, state in model.facts.items() if state != NONE]
        closed = [
            f"{model.prv_label(prv)}={prv.evidence} where not listed"
            for prv in model.prvs
            if prv.evidence and groundings(prv.domains, model.sizes)
        ]
        listed = (f"{self.name_of(atom)}={model.prvs[atom.prv].states[state]}" for atom, state in facts)
        return chain(listed, closed), len(facts) + len(closed)

    def named_members(self, d: int) -> set[int]:
        """Return the members of a type that a parfactor or a fact names."""
        model = self.model
        in_facts = (own for p, numbers in model.facts for own in zip(model.prvs[p].domains, numbers))
        return {number for domain, number in chain(model.constant_names, in_facts) if domain == d}

    def evidence_on(self, name: str) -> str | None:
        """Return the state that a variable is observed in."""
        atom = self.find(name)
        prv = self.model.prvs[atom.prv]
        if atom not in self.model.facts:
            return prv.evidence
        return None if self.model.facts[atom] == NONE else prv.states[self.model.facts[atom]]

    def observing(self, evidence: Mapping[str, str | None]) -> "CompiledRules":
        """Return the same rules with some variables observed, or with None no longer observed."""
        facts = dict(self.model.facts)
        for name, state in evidence.items():
            prv = self.model.prvs[(atom := self.find(name)).prv]
            facts[atom] = NONE if state is None else prv.states.index(state)
            if state == prv.evidence:
                del facts[atom]
        return replace(self, model=replace(self.model, facts=facts), observed={**self.observed, **evidence})

    @cached_property
    def predicate_of(self) -> dict[int, tuple[Predicate, tuple[int, ...]]]:
        """The predicate and the pattern of each PRV."""
        return {p: (own, pattern) for own in self.predicates for pattern, p in own.prvs.items()}

    @cached_property
    def _predicate_named(self) -> dict[str, Predicate]:
        return {predicate.name: predicate for predicate in self.predicates}

    @property
    def _has_every_atom(self) -> bool:
        prvs, sizes = self.model.prvs, self.model.sizes
        held = sum(
            groundings(prv.domains, sizes) // 2 ** len(prv.unordered) for prv in prvs if not prv.negative
        )
        return not self.absent and held == self.most_variables


def covers(parfactor: Parfactor, axis: int, individuals: Sequence[Individual]) -> bool:
    """Whether one of a parfactor's atoms can be about these individuals."""
    atom, first = parfactor.atoms[axis], len(parfactor.domains)
    left_out = [parfactor.constants[i - first] for i in atom.without if i >= first]
    return all(
        own == parfactor.constants[i - first]
        if i >= first
        else own not in (parfactor.constants if i >= 0 else left_out)
        for i, own in zip(atom.logvars, individuals)
    )


def _atom_name(predicate: str, arguments: Sequence[str]) -> str:
    return f"{predicate}({','.join(arguments)})" if arguments else predicate


def _atom_names(predicate: str, names: Sequence[Sequence[str]]) -> Iterator[str]:
    return (_atom_name(predicate, arguments) for arguments in product(*names))
