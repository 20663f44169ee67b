"""Merging near-equal tables: an optional stage before the transfer, from graph to graph.

Measured tables are never equal to the last bit, and colour passing groups only equal ones. Here each group of
near-equal tables gets its mean, and answers say what that can have cost.

    shelves    stack the tables that can be compared
    grouping   align their arguments and group them, with `boxes`
    means      the table that stands for a group
    stage      the merged graph, and its `record` of what changed

`answering.merging_error` bounds what that costs an answer, and `analysis.tolerance` helps to choose.
"""

from .record import MergedGroup, Merging
from .stage import merge

__all__ = ["MergedGroup", "Merging", "merge"]
