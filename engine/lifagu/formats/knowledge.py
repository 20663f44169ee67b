"""Evidence and background knowledge that come in a file of their own."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..errors import InputError, LifaguError
from ..graph import NONE, FactorGraph
from ..names import find_state, suggestion
from . import uai
from .spreadsheet import Row, read_rows, without_guard
from .text import decode, naming_file, on_line, quoted


class Spellings:
    """Finds a typed name, whichever way its accents are encoded."""

    def __init__(self, kind: str, known: Mapping[str, int]) -> None:
        self.kind, self.known = kind, known

    @cached_property
    def _loose(self) -> dict[str, str | None]:
        loose: dict[str, str | None] = {}
        for name in self.known:
            if (key := _plain(name)) != name:
                loose[key] = None if key in loose else name
        return loose

    def get(self, typed: str) -> str | None:
        for name in (typed, without_guard(typed), _plain(typed)):
            if name in self.known:
                return name
        return self._loose.get(_plain(typed))

    def find(self, typed: str) -> str:
        """Return the name as the graph has it, or refuse with the nearest one."""
        if (name := self.get(typed)) is None:
            raise InputError(f"There is no {self.kind} {quoted(typed)}.{suggestion(typed, self.known)}")
        return name


def typed_state(graph: FactorGraph, variable: str, typed: str) -> str:
    """Return the state of a variable that was meant, or refuse."""
    states = graph.states(graph.variable_index[variable])
    if typed in states:
        return typed
    if len(fits := [state for state in states if _plain(state) == _plain(without_guard(typed))]) == 1:
        return fits[0]
    return states[find_state(variable, states, _plain(typed))]


def _plain(name: str) -> str:
    return unicodedata.normalize("NFC", name.strip())


@dataclass(frozen=True)
class _Columns:
    """The two columns of a CSV file: one of names from the graph, and one of their values."""

    header: str
    key: re.Pattern[str]
    """Headings for the column of names."""
    value: re.Pattern[str]
    key_first: bool


_EVIDENCE = _Columns(
    "variable,state",
    re.compile(r"(.*[ _])?(vari[aá]b\w+|var|rv|nodes?)([ _]?(name|id))?|name|knoten", re.IGNORECASE),
    re.compile(
        r"(.*[ _])?(states?|values?|evidence|observ\w+|zustand|wert|état|valeur|estado|valor)", re.IGNORECASE
    ),
    key_first=True,
)
_INDIVIDUALS = _Columns(
    "individual,factor",
    re.compile(r"(.*[ _])?(fa[ck]tor(s|en|es)?|facteurs?|fattore)([ _]?(name|id))?", re.IGNORECASE),
    re.compile(r"(individu\w*|person|patient|owner|group)s?([ _]?(name|id))?", re.IGNORECASE),
    key_first=False,
)


def read_evidence(data: bytes | str, graph: FactorGraph, filename: str = "") -> dict[str, str]:
    """Read the observed state of some variables, from a UAI evidence file or a two-column CSV file."""
    with naming_file(filename):
        text = decode(data)
        by_extension = filename.lower().endswith(".evid") and not re.search(r"[,;]", text)
        if by_extension or uai.is_evidence(text):
            return uai.read_evidence(text, graph)
        evidence: dict[str, str] = {}

        def observe(variable: str, typed: str) -> None:
            state = typed_state(graph, variable, typed)
            if evidence.setdefault(variable, state) != state:
                raise InputError(
                    f"Variable {variable!r} is observed as both {evidence[variable]!r} and {state!r}."
                )

        _each_pair(text, Spellings("variable", graph.variable_index), _EVIDENCE, observe)
        return evidence


def read_individuals(data: bytes | str, graph: FactorGraph, filename: str = "") -> dict[str, list[str]]:
    """Read each individual's factors from a two-column CSV file with one row a factor."""
    owners: dict[str, str] = {}

    def assign(factor: str, typed: str) -> None:
        individual = _plain(without_guard(typed))
        if owners.setdefault(factor, individual) != individual:
            raise InputError(
                f"Factor {factor!r} is in two individuals, {owners[factor]!r} and {individual!r}. "
                "It can belong to only one."
            )

    with naming_file(filename):
        _each_pair(decode(data), Spellings("factor", graph.factor_index), _INDIVIDUALS, assign)
    individuals: dict[str, list[str]] = {}
    for factor, individual in owners.items():
        individuals.setdefault(individual, []).append(factor)
    return individuals


def _each_pair(text: str, names: Spellings, columns: _Columns, use: Callable[[str, str], None]) -> None:
    rows = [row for row in read_rows(text) if not _is_comment(row, names)]
    if not rows:
        raise InputError(f"The file is empty. Expected two columns, {columns.header}.")
    start, key_first = _find_header(rows, names, columns)
    body = rows[start:]
    if key_first is None:
        key_first = _key_comes_first(body, names, columns)
    for row in body:
        try:
            key, value = _two_cells(row, columns)[:: 1 if key_first else -1]
            use(names.find(key), value)
        except LifaguError as error:
            hint = f" If this is a title or a header, head the columns {columns.header}."
            unrecognised = (
                row is rows[0] and not any(map(names.get, row.cells)) and "Did you" not in str(error)
            )
            raise on_line(InputError(f"{error}{hint if unrecognised else ''}"), row.line) from None


def _is_comment(row: Row, names: Spellings) -> bool:
    return row.cells[0].startswith(("#", "//")) and not any(map(names.get, row.cells[:2]))


def _find_header(rows: Sequence[Row], names: Spellings, columns: _Columns) -> tuple[int, bool | None]:
    """Return where the data starts, below any title and header, and whether the names come first."""
    for i, row in enumerate(rows):
        cells = [cell for cell in row.cells if cell]
        keys, values = (
            [bool(heading.fullmatch(c)) for c in cells] for heading in (columns.key, columns.value)
        )
        if keys == values[::-1] and keys in ([True, False], [False, True]):
            return i + 1, keys[0]
        if any(map(names.get, cells)):
            break
        # One known heading is enough, unless the other cell may be a misspelt name.
        if (
            len(cells) == 2
            and any(keys + values)
            and not suggestion(cells[(keys[0] or values[0])], names.known)
        ):
            return i + 1, keys[0] or values[1]
    return 0, None


def _key_comes_first(rows: Sequence[Row], names: Spellings, columns: _Columns) -> bool:
    pairs = [_two_cells(row, columns) for row in rows if sum(map(bool, row.cells)) == 2]
    first, second = (sum(bool(names.get(pair[column])) for pair in pairs) for column in (0, 1))
    return columns.key_first if first == second else first > second


def _two_cells(row: Row, columns: _Columns) -> list[str]:
    cells = [cell for cell in row.cells if cell]
    if len(cells) != 2:
        found = f"only {quoted(cells[0])}" if len(cells) == 1 else f"{len(cells)}: {quoted(', '.join(cells))}"
        raise InputError(f"Expected two cells, {columns.header}, but found {found}.")
    return cells


def with_evidence(graph: FactorGraph, evidence: Mapping[str, str]) -> FactorGraph:
    """Return the graph with more evidence. What contradicts the graph's own is refused."""
    observed = graph.evidence.copy()
    for variable, state in evidence.items():
        v = graph.find_variable(variable)
        index = find_state(variable, graph.states(v), state)
        if observed[v] not in (NONE, index):
            raise InputError(
                f"The evidence gives {variable!r} the state {state!r}, "
                f"but the model already observes it as {graph.states(v)[observed[v]]!r}."
            )
        observed[v] = index
    return graph.changed(evidence=observed)


def with_individuals(graph: FactorGraph, individuals: Mapping[str, Sequence[str]]) -> FactorGraph:
    """Return the graph with what `read_individuals` gave in place of its own background knowledge."""
    owner = np.full(len(graph.factor_names), NONE)
    for i, factors in enumerate(individuals.values()):
        owner[[graph.find_factor(factor) for factor in factors]] = i
    return graph.changed(individual_names=tuple(individuals), individual_of=owner)
