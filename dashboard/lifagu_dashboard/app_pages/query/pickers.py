"""The boxes that choose what a question is about."""

from collections.abc import Callable, Sequence
from itertools import compress

import numpy as np
import streamlit as st

from lifagu import (
    InputError,
)
from lifagu.model.kinds import is_past, swapped

from ...controls import inputs, widgets
from ...session import state
from .question import MOST_VARIABLES, chosen, held, is_variable, question, with_variable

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
            own.variables, own.listing = typed, False
            own.subject = next((name for name in typed if name not in names), own.subject)

    example = _someone_not_held()
    st.multiselect(
        "Ask about",
        list(dict.fromkeys([*names, *offered("ask", add_if_named)])),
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
    own = question()
    shown = own.subject if own.subject in names else _first_unobserved(names)
    if len(names) > 1:
        picks = inputs.mirror("question_subject", shown, lambda name: setattr(own, "subject", name))
        st.selectbox("Shown here", names, names.index(shown), **picks)
    return shown


def any_variable() -> str:
    """Let the visitor pick the one variable that a view is about, among all."""
    own, names = question(), chosen()
    shown = own.subject if own.subject in names else _first_unobserved(names)
    options = list(dict.fromkeys([*names, *held().completed.variable_names[:_MOST_OPTIONS]]))

    def pick(name: str) -> None:
        own.subject, own.variables = name, names if name in names else [name]

    st.selectbox(
        "Ask about",
        options,
        options.index(shown),
        label_visibility="collapsed",
        width=170,
        **inputs.mirror("work_subject", shown, pick),
    )
    return shown


def _first_unobserved(names: list[str]) -> str:
    given = state.workspace().given
    return next(
        (n for n in names if n not in given and with_variable(n).variable(n).evidence is None), names[0]
    )


def offered(key: str, entered: Callable[[str], None] = lambda _: None) -> list[str]:
    """Return the variables to list in a box. Of very many, a search narrows them down first."""
    graph = held().completed
    names = graph.variable_names
    if state.workspace().graph.visits:
        names = tuple(compress(names, ~is_past(graph.kinds)))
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


def one_of(label: str, names: Sequence[str], shown: str, field: str) -> None:
    """Let the visitor set one field of the question."""
    options = list(dict.fromkeys([*names, shown]))
    picks = inputs.mirror(f"question_{field}", shown, lambda name: setattr(question(), field, name))
    st.selectbox(label, options, options.index(shown), **picks)
