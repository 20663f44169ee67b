"""The Query page: probabilities given evidence, how they were found, and how far they can be trusted."""

from contextlib import suppress

from lifagu import LifaguError, LiftResult

from ...controls import cards, file_buttons
from ...display import csv_files
from ...session import state
from ..transfers.offer import offer_cohort
from . import answers, on_graph, operations, panel, rivals, sizes
from .question import VIEWS, all_groups, held, question
from .refusals import explained

_SENTENCES = {
    "answers": "How likely each state is, given what has been observed.",
    "graph": "Every answer in its place in the model.",
    "work": "The operations that lifted inference really ran, and their cost beside the ground method's.",
    "size": "How the answer changes as a domain grows, computed without building the larger graph.",
    "sensitivity": "How far the answer would move if a factor or a whole individual had other tables.",
}


def show() -> None:
    own = question()
    cards.header("Query", _SENTENCES[own.view])
    if cards.empty_model():
        return
    result = held()
    actions = cards.view_row(own, VIEWS)
    stage, side = cards.stage_and_panel(8 if own.view == "graph" else 5, 2)
    with side:
        if own.view == "graph":
            offer_cohort()
        variables = [] if own.view == "graph" else panel.variables()
        subject = panel.subject(variables) if variables and own.view in ("size", "sensitivity") else ""
        if own.view == "size":
            sizes.options()
        panel.evidence()
        if own.view in ("answers", "graph"):
            answers.options(variables)
    with stage, explained("view"):
        if own.view != "graph":
            offer_cohort()
        if own.view == "answers":
            answers.show(result, variables)
        elif own.view == "graph":
            on_graph.show(result, side)
        elif not variables:
            cards.show("notice", "Choose a variable", "Pick one under “Ask about”.")
        elif own.view == "work":
            operations.show(result, variables, side)
        elif own.view == "size":
            sizes.show(subject)
        else:
            rivals.show(subject)
    if own.view == "answers":
        # The view has already shown a refusal, and then there is nothing to save.
        with actions, suppress(LifaguError):
            _offer_csv(result, own.method)


def _offer_csv(result: LiftResult, method: str) -> None:
    overview, given = all_groups(method), dict(state.workspace().given)
    inputs = (
        method,
        tuple(given.items()),
        result.completed.variable_names[len(state.workspace().graph.variable_names) :],
    )
    file_buttons.csv_button("answers", inputs, lambda: csv_files.answers_csv(result, overview, given))
