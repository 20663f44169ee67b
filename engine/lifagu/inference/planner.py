"""From a goal to a plan: drop what cannot matter, then stay lifted where possible.

All the choices are here. `make_plan` decides how much rounding to forgive, `_best_plan` tries the planners in
turn, and `_plan_with` grounds one domain at a time where a planner is blocked.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

from ..base import limits
from ..base.arrays import NONE
from ..base.errors import TooLargeError
from ..base.names import counted, magnitude
from ..model.named import NamedModel
from ..model.parfactors import GroundAtom, ParfactorGraph
from .absorbing import TooManyParfactors
from .alike import AlikePlanner
from .barren import Needed, peeling_of
from .cliques import least_cells
from .digits import can_go_backwards
from .ground import order_for, plan_ground
from .lifted import Blocked, Planner
from .partition import Partition
from .plan import Cost, Plan, too_large, too_long
from .pooling import PoolingPlanner
from .problem import COPIES
from .pruning import drop_barren, drop_separate_parts
from .splitting import Purpose, Split
from .tallies import Tally, helpers_in
from .trace import Labels

PLANNERS: Sequence[type[Planner]] = (Planner, PoolingPlanner, AlikePlanner)
"""Each takes longer to plan than the one before it, and is tried only while the plan is costly."""

COSTLY = 2**22
"""A plan of more cells takes long enough to run that it pays to look for another."""

# Grounding a domain that blocks elimination makes tables exponential in its size.
_LARGEST_DOMAIN_TO_GROUND = 32
# Past these sizes, another attempt would hold up the refusal that nearly always follows.
_MOST_FACTORS_TO_FALL_BACK, _MOST_BLOCKS_TO_POOL = 20_000, 500
# How much rounding may be forgiven in all: without a word, and with a note.
_FORGIVEN_SILENTLY = 1e-5
_FORGIVEN_AT_MOST = 1e-2
_ANY_SIZE = 2**62


@dataclass(frozen=True, eq=False)
class Goal:
    """What one plan is to compute. A query may need several plans."""

    given: Mapping[GroundAtom, int]
    """Observed states, besides those stored in the model."""
    sizes: Sequence[int]
    max_cells: int
    wanted: Sequence[GroundAtom] | None = ()
    """The unobserved variables that are asked about, or None for all."""
    ground: bool = False
    """Whether every domain is to be grounded."""
    backward: bool = False
    """Whether the marginals are read by walking the plan backwards. If not, it ends in their joint."""
    weighed: bool = False
    """Whether the total weight of the model is wanted, to which even its separate parts contribute."""
    stored_evidence: bool = True
    forgiving: bool = True
    """Whether a variable counts as barren when its sums differ by the rounding of a published table."""
    noted: bool = True
    """Whether the answer can carry a note, without which only a negligible amount is forgiven in all."""
    tallies: Sequence[Tally] = ()
    spread: Tally | None = None
    """A count whose helpers are summed out as any other variables, for `stretches.py` to read it off."""
    maximal: bool = False
    """Whether the plan will take maxima in place of sums."""

    @property
    def only_sums(self) -> bool:
        """Pooling and chunking need that."""
        return not (self.tallies or self.spread or self.maximal)

    @property
    def every_tally(self) -> Sequence[Tally]:
        return [*self.tallies, self.spread] if self.spread else self.tallies

    @property
    def kept(self) -> Sequence[GroundAtom]:
        """The variables that are not summed out."""
        return () if self.backward or self.wanted is None else self.wanted

    def partition(self, model: ParfactorGraph, grounded: Collection[int] = ()) -> Partition:
        evidence = {**model.facts, **self.given} if self.stored_evidence else self.given
        grounded = range(len(model.domains)) if self.ground else grounded
        return Partition(model, self.sizes, evidence, alone=self.kept, grounded=grounded)


@dataclass(frozen=True, eq=False)
class Planned:
    """A plan, with the way back from its PRVs to the model."""

    goal: Goal
    plan: Plan
    split: Split
    grounded: dict[int, str] = field(default_factory=dict)
    """Why each domain was grounded; under NONE, why the whole model was."""


def make_plan(named: NamedModel, goal: Goal) -> Planned:
    """Return the cheapest plan that was found, or refuse with a clause that says why.

    A million tables that each miss a constant by 1e-6 can decide an answer. So where the rounding adds up,
    the tables are used as written. Only if that is costly is the rounding forgiven, and only up to a limit.
    """
    planned = _best_plan(named, goal)
    forgiven = planned.plan.problem.forgiven
    if forgiven <= _FORGIVEN_SILENTLY:
        return planned
    if forgiven > _FORGIVEN_AT_MOST or not goal.noted:
        return _best_plan(named, replace(goal, forgiving=False))
    try:
        strict = _best_plan(named, replace(goal, forgiving=False))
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


def ground_cells_at_least(model: ParfactorGraph, goal: Goal) -> int:
    """Return a lower bound on the largest table of ground elimination, found without grounding."""
    if not model.domains:
        return 1
    goal = replace(goal, ground=False, max_cells=2 ** _ANY_SIZE.bit_length())
    problem = _split(model, goal, goal.partition(model))[0].problem
    bounds = [
        least_cells(
            [atom[1:] for atom in parfactor.atoms],
            problem.tables[parfactor.register],
            {logvar: problem.blocks[logvar // COPIES].size for logvar in parfactor.logvars},
        )
        for parfactor in problem.parfactors
        if len(parfactor.logvars) > 1
    ]
    return max(bounds, default=1)


def ground_cost(model: ParfactorGraph, goal: Goal) -> Cost:
    """What ground elimination would cost, even far past the limit."""
    goal = replace(goal, ground=True, max_cells=_ANY_SIZE)
    split, kept = _split(model, goal, _checked_partition(model, goal))
    if split.problem.forgiven > _FORGIVEN_AT_MOST:
        split, kept = _split(model, replace(goal, forgiving=False), split.partition)
    order = order_for(split.problem, split.problem.parfactors, kept, _ANY_SIZE)
    last = split.problem.cells([(prv,) for prv in kept])
    return Cost(order.total + last, max(order.largest, last), order.complete)


def _best_plan(named: NamedModel, goal: Goal) -> Planned:
    model, partition = named.model, _checked_partition(named.model, goal)
    if goal.ground or not model.domains:
        return _plan_with(Planner, named, goal, partition)
    plans: list[Planned] = []
    refusals: list[TooLargeError] = []
    # A plan that pools cannot be walked backwards, and computes some tables beforehand without their signs.
    may_pool = not (goal.backward or model.is_signed or len(partition.blocks) > _MOST_BLOCKS_TO_POOL)
    for planner in PLANNERS if may_pool and goal.only_sums else (Planner,):
        try:
            plans.append(_plan_with(planner, named, goal, partition))
        except TooLargeError as refusal:
            refusals.append(refusal)
        if plans and plans[-1].plan.total <= COSTLY:
            break
    if all(planned.plan.is_long for planned in plans) and not (goal.backward and model.is_signed):
        why = (
            f"would compute {magnitude(plans[0].plan.total)} table cells"
            if plans
            else f"failed: {refusals[0]}"
        )
        plans += _wholly_ground(
            named, goal, partition, f"The whole model was grounded, because the lifted plan {why}."
        )
    if not plans:
        raise refusals[0]
    return min(plans, key=lambda planned: planned.plan.total)


def _wholly_ground(named: NamedModel, goal: Goal, partition: Partition, why: str) -> list[Planned]:
    """Return a plan with every domain grounded, if the model is small and that plan fits."""
    factors = sum(parfactor.groundings(goal.sizes) for parfactor in named.model.parfactors)
    if max(factors, *goal.sizes) > _MOST_FACTORS_TO_FALL_BACK or len(partition.blocks) == sum(goal.sizes):
        return []
    goal = replace(goal, ground=True)
    try:
        return [replace(_plan_with(Planner, named, goal, goal.partition(named.model)), grounded={NONE: why})]
    except TooLargeError:
        return []


def _plan_with(planner: type[Planner], named: NamedModel, goal: Goal, partition: Partition) -> Planned:
    grounded: dict[int, str] = {}
    while True:
        split, kept = _split(
            named.model, goal, partition, "pooling alike" if planner is AlikePlanner else "elimination"
        )
        plan = Plan(split.problem, goal.max_cells, goal.only_sums)
        helpers = helpers_in(split.problem, goal.every_tally)
        if wide := [t for t in helpers if len(split.problem.prvs[t].blocks) > 1]:
            d, grounded[d] = _domain_to_count_by(split, wide[0], helpers[wide[0]], goal)
            partition = goal.partition(named.model, grounded)
            continue
        try:
            parfactors = planner(plan, {*kept, *(t for t in helpers if helpers[t] is not goal.spread)}).run()
        except Blocked as blocked:
            d, reason = _domain_to_ground(named, split, blocked, goal)
            if d in grounded:  # Its individuals were pooled again, and grounding them anew would not end.
                raise too_large(blocked.cells or goal.max_cells + 1, goal.max_cells) from None
            grounded[d] = reason
            partition = goal.partition(named.model, grounded)
            continue
        plan_ground(plan, parfactors, kept, goal.tallies)
        if goal.backward and not can_go_backwards(plan):
            raise TooLargeError("its quantifiers need a plan for each variable")
        return Planned(goal, plan, split, grounded)


def _checked_partition(model: ParfactorGraph, goal: Goal) -> Partition:
    if goal.ground and sum(goal.sizes) > limits.GROUNDED:
        raise TooManyParfactors(
            f"it has {sum(goal.sizes):,} individuals to ground, and the limit is {limits.GROUNDED:,}"
        )
    return goal.partition(model)


def _split(
    model: ParfactorGraph, goal: Goal, partition: Partition, purpose: Purpose = "elimination"
) -> tuple[Split, list[int]]:
    """Return the part of the model that the goal needs, and the PRVs in it that are not summed out."""
    if goal.wanted is None:
        needed = Needed.all(len(model.prvs), len(model.parfactors))
    else:
        asked = [atom.prv for atom in (*goal.wanted, *goal.given)]
        asked += (p for tally in goal.every_tally for p in tally.helpers | tally.counted)
        needed = peeling_of(model, goal.forgiving).needed(asked, goal.sizes)
    split = Split(partition, needed, goal.max_cells, purpose, goal.stored_evidence)
    wanted = split.keep(goal.wanted or ())
    if goal.weighed:
        split.weigh_the_rest()
    if goal.wanted is not None:
        spared = {*wanted, *helpers_in(split.problem, goal.every_tally)}
        if goal.given or not needed.settled:
            drop_barren(split.problem, spared, goal.forgiving)
        if not goal.weighed:
            drop_separate_parts(split.problem, spared)
    return split, wanted if goal.kept else []


def _domain_to_count_by(split: Split, helper: int, tally: Tally, goal: Goal) -> tuple[int, str]:
    """Only variables about one individual are tallied together, so Treat(X, M) is for each M in turn."""
    domains = (split.problem.blocks[b].domain for b in split.problem.prvs[helper].blocks)
    d = min(domains, key=goal.sizes.__getitem__)
    name, size = split.model.domains[d].name, goal.sizes[d]
    if size > _LARGEST_DOMAIN_TO_GROUND:
        raise TooLargeError(
            f"{tally.name} is about pairs, which are counted by grounding one side, and {name} has too many "
            f"individuals ({size:,}) for that"
        )
    return d, f"{name} was grounded into its {counted(size, 'individual')}, to count {tally.name} for each."


def _domain_to_ground(named: NamedModel, split: Split, blocked: Blocked, goal: Goal) -> tuple[int, str]:
    """Pick the smallest domain in the way and say why, or refuse if even that one is too large."""
    d = min((split.problem.blocks[b].domain for b in blocked.blocks), key=goal.sizes.__getitem__)
    name, size = split.model.domains[d].name, goal.sizes[d]
    if blocked.cells is not None and size > _LARGEST_DOMAIN_TO_GROUND:
        raise (too_long if blocked.chunked else too_large)(blocked.cells, goal.max_cells)
    where = Labels(named, split).parfactor(blocked.parfactor)
    if blocked.cells is None:
        why = f"nothing in {where} can be summed out or counted for all individuals at once"
    else:
        why = f"keeping {where} lifted would need a table of {magnitude(blocked.cells)} cells"
    if size > _LARGEST_DOMAIN_TO_GROUND:
        raise TooLargeError(f"{why}, and {name} has too many individuals ({size:,}) to ground")
    return d, f"{name} was grounded into its {counted(size, 'individual')}, because {why}."
