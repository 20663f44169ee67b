"""Which factors of a graph hold the same potentials, whatever their order of arguments and states."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats, Ints, ints, number_rows
from ..model.graph import NONE, FactorGraph
from .symmetry import Form, TableClasses


class Ranges:
    """Ranges that list the same states are one range, in the *common order*: that of the first."""

    def __init__(self, graph: FactorGraph) -> None:
        self._graph = graph
        self.states: list[tuple[str, ...]] = []
        classes: dict[frozenset[str], int] = {}
        class_of = []
        self._orders: dict[int, Ints] = {}
        for r, states in enumerate(graph.ranges):
            class_of.append(classes.setdefault(frozenset(states), len(classes)))
            if class_of[r] == len(self.states):
                self.states.append(states)
            elif states != self.states[class_of[r]]:
                own = {state: i for i, state in enumerate(states)}
                self._orders[r] = ints([own[state] for state in self.states[class_of[r]]])
        self.of: Ints = ints(class_of)[graph.range_of]
        """Each variable's range."""
        self.evidence = self.common_evidence(graph.evidence)

    def common_evidence(self, evidence: Ints) -> Ints:
        """Renumber observed states, one per variable, to the common order."""
        common = evidence.copy()
        for r, order in self._orders.items():
            observed = (self._graph.range_of == r) & (evidence != NONE)
            common[observed] = np.argsort(order)[evidence[observed]]
        return common

    def to_common(self, table: Floats, scope: Ints) -> Floats:
        """Reorder a table over `scope` from its variables' own state order to the common one."""
        for axis, order in self._reordered(scope):
            table = table.take(order, axis)
        return table

    def to_own(self, table: Floats, scope: Ints) -> Floats:
        """The inverse of `to_common`."""
        for axis, order in self._reordered(scope):
            table = table.take(np.argsort(order), axis)
        return table

    def _reordered(self, scope: Ints) -> list[tuple[int, Ints]]:
        if not self._orders:
            return []
        ranges = self._graph.range_of[scope].tolist()
        return [(axis, self._orders[r]) for axis, r in enumerate(ranges) if r in self._orders]


@dataclass(frozen=True, eq=False)
class Potentials:
    """Known factors sorted into classes of equal tables."""

    forms: list[Form]
    """Each class's table, with states in the common order."""
    form_of: Ints
    """Each factor's class, or NONE."""
    axis_of: Ints
    """For each edge of a sorted factor, its axis in the class's table."""


def sort_potentials(
    graph: FactorGraph,
    ranges: Ranges,
    *,
    kinds: Ints | None = None,
    edge_kinds: Ints | None = None,
    factors: Ints | None = None,
) -> Potentials:
    """Sort `factors` (all known ones by default) by table.

    Arguments may trade places only with others of their kind: of their range, unless finer `kinds` (one
    for each variable) or `edge_kinds` (one for each edge) are given. The work is done once for each *case*:
    a distinct table with a distinct pattern of kinds and ranges.
    """
    kinds = ranges.of if kinds is None else kinds
    if edge_kinds is None:
        pattern_of_edge = number_rows(kinds, graph.range_of)[0][graph.arguments]
    else:
        pattern_of_edge, _ = number_rows(edge_kinds, graph.range_of[graph.arguments])
    classes = TableClasses()
    form_of = np.full(len(graph.factor_names), NONE)
    axis_of = np.zeros(len(graph.arguments), dtype=np.int64)
    for members, edges in graph.by_arity(
        np.flatnonzero(graph.table_of != NONE) if factors is None else factors
    ):
        case_of, firsts = number_rows(graph.table_of[members], *pattern_of_edge[edges].T)
        scopes = graph.arguments[edges[firsts]]  # [case, argument] -> variable
        cases = zip(graph.table_of[members[firsts]].tolist(), scopes, graph.sizes[scopes].tolist())
        own_kinds = kinds[scopes] if edge_kinds is None else edge_kinds[edges[firsts]]
        found = [
            classes.classify(ranges.to_common(graph.tables[t].reshape(shape), scope), tuple(own))
            for (t, scope, shape), own in zip(cases, own_kinds.tolist())
        ]
        form_of[members] = ints([form for form, _ in found])[case_of]
        axis_of[edges] = np.argsort([axes for _, axes in found], axis=1).take(case_of, axis=0)
    return Potentials(classes.forms, form_of, axis_of)
