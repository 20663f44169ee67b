"""What the readers of Bayesian networks share: one factor for each variable, given its parents."""

import math
import re
from collections.abc import Callable, Sequence
from typing import Any

from numpy.typing import ArrayLike

from ...base import limits
from ...base.errors import InputError
from ...base.names import find_state
from ...model.builder import GraphBuilder
from ...model.graph import FactorGraph
from ..text.decoding import at_line, quoted
from ..text.numbers import read_numbers
from .bayes_check import doubts

QUOTED = r'"[^"\n]*+"'

_WORD = re.compile(rf'{QUOTED}|[^\s,|"]+')
_SEPARATOR = re.compile(r'[\s,|"]')
_MOST_WORDS = 20
_OBSERVED = re.compile(r"observed\b\s*(.*)", re.DOTALL)
_MOST_NOTES = 5
_SMALL_TABLE = 2**12


class Network:
    """Collects variables and conditional tables, and checks the whole at the end.

    Each comes with its place in the file, in whatever form `line_at` can turn into a line number.
    """

    def __init__(self, line_at: Callable[[int], int] = int) -> None:
        self.builder = GraphBuilder()
        self.notes: list[str] = []
        self._line_at = line_at
        self._variable_places: list[int] = []
        self._table_places: list[int] = []
        self._large_cells = 0
        self._most_words = 1
        """In any variable's name."""

    def add_variable(self, name: str, states: Sequence[str], place: int) -> None:
        self.builder.add_variable(name, states)
        self._variable_places.append(place)
        if _SEPARATOR.search(name):
            self._most_words = min(max(self._most_words, len(_WORD.findall(name))), _MOST_WORDS)

    def names_in(self, text: str) -> list[str]:
        """Split a list of variables. Words that together spell a variable's name are that name.

        >>> network = Network()
        >>> network.add_variable("Rain in mm", ["0", "1"], place=1)
        >>> network.names_in("Crop | Rain in mm Sun")
        ['Crop', 'Rain in mm', 'Sun']
        """
        if self._most_words == 1:
            return [unquoted(word) for word in _WORD.findall(text)]
        words, names, first = list(_WORD.finditer(text)), [], 0
        while first < len(words):
            last = min(first + self._most_words, len(words)) - 1
            while (
                last > first and text[words[first].start() : words[last].end()] not in self.builder.variables
            ):
                last -= 1
            names.append(unquoted(text[words[first].start() : words[last].end()]))
            first = last + 1
        return names

    def ranges(self, child: str, parents: Sequence[str]) -> list[tuple[str, ...]]:
        """Return the states of each parent and then the child's, if their table is within the limit."""
        scope = self.builder.scope(factor_name(child), [*parents, child])
        # A few words, such as a default row, can stand for a huge table. So here equal tables count again.
        if (cells := math.prod(self.builder.shape(factor_name(child), scope))) > _SMALL_TABLE:
            self._large_cells += cells
            limits.check("cells in all tables together", self._large_cells, limits.MODEL_CELLS)
        return [self.builder.states(v) for v in scope]

    def add_table(self, child: str, parents: Sequence[str], table: ArrayLike, place: int) -> None:
        """Add a table that has the parents' axes first and the child changing fastest."""
        if factor_name(child) in self.builder.factors:
            raise InputError(f"Variable {child!r} has a second probability table.")
        self.builder.add_factor(factor_name(child), [*parents, child], table)
        self._table_places.append(place)

    def apply_property(self, variable: str, text: str, place: int) -> None:
        """Store the evidence that JavaBayes saves as "observed STATE". No other property is used."""
        if not (observed := _OBSERVED.fullmatch(unquoted(text).strip())):
            return
        states = self.builder.states(self.builder.variables[variable])
        try:
            self.builder.observe(variable, states[find_state(variable, states, unquoted(observed[1]))])
        except InputError:
            self.warn(
                f"The property {quoted(observed[0])} names no state of {variable!r}, so it was skipped.",
                place,
            )

    def warn(self, sentence: str, place: int) -> None:
        if len(self.notes) < _MOST_NOTES:
            self.notes.append(at_line(sentence, self._line_at(place)))
        elif len(self.notes) == _MOST_NOTES:
            self.notes.append("There are more such warnings.")

    def finish(self, **details: Any) -> FactorGraph:
        """Return the graph, with what is doubtful about it in its notes."""
        return self.checked(self.unchecked(**details))

    def unchecked(self, **details: Any) -> FactorGraph:
        if len(self._table_places) < len(self._variable_places):
            for variable, place in zip(self.builder.variables, self._variable_places):
                if factor_name(variable) not in self.builder.factors:
                    message = f"Variable {variable!r} has no probability table."
                    raise InputError(at_line(message, self._line_at(place)))
        return self.builder.finish(notes=tuple(self.notes), **details)

    def checked(self, graph: FactorGraph) -> FactorGraph:
        notes = [
            sentence if f is None else at_line(sentence, self._line_at(self._table_places[f]))
            for sentence, f in doubts(graph)
        ]
        return graph.changed(notes=(*graph.notes, *notes))


def factor_name(child: str) -> str:
    """Name the factor that holds a variable's conditional table."""
    return f"P_{child}"


def probabilities(words: list[str], child: str) -> list[float]:
    try:
        return read_numbers(words)
    except InputError as error:
        raise InputError(f"The table of {child!r} cannot be read. {error}") from None


def unread_node(name: str, kind: str) -> InputError:
    """Return the refusal of a node that is not discrete and left to chance, such as a "decision" node."""
    if kind in ("decision", "utility"):
        why = "so this is an influence diagram. Only Bayesian networks are read: remove such nodes first"
    else:
        why = "and only discrete nodes are read. Give it states and a table, and save the file again"
    return InputError(f"{quoted(name)} is {'an' if kind[0] in 'aeio' else 'a'} {kind} node, {why}.")


def unquoted(name: str) -> str:
    name = name.strip()
    return name[1:-1] if len(name) > 1 and name[0] == name[-1] == '"' else name
