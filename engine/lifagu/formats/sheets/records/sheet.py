"""From a file or a DataFrame to named columns of text, without titles, totals and other asides."""

import gc
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice, zip_longest
from typing import Any

import numpy as np

from ....base import limits
from ....base.arrays import Ints, ints
from ....base.errors import InputError
from ....base.names import counted, listing, suggestion
from ...files import Opened, open_file
from ...text.decoding import in_file, naming_file, quoted
from ..asides import with_dittos_filled, without_asides
from ..spelling import plain
from ..spreadsheet import Row, each_row, stated_delimiter, without_guard
from ..workbook import Sheet, cell_text, in_sheet
from .values import looks_numeric

Progress = Callable[[float, str], None]
"""Is told the share of the work that is done, and what is being done."""

_SAMPLE_ROWS = 200


@dataclass(frozen=True, eq=False)
class Cells:
    """One column. Each distinct text is held, and later judged, only once."""

    heading: str
    texts: tuple[str, ...]
    """In order of first appearance."""
    text_of: Ints
    """For each row."""

    @classmethod
    def of(cls, heading: str, cells: Iterable[str]) -> "Cells":
        index: dict[str, int] = {}
        text_of = ints([index.setdefault(cell, len(index)) for cell in cells])
        return cls(heading, tuple(_tidy_text(text) for text in index), text_of)

    @property
    def counts(self) -> Ints:
        """How many rows have each text."""
        return np.bincount(self.text_of, minlength=len(self.texts))


@dataclass(frozen=True, eq=False)
class RecordSheet:
    """The records of one sheet, as text."""

    filename: str
    name: str
    columns: tuple[Cells, ...]
    lines: Ints
    """Each record's row in the file."""
    notes: tuple[str, ...] = ()
    guessed: bool = False
    """Whether the code page was guessed."""
    sheet: str = ""
    sheets: tuple[str, ...] = ()
    """The sheets of a workbook, of which `sheet` is this one."""

    @property
    def headings(self) -> tuple[str, ...]:
        return tuple(column.heading for column in self.columns)

    def head(self, rows: int) -> list[list[str]]:
        """Return the first records, to show."""
        shown = range(min(rows, len(self.lines)))
        return [[column.texts[column.text_of[row]] for column in self.columns] for row in shown]

    def column(self, heading: str) -> Cells:
        return self.columns[self.headings.index(find_heading(heading, self.headings))]


def find_heading(typed: str, headings: Sequence[str]) -> str:
    """Return the heading that was meant. Case and spaces are forgiven when only one fits."""
    if typed in headings:
        return typed
    wanted = _tidy_text(str(typed))
    fits = [heading for heading in headings if heading.casefold() == wanted.casefold()]
    if len(fits) == 1:
        return fits[0]
    known = listing(map(repr, headings), 12)
    raise InputError(
        f"There is no column {quoted(typed)}. The columns are {known}.{suggestion(wanted, headings)}"
    )


def open_sheet(
    source: Any,
    encoding: str | None = None,
    sheet: str | None = None,
    progress: Progress | None = None,
    having: Sequence[str] = (),
) -> RecordSheet:
    """Read a path, a `File` or a pandas DataFrame.

    Of a workbook it takes the named `sheet`, or else the longest, among those `having` these headings.
    """
    if hasattr(source, "columns") and hasattr(source, "reset_index"):
        return _from_frame(source)
    tell = progress or (lambda share, what: None)
    with _without_collecting():
        file = open_file(source, encoding, lambda share: tell(0.8 * share, "Reading the workbook"))
        return _from_file(file, sheet, tell, having)


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Python's search for cycles would go through all the rows again and again, which doubles the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _from_file(file: Opened, sheet: str | None, tell: Progress, having: Sequence[str]) -> RecordSheet:
    with naming_file(file.name):
        chosen = _chosen_sheet(file, sheet, having) if file.sheets else Sheet("", _csv_rows(file.text, tell))
        with in_sheet(chosen.name):
            headings, rows, notes = _records(chosen.rows, is_csv=not file.sheets)
        tell(0.8, "Sorting the cells")
        by_column = zip_longest(*(row.cells for row in rows), fillvalue="")
        columns = [
            Cells.of(heading, cells) for heading, cells in zip_longest(headings, by_column, fillvalue="")
        ]
    if others := [repr(other.name) for other in file.sheets if other is not chosen and sheet is None]:
        notes.insert(0, f"Only the sheet {chosen.name!r} was read, and not {listing(others)}.")
    named, renamed = _named([column for column in columns if any(column.texts)])
    return RecordSheet(
        filename=file.name,
        name=file.stem,
        columns=named,
        lines=ints([row.line for row in rows]),
        notes=(*file.notes, *(in_file(file.name, note) for note in (*chosen.notes, *notes, *renamed))),
        guessed=file.guessed,
        sheet=chosen.name,
        sheets=tuple(each.name for each in file.sheets),
    )


def _from_frame(frame: Any) -> RecordSheet:
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    _check_size(*frame.shape)
    if not len(frame):
        raise InputError("The DataFrame has no rows.")
    columns = []
    for heading, series in frame.items():
        values = zip(series.tolist(), series.isna().tolist())
        columns.append(Cells.of(str(heading), ("" if gap else cell_text(value) for value, gap in values)))
    named, notes = _named(columns)
    return RecordSheet("", "records", named, np.arange(1, len(frame) + 1), tuple(notes))


def _check_size(rows: int, columns: int) -> None:
    limits.check("rows in a sheet", rows, limits.SHEET_ROWS)
    limits.check("columns of records", columns, limits.RECORD_COLUMNS)
    limits.check("cells of records", rows * columns, limits.WORKBOOK_CELLS)


def _chosen_sheet(file: Opened, name: str | None, having: Sequence[str]) -> Sheet:
    if name is not None:
        for sheet in file.sheets:
            if sheet.name == name:
                return sheet
        raise InputError(
            f"There is no sheet {name!r}, only {listing(repr(each.name) for each in file.sheets)}."
        )
    wanted = {str(heading).casefold() for heading in having}

    def fit(sheet: Sheet) -> tuple[bool, int]:
        top = {cell.casefold() for row in sheet.rows[:_SAMPLE_ROWS] for cell in row.cells}
        return wanted <= top, len(sheet.rows)

    return max(file.sheets, key=fit)


def _csv_rows(text: str, tell: Progress) -> list[Row]:
    text, delimiter = stated_delimiter(text)
    lines = text.count("\n")
    limits.check("rows in a sheet", lines, limits.SHEET_ROWS)
    rows, cells = [], 0
    for row in each_row(text, delimiter or _delimiter(text[:100_000])):
        rows.append(row)
        cells += len(row.cells)
        if cells > limits.WORKBOOK_CELLS:
            limits.check("cells of records", cells, limits.WORKBOOK_CELLS)
        if len(rows) % 20_000 == 0:
            tell(0.8 * row.line / (lines + 1), f"Reading row {row.line:,}")
    return rows


def _delimiter(sample: str) -> str:
    """Return the delimiter that most rows have most of, and equally often."""

    def fit(delimiter: str) -> float:
        widths = Counter(len(row.cells) for row in islice(each_row(sample, delimiter), _SAMPLE_ROWS))
        regular = max((rows * (width - 1) for width, rows in widths.items()), default=0)
        # Decimal commas can be as regular as the semicolons between them.
        return regular * (0.7 if delimiter == "," else 1)

    return max("\t;|,", key=fit)


def _records(rows: list[Row], is_csv: bool) -> tuple[list[str], list[Row], list[str]]:
    """Return the headings, the rows that are records, and a note on whatever else was there."""
    top = _heading_row(rows[:_SAMPLE_ROWS])
    header, notes = rows[top], []
    body = [row for row in rows[top + 1 :] if row.cells[:2] != header.cells[:2] or row.cells != header.cells]
    if top:
        notes.append(f"The headings are in row {header.line}. What stands above them was taken for a title.")
    if _looks_like_record(header, body[:_SAMPLE_ROWS]):
        notes.append(f"Row {header.line} was taken for the headings, but it looks like a record.")
    body, about_asides = without_asides(body)
    if not body:
        raise InputError(f"Line {header.line}: there are no records under these headings.")
    _check_size(len(body), max(len(row.cells) for row in (header, *body)))
    if is_csv:
        notes += _check_lengths(header, body)
    body, about_dittos = with_dittos_filled(body)
    return header.cells, body, [*notes, *about_asides, *about_dittos]


def _heading_row(rows: list[Row]) -> int:
    """Return the first row that is nearly as full as any, or the one above it if that is a record already."""
    widths = [0 if row.cells[0].startswith("# ") else len(row.filled) for row in rows]
    if max(widths, default=0) < 2:
        raise InputError(
            "Expected a row of headings and then records, in two or more columns that commas, semicolons "
            "or tabs separate."
        )
    full = next(i for i, width in enumerate(widths) if width >= max(2, 0.75 * max(widths)))
    if _looks_like_record(rows[full], rows[full + 1 :]):
        above = (i for i in range(full - 1, -1, -1) if widths[i] > 1)
        return next((i for i in above if not _looks_like_record(rows[i], rows[i + 1 :])), full)
    return full


def _looks_like_record(row: Row, below: list[Row]) -> bool:
    """Say whether most of a row's cells are numbers, or come again further down in their columns."""
    others = [other.cells for other in below if other.cells != row.cells]
    like_data = [
        looks_numeric(cell) or any(cells[i : i + 1] == [cell] for cells in others)
        for i, cell in enumerate(row.cells[: limits.RECORD_COLUMNS])
        if cell
    ]
    return 2 * sum(like_data) >= len(like_data)


def _check_lengths(header: Row, body: list[Row]) -> list[str]:
    """In CSV, a row of another length may have its cells under the wrong headings."""
    width = len(header.cells)
    if long := next((row for row in body if any(row.cells[width:])), None):
        raise InputError(
            f"Line {long.line}: this row has {len(long.cells)} cells, but there are {width} headings. "
            "Give every column a heading, and put a cell that holds the separator in quotation marks."
        )
    # A quotation mark that is never closed swallows the rows after it, up to the next one or the end.
    suspects = (row for row in body if len(row.cells) != width and "\n" in "".join(row.cells))
    if swallowing := next(suspects, None):
        raise InputError(
            f"Line {swallowing.line}: a cell runs over several lines. Is a closing quotation mark missing?"
        )
    last = max(i for i, heading in enumerate(header.cells) if heading)
    if short := [row.line for row in body if len(row.cells) <= last]:
        return [
            f"{counted(len(short), 'row')} ended early ({listing(map(str, short))}). "
            "The last cells were taken to be the missing ones."
        ]
    return []


def _named(columns: list[Cells]) -> tuple[tuple[Cells, ...], list[str]]:
    """Give every column a heading of its own."""
    named: dict[str, Cells] = {}
    notes = []
    for place, column in enumerate(columns, start=1):
        heading = written = _tidy_text(column.heading) or f"column {place}"
        copy = 1
        while heading in named:
            copy += 1
            heading = f"{written} ({copy})"
        if copy > 1:
            notes.append(f"Another column is headed {written!r}, and is called {heading!r}.")
        named[heading] = Cells(heading, column.texts, column.text_of)
    return tuple(named.values()), notes


def _tidy_text(text: str) -> str:
    """Return a cell with single spaces and composed accents, which is how it looks in a spreadsheet."""
    text = " ".join(without_guard(text).replace("\u200b", "").replace("\ufeff", "").split())
    return text if text.isascii() else plain(text.encode(errors="replace").decode())
