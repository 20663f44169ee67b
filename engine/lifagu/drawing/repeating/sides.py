"""Individuals on the two sides of what they share.

They fill the two sides from the top, so a new one moves nobody until a side needs another column. Each
cohort keeps to one side. So does each other type that repeats: it stands at the top, where no newcomer
pushes it along.
"""

from itertools import cycle, product

import numpy as np

from ...analysis.trust import cohort_bands
from ...base.arrays import Floats
from ...model.graph import FactorGraph
from ..layout import SCREEN
from .individual import drawings
from .middle import in_the_middle
from .units import APART, Units, with_other_types

_GUTTER = 46.0
"""Between the shared nodes and the individuals."""
_LONGEST_UNIT = 7
_MOST_COLUMNS = 8


def on_two_sides(graph: FactorGraph, units: Units, sizes: Floats, places: Floats) -> None:
    """Fill in `places`, unless an individual is too long to be drawn in columns."""
    units, *others = with_other_types(graph, units)
    centres, extents = drawings(units, sizes)
    if max(len(np.unique(own[:, 0])) for own in centres) > _LONGEST_UNIT:
        return  # such as half of a chain, which is better wound
    sides = _sides(graph, units, others, right_only=extents[:, 0].min() > SCREEN[0])
    individuals = [own for each in (units, *others) for own in each.individuals]
    for other in others:
        their_centres, their_extents = drawings(other, sizes)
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


def _sides(
    graph: FactorGraph, units: Units, others: list[Units], right_only: bool
) -> tuple[list[int], list[int]]:
    """Return who stands on the left and on the right, from the top. The `others` are numbered last."""
    left: list[int] = []
    right: list[int] = []
    usable = [right] if right_only else [left, right]
    for team in _teams(graph, units):
        min(usable, key=len).extend(team)
    first = len(units.individuals)
    for other, side in zip(others, cycle(reversed(usable))):
        side[:0] = range(first, first + len(other.individuals))
        first += len(other.individuals)
    return left, right


def _teams(graph: FactorGraph, units: Units) -> list[list[int]]:
    """Return the individuals who keep together: each cohort, each linked pair, and then the others alone."""
    bands = cohort_bands(graph)
    variables = len(graph.variable_names)
    owner_of = {node: i for i, own in enumerate(units.individuals) for node in own.values()}
    teams, dealt = [], set[int]()
    for band in bands:
        members = {
            owner_of[variables + f] for f in band.factors.tolist() if variables + f in owner_of
        } - dealt
        if len(members) > 1 or (members and band.named):
            teams.append(sorted(members))
            dealt |= members
    if len(teams) < 2:
        teams, dealt = [], set()
    for _, linked in units.links.values():
        if members := set(linked) - dealt:
            teams.append(sorted(members))
            dealt |= members
    return [*sorted(teams), *([i] for i in range(len(units.individuals)) if i not in dealt)]


def _grid(cells: Floats, columns: int) -> tuple[Floats, Floats]:
    """Fill rows with cells of these sizes. Return the corner of each, and the extent of all."""
    corners, top = np.zeros_like(cells), 0.0
    for start in range(0, len(cells), columns):
        row = cells[start : start + columns]
        corners[start : start + columns, 0] = row[:, 0].cumsum() - row[:, 0]
        corners[start : start + columns, 1] = top
        top += row[:, 1].max()
    return corners, (corners + cells).max(axis=0, initial=0)
