"""LIFAGU from end to end: Algorithm 1 of the paper. docs/paper.md lists its lines beside the code.

Malte Luttermann, Ralf Möller and Marcel Gehrke, "Lifting Factor Graphs with Some Unknown Factors for New
Individuals" (2025).
"""

import time
from functools import partial

from .answering.deferred import DeferredResult
from .lifting.folding import colour_and_fold
from .lifting.merging import merge
from .model.graph import FactorGraph, check_graph
from .result import LiftResult
from .transfer import transfer


def lift(
    graph: FactorGraph, theta: float = 0.0, strategy: str = "paper", tolerance: float | None = None
) -> LiftResult:
    """Fill the unknown factors, pass colours and fold the graph into a lifted model.

    This is Algorithm 1 of Luttermann, Möller and Gehrke (2025). A table is transferred when the agreement
    among its candidates is at least `theta`. `strategy` is "paper", "context" or "cohort". With a
    `tolerance`, tables that are equal to within it are merged first, which can make the answers approximate.

    >>> from lifagu import build
    >>> graph = build(["A", "B", "C"], {"f1": (["A", "B"], [1, 2, 3, 4]), "f2": (["C", "B"], None)})
    >>> result = lift(graph)
    >>> result.transfers["f2"].donor, result.variable_groups
    ('f1', [['A', 'C'], ['B']])
    >>> result.query("B", given={"A": "true"})
    {'true': 0.25, 'false': 0.75}
    """
    check_graph("lift", graph)
    if graph.miniature is not None and tolerance is None:  # a small model can answer for this large one
        lift_whole = partial(lift, graph.changed(miniature=None), theta, strategy)
        return DeferredResult(graph, lift(graph.miniature, theta, strategy), lift_whole)
    started = time.perf_counter()
    merging = None if tolerance is None else merge(graph, tolerance)
    # Lines 3 to 15: find each unknown factor's candidates, and transfer the potentials of a maximal subset.
    transfers = transfer(graph if merging is None else merging.graph, theta, strategy)
    # Lines 1, 2, 8 and 14 set colours, which nothing reads before line 16 passes them.
    forms = transfers.opening.lifted or colour_and_fold(transfers.completed, transfers.neighbourhoods)
    return LiftResult(graph, float(theta), strategy, transfers, time.perf_counter() - started, forms, merging)
