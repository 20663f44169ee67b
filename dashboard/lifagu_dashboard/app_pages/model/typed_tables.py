"""A table as text: a column for each state of the last variable, and a row for each case of the others."""

import math
from collections.abc import Iterable, Sequence
from itertools import islice, product

import numpy as np
import streamlit as st

from lifagu import FactorGraph, formats
from lifagu.base import limits
from lifagu.datatypes import Floats, Ints

from ...display.markup import md
from ...server import work

_MOST_CELLS = 1_024
_ROUNDING = 1e-3


def ones(graph: FactorGraph, scope: Sequence[str]) -> Floats:
    cells = math.prod(len(graph.variable(name).states) for name in scope)
    limits.check("cells in the table", cells, work.query_limits().get("max_cells", limits.TABLE_CELLS))
    return np.ones(cells)


def parsed(graph: FactorGraph, scope: Sequence[str], text: str) -> Floats:
    states = [graph.variable(name).states for name in scope]
    return formats.parse_pasted_table(text, [len(own) for own in states], scope, states)


def noting_typos(before: FactorGraph, graph: FactorGraph, factors: Sequence[str]) -> FactorGraph:
    """Add a warning for each of these factors whose rows summed to 1 `before`, and now do not."""
    notes = []
    for name in factors:
        old, new = before.factor(name).table, graph.factor(name).table
        if (
            old is not None
            and new is not None
            and not len(_uneven_rows(old))
            and len(rows := _uneven_rows(new))
        ):
            total = new.sum(axis=-1).ravel()[rows[0]]
            notes.append(
                f"Row {rows[0] + 1} of {name} sums to {total:.6g}, where every row summed to 1. "
                "That also moves the probabilities of its other variables."
            )
    return graph.changed(notes=(*graph.notes, *notes)) if notes else graph


def _uneven_rows(table: Floats) -> Ints:
    return np.flatnonzero(np.abs(table.sum(axis=-1) - 1) > _ROUNDING)


def order(scope: Sequence[str], states: Sequence[Sequence[str]]) -> str:
    """Say in which order a table's numbers are typed."""
    columns = f"Columns: {scope[-1]} ({_few(states[-1])})."
    rows = ("/".join(case) for case in product(*states[:-1]))
    return f"Rows: {'/'.join(scope[:-1])} ({_few(rows)}). {columns}" if len(scope) > 1 else columns


def _few(names: Iterable[str]) -> str:
    first = list(islice(names, 5))
    return ", ".join(first if len(first) < 5 else [*first[:4], "…"])


def box(graph: FactorGraph, name: str) -> str | None:
    """Show a known factor's table, with all its digits, to be typed over. Return the text if it changed."""
    f, scope = graph.find_factor(name), graph.factor(name).variables
    rows = graph.tables[graph.table_of[f]].reshape(-1, graph.shape(f)[-1])
    now = (
        "\n".join("   ".join(map(formats.number_text, row)) for row in rows)
        if rows.size <= _MOST_CELLS
        else ""
    )
    label = f"**{md(name)}** {md(order(scope, [graph.states(v) for v in graph.scope(f)]))}"
    typed = st.text_area(label, now, height=110, placeholder="Paste a whole table to replace this one.")
    return None if typed.strip() == now else typed
