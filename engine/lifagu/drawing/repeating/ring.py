"""Individuals who are linked in pairs, in a ring with the links between them."""

from functools import cache

import numpy as np

from ...base.arrays import Floats
from ..layout import from_sketches
from .units import Units

_SKETCHES = 12


def in_a_ring(units: Units, sizes: Floats, places: Floats) -> None:
    """Lay the whole graph out from sketches that look the same when turned from one individual to the next.

    With points as complex numbers, multiplying by an individual's `direction` turns a point to her side. An
    own node is a random point for its slot, so turned. A link is a sum of one for each of its individuals.
    """
    count, random = len(units.individuals), np.random.default_rng(0)
    direction = np.exp(2j * np.pi * np.arange(count) / count)

    @cache
    def points(_key: object) -> np.ndarray:
        return random.normal(size=_SKETCHES) + 1j * random.normal(size=_SKETCHES)

    sketches = np.zeros((len(sizes), _SKETCHES), dtype=complex)
    for i, own in enumerate(units.individuals):
        for slot, node in own.items():
            sketches[node] = (3 + points(slot)) * direction[i]
    for node, (role, linked) in units.links.items():
        for place, i in enumerate(linked):
            sketches[node] += (1.5 + points((role, place))) * direction[i]
    for node in units.shared:
        sketches[node] = 0.01 * points(("shared", node))
    edges = np.array([(a, b) for a, around in enumerate(units.neighbours) for b in around if a < b])
    found = from_sketches(sizes, edges.reshape(-1, 2), np.stack((sketches.T.real, sketches.T.imag), axis=2))
    if found is not None:
        places[:] = _clockwise(found - found.mean(axis=0), units, direction)


def _clockwise(ring: Floats, units: Units, direction: np.ndarray) -> Floats:
    """Mirror a ring so that it runs clockwise from the upper left. A newcomer then turns nobody far."""
    own = np.array([ring[list(nodes.values())].mean(axis=0) for nodes in units.individuals])
    wished = direction * complex(-1, -1)
    fit = (own * np.column_stack((wished.real, wished.imag))).sum(axis=0)
    return ring * np.where(fit < 0, -1, 1)
