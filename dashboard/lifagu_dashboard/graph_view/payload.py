"""A scene as the data that the browser draws. The network itself is built in pyvis."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from pyvis.network import Network

from lifagu import FactorGraph
from lifagu.analysis.replay import label
from lifagu.base.names import shortened
from lifagu.datatypes import NONE
from lifagu.drawing import Bars, Highlight, Node, Paint, Scene, borrowed, box, drawn_label, drop, palette

from ..display.model import left_out
from .bars import bars_data, stretched

# vis-network keeps an invisible box for each node, to drag it by; assets/js/painter.js draws the node.
_OPTIONS = {
    "autoResize": False,
    "physics": False,
    "layout": {"improvedLayout": False, "randomSeed": 0},
    "interaction": {"selectConnectedEdges": False, "zoomSpeed": 0.6},
    "nodes": {"color": "rgba(0,0,0,0)", "borderWidth": 0, "margin": 1, "chosen": False, "font": {"size": 0}},
    "edges": {"smooth": False, "width": 1.3, "chosen": False},
}


@dataclass(frozen=True, eq=False)
class Look:
    """How a scene is coloured."""

    paint: Paint | None = None
    highlights: Sequence[Highlight] = ()
    groups: Sequence[Highlight] = ()
    """Drawn as bands behind their nodes. Nothing fades."""
    completed: FactorGraph | None = None
    """The graph after the transfer, to show the factors that it filled as borrowed."""
    given: Mapping[str, str] = field(default_factory=dict)
    """The evidence of queries, to show on the variables that are drawn singly."""
    focus: Highlight | None = None
    """The nodes to zoom to, whenever they change."""
    vivid: Highlight | None = None
    """Nodes that keep their colour while highlights fade the rest."""
    loans: Sequence[tuple[int, int]] = ()
    """Pairs of a donor and the factor that borrows its table, as ground indices."""
    bars: Callable[[Node], Bars | None] | None = None
    """The answer to draw in a variable's node, if it has one."""
    marks: bool = False
    """Whether classes are marked on their nodes, as V0. Else only tables are, once the hues run out."""


def view_data(scene: Scene, look: Look | None = None, **settings: Any) -> dict[str, Any]:
    """Return all that `draw` in assets/js/mount.js takes. `settings` replace those of a plain view."""
    look = look or Look()
    return {
        "key": "graph",
        "scene": scene_data(scene, look),
        "highlights": [_marked(scene, highlight) for highlight in look.highlights],
        "groups": [group for group in (_marked(scene, group) for group in look.groups) if group["nodes"]],
        "focus": _marked(scene, look.focus)["nodes"] if look.focus else [],
        "vivid": _marked(scene, look.vivid)["nodes"] if look.vivid else [],
        "loans": [
            [scene.nodes[n].id for n in ends]
            for ends in (scene.factor_node[list(loan)] for loan in look.loans)
            if NONE not in ends
        ],
        "height": "560px",
        "picture": "graph.png",
        "hint": "",
        "selected": [],
        "revision": 0,
        "actions": [],
        **dict.fromkeys(("large", "movable", "multiple", "shortcuts"), False),
        **settings,
    }


def scene_data(scene: Scene, look: Look) -> dict[str, Any]:
    # Undirected, pyvis would compare every pair of edges. No arrows are drawn.
    network = Network(directed=True)
    network.set_options(json.dumps(_OPTIONS))
    filled = borrowed(scene, look.completed)
    drawn = [_node_data(node, look, is_borrowed) for node, is_borrowed in zip(scene.nodes, filled.tolist())]
    places = tuple(stretched(scene.places, drawn)) if look.bars else scene.places
    for node, (x, y), data in zip(scene.nodes, places, drawn):
        network.add_node(node.id, " ", "box", x=x, y=y, **data)
    seen: dict[tuple[int, int], int] = {}
    for edge in scene.edges:
        seen[edge] = repeats = seen.get(edge, -1) + 1
        bend = (
            {"smooth": {"enabled": True, "type": "curvedCW", "roundness": 0.3 * repeats}} if repeats else {}
        )
        network.add_edge(scene.nodes[edge[0]].id, scene.nodes[edge[1]].id, arrows="", **bend)
    nodes, edges, *_, options = network.get_network_data()
    geometry = hash((tuple((node["id"], node["w"], node["h"]) for node in nodes), places, scene.edges))
    return {
        "nodes": nodes,
        "edges": edges,
        "options": json.loads(options),
        "geometry": str(geometry),
        "note": "; ".join(filter(None, (*left_out(scene.graph), scene.note))),
    }


def _node_data(node: Node, look: Look, is_borrowed: bool) -> dict[str, Any]:
    width, height = box(node)
    is_variable, paint = node.kind == "variable", look.paint or Paint()
    given = look.given.get(node.label) if is_variable and node.count == 1 else None
    numbers = paint.variables if is_variable else paint.factors
    number = NONE if numbers is None else int(numbers[node.first])
    data = {
        "kind": node.kind,
        "name": node.label,
        "text": drawn_label(node),
        "note": node.note,
        "count": node.count,
        "w": width,
        "h": height,
        "drop": drop(node),
        "evidence": node.evidence and shortened(node.evidence, 16),
        "given": given and shortened(given, 16),
        "unknown": node.unknown and not is_borrowed,
        "borrowed": is_borrowed,
        "stacked": node.stacked,
    }
    if is_variable and look.bars and (bars := look.bars(node)):
        data |= bars_data(node, bars)
    if number != NONE:
        data["colour"] = (palette.variable_colour if is_variable else palette.colour)(number)
        data["badge"] = label("variables" if is_variable else "factors", number)
        data["unmarked"] = not look.marks and (is_variable or number < len(palette.COLOURS))
    return data


def _marked(scene: Scene, highlight: Highlight) -> dict[str, Any]:
    return {
        "label": shortened(highlight.label, 48),
        "colour": highlight.colour,
        "nodes": scene.showing(highlight.variables, highlight.factors),
    }
