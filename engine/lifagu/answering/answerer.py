"""The questions that a model answers, and the route that each takes."""

import math
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Self, TypeVar

from ..base.arrays import Groups, Ints
from ..base.displayed import Displayed
from ..base.errors import LifaguError, TooLargeError
from ..inference.answers import Answer, Distribution
from ..inference.conditions import Count
from ..inference.findings import CountDistribution, MostLikely, NextMeasurement
from ..inference.plan import MAX_CELLS, Cost
from ..inference.queries import prepare
from ..lifting.colouring import Colouring
from ..lifting.merging import Merging
from ..lifting.recovery.recovered import RecoveredModel
from ..lifting.resizing.records import Resizable
from ..model.graph import FactorGraph
from ..model.kinds.samples import with_members
from ..model.named import Among
from ..pipeline import Lifted, lift_graph
from ..transfer import Transfers, check_settings
from .from_graph import FromGraph
from .from_rules import FromRules
from .route import Conditions, Do, Given, Route, Sizes

T = TypeVar("T")

# A larger model is often lifted only to be looked at, so the work is left to its first query.
_MOST_PARFACTORS_TO_PREPARE = 5_000


class _Unsaid(str):
    """A default, which can be told from the same word where a caller has passed it."""


DEFAULT_STRATEGY = _Unsaid("paper")


class Answerer(Displayed):
    """A model that can be asked. A ground graph is lifted at once, and that of rules only when needed."""

    def __init__(
        self, graph: FactorGraph, theta: float = 0.0, strategy: str = "paper", tolerance: float | None = None
    ) -> None:
        started = time.perf_counter()
        check_settings(theta, strategy)
        self.graph, self.theta, self.strategy, self._tolerance = graph, float(theta), str(strategy), tolerance
        self._strategy_as_given = strategy
        self._from_rules: FromRules | None = None
        self._lifted: Lifted | None = None
        if graph.compiled is not None and graph.compiled.is_known and tolerance is None:
            self._from_rules = FromRules(graph, graph.compiled)
        else:
            self._lifted = lift_graph(graph, theta, self.strategy, tolerance)
            if len(self._lifted.folded.model.parfactors) <= _MOST_PARFACTORS_TO_PREPARE:
                prepare(self._lifted.folded.model)
        self.seconds = time.perf_counter() - started

    @property
    def lifted(self) -> Lifted:
        """What each stage of Algorithm 1 made of the graph."""
        if self._lifted is None:
            started = time.perf_counter()
            self._lifted = lift_graph(self.graph, self.theta, self.strategy)
            self.seconds += time.perf_counter() - started
        return self._lifted

    @property
    def transfers(self) -> Transfers:
        return self.lifted.transfers

    @property
    def merging(self) -> Merging | None:
        """What was merged before the transfer, if a tolerance was given."""
        return None if self._tolerance is None else self.lifted.merging

    @property
    def tolerance(self) -> float | None:
        return None if self.merging is None else self.merging.tolerance

    @property
    def completed(self) -> FactorGraph:
        """The graph with the transferred tables in place, and a variable more for each open cohort."""
        return self.graph if self._from_rules else self.lifted.folded.graph

    @property
    def colouring(self) -> Colouring:
        return self.lifted.folded.colouring

    @property
    def model(self) -> RecoveredModel:
        return self.lifted.folded.named.labelled()

    @property
    def logvars(self) -> dict[str, int]:
        """The domain size of each logical variable."""
        return {domain.name: domain.size for domain in self.lifted.folded.model.domains}

    @property
    def resizable(self) -> tuple[Resizable, ...]:
        """What `sizes` takes, with the present sizes."""
        names = self.lifted.folded.resizer.names
        if self._from_rules:
            own = self._from_rules.resizable()
            types = {kind.name for kind in own}
            is_whole = not (self.graph.samples or self.graph.omitted)
            return (*own, *(other for other in names if is_whole and other.name not in types))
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
        do: Do = None,
        among: str | None = None,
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
        return self.marginals(
            [variable], given, do=do, among=among, method=method, sizes=sizes, max_cells=max_cells
        )[variable]

    def marginals(
        self,
        variables: Iterable[str] | None = None,
        given: Given = None,
        *,
        do: Do = None,
        among: str | None = None,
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
        names, conditions = (
            None if variables is None else _names(variables),
            Conditions(given, method, sizes, max_cells, do, among),
        )
        return self._ask(conditions, lambda route: route.marginals(names, conditions, partial))

    def joint(
        self,
        variables: Iterable[str],
        given: Given = None,
        *,
        do: Do = None,
        among: str | None = None,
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
        names, conditions = _names(variables), Conditions(given, method, sizes, max_cells, do, among)
        return self._ask(conditions, lambda route: route.joint(names, conditions))

    def count(
        self,
        kind: str,
        state: object,
        given: Given = None,
        *,
        do: Do = None,
        among: str | Among | None = None,
        method: str = "lifted",
        sizes: Sizes = None,
        max_cells: int = MAX_CELLS,
    ) -> CountDistribution:
        """Return the distribution of how many variables of a kind are in a state, observed ones included.

        >>> from lifagu import build, lift
        >>> coins = ["Heads.a", "Heads.b", "Heads.c"]
        >>> result = lift(build(coins, {f"toss{name[5:]}": ([name], [1, 1]) for name in coins}))
        >>> heads = result.count("Heads", "true", {"Heads.a": "true"})
        >>> round(heads[3], 6), round(heads.mean, 6), heads.interval(0.95)
        (0.25, 2.0, (1, 3))
        """
        conditions = Conditions(given, method, sizes, max_cells, do, among, Count(kind, state))
        return self._ask(conditions, lambda route: route.count(conditions))

    def most_likely(
        self,
        variables: Iterable[str] | None = None,
        given: Given = None,
        *,
        do: Do = None,
        among: str | None = None,
        method: str = "lifted",
        sizes: Sizes = None,
        max_cells: int = MAX_CELLS,
    ) -> MostLikely:
        """Return the likeliest joint state of some variables, with the others summed out, or of all.

        >>> from lifagu import build, lift
        >>> result = lift(build(["A", "B"], {"f": (["A", "B"], [3, 3, 0, 4])}))
        >>> result.most_likely().states, result.most_likely(["A"]).states
        ({'A': 'false', 'B': 'false'}, {'A': 'true'})
        """
        names = None if variables is None else _names(variables)
        conditions = Conditions(given, method, sizes, max_cells, do, among)
        return self._ask(conditions, lambda route: route.most_likely(names, conditions))

    def next_measurement(
        self,
        target: str,
        given: Given = None,
        *,
        variables: Iterable[str] | None = None,
        do: Do = None,
        among: str | None = None,
        method: str = "lifted",
        sizes: Sizes = None,
        max_cells: int = MAX_CELLS,
    ) -> NextMeasurement:
        """Rank some unobserved `variables`, or one of each sort, by the bits that they tell of a target.

        >>> from lifagu import build, lift
        >>> result = lift(build(["A", "B"], {"f": (["A", "B"], [9, 1, 1, 9])}))
        >>> print(result.next_measurement("A"))
        Measure  Bits   A=true, now 50%
        B        0.531  If B is true, 90%; if false, 10%.
        """
        names = None if variables is None else _names(variables)
        conditions = Conditions(given, method, sizes, max_cells, do, among)
        return self._ask(conditions, lambda route: route.next_measurement(target, names, conditions))

    def log_partition(
        self,
        given: Given = None,
        *,
        do: Do = None,
        among: str | None = None,
        method: str = "lifted",
        sizes: Sizes = None,
        max_cells: int = MAX_CELLS,
    ) -> float:
        """Return the natural logarithm of the summed weights of all worlds that agree with the evidence.

        >>> from lifagu import build, lift
        >>> result = lift(build(["A", "B"], {"f": (["A", "B"], [1, 2, 3, 4])}))
        >>> round(math.exp(result.log_partition())), round(math.exp(result.log_partition({"A": "true"})))
        (10, 3)
        """
        conditions = Conditions(given, method, sizes, max_cells, do, among)
        return self._ask(conditions, lambda route: route.log_partition(conditions))

    def log_evidence_probability(
        self,
        given: Given = None,
        *,
        do: Do = None,
        among: str | None = None,
        method: str = "lifted",
        sizes: Sizes = None,
        max_cells: int = MAX_CELLS,
    ) -> float:
        """Return the natural logarithm of the probability of `given` together with the graph's evidence.

        >>> from lifagu import build, lift
        >>> result = lift(build(["A", "B"], {"f": (["A", "B"], [1, 2, 3, 4])}))
        >>> round(result.log_evidence_probability({"A": "true", "B": "true"}), 4)
        -2.3026
        """
        conditions = Conditions(given, method, sizes, max_cells, do, among)
        return self._ask(conditions, lambda route: route.log_evidence_probability(conditions))

    def evidence_probability(
        self,
        given: Given = None,
        *,
        do: Do = None,
        among: str | None = None,
        method: str = "lifted",
        sizes: Sizes = None,
        max_cells: int = MAX_CELLS,
    ) -> float:
        """Return the probability of `given` together with the graph's evidence. It can underflow to 0.

        >>> from lifagu import build, lift
        >>> result = lift(build(["A", "B"], {"f": (["A", "B"], [1, 2, 3, 4])}, evidence={"A": "true"}))
        >>> round(result.evidence_probability(), 6), round(result.evidence_probability({"B": "true"}), 6)
        (0.3, 0.1)
        """
        return math.exp(
            self.log_evidence_probability(
                given, do=do, among=among, method=method, sizes=sizes, max_cells=max_cells
            )
        )

    def answerable(self, given: Given = None) -> list[str]:
        """Return the variables whose marginals depend on no factor that is still unknown.

        >>> from lifagu import build, lift
        >>> result = lift(build(["A", "B", "C"], {"f": (["A"], [1, 2]), "g": (["A", "B", "C"], None)}))
        >>> result.answerable(), result.answerable({"A": "true"})
        ([], ['A'])
        """
        conditions = Conditions(given)
        return self._route(conditions).answerable(conditions)

    def ground_cost(self, variables: Iterable[str] | None = None, given: Given = None) -> Cost:
        """Return what ground elimination would cost for these marginals, without running it.

        >>> from lifagu import build, lift
        >>> lift(build(["A", "B", "C"], {"f": (["A", "B", "C"], range(1, 9))})).ground_cost(["A"]).largest
        8
        """
        conditions = Conditions(given, "ground")
        return self._route(conditions).ground_cost(
            None if variables is None else _names(variables), conditions
        )

    def holding(self, names: Iterable[str]) -> Self:
        """Return the result for the same model with the declared members that these variables are about."""
        graph = with_members(self.graph, names)
        return (
            self
            if graph is self.graph
            else type(self)(graph, self.theta, self._strategy_as_given, self._tolerance)
        )

    def _route(self, conditions: Conditions) -> Route:
        if self._from_rules and self._from_rules.takes(conditions):
            return self._from_rules
        return self._from_graph

    def _ask(self, conditions: Conditions, ask: Callable[[Route], T]) -> T:
        """Where rules prove too large, colour passing may still find a symmetry that they do not state."""
        route = self._route(conditions)
        may_retry = route is self._from_rules and conditions.method == "lifted"
        try:
            answer = ask(route)
        except TooLargeError:
            if may_retry and self._second_look:
                with suppress(LifaguError):
                    return ask(self._second_look)
            raise
        if may_retry and isinstance(answer, Answer) and answer.refused and self._second_look:
            with suppress(LifaguError):
                again = ask(self._second_look)
                return again if isinstance(again, Answer) and len(again) > len(answer) else answer
        return answer

    @cached_property
    def _from_graph(self) -> FromGraph:
        saved = self.graph.annotations.settings.get("strategy", self.strategy)
        if self._strategy_as_given is not DEFAULT_STRATEGY or saved == self.strategy or not self.transfers:
            return FromGraph(self.lifted)
        loss = (
            ", so the newcomers' records count for nothing" if saved == "cohort" and self.graph.visits else ""
        )
        note = f"The model was saved with the strategy {saved}, but {self.strategy} was used{loss}."
        return FromGraph(self.lifted, advice=[f'{note} Pass strategy="{saved}" to lift.'])

    @cached_property
    def _second_look(self) -> FromGraph | None:
        graph = self._from_rules.with_hidden_symmetry() if self._from_rules else None
        return None if graph is None else FromGraph(lift_graph(graph), tells_of_sample=False)


def _names(variables: Iterable[str]) -> list[str]:
    return [variables] if isinstance(variables, str) else list(variables)


def _named_groups(names: Sequence[str], colours: Ints) -> list[list[str]]:
    groups = sorted(members.tolist() for members in Groups(colours))
    return [[names[i] for i in members] for members in groups]
