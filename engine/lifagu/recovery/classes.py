"""The colour classes as nodes of a small graph, linked where one class's members point at another's."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from ..arrays import Groups, Ints, number
from ..graph import FactorGraph


@dataclass(frozen=True, eq=False, slots=True)
class Link:
    """Member i of class `child` points at the members `targets[i]` of class `parent`."""

    child: int
    parent: int
    targets: Ints
    ordered: bool = False
    """Whether two targets come in an order that can serve if nothing else orients the pair."""


class Classes:
    """Variable classes are nodes 0, 1, ..., then come the factor classes, then any kinds of component."""

    def __init__(self, graph: FactorGraph, variables: Ints, factors: Ints, axis_of: Ints) -> None:
        self.graph = graph
        self.variable_class, self.factor_class = _in_order(variables), _in_order(factors)
        self.variables, self.factors = Groups(self.variable_class), Groups(self.factor_class)
        self.sizes: list[int] = self.variables.sizes.tolist() + self.factors.sizes.tolist()
        self.rank = np.empty_like(variables)
        """Each variable's place in its class."""
        self.rank[self.variables.order] = np.arange(len(variables))
        self.rank -= self.variables.offsets[self.variable_class]
        lifted = self.factors.sizes > 1
        lifted[self.factor_class[graph.edge_factor[self.shared(graph.arguments)]]] = True
        self.edges: dict[int, Ints] = {c: self._edges(c, axis_of) for c in np.flatnonzero(lifted).tolist()}
        """For each factor class that is not plainly ground, its factors' edges, aligned by axis."""

    def shared(self, variables: Ints) -> np.ndarray:
        """Whether each variable has others in its class."""
        return self.variables.sizes[self.variable_class[variables]] > 1

    def node(self, factor_class: int) -> int:
        return len(self.variables) + factor_class

    def links(self, positions: Ints) -> Iterator[Link]:
        """Yield the links that the factors give."""
        for c, edges in self.edges.items():
            if len(edges) > 1:
                bundles = list(self._bundles(self.node(c), edges, positions))
                yield from bundles
                yield from self._inverses(bundles)

    def component_links(self, component_of: Ints) -> list[Link]:
        """Add a node for each kind of repeated component, and link its variable classes to it."""
        nodes: dict[int, int] = {}
        links = []
        for c in np.flatnonzero(self.variables.sizes > 1).tolist():
            components, targets = np.unique(component_of[self.variables[c]], return_inverse=True)
            if len(components) > 1 and np.ptp(np.bincount(targets)) == 0:
                if nodes.setdefault(int(components[0]), len(self.sizes)) == len(self.sizes):
                    self.sizes.append(len(components))
                links.append(Link(c, nodes[int(components[0])], targets[:, None]))
        return links

    def _edges(self, c: int, axis_of: Ints) -> Ints:
        factors = self.factors[c]
        edges = self.graph.offsets[factors, None] + np.arange(self.graph.arity[factors[0]])
        axes = axis_of[edges]
        if (axes == axes[0]).all():
            return edges
        return np.take_along_axis(edges, np.argsort(axes, axis=1), axis=1)[:, axes[0]]

    def _bundles(self, node: int, edges: Ints, positions: Ints) -> Iterator[Link]:
        """One link for the arguments that share a position and a class."""
        variables = self.graph.arguments[edges]
        keys = positions[edges] * len(self.variables) + self.variable_class[variables]
        if (keys != keys[0]).any():
            order = np.argsort(keys, axis=1, kind="stable")
            variables, keys = np.take_along_axis(variables, order, 1), np.take_along_axis(keys, order, 1)
        for bundle in dict.fromkeys(keys[0].tolist()):
            if self.sizes[parent := bundle % len(self.variables)] > 1:
                yield Link(node, parent, self.rank[variables[:, keys[0] == bundle]])

    def _inverses(self, bundles: list[Link]) -> Iterator[Link]:
        """Link a variable to the one factor that counts it, and to the rest of a pair that it is in."""
        for bundle in bundles:
            rows, width = bundle.targets.shape
            if width > 1:
                yield from function(self.sizes, bundle, bundle.child, np.arange(rows)[:, None])
            if width == 2:
                yield from function(self.sizes, bundle, bundle.parent, bundle.targets[:, ::-1])
        for a, b in permutations([bundle for bundle in bundles if bundle.targets.shape[1] == 2], 2):
            # In a table symmetric under (S(X), F(X, Y)) <-> (S(Y), F(Y, X)), each F goes with its own S.
            if self.sizes[a.parent] > self.sizes[b.parent] > 2:
                own, other = (
                    function(self.sizes, a, b.parent, ends) for ends in (b.targets, b.targets[:, ::-1])
                )
                if own and other:
                    yield Link(a.parent, b.parent, np.c_[own[0].targets, other[0].targets], ordered=True)


def function(sizes: list[int], source: Link, parent: int, targets: Ints) -> list[Link]:
    """Link the members that `source` points at to the `targets` in their rows, if none gets two."""
    image = np.zeros(sizes[source.parent], dtype=np.int64)
    image[source.targets] = targets
    return [Link(source.parent, parent, image[:, None])] if (image[source.targets] == targets).all() else []


def _in_order(colours: Ints) -> Ints:
    """Renumber colours by their first member."""
    numbers, firsts = number(colours)
    return np.argsort(np.argsort(firsts))[numbers]
