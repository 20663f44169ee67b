"""Individuals on the two sides of what they share.

Her nodes stand in columns, by their distance from the shared ones. Individuals fill the two sides from the
top, so a new one moves nobody until a side needs another column. Each cohort keeps to one side.
So does each other type that repeats: it stands at the top, where no newcomer pushes it along.
"""

from collections import Counter, deque
from dataclasses import replace
from itertools import cycle, product

import numpy as np

from lifagu import FactorGraph
from lifagu.datatypes import Floats
from lifagu.trust import cohort_bands

from ..layout import SCREEN
from .middle import in_the_middle
from .units import APART, COLUMN_GAP, ROW_GAP, Units, with_other_types

_GUTTER = 46.0
"""Between the shared nodes and the individuals."""
_LONGEST_UNIT = 7
_MUCH_MORE = 1.3
_MOST_COLUMNS = 8
_SWEEPS = 8


def on_two_sides(graph: FactorGraph, units: Units, sizes: Floats, places: Floats) -> None:
    """Fill in `places`, unless an individual is too long to be drawn in columns."""
    units, *others = with_other_types(graph, units)
    individuals = list(units.individuals)
    centres, extents = _drawings(units, sizes)
    if max(len(np.unique(own[:, 0])) for own in centres) > _LONGEST_UNIT:
        return  # such as half of a chain, which is better wound
    sides: tuple[list[int], list[int]] = [], []
    too_wide_for_two = extents[:, 0].min() > SCREEN[0]
    for members in _cohorts(graph, units):
        (sides[1] if too_wide_for_two else min(sides, key=len)).extend(members)
    for other, side in zip(others, cycle(sides[1:] if too_wide_for_two else sides[::-1])):
        side[:0] = range(len(individuals), len(individuals) + len(other.individuals))
        individuals += other.individuals
        their_centres, their_extents = _drawings(other, sizes)
        centres, extents = centres + their_centres, np.vstack((extents, their_extents))
    middle = in_the_middle(units, sizes)
    reach = (np.abs(middle) + sizes[units.shared] / 2).max(axis=0, initial=0)
    gutter = reach[0] + (_GUTTER if units.shared else APART[0] / 2)
    # By side and number of columns: each individual's corner, and the extent of the side.
    counts = range(1, _MOST_COLUMNS + 1)
    grids = [{count: _grid(extents[side] + APART, count) for count in counts} for side in sides]

    def whole(columns: tuple[int, ...]) -> Floats:
        left, right = (grid[count][1] for grid, count in zip(grids, columns))
        return np.array([2 * gutter + left[0] + right[0], max(left[1], right[1])])

    def shrinkage(columns: tuple[int, ...]) -> float:
        # The edges of an outer column to the shared nodes pass behind the inner ones, so it must gain much.
        return max(1.0, (whole(columns) / SCREEN).max()) * (1.06 if units.shared else 1.001) ** sum(columns)

    columns = min(product(counts, repeat=2), key=shrinkage)
    for side, grid, count, direction in zip(sides, grids, columns, (-1, 1)):
        for i, corner in zip(side, grid[count][0] + (gutter, 0)):
            places[list(individuals[i].values())] = (corner + centres[i]) * (direction, 1)
    places[units.shared] = middle + np.array([0, (whole(columns)[1] - APART[1]) / 2])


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
            if any(n not in slot_of for n in units.neighbours[node]):
                outward.add(slot)
    # Rounded up, so that a slightly longer name moves nobody.
    room[:, 0] = np.ceil(room[:, 0] / 12) * 12
    present = sorted({slot for own in units.individuals for slot in own})
    columns, centres = _columns(present, adjacent, outward), np.zeros_like(room)
    row, tallest = _rows(columns, adjacent), max(map(len, columns))
    if len(columns) > 3 and tallest > 1 and len(columns[-2]) == len(columns[-1]) == 1:
        # A tail of two nodes is bent down into one column, which makes her narrower and no taller.
        tail, last_row = columns[-2] + columns[-1], (tallest - 1) / 2
        row[tail] = min(row[tail[0]], last_row - 1) + np.arange(2)
        columns[-2:] = [tail]
    left = 0.0
    for column in columns:
        width = room[column, 0].max()
        centres[column, 0], left = left + width / 2, left + width + COLUMN_GAP
    pitch = room[:, 1].max() + ROW_GAP
    height = tallest * pitch - ROW_GAP
    centres[:, 1] = row * pitch + height / 2
    return centres, np.array([left - COLUMN_GAP, height])


def _columns(slots: list[int], adjacent: list[set[int]], outward: set[int]) -> list[list[int]]:
    """Sort the slots by their distance from those that are joined to the rest of the graph."""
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


def _cohorts(graph: FactorGraph, units: Units) -> list[list[int]]:
    """Return the individuals who keep together: each cohort, each linked pair, and then the others alone."""
    bands = cohort_bands(graph)
    variables = len(graph.variable_names)
    owner_of = {node: i for i, own in enumerate(units.individuals) for node in own.values()}
    cohorts, dealt = [], set[int]()
    for band in bands:
        members = {
            owner_of[variables + f] for f in band.factors.tolist() if variables + f in owner_of
        } - dealt
        if len(members) > 1 or (members and band.named):
            cohorts.append(sorted(members))
            dealt |= members
    if len(cohorts) < 2:
        cohorts, dealt = [], set()
    for _, linked in units.links.values():
        if members := set(linked) - dealt:
            cohorts.append(sorted(members))
            dealt |= members
    return [*sorted(cohorts), *([i] for i in range(len(units.individuals)) if i not in dealt)]


def _drawings(units: Units, sizes: Floats) -> tuple[list[Floats], Floats]:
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


def _grid(cells: Floats, columns: int) -> tuple[Floats, Floats]:
    """Fill rows with cells of these sizes. Return the corner of each, and the extent of all."""
    corners, top = np.zeros_like(cells), 0.0
    for start in range(0, len(cells), columns):
        row = cells[start : start + columns]
        corners[start : start + columns, 0] = row[:, 0].cumsum() - row[:, 0]
        corners[start : start + columns, 1] = top
        top += row[:, 1].max()
    return corners, (corners + cells).max(axis=0, initial=0)
