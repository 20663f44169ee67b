"""Adding, renaming, observing, placing and deleting variables and factors."""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import compress, count

import numpy as np
from numpy.typing import ArrayLike

from ..base import limits
from ..base.arrays import offsets_of
from ..base.names import find_state
from ..model.graph import BOOLEAN, NONE, FactorGraph, Position
from ..model.kinds import Kinds, NodeKinds, bears
from ..model.kinds.samples import with_members, without_representatives
from .private import keeping_who_is_who
from .upkeep import (
    apart,
    checked_factor,
    factors_named,
    new_name,
    renumbering,
    settled,
    variables_named,
    with_given,
    with_present_cohorts,
    with_range,
    with_table,
)
from .visits import with_cause_tables


def unused_name(stem: str, taken: Container[str]) -> str:
    """Return the first of stem1, stem2, … that is not taken."""
    return next(name for n in count(1) if (name := f"{stem}{n}") not in taken)


def _before_naming(graph: FactorGraph, name: str) -> FactorGraph:
    """A name such as Rash.p7 would be read as about p7, so she must be held, and stand for nobody else."""
    if not graph.samples:
        return graph
    graph = with_members(graph, [name])
    kinds = graph.kinds
    return without_representatives(
        graph, [s for s, own in enumerate(kinds.subject_names) if bears(name, own)]
    )


def add_variable(graph: FactorGraph, name: str, states: Sequence[str] = BOOLEAN) -> FactorGraph:
    graph = _before_naming(graph, name)
    name = new_name("variable", name, graph.variable_index)
    limits.check("variables", len(graph.variable_names) + 1, limits.VARIABLES)
    graph, r = with_range(graph, name, states)
    return graph.changed(
        variable_names=(*graph.variable_names, name),
        range_of=np.append(graph.range_of, r),
        evidence=np.append(graph.evidence, NONE),
    )


def add_factor(
    graph: FactorGraph, name: str, variables: Sequence[str], table: ArrayLike | None
) -> FactorGraph:
    """Add a factor. A table of None is unknown."""
    graph = _before_naming(apart(graph, variables), name)
    name = new_name("factor", name, graph.factor_index)
    limits.check("factors", len(graph.factor_names) + 1, limits.FACTORS)
    graph, t = with_table(graph, checked_factor(graph, name, variables, table))
    return graph.changed(
        factor_names=(*graph.factor_names, name),
        offsets=np.append(graph.offsets, len(graph.arguments) + len(variables)),
        arguments=np.append(graph.arguments, variables_named(graph, variables)),
        table_of=np.append(graph.table_of, t),
        withheld_of=np.append(graph.withheld_of, NONE),
        individual_of=np.append(graph.individual_of, NONE),
    )


def rename_variable(graph: FactorGraph, old: str, new: str) -> FactorGraph:
    v = graph.find_variable(old)
    if new.strip() == old:
        return graph
    graph = _before_naming(apart(graph, [old]), new)
    new = new_name("variable", new, graph.variable_index)
    graph = with_given(graph, old, {new: graph.annotations.settings.get("given", {}).get(old)})
    renamed = graph.changed(
        variable_names=(*graph.variable_names[:v], new, *graph.variable_names[v + 1 :]),
        variable_positions={
            new if n == old else n: place for n, place in graph.annotations.variable_positions.items()
        },
    )
    return with_present_cohorts(keeping_who_is_who(graph, renamed, v))


def rename_factor(graph: FactorGraph, old: str, new: str) -> FactorGraph:
    f = graph.find_factor(old)
    if new.strip() == old:
        return graph
    graph = _before_naming(apart(graph, factors=[old]), new)
    renamed = {old: new_name("factor", new, graph.factor_index)}
    return graph.changed(
        factor_names=(*graph.factor_names[:f], renamed[old], *graph.factor_names[f + 1 :]),
        factor_positions={
            renamed.get(n, n): place for n, place in graph.annotations.factor_positions.items()
        },
        choices={renamed.get(n, n): renamed.get(donor, donor) for n, donor in graph.choices.items()},
    )


def observe(graph: FactorGraph, states: Mapping[str, str | None]) -> FactorGraph:
    """Set the evidence of some variables. None retracts it."""
    graph = apart(graph, states)
    evidence = graph.evidence.copy()
    for name, state in states.items():
        v = graph.find_variable(name)
        evidence[v] = NONE if state is None else find_state(name, graph.states(v), state)
    if np.array_equal(evidence, graph.evidence):
        return graph
    return with_cause_tables(graph.changed(evidence=evidence))


def place(
    graph: FactorGraph, variables: Mapping[str, Position], factors: Mapping[str, Position]
) -> FactorGraph:
    """Replace all saved positions. Those of nodes that the graph does not have are left out."""
    return graph.changed(
        variable_positions={n: at for n, at in variables.items() if n in graph.variable_index},
        factor_positions={n: at for n, at in factors.items() if n in graph.factor_index},
    )


def delete(graph: FactorGraph, variables: Iterable[str] = (), factors: Iterable[str] = ()) -> FactorGraph:
    """Delete variables and factors. A factor cannot outlive one of its variables, so it goes too."""
    variables, factors = list(variables), list(factors)
    graph = apart(graph, variables, factors)
    for name in variables:
        graph = with_given(graph, name, {})
    keep_variable = np.ones(len(graph.variable_names), dtype=bool)
    keep_variable[variables_named(graph, variables)] = False
    keep_factor = np.ones(len(graph.factor_names), dtype=bool)
    keep_factor[factors_named(graph, factors)] = False
    keep_factor[graph.edge_factor[~keep_variable[graph.arguments]]] = False
    smaller = settled(
        graph,
        variable_names=tuple(compress(graph.variable_names, keep_variable.tolist())),
        range_of=graph.range_of[keep_variable],
        evidence=graph.evidence[keep_variable],
        factor_names=tuple(compress(graph.factor_names, keep_factor.tolist())),
        offsets=offsets_of(graph.arity[keep_factor]),
        arguments=renumbering(keep_variable)[1][graph.arguments[keep_factor[graph.edge_factor]]],
        table_of=graph.table_of[keep_factor],
        withheld_of=graph.withheld_of[keep_factor],
        individual_of=graph.individual_of[keep_factor],
    )
    if smaller.declared is not None:
        smaller = smaller.changed(declared=_without_the_departed(smaller.declared))
    return with_present_cohorts(
        place(smaller, graph.annotations.variable_positions, graph.annotations.factor_positions)
    )


def _without_the_departed(kinds: Kinds) -> Kinds:
    """Drop the subjects that no node is about. A numbered one stays, or she would count as not held."""
    kept = np.array([bool(own.runs) for own in kinds.types] + [False])[np.append(kinds.type_of, NONE)]
    for nodes in (kinds.variables, kinds.factors):
        kept[nodes.subjects] = True
    subjects, renumber = renumbering(kept[:-1])
    variables, factors = (
        NodeKinds(nodes.kinds, nodes.kind_of, renumber[nodes.subjects])
        for nodes in (kinds.variables, kinds.factors)
    )
    names = tuple(kinds.subject_names[s] for s in subjects)
    return replace(
        kinds, subject_names=names, type_of=kinds.type_of[subjects], variables=variables, factors=factors
    )
