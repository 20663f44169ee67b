"""Splitting names into words, and putting one word in another's place."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import takewhile

_WORD = re.compile(r"[^._\-\s(),\[\]]+")
_LETTERS = re.compile(r"[^\W_]+")
_MOST_DIGITS = 18


def words(name: str) -> list[str]:
    """Split a name at every kind of punctuation.

    >>> words("Treat(eve,m1)"), words("has_fever.eve")
    (['Treat', 'eve', 'm1'], ['has', 'fever', 'eve'])
    """
    return _WORD.findall(name)


def shared_words(names: Iterable[str]) -> list[str]:
    """Return the words of the first name that all the others have too."""
    first, *others = [*map(words, names)] or [[]]
    return [word for word in first if all(word in other for other in others)]


def class_label(names: Sequence[str]) -> str:
    """Return what some names have in common, or "" if they begin differently.

    >>> class_label(["Treat.ann.m1", "Treat.bob.m1"]), class_label(["link1", "link2"])
    ('Treat.m1', 'link')
    """
    shared = shared_words(names)
    if shared and shared[0] == words(names[0])[0]:
        return ".".join(shared)
    agreeing = takewhile(lambda letters: letters[0] == letters[1], zip(min(names), max(names)))
    prefix = "".join(letter for letter, _ in agreeing).rstrip("0123456789._- (")
    return prefix if len(prefix) > 1 else ""


def bears(name: str, word: str) -> bool:
    """Whether a name holds a word whole: Sick.ann bears ann, and Sick.anna does not."""
    return _pattern((word,)).search(name) is not None


def swapped(name: str, replacements: Mapping[str, str]) -> str:
    """Replace whole words, all at once."""
    return _pattern(tuple(replacements)).sub(lambda found: replacements[found[0]], name)


def renamed(name: str, old: Sequence[str], new: Sequence[str]) -> str:
    """Return the name that a node about the subjects `old` would have if it were about `new`.

    >>> renamed("Treat(1,1)", ["1", "1"], ["1", "2"]), renamed("ann_sick", ["ann"], ["eve"])
    ('Treat(1,2)', 'eve_sick')
    >>> renamed("f7", ["ann"], ["eve"])
    'f7.eve'
    >>> renamed("fever.ann", ["ann", "next"], ["eve", "next"])
    'fever.eve'
    >>> renamed("f4.eve", ["eve", "aspirin"], ["eve", "statin"])
    'f4.eve.statin'
    """
    while len(old) > 1 and old[-1] == new[-1] and not bears(name, old[-1]):  # a subject that goes unsaid
        old, new = old[:-1], new[:-1]
    for opening, between, closing in (("(", ",", ")"), (".", ".", ""), ("_", "_", "")):
        if name.endswith(ending := opening + between.join(old) + closing):
            return name[: -len(ending)] + opening + between.join(new) + closing
    said = {word: other for word, other in zip(old, new) if bears(name, word)}
    unsaid = [other for word, other in zip(old, new) if word not in said]
    return ".".join([swapped(name, said) if said else name, *unsaid])


def numbered_words(name: str, prefix: str) -> list[str]:
    """Return the whole words of a name that are a prefix and a number, such as p7 in Sick(p7)."""
    return re.findall(rf"(?<![^\W_]){re.escape(prefix)}[0-9]+(?![^\W_])", name)


def numbered_stem(word: str) -> tuple[str, int]:
    """Split m12 into m and 12. A word without a number counts as the first."""
    stem = word.rstrip("0123456789")
    digits = word[len(stem) :]
    return (stem, int(digits)) if 0 < len(digits) < _MOST_DIGITS else (word, 1)


def plain_words(name: str) -> list[str]:
    """Split a name at everything but letters and digits."""
    return _LETTERS.findall(name)


@lru_cache(maxsize=256)
def _pattern(wanted: tuple[str, ...]) -> re.Pattern[str]:
    longest_first = sorted(wanted, key=len, reverse=True)
    return re.compile(rf"(?<![^\W_])(?:{'|'.join(map(re.escape, longest_first))})(?![^\W_])")
