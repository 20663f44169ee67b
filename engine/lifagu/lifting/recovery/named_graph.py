"""A recovered model under the names of the graph that it came from."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...base.arrays import NONE
from ...model.graph import FactorGraph
from ...model.named import NamedModel
from ...model.parfactors import GroundAtom
from .naming import individual_names, with_constants_in_place
from .recovered import RecoveredModel, without_domains


@dataclass(frozen=True, eq=False)
class NamedGraph(NamedModel):
    graph: FactorGraph
    model: RecoveredModel

    @classmethod
    def ground(cls, graph: FactorGraph) -> "NamedGraph":
        """Return a graph as a model without any lifting."""
        return cls(graph, without_domains(graph))

    @property
    def variable_names(self) -> Collection[str]:
        return self.graph.variable_index

    def find(self, name: str) -> GroundAtom:
        return self.model.atom(self.graph.find_variable(name))

    def states(self, name: str) -> tuple[str, ...]:
        return self.graph.states(self.graph.find_variable(name))

    def individual_names(self, d: int, numbers: Sequence[int]) -> list[str]:
        return individual_names(self.graph, self.model, d, numbers)

    def observations(self) -> tuple[Iterable[str], int]:
        graph, observed = self.graph, np.flatnonzero(self.graph.evidence != NONE).tolist()
        return (f"{graph.variable_names[v]}={graph.states(v)[graph.evidence[v]]}" for v in observed), len(
            observed
        )

    def labelled(self) -> RecoveredModel:
        return self._labelled

    def unfolded(self) -> "NamedGraph":
        return self._unfolded

    @cached_property
    def _labelled(self) -> RecoveredModel:
        return with_constants_in_place(self.graph, self.model)

    @cached_property
    def _unfolded(self) -> "NamedGraph":
        """The graph itself, so that the ground method rests on nothing that lifting found."""
        return self.ground(self.graph) if self.model.domains else self
