"""The Steps page: play the transfer and the colour passing, and look into any node."""

from typing import Any

import numpy as np

from lifagu import FactorGraph
from lifagu.analysis.overview import domain_sizes
from lifagu.analysis.replay import ALGORITHM, DEPARTURES, PAPER, Replay, label
from lifagu.base.names import counted, listing
from lifagu.datatypes import NONE, Side, ints
from lifagu.model.kinds import declared_count

from ... import graph_view
from ...controls import cards, widgets
from ...display.model import sample_note
from ...display.numbers import percent
from ...graph_view import Node, Scene, playback
from ...session import state

_VIEW = "steps"
# Sentences are sent for the block of steps that the player is in, and the blocks on either side.
_BLOCK = 100

_STAGES = (
    "The method starts from what can be compared. Each colour is a class: V marks variables, F factors.",
    "An unknown factor could hold any table, so at first it is treated as unlike all others.",
    "Without tables, only the surroundings can be compared: the 2-step neighbourhood of each unknown factor.",
    "Known factors with the same surroundings are the candidates. If enough of them agree to reach the "
    "threshold, their table is copied. This is the transfer.",
)
_MERGE = (
    "Tables within the tolerance of each other are replaced by their mean, so that they share a colour. "
    "This comes before the paper's algorithm. Click a factor to see its group."
)
_BY_COHORT = (
    "Known factors of the same kind are the candidates, and each newcomer takes the tables of a cohort. "
    "Where several fit, one more variable selects among them. This is the transfer."
)
_PASSING = (
    "This is colour passing. In each half-round a node forms its signature from the colours that its "
    "neighbours send. A class splits where signatures differ, and its largest part keeps the colour."
)
_FOLD = (
    "The lifted model writes each group once. A logical variable such as X stands for any member of a "
    "domain, and a parfactor for all its copies."
)


def show() -> None:
    cards.header(
        "Steps", "Unknown factors borrow tables, then colour passing finds the parts that are alike."
    )
    if cards.empty_model():
        return
    own, replay = state.workspace(), state.replay()
    step = min(own.step, len(replay) - 1)
    stage, side = widgets.graph_and_panel()
    with stage:
        scene = graph_view.choose_scene(_VIEW, completed=True)
        graph_view.draw(
            scene,
            _VIEW,
            hint="Arrow keys step. Click a node to see what it received.",
            playback=_playback(scene, replay, step),
        )
    with side:
        if step == len(replay) - 1:
            _folded(replay, state.derived(("folded", scene), lambda: playback.folded_scene(scene, replay)))
        elif selection := graph_view.selected(scene, _VIEW):
            _node(replay, step, selection.nodes[0])
        else:
            _happening(replay, step)
        if step < len(replay) - 1 and not graph_view.selected(scene, _VIEW):
            _classes(replay, step)
        if step < len(replay) - 1 and (note := sample_note(own.graph)):
            widgets.say(f"{note} Until the last step, only those shown are counted.", quiet=True)
        cards.show("algorithm", ALGORITHM, replay.lines(step), PAPER, DEPARTURES[own.strategy])


def _playback(scene: Scene, replay: Replay, step: int) -> dict[str, Any]:
    own = state.workspace()
    start = max(0, step // _BLOCK - 1) * _BLOCK
    return {
        **state.derived(
            ("playback", scene), lambda: playback.playback_data(scene, replay), "Preparing the steps…"
        ),
        **state.derived(("words", start), lambda: playback.words_data(replay, start, start + 3 * _BLOCK)),
        "step": step,
        "revision": f"{own.visit}-{own.step_revision}",
    }


def _happening(replay: Replay, step: int) -> None:
    widgets.heading("What is happening", f"Step {step + 1:,}")
    if step == replay.merge_step:
        widgets.say(_MERGE)
    elif step > replay.transfer_step:
        widgets.say(_PASSING)
    elif step == replay.transfer_step and state.workspace().strategy == "cohort":
        widgets.say(_BY_COHORT)
    else:
        after_merge = replay.merge_step is not None and step > replay.merge_step
        widgets.say(_STAGES[step - after_merge])
    if step == replay.merge_step and (merging := state.lifted().merging) and merging.groups:
        names = merging.graph.factor_names
        rows = [
            (listing((names[f] for f in group.factors), 1, len(group.factors)), percent(group.spread))
            for group in widgets.paged(merging.groups, "merged", 6)
        ]
        widgets.table(("Merged", "They differ by up to"), rows)


def _classes(replay: Replay, step: int) -> None:
    graph, colours = replay.transfers.completed, replay.colours(step)
    sides: dict[Side, tuple[str, ...]] = {"variables": graph.variable_names, "factors": graph.factor_names}
    classes = [(side, int(colour)) for side in sides for colour in np.unique(colours[side]) if colour != NONE]
    rows = []
    for side, colour in widgets.paged(classes, "classes", 14):
        members = np.flatnonzero(colours[side] == colour)
        rows.append((label(side, colour), listing((sides[side][i] for i in members), 1, len(members))))
    if rows:
        cards.show("classes", rows)


def _node(replay: Replay, step: int, node: Node) -> None:
    side: Side = "variables" if node.kind == "variable" else "factors"
    graph, colours = replay.transfers.completed, replay.colours(step)[side]
    name = (graph.variable_names if node.kind == "variable" else graph.factor_names)[node.first]
    widgets.heading(name, node.kind if node.count == 1 else f"One of {counted(node.count, node.kind)}")
    if (colour := int(colours[node.first])) == NONE:
        added = name not in state.workspace().graph.factor_index and side == "factors"
        widgets.say(
            "The transfer adds it, to weigh the cohorts."
            if added
            else "It has no colour yet, because its table is unknown."
        )
    else:
        others = int(np.count_nonzero(colours == colour)) - 1
        company = f"with {counted(others, 'other ' + node.kind)}" if others else "alone"
        widgets.say(f"It is in class {label(side, colour)}, {company}.")
    if step == replay.merge_step and side == "factors" and cards.spread(state.lifted(), ints([node.first])):
        return
    if step == replay.transfer_step and side == "factors" and name in replay.transfers:
        widgets.say(replay.transfers[name].explanation)
    if (
        step <= replay.transfer_step
        and side == "factors"
        and node.first < len(replay.transfers.filled.factor_names)
    ):
        _roles(replay.transfers.filled, node.first)
    if (latest := replay.inbox(step, side, node.first)) is None:
        first = replay.transfer_step + (2 if side == "factors" else 3)
        widgets.say(f"It first receives colours at step {first}.", quiet=True)
        return
    at, inbox = latest
    when = "At this step" if at == step else f"It sends its colour now. At step {at + 1:,}"
    widgets.say(f"{when} it received{':' if inbox.messages else ' nothing.'}")
    rows = [
        (label(inbox.sender_side, m.colour), m.position + 1, listing(m.senders, 2, m.count))
        for m in widgets.paged(inbox.messages, "messages", 8)
    ]
    if rows:
        widgets.table(("Colour", "Position", "From"), rows)
    widgets.say(f"Its signature is {inbox.signature}")
    widgets.say(
        "That is its own colour, then each colour received @ its position in the table. "
        "Commutative arguments share a position.",
        quiet=True,
    )


def _roles(graph: FactorGraph, f: int) -> None:
    widgets.say("Its 2-step neighbourhood is compared by the role of each variable:")
    variables = [(graph.variable(graph.variable_names[v]), graph.degree[v]) for v in graph.scope(f)]
    widgets.table(
        ("Variable", "States", "Evidence", "Factors"),
        [(v.name, listing(v.states, 3), v.evidence or "none", f"{factors:,}") for v, factors in variables],
    )


def _folded(replay: Replay, scene: Scene) -> None:
    if selection := graph_view.selected(scene, _VIEW):
        node = selection.nodes[0]
        widgets.heading(node.label, "Parfactor" if node.kind == "factor" else "Lifted variable")
        count = declared_count(scene.graph, variables=selection.variables, factors=selection.factors)
        widgets.say(
            f"It stands for {listing(selection.variable_names or selection.factor_names, 12, count)}."
        )
        return
    widgets.heading("What is happening", f"Step {len(replay):,}")
    widgets.say(_FOLD)
    sizes = zip((domain.name for domain in replay.model.domains), domain_sizes(state.lifted()))
    if domains := widgets.paged(sorted(sizes, key=lambda row: -row[1]), "domains", 6):
        widgets.table(("Logical variable", "Members"), [(name, f"{size:,}") for name, size in domains])
    for note in replay.model.notes[:3]:
        widgets.say(note, quiet=True)
