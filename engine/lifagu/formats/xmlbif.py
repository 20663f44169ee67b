"""XMLBIF 0.3. Entities are refused, so none is ever expanded or fetched."""

import re
from dataclasses import dataclass, field
from xml.parsers import expat

from .. import limits
from ..builder import GraphBuilder
from ..errors import InputError, LifaguError
from ..graph import FactorGraph
from ..names import listing, suggestion
from .bayes import add_conditional, check_has_table
from .numbers import read_numbers
from .text import blank, on_line, too_deep

_CHILDREN = {
    "": ("BIF", "NETWORK"),
    "BIF": ("NETWORK",),
    "NETWORK": ("NAME", "VARIABLE", "DEFINITION", "PROPERTY"),
    "VARIABLE": ("NAME", "OUTCOME", "TYPE", "PROPERTY"),
    "DEFINITION": ("FOR", "GIVEN", "TABLE", "PROPERTY"),
}
_SYNONYMS = {"PROBABILITY": "DEFINITION", "VALUE": "OUTCOME"}
_DECLARATION = re.compile(r"\s*+<\?xml[^>]*+>")


@dataclass(slots=True)
class _Block:
    """A VARIABLE or a DEFINITION: the text of each element in it."""

    tag: str
    line: int
    parts: list[tuple[str, str]] = field(default_factory=list)

    def every(self, tag: str) -> list[str]:
        return [text for part, text in self.parts if part == tag]

    def only(self, tag: str) -> str:
        if len(found := self.every(tag)) != 1:
            raise InputError(f"Expected one <{tag}> in this <{self.tag}>, but found {len(found)}.")
        return found[0]


def read(text: str, name: str) -> FactorGraph:
    """Read a Bayesian network. In a table the child changes fastest and the first parent slowest."""
    reader = _Reader()
    try:
        return reader.graph(text, name)
    except expat.ExpatError as error:
        raise InputError(
            f"Line {error.lineno}: this is not valid XML: {expat.ErrorString(error.code)}."
        ) from None
    except LifaguError as error:
        raise on_line(error, reader.line) from None


class _Reader:
    def __init__(self) -> None:
        self.builder = GraphBuilder()
        self.line = 1
        self.name = ""
        self.networks = 0
        self.path = [""]
        self.text: list[str] = []
        self.block = _Block("", 1)
        self.variable_lines: list[int] = []
        self.waiting: list[_Block] = []
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = self.parser.specified_attributes = True
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self.text.append
        self.parser.EntityDeclHandler = self.parser.SkippedEntityHandler = self._refuse_entity

    def graph(self, text: str, name: str) -> FactorGraph:
        if declaration := _DECLARATION.match(text):
            text = blank(declaration[0]) + text[declaration.end() :]
        self.parser.Parse(text, True)
        if not self.networks:
            raise InputError("Expected a <NETWORK>, but the file has none.")
        for block in self.waiting:
            self._add_definition(block)
        for variable, line in zip(self.builder.variables, self.variable_lines):
            self.line = line
            check_has_table(self.builder, variable)
        return self.builder.finish(name=self.name or name)

    def _refuse_entity(self, name: str, *_: object) -> None:
        self.line = self.parser.CurrentLineNumber
        raise InputError(f"The file uses the XML entity {name!r}. Entities are never expanded: write it out.")

    def _start(self, written: str, attributes: dict[str, str]) -> None:
        self.line = self.parser.CurrentLineNumber
        if len(self.path) > limits.NESTING:
            raise too_deep(self.line)
        tag = written.rpartition(":")[2].upper()
        tag, allowed = _SYNONYMS.get(tag, tag), _CHILDREN.get(self.path[-1], ())
        if self.path[-1] == "PROPERTY":
            tag = "PROPERTY"
        elif tag not in allowed:
            wanted = listing([f"<{child}>" for child in allowed], 5).replace(" and ", " or ") or "text"
            raise InputError(f"Expected {wanted} in XMLBIF, but found <{written}>.{suggestion(tag, allowed)}")
        self._check(tag, {key.upper(): value for key, value in attributes.items()})
        if tag in ("VARIABLE", "DEFINITION"):
            self.block = _Block(tag, self.line)
        self.path.append(tag)
        self.text.clear()

    def _check(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "BIF" and attributes.get("VERSION", "").strip() in ("0.1", "0.2"):
            raise InputError("This is an early XMLBIF, whose table order varies. Save it as XMLBIF 0.3.")
        if tag == "VARIABLE" and attributes.get("TYPE", "").lower() in ("decision", "utility"):
            raise InputError(f"A {attributes['TYPE']} node has no probabilities. Only chance nodes are read.")
        self.networks += tag == "NETWORK"
        if self.networks > 1:
            raise InputError("The file holds a second <NETWORK>. Keep only the one to open.")

    def _end(self, _: str) -> None:
        tag, text = self.path.pop(), "".join(self.text).strip()
        self.text.clear()
        if tag == "VARIABLE":
            self.line = self.block.line
            self.builder.add_variable(self.block.only("NAME"), self.block.every("OUTCOME"))
            self.variable_lines.append(self.line)
        elif tag == "DEFINITION":
            family = self.block.every("FOR") + self.block.every("GIVEN")
            if not self.waiting and all(name in self.builder.variables for name in family):
                self._add_definition(self.block)
            else:
                self.waiting.append(self.block)
        elif (self.path[-1], tag) == ("NETWORK", "NAME"):
            self.name = text
        elif self.path[-1] in ("VARIABLE", "DEFINITION"):
            self.block.parts.append((tag, text))

    def _add_definition(self, block: _Block) -> None:
        self.line = block.line
        child, table = block.only("FOR"), block.only("TABLE")
        try:
            entries = read_numbers(table.replace(", ", " ").split())
        except InputError as error:
            raise InputError(f"The table of {child!r} cannot be read. {error}") from None
        add_conditional(self.builder, child, block.every("GIVEN"), entries)
