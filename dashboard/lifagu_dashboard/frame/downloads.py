"""Downloading the model, in each format that can be written."""

import streamlit as st

from lifagu import FactorGraph, LifaguError, formats
from lifagu.answering import with_original_tables

from ..controls import widgets
from ..display.markup import md
from ..report.offer import offer_report
from ..session import state


def offer() -> None:
    popover = st.popover("Download", width="stretch", key="download", on_change="rerun")
    if popover.open:
        with popover, st.container(width=340):
            _model()
            offer_report()


def _model() -> None:
    own = state.workspace()
    name = st.selectbox(
        "Format", list(formats.WRITABLE), format_func=lambda name: formats.WRITABLE[name].label
    )
    has_unknown = bool(own.graph.unknown_factors)
    completed = has_unknown and st.checkbox("Fill in the borrowed tables", value=name not in ("json", "evid"))
    try:
        export = state.derived(
            ("export", name, completed, tuple(own.given.items())),
            lambda: formats.dumps(_graph(completed), name),
            "Writing the file…",
        )
    except LifaguError as error:
        st.error(md(str(error)))
        return
    parted = "The rules are left out, as the graph was edited after them. Copy them from Rules."
    if omissions := [*export.omissions, *([parted] if own.version.former_rules else [])]:
        st.warning("\n".join(f"- {md(omission)}" for omission in omissions))
    else:
        widgets.say("This format leaves nothing out.", quiet=True)
    filename = f"{own.file_stem}{'-completed' * completed}{formats.WRITABLE[name].extension}"
    st.download_button(
        md(f"Save {filename}"),
        lambda: export.text,
        filename,
        on_click="ignore",
        type="primary",
        icon=":material/download:",
        width="stretch",
    )


def _graph(completed: bool) -> FactorGraph:
    saved = state.workspace().with_settings()
    if not completed:
        return saved
    result = state.lifted()
    # Merged tables never take the place of the visitor's own.
    filled = with_original_tables(result.merging, result.completed) if result.merging else result.completed
    return filled.changed(settings=saved.annotations.settings)
