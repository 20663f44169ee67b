"""The offer to decide by cohort, where the present strategy ends in a tie or without candidates."""

import streamlit as st

from lifagu.analysis.trust import Offer, cohort_offer

from ...controls import cards
from ...session import state


def found_offer() -> Offer | None:
    result = state.lifted()
    return state.derived("cohort offer", lambda: cohort_offer(result), "Trying the cohorts…")


def offer_cohort() -> None:
    if offer := found_offer():
        with cards.offer(offer.sentence, "cohort"):
            use = state.workspace(), "strategy", "cohort"
            st.button("Decide by cohort", type="primary", on_click=setattr, args=use)
