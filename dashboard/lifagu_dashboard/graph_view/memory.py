"""What a visitor has selected and is looking at in each graph view. It outlasts a change of page."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from lifagu.drawing import Kind, Scene, Selection, scenes

from ..session import state


@dataclass
class ViewMemory:
    selected: list[str] = field(default_factory=list)
    revision: int = 0
    """Counts the times that Python set the selection. Otherwise the browser's is the newer."""
    mode: str | None = None
    focus: tuple[Kind, str] | None = None
    """The node that the visitor asked to see."""
    chosen: bool = False
    """Whether the visitor chose the mode or the focus."""
    subject: Any = None
    """The nodes that the page last asked to show."""
    figure: dict[str, str] | None = None
    """The file that was last asked for with the picture button."""


def view_memory(key: str) -> ViewMemory:
    return state.of_model(ViewMemory, key)


def view_memories() -> dict[str, ViewMemory]:
    """Return the memory of each view of the open model that has been drawn, by key."""
    return state.all_of_model(ViewMemory)


def selected(scene: Scene, key: str) -> Selection:
    """Return what is selected in a view. It can be read before the view is drawn."""
    return scene.selection(view_memory(key).selected)


def select(key: str, variables: Sequence[str] = (), factors: Sequence[str] = ()) -> None:
    """Select ground nodes by name in a view, or nothing."""
    view = view_memory(key)
    view.selected = [*(f"v:{name}" for name in variables), *(f"f:{name}" for name in factors)]
    view.revision += 1


def look_at(key: str, kind: Kind, name: str) -> None:
    """Select a ground node and, if the view does not draw the whole graph, show its neighbourhood."""
    view = view_memory(key)
    view.focus, view.chosen = (kind, name), True
    view.mode = (
        view.mode
        if view.mode in ("whole", None) and scenes.fits(state.workspace().graph)
        else "neighbourhood"
    )
    select(key, [name] * (kind == "variable"), [name] * (kind == "factor"))
