"""From a parsed BLOG model to the factor graph that it stands for. `rules.grounding` has the idea."""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ....base import limits
from ....base.arrays import Bools, Groups, Ints, by_appearance, ints, number, number_rows
from ....base.errors import InputError
from ....model.builder import check_cells, checked_table
from ....model.graph import NONE, FactorGraph
from ....model.kinds import Rules
from ..grounding import Grounder, find_patterns
from ..population import SMALL
from .padding import settle_null
from .program import Program, Statement, width
from .tables import Layout, ground_table, is_equality


class _Groundings(NamedTuple):
    """A statement's groundings, a column each."""

    bindings: Ints
    slots: Ints
    """A row for each term, and for each object that a counting term runs over. NONE where it skips one."""
    term_of: list[int]
    """The term of each row."""


def ground(program: Program, source: Rules, name: str, whole_up_to: int) -> FactorGraph:
    """Return the ground graph. B(X) becomes B(p1), B(p2), …, and the factors of statement 0 g0(p1), …."""
    grounder = _BlogGrounder(source, list(program.functions.values()), program.statements, whole_up_to)
    with grounder.placing_faults():
        grounder.check_tables(program.statements)
        notes = settle_null(program) if program.functions else ["The model declares no random function."]
        groundings = [grounder.groundings(statement) for statement in program.statements]
        grounder.add_all_variables(program, groundings)
        for statement, own in zip(program.statements, groundings):
            grounder.add_statement(statement, own)
    graph = grounder.finish(name, notes)
    if grounder.population.deserves_miniature():
        return graph.changed(miniature=ground(program, source, name, SMALL))
    return graph


class _BlogGrounder(Grounder):
    def check_tables(self, statements: Sequence[Statement]) -> None:
        all_cells = 0
        for statement in statements:
            self.place = statement.place
            widths = [width(term) for term in statement.terms]
            limits.check("variables in one ground factor", sum(widths), limits.ARGUMENTS)
            cells = math.prod(term.function.range.size**n for term, n in zip(statement.terms, widths))
            limits.check("cells in the table of one ground factor", cells, limits.TABLE_CELLS)
            all_cells += cells
            limits.check("cells in all tables together", all_cells, limits.MODEL_CELLS)

    def groundings(self, statement: Statement) -> _Groundings | list[int]:
        """A plain factor has just a list of slots: a ground model has many, and arrays would slow it."""
        self.place = statement.place
        if not (statement.logvars or statement.unordered or any(term.counted for term in statement.terms)):
            return [self.ground_slot(term) for term in statement.terms]
        bindings = self.bindings(statement.logvars, len(statement.terms))
        binding = dict(zip(statement.logvars, bindings))
        rows: list[Ints | int] = []
        term_of: list[int] = []
        for t, term in enumerate(statement.terms):
            if term.counted is None:
                rows.append(self.slot(term, binding))
            else:
                for value in self.population.values(term.counted):
                    slots = self.slot(term, {**binding, term.counted: value})
                    for other in term.counted.unlike:
                        slots = np.where(binding[other] == value, NONE, slots)
                    rows.append(slots)
            term_of += [t] * (len(rows) - len(term_of))
        matrix = np.empty((len(rows), bindings.shape[1]), dtype=np.int64)
        for i, row in enumerate(rows):
            matrix[i] = row
        return _Groundings(bindings, matrix, term_of)

    def add_all_variables(self, program: Program, groundings: Sequence[_Groundings | list[int]]) -> None:
        """Add every declared variable, but one such as F(p1,p1) only if the model mentions it."""
        ties = [
            own.slots
            for statement, own in zip(program.statements, groundings)
            if isinstance(own, _Groundings) and is_equality(statement)
        ]
        same_as = _lowest_tied(self.slot_count, ties)
        kept = self._without_repeats()
        for own in groundings:
            if isinstance(own, _Groundings):
                kept[own.slots[own.slots != NONE]] = True
        kept[[slot for own in groundings if isinstance(own, list) for slot in own]] = True
        evidence = np.full(self.slot_count, NONE)
        for mention in program.mentions:
            self.place, slot = mention.place, same_as[self.ground_slot(mention.term)]
            kept[slot] = True
            if mention.state is not None:
                if evidence[slot] not in (NONE, mention.state):
                    raise InputError(
                        f"The evidence gives this {mention.term.function.name!r} two different values."
                    )
                evidence[slot] = mention.state
        self.add_variables(kept & (same_as == np.arange(self.slot_count)), evidence)
        # The entry at the end is for the slot NONE.
        self.variable_of = np.append(self.variable_of[same_as], NONE)

    def add_statement(self, statement: Statement, groundings: _Groundings | list[int]) -> None:
        self.place = statement.place
        if not isinstance(groundings, _Groundings):
            variables = self.variable_of[groundings].tolist()
            layout = _layout(statement, range(len(variables)), variables, variables)
            self.add_factor(statement, list(dict.fromkeys(variables)), self._table(statement, [layout]))
        elif groundings.bindings.shape[1] and not is_equality(statement):
            covered = self.variable_of[groundings.slots]
            if statement.unordered and covered.size:
                self._add_sets(statement, groundings, covered)
            else:
                self._add_each(statement, groundings, covered)

    def _add_each(self, statement: Statement, groundings: _Groundings, covered: Ints) -> None:
        patterns = find_patterns(covered)
        examples = covered[:, patterns.examples].T.tolist()
        layouts = [_layout(statement, groundings.term_of, variables, variables) for variables in examples]
        tables = {layout: self._table(statement, [layout]) for layout in dict.fromkeys(layouts)}
        table_of = ints([tables[layout] for layout in layouts])[patterns.of]
        self.add_factors(statement, groundings.bindings, covered, patterns.is_new, table_of)

    def _add_sets(self, statement: Statement, groundings: _Groundings, covered: Ints) -> None:
        """Multiply the groundings on one set of variables into the first of them, its leader."""
        is_new = find_patterns(covered).is_new
        set_of, leaders = by_appearance(*number_rows(*np.sort(np.where(is_new, covered, NONE), axis=0)))
        # A grounding's layout is settled by how its terms coincide with its leader's.
        beside_leader = np.concatenate([covered[:, leaders[set_of]], covered])
        patterns = find_patterns(beside_leader)
        layouts = [
            _layout(statement, groundings.term_of, both[len(covered) :], both[: len(covered)])
            for both in beside_leader[:, patterns.examples].T.tolist()
        ]
        members = Groups(set_of)
        table_of = np.empty(len(leaders), dtype=np.int64)
        for size in dict.fromkeys(members.sizes.tolist()):
            sets = np.flatnonzero(members.sizes == size)
            # By member and set: the pattern. Sets with the same patterns have the same product.
            factors = patterns.of[members.order[members.offsets[sets] + np.arange(size)[:, None]]]
            product_of, examples = number_rows(*factors)
            tables = [self._table(statement, [layouts[p] for p in factors[:, s]]) for s in examples]
            table_of[sets] = ints(tables)[product_of]
        bindings = groundings.bindings[:, leaders]
        self.add_factors(statement, bindings, covered[:, leaders], is_new[:, leaders], table_of)

    def _table(self, statement: Statement, layouts: Sequence[Layout]) -> int:
        first = layouts[0]
        limits.check("variables in one ground factor", len(first.axes), limits.ARGUMENTS)
        check_cells(statement.name, first.shape)
        if len(layouts) == 1 and not first.counts and first.axes == tuple(range(len(first.shape))):
            return self.table(statement, list(statement.table), first.shape)
        checked_table(statement.table, f"The table of factor {statement.name!r}")
        return self.table(statement, ground_table(statement, layouts), first.shape)

    def _without_repeats(self) -> Bools:
        """Say of each slot whether its objects are all different."""
        distinct = np.ones(self.slot_count, dtype=bool)
        for function, slots in self.slots_of.items():
            types = function.arguments
            if len(set(types)) < len(types):
                members = self.members(function)
                for i, j in combinations(range(len(types)), 2):
                    if types[i] is types[j]:
                        distinct[slots] &= members[i] != members[j]
        return distinct


def _layout(statement: Statement, term_of: Sequence[int], covered: list[int], scope: list[int]) -> Layout:
    """Say how one grounding's `covered` variables fall on the distinct ones of `scope`."""
    axis_of = {v: axis for axis, v in enumerate(dict.fromkeys(v for v in scope if v != NONE))}
    counts, axes, shape = [0] * len(statement.terms), [], [0] * len(axis_of)
    for t, variable in zip(term_of, covered):
        if variable != NONE:
            counts[t] += 1
            axes.append(axis_of[variable])
            shape[axis_of[variable]] = statement.terms[t].function.range.size
    counted = tuple(count for count, term in zip(counts, statement.terms) if term.counted)
    return Layout(counted, tuple(axes), tuple(shape))


def _lowest_tied(slots: int, ties: Sequence[Ints]) -> Ints:
    """Return for each slot the lowest that it is held equal to. Each column of `ties` is a pair."""
    if not ties:
        return np.arange(slots)
    from scipy.sparse import coo_array, csgraph  # slow to import and seldom needed

    one, other = np.concatenate(ties, axis=1)
    links = coo_array((np.ones(len(one)), (one, other)), shape=(slots, slots))
    part_of, lowest = number(ints(csgraph.connected_components(links, directed=False)[1]))
    return lowest[part_of]
