"""What a strategy makes of the candidates: its choice of a subset, for line 12 of Algorithm 1, and why."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from ..base.arrays import Bools, Ints
from ..model.graph import NONE


@dataclass(frozen=True, slots=True)
class Clue:
    """A table near an unknown factor that spoke for the chosen candidates."""

    factor: str
    """The factor near the unknown one."""
    candidate: str
    """A chosen candidate, which has the same table in the same place."""
    counterpart: str
    """The factor that holds it there."""
    sentence: str


@dataclass(frozen=True, eq=False, slots=True)
class Verdict:
    """A strategy's choice among the subsets, before the threshold. Alike unknown factors share one."""

    chosen: int
    """An index into the subsets, or NONE if there are none."""
    sizes: Ints
    """The size of each subset."""
    tie: bool
    basis: str
    """What decided: "majority", "background", "context", "cohort" or "user"; "" without candidates."""
    reason: str
    """Why, in plain sentences."""
    remaining: Mapping[int, int] | None = None
    """If the strategy set candidates aside: how many remain in each subset that still has any."""
    clues: Callable[[int], tuple[Clue, ...]] | None = None
    """Names the tables that decided for one of the unknown factors with this verdict."""
    cohorts: Mapping[str, float] = field(default_factory=dict)
    """Under the cohort strategy, the share of each possible cohort, largest first."""
    options: tuple[int, ...] = ()
    """If those cohorts would give different tables, the subset that each would give."""
    near: bool = False
    """Whether it rests on something that is only nearly alike."""

    @property
    def votes(self) -> Ints:
        """For each subset, how many of its candidates the strategy lets count towards the agreement."""
        if self.remaining is None:
            return self.sizes
        votes = np.zeros_like(self.sizes)
        votes[list(self.remaining)] = list(self.remaining.values())
        return votes

    @property
    def agreement(self) -> float:
        """The share that line 13 holds against the threshold."""
        if self.remaining is not None:
            return self.remaining[self.chosen] / sum(self.remaining.values())
        return 0.0 if self.chosen == NONE else int(self.sizes[self.chosen]) / int(self.sizes.sum())


@dataclass(frozen=True, eq=False)
class Verdicts:
    """What a strategy returns: the verdict on `Candidates.unknown[i]` is `distinct[index_of[i]]`."""

    distinct: list[Verdict]
    index_of: Ints

    def where(self, holds: Callable[[Verdict], bool]) -> Bools:
        """For each unknown factor, whether something holds of its verdict."""
        return np.array([holds(verdict) for verdict in self.distinct], dtype=bool)[self.index_of]
