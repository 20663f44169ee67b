"""Whether the Lifted model page shows its two graphs side by side, or one at a time."""

from dataclasses import dataclass

import numpy as np

from lifagu.drawing import scenes

from ...controls import cards
from ...graph_view import Scene
from ...session import state

VIEWS = {"both": "Side by side", "lifted": "Lifted alone", "ground": "Ground alone"}
_MOST_IN_HALF = 36
"""The labels of more nodes than this are hard to read in half of a page."""
_HALF = 560, 400
"""So are those of a drawing that is wider or taller than this."""


@dataclass
class Arrangement:
    view: str | None = None
    """None until the visitor has chosen."""


def arrangement() -> Arrangement:
    return state.of_model(Arrangement)


def is_crowded(lifted: Scene) -> bool:
    """Say whether either graph would gain from having the page to itself."""
    graph = lifted.graph
    ground = len(graph.variable_names) + len(graph.factor_names) if scenes.fits(graph) else 0
    return ground > _MOST_IN_HALF or _needs_the_page(lifted)


def choose(lifted: Scene) -> str:
    """Offer the views, and return the one to draw."""
    own = arrangement()
    view = own.view or ("lifted" if _needs_the_page(lifted) else "both")
    cards.view_row(own, VIEWS, view)
    return view


def _needs_the_page(scene: Scene) -> bool:
    width, height = np.ptp(scene.places, axis=0)
    return len(scene.nodes) > _MOST_IN_HALF or width > _HALF[0] or height > _HALF[1]
