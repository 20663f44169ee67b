"""Scoring a sheet that fits the open model. The Query page lists the result."""

from collections.abc import Callable, Hashable
from contextlib import suppress
from typing import TypeVar

import streamlit as st

from lifagu import FactorGraph, InputError, LifaguError, edits, learning
from lifagu.base.names import listing
from lifagu.formats import RecordSheet, likely_individual
from lifagu.learning import Predictions

from ....controls import inputs, widgets
from ....display.markup import md
from ....server import work
from ....session import state
from ...query.question import question
from .flow import Flow, current
from .sheet import preview

T = TypeVar("T")


def offer(flow: Flow, sheet: RecordSheet) -> bool:
    """If the open model could score this sheet, offer that first and learning second, and return True."""
    graph = state.workspace().graph
    fitting = work.cached(graph, ("fitting", sheet.headings), lambda: learning.fitting_headings(graph, sheet))
    if not fitting:
        return False
    reading, asking = st.columns([6, 4], gap="medium")
    with reading:
        preview(sheet)
    with asking:
        widgets.heading("This sheet fits the open model")
        widgets.say(
            f"{graph.name or 'The model'} knows {listing(fitting, 6)}, "
            "and can predict the rest for each person."
        )
        if len(others := [heading for heading in sheet.headings if heading not in fitting]) > 1:
            likely = next(
                own for own in (flow.individual, likely_individual(sheet), others[0]) if own in others
            )
            flow.individual = likely
            st.selectbox(
                "Who is each row about?",
                others,
                others.index(str(likely)),
                **inputs.bound(flow, "individual"),
            )
        with st.container(horizontal=True, gap="xsmall"):
            pressed = st.button("Score these people", type="primary")
            st.button("Learn a new model from it", on_click=setattr, args=(flow, "learning", True))
        if pressed:
            _begin(flow)
    return True


def _begin(flow: Flow) -> None:
    try:
        _predictions(flow)
    except LifaguError as error:
        st.error(md(str(error)), icon=":material/error:")
        return
    flow.shown_over, flow.scored_over = None, state.workspace().version.document
    question().view, question().listing = "answers", True
    state.go_to("query")
    st.rerun()


def scored() -> Predictions | None:
    """Return the people of the sheet, if they were scored against the open model."""
    return _predictions(current()) if is_active() else None


def is_active() -> bool:
    return current().scored_over == state.workspace().version.document


def once(kind: str, make: Callable[[], T], *arguments: Hashable) -> T:
    """Return what is made from the scored people, which is done again only if they or `arguments` change."""
    flow = current()
    return flow.once(
        kind, (flow.done["predictions"][0], *arguments), "Going through the list…", lambda _: make()
    )


def _predictions(flow: Flow) -> Predictions:
    if flow.file is None:
        raise InputError("The sheet is no longer at hand. Upload it again.")
    sheet, graph = flow.sheet(flow.file), _without_guest(flow)
    return flow.once(
        "predictions",
        (sheet, graph, flow.individual),
        "Scoring…",
        lambda progress: learning.predict(graph, sheet, flow.individual, progress=progress),
    )


def _without_guest(flow: Flow) -> FactorGraph:
    graph = state.workspace().graph
    if flow.guest is None or not graph.kinds.subjects_named(flow.guest):
        return graph
    guest = flow.guest
    return work.cached(graph, ("without", guest), lambda: edits.remove_individual(graph, guest))


def bring_in(name: str) -> str | None:
    """Put one of the people into the model, in the place of the last one. Return her name there."""
    flow = current()
    predictions, before = _predictions(flow), _without_guest(flow)
    with suppress(KeyError):
        graph, guest = predictions.joined_by(name)
        if state.edit(
            f"Add {guest} from the sheet", lambda now: graph.changed(settings=now.annotations.settings)
        ):
            flow.guest = guest
            # Taking her out again gives the model that was scored, so the list need not be made anew.
            work.cached(state.workspace().graph, ("without", guest), lambda: before)
            return guest
    return None


def close() -> None:
    """Put the list away. Whoever was last brought in stays in the model."""
    current().scored_over = current().guest = None
