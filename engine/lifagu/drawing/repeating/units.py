"""Finding the part of a graph that repeats: whose each node is, and which of her nodes it is.

    Epid, f0                    shared
    Sick.ann, Treat.ann.m1      ann's, in the slots Sick and Treat.m1, which bob has too
    Friends.ann.bob             a link between individuals
    Late.bus1                   of another type, which is repeated too if no individual is joined to it

Nodes are numbered as in a whole scene: the variables, then the factors.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...base.arrays import NONE, ints
from ...model.graph import FactorGraph
from ...pipeline import lift_graph

COLUMN_GAP, ROW_GAP = 26.0, 8.0
"""Between the nodes of one individual."""
APART = np.array([30.0, 18.0])
"""Between two individuals."""
_MOST_SLOTS = 40
Owners = list[tuple[int, ...]]
"""By node: the different individuals that it is about, in order."""


@dataclass(frozen=True)
class Units:
    individuals: list[dict[int, int]]
    """For each individual, her node in each of her slots."""
    shared: list[int]
    links: dict[int, tuple[Hashable, list[int]]]
    """By node: its role, and the individuals that it links."""
    neighbours: list[list[int]]
    """By node."""

    @property
    def slots(self) -> int:
        return 1 + max(slot for own in self.individuals for slot in own)


def find_units(graph: FactorGraph) -> Units | None:
    """Return the individuals by their kinds, or else by the structure. None if little repeats."""
    variables = len(graph.variable_names)
    neighbours = [(graph.factors_of(v) + variables).tolist() for v in range(variables)]
    neighbours += [graph.scope(f).tolist() for f in range(len(graph.factor_names))]
    for finder in (partial(_by_kinds, subject_type=graph.kinds.main_type), _by_structure):
        units = _units(neighbours, *finder(graph, neighbours))
        if units is not None and len(units.shared) <= sum(map(len, units.individuals)):
            return units
    return None


def with_other_types(graph: FactorGraph, units: Units) -> list[Units]:
    """Return `units`, and then those of each type that repeats among the nodes that they share.

    A type that the individuals are joined to, such as their courses, stays shared.
    """
    found, shared = [units], set(units.shared)
    for subject_type in sorted(set(range(len(graph.kinds.types))) - {graph.kinds.main_type}):
        other = _units(units.neighbours, *_by_kinds(graph, units.neighbours, subject_type))
        if other is None or other.links:
            continue
        nodes = {node for own in other.individuals for node in own.values()}
        if shared >= nodes.union(*(units.neighbours[node] for node in nodes)):
            found.append(other)
            shared -= nodes
    return [replace(each, shared=sorted(shared)) for each in found]


def reached_from(start: int, onward: Callable[[int], Iterable[int]]) -> list[int]:
    """Return the nodes that a depth-first walk meets. Of a node's `onward` nodes, it takes the last first."""
    found: dict[int, None] = {}
    waiting = [start]
    while waiting:
        if (node := waiting.pop()) not in found:
            found[node] = None
            waiting += onward(node)
    return list(found)


def _by_kinds(
    graph: FactorGraph, neighbours: list[list[int]], subject_type: int
) -> tuple[Owners, list[Hashable]]:
    """Return each node's owners of a type, and its role: its kind and its subjects of other types."""
    kinds = graph.kinds
    owners: Owners = []
    roles: list[Hashable] = []
    for nodes in (kinds.variables, kinds.factors):
        for node, kind in enumerate(nodes.kind_of.tolist()):
            about = nodes.about(node)
            own = tuple(dict.fromkeys(s for s in about if kinds.type_of[s] == subject_type))
            role: Hashable = kind, tuple(NONE if s in own else s for s in about)
            if nodes is kinds.factors:
                scope = neighbours[len(owners)]
                around = tuple(dict.fromkeys([*own, *(owner for v in scope for owner in owners[v])]))
                own = around if own or len(around) < 3 else ()  # one over a whole team is shared
                # Factors are told by their variables, so that one looks the same whatever it is called.
                role = frozenset(roles[v] for v in scope)
            owners.append(own)
            roles.append(role if kind != NONE or nodes is kinds.factors else node)
    return owners, roles


def _by_structure(graph: FactorGraph, neighbours: list[list[int]]) -> tuple[Owners, list[Hashable]]:
    """Roles are the colours when no table is known. Individuals hang together without the unique nodes."""
    unknown, unobserved = np.full(len(graph.factor_names), NONE), np.full(len(graph.variable_names), NONE)
    colouring = lift_graph(
        graph.changed(table_of=unknown, evidence=unobserved, declared=None)
    ).folded.colouring
    colours = np.append(2 * colouring.variables, 2 * colouring.factors + 1)
    repeats = np.bincount(colours)[colours] > 1
    owners: Owners = [()] * len(neighbours)
    for start in np.flatnonzero(repeats).tolist():
        if not owners[start]:
            for node in reached_from(start, lambda at: (n for n in neighbours[at] if repeats[n])):
                owners[node] = (start,)
    return owners, list(ints(colours).tolist())


def _units(neighbours: list[list[int]], owners: Owners, roles: list[Hashable]) -> Units | None:
    slots: dict[tuple[Hashable, int], int] = {}
    individuals: dict[int, dict[int, int]] = {}
    seen: Counter[tuple[int, Hashable]] = Counter()
    for node in _depth_first(neighbours, owners):
        [owner] = owners[node]
        slot = slots.setdefault((roles[node], seen[owner, roles[node]]), len(slots))
        seen[owner, roles[node]] += 1
        individuals.setdefault(owner, {})[slot] = node
    shared = [node for node, own in enumerate(owners) if not own]
    number = {owner: i for i, owner in enumerate(sorted(individuals))}
    links = {
        node: (roles[node], [number[owner] for owner in own if owner in number])
        for node, own in enumerate(owners)
        if len(own) > 1
    }
    owned = len(owners) - len(shared) - len(links)
    mostly_alike = 2 * owned > len(slots) * len(individuals) and owned >= 1.5 * len(slots)
    if not mostly_alike or len(slots) > _MOST_SLOTS:
        return None
    return Units([individuals[owner] for owner in sorted(individuals)], shared, links, neighbours)


def _depth_first(neighbours: list[list[int]], owners: Owners) -> list[int]:
    """Order the nodes that have one owner, so that her second Treat goes with that Treat's own factor."""
    found: dict[int, None] = {}
    owned = [len(own) == 1 for own in owners]
    for start in range(len(owners)):
        if owned[start] and start not in found:
            part = reached_from(start, lambda at: (n for n in reversed(neighbours[at]) if owned[n]))
            found |= dict.fromkeys(part)
    return list(found)
