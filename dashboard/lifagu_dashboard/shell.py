"""What surrounds every page: navigation, the sidebar, undo, messages and storage."""

from importlib import import_module
from importlib.util import find_spec
from typing import Any

import streamlit as st

from lifagu import LifaguError

from . import bridge, links, resources, sidebar, state, storage, uploads
from .app_pages import PAGES
from .markup import md


def hook(module: str, function: str) -> Any:
    if find_spec(f"{__package__}.{module}"):
        getattr(import_module(f"{__package__}.{module}"), function, lambda: None)()


def run() -> None:
    """Draw the dashboard once."""
    logo, icon = resources.asset("logo.svg"), resources.asset("icon.svg")
    st.set_page_config(page_icon=icon, layout="wide", initial_sidebar_state=264)
    st.logo(logo, size="large", icon_image=icon)
    pages = {
        entry.slug: st.Page(entry.show, title=entry.title, icon=entry.icon, url_path=entry.slug)
        for entry in PAGES
        if find_spec(f"{__package__}.app_pages.{entry.slug}")
    }
    page = st.navigation(list(pages.values()), position="top")
    st.set_page_config(page_title=f"{page.title} · LIFAGU")
    links.follow()
    if (destination := pages.get(st.session_state.pop("destination", ""), page)) is not page:
        st.switch_page(destination)
    machinery = st.container(key="machinery")
    with machinery:
        bridge.load()
    with st.container(key="reading"):
        uploads.read_waiting()
    with machinery:
        storage.keep()
    _top_actions(page.url_path)
    refusal = st.container(key="refusal")
    with refusal:
        state.show_refusal()
    with st.sidebar:
        sidebar.show()
    with st.container(key="lesson"):
        hook("lessons", "banner")
    try:
        page.run()
    except LifaguError as error:
        st.error(md(str(error)), icon=":material/error:")
    with refusal:
        state.show_refusal()
    state.show_notices()


def _top_actions(page: str) -> None:
    own = state.workspace()

    def present() -> None:
        own.presenting = not own.presenting

    with st.container(key="top_actions", horizontal=True, gap="xxsmall", width="content", wrap=False):
        for name, act, version in (
            ("Undo", own.undo, own.version if own.past else None),
            ("Redo", own.redo, own.future[-1] if own.future else None),
        ):
            st.button(
                name,
                key=name.lower(),
                icon=f":material/{name.lower()}:",
                type="tertiary",
                on_click=act,
                disabled=version is None,
                help=md(f"{name}: {version.action}") if version else None,
            )
        if own.presenting:
            st.button(
                "Leave presentation",
                key="stop_presenting",
                icon=":material/close:",
                type="tertiary",
                on_click=present,
            )
        else:
            links.offer(page)
            st.button(
                "Present", key="present", icon=":material/co_present:", type="tertiary", on_click=present
            )
