"""The parfactor graph beside a worked elimination. It shrinks as the variables go."""

from ..inference.worked import Worked
from ..model.graph import Position
from . import palette
from .boxes import box, drop
from .figures import Figure, Style, bounds, figure
from .layout import arrange, pushed_apart
from .scene import Node

MOST_NODES = 30


def shrinking_graphs(worked: Worked) -> list[Figure | None]:
    """Return the graph as each step leaves it, or None while that has too many nodes to read."""
    places: dict[object, Position] = {}
    drawings: list[tuple[list[Node], list[tuple[int, int]], list[Position], list[Style]] | None] = []
    for step in worked.steps:
        variables = dict.fromkeys(name for own in step.left or () for name in own.variables)
        if step.left is None or len(variables) + len(step.left) > MOST_NODES:
            drawings.append(None)
            continue
        keys: list[object] = [*variables, *(own.register for own in step.left)]
        nodes = [Node("", "variable", 0, 0, name) for name in variables]
        nodes += (Node("", "factor", 0, 0, own.name, stacked=own.is_lifted) for own in step.left)
        edges = [(keys.index(own.register), keys.index(name)) for own in step.left for name in own.variables]
        places = _placed(keys, nodes, edges, places)
        styles = [Style(palette.SKY if key in step.made else None) for key in keys]
        drawings.append(
            (nodes, edges, [(x, y - drop(node)) for (x, y), node in zip(places.values(), nodes)], styles)
        )

    # One frame for all, so that what stays holds still.
    drawn = list(filter(None, drawings))
    frame = bounds([node for own in drawn for node in own[0]], [place for own in drawn for place in own[2]])
    return [own and figure(*own, frame=frame) for own in drawings]


def _placed(
    keys: list[object], nodes: list[Node], edges: list[tuple[int, int]], before: dict[object, Position]
) -> dict[object, Position]:
    """Return the centre of each node's box. A new node takes the place of one that has just gone."""
    boxes = tuple(map(box, nodes))
    gone = [place for key, place in before.items() if key not in keys]
    new = [key for key in keys if key not in before]
    if len(new) > len(gone):
        # The panel is tall, so the graph is laid out on its side.
        pinned = tuple(before[key][::-1] if key in before else None for key in keys)
        sideways = arrange(tuple(own[::-1] for own in boxes), tuple(sorted(set(edges))), pinned, 0.5)
        return {key: (x, y) for key, (y, x) in zip(keys, sideways)}
    wanted = before | dict(zip(new, gone))
    centres = pushed_apart(boxes, tuple(wanted[key] for key in keys)).tolist() if keys else []
    return {key: (x, y) for key, (x, y) in zip(keys, centres)}
