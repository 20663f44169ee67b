"""From a parsed BLOG model to the factor graph that it stands for."""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import chain, product
from typing import NamedTuple

from ... import limits
from ...builder import GraphBuilder, checked_table
from ...errors import InputError, LifaguError
from ...graph import FactorGraph
from ..text import line_of, on_line
from .program import Function, Logvar, Program, Statement, Term, Type
from .tables import Layout, ground_table, is_equality


class _Ground(NamedTuple):
    """One grounding of a statement. A slot is a ground variable's number among all that are declared."""

    objects: tuple[int, ...]
    slots: list[int]
    counts: tuple[int, ...]
    """How many slots each counting term has."""


def ground(program: Program, name: str) -> FactorGraph:
    """Return the ground graph. B(X) becomes B(p1), B(p2), …, and the factors of statement 0 g0(p1), …."""
    grounder = _Grounder(program)
    try:
        grounder.check_size()
        grounder.add_variables()
        for number, statement in enumerate(program.statements):
            grounder.add_factors(f"g{number}", statement)
    except LifaguError as error:
        raise on_line(error, line_of(program.text, grounder.place)) from None
    return grounder.builder.finish(name=name)


class _Grounder:
    def __init__(self, program: Program) -> None:
        self.program = program
        self.builder = GraphBuilder()
        self.place = 0
        self.objects = cache(Type.objects)
        self.first_slot: dict[Function, int] = {}
        self.variable_of: list[int] = []
        self.joined: dict[int, int] = {}
        """For a slot that is only a second name, the slot that it is held equal to."""

    def check_size(self) -> None:
        variables = factors = all_cells = 0
        for function in self.program.functions.values():
            self.place, self.first_slot[function] = function.place, variables
            variables += function.size
            limits.check("variables to ground", variables, limits.GROUNDED)
            limits.check(f"states of {function.name!r}", function.range.size, limits.STATES)
        for statement in self.program.statements:
            self.place = statement.place
            factors += math.prod(logvar.size for logvar in statement.logvars)
            limits.check("factors to ground", factors, limits.GROUNDED)
            least = [t.counted.size - len(t.counted.unlike) if t.counted else 1 for t in statement.terms]
            limits.check("variables in one ground factor", sum(least), limits.ARGUMENTS)
            cells = math.prod(t.function.range.size ** max(n, 0) for t, n in zip(statement.terms, least))
            limits.check("cells in the table of one ground factor", cells, limits.TABLE_CELLS)
            all_cells += cells
            limits.check("cells in all tables together", all_cells, limits.MODEL_CELLS)

    def add_variables(self) -> None:
        """Add every declared variable, but one such as F(p1,p1) only if the model mentions it."""
        for statement in filter(is_equality, self.program.statements):
            for grounding in self._groundings(statement):
                low, high = sorted(map(self._root, grounding.slots))
                if low != high:
                    self.joined[high] = low
        mentioned, evidence = self._mentioned(), self._evidence()
        for function in self.program.functions.values():
            self.place = function.place
            if not function.size:
                continue
            states = tuple(self.objects(function.range))
            for objects in product(*map(self.objects, function.arguments)):
                slot = len(self.variable_of)
                if slot in self.joined:
                    self.variable_of.append(self.variable_of[self._root(slot)])
                    continue
                self.variable_of.append(len(self.builder.variables))
                if len(set(zip(function.arguments, objects))) == len(objects) or slot in mentioned:
                    state = states[evidence[slot]] if slot in evidence else None
                    self.builder.add_variable(_applied(function.name, objects), states, state)

    def add_factors(self, name: str, statement: Statement) -> None:
        self.place = statement.place
        if is_equality(statement):
            return
        tables: dict[tuple[Layout, ...], int] = {}
        for objects, scope, layouts in self._factors(statement):
            if layouts not in tables:
                tables[layouts] = self._table(name, statement, scope, layouts)
            if scope:
                names = [self.objects(logvar.type)[i] for logvar, i in zip(statement.logvars, objects)]
                self.builder.add_checked_factor(_applied(name, names), scope, tables[layouts])

    def _factors(
        self, statement: Statement
    ) -> Iterator[tuple[tuple[int, ...], list[int], tuple[Layout, ...]]]:
        """Yield each ground factor's objects and variables, and the groundings multiplied into it."""
        merged: dict[frozenset[int], tuple[tuple[int, ...], list[int], list[Layout]]] = {}
        for grounding in self._groundings(statement):
            variables = [self.variable_of[slot] for slot in grounding.slots]
            scope, layouts = list(dict.fromkeys(variables)), list[Layout]()
            if statement.unordered:
                _, scope, layouts = merged.setdefault(frozenset(scope), (grounding.objects, scope, layouts))
            layouts.append(Layout(grounding.counts, tuple(map(scope.index, variables))))
            if not statement.unordered:
                yield grounding.objects, scope, tuple(layouts)
        for objects, scope, layouts in merged.values():
            yield objects, scope, tuple(layouts)

    def _table(self, name: str, statement: Statement, scope: list[int], layouts: Sequence[Layout]) -> int:
        limits.check("variables in one ground factor", len(layouts[0].axes), limits.ARGUMENTS)
        shape = self.builder.shape(name, scope)
        if list(layouts) == [Layout((), tuple(range(len(scope))))]:  # the table is already the factor's
            return self.builder.table(name, list(statement.table), shape)
        checked_table(statement.table, f"The table of factor {name!r}")
        return self.builder.table(name, ground_table(statement, layouts), shape)

    def _groundings(self, statement: Statement) -> Iterator[_Ground]:
        logvars = statement.logvars
        if not all(logvar.size for logvar in logvars):
            return
        unlike = [(i, logvars.index(other)) for i, logvar in enumerate(logvars) for other in logvar.unlike]
        counted = {term.counted: term.counted.values() for term in statement.terms if term.counted}
        for objects in product(*(logvar.values() for logvar in logvars)):
            if unlike and any(objects[i] == objects[j] for i, j in unlike):
                continue
            binding, slots, counts = dict(zip(logvars, objects)), [], []
            for term in statement.terms:
                if term.counted is None:
                    slots.append(self._slot(term, binding))
                    continue
                taken = {binding[other] for other in term.counted.unlike}
                values = [value for value in counted[term.counted] if value not in taken]
                slots += (self._slot(term, {**binding, term.counted: value}) for value in values)
                counts.append(len(values))
            yield _Ground(objects, slots, tuple(counts))

    def _slot(self, term: Term, binding: dict[Logvar, int]) -> int:
        offset = 0
        for kind, argument in zip(term.function.arguments, term.arguments):
            offset = offset * kind.size + (argument if isinstance(argument, int) else binding[argument])
        return self.first_slot[term.function] + offset

    def _root(self, slot: int) -> int:
        while slot in self.joined:
            self.joined[slot] = self.joined.get(self.joined[slot], self.joined[slot])
            slot = self.joined[slot]
        return slot

    def _mentioned(self) -> set[int]:
        """Return the slots in use, at least of those functions that can take one object twice."""
        slots = {self._slot(mention.term, {}) for mention in self.program.mentions}
        for statement in self.program.statements:
            if any(len(set(t.function.arguments)) < len(t.arguments) for t in statement.terms):
                slots.update(chain.from_iterable(g.slots for g in self._groundings(statement)))
        return slots

    def _evidence(self) -> dict[int, int]:
        evidence: dict[int, int] = {}
        for mention in self.program.mentions:
            self.place, slot = mention.place, self._root(self._slot(mention.term, {}))
            if mention.state is not None and evidence.setdefault(slot, mention.state) != mention.state:
                raise InputError(
                    f"The evidence gives this {mention.term.function.name!r} two different values."
                )
        return evidence


def _applied(name: str, objects: Sequence[str]) -> str:
    return f"{name}({','.join(objects)})" if objects else name
