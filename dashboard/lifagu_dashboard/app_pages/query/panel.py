"""The conditions of the question, which stand beside every view."""

import numpy as np
import streamlit as st

from lifagu import (
    ImpossibleEvidenceError,
    LifaguError,
    LiftResult,
    TooLargeError,
    UnknownFactorError,
)
from lifagu.base.names import listing
from lifagu.datatypes import NONE
from lifagu.inference import probability_text
from lifagu.model.kinds import declared_count

from ...controls import cards, widgets
from ...display.templates import part
from ...session import state
from . import adding
from .question import asked, further_conditions, observe, question


def evidence() -> None:
    """Show the query's evidence, with the ways to add to it and to retract it."""
    own = state.workspace()
    with st.container(gap="xsmall"):
        with st.container(horizontal=True, horizontal_alignment="distribute", vertical_alignment="center"):
            widgets.say("Conditions")
            popover = st.popover(
                "Add", icon=":material/add:", type="tertiary", key="observe", on_change="rerun"
            )
        if popover.open:
            with popover, st.container(width=320):
                adding.box()
        if own.given:
            cards.clickable(
                part("observations", own.given), "given", lambda click: observe(click.value, None)
            )
        if further := further_conditions():
            cards.clickable(part("conditions", further), "conditions", _take_back)
        elif own.graph.visits:  # the probability of everybody's records together would tell nothing
            widgets.say("Each person's records so far are taken into account.", quiet=True)
        elif own.given or (own.graph.evidence != NONE).any():
            widgets.say(_evidence_probability(), quiet=True)
        else:
            widgets.say("Nothing is observed yet.", quiet=True)


def _take_back(click: cards.Click) -> None:
    own = question()
    if click.value == "among":
        own.among = None
    elif click.value == "size":
        own.resized = False
    else:
        own.conditions = [
            kept for i, kept in enumerate(own.conditions or ()) if str(i) != click.value
        ] or None


def _evidence_probability() -> str:
    result = state.lifted()
    stored = np.flatnonzero(result.graph.evidence != NONE)
    names = listing(
        (result.graph.variable_names[v] for v in stored), 2, declared_count(result.graph, variables=stored)
    )
    opening = f"The model itself observes {names}, which the Model page can retract. " if len(stored) else ""
    if result.graph.omitted and result.graph.omitted.false_atoms:
        opening += f"What is not listed of {listing(result.graph.omitted.false_atoms)} is false. "
    try:
        log = asked("evidence", "Weighing the evidence…", LiftResult.log_evidence_probability)
    except UnknownFactorError:
        outcome = "depends on an unknown factor"
    except TooLargeError:
        outcome = "is too costly to compute exactly"
    except ImpossibleEvidenceError:
        outcome = "is undefined, because the tables contradict each other"
    except LifaguError:
        outcome = "cannot be computed exactly " + ("from merged tables" if result.merging else "at this size")
    else:
        outcome = f"is {probability_text(log)}"
    return f"{opening}The probability of the evidence {outcome}."
