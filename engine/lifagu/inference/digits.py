"""Running a plan with enough digits, where a quantifier makes some of its terms negative.

"Everyone has a friend" is all worlds, less those in which one person has none, plus those in which two have
none, and so on. If friendships are rare, these terms are huge beside their sum: among 70 people, 46 digits
can cancel. So a large plan is run a second time without the signs. The ratio of the two results says how many
digits were lost. If too few are left, or the plan is small anyway, it is run in ball arithmetic with ever
more digits.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats
from ..base.errors import InputError, TooLargeError
from ..base.names import magnitude
from ..model.parfactors import ParfactorGraph
from .arithmetic import Logs
from .execute import Run
from .plan import Add, Count, Plan

_TOLERATED = 1e-8
"""The relative error that cancellation may add to a probability."""
_ROUNDING = 2.0**-51
_ROUNDING_A_FACTOR = 2.0**-53
"""Each ground factor adds an error of about this much to the logarithm of a weight."""
_FACTORS_WORTH_A_NOTE, _MOST_FACTORS = 10**10, 10**13
_BITS = (192, 1_280, 4_096, 16_384)
_CELLS_WORTH_FLOATS = 5_000
_CELLS_A_BALL = 64
"""A cell in ball arithmetic takes about as long as this many in floating point, with the fewest bits."""
_BALL_WORK_OVER_LARGEST = 128


class Outcome(NamedTuple):
    """What a plan computes, all as logarithms."""

    log_z: float
    joint: Floats
    marginals: Mapping[int, Floats]
    """If the plan was walked backwards: for each PRV, up to a factor."""


def run(plan: Plan, backward: bool) -> Outcome:
    """Carry out a plan, or refuse if its sums cancel and more digits would take too long."""
    if not is_signed(plan):
        return _outcome(Run(plan, backward), backward)
    if not backward and plan.total > _CELLS_WORTH_FLOATS:
        signed, absolute = Run(plan), Run(plan, arithmetic=Logs(signed=False))
        if _has_enough_digits(plan, signed, absolute):
            return _outcome(signed, backward)
    return _in_balls(plan, backward)


def rounding_notes(model: ParfactorGraph, sizes: Sequence[int]) -> list[str]:
    """Warn of so many factors that floating point shows in the answer, and refuse where it could decide."""
    factors = model.lifted_factors
    if tuple(sizes) != model.sizes:
        factors = sum(own.groundings(sizes) for own in model.parfactors if own.domains)
    if factors > _MOST_FACTORS:
        raise InputError(
            f"At that size the model has {magnitude(factors)} factors. Past {_MOST_FACTORS:.0e}, rounding "
            "errors could change the answer, so it is refused."
        )
    if factors <= _FACTORS_WORTH_A_NOTE:
        return []
    return [
        f"With {magnitude(factors)} factors, rounding can move a probability by about "
        f"{factors * _ROUNDING_A_FACTOR:.0e} of its value."
    ]


def is_signed(plan: Plan) -> bool:
    prvs = plan.problem.prvs
    negative = {p for p, prv in enumerate(prvs) if prv.negative}
    return bool(negative) and any(
        atom[0] in negative for own in plan.problem.parfactors for atom in own.atoms
    )


def can_go_backwards(plan: Plan) -> bool:
    """With signs, only ball arithmetic walks a plan backwards. It is slow, and does not undo a count."""
    if not is_signed(plan):
        return True
    return not any(isinstance(step, Count | Add) for step in plan.steps) and _affordable(plan, _BITS[-2])


def _outcome(finished: Run, backward: bool) -> Outcome:
    is_possible = finished.log_z > -math.inf
    return Outcome(finished.log_z, finished.joint, finished.marginals() if backward and is_possible else {})


def _has_enough_digits(plan: Plan, signed: Run, absolute: Run) -> bool:
    """Each term is off by about the rounding of its logarithm. The sum is off by that share of all terms."""
    if signed.log_z == -math.inf:
        return absolute.log_z == -math.inf
    problem, size = plan.problem, 1.0
    for own in problem.parfactors:
        logs = problem.tables[own.register]
        largest = float(np.abs(logs).max(where=logs > -np.inf, initial=0))
        size += own.copies * problem.instances(own) * (largest + math.log(2 * logs.size))
    size += sum(block.size * math.log(block.size) for block in problem.blocks)  # for the multinomials
    occurs = absolute.joint > -np.inf
    lost = (absolute.joint[occurs] + absolute.log_z) - (signed.joint[occurs] + signed.log_z)
    return bool(lost.max() <= math.log1p(_TOLERATED / (size * _ROUNDING)))


def _in_balls(plan: Plan, backward: bool) -> Outcome:
    from .balls import Balls, precision  # few models need the library

    for bits in _BITS:
        if not _affordable(plan, bits):
            raise TooLargeError(
                f"the sums for its quantifiers cancel, and {magnitude(plan.total)} table cells with "
                f"{round(bits * math.log10(2)):,} digits each would take too long"
            )
        with precision(bits):
            balls = Balls()
            outcome = _outcome(Run(plan, backward, balls), backward)
        if balls.is_sure:
            return outcome
    if balls.may_be_zero:  # thousands of digits have cancelled without a trace
        return outcome
    raise TooLargeError(
        f"the sums for its quantifiers cancel in more than {round(_BITS[-1] * math.log10(2)):,} digits"
    )


def _affordable(plan: Plan, bits: int) -> bool:
    return plan.total * _CELLS_A_BALL * bits / _BITS[0] <= _BALL_WORK_OVER_LARGEST * plan.max_cells
