"""What a visitor has chosen on the way from a sheet to a model, and the work that follows from it."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, TypeVar

import streamlit as st

from lifagu import LifaguError, formats
from lifagu.formats import File, Records, RecordSheet
from lifagu.learning import Fit

from ....display.markup import md
from ....server import work
from ....session import memory

T = TypeVar("T")
Progress = Callable[[float, str], None]


@dataclass
class Choices:
    """The answers about one sheet."""

    individual: list[str]
    outcomes: list[str] | None = None
    """None until the visitor chooses: every column that is neither a cause nor a trait."""
    causes: list[str] = field(default_factory=list)
    own_causes: dict[str, list[str]] = field(default_factory=dict)
    """For an outcome that does not depend on just `causes`."""
    bins: dict[str, int | tuple[float, ...]] = field(default_factory=dict)
    same: dict[tuple[str, str], str] = field(default_factory=dict)
    """For a column and one of its states, the state that it is to count as."""
    min_records: int = 1
    cohorts: int | None = None
    """None leaves their number to the data."""
    names: dict[str, list[str]] = field(default_factory=dict)
    """Each name that was typed for a cohort, with some who were in it then."""

    def cohort_names(self, fit: Fit) -> list[str]:
        """Give each typed name to the cohort that has most of those people, so that it outlasts a new fit."""
        cohort_of = dict(zip(fit.records.individuals, fit.cohort_of.tolist()))
        votes = Counter(
            (name, cohort_of.get(who, -1)) for name, people in self.names.items() for who in people
        )
        typed: dict[int, str] = {}
        for (name, cohort), _ in votes.most_common():
            if cohort >= 0 and name not in typed.values():
                typed.setdefault(cohort, name)
        usual = {c: own for c, own in enumerate(fit.names) if c not in typed and own not in typed.values()}
        spare = (own for own in fit.names if own not in (*typed.values(), *usual.values()))
        return [typed.get(c) or usual.get(c) or next(spare) for c in range(len(fit.names))]

    def tables(self, records: Records) -> dict[str, list[str]]:
        """Return the causes of each outcome."""
        usable = [column.name for column in records.columns]
        outcomes = self.outcomes
        if outcomes is None:
            others = [column for column in records.columns if column.name not in self.causes]
            varying = [column for column in others if not records.is_trait(column)]
            outcomes = [column.name for column in varying or others]
        return {
            outcome: [
                name
                for name in self.own_causes.get(outcome, self.causes)
                if name in usable and name != outcome
            ]
            for outcome in outcomes
            if outcome in usable
        }


@dataclass
class Flow:
    """It lasts for the visit, so that a sheet can be learned from again in another way."""

    shown_over: str | None = None
    """The document that was open when the flow was entered. The flow is shown for as long as that is."""
    file: File | None = None
    encoding: str | None = None
    sheet_name: str | None = None
    choices: Choices | None = None
    at_cohorts: bool = False
    learning: bool = False
    """Whether the visitor would rather learn from a sheet that the open model could score."""
    scored_over: str | None = None
    """The document for which the Query page lists this sheet's people."""
    individual: str | None = None
    """The column of their names, if the visitor had to say."""
    guest: str | None = None
    """The one of them who has been put into the model, to be asked about."""
    done: dict[str, tuple[Hashable, Any]] = field(default_factory=dict)
    """For each kind of work, its latest arguments and its result or refusal. No other visitor shares it."""

    def take(self, file: File) -> None:
        self.file, self.encoding, self.sheet_name = file, None, None
        self.start_again()

    def start_again(self) -> None:
        self.choices, self.at_cohorts, self.learning = None, False, False
        self.scored_over = self.individual = self.guest = None
        self.done.clear()

    def has_done(self, kind: str, arguments: Hashable) -> bool:
        return kind in self.done and self.done[kind][0] == arguments

    def once(self, kind: str, arguments: Hashable, label: str, job: Callable[[Progress], T]) -> T:
        """Return what `job` gives, and do it again only when its arguments change."""

        def run() -> None:
            try:
                result: T | LifaguError = job(progress)
            except LifaguError as error:
                result = error
            # Stored before anything more is drawn, because a click made meanwhile stops the run there.
            self.done[kind] = arguments, result

        place = st.empty()
        if not self.has_done(kind, arguments):
            with _progress_bar(place) as progress:
                work.run(label, run)
        if isinstance(result := self.done[kind][1], LifaguError):
            raise result
        return result

    def sheet(self, file: File) -> RecordSheet:
        return self.once(
            "sheet",
            (self.encoding, self.sheet_name),
            f"Reading {file.name}…",
            lambda progress: formats.open_sheet(file, self.encoding, self.sheet_name, progress),
        )

    def records(self, sheet: RecordSheet, choices: Choices) -> Records:
        same: dict[str, dict[str, str]] = {}
        for (column, state), meant in choices.same.items():
            same.setdefault(column, {})[state] = meant
        return self.once(
            "records",
            (sheet, tuple(choices.individual), tuple(choices.bins.items()), tuple(choices.same.items())),
            "Reading the columns…",
            lambda _: formats.tidy(sheet, choices.individual, bins=choices.bins, same=same),
        )


def current() -> Flow:
    return memory.of_visit(Flow)


@contextmanager
def _progress_bar(place: Any) -> Iterator[Progress]:
    yield lambda share, what: place.progress(min(max(share, 0.0), 1.0), md(what))
    place.empty()
