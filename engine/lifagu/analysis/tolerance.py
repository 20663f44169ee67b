"""Help in choosing a tolerance: whether one is worth offering, and what each would buy and cost."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ..answering.answerer import Answerer
from ..answering.merging_error import (
    MOST_CELLS_MEASURED,
    MOST_FACTORS_MEASURED,
    Given,
    bound_for,
    connected_drift,
    difference,
    drifts,
    resized_drift,
    stays_exact,
    with_original_tables,
)
from ..base.arrays import NONE, Ints, ints, number
from ..base.errors import TooLargeError
from ..base.names import counted
from ..inference.conditions import Premises
from ..inference.queries import Query
from ..lifting.merging.record import Merging, percent
from ..lifting.merging.stage import merge
from ..model.graph import FactorGraph

__all__ = ["TOLERANCES", "MergeOffer", "TolerancePoint", "merge_offer", "tolerance_curve"]

TOLERANCES = (0.0, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3)

_OFFERED = (0.0, 0.01, 0.03, 0.1, 0.3)
_FEWEST_TABLES = 6
# The share of the different tables that may be left, for a first offer and for each larger tolerance.
_WORTH_OFFERING, _WORTH_RAISING = 0.5, 0.8


@dataclass(frozen=True, slots=True)
class MergeOffer:
    """A tolerance that would leave far fewer different tables."""

    tolerance: float
    tables_before: int
    tables_after: int
    sentence: str


@dataclass(frozen=True, slots=True)
class TolerancePoint:
    """What one tolerance buys and costs. A tolerance of None is the model as it is."""

    tolerance: float | None
    parfactors: int
    bound: float
    measured: float | None
    """None if ground elimination does not fit."""


def merge_offer(result: Answerer) -> MergeOffer | None:
    """Return a tolerance at which the model would lift much further, or None. It merges, but does not lift.

    The offer is the smallest tolerance after which a larger one gains little.
    """
    graph, before = result.graph, len(result.lifted.folded.potentials.forms)
    merged_already = result.transfers.candidate_sets.graph is not graph
    if merged_already or graph.omitted or before < _FEWEST_TABLES:
        return None
    best, fewest = None, before
    for tolerance in _OFFERED:
        after = before - _tables_saved(merge(graph, tolerance), result.lifted.folded.potentials.form_of)
        if after <= (_WORTH_OFFERING if best is None else _WORTH_RAISING) * fewest:
            best, fewest = tolerance, after
        elif best is not None:
            break  # it has levelled off
    if best is None:
        return None
    how = f"agree to within {percent(best)}" if best else "are equal up to scale and rounding"
    cost = "Answers would be approximate." if best else "Answers would stay exact."
    left = counted(fewest, "table")
    sentence = (
        f"Many tables {how}. Merging them would leave {left} of {before:,}, "
        f"so the model may lift much further. {cost}"
    )
    return MergeOffer(best, before, fewest, sentence)


def _tables_saved(merging: Merging, form_of: Ints) -> int:
    """How many fewer classes of equal tables there would be."""
    changed = np.flatnonzero(merging.group_of != NONE)
    return len(number(form_of[changed])[1]) - len(number(merging.group_of[changed])[1])


def tolerance_curve(
    graph: FactorGraph,
    theta: float = 0.0,
    strategy: str = "paper",
    *,
    variable: str | None = None,
    given: Given = None,
    tolerances: Sequence[float] = TOLERANCES,
    progress: Callable[[int, int], None] | None = None,
) -> tuple[TolerancePoint, ...]:
    """Lift without a tolerance and with each. The error is that of `variable`, or the largest of any."""
    points = [TolerancePoint(None, len(Answerer(graph, theta, strategy).model.parfactors), 0.0, 0.0)]
    groups = np.full(len(graph.table_of), NONE)
    for done, tolerance in enumerate(sorted(tolerances), 1):
        merging = merge(graph, tolerance)
        if np.array_equal(merging.group_of, groups):  # the same groups give the same model
            points.append(replace(points[-1], tolerance=tolerance))
        else:
            points.append(_point(merging, Answerer(merging.graph, theta, strategy), variable, given))
        groups = merging.group_of
        if progress:
            progress(done, len(tolerances))
    return tuple(points)


def _point(merging: Merging, result: Answerer, variable: str | None, given: Given) -> TolerancePoint:
    """`result` is that of the merged graph."""
    graph, parfactors = result.completed, len(result.model.parfactors)
    sizes = {sample.type: sample.size for sample in graph.samples}
    if stays_exact(merging, result.transfers, result.lifted.folded, sizes):
        return TolerancePoint(merging.tolerance, parfactors, 0.0, 0.0)
    drift = drifts(merging, result.transfers)
    if sizes:
        bound = bound_for(resized_drift(result.lifted.folded, drift, sizes))
        return TolerancePoint(merging.tolerance, parfactors, bound, None)
    free = result.answerable(given)
    names = free if variable is None else [variable]
    variables = ints([graph.find_variable(name) for name in names])
    bound, measured = bound_for(connected_drift(graph, drift, variables, given, jointly=False)), None
    if names and len(drift) <= MOST_FACTORS_MEASURED and set(free).issuperset(names):
        with suppress(TooLargeError):
            answer = Query(
                result.lifted.folded.named, Premises(given or {}), "ground", MOST_CELLS_MEASURED
            ).marginals(names)
            original = with_original_tables(merging, graph)
            measured = difference(answer, original, names, given)
    return TolerancePoint(merging.tolerance, parfactors, bound, measured)
