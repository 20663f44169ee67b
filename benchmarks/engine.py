"""Lifting and inference with the peers measured in the same run."""

import math
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import lifagu
from lifagu import FactorGraph
from lifagu.formats import read_evidence
from lifagu.model import generators

from . import peers
from .processes import in_new_process, peak_bytes

UAI_MODELS = ("Grids_12.uai", "Promedus_15.uai")
GROUND = "LIFAGU's ground method"


class Row(NamedTuple):
    work: str
    measured: str


def run(uai: Path | None = None) -> list[str]:
    """Return the table as lines of Markdown. `uai` is a folder that holds the competition models."""
    rows = [*_lifting(), *_queries(), *_relational(), *_hard_shapes(), *_little_symmetry(uai)]
    return ["| Work | Measured |", "|---|---|", *(f"| {row.work} | {row.measured} |" for row in rows)]


def best(work: Callable[[], object], repeats: int = 5) -> float:
    """The shortest wall time of several runs, in seconds. The engine caches no answer between them."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def epidemic(people: int) -> FactorGraph:
    return generators.epidemic(people, medications=2, cohorts=3, unknown=0.1)


def duration(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds >= 1 else f"{seconds * 1000:.3g} ms"


def _lift(graph: FactorGraph) -> lifagu.LiftResult:
    """Lift a copy that has none of the indexes an earlier run left behind."""
    return lifagu.lift(replace(graph))


def _lifting() -> Iterator[Row]:
    graph = epidemic(25_000)
    own, peer = best(partial(_lift, graph)), best(peers.weisfeiler_lehman(graph), 2)
    yield Row(
        "Lifting the epidemic with 25,000 people (100,001 factors)",
        f"{duration(own)}; networkx {duration(peer)}; **{peer / own:.0f}× faster**",
    )
    (small, _), (large, peak) = _from_file(graph), _from_file(epidemic(250_000))
    yield Row(
        "The same with 250,000 people, each size read from JSON in a new process",
        f"{duration(large)} against {duration(small)}: **{large / small:.1f}×**; "
        f"peak **{peak / 1e9:.2f} GB**",
    )


def _from_file(graph: FactorGraph) -> tuple[float, int]:
    """The time to lift, and the peak memory of reading and lifting."""
    with tempfile.TemporaryDirectory() as folder:
        lifagu.save(graph, path := Path(folder, "graph.json"))
        seconds, peaks = zip(*(in_new_process(_load_and_lift, path) for _ in range(3)))
    return min(seconds), max(peaks)


def _load_and_lift(path: Path) -> tuple[float, int]:
    return lifagu.lift(lifagu.load(path)).seconds, peak_bytes()


def rivals(result: lifagu.LiftResult) -> dict[str, Callable[[], list[float]]]:
    """The ways to answer `Sick.p0` on the ground graph."""
    return {
        GROUND: lambda: [result.query("Sick.p0", method="ground")["true"]],
        "pgmpy, given an order": peers.pgmpy(result.completed, "Sick.p0"),
        "pyAgrum's tensors, given an order": peers.pyagrum_in_order(result.completed, "Sick.p0"),
        "pyAgrum's junction tree": peers.pyagrum(result.completed, ["Sick.p0"], {}),
    }


def _queries() -> Iterator[Row]:
    small, large = lifagu.lift(epidemic(1_000)), lifagu.lift(epidemic(25_000))
    own = best(lambda: small.query("Sick.p0"), 20)
    yield Row("One query with 1,000 people, lifted", f"**{duration(own)}**")
    expected = small.query("Sick.p0")["true"]
    for name, query in rivals(small).items():
        (answer,), seconds = query(), best(query, 3)
        if abs(answer - expected) > 1e-9:
            raise SystemExit(f"{name} disagrees with the lifted answer.")
        overflow = "; it overflows, and returns NaN" * math.isnan(answer)
        yield Row(f"The same by {name}", f"{duration(seconds)}: **{seconds / own:.0f}×** as long{overflow}")
    for work, sizes in (("with 25,000 people", None), ("resized to a million", {"X": 10**6})):
        seconds = best(partial(large.query, "Sick.p0", sizes=sizes), 20)
        measured = f"{duration(seconds)}: **{seconds / own:.1f}×** that with 1,000"
        yield Row(f"One lifted query {work}", measured)


def _relational() -> Iterator[Row]:
    for work, graph, variable in (
        ("Friends and smokers, 100 people", generators.smokers(100), "Smokes.p0"),
        ("100 people × 100 workshops", generators.workshops(100, 100), "Series"),
    ):
        seconds = best(lambda graph=graph, variable=variable: _lift(graph).query(variable))
        yield Row(f"{work}: lifted and answered", f"**{duration(seconds)}**")


def _hard_shapes() -> Iterator[Row]:
    short, long = (best(partial(_lift, generators.chain(n)), 3) for n in (1_000, 10_000))
    yield Row(
        "Lifting a chain of 10,000 factors",
        f"{duration(long)} against {duration(short)} for 1,000: **{long / short:.1f}×**",
    )
    seconds = best(partial(_lift, generators.employees(20)), 3)
    yield Row("Lifting a factor commutative in 20 arguments", f"**{duration(seconds)}**")


def _little_symmetry(folder: Path | None) -> Iterator[Row]:
    if folder is None:
        print(f"Skipped {' and '.join(UAI_MODELS)}: give their folder with --uai.", file=sys.stderr)
        return
    for name in UAI_MODELS:
        graph = lifagu.load(folder / name)
        given = read_evidence((folder / f"{name}.evid").read_bytes(), graph)

        def own(graph: FactorGraph = graph, given: dict[str, str] = given) -> list[float]:
            return [marginal["0"] for marginal in _lift(graph).marginals(given=given).values()]

        peer = peers.pyagrum(graph, list(graph.variable_names), given)
        if max(abs(a - b) for a, b in zip(own(), peer())) > 1e-6:
            raise SystemExit(f"LIFAGU and pyAgrum disagree on {name}.")
        ours, theirs = best(own), best(peer)
        yield Row(
            f"All marginals of {name}, lifting included",
            f"{duration(ours)}; pyAgrum {duration(theirs)}; **{ours / theirs:.1f}×** its time",
        )
