"""Which answers an open cohort can change.

Eve's cohort picks her table P(Sick.eve | Epid). While nothing of her is observed, that table sums to 1 in
every cohort, so it moves Sick.eve and what follows from it, and never Epid. Such a factor is *barren*.
"""

from collections.abc import Collection
from typing import NamedTuple

from ..base.arrays import Bools, Ints, ints
from ..inference.barren import Constant, Constants, peel
from ..model.graph import FactorGraph

_MOST_FACTORS = 50_000


class OpenReach(NamedTuple):
    felt: Ints
    """The factors that are not barren. Each can change every answer that is connected to it."""
    downstream: dict[int, set[int]]
    """For some variables, the cohort variables that reach them through barren factors."""


def open_reach(graph: FactorGraph, factors: Ints, free: Bools, weighed: Collection[int]) -> OpenReach:
    """`factors` end in a cohort variable. Evidence bears on the `weighed` variables without fixing them."""
    constants, degree = Constants(forgiving=False), graph.degree

    def constant(f: int, axis: int) -> Constant | None:
        table, v = graph.table(f), int(graph.scope(f)[axis])
        return None if table is None or not free[v] or v in weighed else constants.of(table, axis)

    # A factor can go only after the others on its child, so those are looked at too.
    region, children = factors.tolist(), set[int]()
    within = set(region)
    for f in region:
        for axis, v in enumerate(graph.scope(f).tolist()):
            if v not in children and len(region) + degree[v] <= _MOST_FACTORS and constant(f, axis):
                children.add(v)
                others = [g for g in graph.factors_of(v).tolist() if g not in within]
                region += others
                within.update(others)
    scopes = [graph.scope(f).tolist() for f in region]
    parents = {v for scope in scopes for v in scope} - children
    peeled = peel(scopes, parents, lambda holder, axis: constant(region[holder], axis))
    downstream = {scope[-1]: {scope[-1]} for scope in scopes[: len(factors)]}
    for v, own in reversed(peeled.items()):
        downstream[v] = set().union(*(downstream.get(other, ()) for other in scopes[own.holder]))
    barren = {region[own.holder] for own in peeled.values()}
    return OpenReach(ints([f for f in factors.tolist() if f not in barren]), downstream)
