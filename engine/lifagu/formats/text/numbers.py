"""Numbers as files spell them, read strictly and written without loss."""

import re
from contextlib import suppress

from ...base.arrays import Floats
from ...base.errors import InputError
from .decoding import quoted

NUMBER = r"[-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eEdD][-+]?[0-9]++)?"

MAY_UNDERFLOW = re.compile(r"-0*+[1-9][0-9][0-9]|0{200}")

_NUMBER = re.compile(NUMBER)
_NOT_ZERO = re.compile(r"[-+]?[0.]*+[1-9]")
_NOT_FINITE = re.compile(r"[-+]?(?:nan|inf|infinity)", re.IGNORECASE)


def is_number(word: str) -> bool:
    """Say whether a word is a decimal number, with or without an exponent."""
    return _NUMBER.fullmatch(word) is not None


def read_number(word: str) -> float:
    """Read one number. Unlike `float`, refuse 1_0, and a positive number that would become 0."""
    word = word.strip().replace("−", "-")
    if _NOT_FINITE.fullmatch(word):
        return float(word)  # refused with its place when the table is checked
    if not is_number(word):
        hint = " Write a decimal point, and no thousands separator." if re.search(r"\d,\d", word) else ""
        raise InputError(f"Expected a number, but found {quoted(word)}.{hint}")
    value = float(word.lower().replace("d", "e"))
    if value == 0 and _NOT_ZERO.match(word):
        raise InputError(
            f"The number {quoted(word)} is too small to hold and would become 0. Scale its table up."
        )
    return value


def number_text(value: float) -> str:
    """Spell a number in the fewest digits that read back to it exactly."""
    return repr(float(value)).removesuffix(".0")


def numbers_text(table: Floats, separator: str = " ") -> str:
    """Spell a table's entries in order."""
    return separator.join(map(number_text, table.ravel().tolist()))


def read_numbers(words: list[str]) -> list[float]:
    """Read many numbers as `read_number` does, quickly where nothing needs a closer look."""
    joined = " ".join(words)
    if joined.isascii() and "_" not in joined and not MAY_UNDERFLOW.search(joined):
        with suppress(ValueError):
            return list(map(float, words))
    return list(map(read_number, words))


def is_float(word: str) -> bool:
    """Say whether a word is a number that `float` reads, which 1d3 is not."""
    return is_number(word) and "d" not in word.lower()


def coordinates(words: list[str], count: int) -> list[float] | None:
    """Return the `count` numbers of a place in a drawing, or None if the words are anything else."""
    numbers = [float(word) for word in words if is_float(word)]
    return numbers if len(numbers) == len(words) == count and max(map(abs, numbers)) < 1e9 else None
