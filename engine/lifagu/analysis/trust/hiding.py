"""Hiding known tables at random, and seeing which of them a transfer gets back."""

import numpy as np

from ...base.arrays import Bools, Ints, number, number_rows
from ...lifting.neighbourhoods import two_step_neighbourhoods
from ...model.graph import NONE, FactorGraph


class Hider:
    """Picks factors to hide under the paper's constraint: each keeps at least one known candidate."""

    def __init__(self, graph: FactorGraph) -> None:
        self._graph = graph
        self.known: Ints = np.flatnonzero(graph.table_of != NONE)
        self._signature_of, _ = number(two_step_neighbourhoods(graph).signature_of[self.known])
        sizes = np.bincount(self._signature_of)
        self.testable = int(sizes[sizes > 1].sum())
        """How many known factors have a known candidate."""

    def pick(self, count: int, rng: np.random.Generator) -> Ints:
        """Return `count` factors in random order, or as many as the constraint allows."""
        order = rng.permutation(len(self.known))
        _, spared = number(self._signature_of[order])
        return self.known[np.delete(order, spared)[::-1][:count]]

    def without(self, factors: Ints) -> FactorGraph:
        """The graph with those tables removed, and with no transfer overruled."""
        table_of = self._graph.table_of.copy()
        table_of[factors] = NONE
        return self._graph.changed(table_of=table_of, choices={})


def recovered(truth: FactorGraph, completed: FactorGraph, factors: Ints) -> Bools:
    """Whether each factor has its own table back. Both graphs hold it in the factor's own argument order."""
    own, given = truth.table_of[factors], completed.table_of[factors]
    pair_of, firsts = number_rows(own, given)
    same = [
        given[i] != NONE and np.array_equal(truth.tables[own[i]], completed.tables[given[i]]) for i in firsts
    ]
    return np.array(same, dtype=bool)[pair_of]
