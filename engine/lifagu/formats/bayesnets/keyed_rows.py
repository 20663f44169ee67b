"""A conditional table that is given row by row, as in BIF and XMLBIF 0.2."""

import math

import numpy as np

from ...base.arrays import Floats
from ...base.errors import InputError
from ...base.names import counted, find_state


class KeyedRows:
    """A probability block's rows, which are keyed by state names and may come in any order."""

    def __init__(self, child: str, parents: list[str], ranges: list[tuple[str, ...]]) -> None:
        """`ranges` are the states of each parent and then the child's."""
        self.child, self.parents, self.ranges = child, parents, ranges[:-1]
        self.shape = tuple(map(len, ranges))
        self.indices = [dict(zip(states, range(len(states)))) for states in self.ranges]
        self.rows: dict[tuple[int, ...], list[float]] = {}
        self.whole: dict[str, list[float]] = {}

    def row(self, states: list[str]) -> tuple[int, ...]:
        if len(states) != len(self.parents):
            raise InputError(
                f"A row of {self.child!r} names {counted(len(states), 'state')}, "
                f"but it has {counted(len(self.parents), 'parent')}."
            )
        try:
            return tuple(map(dict.__getitem__, self.indices, states))
        except KeyError:
            return tuple(map(find_state, self.parents, self.ranges, states))

    def set_row(self, row: tuple[int, ...], entries: list[float]) -> None:
        if row in self.rows:
            raise InputError(f"The table of {self.child!r} has the row {self._label(row)} twice.")
        if len(entries) != self.shape[-1]:
            raise self._wrong_length(f"row {self._label(row)}", entries, self.shape[-1])
        self.rows[row] = entries

    def set_all(self, kind: str, entries: list[float]) -> None:
        """Take the whole "table", or the "default" for the rows that are not listed."""
        if kind in self.whole:
            raise InputError(f"The block of {self.child!r} has '{kind}' twice.")
        cells = math.prod(self.shape) if kind == "table" else self.shape[-1]
        if len(entries) != cells:
            raise self._wrong_length(f"'{kind}' line", entries, cells)
        self.whole[kind] = entries

    def finish(self) -> Floats:
        if "table" in self.whole:
            if self.rows:
                raise InputError(f"The block of {self.child!r} has both rows and a 'table'. Keep one.")
            # In a flat table the child changes slowest.
            return np.array(self.whole["table"]).reshape(self.shape[-1], -1).T.reshape(self.shape)
        if "default" not in self.whole and len(self.rows) < math.prod(self.shape[:-1]):
            missing = next(row for row in np.ndindex(self.shape[:-1]) if row not in self.rows)
            lack = f"row {self._label(missing)} and no 'default'" if missing else "'table' line"
            raise InputError(f"The block of {self.child!r} has no {lack}.")
        table = np.full(self.shape, self.whole.get("default", 0.0))
        for row, entries in self.rows.items():
            table[row] = entries
        return table

    def _wrong_length(self, what: str, entries: list[float], cells: int) -> InputError:
        found = counted(len(entries), "entry", "entries")
        return InputError(f"The {what} of {self.child!r} has {found}, but needs {cells:,}.")

    def _label(self, row: tuple[int, ...]) -> str:
        return f"({', '.join(states[i] for states, i in zip(self.ranges, row))})"
