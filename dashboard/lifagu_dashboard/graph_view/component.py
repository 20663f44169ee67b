"""The graph view on a page."""

import secrets
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from lifagu import drawing
from lifagu.drawing import Scene, Selection

from ..session import bridge, state
from .explorer import has_controls
from .memory import look_at, selected, view_memory
from .payload import Look, view_data

_ABOVE_AND_BELOW = 128
_CONTROLS = 48


@dataclass(frozen=True)
class Actions:
    """Buttons shown on the graph for the current selection, as labels by id."""

    labels: Mapping[str, str]
    perform: Callable[[str, Selection], None]
    move: Callable[[dict[str, tuple[float, float]]], None] | None = None
    """If given, the view is an editor: many nodes can be selected, and nodes can be dragged, by id.

    `perform` then also gets "double-click" and "delete".
    """


def draw(
    scene: Scene,
    key: str,
    look: Look | None = None,
    *,
    hint: str = "",
    actions: Actions | None = None,
    reserve: int = 0,
    height: int | None = None,
    playback: dict[str, Any] | None = None,
) -> Selection:
    """Draw a scene and return what is selected in it.

    The view fills the window's height, less `reserve` pixels for whatever else the page puts above it.
    """
    own, view, selection = state.workspace(), view_memory(key), selected(scene, key)
    reserve += _ABOVE_AND_BELOW + _CONTROLS * (scene.kind != "lifted" and has_controls(scene.graph))
    labels = {**_navigation(selection, view.focus), **(actions.labels if actions else {})}
    editor = actions is not None and actions.move is not None
    data = view_data(
        scene,
        look,
        key=key,
        height=f"{height}px" if height else f"max(380px, 100vh - {reserve}px - var(--lf-reserved, 0px))",
        picture=f"{own.file_stem}.png",
        drawsFigures=True,
        figure=view.figure,
        hint=hint,
        selected=view.selected,
        revision=f"{own.visit}-{own.version.document}-{view.revision}",
        actions=[{"id": action, "label": label} for action, label in labels.items()],
        large=own.presenting,
        movable=editor and scene.kind == "whole",
        multiple=editor,
        shortcuts=editor,
        playback=playback and {**playback, "predicting": own.predicting, "plays": own.step_plays},
    )
    bridge.mount(
        "draw", f"graph_{key}", data, lambda event: _handle(event, scene, look or Look(), key, actions)
    )
    return selection


def _navigation(selection: Selection, focus: tuple[str, str] | None) -> dict[str, str]:
    match selection.scene.kind, selection.nodes:
        case "classes", [_]:
            return {"focus": "Look inside"}
        case "neighbourhood", [node] if (node.kind, node.label) != focus:
            return {"focus": "Centre here"}
    return {}


def _figure(scene: Scene, look: Look, extension: str, step: int | None) -> dict[str, str]:
    if step is None:
        figure = drawing.of_scene(scene, look.paint, look.completed)
    else:
        figure = drawing.of_step(state.lifted(), min(max(0, int(step)), len(state.replay()) - 1), scene)
    for note in drawing.about_tikz(figure) if extension == ".tex" else ():
        state.tell(note)
    name = state.workspace().file_stem + extension
    return {"id": secrets.token_hex(8), "name": name, "text": drawing.WRITERS[extension](figure)}


def _handle(event: bridge.Event, scene: Scene, look: Look, key: str, actions: Actions | None) -> None:
    selection = scene.selection(event.get("ids", ()))
    match event["type"], event.get("action"):
        case "select", _:
            view_memory(key).selected = list(event["ids"])
        case "step", _:
            state.workspace().step = max(0, int(event["step"]))
            state.workspace().step_plays = False
        case "figure", _ if event.get("extension") in drawing.WRITERS:
            view_memory(key).figure = _figure(scene, look, event["extension"], event.get("step"))
        case "predict", _:
            state.workspace().predicting = bool(event["on"])
        case "move", _ if actions and actions.move:
            actions.move({i: (float(p["x"]), float(p["y"])) for i, p in event["places"].items()})
        case "action", "focus" | "double-click" if selection and scene.kind != "whole":
            node, graph = selection.nodes[0], scene.graph
            names = graph.variable_names if node.kind == "variable" else graph.factor_names
            look_at(key, node.kind, names[node.first])
        case "action", str(action) if actions and selection:
            actions.perform(action, selection)
