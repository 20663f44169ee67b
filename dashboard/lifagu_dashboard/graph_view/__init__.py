"""The graph view: choose a scene, colour it with a `Look`, draw it and read the selection."""

from lifagu.drawing import Bars, Highlight, Node, Paint, Scene, Selection

from .bands import cohort_bands, cohorts_of, individual_bands
from .component import Actions, draw
from .explorer import choose_scene, class_paint, lifted_scene
from .memory import look_at, select, selected
from .payload import Look

__all__ = [
    "Actions",
    "Bars",
    "Highlight",
    "Look",
    "Node",
    "Paint",
    "Scene",
    "Selection",
    "choose_scene",
    "class_paint",
    "cohort_bands",
    "cohorts_of",
    "draw",
    "individual_bands",
    "lifted_scene",
    "look_at",
    "select",
    "selected",
]
