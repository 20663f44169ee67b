"""Show the work: the elimination that answered the query, with its numbers, and the size that it ran at."""

from typing import Any

import streamlit as st

from ...controls import inputs, widgets
from ...display import worked
from ...display.markup import md
from ...display.model import type_title
from ...session import bridge, state
from .question import choices, marginals, posed, question

_SIZES = (2, 3, 5, 10, 30, 100, 1_000, 10_000, 1_000_000)


def size_slider() -> None:
    """Let the visitor change the number of people in one gesture. It is a condition like any other."""
    own, sizes = question(), choices().sizes
    if not sizes:
        return
    chosen = sizes[own.domain] if own.domain in sizes else next(iter(sizes.values()))
    shown = own.size if own.resized and own.size and own.domain == chosen.name else chosen.size

    def resize(size: int) -> None:
        own.domain, own.size, own.resized = chosen.name, size, size != chosen.size

    st.select_slider(
        "Number of individuals" if chosen.name == "individual" else f"Size of {md(type_title(chosen.name))}",
        sorted({*_SIZES, chosen.size, shown}),
        shown,
        format_func="{:,}".format,
        width=230,
        **inputs.mirror(f"work_size_{chosen.name}", shown, resize),
    )


def data(variable: str) -> dict[str, Any]:
    answer = marginals([variable], "lifted")
    return posed(("worked", variable), "Working it out…", lambda *_, **__: worked.data(answer.worked))


def show(variable: str) -> None:
    own, steps = state.workspace(), data(variable)
    if not steps["steps"]:
        widgets.say(f"{variable} is observed, so there is nothing to compute.")
        return
    # Another size keeps the step. Another question, or the next step of a lesson, starts afresh.
    revision = repr((own.version.id, own.lifting, own.step_revision, variable, own.given))
    settings = {
        "revision": revision,
        "step": question().operation - 1,
        "large": own.presenting,
        "alone": True,
    }
    bridge.mount("worked", "worked", steps | settings, lambda _: None)
    answer = marginals([variable], "lifted")
    widgets.say(" ".join([f"This computed {answer.cost}.", *answer.notes]), quiet=True)
