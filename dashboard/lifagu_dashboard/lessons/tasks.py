"""The questions that a lesson asks: marking an answer at once, and keeping all of them to hand in."""

import math
import re
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from typing import Any

import streamlit as st

from lifagu import InputError, LifaguError
from lifagu.base.names import listing
from lifagu.formats import write_csv

from ..app_pages.model import VIEW
from ..controls import cards
from ..graph_view.memory import view_memory
from ..session import drafts, memory, state
from . import figures
from .reader import Task

_MOST_NODES = 1_000
_USUAL_MARGIN = 0.01
_NUMBER = re.compile(r"-?[0-9][0-9,]*(?:\.[0-9]+)?(?:e[-+]?[0-9]+)?")


@dataclass
class Answered:
    lesson: str
    step: int
    question: str
    first_answer: str
    first_right: bool
    last_answer: str = ""
    last_right: bool = False
    right_answer: str = ""
    tries: int = 0


@dataclass
class _Answers:
    by_step: dict[tuple[str, int], Answered] = field(default_factory=dict)
    verdicts: dict[tuple[str, int], tuple[bool, str]] = field(default_factory=dict)
    """Whether the latest answer to each was right, and what the learner was told."""


def _own() -> _Answers:
    own = memory.of_visit(_Answers)
    with suppress(TypeError):  # what the browser kept is damaged
        own.by_step |= {
            (kept["lesson"], kept["step"]): Answered(**kept) for kept in drafts.take("answers") or ()
        }
    return own


def show(lesson: str, number: int, task: Task) -> None:
    """Draw a step's question, with the verdict on the last answer."""
    step, key = (lesson, number + 1), f"task-{lesson}-{number}"
    with st.container(key="lesson_task", horizontal=True, vertical_alignment="center", gap="xsmall"):
        cards.show("task", figures.filled(task.prompt), _own().verdicts.get(step))
        with (
            st.form(key, border=False, width="content"),
            st.container(horizontal=True, gap="xsmall", wrap=False),
        ):
            box = _answer_box(task, key)
            st.form_submit_button("Check", on_click=lambda: _check(step, task, memory.widget_value(box)))


def _answer_box(task: Task, key: str) -> str:
    """Draw the widget that takes the answer, and return its key."""
    hidden: dict[str, Any] = {"label": "Your answer", "label_visibility": "collapsed"}
    if task.choices:
        choices = list(dict.fromkeys(map(figures.filled, task.choices)))
        st.selectbox(
            options=choices, index=None, placeholder="Choose", width=230, key=(key := f"{key}-box"), **hidden
        )
    elif task.nodes:
        graph = state.workspace().graph
        clicked = [node.partition(":")[2] for node in view_memory(VIEW).selected]
        names = list(dict.fromkeys([*graph.variable_names[:_MOST_NODES], *graph.factor_names[:_MOST_NODES]]))
        clicked, key = [name for name in clicked if name in names], f"{key}-{clicked}"
        st.multiselect(
            options=names,
            default=clicked,
            placeholder="Choose nodes",
            select_all=False,
            width=260,
            key=key,
            **hidden,
        )
    else:
        st.text_input(placeholder="A number", width=120, key=(key := f"{key}-box"), **hidden)
    return key


def _check(step: tuple[str, int], task: Task, answer: str | list[str] | None) -> None:
    own = _own()
    try:
        if not answer:
            raise InputError("Give an answer first.")
        is_right, wanted = mark(task, answer)
    except LifaguError as error:
        own.verdicts[step] = False, str(error)
        return
    verdict = "Right." if is_right else f"Not quite: it is {wanted}."
    own.verdicts[step] = is_right, f"{verdict} {figures.filled(task.reason)}"
    typed = answer if isinstance(answer, str) else "; ".join(answer)
    kept = own.by_step.setdefault(step, Answered(*step, figures.filled(task.prompt), typed, is_right))
    kept.last_answer, kept.last_right, kept.right_answer, kept.tries = typed, is_right, wanted, kept.tries + 1
    drafts.put("answers", list(map(asdict, own.by_step.values())))


def mark(task: Task, answer: str | list[str]) -> tuple[bool, str]:
    """Return whether an answer is right for the open model, and the right one in words."""
    if task.nodes:
        nodes = [name for entry in task.nodes for name in figures.nodes(entry)]
        return set(answer) == set(nodes), listing(nodes, 8) or "none of them"
    wanted = figures.computed(task.right)
    if task.choices:
        return answer == wanted, f"“{wanted}”"
    if not (found := _NUMBER.search(wanted)):
        raise InputError(f"The lesson's answer, {wanted}, is no number.")
    right = float(found[0].replace(",", "")) / (100 if wanted.endswith("%") else 1)
    usual = (
        0
        if right.is_integer()
        else min(_USUAL_MARGIN, abs(right) / 10)
        if abs(right) < 1
        else abs(right) * _USUAL_MARGIN
    )
    margin = usual if task.within is None else task.within
    return any(math.isclose(own, right, abs_tol=margin + 1e-12) for own in _readings(str(answer))), wanted


def _readings(typed: str) -> list[float]:
    """Read 0.58, 0,58, 58% or 7/12. The comma in 1,200 may be either kind."""
    text, found = "".join(typed.split())[:40], []
    for spelt in (text.replace(",", "."), re.sub(r",(?=[0-9]{3}\b)", "", text)):
        with suppress(ValueError, ZeroDivisionError):
            top, _, bottom = spelt.removesuffix("%").partition("/")
            found.append(float(top) / float(bottom or 1) / (100 if spelt.endswith("%") else 1))
    if not found:
        raise InputError(f"“{typed[:40]}” is no number. Type one such as 0.25, 25% or 1/4.")
    return found


def offer_answers(where: str) -> None:
    """Offer the answers so far as a CSV file."""
    if answers := [asdict(own) for own in _own().by_step.values()]:
        text = write_csv(list(answers[0]), [list(own.values()) for own in answers])
        st.download_button(
            "Save my answers",
            text.encode("utf-8-sig"),
            "answers.csv",
            key=f"answers {where}",
            on_click="ignore",
            icon=":material/download:",
        )
