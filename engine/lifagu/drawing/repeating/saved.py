"""Newcomers in a graph whose other nodes have saved positions."""

from functools import partial

import numpy as np

from ...base.arrays import Floats
from ..layout import SCREEN
from .units import APART, COLUMN_GAP, ROW_GAP, Units


def like_the_pinned(units: Units, sizes: Floats, places: Floats) -> None:
    """Draw each individual who has no place yet like one who has, where the whole stays smallest."""
    for own in units.individuals:
        nodes, placed = list(own.values()), ~np.isnan(places[:, 0])
        if placed[nodes].any():
            _next_to_her(units, nodes, sizes, places)
            continue
        hubs = [node for node in units.shared if placed[node]]
        middle = places[hubs or placed].mean(axis=0)
        options = []
        for model in units.individuals:
            if own.keys() <= model.keys() and placed[theirs := [model[slot] for slot in own]].all():
                options += _beside(places[theirs], sizes[nodes], middle)
        options.sort(key=partial(_awkwardness, places[placed], middle))
        for drawing in options:
            # Her whole outline must be free, or she would stand among another's nodes.
            touches = _touches(drawing, sizes[nodes], places[placed], sizes[placed])
            if not (_encloses(drawing, places[placed]) or touches):
                places[nodes] = drawing
                break


def _next_to_her(units: Units, nodes: list[int], sizes: Floats, places: Floats) -> None:
    """Put an individual's further nodes, such as her cohort, in a row beside her, if there is room."""
    placed = ~np.isnan(places[:, 0])
    old, new = [n for n in nodes if placed[n]], [n for n in nodes if not placed[n]]
    # In a drawing that does not keep her nodes together, her outline is nowhere near most of them.
    if not new or _holds_another(units, old, places):
        return
    widths = sizes[new, 0] + COLUMN_GAP
    row = np.column_stack((widths.cumsum() - (widths + widths.sum()) / 2, np.zeros(len(new))))
    low, high = (places[old] - sizes[old] / 2).min(axis=0), (places[old] + sizes[old] / 2).max(axis=0)
    step = (high - low + (widths.sum(), sizes[new, 1].max() + ROW_GAP)) / 2
    outward = 1 if places[old, 0].mean() >= places[placed, 0].mean() else -1
    for way in ((0, 1), (0, -1), (outward, 0)):
        drawing = (low + high) / 2 + step * way + row
        if not _touches(drawing, sizes[new], places[placed], sizes[placed]):
            places[new] = drawing
            return


def _holds_another(units: Units, nodes: list[int], places: Floats) -> bool:
    """Say whether a node of another individual lies within the outline of these."""
    others = [node for own in units.individuals if nodes[0] not in own.values() for node in own.values()]
    return _encloses(places[nodes], places[others])


def _encloses(drawing: Floats, places: Floats) -> bool:
    return bool(((places >= drawing.min(axis=0)) & (places <= drawing.max(axis=0))).all(axis=1).any())


def _touches(places: Floats, sizes: Floats, other_places: Floats, other_sizes: Floats) -> bool:
    reach = (sizes[:, None] + other_sizes) / 2
    return bool((np.abs(places[:, None] - other_places) < reach).all(axis=2).any())


def _awkwardness(others: Floats, middle: Floats, drawing: Floats) -> tuple[float, float]:
    """Return how many screens the whole would fill with a drawing in it, and how far out that would be."""
    screens = (np.ptp(np.vstack((others, drawing)), axis=0) / SCREEN).max()
    return round(max(1.0, screens), 2), float(np.linalg.norm(drawing.mean(axis=0) - middle))


def _beside(drawing: Floats, sizes: Floats, middle: Floats) -> list[Floats]:
    """Return copies of a drawing that face the middle as it does: opposite it, above, below and behind."""
    step = np.ptp([drawing - sizes / 2, drawing + sizes / 2], axis=(0, 1)) + APART
    behind = 1 if drawing[:, 0].mean() >= middle[0] else -1
    opposite = drawing * (-1, 1) + (2 * middle[0], 0)
    return [opposite, *(drawing + step * way for way in ((0, 1), (0, -1), (behind, 0)))]
