"""A known factor's table as a labelled grid, in which each change is an edit."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from lifagu import FactorGraph, InputError, edits, formats
from lifagu.datatypes import Floats

from ...controls import inputs, widgets
from ...session import bridge, memory, state
from . import typed_tables
from .dialogs import dialog, finish

_ROWS = 64
_ROW_HEIGHT = 28
_LEAST_DIGITS = 7
_ROOM = 310


@dataclass
class _Grid:
    """The grid keeps its cursor across its own edits, and starts afresh after any other."""

    version: str = ""
    generation: int = 0


def grid(graph: FactorGraph, factor: str) -> None:
    f, own = graph.find_factor(factor), state.workspace()
    entries = graph.tables[graph.table_of[f]]
    kept = memory.of_visit(_Grid)
    if kept.version != own.version.id:
        kept.version, kept.generation = own.version.id, kept.generation + 1
    # This keeps its height, so that the grid does not move when an edit ends the sharing.
    with st.container(key="reach"):
        everywhere = _reach(graph, factor, "reach")
        if len(edits.sharers(graph, factor)) == 1:
            widgets.say("No other factor uses this table. Double-click a value to change it.", quiet=True)
        rows = widgets.paged(range(len(entries)), f"rows-{f}", _ROWS)
        bridge.mount(
            "pastes",
            f"pastes-{f}",
            {},
            lambda event: state.edit(
                f"Paste the table of {factor}",
                partial(_pasted, factor=factor, text=event["text"], everywhere=everywhere),
            ),
        )
    key = f"grid-{f}-{rows[0]}-{kept.generation}"
    values = [rounded(entries[row]) for row in rows]
    room = max(_LEAST_DIGITS, *map(len, values))

    def changed(cells: dict[str, Any]) -> None:
        # A cell that was opened and left as it is shown keeps all its digits.
        edited = {rows[int(i)]: row.get("potential") for i, row in cells["edited_rows"].items()}
        typed = {row: text for row, text in edited.items() if text != rounded(entries[row])}
        applied = state.edit(
            f"Change the table of {factor}",
            lambda graph: _with_table(graph, factor, _with_cells(entries, typed), everywhere),
        )
        # The grid goes on showing what was typed, so it starts afresh if that would not fit its column.
        fitting = all(len(text or "") <= room for text in typed.values())
        kept.version = own.version.id if applied and fitting else ""

    scope, assignments = graph.scope(f), np.unravel_index(rows, graph.shape(f))
    labels = {f"v{v}": [graph.states(v)[s] for s in states] for v, states in zip(scope, assignments)}
    st.data_editor(
        {**labels, "potential": values},
        column_config=_columns(graph, f, room),
        disabled=list(labels),
        hide_index=True,
        row_height=_ROW_HEIGHT,
        height="content" if len(rows) <= 9 else 10 * _ROW_HEIGHT,
        **inputs.changes(key, changed),
    )


def rounded(entry: float) -> str:
    """Spell a table's entry for display, in six significant digits."""
    return f"{entry:.6g}"


def _columns(graph: FactorGraph, f: int, digits: int) -> dict[str, Any]:
    """Size the columns by their text. If they overflow the panel, the entries are pinned in sight."""
    longest = {v: max(map(len, (graph.variable_names[v], *graph.states(v)))) for v in graph.scope(f).tolist()}
    widths = {v: min(160, 20 + int(5.6 * length)) for v, length in longest.items()}
    value_width = 22 + 7 * digits
    overflows = sum(widths.values()) + value_width > _ROOM
    column = st.column_config.TextColumn
    return {
        **{f"v{v}": column(graph.variable_names[v], width=width) for v, width in widths.items()},
        "potential": column("value", width=value_width, alignment="right", pinned=overflows),
    }


@dialog("Paste a table")
def paste(factor: str) -> None:
    graph = state.workspace().graph
    f = graph.find_factor(factor)
    variables = graph.factor(factor).variables
    widgets.say(
        f"Paste the {np.prod(graph.shape(f)):,} potentials from a spreadsheet. Without labels they are read "
        f"row by row, with {variables[-1]} changing fastest."
    )
    with st.form("paste", border=False):
        text = st.text_area("Potentials", height=200)
        everywhere = _reach(graph, factor, "paste_reach")
        if st.form_submit_button("Apply", type="primary"):
            finish(
                f"Paste the table of {factor}",
                partial(_pasted, factor=factor, text=text, everywhere=everywhere),
            )


def _pasted(graph: FactorGraph, factor: str, text: str, everywhere: bool) -> FactorGraph:
    return _with_table(
        graph, factor, typed_tables.parsed(graph, graph.factor(factor).variables, text), everywhere
    )


def _with_table(graph: FactorGraph, factor: str, table: Floats, everywhere: bool) -> FactorGraph:
    return typed_tables.noting_typos(
        graph, edits.set_table(graph, factor, table, everywhere=everywhere), [factor]
    )


def _reach(graph: FactorGraph, factor: str, key: str) -> bool:
    """Ask, of a shared table, whether a change is for all that use it."""
    if (users := len(edits.sharers(graph, factor))) < 2:
        return False
    return st.radio(
        "This table is shared. Change it for",
        (False, True),
        format_func=lambda everywhere: f"all {users:,} factors" if everywhere else "this factor",
        horizontal=True,
        key=f"{key}-{graph.find_factor(factor)}",
    )


def _with_cells(entries: Floats, typed: dict[int, str | None]) -> Floats:
    table = entries.copy()
    for row, text in typed.items():
        try:
            table[row] = formats.parse_number(text or "")
        except InputError as error:
            raise InputError(f"Row {row + 1} of the table cannot be read. {error}") from None
    return table
