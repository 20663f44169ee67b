"""Running the experiment: one trial for each setting and strategy."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ...answering.answerer import Answerer
from ...base.options import Progress, check_choice
from ...inference.answers import Distribution
from ...inference.plan import MAX_CELLS
from ...transfer import STRATEGIES
from ..trust.hiding import Hider, recovered
from .grid import Grid, Setting
from .models import STRUCTURES, ground_truth

TARGETS = {"fixed": "fixed individual", "affected": "affected individual", "shared": "shared variable"}
RELEASED = ("paper", "context")
"""The strategies that are run unless others are asked for. Programs that read the trials count on these."""


@dataclass(frozen=True, slots=True)
class Divergence:
    """KL(true answer ‖ answer after the transfer) for one variable, in nats."""

    target: str
    """Whose variable it is: one of TARGETS."""
    variable: str
    kl: float
    touched: bool
    """Whether a table of that individual was hidden. For the shared variable, always."""


@dataclass(frozen=True, slots=True)
class Trial:
    """One strategy on one graph. Both query times are for the fixed individual's first variable."""

    setting: Setting
    strategy: str
    removed: int
    recovered: int
    """A cohort that stays open counts as its largest possible one."""
    lift_seconds: float
    ground_seconds: float
    """Ground elimination on the true graph."""
    lifted_seconds: float
    """Lifted elimination on the model that the strategy led to."""
    divergences: tuple[Divergence, ...]


def run(
    grid: Grid,
    progress: Progress | None = None,
    max_cells: int = MAX_CELLS,
    strategies: Sequence[str] = RELEASED,
) -> list[Trial]:
    """Run every setting of the grid. All but the times follows from the seed."""
    for strategy in strategies:
        check_choice("strategy", "strategies", strategy, STRATEGIES)
    trials = []
    for done, setting in enumerate(grid, 1):
        trials += _trials(setting, grid.seed, max_cells, dict.fromkeys(strategies))
        if progress:
            progress(done, len(grid))
    return trials


def kl_divergence(truth: Distribution[str], other: Distribution[str]) -> float:
    """KL(truth ‖ other). Rounding can leave the sum just below zero, which counts as zero."""
    terms = (truth[s] * (truth.log(s) - other.log(s)) for s in truth if truth[s])
    return max(0.0, math.fsum(terms))


def _trials(setting: Setting, seed: int, max_cells: int, strategies: Iterable[str]) -> list[Trial]:
    rng, structure = setting.generator(seed), STRUCTURES[setting.structure]
    graph = ground_truth(setting, rng)
    hider = Hider(graph)
    factors = hider.pick(max(1, round(setting.hidden * len(graph.factor_names))), rng)
    people = structure.person_of(factors).tolist()
    queries = [
        *(("fixed", variable, 0 in people) for variable in structure.variables(0)),
        *(("affected", variable, True) for variable in structure.variables(people[0])),
        ("shared", structure.shared, True),
    ]
    variables = [variable for _, variable, _ in queries]
    complete = Answerer(graph)
    truth = complete.marginals(variables, max_cells=max_cells)
    ground_seconds = complete.marginals(variables[0], method="ground", max_cells=max_cells).seconds
    trials = []
    for strategy in strategies:
        result = Answerer(hider.without(factors), 0.0, strategy)
        answer = result.marginals(variables, max_cells=max_cells)
        trials.append(
            Trial(
                setting,
                strategy,
                len(factors),
                int(recovered(graph, result.transfers.filled, factors).sum()),
                result.seconds,
                ground_seconds,
                result.marginals(variables[0], max_cells=max_cells).seconds,
                tuple(
                    Divergence(whose, v, kl_divergence(truth[v], answer[v]), hit) for whose, v, hit in queries
                ),
            )
        )
    return trials
