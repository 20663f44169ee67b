"""With the graphs: an outline of the model, or what the picked node stands for."""

import streamlit as st

from lifagu import LiftResult
from lifagu.base.names import counted, listing
from lifagu.datatypes import COUNTED, Ints
from lifagu.model.kinds import declared_count

from ... import graph_view
from ...controls import cards, widgets
from ...display import model as shown
from ...display import tables
from ...display.templates import part
from ...graph_view import Selection
from ...session import state

GROUND, LIFTED = "ground", "lifted"
"""The keys of the two graphs."""
_MOST_NAMED = 8


def show(result: LiftResult, picked: Selection) -> None:
    if not picked:
        _outline(result)
    elif picked.nodes[0].kind == "variable":
        _variable(result, picked)
    else:
        _parfactor(result, picked)


def _outline(result: LiftResult) -> None:
    model = result.model
    if model.domains:
        _domains(
            result,
            sorted(
                range(len(model.domains)), key=lambda d: (model.domains[d].nested, -model.domains[d].size)
            ),
        )
    for note in widgets.paged(
        state.derived("stayed ground", lambda: shown.stayed_ground(result)), "notes", 4
    ):
        widgets.say(note, quiet=True)
    table = st.container()
    rows = [
        (
            result.completed.factor_names[model.factors_of[g][0]],
            (
                model.parfactor_label(model.parfactors[g]),
                part("reasoned", shown.copies(result, g), shown.rule(result, g)),
            ),
        )
        for g in widgets.paged(range(len(model.parfactors)), "parfactors", 8)
    ]
    if rows:
        with table:
            cards.clickable(part("links", ("Parfactor", "Stands for"), rows), "parfactors", _open_parfactor)


def _open_parfactor(click: cards.Click) -> None:
    graph_view.look_at(GROUND, "factor", click.value)


def _domains(result: LiftResult, domains: list[int]) -> None:
    table = st.container()
    rows = shown.domain_rows(result, widgets.paged(domains, "domains", 6))
    with table:
        widgets.table(("Domain", "Size", "Members"), rows)


def _variable(result: LiftResult, picked: Selection) -> None:
    prv = result.model.prvs[picked.nodes[0].index]
    _heading(result.model.prv_label(prv))
    count = declared_count(result.completed, variables=picked.variables)
    _stands_for(result.completed.variable_names, picked.variables, count, "variable")
    observed = "" if prv.evidence is None else f" It is observed as {prv.evidence}."
    widgets.say(f"Its states are {listing(prv.states, _MOST_NAMED)}.{observed}")
    if prv.domains:
        _domains(result, sorted(set(prv.domains)))


def _parfactor(result: LiftResult, picked: Selection) -> None:
    model = result.model
    parfactor = model.parfactors[picked.nodes[0].index]
    _heading(model.parfactor_label(parfactor))
    count = declared_count(result.completed, factors=picked.factors)
    _stands_for(result.completed.factor_names, picked.factors, count, "factor")
    if rule := shown.rule(result, picked.nodes[0].index):
        cards.show("rule", rule)
    if parfactor.table is None:
        widgets.say("Its table is still unknown. The Transfers page says why.")
        return
    if cards.spread(result, picked.factors):
        return
    if any(COUNTED in atom.logvars for atom in parfactor.atoms):
        widgets.say("# marks a counting variable: a row says how many are in each state.", quiet=True)
    cards.potentials(tables.of_parfactor(model, parfactor), "parfactor")


def _heading(text: str) -> None:
    with st.container(
        horizontal=True, horizontal_alignment="distribute", vertical_alignment="center", wrap=False
    ):
        widgets.heading(text)
        st.button("Back", icon=":material/close:", type="tertiary", on_click=_deselect)


def _deselect() -> None:
    graph_view.select(GROUND)
    graph_view.select(LIFTED)


def _stands_for(names: tuple[str, ...], members: Ints, count: int, noun: str) -> None:
    first = listing((names[i] for i in members), 4, count)
    widgets.say(f"It stands for {counted(count, noun)}: {first}.")
