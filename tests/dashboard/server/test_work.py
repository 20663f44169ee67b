import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from lifagu import LimitError
from lifagu.model import generators
from lifagu_dashboard.server import hosting, work


def test_the_cache_forgets_the_least_recently_used_entry():
    cache, graph, made = work.Cache(most_entries=2, most_size=10**9), generators.chain(3), []
    for key in "abacab":
        cache.get(graph, key, lambda key=key: made.append(key))
    assert made == list("abcb")


def test_the_cache_forgets_older_graphs_when_they_are_large_together():
    graphs, made = [generators.chain(10) for _ in range(3)], []
    cache = work.Cache(most_entries=2, most_size=2 * work.size(graphs[0]))
    for i in (0, 1, 2, 1, 0):
        cache.get(graphs[i], "key", lambda i=i: made.append(i))
    assert made == [0, 1, 2, 0]


def test_large_work_waits_its_turn_while_small_work_goes_ahead(monkeypatch):
    monkeypatch.setattr(work, "_PATIENCE_SECONDS", 0.05)
    monkeypatch.setattr(work, "_GIVING_WAY_SECONDS", 0.05)
    running, finish = threading.Barrier(3, timeout=60), threading.Event()

    def long_job():
        running.wait()
        finish.wait(60)

    with ThreadPoolExecutor(2) as pool:
        for _ in range(2):
            pool.submit(work.run, "Long", long_job)
        running.wait()
        try:
            assert work.run("Small", lambda: "done", generators.chain(3)) == "done"
            with pytest.raises(work.BusyError):
                work.run("Large", lambda: "done")
        finally:
            finish.set()
    assert work.run("Outer", lambda: work.run("Middle", lambda: work.run("Inner", lambda: "done"))) == "done"


def test_short_large_jobs_go_one_by_one(monkeypatch):
    monkeypatch.setattr(work, "_GIVING_WAY_SECONDS", 60)
    both = threading.Barrier(2)

    def meets_the_other():
        try:
            both.wait(0.2)
        except threading.BrokenBarrierError:
            return False
        return True

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(work.run, "ab", [meets_the_other] * 2)) == [False, False]


def test_a_class_gets_a_lower_limit_on_queries(monkeypatch):
    assert work.query_limits() == {}
    monkeypatch.setattr(hosting, "current", hosting.Hosting(classroom=True))
    assert work.query_limits() == {"max_cells": hosting.CLASSROOM_CELLS}


def test_a_class_gets_a_limit_on_models(monkeypatch):
    monkeypatch.setattr(hosting, "CLASSROOM_SIZE", 100)
    small, large = generators.chain(5), generators.chain(50)
    assert work.admitted(large) is large
    monkeypatch.setattr(hosting, "current", hosting.Hosting(classroom=True))
    assert work.admitted(small) is small
    with pytest.raises(LimitError, match="too large for a shared server"):
        work.admitted(large)
