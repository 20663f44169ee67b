"""Deciding what one column holds: states, numbers to be binned, or nothing that a table can be about."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from itertools import permutations

import numpy as np

from ....base import limits
from ....base.arrays import Floats, Ints, ints
from ....base.errors import InputError
from ....base.names import counted, listing
from ....model.graph import NONE
from ...text.decoding import quoted
from .bins import USUAL_BINS, Bins, bin_names, edges_for
from .sheet import Cells
from .values import Numbers, is_date, missing_among, numbers_in, spelling_key

MOST_UNBINNED = 7
"""A column with no more distinct numbers than this, such as a rating, keeps them as its states."""

_MOSTLY = 0.8
_ABOUT_DAYS = re.compile(r"date|datum|\bday\b", re.IGNORECASE)
_SERIAL_DAYS = (20_000, 60_000)
"""A spreadsheet's numbers for the days from 1954 to 2064."""
_CODES_FOR_MISSING = (-999, -99, -9, -1, 99, 999, 9999)
_INITIALS: dict[str | float, str | float] = {"y": "yes", "n": "no"}
SAME_MEANING = ({"yes", "y", "true", "1", "ja", "oui"}, {"no", "n", "false", "0", "nein", "non"})


@dataclass(frozen=True, eq=False)
class Column:
    """A column of records as a few states."""

    name: str
    states: tuple[str, ...]
    codes: Ints
    """Each row's state, or NONE where the cell is missing."""
    edges: tuple[float, ...] = ()
    """Between the bins, if the states are bins."""
    is_numeric: bool = False
    """Whether it could be binned."""
    alike: tuple[tuple[str, str], ...] = ()
    """Pairs of states of which the first may be another spelling of the second."""

    @property
    def counts(self) -> tuple[int, ...]:
        """How many rows have each state."""
        return tuple(np.bincount(self.codes[self.codes != NONE], minlength=len(self.states)).tolist())

    @property
    def missing(self) -> int:
        return int(np.count_nonzero(self.codes == NONE))


class Unusable(Exception):
    """Why a column is left out, as a clause such as "it holds dates"."""


def tidy_column(cells: Cells, bins: Bins | None, same: Mapping[str, str]) -> tuple[Column, list[str]]:
    """Return a column's states, and a note on each thing that was decided or is in doubt."""
    reader = _Reader(cells, same)
    return reader.column(bins), reader.notes


class _Reader:
    """Every list here is indexed by the column's distinct texts, without those that mean "missing"."""

    def __init__(self, cells: Cells, same: Mapping[str, str]) -> None:
        self.same = same
        self.cells, self.name, self.notes = cells, cells.heading, list[str]()
        counts = cells.counts
        self.kept = [i for i, missing in enumerate(missing_among(cells.texts)) if counts[i] and not missing]
        self.texts = [cells.texts[i] for i in self.kept]
        self.counts = counts[self.kept]

    def column(self, bins: Bins | None) -> Column:
        if not self.texts:
            raise Unusable("it is empty")
        numbers = numbers_in(self.texts)
        if self._share(list(map(self._is_date, self.texts, numbers.values))) > 0.5:
            raise Unusable("it holds dates or times")
        is_number = [value is not None for value in numbers.values]
        distinct = len(set(numbers.values) - {None})
        is_numeric = self._share(is_number) >= (_MOSTLY if bins is None else 0.5) and distinct > 1
        if bins is None and self._numbers_the_rows(numbers):
            raise Unusable("it only numbers the rows")
        if is_numeric and (bins is not None or distinct > MOST_UNBINNED):
            return self._binned(numbers, bins)
        if bins is not None:
            raise InputError(f"Column {self.name!r} cannot be binned, because it does not hold numbers.")
        return self._as_written(numbers, is_numeric)

    def _share(self, of_text: Sequence[bool]) -> float:
        return float(self.counts[np.array(of_text)].sum() / self.counts.sum())

    def _is_date(self, text: str, value: float | None) -> bool:
        if value is not None and _SERIAL_DAYS[0] < value < _SERIAL_DAYS[1]:
            return _ABOUT_DAYS.search(self.name) is not None
        return is_date(text)

    def _numbers_the_rows(self, numbers: Numbers) -> bool:
        first, rows = numbers.values[0], len(self.cells.text_of)
        return first is not None and rows > 3 and numbers.values == [first + i for i in range(rows)]

    def _codes(self, state_of_text: Ints) -> Ints:
        state_of_any = np.full(len(self.cells.texts), NONE)
        state_of_any[self.kept] = state_of_text
        return state_of_any[self.cells.text_of]

    def _binned(self, numbers: Numbers, bins: Bins | None) -> Column:
        value_of = np.array([np.nan if value is None else value for value in numbers.values])
        is_number = ~np.isnan(value_of)
        values = np.repeat(value_of[is_number], self.counts[is_number])
        whole = bool((values == values.round()).all())
        edges = edges_for(values, USUAL_BINS if bins is None else bins, self.name)
        states = bin_names(edges, whole, numbers.unit)
        self.notes.append(
            f"{self.name!r} holds numbers, and was cut into the bins {listing(map(repr, states), 6)}."
        )
        self.notes += self._doubts_about_numbers(numbers, values)
        bin_of = np.where(is_number, np.searchsorted(edges, value_of, side="right"), NONE)
        return Column(self.name, states, self._codes(bin_of), edges, is_numeric=True)

    def _doubts_about_numbers(self, numbers: Numbers, values: Floats) -> Iterator[str]:
        if others := [i for i, value in enumerate(numbers.values) if value is None]:
            cells = counted(int(self.counts[others].sum()), "cell")
            shown = listing((quoted(self.texts[i]) for i in others), total=len(others))
            yield f"In {self.name!r}, {cells} with no plain number ({shown}) counted as missing."
        yield from doubts_about_numbers(self.name, numbers, values)

    def _as_written(self, numbers: Numbers, is_numeric: bool) -> Column:
        # Spellings of one state: the same number, or the same word.
        own_keys = [
            spelling_key(text) if value is None else value for text, value in zip(self.texts, numbers.values)
        ]
        keys = self._joined(own_keys)
        spellings: dict[str | float, list[int]] = {}
        # A state is called by its commonest spelling, among those that were not joined to another.
        for i in sorted(range(len(keys)), key=lambda i: (keys[i] != own_keys[i], -self.counts[i])):
            spellings.setdefault(keys[i], []).append(i)
        self._check_is_category(len(spellings))
        order = sorted(spellings, key=lambda key: (1, _natural(key)) if isinstance(key, str) else (0, [key]))
        states = tuple(self.texts[spellings[key][0]] for key in order)
        state_of = dict(zip(order, states))
        respelt = {text: state_of[key] for text, key in zip(self.texts, keys) if text != state_of[key]}
        if respelt:
            pairs = listing(f"{quoted(text)} counted as {quoted(state)}" for text, state in respelt.items())
            self.notes.append(f"In {self.name!r}, {pairs}.")
        column = Column(
            self.name, states, self._codes(ints([order.index(key) for key in keys])), (), is_numeric
        )
        if alike := _alike(states, column.counts):
            pairs = listing(f"{quoted(one)} beside {quoted(other)}" for one, other in alike)
            self.notes.append(
                f"{self.name!r} has {pairs}. They were kept apart: if they mean the same, spell them alike."
            )
        return replace(column, alike=tuple(alike))

    def _joined(self, keys: list[str | float]) -> list[str | float]:
        """Give Y the key of yes and N that of no, and each text in `same` the key of what it means."""
        if set(keys) <= {*_INITIALS, *_INITIALS.values()}:
            keys = [_INITIALS[key] if key in _INITIALS and _INITIALS[key] in keys else key for key in keys]
        place = {text: i for i, text in enumerate(self.texts)}
        for text, meant in self.same.items():
            if text in place and meant in place:
                old, new = keys[place[text]], keys[place[meant]]
                keys = [new if key == old else key for key in keys]
        return keys

    def _check_is_category(self, states: int) -> None:
        rows = int(self.counts.sum())
        words = np.average([text.count(" ") + 1 for text in self.texts], weights=self.counts)
        if words >= 3 and (states > limits.RECORD_STATES or (states > 3 and states > rows / 2)):
            raise Unusable("it holds free text")
        if states == 1:
            raise Unusable(self._only_value())
        if states > limits.RECORD_STATES:
            raise Unusable(
                f"it has {states:,} different values, and a column may have {limits.RECORD_STATES}"
            )
        if states == rows > MOST_UNBINNED:
            raise Unusable("no value in it comes twice")

    def _only_value(self) -> str:
        """Say what else stood in the column, since that may have been meant as a second value."""
        first, *spellings = map(quoted, self.texts)
        others = [
            text
            for text, count in zip(self.cells.texts, self.cells.counts)
            if count and text not in self.texts
        ]
        missing = listing(quoted(text) if text else "a blank" for text in others)
        asides = [f"also spelt {listing(spellings)}"] * bool(spellings) + [
            f"{missing} counted as missing"
        ] * bool(others)
        return f"its only value is {first}" + (f" ({'; '.join(asides)})" if asides else "")


def doubts_about_numbers(column: str, numbers: Numbers, values: Floats) -> Iterator[str]:
    """Name a number whose decimal mark is in doubt, and any that looks like a code for "missing"."""
    if numbers.doubt:
        yield f"In {column!r}, {numbers.doubt} was read with a decimal mark, and not as thousands."
    for code in _CODES_FOR_MISSING:
        rest = values[values != code]
        if 0 < len(rest) < len(values) and (code < 0 <= rest.min() or code > 1.5 * rest.max() > 0):
            yield f"In {column!r}, {code} was read as a number. If it means missing, clear it."


def _natural(text: str) -> list[str]:
    """Return a key that sorts "stage 2" before "stage 10"."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"([0-9]+)", text)]


def _alike(states: Sequence[str], counts: Sequence[int]) -> list[tuple[str, str]]:
    """Return the pairs of states of which the first may be a short form of the second, or a slip for it."""
    pairs: dict[frozenset[str], tuple[str, str]] = {}
    for (one, seen), (other, other_seen) in permutations(zip(states, counts), 2):
        a, b = one.casefold(), other.casefold()
        same_meaning = any({a, b} <= words for words in SAME_MEANING)
        initial = len(a) == 1 and a.isalpha() and b.startswith(a) and len(b) > 2 and b.isalpha()
        same_digits = re.findall(r"\d", a) == re.findall(r"\d", b)
        slip = (
            10 * seen <= other_seen and same_digits and SequenceMatcher(None, a[:40], b[:40]).ratio() >= 0.8
        )
        if (same_meaning and seen <= other_seen) or initial or slip:
            pairs.setdefault(frozenset((one, other)), (one, other))
    return list(pairs.values())
