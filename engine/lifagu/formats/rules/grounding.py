"""Grounding with arrays: one column for each grounding of a rule, and no loop over them.

Every variable that the functions declare has a *slot*. With two people, S(p1) and S(p2) have the slots 0
and 1, and F(p1,p1), F(p1,p2), F(p2,p1), F(p2,p2) have 2 to 5. A rule on S(X), F(X,Y), S(Y) then has

    bindings   X       0 0 1 1
               Y       0 1 0 1
    covered    S(X)    0 0 1 1
               F(X,Y)  2 3 4 5
               S(Y)    0 1 0 1
    pattern            0 1 1 0

In the first and last columns S(X) and S(Y) are one variable. Columns in which the same rows coincide have
the same *pattern*, and so the same table. It is worked out once, from the pattern's first column.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...base import limits
from ...base.arrays import Bools, Ints, by_appearance, ints, number_rows, offsets_of
from ...base.errors import LifaguError
from ...model.builder import GraphBuilder
from ...model.graph import NONE, FactorGraph
from ...model.kinds import Kind, Kinds, NodeKinds, Rules
from ..text.decoding import line_of, on_line
from .population import Population
from .program import Function, Logvar, Rule, Term
from .types import Type

_MOST_TERMS = limits.GROUNDED * limits.ARGUMENTS
_ALONE = np.zeros((0, 1), dtype=np.int64)
"""The members of one node that is about nobody."""
_HEADING = re.compile(r"\s*+(?://.*+\s*+)*+")
_HEADING_LINE = re.compile(r"^[^\S\n]*+//[^\S\n]*+(name|description):(.*)", re.MULTILINE)


class Patterns(NamedTuple):
    """The groundings of a rule, sorted into those that share a table."""

    of: Ints
    """The pattern of each grounding."""
    examples: list[int]
    """The first grounding of each pattern, ascending."""
    is_new: Bools
    """By term and grounding: whether the term covers a variable that no earlier term does."""


def find_patterns(covered: Ints, *also: Ints) -> Patterns:
    """Sort groundings by which of their terms coincide, and by `also`, which each give a number for each.

    `covered` has a variable, or NONE, by term and grounding.
    """
    terms, groundings = covered.shape
    lowest, highest = covered.min(axis=1), covered.max(axis=1)
    is_new = covered != NONE
    telling = list(also)
    for term in range(terms):
        may_coincide = (lowest[:term] <= highest[term]) & (highest[:term] >= lowest[term])
        if not may_coincide.any() and lowest[term] != NONE:
            continue
        same_as = np.where(is_new[term], term, NONE)  # by grounding: the first term on the same variable
        for earlier in np.flatnonzero(may_coincide):
            repeats = is_new[term] & (covered[earlier] == covered[term])
            same_as[repeats], is_new[term, repeats] = earlier, False
        telling.append(same_as)
    if not telling:
        return Patterns(np.zeros(groundings, dtype=np.int64), [0], is_new)
    pattern_of, examples = by_appearance(*number_rows(*telling))
    return Patterns(pattern_of, examples.tolist(), is_new)


class _Nodes:
    """The names and kinds of the variables, or of the factors, a block of one kind at a time."""

    def __init__(self, population: Population) -> None:
        self._population = population
        self._type_number = {kind: t for t, kind in enumerate(population.types)}
        self._first_subject = offsets_of([population.size(kind) for kind in population.types])
        self.names: list[str] = []
        self.counts: list[int] = []
        self._kinds: list[Kind] = []
        self._subjects: list[tuple[int, Ints]] = []

    def add(self, name: str, types: Sequence[Type], members: Ints, rule: str = "", default: str = "") -> None:
        """Add a node for each column of `members`, which has a row of positions for each of `types`."""
        numbers = tuple(self._type_number[kind] for kind in types)
        self._kinds.append(Kind(name, numbers, rule, default))
        self.counts.append(members.shape[1])
        if not types:
            self.names.append(name)
            return
        self._subjects.append((len(self.names), members + self._first_subject[list(numbers), None]))
        self.names += self._spelt(name, types, members)

    def kinds(self) -> NodeKinds:
        width = max((len(block) for _, block in self._subjects), default=0)
        subjects = np.full((len(self.names), width), NONE)
        for start, block in self._subjects:
            subjects[start : start + block.shape[1], : len(block)] = block.T
        return NodeKinds(tuple(self._kinds), np.arange(len(self._kinds)).repeat(self.counts), subjects)

    def _spelt(self, name: str, types: Sequence[Type], members: Ints) -> list[str]:
        # The brackets and commas go on each member's name first, which leaves few joins for each node.
        pieces: list[NDArray[np.object_]] = []
        for i, kind in enumerate(types):
            before, after = "," if i else f"{name}(", ")" if i == len(types) - 1 else ""
            spelt = [f"{before}{member}{after}" for member in self._population.names(kind)]
            pieces.append(np.array(spelt, dtype=object)[members[i]])
        return list(sum(pieces[1:], pieces[0]).tolist())


class Grounder:
    """Collects a graph: first all its variables, then each rule's factors."""

    def __init__(
        self, source: Rules, functions: Sequence[Function], rules: Sequence[Rule], whole_up_to: int
    ) -> None:
        self.population = Population(functions, rules, min(whole_up_to, limits.GROUNDED))
        self.place = 0
        """Where in the text a refusal is placed."""
        self.slots_of: dict[Function, slice] = {}
        self.slot_count = 0
        self.variable_of = ints([])
        """The variable of each slot that is kept."""
        self._source = source
        self._tables = GraphBuilder()
        self._variables, self._factors = _Nodes(self.population), _Nodes(self.population)
        self._ranges: dict[tuple[str, ...], int] = {}
        self._range_of_kind: list[int] = []
        self._evidence = ints([])
        self._arity: list[ArrayLike] = [ints([])]
        self._arguments: list[ArrayLike] = [ints([])]
        self._table_of: list[ArrayLike] = [ints([])]
        self._terms = 0
        with self.placing_faults():
            self._check_size(functions, rules)

    @contextmanager
    def placing_faults(self) -> Iterator[None]:
        try:
            yield
        except LifaguError as error:
            raise on_line(error, line_of(self._source.text, self.place)) from None

    def bindings(self, logvars: Sequence[Logvar], terms: int) -> Ints:
        """Return the position of each logical variable (a row) in each grounding (a column).

        The last one changes fastest. `terms` says how many rows the caller will make of them.
        """
        count = self.population.binding_count(logvars)
        self._terms += count * terms
        limits.check("atoms in all groundings together", self._terms, _MOST_TERMS)
        if not logvars or not count:
            return np.zeros((len(logvars), count), dtype=np.int64)
        grids = np.meshgrid(*map(self.population.values, logvars), indexing="ij", copy=False)
        bindings = np.stack(grids).reshape(len(logvars), count)
        unlike = [(i, logvars.index(other)) for i, logvar in enumerate(logvars) for other in logvar.unlike]
        if not unlike:
            return bindings
        allowed = np.logical_and.reduce([bindings[i] != bindings[j] for i, j in unlike])
        return bindings.compress(allowed, axis=1)

    def slot(self, term: Term, binding: Mapping[Logvar, Ints | int]) -> Ints | int:
        """Return a term's slot in each grounding, or one slot if that is the same in all."""
        offset: Ints | int = 0
        for kind, argument in zip(term.function.arguments, term.arguments):
            position = (
                binding[argument]
                if isinstance(argument, Logvar)
                else self.population.position(kind, argument)
            )
            offset = offset * self.population.size(kind) + position
        return offset + self.slots_of[term.function].start

    def ground_slot(self, term: Term) -> int:
        """Return the slot of a term that has no logical variables."""
        return int(self.slot(term, {}))

    def members(self, function: Function) -> Ints:
        """Return the position of each argument (a row) in each of a function's slots (a column)."""
        shape = [self.population.size(kind) for kind in function.arguments]
        count = self.population.variable_count(function)
        if not shape or not count:
            return np.zeros((len(shape), count), dtype=np.int64)
        return np.indices(shape).reshape(len(shape), count)

    def add_variables(self, kept: Bools, evidence: Ints) -> None:
        """Make a variable of each slot that is kept. `evidence` has a state, or NONE, for each slot."""
        self.variable_of, self._evidence = np.cumsum(kept) - 1, evidence[kept]
        range_of_type: dict[Type, int] = {}
        states = 0
        for function, slots in self.slots_of.items():
            self.place = function.place
            members = self.members(function).compress(kept[slots], axis=1) if function.arguments else _ALONE
            if not members.shape[1]:
                continue
            if function.range not in range_of_type:
                names = tuple(function.range.names())
                GraphBuilder().add_variable(function.name, names)  # refuses a range with no states
                range_of_type[function.range] = self._ranges.setdefault(names, len(self._ranges))
            states += members.shape[1] * function.range.size
            limits.check("states in all variables together", states, limits.MODEL_STATES)
            self._range_of_kind.append(range_of_type[function.range])
            self._variables.add(function.name, function.arguments, members, default=function.default)

    def table(self, rule: Rule, entries: ArrayLike, shape: tuple[int, ...]) -> int:
        """Check a table and return its number. Equal tables are held once."""
        return self._tables.table(rule.name, entries, shape)

    def add_factors(self, rule: Rule, bindings: Ints, covered: Ints, is_new: Bools, table_of: Ints) -> None:
        """Add a factor for each grounding that covers any variable, on its distinct variables in order."""
        arity = is_new.sum(axis=0)
        if not arity.all():
            bindings, table_of, arity = bindings[:, arity > 0], table_of[arity > 0], arity[arity > 0]
        if len(arity):
            self._factors.add(rule.name, [logvar.type for logvar in rule.logvars], bindings, rule.text)
            self._arguments.append(covered.T[is_new.T])
            self._arity.append(arity)
            self._table_of.append(table_of)

    def add_factor(self, rule: Rule, scope: list[int], table: int) -> None:
        """Add the one factor of a rule without logical variables."""
        self._factors.add(rule.name, (), _ALONE, rule.text)
        self._arguments.append(scope)
        self._arity.append([len(scope)])
        self._table_of.append([table])

    def finish(self, name: str, notes: Sequence[str]) -> FactorGraph:
        population, types = self.population, self.population.types
        kinds = Kinds(
            types=tuple(map(population.record, types)),
            subject_names=tuple(member for kind in types for member in population.names(kind)),
            type_of=np.arange(len(types)).repeat([population.size(kind) for kind in types]),
            variables=self._variables.kinds(),
            factors=self._factors.kinds(),
        )
        nothing = np.full(len(self._factors.names), NONE)
        heading = _heading(self._source.text)
        return self._tables.finish().changed(
            variable_names=tuple(self._variables.names),
            ranges=tuple(self._ranges),
            range_of=ints(self._range_of_kind)[kinds.variables.kind_of],
            evidence=self._evidence,
            factor_names=tuple(self._factors.names),
            offsets=offsets_of(np.concatenate(self._arity)),
            arguments=np.concatenate(self._arguments),
            table_of=np.concatenate(self._table_of),
            withheld_of=nothing,
            individual_of=nothing,
            name=heading.get("name") or name,
            description=heading.get("description", ""),
            notes=tuple(notes),
            declared=kinds,
            rules=self._source,
        )

    def _check_size(self, functions: Sequence[Function], rules: Sequence[Rule]) -> None:
        for function in functions:
            self.place, start = function.place, self.slot_count
            self.slot_count += self.population.variable_count(function)
            self.slots_of[function] = slice(start, self.slot_count)
            self.population.check("variables", self.slot_count, function.arguments)
            limits.check(f"states of {function.name!r}", function.range.size, limits.STATES)
        factors = 0
        for rule in rules:
            self.place = rule.place
            factors += self.population.binding_count(rule.logvars)
            self.population.check("factors", factors, (logvar.type for logvar in rule.logvars))
        for kind in self.population.types:  # beside an empty type, a large one has passed the checks above
            self.population.check("objects", self.population.size(kind), [kind])


def _heading(text: str) -> dict[str, str]:
    """Read `// name: …` and `// description: …` in the first comments. A description may take several."""
    comments = _HEADING.match(text)
    found: dict[str, str] = {}
    for key, words in _HEADING_LINE.findall(comments[0] if comments else ""):
        found[key] = f"{found.get(key, '')} {words.strip()}".strip()
    return found
