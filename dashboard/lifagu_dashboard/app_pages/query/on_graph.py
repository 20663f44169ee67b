"""The answers on the graph: bars in each variable or class, and a click to observe."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
from streamlit.delta_generator import DeltaGenerator

from lifagu import LiftResult
from lifagu.analysis.overview import Overview
from lifagu.datatypes import NONE, Ints, ints
from lifagu.inference import MostLikely

from ... import graph_view
from ...controls import cards, widgets
from ...display.answers import Card
from ...display.transfers import table_colours
from ...graph_view import Actions, Bars, Highlight, Look, Node, Paint, Scene, Selection
from ...session import state
from .question import all_groups, answering, chosen, observe, question
from .refusals import explain_gaps

_GRAPH = "answers"
_MOST_READABLE = 50
_NODES_IN_FOCUS = 28
_MOST_LOOKED_UP = 5_000


@dataclass(frozen=True)
class _Shown:
    """The answer in one node."""

    card: Card
    variable: str
    """The one that a click observes."""
    share: str
    """How many of the node's variables have this answer, or "" if all have."""


def show(result: LiftResult, panel: DeltaGenerator) -> None:
    """Draw the graph. Refusals and notes go into the `panel`, since the graph fills its column."""
    overview, scene = all_groups(question().method), graph_view.choose_scene(_GRAPH, completed=True)
    shown = _answers(scene, result, overview)

    def bars(node: Node) -> Bars | None:
        own = shown.get(node.id)
        if own is None:
            return None
        card = own.card
        doubts = [] if card.observed else [*([] if card.exact else ["approximate"]), *card.caveats]
        remark = ", ".join(filter(None, [own.share, card.refusal, *doubts])).lower()
        states, shares = [bar.state for bar in card.bars], [bar.share for bar in card.bars]
        return Bars(states, shares, [bar.short for bar in card.bars], card.observed, remark)

    def perform(action: str, selection: Selection) -> None:
        if action.startswith("state:") and (own := shown.get(selection.nodes[0].id)):
            _toggle(own, int(action.removeprefix("state:")))

    paint = Paint(factors=table_colours(state.replay()))
    graph_view.draw(
        scene,
        _GRAPH,
        Look(paint, completed=state.lifted().completed, focus=_readable_part(scene), bars=bars),
        hint="Click a state to observe it, and again to retract it.",
        actions=Actions({}, perform),
        reserve=cards.VIEW_ROW_HEIGHT + 4,
    )
    with panel:
        explain_gaps(overview)
        if overview.answer.notes:
            widgets.say(" ".join(overview.answer.notes), quiet=True)


def likeliest(best: MostLikely) -> bool:
    """Draw how many of each node's variables are in each state. Return whether the graph is small enough."""
    if len(state.lifted().completed.variable_names) > _MOST_LOOKED_UP:
        return False
    scene = graph_view.choose_scene(_GRAPH, completed=True)
    graph, place = scene.graph, {node.id: i for i, node in enumerate(scene.nodes)}

    def bars(node: Node) -> Bars | None:
        members = np.flatnonzero(scene.variable_node == place[node.id]).tolist()
        found = Counter(filter(None, (best.states.get(graph.variable_names[v]) for v in members)))
        if node.kind != "variable" or not found:
            return None
        texts = [f"{number:,}" if len(members) > 1 else "✓" for number in found.values()]
        return Bars(list(found), [number / found.total() for number in found.values()], texts, None, "")

    look = Look(Paint(factors=table_colours(state.replay())), completed=state.lifted().completed, bars=bars)
    graph_view.draw(
        scene,
        _GRAPH,
        look,
        hint="Each variable shows its state in the likeliest world.",
        reserve=cards.VIEW_ROW_HEIGHT + 130,
    )
    return True


def _readable_part(scene: Scene) -> Highlight | None:
    """Where all the bars would be too small to read, the nodes around the first variable asked about."""
    graph = scene.graph
    asked = [graph.variable_index[name] for name in chosen() if name in graph.variable_index]
    if len(scene.nodes) <= _MOST_READABLE or not asked or (node := scene.variable_node[asked[0]]) == NONE:
        return None
    # Nearness on the screen, not in the graph, since a hub's neighbours are everywhere.
    distances = np.linalg.norm(np.subtract(scene.places, scene.places[node]), axis=1)
    nearest = (scene.nodes[i] for i in np.argsort(distances)[:_NODES_IN_FOCUS])
    return Highlight("", ints([node.first for node in nearest if node.kind == "variable"]))


def _answers(scene: Scene, result: LiftResult, overview: Overview) -> dict[str, _Shown]:
    """By node id. The members of a class can differ in their answers, and then the commonest is shown."""
    graph, found = result.completed, {}
    group_of = np.full(len(graph.variable_names), NONE)
    for number, group in enumerate(overview.groups):
        group_of[group.members] = number
    in_result = _renumbered(scene, result)
    for i, node in enumerate(scene.nodes):
        if node.kind == "variable":
            members = in_result[np.flatnonzero(scene.variable_node == i)]
            alike = members[group_of[members] == np.bincount(group_of[members]).argmax()]
            group = overview.groups[group_of[alike[0]]]
            card = answering().variable_card(graph.variable_names[group.members[0]], overview.answer, alike)
            share = "" if len(alike) == len(members) else f"{len(alike):,} of {len(members):,}"
            found[node.id] = _Shown(card, graph.variable_names[alike[0]], share)
    return found


def _renumbered(scene: Scene, result: LiftResult) -> Ints:
    """Each variable of the scene in the result. Individuals that were typed in come before open cohorts."""
    numbers, own = np.arange(len(scene.graph.variable_names)), len(state.workspace().graph.variable_names)
    numbers[own:] = [result.completed.variable_index[name] for name in scene.graph.variable_names[own:]]
    return numbers


def _toggle(shown: _Shown, row: int) -> None:
    card = shown.card
    if card.stored:
        state.tell(f"The model itself observes {shown.variable}. The Model page can retract that.")
    elif 0 <= row < len(card.bars):
        clicked = card.bars[row].state
        observe(shown.variable, None if clicked == card.observed else clicked)
