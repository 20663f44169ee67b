"""What surrounds every page: navigation, the sidebar, undo, messages and storage."""

from contextlib import suppress

import streamlit as st
from streamlit.navigation.page import StreamlitPage

from lifagu import LifaguError

from .. import lessons
from ..app_pages import PAGES
from ..app_pages.model import records
from ..display import resources
from ..display.markup import md
from ..session import bridge, drafts, state, storage
from . import links, notes, place, sidebar, uploads


def run() -> None:
    """Draw the dashboard once."""
    logo, icon = resources.asset("logo.svg"), resources.asset("icon.svg")
    # This comes before the pages, or the browser would fetch a page's own icon from an outside host.
    st.set_page_config(page_icon=icon, layout="wide", initial_sidebar_state=264)
    st.logo(logo, size="large", icon_image=icon)
    page, pages = _navigation()
    with st.container(key="reading"):
        records.restore()
        links.follow()
        uploads.read_waiting()
        # A link or an upload may belong on another page.
        if (destination := pages.get(state.take_destination() or page.url_path, page)) is not page:
            st.switch_page(destination)
        st.set_page_config(page_title=f"{page.title} · LIFAGU")
        # If the model cannot be lifted, the page says why.
        with suppress(LifaguError):
            state.drop_stale_evidence()
    with (machinery := st.container(key="machinery")):
        storage.keep(place.current(), place.go_to)
        bridge.load()
    _top_actions(page.url_path)
    refusal = st.container(key="refusal")
    with refusal:
        state.show_refusal()
    with st.container(key="notes"):
        notes.show(uploads.reread_served)
    with st.sidebar:
        sidebar.show(page.url_path)
    with st.container(key="lesson"):
        lessons.banner()
    try:
        page.run()
    except LifaguError as error:
        st.error(md(str(error)), icon=":material/error:")
    with refusal:
        state.show_refusal()
    with machinery:
        records.keep()
        drafts.send()
    state.show_notices()


def _navigation() -> tuple[StreamlitPage, dict[str, StreamlitPage]]:
    """Register the pages. Return the one that the address names, and all by their slugs."""
    first = PAGES[0]
    pages = {
        entry.slug: st.Page(
            entry.show, title=entry.title, icon=entry.icon, url_path="start" if entry is first else entry.slug
        )
        for entry in PAGES
    }
    # Streamlit serves the first page at the root alone, so its own path is a hidden page that leads there.
    alias = st.Page(first.show, url_path=first.slug, visibility="hidden")
    return st.navigation([*pages.values(), alias], position="top"), pages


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
