"""The plotly charts of the Transfers and Query pages."""

from collections.abc import Mapping, Sequence

import plotly.graph_objects as go

from lifagu.analysis.overview import SizeCurve
from lifagu.analysis.trust import SelfCheck, Sensitivity
from lifagu.base.names import shortened
from lifagu.drawing import palette
from lifagu.inference import CountDistribution

from . import markup
from .answers import probability
from .changes import Change
from .numbers import percent
from .transfers import strategy_title

_MOST_BARS = 120
_MOST_LINES = 8


def base_figure(**layout: object) -> go.Figure:
    """Return an empty figure in the style of the pages."""
    return go.Figure(
        layout={
            "template": "none",
            "margin": {"l": 10, "r": 20, "t": 30, "b": 10},
            "font": {"size": 14},
            "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"},
            "dragmode": False,
            **layout,
        }
    )


def label(text: str, most: int = 40) -> str:
    return markup.plotly(shortened(text, most))


def size_chart(curve: SizeCurve, variable: str, domain: str, present: int) -> go.Figure:
    """Plot each state's probability against the size of a domain."""
    decades = 1 if max(curve.answers) <= 10**6 else 3
    figure = base_figure(
        xaxis={"type": "log", "title": f"Size of {label(domain)}", "dtick": decades, "tickformat": ",d"},
        yaxis={"range": [-0.03, 1.03], "title": "Probability"},
        hovermode="x unified",
        showlegend=True,
    )
    answers = list(curve.answers.values())
    likeliest = sorted(answers[0], key=lambda state: -max(answer[state] for answer in answers))[:_MOST_LINES]
    for i, state in enumerate(state for state in answers[0] if state in likeliest):
        figure.add_scatter(
            x=list(curve.answers),
            y=[answer[state] for answer in answers],
            text=[markup.plotly(probability(answer, state)) for answer in answers],
            name=f"{label(variable)} = {label(state)}",
            mode="lines+markers",
            line={"color": palette.colour(i), "width": 3},
            hovertemplate="%{text}",
        )
    return figure.add_scatter(
        x=[present, present],
        y=[0, 1],
        name="the model's own size",
        mode="lines",
        line={"color": palette.GREY, "dash": "dot", "width": 1.5},
        hoverinfo="skip",
    )


def count_chart(counts: Mapping[str, CountDistribution], title: str) -> go.Figure:
    """Draw a histogram for each count. Where the numbers are many, a bar gathers several."""
    spans = [count.span() for count in counts.values()]
    low, high = min(map(min, spans)), max(map(max, spans))
    width = -(-(high - low + 1) // _MOST_BARS)
    figure = base_figure(
        xaxis={
            "title": label(title, 60),
            "tickformat": ",d",
            "automargin": True,
            **({"dtick": 1} if high - low < 20 else {}),
        },
        yaxis={"title": "Probability" + f" of {width:,} numbers" * (width > 1), "automargin": True},
        showlegend=len(counts) > 1,
        barmode="group" if high - low < 30 else "overlay",
    )
    for (name, count), colour in zip(counts.items(), (palette.BLUE, palette.ORANGE)):
        bars = {first: share for first, share in count.gathered(width).items() if low - width < first <= high}
        figure.add_bar(
            x=[first + (width - 1) / 2 for first in bars],
            y=list(bars.values()),
            width=None if high - low < 30 else width,
            name=label(name),
            marker_color=colour,
            opacity=0.8,
            hovertemplate="%{x:,d}: %{y:.3g}<extra></extra>",
        )
    return figure


def sensitivity_chart(found: Sensitivity, changes: Sequence[Change], state: str) -> go.Figure:
    """For each change, draw where the probability of a state goes under each rival."""
    now = found.answer[state]
    figure = base_figure(
        xaxis={"title": f"Probability of {label(found.variable)} = {label(state)}", "rangemode": "tozero"},
        yaxis={
            "range": [len(changes) - 0.5, -0.5],
            "tickvals": list(range(len(changes))),
            "ticktext": [label(c.subject) + (f" (+{c.alike:,} alike)" if c.alike else "") for c in changes],
            "zeroline": False,
        },
    )
    rivals = [
        (row, source, answer)
        for row, change in enumerate(changes)
        for source, answer in change.rivals
        if answer is not None
    ]
    figure.add_scatter(
        x=[x for *_, answer in rivals for x in (now, answer[state], None)],
        y=[y for row, *_ in rivals for y in (row, row, None)],
        mode="lines",
        line={"color": palette.GREY, "width": 3},
        showlegend=False,
        hoverinfo="skip",
    )
    figure.add_scatter(
        x=[now] * len(changes),
        y=list(range(len(changes))),
        text=[markup.plotly(probability(found.answer, state))] * len(changes),
        name="The present answer",
        mode="markers",
        marker={"color": palette.BLUE, "size": 24},
        hovertemplate="%{text}<extra></extra>",
    )
    return figure.add_scatter(
        x=[answer[state] for *_, answer in rivals],
        y=[row for row, *_ in rivals],
        text=[f"As {label(source)}: {markup.plotly(probability(a, state))}" for _, source, a in rivals],
        name="With rival tables",
        mode="markers",
        marker={"color": palette.ORANGE, "size": 14, "symbol": "diamond"},
        hovertemplate="%{text}<extra></extra>",
    )


def check_chart(check: SelfCheck) -> go.Figure:
    """Stack what became of the hidden tables under each strategy."""
    figure = base_figure(
        barmode="stack",
        xaxis={"range": [0, 1], "tickformat": ".0%", "title": "Share of the hidden tables"},
        yaxis={"autorange": "reversed", "tickfont": {"size": 16}},
    )
    for field, name, colour in (
        ("recovered", "Got its own table back", palette.GREEN),
        ("wrong", "Got another table", palette.RED),
        ("unfilled", "Stayed unknown", palette.GREY),
    ):
        shares = [getattr(score, field) / score.hidden for score in check.scores.values()]
        figure.add_bar(
            y=list(map(strategy_title, check.scores)),
            x=shares,
            text=[percent(share) if share else "" for share in shares],
            name=name,
            orientation="h",
            marker_color=colour,
            textposition="inside",
            textangle=0,
            insidetextanchor="middle",
            textfont={"size": 18, "color": "white"},
            hovertemplate="%{text}",
        )
    return figure
