"""Cohorts on the Model page: naming them, putting someone into one, and changing their tables."""

from collections.abc import Sequence

import numpy as np
import streamlit as st

from lifagu import FactorGraph, InputError, LifaguError, edits
from lifagu.analysis.trust import Band
from lifagu.base.names import counted, listing, shortened
from lifagu.datatypes import NONE, Floats
from lifagu.model.kinds import cohort_of
from lifagu.transfer import STRATEGY_NAMES

from ... import graph_view
from ...controls import inputs, widgets
from ...display.markup import md
from ...graph_view import Selection
from ...session import state
from . import typed_tables
from .dialogs import amend, dialog, finish, open_dialog

_MOST_PILLS = 8
_MOST_TABLES = 12


def membership(selection: Selection) -> None:
    """Offer the cohorts as buttons that put the selected nodes' individuals into one, or take them out."""
    graph = selection.scene.graph
    if not (people := individuals(selection)) or not (bands := graph_view.cohorts_of(graph)):
        return
    named = cohort_of(graph)
    present = {named.get(person) for person in people}
    now = present.pop() if len(present) == 1 else None
    # Where every individual has tables of their own, those are no cohorts to choose from.
    offered = {band.name: band for band in bands if band.named or len(band.individuals) > 1}

    def put(cohort: str | None) -> None:
        # A cohort that has no name yet gets one, together with those who are in it already.
        members = offered[cohort].individuals if cohort and not offered[cohort].named else ()
        _put(people, cohort, members)

    label, wiring = md(f"Cohort of {listing(people, 2)}"), inputs.mirror(f"cohort_of_{people[0]}", now, put)
    if len(offered) > _MOST_PILLS:
        st.selectbox(label, list(offered), list(offered).index(now) if now else None, **wiring)
    elif offered:
        st.pills(label, list(offered), default=now, format_func=lambda name: md(shortened(name)), **wiring)


def _put(people: Sequence[str], cohort: str | None, unnamed: Sequence[str] = ()) -> bool:
    """Put people into a cohort, with its members if it is yet `unnamed`. Ask first if their tables differ."""
    graph = state.workspace().graph
    models = [name for name in (*graph.cohorts.get(cohort or "", ()), *unnamed) if name not in people]
    action = f"Put {listing(people, 2)} into {cohort or 'no cohort'}"

    def change(graph: FactorGraph, like: str | None = None) -> FactorGraph:
        for person in people if like else ():
            graph = edits.take_tables(graph, person, like or "")
        return edits.name_cohort(graph, cohort, [*unnamed, *people])

    @dialog("Whose tables?")
    def ask() -> None:
        widgets.say(
            f"The tables of {listing(differing, 3)} are not those of {cohort}. Newcomers to a cohort "
            "borrow from all its members, so keeping them changes what they get."
        )
        if st.button(md(f"Take the tables of {cohort}"), type="primary"):
            finish(action, lambda graph: change(graph, models[0]), heed)
        if st.button("Keep their own tables"):
            finish(action, change, heed)

    if differing := [
        name for person in people if models for name in edits.other_tables(graph, person, models[0])
    ]:
        open_dialog(ask)
    elif not state.edit(action, change):
        return False
    elif cohort and state.workspace().graph is not graph:
        heed()
    return True


def heed() -> None:
    """Turn to the one strategy that reads the cohorts, now that the visitor has put somebody into one."""
    own = state.workspace()
    if own.strategy != "cohort" and own.graph.unknown_factors:
        own.follow_with_strategy("cohort")
        state.tell(f"The strategy is now “{STRATEGY_NAMES['cohort']}”, because the others ignore cohorts.")


def peers(graph: FactorGraph, individual: str) -> tuple[str, ...]:
    """Return those who are of an individual's cohort, named or not."""
    bands = (band.individuals for band in graph_view.cohorts_of(graph) if individual in band.individuals)
    return next(bands, (individual,))


def individuals(selection: Selection) -> list[str]:
    """Return those whom the selected nodes are about, by their kinds or else by the background knowledge."""
    graph = selection.scene.graph
    kinds = graph.kinds
    subjects = np.union1d(
        kinds.variables.subjects[selection.variables], kinds.factors.subjects[selection.factors]
    )
    about = [
        kinds.subject_names[s] for s in subjects[subjects != NONE] if kinds.type_of[s] == kinds.main_type
    ]
    owners = np.unique(graph.individual_of[selection.factors])
    return about or [graph.individual_names[i] for i in owners[owners != NONE]]


def manage(graph: FactorGraph) -> None:
    widgets.say(
        "A cohort is a set of individuals with the same tables, such as the young or the old. Someone whom "
        "you put into one borrows its tables. A named cohort is drawn as a band."
    )
    for band in widgets.paged(graph_view.cohorts_of(graph), "cohorts", 5):
        _row(band)
    if not (people := [name for names in edits.models_to_copy(graph).values() for name in names]):
        widgets.say("There are no individuals yet. See Kinds, or Background knowledge.", quiet=True)
        return
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        members = widgets.pick_many("Put these individuals", people, state.version_key("cohort_members"))
        name = st.text_input("Into the cohort", key=state.version_key("cohort_name"), width=180).strip()
        pressed = st.button("Put", type="primary", disabled=not members)
    if moving := [
        f"{own} leaves {was}" for own in members if (was := cohort_of(graph).get(own, name)) != name
    ]:
        widgets.say(f"{listing(moving)}.", quiet=True)
    if pressed and _put(members, name):
        st.rerun()
    state.show_refusal()


def _row(band: Band) -> None:
    key, now = state.version_key(f"cohort {band.name}"), band.name if band.named else ""
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        typed = st.text_input(
            f"Name of {md(band.name)}",
            now,
            placeholder="Name it",
            key=key,
            label_visibility="collapsed",
            width=160,
        ).strip()
        widgets.say(listing(band.individuals, 5), quiet=True)
        removed = band.named and st.button(
            "Remove", key=f"remove {key}", help="Its members stay in the model."
        )
    if removed:
        amend(f"Remove the cohort {now}", lambda graph: edits.remove_cohort(graph, now))
    elif typed != now and typed in (others := state.workspace().graph.cohorts):
        merged = f"{listing(band.individuals, 3)} with {listing(others[typed], 3)}"
        st.warning(
            md(
                f"Another cohort is called {typed}. That name would merge {merged}, "
                "each with their own tables."
            )
        )
        if st.button("Merge them", key=f"merge {key}"):
            amend(
                f"Merge two cohorts as {typed}",
                lambda graph: edits.name_cohort(graph, typed, band.individuals),
            )
    elif typed != now and band.named:
        amend(f"Rename the cohort {now}", lambda graph: edits.rename_cohort(graph, now, typed))
    elif typed != now:
        amend(f"Name the cohort {typed}", lambda graph: edits.name_cohort(graph, typed, band.individuals))


@dialog("The tables of a cohort", width="medium")
def tables(cohort: str) -> None:
    graph = state.workspace().graph
    band = next((band for band in graph_view.cohorts_of(graph) if band.name == cohort), None)
    if band is None or not (groups := _alike(graph, band)):
        widgets.say(f"No member of {cohort} has a known table.")
        return
    widgets.say(
        f"A change is for all of {cohort} ({counted(len(band.individuals), 'member')}), and nobody else."
    )
    if len(groups) > _MOST_TABLES:
        widgets.say(f"These are the first {_MOST_TABLES} of {len(groups):,} tables.", quiet=True)
    with st.form("cohort_tables", border=False):
        columns = st.columns(min(2, len(groups)))
        typed = []
        for i, factors in enumerate(groups[:_MOST_TABLES]):
            with columns[i % len(columns)]:
                typed.append((factors, typed_tables.box(graph, factors[0])))

        def change(before: FactorGraph) -> FactorGraph:
            graph = before
            for factors, text in typed:
                if text is not None:
                    graph = edits.set_tables(graph, factors, _parsed(graph, factors[0], text))
            return typed_tables.noting_typos(before, graph, [factors[0] for factors, _ in typed])

        if st.form_submit_button("Apply", type="primary"):
            finish(f"Change the tables of {cohort}", change)


def _alike(graph: FactorGraph, band: Band) -> list[list[str]]:
    """Group a cohort's known factors by kind and table."""
    groups: dict[tuple[int, int, tuple[int, ...]], list[str]] = {}
    for f in band.factors[graph.table_of[band.factors] != NONE].tolist():
        key = graph.kinds.factors.kind_of[f], graph.table_of[f], graph.shape(f)
        groups.setdefault(key, []).append(graph.factor_names[f])
    return list(groups.values())


def _parsed(graph: FactorGraph, factor: str, text: str) -> Floats:
    try:
        return typed_tables.parsed(graph, graph.factor(factor).variables, text)
    except LifaguError as error:
        raise InputError(f"The table of {factor} cannot be read. {error}") from None
