"""The tables of a graph, stacked so that those which can be compared are the rows of one matrix.

A *shelf* holds the tables over the same ranges, with the arguments sorted by range and the states in the
common order. f(Rain, Level) and g(Level, Rain) lie on one shelf, with g transposed. A *row* is a table as
some factors use it, so a table that a thousand factors share is read once.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from ...base.arrays import NONE, Floats, Groups, Ints, ints, number_rows
from ...model.graph import FactorGraph
from ..potentials import Ranges

# Every order of up to five arguments of one range is tried. More are compared in the order that they have.
_MOST_ORDERS = 120


@dataclass(frozen=True, eq=False, slots=True)
class Shelf:
    """Tables over the same ranges."""

    tables: Floats
    """[row, cell]."""
    factors: Ints
    row_of: Ints
    """Indexed like `factors`."""
    scopes: Ints
    """[place in `factors`, axis of the shelf] -> variable."""
    layout_of: Ints
    """[row] -> layout: how its factors order their arguments and states."""
    layouts: Ints
    """[layout, cell] -> the cell of the factor's own table."""
    shape: tuple[int, ...]
    orders: Ints
    """[order, axis]: the ways to reorder axes of one range. The first changes nothing."""

    def moves(self) -> Ints:
        """[order, cell] -> the cell that the order brings there."""
        cells = np.arange(math.prod(self.shape)).reshape(self.shape)
        return ints([cells.transpose(order).ravel() for order in self.orders.tolist()])


def shelves(graph: FactorGraph) -> Iterator[Shelf]:
    """Yield each shelf that has more than one row."""
    ranges = Ranges(graph)
    for factors, edges in graph.by_arity(np.flatnonzero(graph.table_of != NONE)):
        scopes = graph.arguments[edges]  # [factor, argument]
        layouts = Groups(number_rows(graph.arity[factors], *graph.range_of[scopes].T)[0])
        by_ranges: dict[tuple[int, ...], list[Ints]] = defaultdict(list)
        for members in layouts:
            by_ranges[tuple(sorted(ranges.of[scopes[members[0]]].tolist()))].append(members)
        for key, parts in by_ranges.items():
            if len(parts) > 1 or np.ptp(graph.table_of[factors[parts[0]]]):
                yield _shelf(graph, ranges, key, [(factors[part], scopes[part]) for part in parts])


def _shelf(graph: FactorGraph, ranges: Ranges, key: tuple[int, ...], parts: list[tuple[Ints, Ints]]) -> Shelf:
    """Stack the factors and scopes of each layout."""
    shape = tuple(len(ranges.states[r]) for r in key)
    tables, row_of, sorted_scopes, layouts = [], [], [], []
    rows = 0
    for factors, scopes in parts:
        axes = np.argsort(ranges.of[scopes[0]], kind="stable")
        own_cells = np.arange(math.prod(shape), dtype=float).reshape(graph.shape(factors[0]))
        layouts.append(ints(ranges.to_common(own_cells, scopes[0]).transpose(axes).ravel()))
        numbers, firsts = number_rows(graph.table_of[factors])
        # Joining the tables' bytes is several times as fast as stacking so many small arrays.
        flat = b"".join([graph.tables[t].tobytes() for t in graph.table_of[factors[firsts]].tolist()])
        tables.append(np.frombuffer(flat).reshape(len(firsts), -1).take(layouts[-1], axis=1))
        row_of.append(rows + numbers)
        sorted_scopes.append(scopes[:, axes])
        rows += len(firsts)
    return Shelf(
        np.concatenate(tables),
        np.concatenate([factors for factors, _ in parts]),
        np.concatenate(row_of),
        np.concatenate(sorted_scopes),
        np.arange(len(parts)).repeat([len(own) for own in tables]),
        ints(layouts),
        shape,
        _orders(key),
    )


def _orders(key: tuple[int, ...]) -> Ints:
    orders: list[tuple[int, ...]] = [()]
    if math.prod(math.factorial(key.count(r)) for r in set(key)) > _MOST_ORDERS:
        return np.arange(len(key))[None]
    for r in dict.fromkeys(key):
        run = range(key.index(r), key.index(r) + key.count(r))
        orders = [(*head, *tail) for head in orders for tail in permutations(run)]
    return ints(orders)
