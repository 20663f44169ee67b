"""The dialogs of the Model page. One stays open until it is dismissed or its edit succeeds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import streamlit as st

from lifagu import FactorGraph, LifaguError, edits, formats
from lifagu.base.names import listing
from lifagu.datatypes import BOOLEAN

from ... import graph_view
from ...controls import file_buttons, typed, widgets
from ...display.markup import md
from ...server import work
from ...session import memory, state
from . import VIEW, evidence, typed_tables

_MOST_TEXT = 300_000
_SCOPE = "Variables in the order of the table"


@dataclass
class _Dialog:
    show: Callable[[], None] | None = None
    warned: tuple[str, list[str]] | None = None
    """The edit whose losses are on the screen."""


def open_dialog(show: Callable[[], None]) -> None:
    memory.of_visit(_Dialog).show = show


def show_open_dialog() -> None:
    if show := memory.of_visit(_Dialog).show:
        show()


def close() -> None:
    memory.of_visit(_Dialog).show = None


def dialog(title: str, width: Any = "small") -> Any:
    return st.dialog(title, width=width, on_dismiss=close)


def finish(
    action: str, change: Callable[[FactorGraph], FactorGraph], then: Callable[[], None] = lambda: None
) -> None:
    """Apply the dialog's edit and close it, or show the refusal and stay open."""
    if state.edit(action, change):
        close()
        then()
        st.rerun()
    state.show_refusal()


def amend(action: str, change: Callable[[FactorGraph], FactorGraph]) -> None:
    """Like `finish`, for a dialog that stays open to show the result."""
    if state.edit(action, change):
        st.rerun()
    state.show_refusal()


@dialog("Add a variable")
def add_variable() -> None:
    with st.form("add_variable", border=False):
        proposed = edits.unused_name("Variable", state.workspace().graph.variable_index)
        name = st.text_input("Name", placeholder=proposed).strip() or proposed
        states = _lines(st.text_area("States, one on each line", "\n".join(BOOLEAN)))
        if st.form_submit_button("Add", type="primary"):
            finish(
                f"Add variable {name}",
                lambda graph: edits.add_variable(graph, name, states),
                lambda: graph_view.look_at(VIEW, "variable", name),
            )


@dialog("Add a factor", width="medium")
def add_factor(variables: Sequence[str] = ()) -> None:
    graph = state.workspace().graph
    proposed = edits.unused_name("f", graph.factor_index)
    # The table stands beside the variables, where their open list does not cover it.
    left, right = st.columns(2)
    with left:
        name = st.text_input("Name", placeholder=proposed).strip() or proposed
        picked = widgets.pick_many(_SCOPE, graph.variable_names, "scope", variables, or_new=True)
        scope = [variable.strip() for variable in picked]
        new = [variable for variable in scope if variable not in graph.variable_index]
        hint = f"New, with the states true and false: {listing(new)}." if new else "You can type new ones."
        widgets.say(hint, quiet=True)
    with right:
        text = st.text_area("Potentials", placeholder="All ones, unless you type or paste numbers here.")
        states = [BOOLEAN if variable in new else graph.variable(variable).states for variable in scope]
        with st.container(key="table_order"):
            widgets.say(typed_tables.order(scope, states) if scope else "", quiet=True)
        unknown = st.checkbox("Its table is unknown")

    def add(graph: FactorGraph) -> FactorGraph:
        for variable in new:
            graph = edits.add_variable(graph, variable, BOOLEAN)
        if unknown or not scope:
            return edits.add_factor(graph, name, scope, None)
        table = typed_tables.parsed(graph, scope, text) if text.strip() else typed_tables.ones(graph, scope)
        return edits.add_factor(graph, name, scope, table)

    if right.button("Add", type="primary"):
        finish(f"Add factor {name}", add, lambda: graph_view.look_at(VIEW, "factor", name))


@dialog("Observe")
def observe(variables: list[str], states: list[str]) -> None:
    name = st.selectbox("State", states)
    if st.button("Observe", type="primary"):
        if evidence.observe(variables, name):
            close()
            st.rerun()
        state.show_refusal()


@dialog("Assign to an individual")
def assign(factors: list[str]) -> None:
    widgets.say("Factors of one individual are background knowledge, which helps to choose among candidates.")
    with st.form("assign", border=False):
        name = st.text_input("Individual, new or existing", help="Leave it empty to assign them to nobody.")
        if names := state.workspace().graph.individual_names:
            widgets.say(f"So far: {', '.join(names[:12])}{', …' * (len(names) > 12)}", quiet=True)
        if st.form_submit_button("Assign", type="primary"):
            owner = name.strip() or None
            finish(f"Assign to {owner or 'nobody'}", lambda graph: edits.assign(graph, [(owner, factors)]))


@dialog("Change the states")
def change_states(variable: str) -> None:
    graph = state.editable()
    states = _lines(st.text_area("States, one on each line", "\n".join(graph.variable(variable).states)))
    alike = len(edits.alike_in_states(graph, variable))
    everywhere = alike > 1 and st.radio(
        "Others of its kind have the same states. Change them for",
        (True, False),
        format_func=lambda everywhere: f"all {alike:,} variables" if everywhere else "this variable",
        horizontal=True,
    )
    _reshape(
        f"Change the states of {variable}{' and its kind' * everywhere}",
        states,
        lambda: edits.change_states(graph, variable, states, everywhere=everywhere),
    )


@dialog("Change the variables")
def change_scope(factor: str) -> None:
    graph = state.editable()
    now = graph.factor(factor).variables
    scope = widgets.pick_many(_SCOPE, graph.variable_names, "scope", now)
    _reshape(f"Change the variables of {factor}", scope, lambda: edits.change_scope(graph, factor, scope))


def _reshape(action: str, wanted: list[str], reshape: Callable[[], edits.Reshaping]) -> None:
    """Say what an edit would do. One that drops entries is applied only after that was on the screen."""
    message, own = st.empty(), memory.of_visit(_Dialog)
    warned, own.warned = own.warned, None
    pressed = st.button("Apply", type="primary")
    try:
        reshaping = reshape()
    except LifaguError as error:
        message.error(md(str(error)))
        return
    notes = " ".join(reshaping.notes)
    if pressed and (not reshaping.drops or warned == (action, wanted)):
        finish(action, lambda _: reshaping.graph, lambda: state.tell(notes) if notes else None)
    elif reshaping.drops:
        own.warned = action, wanted
        message.warning(md(f"{notes} Press Apply to go ahead."))
    elif notes:
        message.info(md(notes))


@dialog("Name and description")
def describe() -> None:
    graph = state.workspace().graph
    with st.form("describe", border=False):
        name = st.text_input("Name", graph.name).strip()
        description = st.text_area("Description", graph.description).strip()
        if st.form_submit_button("Apply", type="primary"):
            finish("Describe the model", lambda graph: graph.changed(name=name, description=description))


@dialog("The model as text", width="large")
def text_view() -> None:
    own = state.workspace()
    text = formats.dumps(own.with_settings(), "json").text if work.size(own.graph) < _MOST_TEXT else None
    if text is None or len(text) > _MOST_TEXT:
        widgets.say("This model is too large to edit here. Download it, edit the file and upload it again.")
        file_buttons.json_button("Download")
        return
    label = "A table lists its entries with the last variable changing fastest; null marks it unknown."
    edited = typed.box("model_text", label, text, height=440)

    def applied() -> None:
        own.adopt_settings()
        typed.put("model_text", None)

    with st.container(horizontal=True, vertical_alignment="center"):
        pressed = st.button("Apply", type="primary")
        typed.offer_to_discard({"model_text": text})
    if pressed:
        finish("Edit the text", lambda _: _read(edited), applied)


def _read(text: str) -> FactorGraph:
    return work.admitted(work.run("Reading the text…", lambda: formats.loads(text)))


def _lines(text: str) -> list[str]:
    return [line.strip() for line in text.splitlines() if line.strip()]
