"""A parfactor model that was recovered from a ground graph, with the map back to that graph."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...base.arrays import NONE, Floats, Groups, Ints
from ...model.graph import FactorGraph
from ...model.parfactors import PRV, Atom, GroundAtom, Parfactor, ParfactorGraph


@dataclass(frozen=True, eq=False, kw_only=True)
class RecoveredModel(ParfactorGraph):
    """A parfactor model, and which of its parts each node of the graph went to."""

    prv_of: Ints
    """The PRV of each ground variable."""
    individuals_of: Ints
    """Row v starts with the individuals that ground variable v has as arguments."""
    parfactor_of: Ints
    """The parfactor of each ground factor."""

    @cached_property
    def variables_of(self) -> Groups:
        """The ground variables of each PRV."""
        return Groups(self.prv_of, len(self.prvs))

    @cached_property
    def factors_of(self) -> Groups:
        """The ground factors of each parfactor."""
        return Groups(self.parfactor_of, len(self.parfactors))

    def atom(self, v: int) -> GroundAtom:
        """Return what ground variable v is in the model."""
        p = int(self.prv_of[v])
        return GroundAtom(p, tuple(self.individuals_of[v, : len(self.prvs[p].domains)].tolist()))


def without_domains(graph: FactorGraph) -> RecoveredModel:
    """Return a graph as it is: a PRV for each variable, and a parfactor for each factor."""
    ranges = [graph.ranges[r] for r in graph.range_of.tolist()]
    prvs = tuple(
        [
            PRV(name, (), (), states, None if state == NONE else states[state])
            for name, states, state in zip(graph.variable_names, ranges, graph.evidence.tolist())
        ]
    )
    atoms = [Atom(v, ()) for v in range(len(prvs))]
    arguments, offsets, sizes = graph.arguments.tolist(), graph.offsets.tolist(), graph.sizes.tolist()
    shaped: dict[tuple[int, ...], Floats | None] = {}
    parfactors = []
    for f, (name, t) in enumerate(zip(graph.factor_names, graph.table_of.tolist())):
        scope = arguments[offsets[f] : offsets[f + 1]]
        if (key := (t, *[sizes[v] for v in scope])) not in shaped:
            shaped[key] = graph.table(f)
        parfactors.append(Parfactor(name, (), (), tuple([atoms[v] for v in scope]), shaped[key]))
    return RecoveredModel(
        (),
        prvs,
        tuple(parfactors),
        prv_of=np.arange(len(prvs)),
        individuals_of=np.zeros((len(prvs), 0), dtype=np.int64),
        parfactor_of=np.arange(len(parfactors)),
    )
