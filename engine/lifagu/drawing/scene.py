"""What is drawn: nodes with their places, and how they stand for the nodes of the ground graph."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from ..base.arrays import NONE, Bools, Ints, ints
from ..model.graph import FactorGraph
from . import palette

Kind = Literal["variable", "factor"]
SceneKind = Literal["whole", "neighbourhood", "classes", "lifted"]
Members = Sequence[str] | Ints
"""Ground variables or factors, by name or by index."""


@dataclass(frozen=True)
class Node:
    """One ellipse or square."""

    id: str
    kind: Kind
    index: int
    """The number of the ground node, class, PRV or parfactor."""
    first: int
    """A ground variable or factor that it stands for."""
    label: str
    count: int = 1
    note: str = ""
    """A second line, such as "× 25,000"."""
    evidence: str | None = None
    unknown: bool = False
    stacked: bool = False


@dataclass(frozen=True, eq=False)
class Scene:
    """A drawing of a graph, of a part of it, of its classes or of its lifted model."""

    graph: FactorGraph
    kind: SceneKind
    nodes: tuple[Node, ...]
    edges: tuple[tuple[int, int], ...]
    """From a factor node to a variable node. A repeated edge is drawn double."""
    places: tuple[tuple[float, float], ...]
    variable_node: Ints
    """The node that shows each ground variable, or NONE."""
    factor_node: Ints
    note: str = ""
    """What is left out, in words."""

    @cached_property
    def numbers(self) -> dict[str, int]:
        """The place in `nodes` of each id."""
        return {node.id: i for i, node in enumerate(self.nodes)}

    def showing(self, variables: Members = (), factors: Members = ()) -> list[str]:
        """Return the ids of the nodes that show any of these ground nodes."""
        found = np.union1d(
            self.variable_node[variable_indices(self.graph, variables)],
            self.factor_node[factor_indices(self.graph, factors)],
        )
        return [self.nodes[i].id for i in found[found != NONE]]

    def selection(self, ids: Iterable[str]) -> "Selection":
        """Return the selection of those ids that are in this scene."""
        return Selection(self, tuple(self.nodes[self.numbers[i]] for i in ids if i in self.numbers))


@dataclass(frozen=True, eq=False)
class Selection:
    """The nodes that the user picked, in the order of picking. False when empty."""

    scene: Scene
    nodes: tuple[Node, ...]

    def __bool__(self) -> bool:
        return bool(self.nodes)

    @cached_property
    def variables(self) -> Ints:
        """The ground variables that the nodes stand for."""
        return self._members("variable", self.scene.variable_node)

    @cached_property
    def factors(self) -> Ints:
        """The ground factors that the nodes stand for."""
        return self._members("factor", self.scene.factor_node)

    @property
    def variable_names(self) -> list[str]:
        return [self.scene.graph.variable_names[v] for v in self.variables.tolist()]

    @property
    def factor_names(self) -> list[str]:
        return [self.scene.graph.factor_names[f] for f in self.factors.tolist()]

    def _members(self, kind: Kind, node_of: Ints) -> Ints:
        numbers = [self.scene.numbers[node.id] for node in self.nodes if node.kind == kind]
        return np.concatenate([ints([]), *(np.flatnonzero(node_of == i) for i in numbers)])


@dataclass(frozen=True, eq=False)
class Highlight:
    """Ground nodes to light up, with a line in the legend. All other nodes fade."""

    label: str
    variables: Members = ()
    factors: Members = ()
    colour: str = palette.ORANGE


@dataclass(frozen=True, eq=False)
class Paint:
    """A class number for each ground variable and factor. NONE leaves a node plain."""

    variables: Ints | None = None
    factors: Ints | None = None


@dataclass(frozen=True, eq=False)
class Bars:
    """An answer, to be drawn inside a variable's node."""

    states: Sequence[str]
    shares: Sequence[float]
    figures: Sequence[str]
    """Each share as it is written."""
    observed: str | None = None
    remark: str = ""


def variable_indices(graph: FactorGraph, members: Members) -> Ints:
    return members if isinstance(members, np.ndarray) else ints([graph.find_variable(m) for m in members])


def factor_indices(graph: FactorGraph, members: Members) -> Ints:
    return members if isinstance(members, np.ndarray) else ints([graph.find_factor(m) for m in members])


def borrowed(scene: Scene, completed: FactorGraph | None) -> Bools:
    """Say for each node whether it is an unknown factor that `completed` has a table for."""
    return np.array(
        [completed is not None and n.unknown and completed.table_of[n.first] != NONE for n in scene.nodes],
        dtype=bool,
    )
