"""Reading lessons."""

import json
import re
from pathlib import Path

import pytest

import lifagu
from lifagu_dashboard import lessons
from lifagu_dashboard.lessons.reader import read
from lifagu_dashboard.server import work
from lifagu_dashboard.session import memory


def lesson(*steps, **more):
    return json.dumps(
        {"format": "lifagu-lesson", "version": 1, "title": "T", "steps": steps, **more}
    ).encode()


def test_a_step_keeps_earlier_settings_until_the_example_changes():
    first, second, third = read(
        lesson(
            {"text": "a", "example": "threshold", "page": "query", "view": "work", "given": {"Flu": "YES"}},
            {"text": "b", "page": "transfers", "theta": 0.7},
            {"text": "c", "example": "rings"},
        )
    ).steps
    assert (first.given, first.view) == ((("Flu", "yes"),), "work")
    assert (second.example, second.given, second.view, second.theta) == ("threshold", first.given, None, 0.7)
    assert (third.page, third.given, third.theta) == ("transfers", (), None)


def test_the_lesson_in_the_manual_can_be_read():
    manual = (Path(__file__).parents[3] / "docs/guides/teaching.md").read_text(encoding="utf-8")
    found = read(re.search(r"```json\n(.*?)```", manual, re.DOTALL)[1].encode())
    assert len(found.steps) == 3


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b'{"variables": []}', "not a lesson"),
        (b'{"format": ', "Line 1"),
        (lesson({"text": "a"}, version=3), "newer LIFAGU"),
        (lesson({"text": "a"}, titel="x"), "Did you mean 'title'"),
        (lesson(), "at least one"),
        (lesson("text"), "must be an object"),
        (lesson({"page": "query"}), '"text" must be text'),
        (lesson({"text": "a"}, {"text": "b", "thetta": 1}), "Step 2, line 1: .*Did you mean 'theta'"),
        (lesson({"text": "a", "theta": 2}), "from 0 to 1"),
        (lesson({"text": "a", "page": ["query"]}), '"page" must be text'),
        (lesson({"text": "a", "page": "Querry"}), "must be one of model, steps"),
        (lesson({"text": "a", "page": "query", "view": "list"}), '"view" must be one of answers'),
        (lesson({"text": "a", "view": "list"}), "model page has no"),
        (lesson({"text": "a", "size": 2.5}), "a whole number"),
        (lesson({"text": "a", "step": 0}), "a number from 1"),
        (lesson({"text": "a", "example": "../pyproject"}), "gallery has no example"),
        (lesson({"text": "a"}, model="example_graphs/rings.json"), "not its name"),
        (lesson({"text": "a"}, model={"variables": []}), 'model.*no "factors"'),
        (lesson({"text": "a", "example": "rings", "ask": ["Tri.9"]}), "no variable 'Tri.9'"),
        (lesson({"text": "a", "example": "rings", "given": {"Tri.1": "maybe"}}), "no state 'maybe'"),
        (lesson({"text": "{factor}"}), "Did you mean 'factors'"),
        (lesson({"text": "{donor}"}), "needs a name"),
        (lesson({"text": "{probability Flu}", "example": "threshold"}), "Variable=state"),
    ],
)
def test_a_faulty_lesson_is_refused_with_the_cause(data, message):
    with pytest.raises(lifagu.InputError, match=message):
        read(data)


@pytest.fixture
def visitor(monkeypatch):
    """Stand in for a session, in which nothing is remembered yet."""
    records = {}
    monkeypatch.setattr(
        memory, "of_visit", lambda kind, make=None: records.setdefault(kind, (make or kind)())
    )
    monkeypatch.setattr(work, "run", lambda _, job, *__: job())


@pytest.mark.parametrize(
    "place",
    [
        {"lesson": "3-threshold", "number": 2},
        {"text": lesson({"text": "a"}, {"text": "b"}).decode(), "number": 1},
    ],
)
def test_the_place_in_a_lesson_can_be_resumed(visitor, place):
    assert lessons.position() is None
    lessons.resume(place)
    assert lessons.position() == place


@pytest.mark.parametrize(
    ("place", "message"),
    [
        ({"lesson": "3-treshold", "number": 0}, "Did you mean '3-threshold'"),
        ({"lesson": "3-threshold", "number": -1}, "has 4 steps"),
        ({"text": "{}", "number": 0}, "not a lesson"),
        (["3-threshold", 0], "needs the lesson"),
    ],
)
def test_a_faulty_place_is_refused(visitor, place, message):
    with pytest.raises(lifagu.InputError, match=message):
        lessons.resume(place)
    assert lessons.position() is None
