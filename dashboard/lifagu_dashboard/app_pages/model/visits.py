"""Adding someone to a learned model, with her records so far as rows in a grid."""

import pandas
import streamlit as st

from lifagu import FactorGraph, InputError, edits, learning
from lifagu.model.kinds import Visits

from ...controls import widgets
from ...server import work
from ...session import state
from ..query.question import first_choice, question
from .dialogs import finish

_FIRST_ROWS = 3
_WHO = "(individual)"


def ask(graph: FactorGraph, visits: Visits) -> None:
    proposed = edits.unused_name("newcomer", graph.kinds.subject_names)
    name = (
        st.text_input("Name of the new individual", placeholder=proposed, key="new_names").strip() or proposed
    )
    widgets.say(
        "Her records so far, the oldest first. Any cell may stay empty. "
        "They say which cohort she is likely to be in.",
        quiet=True,
    )
    # The grid's own names for its columns keep the user's text out of its Markdown and its settings.
    keys = {f"column{c}": own for c, own in enumerate(visits.causes_of)}
    grid = st.data_editor(
        pandas.DataFrame(dict.fromkeys(keys, [None] * _FIRST_ROWS), dtype="string"),
        column_config={
            key: st.column_config.SelectboxColumn(own, options=visits.states[own])
            for key, own in keys.items()
        },
        num_rows="dynamic",
        hide_index=True,
        placeholder="",
        key=state.version_key("new_records"),
    )

    def add(graph: FactorGraph) -> FactorGraph:
        if graph.kinds.subjects_named(name):
            raise InputError(f"There is already an individual named {name!r}.")
        filled = grid.dropna(how="all")
        sheet = (filled if len(filled) else grid.reindex([0])).rename(columns=keys)
        return work.admitted(
            learning.predict(graph, sheet.assign(**{_WHO: "she"}), _WHO).joined_by("she", name)[0]
        )

    def show_her() -> None:
        question().variables, question().listing = first_choice(state.lifted(), name), False
        state.tell(f"{name} joined. The Query page shows what to expect at her next record.")

    if st.button("Add", type="primary"):
        finish(f"Add {name}", add, show_her)
