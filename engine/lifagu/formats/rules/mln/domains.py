"""A domain's list of constants, such as {Ann, Ben, P01, ..., P12}, in a network or in a database."""

import re

from ....base.errors import InputError
from ....model.rules.members import Type, numbered
from ....model.subjects import Run
from ...text.cursor import Cursor
from ...text.decoding import quoted
from .words import NAME, TERM

DOMAIN = re.compile(rf"{NAME.pattern}\s*+=\s*+\{{")
_DOTS = re.compile(r"\.\.\.|…")
_THEN_DOTS = re.compile(rf",\s*+(?:{_DOTS.pattern})")


def read_members(cursor: Cursor, kind: Type) -> None:
    """Read from the = to the closing brace, and add the constants to a type."""
    cursor.expect("=", "after the name of a domain")
    cursor.expect("{", "before the constants")
    listed: list[str] = []
    while not cursor.accept("}"):
        if listed and cursor.upcoming(_DOTS):
            cursor.read(_DOTS, "'...'")
            cursor.expect(",", "after '...'")
            listed.append(cursor.read(TERM, "a constant"))
            for run in _runs(*listed[-2:]):
                kind.add_run(run)
            _check_step(listed[-3:-1])
        else:
            listed.append(cursor.read(TERM, "a constant"))
            if not cursor.upcoming(_THEN_DOTS) and kind.find(listed[-1]) is None:
                kind.add(listed[-1])
        if not cursor.text.startswith("}", cursor.position):
            cursor.expect(",", "or '}' after a constant")


def _runs(first_name: str, last_name: str) -> list[Run]:
    """Return the names from one to the other. Leading zeros belong to a run's prefix.

    >>> _runs("P01", "P12")
    [Run(prefix='P0', first=1, last=9), Run(prefix='P', first=10, last=12)]
    """
    first, last = numbered(first_name), numbered(last_name)
    if first and last and first[1] <= last[1] and not last[0].endswith("-"):
        if first[0] == last[0]:
            return [Run(first[0], first[1], last[1])]
        fewest, most = len(str(first[1])), len(str(last[1]))
        if first[0] == last[0] + "0" * (most - fewest):
            return [
                Run(
                    last[0] + "0" * (most - digits),
                    first[1] if digits == fewest else 10 ** (digits - 1),
                    min(last[1], 10**digits - 1),
                )
                for digits in range(fewest, most + 1)
            ]
    raise InputError(
        "Expected '...' between constants that count up, as in 1, ..., 9 or P01, ..., P12, but found it "
        f"between {quoted(first_name)} and {quoted(last_name)}."
    )


def _check_step(before: list[str]) -> None:
    if len(before) == 2 and (one := numbered(before[0])) and (other := numbered(before[1])):
        is_padded_alike = len(before[0]) == len(before[1]) and one[0] == f"{other[0]}0"
        if (one[0] == other[0] or is_padded_alike) and one[1] != other[1] - 1:
            raise InputError(f"The '...' counts in steps of 1, but it follows {before[0]}, {before[1]}.")
