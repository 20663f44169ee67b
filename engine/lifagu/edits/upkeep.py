"""What every edit needs in order to leave a graph consistent."""

from collections.abc import Container, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints, ints
from ..builder import GraphBuilder
from ..errors import InputError
from ..graph import NONE, FactorGraph


def new_name(kind: str, name: str, taken: Container[str]) -> str:
    """Return a name without its outer spaces, or refuse if it is empty or taken."""
    if not (name := name.strip()):
        raise InputError(f"The {kind} needs a name.")
    if name in taken:
        raise InputError(f"There is already {'an' if kind == 'individual' else 'a'} {kind} named {name!r}.")
    return name


def variables_named(graph: FactorGraph, names: Iterable[str]) -> Ints:
    return ints([graph.find_variable(name) for name in names])


def factors_named(graph: FactorGraph, names: Iterable[str]) -> Ints:
    return ints([graph.find_factor(name) for name in names])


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
    return graph.changed(
        tables=tuple(graph.tables[t] for t in tables),
        table_names=tuple(graph.table_names[t] for t in tables),
        table_of=renumber[graph.table_of],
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
    held = np.where(graph.table_of == NONE, graph.withheld_of, graph.table_of)
    return np.bincount(held + 1, minlength=count + 1)[1:] > 0
