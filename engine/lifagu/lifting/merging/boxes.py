"""Sorting points into boxes of a given width.

Two tables are near if their logarithms differ by at most a width in every cell. So all members of a group
are near each other exactly if the box around them is that narrow on every side, which spares comparing pairs.

>>> points = np.array([[0.0, 5.0], [3.0, 5.0], [0.4, 5.5], [0.2, 9.0]])
>>> boxed(points, np.zeros(4, dtype=np.int64), width=1.0).tolist()
[0, 1, 0, 2]

A box that is too wide is cut across its widest side, as in a k-d tree, and all open boxes are cut at once.
A gap of more than the width is always a safe place, since no group could span it. Without one the cut may go
through a group, so afterwards neighbouring boxes that fit together are joined again.
"""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Bools, Floats, Groups, Ints, by_appearance, number

# A gap of this share of a side is a better place to cut than the middle.
_CLEAR_GAP = 1 / 8
_JOINING_ROUNDS = 12
# Past this many boxes the width is too small to be of use, and joining a few would not change that.
_MOST_JOINED = 20_000


@dataclass(frozen=True, eq=False, slots=True)
class Boxes:
    """[box, coordinate] -> the least and the greatest value of its points."""

    low: Floats
    high: Floats

    @staticmethod
    def around(points: Floats, boxes: Groups) -> "Boxes":
        in_order, starts = points.take(boxes.order, axis=0), boxes.offsets[:-1]
        return Boxes(np.minimum.reduceat(in_order, starts), np.maximum.reduceat(in_order, starts))


def boxed(points: Floats, part_of: Ints, width: float) -> Ints:
    """Return each point's box, numbered by first point. Points of different parts never share one."""
    box_of, forced = _cut(points, number(part_of)[0], width)
    if forced:
        box_of = _joined(points, box_of, part_of, width)
    return by_appearance(*number(box_of))[0]


def _cut(points: Floats, box_of: Ints, width: float) -> tuple[Ints, bool]:
    """Cut until every box is narrow. Also return whether any cut was not at a safe gap."""
    found, count, forced = np.empty_like(box_of), 0, False
    open_ = np.arange(len(points))  # the points whose boxes may be too wide; `box_of` is indexed like it
    while True:
        boxes = Groups(box_of)
        around = Boxes.around(points, boxes)
        sides = around.high - around.low  # [box, coordinate]
        too_wide = (sides.max(axis=1) > width)[box_of]  # [point]
        found[open_[~too_wide]] = count + box_of[~too_wide]
        count += len(boxes)
        if not too_wide.any():
            return found, forced
        open_, points, box_of = open_[too_wide], points[too_wide], box_of[too_wide]
        values = points[np.arange(len(points)), sides.argmax(axis=1)[box_of]]  # along each box's widest side
        by_value = np.argsort(values)
        order = by_value[Groups(box_of[by_value]).order]
        starts_box, at_gaps = _cuts(values[order], box_of[order], width)
        forced |= not at_gaps
        box_of[order] = starts_box.cumsum() - 1


def _cuts(values: Floats, box_of: Ints, width: float) -> tuple[Bools, bool]:
    """For values sorted within boxes, which start a new box, and whether all those follow a safe gap."""
    is_first = np.diff(box_of, prepend=-1) != 0
    starts, run_of = np.flatnonzero(is_first), is_first.cumsum() - 1
    gaps = np.where(is_first, 0, np.diff(values, prepend=0))  # [place] -> the gap before it
    largest = np.maximum.reduceat(gaps, starts)[run_of]
    low, high = values[starts][run_of], np.maximum.reduceat(values, starts)[run_of]
    beyond_middle = values > (low + high) / 2
    at_middle = beyond_middle & ~np.roll(beyond_middle, 1)
    has_safe_gap = largest > width
    unsafe_cut = np.where(largest >= _CLEAR_GAP * (high - low), gaps == largest, at_middle)
    return is_first | np.where(has_safe_gap, gaps > width, unsafe_cut), bool(has_safe_gap.all())


def _joined(points: Floats, box_of: Ints, part_of: Ints, width: float) -> Ints:
    """Join boxes that are each other's nearest, as long as the joint box is narrow enough."""
    from scipy.spatial import KDTree  # slow to import and seldom needed

    box_of, firsts = number(box_of)
    if len(firsts) > _MOST_JOINED:
        return box_of
    around = Boxes.around(points, Groups(box_of))
    low, high, apart = around.low, around.high, 4.0 * width * part_of[firsts]
    for _ in range(_JOINING_ROUNDS):
        centres, own = np.c_[(low + high) / 2, apart], np.arange(len(low))
        nearest = KDTree(centres).query(centres, k=2, p=np.inf, distance_upper_bound=width)[1][:, 1]
        nearest = np.where(nearest < len(low), nearest, own)  # itself, if none is in reach
        joint_low, joint_high = np.minimum(low, low[nearest]), np.maximum(high, high[nearest])
        joins = (nearest != own) & (nearest[nearest] == own) & ((joint_high - joint_low).max(axis=1) <= width)
        if not joins.any():
            break
        renumbered, kept = number(np.where(joins, np.minimum(own, nearest), own))
        low, high = (
            np.where(joins[:, None], joint_low, low)[kept],
            np.where(joins[:, None], joint_high, high)[kept],
        )
        box_of, apart = renumbered[box_of], apart[kept]
    return box_of
