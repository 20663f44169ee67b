"""Labels for the lifted model, taken from the ground names. They have no part in any result."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import count, takewhile

import numpy as np

from ..arrays import Groups, Ints
from ..graph import FactorGraph
from ..parfactors import PRV, ParfactorGraph

_SAMPLE = 24
_words = re.compile(r"[^._\-\s(),\[\]]+").findall


def class_names(
    names: Sequence[str], classes: Groups, domains: Sequence[tuple[int, ...]], fallback: str
) -> list[str]:
    """Name each class after what its members' names share. Classes over the same domains differ."""
    firsts = classes.order[classes.offsets[:-1]].tolist()
    stems = [
        names[first] if size == 1 else _stem(_sample(names, classes[c]))
        for c, (first, size) in enumerate(zip(firsts, classes.sizes.tolist()))
    ]
    taken = set(stems)
    spare = (name for i in count(1) if (name := f"{fallback}{i}") not in taken)
    if stems.count("") == 1 and fallback not in taken:
        spare = (name for name in [fallback])
    uses: Counter[tuple[str, tuple[int, ...]]] = Counter()
    found = []
    for stem, own in zip(stems, domains):
        uses[stem, own] += 1
        found.append(stem + "'" * (uses[stem, own] - 1) if stem else next(spare))
    return found


def domain_names(prvs: Sequence[PRV], nested: Sequence[bool]) -> list[tuple[str, str]]:
    """Return each domain's name and family. Domains that index alike-named PRVs are one family."""
    keys: dict[int, object] = {}
    for prv in prvs:
        if len(prv.domains) == 1 or (prv.domains and nested[prv.domains[-1]]):
            d, word = prv.domains[-1], [*_words(prv.name.rstrip("'")), prv.name][0]
            keys[d] = min(str(keys.get(d, word)), word)
    # A lone individual's Treat(M) belongs with the others' Treat(X, M).
    inner = {keys.get(d, d) for d in range(len(nested)) if nested[d]}
    letters = {False: iter("XYZWVU"), True: iter("MNKJ")}
    families: dict[object, str] = {}
    in_order = list(dict.fromkeys([*(d for prv in prvs for d in prv.domains), *range(len(nested))]))
    for d in in_order:
        if (key := keys.setdefault(d, d)) not in families:
            families[key] = next(letters[key in inner], f"L{len(families) + 1}_")
    sizes, numbers = Counter(keys.values()), Counter[object]()
    found = {}
    for d in in_order:
        family = families[keys[d]]
        numbers[keys[d]] += 1
        name = f"{family}{numbers[keys[d]]}" if sizes[keys[d]] > 1 else family.rstrip("_")
        found[d] = name, family.rstrip("_")
    return [found[d] for d in range(len(nested))]


def individual_names(graph: FactorGraph, model: ParfactorGraph, d: int, shown: Sequence[int]) -> list[str]:
    """Name the individuals `shown` of domain d, such as alice and bob, after their variables."""
    domain = model.domains[d]
    holders = [p for p, prv in enumerate(model.prvs) if d in prv.domains]
    if holders and max(shown, default=0) < domain.size:
        p = min(holders, key=lambda p: len(model.prvs[p].domains))
        members = model.variables_of[p]
        own = Groups(model.individuals_of[members, model.prvs[p].domains.index(d)], domain.size)
        shared = _shared_words(_sample(graph.variable_names, members))
        labels = [
            ".".join(
                word
                for word in _shared_words(_sample(graph.variable_names, members[own[i]]))
                if word not in shared
            )
            for i in shown
        ]
        if all(labels) and len(set(labels)) == len(labels):
            return labels
    return [f"{domain.name.lower()}.{i + 1}" for i in shown]


def _sample(names: Sequence[str], members: Ints) -> list[str]:
    if len(members) > _SAMPLE:
        members = members[np.linspace(0, len(members) - 1, _SAMPLE).astype(int)]
    return [names[i] for i in members.tolist()]


def _shared_words(names: Iterable[str]) -> list[str]:
    first, *others = [*map(_words, names)] or [[]]
    return [word for word in first if all(word in other for other in others)]


def _stem(names: list[str]) -> str:
    shared = _shared_words(names)
    if shared and shared[0] == _words(names[0])[0]:
        return ".".join(shared)
    prefix = "".join(a for a, _ in takewhile(lambda ab: ab[0] == ab[1], zip(min(names), max(names))))
    prefix = prefix.rstrip("0123456789._- (")
    return prefix if len(prefix) > 1 else ""
