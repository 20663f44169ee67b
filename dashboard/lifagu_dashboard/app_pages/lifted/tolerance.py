"""Merging near-equal tables: the offer, and the plot in which a tolerance is chosen."""

from dataclasses import dataclass

import streamlit as st

from lifagu import LifaguError, LiftResult
from lifagu.analysis.tolerance import TOLERANCES, TolerancePoint, merge_offer, tolerance_curve

from ...controls import cards, widgets
from ...display import merging as shown
from ...display.templates import part
from ...server import work
from ...session import state


@dataclass
class Choosing:
    open: bool = False
    """Whether the plot stands in the place of the ground graph."""


def offer(result: LiftResult) -> bool:
    """Say what merging does or would do. Return whether the visitor is choosing a tolerance."""
    own = state.of_model(Choosing)
    suggested = state.derived("merge offer", lambda: merge_offer(result), "Comparing the tables…")
    if (subject := result.merging or suggested) is None:
        return False
    with cards.offer(subject.sentence, "tolerance"):
        if own.open:
            st.button("Show the ground graph", on_click=setattr, args=(own, "open", False))
        else:
            st.button("Choose a tolerance", type="primary", on_click=setattr, args=(own, "open", True))
    return own.open


def show() -> None:
    own = state.workspace()
    try:
        points = _curve()
    except LifaguError as error:
        cards.show("notice", "The tolerances cannot be compared", str(error))
        return
    by_label = {shown.tolerance_text(point.tolerance): point.tolerance for point in points}

    def choose(label: str) -> None:
        own.tolerance = by_label.get(label, own.tolerance)

    limit = "Borrowed tables are held fixed, though merging can change a donor." * bool(
        state.lifted().transfers
    )
    widgets.say(f"Click a tolerance. The error is the most that any probability moves. {limit}", quiet=True)
    cards.clickable_chart(
        shown.tolerance_chart(points, own.tolerance), f"tolerance-{own.tolerance}", 300, choose
    )
    rows = [(row[0], row) for row in map(shown.point_row, points)]
    html = part(
        "links",
        ("Tolerance", "Parfactors", "Bound", "Measured error"),
        rows,
        shown.tolerance_text(own.tolerance),
    )
    cards.clickable(html, "tolerances", lambda click: choose(click.value))


def _curve() -> tuple[TolerancePoint, ...]:
    own = state.workspace()
    graph, theta, strategy = own.graph, own.theta, own.strategy
    tolerances = tuple(sorted({*TOLERANCES, own.tolerance or 0.0}))

    def run() -> tuple[TolerancePoint, ...]:
        with cards.progress("tolerances") as progress:
            return tolerance_curve(graph, theta, strategy, tolerances=tolerances, progress=progress)

    return work.cached(graph, ("tolerances", theta, strategy, tolerances), run, "Trying each tolerance…")
