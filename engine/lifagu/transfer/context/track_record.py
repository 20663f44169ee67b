"""Guarding against chance: would a slot have predicted the candidates' own tables?

Five candidates hold the tables A, A, A, B, B, and in some slot they see x, x, x, y, y. Leave each out in turn
and let those that see the same vote for its table: all five come out right. Let all the others vote, and the
As tie while the Bs lose. So the slot beats the majority. This is leave-one-out cross-validation.
"""

from typing import NamedTuple

import numpy as np

from ...base.arrays import Floats, Groups, Ints, number, number_rows

FEW = 20
"""A shortlist below this size can be swayed by chance, so its slot must not be known to mislead."""


class TrackRecord(NamedTuple):
    """How well a slot predicts the tables of a shortlist's own members, each left out in turn."""

    tested: int
    right: float
    lead: float
    """By how many standard errors it beats the majority."""

    @property
    def helps(self) -> bool:
        return self.lead > 2

    @property
    def misleads(self) -> bool:
        return self.lead < -1

    @property
    def idle(self) -> bool:
        """Whether it was tested enough to show that, by itself, it says little."""
        return not self.helps and self.tested >= 2 * FEW and self.right < 0.75 * self.tested


def track_record(by_slot: Floats, by_majority: Floats) -> TrackRecord:
    """Compare two results of `predicted` for the same candidates."""
    gains = by_slot - by_majority
    # If the slot were no better, each gain would be as likely negative, and their sum would have this spread.
    standard_error = np.sqrt((gains**2).sum())
    lead = gains.sum() / standard_error if gains.any() else 0.0
    return TrackRecord(len(by_slot), float(by_slot.sum()), float(lead))


def predicted(group: Ints, subset: Ints) -> Floats:
    """For each candidate, 1 if the rest of its group would vote for its subset, 0.5 for a tie, else 0.

    >>> predicted(np.array([0, 0, 0, 0, 0]), np.array([0, 0, 0, 1, 1])).tolist()
    [0.5, 0.5, 0.5, 0.0, 0.0]
    """
    if not len(group):
        return np.zeros(0)
    # A cell is the candidates of one group and one subset. The arrays below have an entry for each cell.
    cell_of, firsts = number_rows(group, subset)
    votes, group_of = np.bincount(cell_of), number(group[firsts])[0]
    group_starts = Groups(group_of).offsets[:-1]
    most = np.maximum.reduceat(votes, group_starts)[group_of]
    leaders = np.bincount(group_of, votes == most)[group_of]
    leads_alone = (votes == most) & (leaders == 1)
    runner_up = np.maximum.reduceat(np.where(leads_alone, 0, votes), group_starts)[group_of]
    strongest_rival = np.where(leads_alone, runner_up, most)
    margin = votes - 1 - strongest_rival  # less the candidate's own vote
    return ((np.sign(margin) + 1) / 2)[cell_of]
