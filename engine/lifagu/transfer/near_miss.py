"""For an unknown factor without candidates: the known factor that comes closest, and what differs."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, number
from ..graph import NONE, FactorGraph
from ..names import counted, listing
from ..neighbourhoods import Neighbourhoods

_MOST_MATCHED = 50


@dataclass(frozen=True)
class NearMiss:
    """A known factor that would be a candidate but for `differences`."""

    factor: str
    differences: tuple[str, ...]
    remedies: tuple[str, ...]


def nearest_miss(graph: FactorGraph, neighbourhoods: Neighbourhoods, f: int) -> NearMiss | None:
    """Return None if no known factor has as many variables as factor f."""
    from scipy.optimize import linear_sum_assignment  # slow to import and seldom needed

    scope = graph.scope(f)
    known = np.flatnonzero((graph.table_of != NONE) & (graph.arity == len(scope)))
    if not len(known):
        return None
    known = known[number(neighbourhoods.signature_of[known])[1]]
    scopes = graph.arguments[graph.offsets[known, None] + np.arange(len(scope))]
    costs = _distance(graph, neighbourhoods, scope[None, :, None], scopes[:, None, :])
    promising = np.argsort(costs.min(axis=2).sum(axis=1), kind="stable")[:_MOST_MATCHED]
    matchings = {i: linear_sum_assignment(costs[i]) for i in promising.tolist()}
    best = min(matchings, key=lambda i: costs[i][matchings[i]].sum())
    found = [
        difference
        for own, other in zip(scope, scopes[best, matchings[best][1]])
        for difference in _differences(graph, neighbourhoods, own, other)
    ]
    return NearMiss(
        graph.factor_names[known[best]],
        tuple(what for what, _ in found),
        tuple(dict.fromkeys(remedy for _, remedy in found)),
    )


def _distance(graph: FactorGraph, neighbourhoods: Neighbourhoods, own: Ints, other: Ints) -> Floats:
    ranges, gap = neighbourhoods.ranges, np.abs(graph.degree[own] - graph.degree[other])
    return (
        3.0 * (ranges.of[own] != ranges.of[other])
        + (ranges.evidence[own] != ranges.evidence[other])
        + (gap > 0)
        + gap / (graph.degree[own] + graph.degree[other])
    )


def _differences(
    graph: FactorGraph, neighbourhoods: Neighbourhoods, own: int, other: int
) -> list[tuple[str, str]]:
    """Each difference between the roles of two variables, with its remedy."""
    a, b = (graph.variable(graph.variable_names[v]) for v in (own, other))
    found = []
    if neighbourhoods.ranges.of[own] != neighbourhoods.ranges.of[other]:
        what = f"{a.name} has the states {listing(a.states)} where {b.name} has {listing(b.states)}"
        found.append((what, f"give {a.name} the same states as {b.name}"))
    if a.evidence != b.evidence:
        observed = [v for v in (a, b) if v.evidence is not None]
        what = " and ".join(f"{v.name} is observed as {v.evidence}" for v in observed)
        names = listing(v.name for v in observed)
        found.append((what, f"give the evidence on {names} with the query instead of in the model"))
    if graph.degree[own] != graph.degree[other]:
        factors = counted(int(graph.degree[own]), "factor")
        what = f"{a.name} is in {factors} where {b.name} is in {graph.degree[other]:,}"
        found.append((what, f"connect {a.name} to as many factors as {b.name}"))
    return found
