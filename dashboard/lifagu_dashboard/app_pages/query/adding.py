"""The box that adds a condition to the question."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import streamlit as st

from lifagu import InputError, LifaguError, TooLargeError, UnknownFactorError
from lifagu.base.names import shortened

from ...controls import widgets
from ...display.markup import md
from ...display.model import type_title
from ...server import work
from ...session import memory, state
from . import conditions
from .pickers import offered
from .question import LARGEST_SIZE, choices, held, observe, question, states_of, with_variable

_MOST_WEIGHED_STATES = 12


def box() -> None:
    """Offer each sort of condition that this model can take."""
    can = choices()
    sorts: dict[str, tuple[object, Callable[[], None]]] = {
        "An observation": (True, _observation),
        "A whole kind": (can.kinds, lambda: _state_of("kind", list(can.kinds))),
        "A count": (can.kinds, _count),
        "An uncertain finding": (True, _likelihood),
        "An intervention": (can.can_intervene, lambda: _state_of("do", [*can.kinds, *offered("set")])),
        "Only some people": (can.groups and can.kinds, _among),
        "Another size": (can.sizes, _size),
    }
    sort = st.selectbox(
        "Condition", [name for name, (usable, _) in sorts.items() if usable], key=_key("sort")
    )
    sorts[sort][1]()


def _key(name: str) -> str:
    return state.version_key(f"condition-{name}")


def _observation() -> None:
    graph = held().completed
    names = [name for name in offered("observe") if graph.variable(name).evidence is None]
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


def _name_and_state(sort: str, names: list[str]) -> Callable[[], dict[str, Any]]:
    """Draw the two boxes, and return what reads them when the button is pressed."""
    name_key = _key(f"{sort}-name")
    left, right = st.columns([3, 2], gap="xsmall")
    name = left.selectbox("Variable or kind" if sort == "do" else "Kind", names, key=name_key)
    seen = right.selectbox("State", states_of(name), key=(state_key := _key(f"{sort}-state-{name}")))
    return lambda: {
        "sort": sort,
        "name": memory.widget_value(name_key, name),
        "state": memory.widget_value(state_key, seen),
    }


def _state_of(sort: str, names: list[str]) -> None:
    _add_condition(_name_and_state(sort, names))


def _count() -> None:
    event = _name_and_state("count", list(choices().kinds))
    left, right = st.columns(2, gap="xsmall")
    left.number_input("At least", 0, LARGEST_SIZE, 1, key=_key("low"))
    right.number_input("At most", 0, LARGEST_SIZE, None, key=_key("high"))
    _add_condition(
        lambda: {
            **event(),
            "low": memory.widget_value(_key("low"), 1),
            "high": memory.widget_value(_key("high"), None),
        }
    )


def _likelihood() -> None:
    name = st.selectbox("Variable or kind", [*offered("weigh"), *choices().kinds], key=_key("weighed"))
    if name is None or len(states_of(name)) > _MOST_WEIGHED_STATES:
        widgets.say(f"Choose a variable with at most {_MOST_WEIGHED_STATES} states.")
        return
    widgets.say("How likely the finding would be in each state. Only the ratios matter.", quiet=True)
    keys = {own: _key(f"weight-{name}-{own}") for own in states_of(name)}
    for own, key in keys.items():
        st.number_input(md(shortened(own)), 0.0, 1e12, 1.0, 1.0, key=key)
    _add_condition(
        lambda: {
            "sort": "likelihood",
            "name": name,
            "weights": {own: memory.widget_value(key, 1.0) for own, key in keys.items()},
        }
    )


def _among() -> None:
    group = st.selectbox("Every kind means only", choices().groups, key=_key("among"))
    _apply(lambda: {"among": memory.widget_value(_key("among"), group)})


def _size() -> None:
    sizes = choices().sizes
    name = st.selectbox(
        "Size of",
        list(sizes),
        format_func=lambda own: f"{type_title(own)}, {sizes[own].meaning}",
        key=_key("domain"),
    )
    st.number_input("Size", 1, LARGEST_SIZE, max(200, sizes[name].size), key=(key := _key(f"size-{name}")))
    _apply(lambda: {"domain": name, "size": memory.widget_value(key, 200), "resized": True})


def _add_condition(read: Callable[[], conditions.Condition]) -> None:
    _apply(lambda: {"conditions": conditions.with_condition(question().conditions or (), read())})


def _apply(changes: Callable[[], dict[str, Any]]) -> None:
    """Draw the button that changes the question, unless the model refuses the result."""

    def apply() -> None:
        own, changed = question(), changes()
        tried, result = replace(own, **changed), held()
        try:
            if len(tried.conditions or ()) > conditions.MOST:
                raise InputError(f"A question takes at most {conditions.MOST} such conditions.")
            with suppress(TooLargeError, UnknownFactorError):  # each question says that for itself
                options = {**tried.options(state.workspace().given), **work.query_limits()}
                work.run("Checking the condition…", lambda: result.marginals([], **options))
        except LifaguError as error:
            state.refuse(str(error))
        else:
            vars(own).update(changed)
        memory.close_popover("observe")

    st.button("Apply", type="primary", on_click=apply)
