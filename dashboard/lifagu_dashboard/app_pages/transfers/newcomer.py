"""The card of the newcomer whose factor is being looked at."""

from lifagu import LifaguError, LiftResult
from lifagu.analysis.trust import newcomer_card, newcomer_of

from ...controls import cards, widgets
from ...display.answers import without_flags
from ...display.newcomers import portrait
from ...session import state
from ..query.question import asked, question, variables_of


def show(result: LiftResult, factor: str) -> None:
    name = state.derived(("newcomer", factor), lambda: newcomer_of(result, factor), "Finding who is who…")
    if name is not None:
        card(name)


def card(name: str) -> None:
    # The card speaks of the first variable that the visitor asks about, if that is hers.
    method, given = question().method, state.workspace().given
    hers = state.derived(("variables of", name), lambda: variables_of(state.lifted(), name))
    variable = next(
        (own for own in (question().variables or ())[:1] if own in hers and own not in given), None
    )
    variable = variable if variable in state.workspace().graph.variable_index else None
    try:
        found = asked(
            ("newcomer", name, variable, method),
            "Weighing the cohorts…",
            lambda result, given, **limits: newcomer_card(
                result, name, given, variable, method=method, **limits
            ),
        )
    except LifaguError as error:
        widgets.say(without_flags(str(error)), quiet=True)
    else:
        cards.show("newcomer", portrait(found))
