"""Edits that change the shape of tables. Each says what becomes of the entries."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..base import limits
from ..base.arrays import Floats, Ints, ints, number_rows, offsets_of
from ..base.names import counted, listing
from ..model.builder import checked_table
from ..model.graph import NONE, FactorGraph
from ..model.kinds.samples import with_members
from .private import keeping_who_is_who
from .upkeep import (
    apart,
    checked_factor,
    replaced,
    settled,
    variables_named,
    with_given,
    with_range,
    with_table,
    without_rules_of,
)


@dataclass(frozen=True, eq=False)
class Reshaping:
    """An edited graph, with a sentence for each thing that was dropped, merged or made up."""

    graph: FactorGraph
    notes: tuple[str, ...]
    drops: bool
    """Whether something that the user entered is gone."""


def alike_in_states(graph: FactorGraph, variable: str) -> Ints:
    """Return the variables that have the kind and the states of this one, itself included."""
    v, kind_of = graph.find_variable(variable), graph.kinds.variables.kind_of
    # A sample's other members are not in the graph, and their states are set by the rules.
    if kind_of[v] == NONE or graph.samples:
        return ints([v])
    same_states = [r for r, states in enumerate(graph.ranges) if states == graph.states(v)]
    return np.flatnonzero((kind_of == kind_of[v]) & np.isin(graph.range_of, same_states))


def change_states(
    graph: FactorGraph, variable: str, states: Sequence[str], *, everywhere: bool = False
) -> Reshaping:
    """Give a variable other states. Entries follow their state, or its place if it was only renamed.

    With `everywhere`, all that are `alike_in_states` get them too.
    """
    graph = with_members(graph, [variable])
    v, old = graph.find_variable(variable), graph.variable(variable).states
    alike = alike_in_states(graph, variable)
    chosen = alike if everywhere else ints([v])
    graph_with_range, r = with_range(apart(graph, [variable]), variable, states)
    new = graph_with_range.ranges[r]
    if new == old:
        return Reshaping(graph, (), False)
    edges = np.flatnonzero(np.isin(graph_with_range.arguments, chosen))
    graph = without_rules_of(graph_with_range, graph_with_range.edge_factor[edges])
    sources = _sources(old, new)
    successors = {old[s]: n for n, s in zip(new, sources) if s != NONE}
    gone = [state for state in old if state not in successors]
    added = [state for state, s in zip(new, sources) if s == NONE]

    edited, entries_per_state = _restate_tables(graph, edges, len(old), sources)
    # By old state, the new one. The last entry is picked by NONE.
    follows = ints([*(sources.index(s) if s in sources else NONE for s in range(len(old))), NONE])
    edited = edited.changed(
        range_of=replaced(graph.range_of, chosen, r),
        evidence=replaced(graph.evidence, chosen, follows[graph.evidence[chosen]]),
    )
    edited = keeping_who_is_who(graph, edited, v)
    names = {graph.variable_names[w] for w in chosen.tolist()}
    for name, seen in graph.annotations.settings.get("given", {}).items():
        if name in names:
            edited = with_given(edited, name, {name: successors[seen]} if seen in successors else {})

    notes = [f"{before} is renamed {after}." for before, after in successors.items() if before != after]
    if gone and entries_per_state:
        dropped = counted(entries_per_state * len(gone), "entry", "entries")
        whose = f"{variable}'s" if len(chosen) == 1 else "their"
        notes.append(f"This drops {dropped} for {listing(gone)} from the tables of {whose} factors.")
    if added and entries_per_state:
        notes.append(f"The new entries for {listing(added)} are set to 1.")
    lost = [
        f"{name} = {seen}" for name, seen in graph.observations().items() if name in names and seen in gone
    ]
    if lost:
        notes.append(f"The evidence {listing(lost, 3)} is dropped.")
    if others := len(alike) - len(chosen):
        notes.append(
            f"{variable} then differs from {counted(others, 'other')} of its kind, "
            "so its factors can neither lend them a table nor borrow theirs."
        )
    return Reshaping(edited, tuple(notes), bool((gone and entries_per_state) or lost))


def change_scope(graph: FactorGraph, factor: str, variables: Sequence[str]) -> Reshaping:
    """Give a factor other variables. Its table follows them, and is summed over those that leave."""
    graph = with_members(graph, [factor, *variables])
    f, old = graph.find_factor(factor), graph.factor(factor).variables
    checked_factor(graph, factor, variables, None)
    if tuple(variables) == old:
        return Reshaping(graph, (), False)
    graph = without_rules_of(apart(graph, variables, [factor]), ints([f]))
    scope = variables_named(graph, variables)
    shape = tuple(graph.sizes[scope].tolist())
    sources = _sources(old, variables) if shape == graph.shape(f) else _matches(old, variables)
    changes = {
        "offsets": offsets_of(replaced(graph.arity, f, len(scope))),
        "arguments": np.concatenate(
            (graph.arguments[: graph.offsets[f]], scope, graph.arguments[graph.offsets[f + 1] :])
        ),
    }
    holder = "withheld_of" if graph.table_of[f] == NONE else "table_of"
    if (t := getattr(graph, holder)[f]) == NONE:
        return Reshaping(graph.changed(**changes), (), False)
    table = _rescoped(graph.tables[t].reshape(graph.shape(f)), sources, shape)
    graph, new = with_table(graph, checked_factor(graph, factor, variables, table))
    notes = [
        f"{n} takes the place of {old[s]}." for n, s in zip(variables, sources) if s != NONE and old[s] != n
    ]
    if gone := [name for s, name in enumerate(old) if s not in sources]:
        cells = math.prod(graph.shape(f))
        left = cells // math.prod(len(graph.variable(name).states) for name in gone)
        notes.append(
            f"This drops the {cells:,} entries, keeping {counted(left, 'sum')} over {listing(gone)}."
        )
    if added := [name for name, s in zip(variables, sources) if s == NONE]:
        notes.append(f"The entries are repeated for each state of {listing(added)}.")
    changes[holder] = replaced(getattr(graph, holder), f, new)
    return Reshaping(settled(graph, **changes), tuple(notes), bool(gone))


def _matches(old: Sequence[str], new: Sequence[str]) -> list[int]:
    places = {name: i for i, name in enumerate(old)}
    return [places.get(name, NONE) for name in new]


def _sources(old: Sequence[str], new: Sequence[str]) -> list[int]:
    """For each new name, the place of the old one that it continues, or NONE."""
    matches = _matches(old, new)
    in_place = len(old) == len(new) and all(s in (i, NONE) for i, s in enumerate(matches))
    return list(range(len(old))) if in_place else matches


def _rescoped(table: Floats, sources: list[int], shape: tuple[int, ...]) -> Floats:
    kept = [s for s in sources if s != NONE]
    with np.errstate(over="ignore"):
        summed = table.sum(axis=tuple(a for a in range(table.ndim) if a not in kept))
    ordered = np.transpose(summed, np.argsort(np.argsort(kept)))
    return np.broadcast_to(ordered.reshape([1 if s == NONE else n for s, n in zip(sources, shape)]), shape)


def _restate_tables(
    graph: FactorGraph, edges: Ints, size: int, sources: list[int]
) -> tuple[FactorGraph, int]:
    """Rearrange the tables along the variables at these edges. Count the entries for each old state."""
    if sources == list(range(size)):
        return graph, 0
    sizes, entries = graph.sizes[graph.arguments], 0
    # One place at a time, because a factor may hold several of the variables.
    places = edges - graph.offsets[graph.edge_factor[edges]]
    for place in np.unique(places).tolist():
        graph, count = _restate_axes(graph, edges[places == place], sizes, sources)
        sizes, entries = replaced(sizes, edges[places == place], len(sources)), entries + count
    return graph, entries


def _restate_axes(
    graph: FactorGraph, edges: Ints, sizes: Ints, sources: list[int]
) -> tuple[FactorGraph, int]:
    """Rearrange one axis of each of some factors, once for each distinct case. `sizes` is by edge."""
    size, name = int(sizes[edges[0]]), graph.variable_names[graph.arguments[edges[0]]]
    logs = np.append(0, np.log(sizes).cumsum())
    factors = graph.edge_factor[edges]
    before, after = (
        logs[edges] - logs[graph.offsets[factors]],
        logs[graph.offsets[factors + 1]] - logs[edges + 1],
    )
    rows, columns = ints(np.exp(before).round()), ints(np.exp(after).round())
    largest = int((rows * columns).max(initial=0)) * len(sources)
    limits.check(f"cells in a table over {name!r}", largest, limits.TABLE_CELLS)
    held = graph.held_table_of
    has_table = held[factors] != NONE
    factors, rows, columns = factors[has_table], rows[has_table], columns[has_table]
    case_of, firsts = number_rows(held[factors], rows)
    tables = []
    for f, count in zip(factors[firsts], rows[firsts]):
        table = graph.tables[held[f]].reshape(count, size, -1)[:, sources]
        table[:, ints(sources) == NONE] = 1
        tables.append(checked_table(table.ravel(), f"The new table of factor {graph.factor_names[f]!r}"))
    now_held = replaced(held, factors, len(graph.tables) + case_of)
    # A table passes its name on if no factor keeps the old version.
    names = {t: graph.table_names[t] for t in np.setdiff1d(held[factors], now_held).tolist()}
    edited = settled(
        graph,
        tables=(*graph.tables, *tables),
        table_names=(*graph.table_names, *(names.pop(t, None) for t in held[factors[firsts]].tolist())),
        table_of=np.where(graph.table_of == NONE, NONE, now_held),
        withheld_of=now_held,
    )
    return edited, int((rows * columns).sum())
