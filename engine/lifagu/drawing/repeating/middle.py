"""The shared nodes, tall and narrow so that they fit between the two sides."""

import numpy as np

from ...base.arrays import Floats
from ..layout import arrange
from .units import Units, reached_from

_GAP = 26.0


def in_the_middle(units: Units, sizes: Floats) -> Floats:
    """Stack the connected parts of the shared nodes. The hubs, which individuals are joined to, are level
    with the origin on average."""
    if not units.shared:
        return np.zeros((0, 2))
    shared = set(units.shared)
    adjacent = {node: [n for n in units.neighbours[node] if n in shared] for node in units.shared}
    hubs = [node for node in units.shared if len(adjacent[node]) < len(units.neighbours[node])]
    pitch = sizes[units.shared, 1].max() + _GAP
    places, top = np.full_like(sizes, np.nan), 0.0
    # A chain is walked from one of its ends.
    for start in sorted(units.shared, key=lambda node: (len(adjacent[node]) > 1, node in hubs)):
        if np.isnan(places[start, 0]):
            part = reached_from(start, lambda node: adjacent[node])
            places[part] = _upright(part, adjacent, sizes[part], pitch) + np.array([0, top])
            top = places[part, 1].max() + pitch
    return places[units.shared] - np.array([0, places[hubs or units.shared, 1].mean()])


def _upright(part: list[int], adjacent: dict[int, list[int]], sizes: Floats, pitch: float) -> Floats:
    """Lay out a connected part downwards from the origin, in one column if it is a chain."""
    number = {node: i for i, node in enumerate(part)}
    edges = tuple((i, number[n]) for node, i in number.items() for n in adjacent[node] if i < number[n])
    if all(j == i + 1 for i, j in edges):
        return np.column_stack((np.zeros(len(part)), np.arange(len(part)) * pitch))
    # Layouts come out wide, so this one is made with across and down exchanged.
    turned = tuple((height, width) for width, height in sizes.tolist())
    down, across = np.array(arrange(turned, edges, (None,) * len(part))).T
    left, right = (across - sizes[:, 0] / 2).min(), (across + sizes[:, 0] / 2).max()
    return np.column_stack((across - (left + right) / 2, down - down.min()))
