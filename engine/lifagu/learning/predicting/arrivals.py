"""From a sheet to what is known of each newcomer in it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ... import edits
from ...base.arrays import NONE, Ints
from ...base.errors import InputError, LifaguError
from ...base.names import listing, suggestion
from ...edits.upkeep import everybody
from ...formats.sheets.records import RecordSheet
from ...formats.sheets.records.people import people_in
from ...formats.sheets.records.states import codes_in
from ...formats.text.decoding import in_file, naming_file
from ...model.graph import FactorGraph
from .template import Template, columns_of, matching


@dataclass(frozen=True, eq=False)
class Arrivals:
    """The newcomers of a sheet. A row of states has a number or NONE for each of the template's columns."""

    filename: str
    heading: str
    """That of the names."""
    names: tuple[str, ...]
    lines: Ints
    """By newcomer: her last row in the file."""
    now: Ints
    """By newcomer: what is observed of her. In a learned model, that is of her next record."""
    past: Ints
    """The records so far, which only a learned model takes."""
    past_of: Ints
    """By such a record: whose it is."""
    notes: tuple[str, ...]


def fitting_headings(graph: FactorGraph, sheet: RecordSheet) -> list[str]:
    """Return the headings that name a kind of the model. Without any, the sheet cannot be scored."""
    try:
        columns = columns_of(graph, edits.typical_member(graph))
    except LifaguError:
        return []
    named = {matching(own, sheet.headings) for own in columns}
    return [heading for heading in sheet.headings if heading in named]


def read_arrivals(sheet: RecordSheet, individual: str | Sequence[str] | None, template: Template) -> Arrivals:
    """Return the newcomers in a sheet. `individual` is the column of names, or None to have it found."""
    with naming_file(sheet.filename):
        headings = [
            matching(own, sheet.headings) if own.can_be_measured else None for own in template.columns
        ]
        others = [heading for heading in sheet.headings if heading not in headings]
        who = [sheet.column(name) for name in _columns_of_names(individual, others, sheet, template)]
        people = people_in(who, sheet.lines)
        rows = np.full((len(sheet.lines), len(headings)), NONE)
        notes = people.notes
        for c, (own, heading) in enumerate(zip(template.columns, headings)):
            if heading is not None and sheet.column(heading) not in who:
                rows[:, c], about_column = codes_in(sheet.column(heading), own.states, sheet.lines)
                notes += about_column

        named = people.of_row != NONE
        reading = _Rows(template, people.names, people.of_row[named], rows[named], sheet.lines[named])
        now, is_past = reading.as_records() if template.visits else reading.as_one_row()
    unused = [heading for heading in others if sheet.column(heading) not in who]
    notes += (
        f"The column {own!r} is no kind of the model, and was not used.{_hint(own, template)}"
        for own in unused
    )
    if namesakes := sorted(everybody(template.graph).intersection(people.names)):
        notes.append(
            f"The model has {listing(namesakes)} already. Here each is scored as a newcomer, "
            "from this sheet alone."
        )
    return Arrivals(
        sheet.filename,
        "-".join(cells.heading for cells in who) or "individual",
        people.names,
        reading.lines[reading.last],
        now,
        reading.rows[is_past],
        reading.owner[is_past],
        (*sheet.notes, *(in_file(sheet.filename, note) for note in (*notes, *reading.notes))),
    )


def _hint(heading: str, template: Template) -> str:
    return suggestion(heading, (own.name for own in template.columns if own.can_be_measured))


def _columns_of_names(
    individual: str | Sequence[str] | None, others: list[str], sheet: RecordSheet, template: Template
) -> list[str]:
    if individual is not None:
        if not isinstance(individual, Sequence):
            raise InputError(f"A column is named by its heading, and not by {individual!r}.")
        return [individual] if isinstance(individual, str) else list(individual)
    kinds = template.graph.kinds
    by_type = [own for own in others if own.casefold() == kinds.types[kinds.main_type].name.casefold()]
    if len(by_type or others) <= 1:
        return by_type or others
    hints = "".join(
        f" For {own!r}:{hint.replace('Did', 'did')}" for own in others if (hint := _hint(own, template))
    )
    # Where each has one row, a first column that never repeats is the names, and the others are remarks.
    first = sheet.columns[0]
    if first.heading in others and len(first.texts) == len(sheet.lines) and not (hints or template.visits):
        return [first.heading]
    raise InputError(
        f"The columns {listing(map(repr, others), 8)} are no kinds of the model, which has "
        f"{listing((own.name for own in template.columns if own.can_be_measured), 8)}. "
        f"Say which column names the individual.{hints}"
    )


class _Rows:
    """The rows of states, each with its owner. Each way to read them gives `now`, and the past rows."""

    def __init__(
        self, template: Template, names: Sequence[str], owner: Ints, rows: Ints, lines: Ints
    ) -> None:
        self._template, self._names = template, names
        self.owner, self.rows, self.lines = owner, rows, lines
        self.last = self._last(np.arange(len(owner)))
        """By newcomer: her last row."""
        self.notes: list[str] = []

    def as_one_row(self) -> tuple[Ints, Ints]:
        """In a model that was built by hand, a newcomer has each variable once, so her rows must agree."""
        now = np.full((len(self._names), self.rows.shape[1]), NONE)
        for c, column in enumerate(self._template.columns):
            now[:, c], differing = self._latest(c)
            for row in differing[:1].tolist():
                person = self.owner[row]
                raise InputError(
                    f"Row {self.lines[row]}, column {column.name!r}: {self._names[person]} is "
                    f"{column.states[self.rows[row, c]]!r} here, "
                    f"but {column.states[now[person, c]]!r} in a later "
                    "row. This model holds one value for each individual."
                )
        return now, np.arange(0)

    def as_records(self) -> tuple[Ints, Ints]:
        """Rows with an outcome are records so far. A last row without one is the record to predict."""
        template, rows = self._template, self.rows
        outcomes = [template.place[name] for name in template.visits.outcomes] if template.visits else []
        has_outcome = (rows[:, outcomes] != NONE).any(axis=1)
        now = np.where(has_outcome[self.last, None], NONE, rows[self.last])
        for name in template.graph.annotations.facts.keys() & template.place.keys():
            c = template.place[name]
            now[:, c], differing = self._latest(c)
            rows[:, c] = np.where(rows[:, c] == NONE, now[self.owner, c], rows[:, c])
            if len(differing):
                who = listing(dict.fromkeys(self._names[i] for i in self.owner[differing].tolist()))
                self.notes.append(
                    f"{name!r} never changed in the records that were learned from, but it does for {who}. "
                    "The latest value holds for the next record."
                )
        return now, np.flatnonzero(has_outcome)

    def _last(self, rows: Ints) -> Ints:
        """By newcomer: the last of these rows that is hers, or NONE."""
        last = np.full(len(self._names), NONE)
        np.maximum.at(last, self.owner[rows], rows)
        return last

    def _latest(self, c: int) -> tuple[Ints, Ints]:
        """Return each newcomer's latest state in a column, and the rows that have another."""
        filled = np.flatnonzero(self.rows[:, c] != NONE)
        latest = np.append(self.rows[:, c], NONE)[self._last(filled)]
        return latest, filled[self.rows[filled, c] != latest[self.owner[filled]]]
