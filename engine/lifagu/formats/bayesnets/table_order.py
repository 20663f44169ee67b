"""Tables that were written in another order than the one in which they were read.

For P(C | A, B), the entries of a file may follow each other in these ways:

    as we hold them   C fastest, then B, then A
    first_fastest     A fastest, then B, then C    pgmpy's UAI files
    child_slowest     B fastest, then A, then C    XMLBIF 0.2
    parents_reversed  C fastest, then A, then B    pyAgrum's UAI and GeNIe files

The sums of the rows show where the child is, but nothing in the numbers shows the order of the parents.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...base.arrays import Floats
from ...model.graph import FactorGraph
from .bayes_check import misses, stacks, sums_to_one

Order = Callable[[int], list[int]]
"""For a number of variables, their places in the scope from the slowest to the fastest."""

_COARSE_ROUNDING = 0.05


def first_fastest(count: int) -> list[int]:
    return list(reversed(range(count)))


def child_slowest(count: int) -> list[int]:
    return [count - 1, *range(count - 1)]


def parents_reversed(count: int) -> list[int]:
    return [*reversed(range(count - 1)), count - 1]


def differs(graph: FactorGraph, order: Order) -> bool:
    """Say whether any table would change if it had been written in that order."""
    return any(not np.array_equal(_reordered(stack.tables, order), stack.tables) for stack in stacks(graph))


def reread(graph: FactorGraph, order: Order) -> FactorGraph:
    """Return the graph whose tables were written in that order."""
    held: dict[bytes, int] = {}
    table_of = graph.table_of.copy()
    for stack in stacks(graph):
        places = [held.setdefault(table.tobytes(), len(held)) for table in _reordered(stack.tables, order)]
        table_of[stack.factors] = np.array(places)[stack.table_of]
    tables = tuple(np.frombuffer(entries) for entries in held)
    return graph.changed(
        tables=tables, table_names=(None,) * len(tables), table_of=table_of, notes=graph.notes
    )


class Sums(NamedTuple):
    """Whether all rows sum to 1, with the tables as they were read and with each child slowest."""

    as_read: bool
    transposed: bool

    @property
    def child_is_slowest(self) -> bool | None:
        """None if the sums fit both orders or neither."""
        return None if self.as_read == self.transposed else self.transposed


def sums(graph: FactorGraph) -> Sums:
    """Say in which orders the rows sum to 1. If in neither, allow for tables cut to two decimals."""
    closely, roughly = [True, True], [True, True]
    for stack in stacks(graph):
        for way, tables in enumerate((stack.tables, _reordered(stack.tables, child_slowest))):
            rows = tables.reshape(-1, tables.shape[-1])
            closely[way] = closely[way] and bool(sums_to_one(rows).all())
            roughly[way] = roughly[way] and bool(misses(rows).max() <= _COARSE_ROUNDING)
    return Sums(*(closely if any(closely) else roughly))


def _reordered(tables: Floats, order: Order) -> Floats:
    """Take the entries of each table in a stack as written in that order, and put its axes in ours."""
    count, *shape = tables.shape
    axes = order(len(shape))
    written = tables.reshape(count, *(shape[axis] for axis in axes))
    return written.transpose(0, *(np.argsort(axes) + 1))
