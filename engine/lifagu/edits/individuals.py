"""Background knowledge: assigning factors to individuals, guessing them from names, and adding one."""

import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from .. import limits
from ..arrays import Groups, Ints, ints, offsets_of, spans
from ..errors import InputError
from ..graph import NONE, FactorGraph
from .upkeep import factors_named, new_name, replaced, settled

_WORD = re.compile(r"[^\W_]+")
_WORD_PLACES = (1, 0, 2)


def assign(graph: FactorGraph, individuals: Iterable[tuple[str | None, Iterable[str]]]) -> FactorGraph:
    """Move factors to individuals, new or not. None takes them out of any. An emptied individual goes."""
    numbers = {name: i for i, name in enumerate(graph.individual_names)}
    individual_of = graph.individual_of.copy()
    for name, factors in individuals:
        if name is not None and name not in numbers:
            numbers.setdefault(name := new_name("individual", name, ()), len(numbers))
        individual_of[factors_named(graph, factors)] = NONE if name is None else numbers[name]
    if np.array_equal(individual_of, graph.individual_of):
        return graph
    return settled(graph, individual_names=tuple(numbers), individual_of=individual_of)


def rename_individual(graph: FactorGraph, old: str, new: str) -> FactorGraph:
    if old not in graph.individual_names:
        raise InputError(f"There is no individual {old!r}.")
    if new.strip() == old:
        return graph
    new = new_name("individual", new, graph.individual_names)
    return graph.changed(individual_names=tuple(new if n == old else n for n in graph.individual_names))


def variable_owners(graph: FactorGraph, owner_of: Ints) -> Ints:
    """Given an owner for each factor, return for each variable the owner of all its factors, or NONE."""
    owners = owner_of[graph.edge_factor]
    found = replaced(np.full(len(graph.variable_names), NONE), graph.arguments, owners)
    found[graph.arguments[found[graph.arguments] != owners]] = NONE
    return found


def suggest_individuals(graph: FactorGraph) -> dict[str, tuple[str, ...]]:
    """Guess individuals for the factors that have none, from a word in the names: alice in "f2.alice.m1".

    Of the ways to read the names, the one that gives the most variables to a single individual wins.
    """
    best: tuple[int, list[str], Ints] = 0, [], graph.individual_of
    for words, word_of in _readings(graph):
        sizes = np.bincount(word_of + 1)[1:]
        # A reading that names each factor apart describes nobody, unless factors are all that differ.
        if np.count_nonzero(sizes) >= 2 or sizes.max(initial=0) >= 2:
            score = np.count_nonzero(variable_owners(graph, word_of) != NONE) + bool(sizes.max() >= 2)
            best = max(best, (int(score), words, word_of), key=lambda reading: reading[0])
    _, words, word_of = best
    members = Groups(np.where(graph.individual_of == NONE, word_of, NONE) + 1, len(words) + 1)
    groups = ((word, members[i + 1].tolist()) for i, word in enumerate(words))
    return {word: tuple(graph.factor_names[f] for f in factors) for word, factors in groups if factors}


def _readings(graph: FactorGraph) -> Iterator[tuple[list[str], Ints]]:
    """Yield words with each factor's word: from its own name, or the one that its variables agree on."""
    factor_words, variable_words = (
        [_WORD.findall(name) for name in names] for names in (graph.factor_names, graph.variable_names)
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


def copy_individual(graph: FactorGraph, source: str, factors: Sequence[str], name: str) -> FactorGraph:
    """Add an individual with the structure of `factors`, which describe `source`, and unknown tables.

    Variables that bear the source's name are copied, or failing any, those that only its factors use.
    The rest are shared. Evidence is not copied.
    """
    name = new_name("individual", name, {source, *graph.individual_names})
    copied = factors_named(graph, factors)
    if not len(copied):
        raise InputError(f"Individual {source!r} has no factors to copy.")
    mention = re.compile(rf"(?<![^\W_]){re.escape(source)}(?![^\W_])")

    def renamed(kind: str, old: str) -> str:
        new = mention.sub(lambda _: name, old) if mention.search(old) else f"{old}.{name}"
        return new_name(kind, new, graph.variable_index if kind == "variable" else graph.factor_index)

    arguments = graph.arguments[spans(graph.offsets[copied], graph.arity[copied])]
    used, uses = np.unique(arguments, return_counts=True)
    own = ints([v for v in used if mention.search(graph.variable_names[v])])
    own = own if len(own) else used[uses == graph.degree[used]]
    count = len(graph.variable_names)
    variable_names = (*graph.variable_names, *(renamed("variable", graph.variable_names[v]) for v in own))
    factor_names = (*graph.factor_names, *(renamed("factor", graph.factor_names[f]) for f in copied))
    limits.check("variables", len(variable_names), limits.VARIABLES)
    limits.check("factors", len(factor_names), limits.FACTORS)
    for kind, fresh in ("variable", variable_names[count:]), ("factor", factor_names[-len(copied) :]):
        if len(set(fresh)) < len(fresh):
            raise InputError(f"Two {kind}s of {source!r} would get the same name. Rename one first.")
    copy_of = replaced(np.arange(count), own, count + np.arange(len(own)))
    nothing = np.full(len(copied), NONE)
    return graph.changed(
        variable_names=variable_names,
        range_of=np.append(graph.range_of, graph.range_of[own]),
        evidence=np.append(graph.evidence, np.full(len(own), NONE)),
        factor_names=factor_names,
        offsets=offsets_of(np.append(graph.arity, graph.arity[copied])),
        arguments=np.append(graph.arguments, copy_of[arguments]),
        table_of=np.append(graph.table_of, nothing),
        withheld_of=np.append(graph.withheld_of, nothing),
        individual_names=(*graph.individual_names, name),
        individual_of=np.append(graph.individual_of, np.full(len(copied), len(graph.individual_names))),
    )
