"""Long text that is being typed. It outlasts its dialog, an edit of the graph and a refresh."""

from dataclasses import dataclass
from typing import Any

import streamlit as st

from ..session import drafts, state
from . import inputs


@dataclass
class _Typed:
    text: str | None = None
    """None while the box just shows what the model has."""
    over: str | None = None
    """What the model had when the typing began. After a refresh that is not known."""


def _own(name: str) -> _Typed:
    own, kept = state.of_model(_Typed, name), drafts.take(f"typed_{name}")
    if isinstance(kept, dict) and kept.get("document") == state.workspace().version.document:
        own.text = str(kept.get("text"))
    return own


def text(name: str, applied: str) -> str:
    """Return what is in a box. `applied` is what it shows until something is typed."""
    typed = _own(name).text
    return applied if typed is None else typed


def put(name: str, typed: str | None, applied: str | None = None) -> None:
    """Set what is in a box or, with None, let it show the model's own text again."""
    own, typed = _own(name), None if typed == applied else typed
    own.text, own.over = typed, applied if own.text is None else own.over
    document = state.workspace().version.document
    drafts.put(f"typed_{name}", None if typed is None else {"document": document, "text": typed})


def box(name: str, label: str, applied: str, **options: Any) -> str:
    shown = text(name, applied)
    with st.container(key=f"typed_{name}"):
        st.text_area(
            label, shown, **options, **inputs.mirror(name, shown, lambda typed: put(name, typed, applied))
        )
    return shown


def offer_to_discard(applied: dict[str, str]) -> None:
    """If any of these boxes holds typing, offer to drop it, and say if the model has changed under it."""
    typed = {name: own for name in applied if (own := _own(name)).text not in (None, applied[name])}
    if not typed:
        return

    def discard() -> None:
        for name in typed:
            put(name, None)

    st.button("Discard my typing", on_click=discard)
    if any(own.over not in (None, applied[name]) for name, own in typed.items()):
        st.warning("The model has changed since you typed this. Applying it would undo that change.")
