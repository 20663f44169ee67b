"""What an answer from rules costs as the model grows, and how soon a hopeless one is refused."""

import random
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import lifagu

from .engine import duration, epidemic
from .processes import in_new_process, peak_bytes
from .rules import ANOTHER_TABLE, ONE_TABLE, habits

RUNS = 5
LEAKS = "*Near(pipe, pipe)\nLeaks(pipe)\n1.2 Near(x, y) ^ Leaks(x) => Leaks(y)\n-0.6 Leaks(x)"


class Job(NamedTuple):
    """The joint distribution of some variables, from the files on."""

    rules: str
    variables: tuple[str, ...]
    database: str = ""
    method: str = "lifted"


class Measured(NamedTuple):
    seconds: float
    peak: int
    refused: bool

    def __str__(self) -> str:
        return f"{duration(self.seconds)} and {self.peak / 1e6:,.0f} MB"


def smokers(people: int, more: str = "") -> str:
    return (
        f"person = {{P1, ..., P{people}}}\nSmokes(person)\nFriends(person, person)\n"
        f"{2.5 / people:.9f} Friends(x, y) ^ Smokes(x) => Smokes(y)\n-0.4 Smokes(x)\n{more}"
    )


def pipes(count: int, loops: int = 0, name: str = "Near") -> str:
    """A database that lists a random tree, and some more pairs."""
    rng = random.Random(count)
    pairs = [(rng.randrange(1, i), i) for i in range(2, count + 1)]
    pairs += [(rng.randint(1, count), rng.randint(1, count)) for _ in range(loops)]
    return "\n".join(f"{name}(P{a}, P{b})" for a, b in pairs)


def two_habits(people: int) -> Job:
    return Job(habits(people, Smokes=ONE_TABLE, Drinks=ANOTHER_TABLE), ("Smokes(p1)", "Drinks(p1)"))


def hopeless() -> dict[str, Job]:
    one, transitive = ("Smokes(P1)",), "0.1 Friends(x, y) ^ Friends(y, z) => Friends(x, z)"
    return {
        "a closed relation with many loops, 700 members": Job(LEAKS, ("Leaks(P1)",), pipes(700, 1_400)),
        "the same with 20,000": Job(LEAKS, ("Leaks(P1)",), pipes(20_000, 20_000)),
        "an open relation observed along a tree, 60 people": Job(smokers(60), one, pipes(60, name="Friends")),
        "the same with 700": Job(smokers(700), one, pipes(700, name="Friends")),
        "transitivity, 30 people": Job(smokers(30, transitive), one),
        "the same with 1,000": Job(smokers(1_000, transitive), one),
        "the ground method on 1,400 smokers": Job(smokers(1_400), one, method="ground"),
        "two habits, 10,000 people": two_habits(10_000),
    }


def run() -> list[str]:
    """Return a Markdown table. Each job runs in a new process, and is timed once Python has started."""
    return ["| Work | Measured |", "|---|---|", *(f"| {work} | {measured} |" for work, measured in _rows())]


def _rows() -> Iterator[tuple[str, str]]:
    pair = ("Smokes(P1)", "Smokes(P2)")
    small = _best(Job(smokers(14), pair))
    for people in (1_400, 14_000):
        large = _best(Job(smokers(people), pair))
        yield (
            f"Rule file to a joint answer, {people:,} people against 14",
            f"{large} against {small}: **{large.seconds / small.seconds:.1f}×** the time, "
            f"**{large.peak / small.peak:.1f}×** the memory",
        )
    small, large = (_best(Job(LEAKS, ("Leaks(P2)",), pipes(count)), 3) for count in (2_000, 20_000))
    yield (
        "A closed tree of 20,000 members against one of 2,000",
        f"{large} against {small}: **{large.seconds / small.seconds:.1f}×** the time",
    )
    for people in (400, 1_000):
        yield f"Two habits, {people:,} people", f"**{_best(two_habits(people), 1)}**"
    first, later = min(in_new_process(_first_and_later) for _ in range(RUNS))
    yield (
        "First query on the epidemic with borrowed tables, 1,000 people, against a later one",
        f"{duration(first)} against {duration(later)}: **{first / later:.1f}×**",
    )
    for work, job in hopeless().items():
        yield f"Refusing {work}", f"**{_best(job, 2, refused=True)}**"


def _best(job: Job, runs: int = RUNS, refused: bool = False) -> Measured:
    measured = min(in_new_process(_measure, job) for _ in range(runs))
    if measured.refused != refused:
        raise SystemExit(f"This was {'not ' * refused}refused: {job.rules}")
    return measured


def _measure(job: Job) -> Measured:
    with tempfile.TemporaryDirectory() as folder:
        rules, database = Path(folder, "rules"), Path(folder, "facts.db")
        rules.write_text(job.rules)
        database.write_text(job.database)
        started, refused = time.perf_counter(), False
        try:
            graph = lifagu.load(rules, evidence=database if job.database else None)
            lifagu.lift(graph).joint(job.variables, method=job.method)
        except lifagu.TooLargeError:
            refused = True
        return Measured(time.perf_counter() - started, peak_bytes(), refused)


def _first_and_later() -> tuple[float, float]:
    """The first query of a process, and the middle one in time of the next twenty, each on another person."""
    result, times = lifagu.lift(epidemic(1_000)), []
    for person in range(21):
        started = time.perf_counter()
        result.query(f"Sick.p{person}")
        times.append(time.perf_counter() - started)
    return times[0], sorted(times[1:])[10]
