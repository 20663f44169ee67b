"""The drawing that is repeated: one individual's nodes in columns, by their distance from the shared ones."""

from collections import Counter, deque
from dataclasses import replace

import numpy as np

from ...base.arrays import Floats
from .units import COLUMN_GAP, ROW_GAP, Units

_MUCH_MORE = 1.3
_SWEEPS = 8


def drawings(units: Units, sizes: Floats) -> tuple[list[Floats], Floats]:
    """Return each individual's centres and extent. A few with many more nodes do not make the rest larger."""
    holders = Counter(slot for own in units.individuals for slot in own)
    common = {slot for slot, count in holders.items() if 2 * count > len(units.individuals)}
    usual = [own for own in units.individuals if own.keys() <= common]
    full = plain = _unit(units, sizes)
    if usual and len(holders) > _MUCH_MORE * len(common):
        plain = _unit(replace(units, individuals=usual), sizes)
    chosen = [plain if own.keys() <= common else full for own in units.individuals]
    centres = [slots[list(own)] for own, (slots, _) in zip(units.individuals, chosen)]
    return centres, np.array([extent for _, extent in chosen])


def _unit(units: Units, sizes: Floats) -> tuple[Floats, Floats]:
    """Lay out one individual from the origin, rightwards and down. Return her centres and extent."""
    room = np.zeros((units.slots, 2))
    adjacent: list[set[int]] = [set() for _ in room]
    outward: set[int] = set()
    for own in units.individuals:
        slot_of = {node: slot for slot, node in own.items()}
        for slot, node in own.items():
            room[slot] = np.maximum(room[slot], sizes[node])
            adjacent[slot].update(slot_of[n] for n in units.neighbours[node] if n in slot_of)
            if any(n not in slot_of and n not in units.links for n in units.neighbours[node]):
                outward.add(slot)
    # Rounded up, so that a slightly longer name moves nobody.
    room[:, 0] = np.ceil(room[:, 0] / 12) * 12
    present = sorted({slot for own in units.individuals for slot in own})
    columns, centres = _columns(present, adjacent, outward), np.zeros_like(room)
    row = _rows(columns, adjacent)
    _bend_tail(columns, row)
    left = 0.0
    for column in columns:
        width = room[column, 0].max()
        centres[column, 0], left = left + width / 2, left + width + COLUMN_GAP
    pitch = room[:, 1].max() + ROW_GAP
    height = max(map(len, columns)) * pitch - ROW_GAP
    centres[:, 1] = row * pitch + height / 2
    return centres, np.array([left - COLUMN_GAP, height])


def _bend_tail(columns: list[list[int]], row: Floats) -> None:
    """Where a long drawing ends in two lone nodes, put the last under the one before. It grows no taller."""
    tallest = max(map(len, columns))
    if len(columns) > 3 and tallest > 1 and len(columns[-2]) == len(columns[-1]) == 1:
        tail, last_row = columns[-2] + columns[-1], (tallest - 1) / 2
        row[tail] = min(row[tail[0]], last_row - 1) + np.arange(2)
        columns[-2:] = [tail]


def _columns(slots: list[int], adjacent: list[set[int]], outward: set[int]) -> list[list[int]]:
    """Sort the slots by their distance from those that are joined to shared nodes."""
    depth: dict[int, int] = {}
    for starts in [sorted(outward), *([slot] for slot in slots)]:
        waiting: deque[int] = deque()
        # Two neighbours never share a column: the one with fewer neighbours of its own comes first.
        for slot in sorted(starts, key=lambda slot: len(adjacent[slot])):
            if slot not in depth and not any(depth.get(other) == 0 for other in adjacent[slot]):
                depth[slot] = 0
                waiting.append(slot)
        while waiting:
            slot = waiting.popleft()
            for other in sorted(adjacent[slot] - depth.keys()):
                depth[other] = depth[slot] + 1
                waiting.append(other)
    return [[slot for slot in depth if depth[slot] == d] for d in range(max(depth.values()) + 1)]


def _rows(columns: list[list[int]], adjacent: list[set[int]]) -> Floats:
    """Give each slot a row near the mean of its neighbours', which is Sugiyama's barycentre heuristic."""
    row, half = np.zeros(len(adjacent)), (max(map(len, columns)) - 1) / 2
    for column in columns:
        row[column] = np.arange(len(column)) - (len(column) - 1) / 2
    for column in (columns[::-1] + columns) * _SWEEPS:
        wished = np.array([row[list(adjacent[slot] or {slot})].mean() for slot in column])
        order, steps = np.lexsort((row[column], wished.round(6))), np.arange(len(column))
        # Without the steps between rows, keeping them apart is keeping a sequence from falling.
        levels = wished[order] - steps
        levels = (np.maximum.accumulate(levels) + np.minimum.accumulate(levels[::-1])[::-1]) / 2
        row[np.array(column)[order]] = levels.clip(-half, half - steps[-1]) + steps
    return row
