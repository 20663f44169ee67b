"""A factor graph with each class merged into one node, and the parts of it that are worth showing.

With the classes {A, C}, {B} and {f1, f2}, the chain A - f1 - B - f2 - C becomes three nodes in a row:

>>> from lifagu import build
>>> from lifagu.base.arrays import ints
>>> chain = build(["A", "B", "C"], {"f1": (["A", "B"], None), "f2": (["C", "B"], None)})
>>> quotient = Quotient(chain, ints([0, 1, 0]), ints([0, 0]))
>>> quotient.members.sizes.tolist(), quotient.neighbours(2).tolist()
([2, 1, 2], [0, 1])
"""

from collections import deque
from heapq import heappop, heappush
from itertools import count

import numpy as np

from ..base.arrays import Groups, Ints, number_rows
from .graph import NONE, FactorGraph

__all__ = ["Quotient"]


class Quotient:
    """Its nodes are numbered with the classes of variables first, then those of factors."""

    def __init__(self, graph: FactorGraph, variable_class: Ints, factor_class: Ints) -> None:
        self.graph = graph
        self.first_factor = int(variable_class.max(initial=NONE)) + 1
        self.variable_node, self.factor_node = variable_class, factor_class + self.first_factor
        """The node of each ground variable, and of each ground factor."""
        self.members = Groups(np.concatenate((self.variable_node, self.factor_node)))
        """Each node's ground nodes, where the ground factors are numbered after the ground variables."""
        self.size = len(self.members)
        self.ends = np.column_stack((self.factor_node[graph.edge_factor], variable_class[graph.arguments]))
        """A row for each edge: its factor's node and its variable's."""
        if self.size < len(variable_class) + len(factor_class):
            _, distinct = number_rows(*self.ends.T)
            self.ends = self.ends[distinct]
        self._incident = Groups(self.ends.ravel(), self.size)

    @classmethod
    def of_nodes(cls, graph: FactorGraph) -> "Quotient":
        """Return the graph itself, with each node in a class of its own."""
        return cls(graph, np.arange(len(graph.variable_names)), np.arange(len(graph.factor_names)))

    def neighbours(self, n: int) -> Ints:
        # An edge's two ends lie side by side in the flat array, so the last bit leads to the other end.
        return self.ends.ravel()[self._incident[n] ^ 1]

    def largest_joined(self) -> int:
        """Return the node with the most members, of those that have an edge if any has."""
        return int((self.members.sizes * (self._incident.sizes > 0)).argmax())

    def nearest(self, starts: list[int], most: int, branches: int) -> list[int]:
        """Search outwards. A variable with many factors shows a few, and is passed only if it is a start."""
        found, queue = dict.fromkeys(starts), deque(starts)
        while queue and len(found) < most:
            n = queue.popleft()
            around = self.neighbours(n)
            is_hub = n < self.first_factor and len(around) > 2 * branches
            if is_hub:
                around = around[: branches if n in starts else 3]
            fresh = [m for m in around.tolist() if m not in found][: most - len(found)]
            found.update(dict.fromkeys(fresh))
            queue.extend(() if is_hub and n not in starts else fresh)
        return sorted(found)

    def largest(self, starts: list[int], most: int) -> list[int]:
        """Grow a connected part from the starts, always by its largest neighbouring class."""
        sizes, found = self.members.sizes, set(starts)
        frontier: list[tuple[int, int, int]] = []
        fresh, tickets = starts, count()
        while len(found) < most:
            for n in fresh:
                around = self.neighbours(n)
                for m in around[np.argsort(-sizes[around], kind="stable")[:most]].tolist():
                    # A factor's variables come at once, so that no factor is drawn with some missing.
                    weight = int(sizes[m] if m >= self.first_factor else sizes.sum())
                    heappush(frontier, (-weight, next(tickets), m))
            while frontier and frontier[0][2] in found:
                heappop(frontier)
            if not frontier:
                break
            fresh = [heappop(frontier)[2]]
            found.update(fresh)
        return sorted(
            found | {m for n in found if n >= self.first_factor for m in self.neighbours(n).tolist()}
        )
