"""What every edit needs in order to leave a graph consistent."""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Floats, Ints, ints
from ..base.errors import InputError
from ..model.builder import GraphBuilder
from ..model.graph import NONE, FactorGraph
from ..model.kinds import NodeKinds
from ..model.kinds.samples import set_apart, with_members


def new_name(kind: str, name: str, taken: Container[str]) -> str:
    """Return a name without its outer spaces, or refuse if it is empty or taken."""
    if not isinstance(name, str):
        raise InputError(f"The {kind} must be named by text, not by {name!r}.")
    if not (name := name.strip()):
        raise InputError(f"The {kind} needs a name.")
    if name in taken:
        raise InputError(f"There is already {'an' if kind == 'individual' else 'a'} {kind} named {name!r}.")
    return name


def variables_named(graph: FactorGraph, names: Iterable[str]) -> Ints:
    return ints([graph.find_variable(name) for name in names])


def factors_named(graph: FactorGraph, names: Iterable[str]) -> Ints:
    return ints([graph.find_factor(name) for name in names])


def apart(graph: FactorGraph, variables: Iterable[str] = (), factors: Iterable[str] = ()) -> FactorGraph:
    """Prepare to edit these nodes alone. In a sample they then stand for nobody else."""
    if not graph.samples:
        return graph
    variables, factors = list(variables), list(factors)
    graph = with_members(graph, [*variables, *(name for name in factors if name not in graph.factor_index)])
    return set_apart(graph, variables_named(graph, variables), factors_named(graph, factors))


def everybody(graph: FactorGraph) -> set[str]:
    """Return the names of the subjects, and of the individuals in the background knowledge."""
    return {*graph.kinds.subject_names, *graph.individual_names}


def with_present_cohorts(graph: FactorGraph) -> FactorGraph:
    """Take those who are gone out of their cohorts, and drop the cohorts that this empties."""
    if not graph.cohorts:
        return graph
    present = everybody(graph)
    cohorts = {name: tuple(m for m in members if m in present) for name, members in graph.cohorts.items()}
    return graph.changed(cohorts={name: members for name, members in cohorts.items() if members})


def without_rules_of(graph: FactorGraph, factors: Ints) -> FactorGraph:
    """Drop the rules behind factors whose tables or variables are about to be others."""
    if (kinds := graph.declared) is None:
        return graph
    nodes, edited = kinds.factors, set(kinds.factors.kind_of[factors].tolist())
    unruled = tuple(replace(kind, rule="") if k in edited else kind for k, kind in enumerate(nodes.kinds))
    return graph.changed(declared=replace(kinds, factors=NodeKinds(unruled, nodes.kind_of, nodes.subjects)))


def with_given(graph: FactorGraph, old: str, entries: Mapping[str, str]) -> FactorGraph:
    """Put `entries` in the place of what the evidence for queries says of the variable `old`."""
    given = graph.annotations.settings.get("given", {})
    if old not in given:
        return graph
    others = {name: state for name, state in given.items() if name != old}
    return graph.changed(settings={**graph.annotations.settings, "given": {**others, **entries}})


def replaced(array: Ints, places: ArrayLike, values: ArrayLike) -> Ints:
    copy = array.copy()
    copy[np.asarray(places)] = values
    return copy


def with_range(graph: FactorGraph, variable: str, states: Sequence[str]) -> tuple[FactorGraph, int]:
    """Check a variable's states, and return a graph that holds them as a range, with its number."""
    builder = GraphBuilder()
    builder.add_variable(variable, states)
    [checked] = builder.finish().ranges
    if checked not in graph.ranges:
        graph = graph.changed(ranges=(*graph.ranges, checked))
    return graph, graph.ranges.index(checked)


def checked_factor(
    graph: FactorGraph, name: str, variables: Sequence[str], table: ArrayLike | None
) -> Floats | None:
    """Check a factor as a file's would be, and return its flat table."""
    builder = GraphBuilder()
    for variable in dict.fromkeys(variables):
        builder.add_variable(variable, graph.variable(variable).states)
    builder.add_factor(name, variables, table)
    return None if table is None else builder.finish().tables[0]


def with_table(graph: FactorGraph, table: Floats | None) -> tuple[FactorGraph, int]:
    """Return a graph that holds a flat table, with its number. An equal table is not held twice."""
    if table is None:
        return graph, NONE
    entries = table.tobytes()
    for t, held in enumerate(graph.tables):
        if held.size == table.size and held[0] == table[0] and held.tobytes() == entries:
            return graph, t
    return graph.changed(tables=(*graph.tables, table), table_names=(*graph.table_names, None)), len(
        graph.tables
    )


def settled(before: FactorGraph, **changes: Any) -> FactorGraph:
    """Apply changes, then drop the tables and individuals that they left unused, and stale choices."""
    graph = before.changed(**changes)
    used, was_used = (_used_tables(g, len(graph.tables)) for g in (graph, before))
    named = np.array([name is not None for name in graph.table_names], dtype=bool)
    tables, renumber = renumbering(used | (named & ~was_used))
    individuals, reassign = renumbering(
        np.bincount(graph.individual_of + 1, minlength=len(graph.individual_names) + 1)[1:] > 0
    )
    if len(tables) < len(graph.tables):
        graph = graph.changed(
            tables=tuple(graph.tables[t] for t in tables),
            table_names=tuple(graph.table_names[t] for t in tables),
            table_of=renumber[graph.table_of],
        )
    return graph.changed(
        withheld_of=np.where(graph.table_of == NONE, renumber[graph.withheld_of], NONE),
        individual_names=tuple(graph.individual_names[i] for i in individuals),
        individual_of=reassign[graph.individual_of],
        choices={
            name: donor
            for name, donor in graph.choices.items()
            if {name, donor} <= graph.factor_index.keys() and graph.table_of[graph.factor_index[name]] == NONE
        },
    )


def renumbering(kept: np.ndarray) -> tuple[list[int], Ints]:
    """Return the kept numbers, and an array from old numbers to new that takes NONE to NONE."""
    return np.flatnonzero(kept).tolist(), np.append(np.where(kept, np.cumsum(kept) - 1, NONE), NONE)


def _used_tables(graph: FactorGraph, count: int) -> np.ndarray:
    return np.bincount(graph.held_table_of + 1, minlength=count + 1)[1:] > 0
