"""GeNIe's .xdsl. In a table the child changes fastest, and then the last parent."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ...base import limits
from ...base.arrays import Floats
from ...base.errors import InputError
from ...base.names import counted, find_state, suggestion
from ...model.graph import FactorGraph, Position
from ..text.decoding import quoted, too_deep
from ..text.numbers import coordinates
from .bayes import Network, probabilities, unread_node
from .noisy_max import noisy_max_table
from .table_order import differs, parents_reversed, reread
from .xml_reader import Block, XmlReader

_READ = ("cpt", "deterministic", "noisymax")
_UNREAD = {"decision": "decision", "utility": "utility", "mau": "utility", "equation": "continuous"}
_GATES = {"noisyadder": "Noisy-Adder", "demorgan": "DeMorgan", "cast": "CAST"}
_PARTS = ("state", "parents", "probabilities", "resultingstates", "strengths", "parameters", "property")


def read(text: str, name: str) -> FactorGraph:
    """Read a Bayesian network. Variables and states are named by their ids, and positions are kept."""
    return _Reader().read(text, name)


class _Reader(XmlReader):
    def __init__(self) -> None:
        super().__init__()
        self.network = Network()
        self.name = self.program = self.drawn = ""
        self.path: list[str] = []
        self.nodes: list[tuple[str, Block]] = []
        self.positions: dict[str, Position] = {}

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.line = self.parser.CurrentLineNumber
        if len(self.path) > limits.NESTING:
            raise too_deep(self.line)
        if not self.path:
            if tag != "smile":
                raise InputError(f"Expected <smile> in a GeNIe file, but found <{tag}>.")
            self.name = attributes.get("id", "")
        elif self.path == ["smile"]:
            if tag == "dynamic":
                raise InputError("This is a dynamic network. Unroll it in GeNIe, and save the result.")
            if tag not in ("nodes", "extensions") and (hint := suggestion(tag, ["nodes"])):
                raise InputError(f"Expected <nodes>, but found <{tag}>.{hint}")
        elif self.path == ["smile", "nodes"]:
            self._open_node(tag, _id(tag, attributes))
        elif self._in_node and tag == "state":
            self.nodes[-1][1].parts.append((tag, _id(tag, attributes)))
        elif self._in_node and tag not in _PARTS and (hint := suggestion(tag, _PARTS)):
            raise InputError(f"Expected a part of a node, but found <{tag}>.{hint}")
        elif tag == "genie":
            self.name, self.program = attributes.get("name") or self.name, attributes.get("app", "")
        elif tag == "node":
            self.drawn = attributes.get("id", "")
        self.path.append(tag)
        self.text.clear()

    @property
    def _in_node(self) -> bool:
        return len(self.path) == 3 and self.path[1] == "nodes"

    def _open_node(self, tag: str, name: str) -> None:
        if tag in _UNREAD:
            raise unread_node(name, _UNREAD[tag])
        if tag in _GATES:
            raise InputError(
                f"{quoted(name)} is a {_GATES[tag]} node, which is not read. "
                "Change its type to a general chance node in GeNIe, and save the file again."
            )
        if tag not in _READ:
            wanted = "<cpt>, <deterministic> or <noisymax>"
            raise InputError(f"Expected {wanted}, but found <{tag}>.{suggestion(tag, _READ)}")
        self.nodes.append((name, Block(tag, self.line)))

    def end(self, _: str) -> None:
        tag, text = self.path.pop(), "".join(self.text).strip()
        self.text.clear()
        if self._in_node and tag != "state":
            self.nodes[-1][1].parts.append((tag, text))
        elif tag == "position" and self.path[-1] == "node" and (box := coordinates(text.split(), 4)):
            left, top, right, bottom = box
            self.positions[self.drawn] = (left / 2 + right / 2, top / 2 + bottom / 2)

    def graph(self, name: str) -> FactorGraph:
        for variable, node in self.nodes:
            self.line = node.line
            self.network.add_variable(variable, node.every("state"), node.line)
        for child, node in self.nodes:
            self.line = node.line
            parents = self.network.names_in(node.only("parents")) if node.every("parents") else []
            self.network.add_table(child, parents, self._table(child, parents, node), node.line)
        variables = self.network.builder.variables
        positions = {variable: place for variable, place in self.positions.items() if variable in variables}
        graph = self.network.unchecked(name=self.name or name, variable_positions=positions)
        if self.program.startswith("aGrUM") and differs(graph, parents_reversed):
            note = (
                "pyAgrum saved this file, so its tables were read in pyAgrum's order, with the first parent "
                "changing fastest. GeNIe takes them in another order, and gives other answers."
            )
            graph = reread(graph, parents_reversed).changed(notes=(*graph.notes, note))
        return self.network.checked(graph)

    def _table(self, child: str, parents: list[str], node: Block) -> ArrayLike:
        if node.tag == "cpt":
            return probabilities(node.only("probabilities").split(), child)
        ranges = self.network.ranges(child, parents)
        return (
            _deterministic(child, ranges, node)
            if node.tag == "deterministic"
            else _noisy(child, ranges, node)
        )


def _id(tag: str, attributes: dict[str, str]) -> str:
    if "id" not in attributes:
        raise InputError(f"This <{tag}> has no id.")
    return attributes["id"].strip()


def _deterministic(child: str, ranges: list[tuple[str, ...]], node: Block) -> Floats:
    *parent_ranges, states = ranges
    results = node.only("resultingstates").split()
    _check_count(child, "resulting state", len(results), math.prod(map(len, parent_ranges)))
    index = {state: i for i, state in enumerate(states)}
    chosen = [index[result] if result in index else find_state(child, states, result) for result in results]
    table = np.zeros((len(results), len(states)))
    table[np.arange(len(results)), chosen] = 1
    return table.ravel()


def _noisy(child: str, ranges: list[tuple[str, ...]], node: Block) -> Floats:
    """Expand a noisy-MAX node. It has a row for each state of each parent, and a last one for the leak.

    The strengths say which of the parent's states each of its rows is for.
    """
    *sizes, degrees = map(len, ranges)
    parameters = np.array(probabilities(node.only("parameters").split(), child))
    _check_count(child, "parameter", len(parameters), (sum(sizes) + 1) * degrees)
    if not ((parameters >= 0) & (parameters <= 1)).all():
        raise InputError(f"The parameters of {child!r} must be probabilities, from 0 to 1.")
    rows = parameters.reshape(-1, degrees)
    in_order = [str(state) for size in sizes for state in range(size)]
    strengths = node.only("strengths").split() if node.every("strengths") else in_order
    _check_count(child, "strength", len(strengths), sum(sizes))
    effects, start = [], 0
    for size in sizes:
        own = slice(start, start + size)
        if set(strengths[own]) != set(in_order[own]):
            raise InputError(
                f"The strengths of {child!r} must list each parent's states once, numbered from 0."
            )
        effects.append(rows[own][np.argsort([int(state) for state in strengths[own]])])
        start += size
    return noisy_max_table(effects, leak=rows[-1])


def _check_count(child: str, what: str, found: int, needed: int) -> None:
    if found != needed:
        raise InputError(f"Node {child!r} has {counted(found, what)}, but needs {needed:,}.")
