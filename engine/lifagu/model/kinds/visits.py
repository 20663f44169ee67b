"""Recognising a model that was learned from records, and what its nodes stand for.

Everyone has a variable for each column of the sheet, which stands for her next record. A newcomer also has
a copy for each of her records so far:

    treatment.zoe           better.zoe           P_better.zoe           subjects: zoe, next
    treatment.zoe.record1   better.zoe.record1   P_better.zoe.record1   subjects: zoe, record1

A file does not say that it was learned. It shows in this layout, which an edit can end.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...base.arrays import NONE, Bools
from ..structure import Graph, Structure
from ..subjects import Kinds

NEXT = "next"
FOR_EVERYBODY = ", for everybody"
"""How the name of a cause's table ends. Those of the outcomes end in ", in" and a cohort's name."""


@dataclass(frozen=True, eq=False)
class Visits:
    """The columns of a learned model."""

    causes_of: Mapping[str, tuple[str, ...]]
    """For each column, what its table depends on. Each comes after its own causes."""
    states: Mapping[str, tuple[str, ...]]
    outcomes: tuple[str, ...]
    """The columns whose tables go with the cohort. The others are only ever causes."""

    def with_causes(self, columns: set[str]) -> list[str]:
        """Return these columns and all that they depend on, causes first."""
        needed = set(columns)
        for column in reversed(list(self.causes_of)):
            needed.update(self.causes_of[column] if column in needed else ())
        return [column for column in self.causes_of if column in needed]


def factor_kind(column: str) -> str:
    return f"P_{column}"


def node_name(kind: str, individual: str, record: str = NEXT) -> str:
    return f"{kind}.{individual}" if record == NEXT else f"{kind}.{individual}.{record}"


def record_type(person_type: str) -> str:
    return "row" if person_type == "record" else "record"


def unobserved_facts(graph: Structure) -> dict[str, str]:
    """Return the state of each variable that a learned model knows as a fact, and does not observe."""
    found = {}
    for column, states in graph.annotations.facts.items():
        for person, state in states.items():
            v = graph.variable_index.get(name := node_name(column, person))
            if v is not None and graph.evidence[v] == NONE and state in graph.states(v):
                found[name] = state
    return found


def with_facts_observed(graph: Graph) -> Graph:
    """Store what never changes about each individual as evidence on her next record."""
    if not (facts := unobserved_facts(graph)):
        return graph
    evidence = graph.evidence.copy()
    for name, state in facts.items():
        v = graph.variable_index[name]
        evidence[v] = graph.states(v).index(state)
    return graph.changed(evidence=evidence, facts={column: {} for column in graph.annotations.facts})


def is_past(kinds: Kinds) -> Bools:
    """Whether each variable is about a record so far. Only a learned model has any."""
    subjects = kinds.variables.subjects
    records = [t for t, own in enumerate(kinds.types) if own.name in ("record", "row")]
    if subjects.shape[1] < 2 or not (records := [t for t in records if (t, NEXT) in kinds.subject_index]):
        return np.zeros(len(subjects), dtype=bool)
    past = [s for s in kinds.members(records[-1]).tolist() if kinds.subject_names[s] != NEXT]
    return np.isin(subjects[:, 1], past)


def read_visits(graph: Structure) -> Visits | None:
    """Return the layout of a learned model, or None for any other."""
    if graph.compiled is not None or (kinds := graph.declared) is None or graph.samples:
        return None
    if not graph.factor_names or not any(
        name and (name.endswith(FOR_EVERYBODY) or ", in " in name) for name in graph.table_names
    ):
        return None
    variables, factors = kinds.variables, kinds.factors
    if (variables.kind_of == NONE).any() or (factors.kind_of == NONE).any():
        return None
    # No factor may reach beyond one record of one individual.
    if not np.array_equal(variables.subjects[graph.arguments], factors.subjects[graph.edge_factor]):
        return None
    if variables.subjects.shape[1] not in (1, 2) or (variables.subjects == NONE).any():
        return None

    causes_of: dict[str, tuple[str, ...]] = {}
    states, shared = {}, set()
    for f in np.sort(np.unique(factors.kind_of, return_index=True)[1]).tolist():
        scope = variables.kind_of[graph.scope(f)]
        *causes, column = (variables.kinds[k].name for k in scope.tolist())
        alike = np.flatnonzero(factors.kind_of == factors.kind_of[f])
        if factors.kinds[factors.kind_of[f]].name != factor_kind(column) or not set(causes) <= set(causes_of):
            return None
        if (graph.arity[alike] != len(scope)).any():
            return None
        scopes = graph.arguments[graph.offsets[alike, None] + np.arange(len(scope))]
        if (variables.kind_of[scopes] != scope).any() or len(set(graph.range_of[scopes[:, -1]].tolist())) > 1:
            return None
        causes_of[column], states[column] = tuple(causes), graph.states(graph.scope(f)[-1])
        names = (graph.table_names[t] for t in np.unique(graph.table_of[alike]).tolist() if t != NONE)
        if any(name and name.endswith(FOR_EVERYBODY) for name in names):
            shared.add(column)
    if len(causes_of) != len(np.unique(variables.kind_of)) or shared == set(causes_of):
        return None

    outcomes = tuple(column for column in causes_of if column not in shared)
    return Visits(causes_of, states, outcomes)
