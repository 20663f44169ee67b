"""The second step: the cohorts that were found, whether they help, and the model."""

from collections.abc import Hashable
from functools import partial
from typing import Any

import streamlit as st

from lifagu import LifaguError, learning
from lifagu.base.names import counted, listing, shortened
from lifagu.formats import Records
from lifagu.learning import Fit, HeldOut

from ....controls import cards, inputs, widgets
from ....display import cohort_charts
from ....display.markup import md
from ....server import work
from ....session import state
from .flow import Choices, Flow

_ENTRY_HEIGHT, _AXES_HEIGHT = 48, 110
_MOST_NOTES = 6
_MEMBERS_REMEMBERED = 100
_MARGIN = "\N{NO-BREAK SPACE}±\N{NO-BREAK SPACE}"


def show(flow: Flow, records: Records, choices: Choices) -> None:
    tables = choices.tables(records)
    options: dict[str, Any] = {"cohorts": choices.cohorts, "min_records": choices.min_records}
    arguments = (records, tuple((outcome, *causes) for outcome, causes in tables.items()), *options.values())
    showing, asking = st.columns([6, 4], gap="medium")
    try:
        with showing:
            fit = flow.once(
                "fit",
                arguments,
                "Looking for cohorts…",
                lambda progress: learning.fit(records, tables, **options, progress=progress),
            )
    except LifaguError as error:
        showing.error(md(str(error)), icon=":material/error:")
        with asking:
            _number(choices, None)
            _back(flow)
        return
    names = choices.cohort_names(fit)
    with showing:
        _chart(fit, names)
    with asking:
        _number(choices, fit)
        _names(choices, fit, names)
        with st.container(horizontal=True, gap="xsmall"):
            opening = st.button("Open the model", type="primary")
            _back(flow)
        if opening:
            _open(fit, names)
        _trial(flow, arguments, partial(learning.held_out, records, tables, **options))


def _back(flow: Flow) -> None:
    st.button("Back to the sheet", on_click=setattr, args=(flow, "at_cohorts", False))


def _chart(fit: Fit, names: list[str]) -> None:
    widgets.heading("How the cohorts differ" if len(names) > 1 else "One cohort holds everybody")
    widgets.say(fit.summary)
    if notes := [md(note) for note in fit.notes if note not in fit.records.notes]:
        st.warning(
            "\n\n".join(notes[:_MOST_NOTES]) + "\n\nThere are more such notes." * (len(notes) > _MOST_NOTES)
        )
    entries, total = cohort_charts.telling_entries(fit)
    figure = cohort_charts.difference_chart(entries, names)
    cards.chart(figure, "records_cohorts", _AXES_HEIGHT + _ENTRY_HEIGHT * len(entries))
    if total > len(entries):
        widgets.say(f"These are the {len(entries)} of {total:,} entries that differ most.", quiet=True)


def _number(choices: Choices, fit: Fit | None) -> None:
    found = f": {len(fit.sizes)}" if fit and choices.cohorts is None else ""
    st.selectbox(
        "Number of cohorts",
        range(learning.MOST_COHORTS + 1),
        choices.cohorts or 0,
        format_func=lambda count: str(count or f"As the data suggest{found}"),
        help="The suggestion is the number with the best BIC, which weighs a closer fit against more tables.",
        **inputs.mirror(
            f"records_number{found}",
            choices.cohorts or 0,
            lambda count: setattr(choices, "cohorts", count or None),
        ),
    )


def _names(choices: Choices, fit: Fit, names: list[str]) -> None:
    def rename(cohort: int, typed: str) -> None:
        name = " ".join(typed.split()) or fit.names[cohort]
        if name in names and names.index(name) != cohort:
            state.refuse(f"Another cohort is called {name!r} already.")
            return
        choices.names.pop(names[cohort], None)
        if name != fit.names[cohort]:
            members = fit.members(cohort)
            choices.names[name] = list(members[:: 1 + len(members) // _MEMBERS_REMEMBERED])

    for cohort in widgets.paged(range(len(names)), "records_names", 5):
        members = listing(map(shortened, fit.members(cohort)), 3, total=fit.sizes[cohort])
        st.text_input(
            f"Cohort {cohort + 1}: {counted(fit.sizes[cohort], 'individual')} ({md(members)})",
            names[cohort],
            max_chars=60,
            **inputs.mirror(f"records_name_{cohort}", names[cohort], partial(rename, cohort)),
        )


def _open(fit: Fit, names: list[str]) -> None:
    try:
        graph = work.admitted(work.run("Building the model…", lambda: learning.learned_graph(fit, names)))
    except LifaguError as error:
        state.refuse(str(error))
        return
    # The visitor has read these notes on the way here.
    state.open_graph(graph.changed(notes=()))
    st.rerun()


def _trial(flow: Flow, arguments: Hashable, held_out: partial[HeldOut]) -> None:
    place = st.empty()
    if not flow.has_done("trial", arguments):
        help = "Learn without some of the people, and see how well their records are predicted."
        if not place.button("Does it work on my data?", icon=":material/fact_check:", help=help):
            return
    with place.container():
        widgets.heading("Does it work on my data?")
        try:
            result = flow.once(
                "trial", arguments, "Holding people out…", lambda progress: held_out(progress=progress)
            )
        except LifaguError as error:
            st.warning(md(str(error)))
            return
        (st.success if result.helps else st.warning)(md(result.verdict))
        widgets.table(
            ("Predicting by", "Log-loss", "Against one table"),
            (
                (
                    score.label,
                    f"{score.log_loss:.3f}{_MARGIN}{score.error:.3f}",
                    "" if score.key == "pooled" else _gain(score.gain, score.margin),
                )
                for score in result.scores
            ),
        )
        widgets.say(result.method, quiet=True)


def _gain(gain: float, margin: float) -> str:
    return f"{abs(gain):.1%}{_MARGIN}{margin:.1%} {'better' if gain >= 0 else 'worse'}"
