"""What `predict` returns."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np

from ... import edits
from ...answering.answerer import Answerer
from ...base.arrays import NONE, Floats, Ints
from ...base.displayed import Displayed
from ...base.errors import InputError
from ...base.names import aligned, counted, find_state, listing, suggestion
from ...edits.upkeep import everybody
from ...formats import write_csv, write_file, write_workbook
from ...formats.disk import PathLike, file_name
from ...inference.answers import Distribution, with_notes
from ...inference.findings import CountDistribution
from ...inference.how_many import of_independent
from ...inference.plan import MAX_CELLS
from ...model.graph import FactorGraph
from ...model.named import Among
from .arrivals import Arrivals
from .scoring import Scores
from .template import Column, Template, free_name

_MOST_PRINTED = 20
_EXTENSIONS = (".csv", ".xlsx")
_CHANGED_BY_SPREADSHEETS = re.compile(r"0\d+|\d{12,}|\d+[eE]\d+|\d+[-/]\d+|\d+\.\d*0")


class Advice(NamedTuple):
    """The most telling thing to measure next."""

    measure: str
    about: str
    bits: float


class Predictions(Mapping[str, Mapping[str, Distribution[str]]], Displayed):
    """By newcomer, the distribution of each kind that she was not observed in. It prints as a table."""

    def __init__(self, template: Template, arrivals: Arrivals, scores: Scores) -> None:
        self._template, self._arrivals, self._scores = template, arrivals, scores
        self.notes = (*arrivals.notes, *scores.notes)

    def __getitem__(self, name: str) -> dict[str, Distribution[str]]:
        i, found = self._index[name], {}
        with np.errstate(divide="ignore"):
            logs = np.log(self._scores.probabilities[i]).tolist()
        for own, start, seen in zip(
            self.columns, self._scores.starts.tolist(), self._arrivals.now[i].tolist()
        ):
            if seen == NONE:
                found[own.name] = Distribution(dict(zip(own.states, logs[start:])), notes=self._scores.notes)
        return found

    def __iter__(self) -> Iterator[str]:
        return iter(self._arrivals.names)

    def __len__(self) -> int:
        return len(self._arrivals.names)

    def __repr__(self) -> str:
        table = self.table()
        rows = [
            [f"{cell:.3f}" if isinstance(cell, float) else cell or "" for cell in row]
            for row in islice(zip(*table.values()), _MOST_PRINTED)
        ]
        more = [f"… and {len(self) - len(rows):,} more."] * (len(self) > len(rows))
        return "\n".join([*aligned([list(table), *rows]), *more])

    def advice(self, name: str) -> Advice | None:
        """Return what would tell most about a newcomer, or None if nothing of hers would."""
        i, scores = self._index[name], self._scores
        if scores.best[i] == NONE:
            return None
        return Advice(
            self.columns[scores.best[i]].name, self.columns[scores.target[i]].name, float(scores.bits[i])
        )

    def to_frame(self) -> Any:
        """Return a pandas DataFrame with a row for each newcomer, under her name."""
        import pandas  # slow to import and seldom needed

        return pandas.DataFrame(self.table(), index=list(self))

    def save(self, path: PathLike) -> None:
        """Write a row for each newcomer, as .csv or .xlsx."""
        write_file(path, self.as_file(extension_of(path)))

    # The rest serves the dashboard and the command line.

    @property
    def columns(self) -> tuple[Column, ...]:
        return self._template.columns

    def probabilities(self, column: str) -> Floats:
        """By newcomer and state. An observed state has probability 1."""
        c, starts = self._template.place[column], self._scores.starts
        return self._scores.probabilities[:, starts[c] : starts[c + 1]]

    def observed(self, column: str) -> list[str | None]:
        """By newcomer: her state, if it is observed."""
        c = self._template.place[column]
        return _named(self.columns[c].states, self._arrivals.now[:, c])

    def table(self) -> dict[str, Any]:
        """Return the output by its columns. A kind that is observed of everybody has one, with the state."""
        table: dict[str, Any] = {self._arrivals.heading: list(self)}

        def add(heading: str, values: Any) -> None:
            table[heading if heading not in table else f"{heading} ({len(table) + 1})"] = values

        for own, seen in zip(self.columns, self._arrivals.now.T):
            if (seen != NONE).all():
                add(own.name, _named(own.states, seen))
                continue
            for state, values in zip(own.states, self.probabilities(own.name).T):
                add(f"{own.name} = {state}", values)
        names, scores = [own.name for own in self.columns], self._scores
        add("measure next", _named(names, scores.best))
        add("to learn about", _named(names, np.where(scores.best == NONE, NONE, scores.target)))
        add("bits", scores.bits)
        return table

    def as_file(self, extension: str) -> bytes:
        """The byte-order mark makes spreadsheets read CSV as UTF-8."""
        table = self.table()
        rows = zip(*(map(float, own) if isinstance(own, np.ndarray) else own for own in table.values()))
        if extension == ".xlsx":
            return write_workbook(list(table), rows, self.notes)
        return write_csv(list(table), rows).encode("utf-8-sig")

    def about_csv(self) -> list[str]:
        """Warn of names that a spreadsheet turns into numbers or dates as it opens CSV."""
        names = [repr(name) for name in self if _CHANGED_BY_SPREADSHEETS.fullmatch(name)]
        note = (
            f"A spreadsheet may turn names such as {listing(names, 2)} into numbers or dates. "
            "In .xlsx they stay text."
        )
        return [note] if names else []

    def joined_by(self, name: str, called: str | None = None) -> tuple[FactorGraph, str]:
        """Return the model with one newcomer and all that is known of her, and her name in it."""
        template, arrivals, i = self._template, self._arrivals, self._index[name]
        name = free_name(template.graph, called or name)
        graph = template.with_newcomers([name], [template.states_in(arrivals.now[i])])
        if records := [template.states_in(row) for row in arrivals.past[arrivals.past_of == i]]:
            graph = edits.add_records(graph, name, records)
        return graph, name

    def count(self, kind: str, state: object, max_cells: int = MAX_CELLS) -> CountDistribution:
        """Return how many of the newcomers are in a state, observed ones included."""
        template, kinds = self._template, {own.kind: own for own in self.columns}
        if kind not in kinds:
            raise InputError(f"The newcomers have no kind {kind!r}.{suggestion(kind, kinds)}")
        if template.visits:  # they share no variable
            return of_independent(self.probabilities(kind)[:, find_state(kind, kinds[kind].states, state)])
        taken, names = {*everybody(template.graph)}, []
        for name in self:
            taken.add(name := free_name(template.graph, name, taken))
            names.append(name)
        graph = template.with_newcomers(names, map(template.states_in, self._arrivals.now.tolist()))
        result = Answerer(graph, strategy="cohort")
        found = result.count(kind, state, among=Among("these people", names, names), max_cells=max_cells)
        together = (
            f"Here all {counted(len(names), 'newcomer')} join the model together, "
            "so what is seen of one can bear on the others."
        )
        return with_notes(found, [together])

    @cached_property
    def _index(self) -> dict[str, int]:
        return {name: i for i, name in enumerate(self)}


def extension_of(path: PathLike) -> str:
    """Return the format that a path for predictions names, or refuse."""
    if (extension := PurePath(file_name(path)).suffix.lower()) not in _EXTENSIONS:
        raise InputError(f"Cannot write {file_name(path)}: its extension must be .csv or .xlsx.")
    return extension


def _named(names: Sequence[str], codes: Ints) -> list[str | None]:
    return np.array([*names, None], dtype=object)[codes].tolist()
