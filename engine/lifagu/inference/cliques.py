"""Seeing that elimination is hopeless, before the factors that make it so are built.

If f(Smokes(X), Smokes(Y)) joins each of 700 people to each other one, then in any order some table holds 700
variables. That takes no time to see, and half a million factors to find out.
"""

from collections.abc import Mapping, Sequence
from itertools import permutations

import numpy as np

from ..base.arrays import Floats
from .barren import Constants

_WIDEST = 1_000


def least_cells(atoms: Sequence[Sequence[int]], logs: Floats, apart: Mapping[int, int]) -> int:
    """Return a lower bound on the largest table, when a parfactor is repeated for its individuals.

    `atoms` has the logical variables of each atom, and `apart` into how many parts each of those is split.
    """
    width = 0
    for one, other in permutations(atoms, 2):
        sides = [[apart[i] for i in a if i in apart and i not in b] for a, b in ((one, other), (other, one))]
        if all(sides):
            width = max(width, min(map(max, sides)) - 1)
    if width and logs.max() > -np.inf:
        table, constants = np.exp(logs - logs.max()), Constants(forgiving=True)
        if any(apart.keys() <= set(atom) and constants.of(table, axis) for axis, atom in enumerate(atoms)):
            return 1  # each factor may be dropped with a barren variable of its own
    return 2 ** min(width, _WIDEST)
