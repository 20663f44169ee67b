"""The colour classes as nodes of a small graph, linked where one class's members point at another's.

With two people and two medications, the factors f2(Treat, Sick, Epid) form one class of four:

    member of f2    f2.alice.m1   f2.alice.m2   f2.bob.m1   f2.bob.m2
    link to Treat   0             1             2           3           one to one
    link to Sick    0             0             1           1           two for each

Epid is alone in its class, so pointing at it says nothing and makes no link. The links are all that the
later steps read of the graph: `clusters` joins f2 with Treat, and `frames` reads "two for each" as a domain.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from ...base.arrays import NONE, Bools, Floats, Groups, Ints, by_appearance, number
from ...model.graph import FactorGraph
from ..potentials import Potentials


@dataclass(frozen=True, eq=False, slots=True)
class Link:
    """Member i of class `child` points at the members `targets[i]` of class `parent`."""

    child: int
    parent: int
    targets: Ints
    """[member, target] -> place in the parent. Commuting arguments give a member several targets."""
    ordered: bool = False
    """Whether two targets come in an order that can serve if nothing else orients the pair."""


class Classes:
    """Variable classes are nodes 0, 1, ..., then come the factor classes, then any kinds of component."""

    def __init__(
        self, graph: FactorGraph, potentials: Potentials, positions: Ints, variables: Ints, factors: Ints
    ) -> None:
        """Sort the nodes by their colours. Factors of one colour must have one table, up to its axes."""
        self.graph, self._potentials, self._positions = graph, potentials, positions
        self.variable_class = by_appearance(*number(variables))[0]
        self.factor_class = by_appearance(*number(factors))[0]
        self.variables, self.factors = Groups(self.variable_class), Groups(self.factor_class)
        self.sizes: list[int] = self.variables.sizes.tolist() + self.factors.sizes.tolist()
        self.rank = self.variables.ranks()
        """Each variable's place in its class."""
        self._edges: dict[int, Ints] = {}
        self._axis_of = potentials.axis_of
        if len(unknown := np.flatnonzero(potentials.form_of == NONE)):
            # An unknown factor has no table to align by, so its axes follow its positions.
            self._axis_of = potentials.axis_of.copy()
            for _, edges in graph.by_arity(unknown):
                self._axis_of[edges] = np.argsort(np.argsort(positions[edges], kind="stable"))

    def node(self, factor_class: int) -> int:
        return len(self.variables) + factor_class

    def shared(self) -> Bools:
        """Whether each variable has others in its class."""
        return (self.variables.sizes > 1)[self.variable_class]

    def not_plainly_ground(self, lifted: Bools) -> list[int]:
        """The factor classes that have several members, or that touch one of the `lifted` variables."""
        chosen = self.factors.sizes > 1  # [factor class]
        if not chosen.all():
            chosen[self.factor_class[self.graph.edge_factor[lifted[self.graph.arguments]]]] = True
        return np.flatnonzero(chosen).tolist()

    def involved(self, c: int) -> list[int]:
        """The node of factor class c, then the classes of its first member's variables."""
        return [self.node(c), *self.variable_class[self.graph.scope(self.factors[c][0])].tolist()]

    def table_of(self, f: int) -> Floats | None:
        """Factor f's table, with its states in the common order."""
        offsets = self.graph.offsets
        if (form := self._potentials.form_of[f]) == NONE:
            return None
        return self._potentials.forms[form].table.transpose(
            self._axis_of[offsets[f] : offsets[f + 1]].tolist()
        )

    def blocks(self, c: int) -> list[int]:
        """For each argument of class c's first member, a number that commuting arguments share."""
        edges = self.edges(c)[0]
        if (form := self._potentials.form_of[self.factors[c][0]]) == NONE:
            return self._positions[edges].tolist()
        return [self._potentials.forms[form].blocks[axis] for axis in self._axis_of[edges]]

    def edges(self, c: int) -> Ints:
        """[member, argument] -> edge, with every member's arguments in the first member's order of axes."""
        if c not in self._edges:
            factors = self.factors[c]
            edges = self.graph.offsets[factors, None] + np.arange(self.graph.arity[factors[0]])
            axes = self._axis_of[edges]
            if (axes != axes[0]).any():
                by_axis = np.take_along_axis(edges, np.argsort(axes, axis=1), axis=1)
                edges = by_axis[:, axes[0]]
            self._edges[c] = edges
        return self._edges[c]

    def links(self) -> Iterator[Link]:
        """Yield the links that the factors give."""
        for c in np.flatnonzero(self.factors.sizes > 1).tolist():
            bundles = list(self._bundles(c))
            yield from bundles
            yield from self._inverses(bundles)

    def component_links(self, component_of: Ints) -> list[Link]:
        """Add a node for each kind of repeated component, and link its variable classes to it."""
        nodes: dict[int, int] = {}  # by the first component of the kind
        links = []
        for c in np.flatnonzero(self.variables.sizes > 1).tolist():
            components, targets = np.unique(component_of[self.variables[c]], return_inverse=True)
            evenly_spread = np.ptp(np.bincount(targets)) == 0
            if len(components) > 1 and evenly_spread:
                first = int(components[0])
                if first not in nodes:
                    nodes[first] = len(self.sizes)
                    self.sizes.append(len(components))
                links.append(Link(c, nodes[first], targets[:, None]))
        return links

    def _bundles(self, c: int) -> Iterator[Link]:
        """One link for each *bundle*: the arguments that share a position and a class."""
        edges = self.edges(c)
        variables = self.graph.arguments[edges]  # [member, argument]
        bundles = self._positions[edges] * len(self.variables) + self.variable_class[variables]
        if (bundles != bundles[0]).any():
            # Stable colours give every member the same bundles, so sorting lines them up.
            order = np.argsort(bundles, axis=1, kind="stable")
            variables = np.take_along_axis(variables, order, axis=1)
            bundles = np.take_along_axis(bundles, order, axis=1)
        for bundle in dict.fromkeys(bundles[0].tolist()):
            parent = bundle % len(self.variables)
            if self.sizes[parent] > 1:
                yield Link(self.node(c), parent, self.rank[variables[:, bundles[0] == bundle]])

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
    # A member that was given two targets kept only one, which reading them back shows.
    consistent = (image[source.targets] == targets).all()
    return [Link(source.parent, parent, image[:, None])] if consistent else []
