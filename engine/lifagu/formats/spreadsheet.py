"""CSV as spreadsheets write and read it."""

import csv
import io
from collections.abc import Iterable, Sequence

from .numbers import is_number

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
