"""Refusing an answer that depends on a factor whose table is still unknown."""

from collections.abc import Iterable, Sequence

import numpy as np

from ..base.arrays import NONE, Bools, ints
from ..base.errors import UnknownFactorError
from ..base.names import listing
from ..lifting.folding import FoldedGraph
from ..lifting.resizing.records import Resized


def check_variables(
    folded: FoldedGraph, resized: Resized, names: Sequence[str] | None, given: Iterable[str]
) -> None:
    """Refuse if unobserved variables connect any of these variables, or of all, to an unknown factor."""
    graph = folded.graph
    parts, unknown_parts = folded.reach_of_unknown(graph.free_variables(given))
    asked = (
        np.arange(len(parts)) if names is None else ints(list(map(graph.find_variable, dict.fromkeys(names))))
    )
    affected = asked[np.isin(parts[asked], unknown_parts)]
    who = listing((graph.variable_names[v] for v in affected), 3, len(affected))
    _refuse(f"The answer for {who}", _named(folded, np.isin(unknown_parts, parts[asked])))
    _refuse(
        "At that size the answer", resized.unknown_for(asked.tolist(), list(map(graph.find_variable, given)))
    )


def check_evidence(folded: FoldedGraph, resized: Resized, given: Iterable[str]) -> None:
    """Refuse if anything connects the evidence to an unknown factor."""
    graph = folded.graph
    observed = [*np.flatnonzero(graph.evidence != NONE).tolist(), *map(graph.find_variable, given)]
    parts, unknown_parts = folded.reach_of_unknown(graph.sizes > 1)
    _refuse("The probability of the evidence", _named(folded, np.isin(unknown_parts, parts[observed])))
    _refuse("At that size the probability of the evidence", resized.unknown_for(observed, ()))


def check_partition(folded: FoldedGraph) -> None:
    """Every table adds to the partition function."""
    _refuse("The partition function", _named(folded, np.ones(len(folded.unknown), dtype=bool)))


def _named(folded: FoldedGraph, which: Bools) -> list[str]:
    return [folded.graph.factor_names[f] for f in folded.unknown[which].tolist()]


def _refuse(what: str, factors: Sequence[str]) -> None:
    if factors:
        several = len(factors) > 1
        raise UnknownFactorError(
            f"{what} depends on {listing(factors)}, whose {'tables are' if several else 'table is'} still "
            f"unknown. The transfers say why, and what would fill {'them' if several else 'it'}."
        )
