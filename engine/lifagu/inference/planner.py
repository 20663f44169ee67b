"""From a goal to a plan: drop what cannot matter, then stay lifted where possible.

Where lifted elimination is blocked, one domain at a time is grounded.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..base.errors import TooLargeError
from ..base.names import counted, magnitude
from ..model.graph import NONE, FactorGraph
from ..model.parfactors import ParfactorGraph
from .alike import AlikePlanner
from .barren import Needed, peeling_of
from .ground import order_for, plan_ground
from .lifted import Blocked, Planner
from .partition import Partition
from .plan import Cost, Plan, too_large
from .pooling import PoolingPlanner
from .problem import Problem, ground_problem
from .pruning import drop_barren, drop_separate_parts
from .splitting import Split
from .trace import Labels, Operation, describe

COSTLY = 2**22
"""A plan of more cells takes long enough to run that it pays to look for another."""

# Grounding a domain that blocks elimination makes tables exponential in its size.
_LARGEST_DOMAIN_TO_GROUND = 32
# Setting up a larger ground graph would hold up the refusal that nearly always follows.
_MOST_FACTORS_TO_FALL_BACK = 50_000
# How much rounding may be forgiven in all: without a word, and with a note.
_FORGIVEN_SILENTLY = 1e-5
_FORGIVEN_AT_MOST = 1e-2


@dataclass(frozen=True, eq=False)
class Goal:
    """What one plan is to compute, by indices. A query may need several plans."""

    given: Mapping[int, int]
    """Observed states, besides those stored in the graph."""
    sizes: Sequence[int]
    max_cells: int
    wanted: Sequence[int] | None = ()
    """The unobserved variables that are asked about, or None for all."""
    backward: bool = False
    """Whether their marginals are read by walking the plan backwards. If not, it ends in their joint."""
    weighed: bool = False
    """Whether the total weight of the model is wanted, to which even its separate parts contribute."""
    stored_evidence: bool = True
    forgiving: bool = True
    """Whether a variable counts as barren when its sums differ by the rounding of a published table."""
    noted: bool = True
    """Whether the answer can carry a note, without which only a negligible amount is forgiven in all."""

    @property
    def kept(self) -> Sequence[int]:
        """The variables that are not summed out."""
        return () if self.backward or self.wanted is None else self.wanted


@dataclass(frozen=True, eq=False)
class Planned:
    """A plan, with the way back from its terms to the graph."""

    graph: FactorGraph
    goal: Goal
    needed: Needed
    plan: Plan
    split: Split | None
    """None for a ground plan, whose terms are the variables."""
    grounded: dict[int, str] = field(default_factory=dict)
    """Why each domain was grounded; under NONE, why the whole model was."""

    def term_of(self, v: int) -> int | None:
        return self.split.term_of(v) if self.split else v

    def state_order(self, v: int) -> tuple[str, ...]:
        """The states along the axis of variable v."""
        if self.split is None:
            return self.graph.states(v)
        return self.split.model.prvs[self.split.model.prv_of[v]].states

    def operations(self) -> Iterator[Operation]:
        dropped: list[int] = np.flatnonzero(~self.needed.nodes).tolist()
        if self.split is None:
            barren = [self.graph.variable_names[v] for v in dropped]
        else:
            barren = [self.split.model.prv_label(self.split.model.prvs[p]) for p in dropped]
        return describe(self.plan, self.split, barren, self.grounded, self.goal.backward)


def make_plan(graph: FactorGraph, model: ParfactorGraph | None, goal: Goal) -> Planned:
    """Plan on the lifted model or, without one, on the ground graph.

    A million tables that each miss a constant by 1e-6 can decide an answer. So where the forgiven rounding
    adds up, nothing is forgiven unless that is costly; and then only up to a limit.
    """

    def attempt(goal: Goal) -> Planned:
        return ground_plan(graph, goal) if model is None else _lifted_or_ground_plan(graph, model, goal)

    planned = attempt(goal)
    forgiven = planned.plan.problem.forgiven
    if forgiven <= _FORGIVEN_SILENTLY:
        return planned
    if forgiven > _FORGIVEN_AT_MOST or not goal.noted:
        return attempt(replace(goal, forgiving=False))
    try:
        strict = attempt(replace(goal, forgiving=False))
    except TooLargeError:
        return planned
    return planned if strict.plan.total > planned.plan.total + COSTLY else strict


def notes_on(plans: Sequence[Planned]) -> list[str]:
    """Say what had to be grounded, and how far forgiven rounding can move a probability."""
    notes = list(dict.fromkeys(why for planned in plans for why in planned.grounded.values()))
    forgiven = max((planned.plan.problem.forgiven for planned in plans), default=0.0)
    if forgiven > _FORGIVEN_SILENTLY:
        notes.append(
            "Some tables were dropped although their rows sum to a constant only up to rounding. Together, "
            f"that can move a probability by up to {math.expm1(forgiven):.1e} of its value."
        )
    return notes


def ground_plan(graph: FactorGraph, goal: Goal) -> Planned:
    """Plan variable elimination on the ground graph."""
    needed, problem = _ground_problem(graph, goal)
    plan = Plan(problem, goal.max_cells)
    plan_ground(plan, problem.pieces, goal.kept)
    return Planned(graph, goal, needed, plan, None)


def ground_cost(graph: FactorGraph, goal: Goal) -> Cost:
    """What ground elimination would cost, even far past the limit."""
    _, problem = _ground_problem(graph, goal)
    if problem.forgiven > _FORGIVEN_AT_MOST:
        _, problem = _ground_problem(graph, replace(goal, forgiving=False))
    order = order_for(problem, problem.pieces, goal.kept, 2**62)
    last = problem.cells([(v,) for v in goal.kept])
    return Cost(order.total + last, max(order.largest, last), order.complete)


def _ground_problem(graph: FactorGraph, goal: Goal) -> tuple[Needed, Problem]:
    if goal.wanted is None:
        needed = Needed.all(len(graph.variable_names), len(graph.factor_names))
    else:
        needed = peeling_of(graph, goal.forgiving).needed([*goal.wanted, *goal.given])
    observed = np.flatnonzero(graph.evidence != NONE).tolist() if goal.stored_evidence else []
    evidence = {**dict(zip(observed, graph.evidence[observed].tolist())), **goal.given}
    problem = ground_problem(graph, evidence, needed)
    _prune(problem, goal, needed, lambda v: v)
    return needed, problem


def _needed_prvs(model: ParfactorGraph, goal: Goal) -> Needed:
    if goal.wanted is None:
        return Needed.all(len(model.prvs), len(model.parfactors))
    asked = model.prv_of[[*goal.wanted, *goal.given]].tolist()
    return peeling_of(model, goal.forgiving).needed(asked, goal.sizes)


def _prune(problem: Problem, goal: Goal, needed: Needed, term_of: Callable[[int], int | None]) -> None:
    if goal.wanted is not None:
        wanted = {term for v in goal.wanted if (term := term_of(v)) is not None}
        if goal.given or not needed.settled:
            drop_barren(problem, wanted, goal.forgiving)
        if not goal.weighed:
            drop_separate_parts(problem, wanted)


def _lifted_or_ground_plan(graph: FactorGraph, model: ParfactorGraph, goal: Goal) -> Planned:
    """Plan lifted elimination. If that is too large, try ground elimination before refusing."""
    try:
        return _cheaper_lifted_plan(graph, model, goal)
    except TooLargeError as refusal:
        resized = any(size != domain.size for size, domain in zip(goal.sizes, model.domains))
        if resized or not model.domains or len(graph.factor_names) > _MOST_FACTORS_TO_FALL_BACK:
            raise
        try:
            planned = ground_plan(graph, goal)
        except TooLargeError:
            raise refusal from None
        why = f"The whole model was grounded, because the lifted plan failed: {refusal}."
        return replace(planned, grounded={NONE: why})


def _cheaper_lifted_plan(graph: FactorGraph, model: ParfactorGraph, goal: Goal) -> Planned:
    """Pooling takes longer to plan, so it is tried only where the plain plan is costly."""
    if goal.backward or not model.domains:
        return _lifted_plan(graph, model, goal, Planner)
    plans: list[Planned] = []
    refusals: list[TooLargeError] = []
    for planner in (Planner, PoolingPlanner, AlikePlanner):
        try:
            plans.append(_lifted_plan(graph, model, goal, planner))
        except TooLargeError as refusal:
            refusals.append(refusal)
        if plans and plans[-1].plan.total <= COSTLY:
            break
    if not plans:
        raise refusals[0]
    return min(plans, key=lambda planned: planned.plan.total)


def _lifted_plan(graph: FactorGraph, model: ParfactorGraph, goal: Goal, planner: type[Planner]) -> Planned:
    needed = _needed_prvs(model, goal)
    grounded: dict[int, str] = {}
    while True:
        partition = Partition(graph, model, goal.sizes, goal.given, alone=goal.kept, grounded=grounded)
        split = Split(
            partition, needed, stored_evidence=goal.stored_evidence, absorb=planner is not AlikePlanner
        )
        _prune(split.problem, goal, needed, split.term_of)
        plan = Plan(split.problem, goal.max_cells)
        kept = [term for v in goal.kept if (term := split.term_of(v)) is not None]
        try:
            pieces = planner(plan, kept).run()
        except Blocked as blocked:
            d, reason = _domain_to_ground(split, blocked, goal)
            if d in grounded:  # Its individuals were pooled again, and grounding them anew would not end.
                raise too_large(blocked.cells or goal.max_cells + 1, goal.max_cells) from None
            grounded[d] = reason
            continue
        plan_ground(plan, pieces, kept)
        return Planned(graph, goal, needed, plan, split, grounded)


def _domain_to_ground(split: Split, blocked: Blocked, goal: Goal) -> tuple[int, str]:
    """Pick the smallest domain in the way and say why, or refuse if even that one is too large."""
    d = min((split.problem.blocks[b].domain for b in blocked.blocks), key=goal.sizes.__getitem__)
    name, size = split.model.domains[d].name, goal.sizes[d]
    where = Labels(split.problem, split.partition).piece(blocked.piece)
    if blocked.cells is None:
        why = f"nothing in {where} can be summed out or counted for all individuals at once"
    else:
        why = f"keeping {where} lifted would need a table of {magnitude(blocked.cells)} cells"
    if size <= _LARGEST_DOMAIN_TO_GROUND:
        return d, f"{name} was grounded into its {counted(size, 'individual')}, because {why}."
    if blocked.cells is not None:
        raise too_large(blocked.cells, goal.max_cells)
    raise TooLargeError(f"{why}, and {name} has too many individuals ({size:,}) to ground")
