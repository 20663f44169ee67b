"""Excel workbooks, read with openpyxl into the same rows as CSV. Formulas give their saved values."""

import datetime
import io
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, NamedTuple

from ...base import limits
from ...base.errors import InputError, LifaguError
from ...base.names import listing, state_text
from . import workbook_parts
from .spreadsheet import Row, without_empty_columns

_ROWS_PER_REPORT = 2000
_HEADING_ROWS = 1
"""How many rows after the first may still hold headings."""


class Sheet(NamedTuple):
    name: str
    rows: list[Row]
    notes: tuple[str, ...] = ()


@contextmanager
def in_sheet(name: str) -> Iterator[None]:
    """Turn the line of any refusal into a row of that sheet. CSV has no name, and keeps its lines."""
    try:
        yield
    except InputError as error:
        if not name or not str(error).startswith("Line "):
            raise
        raise type(error)(f"Sheet {name!r}, row {str(error).removeprefix('Line ')}") from None


def is_workbook(data: bytes | bytearray) -> bool:
    """Say whether a file is a zip archive with a workbook in it. Such an archive lists its parts unpacked."""
    return data.startswith(b"PK\x03\x04") and b"xl/workbook.xml" in data


def read_sheets(
    data: bytes | bytearray, most_bytes: int, progress: Callable[[float], None] | None = None
) -> tuple[Sheet, ...]:
    """Return the visible sheets that are not empty, with every cell as text. There is at least one."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            # zipfile reads no part past its stated size, so these sizes can be trusted.
            unpacked = sum(part.file_size for part in archive.infolist())
            limits.check("bytes in the unpacked workbook", unpacked, most_bytes)
            warnings.filterwarnings("ignore", module="openpyxl")  # on styles and charts that it skips
            sheets = tuple(sheet for sheet in _sheets(_book(data, archive), archive, progress) if sheet.rows)
    except (LifaguError, MemoryError, ImportError):
        raise
    except Exception:  # openpyxl has no error class of its own for a damaged file
        raise InputError("This workbook is damaged. Save it again, or save the sheet as CSV.") from None
    if not sheets:
        raise InputError("The workbook is empty.")
    return sheets


def _book(data: bytes | bytearray, archive: zipfile.ZipFile) -> Any:
    import openpyxl  # slow to import and seldom needed; with defusedxml installed, it refuses XML entities

    load = partial(openpyxl.load_workbook, read_only=True, data_only=True, keep_links=False)
    if not workbook_parts.is_strict(archive):
        with suppress(TypeError, ValueError, IndexError):  # a style that it does not expect
            return load(io.BytesIO(data))
    return load(io.BytesIO(workbook_parts.plainer(archive)))


def _sheets(book: Any, archive: zipfile.ZipFile, progress: Callable[[float], None] | None) -> Iterator[Sheet]:
    cells = 0
    visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    for done, sheet in enumerate(visible):
        stated_rows = sheet.max_row or limits.SHEET_ROWS
        sheet.reset_dimensions()  # some programs state too small a size, which would cut rows off
        rows = []
        for line, values in enumerate(sheet.iter_rows(values_only=True), start=1):
            cells += len(values) or 1
            limits.check("rows in a sheet", line, limits.SHEET_ROWS)
            limits.check("cells in the workbook", cells, limits.WORKBOOK_CELLS)
            if progress and line % _ROWS_PER_REPORT == 0:
                progress((done + min(line / stated_rows, 1)) / len(visible))
            if any(texts := ["" if value is None else cell_text(value) for value in values]):
                rows.append(Row(line, texts))
        xml = archive.read(sheet._worksheet_path)
        notes = [
            *_fill_merged(rows, workbook_parts.merged_ranges(xml)),
            *workbook_parts.about_formulas(xml, archive),
        ]
        yield Sheet(sheet.title, without_empty_columns(rows), tuple(notes))


def _fill_merged(rows: list[Row], ranges: list[str]) -> list[str]:
    """Give merged cells the value that they show, which the file has only in the first. Return any warning.

    A title or a heading is merged sideways too, so a value spreads sideways only into a column that has it.
    """
    from openpyxl.utils import range_boundaries

    lines, unspread, work = [row.line for row in rows], [], 0
    seen = {entry for row in rows for entry in enumerate(row.cells)} if ranges else set()
    widest = max((len(row.cells) for row in rows), default=0)
    # From left to right, so that the result does not depend on the order in the file.
    for name in sorted(ranges, key=range_boundaries):
        left, top, right, bottom = range_boundaries(name)
        covered = rows[bisect_left(lines, top) : bisect_right(lines, bottom)]
        if not (covered and covered[0].line == top and (value := "".join(covered[0].cells[left - 1 : left]))):
            continue
        across = range(left - 1, min(right, widest))
        work += len(covered) * len(across)
        limits.check("cells in the workbook", work, limits.WORKBOOK_CELLS)
        columns = [c for c in across if (c, value) in seen]
        if len(columns) < len(across) and len(covered[0].filled) > 1 and top > lines[0] + _HEADING_ROWS:
            unspread.append(name)
        for row in covered:
            row.cells.extend([""] * (columns[-1] + 1 - len(row.cells)))
            for c in columns:
                row.cells[c] = value
    if not unspread:
        return []
    return [f"The merged cells {listing(unspread)} span several columns, and counted only for the first."]


def cell_text(value: Any) -> str:
    """Spell a cell whatever the user's locale: a decimal point, true or false, and dates as 2024-01-31."""
    if isinstance(value, float):
        # Excel's own precision, so that 0.1 + 0.2 is the 0.3 that it shows. A long id keeps all its digits.
        return f"{value:.0f}" if value.is_integer() and abs(value) < 1e18 else f"{value:.15g}"
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return state_text(value).strip()
