"""The model behind a graph with kinds, from which it could be grounded with more members of a type.

The lifted model will not do, because it folds the evidence in. With ann observed to be sick, and bob not
observed, it has two ground people and no domain. So the model is recovered once more without the evidence,
which is then put back as single facts:

>>> from lifagu import build, lift
>>> factors = {f"f.{p}": (["Epid", f"Sick.{p}"], [3, 1, 1, 1]) for p in ("ann", "bob")}
>>> result = lift(build(["Epid", "Sick.ann", "Sick.bob"], factors, evidence={"Sick.ann": "true"}))
>>> result.logvars
{}
>>> result.query("Epid", sizes={result.graph.kinds.types[0].name: 4})
{'true': 0.96, 'false': 0.04}

That is the answer for ann and three people who are not observed: 3 · 4³ against 1 · 2³.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import NONE, Bools, Ints, number
from ...base.errors import InputError
from ...model.graph import FactorGraph
from ...model.kinds import Kinds
from ...model.parfactors import PRV
from ..colouring import Colouring, refine
from ..potentials import Potentials, Ranges
from ..recovery.assembly import from_kinds
from ..recovery.naming import with_constants_in_place
from ..recovery.orbits import Orbits
from ..recovery.recovered import RecoveredModel
from ..recovery.subjects import guess_from_kinds, several, singled_out


@dataclass(frozen=True, eq=False, slots=True)
class Template:
    """A model whose domains are named after types."""

    model: RecoveredModel
    observed: list[int]
    """The variables whose evidence new members do not share. It is among the model's facts."""
    growing: dict[int, list[int]]
    """By type, the domains that new members join. There are none if no member can serve as a pattern."""


def recover_template(
    graph: FactorGraph, ranges: Ranges, potentials: Potentials, colouring: Colouring, types: Collection[int]
) -> Template | None:
    """Return the template for resizing `types`, or None if the kinds lead to no proved model."""
    kinds = graph.kinds
    patterns = {t: _patterns(graph, t) for t in types}

    def lifts(orbits: Orbits) -> Bools:
        lifted = several(orbits)
        for t, subjects in patterns.items():
            # With nobody alike, each is an orbit of one. That shows all there is, unless a rule joins two.
            if not lifted[orbits.of[subjects]].any() and widest(kinds, t) <= 1:
                lifted[orbits.of[subjects]] = True
        return lifted

    found = guess_from_kinds(
        graph, potentials, _without_evidence(graph, ranges, potentials, colouring), lifts
    )
    if found is None:
        return None
    growing = {}
    for t, subjects in patterns.items():
        is_pattern = np.zeros(len(kinds.type_of), dtype=bool)
        is_pattern[subjects] = True
        counts = [np.count_nonzero(is_pattern[members]) for members in found.subjects]  # [domain]
        # Representatives speak for the members that are not held, so they must all be alike.
        least = len(subjects) if kinds.types[t].representatives else 1
        growing[t] = [d for d, count in enumerate(counts) if count >= least]
    model = with_constants_in_place(graph, from_kinds(found, ranges, named_by_type=True))
    return Template(*_evidence_set_aside(graph, ranges, model), growing)


def widest(kinds: Kinds, t: int) -> int:
    """The most members of a type that one factor is about, or would be at a larger size."""
    return max([kinds.types[t].widest, *(kind.types.count(t) for kind in kinds.factors.kinds)])


def _patterns(graph: FactorGraph, t: int) -> Ints:
    """The members that new members of a type may be like."""
    if graph.kinds.types[t].representatives:
        return graph.kinds.representatives(t)
    members = graph.kinds.members(t)
    return members[singled_out(graph)[members] == 0]


def _without_evidence(
    graph: FactorGraph, ranges: Ranges, potentials: Potentials, colouring: Colouring
) -> Colouring:
    if (graph.evidence == NONE).all():
        return colouring
    # The positions of an unknown factor follow the evidence too. It has no table for them to matter to.
    unknown_edges = (potentials.form_of == NONE)[graph.edge_factor]
    positions = np.where(unknown_edges, 0, colouring.positions)
    return refine(graph, positions, number(ranges.of)[0], number(potentials.form_of + 1)[0])


def _evidence_set_aside(
    graph: FactorGraph, ranges: Ranges, model: RecoveredModel
) -> tuple[RecoveredModel, list[int]]:
    """Leave each PRV with the state that new members have, and make a fact of all evidence that differs."""
    if (graph.evidence == NONE).all():
        return model, []
    kinds = graph.kinds
    about_representative = kinds.variables.naming(kinds.all_representatives)  # [variable]
    prvs: list[PRV] = []
    apart = np.zeros(len(graph.evidence), dtype=bool)  # [variable]
    for prv, members in zip(model.prvs, model.variables_of):
        if prv.domains:
            states = ranges.evidence[members]
            of_representatives = states[about_representative[members]]
            usual = (
                int(of_representatives[0])
                if len(of_representatives)
                else _default(kinds, int(members[0]), prv)
            )
            exceptions = members[states != usual]
            if (of_representatives != usual).any() or (graph.evidence[exceptions] == NONE).any():
                raise InputError(
                    f"It is unclear whether {prv.name} is observed for new individuals, since those that "
                    "they would be like differ in that. Observe all of them alike, or none."
                )
            apart[exceptions] = True
            prv = replace(prv, evidence=None if usual == NONE else prv.states[usual])
        prvs.append(prv)
    observed: list[int] = np.flatnonzero(apart).tolist()
    facts = dict(zip(map(model.atom, observed), ranges.evidence[apart].tolist()))
    return replace(model, prvs=tuple(prvs), facts=facts), observed


def _default(kinds: Kinds, v: int, prv: PRV) -> int:
    """The state of a closed predicate's atoms that no database lists, or NONE."""
    state = kinds.variables.kinds[kinds.variables.kind_of[v]].default
    return prv.states.index(state) if state in prv.states else NONE
