"""Telling the variables that everyone shares, such as Epid, from an individual's own, without names."""

import numpy as np

from ..base.arrays import Bools, Ints, number_rows
from ..model.graph import NONE, FactorGraph


def shapes(graph: FactorGraph) -> Ints:
    """Number the factors by their counts of variables, of leaves among those, and of states.

    This is coarser than a signature, so that an observed or busier individual can still be compared.
    """
    starts = graph.offsets[:-1]
    leaves = np.add.reduceat((graph.degree == 1).astype(np.int64)[graph.arguments], starts)
    states = np.add.reduceat(graph.sizes[graph.arguments], starts)
    return number_rows(graph.arity, leaves, states)[0]


def in_every_factor(graph: FactorGraph, class_of: Ints, at_least: int = 2) -> Bools:
    """Whether each variable is in all factors of some class that has `at_least` of them. NONE is no class."""
    large = np.bincount(class_of + 1)[class_of + 1] >= at_least
    edges = edges_of_all(graph, class_of, large[graph.edge_factor])
    return np.bincount(graph.arguments[edges], minlength=len(graph.variable_names)) > 0


def edges_of_all(graph: FactorGraph, class_of: Ints, among: Bools) -> Bools:
    """Which edges `among` those given lead to a variable that all factors of the edge's class have."""
    edges = np.flatnonzero(among & (class_of != NONE)[graph.edge_factor])
    own_class = class_of[graph.edge_factor[edges]]
    pair_of, _ = number_rows(graph.arguments[edges], own_class)  # a pair of a variable and a class
    found = np.zeros(len(graph.arguments), dtype=bool)
    found[edges] = np.bincount(pair_of)[pair_of] == np.bincount(class_of + 1)[own_class + 1]
    return found
