"""The Bayesian Interchange Format, as JavaBayes, bnlearn, pyAgrum and pgmpy write it.

pgmpy quotes nothing, so a name may hold spaces, and a state may be an interval such as (0.0, 5.0].
"""

import re

from ...base import limits
from ...base.errors import InputError
from ...base.names import counted
from ...model.graph import FactorGraph
from ..text.cursor import Cursor
from ..text.decoding import blank, line_of
from .bayes import QUOTED, Network, probabilities, unquoted
from .keyed_rows import KeyedRows

_BLOCKS = ("network", "variable", "probability")
_COMMENT = r"(?<!\w:)//.*|/\*(?s:.*?)(?:\*/|\Z)|^[^\S\n]*+#(?!\w+[,}]).*"
# A property runs to its semicolon and may hold anything, such as the // of an address.
_IGNORED = re.compile(
    rf"({QUOTED})|(?<![^\s{{;])(property)\b(?![ \t]*+[{{,|)}}])(?:{QUOTED}|[^;\n])*+;?|{_COMMENT}",
    re.MULTILINE,
)
_OBSERVED = re.compile(r'property\s*+"?\s*+observed\b')
_STATEMENT_ENDED = re.compile(r"(?:[;}\n]|\*/|(?<![]\s])\s*+\{)[ \t]*+\Z")

_HEADER = re.compile(
    rf"(?:network|variable)\b\s*+(?:{QUOTED}|[^{{}};\n])*+\s*+\{{|probability\s*+\([^{{}};]*\)\s*+\{{",
    re.IGNORECASE,
)
_BLOCK_WORD = re.compile(r"\b(?:network|variable|probability(?=\s*+\())\b", re.IGNORECASE)
_LINE_OF_BLOCK = re.compile(rf"^[^\S\n]*+(?={_BLOCK_WORD.pattern})", re.IGNORECASE | re.MULTILINE)
_BRACE = re.compile(r"[{}]")
_STRAY_ROW = re.compile(r"(?:\)|table|default)\s*+[\d.][\d\s.,eE+-]{0,2000}+;")
_CUT_SHORT = re.compile(r"variable\s*+\S*+\s*+\Z|probability", re.IGNORECASE)

_TITLE = re.compile(rf"(?:{QUOTED}|[^{{}};\n])*+")
_NAME = re.compile(rf"(?:{QUOTED}|[^{{}};\n])++")
_STATES = re.compile(rf"(?:{QUOTED}|[^{{}};]|;(?=[^{{}}\n]{{0,500}}\}}))*+")
_FAMILY = re.compile(rf"(?:{QUOTED}|[^{{}};)]|\)(?!\s*+(?:\{{|\Z)))*+")
# A row's label ends at the bracket that only the numbers follow.
_LABEL = re.compile(rf"(?:{QUOTED}|[^{{}})\n]|\)(?![^(){{}};]*+;))*+(?=\))|(?:{QUOTED}|[^(){{}};])*+")
_BODY = re.compile(rf'(?:[^{{}}"]++|{QUOTED}|")*+')
_PROPERTY = re.compile(rf"(?:{QUOTED}|[^;{{}}])*+")
_ENTRIES = re.compile(r"[^;{}()]*+")
_COUNT = re.compile(r"[0-9]{1,30}")

_IN_BRACKETS = r"[(\[][^()\[\]]{0,100}+[)\]]"
_WAYS_TO_SPLIT = (
    re.compile(rf'(?:{QUOTED}|[^,|"])++'),
    re.compile(rf"(?:{QUOTED}|{_IN_BRACKETS}|[^,]|,(?=\S))++"),
    re.compile(rf"(?:{QUOTED}|{_IN_BRACKETS}|[^,])++"),
    re.compile(rf'{QUOTED}|[^\s,|"]+'),
)
"""At commas; at commas before a space, outside brackets; at any comma outside brackets; at spaces too."""


def read(text: str, name: str) -> FactorGraph:
    """Read a Bayesian network. Its blocks may come in any order, with free text between them."""
    if any(mark in text for mark in ("property", "//", "/*", "#")):
        text = _IGNORED.sub(_without_ignored, text)
    cursor = Cursor(text)
    network = Network(lambda position: line_of(text, position))
    tables = []
    with cursor.placing_faults():
        while _skip_to_block(cursor):
            block = cursor.keyword(_BLOCKS)
            if block == "network":
                title = unquoted(cursor.read(_TITLE, "the network's name"))
                name = name if title in ("", "unknown") else title
                _skip_body(cursor)
            elif block == "variable":
                _variable(cursor, network)
            else:
                family = _family(cursor)
                tables.append((family, cursor.place, cursor.position))
                _skip_body(cursor)
            cursor.accept(";")
        for family, place, body in tables:
            cursor.position = place
            cursor.move_to(body)
            _probability(cursor, network, family)
        return network.finish(name=name)


def _without_ignored(match: re.Match[str]) -> str:
    """Blank a comment or a property. Saved evidence stays, and so does a name such as "property damage"."""
    if match[2]:
        before = "\n" * (match.start() < 80) + match.string[max(match.start() - 80, 0) : match.start()]
        is_property = match[0].endswith(";") and _STATEMENT_ENDED.search(before)
        return blank(match[0]) if is_property and not _OBSERVED.match(match[0]) else match[0]
    return match[0] if match[1] else blank(match[0])


def _skip_to_block(cursor: Cursor) -> bool:
    """Pass over free text, and say whether a block follows. What looks like a damaged block is not passed."""
    text, start = cursor.text, cursor.position
    if _HEADER.match(text, start):
        return True
    end = brace.start() if (brace := _BRACE.search(text, start)) else len(text)
    if stray := _STRAY_ROW.search(text, start, end):
        cursor.place = stray.start()
        raise InputError("These probabilities stand outside any block.")
    block_lines = [line.end() for line in _LINE_OF_BLOCK.finditer(text, start, end)]
    if end == len(text) and not (block_lines and _CUT_SHORT.match(text, block_lines[-1])):
        return False
    if block_lines:
        cursor.move_to(block_lines[-1])
    else:
        last_line = max(text.rfind("\n", start, start + len(text[start:end].rstrip())), start)
        word = _BLOCK_WORD.search(text, last_line, end)
        cursor.move_to(word.start() if word else last_line)
    return True


def _skip_body(cursor: Cursor) -> None:
    cursor.expect("{", "to open the block")
    cursor.read(_BODY, "the block")
    cursor.expect("}", "to close the block before another opens")


def _variable(cursor: Cursor, network: Network) -> None:
    place = cursor.place
    name = unquoted(cursor.read(_NAME, "the variable's name"))
    cursor.expect("{", f"after variable {name!r}")
    properties, has_states = [], False
    while not cursor.accept("}"):
        if cursor.keyword(("type", "property"), "'}'") == "property":
            properties.append((_property(cursor), cursor.place))
        else:
            network.add_variable(name, _states(cursor, name), place)
            cursor.expect("}", "after the states")
            cursor.accept(";")
            has_states = True
    if not has_states:
        raise InputError(f"Variable {name!r} has no 'type discrete' line with its states.")
    for text, place in properties:
        network.apply_property(name, text, place)


def _states(cursor: Cursor, variable: str) -> list[str]:
    cursor.keyword(("discrete",))
    cursor.expect("[", "before the number of states")
    count = int(cursor.read(_COUNT, "the number of states"))
    limits.check(f"states of variable {variable!r}", count, limits.STATES)
    cursor.expect("]", "after the number of states")
    cursor.expect("{", "before the states")
    states = _names(cursor.read(_STATES, "the states"), count)
    if len(states) != count:
        hint = " Put a state that holds a comma in quotation marks." if len(states) > count else ""
        raise InputError(
            f"Variable {variable!r} announces {counted(count, 'state')}, but lists {len(states)}.{hint}"
        )
    return states


def _property(cursor: Cursor) -> str:
    text = cursor.read(_PROPERTY, "the property")
    cursor.expect(";", "after the property")
    return text


def _family(cursor: Cursor) -> str:
    """Read "(child | parent, parent)". It can be split only once the variables are known."""
    cursor.expect("(", "after 'probability'")
    family = cursor.read(_FAMILY, "the variables")
    cursor.expect(")", "after the variables")
    return family


def _probability(cursor: Cursor, network: Network, family: str) -> None:
    start = cursor.place
    if not (names := network.names_in(family)):
        raise InputError("Expected a variable after 'probability ('.")
    child, *parents = names
    table = KeyedRows(child, parents, network.ranges(child, parents))
    cursor.expect("{", "to open the block")
    while not cursor.accept("}"):
        if cursor.accept("("):
            row = table.row(_names(cursor.read(_LABEL, "the parents' states"), len(parents)))
            cursor.expect(")", "after the parents' states")
            table.set_row(row, _entries(cursor, child))
        elif (kind := cursor.keyword(("table", "default", "property"), "a row in ( )")) == "property":
            _property(cursor)
        else:
            table.set_all(kind, _entries(cursor, child))
    cursor.place = start
    network.add_table(child, parents, table.finish(), start)


def _entries(cursor: Cursor, child: str) -> list[float]:
    entries = probabilities(cursor.read(_ENTRIES, "probabilities").replace(",", " ").split(), child)
    if not cursor.accept(";"):
        raise InputError(f"Expected ';' after the probabilities of {child!r}.")
    return entries


def _names(text: str, count: int) -> list[str]:
    """Split a list in the first way that gives `count` names. If none does, in the plainest way.

    >>> _names("(0.0, 5.0], (5.0, 9.0]", 2), _names("very low, high", 2), _names("very low high", 3)
    (['(0.0, 5.0]', '(5.0, 9.0]'], ['very low', 'high'], ['very', 'low', 'high'])
    """
    names = [name.strip() for name in text.split(",")]
    if len(names) == count and all(names) and not any(name[0] == '"' for name in names):
        return names
    readings = [[name for name in way.findall(text) if name.strip()] for way in _WAYS_TO_SPLIT]
    plainest = readings[0] if "," in text else readings[-1]
    return [unquoted(name) for name in next((each for each in readings if len(each) == count), plainest)]
