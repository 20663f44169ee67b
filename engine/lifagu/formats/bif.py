"""The Bayesian Interchange Format."""

import math
import re

import numpy as np

from .. import limits
from ..arrays import Floats
from ..builder import GraphBuilder
from ..errors import InputError
from ..graph import FactorGraph
from ..names import counted, find_state
from .bayes import add_conditional, check_has_table, factor_name
from .cursor import Cursor
from .numbers import read_numbers
from .text import blank

_QUOTED = r'"[^"\n]*+"'
_COMMENT = r"//.*|/\*(?s:.*?)(?:\*/|\Z)|^[^\S\n]*+#(?!\w+[,}]).*"
# A property runs to its semicolon and may hold anything, such as the // of an address.
_IGNORED = re.compile(
    rf"({_QUOTED})|(?<![^\s{{;])property\b(?![ \t]*+[{{,|)}}])(?:{_QUOTED}|[^;\n])*+;?|{_COMMENT}",
    re.MULTILINE,
)
_NAME = re.compile(rf'{_QUOTED}|[^\s{{}}();,|"]+')
_TITLE = re.compile(rf"(?:{_QUOTED}|[^{{}};\n])*+")
_STATES = re.compile(rf"(?:{_QUOTED}|[^{{}};])*+")
_IN_BRACKETS = re.compile(rf"(?:{_QUOTED}|\([^(){{}};\n]*+\)|[^(){{}};])*+")
_BODY = re.compile(rf"(?:{_QUOTED}|[^{{}}])*+")
_PROPERTY = re.compile(rf"(?:{_QUOTED}|[^;{{}}])*+")
_ENTRIES = re.compile(r"[^;{}()]*+")
_COUNT = re.compile(r"[0-9]{1,30}")
_BY_COMMA = re.compile(rf'(?:{_QUOTED}|[^,|"])++')
_BY_SPACE = re.compile(rf'{_QUOTED}|[^\s,|"]+')


def read(text: str, name: str) -> FactorGraph:
    """Read a Bayesian network. Its blocks may come in any order, and properties are skipped."""
    cursor = Cursor(_IGNORED.sub(_without_ignored, text))
    builder = GraphBuilder()
    declared, tables = [], []
    with cursor.placing_faults():
        while not cursor.at_end:
            block = cursor.keyword(("network", "variable", "probability"))
            if block == "network":
                title = _unquoted(cursor.read(_TITLE, "the network's name"))
                name = name if title in ("", "unknown") else title
                _skip_body(cursor)
            elif block == "variable":
                declared.append(cursor.place)
                _variable(cursor, builder)
            else:
                tables.append(cursor.position)
                _family(cursor)
                _skip_body(cursor)
            cursor.accept(";")
        for start in tables:
            cursor.move_to(start)
            _probability(cursor, builder)
        for variable, place in zip(builder.variables, declared):
            cursor.place = place
            check_has_table(builder, variable)
    return builder.finish(name=name)


def _without_ignored(match: re.Match[str]) -> str:
    unfinished = match[0].startswith("property") and not match[0].endswith(";")
    return match[0] if match[1] or unfinished else blank(match[0])


def _skip_body(cursor: Cursor) -> None:
    cursor.expect("{", "to open the block")
    cursor.read(_BODY, "the block")
    cursor.expect("}", "to close the block before another opens")


def _variable(cursor: Cursor, builder: GraphBuilder) -> None:
    name = _unquoted(cursor.read(_NAME, "the variable's name"))
    cursor.expect("{", f"after variable {name!r}")
    while not cursor.accept("}"):
        if cursor.keyword(("type", "property"), "'}'") == "property":
            _skip_property(cursor)
            continue
        cursor.keyword(("discrete",))
        cursor.expect("[", "before the number of states")
        count = int(cursor.read(_COUNT, "the number of states"))
        limits.check(f"states of variable {name!r}", count, limits.STATES)
        cursor.expect("]", "after the number of states")
        cursor.expect("{", "before the states")
        states = _names(cursor.read(_STATES, "the states"), count)
        if len(states) != count:
            raise InputError(
                f"Variable {name!r} announces {counted(count, 'state')}, but lists {len(states)}."
            )
        builder.add_variable(name, states)
        cursor.expect("}", "after the states")
        cursor.accept(";")
    if name not in builder.variables:
        raise InputError(f"Variable {name!r} has no 'type discrete' line with its states.")


def _skip_property(cursor: Cursor) -> None:
    cursor.read(_PROPERTY, "the property")
    cursor.expect(";", "after the property")


def _family(cursor: Cursor) -> list[str]:
    """Read "(child | parent, parent)"."""
    cursor.expect("(", "after 'probability'")
    names = [_unquoted(name) for name in _BY_SPACE.findall(cursor.read(_IN_BRACKETS, "the variables"))]
    if not names:
        raise cursor.unexpected("a variable")
    cursor.expect(")", "after the variables")
    return names


def _probability(cursor: Cursor, builder: GraphBuilder) -> None:
    child, *parents = _family(cursor)
    start = cursor.place
    scope = builder.scope(factor_name(child), [*parents, child])
    shape = builder.shape(factor_name(child), scope)
    table = _Conditional(child, parents, [builder.states(v) for v in scope[:-1]], shape)
    cursor.expect("{", "to open the block")
    while not cursor.accept("}"):
        if cursor.accept("("):
            row = table.row(_names(cursor.read(_IN_BRACKETS, "the parents' states"), len(parents)))
            cursor.expect(")", "after the parents' states")
            table.set_row(row, _entries(cursor, child))
        elif (kind := cursor.keyword(("table", "default", "property"), "a row in ( )")) == "property":
            _skip_property(cursor)
        else:
            table.set_all(kind, _entries(cursor, child))
    cursor.place = start
    add_conditional(builder, child, parents, table.finish())


def _entries(cursor: Cursor, child: str) -> list[float]:
    words = cursor.read(_ENTRIES, "probabilities").replace(",", " ").split()
    try:
        entries = read_numbers(words)
    except InputError as error:
        raise InputError(f"The table of {child!r} cannot be read. {error}") from None
    if not cursor.accept(";"):
        raise InputError(f"Expected ';' after the probabilities of {child!r}.")
    return entries


class _Conditional:
    """A probability block's rows, which are keyed by state names and may come in any order."""

    def __init__(
        self, child: str, parents: list[str], ranges: list[tuple[str, ...]], shape: tuple[int, ...]
    ) -> None:
        self.child, self.parents, self.ranges, self.shape = child, parents, ranges, shape
        self.indices = [{state: i for i, state in enumerate(states)} for states in ranges]
        self.rows: dict[tuple[int, ...], list[float]] = {}
        self.whole: dict[str, list[float]] = {}

    def row(self, states: list[str]) -> tuple[int, ...]:
        if len(states) != len(self.parents):
            raise InputError(
                f"A row of {self.child!r} names {counted(len(states), 'state')}, "
                f"but it has {counted(len(self.parents), 'parent')}."
            )
        return tuple(
            index[state] if state in index else find_state(parent, known, state)
            for parent, known, index, state in zip(self.parents, self.ranges, self.indices, states)
        )

    def set_row(self, row: tuple[int, ...], entries: list[float]) -> None:
        if row in self.rows:
            raise InputError(f"The table of {self.child!r} has the row {self._label(row)} twice.")
        self.rows[row] = self._sized(f"row {self._label(row)}", entries, self.shape[-1])

    def set_all(self, kind: str, entries: list[float]) -> None:
        if kind in self.whole:
            raise InputError(f"The block of {self.child!r} has '{kind}' twice.")
        cells = math.prod(self.shape) if kind == "table" else self.shape[-1]
        self.whole[kind] = self._sized(f"'{kind}' line", entries, cells)

    def finish(self) -> Floats:
        if "table" in self.whole:
            if self.rows:
                raise InputError(f"The block of {self.child!r} has both rows and a 'table'. Keep one.")
            # In a flat table the child changes slowest.
            return np.array(self.whole["table"]).reshape(self.shape[-1], -1).T.reshape(self.shape)
        if "default" not in self.whole and len(self.rows) < math.prod(self.shape[:-1]):
            missing = next(row for row in np.ndindex(self.shape[:-1]) if row not in self.rows)
            lack = f"row {self._label(missing)} and no 'default'" if missing else "'table' line"
            raise InputError(f"The block of {self.child!r} has no {lack}.")
        table = np.full(self.shape, self.whole.get("default", 0.0))
        for row, entries in self.rows.items():
            table[row] = entries
        return table

    def _sized(self, what: str, entries: list[float], cells: int) -> list[float]:
        if len(entries) != cells:
            raise InputError(
                f"The {what} of {self.child!r} has {counted(len(entries), 'entry', 'entries')}, "
                f"but needs {cells:,}."
            )
        return entries

    def _label(self, row: tuple[int, ...]) -> str:
        return f"({', '.join(states[i] for states, i in zip(self.ranges, row))})"


def _names(text: str, count: int) -> list[str]:
    """Split a list at its commas or, if that does not give `count` names, at spaces too."""
    names = [name for name in _BY_COMMA.findall(text) if name.strip()]
    if len(names) != count and (len(spaced := _BY_SPACE.findall(text)) == count or "," not in text):
        names = spaced
    return [_unquoted(name) for name in names]


def _unquoted(name: str) -> str:
    name = name.strip()
    return name[1:-1] if len(name) > 1 and name[0] == name[-1] == '"' else name
