"""`lift`, and what it returns."""

from .analysis.trust import Sensitivity, sensitivity
from .answering.answerer import DEFAULT_STRATEGY, Answerer
from .answering.route import Do, Given
from .inference.plan import MAX_CELLS
from .model.graph import FactorGraph, check_graph


class LiftResult(Answerer):
    """The transfers and the lifted model of one graph, and the answers to questions about it.

    The queries share these options. `given` maps variables or kinds to observed states or to likelihoods,
    and a `Count` to a range. It applies after the transfer. `do` sets variables or kinds by intervention, and
    `among` narrows every kind to a named cohort or to "newcomers". `method` is "lifted", "ground" or the
    approximate "bp". `sizes` maps types or logical variables to other sizes. A query whose plan has a table
    of more than `max_cells` cells is refused.

    If the graph holds only a sample of a type, the queries answer at its declared size, and may name
    any of its members. The groups and the model are those of the sample.
    """

    def __repr__(self) -> str:
        if self._from_rules:
            return f"<LiftResult of the rules {self.graph.name!r}>"
        return (
            f"<LiftResult: {len(self.graph.factor_names)} factors as {len(self.model.parfactors)} parfactors>"
        )

    def sensitivity(
        self,
        variable: str,
        given: Given = None,
        *,
        do: Do = None,
        among: str | None = None,
        method: str = "lifted",
        max_cells: int = MAX_CELLS,
    ) -> Sensitivity:
        """Return how far an answer would move if a factor had borrowed another table. It prints as a table.

        >>> from lifagu import build, lift
        >>> tables = {"ann": [9, 1], "bob": [9, 1], "cy": [5, 5], "eve": None}
        >>> graph = build(list(tables), {f"f.{who}": ([who], table) for who, table in tables.items()})
        >>> most = lift(graph).sensitivity("eve").influences[0]
        >>> most.factor, round(most.shift, 6)
        ('f.eve', 0.4)
        """
        return sensitivity(self, variable, given, do=do, among=among, method=method, max_cells=max_cells)


def lift(
    graph: FactorGraph, theta: float = 0.0, strategy: str = DEFAULT_STRATEGY, tolerance: float | None = None
) -> LiftResult:
    """Fill the unknown factors, pass colours and fold the graph into a lifted model.

    This is Algorithm 1 of Luttermann, Möller and Gehrke (2025). A table is transferred when the agreement
    among its candidates is at least `theta`. `strategy` is "paper", "context" or "cohort". With a
    `tolerance`, tables that are equal to within it are merged first, which can make the answers approximate.

    Rules whose tables are all known are a lifted model already. They answer queries as they stand, and their
    graph is lifted only when its groups or its model are asked for.

    >>> from lifagu import build
    >>> graph = build(["A", "B", "C"], {"f1": (["A", "B"], [1, 2, 3, 4]), "f2": (["C", "B"], None)})
    >>> result = lift(graph)
    >>> result.transfers["f2"].donor, result.variable_groups
    ('f1', [['A', 'C'], ['B']])
    >>> result.query("B", given={"A": "true"})
    {'true': 0.25, 'false': 0.75}
    """
    check_graph("lift", graph)
    return LiftResult(graph, theta, strategy, tolerance)
