"""The plotly chart of cohorts that were learned from records."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from lifagu.drawing import palette
from lifagu.learning import Fit, FittedTable

from . import markup
from .charts import base_figure, label

MOST_ENTRIES = 16
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x")


class Entry(NamedTuple):
    """One entry of a table, in every cohort."""

    label: str
    probabilities: list[float]
    records: list[float]
    """Behind its row, in each cohort."""
    pooled: float

    @property
    def spread(self) -> float:
        return max(self.probabilities) - min(self.probabilities)


def telling_entries(fit: Fit) -> tuple[list[Entry], int]:
    """Return the entries on which the cohorts differ most, in the sheet's order, and how many there are."""
    headings = [column.name for column in fit.records.columns]
    tables = sorted(fit.tables, key=lambda table: headings.index(table.outcome))
    entries = [entry for table in tables for entry in _entries(table)]
    widest = sorted(range(len(entries)), key=lambda i: -entries[i].spread)[:MOST_ENTRIES]
    return [entries[i] for i in sorted(widest)], sum(_size(table) for table in fit.tables)


def _shown_states(table: FittedTable) -> int:
    """Of two states, the second says it all."""
    return 1 if len(table.states) == 2 else len(table.states)


def _size(table: FittedTable) -> int:
    return table.pooled[..., -_shown_states(table) :].size


def _entries(table: FittedTable) -> Iterator[Entry]:
    """Yield a table's entries, or in a large one those that could be among the most telling."""
    first = len(table.states) - _shown_states(table)
    spread = np.ptp(table.probabilities[..., first:], axis=0)
    for flat in np.sort(np.argsort(-spread, axis=None, kind="stable")[:MOST_ENTRIES]):
        *row, state = np.unravel_index(flat, spread.shape)
        given = ", ".join(
            f"{cause} = {states[i]}" for cause, states, i in zip(table.causes, table.cause_states, row)
        )
        event = label(f"{table.outcome} = {table.states[first + state]}", 36)
        yield Entry(
            f"{event}<br>if {label(given, 33)}" if given else event,
            table.probabilities[:, *row, first + state].tolist(),
            table.support[:, *row].tolist(),
            float(table.pooled[*row, first + state]),
        )


def difference_chart(entries: Sequence[Entry], names: Sequence[str]) -> go.Figure:
    """Give each entry a line, with a mark for each cohort's probability and one for everybody's."""
    places = list(range(len(entries)))
    figure = base_figure(
        xaxis={
            "range": [-0.03, 1.03],
            "tickformat": ".0%",
            "title": "Probability",
            "automargin": True,
            "zeroline": False,
        },
        yaxis={
            "tickvals": places,
            "ticktext": [entry.label for entry in entries],
            "range": [len(entries) - 0.5, -0.5],
            "automargin": True,
            "zeroline": False,
        },
        showlegend=True,
    )
    figure.add_scatter(
        x=[entry.pooled for entry in entries],
        y=places,
        name="everybody together",
        mode="markers",
        marker={"symbol": "line-ns", "size": 20, "line": {"color": palette.GREY, "width": 3}},
        hovertemplate="%{x:.1%}",
        legendrank=2000,
    )
    for cohort, name in enumerate(names):
        figure.add_scatter(
            x=[entry.probabilities[cohort] for entry in entries],
            y=places,
            text=[markup.plotly(f"{entry.records[cohort]:,.0f}") for entry in entries],
            name=label(name),
            mode="markers",
            marker={
                "color": palette.variable_colour(cohort),
                "size": 15,
                "line": {"color": palette.GREY, "width": 1},
                "symbol": _SYMBOLS[cohort % len(_SYMBOLS)],
            },
            hovertemplate="%{x:.1%}, from %{text} records",
        )
    return figure
