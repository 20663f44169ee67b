"""The four ways to draw a model: whole, around some nodes, by colour class, and lifted."""

from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import replace
from heapq import heappop, heappush
from itertools import count

import numpy as np

from lifagu.arrays import Groups, Ints, ints, number_rows
from lifagu.graph import NONE, FactorGraph, Position
from lifagu.names import counted
from lifagu.parfactors import ParfactorGraph, applied

from .boxes import box, drop
from .layout import arrange
from .scene import Members, Node, Scene, SceneKind, factor_indices, variable_indices

MOST_DRAWN = 500
_MOST_EDGES = 4_000
FEW_CLASSES = 60
_MOST_NEARBY = 36
_MOST_BRANCHES = 6


def fits(graph: FactorGraph) -> bool:
    """Say whether the graph is small enough to draw node by node."""
    return len(graph.variable_names) + len(graph.factor_names) <= MOST_DRAWN and (
        len(graph.arguments) <= _MOST_EDGES
    )


def whole(graph: FactorGraph) -> Scene:
    """Draw every node, at its saved position if it has one."""
    part = _Quotient.of_nodes(graph)
    shown = list(range(part.size))
    nodes = [_ground_node(graph, n) for n in shown]
    saved: Mapping[str, Mapping[str, Position]] = {
        "variable": graph.variable_positions,
        "factor": graph.factor_positions,
    }
    places = [saved[node.kind].get(node.label) for node in nodes]
    return part.scene("whole", shown, nodes, pinned=places)


def neighbourhood(graph: FactorGraph, variables: Members = (), factors: Members = ()) -> Scene:
    """Draw a few nodes and what is nearest to them. Nodes say how many neighbours are left out."""
    part = _Quotient.of_nodes(graph)
    shown = part.nearest(part.numbers(variables, factors), _MOST_NEARBY, _MOST_BRANCHES)
    nodes = []
    for n in shown:
        hidden = int(np.isin(part.neighbours(n), shown, invert=True).sum())
        nodes.append(replace(_ground_node(graph, n), note=f"+ {counted(hidden, 'edge')}" if hidden else ""))
    return part.scene("neighbourhood", shown, nodes, f"{len(shown):,} of {part.size:,} nodes")


def classes(
    graph: FactorGraph,
    variable_class: Ints,
    factor_class: Ints,
    variables: Members = (),
    factors: Members = (),
    most: int = FEW_CLASSES,
) -> Scene:
    """Draw one node per class. Of more than `most`, draw the largest around `variables` and `factors`."""
    part = _Quotient(graph, variable_class, factor_class)
    shown, note = part.overview(variables, factors, "classes", most)
    return part.scene("classes", shown, [part.class_node(n) for n in shown], note)


def lifted(
    graph: FactorGraph, model: ParfactorGraph, variables: Members = (), factors: Members = ()
) -> Scene:
    """Draw the parfactor graph of `graph`. A node's `index` is that of its PRV or parfactor."""
    part = _Quotient(graph, model.prv_of, model.parfactor_of)
    shown, note = part.overview(
        variables, factors, "lifted nodes", MOST_DRAWN if fits(graph) else FEW_CLASSES
    )
    nodes = [_lifted_node(model, part.class_node(n)) for n in shown]
    place = {n: i for i, n in enumerate(shown)}
    edges = [
        (i, place[atom.prv])
        for i, node in enumerate(nodes)
        if node.kind == "factor"
        for atom in model.parfactors[node.index].atoms
        if atom.prv in place
    ]
    return part.scene("lifted", shown, nodes, note, edges=edges)


def _places(
    nodes: list[Node], edges: list[tuple[int, int]], pinned: list[Position | None]
) -> tuple[Position, ...]:
    drops = [drop(node) for node in nodes]
    fixed = tuple(place and (place[0], place[1] + down) for place, down in zip(pinned, drops))
    centres = arrange(tuple(map(box, nodes)), tuple(sorted(set(edges))), fixed)
    return tuple((x, round(y - down, 1)) for (x, y), down in zip(centres, drops))


def _ground_node(graph: FactorGraph, n: int) -> Node:
    if n < len(graph.variable_names):
        name, state = graph.variable_names[n], graph.evidence[n]
        return Node(
            f"v:{name}", "variable", n, n, name, evidence=None if state == NONE else graph.states(n)[state]
        )
    f = n - len(graph.variable_names)
    name = graph.factor_names[f]
    return Node(f"f:{name}", "factor", f, f, name, unknown=bool(graph.table_of[f] == NONE))


def _lifted_node(model: ParfactorGraph, node: Node) -> Node:
    node = replace(node, id=f"lifted-{node.id}", note=f"× {node.count:,}" if node.count > 1 else "")
    if node.kind == "variable":
        return replace(node, label=model.prv_label(model.prvs[node.index]), stacked=False)
    parfactor = model.parfactors[node.index]
    label = applied(parfactor.name, model.logvar_names(parfactor.domains))
    return replace(node, label=label, unknown=parfactor.table is None, stacked=bool(parfactor.domains))


def _pattern(names: Sequence[str]) -> str:
    """Return what names share, such as "Sick.*", or the first of them if they share too little."""
    first, last = min(names), max(names)
    shared = next((i for i, (a, b) in enumerate(zip(first, last)) if a != b), len(first))
    stem = first[:shared].rstrip("0123456789")
    return f"{stem}*" if len(stem) > 1 else f"{names[0]}, …"


class _Quotient:
    """A graph with each class merged into one node. Variable classes are numbered first."""

    def __init__(self, graph: FactorGraph, variable_class: Ints, factor_class: Ints) -> None:
        self.graph = graph
        self.split = int(variable_class.max(initial=NONE)) + 1
        self.variable_class, self.factor_class = variable_class, factor_class + self.split
        self.members = Groups(np.concatenate((self.variable_class, self.factor_class)))
        self.size = len(self.members)
        self.ends = np.column_stack((self.factor_class[graph.edge_factor], variable_class[graph.arguments]))
        if self.size < len(variable_class) + len(factor_class):
            self.ends = self.ends[number_rows(*self.ends.T)[1]]
        self._incident = Groups(self.ends.ravel(), self.size)

    @classmethod
    def of_nodes(cls, graph: FactorGraph) -> "_Quotient":
        return cls(graph, np.arange(len(graph.variable_names)), np.arange(len(graph.factor_names)))

    def numbers(self, variables: Members, factors: Members) -> list[int]:
        """Return the classes of the first few of these ground nodes."""
        found = [
            *self.factor_class[factor_indices(self.graph, factors[:_MOST_BRANCHES])].tolist(),
            *self.variable_class[variable_indices(self.graph, variables[:_MOST_BRANCHES])].tolist(),
        ]
        return list(dict.fromkeys(found))

    def neighbours(self, n: int) -> Ints:
        return self.ends.ravel()[self._incident[n] ^ 1]

    def nearest(self, starts: list[int], most: int, branches: int) -> list[int]:
        """Search outwards. A variable with many factors shows a few, and is passed only if it is a start."""
        found, queue = dict.fromkeys(starts), deque(starts)
        while queue and len(found) < most:
            n = queue.popleft()
            around = self.neighbours(n)
            is_hub = n < self.split and len(around) > 2 * branches
            if is_hub:
                around = around[: branches if n in starts else 3]
            fresh = [m for m in around.tolist() if m not in found][: most - len(found)]
            found.update(dict.fromkeys(fresh))
            queue.extend(() if is_hub and n not in starts else fresh)
        return sorted(found)

    def largest(self, starts: list[int], most: int) -> list[int]:
        """Grow a connected part from the starts, always by its largest neighbouring class."""
        sizes, found = self.members.sizes, set(starts)
        frontier: list[tuple[int, int, int]] = []
        fresh, tickets = starts, count()
        while len(found) < most:
            for n in fresh:
                around = self.neighbours(n)
                for m in around[np.argsort(-sizes[around], kind="stable")[:most]].tolist():
                    # A factor's variables come at once, so that no factor is drawn with some missing.
                    weight = int(sizes[m] if m >= self.split else sizes.sum())
                    heappush(frontier, (-weight, next(tickets), m))
            while frontier and frontier[0][2] in found:
                heappop(frontier)
            if not frontier:
                break
            fresh = [heappop(frontier)[2]]
            found.update(fresh)
        return sorted(found | {m for n in found if n >= self.split for m in self.neighbours(n).tolist()})

    def overview(self, variables: Members, factors: Members, noun: str, most: int) -> tuple[list[int], str]:
        """Choose the classes to draw, all if there are at most `most`, and say if some are left out."""
        if self.size <= most:
            return list(range(self.size)), ""
        starts = self.numbers(variables, factors) or [int(self.members.sizes.argmax())]
        shown = self.largest(starts, _MOST_NEARBY)
        return shown, f"{len(shown):,} of {self.size:,} {noun}"

    def class_node(self, n: int) -> Node:
        graph, members = self.graph, self.members[n]
        is_variable, unknown = n < self.split, 0
        offset = 0 if is_variable else len(graph.variable_names)
        first = int(members[0])
        if not is_variable:
            missing = graph.table_of[members - offset] == NONE
            unknown, first = int(missing.sum()), int(members[missing.argmin()])
        node = _ground_node(graph, first)
        # Naming a class after its first member keeps it selected while classes are renumbered.
        named = _ground_node(graph, int(members[0]))
        node = replace(node, id=f"class-{named.id}", index=n if is_variable else n - self.split)
        if len(members) == 1:
            return node
        names = graph.variable_names if is_variable else graph.factor_names
        sample = members[np.linspace(0, len(members) - 1, 200).astype(int)] - offset
        note = f"× {len(members):,}" + (f" ({unknown:,} ?)" if 0 < unknown < len(members) else "")
        label = _pattern([names[m] for m in sample.tolist()])
        return replace(node, label=label, count=len(members), note=note, stacked=True)

    def scene(
        self,
        kind: SceneKind,
        shown: list[int],
        nodes: list[Node],
        note: str = "",
        edges: list[tuple[int, int]] | None = None,
        pinned: list[Position | None] | None = None,
    ) -> Scene:
        node_of = np.full(self.size, NONE)
        node_of[ints(shown)] = np.arange(len(shown))
        if edges is None:
            ends = node_of[self.ends]
            edges = [(a, b) for a, b in ends[(ends != NONE).all(axis=1)].tolist()]
        places = _places(nodes, edges, pinned or [None] * len(nodes))
        variable_node, factor_node = node_of[self.variable_class], node_of[self.factor_class]
        return Scene(self.graph, kind, tuple(nodes), tuple(edges), places, variable_node, factor_node, note)
