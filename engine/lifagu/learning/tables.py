"""What depends on what: the tables that a user asks for, checked against the records."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

from ..base import limits
from ..base.errors import InputError
from ..formats.sheets.records import Column, Records

MOST_CELLS = 100_000
"""In one cohort's tables together."""

Tables = Iterable[str] | Mapping[str, Sequence[str]] | None
"""Each as "outcome | cause, cause", or the causes by outcome. None asks for every column by itself."""

_FORM = '"outcome | cause, cause"'


@dataclass(frozen=True, eq=False)
class Table:
    """One conditional table to be learned."""

    outcome: Column
    causes: tuple[Column, ...]

    @property
    def columns(self) -> tuple[Column, ...]:
        """In the order of the table's axes."""
        return (*self.causes, self.outcome)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(column.states) for column in self.columns)


def named_columns(tables: Tables, headings: Collection[str]) -> list[str]:
    """Return the columns that the tables name, as they were typed."""
    return [name for outcome, causes in _parsed(tables, headings) for name in (outcome, *causes)]


def checked_tables(records: Records, tables: Tables) -> tuple[Table, ...]:
    """Return the tables in the order given, but each after those of its causes."""
    headings = [column.name for column in records.columns]
    by_outcome: dict[str, Table] = {}
    for outcome, causes in _parsed(tables, headings) or [(name, []) for name in headings]:
        table = Table(records.column(outcome), tuple(map(records.column, causes)))
        name, names = table.outcome.name, [column.name for column in table.columns]
        if name in by_outcome:
            raise InputError(f"{name!r} is the outcome of two tables. Put all its causes in one: {_FORM}.")
        if repeated := [own for own in names if names.count(own) > 1]:
            raise InputError(f"The table of {name!r} names {repeated[0]!r} twice.")
        by_outcome[name] = table
    limits.check(
        "cells in the tables to learn", sum(math.prod(t.shape) for t in by_outcome.values()), MOST_CELLS
    )
    causes_of = {name: [cause.name for cause in table.causes] for name, table in by_outcome.items()}
    try:
        TopologicalSorter(causes_of).prepare()
    except CycleError as error:
        raise InputError(
            f"The causes go round in a circle: {' → '.join(error.args[1])}. Leave one of them out."
        ) from None
    ordered: list[Table] = []
    while by_outcome:
        ready = next(name for name in by_outcome if by_outcome.keys().isdisjoint(causes_of[name]))
        ordered.append(by_outcome.pop(ready))
    return tuple(ordered)


def _parsed(tables: Tables, headings: Collection[str]) -> list[tuple[str, list[str]]]:
    if tables is None:
        return []
    if isinstance(tables, Mapping):
        return [(name, [own] if isinstance(own, str) else list(own or ())) for name, own in tables.items()]
    texts = list(tables) if isinstance(tables, Iterable) and not isinstance(tables, str) else [tables]
    return [_table(text, headings) for text in texts]


def _table(text: object, headings: Collection[str]) -> tuple[str, list[str]]:
    """Cut a table's text at the bar and the commas, but not inside a heading.

    >>> _table("better | dose, mg, age", ["better", "dose, mg", "age"])
    ('better', ['dose, mg', 'age'])
    """
    if not isinstance(text, str):
        raise InputError(f"A table is written as {_FORM}, not as {text!r}.")
    outcome, *rest = _cut(text, "|", headings)
    causes = _cut("|".join(rest), ",", headings) if "".join(rest) else []
    if not outcome or not all(causes) or any("|" in cause and cause not in headings for cause in causes):
        raise InputError(f"The table {text!r} is not of the form {_FORM}.")
    if "," in outcome and outcome.casefold() not in map(str.casefold, headings):
        raise InputError(f"The table {text!r} has several outcomes. Give a table for each: {_FORM}.")
    return outcome, causes


def _cut(text: str, mark: str, headings: Collection[str]) -> list[str]:
    known = {heading.casefold() for heading in headings}
    longest = 1 + max((heading.count(mark) for heading in headings), default=0)
    parts, names = text.split(mark), []
    while parts:
        fitting = (n for n in range(longest, 1, -1) if mark.join(parts[:n]).strip().casefold() in known)
        count = next(fitting, 1)
        names.append(mark.join(parts[:count]).strip())
        parts = parts[count:]
    return names
