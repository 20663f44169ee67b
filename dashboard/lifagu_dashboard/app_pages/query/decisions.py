"""How many, most likely, what next and what if. Each has its choices, its finding and its drawing."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import streamlit as st

from lifagu import ImpossibleEvidenceError, InputError, LiftResult, edits, lift
from lifagu.inference import CountDistribution, Distribution, MostLikely, NextMeasurement, percentage
from lifagu.model.kinds import is_past, node_name

from ...controls import cards, inputs, widgets
from ...display import charts, findings
from ...display.answers import Bar, Card, plain_card
from ...display.findings import Finding
from ...display.templates import part
from ...server import work
from ...session import state
from ..model.records import scoring
from . import on_graph
from .pickers import offered, one_of, variables
from .question import (
    choices,
    chosen,
    held,
    her_variables,
    is_variable,
    kind_of,
    observe,
    person,
    posed,
    question,
    states_of,
)

_MEASUREMENTS_A_PAGE = 6
_MOST_ALONE = 2_000
_TREATMENT = re.compile("treat|drug|therap|vacc|medic", re.IGNORECASE)


class Decision(NamedTuple):
    choose: Callable[[], object]
    """Draws the controls that say what is asked."""
    finding: Callable[[], Finding]
    draw: Callable[[], None]


def is_about_the_sheet() -> bool:
    """Whether the question is about the people of a scored sheet, to whom the conditions do not apply."""
    own = question()
    return scoring.is_active() and (
        (own.view == "count" and not own.of_model) or (own.view == "answers" and own.listing)
    )


def _countable() -> dict[str, tuple[str, ...]]:
    if is_about_the_sheet() and (scored := scoring.scored()) is not None:
        return {own.kind: own.states for own in scored.columns}
    return choices().kinds


def _counted() -> tuple[str, str]:
    own, kinds = question(), _countable()
    if not kinds:
        raise InputError(
            "This model has no kinds of variable to count. Who is who, on the Model page, sets them."
        )
    like_chosen = () if is_about_the_sheet() else (own for own in map(kind_of, chosen()) if own)
    kind = own.kind if own.kind in kinds else next(iter(like_chosen), next(iter(kinds)))
    return kind, _state_among(kinds[kind])


def _state_in(name: str) -> str:
    return _state_among(states_of(name))


def _state_among(states: Sequence[str]) -> str:
    return next((own for own in states if own == question().state), findings.telling_state(states))


def _choose_count() -> None:
    own, (kind, seen) = question(), _counted()
    one_of("Count", list(_countable()), kind, "kind")
    one_of("In the state", _countable()[kind], seen, "state")
    if scoring.is_active():
        st.toggle("Count the model's people, not the sheet's", own.of_model, **inputs.bound(own, "of_model"))


def _count() -> CountDistribution:
    event = _counted()
    if is_about_the_sheet() and (scored := scoring.scored()) is not None:
        return scoring.once("count", lambda: scored.count(*event, **work.query_limits()), event)
    return posed(("count", event), "Counting…", lambda result, **options: result.count(*event, **options))


def _draw_count() -> None:
    cards.chart(charts.count_chart({"": _count()}, "Number with {} = {}".format(*_counted())), "count", 340)


def _choose_likeliest() -> None:
    own = question()
    st.toggle("Only a few variables", own.few, help="The others are summed out.", **inputs.bound(own, "few"))
    if own.few:
        variables()


def _likeliest() -> MostLikely:
    names = tuple(chosen()) if question().few else None
    return posed(
        ("likeliest", names),
        "Finding the likeliest…",
        lambda result, **options: result.most_likely(names, **options),
    )


def _likeliest_finding() -> Finding:
    if question().few:
        return findings.of_likeliest(_likeliest(), chosen())
    graph = held().completed
    alone = np.flatnonzero((graph.kinds.variables.subjects < 0).all(axis=1))[:_MOST_ALONE]
    return findings.of_likeliest_world(_likeliest(), [graph.variable_names[v] for v in alone.tolist()])


def _draw_likeliest() -> None:
    if question().resized or state.workspace().graph.visits or not on_graph.likeliest(_likeliest()):
        found = _likeliest_finding()
        widgets.table(
            [column.capitalize() for column in found.columns], widgets.paged(found.rows, "likeliest", 12)
        )


def _target() -> str:
    own, given = question(), state.workspace().given
    if own.subject and is_variable(own.subject):
        return own.subject
    return next((name for name in chosen() if name not in given), next(iter(chosen()), ""))


def _hers() -> list[str]:
    """The variables of the person who is asked about, if the target is one of them."""
    return her_variables() if _target() in her_variables() else []


def _choose_next() -> None:
    own = question()
    one_of("To learn about", [*chosen(), *offered("target")], _target(), "subject")
    if _hers():
        st.toggle("Other people's variables too", own.everyone, **inputs.bound(own, "everyone"))


def _next() -> NextMeasurement:
    target, method = _target(), question().method
    # An open cohort is in the completed graph alone, and cannot be measured.
    names = tuple(name for name in _hers() if name in state.workspace().graph.variable_index)
    among = None if question().everyone else names or None
    return posed(
        ("next", target, among, method),
        "Ranking the measurements…",
        lambda result, **options: result.next_measurement(target, variables=among, method=method, **options),
    )


def _draw_next() -> None:
    ranked = _next()
    seen = findings.telling_state(ranked.now)
    if not (telling := [own for own in ranked.measurements.values() if own.bits]):
        return
    widgets.say("Best first. A bar is the chance of that result, and a click observes it.", quiet=True)
    place = st.container()
    found = [
        Card(
            f"{own.variable}: {own.bits:.2g} bits" + f", as do {own.alike - 1:,} more" * (own.alike > 1),
            [
                Bar(result, chance, percentage(chance), chance > 0)
                for result, chance in list(own.chances.items())[:12]
            ],
            variables=[own.variable],
            exact=ranked.exact,
            error=own.sentence(seen),
        )
        for own in widgets.paged(telling, "measurements", _MEASUREMENTS_A_PAGE)
    ]
    with place:
        cards.clickable(
            part("answers", found, clickable=True),
            "measurements",
            lambda click: observe(click.subject or "", click.value),
        )


def _is_name(name: str | None) -> bool:
    return name is not None and (name in choices().kinds or is_variable(name))


def _lever_and_outcome() -> tuple[str, str]:
    """Until the visitor chooses, a treatment of the newcomer's and what it acts on."""
    own, graph = question(), held().completed
    near = [*her_variables(), *graph.variable_names[:200]]
    if visits := state.workspace().graph.visits:  # her causes, even if a fact or the sheet has fixed them
        causes = (node_name(name, person()) for name in visits.causes_of if name not in visits.outcomes)
        near = [*filter(is_variable, causes), *near]
    lever = str(own.lever) if _is_name(own.lever) else next(filter(_TREATMENT.search, near), near[0])
    if _is_name(own.outcome):
        return lever, str(own.outcome)
    example = (
        lever
        if lever in graph.variable_index
        else next((name for name in near if kind_of(name) == lever), near[0])
    )
    outcome = next(_effects(example), chosen()[0])
    return lever, outcome if lever == example else kind_of(outcome) or outcome


def _effects(name: str) -> Iterator[str]:
    """A conditional table usually has its own variable last, but for an open cohort after it."""
    graph, own = held().completed, state.workspace().graph.variable_index
    for f in graph.factors_of(graph.variable_index[name]).tolist():
        scope = [graph.variable_names[v] for v in graph.scope(f).tolist()]
        yield from (last for last in [other for other in scope if other in own][-1:] if last != name)


def _compared(lever: str) -> list[str]:
    own, states = question(), states_of(lever)
    if len(states) < 2:
        raise InputError(f"{lever} has only one state, so there is nothing to compare.")
    first = own.first if own.first in states else states[0]
    rest = [other for other in states if other != first]
    return [str(first), str(own.second) if own.second in rest else rest[0]]


def _choose_scenarios() -> None:
    (lever, outcome), names = _lever_and_outcome(), [*choices().kinds, *offered("scenario")]
    one_of("Set", names, lever, "lever")
    if len(states := states_of(lever)) > 2:
        first, second = _compared(lever)
        one_of("To", states, first, "first")
        one_of("Or to", [other for other in states if other != first], second, "second")
    one_of("And watch", names, outcome, "outcome")
    one_of("In the state", states_of(outcome), _state_in(outcome), "state")


def _scenarios(how: str) -> dict[str, Distribution[Any]]:
    """Answer with the lever in each of two states: `how` is "do" to set it, or "given" to see it so."""
    lever, outcome = _lever_and_outcome()
    seen, is_kind, values = _state_in(outcome), outcome in choices().kinds, _compared(lever)

    def ask(result: Any, **options: Any) -> dict[str, Distribution[Any]]:
        found, result = {}, _with_open_lever(result, lever)
        for value in values:
            own = {**options, how: {**options[how], lever: value}}
            with suppress(*[ImpossibleEvidenceError] * (how == "given")):  # what can be set may never be seen
                found[value] = result.count(outcome, seen, **own) if is_kind else result.query(outcome, **own)
        return found

    return posed((how, lever, outcome, seen, *values), "Answering for each scenario…", ask)


def _with_open_lever(result: LiftResult, lever: str) -> LiftResult:
    """In a learned model, a cause that a fact or a sheet has fixed for the next record may still be set."""
    graph, variables = result.graph, result.graph.kinds.variables
    if not graph.visits:
        return result
    kinds = [k for k, kind in enumerate(variables.kinds) if kind.name == lever]
    of_kind = np.flatnonzero(np.isin(variables.kind_of, kinds) & ~is_past(graph.kinds))
    fixed = graph.observations(
        np.array([graph.variable_index[lever]]) if lever in graph.variable_index else of_kind
    )
    return lift(edits.observe(graph, dict.fromkeys(fixed)), *state.workspace().lifting) if fixed else result


def _scenarios_finding() -> Finding:
    lever, outcome = _lever_and_outcome()
    return findings.of_scenarios(lever, outcome, _state_in(outcome), _scenarios("do"), _scenarios("given"))


def _draw_scenarios() -> None:
    lever, outcome = _lever_and_outcome()
    answers = {f"{lever} set to {value}": own for value, own in _scenarios("do").items()}
    if counts := {name: own for name, own in answers.items() if isinstance(own, CountDistribution)}:
        cards.chart(
            charts.count_chart(counts, f"Number with {outcome} = {_state_in(outcome)}"), "scenarios", 280
        )
    else:
        cards.show(
            "answers",
            [plain_card(f"{outcome}, with {name}", own) for name, own in answers.items()],
            paired=True,
        )
    widgets.say(findings.seeing_sentence(lever, _state_in(outcome), _scenarios("given")))


DECISIONS = {
    "count": Decision(_choose_count, lambda: findings.of_count(_count(), *_counted()), _draw_count),
    "likeliest": Decision(_choose_likeliest, _likeliest_finding, _draw_likeliest),
    "next": Decision(_choose_next, lambda: findings.of_next(_next()), _draw_next),
    "whatif": Decision(_choose_scenarios, _scenarios_finding, _draw_scenarios),
}
