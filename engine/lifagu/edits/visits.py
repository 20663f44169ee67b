"""Edits of a learned model: a newcomer's records so far."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..base import limits
from ..base.arrays import NONE, ints, offsets_of
from ..base.errors import InputError
from ..base.names import find_state
from ..model.graph import FactorGraph
from ..model.kinds import Label, Visits, declare, is_past, node_name
from ..model.kinds.labels import labels_of
from ..model.kinds.visits import NEXT, factor_kind, record_type
from .upkeep import new_name


class _Node(NamedTuple):
    """A variable or a factor to add. It is like that of the same individual's next record."""

    column: str
    person: str
    record: str
    state: str | None = None


def add_records(graph: FactorGraph, person: str, records: Sequence[Mapping[str, str]]) -> FactorGraph:
    """Give a newcomer who has none her records so far, each as states by column.

    A record without an outcome says nothing of her cohort and is passed over. A missing cause is summed out.
    """
    if (visits := graph.visits) is None:
        raise InputError("Only a model that was learned from records takes a newcomer's earlier records.")
    variables, factors = [], []
    telling = (seen for seen in records if not seen.keys().isdisjoint(visits.outcomes))
    for number, seen in enumerate(telling, 1):
        for column in visits.with_causes(set(seen).intersection(visits.outcomes)):
            variables.append(node := _Node(column, person, f"record{number}", seen.get(column)))
            if column in visits.outcomes or node.state is None:
                factors.append(node)
    return _with_nodes(graph, visits, variables, factors)


def with_cause_tables(graph: FactorGraph) -> FactorGraph:
    """Give each unobserved cause of a past record the table that it has in the next one.

    An observed cause needs none, so `learn` leaves it out. Without it, all states would count as equally
    likely.
    """
    if (visits := graph.visits) is None:
        return graph
    kinds, lacking = graph.kinds, is_past(graph.kinds) & (graph.evidence == NONE)
    lacking[graph.arguments[graph.offsets[1:] - 1]] = False  # a table's own variable is its last
    labels = filter(None, (kinds.label(kinds.variables, v) for v in np.flatnonzero(lacking).tolist()))
    causes = [_Node(own.kind, *own.subjects) for own in labels if own.kind not in visits.outcomes]
    return _with_nodes(graph, visits, [], causes)


def _with_nodes(
    graph: FactorGraph, visits: Visits, variables: list[_Node], factors: list[_Node]
) -> FactorGraph:
    if not factors:
        return graph
    limits.check("variables in the model", len(graph.variable_names) + len(variables), limits.GROUNDED)
    kinds = graph.kinds
    who = kinds.types[kinds.main_type].name
    types = who, record_type(who)
    labels = [
        [own and Label(own.kind, (*own.subjects, NEXT)[:2], types) for own in labels_of(kinds, nodes)]
        for nodes in (kinds.variables, kinds.factors)
    ]
    variable_of, factor_of = ({own: i for i, own in enumerate(some)} for some in labels)

    def label(kind: str, node: _Node, record: str | None = None) -> Label:
        return Label(kind, (node.person, record or node.record), types)

    variable_of |= {
        label(node.column, node): v for v, node in enumerate(variables, len(graph.variable_names))
    }
    try:
        like_variables = ints([variable_of[label(node.column, node, NEXT)] for node in variables])
        like_factors = ints([factor_of[label(factor_kind(node.column), node, NEXT)] for node in factors])
    except KeyError as error:
        raise InputError(
            f"{error.args[0].subjects[0]} has no {error.args[0].kind} for the next record."
        ) from None
    scopes = [
        [variable_of[label(own, node)] for own in (*visits.causes_of[node.column], node.column)]
        for node in factors
    ]
    states = [
        NONE if node.state is None else find_state(node.column, visits.states[node.column], node.state)
        for node in variables
    ]
    variable_names = (node_name(node.column, node.person, node.record) for node in variables)
    factor_names = (node_name(factor_kind(node.column), node.person, node.record) for node in factors)
    return graph.changed(
        variable_names=(
            *graph.variable_names,
            *(new_name("variable", n, graph.variable_index) for n in variable_names),
        ),
        range_of=np.append(graph.range_of, graph.range_of[like_variables]),
        evidence=np.append(graph.evidence, ints(states)),
        factor_names=(
            *graph.factor_names,
            *(new_name("factor", n, graph.factor_index) for n in factor_names),
        ),
        offsets=offsets_of(np.append(graph.arity, graph.arity[like_factors])),
        arguments=np.concatenate([graph.arguments, *scopes]),
        table_of=np.append(graph.table_of, graph.table_of[like_factors]),
        withheld_of=np.append(graph.withheld_of, graph.withheld_of[like_factors]),
        individual_of=np.append(graph.individual_of, graph.individual_of[like_factors]),
        declared=declare(
            [*labels[0], *(label(node.column, node) for node in variables)],
            [*labels[1], *(label(factor_kind(node.column), node) for node in factors)],
        ),
        notes=graph.notes,
    )
