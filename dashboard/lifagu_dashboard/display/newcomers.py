"""A newcomer's card in the words and bars that are shown."""

from dataclasses import dataclass

from lifagu.analysis.trust import Card, CohortRow
from lifagu.base.names import listing

from .answers import without_flags

_MOST_COHORTS = 5


@dataclass(frozen=True)
class Portrait:
    name: str
    resembles: str
    cohorts: list[CohortRow]
    """Those that get bars: the likeliest, if the cohort is open."""
    left_out: int
    sentence: str
    refusal: str
    exact: bool


def portrait(card: Card) -> Portrait:
    possible = card.cohorts if card.cohort_variable else ()
    likeliest = sorted(possible, key=lambda row: -max(row.before, row.after or 0))[:_MOST_COHORTS]
    # Without cohorts, her tables may come from individuals who have only that table in common with her.
    alike = card.cohorts or card.resembled == 1
    return Portrait(
        card.name,
        listing(card.resembles, 3, card.resembled) if alike else "",
        [row for row in possible if row in likeliest],
        len(possible) - len(likeliest),
        card.sentence,
        without_flags(card.refusal),
        card.answer is None or card.answer.exact,
    )
