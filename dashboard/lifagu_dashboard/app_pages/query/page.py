"""The Query page: five questions under one set of conditions, and the details of a probability."""

from contextlib import suppress

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from lifagu import LifaguError, LiftResult

from ...controls import cards, file_buttons
from ...display import csv_files, findings
from ...display.findings import Finding
from ...session import memory, state
from ..transfers.offer import offer_cohort
from . import answers, on_graph, operations, panel, people, pickers, rivals, sizes
from .decisions import DECISIONS, is_about_the_sheet
from .question import (
    DETAILS,
    QUESTIONS,
    all_groups,
    choices,
    chosen,
    conditions_text,
    held,
    marginals,
    question,
)
from .refusals import explained

_SENTENCES = {
    "answers": "How likely each state is, given what has been observed.",
    "count": "How many are in one state, observed ones included.",
    "likeliest": "The likeliest state of everything together.",
    "next": "What to measure next, ranked by what it would tell.",
    "whatif": "What would follow if something were set, such as a treatment.",
    "graph": "Every answer in its place in the model.",
    "work": "The operations that lifted inference really ran, with their numbers.",
    "size": "How the answer changes as a domain grows, computed without building the larger graph.",
    "sensitivity": "How far the answer would move if a factor or a whole individual had other tables.",
}


def show() -> None:
    own = question()
    cards.header("Query", _SENTENCES[own.view])
    if cards.empty_model():
        return
    result, can = held(), choices()
    useless = {"count": not can.kinds, "whatif": not can.can_intervene}
    actions = cards.view_row(
        own, {view: label for view, label in QUESTIONS.items() if view == own.view or not useless.get(view)}
    )
    variables = _work(actions) if own.view == "work" and chosen() else _beside_the_panel(result)
    with actions, st.popover("More", key="more", on_change="rerun"):
        _more(result, variables)


def _beside_the_panel(result: LiftResult) -> list[str]:
    """Draw a view with its controls beside it. Return the variables that are asked about."""
    own = question()
    stage, side = cards.stage_and_panel(8 if own.view == "graph" else 5, 2)
    with side:
        variables, subject = _choose()
        if not is_about_the_sheet():
            panel.evidence()
        elif conditions := conditions_text():
            cards.show(
                "aside",
                f"The list is scored without your conditions ({conditions}), but a person's card uses them. "
                "An observation that you set on the Model page counts for the list too.",
            )
    with stage, explained("view"):
        if own.view != "graph":
            offer_cohort()
        if own.view in DECISIONS:
            _decision(DECISIONS[own.view].finding())
        else:
            _probabilities(result, variables, subject, side)
    return variables


def _work(actions: DeltaGenerator) -> list[str]:
    """This view needs the page's whole width, so its two controls go beside the questions."""
    with actions:
        subject = pickers.any_variable()
        operations.size_slider()
    with explained("view"):
        operations.show(subject)
    with st.container(width=480):
        panel.evidence()
    return [subject]


def finding() -> Finding | None:
    """Return the answer to the visitor's question, unless that is just probabilities given observations."""
    own = question()
    if own.view in DECISIONS:
        return DECISIONS[own.view].finding()
    return findings.of_marginals(marginals(chosen(), own.method)) if own.has_further_conditions else None


def _choose() -> tuple[list[str], str]:
    """Draw the controls that say what is asked. Return the variables, and the one that a detail is about."""
    view = question().view
    if view in DECISIONS:
        with suppress(LifaguError):  # the answer's place says why
            DECISIONS[view].choose()
        return [], ""
    if view == "graph":
        offer_cohort()
        return [], ""
    if view == "answers" and question().listing and people.has_list():
        people.actions()
        return [], ""
    variables = pickers.variables()
    subject = pickers.subject(variables) if variables and view in ("size", "sensitivity") else ""
    if view == "size":
        sizes.options()
    return variables, subject


def _decision(found: Finding) -> None:
    cards.show("lead", found.sentence, found.exact)
    if found.notes:
        cards.show("aside", " ".join(found.notes))
    DECISIONS[question().view].draw()


def _probabilities(result: LiftResult, variables: list[str], subject: str, side: DeltaGenerator) -> None:
    own = question()
    if own.view == "answers":
        answers.show(result, variables)
    elif own.view == "graph" and own.resized:
        cards.show(
            "notice", "The graph has its own size", "Take back the other size to see the answers on it."
        )
    elif own.view == "graph":
        on_graph.show(result, side)
    elif not variables:
        cards.show("notice", "Choose a variable", "Pick one under “Ask about”.")
    elif own.view == "size":
        sizes.show(subject)
    else:
        rivals.show(subject)


def _more(result: LiftResult, variables: list[str]) -> None:
    own = question()

    def go(view: str) -> None:
        own.view = view
        memory.close_popover("more")

    for view in ("graph", "size") if choices().sizes or own.view == "size" else ("graph",):
        st.button(DETAILS[view], type="tertiary", on_click=go, args=(view,))
    if own.view in ("answers", "graph", "next"):
        answers.options(variables)
    # The view has already shown a refusal, and then there is nothing to save.
    with suppress(LifaguError):
        if own.view in QUESTIONS:
            _offer_csv(result)


def _offer_csv(result: LiftResult) -> None:
    method, given, conditions = question().method, dict(state.workspace().given), conditions_text()
    if found := finding():
        file_buttons.csv_button(
            "answers",
            (found.question, found.sentence, conditions, method),
            lambda: csv_files.finding_csv(found, conditions),
        )
        return
    overview = all_groups(method)
    inputs = (
        method,
        tuple(given.items()),
        result.completed.variable_names[len(state.workspace().graph.variable_names) :],
    )
    file_buttons.csv_button("answers", inputs, lambda: csv_files.answers_csv(result, overview, given))
