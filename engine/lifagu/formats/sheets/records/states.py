"""Reading a column as the states that a model already has."""

from collections import Counter
from collections.abc import Mapping, Sequence
from difflib import SequenceMatcher
from typing import TypeVar

import numpy as np

from ....base.arrays import NONE, Ints, ints
from ....base.errors import InputError
from ....base.names import listing, suggestion
from ...text.decoding import quoted
from .bins import bins_named
from .columns import SAME_MEANING, doubts_about_numbers
from .sheet import Cells
from .values import is_missing, numbers_in, spelling_key

T = TypeVar("T")


def codes_in(cells: Cells, states: Sequence[str], lines: Ints) -> tuple[Ints, list[str]]:
    """Return each row's state, or NONE where it is missing, and any notes. Any other value is refused."""
    edges, unit = bins_named(states)
    numbers, numeric_states = numbers_in(cells.texts), numbers_in(states)
    by_word = {key: s for s, key in _unique([spelling_key(state) for state in states])}
    by_number = {value: s for s, value in _unique(numeric_states.values) if value is not None}
    model_unit = unit or numeric_states.unit
    same_unit = not (numbers.unit and model_unit) or numbers.unit == model_unit

    codes, respelt, missing = [], [], []
    for i, (text, value) in enumerate(zip(cells.texts, numbers.values)):
        key = spelling_key(text)
        synonyms = [
            by_word[word] for words in SAME_MEANING if key in words for word in words if word in by_word
        ]
        if text in states:
            codes.append(states.index(text))
        elif key in by_word:
            codes.append(by_word[key])
        elif is_missing(text):
            codes.append(NONE)
            missing += [quoted(text)] if text else []
        elif value in by_number and same_unit:
            codes.append(by_number[value])
        elif value is not None and edges and same_unit:
            codes.append(int(np.searchsorted(edges, value, side="right")))
        elif len(synonyms) == 1:
            codes.append(synonyms[0])
            respelt.append(f"{quoted(text)} counted as {quoted(states[codes[-1]])}")
        else:
            raise InputError(
                f"Row {lines[np.argmax(cells.text_of == i)]}, column {cells.heading!r}: "
                "the model has no state "
                f"{quoted(text)}. Its states are "
                f"{listing(states, 8)}.{_nearest(text, value, states, by_number)}"
            )
    notes = [f"In {cells.heading!r}, {listing(respelt)}."] if respelt else []
    if missing:
        notes.append(f"In {cells.heading!r}, {listing(missing)} counted as missing, as blank cells do.")
    if edges:
        notes += doubts_about_numbers(
            cells.heading, numbers, np.array([v for v in numbers.values if v is not None])
        )
    return ints(codes)[cells.text_of], notes


def _unique(keys: Sequence[T]) -> list[tuple[int, T]]:
    uses = Counter(keys)
    return [(s, key) for s, key in enumerate(keys) if uses[key] == 1]


def _nearest(text: str, value: float | None, states: Sequence[str], by_number: Mapping[float, int]) -> str:
    if value is not None and by_number:
        return f" The nearest is {states[by_number[min(by_number, key=lambda own: abs(own - value))]]!r}."
    closest = max(
        states[:1000], key=lambda state: SequenceMatcher(None, text[:100].lower(), state.lower()).ratio()
    )
    return suggestion(text, states) or f" The nearest is {closest!r}."
