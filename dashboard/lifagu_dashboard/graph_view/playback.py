"""The steps as data for assets/js/player.js: sent once, then played in the browser."""

import secrets
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from lifagu import FactorGraph
from lifagu.analysis.replay import Parting, Replay, partings
from lifagu.base.names import shortened
from lifagu.datatypes import NONE, Ints, ints
from lifagu.drawing import Kind, Node, Paint, Scene, borrowed, palette, scenes

from ..display import glossary
from .payload import Look, scene_data

_MOST_NODES_WITH_ALL_TOKENS = 60
_MOST_ROUNDS = 300
_MOST_MESSAGES = 12
_MOST_LOANS = 40


def playback_data(scene: Scene, replay: Replay) -> dict[str, Any]:
    """Return the colour changes of the nodes that are drawn, and the lifted model that they fold into."""
    lifted = folded_scene(scene, replay)
    colouring = replay.colouring
    look = Look(Paint(colouring.variables, colouring.factors), marks=True)
    into = [
        int((lifted.variable_node if node.kind == "variable" else lifted.factor_node)[node.first])
        for node in scene.nodes
    ]
    return {
        "id": secrets.token_hex(8),
        "count": len(replay),
        "transferStep": replay.transfer_step,
        "changes": _changes(scene, replay),
        "ties": _ties(replay),
        "borrowed": borrowed(scene, replay.transfers.completed).tolist(),
        "added": [_is_added(node, replay.transfers.candidate_sets.graph) for node in scene.nodes],
        "loans": _loans(scene, replay),
        "positions": _positions(scene, replay),
        "palettes": {"variable": palette.VARIABLE_COLOURS, "factor": palette.COLOURS},
        "fold": {"scene": scene_data(lifted, look), "into": into},
        "step": 0,
        "revision": 0,
        "predicting": False,
    }


def words_data(replay: Replay, start: int, stop: int) -> dict[str, Any]:
    """Return the words, lines of Algorithm 1 and signatures of some steps, to add to the playback data."""
    words = [
        (step.title, glossary.pieces(step.sentence), replay.lines(number))
        for number, step in enumerate(replay.steps(start, stop), start)
    ]
    graph = replay.transfers.completed
    # A small graph shows every node's signature, and a larger one those of the first class that splits.
    is_small = len(graph.variable_names) + len(graph.factor_names) <= _MOST_NODES_WITH_ALL_TOKENS
    found = partings(
        replay, start, min(stop, start + _MOST_ROUNDS), _MOST_NODES_WITH_ALL_TOKENS if is_small else 1
    )
    return {
        "firstWords": start,
        "words": words,
        "rounds": {step: _round(own) for step, own in found.items() if own},
    }


def _round(classes: list[Parting]) -> dict[str, Any]:
    return {
        "receivers": classes[0].parts[0].inbox.side.removesuffix("s"),
        "classes": [
            {
                "colour": parting.colour,
                "leftOut": parting.left_out,
                "parts": [
                    {
                        "colour": part.colour,
                        "size": part.size,
                        "example": shortened(part.example),
                        "cutShort": len(part.inbox.messages) > _MOST_MESSAGES,
                        "messages": [
                            (m.colour, m.position, m.count) for m in part.inbox.messages[:_MOST_MESSAGES]
                        ],
                    }
                    for part in parting.parts
                ],
            }
            for parting in classes
        ],
    }


def _loans(scene: Scene, replay: Replay) -> list[tuple[int, int]]:
    """The pairs of drawn nodes between which a table was borrowed."""
    transfers = replay.transfers
    unknown = transfers.candidate_sets.unknown
    filled = transfers.completed.table_of[unknown] != NONE
    ends = scene.factor_node[np.column_stack((transfers.donors[filled], unknown[filled]))]
    drawn = np.unique(ends[(ends != NONE).all(axis=1) & (ends[:, 0] != ends[:, 1])], axis=0)
    return [(donor, receiver) for donor, receiver in drawn[:_MOST_LOANS].tolist()]


def _positions(scene: Scene, replay: Replay) -> list[int]:
    """For each drawn edge, the position in the table that goes with the colours sent along it."""
    graph, found = replay.transfers.completed, []
    for factor, variable in scene.edges:
        f = scene.nodes[factor].first
        edge = graph.offsets[f] + np.argmax(scene.variable_node[graph.scope(f)] == variable)
        found.append(int(replay.colouring.positions[edge]))
    return found


def folded_scene(scene: Scene, replay: Replay) -> Scene:
    """Return the lifted model, centred where `scene` is so that the view need not move."""
    variables, factors = _firsts(scene, "variable"), _firsts(scene, "factor")
    ground = (lambda: scene) if scene.kind == "whole" else None
    lifted = scenes.lifted(scene.graph, replay.model, variables, factors, ground)
    if not scene.nodes:
        return lifted
    places = np.array(scene.places)
    centre = (places.min(axis=0) + places.max(axis=0)) / 2
    return replace(lifted, places=tuple((x, y) for x, y in (lifted.places + centre).round(1).tolist()))


def _is_added(node: Node, graph: FactorGraph) -> bool:
    """Whether a node comes with the transfer, as the variable of an open cohort does."""
    return node.first >= len(graph.variable_names if node.kind == "variable" else graph.factor_names)


def _firsts(scene: Scene, kind: Kind) -> Ints:
    return ints([node.first for node in scene.nodes if node.kind == kind])


def _ties(replay: Replay) -> dict[int, list[int]]:
    """For each half-round that has any, the new colours whose part is as large as the one that stays."""
    colouring, found = replay.colouring, {}
    sizes = {
        "variables": Counter(colouring.initial_variables.tolist()),
        "factors": Counter(colouring.initial_factors.tolist()),
    }
    for step, half in enumerate(colouring.half_rounds, replay.transfer_step + 1):
        own, previous = sizes[half.side], dict(zip(half.colours.tolist(), half.previous.tolist()))
        own.subtract(half.previous.tolist())
        own.update(half.colours.tolist())
        if ties := [colour for colour, before in previous.items() if own[colour] == own[before]]:
            found[step] = ties
    return found


def _changes(scene: Scene, replay: Replay) -> dict[int, list[list[int]]]:
    """For each step that recolours a drawn node, the pairs of node and colour."""
    node_of = {
        "variables": np.full_like(scene.variable_node, NONE),
        "factors": np.full_like(scene.factor_node, NONE),
    }
    for i, node in enumerate(scene.nodes):
        node_of[f"{node.kind}s"][node.first] = i
    changes: dict[int, list[list[int]]] = {}
    for step, side, members, colours in replay.changes():
        nodes = node_of[side][members]
        if (drawn := nodes != NONE).any():
            changes.setdefault(step, []).extend(np.column_stack((nodes, colours))[drawn].tolist())
    return changes
