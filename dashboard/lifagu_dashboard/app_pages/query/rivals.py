"""Does it matter? How far an answer moves under the rivals of the borrowed tables."""

from collections.abc import Sequence
from typing import Any

from lifagu import LiftResult
from lifagu.analysis.trust import Sensitivity, sensitivity
from lifagu.base.names import counted, listing

from ...controls import cards, widgets
from ...display import charts
from ...display.answers import plain_card, probability
from ...display.changes import Change, changes
from ...display.templates import part
from .question import answering, posed, question
from .refusals import open_transfer

_MOST_SHOWN = 10
_ROUNDING_NOISE = 1e-9


def show(variable: str) -> None:
    found = _sensitivity(variable)
    caveats, error = answering().caveats_of([variable]), answering().error(found.answer)
    cards.show("answers", [plain_card(variable, found.answer, caveats=caveats, error=error)])
    resized = " It is taken at the model's own size, where the transfers were made." * question().resized
    widgets.say(found.summary + resized)
    tried = changes(found)
    if drawn := [change for change in tried if change.shift >= _ROUNDING_NOISE][:_MOST_SHOWN]:
        moved = _most_moved_state(found, drawn[0])
        cards.chart(
            charts.sensitivity_chart(found, drawn, moved), "sensitivity", 130 + 36 * max(len(drawn), 2)
        )
        _table(drawn, moved)
    if rest := tried[len(drawn) :]:
        count, most = sum(1 + change.alike for change in rest), max(rest[0].shift, _ROUNDING_NOISE)
        widgets.say(
            f"Not drawn: {counted(count, 'change')} that would move it by {most:.2g} or less.", quiet=True
        )
    for note in found.notes:
        widgets.say(note, quiet=True)


def _sensitivity(variable: str) -> Sensitivity:
    method = question().method

    def ask(result: LiftResult, sizes: object, **options: Any) -> Sensitivity:
        with cards.progress("rival tables") as progress:
            return sensitivity(result, variable, method=method, progress=progress, **options)

    return posed(("sensitivity", variable, method), "Trying the rival tables…", ask)


def _most_moved_state(found: Sensitivity, largest: Change) -> str:
    rivals = [answer for _, answer in largest.rivals if answer is not None]
    # Rounding lets the first of two states win, which move alike.
    return max(
        found.answer, key=lambda s: max((round(abs(r[s] - found.answer[s]), 9) for r in rivals), default=0)
    )


def _table(drawn: Sequence[Change], moved: str) -> None:
    def outcomes(change: Change) -> str:
        return listing(
            f"{source}: {'rules out the evidence' if answer is None else probability(answer, moved)}"
            for source, answer in change.rivals
        )

    rows = [(change.factor, (change.subject, outcomes(change), f"{change.shift:.3g}")) for change in drawn]
    columns = "Changed", "Probability with the tables of", "Sensitivity"
    cards.clickable(part("links", columns, rows), "influences", lambda click: open_transfer(click.value))
