"""What the report asks of the model. It answers what can be answered, and notes every refusal."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from lifagu import LifaguError, LiftResult
from lifagu.analysis.overview import overview
from lifagu.analysis.trust import newcomer_card, newcomers

from ..display.answers import Answering, Card, without_flags
from ..display.newcomers import Portrait, portrait

MOST_LISTED = 500
"""Groups of answers, and domains."""
_MOST_NEWCOMERS = 20


@dataclass
class Answers:
    asked: list[Card] = field(default_factory=list)
    groups: list[Card] = field(default_factory=list)
    left_out: int = 0
    notes: list[str] = field(default_factory=list)
    newcomers: list[Portrait] = field(default_factory=list)
    newcomers_left_out: int = 0


def collect(
    result: LiftResult, asked: Sequence[str], given: Mapping[str, str], method: str, max_cells: int
) -> Answers:
    result = result.holding([*asked, *given])
    found, answering, refusals = Answers(), Answering(result, given), list[str]()
    for name in asked:
        try:
            answer = result.marginals([name], given, method=method, max_cells=max_cells)
        except LifaguError as error:
            refusals.append(str(error))
        else:
            found.asked.append(answering.variable_card(name, answer))
            found.notes += answer.notes
    try:
        every = overview(result, given, method=method, max_cells=max_cells)
    except LifaguError as error:
        refusals.append(str(error))
    else:
        found.groups = [answering.group_card(every, group) for group in every.groups[:MOST_LISTED]]
        found.left_out = len(every.groups) - len(found.groups)
        found.notes += every.answer.notes
        refusals.append(every.refusal)
    names = newcomers(result)
    for name in names[:_MOST_NEWCOMERS]:
        try:
            card = newcomer_card(result, name, given, method=method, max_cells=max_cells)
        except LifaguError as error:
            refusals.append(str(error))
        else:
            found.newcomers.append(portrait(card))
    found.newcomers_left_out = len(names) - len(found.newcomers)
    found.notes = list(dict.fromkeys(without_flags(note) for note in (*refusals, *found.notes) if note))
    return found
