"""Finding the name or the state that was meant, where only its spelling differs."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

from ...base.errors import InputError
from ...base.names import find_state, state_text, suggestion
from ...model.graph import FactorGraph
from ...model.kinds.samples import with_members
from ...model.rules.graph import RuleGraph
from ..text.decoding import quoted
from ..text.numbers import is_float
from .spreadsheet import without_guard


class Spellings:
    """Finds a typed name, whichever way its accents are encoded or its arguments are spaced."""

    def __init__(self, kind: str, known: Iterable[str], has: Callable[[str], object] | None = None) -> None:
        """With `has`, which tells whether a name exists, `known` need list only some to suggest."""
        self.kind, self.known = kind, known
        self._has = has or (lambda name: name in known)

    @classmethod
    def of_variables(cls, graph: FactorGraph, typed: Iterable[str]) -> "Spellings":
        """Return the spellings of a model's variables, with all that the `typed` texts may mean."""
        if isinstance(graph, RuleGraph):
            return cls("variable", graph.compiled.some_names, graph.compiled.get)
        return cls("variable", with_members(graph, typed).variable_index)

    @cached_property
    def _loose(self) -> dict[str, str | None]:
        loose: dict[str, str | None] = {}
        for name in self.known:
            if (key := plain(name)) != name:
                loose[key] = None if key in loose else name
        return loose

    def get(self, typed: str) -> str | None:
        for name in (typed, without_guard(typed), plain(typed), _compact(plain(typed))):
            if self._has(name):
                return name
        return self._loose.get(plain(typed))

    def find(self, typed: str) -> str:
        """Return the name as the graph has it, or refuse with the nearest one."""
        if (name := self.get(typed)) is None:
            raise InputError(f"There is no {self.kind} {quoted(typed)}.{suggestion(typed, self.known)}")
        return name


def typed_state(variable: str, states: Sequence[str], typed: object) -> str:
    """Return the state that was meant: True finds true and 1.0 finds 1, when only one state fits."""
    text = state_text(typed)
    if text in states:
        return text
    text = plain(without_guard(text))
    fits = [state for state in states if plain(state) == text or _same_number(state, text)]
    return fits[0] if len(fits) == 1 else states[find_state(variable, states, text)]


def plain(name: str) -> str:
    """Return a name without outer space, and with its accents composed."""
    return unicodedata.normalize("NFC", name.strip())


def _compact(name: str) -> str:
    """Write an atom such as Friends(Ann, Ben) as it is named, without spaces round its arguments."""
    return "".join(part.strip() for part in re.split(r"([(),])", name)) if "(" in name else name


def _same_number(one: str, other: str) -> bool:
    return is_float(one) and is_float(other) and float(one) == float(other)
