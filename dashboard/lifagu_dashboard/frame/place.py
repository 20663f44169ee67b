"""Where a visitor is within a model: the step, the views, the question and the place in a lesson.

A place is plain JSON, and lists only what differs from a fresh visit:

    {"workspace": {"step": 4}, "question": {"view": "work", "variables": ["Epid"]}}

It comes back from the browser or from a link, so each value is checked before it is used.
"""

from collections.abc import Callable, Mapping
from dataclasses import fields
from typing import Any

from lifagu import InputError

from .. import lessons
from ..app_pages.lifted import arrangement
from ..app_pages.query import question as asking
from ..app_pages.transfers import focus as transfers
from ..graph_view.memory import ViewMemory, view_memories, view_memory
from ..session import state

Place = dict[str, Any]
_Checks = Mapping[str, Callable[[Any], bool]]

_LAST_STEP = 10**9
_MOST_GRAPHS = 12
_MOST_SELECTED = 100


def _text(value: Any) -> bool:
    return isinstance(value, str)


def _switch(value: Any) -> bool:
    return isinstance(value, bool)


def _whole(least: int, most: int) -> Callable[[Any], bool]:
    return lambda value: type(value) is int and least <= value <= most


def _one_of(names: Mapping[str, str]) -> Callable[[Any], bool]:
    return lambda value: _text(value) and value in names


def _variables(value: Any) -> bool:
    is_names = isinstance(value, list) and all(map(_text, value))
    return is_names and len(set(value)) == len(value) <= asking.MOST_VARIABLES


def _node(value: Any) -> bool:
    return (
        isinstance(value, list) and len(value) == 2 and value[0] in ("variable", "factor") and _text(value[1])
    )


def _ids(value: Any) -> bool:
    return isinstance(value, list) and all(map(_text, value))


def _switches(kind: Any) -> _Checks:
    return {entry.name: _switch for entry in fields(kind) if isinstance(entry.default, bool)}


_GRAPH: _Checks = {"mode": _text, "focus": _node, "selected": _ids}


def _parts() -> dict[str, tuple[Any, _Checks]]:
    """Return the records that make up a place, each with the check of every field that is kept."""
    own, question, focus = state.workspace(), asking.question(), transfers.focus()
    of_question = {
        "view": _one_of(asking.VIEWS),
        "variables": _variables,
        "subject": _text,
        "domain": _text,
        "size": _whole(1, asking.LARGEST_SIZE),
        **asking.FURTHER_FIELDS,
    }
    return {
        "workspace": (own, {"step": _whole(0, _LAST_STEP), **_switches(own)}),
        "question": (question, {**of_question, **_switches(question)}),
        "transfers": (focus, {"view": _one_of(transfers.VIEWS), "factor": _text, **_switches(focus)}),
        "lifted": (arrangement.arrangement(), {"view": _one_of(arrangement.VIEWS)}),
    }


def current() -> Place:
    """Return where this visitor is."""
    place: Place = {name: _changes(record, checks) for name, (record, checks) in _parts().items()}
    place["graphs"] = {key: shown for key, view in view_memories().items() if (shown := _of_graph(view))}
    place["lesson"] = lessons.position()
    return {name: part for name, part in place.items() if part}


def _of_graph(view: ViewMemory) -> dict[str, Any]:
    shown = _changes(view, {"mode": _text, "focus": _node}) if view.chosen else {}
    return shown | ({"selected": view.selected[:_MOST_SELECTED]} if view.selected else {})


def _changes(record: Any, checks: _Checks) -> dict[str, Any]:
    changed = (e.name for e in fields(record) if e.name in checks and getattr(record, e.name) != e.default)
    return {name: getattr(record, name) for name in changed}


def go_to(place: object) -> None:
    """Take the visitor to a place in the open model, or refuse one that is damaged."""
    place = _mapping(place)
    wanted = [(record, _checked(place.get(name, {}), checks)) for name, (record, checks) in _parts().items()]
    for key, view in list(_mapping(place.get("graphs", {})).items())[:_MOST_GRAPHS]:
        shown, memory = _checked(view, _GRAPH), view_memory(key)
        wanted.append(
            (memory, {**shown, "chosen": shown.keys() != {"selected"}, "revision": memory.revision + 1})
        )
    if "lesson" in place:
        lessons.resume(place["lesson"])
    for record, values in wanted:
        for name, value in values.items():
            setattr(
                record, name, tuple(value) if isinstance(record, ViewMemory) and name == "focus" else value
            )
    own = state.workspace()
    own.go_to_step(own.step)


def _checked(part: object, checks: _Checks) -> dict[str, Any]:
    """Return the values that this release knows, or refuse."""
    values = {name: value for name, value in _mapping(part).items() if name in checks}
    for name, value in values.items():
        if not checks[name](value):
            raise InputError(f"Its {name} cannot be {str(value)[:40]!r}.")
    return values


def _mapping(value: object) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError("It is damaged.")
    return value
