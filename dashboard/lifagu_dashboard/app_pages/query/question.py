"""What the visitor is asking, and the engine's answers to it, cached."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from lifagu import FactorGraph, LifaguError, LiftResult, TooLargeError
from lifagu.analysis.overview import Overview, overview
from lifagu.analysis.trust import newcomer_variables
from lifagu.datatypes import NONE
from lifagu.inference import MAX_CELLS, Answer, Cost
from lifagu.model.kinds import declared_count, hold, is_declared

from ...display.answers import Answering
from ...server import work
from ...session import state

T = TypeVar("T")

VIEWS = {
    "answers": "Answers",
    "graph": "On the graph",
    "work": "Show the work",
    "size": "What if there were more?",
    "sensitivity": "Does it matter?",
}
MOST_VARIABLES = 6
LARGEST_SIZE = 10**12
_MOST_FACTORS_TO_GROUND = 50_000


@dataclass
class Question:
    view: str = "answers"
    variables: list[str] | None = None
    """None until the visitor has chosen."""
    compare: bool = False
    approximate: bool = False
    joint: bool = False
    subject: str | None = None
    """Which of several variables the views that take one are about."""
    operation: int = 1
    domain: str | None = None
    size: int | None = None
    """None until the visitor, or a lesson, has set one."""
    traced: Hashable = field(default=None, repr=False)
    """The query that `operation` counts the operations of."""

    @property
    def method(self) -> str:
        return "bp" if self.approximate else "lifted"


def question() -> Question:
    return state.of_model(Question)


def chosen() -> list[str]:
    """Return the variables asked about, less those that the model does not have any more."""
    own = question()
    kept = [name for name in own.variables or () if is_variable(name)]
    if own.variables is None or (own.variables and not kept):
        result = state.lifted()
        return list(state.derived("first choice", lambda: _first_choice(result), "Finding who is new…"))
    return kept


def _first_choice(result: LiftResult) -> list[str]:
    """A newcomer's main variable, with her cohort or her next one. Else the best-connected unobserved one."""
    graph = result.graph
    if hers := newcomer_variables(result):
        return [hers[0], *([name for name in hers[1:] if name not in graph.variable_index] or hers[1:])[:1]]
    if not graph.variable_names:
        return []
    return [graph.variable_names[int(np.argmax(np.where(graph.evidence == NONE, graph.degree, -1)))]]


def with_variable(name: str) -> FactorGraph:
    """Return the completed graph, holding the declared individuals that this name mentions."""
    graph = state.lifted().completed
    return graph if name in graph.variable_index else hold(graph, [name])


def is_variable(name: str) -> bool:
    return is_declared(state.lifted().completed, name)


def held() -> LiftResult:
    """Return the lifted model that questions are put to. Of a large type it holds those whom they name."""
    result, names = state.lifted(), _named()
    return state.derived(("holding", names), lambda: result.holding(names)) if names else result


def _named() -> tuple[str, ...]:
    own = state.workspace()
    if not own.graph.samples:
        return ()
    return (
        *own.given,
        *(name for name in question().variables or () if name not in own.graph.variable_index),
    )


def asked(key: Hashable, label: str, ask: Callable[..., T]) -> T:
    """Return `ask(result, given, **limits)` for the visitor's evidence. A refusal is remembered too."""
    result, given = held(), dict(state.workspace().given)

    def attempt() -> Any:
        try:
            return ask(result, given, **work.query_limits())
        except LifaguError as error:
            return _Refusal(type(error), str(error))

    found = state.derived((key, tuple(given.items()), _named()), attempt, label)
    if isinstance(found, _Refusal):
        raise found.kind(found.message)
    return found


@dataclass(frozen=True)
class _Refusal:
    """A refusal without its traceback, which would keep the plan's memory alive."""

    kind: type[LifaguError]
    message: str


def marginals(variables: Sequence[str], method: str, partial: bool = False) -> Answer:
    def ask(result: LiftResult, given: dict[str, str], max_cells: int = MAX_CELLS) -> Answer:
        if method == "ground":
            _refuse_to_ground_a_crowd(result.graph)
        return result.marginals(variables, given, method=method, partial=partial, max_cells=max_cells)

    label = "Answering on the ground graph…" if method == "ground" else "Answering…"
    return asked(("marginals", tuple(variables), method, partial), label, ask)


def ground_cost(variables: Sequence[str]) -> Cost:
    _refuse_to_ground_a_crowd(state.workspace().graph)
    return asked(
        ("ground cost", tuple(variables)),
        "Planning ground elimination…",
        lambda result, given, **_: result.ground_cost(variables, given),
    )


def _refuse_to_ground_a_crowd(graph: FactorGraph) -> None:
    """A small sample may stand for a model that would take minutes to ground."""
    factors = declared_count(graph, factors=np.arange(len(graph.factor_names))) if graph.samples else 0
    if factors > _MOST_FACTORS_TO_GROUND:
        raise TooLargeError(
            f"Ground elimination would need all {factors:,} factors, and this page grounds at most "
            f"{_MOST_FACTORS_TO_GROUND:,} for a sample."
        )


def all_groups(method: str) -> Overview:
    return asked(
        ("overview", method),
        "Answering for every group…",
        lambda result, given, **limits: overview(result, given, method=method, **limits),
    )


def answering() -> Answering:
    return asked("answering", "Answering…", lambda result, given, **_: Answering(result, given))


def observe(variable: str, observed: str | None) -> None:
    """Add an observation to the query's evidence or, with None, retract it."""
    own = state.workspace()
    others = {name: seen for name, seen in own.given.items() if name != variable}
    own.set_given(others if observed is None else {**others, variable: observed})
