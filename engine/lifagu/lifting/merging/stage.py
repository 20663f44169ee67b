"""The stage itself: from a graph to one in which each group of near-equal tables has its mean."""

import math
from dataclasses import dataclass
from numbers import Real

import numpy as np

from ...base.arrays import NONE, Floats, Groups, Ints, number, number_rows
from ...base.errors import InputError
from ...model.graph import FactorGraph
from .boxes import Boxes
from .grouping import ROUNDING, group_rows, scaled_logs
from .means import group_means
from .record import Merging, Summary
from .shelves import Shelf, shelves


def merge(graph: FactorGraph, tolerance: float) -> Merging:
    """Give tables that are within a factor of 1 + `tolerance` in every entry, after scaling, their mean.

    >>> from lifagu import build
    >>> factors = {"f": (["A"], [49, 51]), "g": (["B"], [5.1, 4.9]), "h": (["C"], [1, 9])}
    >>> merging = merge(build(["A", "B", "C"], factors), 0.05)
    >>> [merging.graph.factor(name).table.round(9).tolist() for name in "fgh"]
    [[50.0, 50.0], [50.0, 50.0], [1.0, 9.0]]
    """
    if isinstance(tolerance, bool) or not isinstance(tolerance, Real) or not 0 <= float(tolerance) < math.inf:
        raise InputError(f"The tolerance must be a number from 0 up, such as 0.05 for 5%, not {tolerance!r}.")
    tolerance = abs(float(tolerance))
    group_of, drift = np.full(len(graph.table_of), NONE), np.zeros(len(graph.table_of))
    table_of, means, summaries = graph.table_of.copy(), list[Floats](), list[Summary]()
    groups = 0
    for merged in filter(None, (_merge_shelf(shelf, tolerance) for shelf in shelves(graph))):
        group_of[merged.factors] = groups + merged.group_of
        drift[merged.factors] = merged.drift
        table_of[merged.factors] = len(graph.tables) + len(means) + merged.table_of
        means.extend(merged.tables)
        summaries.append(merged.summary)
        groups += len(merged.summary.tables)
    result = with_tables(graph, means, table_of, graph.notes) if means else graph
    return Merging(graph, result, tolerance, group_of, drift, tuple(summaries))


@dataclass(frozen=True, eq=False, slots=True)
class _MergedShelf:
    """The factors of a shelf whose tables change. The next three arrays are indexed like them."""

    factors: Ints
    group_of: Ints
    drift: Floats
    table_of: Ints
    tables: Floats
    """[table, cell]: each group's mean, once for each layout and order of its factors."""
    summary: Summary


def _merge_shelf(shelf: Shelf, tolerance: float) -> _MergedShelf | None:
    moves = shelf.moves()
    grouping = group_rows(shelf.tables, moves, tolerance)
    aligned, turned = shelf.tables.copy(), np.flatnonzero(grouping.order_of)
    aligned[turned] = np.take_along_axis(aligned[turned], moves[grouping.order_of[turned]], axis=1)

    # A group whose tables are equal already is left as it is.
    firsts = number(grouping.group_of)[1]  # [group] -> row
    unequal = (aligned != aligned[firsts][grouping.group_of]).any(axis=1)  # [row]
    changes = np.bincount(grouping.group_of[unequal], minlength=len(firsts)) > 0  # [group]
    if not changes.any():
        return None
    means = group_means(shelf, grouping, aligned, float(np.log1p(tolerance)) + ROUNDING)
    offsets = grouping.logs - scaled_logs(means)[grouping.group_of]  # [row, cell] -> ln(original / merged)
    # Both tables sum to 1, so the offsets lie on both sides of 0, and the 0 of an empty cell adds nothing.
    drift = np.ptp(offsets, axis=1)  # [row]

    chosen = np.flatnonzero(changes[grouping.group_of[shelf.row_of]])
    chosen = chosen[np.argsort(shelf.factors[chosen], kind="stable")]
    rows = shelf.row_of[chosen]
    group_of, first_factors = number(grouping.group_of[rows])
    table_of, first_uses = number_rows(group_of, shelf.layout_of[rows], grouping.order_of[rows])

    def in_own_layout(values: Floats, own_rows: Ints) -> Floats:
        """Turn [group, cell] into the layout of each of these rows."""
        cells = np.take_along_axis(
            shelf.layouts[shelf.layout_of[own_rows]], moves[grouping.order_of[own_rows]], axis=1
        )
        turned_back = np.empty(cells.shape)
        np.put_along_axis(turned_back, cells, values[grouping.group_of[own_rows]], axis=1)
        return turned_back

    members, leading = Groups(grouping.group_of), rows[first_factors]
    box = Boxes.around(offsets, members)
    summary = Summary(
        members.sizes[changes], in_own_layout(box.low, leading), in_own_layout(box.high, leading)
    )
    tables = in_own_layout(means, rows[first_uses])
    tables.flags.writeable = False
    return _MergedShelf(shelf.factors[chosen], group_of, drift[rows], table_of, tables, summary)


def with_tables(
    graph: FactorGraph, means: list[Floats], table_of: Ints, notes: tuple[str, ...]
) -> FactorGraph:
    """Return the graph with the means added to its tables, and without those that nothing uses any more."""
    used = np.zeros(len(graph.tables) + len(means) + 1, dtype=bool)  # NONE picks the last entry
    used[table_of] = used[graph.withheld_of] = True
    kept = np.flatnonzero(used[: len(graph.tables)]).tolist()
    renumbered = np.append(used[:-1].cumsum() - 1, NONE)
    return graph.changed(
        tables=(*(graph.tables[t] for t in kept), *means),
        table_names=(*(graph.table_names[t] for t in kept), *[None] * len(means)),
        table_of=renumbered[table_of],
        withheld_of=renumbered[graph.withheld_of],
        notes=notes,
    )
