"""Sheets of records as people keep them, made into tidy columns of states.

`open_sheet` finds the headings and the rows, and `tidy` decides what each column holds.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from .bins import Bins
from .columns import Column
from .sheet import Progress, RecordSheet, open_sheet
from .tidying import LeftOut, Records, likely_individual, tidy

__all__ = [
    "Column",
    "LeftOut",
    "Progress",
    "RecordSheet",
    "Records",
    "likely_individual",
    "open_sheet",
    "read_records",
    "tidy",
]


def read_records(
    source: Any,
    individual: str | Sequence[str] | None,
    *,
    ignore: Collection[str] = (),
    needed: Collection[str] = (),
    bins: Mapping[str, Bins] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    progress: Progress | None = None,
) -> Records:
    """Read a path, a `File` or a DataFrame. The arguments are those of `open_sheet` and `tidy`.

    >>> from lifagu.formats import File
    >>> records = read_records(File("id;fever\\nann;Yes\\nann;yes\\nann;yes\\nben;NA\\nben;no"), "id")
    >>> records.individuals, records.column("fever").states, records.column("fever").codes.tolist()
    (('ann', 'ben'), ('no', 'yes'), [1, 1, 1, -1, 0])
    """
    wanted = [individual] if isinstance(individual, str) else individual or ()
    opened = open_sheet(source, encoding, sheet, progress, having=wanted)
    return tidy(opened, individual, ignore=ignore, needed=needed, bins=bins)
