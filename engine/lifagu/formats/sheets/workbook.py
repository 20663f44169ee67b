"""Excel workbooks, read with openpyxl into the same rows as CSV. Formulas give their saved values."""

import datetime
import io
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from ...base import limits
from ...base.errors import InputError, LifaguError
from ...base.names import state_text
from .spreadsheet import Row, without_empty_columns

_ROWS_PER_REPORT = 2000


class Sheet(NamedTuple):
    name: str
    rows: list[Row]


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
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            # zipfile reads no part past its stated size, so these sizes can be trusted.
            unpacked = sum(part.file_size for part in archive.infolist())
        limits.check("bytes in the unpacked workbook", unpacked, most_bytes)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # on styles and charts that it skips
            sheets = tuple(sheet for sheet in _sheets(data, progress) if sheet.rows)
    except (LifaguError, MemoryError, ImportError):
        raise
    except Exception:  # openpyxl has no error class of its own for a damaged file
        raise InputError("This workbook is damaged. Save it again, or save the sheet as CSV.") from None
    if not sheets:
        raise InputError("The workbook is empty.")
    return sheets


def _sheets(data: bytes | bytearray, progress: Callable[[float], None] | None) -> Iterator[Sheet]:
    import openpyxl  # slow to import and seldom needed; with defusedxml installed, it refuses XML entities

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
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
        yield Sheet(sheet.title, without_empty_columns(rows))


def cell_text(value: Any) -> str:
    """Spell a cell whatever the user's locale: a decimal point, true or false, and dates as 2024-01-31."""
    if isinstance(value, float):
        # Excel's own precision, so that 0.1 + 0.2 is the 0.3 that it shows. A long id keeps all its digits.
        return f"{value:.0f}" if value.is_integer() and abs(value) < 1e18 else f"{value:.15g}"
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return state_text(value).strip()
