"""From a question to a plan: lifted where possible, grounding one domain at a time where not."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..errors import TooLargeError
from ..graph import NONE, FactorGraph
from ..names import counted, magnitude
from ..parfactors import ParfactorGraph
from .ground import order_for, plan_ground
from .lifted import Blocked, Planner
from .plan import Cost, Plan, too_large
from .pooling import PoolingPlanner
from .problem import Problem, ground_problem
from .splitting import Split
from .trace import Labels, Operation, describe

# Grounding a domain that blocks elimination makes tables exponential in its size.
_LARGEST_DOMAIN_TO_GROUND = 32
# Setting up a larger ground graph would hold up the refusal that nearly always follows.
_MOST_FACTORS_TO_FALL_BACK = 50_000
_CELLS_WORTH_POOLING = 2**22


@dataclass(frozen=True, eq=False)
class Question:
    """A query by indices."""

    given: Mapping[int, int]
    """Observed states, besides those stored in the graph."""
    sizes: Sequence[int]
    max_cells: int
    kept: Sequence[int] = ()
    """Unobserved variables whose joint table is wanted."""
    wanted: Sequence[int] | None = None
    """The variables whose parts of the model matter, or None for all."""
    stored_evidence: bool = True
    backward: bool = False
    """Whether the plan will be walked backwards for all marginals."""


@dataclass(frozen=True, eq=False)
class Planned:
    """A plan, with the way back from its terms to the graph."""

    question: Question
    plan: Plan
    split: Split | None
    """None for a ground plan, whose terms are the variables."""
    grounded: dict[int, str] = field(default_factory=dict)
    """Why each domain was grounded; under NONE, why the whole model was."""

    def term_of(self, v: int) -> int | None:
        return self.split.term_of(v) if self.split else v

    def state_order(self, graph: FactorGraph, v: int) -> tuple[str, ...]:
        """The states along the axis of variable v."""
        return self.split.model.prvs[self.split.model.prv_of[v]].states if self.split else graph.states(v)

    def operations(self) -> Iterator[Operation]:
        return describe(self.plan, self.split, self.grounded, self.question.backward)


def lifted_plan(graph: FactorGraph, model: ParfactorGraph, question: Question) -> Planned:
    """Plan lifted elimination. If that is too large, try ground elimination before refusing."""
    try:
        return _cheaper_lifted_plan(graph, model, question)
    except TooLargeError as refusal:
        resized = any(size != domain.size for size, domain in zip(question.sizes, model.domains))
        if resized or not model.domains or len(graph.factor_names) > _MOST_FACTORS_TO_FALL_BACK:
            raise
        try:
            plan = ground_plan(graph, question).plan
        except TooLargeError:
            raise refusal from None
        return Planned(
            question,
            plan,
            None,
            {NONE: f"The whole model was grounded, because the lifted plan failed: {refusal}."},
        )


def ground_plan(graph: FactorGraph, question: Question) -> Planned:
    """Plan variable elimination on the ground graph."""
    problem = _ground_problem(graph, question)
    plan = Plan(problem, question.max_cells)
    plan_ground(plan, problem.pieces, question.kept)
    return Planned(question, plan, None)


def ground_cost(graph: FactorGraph, question: Question) -> Cost:
    """What ground elimination would cost, even far past the limit."""
    problem = _ground_problem(graph, question)
    order = order_for(problem, problem.pieces, question.kept, 2**62)
    last = problem.cells([(v,) for v in question.kept])
    return Cost(order.total + last, max(order.largest, last), order.complete)


def _ground_problem(graph: FactorGraph, question: Question) -> Problem:
    observed = np.flatnonzero(graph.evidence != NONE).tolist() if question.stored_evidence else []
    problem = ground_problem(
        graph, {**dict(zip(observed, graph.evidence[observed].tolist())), **question.given}
    )
    _prune(problem, question, lambda v: v)
    return problem


def _prune(problem: Problem, question: Question, term_of: Callable[[int], int | None]) -> None:
    if question.wanted is not None:
        problem.prune({term for v in question.wanted if (term := term_of(v)) is not None})


def _cheaper_lifted_plan(graph: FactorGraph, model: ParfactorGraph, question: Question) -> Planned:
    """Pooling takes longer to plan, so it is tried only where the plain plan is costly."""
    if question.backward or not model.domains:
        return _lifted_plan(graph, model, question, pooling=False)
    plans: list[Planned] = []
    refusals: list[TooLargeError] = []
    for pooling in (False, True):
        try:
            plans.append(_lifted_plan(graph, model, question, pooling))
        except TooLargeError as refusal:
            refusals.append(refusal)
        if plans and plans[0].plan.total <= _CELLS_WORTH_POOLING:
            break
    if not plans:
        raise refusals[0]
    return min(plans, key=lambda planned: planned.plan.total)


def _lifted_plan(graph: FactorGraph, model: ParfactorGraph, question: Question, pooling: bool) -> Planned:
    grounded: dict[int, str] = {}
    while True:
        split = Split(
            graph,
            model,
            question.sizes,
            question.given,
            alone=question.kept,
            grounded=grounded,
            stored_evidence=question.stored_evidence,
        )
        _prune(split.problem, question, split.term_of)
        plan = Plan(split.problem, question.max_cells)
        kept = [term for v in question.kept if (term := split.term_of(v)) is not None]
        try:
            pieces = (PoolingPlanner(plan, kept) if pooling else Planner(plan)).run()
        except Blocked as blocked:
            d, reason = _domain_to_ground(split, blocked, question)
            grounded[d] = reason
            continue
        plan_ground(plan, pieces, kept)
        return Planned(question, plan, split, grounded)


def _domain_to_ground(split: Split, blocked: Blocked, question: Question) -> tuple[int, str]:
    """Pick the smallest domain in the way and say why, or refuse if even that one is too large."""
    d = min((split.problem.blocks[b].domain for b in blocked.blocks), key=question.sizes.__getitem__)
    name, size = split.model.domains[d].name, question.sizes[d]
    where = Labels(split.problem, split).piece(blocked.piece)
    if blocked.cells is None:
        why = f"nothing in {where} can be summed out or counted for all individuals at once"
    else:
        why = f"keeping {where} lifted would need a table of {magnitude(blocked.cells)} cells"
    if size <= _LARGEST_DOMAIN_TO_GROUND:
        return d, f"{name} was grounded into its {counted(size, 'individual')}, because {why}."
    if blocked.cells is not None:
        raise too_large(blocked.cells, question.max_cells)
    raise TooLargeError(f"{why}, and {name} has too many individuals ({size:,}) to ground")
