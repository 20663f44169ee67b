"""How far merging can have moved an answer, and how far it did.

Replacing one table changes the logarithm of every assignment's weight by an amount within a range: the
factor's *drift*. Over several factors the ranges add up to at most D, and the log-odds of any event move by
at most D. A probability then moves by at most tanh(D / 4) (Chan and Darwiche). With [49, 51] replaced by
[50, 50], D = ln(51 / 49), and the bound is 0.01, which is all but reached:

>>> round(bound_for(math.log(51 / 49)), 4)
0.01

Only factors that unobserved variables connect to the query count, since the others cancel out.
"""

import math
from collections.abc import Mapping, Sequence
from decimal import ROUND_CEILING, Context
from typing import Any

import numpy as np

from ..base.arrays import NONE, Floats, Ints, ints
from ..base.errors import TooLargeError
from ..inference.answers import Answer, Distribution, Noted, with_error, with_notes
from ..inference.conditions import Premises
from ..inference.queries import Query
from ..lifting.folding import FoldedGraph
from ..lifting.merging.record import Merging, percent
from ..lifting.merging.stage import with_tables
from ..lifting.recovery.named_graph import NamedGraph
from ..model.graph import FactorGraph
from ..model.parfactors import groundings
from ..transfer import Transfers

TELLS_NOTHING = 0.5
"""With a bound from here up, any answer near one half could be anything."""

# Measuring runs ground elimination beside every answer, so it must be quick.
MOST_FACTORS_MEASURED = 5_000
MOST_CELLS_MEASURED = 2**20

# Forgiven rounding adds up too. An answer is exact while the bound on that stays below the sixth digit.
_STILL_EXACT = 1e-6
# Scaling alone leaves a drift of a few units in the last place, as any arithmetic does.
_ARITHMETIC = 1e-14

_BORROWING = (
    "The error takes each transfer as it was made. Merging can also change which table is borrowed, and that "
    "can move the answer further."
)

Given = Mapping[str, object] | None


def bound_for(drift: float) -> float:
    """Return the most that a probability can move when its log-odds move by at most `drift`."""
    return math.tanh(drift / 4)


def with_original_tables(merging: Merging, completed: FactorGraph) -> FactorGraph:
    """Return the completed graph with the user's own tables back in place. Borrowed tables stay."""
    original = merging.original
    if merging.graph is original:
        return completed
    table_of = np.where(completed.table_of == NONE, NONE, completed.table_of + len(original.tables))
    withheld_of = np.where(completed.withheld_of == NONE, NONE, completed.withheld_of + len(original.tables))
    own = np.flatnonzero(original.table_of != NONE)
    table_of[own] = original.table_of[own]
    both = completed.changed(
        tables=original.tables + completed.tables,
        table_names=original.table_names + (None,) * len(completed.tables),
        table_of=table_of,
        withheld_of=withheld_of,
    )
    return with_tables(both, [], table_of, original.notes)


def drifts(merging: Merging, transfers: Transfers) -> Floats:
    """[factor of the completed graph] -> its drift.

    A borrowed mean has no original. It gets the largest drift in its group, so that the bound holds
    whichever member's table it might have had.
    """
    completed, original = transfers.completed, merging.original
    found = np.zeros(len(completed.table_of))
    found[: len(merging.drift)] = merging.drift
    largest = np.zeros(int(merging.group_of.max(initial=NONE)) + 2)  # [group], and 0 for NONE to pick
    np.maximum.at(largest, merging.group_of, merging.drift)
    unknown = transfers.candidate_sets.unknown
    borrowed = completed.table_of[unknown] != NONE
    found[unknown[borrowed]] = largest[merging.group_of[transfers.donors[borrowed]]]
    # An open cohort selects among several means, and each can be off in either direction.
    selected = unknown[completed.arity[unknown] > original.arity[unknown]]
    found[selected] = 2 * largest.max()
    return found


def connected_drift(
    graph: FactorGraph, drift: Floats, variables: Ints, given: Given, *, jointly: bool
) -> float:
    """Return D for the joint distribution of some variables, or the largest for one of their marginals."""
    open_ = graph.free_variables(given or ())
    part_of_variable, part_of_factor = graph.components(open_)
    by_part = np.bincount(part_of_factor, drift, minlength=len(open_) + len(drift))
    asked = by_part[np.unique(part_of_variable[variables[open_[variables]]])]
    return float(asked.sum() if jointly else asked.max(initial=0))


def resized_drift(completed: FoldedGraph, drift: Floats, sizes: Mapping[str, int]) -> float:
    """Return D over all factors, with each new one as far off as the furthest of its parfactor."""
    resized = completed.resizer.resize(sizes)
    model = resized.model
    largest = np.zeros(len(model.parfactors))
    np.maximum.at(largest, model.parfactor_of, drift)
    counts = [groundings(own.domains, resized.sizes) / 2 ** len(own.unordered) for own in model.parfactors]
    added = np.maximum(np.array(counts, dtype=float) - model.factors_of.sizes, 0)  # [parfactor]
    return float(drift.sum() + added @ largest)


def stays_exact(
    merging: Merging, transfers: Transfers, completed: FoldedGraph, sizes: Mapping[str, int] | None
) -> bool:
    """Whether only scale and rounding were forgiven, and too little of that to add up at these sizes."""
    if not merging.exact:
        return False
    if merging.drift.max(initial=0) <= _ARITHMETIC:
        return True
    drift = drifts(merging, transfers)
    return bound_for(resized_drift(completed, drift, sizes) if sizes else drift.sum()) <= _STILL_EXACT


def difference(
    answer: Answer | Distribution[Any], graph: FactorGraph, names: Sequence[str], given: Given
) -> float | None:
    """Return the largest difference from ground elimination on `graph`, or None if that does not fit."""
    if len(graph.factor_names) > MOST_FACTORS_MEASURED:
        return None
    query = Query(NamedGraph.ground(graph), Premises(given or {}), "ground", MOST_CELLS_MEASURED)
    try:
        if not isinstance(answer, Answer):
            joint = query.joint(names)
            return max(abs(a - b) for a, b in zip(answer.values(), joint.values()))
        marginals = query.marginals(names)
    except TooLargeError:
        return None
    pairs = (zip(answer[name].values(), marginals[name].values()) for name in names)
    return max((abs(a - b) for pair in pairs for a, b in pair), default=0.0)


def labelled(
    answer: Noted,
    merging: Merging,
    transfers: Transfers,
    completed: FoldedGraph,
    names: Sequence[str] | None,
    premises: Premises,
    sizes: Mapping[str, int] | None,
) -> Noted:
    """Return an answer about `names` with what merging has cost it."""
    if stays_exact(merging, transfers, completed, sizes):
        return answer
    lead = f"Approximate: tables within {percent(merging.tolerance)} of each other were merged."
    if merging.exact:
        lead = "Approximate: tables that differ as if by rounding were merged, and at this size that adds up."
    graph, drift = completed.graph, drifts(merging, transfers)
    given = premises.given
    is_plain = len(premises.plain(completed.named)) == len(given) and not premises.do and not premises.counted
    if not (is_plain and isinstance(answer, Answer | Distribution)):  # Any table may bear on such an answer.
        bound = bound_for(resized_drift(completed, drift, sizes) if sizes else float(drift.sum()))
        if answer.converged is not None:
            return with_notes(answer, [lead])
        notes = [f"{lead} {_bound_sentence(bound)}", *[_BORROWING] * bool(transfers)]
        return with_notes(with_error(answer, bound, None), notes)
    names = list(answer) if isinstance(answer, Answer) else list(names or ())
    borrowing: list[str] = [_BORROWING] if _rests_on_a_transfer(transfers, names, given) else []
    if sizes:
        bound = bound_for(resized_drift(completed, drift, sizes))
        warning = (
            "The error of merging grows with the number of individuals, and cannot be measured at this size. "
            "The bound takes new individuals to differ from the means no more than the present ones."
        )
        return with_notes(
            with_error(answer, bound, None), [f"{lead} {_bound_sentence(bound)}", warning, *borrowing]
        )
    original = with_original_tables(merging, graph) if len(drift) <= MOST_FACTORS_MEASURED else graph
    measured = difference(answer, original, names, given)
    said = (
        "The error was not measured, since ground elimination on the original tables is too large."
        if measured is None
        else f"Measured against the original tables, the largest difference is {measured:.2g}."
    )
    if answer.converged is not None:  # belief propagation has an error of its own, which nothing bounds
        return with_notes(answer, [f"{lead} {said}", *borrowing])
    variables = ints([graph.find_variable(name) for name in names])
    bound = bound_for(connected_drift(graph, drift, variables, given, jointly=not isinstance(answer, Answer)))
    return with_notes(
        with_error(answer, bound, measured), [f"{lead} {_bound_sentence(bound)} {said}", *borrowing]
    )


def _rests_on_a_transfer(transfers: Transfers, names: Sequence[str], given: Given) -> bool:
    graph, unknown = transfers.completed, transfers.candidate_sets.unknown
    if not len(unknown):
        return False
    is_borrowed = np.zeros(len(graph.factor_names))
    is_borrowed[unknown] = 1
    # A member who is not held is like those who are, so any transfer may bear on them.
    if not all(name in graph.variable_index for name in (*names, *(given or ()))):
        return True
    variables = ints([graph.variable_index[name] for name in names])
    return connected_drift(graph, is_borrowed, variables, given, jointly=False) > 0


def _bound_sentence(bound: float) -> str:
    if bound >= TELLS_NOTHING:
        return f"The bound on the error is {rounded_up(bound)}, which tells nothing: too many tables changed."
    return f"No probability can have moved by more than {rounded_up(bound)}."


def rounded_up(bound: float) -> str:
    """Write a bound in two digits, so that it is still a bound.

    >>> rounded_up(0.1801), rounded_up(1.0)
    ('0.19', '1')
    """
    return f"{Context(prec=2, rounding=ROUND_CEILING).create_decimal(repr(bound)).normalize():g}"
