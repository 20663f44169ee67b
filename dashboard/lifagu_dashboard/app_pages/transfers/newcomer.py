"""The card of the newcomer whose factor is being looked at."""

from lifagu import LifaguError, LiftResult
from lifagu.analysis.trust import newcomer_card, newcomer_of

from ...controls import cards, widgets
from ...display.answers import without_flags
from ...display.newcomers import portrait
from ...session import state
from ..query.question import asked, question


def show(result: LiftResult, factor: str) -> None:
    name = state.derived(("newcomer", factor), lambda: newcomer_of(result, factor), "Finding who is who…")
    if name is not None:
        card(name)


def card(name: str) -> None:
    method = question().method
    try:
        found = asked(
            ("newcomer", name, method),
            "Weighing the cohorts…",
            lambda result, given, **limits: newcomer_card(result, name, given, method=method, **limits),
        )
    except LifaguError as error:
        widgets.say(without_flags(str(error)), quiet=True)
    else:
        cards.show("newcomer", portrait(found))
