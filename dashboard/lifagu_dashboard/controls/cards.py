"""Building blocks of the pages that show results: templates, charts, views and progress."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

import plotly.graph_objects as go
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from lifagu import LiftResult
from lifagu.datatypes import Ints

from ..display import merging
from ..display.markup import md
from ..display.tables import Potentials
from ..display.templates import part
from ..session import bridge, memory, state
from . import inputs, widgets

VIEW_ROW_HEIGHT = 48
_ROWS_A_PAGE = 16
_CHART_CONFIG = {"displaylogo": False, "modeBarButtons": [["toImage"]], "toImageButtonOptions": {"scale": 3}}


@dataclass(frozen=True)
class Click:
    act: str
    value: Any
    subject: str | None
    """The variable that is chosen on the clicked card."""


def clickable(html: str, key: str, handle: Callable[[Click], None]) -> None:
    """Show a rendered template. `handle` gets each click on a `data-act` element, before the next run."""
    bridge.mount(
        "clickable",
        key,
        {"html": str(html)},
        lambda click: handle(Click(click["act"], click["value"], click["subject"])),
    )


def show(macro: str, *arguments: Any, **named: Any) -> None:
    """Show one macro of assets/templates/parts.html."""
    st.html(str(part(macro, *arguments, **named)))


def potentials(table: Potentials, key: str) -> None:
    """Show a table of any length, a page at a time."""
    place = st.container()
    rows = widgets.paged(range(len(table)), key, _ROWS_A_PAGE)
    with place:
        show("potentials", table, rows)


def chart(figure: go.Figure, key: str, height: int | None = None) -> None:
    """Draw a chart. Without a height it grows with the window, as assets/css/pages.css sets for its key."""
    if height is not None:
        st.plotly_chart(figure, key=key, height=height, config=_CHART_CONFIG)
        return
    with st.container(key=f"tall_{key}", height=400, border=False):
        st.plotly_chart(figure, key=key, height="stretch", config=_CHART_CONFIG)


def clickable_chart(figure: go.Figure, key: str, height: int, handle: Callable[[Any], None]) -> None:
    """Draw a chart. `handle` gets the x of a clicked point, before the next run."""

    def selected() -> None:
        for point in memory.widget_value(key)["selection"]["points"][:1]:
            handle(point["x"])

    st.plotly_chart(
        figure, key=key, height=height, config=_CHART_CONFIG, on_select=selected, selection_mode="points"
    )


def header(title: str, sentence: str) -> None:
    """Open a page whose results depend on the tolerance. While there is one, offer the way back."""
    own = state.workspace()
    if own.tolerance is None:
        widgets.header(title, sentence)
        return
    with st.container(key="merged_header", horizontal=True, vertical_alignment="center", gap="xsmall"):
        widgets.header(title, sentence)
        label = md(f"Stop merging at {merging.tolerance_text(own.tolerance)}")
        st.button(label, icon=":material/close:", on_click=setattr, args=(own, "tolerance", None))


def spread(result: LiftResult, factors: Ints) -> bool:
    """If one of these factors has a merged table, show its group around their mean and return True."""
    if (group := merging.group_among(result, factors)) is None:
        return False
    widgets.say(merging.spread_sentence(group))
    potentials(merging.spread_table(result.graph, group), "spread")
    return True


def view_row(record: Any, views: Mapping[str, str], default: str | None = None) -> DeltaGenerator:
    """Let the visitor set `record.view`, and return the rest of the row. `default` shows until they do."""
    view = record.view or default
    row = st.container(key="views", horizontal=True, horizontal_alignment="distribute", gap="xsmall")
    row.segmented_control(
        "View",
        list(views),
        format_func=views.__getitem__,
        required=True,
        label_visibility="collapsed",
        default=view if view in views else None,
        wrap=True,
        **inputs.mirror(f"{type(record).__name__.lower()}_view", view, partial(setattr, record, "view")),
    )
    return row.container(horizontal=True, vertical_alignment="center", gap="small", width="content")


def stage_and_panel(stage: int, panel: int) -> tuple[DeltaGenerator, DeltaGenerator]:
    """Divide the room below a row of views, in these proportions."""
    left, right = st.columns([stage, panel], gap="small")
    return left.container(key="view_stage", gap="xsmall"), right.container(key="view_panel", gap="small")


def offer(sentence: str, key: str) -> DeltaGenerator:
    """Point something out, and return the place beside it for the button that acts on it."""
    row = st.container(key=f"offer_{key}", horizontal=True, vertical_alignment="center", gap="xsmall")
    with row:
        widgets.say(sentence)
    return row


def empty_model() -> bool:
    """If the open model is empty, say so and return True."""
    if state.workspace().graph.variable_names:
        return False
    show("notice", "This model is empty", "Build one on the Model page, or open an example from the gallery.")
    return True


@contextmanager
def progress(noun: str) -> Iterator[Callable[[int, int], None]]:
    """Yield a `progress(done, total)` for the engine, which draws a bar for as long as the work lasts."""
    place, shown = st.empty(), -1

    def report(done: int, total: int) -> None:
        nonlocal shown
        if (percent := 100 * done // max(total, 1)) != shown:
            shown = percent
            place.progress(min(percent, 100), md(f"{done:,} of {total:,} {noun}"))

    try:
        yield report
    finally:
        place.empty()
