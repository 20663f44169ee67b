"""Drawing a model: what is shown, where it goes, and the files for a paper.

    graph -> scenes -> layout -> figure -> SVG or TikZ

The dashboard paints the same scenes on a canvas, where they can be clicked and played.
"""

from . import palette, scenes
from .boxes import box, drawn_label, drop, text_width
from .figures import Figure, of_graph, of_parfactors, of_result, of_scene, of_step
from .layout import pushed_apart
from .scene import (
    Bars,
    Highlight,
    Kind,
    Members,
    Node,
    Paint,
    Scene,
    Selection,
    borrowed,
    factor_indices,
    variable_indices,
)
from .shrinking import shrinking_graphs
from .svg import svg
from .tikz import about_tikz, tikz

WRITERS = {".svg": svg, ".tex": tikz}

__all__ = [
    "WRITERS",
    "Bars",
    "Figure",
    "Highlight",
    "Kind",
    "Members",
    "Node",
    "Paint",
    "Scene",
    "Selection",
    "about_tikz",
    "borrowed",
    "box",
    "drawn_label",
    "drop",
    "factor_indices",
    "of_graph",
    "of_parfactors",
    "of_result",
    "of_scene",
    "of_step",
    "palette",
    "pushed_apart",
    "scenes",
    "shrinking_graphs",
    "svg",
    "text_width",
    "tikz",
    "variable_indices",
]
