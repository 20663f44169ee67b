"""A recovered model under the names of the graph that it came from."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...base.arrays import NONE, Bools
from ...base.errors import InputError
from ...model.graph import FactorGraph
from ...model.kinds import is_past
from ...model.named import Among, NamedModel, Part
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

    @cached_property
    def kind_names(self) -> Collection[str]:
        return dict.fromkeys(kind.name for kind in self.graph.kinds.variables.kinds if kind.types)

    def kind(self, name: str, among: Among | None, sizes: Sequence[int]) -> list[Part]:
        model, of_kind = self.model, self.of_kind(name)
        chosen = self.of_kind(name, among.members) if among else of_kind
        taken = np.bincount(model.prv_of[chosen], minlength=len(model.prvs))
        parts = []
        for p in np.flatnonzero(taken).tolist():
            if taken[p] == model.variables_of.sizes[p]:
                parts.append(Part(p))
                continue
            members, note = model.variables_of[p], ""
            inside, outside = members[chosen[members]], members[~chosen[members]]
            usually = len(outside) < len(inside)
            if any(sizes[d] != model.sizes[d] for d in model.prvs[p].domains):
                if among is None or not of_kind[members].all():
                    raise InputError(
                        f"At this size {name} cannot be told from another kind with the same tables. Set the "
                        "size by the name of its type."
                    )
                usually = not self.graph.samples and bool(self.of_kind(name, among.newcomers)[outside].all())
                note = "" if usually else f"Those whom the size adds are not counted among {among.name}."
            exceptions = tuple(model.atom(v).individuals for v in (outside if usually else inside).tolist())
            parts.append(Part(p, usually, exceptions, note))
        return parts

    def of_kind(self, name: str, about: Collection[str] | None = None) -> Bools:
        """Whether each variable of the graph is of a kind, and is about any of these individuals.

        In a learned model, a kind means everybody's next record, and not their records so far.
        """
        kinds = self.graph.kinds
        numbers = [k for k, kind in enumerate(kinds.variables.kinds) if kind.name == name]
        found = np.isin(kinds.variables.kind_of, numbers) & ~is_past(kinds)
        if about is None:
            return found
        return found & kinds.variables.naming([s for own in about for s in kinds.subjects_named(own)[:1]])

    def get(self, name: str) -> GroundAtom | None:
        return self.find(name) if name in self.graph.variable_index else None

    def name_of(self, atom: GroundAtom) -> str | None:
        members = self.model.variables_of[atom.prv]
        if atom.individuals:
            rows = self.model.individuals_of[members, : len(atom.individuals)]
            wanted = np.array([atom.individuals])
            for pair in self.model.prvs[atom.prv].unordered:
                rows[:, pair], wanted[:, pair] = np.sort(rows[:, pair]), np.sort(wanted[:, pair])
            members = members[(rows == wanted).all(axis=1)]
        return self.graph.variable_names[members[0]] if len(members) else None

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
