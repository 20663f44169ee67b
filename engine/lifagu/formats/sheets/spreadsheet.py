"""CSV as spreadsheets write and read it, and a table written as a workbook."""

import csv
import io
import re
import sys
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from ...base.errors import InputError
from ...base.names import printable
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


def write_workbook(
    header: Sequence[str], rows: Iterable[Sequence[object]], notes: Sequence[str] = ()
) -> bytes:
    """Write an .xlsx file in which all text is text, be it =A1 or 007. Any notes get a second sheet."""
    import openpyxl  # slow to import and seldom needed
    from openpyxl.cell import WriteOnlyCell

    book = openpyxl.Workbook(write_only=True)

    def as_text(sheet: object, text: str) -> object:
        cell = WriteOnlyCell(sheet, printable(text))
        cell.data_type = "s"
        return cell

    sheets = {"Table": chain([header], rows)} | ({"Notes": chain([note] for note in notes)} if notes else {})
    for title, own in sheets.items():
        sheet = book.create_sheet(title)
        for row in own:
            sheet.append([as_text(sheet, cell) if isinstance(cell, str) else cell for cell in row])
    book.save(out := io.BytesIO())
    return out.getvalue()


def _inert(cell: object) -> object:
    if not isinstance(cell, str) or is_number(cell):
        return cell
    return "'" + cell if cell.startswith(("\t", "\r")) or cell.lstrip().startswith(_FORMULA_STARTS) else cell


class Row(NamedTuple):
    """A row that is not empty, without the space round its cells."""

    line: int
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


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
    reader = csv.reader(
        io.StringIO(_with_safe_dittos(text, delimiter)), delimiter=delimiter, skipinitialspace=True
    )
    line = 1
    try:
        for cells in reader:
            if any(cells := list(map(sys.intern, map(str.strip, cells)))):  # most cells repeat
                yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(f"Line {line}: a cell is too long. Is a closing quotation mark missing?") from None


def _with_safe_dittos(text: str, delimiter: str) -> str:
    """Respell a lone " that was typed for "as above", which in CSV would open a quotation."""
    if '"' not in text:
        return text
    edge = re.escape(delimiter)
    respelt = re.sub(rf'(?<![^{edge}\n ])"(?= *(?:[{edge}\n]|$))', "〃", text)
    if '"' in respelt:
        return text
    lines = respelt.split("\n")
    usual = {line.count(delimiter) for line in lines if "〃" not in line}
    return respelt if all(line.count(delimiter) in usual for line in lines if "〃" in line) else text


def _delimiter(text: str) -> str:
    """Return the delimiter that splits most rows in two. A comma, common in names, is the last choice."""

    def fit(delimiter: str) -> tuple[int, int]:
        widths = [sum(map(bool, row.cells)) for row in islice(each_row(text[:100_000], delimiter), 200)]
        return sum(width > 1 for width in widths), widths.count(2)

    return max("\t;|,", key=fit)
