"""The two edits that programs are offered. Both make unknown factors for `lift` to fill."""

from collections.abc import Iterable

from ..base.errors import InputError
from ..model.graph import FactorGraph, check_graph
from .additions import add_individuals
from .tables import mark_unknown


def hide(graph: FactorGraph, factors: Iterable[str]) -> FactorGraph:
    """Return a new graph in which the tables of these factors are unknown.

    >>> from lifagu import build
    >>> graph = build(["A", "B", "C"], {"f1": (["A", "B"], [1, 2, 3, 4]), "f2": (["C", "B"], [1, 2, 3, 4])})
    >>> hide(graph, ["f2"]).unknown_factors, graph.unknown_factors
    (('f2',), ())
    """
    check_graph("hide", graph)
    if not isinstance(factors, Iterable):
        raise InputError(f"hide needs a list of the factors' names, not {factors!r}.")
    return mark_unknown(graph, [factors] if isinstance(factors, str) else factors)


def add_individual(graph: FactorGraph, name: str, like: str) -> FactorGraph:
    """Return a new graph with an individual who is built like another, and whose tables are unknown.

    `like` is someone in the background knowledge or in the names, as ann is in "Sick.ann".

    >>> from lifagu import build
    >>> factors = {f"f.{who}": (["Epid", f"Sick.{who}"], [6, 4, 1, 9]) for who in ("ann", "bob")}
    >>> larger = add_individual(build(["Epid", "Sick.ann", "Sick.bob"], factors), "zoe", like="ann")
    >>> larger.unknown_factors, larger.factor("f.zoe").variables
    (('f.zoe',), ('Epid', 'Sick.zoe'))
    """
    check_graph("add_individual", graph)
    if not isinstance(name, str) or not isinstance(like, str):
        raise InputError(
            f"Individuals are named by text, not by {like if isinstance(name, str) else name!r}."
        )
    return add_individuals(graph, [name], like)
