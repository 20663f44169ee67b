"""Transfers and answers as CSV."""

import math
from collections.abc import Iterator, Mapping

from lifagu import FactorGraph, LiftResult
from lifagu.analysis.overview import Overview
from lifagu.datatypes import Floats
from lifagu.formats import write_csv
from lifagu.inference import Answer, probability_text
from lifagu.model.kinds import declared_count
from lifagu.transfer import Transfer

from .answers import Answering, evidence_text
from .findings import Finding
from .transfers import explanations

# A spreadsheet's cell holds 32,767 characters.
_MOST_ENTRIES_IN_A_CELL = 1_024


def transfers_csv(result: LiftResult) -> str:
    """Write a row for each unknown factor."""
    header = (
        "factor status donor candidates support agreement threshold strategy decided_by tie ambiguous "
        "table explanation near_match cohorts tolerance"
    )
    rows = (
        (
            *(t.factor, t.status, t.donor or "", t.candidates, t.support, t.agreement, result.theta),
            *(result.strategy, _decided_by(t), t.tie, t.ambiguous, _entries(t.table), explanation),
            *(t.near, "; ".join(f"{cohort}: {share:.6g}" for cohort, share in t.cohorts.items())),
            "" if result.tolerance is None else result.tolerance,
        )
        for t, explanation in explanations(result.transfers)
    )
    return write_csv(header.split(), rows)


def _decided_by(transfer: Transfer) -> str:
    """The basis, unless it would claim a majority or a decision that there was not."""
    undecided = transfer.decider in ("Tie", "Largest group", "Open cohort")
    return transfer.decider.lower() if undecided else transfer.basis


def _entries(table: Floats | None) -> str:
    if table is None:
        return ""
    if table.size > _MOST_ENTRIES_IN_A_CELL:
        return f"{table.size:,} entries: download the completed model for them"
    return " ".join(map(repr, table.ravel().tolist()))


def answers_csv(result: LiftResult, overview: Overview, given: Mapping[str, str]) -> str:
    """Write a row for each state of each variable. One without an answer has an empty probability."""
    header = (
        "variable state probability log10_probability answer given rests_on group_size "
        "error_bound measured_error"
    )
    return write_csv(header.split(), _answer_rows(result, overview, given))


def finding_csv(found: Finding, conditions: str) -> str:
    """Write the table of any question. Each row says what was asked, and under which conditions."""
    about = found.question, conditions, "exact" if found.exact else "approximate", " ".join(found.notes)
    return write_csv(
        [*found.columns, "question", "conditions", "answer", "notes"], ((*row, *about) for row in found.rows)
    )


def _answer_rows(
    result: LiftResult, overview: Overview, given: Mapping[str, str]
) -> Iterator[tuple[object, ...]]:
    graph, answering = result.completed, Answering(result, given)
    evidence = evidence_text(given, len(given))
    errors = [
        "" if error is None else error
        for error in (overview.answer.error_bound, overview.answer.measured_error)
    ]
    for group in overview.groups:
        cells = _cells(graph, graph.variable_names[group.members[0]], overview.answer)
        size = declared_count(graph, variables=group.members)
        for v in group.members.tolist():
            caveats = "; ".join(answering.caveats(v)).lower() if group.answered else ""
            yield from ((graph.variable_names[v], *row, evidence, caveats, size, *errors) for row in cells)


def _cells(graph: FactorGraph, name: str, answer: Answer) -> list[tuple[object, ...]]:
    """For each state: its name, its probability, the logarithm of that, and the quality of the answer."""
    states = graph.variable(name).states
    if name not in answer:
        why = "too large to answer exactly" if name in answer.refused else "depends on an unknown factor"
        return [(state, "", "", why) for state in states]
    eliminated = "exact" if answer.exact else "approximate, from merged tables"
    quality = {None: eliminated, True: "approximate", False: "approximate, not converged"}[answer.converged]
    return [
        (state, probability_text(log, 12), log / math.log(10) if log > -math.inf else "", quality)
        for state, log in zip(states, map(answer[name].log, states))
    ]
