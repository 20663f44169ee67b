"""The graph of some rules. It is a view, which is made when its nodes are first read."""

from collections.abc import Mapping
from dataclasses import fields, replace
from functools import cached_property
from typing import Any

from ...base import limits
from ..graph import Annotations, FactorGraph
from ..structure import ANNOTATIONS, Omitted
from ..subjects import Kinds
from .compiled import CompiledRules
from .grounding import ground
from .listed import Listed
from .population import SMALL, Population

_IN_SAMPLE = "Unknown tables are compared and filled within a sample, not at the declared size."
_FIELDS = {entry.name for entry in fields(FactorGraph)}


class RuleGraph(FactorGraph):
    """A graph that holds only its rules until something needs its nodes. No query does."""

    compiled: CompiledRules

    def __init__(
        self,
        compiled: CompiledRules,
        annotations: Annotations,
        cohorts: Mapping[str, tuple[str, ...]] | None = None,
    ) -> None:
        self.__dict__.update(
            compiled=compiled, annotations=annotations, cohorts=cohorts or {}
        )  # it is frozen

    def __getattr__(self, name: str) -> Any:
        if name not in _FIELDS:
            raise AttributeError(f"'FactorGraph' object has no attribute {name!r}")
        return getattr(self._ground, name)

    def __repr__(self) -> str:
        rules = self.compiled
        return f"<FactorGraph {self.name!r}: {len(rules.predicates)} predicates, {len(rules.rules)} rules>"

    @property
    def declared(self) -> Kinds | None:
        return self._ground.declared

    @property
    def omitted(self) -> Omitted | None:
        return self._ground.omitted

    @property
    def unknown_factors(self) -> tuple[str, ...]:
        return () if self.compiled.is_known else super().unknown_factors

    def changed(self, **changes: Any) -> Any:
        if not ANNOTATIONS.issuperset(changes):
            return self._ground.changed(**changes)
        return RuleGraph(self.compiled, replace(self.annotations, **changes), self.cohorts)

    def observing(self, evidence: Mapping[str, str | None]) -> "RuleGraph":
        """Return the same rules with other evidence, still without nodes."""
        return RuleGraph(self.compiled.observing(evidence), self.annotations, self.cohorts)

    @cached_property
    def _ground(self) -> FactorGraph:
        """Every node if they fit, or else a sample. Only if neither does are false atoms left out."""
        population, listed = Population(self.compiled, limits.GROUNDED), None
        if population.nodes() > limits.GROUNDED and (listed := _listed(self.compiled)):
            population = Population(self.compiled, limits.GROUNDED, listed)
        return ground(self.compiled, population, listed).changed(
            annotations=self.annotations, cohorts=self.cohorts
        )


def graph_of(compiled: CompiledRules, annotations: Annotations) -> RuleGraph:
    """Return the graph of rules that have just been read."""
    if not compiled.is_known and Population(compiled, limits.GROUNDED).is_sample:
        annotations = replace(annotations, notes=(*annotations.notes, _IN_SAMPLE))
    return RuleGraph(compiled, annotations)


def for_drawing(graph: FactorGraph, whole_up_to: int = SMALL) -> FactorGraph:
    """Return the same model with few nodes: a sample of a large type, and only the pairs that hold.

    A graph that has been given nodes of its own is returned as it is.
    """
    if not isinstance(graph, RuleGraph):
        return graph
    listed, notes = _listed(graph.compiled), graph.notes
    population = Population(graph.compiled, whole_up_to, listed)
    if population.is_sample and not graph.compiled.is_known and not any(_IN_SAMPLE in note for note in notes):
        notes += (_IN_SAMPLE,)
    drawn = ground(graph.compiled, population, listed)
    return drawn.changed(annotations=replace(graph.annotations, notes=notes), cohorts=graph.cohorts)


def _listed(compiled: CompiledRules) -> Listed | None:
    """A transfer compares the factors' positions, so where a table is unknown none of them is left out."""
    listed = Listed(compiled)
    return listed if listed.predicates and compiled.is_known else None
