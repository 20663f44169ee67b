"""Lifting and inference against their targets, with the peers measured in the same run."""

import math
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import lifagu
from lifagu import FactorGraph, generators
from lifagu.formats import read_evidence

from . import peers
from .processes import in_new_process, peak_bytes

UAI_MODELS = ("Grids_12.uai", "Promedus_15.uai")


@dataclass(frozen=True)
class Row:
    work: str
    measured: str
    target: str
    met: bool


def run(uai: Path | None = None) -> list[str]:
    """Return the table as lines of Markdown. `uai` is a folder that holds the competition models."""
    rows = [*_lifting(), *_queries(), *_relational(), *_hard_shapes(), *_little_symmetry(uai)]
    lines = ["| Work | Measured | Target | Met |", "|---|---|---|---|"]
    return lines + [
        f"| {r.work} | {r.measured} | {r.target} | {'yes' if r.met else '**no**'} |" for r in rows
    ]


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


def _time(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds >= 1 else f"{seconds * 1000:.3g} ms"


def _lift(graph: FactorGraph) -> lifagu.LiftResult:
    """Lift a copy that has none of the indexes an earlier run left behind."""
    return lifagu.lift(replace(graph))


def _lifting() -> Iterator[Row]:
    graph = epidemic(25_000)
    own, peer = best(partial(_lift, graph)), best(peers.weisfeiler_lehman(graph), 1)
    yield Row(
        "Lifting the epidemic with 25,000 people (100,001 factors)",
        f"{_time(own)}; networkx {_time(peer)}; **{peer / own:.0f}× faster**",
        "10× faster",
        peer / own >= 10,
    )
    (small, _), (large, peak) = _from_file(graph), _from_file(epidemic(250_000))
    yield Row(
        "The same with 250,000 people, each size read from JSON in a new process",
        f"{_time(large)} against {_time(small)}: **{large / small:.1f}×**; peak **{peak / 1e9:.2f} GB**",
        "at most 15×, under 2 GB",
        large / small <= 15 and peak < 2e9,
    )


def _from_file(graph: FactorGraph) -> tuple[float, int]:
    """The time to lift, and the peak memory of reading and lifting."""
    with tempfile.TemporaryDirectory() as folder:
        lifagu.save(graph, path := Path(folder, "graph.json"))
        seconds, peaks = zip(*(in_new_process(_load_and_lift, path) for _ in range(3)))
    return min(seconds), max(peaks)


def _load_and_lift(path: Path) -> tuple[float, int]:
    return lifagu.lift(lifagu.load(path)).seconds, peak_bytes()


def _queries() -> Iterator[Row]:
    small, large = lifagu.lift(epidemic(1_000)), lifagu.lift(epidemic(25_000))
    own = best(lambda: small.query("Sick.p0"), 20)
    rivals = {
        "pgmpy": peers.pgmpy(small.completed, "Sick.p0"),
        "pyAgrum": peers.pyagrum(small.completed, ["Sick.p0"], {}),
    }
    times, wording = {}, []
    for name, query in rivals.items():
        started = time.perf_counter()
        failed = math.isnan(query()[0])
        times[name] = time.perf_counter() - started
        wording.append(f"{name} {_time(times[name])}{' (returns NaN)' * failed}")
    ratio = min(times.values()) / own
    yield Row(
        "One query with 1,000 people",
        f"{_time(own)}; {'; '.join(wording)}; **{ratio:.0f}× faster**",
        "100× faster",
        ratio >= 100,
    )
    for work, sizes in (("with 25,000 people", None), ("resized to a million", {"X": 10**6})):
        seconds = best(partial(large.query, "Sick.p0", sizes=sizes), 20)
        measured = f"{_time(seconds)}: **{seconds / own:.1f}×** that with 1,000"
        yield Row(f"One query {work}", measured, "at most 3×", seconds <= 3 * own)


def _relational() -> Iterator[Row]:
    for work, graph, variable in (
        ("Friends and smokers, 100 people", generators.smokers(100), "Smokes.p0"),
        ("100 people × 100 workshops", generators.workshops(100, 100), "Series"),
    ):
        seconds = best(lambda graph=graph, variable=variable: _lift(graph).query(variable))
        yield Row(f"{work}: lifted and answered", f"**{_time(seconds)}**", "about 1 s", seconds <= 1)


def _hard_shapes() -> Iterator[Row]:
    short, long = (best(partial(_lift, generators.chain(n)), 3) for n in (1_000, 10_000))
    yield Row(
        "Lifting a chain of 10,000 factors",
        f"{_time(long)} against {_time(short)} for 1,000: **{long / short:.1f}×**",
        "at most 15×",
        long <= 15 * short,
    )
    seconds = best(partial(_lift, generators.employees(20)), 3)
    yield Row(
        "Lifting a factor commutative in 20 arguments", f"**{_time(seconds)}**", "a few seconds", seconds <= 3
    )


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
            f"{_time(ours)}; pyAgrum {_time(theirs)}; **{ours / theirs:.1f}×** its time",
            "within 5×",
            ours <= 5 * theirs,
        )
