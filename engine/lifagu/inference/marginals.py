"""Planning several marginals: in one plan if that fits, or else apart.

One plan for all needs every factor at once. A variable alone needs only what is not barren for it, and its
plan may pool groups. In a Bayesian network on a 30 × 30 grid, no plan holds all 900 variables, but a variable
near the root's corner needs only the small rectangle between the two.

Three things keep many plans affordable. Variables that the evidence does not tell apart share one plan. The
*core*, which is not barren for anyone, is tried a connected part at a time. And in a large model, a variable
is not tried once one that it needs has proved too large.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace

from ..base.arrays import NONE
from ..base.errors import TooLargeError
from ..model.named import NamedModel
from ..model.parfactors import GroundAtom
from .barren import peeling_of
from .plan import TOTAL_OVER_LARGEST, WORK_OVER_LARGEST
from .planner import COSTLY, Goal, Planned, make_plan
from .pruning import connected_parts

# So many variables are always tried, each with the full limits of a plan.
_FEW = 12
# The limits on all the plans of more variables: their parfactors, and their cells as a number of full plans.
_MOST_PARFACTORS = 200_000
_MOST_FULL_PLANS = 4
# Orders are heuristic, so a variable may fit though one that it needs did not. It is tried up to this limit.
_MOST_PARFACTORS_IN_VAIN = 80_000
_MOST_JOINT_STATES = 64

_NEEDS_REFUSED = "it needs a part of the model that is too large for another variable"
_TOO_MANY = "the plans for so many variables would take too long in all, so ask for fewer at a time"


@dataclass(eq=False)
class MarginalPlans:
    """The plans for some marginals."""

    plans: list[Planned] = field(default_factory=list)
    same_as: dict[GroundAtom, GroundAtom] = field(default_factory=dict)
    """For a variable that is in no plan, one that is and has the same marginal."""
    refused: dict[GroundAtom, str] = field(default_factory=dict)
    """Why each of the remaining variables is too large, as a clause."""

    @property
    def cells(self) -> int:
        return sum(planned.plan.total for planned in self.plans)


def plan_marginals(named: NamedModel, goal: Goal, partial: bool) -> MarginalPlans:
    """Plan the marginals that the goal wants. Unless `partial`, a refusal ends the work on many."""
    if goal.wanted is not None and len(goal.wanted) <= 1:
        return MarginalPlans([make_plan(named, goal)])
    try:
        together = MarginalPlans([make_plan(named, replace(goal, backward=True))])
    except TooLargeError:
        apart = _Apart(named, goal).plan(partial)
        if not apart.plans and not apart.refused:
            raise
        return apart
    few = goal.wanted is not None and len(goal.wanted) <= _FEW
    if (few and together.cells > COSTLY) or together.plans[0].plan.is_long:
        apart = _Apart(named, goal).plan(partial=False)
        if apart.plans and not apart.refused and apart.cells < together.cells:
            return apart
    return together


class _Apart:
    """Makes the separate plans. A *node* is a variable's PRV."""

    def __init__(self, named: NamedModel, goal: Goal) -> None:
        self._named, self._model, self._goal = named, named.model, goal
        self._partition = replace(goal, wanted=()).partition(named.model)
        self._peeling = peeling_of(named.model, goal.forgiving)
        self._found = MarginalPlans()
        self._asked = self._distinct(self._unobserved() if goal.wanted is None else goal.wanted)
        self._part_of = self._core_parts()
        self._too_large: set[Hashable] = set()
        """The barren nodes and the parts of the core in which a variable was refused."""
        self._parfactors = self._parfactors_in_vain = 0

    def plan(self, partial: bool) -> MarginalPlans:
        found = self._found
        waiting = self._batches()[::-1]
        few = len(self._asked) <= _FEW
        while waiting and (partial or few or not found.refused):
            waiting += self._attempt(waiting.pop())[::-1]
        if not few:
            self._keep_cheapest()
        found.refused |= {v: found.refused[own] for v, own in found.same_as.items() if own in found.refused}
        return found

    def _unobserved(self) -> list[GroundAtom]:
        return list(filter(self._is_open, map(self._named.find, self._named.variable_names)))

    def _is_open(self, v: GroundAtom) -> bool:
        return self._model.state(v) == NONE and v not in self._goal.given

    def _distinct(self, variables: Sequence[GroundAtom]) -> list[GroundAtom]:
        """One variable of each kind that the evidence tells apart, if there is one at the goal's sizes."""
        firsts: dict[Hashable, GroundAtom] = {}
        for v in variables:
            if self._partition.has(key := self._partition.key(v)) and firsts.setdefault(key, v) != v:
                self._found.same_as[v] = firsts[key]
        return list(firsts.values())

    def _individuals(self, v: GroundAtom) -> frozenset[tuple[int, int]]:
        return frozenset(zip(self._model.prvs[v.prv].domains, v.individuals))

    def _core_parts(self) -> dict[int, int]:
        """The connected part of each node that is in a core factor and not wholly observed."""
        model = self._model
        unobserved = {v.prv for v in model.facts if self._is_open(v)}
        unobserved |= {p for p in range(len(model.prvs)) if self._is_open(GroundAtom(p, ()))}
        barren = {own.holder for own in self._peeling.peeled.values()}
        core = (scope for holder, scope in enumerate(self._peeling.scopes) if holder not in barren)
        return connected_parts([node for node in scope if node in unobserved] for scope in core)

    def _place(self, node: int) -> Hashable:
        """What is too large if that node is: its part of the core, or else just the node."""
        return ("part", self._part_of[node]) if node in self._part_of else node

    def _batches(self) -> list[list[GroundAtom]]:
        """The core by parts, then the barren variables, each after all that it needs."""
        if len(self._asked) <= _FEW:
            return self._by_individuals(self._asked)
        turn = {node: i for i, node in enumerate(reversed(self._peeling.peeled))}
        parts: dict[Hashable, list[GroundAtom]] = defaultdict(list)
        for v in self._asked:
            if v.prv not in turn:
                parts[self._place(v.prv)].append(v)
        barren = sorted((v for v in self._asked if v.prv in turn), key=lambda v: turn[v.prv])
        return [*parts.values(), *([v] for v in barren)]

    def _by_individuals(self, variables: Iterable[GroundAtom]) -> list[list[GroundAtom]]:
        """Variables about the same individuals split the model alike, so their joint costs little more."""
        batches: dict[Hashable, list[GroundAtom]] = defaultdict(list)
        for v in sorted(variables, key=lambda v: len(self._individuals(v))):
            batches[self._individuals(v) or v].append(v)
        return list(batches.values())

    def _attempt(self, batch: list[GroundAtom]) -> list[list[GroundAtom]]:
        """Plan a batch or refuse it. If it might fit in smaller batches, return those."""
        if len(self._asked) > _FEW and (why := self._hopeless(batch[0])):
            self._found.refused.update(dict.fromkeys(batch, why))
            return []
        smaller = self._by_individuals(batch)
        joint = len(batch) == 1 or (
            len(smaller) == 1
            and math.prod(len(self._model.prvs[v.prv].states) for v in batch) <= _MOST_JOINT_STATES
        )
        if len(smaller) == 1:
            smaller = [[v] for v in batch]
        if not joint and len(batch) == len(self._asked):
            return smaller  # This is the plan for all, which has been tried.
        try:
            planned = make_plan(self._named, replace(self._goal, wanted=batch, backward=not joint))
        except TooLargeError as error:
            if len(batch) > 1:
                return smaller
            self._found.refused[batch[0]] = str(error)
            self._too_large.add(self._place(batch[0].prv))
            self._parfactors_in_vain += self._parfactors_for(batch[0])
        else:
            self._found.plans.append(planned)
            self._parfactors += len(planned.plan.problem.tables)
        return []

    def _hopeless(self, v: GroundAtom) -> str:
        """Why variable v is not worth planning, or "" if it is."""
        node = v.prv
        peeled = self._peeling.peeled.get(node)
        if peeled is None:
            if self._place(node) in self._too_large:
                return _NEEDS_REFUSED
        elif not self._too_large.isdisjoint(map(self._place, self._peeling.scopes[peeled.holder])):
            self._too_large.add(node)
            if self._parfactors_in_vain > _MOST_PARFACTORS_IN_VAIN:
                return _NEEDS_REFUSED
        return _TOO_MANY if self._parfactors > _MOST_PARFACTORS else ""

    def _parfactors_for(self, v: GroundAtom) -> int:
        """About how many parfactors a plan for variable v starts from."""
        needed = self._peeling.needed([own.prv for own in (v, *self._goal.given)], self._goal.sizes)
        blocks = max(map(len, self._partition.blocks_of), default=1)
        return int(needed.holders.sum()) * blocks**2

    def _keep_cheapest(self) -> None:
        """Refuse the costliest plans, as far as all of them together would pass the limit."""
        found = self._found
        excess = found.cells - _MOST_FULL_PLANS * TOTAL_OVER_LARGEST * max(self._goal.max_cells, COSTLY)
        if any(planned.plan.chunked for planned in found.plans):
            excess = min(excess, found.cells - WORK_OVER_LARGEST * self._goal.max_cells)
        found.plans.sort(key=lambda planned: planned.plan.total)
        while excess > 0:
            costliest = found.plans.pop()
            excess -= costliest.plan.total
            found.refused.update(dict.fromkeys(costliest.goal.wanted or (), _TOO_MANY))
