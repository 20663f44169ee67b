"""A transfer in the words and numbers that are shown."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lifagu.analysis.replay import Replay
from lifagu.base.names import counted, listing
from lifagu.datatypes import NONE, Ints
from lifagu.drawing import palette
from lifagu.transfer import STRATEGY_NAMES, Transfer, Transfers

from .numbers import percent

_MOST_PROPOSALS = 4
_MOST_SEARCHES = 200
_OUTCOMES = {
    "transferred": "Borrowed",
    "below_threshold": "Below threshold",
    "no_candidates": "No candidates",
}
_DOUBTS = {"tie": "a tie", "near": "a near match", "open": "an open cohort", "largest": "the largest cohort"}


@dataclass(frozen=True)
class Proposal:
    """One subset of the candidates, which proposes its table."""

    subset: int
    donor: str
    size: int
    votes: int
    """How many of its candidates the strategy lets count."""
    share: float
    chosen: bool
    colour: str


def table_colours(replay: Replay) -> Ints:
    """Number each factor by its table, as the steps do before colours are passed. NONE if it has none."""
    numbers = replay.colours(replay.transfer_step)["factors"]
    return np.where(replay.transfers.completed.table_of == NONE, NONE, numbers)


def proposals(transfer: Transfer, colours: Ints) -> list[Proposal]:
    """Return the largest subsets and the chosen one, each in the colour that `colours` gives its table."""
    subsets, chosen, votes = transfer.subsets, transfer.verdict.chosen, transfer.verdict.votes
    if not subsets:
        return []
    shown = sorted({*range(min(len(subsets), _MOST_PROPOSALS)), chosen})
    names, total = transfer.filled.factor_names, int(votes.sum())
    return [
        Proposal(
            i,
            names[transfer.donor_index if i == chosen else subsets[i].donor],
            len(subsets[i].members),
            int(votes[i]),
            int(votes[i]) / total,
            i == chosen,
            palette.colour(colours[subsets[i].donor]),
        )
        for i in shown
    ]


def outcome(transfer: Transfer) -> str:
    return _OUTCOMES[transfer.status]


def strategy_title(strategy: str) -> str:
    return STRATEGY_NAMES[strategy]


def gift(transfer: Transfer) -> str:
    """Say what a factor gets: one table, a table for each of its possible cohorts, or none."""
    if transfer.open:
        shares = (f"{cohort} {percent(share)}" for cohort, share in transfer.cohorts.items())
        return f"the table of its cohort, left open between {listing(shares, 3)}"
    if transfer.donor is None:
        return "no table"
    return f"the table of {transfer.donor}{', by a tie' * transfer.tie}"


def comeback(transfer: Transfer, merged: bool = False) -> str:
    """Compare the table received with the one that the factor had before it was marked unknown, if any."""
    graph, table = transfer.candidate_sets.graph, transfer.table
    if table is None or (withheld := graph.withheld_of[transfer.index]) == NONE:
        return ""
    same = np.array_equal(graph.tables[withheld], table.ravel())
    if merged and not same:  # a mean is no one's own table
        return ""
    subject = "The largest cohort's" if transfer.open else "This"
    return f"{subject} {'is' if same else 'is not'} the table that it had before it was marked unknown."


def summary(transfers: Transfers) -> str:
    """Say in a sentence or two how the transfers went."""
    if not transfers:
        return "No factor is unknown, so no table had to be borrowed."
    if left := transfers.filled.unknown_factors:
        unknown = counted(len(transfers), "unknown factor")
        opening = (
            f"{len(transfers) - len(left):,} of {unknown} borrowed a table. "
            f"{listing(left, 2)} {'stays' if len(left) == 1 else 'stay'} unknown."
        )
    else:
        few = {1: "The unknown factor", 2: "Both unknown factors"}
        opening = f"{few.get(len(transfers), f'All {len(transfers):,} unknown factors')} borrowed a table."
    doubts = [
        f"{len(factors):,} {'rests' if len(factors) == 1 else 'rest'} on {_DOUBTS[kind]}"
        for kind, factors in transfers.doubtful.items()
    ]
    return f"{opening} {listing(doubts)}." if doubts else opening


def explanations(transfers: Transfers) -> Iterator[tuple[Transfer, str]]:
    """Yield every transfer with its explanation. A nearest miss is a search, so only the first have one."""
    searches = 0
    for transfer in transfers.values():
        searches += not transfer.subsets
        if transfer.subsets or searches <= _MOST_SEARCHES:
            yield transfer, transfer.explanation
        else:
            yield transfer, f"{transfer.brief} The Transfers page says more."
