"""Check on my model: hide known tables, transfer, and count how many each strategy gets back."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...base.displayed import Displayed
from ...base.errors import InputError
from ...base.names import aligned, counted, listing
from ...base.options import Progress, check_share, check_whole
from ...model.graph import NONE, FactorGraph, check_graph
from ...transfer import STRATEGIES, strategy_label, transfer
from .hiding import Hider, recovered

MOST_MISSES = 20


@dataclass(frozen=True)
class Score:
    """One strategy's outcomes over all repeats. `unfilled` factors stayed below the threshold."""

    hidden: int
    recovered: int
    unfilled: int

    @property
    def wrong(self) -> int:
        return self.hidden - self.recovered - self.unfilled

    @property
    def share(self) -> float:
        return self.recovered / self.hidden


@dataclass(frozen=True)
class Miss:
    """A factor that did not get its table back in `missed` of the `hidden` times."""

    factor: str
    missed: int
    hidden: int


@dataclass(frozen=True)
class SelfCheck(Displayed):
    """How each strategy fared. Of the `known` factors, the `testable` ones have a known candidate."""

    scores: Mapping[str, Score]
    misses: Mapping[str, tuple[Miss, ...]]
    known: int
    testable: int
    hidden: int
    """The factors hidden in each repeat."""
    repeats: int

    @property
    def summary(self) -> str:
        outcomes = listing(
            f"{strategy_label(strategy)} got {score.recovered:,} of {score.hidden:,} back ({score.share:.1%})"
            for strategy, score in self.scores.items()
        )
        trials = counted(self.repeats, "trial")
        text = f"With {counted(self.hidden, 'table')} hidden in each of {trials}, {outcomes}."
        if alone := self.known - self.testable:
            text += f" Not tested, for want of a look-alike: {counted(alone, 'known factor')}."
        return text

    def __str__(self) -> str:
        rows = [("Strategy", "Hidden", "Recovered", "Wrong", "Unfilled", "Share")]
        for strategy, s in self.scores.items():
            hidden, back, wrong, unfilled = (f"{n:,}" for n in (s.hidden, s.recovered, s.wrong, s.unfilled))
            rows.append((strategy, hidden, back, wrong, unfilled, f"{s.share:.1%}"))
        return "\n".join(aligned(rows))


def self_check(
    graph: FactorGraph,
    theta: float = 0.0,
    *,
    share: float = 0.1,
    repeats: int = 10,
    seed: int = 0,
    progress: Progress | None = None,
) -> SelfCheck:
    """Hide a `share` of the testable factors, at least one, `repeats` times. Each strategy gets the same.

    A cohort that is not known counts as its largest possible one.

    >>> from lifagu.model.generators import epidemic
    >>> print(self_check(epidemic(12, cohorts=2)))
    Strategy  Hidden  Recovered  Wrong  Unfilled  Share
    paper     50      11         39     0         22.0%
    context   50      50         0      0         100.0%
    cohort    50      50         0      0         100.0%
    """
    check_graph("self_check", graph)
    check_share("The share to hide", share)
    check_whole("The number of repeats", repeats, 1)
    check_whole("The seed", seed, 0)
    hider, rng = Hider(graph), np.random.default_rng(seed)
    if not hider.testable:
        raise InputError(
            "There is nothing to check: no two known factors are in the same position, so a hidden table "
            "would have no candidate."
        )
    tallies, hidden = {strategy: _Tally() for strategy in STRATEGIES}, Counter[int]()
    for repeat in range(repeats):
        factors = hider.pick(max(1, round(share * hider.testable)), rng)
        hidden.update(factors.tolist())
        incomplete = hider.without(factors)
        for strategy, tally in tallies.items():
            filled = transfer(incomplete, theta, strategy).filled
            back = recovered(graph, filled, factors)
            tally.recovered += int(back.sum())
            tally.unfilled += int(np.count_nonzero(filled.table_of[factors] == NONE))
            tally.missed.update(factors[~back].tolist())
        if progress:
            progress(repeat + 1, repeats)
    return SelfCheck(
        {strategy: tally.score(hidden.total()) for strategy, tally in tallies.items()},
        {strategy: tally.misses(graph, hidden) for strategy, tally in tallies.items()},
        len(hider.known),
        hider.testable,
        len(factors),
        repeats,
    )


class _Tally:
    def __init__(self) -> None:
        self.recovered = self.unfilled = 0
        self.missed = Counter[int]()

    def score(self, hidden: int) -> Score:
        return Score(hidden, self.recovered, self.unfilled)

    def misses(self, graph: FactorGraph, hidden: Counter[int]) -> tuple[Miss, ...]:
        worst = self.missed.most_common(MOST_MISSES)
        return tuple(Miss(graph.factor_names[f], missed, hidden[f]) for f, missed in worst)
