"""From compiled rules to a factor graph, with arrays: a column for each factor, and no loop over them.

Every atom has a *slot*. With two people, S(p1) and S(p2) have the slots 0 and 1, and F(p1,p1), F(p1,p2),
F(p2,p1) and F(p2,p2) have 2 to 5. The parfactor f(S(X), F(X, Y), S(Y)) then has

    bindings   X       0 1
               Y       1 0
    covered    S(X)    0 1
               F(X,Y)  3 4
               S(Y)    1 0

The parfactors of one rule are merged in the order of its logical variables, and the slots become variables.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...base import limits
from ...base.arrays import NONE, Floats, Ints, by_appearance, ints, number_rows, offsets_of
from ..builder import GraphBuilder
from ..graph import FactorGraph
from ..parfactors import COUNTED, Atom, Parfactor
from ..structure import Omitted
from ..subjects import Kind, Kinds
from .compiled import Case, CompiledRule, CompiledRules, Predicate
from .counts import in_proportion, written_out
from .listed import Listed
from .nodes import Nodes
from .population import Population

_MOST_ATOMS = limits.GROUNDED * limits.ARGUMENTS
_MOST_SLOTS = 2**62
# A count that is too wide for a table is drawn on as many variables as fit in so many cells.
_CELLS_OF_A_CUT_COUNT = 2**8
_ALONE = np.zeros((0, 1), dtype=np.int64)
"""The members of one node that is about nobody."""

_Positions = Ints | int
"""A member's position in each factor, or one position for all."""


class _Factors(NamedTuple):
    """Some factors of one rule, a column each."""

    bindings: Ints
    """A row for each logical variable of the rule."""
    covered: Ints
    """A row of slots for each argument, with NONE where a factor has fewer."""
    table_of: Ints


def ground(rules: CompiledRules, population: Population, listed: Listed | None) -> FactorGraph:
    """Return the graph of a population. With `listed`, it has only the factors that matter."""
    population.check()
    return _Grounder(rules, population, listed).graph()


class _Grounder:
    def __init__(self, rules: CompiledRules, population: Population, listed: Listed | None) -> None:
        self._rules, self._model, self._population, self._listed = rules, rules.model, population, listed
        counts = [math.prod(map(population.size, own.domains)) for own in rules.predicates]
        limits.check("atoms to number", sum(counts), _MOST_SLOTS)
        self._offsets = offsets_of(counts)
        self._first_slot = dict(zip(rules.predicates, self._offsets.tolist()))
        self._builder = GraphBuilder()
        self._table_numbers: dict[int, int] = {}
        self._atoms = 0
        self._cut: dict[str, None] = {}
        self._variables, self._factors = (Nodes(population, len(rules.types)) for _ in range(2))

    def graph(self) -> FactorGraph:
        rules, population, types = self._rules, self._population, range(len(self._rules.types))
        covered, arity, table_of = self._add_factors()
        slots = self._slots_of_variables(covered)
        ranges, range_of, evidence = self._add_variables(slots)
        kinds = Kinds(
            types=tuple(map(population.record, types)),
            subject_names=tuple(member for d in types for member in population.names(d)),
            type_of=np.arange(len(types)).repeat([population.size(d) for d in types]),
            variables=self._variables.kinds(),
            factors=self._factors.kinds(),
        )
        held, every = np.diff(slots.searchsorted(self._offsets)), np.diff(self._offsets)
        closed = self._listed.predicates if self._listed else []
        sparse = [
            own.name for own, n, most in zip(rules.predicates, held, every) if n < most and own in closed
        ]
        nothing = np.full(len(table_of), NONE)
        return self._builder.finish().changed(
            variable_names=tuple(self._variables.names),
            ranges=ranges,
            range_of=range_of,
            evidence=evidence,
            factor_names=tuple(self._factors.names),
            offsets=offsets_of(arity),
            arguments=covered if len(slots) == self._offsets[-1] else slots.searchsorted(covered),
            table_of=table_of,
            withheld_of=nothing,
            individual_of=nothing,
            declared=kinds,
            compiled=rules,
            omitted=Omitted(tuple(sparse), tuple(self._cut)) if sparse or self._cut else None,
        )

    def _add_factors(self) -> tuple[Ints, Ints, Ints]:
        """Return the slots of all factors in a row, how many each has, and its table."""
        slots, arity, table_of = ([ints([])] for _ in range(3))
        for rule in self._rules.rules:
            parts = [own for case in rule.cases if (own := self._case(rule, case)) and len(own.table_of)]
            if parts:
                bindings, covered, tables = _merged(parts)
                self._factors.add(Kind(rule.name, rule.domains, rule.text), bindings)
                slots.append(covered.T[(covered != NONE).T])
                arity.append((covered != NONE).sum(axis=0))
                table_of.append(tables)
        return np.concatenate(slots), np.concatenate(arity), np.concatenate(table_of)

    def _case(self, rule: CompiledRule, case: Case) -> _Factors | None:
        parfactor = self._model.parfactors[case.parfactor]
        if not any(map(self._model.counted, parfactor.atoms)):
            return None
        own = self._bindings(parfactor, self._listed)
        if not (count := own.shape[1]):
            return None
        self._atoms += count * len(parfactor.atoms)
        limits.check("atoms in all groundings together", self._atoms, _MOST_ATOMS)
        arguments = self._arguments(parfactor, own)
        named = zip(rule.domains, case.binding)
        bindings = _matrix([own[~i] if i < 0 else self._population.positions(d, i) for d, i in named], count)
        if parfactor.counts:
            return _Factors(bindings, *self._with_counts(parfactor, arguments, count))
        covered = _matrix([self._slot(atom, arguments) for atom in parfactor.atoms], count)
        if parfactor.table is not None and id(parfactor.table) not in self._table_numbers:
            self._table_numbers[id(parfactor.table)] = self._number(parfactor, parfactor.table)
        return _Factors(bindings, covered, np.full(count, self._table_numbers.get(id(parfactor.table), NONE)))

    def _bindings(self, parfactor: Parfactor, listed: Listed | None) -> Ints:
        """Return the position of each logical variable (a row) in each factor (a column)."""
        domains, population = parfactor.domains, self._population
        if not domains and not listed:
            return _ALONE
        joins = listed.groundings(parfactor) if listed else [np.full((len(domains), 1), NONE)]
        bindings = np.concatenate(
            [np.zeros((len(domains), 0), np.int64), *(self._filled(own, domains) for own in joins)], axis=1
        )
        allowed = np.ones(bindings.shape[1], dtype=bool)
        for i, j in combinations(range(len(domains)), 2):
            if domains[i] == domains[j]:
                allowed &= (
                    bindings[i] < bindings[j] if (i, j) in parfactor.unordered else bindings[i] != bindings[j]
                )
        for d, row in zip(domains, bindings):
            if constants := [number for own, number in parfactor.constants if own == d]:
                allowed &= ~np.isin(row, population.positions(d, ints(constants)))
        bindings = bindings.compress(allowed, axis=1)
        if len(joins) > 1:  # a factor may matter for several reasons
            return bindings[:, number_rows(*bindings)[1]] if domains else bindings[:, :1]
        return bindings

    def _filled(self, joined: Ints, domains: Sequence[int]) -> Ints:
        """Turn members into positions, and repeat each column for all members where it has NONE."""
        free = [i for i, row in enumerate(joined) if NONE in row[:1]]
        shape = [joined.shape[1], *(self._population.size(domains[i]) for i in free)]
        column, *members = np.indices(shape).reshape(len(shape), math.prod(shape))
        rows = [
            members[free.index(i)] if i in free else self._population.positions(d, joined[i][column])
            for i, d in enumerate(domains)
        ]
        return _matrix(rows, len(column))

    def _arguments(self, parfactor: Parfactor, bindings: Ints) -> list[_Positions]:
        return [*bindings, *[self._population.positions(*constant) for constant in parfactor.constants]]

    def _slot(self, atom: Atom, arguments: Sequence[_Positions]) -> _Positions:
        own = [arguments[i] for i in atom.logvars]
        for i, j in self._model.prvs[atom.prv].unordered:
            own[i], own[j] = np.minimum(own[i], own[j]), np.maximum(own[i], own[j])
        predicate, pattern = self._rules.predicate_of[atom.prv]
        offset: _Positions = 0
        for d, i in zip(predicate.domains, pattern):
            offset = offset * self._population.size(d) + own[i]
        return offset + self._first_slot[predicate]

    def _with_counts(
        self, parfactor: Parfactor, arguments: list[_Positions], count: int
    ) -> tuple[Ints, Ints]:
        """Return the slots and the tables of factors in which each counted variable is an argument."""
        rows = [list(self._counted_slots(parfactor, atom, arguments)) for atom in parfactor.atoms]
        atom_of = np.arange(len(rows)).repeat(list(map(len, rows)))
        covered = _matrix([row for own in rows for row in own], count)
        # For each row, the first with the same variable. Factors that agree in that share a table.
        first = np.where(covered == NONE, NONE, np.arange(len(covered))[:, None])
        for row, earlier in combinations(reversed(range(len(covered))), 2):
            first[row, (covered[row] == covered[earlier]) & (covered[row] != NONE)] = earlier
        layout_of, examples = by_appearance(*number_rows(*first))
        tables = [
            self._written_out(parfactor, atom_of[own != NONE], own[own != NONE]) for own in first.T[examples]
        ]
        return np.where(first == np.arange(len(covered))[:, None], covered, NONE), ints(tables)[layout_of]

    def _counted_slots(
        self, parfactor: Parfactor, atom: Atom, arguments: list[_Positions]
    ) -> Iterator[_Positions]:
        if COUNTED not in atom.logvars:
            yield self._slot(atom, arguments)
            return
        prv = self._model.prvs[atom.prv]
        members = self._population.size(prv.domains[atom.logvars.index(COUNTED)])
        if parfactor in self._population.too_wide:
            fitting = int(math.log(_CELLS_OF_A_CUT_COUNT, max(2, len(prv.states))))
            members = min(members, max(1, fitting) + len(atom.without))
        for member in range(members):
            slots = self._slot(atom, [*arguments, member])
            for i in atom.without:
                slots = np.where(arguments[i] == member, NONE, slots)
            yield slots

    def _written_out(self, parfactor: Parfactor, atom_of: Ints, first: Ints) -> int:
        if (table := parfactor.table) is None:
            return NONE
        counts: list[tuple[int, int] | None] = []
        for axis, atom in enumerate(parfactor.atoms):
            held, states = int((atom_of == axis).sum()), len(self._model.prvs[atom.prv].states)
            counts.append((held, states) if COUNTED in atom.logvars else None)
            if held < self._model.counted(atom):
                table = in_proportion(table, axis, states, self._model.counted(atom), held)
                self._cut[parfactor.name] = None
        table = written_out(table, counts, np.unique(first, return_inverse=True)[1].tolist())
        return self._number(parfactor, table if table.any() or parfactor.name not in self._cut else table + 1)

    def _number(self, parfactor: Parfactor, table: Floats) -> int:
        return self._builder.table(parfactor.name, table, table.shape)

    def _slots_of_variables(self, covered: Ints) -> Ints:
        """Return, in order, the slots that become variables."""
        listed = self._listed.atoms if self._listed else {}
        found = [covered] if listed else [ints([])]
        for p, prv in enumerate(self._model.prvs):
            atom = Atom(p, tuple(range(len(prv.domains))))
            if p in listed:
                found.append(self._slots_of(p, listed[p]))
            else:
                found.append(self._every_slot(Parfactor("", prv.domains, prv.unordered, (atom,), None)))
        slots = np.unique(np.concatenate(found)) if listed else np.sort(np.concatenate(found), kind="stable")
        return (
            np.setdiff1d(slots, np.concatenate(list(map(self._every_slot, absent))))
            if (absent := self._rules.absent)
            else slots
        )

    def _every_slot(self, parfactor: Parfactor) -> Ints:
        """Return the slots of a parfactor's only atom."""
        bindings = self._bindings(parfactor, None)
        return _matrix(
            [self._slot(parfactor.atoms[0], self._arguments(parfactor, bindings))], bindings.shape[1]
        )[0]

    def _slots_of(self, p: int, individuals: Sequence[tuple[int, ...]]) -> Ints:
        domains = self._model.prvs[p].domains
        numbers = ints(individuals).reshape(len(individuals), len(domains)).T
        arguments = list(map(self._population.positions, domains, numbers))
        return _matrix([self._slot(Atom(p, tuple(range(len(domains)))), arguments)], len(individuals))[0]

    def _add_variables(self, slots: Ints) -> tuple[tuple[tuple[str, ...], ...], Ints, Ints]:
        """Return the ranges, and each variable's range and evidence."""
        ranges: dict[tuple[str, ...], int] = {}
        range_of, evidence = np.zeros_like(slots), np.full_like(slots, NONE)
        starts, states = slots.searchsorted(self._offsets).tolist(), 0
        for predicate, start, end in zip(self._rules.predicates, starts, starts[1:]):
            if start < end:
                states += (end - start) * len(predicate.states)
                limits.check("states in all variables together", states, limits.MODEL_STATES)
                range_of[start:end] = ranges.setdefault(predicate.states, len(ranges))
                if predicate.default:
                    evidence[start:end] = predicate.states.index(predicate.default)
                kind = Kind(predicate.name, predicate.domains, default=predicate.default)
                self._variables.add(kind, self._members(predicate, slots[start:end]))
        by_prv: dict[int, dict[tuple[int, ...], int]] = {}
        for (p, individuals), state in self._model.facts.items():
            by_prv.setdefault(p, {})[individuals] = state
        for p, facts in by_prv.items():
            evidence[slots.searchsorted(self._slots_of(p, list(facts)))] = list(facts.values())
        return tuple(ranges), range_of, evidence

    def _members(self, predicate: Predicate, slots: Ints) -> Ints:
        shape = list(map(self._population.size, predicate.domains))
        return np.array(np.unravel_index(slots - self._first_slot[predicate], shape)) if shape else _ALONE


def _matrix(rows: Sequence[_Positions], columns: int) -> Ints:
    matrix = np.empty((len(rows), columns), dtype=np.int64)
    for i, row in enumerate(rows):
        matrix[i] = row
    return matrix


def _merged(parts: list[_Factors]) -> _Factors:
    """Put the factors of a rule's cases in order, with the last logical variable changing fastest."""
    if len(parts) == 1 and len(parts[0].table_of) == 1:
        return parts[0]
    width = max(len(part.covered) for part in parts)
    padded = [
        np.pad(part.covered, ((0, width - len(part.covered)), (0, 0)), constant_values=NONE) for part in parts
    ]
    bindings = np.concatenate([part.bindings for part in parts], axis=1)
    order = number_rows(*bindings)[1]
    tables = np.concatenate([part.table_of for part in parts])
    return _Factors(bindings[:, order], np.concatenate(padded, axis=1)[:, order], tables[order])
