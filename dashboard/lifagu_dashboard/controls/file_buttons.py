"""Buttons that hand the visitor a file."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field

import streamlit as st

from lifagu import formats

from ..server import work
from ..session import memory, state

_MOST_WRITTEN_UNASKED = 5_000


@dataclass
class _Prepared:
    inputs: dict[str, Hashable] = field(default_factory=dict)
    """For each file, what it was made from when the visitor last asked for it."""


def json_button(label: str) -> None:
    """Offer the model in the project's format. It is written only when the button is pressed."""
    own = state.workspace()
    graph = own.with_settings()
    st.download_button(
        label,
        lambda: formats.dumps(graph, "json").text,
        f"{own.file_stem}.json",
        on_click="ignore",
        icon=":material/download:",
    )


def on_request(label: str, filename: str, write: Callable[[], bytes | str]) -> None:
    """Offer a file that is written only when the button is pressed. `write` may not read the session."""
    name = f"{state.workspace().file_stem}-{filename}"
    st.download_button(label, write, name, on_click="ignore", icon=":material/download:", type="tertiary")


def csv_button(name: str, inputs: Hashable, write: Callable[[], str]) -> None:
    """Offer a CSV file. The byte-order mark makes spreadsheets read names as UTF-8."""
    file_button("CSV", f"{name}.csv", inputs, lambda: write().encode("utf-8-sig"))


def file_button(label: str, filename: str, inputs: Hashable, write: Callable[[], bytes]) -> None:
    """Offer a file made from the open model and `inputs`. For a large model it is made only on request."""
    own, key = state.workspace(), "save_" + filename.replace(".", "_")
    prepared = memory.of_visit(_Prepared).inputs
    wanted = own.version.id, own.lifting, inputs
    if work.size(own.graph) > _MOST_WRITTEN_UNASKED and prepared.get(filename) != wanted:
        st.button(
            f"Prepare {label}",
            key=f"{key}_prepare",
            icon=":material/download:",
            on_click=lambda: prepared.update({filename: wanted}),
        )
        return
    data = state.derived((filename, inputs), write, "Writing the file…")
    st.download_button(
        f"Save {label}",
        lambda: data,
        f"{own.file_stem}-{filename}",
        key=key,
        on_click="ignore",
        icon=":material/download:",
    )
