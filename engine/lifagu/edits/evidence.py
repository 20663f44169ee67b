"""Keeping a model's own evidence possible."""

import math

from ..base.errors import InputError, TooLargeError
from ..inference.queries import Query
from ..lifting.recovery.named_graph import NamedGraph
from ..model.graph import NONE, FactorGraph

# Past these sizes the check would hold up an edit, so it is left to the first query.
_MOST_CELLS = 2**20
_MOST_FACTORS = 20_000
# An edit that leaves these alone, such as a move or a renaming, cannot change what is possible.
_WEIGHED = ("ranges", "range_of", "evidence", "offsets", "arguments", "tables", "table_of")


def refuse_impossible_evidence(graph: FactorGraph, before: FactorGraph | None = None) -> None:
    """Refuse if the known tables rule out the graph's evidence, unless they did so `before` the edit too."""
    if before is not None and all(getattr(graph, part) is getattr(before, part) for part in _WEIGHED):
        return
    if _impossible(graph) and not (before is not None and _impossible(before)):
        raise _query(graph).impossible()


def _impossible(graph: FactorGraph) -> bool:
    if len(graph.factor_names) > _MOST_FACTORS or (graph.evidence == NONE).all():
        return False
    if all(table.all() for table in graph.tables):
        return False
    try:
        return _query(graph).log_partition() == -math.inf
    except (TooLargeError, InputError):
        return False


def _query(graph: FactorGraph) -> Query:
    """An unknown table counts as ones here, so it rules nothing out."""
    return Query(graph.compiled or NamedGraph.ground(graph), max_cells=_MOST_CELLS)
