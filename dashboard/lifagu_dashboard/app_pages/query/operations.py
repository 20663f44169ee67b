"""Show the work: the operations that answered the query, one at a time, and what they cost."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from lifagu import LifaguError, LiftResult
from lifagu.base.names import counted, listing, magnitude
from lifagu.inference import Answer, Cost

from ...controls import cards, inputs, widgets
from ...display import charts
from ...display.answers import duration, without_flags
from ...display.templates import part
from ...session import state
from .question import ground_cost, marginals, posed, question

_LISTED = 13


def show(result: LiftResult, variables: list[str], panel: DeltaGenerator) -> None:
    answer = marginals(variables, "lifted")
    operations = posed(
        ("operations", tuple(variables)), "Wording the work…", lambda *_, **__: answer.operations
    )
    own, workspace = question(), state.workspace()
    traced = workspace.version.id, workspace.lifting, variables, own.options(workspace.given)
    if own.traced != repr(traced):
        own.traced, own.operation = repr(traced), 1
    own.operation = max(1, min(own.operation, len(operations)))
    _controls(len(operations))
    start = max(0, min(own.operation - 1 - _LISTED // 2, len(operations) - _LISTED))
    nearby = range(len(operations))[start : start + _LISTED]
    html = part("operations", operations, nearby, own.operation - 1)
    cards.clickable(html, "operations", lambda click: _go(click.value + 1))
    with panel, st.container(gap="xsmall"):
        _cost(result, variables, answer, len(operations))


def _go(operation: int) -> None:
    question().operation = operation


def _controls(count: int) -> None:
    own = question()
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
        for label, by, end in (("Back", -1, 1), ("Next", 1, count)):
            st.button(
                label,
                key=f"operation_{label.lower()}",
                disabled=own.operation == end,
                on_click=lambda by=by: _go(own.operation + by),
            )
        st.caption(f"Operation {own.operation:,} of {count:,}", width="content")
        if count > _LISTED:
            st.number_input(
                "Go to operation",
                1,
                count,
                label_visibility="collapsed",
                width=140,
                value=own.operation,
                **inputs.bound(own, "operation"),
            )


def _cost(result: LiftResult, variables: list[str], answer: Answer, count: int) -> None:
    if answer.cost is None:
        return
    widgets.heading("Table cells computed")
    try:
        ground = ground_cost(variables)
    except LifaguError as error:
        widgets.say(f"Lifted inference computed {answer.cost}. {without_flags(str(error))}")
    else:
        cards.chart(charts.cost_chart(answer.cost, ground), "cost", 200)
        widgets.say(_saving(answer.cost, ground))
    grounded = " ".join(answer.notes) or "Nothing had to be grounded to answer it."
    if not result.model.domains:
        grounded = "The model has no repeated parts, so all of this is ground variable elimination."
    widgets.say(
        f"The answer for {listing(variables)} took {counted(count, 'operation')} and "
        f"{duration(answer.seconds)}. {grounded}"
    )


def _saving(lifted: Cost, ground: Cost) -> str:
    if ground.total <= lifted.total:
        return "Lifting saves no cells on this query. It pays as the groups grow."
    own = max(lifted.total, 1)
    times = magnitude(ground.total // own) if ground.total >= 10 * own else f"{ground.total / own:.2f}"
    return f"The ground method computes {'' if ground.complete else 'over '}{times} times as many cells."
