"""For an unknown factor without candidates: the known factor that comes closest, and what differs."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats, Ints, ints, number
from ..base.names import counted, listing
from ..lifting.neighbourhoods import Neighbourhoods
from ..model.graph import NONE, FactorGraph

_MOST_MATCHED = 50


@dataclass(frozen=True)
class NearMiss:
    """A known factor that would be a candidate but for `differences`."""

    factor: str
    differences: tuple[str, ...]
    remedies: tuple[str, ...]


def nearest_miss(graph: FactorGraph, neighbourhoods: Neighbourhoods, f: int) -> NearMiss | None:
    """Return None if no known factor has as many variables as factor f."""
    scope = graph.scope(f)
    known = np.flatnonzero((graph.table_of != NONE) & (graph.arity == len(scope)))
    if not len(known):
        return None
    known = known[number(neighbourhoods.signature_of[known])[1]]
    scopes = graph.arguments[graph.offsets[known, None] + np.arange(len(scope))]
    best, axes = cheapest_pairing(_distance(graph, neighbourhoods, scope[None, :, None], scopes[:, None, :]))
    return compared(graph, neighbourhoods, f, known[best], axes)


def cheapest_pairing(costs: Floats) -> tuple[int, Ints]:
    """Return the factor whose arguments pair up with ours at least cost, and its argument for each of ours.

    `costs` is indexed by factor, our argument and its argument.
    """
    from scipy.optimize import linear_sum_assignment  # slow to import and seldom needed

    at_least = costs.min(axis=2).sum(axis=1)  # by factor: if each of ours could have its favourite
    best, least = (NONE, ints([])), np.inf
    for i in np.argsort(at_least, kind="stable")[:_MOST_MATCHED].tolist():
        if at_least[i] >= least:
            break
        ours, theirs = linear_sum_assignment(costs[i])
        if (total := costs[i][ours, theirs].sum()) < least:
            best, least = (i, theirs), total
    return best


def compared(graph: FactorGraph, neighbourhoods: Neighbourhoods, f: int, other: int, axes: Ints) -> NearMiss:
    """Say how factor f differs from `other`, whose argument `axes[i]` stands for its i-th."""
    pairs = zip(graph.scope(f), graph.scope(other)[axes])
    found = [difference for pair in pairs for difference in _differences(graph, neighbourhoods, *pair)]
    return NearMiss(
        graph.factor_names[other],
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
