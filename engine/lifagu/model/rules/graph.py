"""The graph of some rules. It is a view, which is made when its nodes are first read."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import fields, replace
from functools import cached_property
from typing import Any, cast

from ...base import limits
from ...base.errors import LimitError
from ..graph import Annotations, FactorGraph
from ..kinds.visits import with_facts_observed
from ..structure import ANNOTATIONS, Omitted
from ..subjects import Kinds
from .compiled import CompiledRules, Quantifiers
from .grounding import ground
from .listed import Listed
from .population import SMALL, Members, Population, sample_of

_IN_SAMPLE = "Unknown tables are compared and filled within a sample, not at the declared size."
_MOST_IN_A_PICTURE, _MOST_CELLS_IN_A_PICTURE = 8, 2**11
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
        view = _view(self.compiled, limits.GROUNDED, only_if_needed=True)
        return view.changed(annotations=self.annotations, cohorts=self.cohorts)


def graph_of(compiled: CompiledRules, annotations: Annotations) -> RuleGraph:
    """Return the graph of rules that have just been read."""
    if not compiled.is_known and Population(compiled, limits.GROUNDED).is_sample:
        annotations = replace(annotations, notes=(*annotations.notes, _IN_SAMPLE))
    return RuleGraph(compiled, annotations)


def for_drawing(graph: FactorGraph, whole_up_to: int = SMALL) -> FactorGraph:
    """Return the same model with few nodes: a sample of a large type, and only the pairs that hold.

    A graph that has been given nodes of its own keeps them, and a learned one shows its facts as evidence.
    """
    if not isinstance(graph, RuleGraph):
        return with_facts_observed(graph)
    drawn, notes = _view(graph.compiled, whole_up_to, only_if_needed=False), graph.notes
    if drawn.samples and not graph.compiled.is_known and not any(_IN_SAMPLE in note for note in notes):
        notes += (_IN_SAMPLE,)
    return drawn.changed(annotations=replace(graph.annotations, notes=notes), cohorts=graph.cohorts)


def _view(compiled: CompiledRules, whole_up_to: int, only_if_needed: bool) -> FactorGraph:
    """Ground the rules without their false atoms, or with them if they fit and that is `only_if_needed`."""
    rules, samples, cut = compiled.written_out, dict[int, Members](), tuple[str, ...]()
    if rules is None:
        rules, samples, cut = _picture(compiled)
    listed = Listed(rules)
    # A transfer compares the factors' positions, so where a table is unknown none of them is left out.
    sparse = listed if listed.predicates and rules.is_known else None
    if only_if_needed and Population(rules, whole_up_to, None, samples).nodes() <= limits.GROUNDED:
        sparse = None
    graph = ground(rules, Population(rules, whole_up_to, sparse, samples), sparse)
    omitted = Omitted(graph.omitted.false_atoms if graph.omitted else (), cut) if cut else graph.omitted
    return graph.changed(compiled=compiled, omitted=omitted)


def _picture(compiled: CompiledRules) -> tuple[CompiledRules, dict[int, Members], tuple[str, ...]]:
    """Write each quantifier out over a sample, or over as many of it as leave small tables.

    Return those rules, the samples, and the names of the rules that were cut short.
    """
    names, domains, write_out = cast(Quantifiers, compiled.quantifiers)
    samples = {d: sample for d in domains if (sample := sample_of(compiled, d, 1))}
    held = {
        compiled.types[d].name: samples[d].held.tolist() if d in samples else range(compiled.types[d].size)
        for d in domains
    }
    for few in range(_MOST_IN_A_PICTURE, 1, -1):
        with suppress(LimitError):
            rules = write_out({name: own[:few] for name, own in held.items()}, _MOST_CELLS_IN_A_PICTURE)
            break
    else:
        rules = write_out({name: own[:1] for name, own in held.items()}, limits.TABLE_CELLS)
    return rules.observing(compiled.observed), samples, names
