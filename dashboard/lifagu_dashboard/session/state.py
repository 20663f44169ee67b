"""What pages read and change: this visitor's workspace, its lifted result, and messages to the visitor."""

from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, TypeVar

import streamlit as st

from lifagu import FactorGraph, LifaguError, LiftResult, edits, lift
from lifagu.analysis.replay import Replay
from lifagu.base.names import listing
from lifagu.model.kinds import hold, is_declared

from ..display.markup import md
from ..server import hosting, work
from . import gallery, memory
from .workspace import Version, Workspace

T = TypeVar("T")

NEW_SETTINGS = {"strategy": "cohort"}
"""What a model that is begun on the page starts with."""


@dataclass
class Pending:
    """What one run leaves for the end of the page, or for the next run."""

    page: str | None = None
    refusal: str | None = None
    notices: list[str] = field(default_factory=list)


@dataclass
class ModelRecords:
    """What the pages remember about one opened model."""

    document: str = ""
    records: dict[tuple[type, Hashable], Any] = field(default_factory=dict)


def workspace() -> Workspace:
    """Return this visitor's workspace."""
    return memory.of_visit(Workspace, _new_workspace)


def _new_workspace() -> Workspace:
    own = Workspace(starting_version())
    own.adopt_settings()
    return own


def of_model(kind: type[T], name: Hashable = None) -> T:
    """Return this visitor's record of that kind and name. It outlasts a change of page, but not of model."""
    own, document = memory.of_visit(ModelRecords), workspace().version.document
    if own.document != document:
        own.document, own.records = document, {}
    if (kind, name) not in own.records:
        own.records[kind, name] = kind()
    return own.records[kind, name]


def all_of_model(kind: type[T]) -> dict[Any, T]:
    """Return all of this visitor's records of that kind, by name."""
    own = memory.of_visit(ModelRecords)
    records = own.records if own.document == workspace().version.document else {}
    return {name: record for (other, name), record in records.items() if other is kind}


def starting_version() -> Version:
    if hosting.current.graph is not None:
        return Version(hosting.current.graph, "Open the served model", changed=False)
    return example_version(gallery.DEFAULT)


def example_version(slug: str) -> Version:
    example = gallery.example(slug)
    return Version(example.graph, f"Open {example.title}", example=slug, changed=False)


def lifted(other: FactorGraph | None = None) -> LiftResult:
    """Return the open model, or another, lifted with the visitor's settings."""
    own = workspace()
    graph, lifting = own.graph if other is None else other, own.lifting

    def make() -> LiftResult:
        result = lift(graph, *lifting)
        _ = result.model  # every page draws it, so even rules are lifted while the spinner shows
        return result

    return work.cached(graph, ("lift", *lifting), make, "Transferring tables and passing colours…")


def derived(key: Hashable, make: Callable[[], T], label: str | None = None) -> T:
    """Cache something computed from the open model and its settings. See `work.cached`."""
    own = workspace()
    return work.cached(own.graph, (key, *own.lifting), make, label)


def replay() -> Replay:
    """Return the steps of the current lifting."""
    result = lifted()
    return derived("replay", lambda: Replay(result.transfers, result.colouring, result.model, result.merging))


def editable() -> FactorGraph:
    """Return the graph to edit. It carries the evidence of queries, so that a renamed variable keeps it."""
    own = workspace()
    return own.graph if own.graph.annotations.settings.get("given", {}) == own.given else own.with_settings()


def edit(action: str, change: Callable[[FactorGraph], FactorGraph]) -> bool:
    """Apply an edit that can be undone. A refusal is reported and leaves the model as it was.

    Call it from a widget's callback, or follow a success with `st.rerun()`.
    """
    own, before = workspace(), editable()
    try:
        changed = change(before)
        if changed is not before:
            edits.refuse_impossible_evidence(changed, own.graph)
            _tell_of_lost_tables(changed)
            own.commit(action, changed, changed.annotations.settings.get("given", {}))
            if before.annotations.rules and not changed.annotations.rules:
                tell(
                    "This edit has parted the model from its rules, so they no longer set its size. "
                    "Undo joins them again."
                )
    except LifaguError as error:
        refuse(str(error))
        return False
    return True


def _tell_of_lost_tables(changed: FactorGraph) -> None:
    """Name the factors that borrow a table now, and would find none in the changed model."""
    borrowing = set(workspace().graph.unknown_factors).intersection(changed.unknown_factors)
    with suppress(LifaguError):  # the page says why a model cannot be lifted
        left = borrowing and borrowing.intersection(lifted(changed).completed.unknown_factors)
        if lost := left and left.difference(lifted().completed.unknown_factors):
            tell(f"After this edit, {listing(sorted(lost), 3)} can borrow no table. Transfers says why.")


def drop_stale_evidence() -> None:
    """Drop the evidence of queries on variables and states that the model does not have, and say so."""
    own = workspace()
    stale = {name: seen for name, seen in own.given.items() if not _can_be(own.graph, name, seen)}
    if stale:
        # The completed graph has a variable for each open cohort.
        completed = lifted().completed
        stale = {name: seen for name, seen in stale.items() if not _can_be(completed, name, seen)}
    own.drop_given(stale)
    if stale:
        tell(f"The evidence on {listing(stale, 3)} was dropped, because it does not fit the model any more.")


def _can_be(graph: FactorGraph, variable: str, seen: str) -> bool:
    return is_declared(graph, variable) and seen in hold(graph, [variable]).variable(variable).states


def open_graph(graph: FactorGraph) -> None:
    """Open a model that the visitor brought or generated."""
    workspace().open(Version(graph, f"Open {graph.name or 'a model'}"))


def open_example(slug: str) -> None:
    """Open a gallery example unless it is open and unchanged. Call this from a widget's callback."""
    own = workspace()
    if own.version.example != slug or own.version.changed:
        own.open(example_version(slug))


def go_to(page: str) -> None:
    """Switch to a page, by its slug, as the next run starts."""
    memory.of_visit(Pending).page = page


def take_destination() -> str | None:
    """Return the page that `go_to` asked for, once."""
    pending = memory.of_visit(Pending)
    page, pending.page = pending.page, None
    return page


def model_key(name: str) -> str:
    """Return a widget key that starts afresh when another model is opened."""
    return f"{name}-{workspace().version.document}"


def version_key(name: str) -> str:
    """Return a widget key that starts afresh after every edit."""
    return f"{name}-{workspace().version.id}"


def refuse(message: str) -> None:
    """Report plain text as an error, at the top of the page or wherever `show_refusal` is called first."""
    memory.of_visit(Pending).refusal = message


def show_refusal() -> None:
    pending = memory.of_visit(Pending)
    message, pending.refusal = pending.refusal, None
    if message:
        st.error(md(message), icon=":material/error:")


def tell(message: str) -> None:
    """Show plain text as a passing notice at the end of this run or, after `st.rerun()`, of the next."""
    memory.of_visit(Pending).notices.append(message)


def show_notices() -> None:
    pending = memory.of_visit(Pending)
    messages, pending.notices = pending.notices, []
    for message in messages:
        st.toast(md(message), duration=8)
