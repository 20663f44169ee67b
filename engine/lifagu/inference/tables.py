"""A model's tables as logarithms, simplified by the evidence.

Where Friends(X, Y) is false, the table of `Friends(x, y) ^ Smokes(x) => Smokes(y)` is the same whoever
smokes. Both of its other axes go, and with them the edge between two people that would make elimination hard.
"""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ..base.arrays import NONE, Floats
from ..model.parfactors import Parfactor, ParfactorGraph
from .logspace import log

# A larger table is not worth the memory: working with it takes longer than making it again.
_MOST_CELLS_KEPT = 2**16


class Simplified(NamedTuple):
    logs: Floats
    axes: tuple[int, ...]
    """The axes of the whole table that are left."""


class Tables:
    """Works out each table once for all the queries on a model, and for all parfactors that share it."""

    def __init__(self) -> None:
        self._logs: dict[int, Floats] = {}
        self._simplified: dict[tuple[int, tuple[int, ...]], Simplified] = {}

    def logs(self, table: Floats) -> Floats:
        found = self._logs.get(id(table))
        if found is None:
            found = np.asarray(log(table))
            if table.size <= _MOST_CELLS_KEPT:
                self._logs[id(table)] = found
        return found

    def simplified(self, parfactor: Parfactor, states: tuple[int, ...]) -> Simplified:
        """Fix each axis that has a state, and drop those that then make no difference.

        An unknown table counts as ones.
        """
        if (table := parfactor.table) is None:
            return Simplified(np.zeros(()), ())
        found = self._simplified.get((id(table), states))
        if found is None:
            found = _simplified(table, states)
            if found.logs.size <= _MOST_CELLS_KEPT:
                self._simplified[id(table), states] = found
        return found


def _simplified(table: Floats, states: tuple[int, ...]) -> Simplified:
    table = table[(*[slice(None) if state == NONE else state for state in states], ...)]
    axes: list[int] = []
    for axis, state in enumerate(states):
        if state == NONE:
            rows = table.swapaxes(0, len(axes))
            if (rows[1:] == rows[0]).all():
                table = np.asarray(table.take(0, len(axes)))
            else:
                axes.append(axis)
    return Simplified(np.asarray(log(table)), tuple(axes))


_TABLES: WeakKeyDictionary[ParfactorGraph, Tables] = WeakKeyDictionary()


def tables_of(model: ParfactorGraph) -> Tables:
    if model not in _TABLES:
        _TABLES[model] = Tables()
    return _TABLES[model]
