"""Small building blocks that every page uses. All take plain text and escape it."""

from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from typing import TypeVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from lifagu.formats import CODE_PAGES

from ..display import glossary, markup
from ..display.model import left_out
from ..session import memory, state
from . import inputs

T = TypeVar("T")

_MOST_OPTIONS = 1_000
_MOST_MATCHES = 100


def header(title: str, sentence: str, *, of_model: bool = True) -> None:
    """Open a page with its title and one sentence. A page `of_model` says what its graph leaves out."""
    shown = left_out(state.workspace().graph) if of_model else ()
    badges = "".join(f"<mark>{markup.html(text)}</mark>" for text in shown)
    title, sentence = markup.html(title), glossary.explain(sentence)
    st.html(f'<div class="lf-header"><h1>{title}</h1><p>{sentence}</p>{badges}</div>')


def say(text: str, *, quiet: bool = False) -> None:
    """Write a paragraph in which the field's terms explain themselves."""
    st.html(f'<p class="lf-say{" lf-quiet" * quiet}">{glossary.explain(text)}</p>')


def heading(text: str, kind: str = "") -> None:
    """Head a panel, with the kind of thing that it describes in small type."""
    kicker = f"<small>{glossary.explain(kind)}</small>" if kind else ""
    st.html(f'<div class="lf-heading">{kicker}<h2>{markup.html(text)}</h2></div>')


def graph_and_panel() -> tuple[DeltaGenerator, DeltaGenerator]:
    """Divide the page into a wide part for the graph and a panel beside it that scrolls by itself."""
    with st.container(key="graph_and_panel"):
        stage, side = st.columns([7, 3], gap="small")
    return stage.container(gap="xsmall"), side.container(key="panel", gap="small")


def table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Show a few rows of text."""
    head = "".join(f"<th>{markup.html(column)}</th>" for column in columns)
    body = "".join(
        f"<tr>{''.join(f'<td>{markup.html(str(cell))}</td>' for cell in row)}</tr>" for row in rows
    )
    st.html(f'<div class="lf-table"><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>')


def paged(items: Sequence[T], key: str, size: int = 10) -> Sequence[T]:
    """Return the page of a long list that the visitor is on. A short list gets no control."""
    pages = -(-len(items) // size)
    if pages <= 1:
        return items
    page = st.pagination(pages, key=f"{key}-page-of-{pages}", max_visible_pages=5)
    return items[(page - 1) * size : page * size]


def matches(names: Sequence[str], typed: str, most: int | None = None) -> list[str]:
    """Return the names that contain the typed text, whatever the case. An exact match comes first."""
    typed = typed.strip()
    wanted = typed.casefold()
    exact = [typed] if typed in names else []
    found = (name for name in names if wanted in name.casefold() and name != typed)
    return exact + list(islice(found, most))


def searched(names: Sequence[str], key: str, size: int = 10, label: str = "Search") -> Sequence[str]:
    """Return one page of the names that match a search box. A short list gets neither control."""
    if len(names) <= size:
        return names
    typed = _search_box(label, key)
    found = matches(names, typed) if typed else names
    if not found:
        st.caption("No name contains that.")
    return paged(found, key, size)


def pick(label: str, names: Sequence[str], key: str, default: str | None = None) -> str | None:
    """Choose one name out of any number."""
    typed = _search_box(f"Search {len(names):,} names", key) if len(names) > _MOST_OPTIONS else None
    options = list(names) if typed is None else matches(names, typed, _MOST_MATCHES)
    if default is not None and not typed and default not in options:
        options.insert(0, default)
    index = options.index(default) if default in options else 0 if typed and options else None
    return st.selectbox(markup.md(label), options, index, key=f"{key}-{typed}" if typed else key)


def pick_many(
    label: str, names: Sequence[str], key: str, default: Sequence[str] = (), *, or_new: bool = False
) -> list[str]:
    """Choose several names out of any number, in order. With `or_new`, others may be typed."""
    options = names
    if len(names) > _MOST_OPTIONS:
        found = matches(names, _search_box(f"Search {len(names):,} names", key), _MOST_MATCHES)
        options = list(dict.fromkeys([*default, *memory.widget_value(key, ()), *found]))
    return st.multiselect(
        markup.md(label),
        options,
        list(default),
        key=key,
        select_all=False,
        accept_new_options=or_new,
        wrap=True,
    )


def code_pages(read: Callable[[str], None], chosen: str | None, name: str = "code_page") -> None:
    """Offer the common code pages, and call `read` with the one that is picked."""
    names = list(CODE_PAGES)
    st.selectbox(
        "Code page",
        names,
        names.index(chosen) if chosen else None,
        format_func=CODE_PAGES.__getitem__,
        placeholder="Read it in another code page",
        label_visibility="collapsed",
        width=290,
        **inputs.mirror(name, chosen, lambda picked: read(picked) if picked else None),
    )


def _search_box(label: str, key: str) -> str:
    return st.text_input(
        label, key=f"{key}-search", placeholder=label, label_visibility="collapsed", icon=":material/search:"
    )
