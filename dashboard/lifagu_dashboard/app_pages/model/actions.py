"""What can be done to the nodes selected on the graph."""

import numpy as np

from lifagu import FactorGraph, edits
from lifagu.base.names import counted, listing, shortened
from lifagu.datatypes import NONE, Position
from lifagu.drawing import scenes

from ... import graph_view
from ...graph_view import Actions, Scene, Selection
from ...session import state
from . import VIEW, dialogs, evidence

_MOST_STATE_BUTTONS = 3


def for_selection(selection: Selection) -> Actions:
    return Actions(labels(selection), perform, lambda places: _move(selection.scene, places))


def labels(selection: Selection) -> dict[str, str]:
    """Return the actions that apply, as labels by id."""
    graph, variables, factors = selection.scene.graph, selection.variables, selection.factors
    unknown = graph.table_of[factors] == NONE
    states = shared_states(selection)
    offered = {
        "unknown": (f"Mark{_amount(int((~unknown).sum()), selection)} unknown", not unknown.all()),
        "restore": ("Restore table", (graph.withheld_of[factors[unknown]] != NONE).any()),
        **{
            f"observe {name}": (f"Observe {shortened(name, 12)}", not _all_observed(selection, name))
            for name in (states if len(states) <= _MOST_STATE_BUTTONS else ())
        },
        "observe…": ("Observe…", len(states) > _MOST_STATE_BUTTONS),
        "retract": ("Retract", (graph.evidence[variables] != NONE).any() or _any_given(selection)),
        "assign": ("Assign to individual", len(factors)),
        "join": ("Join in a factor" if len(variables) > 1 else "Add a factor", 0 < len(variables) <= 20),
        "delete": (f"Delete{_amount(len(variables) + len(factors), selection)}", bool(selection)),
    }
    return {action: label for action, (label, applies) in offered.items() if applies}


def shared_states(selection: Selection) -> list[str]:
    """Return the states that all the selected variables have."""
    graph = selection.scene.graph
    ranges = [graph.ranges[r] for r in np.unique(graph.range_of[selection.variables])]
    return [name for name in ranges[0] if all(name in other for other in ranges)] if ranges else []


def perform(action: str, selection: Selection) -> None:
    variables, factors = selection.variable_names, selection.factor_names
    match action.split(" ", 1):
        case ["double-click"] if factors:
            is_unknown = selection.nodes[0].unknown
            perform("restore" if is_unknown else "unknown", selection)
        case ["unknown"]:
            state.edit(f"Mark {_few(factors)} unknown", lambda graph: edits.mark_unknown(graph, factors))
        case ["restore"]:
            state.edit(f"Restore the table of {_few(factors)}", lambda graph: edits.restore(graph, factors))
        case ["observe", name]:
            evidence.observe(variables, name)
        case ["retract"]:
            evidence.observe(variables, None)
        case ["observe…"]:
            states = shared_states(selection)
            dialogs.open_dialog(lambda: dialogs.observe(variables, states))
        case ["assign"]:
            dialogs.open_dialog(lambda: dialogs.assign(factors))
        case ["join"]:
            dialogs.open_dialog(lambda: dialogs.add_factor(variables))
        case ["delete"]:
            _delete(selection.scene, variables, factors)


def tidy() -> None:
    state.edit("Tidy the layout", lambda graph: edits.place(graph, {}, {}))


def _amount(number: int, selection: Selection) -> str:
    """Say how many nodes an action reaches, where one drawn node stands for several."""
    return f" {number:,}" if any(node.count > 1 for node in selection.nodes) else ""


def _any_given(selection: Selection) -> bool:
    given = state.workspace().given
    return bool(given) and not given.keys().isdisjoint(selection.variable_names)


def _all_observed(selection: Selection, name: str) -> bool:
    graph, variables = selection.scene.graph, selection.variables
    if _any_given(selection):
        return all(evidence.observed(graph, variable) == name for variable in selection.variable_names)
    place_in_range = np.array([states.index(name) if name in states else NONE for states in graph.ranges])
    return bool((graph.evidence[variables] == place_in_range[graph.range_of[variables]]).all())


def _delete(scene: Scene, variables: list[str], factors: list[str]) -> None:
    before = len(state.workspace().graph.factor_names)

    def delete(graph: FactorGraph) -> FactorGraph:
        return edits.delete(_pinned(graph, {}) if scene.kind == "whole" else graph, variables, factors)

    if state.edit(f"Delete {_few([*variables, *factors])}", delete):
        graph_view.select(VIEW)
        if others := before - len(state.workspace().graph.factor_names) - len(factors):
            state.tell(f"{counted(others, 'factor')} on {_few(variables)} went too. Undo brings all back.")


def _move(scene: Scene, places: dict[str, Position]) -> None:
    moved = [node.label for node in scene.selection(places).nodes]
    if moved and scenes.fits(state.workspace().graph):
        state.edit(f"Move {_few(moved)}", lambda graph: _pinned(graph, places))


def _pinned(graph: FactorGraph, moved: dict[str, Position]) -> FactorGraph:
    """Save where every node is drawn, so that the others hold still when some move or go."""
    scene = scenes.whole(graph)
    places: dict[str, dict[str, Position]] = {"variable": {}, "factor": {}}
    for node, place in zip(scene.nodes, scene.places):
        places[node.kind][node.label] = moved.get(node.id, place)
    return edits.place(graph, places["variable"], places["factor"])


def _few(names: list[str]) -> str:
    return listing(map(shortened, names), 2, len(names))
