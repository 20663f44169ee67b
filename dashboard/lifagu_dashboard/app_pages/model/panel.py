"""The panel beside the graph: the model, or the details of what is selected."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import streamlit as st

from lifagu import FactorGraph, edits
from lifagu.base.names import counted, listing, shortened
from lifagu.datatypes import NONE
from lifagu.drawing import Kind
from lifagu.model.kinds import rule_of

from ... import graph_view
from ...controls import cards, inputs, widgets
from ...display.markup import html
from ...display.tables import received
from ...display.templates import part
from ...graph_view import Selection
from ...server import work
from ...session import state
from ..transfers.offer import found_offer
from . import (
    VIEW,
    actions,
    cohorts,
    dialogs,
    evidence,
    newcomers,
    person,
    records,
    rules,
    same_as,
    table,
    typed_tables,
    who_is_who,
)

_MOST_SEARCHED_FOR_COHORTS = 50_000


def show(selection: Selection) -> None:
    graph = selection.scene.graph
    match len(selection.variables), len(selection.factors):
        case 0, 0:
            _model(graph)
        case 1, 0:
            _variable(graph, selection.variable_names[0])
        case 0, 1:
            _factor(graph, selection.factor_names[0], selection)
        case _:
            _many(selection)
    if selection:
        cohorts.membership(selection)
        person.offer(selection)


def _model(graph: FactorGraph) -> None:
    unknown, observed = graph.unknown_factors, int(np.count_nonzero(graph.evidence != NONE))
    widgets.heading(graph.name or "Untitled model", "Model")
    if graph.description:
        widgets.say(graph.description)
    sizes = [
        counted(len(graph.variable_names), "variable") + (f" ({observed:,} observed)" if observed else ""),
        counted(len(graph.factor_names), "factor"),
    ]
    knowledge = f" Background knowledge names the factors of {listing(graph.individual_names, 3)}."
    widgets.say(f"{listing(sizes)}.{knowledge * bool(graph.individual_names)}", quiet=True)
    _dialog_button("Edit name and description", dialogs.describe, type="tertiary", icon=":material/edit:")
    if not graph.variable_names:
        widgets.say("Add variables and factors one by one, or describe everyone at once.")
        with st.container(horizontal=True, gap="xsmall"):
            _dialog_button("Write rules", rules.write, type="primary")
            st.button("Learn from a sheet", on_click=records.begin)
    rules.sizes(graph)
    _cohorts(graph)
    if unknown:
        left = len(state.lifted().completed.unknown_factors)
        caveat = f", {left:,} with no table to borrow" if left else ""
        widgets.say(f"{counted(len(unknown), 'unknown factor')}{caveat}:")
        _links("factor", unknown, "unknown")
        _offer_cohorts(graph, left)
    elif graph.factor_names:
        widgets.say("Every table is known. Double-click a factor to mark it unknown.")
    if graph.factor_names:
        st.button(
            "Watch the steps",
            icon=":material/play_circle:",
            type="primary",
            on_click=state.go_to,
            args=("steps",),
        )


def _cohorts(graph: FactorGraph) -> None:
    """List the named cohorts, or offer to name those that the tables show."""

    def name_them() -> None:
        who_is_who.turn_to("cohorts")
        dialogs.open_dialog(who_is_who.show)

    for i, name in enumerate(widgets.paged(list(graph.cohorts), "named_cohorts", 4)):
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
            widgets.say(f"Cohort {shortened(name)}: {len(graph.cohorts[name]):,}")
            _dialog_button("Tables", partial(cohorts.tables, name), key=f"cohort_tables_{i}")
            st.button("Add one", key=f"cohort_add_{i}", on_click=newcomers.add_to, args=(name,))
    if not graph.cohorts and work.size(graph) <= _MOST_SEARCHED_FOR_COHORTS:
        found = sum(len(band.individuals) > 1 for band in graph_view.cohorts_of(graph))
        if found > 1:
            label = f"The tables show {found:,} cohorts. Name them"
            st.button(label, type="tertiary", icon=":material/groups:", on_click=name_them)


def _offer_cohorts(graph: FactorGraph, left_unknown: int) -> None:
    own = state.workspace()
    if own.strategy == "cohort" or not (graph.cohorts or left_unknown):
        return
    if graph.cohorts:
        widgets.say("The present strategy ignores the cohorts.", quiet=True)
    elif offer := found_offer():
        widgets.say(offer.sentence, quiet=True)
    else:
        return
    st.button("Decide by cohort", on_click=setattr, args=(own, "strategy", "cohort"))


def _variable(graph: FactorGraph, name: str) -> None:
    variable = graph.variable(name)
    _name_box("variable", name, edits.rename_variable)
    choices = (None, *variable.states)
    st.selectbox(
        "Evidence",
        range(len(choices)),
        choices.index(evidence.observed(graph, name)),
        format_func=lambda i: choices[i] or "(not observed)",
        help="Evidence set here takes part in the transfer, unless a factor would then find no donor.",
        **inputs.changes(
            state.version_key(f"evidence {name}"), lambda i: evidence.observe([name], choices[i])
        ),
    )
    widgets.say(f"Its states are {listing(variable.states, 8)}.")
    _dialog_button("Change the states", lambda: dialogs.change_states(name))
    factors = [graph.factor_names[f] for f in graph.factors_of(graph.find_variable(name)).tolist()]
    widgets.say(f"It is in {counted(len(factors), 'factor')}:" if factors else "It is in no factor yet.")
    _links("factor", factors, "of_variable")


def _factor(graph: FactorGraph, name: str, selection: Selection) -> None:
    factor = graph.factor(name)
    _name_box("factor", name, edits.rename_factor)
    if rule := rule_of(graph, name):
        st.html(f'<p class="lf-rule"><small>From the rule</small>{html(rule)}</p>')
    with st.container(gap="xsmall"):
        if factor.table is not None:
            table.grid(graph, name)
        else:
            _unknown(graph, name, selection)
    with st.container(horizontal=True, gap="xsmall"):
        _dialog_button("Paste", lambda: table.paste(name), help="Paste a table from a spreadsheet.")
        _dialog_button("Same as", lambda: same_as.choose(name), help="Use the table of another factor.")
        _dialog_button("Variables", lambda: dialogs.change_scope(name), help="Change its variables.")
    owner = f" It belongs to the individual {factor.individual}." if factor.individual else ""
    values = "" if factor.table is None else " Each value is a potential: larger means more likely."
    widgets.say(f"It joins {listing(factor.variables, 6)}.{owner}{values}", quiet=True)


def _unknown(graph: FactorGraph, name: str, selection: Selection) -> None:
    transfer = state.lifted().transfers[name]
    widgets.say(f"Its table is unknown. {transfer.explanation}")
    if transfer.table is not None:
        cards.potentials(received(transfer), "borrowed")
    if graph.withheld_of[transfer.index] != NONE:
        st.button("Restore its own table", on_click=actions.perform, args=("restore", selection))

    def enter(graph: FactorGraph) -> FactorGraph:
        start = (
            typed_tables.ones(graph, graph.factor(name).variables)
            if transfer.table is None
            else transfer.table
        )
        return edits.set_table(graph, name, start)

    def entered() -> None:
        state.edit(f"Enter a table for {name}", enter)

    st.button(
        "Enter a table",
        help=f"It starts as {'all ones' if transfer.table is None else 'the borrowed table'}.",
        on_click=entered,
    )


def _many(selection: Selection) -> None:
    sides: dict[Kind, list[str]] = {"variable": selection.variable_names, "factor": selection.factor_names}
    widgets.heading(listing(counted(len(names), kind) for kind, names in sides.items() if names), "Selected")
    widgets.say("The buttons on the graph act on all of them. Pick one to see its details.", quiet=True)
    if selection.scene.graph.samples:
        widgets.say("The members who are not shown stay as they are. To change everyone, edit the rules.")
    for kind, names in sides.items():
        _links(kind, names, f"selected_{kind}")


def _name_box(kind: Kind, name: str, rename: Callable[[FactorGraph, str, str], FactorGraph]) -> None:
    def renamed(typed: str) -> None:
        new = typed.strip()
        if state.edit(f"Rename {name} to {new}", lambda graph: rename(graph, name, new)):
            graph_view.look_at(VIEW, kind, new)

    st.text_input(f"{kind.capitalize()} name", name, **inputs.mirror(f"{kind}-name-{name}", name, renamed))


def _links(kind: Kind, names: Sequence[str], key: str) -> None:
    """List nodes as buttons that select them."""
    if shown := widgets.searched(names, key, size=8):
        buttons = part("node_buttons", {name: shortened(name) for name in shown})
        cards.clickable(buttons, f"{key}-links", lambda click: graph_view.look_at(VIEW, kind, click.value))


def _dialog_button(label: str, dialog: Callable[[], None], **options: str) -> None:
    st.button(label, on_click=dialogs.open_dialog, args=(dialog,), **options)  # type: ignore[arg-type]
