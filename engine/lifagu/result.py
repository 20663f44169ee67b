"""What `lift` returns, and the queries that it answers."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import TYPE_CHECKING

from .answering.declared_size import declared_sizes, holding, size_notes, transfer_refusal
from .answering.merging_error import labelled, stays_exact
from .base.arrays import Groups, Ints
from .base.errors import InputError
from .base.options import check_choice
from .inference.answers import Answer, Distribution, Noted, with_notes
from .inference.plan import MAX_CELLS, Cost
from .inference.queries import METHODS, Query
from .lifting.colouring import Colouring
from .lifting.completed import CompletedGraph
from .lifting.merging import Merging
from .lifting.resizing.resizer import Resizable
from .model.graph import FactorGraph
from .model.kinds.samples import with_members
from .model.parfactors import ParfactorGraph
from .transfer import Transfers

if TYPE_CHECKING:
    from .analysis.trust import Sensitivity

Given = Mapping[str, object] | None
Sizes = Mapping[str, int] | None


@dataclass(frozen=True, eq=False, repr=False)
class LiftResult:
    """The transfers and the lifted model of one graph.

    The queries share these options. `given` maps variables to observed states, and applies after the
    transfer. `method` is "lifted", "ground" or the approximate "bp". `sizes` maps types or logical
    variables to other sizes. A query whose plan has a table of more than `max_cells` cells is refused.

    If the graph holds only a sample of a type, the queries answer at its declared size, and may name
    any of its members. The groups and the model are those of the sample.
    """

    graph: FactorGraph
    theta: float
    strategy: str
    transfers: Transfers
    seconds: float
    _completed: CompletedGraph
    merging: Merging | None = None
    """What was merged before the transfer, if a tolerance was given."""

    def __repr__(self) -> str:
        return (
            f"<LiftResult: {len(self.graph.factor_names)} factors as {len(self.model.parfactors)} parfactors>"
        )

    @property
    def tolerance(self) -> float | None:
        return None if self.merging is None else self.merging.tolerance

    @property
    def completed(self) -> FactorGraph:
        """The graph with the transferred tables in place, and a variable more for each open cohort."""
        return self._completed.graph

    @property
    def colouring(self) -> Colouring:
        return self._completed.colouring

    @property
    def model(self) -> ParfactorGraph:
        return self._completed.model

    @property
    def logvars(self) -> dict[str, int]:
        """The domain size of each logical variable."""
        return {domain.name: domain.size for domain in self.model.domains}

    @property
    def resizable(self) -> tuple[Resizable, ...]:
        """What `sizes` takes, with the present sizes."""
        names = self._completed.resizer.names
        if not self.graph.samples:
            return names
        types = {subject_type.name for subject_type in self.graph.kinds.types}
        return tuple(own for own in names if own.name in types)

    @property
    def variable_groups(self) -> list[list[str]]:
        """The variables of each stable colour."""
        return _named_groups(self.completed.variable_names, self.colouring.variables)

    @property
    def factor_groups(self) -> list[list[str]]:
        """The factors of each stable colour."""
        return _named_groups(self.completed.factor_names, self.colouring.factors)

    def query(
        self,
        variable: str,
        given: Given = None,
        *,
        method: str = "lifted",
        sizes: Sizes = None,
        max_cells: int = MAX_CELLS,
    ) -> Distribution[str]:
        """Return the marginal of one variable.

        >>> from lifagu import build, lift
        >>> result = lift(build(["A", "B"], {"f": (["A", "B"], [1, 2, 3, 4])}))
        >>> result.query("A"), result.query("A", given={"B": "true"})
        ({'true': 0.3, 'false': 0.7}, {'true': 0.25, 'false': 0.75})
        """
        return self.marginals([variable], given, method=method, sizes=sizes, max_cells=max_cells)[variable]

    def marginals(
        self,
        variables: Iterable[str] | None = None,
        given: Given = None,
        *,
        method: str = "lifted",
        sizes: Sizes = None,
        max_cells: int = MAX_CELLS,
        partial: bool = False,
    ) -> Answer:
        """Return the marginals of several variables, or of all, sharing the work.

        When all are asked for, or with `partial`, those that are too large are left out and `refused`.

        >>> from lifagu import build, lift
        >>> dict(lift(build(["A", "B"], {"f": (["A", "B"], [1, 2, 3, 4])})).marginals())
        {'A': {'true': 0.3, 'false': 0.7}, 'B': {'true': 0.4, 'false': 0.6}}
        """
        names = None if variables is None else _names(variables)
        answer = self._query(names, given, method, sizes, max_cells).marginals(names, partial)
        return self._with_what_it_rests_on(answer, names, given, sizes)

    def joint(
        self,
        variables: Iterable[str],
        given: Given = None,
        *,
        method: str = "lifted",
        sizes: Sizes = None,
        max_cells: int = MAX_CELLS,
    ) -> Distribution[tuple[str, ...]]:
        """Return the joint distribution of a few variables, keyed by tuples of their states.

        >>> from lifagu import build, lift
        >>> joint = lift(build(["A", "B"], {"f": (["A", "B"], [1, 2, 3, 4])})).joint(["B", "A"])
        >>> round(joint["true", "false"], 6)
        0.3
        """
        names = _names(variables)
        joint = self._query(names, given, method, sizes, max_cells).joint(names)
        return self._with_what_it_rests_on(joint, names, given, sizes)

    def log_evidence_probability(
        self, given: Given = None, *, method: str = "lifted", sizes: Sizes = None, max_cells: int = MAX_CELLS
    ) -> float:
        """Return the natural logarithm of the probability of `given` together with the graph's evidence.

        >>> from lifagu import build, lift
        >>> result = lift(build(["A", "B"], {"f": (["A", "B"], [1, 2, 3, 4])}))
        >>> round(result.log_evidence_probability({"A": "true", "B": "true"}), 4)
        -2.3026
        """
        query = self._query(None, given, method, sizes, max_cells)
        if self.graph.samples:
            sizes = declared_sizes(self.graph, method, sizes)
        if self.merging is not None and not stays_exact(self.merging, self.transfers, self._completed, sizes):
            raise InputError(
                "After merging, the probability of the evidence would be approximate, with no bound on its "
                "error. Lift without a tolerance."
            )
        return query.log_evidence_probability()

    def evidence_probability(
        self, given: Given = None, *, method: str = "lifted", sizes: Sizes = None, max_cells: int = MAX_CELLS
    ) -> float:
        """Return the probability of `given` together with the graph's evidence. It can underflow to 0.

        >>> from lifagu import build, lift
        >>> result = lift(build(["A", "B"], {"f": (["A", "B"], [1, 2, 3, 4])}, evidence={"A": "true"}))
        >>> round(result.evidence_probability(), 6), round(result.evidence_probability({"B": "true"}), 6)
        (0.3, 0.1)
        """
        return math.exp(self.log_evidence_probability(given, method=method, sizes=sizes, max_cells=max_cells))

    def sensitivity(
        self, variable: str, given: Given = None, *, method: str = "lifted", max_cells: int = MAX_CELLS
    ) -> "Sensitivity":
        """Return how far an answer would move if a factor had borrowed another table. It prints as a table.

        >>> from lifagu import build, lift
        >>> tables = {"ann": [9, 1], "bob": [9, 1], "cy": [5, 5], "eve": None}
        >>> graph = build(list(tables), {f"f.{who}": ([who], table) for who, table in tables.items()})
        >>> most = lift(graph).sensitivity("eve").influences[0]
        >>> most.factor, round(most.shift, 6)
        ('f.eve', 0.4)
        """
        from .analysis.trust import sensitivity  # it lifts altered graphs, so it needs this module

        return sensitivity(self, variable, given, method=method, max_cells=max_cells)

    def answerable(self, given: Given = None) -> list[str]:
        """Return the variables whose marginals depend on no factor that is still unknown.

        >>> from lifagu import build, lift
        >>> result = lift(build(["A", "B", "C"], {"f": (["A"], [1, 2]), "g": (["A", "B", "C"], None)}))
        >>> result.answerable(), result.answerable({"A": "true"})
        ([], ['A'])
        """
        free = self._query(None, given, "lifted", None, MAX_CELLS).answerable()
        return list(compress(self.completed.variable_names, free.tolist()))

    def ground_cost(self, variables: Iterable[str] | None = None, given: Given = None) -> Cost:
        """Return what ground elimination would cost for these marginals, without running it.

        >>> from lifagu import build, lift
        >>> lift(build(["A", "B", "C"], {"f": (["A", "B", "C"], range(1, 9))})).ground_cost(["A"]).largest
        8
        """
        names = None if variables is None else _names(variables)
        return self._query(names, given, "ground", None, MAX_CELLS).ground_cost(names)

    def holding(self, names: Iterable[str]) -> "LiftResult":
        """Return the result for the same model with the declared members that these variables are about."""
        from .pipeline import lift  # it makes results, so it needs this module

        graph = with_members(self.graph, names)
        return self if graph is self.graph else lift(graph, self.theta, self.strategy, self.tolerance)

    def _query(
        self, names: list[str] | None, given: Given, method: str, sizes: Sizes, max_cells: int
    ) -> Query:
        if not self.graph.samples:
            return Query(self._completed, given, method, sizes, max_cells)
        check_choice("method", "methods", method, METHODS)
        sizes = declared_sizes(self.graph, method, sizes)
        if self._transfer_refusal:
            raise InputError(self._transfer_refusal)
        mentioned = [*(names or ()), *(given if isinstance(given, Mapping) else ())]
        return Query(holding(self._completed, mentioned), given, method, sizes, max_cells)

    @cached_property
    def _transfer_refusal(self) -> str:
        return transfer_refusal(self.graph, self.transfers)

    def _with_what_it_rests_on(
        self, answer: Noted, names: list[str] | None, given: Given, sizes: Sizes
    ) -> Noted:
        """Add the notes on declared sizes and on doubtful transfers, and the error of merging."""
        if self.graph.samples:
            sizes = declared_sizes(self.graph, "lifted", sizes)
        caveats: list[str] = self._caveats(names, given, resized=bool(sizes))
        answer = with_notes(answer, [*size_notes(self.graph, sizes or {}), *caveats])
        if self.merging is None:
            return answer
        return labelled(answer, self.merging, self.transfers, self._completed, names, given, sizes)

    def _caveats(self, names: list[str] | None, given: Given, resized: bool) -> list[str]:
        if self.graph.samples:  # the transfers know only the members that are held, so every caveat counts
            names, given = None, None
        return [caveat.sentence for caveat in self.transfers.caveats(names, given, resized=resized)]


def _names(variables: Iterable[str]) -> list[str]:
    return [variables] if isinstance(variables, str) else list(variables)


def _named_groups(names: Sequence[str], colours: Ints) -> list[list[str]]:
    groups = sorted(members.tolist() for members in Groups(colours))
    return [[names[i] for i in members] for members in groups]
