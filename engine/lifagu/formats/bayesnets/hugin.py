"""Hugin's NET language. In a table the child changes fastest, and then the last parent."""

import math
import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...base.errors import InputError
from ...model.graph import FactorGraph, Position
from ..text.cursor import Cursor
from ..text.decoding import blank, line_of, quoted
from ..text.numbers import coordinates
from .bayes import Network, probabilities, unread_node

_STRING = r'"(?:[^"\\]++|\\.)*+"'
# A string that is never closed runs to the end, so that the search does not start again inside it.
_COMMENT = re.compile(r'("(?:[^"\\]++|\\.)*+"?)|(?:%|//)[^\n]*', re.DOTALL)
_NAME = re.compile(r'[^{};="\n]++')
_ATTRIBUTE = re.compile(r'[^{}();="\s]++')
_ASSIGNMENT = re.compile(rf"{_ATTRIBUTE.pattern}\s*+=")
_VALUE = re.compile(rf'(?:[^;"{{}}=]++|{_STRING})*+', re.DOTALL)
_EXPRESSION = re.compile(rf'(?:[^;"{{}}]++|{_STRING})*+', re.DOTALL)
_FAMILY = re.compile(r"(?:[^{};)]|\)(?!\s*+(?:\{|\Z)))*+")
_ITEM = re.compile(rf'{_STRING}|[^\s(),"]++', re.DOTALL)
_ESCAPE = re.compile(r'\\(["\\])')

_READ = ("net", "class", "node", "discrete", "potential")
_UNREAD = ("continuous", "decision", "utility", "function", "instance", "temporal")
_TAKEN = ("name", "states", "state_values", "subtype", "position", "data", "model_data")

Attributes = dict[str, str]


@dataclass(frozen=True)
class _Potential:
    family: str
    attributes: Attributes
    place: int


def read(text: str, name: str) -> FactorGraph:
    """Read a Bayesian network, or a class without instances. Variables are named as nodes, not by labels."""
    text = _COMMENT.sub(lambda match: match[1] or blank(match[0]), text)
    reader = _Reader(text)
    with reader.cursor.placing_faults():
        return reader.graph(name)


class _Reader:
    def __init__(self, text: str) -> None:
        self.cursor = Cursor(text)
        self.network = Network(lambda position: line_of(text, position))
        self.name = ""
        self.positions: dict[str, Position] = {}
        self.potentials: list[_Potential] = []

    def graph(self, name: str) -> FactorGraph:
        while not self.cursor.at_end:
            self._statement(_READ)
        for potential in self.potentials:
            self.cursor.place = potential.place
            self._add_table(potential)
        return self.network.finish(name=self.name or name, variable_positions=_top_down(self.positions))

    def _statement(self, allowed: tuple[str, ...]) -> None:
        cursor = self.cursor
        word = self._keyword(allowed)
        place = cursor.place
        if word == "discrete":
            word = self._keyword(("node",))
        if word == "net":
            self.name = _text(self._attributes().get("name", ""))
        elif word == "class":
            self._class()
        elif word == "node":
            name = cursor.read(_NAME, "the node's name").strip()
            self._add_variable(name, self._attributes(), place)
        else:
            cursor.expect("(", "after 'potential'")
            family = cursor.read(_FAMILY, "the nodes")
            cursor.expect(")", "after the nodes")
            self.potentials.append(_Potential(family, self._attributes(), place))
        cursor.accept(";")

    def _keyword(self, allowed: tuple[str, ...]) -> str:
        """Read one of the allowed words. A kind of node that is not read is refused by its name."""
        cursor = self.cursor
        kind = word[0].lower() if (word := cursor.upcoming(_ATTRIBUTE)) else ""
        if kind not in _UNREAD:
            return cursor.keyword(allowed)
        name = cursor.read(_NAME, "a node").split(":")[0].split()[-1]
        if kind == "instance":
            raise InputError(
                f"{quoted(name)} is an instance of a class. Save the network flattened, as .net."
            )
        if kind == "temporal":
            raise InputError("This is a dynamic network. Save it from Hugin with its time slices expanded.")
        raise unread_node(name, kind)

    def _class(self) -> None:
        cursor = self.cursor
        if self.network.builder.variables:
            raise InputError("The file holds a second class. Save the network flattened, as .net.")
        self.name = cursor.read(_NAME, "the class's name").strip()
        cursor.expect("{", "to open the class")
        while not cursor.accept("}"):
            if cursor.upcoming(_ASSIGNMENT):
                self._attribute()
            else:
                self._statement(("node", "discrete", "potential"))

    def _attributes(self) -> Attributes:
        self.cursor.expect("{", "to open the block")
        attributes: Attributes = {}
        while not self.cursor.accept("}"):
            key, value = self._attribute()
            if key in attributes and key in _TAKEN:
                raise InputError(f"This block has '{key}' twice.")
            attributes[key] = value
        return attributes

    def _attribute(self) -> tuple[str, str]:
        cursor = self.cursor
        key = cursor.read(_ATTRIBUTE, "an attribute or '}'").lower()
        cursor.expect("=", f"after {quoted(key)}")
        # Only an expression may hold "=". Anywhere else it shows that a semicolon is missing.
        value = cursor.read(_EXPRESSION if key == "model_data" else _VALUE, "a value")
        if not cursor.accept(";"):
            raise InputError(f"Expected ';' after the value of {quoted(key)}.")
        return key, value

    def _add_variable(self, name: str, attributes: Attributes, place: int) -> None:
        self.cursor.place = place
        if "states" not in attributes:
            raise InputError(f"Node {name!r} has no 'states'.")
        self.network.add_variable(name, _states(attributes), place)
        if position := coordinates(_ITEM.findall(attributes.get("position", "")), 2):
            self.positions[name] = (position[0], position[1])

    def _add_table(self, potential: _Potential) -> None:
        before, _, after = potential.family.partition("|")
        children, parents = self.network.names_in(before), self.network.names_in(after)
        if len(children) != 1:
            raise InputError(f"Expected one node before the '|' of a potential, but found {len(children)}.")
        [child], attributes = children, potential.attributes
        if "data" in attributes:
            words = attributes["data"].replace("(", " ").replace(")", " ").replace(", ", " ").split()
            self.network.add_table(child, parents, probabilities(words, child), potential.place)
            if _ITEM.search(attributes.get("model_data", "")):
                note = (
                    f"The saved table of {child!r} was used, and not the expression that Hugin makes it from."
                )
                self.network.warn(note, potential.place)
        elif "model_data" in attributes:
            raise InputError(
                f"The table of {child!r} is given only by an expression. "
                "Have Hugin generate the table, and save the file again."
            )
        else:
            shape = [len(states) for states in self.network.ranges(child, parents)]
            self.network.add_table(child, parents, np.full(math.prod(shape), 1 / shape[-1]), potential.place)
            self.network.warn(f"The potential of {child!r} has no 'data', so it is uniform.", potential.place)


def _states(attributes: Attributes) -> list[str]:
    """Return the labels. A numbered or an interval node may leave any of them blank: its value names it."""
    labels = [_text(item) for item in _ITEM.findall(attributes["states"])]
    values = _ITEM.findall(attributes.get("state_values", ""))
    if len(values) == len(labels) + 1:
        values = [f"{low} - {high}" for low, high in pairwise(values)]
    elif attributes.get("subtype", "").strip() == "boolean" and not any(map(str.strip, labels)):
        return ["false", "true"]
    elif attributes.get("subtype", "").strip() == "boolean" and len(labels) == 2:
        values = ["false", "true"]
    elif len(values) != len(labels):
        values = [str(i) for i in range(len(labels))]
    return [label if label.strip() else value for label, value in zip(labels, values)]


def _text(value: str) -> str:
    value = value.strip()
    return _ESCAPE.sub(r"\1", value[1:-1]) if value.startswith('"') else value


def _top_down(positions: dict[str, Position]) -> dict[str, Position]:
    """Keep the picture the right way up: Hugin's y grows upwards, and a screen's downwards."""
    heights = [y for _, y in positions.values()]
    top, bottom = max(heights, default=0), min(heights, default=0)
    return {name: (x, top - y + bottom) for name, (x, y) in positions.items()}
