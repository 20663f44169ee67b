"""Looking up what a person typed, and wording lists of names."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from difflib import get_close_matches
from itertools import islice

import numpy as np

from .errors import InputError

__all__ = [
    "aligned",
    "counted",
    "find_state",
    "listing",
    "magnitude",
    "printable",
    "shortened",
    "state_text",
    "suggestion",
]


# Comparing spellings is slow, so only names that start alike are tried in a larger model.
_MOST_COMPARED = 5_000
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def suggestion(typed: str, known: Iterable[str]) -> str:
    """Return " Did you mean 'x'?" for the nearest known name, or "" if none is near."""
    folded = {name.casefold(): name for name in known}
    wanted = typed.casefold().strip()[:200]
    pool = list(folded)
    if len(pool) > _MOST_COMPARED:
        pool.sort(key=lambda name: (name[:3] != wanted[:3]) + (name[-4:] != wanted[-4:]))
    near = get_close_matches(wanted, pool[:_MOST_COMPARED], n=1)
    return f" Did you mean {folded[near[0]]!r}?" if near else ""


def state_text(state: object) -> str:
    """Spell a state that was given as a Boolean or a number."""
    if isinstance(state, bool | np.bool_):
        return "true" if state else "false"
    return str(state)


def find_state(variable: str, states: Sequence[str], typed: object) -> int:
    """Return the index of a state. Case and outer spaces are forgiven when only one state fits."""
    text = state_text(typed)
    if text in states:
        return states.index(text)
    fits = [i for i, state in enumerate(states) if state.casefold() == text.strip().casefold()]
    if len(fits) == 1:
        return fits[0]
    if fits:
        raise InputError(
            f"State {text!r} of variable {variable!r} could be {listing(states[i] for i in fits)}. "
            "Type it exactly."
        )
    raise InputError(
        f"Variable {variable!r} has no state {text!r}. Its states are {listing(states, 8)}."
        + suggestion(text, states)
    )


def listing(names: Iterable[str], most: int = 4, total: int | None = None) -> str:
    """Word names as "a, b and c", or "a, b and 5 more". Give `total` to spare reading them all."""
    if total is None:
        names = list(names)
        total = len(names)
    # "and 1 more" is no shorter than the name.
    shown = list(islice(names, most + (total == most + 1)))
    if total > len(shown):
        return f"{', '.join(shown)} and {total - len(shown):,} more"
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def counted(number: int, noun: str, plural: str | None = None) -> str:
    """Word a count as "1 factor" or "1,200 factors"."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def magnitude(number: int) -> str:
    """Word a whole number of any size as "12,000" or "3.4e+41"."""
    return f"{number:,}" if number < 10**12 else f"{Decimal(number):.1e}"


def printable(text: str) -> str:
    """Spell out control characters, so that a name in a file cannot steer the terminal."""
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)


def aligned(rows: Iterable[Sequence[object]]) -> list[str]:
    """Return a printable line for each row, with the cells in columns.

    >>> aligned([("Factor", "Donor"), ("f1.eve", "f1.bob"), ("f0", "")])
    ['Factor  Donor', 'f1.eve  f1.bob', 'f0']
    """
    lines = [[printable(str(cell)) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*lines)]
    return ["  ".join(map(str.ljust, line, widths)).rstrip() for line in lines]


def shortened(text: str, most: int = 28) -> str:
    """Cut the middle out of long text, since names tend to differ at their ends."""
    text = " ".join(text.split())
    return text if len(text) <= most else f"{text[: most // 2]}…{text[-(most - most // 2 - 1) :]}"
