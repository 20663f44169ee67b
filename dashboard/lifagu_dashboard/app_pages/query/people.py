"""People and their outcomes: those of a scored sheet, or else those of a learned model."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
import streamlit as st

from lifagu import LifaguError, LiftResult
from lifagu.analysis.overview import Overview
from lifagu.analysis.trust import newcomers
from lifagu.base.names import counted, shortened
from lifagu.model.kinds import Visits, cohort_of, is_past, node_name

from ...controls import cards, file_buttons, inputs, widgets
from ...display import people as shown
from ...display.people import People
from ...display.templates import part
from ...session import state
from ..model.records import scoring
from ..transfers import newcomer
from .question import all_groups, first_choice, held, person, posed, question

_A_PAGE = 10
_MOST_RECORDS = 12


@dataclass
class _Order:
    by: int | None = None
    backwards: bool = False
    typed: str = ""


def has_list() -> bool:
    return bool(state.workspace().graph.visits) or scoring.is_active()


def show() -> None:
    """Draw the list. A click on someone opens her answers."""
    graph, scored, order = state.workspace().graph, scoring.scored(), state.of_model(_Order)
    if scored is not None:
        everyone = scoring.once("people", lambda: shown.of_predictions(scored))
    elif visits := graph.visits:
        overview = all_groups(question().method)
        everyone = posed(
            ("people", question().method),
            "Listing the people…",
            lambda result, **_: _of_model(result, overview, visits),
        )
    else:
        return
    with st.container(horizontal=True, vertical_alignment="bottom", key="glance"):
        source = (
            "of the sheet, each scored alone" if scored is not None else "of the model, at their next record"
        )
        widgets.heading(f"{counted(len(everyone.names), 'person', 'people')} {source}")
        if len(everyone.names) > _A_PAGE:
            st.text_input(
                "Find a person",
                order.typed,
                placeholder="Find a person",
                label_visibility="collapsed",
                icon=":material/search:",
                width=200,
                **inputs.bound(order, "typed"),
            )
    found, place = everyone.found(order.typed, order.by, order.backwards), st.container()
    rows = [(everyone.names[i], everyone.row(i)) for i in widgets.paged(found, "people", _A_PAGE)]
    with place:
        cards.clickable(part("links", everyone.titles, rows, order=order), "people", _clicked)
    widgets.say(
        "Click a person for her card, or a heading to sort." if found else "No name contains that.",
        quiet=True,
    )
    if scored is not None and scored.notes:
        cards.show("aside", " ".join(scored.notes))


def actions() -> None:
    """Offer to save a scored list, and to put it away."""
    with suppress(LifaguError):  # the list's place says why
        if (scored := scoring.scored()) is not None:
            for label, extension in (("a workbook", ".xlsx"), ("CSV", ".csv")):
                file_buttons.on_request(
                    f"Save the list as {label}", f"predictions{extension}", partial(scored.as_file, extension)
                )
    if scoring.is_active():
        st.button("Put the list away", type="tertiary", icon=":material/close:", on_click=scoring.close)


def _clicked(click: cards.Click) -> None:
    order = state.of_model(_Order)
    if click.act == "sort":
        order.by, order.backwards = click.value, order.by == click.value and not order.backwards
    elif name := scoring.bring_in(click.value) if scoring.is_active() else click.value:
        own = question()
        own.variables, own.listing = first_choice(state.lifted(), name), False
        own.subject = own.lever = own.outcome = None


def _of_model(result: LiftResult, overview: Overview, visits: Visits) -> People:
    """The newcomers come first."""
    graph, kinds = result.completed, result.graph.kinds
    new = newcomers(result)
    names = list(
        dict.fromkeys([*new, *(kinds.subject_names[s] for s in kinds.members(kinds.main_type).tolist())])
    )
    leader = np.arange(len(graph.variable_names))
    for group in overview.groups:
        leader[group.members] = group.members[0]

    @cache
    def answer(v: int) -> dict[str, float]:
        name = graph.variable_names[v]
        return dict(overview.answer[name]) if name in overview.answer else {}

    def column(kind: str, states: Sequence[str], seen: Sequence[str | None] | None = None) -> shown.Column:
        variables = [node_name(kind, name) for name in names]
        answers = [
            answer(leader[graph.variable_index[v]]) if v in graph.variable_index else {} for v in variables
        ]
        shares = np.array([[own.get(s, 0) if own else np.nan for s in states] for own in answers])
        observed = seen or [given.get(v) for v in variables]
        for row, own in zip(shares, observed):
            row[:] = row if own is None else np.array(states) == own
        return shown.column(kind, states, shares, observed, is_cohort=seen is not None)

    given, cohort = {**graph.observations(), **state.workspace().given}, cohort_of(result.graph)
    columns = [
        column(kind, visits.states[kind])
        for kind in (*visits.outcomes, *result.graph.annotations.facts)
        if kind in visits.states
    ]
    if len(cohorts := list(result.graph.cohorts)) > 1:
        columns.append(column("Cohort", cohorts, [cohort.get(name) for name in names]))
    return People(kinds.types[kinds.main_type].name, names, shown.fitting(columns))


def card() -> None:
    """Draw what is known of the person who is asked about: her cohort, and her records so far."""
    result, name = held(), person()
    if name in state.derived("newcomers", lambda: newcomers(state.lifted())):
        newcomer.card(name)
    graph, kinds = result.graph, result.graph.kinds
    if graph.visits and (subject := kinds.subjects_named(name)[:1]):
        records: dict[int, dict[str, str]] = {}
        for v in np.flatnonzero(
            is_past(kinds) & kinds.variables.naming(subject) & (graph.evidence >= 0)
        ).tolist():
            kind = kinds.variables.kinds[kinds.variables.kind_of[v]].name
            records.setdefault(kinds.variables.about(v)[1], {})[kind] = graph.states(v)[graph.evidence[v]]
        if rows := widgets.paged(list(enumerate(records.values(), 1)), "her_records", _MOST_RECORDS):
            columns = list(graph.visits.causes_of)
            widgets.table(
                ["Earlier record", *map(shortened, columns)],
                ([number, *(seen.get(own, "") for own in columns)] for number, seen in rows),
            )
