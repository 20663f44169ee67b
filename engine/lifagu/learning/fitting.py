"""Fitting cohorts to records, with the result by names and all that the user should be told of it."""

from collections.abc import Iterator
from dataclasses import dataclass
from string import ascii_uppercase

import numpy as np

from ..base.arrays import NONE, Bools, Floats, Ints
from ..base.errors import InputError
from ..base.names import counted, listing
from ..base.options import check_whole
from ..formats.sheets.records import Column, Progress, Records
from .counts import Cells, Counts
from .mixture import MOST_COHORTS, Cohorts, find_cohorts
from .tables import Table, Tables, checked_tables

_SURE = 0.8


@dataclass(frozen=True, eq=False)
class FittedTable:
    """The chances of an outcome under each state of its causes."""

    outcome: str
    causes: tuple[str, ...]
    states: tuple[str, ...]
    cause_states: tuple[tuple[str, ...], ...]
    probabilities: Floats
    """By cohort, each cause and the outcome."""
    pooled: Floats
    """The same for all individuals together, without the first axis."""
    support: Floats
    """By cohort and each cause: how many of its members' records are behind that line."""

    @property
    def label(self) -> str:
        return f"{self.outcome} | {', '.join(self.causes)}" if self.causes else self.outcome


@dataclass(frozen=True, eq=False)
class Fit:
    """The cohorts of the established individuals, largest first."""

    records: Records
    tables: tuple[FittedTable, ...]
    causes: tuple[FittedTable, ...]
    """The columns that are only ever a cause. Each has one table for everybody."""
    cohort_of: Ints
    """By individual, and NONE for a newcomer."""
    bic: dict[int, float]
    """For each number of cohorts that was tried. Lower is better."""
    notes: tuple[str, ...]

    @property
    def sizes(self) -> tuple[int, ...]:
        return tuple(np.bincount(self.cohort_of[self.cohort_of != NONE]).tolist())

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(f"group {letter}" for letter in ascii_uppercase[: len(self.sizes)])

    @property
    def newcomers(self) -> tuple[str, ...]:
        return self.members(NONE)

    def members(self, cohort: int) -> tuple[str, ...]:
        return tuple(self.records.individuals[i] for i in np.flatnonzero(self.cohort_of == cohort).tolist())

    @property
    def summary(self) -> str:
        sizes, newcomers = self.sizes, self.newcomers
        text = f"The records of {counted(sum(sizes), 'individual')} give {counted(len(sizes), 'cohort')}"
        if len(sizes) > 1:
            text += f", of {listing((f'{size:,}' for size in sizes), MOST_COHORTS)}"
        if newcomers:
            text += f". {counted(len(newcomers), 'newcomer')} had too few records: {listing(newcomers)}"
        return f"{text}."


def fit(
    records: Records,
    tables: Tables = None,
    *,
    cohorts: int | None = None,
    min_records: int = 1,
    seed: int = 0,
    progress: Progress | None = None,
) -> Fit:
    """Fit cohorts to the individuals with at least `min_records` records. By default BIC says how many."""
    cells = Cells(records, checked_tables(records, tables))
    established = checked_established(cells, cohorts, min_records, seed)
    counts = cells.counts()[np.flatnonzero(established)]

    def trying(k: int) -> None:
        if progress:  # How many will be tried is not known beforehand, so the share only nears 1.
            progress(0.5 if cohorts else k / (k + 4), f"Trying {counted(k, 'cohort')}")

    found = find_cohorts(cells, counts, cohorts, seed, trying)
    cohort_of = np.full(len(established), NONE)
    cohort_of[established] = found.cohort_of
    members = np.eye(len(found.mixture.shares))[found.cohort_of]  # by individual and cohort
    by_table = (
        np.split(values, cells.offsets[1:-1])
        for values in (found.mixture.tables, found.pooled, counts.T @ members)
    )
    fitted = tuple(_fitted(*own) for own in zip(cells.tables, *by_table))
    outcomes = [table.outcome for table in cells.tables]
    causes = dict.fromkeys(cause for table in cells.tables for cause in table.causes if cause not in outcomes)
    cohort_of_row = cohort_of[records.individual_of]
    notes = (
        *records.notes,
        *_about_rows(cells),
        *about_traits(cells),
        *_about_lines(fitted),
        *_about_cohorts(found, counts, cohorts),
    )
    return Fit(records, fitted, tuple(_shared(c, cohort_of_row) for c in causes), cohort_of, found.bic, notes)


def checked_established(cells: Cells, cohorts: int | None, min_records: int, seed: int) -> Bools:
    """Check the options, and return whether each individual has enough records to be learned from."""
    check_whole("The least number of records", min_records, 1)
    check_whole("The seed", seed, 0)
    established = cells.records_of >= min_records
    if not cells.is_record.any():
        raise InputError(
            "No row has an outcome together with all its causes, so there is nothing to learn from."
        )
    if not established.any():
        raise InputError(
            f"No one has {min_records:,} records, so there is no one to learn from. "
            f"The most that anyone has is {cells.records_of.max():,}."
        )
    if cohorts is not None:
        check_whole("The number of cohorts", cohorts, 1, min(MOST_COHORTS, int(established.sum())))
    return established


def _fitted(table: Table, tables: Floats, pooled: Floats, counts: Floats) -> FittedTable:
    """`tables` and `counts` are by cell and cohort."""
    return FittedTable(
        table.outcome.name,
        tuple(cause.name for cause in table.causes),
        table.outcome.states,
        tuple(cause.states for cause in table.causes),
        tables.T.reshape(-1, *table.shape),
        pooled.reshape(table.shape),
        counts.T.reshape(-1, *table.shape).sum(axis=-1),
    )


def _shared(column: Column, cohort_of_row: Ints) -> FittedTable:
    counts = np.zeros((len(column.states), cohort_of_row.max() + 1))
    rows = (column.codes != NONE) & (cohort_of_row != NONE)
    np.add.at(counts, (column.codes[rows], cohort_of_row[rows]), 1)
    totals = counts.sum(axis=1) + 0.5
    pooled = totals / totals.sum()
    return _fitted(Table(column, ()), np.broadcast_to(pooled[:, None], counts.shape), pooled, counts)


def _about_rows(cells: Cells) -> Iterator[str]:
    for table, own in zip(cells.tables, cells.of.T):
        if lost := np.count_nonzero((own == NONE) & (table.outcome.codes != NONE)):
            rows = counted(int(lost), "row")
            yield f"The table of {table.outcome.name!r} leaves out {rows} without all its causes."


def is_trait(cells: Cells) -> Bools:
    """By table: whether each individual's rows only repeat its outcome, as they do a patient's sex."""
    return np.array([cells.records.is_trait(table.outcome) for table in cells.tables], dtype=bool)


def about_traits(cells: Cells) -> Iterator[str]:
    if traits := [repr(table.outcome.name) for table, trait in zip(cells.tables, is_trait(cells)) if trait]:
        yield (
            f"No individual's rows differ in {listing(traits)}. Such a column counts anew in each row, so "
            "the cohorts follow it. If it is a trait, make it a cause or ignore it."
        )


def _about_lines(tables: tuple[FittedTable, ...]) -> Iterator[str]:
    for table in tables:
        if unseen := np.count_nonzero(table.support.sum(axis=0) == 0):
            yield (
                f"The table of {table.outcome!r} has no record for {unseen:,} of the "
                f"{table.support[0].size:,} states of its causes. There it gives the overall frequencies."
            )


def _about_cohorts(found: Cohorts, counts: Counts, asked: int | None) -> Iterator[str]:
    fitted, kept = min(found.bic, key=found.bic.__getitem__), len(found.mixture.shares)
    if kept < fitted:
        yield f"Of the {fitted} cohorts fitted, {fitted - kept} had no members, which leaves {kept}."
    elif asked is None and kept == 1:
        yield "The records show no cohorts, so everybody has the same tables."
    elif asked is None and kept == MOST_COHORTS:
        yield f"There may be more than {MOST_COHORTS} cohorts, which is the most that are tried."
    weights = found.mixture.weigh(counts)[0]
    if unsure := np.count_nonzero(weights[np.arange(len(weights)), found.cohort_of] < _SURE):
        yield (
            f"For {unsure:,} of {counted(len(weights), 'individual')}, the cohort is less than {_SURE:.0%} "
            "sure. They still get the tables of their likeliest cohort. To keep their cohorts open, as a "
            "newcomer's is, raise the number of records that it takes to know someone."
        )
