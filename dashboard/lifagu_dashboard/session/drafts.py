"""Unfinished work, such as a sheet on its way to a model, kept in this tab so that a refresh brings it back.

A draft is plain JSON under a name. It comes back from the browser, so whoever takes it must check it.
"""

from dataclasses import dataclass, field
from typing import Any

from . import bridge, memory


@dataclass
class _Drafts:
    arrived: dict[str, Any] | None = None
    """What the browser held and nobody has taken yet. None until it has said."""
    latest: dict[str, Any] = field(default_factory=dict)


def restore(held: object) -> None:
    memory.of_visit(_Drafts).arrived = dict(held) if isinstance(held, dict) else {}


def take(name: str) -> Any:
    """Return the draft that a refresh has brought back, once, or None."""
    return (memory.of_visit(_Drafts).arrived or {}).pop(name, None)


def put(name: str, value: Any) -> None:
    """Have the browser keep a draft, or with None forget it."""
    memory.of_visit(_Drafts).latest[name] = value


def send() -> None:
    """Each draft travels by itself, so that a long one is not sent again when a short one changes."""
    own = memory.of_visit(_Drafts)
    for name, value in own.latest.items() if own.arrived is not None else ():
        bridge.mount("draft", f"draft_{name}", {"name": name, "value": value}, lambda _: None)
