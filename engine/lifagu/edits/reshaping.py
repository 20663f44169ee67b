"""Edits that change the shape of tables. Each says what becomes of the entries."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..base import limits
from ..base.arrays import Floats, ints, number_rows, offsets_of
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


def change_states(graph: FactorGraph, variable: str, states: Sequence[str]) -> Reshaping:
    """Give a variable other states. Entries follow their state, or its place if it was only renamed."""
    graph = with_members(graph, [variable])
    v, old = graph.find_variable(variable), graph.variable(variable)
    graph_with_range, r = with_range(apart(graph, [variable]), variable, states)
    new = graph_with_range.ranges[r]
    if new == old.states:
        return Reshaping(graph, (), False)
    graph = without_rules_of(graph_with_range, graph_with_range.factors_of(v))
    sources = _sources(old.states, new)
    notes = [
        f"{old.states[s]} is renamed {n}." for n, s in zip(new, sources) if s != NONE and old.states[s] != n
    ]
    edited, entries_per_state = _restate_tables(graph, v, sources)
    gone = [state for s, state in enumerate(old.states) if s not in sources]
    added = [state for state, s in zip(new, sources) if s == NONE]
    if gone and entries_per_state:
        dropped = counted(entries_per_state * len(gone), "entry", "entries")
        notes.append(f"This drops {dropped} for {listing(gone)} from the tables of {variable}'s factors.")
    if added and entries_per_state:
        notes.append(f"The new entries for {listing(added)} are set to 1.")
    if old.evidence in gone:
        notes.append(f"The evidence {variable} = {old.evidence} is dropped.")
    state = NONE if old.evidence in (None, *gone) else sources.index(graph.evidence[v])
    edited = edited.changed(
        range_of=replaced(graph.range_of, v, r), evidence=replaced(graph.evidence, v, state)
    )
    edited = keeping_who_is_who(graph, edited, v)
    given = graph.annotations.settings.get("given", {}).get(variable)
    successors = {old.states[s]: n for n, s in zip(new, sources) if s != NONE}
    edited = with_given(edited, variable, {variable: successors[given]} if given in successors else {})
    return Reshaping(edited, tuple(notes), bool(gone and entries_per_state) or old.evidence in gone)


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


def _restate_tables(graph: FactorGraph, v: int, sources: list[int]) -> tuple[FactorGraph, int]:
    """Rearrange the tables along variable v, once for each distinct case. Count the entries per state."""
    size, edges = int(graph.sizes[v]), graph.edges_of[v]
    if sources == list(range(size)):
        return graph, 0
    logs = np.append(0, np.log(graph.sizes[graph.arguments]).cumsum())
    factors = graph.edge_factor[edges]
    before, after = (
        logs[edges] - logs[graph.offsets[factors]],
        logs[graph.offsets[factors + 1]] - logs[edges + 1],
    )
    rows, columns = ints(np.exp(before).round()), ints(np.exp(after).round())
    largest = int((rows * columns).max(initial=0)) * len(sources)
    limits.check(f"cells in a table over {graph.variable_names[v]!r}", largest, limits.TABLE_CELLS)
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
