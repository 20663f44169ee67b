"""Drawing symmetry as symmetry: one individual is laid out once, and repeated around what they share.

    f3 – Travel.ann – f1 \\      / f1 – Travel.bob – f3
                          Epid
    f3 – Travel.eve – f1 /

Her nodes stand in columns, by their distance from the shared ones. Individuals fill the two sides from the
top, so a new one moves nobody until a side needs another column. Each cohort keeps to one side. Individuals
who are linked in pairs stand in a ring instead, with the links between them.
"""

import math
from collections import Counter, deque
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache, partial
from itertools import product

import numpy as np

from lifagu import FactorGraph
from lifagu.datatypes import NONE, Floats
from lifagu.trust import cohort_bands

from .layout import Pair, arrange, from_sketches
from .units import Units, find_units

_SCREEN = np.array([780.0, 540.0])
_COLUMN_GAP, _ROW_GAP = 26.0, 8.0
_APART = np.array([30.0, 18.0])
"""Between two individuals."""
_GUTTER = 46.0
"""Between the shared nodes and the individuals."""
_SHARED_GAP = 26.0
_LONGEST_UNIT = 7
_MUCH_MORE = 1.3
_MOST_COLUMNS = 8
_MOST_IN_RING = 6
_SKETCHES = 12
_SWEEPS = 8
_MOST_CELLS_REMEMBERED = 10_000


def repeat(graph: FactorGraph, boxes: Sequence[Pair], pinned: Sequence[Pair | None]) -> list[Pair | None]:
    """Return a centre for the boxes that the repetition places, beside the `pinned` ones. Others get None."""
    if all(pinned):
        return list(pinned)
    # Hiding a table or observing someone must move nobody.
    plain = graph.changed(table_of=graph.held_table_of, evidence=np.full_like(graph.evidence, NONE))
    if sum(table.size for table in graph.tables) > _MOST_CELLS_REMEMBERED:
        return _repeat(plain, boxes, pinned)
    return list(_remembered(_Outline.of(plain), tuple(boxes), tuple(pinned)))


@dataclass(frozen=True)
class _Outline:
    """A graph that equals every other with the same layout, so that most edits lay nothing out again."""

    graph: FactorGraph = field(compare=False)
    key: Hashable

    @classmethod
    def of(cls, graph: FactorGraph) -> "_Outline":
        names = graph.variable_names, graph.factor_names, graph.individual_names, graph.ranges
        arrays = graph.offsets, graph.arguments, graph.range_of, graph.individual_of, graph.table_of
        knowledge = tuple(graph.cohorts.items()), id(graph.declared), graph.reads_names
        return cls(graph, (names, knowledge, tuple(array.tobytes() for array in (*arrays, *graph.tables))))


@lru_cache(maxsize=64)
def _remembered(outline: _Outline, boxes: Sequence[Pair], pinned: Sequence[Pair | None]) -> list[Pair | None]:
    return _repeat(outline.graph, boxes, pinned)


def _repeat(graph: FactorGraph, boxes: Sequence[Pair], pinned: Sequence[Pair | None]) -> list[Pair | None]:
    if (units := find_units(graph)) is None:
        return list(pinned)
    sizes = np.array(boxes, dtype=float)
    places = np.array([place or (np.nan, np.nan) for place in pinned], dtype=float)
    if any(pinned):
        _like_the_pinned(units, sizes, places)
    elif not units.links:
        _on_two_sides(units, sizes, places, _cohorts(graph, units))
    elif len(units.individuals) <= _MOST_IN_RING:
        _in_a_ring(units, sizes, places)
    return [None if math.isnan(x) else (x, y) for x, y in places.round(1).tolist()]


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
    left = 0.0
    for column in columns:
        width = room[column, 0].max()
        centres[column, 0], left = left + width / 2, left + width + _COLUMN_GAP
    pitch = room[:, 1].max() + _ROW_GAP
    height = max(map(len, columns)) * pitch - _ROW_GAP
    centres[:, 1] = _rows(columns, adjacent) * pitch + height / 2
    return centres, np.array([left - _COLUMN_GAP, height])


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
    """Return the individuals who keep together: each cohort, and then each of the others alone."""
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


def _on_two_sides(units: Units, sizes: Floats, places: Floats, groups: list[list[int]]) -> None:
    centres, extents = _drawings(units, sizes)
    if max(len(np.unique(own[:, 0])) for own in centres) > _LONGEST_UNIT:
        return  # such as half of a chain, which is better wound
    sides: tuple[list[int], list[int]] = [], []
    too_wide_for_two = extents[:, 0].min() > _SCREEN[0]
    for members in groups:
        (sides[1] if too_wide_for_two else min(sides, key=len)).extend(members)
    middle = _shared(units, sizes)
    reach = (np.abs(middle) + sizes[units.shared] / 2).max(axis=0, initial=0)
    gutter = reach[0] + (_GUTTER if units.shared else _APART[0] / 2)
    # By side and number of columns: each individual's corner, and the extent of the side.
    counts = range(1, _MOST_COLUMNS + 1)
    grids = [{count: _grid(extents[side] + _APART, count) for count in counts} for side in sides]

    def whole(columns: tuple[int, ...]) -> Floats:
        left, right = (grid[count][1] for grid, count in zip(grids, columns))
        return np.array([2 * gutter + left[0] + right[0], max(left[1], right[1])])

    def shrinkage(columns: tuple[int, ...]) -> float:
        # The edges of an outer column to the shared nodes pass behind the inner ones, so it must gain much.
        return max(1.0, (whole(columns) / _SCREEN).max()) * (1.06 if units.shared else 1.001) ** sum(columns)

    columns = min(product(counts, repeat=2), key=shrinkage)
    for side, grid, count, direction in zip(sides, grids, columns, (-1, 1)):
        for i, corner in zip(side, grid[count][0] + (gutter, 0)):
            places[list(units.individuals[i].values())] = (corner + centres[i]) * (direction, 1)
    places[units.shared] = middle + np.array([0, (whole(columns)[1] - _APART[1]) / 2])


def _grid(cells: Floats, columns: int) -> tuple[Floats, Floats]:
    """Fill rows with cells of these sizes. Return the corner of each, and the extent of all."""
    corners, top = np.zeros_like(cells), 0.0
    for start in range(0, len(cells), columns):
        row = cells[start : start + columns]
        corners[start : start + columns, 0] = row[:, 0].cumsum() - row[:, 0]
        corners[start : start + columns, 1] = top
        top += row[:, 1].max()
    return corners, (corners + cells).max(axis=0, initial=0)


def _shared(units: Units, sizes: Floats) -> Floats:
    """Lay out the shared nodes about the origin, in one column if no edge would pass through a node."""
    if not units.shared:
        return np.zeros((0, 2))
    number = {node: i for i, node in enumerate(units.shared)}
    adjacent = [[number[n] for n in units.neighbours[node] if n in number] for node in units.shared]
    is_hub = np.array([len(own) < len(units.neighbours[node]) for own, node in zip(adjacent, units.shared)])
    order: dict[int, None] = {}
    for start in sorted(range(len(adjacent)), key=lambda i: (len(adjacent[i]) > 1, is_hub[i])):
        waiting = [start]
        while waiting:
            if (i := waiting.pop()) not in order:
                order[i] = None
                waiting += adjacent[i]
    rank = np.argsort(list(order))
    edges = tuple((i, j) for i, own in enumerate(adjacent) for j in own if i < j)
    own_sizes = sizes[units.shared]
    if all(abs(rank[i] - rank[j]) == 1 for i, j in edges):
        middle = np.column_stack((np.zeros(len(rank)), rank * (own_sizes[:, 1].max() + _SHARED_GAP)))
    else:
        middle = np.array(arrange(tuple(map(tuple, own_sizes.tolist())), edges, (None,) * len(rank)))
    return middle - (middle[is_hub] if is_hub.any() else middle).mean(axis=0)


def _in_a_ring(units: Units, sizes: Floats, places: Floats) -> None:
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


def _like_the_pinned(units: Units, sizes: Floats, places: Floats) -> None:
    """Draw each individual who has no place yet like one who has, where the whole stays smallest."""
    for own in units.individuals:
        nodes, placed = list(own.values()), ~np.isnan(places[:, 0])
        if placed[nodes].any():
            _next_to_her(nodes, sizes, places)
            continue
        hubs = [node for node in units.shared if placed[node]]
        middle = places[hubs or placed].mean(axis=0)
        options = []
        for model in units.individuals:
            if own.keys() <= model.keys() and placed[theirs := [model[slot] for slot in own]].all():
                options += _beside(places[theirs], sizes[nodes], middle)
        options.sort(key=partial(_awkwardness, places[placed], middle))
        for drawing in options:
            # Her whole outline must be free, or she would stand among another's nodes.
            inside = (places[placed] >= drawing.min(axis=0)) & (places[placed] <= drawing.max(axis=0))
            touches = _touches(drawing, sizes[nodes], places[placed], sizes[placed])
            if not (inside.all(axis=1).any() or touches):
                places[nodes] = drawing
                break


def _next_to_her(nodes: list[int], sizes: Floats, places: Floats) -> None:
    """Put an individual's further nodes, such as her cohort, in a row beside her, if there is room."""
    placed = ~np.isnan(places[:, 0])
    old, new = [n for n in nodes if placed[n]], [n for n in nodes if not placed[n]]
    if not new:
        return
    widths = sizes[new, 0] + _COLUMN_GAP
    row = np.column_stack((widths.cumsum() - (widths + widths.sum()) / 2, np.zeros(len(new))))
    low, high = (places[old] - sizes[old] / 2).min(axis=0), (places[old] + sizes[old] / 2).max(axis=0)
    step = (high - low + (widths.sum(), sizes[new, 1].max() + _ROW_GAP)) / 2
    outward = 1 if places[old, 0].mean() >= places[placed, 0].mean() else -1
    for way in ((0, 1), (0, -1), (outward, 0)):
        drawing = (low + high) / 2 + step * way + row
        if not _touches(drawing, sizes[new], places[placed], sizes[placed]):
            places[new] = drawing
            return


def _touches(places: Floats, sizes: Floats, other_places: Floats, other_sizes: Floats) -> bool:
    reach = (sizes[:, None] + other_sizes) / 2
    return bool((np.abs(places[:, None] - other_places) < reach).all(axis=2).any())


def _awkwardness(others: Floats, middle: Floats, drawing: Floats) -> tuple[float, float]:
    """Return how many screens the whole would fill with a drawing in it, and how far out that would be."""
    screens = (np.ptp(np.vstack((others, drawing)), axis=0) / _SCREEN).max()
    return round(max(1.0, screens), 2), float(np.linalg.norm(drawing.mean(axis=0) - middle))


def _beside(drawing: Floats, sizes: Floats, middle: Floats) -> list[Floats]:
    """Return copies of a drawing that face the middle as it does: opposite it, above, below and behind."""
    step = np.ptp([drawing - sizes / 2, drawing + sizes / 2], axis=(0, 1)) + _APART
    behind = 1 if drawing[:, 0].mean() >= middle[0] else -1
    opposite = drawing * (-1, 1) + (2 * middle[0], 0)
    return [opposite, *(drawing + step * way for way in ((0, 1), (0, -1), (behind, 0)))]
