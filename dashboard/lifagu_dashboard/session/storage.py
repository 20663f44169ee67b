"""Keeping the open model in the browser. The other half is assets/js/storage.js.

A record holds the model as text in the project's JSON format, or just the name of an unchanged example.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from typing import Any

from lifagu import InputError, LifaguError, formats
from lifagu.model.kinds import Rules

from ..server import hosting, work
from . import bridge, drafts, memory, state
from .workspace import STRATEGIES, Version, Workspace

VERSIONS = (1, 2)
"""Version 2 adds the keys `tolerance`, `former_rules` and `notes`. Without them version 1 is written."""
# Browsers allow a site about five million characters in all.
MOST_CHARACTERS = 2_000_000
_MOST_RESENT = 10_000
_MOST_NOTES = 100


@dataclass
class _Keeping:
    restored: bool = False
    """Whether the browser has said what it holds."""
    followed_link: bool = False
    link_fault: str | None = None
    unkept: str | None = None
    """The version that the browser had no room for."""


def _keeping() -> _Keeping:
    return memory.of_visit(_Keeping)


def note_link(fault: str | None = None) -> None:
    """Note that a link opened a model, which kept work must not replace, or why it could not."""
    if fault is None:
        _keeping().followed_link = True
    else:
        _keeping().link_fault = fault


def keep(place: dict[str, Any], go_to: Callable[[object], None]) -> None:
    """Restore what the browser holds, and from then on send it each new version and the visitor's `place`."""
    if not _keeping().restored:
        bridge.mount("keep", "restore", {"asking": True}, lambda event: _restore(event, go_to))
        return
    own = state.workspace()
    record, here = record_of(own), {"here": {"document": own.version.document, "place": place}}
    # The place changes with every step. A long model travels apart, so that it is not sent again each time.
    apart = len(record["graph"] or "") > _MOST_RESENT
    kept = {"record": record} if apart else {"record": record, **here}
    bridge.mount("keep", "keep", kept, lambda event: _note_if_full(own, event))
    if apart:
        bridge.mount("keep", "place", here, lambda _: None)


def is_lost_on_refresh() -> bool:
    """Say whether the open model is the visitor's own work and the browser cannot hold it."""
    own = state.workspace()
    return own.version.changed and (_text(own) is None or _keeping().unkept == own.version.id)


def shelf() -> None:
    """List the models that this browser holds."""

    def reopen(event: bridge.Event) -> None:
        _open(event["record"], own_tab=False)
        memory.close_popover("kept")

    bridge.mount("shelf", "shelf", {"edit": state.workspace().version.id}, reopen)


def record_of(own: Workspace) -> dict[str, Any]:
    version = own.version
    newer: dict[str, Any] = {
        "tolerance": own.tolerance,
        "former_rules": version.former_rules and asdict(version.former_rules),
    }
    newer["notes"] = own.notes[:_MOST_NOTES] if version.changed and own.notes else None
    newer = {key: value for key, value in newer.items() if value is not None}
    return {
        "version": 2 if newer else 1,
        "document": version.document,
        "edit": version.id,
        "name": version.graph.name,
        "action": version.action,
        "example": version.example,
        "changed": version.changed,
        "graph": _text(own) if version.changed else None,
        "theta": own.theta,
        "strategy": own.strategy,
        "given": own.given,
        **newer,
    }


def version_of(record: dict[str, Any]) -> Version:
    """Read the model back from a record, or refuse."""
    if record["version"] not in VERSIONS:
        raise InputError("It was kept by a newer LIFAGU. Upgrade this one to open it.")
    if not record["changed"]:
        return state.example_version(record["example"]) if record["example"] else state.starting_version()
    if record["graph"] is None:
        raise InputError("It was too large for the browser to keep. Upload its file again.")
    graph = formats.for_drawing(formats.loads(str(record["graph"]), "kept.json"))
    graph = graph.changed(notes=(*graph.notes, *map(str, record.get("notes", ()))))
    if kept := record.get("former_rules"):
        kept = Rules(str(kept["language"]), str(kept["text"]), str(kept["database"]), tuple(kept["closed"]))
    return Version(graph, str(record["action"]), example=record["example"], former_rules=kept or None)


def _text(own: Workspace) -> str | None:
    def write() -> str | None:
        if not own.graph.omitted and work.size(own.graph) > MOST_CHARACTERS / 10:
            return None
        # The record has a key of its own for the evidence of queries.
        saved = own.with_settings()
        settings = {key: value for key, value in saved.annotations.settings.items() if key != "given"}
        text = formats.dumps(saved.changed(settings=settings), "json").text
        return text if len(text) <= MOST_CHARACTERS else None

    return state.derived("kept text", write)


def _note_if_full(own: Workspace, event: bridge.Event) -> None:
    if event.get("full"):
        _keeping().unkept = own.version.id


def _restore(event: bridge.Event, go_to: Callable[[object], None]) -> None:
    own, keeping = state.workspace(), _keeping()
    fault, keeping.link_fault, keeping.restored = keeping.link_fault, None, True
    drafts.restore(event.get("drafts"))
    if fault:
        state.refuse(fault)
    untouched = not own.past and not keeping.followed_link
    if untouched and event.get("own"):
        if _open(event["own"], own_tab=True) and event.get("place"):
            # A place that this release cannot use is no loss of work.
            with suppress(LifaguError):
                go_to(event["place"])
    elif untouched and event.get("latest") and hosting.current.graph is None:
        _open(event["latest"], own_tab=False)
        if own.version.changed or own.given:
            state.tell("Your latest work in this browser is open again.")
    if untouched or not own.version.changed:
        own.past.clear()


def _open(record: dict[str, Any], own_tab: bool) -> bool:
    """Open a record, and say whether that worked."""
    own = state.workspace()
    try:
        version = version_of(record)
        own.open(replace(version, document=str(record["document"])) if own_tab else version)
        if 0 <= record["theta"] <= 1 and record["strategy"] in STRATEGIES:
            own.theta, own.strategy = float(record["theta"]), record["strategy"]
        own.tolerance = float(record["tolerance"]) if 0 <= record.get("tolerance", -1) < math.inf else None
        own.set_given(record["given"])
    except LifaguError as error:
        state.refuse(f"The model {record.get('name') or 'in this browser'} could not be reopened. {error}")
    except (KeyError, TypeError, AttributeError):
        state.refuse("What this browser kept is damaged, so it could not be reopened.")
    else:
        return True
    return False
