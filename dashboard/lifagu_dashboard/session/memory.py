"""What is remembered for a visitor between runs. No other module touches Streamlit's session state.

A module declares a small record of what it remembers and asks for it by its class, so there are no string
keys to keep apart. Widgets have keys, because Streamlit needs them.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import streamlit as st

T = TypeVar("T")

_this_run = threading.local()


@contextmanager
def at_hand() -> Iterator[None]:
    """Surround a run. It asks for the same records a hundred times, and the session state is slow."""
    _this_run.records = {}
    try:
        yield
    finally:
        del _this_run.records


def of_visit(kind: type[T], make: Callable[[], T] | None = None) -> T:
    """Return this visitor's record of that kind, which lasts until they refresh the page."""
    records: dict[type, Any] = getattr(_this_run, "records", {})
    if kind not in records:
        key = key_of(kind)
        if (record := st.session_state.get(key)) is None:
            record = st.session_state[key] = (make or kind)()
        records[kind] = record
    return records[kind]


def key_of(kind: type) -> str:
    return f"{kind.__module__}.{kind.__qualname__}"


def widget_value(key: str, default: Any = None) -> Any:
    """Return what the widget with this key holds, in a callback or before the widget is drawn."""
    return st.session_state.get(key, default)


def close_popover(key: str) -> None:
    """Close the popover with this key. Call it from a widget's callback."""
    st.session_state[key] = False
