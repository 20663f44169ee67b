"""The report: one HTML file that needs no server and no network."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from markupsafe import Markup

from lifagu import LifaguError, LiftResult
from lifagu.analysis.replay import ALGORITHM, DEPARTURES, PAPER, Replay
from lifagu.analysis.trust import cohort_offer
from lifagu.datatypes import Ints
from lifagu.drawing import scenes
from lifagu.inference import MAX_CELLS
from lifagu.transfer import STRATEGY_RULES, Transfer

from ..display import answers, glossary, merging, model, resources, tables, templates, transfers, worked
from ..display.findings import Finding
from ..graph_view import Look, Paint, standalone
from .answers import MOST_LISTED, collect
from .findings import lookups

_MOST_DETAILED = 40
"""Transfers and parfactors past this many get their words, but no table."""
_MOST_ROWS = 64


@dataclass(frozen=True)
class _Detail:
    transfer: Transfer
    outcome: str
    explanation: str
    proposals: list[transfers.Proposal]
    table: tables.Potentials | None


def html(
    result: LiftResult,
    asked: Sequence[str] = (),
    given: Mapping[str, str] | None = None,
    *,
    method: str = "lifted",
    max_cells: int = MAX_CELLS,
    finding: Finding | None = None,
    conditions: str = "",
) -> str:
    """Write the report on a lifted model, with answers for `asked` first and then for every group.

    Before those comes the `finding` for any other question, which was asked under these `conditions`.
    """
    given = given or {}
    replay = Replay(result.transfers, result.colouring, result.model, result.merging)
    graph, lifted, colouring = scenes.with_cohort_variables(result), result.model, replay.colouring
    explained = list(transfers.explanations(result.transfers))
    ground = (
        scenes.whole(graph)
        if scenes.fits(graph)
        else scenes.classes(graph, colouring.variables, colouring.factors)
    )
    colours = transfers.table_colours(replay)
    look = Look(Paint(colouring.variables, colours), completed=result.completed)
    return templates.page(
        "report.html",
        result=result,
        finding=finding,
        conditions=conditions,
        head=Markup(standalone.head()),
        style=Markup(resources.asset("report.css") + resources.asset("pages.css")),
        evidence=answers.evidence_text({**given, **result.graph.observations()}, 40),
        answers=collect(result, asked, given, method, max_cells),
        lookups=[
            (own, own.data and Markup(standalone.embed("findings", own.data)))
            for own in lookups(result.holding([*asked, *given]), asked, given, max_cells)
        ],
        work=_work(result, asked, given, max_cells),
        summary=transfers.summary(result.transfers),
        sample=model.sample_note(result.graph),
        strategy=f"{transfers.strategy_title(result.strategy)}. {STRATEGY_RULES[result.strategy]}",
        offer=cohort_offer(result),
        details=[_detail(*pair, colours, result.merging is not None) for pair in explained[:_MOST_DETAILED]],
        further=[explanation for _, explanation in explained[_MOST_DETAILED:]],
        steps=Markup(standalone.steps(ground, replay)),
        lifted=Markup(standalone.graph(scenes.lifted(graph, lifted), "lifted", look, 420)),
        sizes=model.sizes(result),
        own_size=model.ground_size(result.graph),
        domains=model.domain_rows(result, range(len(lifted.domains))[:MOST_LISTED]),
        stayed_ground=model.stayed_ground(result),
        parfactors=[
            (
                lifted.parfactor_label(g),
                model.copies(result, i),
                model.rule(result, i),
                *_table(result, i),
            )
            for i, g in enumerate(lifted.parfactors[:_MOST_DETAILED])
        ],
        algorithm=(ALGORITHM, replay.lines(0), PAPER, DEPARTURES[result.strategy]),
        most_rows=_MOST_ROWS,
        terms=glossary.TERMS,
    )


def _work(
    result: LiftResult, asked: Sequence[str], given: Mapping[str, str], max_cells: int
) -> tuple[str, str] | None:
    """The first variable asked about that is not observed, and its worked elimination or the refusal."""
    result = result.holding([*asked, *given])
    for name in (
        own for own in asked if own not in given and result.completed.variable(own).evidence is None
    ):
        try:
            steps = worked.data(result.marginals([name], given, max_cells=max_cells).worked)
        except LifaguError as error:
            return name, answers.without_flags(str(error))
        return name, Markup(standalone.embed("worked", steps))
    return None


def _table(result: LiftResult, g: int) -> tuple[str, tables.Potentials]:
    """A parfactor's table. If it is a mean, a sentence and the spread of its group come with it."""
    if group := merging.group_among(result, result.model.factors_of[g]):
        return merging.spread_sentence(group), merging.spread_table(result.graph, group)
    return "", tables.of_parfactor(result.model, result.model.parfactors[g])


def _detail(transfer: Transfer, explanation: str, colours: Ints, merged: bool) -> _Detail:
    return _Detail(
        transfer,
        transfers.outcome(transfer),
        f"{explanation} {transfers.comeback(transfer, merged)}",
        transfers.proposals(transfer, colours),
        tables.received(transfer) if transfer.subsets else None,
    )
