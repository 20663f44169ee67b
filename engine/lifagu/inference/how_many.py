"""The distribution of a count, by the cheaper of two plans.

A table with a row for each number (`tallies.py`) takes any model, and evidence on the count itself. Stretches
of numbers (`stretches.py`) take any size, if the members are independent once what they share is fixed.
"""

from contextlib import suppress
from dataclasses import replace
from functools import reduce
from operator import add
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, Ints
from ..base.errors import TooLargeError
from ..model.named import NamedModel
from . import stretches
from .digits import run
from .execute import Run
from .findings import CountDistribution
from .logspace import log
from .planner import Goal, Planned, make_plan
from .stretches import Spread, Stretch
from .tallies import helpers_in

MOST_ROWS = 20_000
"""Stretches are tried first for a count over more variables than this."""


class Counted(NamedTuple):
    planned: Planned
    numbers: Ints
    """In order. There are none if the evidence is impossible."""
    logs: Floats
    of: int


def how_many(named: NamedModel, goal: Goal) -> Counted:
    """Answer for the tally that the goal asks for."""
    (asked,) = (tally for tally in goal.tallies if tally.asked)
    if asked.of > MOST_ROWS and (asked.low, asked.high) == (0, asked.of) and not named.model.is_signed:
        others = [tally for tally in goal.tallies if tally is not asked]
        with suppress(TooLargeError):
            planned = make_plan(named, replace(goal, tallies=others, spread=asked))
            helpers = helpers_in(planned.plan.problem, [asked])
            if steps := stretches.steps_that_count(planned.plan, helpers, asked.of):
                finished = Run(planned.plan, keep=True)
                if finished.log_z == -np.inf:
                    return Counted(planned, np.arange(0), np.zeros(0), asked.of)
                numbers, shares = stretches.counted(steps, helpers, finished.tables)
                return Counted(planned, numbers, log(shares), asked.of)
    planned = make_plan(named, goal)
    outcome = run(planned.plan, backward=False)
    numbers = np.flatnonzero(outcome.joint + outcome.log_z > -np.inf)
    return Counted(planned, numbers, outcome.joint[numbers], asked.of)


def of_independent(chances: Floats) -> CountDistribution:
    """Return how many of some independent events happen.

    >>> dict(of_independent(np.array([0.5, 0.5])))
    {0: 0.25, 1: 0.5, 2: 0.25}
    """
    distinct = zip(*np.unique(chances.clip(0, 1), return_counts=True))
    spreads = [Spread([Stretch(0, np.array([1 - p, p]))]).times(int(copies)) for p, copies in distinct]
    while len(spreads) > 1:  # in pairs, so that most convolutions are short
        spreads = [reduce(add, spreads[i : i + 2]) for i in range(0, len(spreads), 2)]
    (own,) = spreads[0].stretches
    possible = np.flatnonzero(own.shares > 0)
    return CountDistribution(own.start + possible, np.log(own.shares[possible]), len(chances), ())
