"""The table that stands for each group: the arithmetic mean of its members, each scaled to one sum.

A mean of conditional tables is conditional. A mean of noisy copies of a symmetric table is not quite
symmetric, though, and colour passing would then tell the two ends of every pair apart. Where both orders of
the arguments fit the group, and they differ by no more than noise explains, the mean is taken over both.
"""

import numpy as np

from ...base.arrays import Bools, Floats, Groups, Ints, number, number_rows
from .boxes import Boxes
from .grouping import ROUNDING, Grouping
from .shelves import Shelf


def group_means(shelf: Shelf, grouping: Grouping, aligned: Floats, width: float) -> Floats:
    """[group, cell], at the scale of each group's first row. `aligned` holds the rows' own entries."""
    groups, group_of = Groups(grouping.group_of), grouping.group_of
    weights = np.bincount(shelf.row_of)  # [row] -> the factors that have it
    members = np.bincount(group_of, weights)  # [group]
    # Ratios to the first row are near 1 however large or small the entries are, and zeros stay zeros.
    firsts = groups.firsts()
    ratios = np.exp(grouping.logs - grouping.logs[firsts][group_of]) * weights[:, None]  # [row, cell]
    mean_ratios = np.add.reduceat(ratios.take(groups.order, axis=0), groups.offsets[:-1]) / members[:, None]
    with np.errstate(over="ignore"):
        means = np.minimum(aligned[firsts] * mean_ratios, np.finfo(float).max)
    if len(shelf.orders) > 1:
        _symmetrise(shelf, grouping, means, Boxes.around(grouping.logs, groups), groups.sizes, width)
    return means


def _symmetrise(
    shelf: Shelf, grouping: Grouping, means: Floats, box: Boxes, rows: Ints, width: float
) -> None:
    moves = shelf.moves()
    # The mean of n rows is off by about their spread over the root of n.
    noise = 2 * (box.high - box.low).max(axis=1) / np.sqrt(rows)  # [group]
    noisy = np.flatnonzero(noise > 0)
    own = means[noisy] / means[noisy].max(axis=1, keepdims=True)
    fits = np.zeros((len(means), len(moves)), dtype=bool)  # [group, order]
    for i, (order, move) in enumerate(zip(shelf.orders[1:], moves[1:]), 1):
        alike = (np.abs(own - own[:, move]) <= noise[noisy, None] * own).all(axis=1)
        if alike.any():
            moved = np.flatnonzero(order != np.arange(len(order)))
            fits[noisy[alike], i] = ~_is_conditional(own[alike], shelf.shape, moved)
            fits[:, i] &= _trades_places(shelf, grouping, fits[:, i], int(moved[0]), int(order[moved[0]]))
    chosen = np.flatnonzero(fits.any(axis=1))
    for part in Groups(number_rows(np.zeros_like(chosen), *fits[chosen].T)[0]):
        groups = chosen[part]
        orbit_of = _orbits(moves[fits[groups[0]]])
        orbits = Groups(orbit_of)
        joint = Boxes.around(
            np.r_[box.low[groups], box.high[groups]].T, orbits
        )  # [orbit, low or high of group]
        narrow = (joint.high[:, len(groups) :] - joint.low[:, : len(groups)]).max(axis=0) <= width
        groups = groups[narrow]
        shares = means[groups] / orbits.sizes[orbit_of]
        means[groups] = np.add.reduceat(shares[:, orbits.order], orbits.offsets[:-1], axis=1)[:, orbit_of]


def _is_conditional(tables: Floats, shape: tuple[int, ...], axes: Ints) -> Bools:
    """Whether each table has equal sums along one of these axes, which a mean over orders would spoil."""
    found = np.zeros(len(tables), dtype=bool)
    for axis in axes.tolist():
        sums = tables.reshape(-1, *shape).sum(axis=1 + axis).reshape(len(tables), -1)
        found |= np.ptp(sums, axis=1) <= ROUNDING * sums.max(axis=1)
    return found


def _trades_places(shelf: Shelf, grouping: Grouping, asked: Bools, axis: int, other: int) -> Bools:
    """Whether some variable is at one axis in one of a group's factors, and at the other in another."""
    group_of = grouping.group_of[shelf.row_of]  # [factor]
    factors = np.flatnonzero(asked[group_of])
    orders = shelf.orders[grouping.order_of[shelf.row_of[factors]]]  # [factor, axis]
    here, there = (
        shelf.scopes[factors, orders[:, a]] * len(asked) + group_of[factors] for a in (axis, other)
    )
    return np.bincount(group_of[factors[np.isin(here, there)]], minlength=len(asked)) > 0


def _orbits(moves: Ints) -> Ints:
    """Number the sets of cells that the moves, applied in any sequence, take to each other."""
    least = np.arange(moves.shape[1])
    while ((lower := np.minimum(least, least[moves].min(axis=0))) != least).any():
        least = lower
    return number(least)[0]
