"""From rules to a parfactor model, without grounding: each rule is split on its diagonals and its constants.

`Helps(x, y) ^ Helps(Ann, y)` covers two variables, or one where x is Ann, and a diagonal where x is y. So it
has a *case* for each way in which its logical variables can be equal to each other or to Ann:

    x      Ann  Ann  X    X    X
    y      Ann  Y    Ann  X    Y

In a *binding*, a number from 0 is a member, and ~i is the i-th of the others, who are all different. A
language works out one table for each binding, as it would for a ground factor, and that table holds for the
whole
case.
"""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import chain
from typing import NamedTuple

from ...base import limits
from ...base.arrays import NONE, Floats
from ...base.errors import InputError, LifaguError
from ...model.builder import GraphBuilder
from ...model.graph import Annotations
from ...model.parfactors import (
    COUNTED,
    PRV,
    Atom,
    Domain,
    GroundAtom,
    Individual,
    Parfactor,
    ParfactorGraph,
    Written,
    groundings,
)
from ...model.rules.compiled import Case, CompiledRule, CompiledRules, Predicate
from ...model.rules.graph import RuleGraph, graph_of
from ...model.rules.members import Type
from ...model.subjects import Rules
from ..text.decoding import line_of, on_line
from .program import Function, Logvar, Rule

EVERYONE = -(10**6)
"""In place of a member: all of the type, counted."""

Binding = Mapping[Logvar, int]
Constants = Mapping[Type, Collection[int]]
"""By type, the members that a rule tells from the rest."""

_MOST_CASES = 200_000
# With more logical variables of one type, there are too many cases to compile those that only a larger type
# has.
_MOST_LOGVARS_TO_RESIZE = 5
_HEADING = re.compile(r"\s*+(?://.*+\s*+)*+")
_HEADING_LINE = re.compile(r"^[^\S\n]*+//[^\S\n]*+(name|description):(.*)", re.MULTILINE)


class Variable(NamedTuple):
    """What an atom is under a binding."""

    prv: int
    individuals: tuple[Individual, ...]
    without: tuple[Individual, ...] = ()
    """For a count, those whom it leaves out."""


CaseTable = tuple[Sequence[Variable], Floats | None]


class Compiler:
    """Collects a model: first its predicates, then each rule's cases, and the facts."""

    def __init__(self, source: Rules, functions: Sequence[Function], rules: Sequence[Rule]) -> None:
        self.place = 0
        """Where in the text a refusal is placed."""
        self.prvs: list[PRV] = []
        self.parfactors: list[Parfactor] = []
        self.absent: list[Parfactor] = []
        self.facts: dict[GroundAtom, int] = {}
        self._source, self._rules = source, list[CompiledRule]()
        logvar_types = (logvar.type for rule in rules for logvar in rule.logvars)
        self.types = list(
            dict.fromkeys([*chain.from_iterable(own.arguments for own in functions), *logvar_types])
        )
        self.domain_of = {kind: d for d, kind in enumerate(self.types)}
        self._cases = self._cells = 0
        self._states: dict[Type, tuple[str, ...]] = {}
        with self.placing_faults():
            self.predicates = {function: self._predicate(function) for function in functions}

    @contextmanager
    def placing_faults(self) -> Iterator[None]:
        try:
            yield
        except LifaguError as error:
            raise on_line(error, line_of(self._source.text, self.place)) from None

    def variable(self, function: Function, members: Sequence[int]) -> Variable:
        """Return the variable of a function about these members. Its PRV is added if it is new."""
        predicate = self.predicates[function]
        pattern, individuals = predicate.split(members)
        if pattern not in predicate.prvs:
            predicate.prvs[pattern] = len(self.prvs)
            domains = tuple([individual.domain for individual in individuals])
            written = Written(function.name, pattern) if len(domains) < len(pattern) else None
            self.prvs.append(
                PRV(
                    function.name,
                    domains,
                    (),
                    predicate.states,
                    function.default or None,
                    written,
                    function.negative,
                )
            )
        return self.in_order(Variable(predicate.prvs[pattern], individuals))

    def in_order(self, variable: Variable) -> Variable:
        """Spell a variable on an unordered pair in the one way."""
        if not self.prvs[variable.prv].unordered:
            return variable
        individuals = list(variable.individuals)
        for i, j in self.prvs[variable.prv].unordered:
            individuals[i], individuals[j] = sorted((individuals[i], individuals[j]))
        return variable._replace(individuals=tuple(individuals))

    def ground_atom(self, function: Function, members: Sequence[int]) -> GroundAtom:
        prv, individuals, _ = self.variable(function, members)
        return GroundAtom(prv, tuple([individual.number for individual in individuals]))

    def bindings(self, logvars: Sequence[Logvar], constants: Constants, where: str) -> Iterator[Binding]:
        """Yield a binding for each case. `where` names the rule or the predicate that has these variables."""
        for kind, count in Counter(logvar.type for logvar in logvars).items():
            if count > _MOST_LOGVARS_TO_RESIZE:
                kind.fix(f"the {count} arguments of {where}")

        def extended(binding: dict[Logvar, int], others: list[Type]) -> Iterator[Binding]:
            if len(binding) == len(logvars):
                self._cases += bool(logvars)
                limits.check("cases of the rules", self._cases, _MOST_CASES)
                yield binding
                return
            logvar = logvars[len(binding)]
            kind, named = logvar.type, constants.get(logvar.type, ())
            barred = logvar.excluded.union(binding[other] for other in logvar.unlike)
            for member in (*named, *(~i for i, own in enumerate(others) if own is kind)):
                if member not in barred:
                    yield from extended({**binding, logvar: member}, others)
            if not kind.fixed_by or len(named) + others.count(kind) < kind.size:
                yield from extended({**binding, logvar: ~len(others)}, [*others, kind])

        return extended({}, [])

    def add_rule(
        self, rule: Rule, constants: Constants, table: Callable[[Binding], CaseTable] | None
    ) -> None:
        """Add a parfactor for each case, with the variables and the table that `table` finds for it."""
        self.place, logvars = rule.place, rule.logvars
        domains = tuple([self.domain_of[logvar.type] for logvar in logvars])
        compiled = CompiledRule(
            rule.name, rule.text, domains, tuple([len(logvar.excluded) for logvar in logvars])
        )
        self._rules.append(compiled)
        if table is None:
            return
        for binding in self.bindings(logvars, constants, rule.name):
            try:
                parfactor = self.parfactor(rule.name, binding, constants, *table(binding))
            except InputError:
                if self.has_groundings(self.parfactor(rule.name, binding, constants, (), None)):
                    raise
                for logvar in logvars:  # the fault would show only with more members
                    logvar.type.fix(f"the table of {rule.name}")
            else:
                compiled.cases.append(
                    Case(len(self.parfactors), tuple([binding[logvar] for logvar in logvars]))
                )
                self.parfactors.append(parfactor)

    def parfactor(
        self,
        name: str,
        binding: Binding,
        constants: Constants,
        scope: Sequence[Variable],
        table: Floats | None,
    ) -> Parfactor:
        others = dict.fromkeys(Individual(self.domain_of[x.type], n) for x, n in binding.items() if n < 0)
        # The others are none of the rule's constants, so those count even if no atom has them.
        kinds = dict.fromkeys(self.types[other.domain] for other in others)
        named = [
            Individual(self.domain_of[kind], number) for kind in kinds for number in constants.get(kind, ())
        ]
        named += [
            own for variable in scope for own in variable.individuals + variable.without if own.number >= 0
        ]
        place = {own: i for i, own in enumerate(dict.fromkeys([*others, *named]))}
        atoms = [
            Atom(
                prv,
                tuple([place.get(own, COUNTED) for own in individuals]),
                tuple([place[own] for own in without]),
            )
            for prv, individuals, without in scope
        ]
        domains = tuple([other.domain for other in others])
        return Parfactor(name, domains, (), tuple(atoms), table, tuple(place)[len(others) :])

    def has_groundings(self, parfactor: Parfactor) -> bool:
        return groundings(parfactor.domains, [kind.size for kind in self.types], parfactor.constants) > 0

    def count_cells(self, cells: int) -> None:
        """Refuse before a table is made, if all together would be too large."""
        self._cells += cells
        limits.check("cells in all tables together", self._cells, limits.MODEL_CELLS)

    def finish(self) -> CompiledRules:
        parfactors = (*self.parfactors, *self.absent)
        constants = dict.fromkeys(own for parfactor in parfactors for own in parfactor.constants)
        listed = [{number: own for own, number in kind.named.items()} for kind in self.types]
        usual = [NONE if prv.evidence is None else prv.states.index(prv.evidence) for prv in self.prvs]
        model = ParfactorGraph(
            tuple(
                Domain(kind.name, kind.size, kind.name, False, kind.fixed_by or None) for kind in self.types
            ),
            tuple(self.prvs),
            parfactors,
            facts={atom: state for atom, state in self.facts.items() if state != usual[atom.prv]},
            constant_names={
                own: listed[own.domain].get(own.number) or self.types[own.domain].name_of(own.number)
                for own in constants
            },
        )
        predicates = tuple(own for function, own in self.predicates.items() if not function.negative)
        return CompiledRules(
            self._source, tuple(self.types), predicates, tuple(self._rules), model, tuple(self.absent)
        )

    def _predicate(self, function: Function) -> Predicate:
        self.place, values = function.place, function.range
        limits.check(f"states of {function.name!r}", values.size, limits.STATES)
        if values not in self._states:
            self._states[values] = tuple(values.names())
        if not values.size and all(kind.size for kind in function.arguments):
            GraphBuilder().add_variable(function.name, ())  # refuses, as a variable needs a state
        domains = tuple([self.domain_of[kind] for kind in function.arguments])
        return Predicate(function.name, domains, self._states[values], function.default)


def annotated(compiled: CompiledRules, name: str, notes: Sequence[str]) -> RuleGraph:
    """Return the graph of compiled rules. Their first comments may give it another name."""
    heading = _heading(compiled.source.text)
    annotations = Annotations(
        heading.get("name") or name, heading.get("description", ""), tuple(notes), compiled.source
    )
    return graph_of(compiled, annotations)


def _heading(text: str) -> dict[str, str]:
    """Read `// name: …` and `// description: …` in the first comments. A description may take several."""
    comments = _HEADING.match(text)
    found: dict[str, str] = {}
    for key, words in _HEADING_LINE.findall(comments[0] if comments else ""):
        found[key] = f"{found.get(key, '')} {words.strip()}".strip()
    return found
