"""XMLBIF. In a table the child changes fastest in version 0.3, and slowest in JavaBayes's 0.2.

Few files of version 0.2 say so. They are known by their <PROBABILITY>, which 0.3 calls <DEFINITION>.
"""

from ...base import limits
from ...base.errors import InputError
from ...base.names import listing, suggestion
from ...model.graph import FactorGraph
from ..text.decoding import too_deep
from .bayes import Network, probabilities, unread_node
from .keyed_rows import KeyedRows
from .table_order import child_slowest, reread, sums
from .xml_reader import Block, XmlReader

_CHILDREN = {
    "": ("BIF", "NETWORK"),
    "BIF": ("NETWORK",),
    "NETWORK": ("NAME", "VARIABLE", "DEFINITION", "PROPERTY"),
    "VARIABLE": ("NAME", "OUTCOME", "TYPE", "PROPERTY"),
    "DEFINITION": ("FOR", "GIVEN", "TABLE", "ENTRY", "DEFAULT", "PROPERTY"),
    "ENTRY": ("OUTCOME", "TABLE"),
    "DEFAULT": ("TABLE",),
}
_OLDER_TAGS = {"PROBABILITY": "DEFINITION", "VALUE": "OUTCOME"}

_Definition = tuple[Block, list[Block]]
"""A DEFINITION, and each ENTRY or DEFAULT in it."""


def read(text: str, name: str) -> FactorGraph:
    """Read a Bayesian network, with the evidence that is saved in it."""
    return _Reader().read(text, name)


class _Reader(XmlReader):
    def __init__(self) -> None:
        super().__init__()
        self.network = Network()
        self.name = self.version = ""
        self.has_network = self.has_older_tags = self.has_keyed_rows = False
        self.path = [""]
        self.block = Block("", 1)
        self.rows: list[Block] = []
        self.node_type = ""
        self.waiting: list[_Definition] = []

    def graph(self, name: str) -> FactorGraph:
        if not self.has_network:
            raise InputError("Expected a <NETWORK>, but the file has none.")
        for definition in self.waiting:
            self._add_definition(*definition)
        return self.network.checked(self._in_order(self.network.unchecked(name=self.name or name)))

    @property
    def is_older(self) -> bool:
        return self.version == "0.2" or (self.has_older_tags and not self.version)

    def _in_order(self, graph: FactorGraph) -> FactorGraph:
        """Put the child last. Programs mix the older tags with either order, so there the sums decide."""
        if self.has_keyed_rows or not (self.has_older_tags or self.is_older):
            return graph
        slowest = sums(graph).child_is_slowest
        if slowest is not None and slowest != self.is_older:
            note = (
                f"The rows sum to 1 only with the child changing {'slowest' if slowest else 'fastest'}, "
                "so the tables were read in that order and not in the one of the file's version of XMLBIF."
            )
            graph = graph.changed(notes=(*graph.notes, note))
        return reread(graph, child_slowest) if (self.is_older if slowest is None else slowest) else graph

    def start(self, written: str, attributes: dict[str, str]) -> None:
        self.line = self.parser.CurrentLineNumber
        if len(self.path) > limits.NESTING:
            raise too_deep(self.line)
        tag = written.rpartition(":")[2].upper()
        self.has_older_tags |= tag == "PROBABILITY"
        tag, allowed = _OLDER_TAGS.get(tag, tag), _CHILDREN.get(self.path[-1], ())
        if self.path[-1] == "PROPERTY":
            tag = "PROPERTY"
        elif tag not in allowed:
            wanted = listing([f"<{child}>" for child in allowed], 6).replace(" and ", " or ") or "text"
            raise InputError(f"Expected {wanted} in XMLBIF, but found <{written}>.{suggestion(tag, allowed)}")
        elif tag in _CHILDREN:
            self._open(tag, {key.upper(): value.strip() for key, value in attributes.items()})
        self.path.append(tag)
        self.text.clear()

    def _open(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in ("VARIABLE", "DEFINITION"):
            self.block, self.rows = Block(tag, self.line), []
            self.node_type = attributes.get("TYPE", "").lower()
        elif tag in ("ENTRY", "DEFAULT"):
            self.rows.append(Block(tag, self.line))
        elif tag == "BIF":
            self.version = attributes.get("VERSION", "")
            if self.version == "0.1":
                raise InputError("This is XMLBIF 0.1, whose table order varies. Save it as XMLBIF 0.3.")
        elif self.has_network:
            raise InputError("The file holds a second <NETWORK>. Keep only the one to open.")
        else:
            self.has_network = True

    def end(self, _: str) -> None:
        tag, text = self.path.pop(), "".join(self.text).strip()
        self.text.clear()
        if tag == "VARIABLE":
            self._add_variable(self.block)
        elif tag == "DEFINITION":
            family = self.block.every("FOR") + self.block.every("GIVEN")
            known = all(name in self.network.builder.variables for name in family)
            if known and not (self.waiting or self.rows or self.has_older_tags or self.is_older):
                self._add_definition(self.block, self.rows)
            else:
                self.waiting.append((self.block, self.rows))
                self.has_keyed_rows |= bool(self.rows)
        elif self.path[-1] in ("VARIABLE", "DEFINITION"):
            self.block.parts.append((tag, text))
        elif self.path[-1] in ("ENTRY", "DEFAULT"):
            self.rows[-1].parts.append((tag, text))
        elif (self.path[-1], tag) == ("NETWORK", "NAME"):
            self.name = text

    def _add_variable(self, block: Block) -> None:
        self.line, name = block.line, block.only("NAME")
        if self.node_type in ("decision", "utility"):
            raise unread_node(name, self.node_type)
        self.network.add_variable(name, block.every("OUTCOME"), block.line)
        for text in block.every("PROPERTY"):
            self.network.apply_property(name, text, block.line)

    def _add_definition(self, block: Block, rows: list[Block]) -> None:
        self.line = block.line
        child, parents = block.only("FOR"), block.every("GIVEN")
        if not rows and not (self.has_keyed_rows and self.is_older):
            self.network.add_table(child, parents, _entries(block, child), block.line)
            return
        table = KeyedRows(child, parents, self.network.ranges(child, parents))
        if block.every("TABLE"):
            table.set_all("table", _entries(block, child))
        for row in rows:
            self.line = row.line
            if row.tag == "DEFAULT":
                table.set_all("default", _entries(row, child))
            else:
                table.set_row(table.row(row.every("OUTCOME")), _entries(row, child))
        self.line = block.line
        self.network.add_table(child, parents, table.finish(), block.line)


def _entries(block: Block, child: str) -> list[float]:
    return probabilities(block.only("TABLE").replace(", ", " ").split(), child)
