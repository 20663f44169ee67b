"""Guided lessons: the menu in the sidebar, and the banner that leads through one."""

from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from lifagu import InputError, LifaguError
from lifagu.base.names import counted, suggestion

from ..app_pages.query.question import FURTHER_FIELDS, Question, question
from ..app_pages.transfers.focus import focus, open_factor
from ..controls import cards, inputs, settings
from ..display.markup import md
from ..server import work
from ..session import memory, state
from . import figures, tasks
from .reader import Lesson, Step, built_in, read

_MOST_UPLOADED = 10


@dataclass
class _Progress:
    lesson: Lesson
    number: int = 0
    document: str | None = None
    """The opened copy of the lesson's own model."""


@dataclass
class _Lessons:
    uploaded: list[Lesson] = field(default_factory=list)
    progress: _Progress | None = None


def _own() -> _Lessons:
    return memory.of_visit(_Lessons)


def sidebar() -> None:
    menu = st.popover("Lessons", icon=":material/school:", width="stretch", key="lessons", on_change="rerun")
    if not menu.open:
        return
    with menu:
        with st.container(gap="xxsmall", width=340, key="lesson_menu"):
            for number, lesson in enumerate([*built_in(), *_own().uploaded], 1):
                st.button(md(f"{number}. {lesson.title}"), type="tertiary", on_click=start, args=(lesson,))
        tasks.offer_answers("in the menu")
        st.file_uploader(
            "Open a lesson file of your own", max_upload_size=16, **inputs.upload("lesson", _open_file)
        )


def _open_file(file: UploadedFile) -> None:
    memory.close_popover("lessons")
    try:
        lesson = _take(file.getvalue())
    except LifaguError as error:
        state.refuse(f"{file.name}: {error}")
    else:
        start(lesson)


def _take(data: bytes) -> Lesson:
    """Read a lesson of the visitor's own, and add it to their menu."""
    small = state.workspace().graph if len(data) < 2**18 else None
    lesson = work.run("Reading the lesson…", lambda: read(data), small)
    others = [other for other in _own().uploaded if other.title != lesson.title]
    _own().uploaded = [*others, lesson][-_MOST_UPLOADED:]
    return lesson


def position() -> dict[str, Any] | None:
    """Return the place in the current lesson, for `resume`. None if there is none that can be kept."""
    if (progress := _own().progress) is None:
        return None
    lesson, version = progress.lesson, state.workspace().version
    place: dict[str, Any] = {"number": progress.number}
    if version.changed and version.example and not _has_other_model(progress):
        place["edited"] = True  # a link brings the edited example as a model of its own
    if lesson.name:
        return {"lesson": lesson.name, **place}
    return {"text": lesson.text, **place} if lesson.text else None


def resume(place: object) -> None:
    """Show the banner of a kept `position` again. The open model and the page stay as they are."""
    match place:
        case {"lesson": str(name), "number": int(number)}:
            lessons = {lesson.name: lesson for lesson in built_in()}
            if name not in lessons:
                raise InputError(f"There is no lesson {name[:60]!r}.{suggestion(name, lessons)}")
            lesson = lessons[name]
        case {"text": str(text), "number": int(number)}:
            lesson = _take(text.encode(errors="replace"))
        case _:
            raise InputError("The place in a lesson needs the lesson and the number of a step.")
    if not 0 <= number < len(lesson.steps):
        raise InputError(f"That step is not in the lesson, which has {counted(len(lesson.steps), 'step')}.")
    own = state.workspace()
    if isinstance(place, dict) and place.get("edited") is True and own.version.changed:
        own.version = replace(own.version, example=lesson.steps[number].example)
    _own().progress = _Progress(lesson, number, own.version.document)


def start(lesson: Lesson) -> None:
    """Begin a lesson. Its example is opened afresh; Undo leads back to the model that was open."""
    memory.close_popover("lessons")
    _own().progress = _Progress(lesson)
    if example := lesson.steps[0].example:
        state.open_example(example)
    _go(0)


def _go(number: int) -> None:
    progress = _own().progress
    if progress is None or not 0 <= number < len(progress.lesson.steps):
        _own().progress = None
        return
    progress.number = number
    step, own = progress.lesson.steps[number], state.workspace()
    # A model that is already open keeps the learner's edits.
    if _has_other_model(progress):
        if step.example is not None:
            state.open_example(step.example)
        elif progress.lesson.model is not None:
            state.open_graph(progress.lesson.model)
            progress.document = own.version.document
    _set_up(step)


def _has_other_model(progress: _Progress) -> bool:
    """Whether the current step is about a model that is not the open one."""
    version, example = state.workspace().version, progress.lesson.steps[progress.number].example
    if example is not None:
        return example != version.example
    return progress.lesson.model is not None and progress.document != version.document


def _set_up(step: Step) -> None:
    own, asking = state.workspace(), question()
    own.adopt_settings()
    own.theta = own.theta if step.theta is None else step.theta
    own.strategy = step.strategy or own.strategy
    own.go_to_step(step.step - 1, play=True)
    own.set_given(dict(step.given))
    own.predicting, asking.listing = False, False
    asking.variables = None if step.ask is None else list(step.ask)
    asking.compare, asking.approximate, asking.size = step.compare, step.approximate, step.size
    vars(asking).update(
        {name: getattr(Question, name) for name in (*FURTHER_FIELDS, "subject")} | dict(step.question or {})
    )
    if step.factor is not None:
        open_factor(step.factor)
    if step.page == "query":
        asking.view = step.view or "answers"
    elif step.page == "transfers":
        focus().view = step.view or "factor"
    state.go_to(step.page)


def banner() -> None:
    progress = _own().progress
    if progress is None:
        return
    steps, number = progress.lesson.steps, progress.number
    text, astray = figures.filled(steps[number].text), _has_other_model(progress)
    if astray:
        text = f"Another model is open, so this may not fit it: {text}"
    with st.container(key="lesson_bar", horizontal=True, vertical_alignment="center", gap="xsmall"):
        cards.show("lesson", progress.lesson.title, number + 1, len(steps), text)
        if astray:
            st.button("Open the lesson's model", on_click=_go, args=(number,))
        st.button("Back", key="lesson_back", disabled=number == 0, on_click=_go, args=(number - 1,))
        onward = "Next" if number + 1 < len(steps) else "Finish"
        st.button(onward, key="lesson_next", type="primary", on_click=_go, args=(number + 1,))
        st.button(
            ":material/close:",
            key="lesson_end",
            type="tertiary",
            help="End the lesson",
            on_click=_go,
            args=(-1,),
        )
        if steps[number].slider:
            with st.container(key="lesson_slider"):
                settings.threshold("lesson_theta")
        if task := steps[number].task:
            tasks.show(progress.lesson.title, number, task)
        if number + 1 == len(steps):
            tasks.offer_answers("at the end")
