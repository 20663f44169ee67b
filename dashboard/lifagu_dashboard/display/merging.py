"""Near-equal tables in the words, numbers and charts that are shown."""

from collections.abc import Sequence

import plotly.graph_objects as go

from lifagu import FactorGraph, LiftResult
from lifagu.analysis.tolerance import TolerancePoint
from lifagu.answering import TELLS_NOTHING, rounded_up
from lifagu.base.names import counted
from lifagu.datatypes import NONE, Ints
from lifagu.drawing import palette
from lifagu.lifting.merging import MergedGroup

from .charts import base_figure
from .numbers import percent
from .tables import Column, Potentials


def tolerance_text(tolerance: float | None) -> str:
    return "none" if tolerance is None else f"{100 * tolerance:g}%"


def bound_text(bound: float) -> str:
    return "tells nothing" if bound >= TELLS_NOTHING else rounded_up(bound)


def point_row(point: TolerancePoint) -> tuple[str, str, str, str]:
    """Return a tolerance, its number of parfactors, its bound and its measured error."""
    measured = "too large to measure" if point.measured is None else f"{point.measured:.2g}"
    return tolerance_text(point.tolerance), f"{point.parfactors:,}", bound_text(point.bound), measured


def group_among(result: LiftResult, factors: Ints) -> MergedGroup | None:
    """Return the group of the first of these factors whose table was merged, if there is one."""
    if (merging := result.merging) is None:
        return None
    own = factors[factors < len(merging.group_of)]
    merged = own[merging.group_of[own] != NONE]
    return merging.group_for(int(merged[0])) if len(merged) else None


def spread_sentence(group: MergedGroup) -> str:
    return (
        f"This is the mean of {counted(group.tables, 'table')}, which differ by up to "
        f"{percent(group.spread)} in one entry. Your own tables are not changed."
    )


def spread_table(graph: FactorGraph, group: MergedGroup) -> Potentials:
    """Return a group's mean between the lowest and the highest entries of its members."""
    scope = graph.scope(int(group.factors[0])).tolist()
    return Potentials(
        [Column(graph.variable_names[v]) for v in scope],
        [graph.states(v) for v in scope],
        [Column("Lowest"), Column("Mean"), Column("Highest")],
        lambda at: [group.low[at], group.mean[at], group.high[at]],
    )


def tolerance_chart(points: Sequence[TolerancePoint], present: float | None) -> go.Figure:
    """Plot the parfactors above the errors. An error of 0, or one that was not measured, has no mark."""
    labels = [tolerance_text(point.tolerance) for point in points]
    most = max(point.parfactors for point in points)
    figure = base_figure(
        xaxis={"type": "category", "title": "Tolerance", "anchor": "y2", "fixedrange": True},
        yaxis={"domain": [0.55, 1], "title": "Parfactors", "range": [0, 1.25 * most], "fixedrange": True},
        yaxis2={
            "domain": [0, 0.47],
            "title": "Error",
            "type": "log",
            "dtick": 1,
            "exponentformat": "power",
            "fixedrange": True,
        },
        hovermode="x",
    )
    figure.add_bar(
        x=labels,
        y=[point.parfactors for point in points],
        text=[f"{point.parfactors:,}" for point in points],
        textposition="outside",
        marker_color=[palette.BLUE if point.tolerance == present else palette.GREY for point in points],
        showlegend=False,
        hoverinfo="none",
    )
    for name, errors, colour, dash in (
        ("Bound", [point.bound for point in points], palette.ORANGE, "dash"),
        ("Measured", [point.measured for point in points], palette.GREEN, "solid"),
    ):
        figure.add_scatter(
            x=labels,
            y=[error or None for error in errors],
            yaxis="y2",
            name=name,
            mode="lines+markers",
            line={"color": colour, "dash": dash},
            marker_size=10,
            hovertemplate="%{y:.2g}",
        )
    return figure.update_traces(unselected_marker_opacity=1)
