"""Rules on the Model page: writing them, and changing the size of a type."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import streamlit as st

from lifagu import FactorGraph, LifaguError, edits
from lifagu.base.names import shortened
from lifagu.formats import LANGUAGES, STARTERS, language_of, rule_types, with_type_size
from lifagu.model.kinds import Rules

from ...controls import inputs, typed, widgets
from ...display.markup import md
from ...server import work
from ...session import state
from ...session.rules import grounded, in_place_of
from .dialogs import close, dialog

_LARGEST_SIZE = 10**12
_MOST_WARNINGS = 3
# The start of a refusal that names a place in the rules, or in the database.
_PLACE = re.compile(r"(?P<database>The database, )?[Ll]ine (?P<line>\d+)")


@dataclass
class _Draft:
    """What goes with the typed text, which `typed` keeps."""

    closed: tuple[str, ...] | None = None
    checked: Rules | None = None
    warnings: tuple[str, ...] = ()
    """What reading `checked` warned of."""


@dialog("Rules", width="large")
def write() -> None:
    last, draft = state.workspace().last_rules, state.of_model(_Draft)
    applied = last or Rules("mln", STARTERS["mln"])
    _introduce(typed.text("rules_text", applied.text), last)

    text_column, data_column = st.columns([7, 3])
    with text_column:
        text = typed.box("rules_text", "Rules", applied.text, height=440)
    rules = Rules(language_of(text), text)
    with data_column:
        if rules.language == "mln":
            rules = replace(rules, database=_database(applied), closed=_closed(draft, applied))
        else:
            widgets.say("In BLOG, evidence is among the rules, as in: obs Epid = true;", quiet=True)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        pressed = st.button("Show the graph", type="primary")
        typed.offer_to_discard({"rules_text": applied.text, "rules_database": applied.database})
        if pressed:
            _apply(rules, last)
        else:
            _warn(draft, rules)


def _warn(draft: _Draft, rules: Rules) -> None:
    """A fault waits for the button, since the rules may be half typed."""
    if rules != draft.checked:
        draft.checked, draft.warnings = rules, ()
        with suppress(LifaguError):
            draft.warnings = grounded(rules).notes
    shown, rest = draft.warnings[:_MOST_WARNINGS], draft.warnings[_MOST_WARNINGS:]
    if shown:
        more = f"\n\nAnd {len(rest):,} more." if rest else ""
        st.warning("\n\n".join(map(md, shown)) + more, icon=":material/warning:")


def _introduce(text: str, last: Rules | None) -> None:
    graph = state.workspace().graph

    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        if last and not graph.annotations.rules:
            widgets.say("The graph was edited after these rules made it. They would replace those edits.")
        elif last or not graph.variable_names:
            widgets.say(
                "Type or paste Markov logic or BLOG. Each rule gives a factor for everyone it is about."
            )
        else:
            widgets.say("Rules in Markov logic or BLOG make a new model. Undo leads back to the open one.")
        # An example replaces the text, so it is offered only while there is nothing to lose.
        if text.strip() in ("", *map(str.strip, STARTERS.values())):
            for language, title in LANGUAGES.items():
                if text != STARTERS[language]:
                    st.button(
                        md(f"Example in {title}"), on_click=typed.put, args=("rules_text", STARTERS[language])
                    )


def _database(applied: Rules) -> str:
    example = "What is known, if anything:\nSmokes(Ann)\n!Smokes(Ben)"
    return typed.box("rules_database", "Database", applied.database, height=356, placeholder=example)


def _closed(draft: _Draft, applied: Rules) -> tuple[str, ...]:
    def close_predicates(names: str) -> None:
        draft.closed = tuple(names.replace(",", " ").split())

    closed = applied.closed if draft.closed is None else draft.closed
    st.text_input(
        "Closed predicates",
        ", ".join(closed),
        help="Their atoms are false unless the database lists them. Put commas between their names.",
        **inputs.mirror("rules_closed", ", ".join(closed), close_predicates),
    )
    return closed


def _apply(rules: Rules, last: Rules | None) -> None:
    own = state.workspace()
    try:
        graph = grounded(rules)
        edits.refuse_impossible_evidence(graph)
    except LifaguError as error:
        _show_fault(rules, str(error))
        return
    if last is None and own.graph.variable_names:
        _forget_typing()
        state.open_graph(graph.changed(name=graph.name or "New model", settings=state.NEW_SETTINGS))
    elif not state.edit("Edit the rules", lambda old: in_place_of(old, graph)):
        state.show_refusal()
        return
    _forget_typing()
    close()
    st.rerun()


def _forget_typing() -> None:
    state.of_model(_Draft).closed = None
    for name in ("rules_text", "rules_database"):
        typed.put(name, None)


def _show_fault(rules: Rules, message: str) -> None:
    """Show a refusal with the line that it names, since the text box has no line numbers."""
    quoted = ""
    if place := _PLACE.match(message):
        lines = (rules.database if place["database"] else rules.text).split("\n")
        number = int(place["line"])
        quoted = shortened("".join(lines[number - 1 : number]), 120)
    st.error(md(message) + (f"\n\n**{md(quoted)}**" if quoted else ""), icon=":material/error:")


def sizes(graph: FactorGraph) -> None:
    """Offer the size of each type that the rules declare, or that a few members stand for."""
    if rules := graph.annotations.rules:
        types = {row.name: row.size for row in work.cached(graph, "rule types", lambda: rule_types(rules))}
    else:
        types = {sample.type: sample.size for sample in graph.samples}
    for name in widgets.paged(list(types), "sizes", 4):
        st.number_input(
            md(f"Size of {shortened(name)}"),
            0,
            max(_LARGEST_SIZE, types[name]),
            types[name],
            **inputs.mirror(f"size_{name}", types[name], partial(_resize, name)),
        )


def _resize(type_name: str, size: int) -> None:
    def resized(graph: FactorGraph) -> FactorGraph:
        if graph.annotations.rules is None:
            return edits.set_declared_size(graph, type_name, size)
        return in_place_of(graph, grounded(with_type_size(graph.annotations.rules, type_name, size)))

    state.edit(f"Make the size of {type_name} {size:,}", resized)
