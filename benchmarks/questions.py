"""What the questions beyond a marginal cost, against a marginal and against pgmpy and pyAgrum."""

import math
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import lifagu
from lifagu.model import generators

from . import peers
from .engine import best, duration
from .networks import bif
from .processes import in_new_process, peak_bytes

NETWORKS = ("alarm", "hepar2", "win95pts")
MILLION = {"X": 10**6}


def run() -> list[str]:
    """Return a Markdown table. Every time is the best of several runs."""
    return ["| Work | Measured |", "|---|---|", *(f"| {work} | {measured} |" for work, measured in _rows())]


def _rows() -> Iterator[tuple[str, str]]:
    marginal, count, peak = in_new_process(_count)
    yield (
        "A count over a million people in three cohorts, against one marginal",
        f"{_against(count, marginal)}; peak **{peak / 1e6:,.0f} MB**",
    )
    result = _epidemic()
    yield (
        "Most likely, with its counts, for the epidemic with a million people, against one marginal",
        _against(
            best(lambda: result.most_likely(sizes=MILLION).counts),
            best(lambda: result.query("Sick.p0", sizes=MILLION)),
        ),
    )
    yield (
        "What next for a two-state target, against all marginals",
        _against(best(lambda: result.next_measurement("Sick.p0")), best(lambda: dict(result.marginals()))),
    )
    with tempfile.TemporaryDirectory() as scratch:
        for name in NETWORKS:
            yield from _network(bif(name, None, Path(scratch)))


def _network(path: Path) -> Iterator[tuple[str, str]]:
    """The variable with the most ancestors is asked, and one of its parents is set."""
    import pyagrum as gum

    graph, network = lifagu.load(path), gum.loadBN(str(path))
    result = lifagu.lift(graph)
    leaf = max(graph.variable_names, key=lambda name: len(network.ancestors(name)))
    cause = network.variable(max(network.parents(leaf), key=lambda node: len(network.ancestors(node)))).name()
    do = {cause: graph.variable(cause).states[0]}

    few = [leaf, cause, graph.variable_names[0]]
    rivals = peers.likeliest_states(path, few)
    if any(rival() != result.most_likely(few).states for rival in rivals.values()):
        raise SystemExit(f"The tools disagree on the likeliest state in {path.stem}.")
    seconds, name = min((best(rival), name) for name, rival in rivals.items())
    yield (
        f"Most likely for three variables of {path.stem}, against {name}",
        _against(best(partial(result.most_likely, few)), seconds),
    )
    yield f"Most likely for all of {path.stem}", duration(best(lambda: dict(result.most_likely().states)))

    rivals = peers.interventions(path, leaf, do)
    expected = next(iter(result.query(leaf, do=do).values()))
    if not all(math.isclose(rival(), expected, abs_tol=1e-5) for rival in rivals.values()):
        raise SystemExit(f"The tools disagree on an intervention in {path.stem}.")
    seconds, name = min((best(rival), name) for name, rival in rivals.items())
    yield f"`do` on {path.stem}, against {name}", _against(best(partial(result.query, leaf, do=do)), seconds)


def _epidemic() -> lifagu.LiftResult:
    return lifagu.lift(generators.epidemic(30))


def _count() -> tuple[float, float, int]:
    result = _epidemic()
    marginal = best(lambda: result.query("Sick.p0", sizes=MILLION))
    return marginal, best(lambda: result.count("Sick", "true", sizes=MILLION).interval()), peak_bytes()


def _against(seconds: float, other: float) -> str:
    return f"{duration(seconds)} against {duration(other)}: **{seconds / other:.1f}×**"
