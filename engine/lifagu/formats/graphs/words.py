"""What UAI and libDAI share: a stream of words, and variables that have only numbers."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain, islice

from ...base import limits
from ...base.errors import InputError, LifaguError
from ...model.builder import GraphBuilder
from ..text.decoding import blank, line_of, on_line, quoted
from ..text.numbers import is_number, read_numbers

_COMMENT = re.compile(r"^[^\S\n]*+[cC].*|(?:#|//|%).*|/\*(?s:.*?)(?:\*/|\Z)", re.MULTILINE)
_SPACE = re.compile(r"\s")
_WORD = re.compile(r"\S+")
_CHUNK = 2**16


class Words:
    """The words of a text without its comments. Only a small part is split at a time."""

    def __init__(self, text: str) -> None:
        if any(mark in text for mark in "cC#/%"):
            text = _COMMENT.sub(lambda comment: blank(comment[0]), text)
        self.text = text
        self.taken = 0
        """How many words have been read. A refusal is placed at the last of them."""
        self._words = chain.from_iterable(self._split())

    def _split(self) -> Iterator[list[str]]:
        start = 0
        while start < len(self.text):
            space = _SPACE.search(self.text, start + _CHUNK)
            end = space.end() if space else len(self.text)
            yield self.text[start:end].split()
            start = end

    def take(self, count: int, what: str) -> list[str]:
        """Return the next words. `what` describes them if the file ends first."""
        words = list(islice(self._words, count))
        self.taken += len(words)
        if len(words) < count:
            after = f" after {len(words):,} of {count:,}" if words else ""
            raise InputError(f"Expected {what}, but the file ends{after}.")
        return words

    def rest(self) -> list[str]:
        """Return every word that is left."""
        words = list(self._words)
        self.taken += len(words)
        return words

    def integers(self, count: int, what: str) -> list[int]:
        """Return the next whole numbers, none of them negative."""
        return self.as_integers(self.take(count, what), what)

    def integer(self, what: str) -> int:
        [word] = words = self.take(1, what)
        plain = len(word) < 100 and word.isdigit() and word.isascii()
        return int(word) if plain else self.as_integers(words, what)[0]

    def as_integers(self, words: list[str], what: str, step: int = 1) -> list[int]:
        """Read whole numbers from every `step`-th of the words just taken."""
        digits = "".join(words[::step])
        if digits.isdigit() and digits.isascii() and (len(digits) < 100 or max(map(len, words)) < 100):
            return list(map(int, words[::step]))
        for i in range(0, len(words), step):
            if not (is_number(words[i]) and re.fullmatch(r"\+?\d{1,99}(\.0*)?([eE]\+?\d\d?)?", words[i])):
                self.taken -= len(words) - i - 1
                raise InputError(f"Expected {what} as a whole number, but found {quoted(words[i])}.")
        return [int(float(word)) for word in words[::step]]

    def as_numbers(self, words: list[str], factor: str, step: int = 1) -> list[float]:
        """Read table entries from every `step`-th of the words just taken, ending with the last."""
        try:
            return read_numbers(words[step - 1 :: step])
        except InputError:
            self.taken -= len(words)
        values = []
        for word in words[step - 1 :: step]:
            self.taken += step
            try:
                values += read_numbers([word])
            except InputError as error:
                raise InputError(f"The table of factor {factor!r} cannot be read. {error}") from None
        return values

    def expect_end(self, after: str) -> None:
        if (extra := next(self._words, None)) is not None:
            self.taken += 1
            raise InputError(f"Expected the end of the file after {after}, but found {quoted(extra)}.")

    @contextmanager
    def placing_faults(self) -> Iterator[None]:
        """Put the line of the last word read in front of any refusal."""
        try:
            yield
        except LifaguError as error:
            last = next(islice(_WORD.finditer(self.text), max(self.taken - 1, 0), None), None)
            raise on_line(error, line_of(self.text, last.start() if last else 0)) from None


def check_size(label: int, size: int) -> None:
    """Refuse a number of states that a variable cannot have."""
    if size == 0:
        raise InputError(f"Variable 'x{label}' has 0 states, but needs at least one.")
    limits.check(f"states of variable 'x{label}'", size, limits.STATES)


def numbered_variables(labels: Iterable[int], sizes: list[int]) -> GraphBuilder:
    """Start a graph with variables x0, x1, … that have the states 0, 1, …."""
    limits.check("states in all variables together", sum(sizes), limits.MODEL_STATES)
    states = tuple(map(str, range(max(sizes, default=0))))
    builder = GraphBuilder()
    for label, size in zip(labels, sizes):
        builder.add_variable(f"x{label}", states[:size])
    return builder


def check_constant(factor: str, entries: list[float]) -> None:
    """Check a factor on no variables, which scales every world alike and so can be left out."""
    if len(entries) != 1 or not 0 < entries[0] < float("inf"):
        raise InputError(f"Factor {factor!r} has no variables, so its table must be one positive number.")
