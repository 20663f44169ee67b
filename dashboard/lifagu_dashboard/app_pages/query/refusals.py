"""Showing why a query has no answer, with the next thing to try."""

from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from lifagu import ImpossibleEvidenceError, LifaguError, TooLargeError, UnknownFactorError
from lifagu.analysis.overview import Overview

from ...display.answers import without_flags
from ...display.markup import md
from ...session import state
from ..transfers.focus import open_factor
from .question import observe, question

_ADVISES_PROPAGATION = "--method bp"


@contextmanager
def explained(key: str) -> Iterator[None]:
    """Show a refusal in place of what the block would have drawn, so that the rest of the page stays."""
    try:
        yield
    except LifaguError as error:
        explain(error, key)


def explain(error: LifaguError, key: str) -> None:
    given, message = state.workspace().given, str(error)
    st.warning(md(without_flags(message)), icon=":material/block:")
    with st.container(horizontal=True):
        if (
            isinstance(error, TooLargeError)
            and not question().approximate
            and _ADVISES_PROPAGATION in message
        ):
            st.button(
                "Approximate with belief propagation", key=f"{key}_bp", type="primary", on_click=_approximate
            )
        if factor := _first_unknown_in(message):
            st.button("See why it is unknown", key=f"{key}_why", on_click=open_transfer, args=(factor,))
        if isinstance(error, ImpossibleEvidenceError) and given:
            last = list(given)[-1]
            st.button(md(f"Retract {last}"), key=f"{key}_retract", on_click=observe, args=(last, None))


def explain_gaps(overview: Overview) -> None:
    """Say why some groups have no answer, if that is so."""
    if overview.refusal:
        explain(
            (TooLargeError if overview.answer.refused else UnknownFactorError)(overview.refusal), "groups"
        )


def _first_unknown_in(message: str) -> str | None:
    """Return the unknown factor that a refusal names first. One name may begin with another."""
    openings = ((name, f" depends on {name}") for name in state.lifted().completed.unknown_factors)
    named = [name for name, opening in openings if f"{opening}, " in message or f"{opening} and " in message]
    return max(named, key=len, default=None)


def open_transfer(factor: str) -> None:
    open_factor(factor)
    state.go_to("transfers")


def _approximate() -> None:
    own = question()
    own.approximate, own.view = True, "answers"
