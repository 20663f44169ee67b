"""A sensitivity as one list of changes: to a single table, or to all the tables of an individual."""

from dataclasses import dataclass

from lifagu.analysis.trust import Sensitivity
from lifagu.inference import Distribution


@dataclass(frozen=True)
class Change:
    subject: str
    """The factor or the individual."""
    alike: int
    """How many others would do the same to the answer."""
    factor: str
    """The transfer that a click opens."""
    rivals: list[tuple[str, Distribution[str] | None]]
    """Where the other tables come from, and the answer under them. None if they rule out the evidence."""
    shift: float


def changes(found: Sensitivity) -> list[Change]:
    """Return the changes that were tried, the largest shift first."""
    whole = [
        Change(
            f"all of {swap.individual}",
            len(swap.individuals) - 1,
            swap.factors[0],
            [(f"cohort {rival.cohort}", rival.answer) for rival in swap.rivals],
            swap.shift,
        )
        for swap in found.swaps
    ]
    single = [
        Change(
            influence.factor,
            len(influence.factors) - 1,
            influence.factor,
            [(rival.donor, rival.answer) for rival in influence.rivals],
            influence.shift,
        )
        for influence in found.influences
    ]
    return sorted([*whole, *single], key=lambda change: -change.shift)
