"""The sidebar: where a model comes from and goes to, and the settings of the transfer."""

from dataclasses import dataclass

import streamlit as st

import lifagu

from .. import lessons
from ..controls import file_buttons, inputs, settings, widgets
from ..session import gallery, memory, state, storage
from . import downloads, uploads


@dataclass
class _Additions:
    opened: bool = False


def show(page: str) -> None:
    _gallery()
    uploads.model()
    with st.container(horizontal=True, gap="xsmall", wrap=False):
        st.button("Start empty", key="start_empty", width="stretch", on_click=_start_empty)
        downloads.offer()
    with st.container(key="unkept", gap="xsmall"):
        _warn_if_unkept()
    lessons.sidebar()
    if state.workspace().graph.unknown_factors and page != "experiment":
        settings.threshold()
        settings.strategy()
    _more()


def _gallery() -> None:
    version, examples = state.workspace().version, gallery.examples()
    shown = None if version.changed else version.example
    st.selectbox(
        "Gallery",
        list(examples),
        index=list(examples).index(shown) if shown else None,
        format_func=lambda slug: examples[slug].title,
        placeholder="Open an example",
        **inputs.mirror("gallery", shown, lambda slug: state.open_example(slug) if slug else None),
    )


def _start_empty() -> None:
    state.open_graph(lifagu.build([], {}, name="New model").changed(settings=state.NEW_SETTINGS))
    state.go_to("model")


def _warn_if_unkept() -> None:
    if storage.is_lost_on_refresh():
        st.warning("Too large to keep in this browser: a refresh would lose this model.")
        file_buttons.json_button("Download it now")


def _more() -> None:
    menu = st.popover(
        "More files", icon=":material/folder_open:", type="tertiary", key="kept", on_change="rerun"
    )
    # Uploaders slow every run, so these wait until it opens. They stay, or closing it would end an upload.
    own = memory.of_visit(_Additions)
    own.opened = own.opened or bool(menu.open)
    if own.opened:
        with menu, st.container(width=400, gap="xsmall"):
            widgets.heading("Kept in this browser")
            if menu.open:
                storage.shelf()
            widgets.heading("Add to the open model")
            uploads.additions()
