"""Renaming and removing the individual whom the selected nodes are about."""

import streamlit as st

from lifagu import edits
from lifagu.base.names import counted, listing, shortened

from ... import graph_view
from ...display.markup import md
from ...graph_view import Selection
from ...session import state
from . import VIEW, cohorts
from .dialogs import dialog, finish, open_dialog


def offer(selection: Selection) -> None:
    if len(people := cohorts.individuals(selection)) != 1:
        return
    name, shown = people[0], md(shortened(people[0], 14))
    with st.container(horizontal=True, gap="small"):
        st.button(
            f"Rename {shown}",
            type="tertiary",
            icon=":material/edit:",
            on_click=open_dialog,
            args=(lambda: _rename(name),),
        )
        st.button(
            f"Remove {shown}",
            type="tertiary",
            icon=":material/person_remove:",
            on_click=_remove,
            args=(name,),
        )


@dialog("Rename an individual")
def _rename(name: str) -> None:
    with st.form("rename", border=False):
        typed = st.text_input("New name", name, help="The names of her variables and factors follow.")
        if st.form_submit_button("Rename", type="primary"):
            finish(f"Rename {name}", lambda graph: edits.rename_individual(graph, name, typed))


def _remove(name: str) -> None:
    before = state.workspace().graph
    if state.edit(f"Remove {name}", lambda graph: edits.remove_individual(graph, name)):
        graph_view.select(VIEW)
        after = state.workspace().graph
        gone = (
            counted(len(set(before.variable_names) - set(after.variable_names)), "variable"),
            counted(len(set(before.factor_names) - set(after.factor_names)), "factor"),
        )
        state.tell(f"{name} is removed, with {listing(gone)}. Undo brings all back.")
