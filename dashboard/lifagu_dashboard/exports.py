"""Transfers and answers as CSV, and the button that hands a file over."""

import math
from collections.abc import Callable, Hashable, Iterator, Mapping

import streamlit as st

from lifagu import LiftResult
from lifagu.arrays import Floats
from lifagu.formats import write_csv
from lifagu.inference.answers import probability_text
from lifagu.overview import Overview

from . import state, work
from .display.answers import evidence_text
from .display.transfers import explanations

_MOST_WRITTEN_UNASKED = 5_000
# A spreadsheet's cell holds 32,767 characters.
_MOST_ENTRIES_IN_A_CELL = 1_024


def transfers_csv(result: LiftResult) -> str:
    """Write a row for each unknown factor."""
    header = "factor status donor candidates support agreement threshold strategy decided_by tie ambiguous"
    rows = (
        (
            *(t.factor, t.status, t.donor or "", t.candidates, t.support, t.agreement, result.theta),
            *(result.strategy, t.basis, t.tie, t.ambiguous, _entries(t.table), explanation),
        )
        for t, explanation in explanations(result.transfers)
    )
    return write_csv([*header.split(), "table", "explanation"], rows)


def _entries(table: Floats | None) -> str:
    if table is None:
        return ""
    if table.size > _MOST_ENTRIES_IN_A_CELL:
        return f"{table.size:,} entries: download the completed model for them"
    return " ".join(map(repr, table.ravel().tolist()))


def answers_csv(result: LiftResult, overview: Overview, given: Mapping[str, str]) -> str:
    """Write a row for each state of each variable. One without an answer has an empty probability."""
    evidence = evidence_text(given, len(given))
    return write_csv(
        ("variable", "state", "probability", "log10_probability", "answer", "given"),
        ((*row, evidence) for row in _answer_rows(result, overview)),
    )


def _answer_rows(result: LiftResult, overview: Overview) -> Iterator[tuple[object, ...]]:
    graph, answer = result.graph, overview.answer
    quality = {None: "exact", True: "approximate", False: "approximate, not converged"}[answer.converged]
    for group in overview.groups:
        first = graph.variable(graph.variable_names[group.members[0]])
        cells: list[tuple[object, ...]]
        if group.answered:
            logs = map(answer[first.name].log, first.states)
            cells = [
                (s, probability_text(log, 12), log / math.log(10) if log > -math.inf else "", quality)
                for s, log in zip(first.states, logs)
            ]
        else:
            cells = [(s, "", "", "depends on an unknown factor") for s in first.states]
        for v in group.members.tolist():
            yield from ((graph.variable_names[v], *row) for row in cells)


def csv_button(name: str, inputs: Hashable, write: Callable[[], str]) -> None:
    """Offer a CSV file. The byte-order mark makes spreadsheets read names as UTF-8."""
    file_button("CSV", f"{name}.csv", inputs, lambda: write().encode("utf-8-sig"))


def file_button(label: str, filename: str, inputs: Hashable, write: Callable[[], bytes]) -> None:
    """Offer a file made from the open model and `inputs`. For a large model it is made only on request."""
    own, key = state.workspace(), "save_" + filename.replace(".", "_")
    wanted = own.version.id, own.theta, own.strategy, inputs
    if work.size(own.graph) > _MOST_WRITTEN_UNASKED and st.session_state.get(f"{key}_for") != wanted:
        st.button(
            f"Prepare {label}",
            key=f"{key}_prepare",
            icon=":material/download:",
            on_click=lambda: st.session_state.update({f"{key}_for": wanted}),
        )
        return
    data = state.derived((filename, inputs), write, "Writing the file…")
    st.download_button(
        f"Save {label}",
        lambda: data,
        f"{own.file_stem}-{filename}",
        key=key,
        on_click="ignore",
        icon=":material/download:",
    )
