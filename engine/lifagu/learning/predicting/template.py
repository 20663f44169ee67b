"""The model with one newcomer added, who stands for each newcomer of a sheet in turn."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import chain, count
from typing import NamedTuple

import numpy as np

from ... import edits
from ...analysis.trust import newcomer_variables
from ...answering.answerer import Answerer
from ...base.arrays import NONE
from ...base.errors import InputError
from ...edits.upkeep import everybody
from ...model.graph import FactorGraph
from ...model.kinds import Visits

COHORT = "Cohort"


class Column(NamedTuple):
    """One variable of the newcomer's."""

    name: str
    """Its kind. If she has several of that kind, with what tells them apart, as in Treat.aspirin."""
    kind: str
    variable: str
    states: tuple[str, ...]
    can_be_measured: bool = True
    """An open cohort cannot."""


class Template:
    """A model, lifted with a newcomer who is built like the established individuals."""

    def __init__(self, graph: FactorGraph, headings: Collection[str] = ()) -> None:
        """Her variables under these `headings` are left open, even if the model takes them to be false."""
        self.graph, self._like = graph, edits.typical_member(graph)
        self.visits = _with_conditional_tables(graph)
        self._headings, name = headings, free_name(graph, "newcomer")
        larger = self.with_newcomers([name])
        self.result = Answerer(larger, strategy="cohort")

        completed, columns = self.result.completed, {own.variable: own for own in columns_of(larger, name)}
        if not columns:
            raise InputError(
                f"No variable of this model is about {self._like} alone, so there is nothing to predict."
            )
        order = newcomer_variables(self.result, name) if larger.unknown_factors else list(columns)
        selectors = [variable for variable in order if variable not in larger.variable_index]
        names = {own.name for own in columns.values()}
        labels = (label for n in count(1) if (label := f"{COHORT}{n if n > 1 else ''}") not in names)
        self.columns = (
            *(columns[variable] for variable in order if variable in columns),
            *(Column(own, own, v, completed.variable(v).states, False) for v, own in zip(selectors, labels)),
        )
        """Her unobserved variables, the main one first and any open cohort last."""

    @property
    def cohort(self) -> int | None:
        """The place of her open cohort among the columns, if she has one."""
        return next((c for c, own in enumerate(self.columns) if not own.can_be_measured), None)

    @cached_property
    def place(self) -> dict[str, int]:
        return {own.name: c for c, own in enumerate(self.columns)}

    def states_in(self, codes: Iterable[int]) -> dict[str, str]:
        """Return a row of states, which has a number or NONE for each column, by the columns' names."""
        return {own.name: own.states[code] for own, code in zip(self.columns, codes) if code != NONE}

    def given(self, codes: Iterable[int]) -> dict[str, str]:
        """Return a row of states as evidence on her variables."""
        return {own.variable: own.states[code] for own, code in zip(self.columns, codes) if code != NONE}

    def with_newcomers(self, names: Sequence[str], seen: Iterable[Mapping[str, str]] = ()) -> FactorGraph:
        """Return the model with these newcomers, and with what was `seen` of each, by column."""
        graph = edits.add_individuals(self.graph, names, self._like)
        evidence: dict[str, str | None] = {}
        for name, states in zip(names, chain(seen, ({} for _ in names))):
            for own in columns_of(graph, name):
                if own.name in states or matching(own, self._headings):
                    evidence[own.variable] = states.get(own.name)
        return edits.observe(graph, evidence)


def _with_conditional_tables(graph: FactorGraph) -> Visits | None:
    """Return a learned model's layout. To score a record by its entries, each row must sum to 1."""
    if graph.visits is not None:
        known = np.flatnonzero(graph.table_of != NONE)
        for f in known[np.unique(graph.table_of[known], return_index=True)[1]].tolist():
            if not np.allclose(np.sum(graph.tables[graph.table_of[f]].reshape(graph.shape(f)), axis=-1), 1):
                raise InputError(
                    f"The rows of the table of {graph.factor_names[f]} do not sum to 1, "
                    "so it does not say how "
                    "likely a record is. Correct it, or learn the model again."
                )
    return graph.visits


def free_name(graph: FactorGraph, wanted: str, taken: Collection[str] | None = None) -> str:
    """Return the name, or else one such as "ann (2)" that nobody in the model has."""
    taken = everybody(graph) if taken is None else taken
    names = chain([wanted], (f"{wanted} ({n})" for n in count(2)))
    return next(n for n in names if n not in taken and not any(own.numbers(n) for own in graph.kinds.types))


def matching(column: Column, headings: Collection[str]) -> str | None:
    """Return the heading that names a column, or else its kind. Case is forgiven if nothing fits exactly."""
    names = column.name, column.kind
    loosely = (heading for name in names for heading in headings if heading.casefold() == name.casefold())
    return next(chain((name for name in names if name in headings), loosely), None)


def columns_of(graph: FactorGraph, person: str) -> list[Column]:
    """Return the variables that are about someone and about no other of her type."""
    kinds = graph.kinds
    subject = kinds.find_subject(person)
    found = []
    for v in kinds.variables.nodes_about[subject].tolist():
        others = [s for s in kinds.variables.about(v) if s != subject]
        if kinds.type_of[subject] not in kinds.type_of[others]:
            kind = kinds.variables.kinds[kinds.variables.kind_of[v]].name
            name = ".".join([kind, *(kinds.subject_names[s] for s in others)])
            found.append(Column(name, kind, graph.variable_names[v], graph.states(v)))
    uses = dict(zip(*np.unique([own.kind for own in found], return_counts=True)))
    return [own._replace(name=own.kind) if uses[own.kind] == 1 else own for own in found]
