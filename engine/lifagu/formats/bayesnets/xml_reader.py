"""What the XML formats share. Entities are refused, so none is ever expanded or fetched."""

import re
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from xml.parsers import expat

from ...base.errors import InputError, LifaguError
from ...model.graph import FactorGraph
from ..text.decoding import blank, on_line

# The text is already decoded, and JavaBayes spells this line <?XML VERSION=, which is not valid XML.
_DECLARATION = re.compile(r"(?:\s*+<\?xml\b[^>]*+>)++", re.IGNORECASE)
# Nor are the comments with single dashes that some versions of pyAgrum write.
_SHORT_COMMENT = re.compile(r"<!- [^<>\n]*->")


@dataclass(slots=True)
class Block:
    """An element that describes one node: the text of each element in it."""

    tag: str
    line: int
    parts: list[tuple[str, str]] = field(default_factory=list)

    def every(self, tag: str) -> list[str]:
        return [text for part, text in self.parts if part == tag]

    def only(self, tag: str) -> str:
        if len(found := self.every(tag)) != 1:
            raise InputError(f"Expected one <{tag}> in this <{self.tag}>, but found {len(found)}.")
        return found[0]


class XmlReader(ABC):
    """Calls `start` and `end` for each element, without holding the document."""

    def __init__(self) -> None:
        self.line = 1
        """Where a refusal is placed."""
        self.text: list[str] = []
        """The pieces of text since it was last cleared."""
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = self.parser.specified_attributes = True
        self.parser.StartElementHandler = self.start
        self.parser.EndElementHandler = self.end
        self.parser.CharacterDataHandler = self.text.append
        self.parser.EntityDeclHandler = self.parser.SkippedEntityHandler = self._refuse_entity

    @abstractmethod
    def start(self, tag: str, attributes: dict[str, str], /) -> None: ...

    @abstractmethod
    def end(self, tag: str, /) -> None: ...

    @abstractmethod
    def graph(self, name: str) -> FactorGraph: ...

    def read(self, text: str, name: str) -> FactorGraph:
        """Return the graph of a document, and put `line` in front of any refusal."""
        try:
            self._parse(text)
            return self.graph(name)
        except LifaguError as error:
            raise on_line(error, self.line) from None

    def _parse(self, text: str) -> None:
        if declaration := _DECLARATION.match(text):
            text = blank(declaration[0]) + text[declaration.end() :]
        try:
            self.parser.Parse(_SHORT_COMMENT.sub("", text), True)
        except expat.ExpatError as error:
            reason = expat.ErrorString(error.code)
            raise InputError(f"Line {error.lineno}: this is not valid XML: {reason}.") from None

    def _refuse_entity(self, name: str, *_: object) -> None:
        self.line = self.parser.CurrentLineNumber
        raise InputError(f"The file uses the XML entity {name!r}. Entities are never expanded: write it out.")
