"""Adding an individual who is built like another, where only a list of factors says what is hers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..base import limits
from ..base.arrays import ints, offsets_of
from ..base.errors import InputError
from ..model.graph import NONE, FactorGraph
from ..model.kinds.words import bears, plain_words, swapped
from .upkeep import factors_named, new_name


@dataclass(frozen=True)
class Outline:
    """What belongs to an individual."""

    variables: set[int]
    factors: list[int]
    """Those given, then any others on its variables that bear its name, such as habit.bob.ann for ann."""
    shared: list[int]
    """The remaining factors on its variables, such as one over a whole team."""


def copy_individual(graph: FactorGraph, source: str, factors: Sequence[str], name: str) -> FactorGraph:
    """Add an individual with the structure of `factors`, which describe `source`, and unknown tables.

    Variables that bear the source's name are copied, or failing any, those that only its factors use.
    The rest are shared. If the source is paired with others, the newcomer is paired with the source too.
    Evidence is not copied.
    """
    return copy_outline(graph, source, factors, name, same_tables=False)


def copy_outline(
    graph: FactorGraph, source: str, factors: Sequence[str], name: str, *, same_tables: bool
) -> FactorGraph:
    """Like `copy_individual`, but the newcomer may get the source's tables."""
    name = new_name("individual", name, {source, *graph.individual_names})
    outline, copy = outline_of(graph, source, factors), _Copy(graph, name)
    for f in outline.factors:
        copy.factor(f, {source: name}, outline.variables)
    if (partner := _partner(graph, source, outline)) is not None:
        around = {v for f in outline.factors for v in graph.scope(f).tolist()}
        theirs = {v for v in around if bears(graph.variable_names[v], partner)}
        for f in outline.factors:
            if not theirs.isdisjoint(graph.scope(f).tolist()):
                copy.factor(f, {source: name, partner: source}, outline.variables, theirs)
    return copy.finish(set(factors_named(graph, factors).tolist()), same_tables)


def uncopied_factors(graph: FactorGraph, source: str, factors: Sequence[str]) -> list[str]:
    """Return the factors that the source's variables are in, but that a copy of it would not join."""
    return [graph.factor_names[f] for f in outline_of(graph, source, factors).shared]


def outline_of(graph: FactorGraph, source: str, factors: Sequence[str]) -> Outline:
    given = factors_named(graph, factors).tolist()
    if not given:
        raise InputError(f"Individual {source!r} has no factors to copy.")
    used, uses = np.unique(np.concatenate([graph.scope(f) for f in given]), return_counts=True)
    own = [v for v in used.tolist() if bears(graph.variable_names[v], source)]
    own = own or used[uses == graph.degree[used]].tolist()
    others = sorted({f for v in own for f in graph.factors_of(v).tolist()}.difference(given))
    named = [f for f in others if bears(graph.factor_names[f], source)]
    own += [v for f in named for v in graph.scope(f).tolist() if bears(graph.variable_names[v], source)]
    return Outline(set(own), given + named, sorted(set(others).difference(named)))


def _partner(graph: FactorGraph, source: str, outline: Outline) -> str | None:
    """Another individual that the source is paired with: bob, given Friends.ann.bob and Smokes.bob."""
    names = [graph.variable_names[v] for v in sorted(outline.variables)]
    own = [name for name in names if bears(name, source)]
    around = sorted({v for f in outline.factors for v in graph.scope(f).tolist()} - outline.variables)
    words = dict.fromkeys(word for v in around for word in plain_words(graph.variable_names[v]))
    others = {graph.variable_names[v] for v in around}
    return next(
        (word for word in words if any(swapped(name, {source: word}) in others for name in own)), None
    )


class _Copy:
    """The newcomer's variables and factors, each with the one that it is modelled on."""

    def __init__(self, graph: FactorGraph, name: str) -> None:
        self._graph, self._name = graph, name
        self._variables: dict[str, tuple[int, int]] = {}
        self._factors: dict[str, tuple[int, list[int]]] = {}

    def factor(self, f: int, words: Mapping[str, str], own: set[int], theirs: set[int] | None = None) -> None:
        """Copy a factor with its `own` variables, putting the source's variables in place of `theirs`."""
        graph, scope = self._graph, []
        for v in graph.scope(f).tolist():
            if v in own:
                scope.append(self._variable(v, self._renamed(graph.variable_names[v], words)))
            else:
                scope.append(
                    graph.find_variable(swapped(graph.variable_names[v], words)) if v in (theirs or ()) else v
                )
        name = self._renamed(graph.factor_names[f], words)
        if theirs and name in self._factors:
            name = f"{name}.{list(words.values())[-1]}"
        if name in self._factors:
            raise InputError(f"Two factors of {self._name!r} would be named {name!r}. Rename one first.")
        self._factors[new_name("factor", name, graph.factor_index)] = f, scope

    def _renamed(self, old: str, words: Mapping[str, str]) -> str:
        new = swapped(old, words)
        return new if bears(old, next(iter(words))) else f"{new}.{self._name}"

    def _variable(self, v: int, name: str) -> int:
        name = new_name("variable", name, self._graph.variable_index)
        model, index = self._variables.setdefault(
            name, (v, len(self._graph.variable_names) + len(self._variables))
        )
        if model != v:
            raise InputError(f"Two variables of {self._name!r} would be named {name!r}. Rename one first.")
        return index

    def finish(self, owned: set[int], same_tables: bool) -> FactorGraph:
        """Return the larger graph. The copies of the `owned` factors are assigned to the newcomer."""
        graph, factors = self._graph, self._factors.values()
        limits.check("variables", len(graph.variable_names) + len(self._variables), limits.VARIABLES)
        limits.check("factors", len(graph.factor_names) + len(factors), limits.FACTORS)
        models, nothing = ints([v for v, _ in self._variables.values()]), np.full(len(factors), NONE)
        tables = graph.table_of[ints([f for f, _ in factors])] if same_tables else nothing
        owners = [len(graph.individual_names) if f in owned else NONE for f, _ in factors]
        return graph.changed(
            variable_names=(*graph.variable_names, *self._variables),
            range_of=np.append(graph.range_of, graph.range_of[models]),
            evidence=np.append(graph.evidence, np.full(len(models), NONE)),
            factor_names=(*graph.factor_names, *self._factors),
            offsets=offsets_of(np.append(graph.arity, [len(scope) for _, scope in factors])),
            arguments=np.append(graph.arguments, [v for _, scope in factors for v in scope]),
            table_of=np.append(graph.table_of, tables),
            withheld_of=np.append(graph.withheld_of, nothing),
            individual_names=(*graph.individual_names, self._name),
            individual_of=np.append(graph.individual_of, owners),
        )
