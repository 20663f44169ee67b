"""Background knowledge: assigning factors to individuals, and guessing them from names."""

from collections.abc import Iterable, Iterator

import numpy as np

from ..base.arrays import Groups, Ints, ints
from ..model.graph import NONE, FactorGraph
from ..model.kinds.words import plain_words
from .upkeep import apart, factors_named, new_name, replaced, settled, with_present_cohorts

_WORD_PLACES = (1, 0, 2)


def assign(graph: FactorGraph, individuals: Iterable[tuple[str | None, Iterable[str]]]) -> FactorGraph:
    """Move factors to individuals, new or not. None takes them out of any. An emptied individual goes."""
    moves = [(name, list(factors)) for name, factors in individuals]
    graph = apart(graph, factors=[factor for _, factors in moves for factor in factors])
    numbers = {name: i for i, name in enumerate(graph.individual_names)}
    individual_of = graph.individual_of.copy()
    for name, factors in moves:
        if name is not None and name not in numbers:
            numbers.setdefault(name := new_name("individual", name, ()), len(numbers))
        individual_of[factors_named(graph, factors)] = NONE if name is None else numbers[name]
    if np.array_equal(individual_of, graph.individual_of):
        return graph
    return with_present_cohorts(settled(graph, individual_names=tuple(numbers), individual_of=individual_of))


def variable_owners(graph: FactorGraph, owner_of: Ints) -> Ints:
    """Given an owner for each factor, return for each variable the owner of all its factors, or NONE."""
    return _sole_owners(graph, graph.arguments, owner_of[graph.edge_factor])


def _sole_owners(graph: FactorGraph, variables: Ints, owners: Ints) -> Ints:
    found = replaced(np.full(len(graph.variable_names), NONE), variables, owners)
    found[variables[found[variables] != owners]] = NONE
    return found


def suggest_individuals(graph: FactorGraph) -> dict[str, tuple[str, ...]]:
    """Guess individuals for the factors that have none, from a word in the names: alice in "f2.alice.m1".

    Of the ways to read the names, those that give variables to several individuals come first, and then
    the one that gives the most variables to a single individual each.
    """
    best: tuple[tuple[bool, int], list[str], Ints] = (False, 0), [], graph.individual_of
    for words, word_of in _readings(graph):
        sizes = np.bincount(word_of + 1)[1:]
        # A reading that names each factor apart describes nobody, unless factors are all that differ.
        if np.count_nonzero(sizes) >= 2 or sizes.max(initial=0) >= 2:
            named = word_of[graph.edge_factor] != NONE
            owners = _sole_owners(graph, graph.arguments[named], word_of[graph.edge_factor[named]])
            owners = owners[owners != NONE]
            score = len(np.unique(owners)) > 1, len(owners) + bool(sizes.max() >= 2)
            best = max(best, (score, words, word_of), key=lambda reading: reading[0])
    _, words, word_of = best
    members = Groups(np.where(graph.individual_of == NONE, word_of, NONE) + 1, len(words) + 1)
    groups = ((word, members[i + 1].tolist()) for i, word in enumerate(words))
    return {word: tuple(graph.factor_names[f] for f in factors) for word, factors in groups if factors}


def _readings(graph: FactorGraph) -> Iterator[tuple[list[str], Ints]]:
    """Yield words with each factor's word: from its own name, or the one that its variables agree on."""
    factor_words, variable_words = (
        [plain_words(name) for name in names] for names in (graph.factor_names, graph.variable_names)
    )
    for place in _WORD_PLACES if graph.factor_names else ():
        yield _numbered(factor_words, place)
        words, word_of = _numbered(variable_words, place)
        on_edges = word_of[graph.arguments]
        highest = np.maximum.reduceat(on_edges, graph.offsets[:-1])
        lowest = np.minimum.reduceat(np.where(on_edges == NONE, len(words), on_edges), graph.offsets[:-1])
        yield words, np.where(highest == lowest, highest, NONE)


def _numbered(names: list[list[str]], place: int) -> tuple[list[str], Ints]:
    numbers: dict[str, int] = {}
    least = max(place + 1, 2)
    word_of = [numbers.setdefault(w[place], len(numbers)) if len(w) >= least else NONE for w in names]
    return list(numbers), ints(word_of)
