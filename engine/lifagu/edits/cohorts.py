"""Naming cohorts, and saying who is in which."""

from collections.abc import Iterable

from ..base.errors import InputError
from ..base.names import suggestion
from ..model.graph import FactorGraph
from ..model.kinds.samples import with_members, without_representatives
from .upkeep import everybody, new_name


def name_cohort(graph: FactorGraph, cohort: str | None, individuals: Iterable[str]) -> FactorGraph:
    """Put individuals in a cohort, new or not. None takes them out of any. An emptied cohort goes."""
    joining = dict.fromkeys([individuals] if isinstance(individuals, str) else individuals)
    graph = with_members(graph, joining)
    known = everybody(graph)
    for name in joining:
        if name not in known:
            raise InputError(f"There is no individual {name!r}.{suggestion(str(name), known)}")
    cohorts = {name: [m for m in members if m not in joining] for name, members in graph.cohorts.items()}
    if cohort is not None:
        if not joining:
            raise InputError(f"Cohort {cohort!r} needs at least one individual.")
        cohort = new_name("cohort", cohort, ())
        cohorts[cohort] = list(dict.fromkeys([*graph.cohorts.get(cohort, ()), *joining]))
    named = {name: tuple(members) for name, members in cohorts.items() if members}
    if named == graph.cohorts:
        return graph
    subjects = [s for name in joining for s in graph.kinds.subjects_named(name)]
    return without_representatives(graph, subjects).changed(cohorts=named)


def rename_cohort(graph: FactorGraph, old: str, new: str) -> FactorGraph:
    _require(graph, old)
    if new.strip() == old:
        return graph
    new = new_name("cohort", new, graph.cohorts)
    return graph.changed(cohorts={new if name == old else name: own for name, own in graph.cohorts.items()})


def remove_cohort(graph: FactorGraph, cohort: str) -> FactorGraph:
    """Forget a cohort's name and who is in it. The individuals and their tables stay."""
    _require(graph, cohort)
    return graph.changed(cohorts={name: own for name, own in graph.cohorts.items() if name != cohort})


def _require(graph: FactorGraph, cohort: str) -> None:
    if cohort not in graph.cohorts:
        raise InputError(f"There is no cohort {cohort!r}.{suggestion(str(cohort), graph.cohorts)}")
