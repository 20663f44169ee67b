"""How the writers spell ranges, tables and statements, so that GC-FOVE takes them."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ....base.arrays import Floats
from ....base.names import counted
from ....model.graph import BOOLEAN
from ...text.numbers import number_text
from .identifiers import Identifiers
from .padding import padded
from .program import UNORDERED

States = tuple[str, ...]


class Ranges:
    """A BLOG type for each list of states. True and false, in either order, are Boolean."""

    def __init__(self, ranges: Iterable[States], names: Identifiers) -> None:
        self._types: dict[States, str] = {}
        self._states: dict[States, Sequence[str]] = {}
        for states in dict.fromkeys(ranges):
            is_boolean = set(states) == set(BOOLEAN)
            self._types[states] = "Boolean" if is_boolean else names.new("Range", "R")
            self._states[states] = states if is_boolean else [names.new(state, "s") for state in states]

    def type_of(self, states: States) -> str:
        return self._types[states]

    def state(self, states: States, number: int) -> str:
        return self._states[states][number]

    def declarations(self) -> Iterator[str]:
        for states, name in self._types.items():
            if name != "Boolean":
                yield from type_declaration(name, self._states[states])

    def renamings(self) -> list[str]:
        pairs = (pair for states, written in self._states.items() for pair in zip(states, written))
        changed = [(old, new) for old, new in pairs if old != new]
        return [f"BLOG needs other names for some states: {old} becomes {new}." for old, new in changed[:1]]

    def entries(self, table: Floats, axes: Sequence[tuple[States, int]]) -> str:
        """Spell a table. Each of `axes` has its states, and the number of variables that it counts."""
        for axis, (states, count) in enumerate(axes):
            if states == BOOLEAN[::-1]:
                table = np.flip(table, axis)
            elif states != BOOLEAN:
                table = padded(table, axis, count, len(states))
        return ", ".join(map(_entry, table.ravel().tolist()))


def type_declaration(name: str, objects: Sequence[str]) -> Iterator[str]:
    yield f"type {name};"
    if objects:
        line = f"guaranteed {name} {', '.join(objects)};"
        yield textwrap.fill(line, 100, subsequent_indent="  ", break_long_words=False)


def statement(
    logvars: Sequence[str], unlike: Sequence[str], entries: str, terms: Sequence[str], unordered: bool = False
) -> str:
    """Spell a parfactor from parts such as "Person X" and "X != Y", or a factor if it has no `logvars`."""
    potential = f"MultiArrayPotential[[{entries}]]({', '.join(terms)});"
    if not logvars:
        return f"factor {potential}"
    constraints = f" : {' & '.join(unlike)}" if unlike else ""
    return f"parfactor {', '.join(logvars)}{constraints}. {f'{UNORDERED} ' if unordered else ''}{potential}"


def document(*sections: Iterable[str]) -> str:
    """Join lines into sections, with an empty line between two."""
    return ("\n\n".join(filter(None, map("\n".join, sections))) or "// An empty model.") + "\n"


def variable_renamings(old_names: Sequence[str], new_names: Iterable[str], has_factors: bool) -> list[str]:
    changed = [(old, new) for old, new in zip(old_names, new_names) if old != new]
    if changed:
        return [
            f"BLOG leaves out the names of the factors and renames {counted(len(changed), 'variable')}: "
            f"{changed[0][0]} becomes {changed[0][1]}."
        ]
    return ["BLOG leaves out the names of the factors."] if has_factors else []


def _entry(value: float) -> str:
    # Other readers take a number without a point as a 32-bit integer.
    return number_text(value) if value < 2**31 else repr(value)
