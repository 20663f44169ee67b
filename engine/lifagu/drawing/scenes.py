"""The four ways to draw a model: whole, around some nodes, by colour class, and lifted."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from ..answering.answerer import Answerer
from ..base.arrays import NONE, Ints, ints
from ..base.names import counted
from ..lifting.recovery.recovered import RecoveredModel
from ..model.graph import FactorGraph, Position
from ..model.kinds import NodeKinds, class_label, declared_count
from ..model.parfactors import applied
from ..model.quotient import Quotient
from .boxes import box, drop
from .layout import READABLE, arrange, pushed_apart, spread
from .repeating import repeat
from .scene import Members, Node, Scene, SceneKind, factor_indices, variable_indices

MOST_DRAWN = 500
_MOST_EDGES = 4_000
FEW_CLASSES = 60
_MOST_NEARBY = 36
_MOST_BRANCHES = 6
_BESIDE_ANOTHER = 0.8
"""How many screens across the lifted graph may be, as it shares the page with the ground graph."""
_HARDLY_FOLDED = 0.8


def fits(graph: FactorGraph) -> bool:
    """Say whether the graph is small enough to draw node by node."""
    return len(graph.variable_names) + len(graph.factor_names) <= MOST_DRAWN and (
        len(graph.arguments) <= _MOST_EDGES
    )


def with_cohort_variables(result: Answerer) -> FactorGraph:
    """Return the input graph with the nodes that open cohorts add, which colours and lifted nodes cover."""
    graph, completed = result.graph, result.completed
    if len(completed.variable_names) == len(graph.variable_names):
        return graph
    table_of = completed.table_of.copy()
    table_of[np.flatnonzero(graph.table_of == NONE)] = NONE
    return completed.changed(table_of=table_of)


def whole(graph: FactorGraph, around: Scene | None = None) -> Scene:
    """Draw every node, at its saved position if it has one, or else where it is in the scene `around`."""
    part = Quotient.of_nodes(graph)
    shown = list(range(part.size))
    nodes = [_ground_node(graph, n) for n in shown]
    saved: Mapping[str, Mapping[str, Position]] = {
        "variable": graph.annotations.variable_positions,
        "factor": graph.annotations.factor_positions,
    }
    places = [saved[node.kind].get(node.label) for node in nodes]
    if around is not None:
        drawn = {node.id: place for node, place in zip(around.nodes, around.places)}
        places = [drawn.get(node.id) for node in nodes]
    elif not graph.annotations.factor_positions:
        # Dragging saves every node. Variables alone were placed by a tool that draws no factors.
        places = spread(tuple(map(box, nodes)), places)
    return _scene(part, "whole", shown, nodes, pinned=places)


def neighbourhood(graph: FactorGraph, variables: Members = (), factors: Members = ()) -> Scene:
    """Draw a few nodes and what is nearest to them. Nodes say how many neighbours are left out."""
    part = Quotient.of_nodes(graph)
    shown = part.nearest(_numbers(part, variables, factors), _MOST_NEARBY, _MOST_BRANCHES)
    nodes = []
    for n in shown:
        hidden = int(np.isin(part.neighbours(n), shown, invert=True).sum())
        nodes.append(replace(_ground_node(graph, n), note=f"+ {counted(hidden, 'edge')}" if hidden else ""))
    return _scene(part, "neighbourhood", shown, nodes, f"{len(shown):,} of {part.size:,} nodes")


def classes(
    graph: FactorGraph,
    variable_class: Ints,
    factor_class: Ints,
    variables: Members = (),
    factors: Members = (),
    most: int = FEW_CLASSES,
) -> Scene:
    """Draw one node per class. Of more than `most`, draw the largest around `variables` and `factors`."""
    # The classes may be those of the completed graph, which can have more nodes at its end.
    _, variable_class = np.unique(variable_class[: len(graph.variable_names)], return_inverse=True)
    _, factor_class = np.unique(factor_class[: len(graph.factor_names)], return_inverse=True)
    part = Quotient(graph, variable_class, factor_class)
    shown, note = _overview(part, variables, factors, "classes", most)
    return _scene(part, "classes", shown, [_class_node(part, n) for n in shown], note)


def lifted(
    graph: FactorGraph,
    model: RecoveredModel,
    variables: Members = (),
    factors: Members = (),
    ground: Callable[[], Scene] | None = None,
) -> Scene:
    """Draw the parfactor graph of `graph`. A node's `index` is that of its PRV or parfactor.

    `ground` gives the whole graph as it is drawn beside this one, if that is not `whole(graph)`.
    """
    part = Quotient(graph, model.prv_of, model.parfactor_of)
    shown, note = _overview(
        part, variables, factors, "lifted nodes", MOST_DRAWN if fits(graph) else FEW_CLASSES
    )
    nodes = [_lifted_node(model, _class_node(part, n), _count(part, n)) for n in shown]
    place = {n: i for i, n in enumerate(shown)}
    edges = [
        (i, place[atom.prv])
        for i, node in enumerate(nodes)
        if node.kind == "factor"
        for atom in model.parfactors[node.index].atoms
        if atom.prv in place
    ]
    ground_size = len(graph.variable_names) + len(graph.factor_names)
    pinned = None
    if fits(graph) and len(nodes) > _HARDLY_FOLDED * ground_size:
        pinned = _as_in(ground() if ground else whole(graph), nodes)
    return _scene(part, "lifted", shown, nodes, note, edges, pinned)


def _as_in(ground: Scene, nodes: list[Node]) -> list[Position | None]:
    """Put each node where its first member is, so that a graph that hardly folds is seen to be the same."""
    numbers = [(ground.variable_node if n.kind == "variable" else ground.factor_node)[n.first] for n in nodes]
    drops = np.array([(0, drop(node)) for node in nodes])
    centres = np.array(ground.places)[numbers] + drops
    places = pushed_apart(tuple(map(box, nodes)), tuple(map(tuple, centres.tolist()))) - drops
    return [(x, y) for x, y in (places - (places.min(axis=0) + places.max(axis=0)) / 2).tolist()]


def _places(
    nodes: list[Node],
    edges: list[tuple[int, int]],
    pinned: list[Position | None],
    graph: FactorGraph,
    kind: SceneKind,
) -> tuple[Position, ...]:
    drops = [drop(node) for node in nodes]
    fixed = tuple(place and (place[0], place[1] + down) for place, down in zip(pinned, drops))
    boxes = tuple(map(box, nodes))
    if kind == "whole":
        fixed = tuple(repeat(graph, boxes, fixed))
    screens = _BESIDE_ANOTHER if kind == "lifted" else READABLE
    centres = arrange(boxes, tuple(sorted(set(edges))), fixed, screens)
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


def _lifted_node(model: RecoveredModel, node: Node, count: int) -> Node:
    node = replace(node, id=f"lifted-{node.id}", note=f"× {count:,}" if count > 1 else "")
    if node.kind == "variable":
        return replace(node, label=model.prv_label(model.prvs[node.index]), stacked=False)
    parfactor = model.parfactors[node.index]
    label = applied(parfactor.name, model.logvar_names(parfactor.domains))
    return replace(node, label=label, unknown=parfactor.table is None, stacked=bool(parfactor.domains))


def _numbers(part: Quotient, variables: Members, factors: Members) -> list[int]:
    """Return the classes of the first few of these ground nodes."""
    found = [
        *part.factor_node[factor_indices(part.graph, factors[:_MOST_BRANCHES])].tolist(),
        *part.variable_node[variable_indices(part.graph, variables[:_MOST_BRANCHES])].tolist(),
    ]
    return list(dict.fromkeys(found))


def _overview(
    part: Quotient, variables: Members, factors: Members, noun: str, most: int
) -> tuple[list[int], str]:
    """Choose the classes to draw, all if there are at most `most`, and say if some are left out."""
    if part.size <= most:
        return list(range(part.size)), ""
    starts = _numbers(part, variables, factors) or [part.largest_joined()]
    shown = part.largest(starts, _MOST_NEARBY)
    return shown, f"{len(shown):,} of {part.size:,} {noun}"


def _count(part: Quotient, n: int) -> int:
    """Return the size of a class in the whole model, of which the graph may hold only a sample."""
    graph, members = part.graph, part.members[n]
    if n < part.first_factor:
        return declared_count(graph, variables=members)
    return declared_count(graph, factors=members - len(graph.variable_names))


def _class_node(part: Quotient, n: int) -> Node:
    graph, members = part.graph, part.members[n]
    is_variable, unknown = n < part.first_factor, 0
    offset = 0 if is_variable else len(graph.variable_names)
    first = int(members[0])
    if not is_variable:
        missing = graph.table_of[members - offset] == NONE
        unknown, first = int(missing.sum()), int(members[missing.argmin()])
    node = _ground_node(graph, first)
    # Naming a class after its first member keeps it selected while classes are renumbered.
    named = _ground_node(graph, int(members[0]))
    node = replace(node, id=f"class-{named.id}", index=n if is_variable else n - part.first_factor)
    if len(members) == 1:
        return node
    names = graph.variable_names if is_variable else graph.factor_names
    sample = members[np.linspace(0, len(members) - 1, 200).astype(int)] - offset
    note = f"× {_count(part, n):,}" + (f" ({unknown:,} ?)" if 0 < unknown < len(members) else "")
    nodes = graph.kinds.variables if is_variable else graph.kinds.factors
    shared = _kind_label(graph, nodes, members - offset) or class_label([names[m] for m in sample.tolist()])
    label = f"{shared}*" if shared else f"{names[sample[0]]}, …"
    return replace(node, label=label, count=len(members), note=note, stacked=True)


def _kind_label(graph: FactorGraph, nodes: NodeKinds, members: Ints) -> str:
    """Return the kind of all these nodes with any subject that they share, or "" if they have no one kind."""
    kind_of, subjects = nodes.kind_of[members], nodes.subjects[members]
    if kind_of[0] == NONE or (kind_of != kind_of[0]).any():
        return ""
    shared = subjects[0, (subjects == subjects[0]).all(axis=0) & (subjects[0] != NONE)]
    return ".".join((nodes.kinds[kind_of[0]].name, *(graph.kinds.subject_names[s] for s in shared)))


def _scene(
    part: Quotient,
    kind: SceneKind,
    shown: list[int],
    nodes: list[Node],
    note: str = "",
    edges: list[tuple[int, int]] | None = None,
    pinned: list[Position | None] | None = None,
) -> Scene:
    node_of = np.full(part.size, NONE)
    node_of[ints(shown)] = np.arange(len(shown))
    if edges is None:
        ends = node_of[part.ends]
        edges = [(a, b) for a, b in ends[(ends != NONE).all(axis=1)].tolist()]
    places = _places(nodes, edges, pinned or [None] * len(nodes), part.graph, kind)
    variable_node, factor_node = node_of[part.variable_node], node_of[part.factor_node]
    return Scene(part.graph, kind, tuple(nodes), tuple(edges), places, variable_node, factor_node, note)
