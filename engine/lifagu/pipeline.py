"""LIFAGU from end to end: the paper's Algorithm 1. docs/methods/paper.md lists its lines beside the code.

Malte Luttermann, Ralf Möller and Marcel Gehrke, "Lifting Factor Graphs with Some Unknown Factors for New
Individuals" (2025).
"""

from dataclasses import dataclass

from .lifting.folding import FoldedGraph, colour_and_fold
from .lifting.merging import Merging, merge
from .model.graph import FactorGraph
from .transfer import Transfers, transfer


@dataclass(frozen=True, eq=False)
class Lifted:
    """What each stage made of one graph."""

    graph: FactorGraph
    merging: Merging | None
    """What was merged before the transfer, if a tolerance was given."""
    transfers: Transfers
    folded: FoldedGraph


def lift_graph(
    graph: FactorGraph, theta: float = 0.0, strategy: str = "paper", tolerance: float | None = None
) -> Lifted:
    """Fill the unknown factors, pass colours and fold the graph into a lifted model."""
    merging = None if tolerance is None else merge(graph, tolerance)
    # Lines 3 to 15: find each unknown factor's candidates, and transfer the potentials of a maximal subset.
    transfers = transfer(graph if merging is None else merging.graph, theta, strategy)
    # Lines 1, 2, 8 and 14 set colours, which nothing reads before line 16 passes them.
    folded = transfers.opening.lifted or colour_and_fold(transfers.completed, transfers.neighbourhoods)
    return Lifted(graph, merging, transfers, folded)
