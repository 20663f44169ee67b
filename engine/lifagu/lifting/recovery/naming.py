"""Labels for the lifted model, taken from the ground names. They have no part in any result.

A class is named after what its members' names share, and an individual after what is left:

    Sick.alice, Sick.bob                              the PRV Sick, and the individuals alice and bob
    Treat.eve.m1, Treat.eve.m2                        the PRV Treat.eve
    A, C                                              nothing is shared, so the PRV R

Domains are X, Y, Z, … or, if they occur only inside others, M, N, K, …. Cohorts are numbered: X1, X2.
"""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from itertools import count

import numpy as np

from ...base.arrays import NONE, Groups, Ints, same_groups
from ...model.graph import FactorGraph
from ...model.kinds import class_label, shared_words, words
from ...model.parfactors import PRV, Written
from .recovered import RecoveredModel

_SAMPLE = 24


def class_names(
    names: Sequence[str],
    classes: Groups,
    domains: Sequence[tuple[int, ...]],
    fallback: str,
    left_out: Mapping[int, list[str]],
) -> list[str]:
    """Name each class after what its members' names share. Classes over the same domains differ.

    `left_out` lists, by class, the individuals whom all its members name because there are no others.
    """
    stems = [
        names[first] if size == 1 else class_label(_sample(names, classes[c]))
        for c, (first, size) in enumerate(zip(classes.firsts().tolist(), classes.sizes.tolist()))
    ]
    for c, individuals in left_out.items():
        unwanted = {word for name in individuals for word in words(name)}
        stems[c] = ".".join(word for word in words(stems[c]) if word not in unwanted)
    taken = set(stems)
    spare = (name for i in count(1) if (name := f"{fallback}{i}") not in taken)
    if stems.count("") == 1 and fallback not in taken:
        spare = (name for name in [fallback])
    if len(taken) == len(stems) and "" not in taken:
        return stems
    uses: Counter[tuple[str, tuple[int, ...]]] = Counter()
    found = []
    for stem, own in zip(stems, domains):
        uses[stem, own] += 1
        found.append(stem + "'" * (uses[stem, own] - 1) if stem else next(spare))
    return found


def families_by_label(prvs: Sequence[PRV], nested: Sequence[bool]) -> list[Hashable]:
    """Give each domain a key for its family. Domains that index alike-named PRVs are one family."""
    labels: dict[int, str] = {}
    for prv in prvs:
        if len(prv.domains) == 1 or (prv.domains and nested[prv.domains[-1]]):
            d, word = prv.domains[-1], [*words(prv.name.rstrip("'")), prv.name][0]
            labels[d] = min(labels.get(d, word), word)
    return [labels.get(d, d) for d in range(len(nested))]


def domain_names(
    prvs: Sequence[PRV], keys: Sequence[Hashable], inner: Sequence[bool], titles: Mapping[Hashable, str]
) -> list[tuple[str, str]]:
    """Return each domain's name and family. A family takes its key's title, or else the next letter."""
    # A lone individual's Treat(M) belongs with the others' Treat(X, M).
    inner_keys = {key for key, inside in zip(keys, inner) if inside}
    letters = {False: iter("XYZWVU"), True: iter("MNKJ")}
    families = dict(titles)
    in_order = list(dict.fromkeys([*(d for prv in prvs for d in prv.domains), *range(len(keys))]))
    for d in in_order:
        if keys[d] not in families:
            families[keys[d]] = next(letters[keys[d] in inner_keys], f"L{len(families) + 1}_")
    sizes, numbers = Counter(keys), Counter[Hashable]()
    found = {}
    for d in in_order:
        family = families[keys[d]]
        numbers[keys[d]] += 1
        name = f"{family}{numbers[keys[d]]}" if sizes[keys[d]] > 1 else family.rstrip("_")
        found[d] = name, family.rstrip("_")
    return [found[d] for d in range(len(keys))]


def individual_names(graph: FactorGraph, model: RecoveredModel, d: int, shown: Sequence[int]) -> list[str]:
    """Name the individuals `shown` of domain d, such as alice and bob, after their variables."""
    domain = model.domains[d]
    if domain.subjects is not None and max(shown, default=0) < domain.size:
        return [graph.kinds.subject_names[domain.subjects[i]] for i in shown]
    holders = [p for p, prv in enumerate(model.prvs) if d in prv.domains]
    if holders and max(shown, default=0) < domain.size:
        p = min(holders, key=lambda p: len(model.prvs[p].domains))
        members = model.variables_of[p]
        own = Groups(model.individuals_of[members, model.prvs[p].domains.index(d)], domain.size)
        shared = shared_words(_sample(graph.variable_names, members))
        labels = [
            ".".join(
                word
                for word in dict.fromkeys(shared_words(_sample(graph.variable_names, members[own[i]])))
                if word not in shared
            )
            for i in shown
        ]
        if all(labels) and len(set(labels)) == len(labels):
            return labels
    return [f"{domain.name.lower()}.{i + 1}" for i in shown]


def with_constants_in_place(graph: FactorGraph, model: RecoveredModel) -> RecoveredModel:
    """Write each PRV with every subject in its place: Helps(Ann, X), where its name is Helps.Ann."""
    if not model.domains or not graph.kinds:
        return model
    prvs = tuple(
        replace(prv, written=_written(graph, model, p)) if prv.domains else prv
        for p, prv in enumerate(model.prvs)
    )
    return replace(model, prvs=prvs)


def _written(graph: FactorGraph, model: RecoveredModel, p: int) -> Written | None:
    """None if the PRV's variables are not all of one kind, or its name says all there is."""
    kinds, members, arguments = graph.kinds, model.variables_of[p], range(len(model.prvs[p].domains))
    kind_of, individuals = kinds.variables.kind_of[members], model.individuals_of[members]
    if kind_of[0] == NONE or np.ptp(kind_of):
        return None
    kind = kinds.variables.kinds[kind_of[0]]
    places: list[str | int] = []
    for subjects in kinds.variables.subjects[members].T[: len(kind.types)]:
        # A place is an argument if each tells which the other is.
        fitting = [i for i in arguments if same_groups(subjects, individuals[:, i])]
        if not fitting and np.ptp(subjects):
            return None
        places.append(min(fitting, key=places.count) if fitting else kinds.subject_names[subjects[0]])
    if not set(arguments).issubset(places) or len(places) == len(arguments):
        return None
    # Treat.eve(M) is spelt like the graph's own names, and leaves no doubt where eve stands.
    leads = all(isinstance(place, str) for place in places[: -len(arguments)])
    if leads and len(set(kind.types)) == len(places) and not graph.variable_names[members[0]].endswith(")"):
        return None
    return Written(kind.name, tuple(places))


def _sample(names: Sequence[str], members: Ints) -> list[str]:
    if len(members) > _SAMPLE:
        members = members[np.linspace(0, len(members) - 1, _SAMPLE).astype(int)]
    return [names[i] for i in members.tolist()]
