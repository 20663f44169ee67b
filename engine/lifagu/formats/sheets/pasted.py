"""One factor's table, pasted from a spreadsheet or typed."""

import math
import re
from collections.abc import Sequence

import numpy as np

from ...base.arrays import Floats
from ...base.errors import InputError, LifaguError
from ...base.names import counted, find_state
from ...model.builder import checked_table
from ..text.decoding import decode, on_line, quoted
from ..text.numbers import is_number, read_number
from .spreadsheet import Row, read_rows

_NUMERIC = re.compile(r"[-+−]?[.,]?[0-9][0-9.,'\s]*(?:[eE][-+−]?[0-9]+)?\s?%?")
_EITHER_WAY = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = {
    mark: re.compile(rf"[1-9][0-9]{{0,2}}(?:[{other}'\s][0-9]{{3}})+(?:[{mark}][0-9]*)?")
    for mark, other in (".,", ",.")
}


def parse_pasted_table(
    text: str,
    shape: Sequence[int],
    variables: Sequence[str] | None = None,
    states: Sequence[Sequence[str]] | None = None,
) -> Floats:
    """Return the table of that shape in a pasted text. The last variable changes fastest.

    The numbers may stand alone, or have a header row and a label column for each variable that is not
    across the top. Given each variable's name and states, the labels decide where each number goes.

    >>> parse_pasted_table("0,5\\t1,5\\n2\\t3", (2, 2)).tolist()
    [[0.5, 1.5], [2.0, 3.0]]
    """
    text = decode(text).strip("\n")
    faults = []
    for rows in _splittings(text):
        try:
            table = _Grid(rows, tuple(shape), variables, states).table()
        except LifaguError as error:
            faults.append(error)
        else:
            return checked_table(table, "The pasted table")
    raise faults[0]


def parse_number(text: str) -> float:
    """Return the number typed in one cell, with a decimal point or a decimal comma."""
    return _number(text.strip(), _decimal_mark([text.strip()]))


def _splittings(text: str) -> list[list[Row]]:
    """Return the ways to split the text into cells. They give different counts, so at most one fits."""
    for delimiter in "\t;":
        if delimiter in text:
            return [read_rows(text, delimiter)]
    lines = re.sub(r"[\[\]]", " ", text).split("\n")
    by_space = [
        Row(i + 1, cells) for i, line in enumerate(lines) if (cells := re.sub(r",(\s|$)", " ", line).split())
    ]
    if "," not in text:
        return [by_space]
    by_comma = read_rows("\n".join(lines), ",")
    # Neither 0,05 nor a whole column such as 0,25 and 0,75 is taken for pairs of numbers.
    if re.search(r"(?<![\d.,])\d+,0\d", text) or re.fullmatch(r"(?:\s*+0,\d++)++\s*+", text):
        return [by_space]
    return [by_comma, by_space] if re.search(r"\.|,\s|,\S*,|[^\W\d],", text) else [by_space, by_comma]


class _Grid:
    def __init__(
        self,
        rows: list[Row],
        shape: tuple[int, ...],
        variables: Sequence[str] | None,
        states: Sequence[Sequence[str]] | None,
    ) -> None:
        self.rows = [Row(line, _without_empty_end(cells)) for line, cells in rows]
        self.shape, self.states = shape, states
        self.variables = variables or [f"number {axis + 1}" for axis in range(len(shape))]
        self.cells = math.prod(shape)

    def table(self) -> Floats:
        count = sum(len(row.cells) for row in self.rows)
        plain = all(not cell or _NUMERIC.fullmatch(cell) for row in self.rows for cell in row.cells)
        if plain and count == self.cells:
            return self._unlabelled(self.rows)
        # Numbers pass for labels only if they can be checked against the states.
        if (not plain or self._has_numeric_states()) and (table := self._labelled()) is not None:
            return table
        found = sum(bool(_NUMERIC.fullmatch(cell)) for row in self.rows for cell in row.cells)
        if count == self.cells:
            return self._unlabelled(self.rows)
        raise InputError(
            f"The pasted text has {counted(found, 'number')} in {counted(len(self.rows), 'row')}, but the "
            f"table needs {self.cells:,} ({' × '.join(map(str, self.shape))}). Paste the numbers alone, "
            "or with one column of labels for each variable."
        )

    def _has_numeric_states(self) -> bool:
        return any(is_number(state) for states in self.states or () for state in states)

    def _unlabelled(self, rows: list[Row]) -> Floats:
        widths = {len(row.cells) for row in rows}
        if len(widths) > 1 or not widths <= {math.prod(self.shape[i:]) for i in range(len(self.shape) + 1)}:
            raise InputError(
                f"The pasted rows have {' or '.join(map(str, sorted(widths)))} numbers, so their order is "
                f"not clear. Use one column, or {self.shape[-1]} for the last variable's states."
            )
        return np.array(_numbers(rows)).reshape(self.shape)

    def _labelled(self) -> Floats | None:
        """Try one number a row, then the last variable across the top, then a header alone."""
        arity = len(self.shape)
        for labels, width in ((arity, 1), (arity - 1, self.shape[-1]), (0, self.shape[-1]), (0, 1)):
            height = self.cells // width
            above, body = self.rows[:-height], self.rows[-height:]
            if len(body) < height or any(len(row.cells) != labels + width for row in body):
                continue
            if above and not self._is_header(above, width):
                continue
            if labels and not self.states and any(_NUMERIC.fullmatch(row.cells[labels - 1]) for row in body):
                continue
            header = above[-1] if above else None
            numbers = [Row(line, cells[labels:]) for line, cells in body]
            table = np.array(_numbers(numbers)).reshape(height, width)
            if self.states and header and width > 1:
                table = table[
                    :,
                    np.argsort(
                        self._places([Row(header.line, [c]) for c in header.cells[-width:]], [arity - 1])
                    ),
                ]
            if self.states and labels:
                table = table[np.argsort(self._places(body, self._axes(header, labels)))]
            return table.reshape(self.shape)
        return None

    def _is_header(self, above: list[Row], width: int) -> bool:
        *titles, header = above
        if any(_NUMERIC.fullmatch(cell) for row in titles for cell in row.cells):
            return False
        if self.states and width > 1:
            return len(header.cells) >= width
        return not _NUMERIC.fullmatch(header.cells[-1])

    def _axes(self, header: Row | None, labels: int) -> list[int]:
        """Return the variable of each label column: as the header names them, or else in order."""
        named = header.cells[:labels] if header else []
        if sorted(named) == sorted(self.variables[:labels]):
            return [self.variables.index(name) for name in named]
        for axis, name in enumerate(named):
            if header and name in self.variables and name != self.variables[axis]:
                raise InputError(
                    f"Line {header.line}: column {axis + 1} is headed {name!r}, but is where "
                    f"{self.variables[axis]!r} belongs. Only {self.variables[-1]!r} can go across the top."
                )
        return list(range(labels))

    def _places(self, rows: list[Row], axes: list[int]) -> list[int]:
        """Return each row's place in the table's order. An empty label repeats the one above it."""
        places: dict[int, None] = {}
        chosen: dict[int, int] = {}
        for line, cells in rows:
            try:
                for axis, label in zip(axes, cells):
                    if label or axis not in chosen:
                        chosen[axis] = self._state(axis, label)
            except LifaguError as error:
                raise on_line(error, line) from None
            place = 0
            for axis in sorted(axes):
                place = place * self.shape[axis] + chosen[axis]
            if place in places:
                raise InputError(
                    f"Line {line}: the labels {quoted(', '.join(cells[: len(axes)]))} come twice."
                )
            places[place] = None
        return list(places)

    def _state(self, axis: int, label: str) -> int:
        variable, states = self.variables[axis], (self.states or [])[axis]
        if label not in states:
            label = re.sub(rf"^{re.escape(variable)}\s*=\s*", "", label)
        return find_state(variable, states, label)


def _without_empty_end(cells: list[str]) -> list[str]:
    return cells[: max(i for i, cell in enumerate(cells) if cell) + 1]


def _numbers(rows: list[Row]) -> list[float]:
    mark = _decimal_mark([cell for row in rows for cell in row.cells])
    numbers = []
    for row in rows:
        try:
            numbers += [_number(cell, mark) for cell in row.cells]
        except LifaguError as error:
            raise on_line(error, row.line) from None
    return numbers


def _decimal_mark(cells: list[str]) -> str | None:
    """Return the mark that some cell shows to be the decimal one. 1,234 alone shows nothing."""
    for cell in cells:
        marks = re.findall(r"[.,]", cell)
        if marks and not _EITHER_WAY.fullmatch(cell):
            return marks[-1] if marks.count(marks[-1]) == 1 else ".,".replace(marks[-1], "")
    return None


def _number(cell: str, mark: str | None) -> float:
    if not _NUMERIC.fullmatch(cell):
        raise InputError(f"Expected a number, but found {quoted(cell) if cell else 'an empty cell'}.")
    if mark is None and "," in cell:
        raise InputError(
            f"The cell {cell!r} could be {cell.replace(',', '.')} or {cell.replace(',', '')}. "
            "Write it with a decimal point, or without the comma."
        )
    mark, digits = mark or ".", cell.removesuffix("%").strip()
    other = ".,".replace(mark, "")
    if _GROUPED[mark].fullmatch(digits) and not _EITHER_WAY.fullmatch(digits):
        digits = re.sub(rf"[{other}'\s]", "", digits)
    if other in digits:
        raise InputError(f"The cell {cell!r} has '{other}' where others have '{mark}'. Use one decimal mark.")
    return read_number(digits.replace(",", ".")) / (100 if cell.endswith("%") else 1)
