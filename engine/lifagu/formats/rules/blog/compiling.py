"""From a parsed BLOG model to its parfactor model. `rules.compiling` has the idea."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ....base import limits
from ....base.arrays import Floats
from ....base.errors import InputError
from ....base.histograms import histogram_count
from ....base.names import magnitude
from ....model.builder import checked_table
from ....model.parfactors import GroundAtom, Individual
from ....model.rules.compiled import covers
from ....model.rules.counts import written_out
from ....model.rules.graph import RuleGraph
from ....model.rules.members import Type
from ....model.subjects import Rules
from ..compiling import EVERYONE, Binding, CaseTable, Compiler, Constants, Variable, annotated
from ..program import Logvar, Term
from .padding import settle_null
from .program import Program, Statement, width
from .unordered import on_unordered_pairs, tied_places


def compile_model(program: Program, source: Rules, name: str) -> RuleGraph:
    """Return the model's graph. B(X) becomes B(p1), B(p2), …, and the factors of statement 0 g0(p1), …."""
    notes = settle_null(program) if program.functions else ["The model declares no random function."]
    compiler = _BlogCompiler(source, list(program.functions.values()), program.statements)
    with compiler.placing_faults():
        ties = compiler.add_functions(program)
        for statement in program.statements:
            compiler.add_statement(statement, is_tie=id(statement) in ties)
        compiler.leave_out_diagonals(compiler.add_mentions(program))
    return annotated(compiler.finish(), name, notes)


class _BlogCompiler(Compiler):
    def add_functions(self, program: Program) -> set[int]:
        """Add a PRV for each function. Return the `id` of each statement that only makes one unordered."""
        self._tables: dict[object, Floats] = {}
        """The tables that have been checked, by their entries and how those fall on the variables."""
        for function in program.functions.values():
            if function.range.size:
                self.variable(function, [~i for i in range(len(function.arguments))])
        ties = set()
        for statement in program.statements:
            if places := tied_places(statement):
                function = statement.terms[0].function
                p = self.predicates[function].prvs[tuple(range(len(function.arguments)))]
                if set(places).isdisjoint(sum(self.prvs[p].unordered, ())):
                    self.prvs[p] = replace(self.prvs[p], unordered=(*self.prvs[p].unordered, places))
                    ties.add(id(statement))
        return ties

    def add_statement(self, statement: Statement, is_tie: bool) -> None:
        self.place, first = statement.place, len(self.parfactors)
        self.add_rule(
            statement, self._constants(statement), None if is_tie else partial(self._table, statement)
        )
        if statement.unordered:
            self.parfactors[first:] = [on_unordered_pairs(own, self.prvs) for own in self.parfactors[first:]]

    def add_mentions(self, program: Program) -> list[GroundAtom]:
        """Add the evidence, and return every variable that is observed or asked about."""
        mentioned = []
        for mention in program.mentions:
            self.place, function = mention.place, mention.term.function
            mentioned.append(atom := self.ground_atom(function, _members(mention.term, {})))
            if mention.state is not None and self.facts.setdefault(atom, mention.state) != mention.state:
                raise InputError(f"The evidence gives this {function.name!r} two different values.")
        return mentioned

    def leave_out_diagonals(self, mentioned: list[GroundAtom]) -> None:
        """A variable such as F(p1,p1) exists only if the model mentions it. Mark all the others as absent."""
        for p, prv in enumerate(self.prvs):
            if prv.written is None:
                continue
            named = {
                tuple(map(Individual, prv.domains, atom.individuals)) for atom in mentioned if atom.prv == p
            }
            uses = []
            for own in filter(self.has_groundings, self.parfactors):
                for axis in (axis for axis, atom in enumerate(own.atoms) if atom.prv == p):
                    places = [i - len(own.domains) for i in own.atoms[axis].logvars]
                    if min(places) >= 0:
                        named.add(tuple([own.constants[i] for i in places]))
                    else:
                        uses.append((own, axis))
            constants: dict[Type, set[int]] = defaultdict(set)
            for d, number in {
                *(c for own in named for c in own),
                *(c for own, _ in uses for c in own.constants),
            }:
                constants[self.types[d]].add(number)
            logvars, table = (
                [Logvar("", self.types[d]) for d in prv.domains],
                np.eye(1, len(prv.states))[0],
            )
            for binding in self.bindings(logvars, constants, prv.name):
                individuals = tuple(map(Individual, prv.domains, binding.values()))
                is_distinct = len(set(individuals)) == len(individuals)
                if (
                    is_distinct
                    and individuals not in named
                    and not any(covers(*use, individuals) for use in uses)
                ):
                    self.absent.append(
                        self.parfactor("absent", binding, constants, [Variable(p, individuals)], table)
                    )

    def _constants(self, statement: Statement) -> Constants:
        """Return the members that a statement tells from the rest of their type."""
        found: dict[Type, set[int]] = defaultdict(set)
        for logvar in (*statement.logvars, *(term.counted for term in statement.terms if term.counted)):
            found[logvar.type] |= logvar.excluded
        for term in statement.terms:
            for kind, argument in zip(term.function.arguments, term.arguments):
                if isinstance(argument, int):
                    found[kind].add(argument)
            if term.counted and not self._stays_a_count(term, term.counted):
                limits.check("variables in one ground factor", width(term), limits.ARGUMENTS)
                found[term.counted.type].update(range(term.counted.type.size))
        return {kind: sorted(members) for kind, members in found.items()}

    def _stays_a_count(self, term: Term, counted: Logvar) -> bool:
        """A count such as #Y[Likes(X, Y)], along one row of a square, is written out instead."""
        others = [own for own, kind in zip(term.arguments, term.function.arguments) if kind is counted.type]
        is_unordered = any(self.prvs[p].unordered for p in self.predicates[term.function].prvs.values())
        return (
            counted in others
            and not is_unordered
            and all(own is counted or own in counted.excluded for own in others)
        )

    def _table(self, statement: Statement, binding: Binding) -> CaseTable:
        variables: list[Variable] = []
        rows: list[int] = []
        counts: list[tuple[int, int] | None] = []
        for term in statement.terms:
            states, own = term.function.range.size, list(self._variables(term, binding))
            is_kept = not term.counted or self._stays_a_count(term, term.counted)
            n = term.counted.type.size - len(own[0].without) if term.counted and is_kept else len(own)
            variables += own
            rows.append(histogram_count(n, states))
            counts.append(None if is_kept else (n, states))
        scope = list(dict.fromkeys(variables))
        key = id(statement.table), tuple(rows), tuple(counts), tuple(map(scope.index, variables))
        if key not in self._tables:
            self._tables[key] = self._checked(statement, rows, counts, key[-1])
        return scope, self._tables[key]

    def _variables(self, term: Term, binding: Binding) -> Iterator[Variable]:
        """Yield a term's variable, or all those of a count that is written out."""
        if (counted := term.counted) is None:
            yield self.variable(term.function, _members(term, binding))
            return
        left_out = sorted(counted.excluded.union(binding[other] for other in counted.unlike))
        if self._stays_a_count(term, counted):
            without = tuple([Individual(self.domain_of[counted.type], member) for member in left_out])
            yield self.variable(term.function, _members(term, {**binding, counted: EVERYONE}))._replace(
                without=without
            )
            return
        for member in range(counted.type.size):
            if member not in left_out:
                yield self.variable(term.function, _members(term, {**binding, counted: member}))

    def _checked(
        self,
        statement: Statement,
        rows: list[int],
        counts: list[tuple[int, int] | None],
        axes: tuple[int, ...],
    ) -> Floats:
        limits.check("variables in one ground factor", len(axes), limits.ARGUMENTS)
        if len(statement.table) != math.prod(rows):
            needed = f"{magnitude(math.prod(rows))} ({' × '.join(map(magnitude, rows))})"
            raise InputError(
                f"The table has {len(statement.table):,} entries, but its arguments need {needed}."
            )
        place = f"The table of factor {statement.name!r}"
        self.count_cells(math.prod(own[1] ** own[0] if own else n for own, n in zip(counts, rows)))
        return checked_table(
            written_out(checked_table(statement.table, place).reshape(rows), counts, axes), place
        )


def _members(term: Term, binding: Binding) -> list[int]:
    return [binding[own] if isinstance(own, Logvar) else own for own in term.arguments]
