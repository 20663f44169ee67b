"""Lines 1, 2, 8, 14 and 16 of Algorithm 1: colouring the completed graph, and lifting it."""

import numpy as np

from ..inference.queries import CompletedGraph
from ..model.graph import NONE, FactorGraph
from .colouring import pass_colours
from .neighbourhoods import Neighbourhoods
from .potentials import sort_potentials
from .recovery import recover


def colour_and_fold(graph: FactorGraph, neighbourhoods: Neighbourhoods) -> CompletedGraph:
    """Return the graph with its stable colours and its lifted model."""
    # Lines 1 and 14: equal potentials get one colour, so a transferred table brings its subset's colour.
    potentials = sort_potentials(graph, neighbourhoods.ranges)
    # Lines 2 and 8: factors that are still unknown share a colour only if they are possibly identical.
    # Line 16: advanced colour passing, which ends by turning the colour classes into parfactors.
    colouring = pass_colours(graph, neighbourhoods, potentials)
    model = recover(graph, neighbourhoods.ranges, potentials, colouring)
    still_unknown = np.flatnonzero(graph.table_of == NONE)
    return CompletedGraph(graph, neighbourhoods, potentials, colouring, model, still_unknown)
