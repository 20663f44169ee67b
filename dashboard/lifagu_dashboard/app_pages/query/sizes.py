"""What if there were more? An answer against the size of a domain."""

from typing import Any

import streamlit as st

from lifagu import LiftResult
from lifagu.analysis.overview import SizeCurve, size_curve

from ...controls import cards, inputs, widgets
from ...display import charts
from ...display.answers import plain_card, without_flags
from ...display.markup import md
from ...display.model import type_title
from .question import LARGEST_SIZE, answering, asked, choices, posed, question

_FIRST_SIZE = 10_000


def options() -> None:
    """Let the visitor pick a type or a domain, and its new size."""
    own, domains = question(), choices().resizable
    if not domains:
        return
    if own.domain not in domains:
        own.domain = min(domains, key=lambda name: bool(domains[name].fixed_by))
    chosen = domains[own.domain]
    st.selectbox(
        "More of what?",
        list(domains),
        list(domains).index(chosen.name),
        format_func=lambda name: f"{type_title(name)}, {domains[name].meaning}",
        **inputs.bound(own, "domain"),
    )
    own.size = own.size or min(LARGEST_SIZE, max(_FIRST_SIZE, 10 ** (len(str(chosen.size)) + 1)))
    st.number_input(
        "New size", 1, LARGEST_SIZE, own.size, disabled=bool(chosen.fixed_by), **inputs.bound(own, "size")
    )


def show(variable: str) -> None:
    chosen, size = choices().resizable.get(question().domain or ""), question().size
    if chosen is None or size is None:
        cards.show("notice", "There is no domain to resize", "No part of this model repeats.")
        return
    if chosen.fixed_by:
        cards.show(
            "notice",
            f"The size of {chosen.name} is fixed at {chosen.size:,}",
            f"It is fixed by {chosen.fixed_by}. Nothing in the model says what holds at any other size.",
        )
        return
    now = posed(
        ("now", variable), "Answering…", lambda result, sizes, **options: result.query(variable, **options)
    )
    curve = _curve(variable, chosen.name, size)
    caveats = answering().caveats_of([variable])
    found = [plain_card(f"{variable} at size {chosen.size:,}, as now", now, caveats=caveats)]
    if size in curve.answers:
        caveats = asked(
            ("resized caveats", variable),
            "Answering…",
            lambda result, given, **_: [
                c.label for c in result.transfers.caveats([variable], given, resized=True)
            ],
        )
        caveats = list(dict.fromkeys([*found[0].caveats, *caveats]))
        found.append(plain_card(f"{variable} at size {size:,}", curve.answers[size], caveats=caveats))
    cards.show("answers", found, paired=True)
    if curve.refusal:
        st.warning(md(without_flags(curve.refusal)), icon=":material/block:")
        return
    if curve.notes:
        cards.show("aside", " ".join(curve.notes))
    if curve.answers:
        cards.chart(charts.size_chart(curve, variable, chosen.name, chosen.size), "sizes")
        how = "is computed exactly" if now.exact else "is approximate"
        widgets.say(f"Every point {how}, and your model is not changed.", quiet=True)


def _curve(variable: str, name: str, size: int) -> SizeCurve:
    def ask(result: LiftResult, given: dict[Any, object], sizes: object, **limits: Any) -> SizeCurve:
        with cards.progress("sizes") as progress:
            return size_curve(result, variable, given, name, size, progress=progress, **limits)

    return posed(("size curve", variable, name, size), "Answering at each size…", ask)
