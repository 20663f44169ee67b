"""CSV as spreadsheets write and read it."""

import csv
import io
import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from ...base.errors import InputError
from ..text.numbers import is_number

_SEPARATOR_HINT = re.compile(r'"?sep=([^\w\n" ])"?[,;\t]*(?=\n)', re.IGNORECASE)
_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


def write_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Write CSV in which text that a spreadsheet would run as a formula gets an apostrophe in front.

    >>> write_csv(["name", "p"], [["=A1", -0.5]]).split()
    ['name,p', "'=A1,-0.5"]
    """
    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerow(map(_inert, header))
    writer.writerows(map(_inert, row) for row in rows)
    return out.getvalue()


def _inert(cell: object) -> object:
    if not isinstance(cell, str) or is_number(cell):
        return cell
    return "'" + cell if cell.startswith(("\t", "\r")) or cell.lstrip().startswith(_FORMULA_STARTS) else cell


class Row(NamedTuple):
    """A row that is not empty, without the space round its cells."""

    line: int
    cells: list[str]


def read_rows(text: str, delimiter: str | None = None) -> list[Row]:
    """Split CSV into rows, leaving out empty rows and empty columns. The delimiter is found if not given."""
    text, stated = stated_delimiter(text)
    return without_empty_columns(list(each_row(text, stated or delimiter or _delimiter(text))))


def stated_delimiter(text: str) -> tuple[str, str | None]:
    """Take off a first line such as sep=; and return the rest, with the delimiter that it names."""
    hint = _SEPARATOR_HINT.match(text)
    return (text[hint.end() :], hint[1]) if hint else (text, None)


def without_empty_columns(rows: list[Row]) -> list[Row]:
    used = sorted({i for row in rows for i, cell in enumerate(row.cells) if cell})
    return [Row(line, [cells[i] for i in used[: bisect_left(used, len(cells))]]) for line, cells in rows]


def without_guard(cell: str) -> str:
    """Take off the apostrophe that `write_csv` puts in front of a name such as =A1."""
    return cell[1:] if cell.startswith("'") and _inert(cell[1:]) == cell else cell


def each_row(text: str, delimiter: str) -> Iterator[Row]:
    """Yield the rows that are not empty."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if any(cells := [cell.strip() for cell in cells]):
                yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(f"Line {line}: a cell is too long. Is a closing quotation mark missing?") from None


def _delimiter(text: str) -> str:
    """Return the delimiter that splits most rows in two. A comma, common in names, is the last choice."""

    def fit(delimiter: str) -> tuple[int, int]:
        widths = [sum(map(bool, row.cells)) for row in islice(each_row(text[:100_000], delimiter), 200)]
        return sum(width > 1 for width in widths), widths.count(2)

    return max("\t;|,", key=fit)
