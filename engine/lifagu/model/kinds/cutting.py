"""Cutting many names into their parts at once, without making a string of each part.

    Sick.ann  Treat.ann.m1      the names, laid end to end as bytes
    0    1    2     1   3       each part's number; equal parts have equal numbers

Eight bytes of a part are one 64-bit integer, so parts are compared as integers, eight bytes at a time.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...base.arrays import NONE, Bools, Hashes, Ints, mix, number, number_rows, spans

_NEXT_NAME, _NEXT_PART = "\0", "\1"
_FIRST_BYTES = np.array([256**n - 1 for n in range(9)], dtype=np.uint64)
"""By n: the mask that keeps the first n of eight bytes."""
_LONGEST_PART = 256


@dataclass(frozen=True, eq=False)
class Parts:
    """Many names, each cut into parts."""

    vocabulary: list[str]
    matrix: Ints
    """By name and place: an index into `vocabulary`, padded with NONE."""
    underscored: Bools
    """By name: whether it was cut at underscores, for want of brackets and dots."""


def cut(names: Sequence[str], most: int) -> Parts:
    """Cut each name at its brackets and commas, or else its dots, or else its underscores.

    A name of more than `most` parts gets none, and so does one with a very long part.

    >>> parts = cut(["Has_fever(J. Doe)", "Has_fever.eve", "sick_eve"], 4)
    >>> [[parts.vocabulary[w] for w in row] for row in parts.matrix]
    [['Has_fever', 'J. Doe'], ['Has_fever', 'eve'], ['sick', 'eve']]
    """
    text, underscored = _NEXT_NAME.join([*names, ""]), np.zeros(len(names), dtype=bool)
    if ")" in text or "_" in text or text.count(_NEXT_NAME) > len(names):
        text = _NEXT_NAME.join([*map(_marked, names), ""])
        underscored[:] = ["_" in name and "." not in name and name[-1] != ")" for name in names]
    else:
        text = text.replace(".", _NEXT_PART)
    data = text.encode(errors="surrogatepass")
    characters = np.frombuffer(data, dtype=np.uint8)
    # By part:
    ends = np.flatnonzero(characters <= ord(_NEXT_PART))
    lengths = np.diff(ends, prepend=-1) - 1
    starts = ends - lengths
    word_of, firsts = _number_parts(data, starts, np.minimum(lengths, _LONGEST_PART))
    # By name:
    last_parts = np.flatnonzero(characters[ends] == ord(_NEXT_NAME))
    counts = np.diff(last_parts, prepend=-1)
    kept = np.where(counts <= most, counts, 0)
    kept[np.searchsorted(last_parts, np.flatnonzero(lengths >= _LONGEST_PART))] = 0
    matrix = np.full((len(names), int(kept.max(initial=1))), NONE)
    matrix[np.arange(matrix.shape[1]) < kept[:, None]] = word_of[spans(last_parts + 1 - counts, kept)]

    distinct = characters[spans(starts[firsts], lengths[firsts] + 1)].tobytes().decode(errors="surrogatepass")
    vocabulary = distinct.replace(_NEXT_PART, _NEXT_NAME).split(_NEXT_NAME)[:-1]
    # NumPy reduces over the few columns of a tall matrix much faster when each column lies together.
    return Parts(vocabulary, np.asfortranarray(matrix), underscored)


def _marked(name: str) -> str:
    name = name.replace(_NEXT_NAME, _NEXT_PART)
    if name[-1] == ")" and "(" in name:
        kind, _, subjects = name[:-1].partition("(")
        return kind + _NEXT_PART + subjects.replace(", ", _NEXT_PART).replace(",", _NEXT_PART)
    return name.replace("." if "." in name else "_", _NEXT_PART)


def _number_parts(data: bytes, starts: Ints, lengths: Ints) -> tuple[Ints, Ints]:
    """Number the distinct parts. Return each part's number, and one part of each number."""
    eight_from: Hashes = np.ndarray(len(data), "<u8", data + bytes(8), strides=(1,))
    twin = _twins(eight_from[starts] & _FIRST_BYTES[np.minimum(lengths, 8)])
    # A part is told from its twin so far by its next eight bytes. It gets a label that no shorter part has.
    longer = np.arange(len(starts))
    for done in range(8, int(lengths.max(initial=0)), 8):
        longer = longer[lengths[longer] > done]
        rest = eight_from[starts[longer] + done] & _FIRST_BYTES[np.minimum(lengths[longer] - done, 8)]
        twin[longer] = twin.max() + 1 + number_rows(twin[longer], _twins(rest))[0]
    return number(twin)


def _twins(keys: Hashes) -> Ints:
    """Return for each key the place of an equal one, the same for all that are equal.

    Each key writes its place into a hash table and reads back the last writer's. That is checked, and the
    few keys that lost their slot to another key are sorted instead.
    """
    size = 1 << (2 * len(keys)).bit_length()
    slots, table = (mix(keys) & np.uint64(size - 1)).view(np.int64), np.empty(size, dtype=np.int32)
    table[slots] = np.arange(len(keys), dtype=np.int32)
    twin = table[slots].astype(np.int64)
    lost = np.flatnonzero(keys[twin] != keys)
    numbers, firsts = number(keys[lost])
    twin[lost] = lost[firsts[numbers]]
    return twin
