"""What can be resized, and what comes of it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from ...model.parfactors import Domain, ParfactorGraph
from ..recovery.recovered import RecoveredModel


@dataclass(frozen=True, slots=True)
class Resizable:
    """A name that `sizes` takes."""

    name: str
    size: int
    meaning: str
    fixed_by: str
    """Why the size cannot change, as a noun phrase, or "" if it can."""


@dataclass(frozen=True, eq=False)
class Resized:
    """A lifted model over the graph's variables, with the sizes at which to answer."""

    model: RecoveredModel
    sizes: list[int]
    notes: tuple[str, ...]

    def unknown_for(self, variables: Sequence[int], given: Collection[int]) -> list[str]:
        """Name the unknown parfactors that new individuals connect to `variables`."""
        model = self.model
        grown = {d for d, domain in enumerate(model.domains) if self.sizes[d] > domain.size}
        if not grown or all(parfactor.table is not None for parfactor in model.parfactors):
            return []
        # Evidence on a PRV that gains variables blocks no path, since the new ones are not observed.
        unobserved = {v for v in range(len(model.prv_of)) if model.atom(v) not in model.facts} - set(given)
        open_ = {int(model.prv_of[v]) for v in unobserved}
        open_ |= {p for p, prv in enumerate(model.prvs) if grown.intersection(prv.domains)}
        open_ -= {p for p, prv in enumerate(model.prvs) if prv.evidence or len(prv.states) == 1}
        parfactors_of: dict[int, list[int]] = {p: [] for p in open_}
        for g, parfactor in enumerate(model.parfactors):
            for p in open_.intersection(atom.prv for atom in parfactor.atoms):
                parfactors_of[p].append(g)
        waiting = [int(model.prv_of[v]) for v in variables if v in unobserved]
        reached: set[int] = set()
        while waiting:
            for g in parfactors_of.pop(waiting.pop(), ()):
                reached.add(g)
                waiting += [atom.prv for atom in model.parfactors[g].atoms]
        return [model.parfactors[g].name for g in sorted(reached) if model.parfactors[g].table is None]


def present_sizes(model: ParfactorGraph) -> list[int]:
    return [domain.size for domain in model.domains]


def joint_size(domains: Sequence[Domain]) -> int:
    """The size of a family. Nested domains each have it, and cohorts add up to it."""
    sizes = [domain.size for domain in domains]
    return max(sizes) if any(domain.nested for domain in domains) else sum(sizes)


def resizable(model: ParfactorGraph) -> dict[str, list[int]]:
    """The domains behind each name that `sizes` takes: a family of cohorts, or one domain."""
    names: dict[str, list[int]] = {}
    for d, domain in enumerate(model.domains):
        for name in dict.fromkeys((domain.family, domain.name)):
            names.setdefault(name, []).append(d)
    return names
