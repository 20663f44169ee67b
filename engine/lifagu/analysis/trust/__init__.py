"""How far the transfers can be trusted: on hidden tables, across strategies, for one newcomer or answer."""

from .cards import Card, CohortRow, newcomer_card
from .disagreements import Disagreements, Offer, cohort_offer, disagreements
from .newcomers import Band, cohort_bands, newcomer_of, newcomer_variables, newcomers
from .rivals import Influence
from .self_check import SelfCheck, self_check
from .sensitivity import Sensitivity, sensitivity
from .swaps import CohortRival, Swap

__all__ = [
    "Band",
    "Card",
    "CohortRival",
    "CohortRow",
    "Disagreements",
    "Influence",
    "Offer",
    "SelfCheck",
    "Sensitivity",
    "Swap",
    "cohort_bands",
    "cohort_offer",
    "disagreements",
    "newcomer_card",
    "newcomer_of",
    "newcomer_variables",
    "newcomers",
    "self_check",
    "sensitivity",
]
