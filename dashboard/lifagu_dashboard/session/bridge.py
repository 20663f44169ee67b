"""The way between Python and the browser code in `assets`: data goes out, events come back."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from ..display import resources, scripts
from . import memory, state

Event = dict[str, Any]

_STYLES = "\n".join(map(resources.asset, ("graph.css", "worked.css", "app.css", "pages.css")))
_SCRIPT = scripts.bundle(
    "clickable.js", "storage.js", "shell.js", exports=("clickable", "draft", "keep", "pastes", "shelf")
)
_LOADER = f"""{_SCRIPT}
document.head.appendChild(document.createElement("style")).textContent = {json.dumps(_STYLES)};
dispatchEvent(new Event("lifagu-loaded"));
export default () => {{}};
"""
_loader = st.components.v2.component("lifagu_loader", js=_LOADER)
_widget = st.components.v2.component("lifagu_widget", js=resources.asset("bridge.js"), isolate_styles=False)


@dataclass
class _Events:
    arrived: bool = False
    handled: dict[str, int] = field(default_factory=dict)
    """The number of the latest event that was handled, by the key of its component."""


def load() -> None:
    """Send the browser code and the styles, until an event shows that they have arrived."""
    if not memory.of_visit(_Events).arrived:
        _loader(key="lifagu_loader")


def mount(entry: str, key: str, data: dict[str, Any], handle: Callable[[Event], object]) -> None:
    """Call `Lifagu[entry]` in the browser with `data`. `handle` gets each event once, before the next run."""
    visit = state.workspace().visit

    def receive() -> None:
        events = memory.of_visit(_Events)
        events.arrived, handled = True, events.handled
        for event in memory.widget_value(key).get("events") or ():
            if event["visit"] == visit and event["number"] > handled.get(key, 0):
                handle(event)
                handled[key] = event["number"]

    _widget(key=key, data={"entry": entry, "visit": visit, **data}, on_events_change=receive)
