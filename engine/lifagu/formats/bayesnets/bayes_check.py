"""Whether a graph is the Bayesian network that its file says it is. Each factor's last variable is its child.

A fault is named and not mended: the graph is still a factor graph, and is answered as written.
"""

import math
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...base.arrays import Bools, Floats, Ints
from ...base.names import listing
from ...model.graph import FactorGraph

_ALWAYS_ROUNDING = 1e-4
"""Entries of five or more digits miss 1 by less than this."""
_NEVER_ROUNDING = 5e-3
_CELLS_AT_ONCE = 2**20


class Doubt(NamedTuple):
    sentence: str
    factor: int | None = None
    """Where to look."""


def doubts(graph: FactorGraph) -> list[Doubt]:
    """Return what is amiss: rows that do not sum to 1, variables without exactly one table, a cycle."""
    return [*_about_rows(graph), *_about_tables(graph), *_about_cycles(graph)]


def sums_to_one(rows: Floats) -> Bools:
    """Say for each row whether it sums to 1, as nearly as the rounding of its entries can explain.

    >>> sums_to_one(np.array([[0.333, 0.333, 0.333], [0.001, 0.9999, 0], [0.3, 0.3, 0.3]])).tolist()
    [True, False, False]
    """
    miss = misses(rows)
    fine = miss <= _ALWAYS_ROUNDING
    near = np.flatnonzero(~fine & (miss <= _NEVER_ROUNDING))
    for unit in (1e-3, 1e-4) if len(near) else ():
        in_units = rows[near] / unit
        rounded_to_unit = (np.abs(in_units - in_units.round()) < 1e-6).all(axis=1)
        # Rounding moves each entry by less than half a unit.
        explicable = miss[near] < (np.count_nonzero(in_units, axis=1) / 2 - 0.25) * unit
        fine[near[rounded_to_unit & explicable]] = True
    return fine


def misses(rows: Floats) -> Floats:
    """Return how far the sum of each row is from 1."""
    with np.errstate(over="ignore"):
        return np.abs(rows.sum(axis=1) - 1)


def unnormalised(graph: FactorGraph) -> Ints:
    """Return the factors that have a row that does not sum to 1."""
    faulty = np.zeros(len(graph.factor_names), dtype=bool)
    for stack in stacks(graph):
        fine = sums_to_one(stack.tables.reshape(-1, stack.tables.shape[-1]))
        faulty_rows = np.count_nonzero(~fine.reshape(len(stack.tables), -1), axis=1)
        faulty[stack.factors] = faulty_rows[stack.table_of] > 0
    return np.flatnonzero(faulty)


class Stack(NamedTuple):
    """Distinct tables of one shape in one array, so that many small ones take a single NumPy call."""

    tables: Floats
    """Indexed by table, and then by each variable's state."""
    factors: Ints
    table_of: Ints
    """For each of `factors`, its place in `tables`."""


def stacks(graph: FactorGraph) -> Iterator[Stack]:
    """Yield the tables of all factors, in stacks of bounded size."""
    for factors, edges in graph.by_arity():
        shapes = graph.sizes[graph.arguments[edges]]
        order = np.lexsort([graph.table_of[factors], *shapes.T])
        factors, shapes = factors[order], shapes[order]
        shape_starts = np.flatnonzero(np.diff(shapes, axis=0, prepend=0).any(axis=1)).tolist()
        for start, end in pairwise([*shape_starts, len(factors)]):
            shape = shapes[start].tolist()
            step = max(_CELLS_AT_ONCE // math.prod(shape), 1)
            for at in range(start, end, step):
                batch = factors[at : min(at + step, end)]
                distinct, table_of = np.unique(graph.table_of[batch], return_inverse=True)
                tables = np.concatenate([graph.tables[t] for t in distinct.tolist()])
                yield Stack(tables.reshape(-1, *shape), batch, table_of)


def _children(graph: FactorGraph) -> Ints:
    return graph.arguments[graph.offsets[1:] - 1]


def _about_rows(graph: FactorGraph) -> Iterator[Doubt]:
    if not len(faulty := unnormalised(graph)):
        return
    f, others = int(faulty[0]), _children(graph)[faulty[1:]]
    *parents, child = graph.scope(f).tolist()
    rows = graph.tables[graph.table_of[f]].reshape(-1, graph.sizes[child])
    row = int(np.argmin(sums_to_one(rows)))
    states = np.unravel_index(row, graph.shape(f)[:-1]) if parents else ()
    given = ", ".join(f"{graph.variable_names[v]}={graph.states(v)[i]}" for v, i in zip(parents, states))
    sentence = (
        f"The probabilities of {graph.variable_names[child]!r}{f' given {given}' if given else ''} "
        f"sum to {sum(rows[row].tolist()):.6g}, not 1."
    )
    if len(others):
        names = listing((repr(graph.variable_names[v]) for v in others), total=len(others))
        sentence += f" Some of {names} do not sum to 1 either."
    if parents and _sums_if_transposed(rows):
        sentence += " Its table would sum to 1 in the opposite order, so it may be transposed."
    yield Doubt(f"{sentence} The numbers are used as written.", f)


def _sums_if_transposed(rows: Floats) -> bool:
    """Try both mistakes: a child that was written slowest and read fastest, and the reverse."""
    width = rows.shape[1]
    return any(sums_to_one(other).all() for other in (rows.reshape(width, -1).T, rows.T.reshape(-1, width)))


def _about_tables(graph: FactorGraph) -> Iterator[Doubt]:
    tables_of_variable = np.bincount(_children(graph), minlength=len(graph.variable_names))
    for odd, what in ((tables_of_variable == 0, "No"), (tables_of_variable > 1, "More than one")):
        if len(variables := np.flatnonzero(odd)):
            names = listing((repr(graph.variable_names[v]) for v in variables), total=len(variables))
            yield Doubt(
                f"{what} table gives the probabilities of {names}, so this is not a Bayesian network. "
                "The tables are multiplied as written."
            )


def _about_cycles(graph: FactorGraph) -> Iterator[Doubt]:
    children = _children(graph)
    child_of_edge = np.repeat(children, graph.arity)
    table_of_variable = np.full(len(graph.variable_names), -1)
    table_of_variable[children] = np.arange(len(children))
    is_arrow = graph.arguments != child_of_edge
    tails, heads = graph.arguments[is_arrow], child_of_edge[is_arrow]
    # In most files all arrows point one way among the variables or the tables, which rules a cycle out.
    for lengths in (heads - tails, table_of_variable[heads] - table_of_variable[tails]):
        if (lengths > 0).all() or (lengths < 0).all():
            return
    sorter: TopologicalSorter[int] = TopologicalSorter()
    arguments = graph.arguments.tolist()
    for start, end in pairwise(graph.offsets.tolist()):
        sorter.add(arguments[end - 1], *arguments[start : end - 1])
    try:
        sorter.prepare()
    except CycleError as error:
        cycle = error.args[1]
        names = [graph.variable_names[v] for v in cycle]
        shown = names if len(names) <= 9 else [*names[:7], "…", names[-1]]
        yield Doubt(
            f"The arrows form a directed cycle, {' → '.join(shown)}, so this is not a Bayesian network. "
            "The tables are multiplied as written.",
            int(table_of_variable[cycle[0]]),
        )
