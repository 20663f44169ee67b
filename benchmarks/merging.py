"""Merging the epidemic's noisy tables: its time beside that of lifting the clean twin, and its error."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

import lifagu
from lifagu.lifting.merging import merge
from lifagu.model import generators
from lifagu.model.graph import FactorGraph

PEOPLE = (25_000, 250_000)
NOISE, TOLERANCE = 0.01, 0.05
ERRORS = ((20, 0.01, 0.05), (1_000, 0.01, 0.05), (1_000, 0.1, 0.5))
"""People, noise and tolerance. There is one cohort, so that only noise is merged."""


def run() -> list[str]:
    """Return two Markdown tables."""
    lines = ["| Factors | Lifting the clean twin | Merging | Ratio | Tables left |", "|---|---|---|---|---|"]
    for people in PEOPLE:
        clean = generators.epidemic(people)
        graph = _noisy(clean, NOISE)
        lifting, merging = _best(partial(lifagu.lift, clean)), _best(partial(merge, graph, TOLERANCE))
        lines.append(
            f"| {len(graph.factor_names):,} | {lifting:.2f} s | {merging:.2f} s | {merging / lifting:.1f}× "
            f"| {len(merge(graph, TOLERANCE).graph.tables):,} |"
        )
    lines += [
        "",
        "| People | Noise | Tolerance | Parfactors | Error in Epid's log-odds | Bound on a probability |",
    ]
    return [*lines, "|---|---|---|---|---|---|", *(_error_row(*row) for row in ERRORS)]


def _error_row(people: int, noise: float, tolerance: float) -> str:
    graph = _noisy(generators.epidemic(people, cohorts=1), noise)
    result = lifagu.lift(graph, tolerance=tolerance)
    merged, original = result.query("Epid"), lifagu.lift(graph).query("Epid", method="ground")
    odds = [answer.log("true") - answer.log("false") for answer in (merged, original)]
    return (
        f"| {people:,} | {noise:.0%} | {tolerance:.0%} | {len(result.model.parfactors):,} "
        f"| {abs(odds[0] - odds[1]):.1g} | {merged.error_bound:.2f} |"
    )


def _noisy(graph: FactorGraph, noise: float) -> FactorGraph:
    """Give each factor its own table, with every entry off by up to `noise`."""
    rng = np.random.default_rng(0)
    tables = [graph.tables[t] for t in graph.table_of.tolist()]
    return graph.changed(
        tables=tuple(table * rng.uniform(1 - noise, 1 + noise, len(table)) for table in tables),
        table_names=(None,) * len(tables),
        table_of=np.arange(len(tables)),
    )


def _best(work: Callable[[], object]) -> float:
    """The least processor time of three runs."""
    times = []
    for _ in range(3):
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return min(times)
