"""The dialog that shows how the model's parts were read, and lets the visitor correct that."""

from collections.abc import Callable
from dataclasses import dataclass

import streamlit as st

from lifagu import FactorGraph, edits
from lifagu.base.names import counted, listing
from lifagu.model.kinds import WhoIsWho, who_is_who

from ...controls import inputs, widgets
from ...display.model import type_title
from ...server import work
from ...session import state
from . import background, cohorts
from .dialogs import amend, dialog

_VIEWS = {"kinds": "Kinds", "cohorts": "Cohorts", "background": "Background knowledge"}
_SOURCES = {
    "declared": "The model declares what each node is, and whom it is about.",
    "names": "This was read from the names of the nodes.",
    "mixed": "Part of this is declared, and the rest was read from the names of the nodes.",
    "none": "The names do not say who is who. Names such as Fever.ann, Fever(ann) or fever_ann would.",
    "off": "The names of the nodes are not being read.",
}


@dataclass
class _Shown:
    view: str = "kinds"
    correction: str | None = None


def turn_to(view: str) -> None:
    state.of_model(_Shown).view = view


@dialog("Who is who", width="medium")
def show() -> None:
    own, graph = state.of_model(_Shown), state.workspace().graph
    st.segmented_control(
        "Part",
        list(_VIEWS),
        format_func=_VIEWS.__getitem__,
        default=own.view,
        required=True,
        label_visibility="collapsed",
        **inputs.bound(own, "view"),
    )
    {"kinds": _kinds, "cohorts": cohorts.manage, "background": background.manage}[own.view](graph)


def _kinds(graph: FactorGraph) -> None:
    reading = work.cached(graph, "who is who", lambda: who_is_who(graph), "Reading the names…")
    widgets.say(_SOURCES[reading.source])
    if reading.types:
        types = widgets.paged(reading.types, "types", 4)
        widgets.table(
            ("Type", "Size", "Members"),
            [(type_title(t.name), f"{t.size:,}", listing(t.members, 6, t.size)) for t in types],
        )
    if reading.kinds:
        rows = [
            (
                kind.name,
                ", ".join(map(type_title, kind.types)) or "nobody",
                counted(kind.count, kind.node),
                kind.example,
            )
            for kind in widgets.paged(reading.kinds, "kinds", 8)
        ]
        widgets.table(("Kind", "About", "Nodes", "Such as"), rows)
        unread = ((reading.unread_variables, "variable"), (reading.unread_factors, "factor"))
        if without := [counted(number, noun) for number, noun in unread if number]:
            widgets.say(f"Without a kind: {listing(without)}.", quiet=True)
    _correct(graph, reading)


def _correct(graph: FactorGraph, reading: WhoIsWho) -> None:
    offered: dict[str, tuple[Callable[[FactorGraph, WhoIsWho], None], object]] = {
        "Say what a node is": (_set_kind, True),
        "Rename or merge a kind": (_rename_kind, reading.kinds),
        "Rename or merge a type": (_rename_type, reading.types),
        "Move someone to another type": (_set_type, reading.types),
        "Start again, or ignore the names": (_start_again, True),
    }
    own, options = state.of_model(_Shown), [label for label, (_, applies) in offered.items() if applies]
    own.correction = own.correction if own.correction in options else None
    st.selectbox(
        "Correction",
        options,
        options.index(own.correction) if own.correction else None,
        placeholder="Correct something",
        label_visibility="collapsed",
        **inputs.bound(own, "correction"),
    )
    if own.correction:
        offered[own.correction][0](graph, reading)


def _set_kind(graph: FactorGraph, _: WhoIsWho) -> None:
    node = st.radio("Node", ("variable", "factor"), horizontal=True, label_visibility="collapsed")
    names = graph.variable_names if node == "variable" else graph.factor_names
    chosen = widgets.pick_many(f"{node.capitalize()}s", names, f"set_kind_{node}")
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        kind = st.text_input("Kind", placeholder="Fever")
        about = st.text_input(
            "About", placeholder="ann, m1", help="Leave it empty to keep whom they are about."
        )
        pressed = st.button("Apply", type="primary", disabled=not chosen)
    subjects = [name.strip() for name in about.split(",")] if about.strip() else None
    variables, factors = (chosen, []) if node == "variable" else ([], chosen)
    if pressed:
        amend(
            f"Set the kind of {listing(chosen, 2)}",
            lambda graph: edits.set_kind(
                graph, kind, variables=variables, factors=factors, subjects=subjects
            ),
        )


def _rename_kind(_: FactorGraph, reading: WhoIsWho) -> None:
    kinds = {f"{kind.name} ({kind.node}s)": kind for kind in reading.kinds}
    if answer := _ask("Kind", list(kinds), "New name", "The name of another kind merges the two."):
        kind, new = kinds[answer[0]], answer[1]
        amend(
            f"Rename the kind {kind.name}", lambda graph: edits.rename_kind(graph, kind.node, kind.name, new)
        )


def _rename_type(_: FactorGraph, reading: WhoIsWho) -> None:
    names = [row.name for row in reading.types]
    if answer := _ask("Type", names, "New name", "The name of another type merges the two."):
        amend(f"Rename the type {answer[0]}", lambda graph: edits.rename_type(graph, *answer))


def _set_type(graph: FactorGraph, _: WhoIsWho) -> None:
    names = list(dict.fromkeys(graph.kinds.subject_names))
    if answer := _ask("Who", names, "Type", "Whoever fills the same places moves along."):
        amend(f"Make {answer[0]} a {answer[1]}", lambda graph: edits.set_type(graph, *answer))


def _ask(label: str, names: list[str], new_label: str, help: str) -> tuple[str, str] | None:
    """Ask for one of some names and a new text. Return both once Apply is pressed."""
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        chosen = widgets.pick(label, names, state.version_key(f"correct_{label}"))
        new = st.text_input(new_label, help=help, key=state.version_key(f"corrected_{label}")).strip()
        pressed = st.button("Apply", type="primary", disabled=chosen is None)
    return (chosen, new) if pressed and chosen else None


def _start_again(graph: FactorGraph, _: WhoIsWho) -> None:
    with st.container(horizontal=True):
        switch = st.button("Ignore the names" if graph.reads_names else "Read the names")
        forget = st.button("Forget what was declared or corrected", disabled=graph.declared is None)
    if switch:
        amend("Switch the reading of names", lambda graph: edits.read_names(graph, not graph.reads_names))
    if forget:
        amend("Forget the kinds", edits.forget_kinds)
