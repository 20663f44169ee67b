"""Which side of its node a caption stands on, so that it cuts no edge.

A caption starts below its node. If an edge runs there, as from a factor down to its variable, the caption
moves above the node or beside it, to the side where it cuts the fewest edges. It moves only to a place that
is well clear of other nodes and captions, or it could be read as theirs.
"""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ..base.arrays import Bools, Floats
from ..model.graph import Position

_GAP_TO_OWN, _GAP_TO_OTHERS = 3.0, 12.0


class Box(NamedTuple):
    centre: Position
    reach: Position
    """Half its width and half its height."""

    @classmethod
    def around(cls, boxes: Sequence["Box"]) -> "Box":
        centres, reaches = np.array(boxes).transpose(1, 0, 2)
        low, high = (centres - reaches).min(axis=0), (centres + reaches).max(axis=0)
        return cls(tuple(((low + high) / 2).tolist()), tuple(((high - low) / 2).tolist()))


def shifts(
    bodies: Sequence[Box], captions: Mapping[int, Box], edges: Sequence[tuple[Position, Position]]
) -> dict[int, Position]:
    """Return how far to move each caption. `captions` is by the index of the node's body."""
    boxes = np.array([*bodies, *captions.values()], dtype=float).reshape(-1, 2, 2)
    ends = np.array(edges, dtype=float).reshape(-1, 2, 2)
    found = {}
    for row, (node, caption) in enumerate(captions.items(), start=len(bodies)):
        others, reach = np.delete(boxes, [node, row], axis=0), np.array(caption.reach)
        free = [
            side
            for side in _other_sides(bodies[node], caption)
            if not _covered(side, reach + _GAP_TO_OTHERS, others).any()
        ]
        boxes[row, 0] = min([caption.centre, *free], key=partial(_edges_cut, reach=reach + 1, ends=ends))
        found[node] = tuple((boxes[row, 0] - caption.centre).tolist())
    return found


def _other_sides(body: Box, caption: Box) -> list[Position]:
    """The caption's centre above the body, on its right and on its left."""
    (x, y), (across, down) = body.centre, (np.add(body.reach, caption.reach) + _GAP_TO_OWN).tolist()
    return [(x, y - down), (x + across, y), (x - across, y)]


def _covered(centre: Position, reach: Floats, boxes: Floats) -> Bools:
    return np.asarray((abs(boxes[:, 0] - centre) < boxes[:, 1] + reach).all(axis=1))


def _edges_cut(centre: Position, reach: Floats, ends: Floats) -> int:
    """An edge misses a box if it stops short of it, or if its line leaves all four corners on one side."""
    (x, y), (along_x, along_y) = (ends.mean(axis=1) - centre).T, (ends[:, 1] - ends[:, 0]).T / 2
    is_near = (abs(x) < reach[0] + abs(along_x)) & (abs(y) < reach[1] + abs(along_y))
    parts_corners = abs(x * along_y - y * along_x) < reach[0] * abs(along_y) + reach[1] * abs(along_x)
    return int((is_near & parts_corners).sum())
