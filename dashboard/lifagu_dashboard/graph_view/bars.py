"""Variables drawn with their answers. assets/js/bars.js paints them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lifagu.base.names import shortened
from lifagu.datatypes import Position
from lifagu.drawing import Bars, Node, pushed_apart, text_width

_TITLE, _ROW, _BELOW = 21, 17, 4
_REMARK = 10
_MOST_ROWS = 4
_GAP = 6
_MOST_AREA = 1.7


def bars_data(node: Node, bars: Bars) -> dict[str, Any]:
    """Return the rows of a node, with the size that it takes in place of its ellipse."""
    states = list(range(len(bars.states)))
    if len(states) > _MOST_ROWS:
        states = sorted(sorted(states, key=lambda s: -bars.shares[s])[: _MOST_ROWS - 1])
    rows: list[dict[str, Any]] = [
        {
            "state": s,
            "name": shortened(bars.states[s], 14),
            "share": bars.shares[s],
            "figure": bars.figures[s],
            "observed": bars.states[s] == bars.observed,
        }
        for s in states
    ]
    if more := len(bars.states) - len(states):
        rows.append({"state": None, "name": f"{more:,} more", "share": 0, "figure": "", "observed": False})
    title = f"{shortened(node.label)} {node.note if node.count > 1 else ''}"
    # A figure is given a fixed room, so that a new answer does not move the nodes.
    widest = max(text_width(title) + 14, *(0.87 * text_width(f"{row['name']} 0.000") + 24 for row in rows))
    return {
        "bars": {"rows": rows, "remark": bars.remark},
        "w": round(widest),
        "h": _TITLE + _ROW * len(rows) + _BELOW,
    }


def stretched(places: Sequence[Position], nodes: Sequence[dict[str, Any]]) -> list[Position]:
    """Make room for the larger nodes: stretch the drawing by the least area, or else push them apart."""
    if len(nodes) < 2:
        return list(places)
    sizes = np.array([(node["w"], node["h"]) for node in nodes], dtype=float)
    centres = np.array(places) + [(0, node["drop"]) for node in nodes]
    # A remark hangs below its node.
    hanging = np.array([_REMARK * bool(node.get("bars", {}).get("remark")) for node in nodes])
    sizes[:, 1] += hanging
    centres[:, 1] += hanging / 2
    a, b = np.triu_indices(len(nodes), 1)
    # For each pair of nodes, the stretch across, and the stretch down, that alone would part them.
    across, down = ((sizes[a] + sizes[b] + 2 * _GAP) / 2 / np.maximum(abs(centres[a] - centres[b]), 1e-9)).T
    widths = np.linspace(1, _MOST_AREA, 15)
    heights = np.array([down[across > width].max(initial=1) for width in widths])
    best = int(np.argmin(widths * heights))
    if widths[best] * heights[best] <= _MOST_AREA:
        moved = np.array(places) * (widths[best], heights[best])
    else:
        # Stretching keeps a symmetry, but in an irregular graph one close pair would make everything tiny.
        apart = pushed_apart(tuple(map(tuple, sizes.tolist())), tuple(map(tuple, centres.tolist())))
        moved = apart - (centres - places)
    return [(x, y) for x, y in moved.round(1).tolist()]
