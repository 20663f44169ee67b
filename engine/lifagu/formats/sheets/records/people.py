"""Who each row of a sheet is about."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....base.arrays import NONE, Ints, by_appearance, ints, number_rows
from ....base.errors import InputError
from ....base.names import counted, listing
from ...text.decoding import quoted
from ..ids import doubts_about, without_decimals
from .sheet import Cells
from .values import is_missing


class People(NamedTuple):
    names: tuple[str, ...]
    """In order of first appearance."""
    of_row: Ints
    """NONE where a row names nobody."""
    notes: list[str]


def people_in(who: Sequence[Cells], lines: Ints) -> People:
    """Return the individuals that some columns name together. Without a column, each row is another."""
    if not who:
        return People(tuple(f"row{line}" for line in lines.tolist()), np.arange(len(lines)), [])
    notes: list[str] = []
    columns = [_names(cells, notes) for cells in who]
    named = np.all([name_of != NONE for _, name_of in columns], axis=0)
    headings = listing(repr(cells.heading) for cells in who)
    if not named.any():
        raise InputError(f"No row names an individual in {headings}.")
    of_row = np.full(len(lines), NONE)
    of_row[named], firsts = by_appearance(*number_rows(*(name_of[named] for _, name_of in columns)))
    keys = list(zip(*([own[i] for i in name_of[named][firsts].tolist()] for own, name_of in columns)))

    names = tuple(map("-".join, keys))
    if len(set(names)) < len(names):
        names = tuple(map(" / ".join, keys))
    if len(set(names)) < len(names):
        raise InputError(f"Joined together, {headings} give two individuals the same name.")
    if len(nameless := lines[~named]):
        shown = listing(map(str, nameless), total=len(nameless))
        notes.append(f"Left out for naming nobody in {headings}: {counted(len(nameless), 'row')} ({shown}).")
    return People(names, of_row, notes)


def _names(cells: Cells, notes: list[str]) -> tuple[list[str], Ints]:
    """Return the names in one column, and for each row the number of its name, or NONE."""
    counts, texts = cells.counts, cells.texts
    keys = [without_decimals(text).casefold() for text in texts]
    usual: dict[str, int] = {}
    # Of several spellings, a whole number is kept before 1.0, and else the commonest.
    for i in np.lexsort((-counts, ints([len(text) > len(key) for text, key in zip(texts, keys)]))).tolist():
        usual.setdefault(keys[i], i)
    # Na and Nan are somebody's names, so only the spellings that programs write mean "missing" here.
    name_of = [
        NONE if is_missing(text) and not (text.isalpha() and text.istitle()) else usual[key]
        for text, key in zip(texts, keys)
    ]
    if respelt := [
        f"{quoted(text)} as {quoted(texts[i])}"
        for text, i in zip(texts, name_of)
        if i != NONE and texts[i] != text
    ]:
        notes.append(f"In {cells.heading!r}, two spellings of a name counted as one: {listing(respelt)}.")
    notes += doubts_about(texts[i] for i in usual.values())

    text_of = cells.text_of
    is_blank = np.array([not text for text in texts])[text_of]
    # A sheet typed to look like merged cells names an individual only on the first of their rows.
    if 4 * is_blank.sum() >= len(text_of) and not is_blank[0] and counts[text_of[~is_blank]].max() == 1:
        last_named = np.maximum.accumulate(np.where(is_blank, 0, np.arange(len(text_of))))
        text_of = text_of[last_named]
        notes.append(
            f"Where {cells.heading!r} is blank, a row was taken to be about the individual above it."
        )
    return list(texts), ints(name_of)[text_of]
