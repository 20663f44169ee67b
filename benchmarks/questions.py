"""What the questions beyond a marginal cost, against a marginal."""

import time
from collections.abc import Callable, Iterator

import lifagu
from lifagu.model import generators

from .engine import duration
from .processes import in_new_process, peak_bytes

RUNS = 5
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
            _best(lambda: result.most_likely(sizes=MILLION).counts),
            _best(lambda: result.query("Sick.p0", sizes=MILLION)),
        ),
    )
    yield (
        "What next for a two-state target, against all marginals",
        _against(_best(lambda: result.next_measurement("Sick.p0")), _best(lambda: dict(result.marginals()))),
    )


def _epidemic() -> lifagu.LiftResult:
    return lifagu.lift(generators.epidemic(30))


def _count() -> tuple[float, float, int]:
    result = _epidemic()
    marginal = _best(lambda: result.query("Sick.p0", sizes=MILLION))
    return marginal, _best(lambda: result.count("Sick", "true", sizes=MILLION).interval()), peak_bytes()


def _against(seconds: float, other: float) -> str:
    return f"{duration(seconds)} against {duration(other)}: **{seconds / other:.1f}×**"


def _best(work: Callable[[], object]) -> float:
    times = []
    for _ in range(RUNS):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)
