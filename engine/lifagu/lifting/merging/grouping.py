"""Grouping the rows of a shelf, whatever the scale of their tables and the order of their arguments.

    f = [10, 20, 30, 40]      g = [1.01, 3, 2, 4]      h = [4, 3, 2, 1]

Scaled to sum to 1 and sorted, all three have nearly the same entries, so they are one *lot*. Sorting is a
sound first sieve: near tables stay near when sorted, and it ignores the order of the arguments. The first
table of a lot then leads. g is near f once its two arguments are swapped, and joins it. No order brings h
near, so h leads the rest. Last, the members of each leader are boxed, so that every two are near.
"""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Bools, Floats, Ints, number
from .boxes import boxed

ROUNDING = 5e-10
"""Entries that differ by less than this share count as equal. That covers rounding to twelve digits."""

# The logarithm of a zero: further from that of any positive float than any tolerance reaches.
_ZERO = -1e4
# Rows that no leader has taken by then are boxed in the order that they have.
_MOST_LEADERS = 32


@dataclass(frozen=True, eq=False, slots=True)
class Grouping:
    """All indexed by row."""

    group_of: Ints
    order_of: Ints
    """The order of axes that aligns the row with its group."""
    logs: Floats
    """[row, cell]: the logarithms of the aligned table, scaled to sum to 1."""


def scaled_logs(tables: Floats) -> Floats:
    """Return the logarithms of each row, scaled to sum to 1. No entry overflows or vanishes on the way."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        logs = np.log(tables)
        log_sums = np.log(tables @ np.ones(tables.shape[1]))
        if (overflowed := log_sums == np.inf).any():
            log_sums[overflowed] = np.logaddexp.reduce(logs[overflowed], axis=1)
        logs -= log_sums[:, None]
    logs[tables == 0] = _ZERO
    return logs


def group_rows(tables: Floats, moves: Ints, tolerance: float) -> Grouping:
    """Group the rows so that every two of a group are within the tolerance. `moves` is [order, cell]."""
    logs, width = scaled_logs(tables), float(np.log1p(tolerance)) + ROUNDING
    lot_of = order_of = np.zeros(len(logs), dtype=np.int64)
    if len(moves) > 1:
        lot_of, order_of = _aligned(logs, moves, boxed(np.sort(logs), lot_of, width), width)
        turned = np.flatnonzero(order_of)
        logs[turned] = np.take_along_axis(logs[turned], moves[order_of[turned]], axis=1)
    return Grouping(boxed(logs, lot_of, width), order_of, logs)


def _aligned(logs: Floats, moves: Ints, lot_of: Ints, width: float) -> tuple[Ints, Ints]:
    """Return each row's leader, and the order that brings it nearest to that."""
    leader_of, order_of = np.arange(len(logs)), np.zeros(len(logs), dtype=np.int64)
    waiting = np.flatnonzero(np.bincount(lot_of)[lot_of] > 1)
    for _ in range(_MOST_LEADERS):
        if not len(waiting):
            break
        lots, firsts = number(lot_of[waiting])
        leader_of[waiting] = waiting[firsts][lots]
        order, distance = _best_order(logs, waiting, leader_of[waiting], moves, width)
        taken = distance <= width
        order_of[waiting[taken]] = order[taken]
        waiting = waiting[~taken]
    return leader_of, order_of


def _best_order(logs: Floats, rows: Ints, leaders: Ints, moves: Ints, width: float) -> tuple[Ints, Floats]:
    """Return, for each row, the order of axes to take and the distance from its leader that it leaves.

    If all of a leader's rows are near it as they are, the file is taken to list their arguments alike, and
    only an exact match turns one. In a nearly symmetric table, noise would otherwise pick the order, and
    factors that are joined alike would be turned at random.
    """
    own, target = logs[rows], logs[leaders]
    order, distance = np.zeros(len(rows), dtype=np.int64), np.abs(own - target).max(axis=1)

    def turn(chosen: Bools, to_beat: Floats) -> None:
        places = np.flatnonzero(chosen)
        tables, targets, best = own[places], target[places], to_beat[places]
        for i, move in enumerate(moves[1:] if len(places) else (), 1):
            turned = np.abs(tables[:, move] - targets).max(axis=1)
            better = turned < best
            best[better] = distance[places[better]] = turned[better]
            order[places[better]] = i

    near = distance <= width
    turn(~near, distance)
    in_mixed_order = np.isin(leaders, leaders[~near & (distance <= width)])
    may_match = np.abs(own[:, 0] - target[:, 0]) <= ROUNDING  # no order moves the first cell
    turn(
        near & (distance > ROUNDING) & (in_mixed_order | may_match),
        np.where(in_mixed_order, distance, ROUNDING),
    )
    return order, distance
