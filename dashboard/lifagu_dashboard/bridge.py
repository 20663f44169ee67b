"""The way between Python and the browser code in `assets`: data goes out, events come back."""

import json
from collections.abc import Callable
from typing import Any

import streamlit as st

from . import resources, scripts, state

Event = dict[str, Any]

_STYLES = "\n".join(map(resources.asset, ("graph.css", "app.css", "pages.css")))
_SCRIPT = scripts.bundle(
    "clickable.js", "storage.js", "shell.js", exports=("clickable", "keep", "pastes", "shelf")
)
_LOADER = f"""{_SCRIPT}
document.head.appendChild(document.createElement("style")).textContent = {json.dumps(_STYLES)};
dispatchEvent(new Event("lifagu-loaded"));
export default () => {{}};
"""
_loader = st.components.v2.component("lifagu_loader", js=_LOADER)
_widget = st.components.v2.component("lifagu_widget", js=resources.asset("bridge.js"), isolate_styles=False)


def load() -> None:
    """Send the browser code and the styles, until an event shows that they have arrived."""
    if "handled_events" not in st.session_state:
        _loader(key="lifagu_loader")


def mount(entry: str, key: str, data: dict[str, Any], handle: Callable[[Event], object]) -> None:
    """Call `Lifagu[entry]` in the browser with `data`. `handle` gets each event once, before the next run."""
    visit = state.workspace().visit

    def receive() -> None:
        handled = st.session_state.setdefault("handled_events", {})
        for event in st.session_state[key].get("events") or ():
            if event["visit"] == visit and event["number"] > handled.get(key, 0):
                handle(event)
                handled[key] = event["number"]

    _widget(key=key, data={"entry": entry, "visit": visit, **data}, on_events_change=receive)
