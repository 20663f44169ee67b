"""Sharing the server: heavy work takes turns, and what it computes is cached within bounds."""

import math
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Any, TypeVar

import streamlit as st

from lifagu import FactorGraph, LifaguError, LimitError
from lifagu.base.progress import reporting_to
from lifagu.formats import for_drawing

from ..display.markup import md
from . import hosting

T = TypeVar("T")

_SMALL_SIZE = 10_000
_TINY_SIZE = 400
_PATIENCE_SECONDS = 60
_GIVING_WAY_SECONDS = 2
_QUIET_SECONDS = 0.5
# Small models have their own lane, so that they never queue behind a large one.
_SMALL_LANE, _LARGE_LANE = threading.BoundedSemaphore(8), threading.BoundedSemaphore(2)
_ALONE = threading.Lock()
_holding = threading.local()


class BusyError(LifaguError):
    """Other visitors' work has kept the server busy for too long."""


def run(label: str, job: Callable[[], T], graph: FactorGraph | None = None) -> T:
    """Run engine work under a spinner that says `label`. Work on a small `graph` is never kept waiting
    by work on a large one. Without a graph, the work counts as large.
    """
    if getattr(_holding, "turn", False):
        return job()
    amount = math.inf if graph is None else size(graph)
    # On a tiny graph a spinner would often cost more than the work. The page says "Working…" if that lasts.
    spinner = st.spinner(md(label), show_time=True) if amount > _TINY_SIZE else nullcontext()
    with spinner, _large_turn() if amount > _SMALL_SIZE else _turn(_SMALL_LANE), _progress_bar():
        return job()


@contextmanager
def _progress_bar() -> Iterator[None]:
    """Draw a bar for a sum over many counts, which can be long however small the graph is."""
    due, bar = time.monotonic() + _QUIET_SECONDS, None

    def progress(done: int, total: int) -> None:
        nonlocal due, bar
        if time.monotonic() >= due:
            bar = bar or st.empty()
            bar.progress(done / total, f"Summing over the counts: {100 * done // total}%")
            due = time.monotonic() + _QUIET_SECONDS

    try:
        with reporting_to(progress):
            yield
    finally:
        if bar is not None:
            bar.empty()


@contextmanager
def _turn(lane: threading.Semaphore) -> Iterator[None]:
    if not lane.acquire(timeout=_PATIENCE_SECONDS):
        raise BusyError("The server is busy with other visitors' work. Try again in a moment.")
    _holding.turn = True
    try:
        yield
    finally:
        _holding.turn = False
        lane.release()


@contextmanager
def _large_turn() -> Iterator[None]:
    """Let large jobs go one by one, and start a second beside the first only if that one proves long.

    Python runs one thread at a time, so two at once end hardly sooner, and slow everyone else twice as much.
    """
    with _turn(_LARGE_LANE):
        alone = _ALONE.acquire(timeout=_GIVING_WAY_SECONDS)
        try:
            yield
        finally:
            if alone:
                _ALONE.release()


def query_limits() -> dict[str, Any]:
    """Return the keyword arguments that hold a query to this visitor's share of the server."""
    return {"max_cells": hosting.CLASSROOM_CELLS} if hosting.current.classroom else {}


def admitted(graph: FactorGraph) -> FactorGraph:
    """Return a model's graph as a visitor holds it, or refuse one past their share of a class's server."""
    graph = for_drawing(graph)
    if hosting.current.classroom and size(graph) > hosting.CLASSROOM_SIZE:
        raise LimitError(
            "This model is too large for a shared server, which takes about 400,000 small factors. "
            "Run LIFAGU on your own machine to open it."
        )
    return graph


class Cache:
    """Keeps what was used last, up to a number of entries and a total size of their graphs."""

    def __init__(self, most_entries: int, most_size: int) -> None:
        self._most_entries, self._most_size = most_entries, most_size
        self._graphs: OrderedDict[FactorGraph, OrderedDict[Hashable, Any]] = OrderedDict()
        self._sizes: dict[FactorGraph, int] = {}
        self._lock = threading.Lock()

    def get(self, graph: FactorGraph, key: Hashable, make: Callable[[], T]) -> T:
        with self._lock:
            entries = self._graphs.setdefault(graph, OrderedDict())
            self._graphs.move_to_end(graph)
            if graph not in self._sizes:
                self._sizes[graph] = size(graph)
            if key in entries:
                entries.move_to_end(key)
                return entries[key]
        value = make()
        with self._lock:
            entries[key] = value
            self._trim(entries)
        return value

    def _trim(self, entries: OrderedDict[Hashable, Any]) -> None:
        while len(self._graphs) > 1 and (self._size() > self._most_size or len(self._graphs) > 64):
            self._sizes.pop(self._graphs.popitem(last=False)[0])
        while len(entries) > self._most_entries or (len(entries) > 8 and self._size() > self._most_size):
            entries.popitem(last=False)

    def _size(self) -> int:
        return sum(self._sizes[graph] * len(entries) for graph, entries in self._graphs.items())


def size(graph: FactorGraph) -> int:
    """Measure a graph by what its memory grows with: its nodes, edges and table cells."""
    cells = sum(table.size for table in graph.tables[:1000]) * max(1, len(graph.tables) // 1000)
    return len(graph.variable_names) + len(graph.factor_names) + len(graph.arguments) + cells // 8


_cache = Cache(most_entries=96, most_size=12_000_000)


def cached(graph: FactorGraph, key: Hashable, make: Callable[[], T], label: str | None = None) -> T:
    """Return `make()`, remembered for this graph and key. With a `label`, it is made through `run`."""
    if label is None:
        return _cache.get(graph, key, make)
    # It is stored before the spinner ends, because a click made meanwhile stops the run there.
    return _cache.get(graph, key, lambda: run(label, lambda: _cache.get(graph, key, make), graph))
