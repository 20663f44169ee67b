"""Planning several marginals: in one plan if that fits, or else apart.

One plan for all needs every factor at once. A variable alone needs only what is not barren for it, and its
plan may pool groups. In a Bayesian network on a 30 × 30 grid, no plan holds all 900 variables, but a variable
near the root's corner needs only the small rectangle between the two.

Three things keep many plans affordable. Variables that the evidence does not tell apart share one plan. The
*core*, which is not barren for anyone, is tried a connected part at a time. And in a large model, a variable
is not tried once one that it needs has proved too large.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace

from ..base.errors import TooLargeError
from ..model.graph import FactorGraph
from ..model.parfactors import ParfactorGraph
from .barren import peeling_of
from .partition import Partition
from .plan import TOTAL_OVER_LARGEST
from .planner import COSTLY, Goal, Planned, make_plan
from .pruning import connected_parts

# So many variables are always tried, each with the full limits of a plan.
_FEW = 12
# The limits on all the plans of more variables: their pieces, and their cells as a number of full plans.
_MOST_PIECES = 200_000
_MOST_FULL_PLANS = 4
# Orders are heuristic, so a variable may fit though one that it needs did not. It is tried up to this limit.
_MOST_PIECES_IN_VAIN = 80_000
_MOST_JOINT_STATES = 64

_NEEDS_REFUSED = "it needs a part of the model that is too large for another variable"
_TOO_MANY = "the plans for so many variables would take too long in all, so ask for fewer at a time"


@dataclass(eq=False)
class MarginalPlans:
    """The plans for some marginals."""

    plans: list[Planned] = field(default_factory=list)
    stand_ins: dict[int, int] = field(default_factory=dict)
    """For a variable that is in no plan, one that is and has the same marginal."""
    refused: dict[int, str] = field(default_factory=dict)
    """Why each of the remaining variables is too large, as a clause."""

    @property
    def cells(self) -> int:
        return sum(planned.plan.total for planned in self.plans)


def plan_marginals(
    graph: FactorGraph, model: ParfactorGraph | None, goal: Goal, partial: bool
) -> MarginalPlans:
    """Plan the marginals that the goal wants. Unless `partial`, a refusal ends the work on many."""
    if goal.wanted is not None and len(goal.wanted) <= 1:
        return MarginalPlans([make_plan(graph, model, goal)])
    try:
        together = MarginalPlans([make_plan(graph, model, replace(goal, backward=True))])
    except TooLargeError:
        apart = _Apart(graph, model, goal).plan(partial)
        if not apart.plans and not apart.refused:
            raise
        return apart
    if together.cells > COSTLY and goal.wanted is not None and len(goal.wanted) <= _FEW:
        apart = _Apart(graph, model, goal).plan(partial=False)
        if apart.plans and not apart.refused and apart.cells < together.cells:
            return apart
    return together


class _Apart:
    """Makes the separate plans. A *node* is a variable's PRV or, without a lifted model, the variable."""

    def __init__(self, graph: FactorGraph, model: ParfactorGraph | None, goal: Goal) -> None:
        self._graph, self._model, self._goal = graph, model, goal
        self._partition = Partition(graph, model, goal.sizes, goal.given) if model else None
        self._peeling = peeling_of(model or graph, goal.forgiving)
        self._found = MarginalPlans()
        self._asked = self._distinct(self._unobserved() if goal.wanted is None else goal.wanted)
        self._part_of = self._core_parts()
        self._too_large: set[Hashable] = set()
        """The barren nodes and the parts of the core in which a variable was refused."""
        self._pieces = self._pieces_in_vain = 0

    def plan(self, partial: bool) -> MarginalPlans:
        found = self._found
        waiting = self._batches()[::-1]
        few = len(self._asked) <= _FEW
        while waiting and (partial or few or not found.refused):
            waiting += self._attempt(waiting.pop())[::-1]
        if not few:
            self._keep_cheapest()
        found.refused |= {v: found.refused[own] for v, own in found.stand_ins.items() if own in found.refused}
        return found

    def _unobserved(self) -> list[int]:
        return [v for v in self._graph.free_variables().nonzero()[0].tolist() if v not in self._goal.given]

    def _distinct(self, variables: Sequence[int]) -> list[int]:
        """One variable of each kind that the evidence tells apart, if there is one at the goal's sizes."""
        if self._partition is None:
            return list(variables)
        firsts: dict[Hashable, int] = {}
        for v in variables:
            if self._partition.has(key := self._partition.key(v)) and firsts.setdefault(key, v) != v:
                self._found.stand_ins[v] = firsts[key]
        return list(firsts.values())

    def _node(self, v: int) -> int:
        return int(self._model.prv_of[v]) if self._model else v

    def _individuals(self, v: int) -> frozenset[tuple[int, int]]:
        return frozenset(self._partition.individuals(v) if self._partition else ())

    def _core_parts(self) -> dict[int, int]:
        """The connected part of each node that is in a core factor and not wholly observed."""
        unobserved = set(map(self._node, self._unobserved()))
        barren = {own.holder for own in self._peeling.peeled.values()}
        core = (scope for holder, scope in enumerate(self._peeling.scopes) if holder not in barren)
        return connected_parts([node for node in scope if node in unobserved] for scope in core)

    def _place(self, node: int) -> Hashable:
        """What is too large if that node is: its part of the core, or else just the node."""
        return ("part", self._part_of[node]) if node in self._part_of else node

    def _batches(self) -> list[list[int]]:
        """The core by parts, then the barren variables, each after all that it needs."""
        if len(self._asked) <= _FEW:
            return self._by_individuals(self._asked)
        turn = {node: i for i, node in enumerate(reversed(self._peeling.peeled))}
        parts: dict[Hashable, list[int]] = defaultdict(list)
        for v in self._asked:
            if self._node(v) not in turn:
                parts[self._place(self._node(v))].append(v)
        barren = sorted((v for v in self._asked if self._node(v) in turn), key=lambda v: turn[self._node(v)])
        return [*parts.values(), *([v] for v in barren)]

    def _by_individuals(self, variables: Iterable[int]) -> list[list[int]]:
        """Variables about the same individuals split the model alike, so their joint costs little more."""
        batches: dict[Hashable, list[int]] = defaultdict(list)
        for v in sorted(variables, key=lambda v: len(self._individuals(v))):
            batches[self._individuals(v) or v].append(v)
        return list(batches.values())

    def _attempt(self, batch: list[int]) -> list[list[int]]:
        """Plan a batch or refuse it. If it might fit in smaller batches, return those."""
        if len(self._asked) > _FEW and (why := self._hopeless(batch[0])):
            self._found.refused.update(dict.fromkeys(batch, why))
            return []
        smaller = self._by_individuals(batch)
        joint = len(batch) == 1 or (
            len(smaller) == 1 and self._graph.sizes[batch].prod(dtype=float) <= _MOST_JOINT_STATES
        )
        if len(smaller) == 1:
            smaller = [[v] for v in batch]
        if not joint and len(batch) == len(self._asked):
            return smaller  # This is the plan for all, which has been tried.
        try:
            planned = make_plan(
                self._graph, self._model, replace(self._goal, wanted=batch, backward=not joint)
            )
        except TooLargeError as error:
            if len(batch) > 1:
                return smaller
            self._found.refused[batch[0]] = str(error)
            self._too_large.add(self._place(self._node(batch[0])))
            self._pieces_in_vain += self._pieces_for(batch[0])
        else:
            self._found.plans.append(planned)
            self._pieces += len(planned.plan.problem.tables)
        return []

    def _hopeless(self, v: int) -> str:
        """Why variable v is not worth planning, or "" if it is."""
        node = self._node(v)
        peeled = self._peeling.peeled.get(node)
        if peeled is None:
            if self._place(node) in self._too_large:
                return _NEEDS_REFUSED
        elif not self._too_large.isdisjoint(map(self._place, self._peeling.scopes[peeled.holder])):
            self._too_large.add(node)
            if self._pieces_in_vain > _MOST_PIECES_IN_VAIN:
                return _NEEDS_REFUSED
        return _TOO_MANY if self._pieces > _MOST_PIECES else ""

    def _pieces_for(self, v: int) -> int:
        """About how many pieces a plan for variable v starts from."""
        needed = self._peeling.needed(map(self._node, [v, *self._goal.given]), self._goal.sizes)
        blocks = max(map(len, self._partition.blocks_of), default=1) if self._partition else 1
        return int(needed.holders.sum()) * blocks**2

    def _keep_cheapest(self) -> None:
        """Refuse the costliest plans, as far as all of them together would pass the limit."""
        found = self._found
        excess = found.cells - _MOST_FULL_PLANS * TOTAL_OVER_LARGEST * max(self._goal.max_cells, COSTLY)
        found.plans.sort(key=lambda planned: planned.plan.total)
        while excess > 0:
            costliest = found.plans.pop()
            excess -= costliest.plan.total
            found.refused.update(dict.fromkeys(costliest.goal.wanted or (), _TOO_MANY))
