"""The experiment's trials as plotly charts, for the Experiment page and the command alike."""

from collections.abc import Iterator, Sequence
from statistics import median

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from lifagu.analysis.experiment import CLAIM, NOISE, TARGETS, Trial, grouped, summary
from lifagu.drawing.palette import BLUE, GREEN, GREY, ORANGE

from . import markup
from .transfers import strategy_title

# Each series differs in its marker and its line as well as in colour.
_STYLES = {
    "paper": (ORANGE, "square", "dash"),
    "context": (BLUE, "circle", "solid"),
    "cohort": (GREEN, "triangle-up", "dashdot"),
    "ground": (GREY, "diamond", "dot"),
}
_PEOPLE = "people (d)"
_MILLISECONDS = [step * 10.0**power for power in range(-2, 6) for step in (1, 2, 5)]

Place = dict[str, int]


def divergence_chart(trials: Sequence[Trial], target: str = "affected") -> go.Figure:
    """Box plots of the KL divergence for one of TARGETS. Whiskers reach the smallest and the largest."""
    figure, panels = _panels(trials)
    for place, strategy, sizes in _series(panels):
        kls = (np.maximum(summary.divergences(own, target), NOISE) for own in sizes.values())
        low, q1, middle, q3, high = np.transpose([np.quantile(own, (0, 0.25, 0.5, 0.75, 1)) for own in kls])
        box = go.Box(
            x=list(map(str, sizes)),
            lowerfence=low,
            q1=q1,
            median=middle,
            q3=q3,
            upperfence=high,
            marker_color=_STYLES[strategy][0],
            line_width=1.5,
            offsetgroup=strategy,
            yhoverformat=".2~e",
            **_legend(strategy_title(strategy), place),
        )
        figure.add_trace(box, **place)
    figure.add_hline(CLAIM, line={"color": GREY, "dash": "dot", "width": 1.5})
    claim = {"mode": "lines", "line": {"color": GREY, "dash": "dot"}, "name": f"the paper's {CLAIM}"}
    figure.add_trace(go.Scatter(x=[None], y=[None], **claim))
    ticks = [NOISE, 1e-9, 1e-6, 1e-4, CLAIM, 1]
    labels = ["≤ 10⁻¹²", "10⁻⁹", "10⁻⁶", "10⁻⁴", f"{CLAIM}", "1"]
    figure.update_yaxes(type="log", tickvals=ticks, ticktext=labels)
    figure.update_yaxes(title_text="KL divergence", col=1)
    return figure.update_layout(boxmode="group")


def recovery_chart(trials: Sequence[Trial]) -> go.Figure:
    """The share of the hidden tables that each strategy got back."""
    figure, panels = _panels(trials)
    for place, strategy, sizes in _series(panels):
        shares = list(map(summary.share_recovered, sizes.values()))
        legend = _legend(strategy_title(strategy), place)
        figure.add_trace(_line(strategy, list(map(str, sizes)), shares, **legend), **place)
    figure.update_yaxes(range=(-0.04, 1.06), tickformat=".0%", hoverformat=".1%")
    return figure.update_yaxes(title_text="tables recovered", col=1)


def time_chart(trials: Sequence[Trial]) -> go.Figure:
    """The median time of one query: ground elimination against lifted elimination after each strategy."""
    figure, panels = _panels(trials, by_contrast=False)
    for place, own in panels:
        sizes = _by_size(own)
        times = [1000 * median(trial.ground_seconds for trial in group) for group in sizes.values()]
        figure.add_trace(_line("ground", list(map(str, sizes)), times, **_legend("Ground", place)), **place)
    for place, strategy, sizes in _series(panels):
        times = [1000 * median(trial.lifted_seconds for trial in group) for group in sizes.values()]
        legend = _legend(f"Lifted: {strategy_title(strategy)}", place)
        figure.add_trace(_line(strategy, list(map(str, sizes)), times, **legend), **place)
    # Left to itself, a logarithmic axis labels both 20 and 200 as "2".
    labels = [f"{tick:,g}" for tick in _MILLISECONDS]
    figure.update_yaxes(type="log", tickvals=_MILLISECONDS, ticktext=labels, hoverformat=".3~g")
    return figure.update_yaxes(title_text="query time (ms)", col=1)


def html_page(trials: Sequence[Trial]) -> str:
    """Return one HTML file, with plotly inside, that shows the findings, the charts and the tables."""
    charts = {f"KL divergence: {label}": divergence_chart(trials, t) for t, label in TARGETS.items()}
    charts["Hidden tables recovered"] = recovery_chart(trials)
    charts["Ground against lifted query time"] = time_chart(trials)
    parts = [f"<p>{markup.html(sentence)}</p>" for sentence in summary.findings(trials)]
    for i, (title, figure) in enumerate(charts.items()):
        chart = figure.update_layout(template="plotly_white").to_html(
            full_html=False, include_plotlyjs=i == 0, config={"displaylogo": False, "showSendToCloud": False}
        )
        parts.append(f"<h2>{markup.html(title)}</h2>{chart}")
    parts += (_html_table(table(trials)) for table in (summary.accuracy, summary.recovery, summary.timing))
    return _PAGE + "\n".join(parts) + "</html>\n"


_PAGE = """<!doctype html>
<html lang="en-GB">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>LIFAGU experiment</title>
<style>
body { font: 16px/1.5 system-ui, sans-serif; max-width: 68rem; margin: 2rem auto; padding: 0 1rem }
table { border-collapse: collapse }
th, td { padding: 0.2rem 0.8rem; border-bottom: 1px solid #ddd; text-align: left }
</style>
<h1>LIFAGU experiment</h1>
"""


def _html_table(table: summary.Table) -> str:
    rows = [("th", table.header), *(("td", row) for row in table.rows)]
    lines = ("".join(f"<{tag}>{markup.html(str(cell))}</{tag}>" for cell in row) for tag, row in rows)
    return f"<h2>{markup.html(table.title)}</h2><table><tr>{'</tr><tr>'.join(lines)}</tr></table>"


def _panels(
    trials: Sequence[Trial], by_contrast: bool = True
) -> tuple[go.Figure, list[tuple[Place, list[Trial]]]]:
    """An empty figure with a column for each structure and a row for each contrast, and each one's trials."""
    rows = grouped(trials, lambda t: f", <br>{t.setting.contrast} cohorts" if by_contrast else "")
    titles, panels = [], []
    for row, (contrast, own) in enumerate(rows.items(), 1):
        for col, (structure, group) in enumerate(grouped(own, lambda t: t.setting.structure).items(), 1):
            titles.append(structure.capitalize() + contrast)
            panels.append(({"row": row, "col": col}, group))
    figure = make_subplots(
        len(rows),
        len(panels) // len(rows),
        shared_yaxes="all",
        subplot_titles=titles,
        horizontal_spacing=0.04,
        vertical_spacing=0.22,
    )
    figure.update_annotations(font_size=13)
    figure.update_xaxes(type="category")
    figure.update_xaxes(title_text=_PEOPLE, row=len(rows))
    figure.update_layout(
        height=150 + 210 * len(rows),
        margin={"l": 10, "r": 10, "t": 45, "b": 10},
        legend={"orientation": "h", "x": 0, "yref": "container", "y": 0, "yanchor": "bottom"},
    )
    return figure, panels


def _series(panels: list[tuple[Place, list[Trial]]]) -> Iterator[tuple[Place, str, dict[int, list[Trial]]]]:
    for place, trials in panels:
        for strategy, own in grouped(trials, lambda t: t.strategy).items():
            yield place, strategy, _by_size(own)


def _by_size(trials: Sequence[Trial]) -> dict[int, list[Trial]]:
    return dict(sorted(grouped(trials, lambda t: t.setting.people).items()))


def _legend(name: str, place: Place) -> dict[str, object]:
    return {"name": name, "legendgroup": name, "showlegend": place == {"row": 1, "col": 1}}


def _line(style: str, x: list[str], y: list[float], **legend: object) -> go.Scatter:
    colour, symbol, dash = _STYLES[style]
    # Each marker is smaller than the one below it, so that all show where they coincide.
    marker = {"symbol": symbol, "size": {"square": 13, "circle": 10}.get(symbol, 7)}
    return go.Scatter(
        x=x, y=y, mode="lines+markers", line={"color": colour, "dash": dash}, marker=marker, **legend
    )
