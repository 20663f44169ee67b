"""Lesson files. A lesson is data: words to read, and the state of the dashboard that goes with them."""

import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields, replace
from functools import cache, lru_cache
from typing import Any

from lifagu import FactorGraph, InputError, LifaguError, formats, lift
from lifagu.base import limits
from lifagu.base.names import find_state, listing, state_text, suggestion
from lifagu.model.kinds import hold

from ..app_pages import PAGES
from ..app_pages.query import question
from ..app_pages.transfers import focus
from ..display import resources
from ..session import gallery
from ..session.workspace import STRATEGIES
from . import figures

FORMAT = "lifagu-lesson"
VERSION = 2

_MOST_BYTES = 2**24
_MOST_KEPT = 200_000
_MOST_STEPS = 200
_MOST_CHOICES = 30
_MOST_CHARACTERS = 2_000
_FILE_KEYS = ("format", "version", "title", "model", "steps")
_VIEWS = {"transfers": focus.VIEWS, "query": question.VIEWS}


@dataclass(frozen=True)
class Task:
    """A question for the learner, who gives one of the `choices`, some `nodes`, or else a number."""

    prompt: str
    reason: str
    right: str = ""
    """The number or the choice. Like the other texts, it may hold figures."""
    within: float | None = None
    choices: tuple[str, ...] = ()
    nodes: tuple[str, ...] = ()

    @property
    def texts(self) -> tuple[str, ...]:
        return self.prompt, self.reason, self.right, *self.choices, *self.nodes


@dataclass(frozen=True)
class Step:
    """What a step does not set is as in the step before, until the example changes."""

    text: str = ""
    example: str | None = None
    """None for the lesson's own model or, if it has none, for whatever model is open."""
    page: str = "model"
    view: str | None = None
    step: int = 1
    theta: float | None = None
    strategy: str | None = None
    factor: str | None = None
    ask: tuple[str, ...] | None = None
    given: tuple[tuple[str, str], ...] = ()
    size: int | None = None
    compare: bool = False
    approximate: bool = False
    question: Mapping[str, Any] | None = None
    """From version 2: what the questions beyond "How likely?" are about, and further conditions."""
    task: Task | None = None
    slider: bool = False
    """Whether the threshold's slider stands beside the text. This and the task hold for one step."""

    @property
    def texts(self) -> tuple[str, ...]:
        return self.text, *(self.task.texts if self.task else ())


@dataclass(frozen=True, eq=False)
class Lesson:
    title: str
    steps: tuple[Step, ...]
    model: FactorGraph | None = None
    name: str = ""
    """The file's name without its extension, if it comes with the dashboard."""
    text: str = ""
    """The file's content, if it is small enough to keep in the browser."""


@cache
def built_in() -> tuple[Lesson, ...]:
    """Return the lessons that come with the dashboard, in the order of their numbers."""
    files = sorted(
        (resources.folder("assets") / "lessons").glob("*.json"), key=lambda file: int(file.name.split("-")[0])
    )
    return tuple(replace(read(file.read_bytes()), name=file.stem) for file in files)


def read(data: bytes) -> Lesson:
    """Read a lesson, or refuse naming the step and the cause."""
    limits.check("bytes in a lesson", len(data), _MOST_BYTES)
    document = formats.read_outline(data, "steps")
    if document.values.get("format") != FORMAT:
        raise InputError(f'This is not a lesson: its "format" must be "{FORMAT}".')
    version = document.values.get("version")
    if version not in range(1, VERSION + 1):
        newer = isinstance(version, int) and version > VERSION
        raise InputError(
            f"This lesson has format version {version}, from a newer LIFAGU. Upgrade to open it."
            if newer
            else f'The lesson\'s "version" must be 1 or {VERSION}.'
        )
    _check_keys(document.values, _FILE_KEYS, "A lesson")
    title, model = _text("title", document.values.get("title")), _model(document.values.get("model"))
    steps: list[Step] = []
    for number, (line, entry) in enumerate(document.entries, 1):
        limits.check("steps in a lesson", number, _MOST_STEPS)
        try:
            steps.append(step := _step(entry, steps[-1] if steps else Step(), model))
            if version == 1 and (
                step.question
                or step.task
                or step.slider
                or (step.page == "query" and step.view in question.NEW_VIEWS)
            ):
                raise InputError('This step needs a lesson with "version": 2.')
        except LifaguError as error:
            raise InputError(f"Step {number}, line {line}: {error}") from None
    if not steps:
        raise InputError('The lesson needs a list of "steps", with at least one.')
    return Lesson(title, tuple(steps), model, text=formats.decode(data) if len(data) < _MOST_KEPT else "")


def _model(value: Any) -> FactorGraph | None:
    if value is None:
        return None
    if not isinstance(value, dict):
        raise InputError('The lesson\'s "model" must be the contents of a model file, not its name.')
    try:
        return formats.for_drawing(formats.loads(json.dumps(value), "model"))
    except LifaguError as error:
        raise InputError(f"In the lesson's {error}") from None


def _step(entry: Any, before: Step, model: FactorGraph | None) -> Step:
    if not isinstance(entry, dict):
        raise InputError('A step must be an object such as {"text": "Look at Eve."}.')
    _check_keys(entry, [field.name for field in fields(Step)], "A step")
    values = {key: _READERS[key](key, value) for key, value in {"text": None, **entry}.items()}
    if values.get("example", before.example) != before.example:
        before = Step(page=before.page)
    if values.get("page", before.page) != before.page:
        before = replace(before, view=None)
    step = replace(replace(before, task=None, slider=False), **values)
    if step.view is not None:
        if step.page not in _VIEWS:
            raise InputError(f'The {step.page} page has no "view".')
        _one_of(_VIEWS[step.page])("view", step.view)
    for text in step.texts:
        figures.check(text)
    graph = gallery.example(step.example).graph if step.example else model
    if graph is None:
        return step
    if (step.strategy or graph.annotations.settings.get("strategy")) == "cohort":
        graph = _with_cohort_variables(graph)
    return _checked_against(step, hold(graph, [*(step.ask or ()), *dict(step.given)]))


@lru_cache(maxsize=1)
def _with_cohort_variables(graph: FactorGraph) -> FactorGraph:
    return lift(graph, strategy="cohort").completed


def _checked_against(step: Step, graph: FactorGraph) -> Step:
    """Refuse names that the model does not have, and spell states as it does."""
    if step.factor is not None:
        graph.find_factor(step.factor)
    for name in step.ask or ():
        graph.find_variable(name)
    ranges = {name: graph.variable(name).states for name, _ in step.given}
    for text in step.texts:
        figures.check(text, graph)
    for name in step.task.nodes if step.task else ():
        if not figures.has_figure(name):
            figures.find_node(graph, name)
    return replace(step, given=tuple((n, ranges[n][find_state(n, ranges[n], s)]) for n, s in step.given))


def _check_keys(keys: Iterable[str], known: Iterable[str], what: str) -> None:
    for key in keys:
        if key not in known:
            raise InputError(f"{what} has no key {key[:60]!r}.{suggestion(key, known)}")


def _expect(key: str, holds: bool, expected: str) -> None:
    if not holds:
        raise InputError(f'"{key}" must be {expected}.')


def _text(key: str, value: Any) -> str:
    fits = isinstance(value, str) and bool(value.strip()) and len(value) <= _MOST_CHARACTERS
    _expect(key, fits, f"text of 1 to {_MOST_CHARACTERS:,} characters")
    return value.encode(errors="replace").decode()


def _one_of(options: Iterable[str]) -> Callable[[str, Any], str]:
    def choice(key: str, value: Any) -> str:
        _expect(key, _text(key, value) in options, f"one of {listing(options, 8)}, not {value[:60]!r}")
        return value

    return choice


def _step_number(key: str, value: Any) -> int:
    _expect(key, value == "last" or (type(value) is int and value > 0), 'a number from 1, or "last"')
    return 10**9 if value == "last" else value


def _size(key: str, value: Any) -> int:
    most = question.LARGEST_SIZE
    _expect(key, type(value) is int and 0 < value <= most, f"a whole number from 1 to {most:,}")
    return value


def _share(key: str, value: Any) -> float:
    _expect(key, type(value) in (int, float) and 0 <= value <= 1, "a number from 0 to 1")
    return float(value)


def _switch(key: str, value: Any) -> bool:
    _expect(key, isinstance(value, bool), "true or false")
    return value


def _names(key: str, value: Any) -> tuple[str, ...]:
    most = question.MOST_VARIABLES
    _expect(key, isinstance(value, list) and len(value) <= most, f"a list of up to {most} variables")
    return tuple(dict.fromkeys(_text(key, name) for name in value))


def _evidence(key: str, value: Any) -> tuple[tuple[str, str], ...]:
    _expect(key, isinstance(value, dict), 'an object such as {"Sick.eve": "true"}')
    return tuple((name, state_text(state)) for name, state in value.items())


def _question(key: str, value: Any) -> Mapping[str, Any]:
    _expect(key, isinstance(value, dict), 'an object such as {"kind": "Fever", "state": "yes"}')
    checks = {
        **question.FURTHER_FIELDS,
        **dict.fromkeys(("subject", "domain"), lambda own: isinstance(own, str)),
    }
    _check_keys(value, checks, "A question")
    for name, own in value.items():
        if not checks[name](own):
            raise InputError(f'The question\'s "{name}" cannot be {json.dumps(own)[:60]}.')
    return dict(value)


def _task(key: str, value: Any) -> Task:
    _expect(key, isinstance(value, dict), 'an object with a "prompt", a "reason" and the answer')
    _check_keys(value, [field.name for field in fields(Task)], "A task")
    prompt, reason = (_text(name, value.get(name)) for name in ("prompt", "reason"))
    choices, nodes = (_texts(name, value[name]) if name in value else () for name in ("choices", "nodes"))
    if nodes:
        _expect("nodes", value.keys().isdisjoint(("right", "choices", "within")), "the task's only answer")
        return Task(prompt, reason, nodes=nodes)
    right, within = value.get("right"), value.get("within")
    is_number = type(right) in (int, float) and abs(right) < 1e300
    right = str(right) if is_number else _text("right", right)
    if choices:
        _expect("right", right in choices or figures.has_figure(right), 'one of the "choices", or a figure')
    else:
        _expect(
            "right",
            is_number or figures.has_figure(right),
            'a number or a figure, unless there are "choices"',
        )
    _expect(
        "within",
        within is None or (type(within) in (int, float) and 0 <= within < 1e300),
        "a number from 0 up",
    )
    return Task(prompt, reason, right, within, choices)


def _texts(key: str, value: Any) -> tuple[str, ...]:
    _expect(
        key,
        isinstance(value, list) and 0 < len(value) <= _MOST_CHOICES,
        f"a list of 1 to {_MOST_CHOICES} texts",
    )
    return tuple(_text(key, own) for own in value)


_READERS: Mapping[str, Callable[[str, Any], Any]] = {
    **dict.fromkeys(("text", "example", "view", "factor"), _text),
    **dict.fromkeys(("compare", "approximate", "slider"), _switch),
    "page": _one_of([page.slug for page in PAGES]),
    "strategy": _one_of(STRATEGIES),
    "step": _step_number,
    "size": _size,
    "theta": _share,
    "ask": _names,
    "given": _evidence,
    "question": _question,
    "task": _task,
}
