"""The panel of the Query page: what is asked, and what has been observed."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
import streamlit as st

from lifagu import (
    ImpossibleEvidenceError,
    InputError,
    LifaguError,
    LiftResult,
    TooLargeError,
    UnknownFactorError,
)
from lifagu.base.names import listing
from lifagu.datatypes import NONE
from lifagu.inference import probability_text
from lifagu.model.kinds import declared_count, swapped

from ...controls import cards, inputs, widgets
from ...display.templates import part
from ...session import memory, state
from .question import MOST_VARIABLES, asked, chosen, held, is_variable, observe, question, with_variable

_MOST_OPTIONS = 1_000
_MOST_MATCHES = 100


def variables() -> list[str]:
    """Let the visitor choose the variables to ask about."""
    own = question()
    names = chosen()

    def add_if_named(typed: str) -> None:
        if is_variable(typed):
            own.variables = list(dict.fromkeys([*names, typed]))[-MOST_VARIABLES:]

    def ask(typed: list[str]) -> None:
        try:
            for name in typed:
                with_variable(name).find_variable(name)
        except InputError as error:
            state.refuse(str(error))
        else:
            own.variables = typed

    example = _someone_not_held()
    st.multiselect(
        "Ask about",
        list(dict.fromkeys([*names, *_offered("ask", add_if_named)])),
        default=names,
        max_selections=MOST_VARIABLES,
        placeholder="Choose variables",
        select_all=False,
        wrap=True,
        accept_new_options=bool(example),
        **inputs.mirror("asked_variables", names, ask),
    )
    if example:
        widgets.say(f"You can type in anyone declared, such as {example}.", quiet=True)
    return names


def _someone_not_held() -> str:
    """Return a variable about the last declared member of a large type, or "" if the graph is whole."""
    graph = state.workspace().graph
    for t, own in enumerate(graph.kinds.types if graph.samples else ()):
        about = np.flatnonzero(graph.kinds.variables.naming(graph.kinds.representatives(t)[:1]))
        if len(about):
            last = f"{own.runs[-1].prefix}{own.runs[-1].last}"
            return swapped(graph.variable_names[about[0]], {own.representatives[0]: last})
    return ""


def subject(names: list[str]) -> str:
    """Return the one variable that a view is about: the visitor's pick, or else the first unobserved one."""
    own, given = question(), state.workspace().given
    unobserved = [n for n in names if n not in given and with_variable(n).variable(n).evidence is None]
    shown = own.subject if own.subject in names else (unobserved or names)[0]
    if len(names) > 1:
        picks = inputs.mirror("question_subject", shown, lambda name: setattr(own, "subject", name))
        st.selectbox("Shown here", names, names.index(shown), **picks)
    return shown


def _offered(key: str, entered: Callable[[str], None] = lambda _: None) -> list[str]:
    """Return the variables to list in a box. Of very many, a search narrows them down first."""
    names = held().completed.variable_names
    if len(names) <= _MOST_OPTIONS:
        return list(names)
    label, box = f"Search {len(names):,} variables", state.model_key(f"{key}-search")
    typed = st.text_input(
        label,
        placeholder=label,
        label_visibility="collapsed",
        icon=":material/search:",
        **inputs.changes(box, lambda text: entered(text.strip())),
    )
    found = widgets.matches(names, typed, _MOST_MATCHES)
    if typed.strip():
        st.caption("The list now offers the names that contain it." if found else "No name contains that.")
    return found


def evidence() -> None:
    """Show the query's evidence, with the ways to add to it and to retract it."""
    own = state.workspace()
    with st.container(gap="xsmall"):
        with st.container(horizontal=True, horizontal_alignment="distribute", vertical_alignment="center"):
            widgets.say("Evidence")
            popover = st.popover(
                "Add", icon=":material/add:", type="tertiary", key="observe", on_change="rerun"
            )
        if popover.open:
            with popover, st.container(width=300):
                _add()
        if own.given:
            cards.clickable(
                part("observations", own.given), "given", lambda click: observe(click.value, None)
            )
        if own.given or (own.graph.evidence != NONE).any():
            widgets.say(_evidence_probability(), quiet=True)
        else:
            widgets.say("Nothing is observed yet.", quiet=True)


def _add() -> None:
    graph = held().completed
    names = [name for name in _offered("observe") if graph.variable(name).evidence is None]
    variable_key = state.version_key("observed variable")
    if (
        name := st.selectbox("Variable", names, key=variable_key, accept_new_options=bool(graph.samples))
    ) is None:
        return
    try:
        states = with_variable(name).variable(name).states
    except InputError as error:
        widgets.say(str(error))
        return
    state_key = state.version_key(f"state-{name}")
    seen = widgets.pick("State", states, state_key, states[0])

    def add() -> None:
        # A quick click arrives together with a new choice, so the boxes are read again.
        variable, shown = memory.widget_value(variable_key, name), memory.widget_value(state_key, seen)
        with suppress(InputError):  # the box stays open, and says what is wrong
            if shown in with_variable(variable).variable(variable).states:
                observe(variable, shown)
                memory.close_popover("observe")

    st.button("Observe", type="primary", disabled=seen is None, on_click=add)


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
