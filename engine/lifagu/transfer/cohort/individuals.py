"""Whose each factor is, and which of an individual's tables it holds.

A factor belongs to the individual that background knowledge assigns it to. Otherwise it belongs to one of its
subjects, and without subjects to the part of the graph that it lies in once the shared variables are taken
out.

A *slot* is a place for one table in each individual, such as "her f2". Usually that is a position:

    f2.ann.m1  A    f2.ann.m2  A    f2.bob.m1  B    f2.bob.m2  B      the table goes with the person
    f2.ann.m1  A    f2.ann.m2  B    f2.bob.m1  A    f2.bob.m2  B      with the medication, so that owns it
    f2.ann.m1  A    f2.ann.m2  B    f2.bob.m1  C    f2.bob.m2  D      with both: a slot for each medication

If most owners hold several tables whichever way it is read, the position is *loose* and says nothing of
cohorts.
"""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Bools, Groups, Ints, ints, number, number_rows
from ...model.graph import NONE, FactorGraph
from ..candidates import Candidates, Matching
from ..hubs import in_every_factor, shapes
from .candidates import BY_KIND


@dataclass(frozen=True, eq=False)
class Individuals:
    """The individuals of a graph. The subjects come first, with their own numbers."""

    names: tuple[str, ...]
    owner_of: Ints
    """By factor, or NONE."""
    named: int
    """How many have a name of their own. Each of the others is called after its first factor."""
    of_a_pair: Bools
    """By factor: whether it is about two of one type, and its table goes with neither alone."""


@dataclass(frozen=True, eq=False)
class Holdings:
    """An entry for each factor that fills a slot of its owner. A factor in two matchings has two."""

    factor: Ints
    slot: Ints
    subset: Ints
    """Its table, as a subset of its position. NONE if it is unknown and the user picked no donor."""


def find_individuals(candidates: Candidates) -> Individuals:
    """Give each factor its owner."""
    graph, kinds = candidates.graph, candidates.graph.kinds
    names = list(kinds.subject_names)
    owner_of, of_a_pair = _owning_subjects(graph, candidates.matchings[BY_KIND])
    numbers = []
    for name in graph.individual_names:
        same = kinds.subjects_named(name)
        numbers.append(same[0] if same else len(names))
        names += [] if same else [name]
    assigned = graph.individual_of != NONE
    owner_of[assigned] = ints(numbers)[graph.individual_of[assigned]]
    named, ownerless = len(names), np.flatnonzero(owner_of == NONE)
    if len(ownerless) > 1:
        part_of, firsts = number(graph.components(~shared_variables(candidates))[1][ownerless])
        owner_of[ownerless] = named + part_of
        names += [graph.factor_names[f] for f in ownerless[firsts].tolist()]
    return Individuals(tuple(names), owner_of, named, of_a_pair)


def shared_variables(candidates: Candidates) -> Bools:
    """The variables in all factors of one shape, or in all of three or more known ones of one signature."""
    graph = candidates.graph
    known_signature = np.where(graph.table_of == NONE, NONE, candidates.neighbourhoods.signature_of)
    return in_every_factor(graph, shapes(graph)) | in_every_factor(graph, known_signature, 3)


def find_holdings(candidates: Candidates, individuals: Individuals) -> Holdings:
    """Sort the factors into slots, leaving out those that say nothing of cohorts.

    Left out are slots in which individuals mostly hold several tables (`mixed`) and, where everyone has the
    same table, ties between peers and unknown factors of another type's individuals (`stranger`).
    """
    graph, owner_of, entries, positions = candidates.graph, individuals.owner_of, [], 0
    owned = (owner_of != NONE) & ~individuals.of_a_pair
    for m, matching in enumerate(candidates.matchings):
        subset_of = matching.subset_of.copy()
        searching = (graph.table_of == NONE) & (candidates.matching_of == m)
        for f, donor in candidates.picked.items():
            subset_of[f] = subset_of[donor] if searching[f] else NONE
        offered = np.isin(matching.position_of, list(matching.subsets))
        factors = np.flatnonzero(((subset_of != NONE) | searching) & offered & owned)
        entries.append((factors, matching.position_of[factors] + positions, subset_of[factors]))
        positions += int(matching.position_of.max(initial=NONE)) + 1
    factor, position, subset = (np.concatenate(column) for column in zip(*entries))

    owner, slot = owner_of[factor], position
    subjects = graph.kinds.factors.subjects[factor]  # by entry and place
    others = np.where(subjects == owner[:, None], NONE, subjects)
    type_of = np.append(graph.kinds.type_of, np.full(int(owner_of.max(initial=0)) + 1, NONE))
    is_peer = (others != NONE) & (type_of[others] == type_of[owner][:, None])
    if (mixed := _mostly_mixed(owner, position, position, subset)).any():
        slot, _ = number_rows(position, *np.where(mixed[:, None] & ~is_peer, others, NONE).T)
        mixed = _mostly_mixed(owner, position, slot, subset)
    # Whether someone is the first or the second in a tie that is the same for all is no trait of theirs.
    contested = np.bincount(position, subset > 0)[position] > 0
    # Nor is a new medication like any patient, though the patients hold the table that it borrows.
    holder_type = np.full(int(position.max(initial=0)) + 1, NONE)  # by position
    holder_type[position[subset != NONE]] = type_of[owner[subset != NONE]]
    of_another_type = (holder_type[position] != type_of[owner]) & (holder_type[position] != NONE)
    stranger = of_another_type & (type_of[owner] != NONE) & (subset == NONE)
    kept = ~mixed & (contested | ~(is_peer.any(axis=1) | stranger))
    return Holdings(factor[kept], slot[kept], subset[kept])


def _mostly_mixed(owner: Ints, position: Ints, slot: Ints, subset: Ints) -> Bools:
    """For each entry, whether most known entries of its position lie in a slot that holds several tables."""
    known = subset != NONE
    mixed = _mixed(number_rows(owner[known], slot[known])[0], subset[known])
    size = int(position.max(initial=0)) + 1
    return (2 * np.bincount(position[known], mixed, size) > np.bincount(position[known], minlength=size))[
        position
    ]


def _mixed(group: Ints, subset: Ints) -> Bools:
    """For each entry, whether its group holds several tables."""
    one_table = np.zeros(int(group.max(initial=0)) + 1, dtype=np.int64)
    one_table[group] = subset
    return np.bincount(group, subset != one_table[group])[group] > 0


def _owning_subjects(graph: FactorGraph, by_kind: Matching) -> tuple[Ints, Bools]:
    """For each factor, the subject that its table goes with, or NONE, and whether it is `of_a_pair`."""
    kinds, subjects = graph.kinds, graph.kinds.factors.subjects
    of_a_pair = np.zeros(len(subjects), dtype=bool)
    if not subjects.shape[1]:
        return np.full(len(subjects), NONE), of_a_pair
    owner_of, unknown = subjects[:, 0].copy(), graph.table_of == NONE
    about_several = np.flatnonzero((subjects[:, 1:] != NONE).any(axis=1))
    if not len(about_several):
        return owner_of, of_a_pair
    # By subject, shifted by one for NONE: the share of its factors that is unknown.
    mentions = np.bincount(subjects.ravel() + 1)
    newness = np.bincount(subjects[unknown].ravel() + 1, minlength=len(mentions)) / np.maximum(mentions, 1)
    for places in Groups(number(by_kind.position_of[about_several])[0]):
        factors = about_several[places]
        types = kinds.factors.kinds[kinds.factors.kind_of[factors[0]]].types
        preferred = sorted(range(len(types)), key=lambda place: types[place] != kinds.main_type)
        known, wanting = factors[~unknown[factors]], factors[unknown[factors]]
        tables = by_kind.subset_of[known]
        faults = (
            [_mixed(subjects[known, place], tables).mean() for place in preferred] if tables.any() else []
        )
        of_a_pair[factors] = paired = bool(faults) and min(faults) > 0 and types == (types[0], types[0])
        if faults and not paired:
            # Where no subject explains most tables, the usual owner keeps them and gets a slot for each.
            owner_of[factors] = subjects[factors, preferred[np.argmin(faults) if min(faults) <= 0.5 else 0]]
        else:  # an unknown factor is then the newer subject's
            owner_of[known] = subjects[known, preferred[0]]
            options = subjects[wanting][:, preferred]
            owner_of[wanting] = options[np.arange(len(wanting)), newness[options + 1].argmax(axis=1)]
    return owner_of, of_a_pair
