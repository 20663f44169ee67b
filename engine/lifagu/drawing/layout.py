"""Where the nodes go: a deterministic layout in which no two boxes overlap.

Distances on the page first follow distances in the graph (stress majorisation). Boxes are then
pushed off each other and off the edges that pass them.
"""

from functools import lru_cache
from itertools import count

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, shortest_path
from scipy.spatial import KDTree

from ..base.arrays import Bools, Floats, Groups, Ints

Pair = tuple[float, float]

# Labels are wide and screens are too, so an edge is longer across than down.
_EDGE = np.array([104.0, 70.0])
_GAP = np.array([14.0, 8.0])
SCREEN = (780, 540)
_ASPECT = SCREEN[0] / SCREEN[1]
_MOST_POLISHED = 90
_MOST_ENLARGEMENTS = 40
_MOST_PRESSES = 30
READABLE = 1.2
"""Labels are easily read in a layout of up to this many screens across."""


@lru_cache(maxsize=256)
def arrange(
    boxes: tuple[Pair, ...],
    edges: tuple[tuple[int, int], ...],
    pinned: tuple[Pair | None, ...],
    screens: float = READABLE,
) -> tuple[Pair, ...]:
    """Return the centre of each box, given as (width, height). Pinned boxes stay where they are.

    With none pinned, the layout is pressed towards a size of so many `screens` across.
    """
    fixed = np.array([place is not None for place in pinned], dtype=bool)
    places = np.array([place or (0.0, 0.0) for place in pinned], dtype=float).reshape(-1, 2)
    if not fixed.all():
        sizes, links = np.array(boxes, dtype=float), np.array(edges, dtype=np.int64).reshape(-1, 2)
        places = _extend(places, fixed, sizes, links) if fixed.any() else _afresh(sizes, links, screens)
    return tuple((x, y) for x, y in places.round(1).tolist())


def spread(boxes: tuple[Pair, ...], pinned: list[Pair | None]) -> list[Pair | None]:
    """Return pinned places, enlarged and then nudged so that their boxes do not overlap. The shape stays."""
    fixed = [i for i, place in enumerate(pinned) if place is not None]
    places = np.array([pinned[i] for i in fixed], dtype=float).reshape(-1, 2)
    sizes = np.array([boxes[i] for i in fixed], dtype=float).reshape(-1, 2)
    if not len(overlaps(places, sizes)):
        return pinned
    if len(np.unique(places, axis=0)) <= len(fixed) / 2:
        return [None] * len(pinned)  # a program wrote one place for all
    # A few very close pairs are nudged apart, since enlarging for them would make everything tiny.
    for _ in range(_MOST_ENLARGEMENTS):
        if len(overlaps(places, sizes + 3 * _GAP)) > len(fixed) / 10:
            places *= 1.1
    places = _separate(places, np.zeros(len(fixed), dtype=bool), sizes, np.empty((0, 2), dtype=np.int64))
    moved = {i: (x, y) for i, (x, y) in zip(fixed, places.round(1).tolist())}
    return [moved.get(i) for i in range(len(pinned))]


@lru_cache(maxsize=64)
def pushed_apart(boxes: tuple[Pair, ...], centres: tuple[Pair, ...]) -> Floats:
    """Return the centres of boxes that have grown, each moved as little as it takes to clear the others."""
    loose, no_links = np.zeros(len(boxes), dtype=bool), np.empty((0, 2), dtype=np.int64)
    return _separate(np.array(centres), loose, np.array(boxes), no_links)


def from_sketches(sizes: Floats, links: Ints, sketches: Floats) -> Floats | None:
    """Return the best layout that one of some sketches relaxes into, or None if the graph is in parts.

    Relaxing treats all nodes alike, so a symmetry of the graph that a sketch shows is kept.
    """
    if connected_components(_adjacency(len(sizes), links), directed=False)[0] > 1:
        return None
    return _connected(sizes, links, READABLE, sketches)


def overlaps(places: Floats, sizes: Floats) -> Ints:
    """Return the pairs of boxes that overlap."""
    if len(places) < 2:
        return np.empty((0, 2), dtype=np.int64)
    pairs = KDTree(places / sizes.max(axis=0)).query_pairs(1.0, p=np.inf, output_type="ndarray")
    a, b = pairs.T
    return pairs[(np.abs(places[a] - places[b]) < (sizes[a] + sizes[b]) / 2).all(axis=1)]


def _adjacency(nodes: int, links: Ints) -> coo_array:
    return coo_array((np.ones(len(links)), tuple(links.T.astype(np.int32))), shape=(nodes, nodes))


def _afresh(sizes: Floats, links: Ints, screens: float = READABLE) -> Floats:
    """Lay out each connected part, and pack the parts in rows."""
    part_of = connected_components(_adjacency(len(sizes), links), directed=False)[1]
    parts = sorted(Groups(part_of), key=len, reverse=True)
    places, extents = np.zeros_like(sizes), []
    for part in parts:
        own = np.searchsorted(part, links[part_of[links[:, 0]] == part_of[part[0]]])
        local = _connected(sizes[part], own, screens)
        places[part] = local - (local - sizes[part] / 2).min(axis=0)
        extents.append((places[part] + sizes[part] / 2).max(axis=0) + 30)
    # The widest row is some run of parts, which need not begin with the first.
    ends = np.cumsum([0, *(extent[0] for extent in extents[:40])])
    widths = np.unique([end - start for i, start in enumerate(ends[:8]) for end in ends[i + 1 :]])
    rows = (_rows(extents, max(width, *(e[0] for e in extents))) for width in widths)
    corners = min(rows, key=lambda corners: ((corners + extents).max(axis=0) / (_ASPECT, 1)).max())
    for part, corner in zip(parts, corners):
        places[part] += corner
    return places - (places.min(axis=0) + places.max(axis=0)) / 2


def _rows(extents: list[Floats], width: float) -> Floats:
    corners, x, y, bottom = [], 0.0, 0.0, 0.0
    for across, down in extents:
        if x + across > width + 1:
            x, y = 0.0, bottom
        corners.append((x, y))
        x, bottom = x + across, max(bottom, y + down)
    return np.array(corners)


def _connected(sizes: Floats, links: Ints, screens: float, sketches: Floats | None = None) -> Floats:
    nodes = len(sizes)
    if nodes == 1:
        return np.zeros((1, 2))
    hops = shortest_path(_adjacency(nodes, links).tocsr(), directed=False, unweighted=True)
    random = np.random.default_rng(0)
    starts = [_spectral(hops) + random.normal(scale=0.05, size=(nodes, 2))]
    if nodes <= _MOST_POLISHED:
        starts += [random.normal(size=(nodes, 2)) for _ in range(5)]
    tried = _relax(np.array(starts) if sketches is None else sketches, hops, np.zeros(nodes, dtype=bool))
    best = min(tried, key=lambda places: _stress(places, hops) * (1 + 0.03 * _crossings(places, links)))
    places = _wound(_level(best)) * _EDGE
    width, height = np.ptp(places, axis=0) + sizes.mean(axis=0)
    # A layout too large for a screen is squeezed towards the screen's shape, as far as its boxes allow.
    large = width > SCREEN[0] or height > SCREEN[1]
    squeeze = np.clip(np.sqrt(width / height / _ASPECT), 1, 1.3) if large else 1.0
    places, room = places * (1 / squeeze, squeeze), width * height
    crowding = (2.0 if nodes <= _MOST_POLISHED else 3.5) * np.prod(sizes + _GAP, axis=1).sum() / room
    places *= max(0.8 if large else 1.0, np.sqrt(crowding))
    places = _separate(places, np.zeros(nodes, dtype=bool), sizes, links)
    return _compacted(places, sizes, links, screens) if nodes <= _MOST_POLISHED else places


def _compacted(places: Floats, sizes: Floats, links: Ints, screens: float) -> Floats:
    """Press a layout that is larger than so many screens together, until its boxes no longer give way."""
    best = places
    for _ in range(_MOST_PRESSES):
        excess = (np.ptp(places, axis=0) + sizes.mean(axis=0)) / SCREEN
        if excess.max() <= screens:
            break
        # A frame of the screen's shape closes in, which brings the outermost boxes into its empty corners.
        reach = (0.97 * excess.max() * np.array(SCREEN) - sizes) / 2
        places = 0.985 * (places - (places.min(axis=0) + places.max(axis=0)) / 2)
        for _ in range(6):
            push = 0.6 * _off_boxes(places, sizes + _GAP) + 0.15 * _off_edges(places, sizes, links)
            places = np.clip(places + push, -reach, reach)
        for _ in range(12):
            places += _off_boxes(places, sizes + _GAP / 2)
        smaller = (np.ptp(places, axis=0) / SCREEN).max() < (np.ptp(best, axis=0) / SCREEN).max()
        if smaller and not len(overlaps(places, sizes + 1)):
            best = places
    return best


def _extend(places: Floats, fixed: Bools, sizes: Floats, links: Ints) -> Floats:
    """Place the free boxes among the pinned ones."""
    hops = shortest_path(_adjacency(len(sizes), links).tocsr(), directed=False, unweighted=True)
    loose = ~fixed & np.isinf(hops[:, fixed]).all(axis=1)
    hops[np.isinf(hops)] = 0
    random = np.random.default_rng(0)
    starts = np.repeat(places[None] / _EDGE, 4 if len(sizes) <= _MOST_POLISHED else 1, axis=0)
    starts[:, ~fixed] = starts[0, fixed].mean(axis=0) + random.normal(size=starts[:, ~fixed].shape) * 3
    placed = min(_relax(starts, hops, fixed), key=lambda tried: _stress(tried, hops)) * _EDGE
    if loose.any():
        own = np.searchsorted(np.flatnonzero(loose), links[loose[links[:, 0]]])
        apart = _afresh(sizes[loose], own)
        below = placed[~loose, 1].max() + _EDGE[1] - apart[:, 1].min()
        placed[loose] = apart + np.array([placed[~loose, 0].mean(), below])
    # Positions that were written by hand may be too close for our labels.
    cramped = len(overlaps(places[fixed], sizes[fixed])) > fixed.sum() / 4
    return _separate(placed, fixed & (not cramped), sizes, links)


def _spectral(hops: Floats) -> Floats:
    squared = hops**2
    centred = squared - squared.mean(axis=0) - squared.mean(axis=1)[:, None] + squared.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    return vectors[:, -2:] * np.sqrt(np.abs(values[-2:]))


def _weights(hops: Floats) -> Floats:
    return np.divide(1.0, hops**2, out=np.zeros_like(hops), where=hops > 0)


def _distances(places: Floats) -> Floats:
    x, y = places[..., 0], places[..., 1]
    return np.sqrt((x[..., None] - x[..., None, :]) ** 2 + (y[..., None] - y[..., None, :]) ** 2 + 1e-9)


def _stress(places: Floats, hops: Floats) -> float:
    return float((_weights(hops) * (_distances(places) - hops) ** 2).sum())


def _relax(starts: Floats, hops: Floats, fixed: Bools) -> Floats:
    """Lower the stress of several layouts at once."""
    weights, free = _weights(hops), ~fixed
    laplacian = np.diag(weights.sum(axis=1)) - weights
    inverse = np.linalg.inv(laplacian[np.ix_(free, free)] + 1e-6 * np.eye(free.sum()))
    places, wanted = starts.copy(), weights * hops
    anchor = laplacian[np.ix_(free, fixed)] @ places[:, fixed]
    for _ in range(120 if len(hops) <= _MOST_POLISHED else 50):
        pull = wanted / _distances(places)
        target = pull.sum(axis=2)[..., None] * places - pull @ places
        places[:, free] = inverse @ (target[:, free] - anchor)
    return places


def _crossings(places: Floats, links: Ints) -> int:
    if len(links) > 4 * _MOST_POLISHED:
        return 0
    start, along = places[links[:, 0]], places[links[:, 1]] - places[links[:, 0]]
    offset = places[None] - start[:, None]
    side = along[:, None, 0] * offset[..., 1] - along[:, None, 1] * offset[..., 0]
    straddles = side[:, links[:, 0]] * side[:, links[:, 1]] < -1e-9
    return int((straddles & straddles.T).sum() // 2)


def _level(places: Floats) -> Floats:
    """Turn a layout so that it fills a wide screen best, with its first node towards the left."""
    centred = places - places.mean(axis=0)
    angles = np.linspace(0, np.pi, 90, endpoint=False)
    turns = np.array([[np.cos(angles), np.sin(angles)], [-np.sin(angles), np.cos(angles)]])
    turned = centred @ turns.transpose(2, 0, 1)
    best = turned[np.ptp(turned, axis=1)[:, 1].argmin()]
    return best * np.where(best[0] > 0, -1, 1)


def _wound(places: Floats) -> Floats:
    """Bend a long, thin layout such as a chain back and forth, so that it need not be drawn tiny."""
    length, thickness = np.ptp(places, axis=0)
    pitch = thickness + 1.8
    rows = round(np.sqrt(length / pitch))
    if length < 10 or rows < 2:
        return places
    bend = np.pi * pitch / 2
    straight = (length - (rows - 1) * bend) / rows
    row, along = np.divmod(places[:, 0] - places[:, 0].min(), straight + bend)
    heading = 1 - 2 * (row % 2)
    angle = np.maximum(along - straight, 0) / (pitch / 2)
    radius = pitch / 2 - heading * (places[:, 1] - places[:, 1].mean())
    across = np.minimum(along, straight) + radius * np.sin(angle) - straight / 2
    return np.column_stack((heading * across, (row + 0.5) * pitch - radius * np.cos(angle)))


def _separate(places: Floats, fixed: Bools, sizes: Floats, links: Ints) -> Floats:
    """Push boxes off edges and off each other, spreading the whole if that is not enough."""
    places = places + np.random.default_rng(0).normal(scale=0.01, size=places.shape) * ~fixed[:, None]
    if len(places) <= _MOST_POLISHED and len(links):
        for _ in range(60):
            push = _off_boxes(places, sizes + 2 * _GAP) + 0.4 * _off_edges(places, sizes, links)
            places[~fixed] += 0.6 * push[~fixed]
    for attempt in range(1, 200):
        if fixed[overlaps(places, sizes + _GAP / 2)].all():
            break
        places[~fixed] += _off_boxes(places, sizes + _GAP)[~fixed]
        if attempt % 12 == 0 and not fixed.any():
            places *= 1.04
    for pair in overlaps(places, sizes + _GAP / 2):
        for wedged in pair[~fixed[pair]][:1]:
            places[wedged] = _nearest_gap(places, sizes + _GAP, wedged)
    return places


def _nearest_gap(places: Floats, sizes: Floats, box: int) -> Floats:
    """Search outwards on a spiral for a place where a box touches no other."""
    others = np.arange(len(places)) != box
    reach = (sizes[others] + sizes[box]) / 2
    spiral = (places[box] + 12 * np.sqrt(i) * np.array([np.cos(2.4 * i), np.sin(2.4 * i)]) for i in count())
    return next(place for place in spiral if (np.abs(places[others] - place) >= reach).any(axis=1).all())


def _off_boxes(places: Floats, sizes: Floats) -> Floats:
    a, b = overlaps(places, sizes).T
    apart = places[a] - places[b]
    depth = (sizes[a] + sizes[b]) / 2 - np.abs(apart)
    shove = np.sign(apart) * depth * (depth == depth.min(axis=1, keepdims=True)) / 2
    push = np.zeros_like(places)
    np.add.at(push, a, shove)
    np.add.at(push, b, -shove)
    return push


def _off_edges(places: Floats, sizes: Floats, links: Ints) -> Floats:
    start, along = places[links[:, 0]], places[links[:, 1]] - places[links[:, 0]]
    length = np.linalg.norm(along, axis=1) + 1e-9
    normal = along[:, ::-1] * (-1, 1) / length[:, None]
    offset = places[:, None] - start
    share, side = (offset * along).sum(axis=2) / length**2, (offset * normal).sum(axis=2)
    depth = np.sqrt((sizes / 2) ** 2 @ (normal**2).T) + 12 - np.abs(side)
    shove = np.sign(side) * depth * ((depth > 0) & (share > 0.02) & (share < 0.98))
    push = shove @ normal
    np.add.at(push, links[:, 0], -(shove * (1 - share)).sum(axis=0)[:, None] * normal / 2)
    np.add.at(push, links[:, 1], -(shove * share).sum(axis=0)[:, None] * normal / 2)
    return np.clip(push, -20, 20)
