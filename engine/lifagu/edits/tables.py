"""Changing, sharing, hiding and restoring the tables of factors."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Ints, ints
from ..base.errors import InputError
from ..model.graph import NONE, FactorGraph
from ..model.kinds.samples import with_members
from .upkeep import apart, checked_factor, factors_named, replaced, settled, with_table, without_rules_of


def mark_unknown(graph: FactorGraph, factors: Iterable[str]) -> FactorGraph:
    """Hide the tables of some factors. `restore` brings them back."""
    factors = list(factors)
    graph = apart(graph, factors=factors)
    chosen = factors_named(graph, factors)
    chosen = chosen[graph.table_of[chosen] != NONE]
    if not len(chosen):
        return graph
    return graph.changed(
        table_of=replaced(graph.table_of, chosen, NONE),
        withheld_of=replaced(graph.withheld_of, chosen, graph.table_of[chosen]),
    )


def restore(graph: FactorGraph, factors: Iterable[str]) -> FactorGraph:
    """Give back the tables that factors had when they were marked unknown, where they had one."""
    factors = list(factors)
    graph = apart(graph, factors=factors)
    named = factors_named(graph, factors)
    unknown = named[graph.table_of[named] == NONE]
    chosen = unknown[graph.withheld_of[unknown] != NONE]
    if len(chosen):
        return settled(graph, table_of=replaced(graph.table_of, chosen, graph.withheld_of[chosen]))
    if len(unknown):
        raise InputError(
            f"Factor {graph.factor_names[unknown[0]]!r} never had a table to restore. Enter one."
        )
    return graph


def sharers(graph: FactorGraph, factor: str) -> Ints:
    """Return the factors that use the same table as a known factor, itself included."""
    t = graph.table_of[graph.find_factor(factor)]
    return np.flatnonzero((graph.table_of == t) & (t != NONE))


def same_shape(graph: FactorGraph, factor: str) -> Ints:
    """Return the other known factors whose table would fit a factor."""
    f = graph.find_factor(factor)
    others = np.flatnonzero((graph.arity == graph.arity[f]) & (graph.table_of != NONE))
    shapes = graph.sizes[graph.arguments[graph.offsets[others, None] + np.arange(graph.arity[f])]]
    return others[(shapes == graph.shape(f)).all(axis=1) & (others != f)]


def set_table(graph: FactorGraph, factor: str, table: ArrayLike, *, everywhere: bool = False) -> FactorGraph:
    """Give a factor a table. With `everywhere`, all that share its present table get the new one too."""
    graph = with_members(graph, [factor])
    f = graph.find_factor(factor)
    entries, t = checked_factor(graph, factor, graph.factor(factor).variables, table), int(graph.table_of[f])
    if t != NONE and entries is not None and np.array_equal(entries, graph.tables[t]):
        return graph
    if everywhere and t != NONE:
        graph = without_rules_of(graph, np.flatnonzero((graph.table_of == t) | (graph.withheld_of == t)))
    else:
        graph = without_rules_of(apart(graph, factors=[factor]), ints([f]))
    alone = np.count_nonzero((graph.table_of == t) | (graph.withheld_of == t)) == 1
    if t != NONE and (everywhere or (alone and graph.table_names[t] is not None)):
        return graph.changed(tables=(*graph.tables[:t], entries, *graph.tables[t + 1 :]))
    graph, new = with_table(graph, entries)
    return settled(graph, table_of=replaced(graph.table_of, f, new))


def set_tables(graph: FactorGraph, factors: Sequence[str], table: ArrayLike) -> FactorGraph:
    """Give several factors of one shape one table. Others that share their present tables keep those."""
    graph = apart(graph, factors=factors)
    chosen = factors_named(graph, factors)
    if not len(chosen):
        return graph
    for name, f in zip(factors, chosen.tolist()):
        if graph.shape(f) != graph.shape(chosen[0]):
            raise InputError(f"Factors {factors[0]!r} and {name!r} need tables of different shapes.")
    entries = checked_factor(graph, factors[0], graph.factor(factors[0]).variables, table)
    graph, new = with_table(without_rules_of(graph, chosen), entries)
    return settled(graph, table_of=replaced(graph.table_of, chosen, new))


def share_table(graph: FactorGraph, factor: str, source: str) -> FactorGraph:
    """Let a factor use the table of another, argument for argument."""
    graph = with_members(graph, [factor, source])
    f, g = graph.find_factor(factor), graph.find_factor(source)
    if graph.table_of[g] == NONE:
        raise InputError(f"Factor {source!r} is unknown, so it has no table to share.")
    if graph.shape(f) != graph.shape(g):
        needed, given = (" × ".join(map(str, graph.shape(h))) for h in (f, g))
        raise InputError(
            f"The table of {source!r} is {given}, but the variables of {factor!r} need {needed}."
        )
    graph = without_rules_of(apart(graph, factors=[factor]), ints([f]))
    return settled(graph, table_of=replaced(graph.table_of, f, graph.table_of[g]))


def choose_donor(graph: FactorGraph, factor: str, donor: str | None) -> FactorGraph:
    """Overrule the transfer to an unknown factor. None leaves it to the strategy again."""
    if graph.table_of[graph.find_factor(factor)] != NONE:
        raise InputError(f"Factor {factor!r} has a table, so it needs no donor.")
    choices = {name: chosen for name, chosen in graph.choices.items() if name != factor}
    if donor is not None:
        choices[factor] = graph.factor_names[graph.find_factor(donor)]
    return graph if choices == graph.choices else apart(graph, factors=[factor]).changed(choices=choices)
