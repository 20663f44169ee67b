"""What merging returns: the two graphs, and the groups with their spread."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...base.arrays import NONE, Floats, Groups, Ints
from ...base.names import counted
from ...model.graph import FactorGraph
from .grouping import ROUNDING


@dataclass(frozen=True, eq=False, slots=True)
class MergedGroup:
    """Factors that were given one table. The arrays are shaped like the table of the first."""

    factors: Ints
    tables: int
    """How many different tables they had."""
    mean: Floats
    low: Floats
    """The least entry of any member, with each scaled to the sum of the mean."""
    high: Floats
    spread: float
    """By what share two members differ at most in one entry."""


@dataclass(frozen=True, eq=False, slots=True)
class Summary:
    """The groups of one shelf that changed, in the layout of each one's first factor."""

    tables: Ints
    """[group] -> how many rows it has."""
    low: Floats
    """[group, cell], as logarithms of the ratio to the mean."""
    high: Floats


@dataclass(frozen=True, eq=False, repr=False)
class Merging:
    """A graph before and after merging. Both have the same nodes."""

    original: FactorGraph
    graph: FactorGraph
    tolerance: float
    group_of: Ints
    """[factor] -> group, or NONE if it has the table that it had."""
    drift: Floats
    """[factor] -> the range of ln(original / merged) over its cells."""
    _summaries: tuple[Summary, ...]

    def __repr__(self) -> str:
        return f"<Merging: {self.sentence}>"

    @cached_property
    def exact(self) -> bool:
        """Whether nothing but scale and rounding was forgiven."""
        return self.tolerance == 0 or float(self.drift.max(initial=0)) <= 2 * ROUNDING

    @cached_property
    def sentence(self) -> str:
        """What was merged, in words."""
        how = (
            f"within {percent(self.tolerance)} of each other"
            if self.tolerance
            else "equal up to scale and rounding"
        )
        if not self._summaries:
            return f"No two different tables are {how}, so nothing was merged."
        groups = sum(len(summary.tables) for summary in self._summaries)
        factors = counted(int(np.count_nonzero(self.group_of != NONE)), "factor")
        outcome = "Answers stay exact." if self.exact else "Answers are approximate."
        if self.exact and self.graph.samples:
            outcome = "An answer says so if that adds up at the declared size."
        return f"{factors} with tables that are {how} now share {counted(groups, 'table')}. {outcome}"

    @cached_property
    def groups(self) -> tuple[MergedGroup, ...]:
        """The groups whose tables changed, the largest first."""
        found = map(self._group, range(len(self._members) - 1))
        return tuple(sorted(found, key=lambda group: (-len(group.factors), group.factors[0])))

    def group_for(self, f: int) -> MergedGroup | None:
        """Return the group of a factor, or None if it has the table that it had."""
        return (
            None
            if f >= len(self.group_of) or self.group_of[f] == NONE
            else self._group(int(self.group_of[f]))
        )

    @cached_property
    def _members(self) -> Groups:
        return Groups(self.group_of + 1, 1)

    def _group(self, g: int) -> MergedGroup:
        factors = self._members[g + 1]
        summaries = iter(self._summaries)
        while g >= len((summary := next(summaries)).tables):
            g -= len(summary.tables)
        mean = self.graph.tables[self.graph.table_of[factors[0]]].reshape(self.graph.shape(factors[0]))
        low, high = (mean * np.exp(logs[g]).reshape(mean.shape) for logs in (summary.low, summary.high))
        spread = math.expm1((summary.high[g] - summary.low[g]).max())
        return MergedGroup(factors, int(summary.tables[g]), mean, low, high, spread)


def percent(share: float) -> str:
    return f"{100 * share:g}%"
