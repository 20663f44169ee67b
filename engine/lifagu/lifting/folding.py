"""Lines 1, 2, 8, 14 and 16 of Algorithm 1: colouring the completed graph, and lifting it."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Bools, Ints
from ..model.graph import NONE, FactorGraph
from .colouring import Colouring, pass_colours
from .neighbourhoods import Neighbourhoods
from .potentials import Potentials, sort_potentials
from .recovery import recover
from .recovery.named_graph import NamedGraph
from .recovery.recovered import RecoveredModel
from .resizing.resizer import Resizer


@dataclass(frozen=True, eq=False)
class FoldedGraph:
    """A completed graph, with its stable colours and its lifted model."""

    graph: FactorGraph
    neighbourhoods: Neighbourhoods
    potentials: Potentials
    colouring: Colouring
    model: RecoveredModel
    unknown: Ints
    """The factors that are still unknown."""

    @cached_property
    def named(self) -> NamedGraph:
        """What inference takes."""
        return NamedGraph(self.graph, self.model)

    @cached_property
    def resizer(self) -> Resizer:
        return Resizer(self.graph, self.neighbourhoods.ranges, self.potentials, self.colouring, self.model)

    def reach_of_unknown(self, through: Bools) -> tuple[Ints, Ints]:
        """Return the part of each variable and each unknown factor, joined only `through` some variables."""
        variables, factors = self.graph.components(through)
        return variables, factors[self.unknown]

    def answerable(self, given: Iterable[str] = ()) -> Bools:
        """Whether each variable's marginal is free of unknown factors."""
        if not len(self.unknown):
            return np.ones(len(self.graph.evidence), dtype=bool)
        return ~np.isin(*self.reach_of_unknown(self.graph.free_variables(given)))


def colour_and_fold(graph: FactorGraph, neighbourhoods: Neighbourhoods) -> FoldedGraph:
    """Return the graph with its stable colours and its lifted model."""
    # Lines 1 and 14: equal potentials get one colour, so a transferred table brings its subset's colour.
    potentials = sort_potentials(graph, neighbourhoods.ranges)
    # Lines 2 and 8: factors that are still unknown share a colour only if they are possibly identical.
    # Line 16: advanced colour passing, which ends by turning the colour classes into parfactors.
    colouring = pass_colours(graph, neighbourhoods, potentials)
    model = recover(graph, neighbourhoods.ranges, potentials, colouring)
    still_unknown = np.flatnonzero(graph.table_of == NONE)
    return FoldedGraph(graph, neighbourhoods, potentials, colouring, model, still_unknown)
