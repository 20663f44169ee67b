"""Background knowledge: confirming, renaming and removing individuals."""

from dataclasses import dataclass, field

import streamlit as st

from lifagu import FactorGraph, edits
from lifagu.base.names import counted, listing

from ...controls import widgets
from ...display.markup import md
from ...server import work
from ...session import state
from .dialogs import finish


def _suggested(graph: FactorGraph) -> dict[str, tuple[str, ...]]:
    return work.cached(graph, "suggested", lambda: edits.suggest_individuals(graph), "Reading the names…")


def manage(graph: FactorGraph) -> None:
    widgets.say(
        "Saying which factors belong to one individual is background knowledge. To assign them yourself, "
        "select factors on the graph."
    )
    if suggested := _suggested(graph):
        _confirm(suggested)
    elif not graph.individual_names:
        widgets.say("There are no individuals yet, and the names suggest none.")
    if individuals := graph.individuals:
        widgets.heading(counted(len(individuals), "individual"))
        for name in widgets.searched(list(individuals), "individuals", size=5):
            _row(name, individuals[name])
        state.show_refusal()


@dataclass
class _Suggestions:
    declined: set[str] = field(default_factory=set)


def _confirm(suggested: dict[str, tuple[str, ...]]) -> None:
    widgets.heading("Suggested by the names")
    declined = state.of_model(_Suggestions, state.workspace().version.id).declined
    for name in widgets.searched(list(suggested), "suggested", size=5):
        label = f"**{md(name)}**: {md(listing(suggested[name], 5))}"
        wanted = st.checkbox(label, name not in declined, key=state.version_key(f"suggest {name}"))
        (declined.discard if wanted else declined.add)(name)
    accepted = [(name, factors) for name, factors in suggested.items() if name not in declined]
    if st.button(f"Confirm {counted(len(accepted), 'individual')}", type="primary", disabled=not accepted):
        finish("Confirm the suggested individuals", lambda graph: edits.assign(graph, accepted))


def _row(name: str, factors: tuple[str, ...]) -> None:
    key = state.version_key(f"individual {name}")
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        typed = st.text_input("Name", name, key=key, label_visibility="collapsed", width=160)
        widgets.say(listing(factors, 3), quiet=True)
        removed = st.button(
            "Forget", key=f"remove {key}", help="Forget whose they are. The factors stay in the model."
        )
    if removed and state.edit(
        f"Forget the factors of {name}", lambda graph: edits.assign(graph, [(None, factors)])
    ):
        st.rerun()
    if typed.strip() != name and state.edit(
        f"Rename individual {name}", lambda graph: edits.rename_individual(graph, name, typed)
    ):
        st.rerun()
