"""The Experiment page: the paper's evaluation, on generated models whose true tables are known."""

import streamlit as st

from lifagu.analysis.experiment import QUICK, Grid, Trial, run, summary
from lifagu.formats import write_csv
from lifagu.transfer import STRATEGIES

from ...controls import cards, inputs, widgets
from ...display import experiment_charts
from ...display.answers import without_flags
from ...display.markup import md
from ...server import work
from ...session import memory
from .settings import Experiment, restore, show_settings

_VIEWS = {"recovery": "Tables recovered", "accuracy": "Error", "time": "Time", "numbers": "Numbers"}
_ABOUT = "This repeats the paper's study on generated models. It is not about the open one."
_SENTENCES = {
    "recovery": "How many hidden tables come back right?",
    "accuracy": "How far are the answers off, as a KL divergence?",
    "time": "How long does one query take?",
    "numbers": "These are its figures.",
}
_default_trials: list[Trial] = []


def show() -> None:
    own = memory.of_visit(Experiment)
    restore(own)
    widgets.header("Experiment", f"{_ABOUT} {_SENTENCES[own.view]}", of_model=False)
    with cards.view_row(own, _VIEWS):
        show_settings(own)
        saving = st.container(width="content")
    if own.wanted is not None:
        _run(own, own.wanted)
    if not own.trials:
        return
    trials = own.trials
    saving.download_button(
        "Save CSV", lambda: _csv(trials), "experiment.csv", on_click="ignore", icon=":material/download:"
    )
    if own.view == "numbers":
        _numbers(trials)
    else:
        _chart(own)
    for finding in summary.findings(trials):
        widgets.say(without_flags(finding))
    widgets.say(
        f"{len(own.grid):,} graphs from seed {own.grid.seed}, at threshold 0. Mild cohorts differ in one "
        "table for each person, and distinct cohorts in all.",
        quiet=True,
    )


def _run(own: Experiment, grid: Grid) -> None:
    """Run a grid. The default one is seeded like any other, so all visitors share one run of it."""

    def job() -> list[Trial]:
        if grid == QUICK and _default_trials:
            return list(_default_trials)
        with cards.progress("graphs") as progress:
            trials = run(grid, progress, strategies=STRATEGIES, **work.query_limits())
        if grid == QUICK:
            _default_trials[:] = trials
        return trials

    # A click during a long run stops it, and brings back the results that were there before.
    own.wanted = None if own.trials else grid
    stop = st.empty()
    if own.trials:
        stop.button("Stop")
    trials = job() if grid == QUICK and _default_trials else work.run("Running the experiment…", job)
    own.grid, own.trials, own.wanted = grid, trials, None
    stop.empty()


def _chart(own: Experiment) -> None:
    if own.view == "accuracy":
        targets = experiment_charts.TARGETS
        st.radio(
            "Ask about",
            list(targets),
            format_func=lambda target: md(targets[target]),
            horizontal=True,
            label_visibility="collapsed",
            index=list(targets).index(own.target),
            **inputs.bound(own, "target"),
        )
        figure = experiment_charts.divergence_chart(own.trials, own.target)
    elif own.view == "time":
        figure = experiment_charts.time_chart(own.trials)
    else:
        figure = experiment_charts.recovery_chart(own.trials)
    cards.chart(figure, "trials")


def _numbers(trials: list[Trial]) -> None:
    for table in (summary.recovery(trials), summary.accuracy(trials), summary.timing(trials)):
        widgets.heading(table.title)
        widgets.table(table.header, table.rows)


def _csv(trials: list[Trial]) -> str:
    table = summary.records(trials)
    return write_csv(table.header, table.rows)
