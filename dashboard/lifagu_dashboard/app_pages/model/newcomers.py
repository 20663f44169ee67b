"""Adding individuals of any type, built like one who is there."""

import re
from dataclasses import dataclass
from itertools import compress
from typing import Literal

import numpy as np
import streamlit as st

from lifagu import FactorGraph, InputError, edits
from lifagu.base.names import counted, listing
from lifagu.model.kinds import cohort_of

from ... import graph_view
from ...controls import inputs, widgets
from ...display.markup import md
from ...display.model import type_title
from ...server import work
from ...session import state
from ..transfers.focus import open_factor
from . import VIEW, cohorts, visits
from .dialogs import dialog, finish, open_dialog

Meaning = Literal["same", "cohort", "unknown"]

_MOST_AT_ONCE = 1_000
_NAME = re.compile(r'"([^"]*)"|([^,\s][^,]*)')


@dataclass
class _Adding:
    """The choices in the dialog, which are kept for the next individual."""

    type: str | None = None
    like: str | None = None
    tables: Meaning | None = None


def add_to(cohort: str) -> None:
    """Open the dialog for a newcomer who is known to be of a cohort."""
    own, graph = state.of_model(_Adding), state.workspace().graph
    own.like, own.tables = graph.cohorts[cohort][0], "cohort"
    own.type = next((name for name, people in _models(graph).items() if own.like in people), None)
    open_dialog(add)


def _models(graph: FactorGraph) -> dict[str, tuple[str, ...]]:
    return work.cached(graph, "models to copy", lambda: edits.models_to_copy(graph), "Reading the names…")


@dialog("Add an individual", width="medium")
def add() -> None:
    graph, own = state.workspace().graph, state.of_model(_Adding)
    if graph.visits and own.tables != "cohort":
        visits.ask(graph, graph.visits)
        return
    if not (models := _models(graph)):
        widgets.say(
            "There is no individual to copy yet. Name the variables of one as in Fever.ann, or select their "
            "factors on the graph and choose Assign to individual."
        )
        return
    own.type = own.type if own.type in models else next(iter(models))
    people = models[own.type]
    # The first individual has nobody else to borrow from, so the next ones are most likely alike.
    own.tables = own.tables or ("same" if len(people) == 1 else "unknown")
    if len(models) > 1:
        st.segmented_control(
            "Type",
            list(models),
            format_func=lambda name: md(f"{type_title(name)} ({listing(models[name], 2)})"),
            default=own.type,
            required=True,
            **inputs.bound(own, "type"),
        )
    first, second, third = st.columns([3, 2, 3], vertical_alignment="bottom")
    with first:
        start = own.like if own.like in people else people[0]
        like = widgets.pick("Built like", people, f"like-{own.type}-{start}", start)
    if like is None:
        return
    number = second.number_input("How many", 1, _MOST_AT_ONCE, key="new_number")
    proposed = edits.next_names(graph, like, number)
    typed = third.text_input(
        "Name of the new individual",
        placeholder=listing(proposed, 2),
        key="new_names",
        help="For several, give a name to be numbered, or all their names with commas between them. "
        'Put a name that holds a comma in quotation marks, as in "Smith, John".',
    )
    is_person = own.type == next(iter(models))
    cohort = _meaning(graph, own, like, is_person)
    only = [] if is_person else _for_whom(graph, like, own.type)
    if shared := edits.left_out(graph, like):
        st.warning(
            md(
                f"Unlike {like}, the new individual will not be in {listing(shared)}, whose table has no "
                "rows for one more. Until you add it there, it is in another position and may find no donor."
            )
        )
    names = _names(graph, typed, number) or proposed
    widgets.say(_preview(graph, names, like, cohort, own.tables == "cohort" and is_person))
    if st.button("Add", type="primary"):
        _finish(names, like, own.tables, own.type, cohort, only)


def _meaning(graph: FactorGraph, own: _Adding, like: str, is_person: bool) -> str:
    """Ask what is known of the new tables. Return the cohort that the visitor names, or ""."""
    present = cohort_of(graph).get(like, "")
    meanings = {
        "same": f"The same as those of {like}",
        "cohort": f"Unknown, but of the cohort {present or f'of {like}'}",
        "unknown": "Unknown",
    }
    if not is_person:
        meanings["cohort"] = f"Unknown, but borrowed from those of {like}"
    left, right = st.columns([5, 3])
    left.radio(
        "Their tables",
        list(meanings),
        list(meanings).index(own.tables or "unknown"),
        format_func=lambda meaning: md(meanings[meaning]),
        **inputs.mirror(f"meaning-{like}", own.tables, lambda meaning: setattr(own, "tables", meaning)),
    )
    if own.tables == "unknown" or (own.tables == "cohort" and present) or not is_person:
        return ""
    help = (
        f"Another name starts a new cohort. It begins with the tables of {like}, which you then change."
        if present
        else "A name such as young. The last line of this dialog says who will be in it."
    )
    return right.text_input("Cohort", placeholder=present, help=md(help), key="new_cohort").strip()


def _for_whom(graph: FactorGraph, like: str, type: str) -> list[str]:
    """Ask who gets something that people have, such as a medication. No names means all who have `like`."""
    kinds = graph.kinds
    about = np.unique(kinds.variables.subjects[kinds.variables.naming([kinds.find_subject(like, type)])])
    having = [kinds.subject_names[s] for s in np.intersect1d(about, kinds.members(kinds.main_type))]
    if len(having) < 2 or graph.samples:
        return []
    label = f"It is for all {len(having):,} who have {like} unless you choose some"
    return widgets.pick_many(label, having, f"only-{like}")


def _only_for(people: list[str], before: FactorGraph, graph: FactorGraph) -> FactorGraph:
    """Delete the added nodes that are about anyone else."""
    kinds = graph.kinds
    others = [s for s in kinds.members(kinds.main_type).tolist() if kinds.subject_names[s] not in people]
    variables = set(compress(graph.variable_names, kinds.variables.naming(others))) - {*before.variable_names}
    factors = set(compress(graph.factor_names, kinds.factors.naming(others))) - {*before.factor_names}
    return edits.delete(graph, sorted(variables), sorted(factors))


def _names(graph: FactorGraph, typed: str, number: int) -> list[str]:
    names = [name for quoted, plain in _NAME.findall(typed) if (name := (quoted or plain).strip())]
    # Unless they are as many as were asked for, the commas are part of one name, as in "Smith, John".
    if names and number > 1 and len(names) != number:
        return edits.next_names(graph, f"{', '.join(names)}0", number)
    return names


def _preview(graph: FactorGraph, names: list[str], like: str, cohort: str, joins_hers: bool) -> str:
    """Say who is added, and who else is put into a cohort by that."""
    text = f"This adds {counted(len(names), 'individual')}: {listing((f'“{name}”' for name in names), 5)}."
    if like not in cohort_of(graph) and (cohort or joins_hers):
        others = cohorts.peers(graph, like) if cohort else [like]
        text += (
            f" The cohort {cohort or f'like {like}'} will also hold {listing(others, 5)}, "
            "whose tables it has."
        )
    return text


def _finish(names: list[str], like: str, tables: Meaning, type: str, cohort: str, only: list[str]) -> None:
    before = state.workspace().graph
    present = cohort_of(before).get(like)
    starts_cohort = bool(cohort and present and cohort not in before.cohorts)

    def change(graph: FactorGraph) -> FactorGraph:
        if cohort and not present:
            graph = edits.name_cohort(graph, cohort, cohorts.peers(before, like))
        elif cohort in graph.cohorts and cohort != present:
            raise InputError(f"To add to {cohort}, build them like {graph.cohorts[cohort][0]}, who is in it.")
        graph = work.admitted(edits.add_individuals(graph, names, like, tables, type=type))
        if only:
            graph = _only_for(only, before, graph)
        return edits.name_cohort(graph, cohort, names) if starts_cohort else graph

    def show_them() -> None:
        graph = state.workspace().graph
        if added := graph.factor_names[len(before.factor_names) :]:
            graph_view.look_at(VIEW, "factor", added[-1])
        graph_view.select(VIEW)
        if graph.visits:  # the next one is again added with her records
            state.of_model(_Adding).tables = None
        if tables == "cohort" and graph.cohorts != before.cohorts:
            cohorts.heed()
        if starts_cohort:
            open_dialog(lambda: cohorts.tables(cohort))
        elif added and tables != "same":
            open_factor(added[0])
            state.tell(f"{listing(names, 3)} joined, with unknown tables. Transfers shows which they borrow.")

    finish(f"Add {listing(names, 2)}", change, show_them)
