"""From a sheet's text to records: who each row is about, and the columns that can be learned from."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ....base.arrays import Ints
from ....base.errors import InputError
from ....base.names import listing
from ....model.graph import NONE
from ...text.decoding import in_file, naming_file, quoted
from .bins import Bins
from .columns import Column, Unusable, tidy_column
from .people import people_in
from .sheet import Cells, RecordSheet, find_heading
from .values import is_date, missing_among

_FEWEST_TO_SHOW_A_TRAIT = 5
_NAMES_SOMEONE = re.compile(
    r"(?i:(?:^|[\W_])(?:id|name|patient|person|subject|individual|participant|respondent|student|customer)s?"
    r"(?:$|[\W_]))|[a-z](?:ID|Id)$"
)


class LeftOut(NamedTuple):
    name: str
    reason: str
    """A clause, such as "it holds free text"."""


@dataclass(frozen=True, eq=False)
class Records:
    """Observations of individuals. A row may have no value at all, and then only introduces someone."""

    name: str
    individual_columns: tuple[str, ...]
    individuals: tuple[str, ...]
    """In order of first appearance."""
    individual_of: Ints
    """For each row."""
    columns: tuple[Column, ...]
    left_out: tuple[LeftOut, ...]
    notes: tuple[str, ...]

    def column(self, name: str) -> Column:
        """Return the column of that name, or refuse saying why there is none."""
        names = [column.name for column in self.columns]
        reasons = {
            **dict(self.left_out),
            **dict.fromkeys(self.individual_columns, "it names the individuals"),
        }
        name = find_heading(name, [*names, *reasons])
        if name in reasons:
            raise InputError(f"Column {name!r} cannot be in a table, because {reasons[name]}.")
        return self.columns[names.index(name)]

    def is_trait(self, column: Column) -> bool:
        """Say whether each individual's rows only repeat one state of a column, such as their sex."""
        present = column.codes != NONE
        individual, state = self.individual_of[present], column.codes[present]
        one_state = np.zeros(len(self.individuals), dtype=np.int64)
        one_state[individual] = state
        repeating = np.count_nonzero(np.bincount(individual) > 1)
        return bool(repeating >= _FEWEST_TO_SHOW_A_TRAIT and (state == one_state[individual]).all())


def tidy(
    sheet: RecordSheet,
    individual: str | Sequence[str] | None,
    *,
    ignore: Collection[str] = (),
    needed: Collection[str] = (),
    bins: Mapping[str, Bins] | None = None,
    same: Mapping[str, Mapping[str, str]] | None = None,
) -> Records:
    """Return a sheet's records.

    `individual` is the column that names who a row is about, or several that do so together, or None if each
    row is another individual. If any columns are `needed`, only those are kept, and each must be usable.
    `bins` gives a numeric column its number of bins, or the edges between them. `same` gives, for a
    column, the states that are to count as another.
    """
    with naming_file(sheet.filename):
        who = [sheet.column(heading) for heading in _several(individual)]
        ignored, wanted = (
            {sheet.column(name).heading for name in _several(names)} for names in (ignore, needed)
        )
        bins_of = {sheet.column(name).heading: given for name, given in (bins or {}).items()}
        individuals, individual_of, notes = people_in(who, sheet.lines)
        rows = individual_of != NONE
        used = [
            Cells(cells.heading, cells.texts, cells.text_of[rows])
            for cells in sheet.columns
            if cells not in who
        ]
        columns, left_out, unusable = [], [], []
        for cells in used:
            if cells.heading in ignored or (wanted and cells.heading not in wanted):
                reason = "it is to be ignored" if cells.heading in ignored else "no table names it"
                left_out.append(LeftOut(cells.heading, reason))
                continue
            try:
                column, about_column = tidy_column(
                    cells, bins_of.get(cells.heading), (same or {}).get(cells.heading, {})
                )
            except Unusable as reason:
                unusable.append(LeftOut(cells.heading, str(reason)))
            else:
                columns.append(column)
                notes += about_column
        notes += _about_missing([cells for cells in used if any(c.name == cells.heading for c in columns)])
        notes += (f"{name!r} was left out, because {reason}." for name, reason in unusable)
        records = Records(
            name=sheet.name,
            individual_columns=tuple(cells.heading for cells in who),
            individuals=individuals,
            individual_of=individual_of[rows],
            columns=tuple(columns),
            left_out=(*unusable, *left_out),
            notes=(*sheet.notes, *(in_file(sheet.filename, note) for note in notes)),
        )
        for name in sorted(wanted):
            records.column(name)
        if not columns:
            why = "".join(
                f" {name!r} is left out, because {reason}." for name, reason in records.left_out[:5]
            )
            raise InputError(f"There is no column to learn from.{why}")
    return records


def likely_individual(sheet: RecordSheet) -> str | None:
    """Suggest the column that names the individuals, for the user to confirm. None if no column seems to."""
    varied = [cells for cells in sheet.columns if len(cells.texts) > 2 and not is_date(cells.texts[0])]
    by_heading = [cells for cells in varied if _NAMES_SOMEONE.search(cells.heading)]
    by_content = [cells for cells in varied[:2] if len(cells.texts) > 10 and _comes_in_runs(cells)]
    # Of a visit's id and a patient's, the patient's is the one that repeats.
    repeating = [cells for cells in by_heading if len(cells.texts) < len(sheet.lines)]
    return next((cells.heading for cells in (*repeating, *by_heading, *by_content)), None)


def _comes_in_runs(cells: Cells) -> bool:
    is_sorted_by_it = (np.diff(cells.text_of) >= 0).all()
    return bool(is_sorted_by_it and len(cells.texts) < len(cells.text_of))


def _several(names: str | Collection[str] | None) -> list[str]:
    if names is None or isinstance(names, str):
        return [] if names is None else [names]
    if not isinstance(names, Collection):
        raise InputError(f"A column is named by its heading, and not by {names!r}.")
    return list(dict.fromkeys(map(str, names)))


def _about_missing(columns: list[Cells]) -> Iterator[str]:
    """Name the words that were taken to mean "missing", since NA could also be a region."""
    words = {
        text
        for cells in columns
        for text, count, missing in zip(cells.texts, cells.counts.tolist(), missing_among(cells.texts))
        if text and count and missing
    }
    if words:
        yield f"{listing(map(quoted, sorted(words)), 6)} counted as missing, as blank cells do."
