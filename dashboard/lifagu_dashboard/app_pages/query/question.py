"""What the visitor is asking, and the engine's answers to it, cached."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from lifagu import FactorGraph, InputError, LifaguError, LiftResult, TooLargeError
from lifagu.analysis.choices import can_intervene, group_names, kind_states
from lifagu.analysis.overview import Overview, Resizable, overview
from lifagu.analysis.trust import newcomer_variables, newcomers
from lifagu.datatypes import NONE
from lifagu.inference import Answer, Cost
from lifagu.model.kinds import declared_count, hold, is_declared, node_name

from ...display.answers import Answering
from ...display.model import type_title
from ...server import work
from ...session import state
from .conditions import Condition, are_well_formed, as_arguments, wording

T = TypeVar("T")

QUESTIONS = {
    "answers": "How likely?",
    "count": "How many?",
    "likeliest": "Most likely",
    "next": "What next?",
    "whatif": "What if?",
}
DETAILS = {
    "graph": "On the graph",
    "work": "Show the work",
    "size": "What if there were more?",
    "sensitivity": "Does it matter?",
}
"""Further views of "How likely?"."""
VIEWS = QUESTIONS | DETAILS
NEW_VIEWS = QUESTIONS.keys() - {"answers"}
"""The views that version 1 of a lesson cannot name."""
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
    """The step that "Show the work" opens at."""
    domain: str | None = None
    size: int | None = None
    """None until the visitor, or a lesson, has set one."""
    resized: bool = False
    """Whether that size is a condition of every question, and not just the end of the size chart."""
    conditions: Sequence[Condition] | None = None
    among: str | None = None
    kind: str | None = None
    """What "How many?" counts."""
    state: str | None = None
    """The state that is counted or watched."""
    listing: bool = False
    """Whether a list of people is shown in the place of one person's answers."""
    of_model: bool = False
    """Whether "How many?" counts the model's own people, though a sheet has been scored."""
    few: bool = False
    everyone: bool = False
    lever: str | None = None
    """The variable or kind that "What if?" sets: to the `first` state, and then to the `second`."""
    first: str | None = None
    second: str | None = None
    outcome: str | None = None

    @property
    def method(self) -> str:
        return "bp" if self.approximate else "lifted"

    @property
    def has_further_conditions(self) -> bool:
        return bool(self.conditions or self.among or self.resized)

    def options(self, given: Mapping[str, str]) -> dict[str, Any]:
        """Return all the conditions, as the engine takes them."""
        sizes = {self.domain: self.size} if self.resized and self.domain and self.size else None
        return {**as_arguments(given, self.conditions or ()), "among": self.among, "sizes": sizes}


FURTHER_FIELDS: Mapping[str, Callable[[Any], bool]] = {
    "conditions": are_well_formed,
    "operation": lambda own: type(own) is int and own > 0,
    **dict.fromkeys(
        ("among", "kind", "state", "lever", "first", "second", "outcome"), lambda own: isinstance(own, str)
    ),
    **dict.fromkeys(("resized", "few", "everyone"), lambda own: isinstance(own, bool)),
}
"""The fields for the other questions and conditions, each with a check of a stored value."""


@dataclass(frozen=True)
class Choices:
    """What a question about the open model can name."""

    kinds: dict[str, tuple[str, ...]]
    groups: list[str]
    resizable: dict[str, Resizable]
    """Types and domains by name, with the declared types first."""
    can_intervene: bool

    @property
    def sizes(self) -> dict[str, Resizable]:
        """Those whose size is not fixed."""
        return {name: own for name, own in self.resizable.items() if not own.fixed_by}


def choices() -> Choices:
    result = state.lifted()

    def find() -> Choices:
        sizes = {own.name: own for own in result.resizable}
        return Choices(kind_states(result), group_names(result), sizes, can_intervene(result))

    return state.derived("choices", find, "Reading the model…")


def states_of(name: str) -> tuple[str, ...]:
    """Return the states of a kind or of a variable."""
    return choices().kinds.get(name) or with_variable(name).variable(name).states


def kind_of(variable: str) -> str | None:
    """Return a variable's kind, if a question can name that."""
    graph = with_variable(variable)
    k = graph.kinds.variables.kind_of[graph.variable_index[variable]]
    name = None if k == NONE else graph.kinds.variables.kinds[k].name
    return name if name in choices().kinds else None


def further_conditions() -> dict[str, str]:
    """Word the conditions beyond observed variables, each under a key by which it can be taken back."""
    own = question()
    found = {str(i): wording(condition) for i, condition in enumerate(own.conditions or ())}
    if own.among:
        found["among"] = f"kinds among {own.among}"
    if own.resized:
        found["size"] = f"{type_title(own.domain or '')} has size {own.size or 0:,}"
    return found


def conditions_text() -> str:
    observed = (f"{name} = {seen}" for name, seen in state.workspace().given.items())
    return "; ".join([*observed, *further_conditions().values()])


def question() -> Question:
    return state.of_model(Question)


def chosen() -> list[str]:
    """Return the variables asked about, less those that the model does not have any more."""
    own = question()
    kept = [name for name in own.variables or () if is_variable(name)]
    if own.variables is None or (own.variables and not kept):
        result = state.lifted()
        return list(state.derived("first choice", lambda: first_choice(result), "Finding who is new…"))
    return kept


def person() -> str:
    """Return whom the first variable asked about is about, or "" if it is about nobody."""
    for name in chosen()[:1]:
        graph = with_variable(name)
        for subject in graph.kinds.variables.about(graph.variable_index[name])[:1]:
            return graph.kinds.subject_names[subject]
    return ""


def variables_of(result: LiftResult, name: str | None = None) -> list[str]:
    """Return someone's unobserved variables, the main one first. Without a name, the first newcomer's."""
    graph = result.graph
    if name is None or name in newcomers(result):
        return newcomer_variables(result, name)
    hers = graph.kinds.variables.naming(graph.kinds.subjects_named(name)[:1]) & (graph.evidence == NONE)
    outcomes = [node_name(own, name) for own in graph.visits.outcomes] if graph.visits else []
    found = [graph.variable_names[v] for v in np.flatnonzero(hers).tolist()]
    return sorted(found, key=lambda own: own not in outcomes)


def her_variables() -> list[str]:
    """Return the variables of the person who is asked about, or else those of the first newcomer."""
    name = person() or None
    return state.derived(("variables of", name), lambda: variables_of(state.lifted(), name))


def first_choice(result: LiftResult, name: str | None = None) -> list[str]:
    """Someone's main variable, with her cohort or her next one. Else the best-connected unobserved one."""
    graph = result.graph
    if graph.visits and name is None and not result.transfers:
        name = graph.kinds.subject_names[graph.kinds.members(graph.kinds.main_type)[0]]
    if hers := variables_of(result, name):
        return [hers[0], *([own for own in hers[1:] if own not in graph.variable_index] or hers[1:])[:1]]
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
    asking = question()
    names = (*(asking.variables or ()), *(condition["name"] for condition in asking.conditions or ()))
    return (*own.given, *(name for name in names if name not in own.graph.variable_index))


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


def posed(key: Hashable, label: str, ask: Callable[..., T]) -> T:
    """Like `asked`, but `ask(result, **options)` gets every condition."""
    options = question().options(state.workspace().given)
    return asked((key, repr(options)), label, lambda result, _, **limits: ask(result, **options, **limits))


@dataclass(frozen=True)
class _Refusal:
    """A refusal without its traceback, which would keep the plan's memory alive."""

    kind: type[LifaguError]
    message: str


def marginals(variables: Sequence[str], method: str, partial: bool = False) -> Answer:
    def ask(result: LiftResult, **options: Any) -> Answer:
        if method == "ground":
            _refuse_to_ground_a_crowd(result.graph)
        return result.marginals(variables, method=method, partial=partial, **options)

    label = "Answering on the ground graph…" if method == "ground" else "Answering…"
    return posed(("marginals", tuple(variables), method, partial), label, ask)


def ground_cost(variables: Sequence[str]) -> Cost:
    if question().has_further_conditions:
        raise InputError("The ground method is costed only under observations.")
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
    return posed(
        ("overview", method),
        "Answering for every group…",
        lambda result, sizes, **options: overview(result, method=method, **options),
    )


def answering() -> Answering:
    further = bool(question().conditions)
    return asked(
        ("answering", further), "Answering…", lambda result, given, **_: Answering(result, given, further)
    )


def observe(variable: str, observed: str | None) -> None:
    """Add an observation to the query's evidence or, with None, retract it."""
    own = state.workspace()
    others = {name: seen for name, seen in own.given.items() if name != variable}
    own.set_given(others if observed is None else {**others, variable: observed})
