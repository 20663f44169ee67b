"""The answers: large bars for the chosen variables, and small ones for every group."""

from dataclasses import replace

import numpy as np
import streamlit as st

from lifagu import LifaguError, LiftResult, TooLargeError, UnknownFactorError
from lifagu.analysis.overview import Group, Overview
from lifagu.base.names import counted
from lifagu.datatypes import NONE
from lifagu.inference import Answer

from ... import graph_view
from ...controls import cards, inputs, widgets
from ...display import answers as shown
from ...display import findings
from ...display.answers import Card
from ...display.markup import md
from ...display.templates import part
from ...session import state
from . import people
from .question import (
    DETAILS,
    all_groups,
    answering,
    asked,
    her_variables,
    marginals,
    observe,
    posed,
    question,
)
from .refusals import explain, explain_gaps, explained

_GROUPS_A_PAGE = 12
_MOST_WITHOUT_SEARCH = 24
_MOST_JOINT_BARS = 32


def options(variables: list[str]) -> None:
    own = question()
    with st.container(gap="xsmall"):
        if variables:
            st.toggle(
                "Compare with ground",
                help="Answer again on the graph written out in full, and show both answers with their times.",
                value=own.compare,
                **inputs.bound(own, "compare"),
            )
        st.toggle(
            "Approximate",
            help="Use lifted belief propagation. It copes with models that are too large to answer exactly.",
            value=own.approximate,
            **inputs.bound(own, "approximate"),
        )
        if len(variables) > 1:
            st.toggle(
                "Joint distribution",
                help="Show every combination of states.",
                value=own.joint,
                **inputs.bound(own, "joint"),
            )


def show(result: LiftResult, variables: list[str]) -> None:
    convergence = st.empty()
    if people.has_list():
        _person_or_list(result, variables)
        return
    refused = _chosen(result, variables) if variables else None
    if question().resized:
        return
    try:
        overview = all_groups(question().method)
    except LifaguError as error:
        if type(error) is not type(refused):
            widgets.heading("Every variable at a glance")
            explain(error, "groups")
        return
    if overview.answer.converged is not None:
        alert = convergence.info if overview.answer.converged else convergence.warning
        alert(md(" ".join(overview.answer.notes)), icon=":material/blur_on:")
    _groups(result, overview, already_explained=refused is not None)


def _person_or_list(result: LiftResult, variables: list[str]) -> None:
    """A model opens on its newcomer with the list below her. After a click it shows one or the other."""
    own = question()
    is_opening = own.variables is None and not own.listing
    if variables and not own.listing:
        if not is_opening:
            st.button(
                "All people",
                type="tertiary",
                icon=":material/arrow_back:",
                on_click=setattr,
                args=(own, "listing", True),
            )
        if _chosen(result, variables) is None and not is_opening:
            _rest_of_her([name for name in her_variables() if name not in variables])
    if (own.listing or is_opening or not variables) and not own.resized:
        people.show()


def _rest_of_her(others: list[str]) -> None:
    people.card()
    if others := others[:_GROUPS_A_PAGE]:
        answer = marginals(others, question().method, partial=True)
        widgets.say("Click a state to observe it, and again to retract it.", quiet=True)
        found = [answering().variable_card(name, answer) for name in others]
        cards.clickable(part("answers", found, clickable=True), "groups", _toggle)


def _chosen(result: LiftResult, variables: list[str]) -> LifaguError | None:
    """Draw the answers that were asked for, and return the refusal if some have none."""
    own = question()
    refusal: LifaguError | None = None
    try:
        try:
            answer = marginals(variables, own.method, partial=True)
        except UnknownFactorError as error:
            free = set(asked("answerable", "Answering…", lambda result, given, **_: result.answerable(given)))
            refusal, answer = error, marginals([v for v in variables if v in free], own.method, partial=True)
    except LifaguError as error:
        explain(error, "chosen")
        return error
    if answer:
        _featured(result, answer)
    if refusal:
        explain(refusal, "chosen")
    if answer.refused:
        explain(refusal := TooLargeError(shown.too_large(answer)), "left_out")
    if not refusal and own.joint and len(variables) > 1:
        with explained("joint"):
            _joint(variables)
    return refusal


def _featured(result: LiftResult, answer: Answer) -> None:
    found = [answering().variable_card(name, answer) for name in answer]
    caveats = asked(
        ("caveats", tuple(answer)),
        "Answering…",
        lambda result, given, **_: [caveat.sentence for caveat in result.transfers.caveats(answer, given)],
    )
    if question().has_further_conditions:
        caveats = list(answer.notes)
    remarks = [_method(result, answer, any(card.caveats for card in found))]
    warnings = caveats if answer.error_bound is None else answer.notes
    if answer.converged is None:
        remarks += (note for note in answer.notes if note not in warnings)
    if question().compare:
        try:
            ground = marginals(list(answer), "ground")
        except LifaguError as error:
            remarks.append(f"Ground inference gave up. {shown.without_flags(str(error))}")
        else:
            found = [card for name, own in zip(answer, found) for card in _pair(own, name, ground)]
            remarks.append(_comparison(answer, ground))
    cards.show("lead", findings.of_marginals(answer, question().subject).sentence, answer.exact)
    cards.clickable(
        part("answers", found, clickable=True, large=True, paired=len(found) > len(answer)), "chosen", _toggle
    )
    if warnings:
        cards.show("aside", " ".join(warnings))
    if borrowed := len(result.transfers) - int((result.completed.table_of == NONE).sum()):
        remarks.append(f"The model has {counted(borrowed, 'borrowed table')}.")
    widgets.say(" ".join(remarks), quiet=True)
    with st.container(horizontal=True, gap="small"):
        for view in ("work", "sensitivity") if borrowed else ("work",):
            st.button(
                DETAILS[view],
                type="tertiary",
                icon=":material/arrow_forward:",
                on_click=setattr,
                args=(question(), "view", view),
            )


def _method(result: LiftResult, answer: Answer, doubtful: bool) -> str:
    time = shown.duration(answer.seconds)
    if answer.converged is not None:
        return f"Approximate, by belief propagation in {time}."
    if answer.error_bound is not None:
        return f"Computed from the merged tables in {time}."
    exact = "Computed exactly from the borrowed tables" if doubtful else "Exact"
    if not result.model.domains and not (result.graph.compiled and result.graph.compiled.model.domains):
        return f"{exact}, in {time}. Nothing in this model repeats, so there was nothing to lift."
    return f"{exact}, by lifted inference in {time}."


def _pair(own: Card, name: str, ground: Answer) -> tuple[Card, Card]:
    return replace(own, title=f"{name}: lifted"), shown.plain_card(
        f"{name}: ground", ground[name], caveats=own.caveats
    )


def _comparison(answer: Answer, ground: Answer) -> str:
    gap = max(abs(p - ground[name][state]) for name in answer for state, p in answer[name].items())
    verdict = "agrees to nine decimal places" if gap < 5e-10 else f"differs by up to {gap:.2g}"
    tables = "" if ground.error_bound is None else " on the same merged tables"
    return f"Ground inference{tables} took {shown.duration(ground.seconds)} and {verdict}."


def _joint(variables: list[str]) -> None:
    joint = posed(
        ("joint", tuple(variables)),
        "Answering…",
        lambda result, **options: result.joint(variables, **options),
    )
    card = shown.plain_card(
        ", ".join(variables), joint, _MOST_JOINT_BARS, caveats=answering().caveats_of(variables)
    )
    cards.show("answers", [replace(card, error=answering().error(joint))], large=True)


def _groups(result: LiftResult, overview: Overview, already_explained: bool) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom", key="glance"):
        widgets.heading("Every variable at a glance")
        sought = _search(result) if len(result.graph.variable_names) > _MOST_WITHOUT_SEARCH else None
    groups = (
        _newcomers_first(result, overview.groups) if sought is None else _holding(overview.groups, sought)
    )
    hint = f"Click a state to observe it, and again to retract it. {answering().error(overview.answer)}"
    widgets.say(hint if groups else "No name contains that.", quiet=True)
    if not already_explained:
        explain_gaps(overview)
    place = st.container()
    page = widgets.paged(groups, "groups", _GROUPS_A_PAGE)
    with place:
        found = [_in_cohort(answering().group_card(overview, group, sought or ()), group) for group in page]
        cards.clickable(part("answers", found, clickable=True), "groups", _toggle)
    if len(groups) > len(page):
        widgets.say(f"There are {counted(len(groups), 'group')}.", quiet=True)


def _newcomers_first(result: LiftResult, groups: list[Group]) -> list[Group]:
    """Begin with the PRVs whose variables are all in unknown factors, and end with a database's facts.

    Observing on this page moves no card past those.
    """
    graph, model = result.completed, result.model
    in_unknown = np.zeros(len(graph.variable_names), dtype=bool)
    unknown = np.isin(np.arange(len(graph.factor_names)), result.transfers.candidate_sets.unknown)
    in_unknown[graph.arguments[np.repeat(unknown, graph.arity)]] = True
    established = set(model.prv_of[~in_unknown].tolist())
    facts = set(model.prv_of[graph.evidence != NONE].tolist()) if graph.annotations.rules else set()
    return sorted(groups, key=lambda group: (group.prv in facts, group.prv in established))


def _in_cohort(card: Card, group: Group) -> Card:
    """Name the cohort on the card of a group that lies within a named one."""
    graph = state.workspace().graph
    for band in graph_view.cohorts_of(graph) if graph.cohorts and card.count > 1 else ():
        if band.named and np.isin(group.members, band.variables).all():
            return replace(card, title=f"{card.title}, {band.name}")
    return card


def _search(result: LiftResult) -> list[int] | None:
    """Return the variables whose names hold what was typed, best first, or None if nothing was."""
    typed = st.text_input(
        "Find a variable",
        key=state.model_key("find-group"),
        placeholder="Find a variable",
        label_visibility="collapsed",
        icon=":material/search:",
        width=240,
    )
    graph = result.completed
    if not typed.strip():
        return None
    return [graph.variable_index[name] for name in widgets.matches(graph.variable_names, typed)]


def _holding(groups: list[Group], sought: list[int]) -> list[Group]:
    """Return the groups of these variables, in their order."""
    group_of = {v: group for group in groups for v in group.members.tolist()}
    return list(dict.fromkeys(group_of[v] for v in sought))


def _toggle(click: cards.Click) -> None:
    if click.subject is not None:
        already = state.workspace().given.get(click.subject) == click.value
        observe(click.subject, None if already else click.value)
