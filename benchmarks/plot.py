"""The plot of query time against the number of people."""

from functools import partial
from pathlib import Path

import lifagu

from . import peers
from .engine import best, epidemic

PEOPLE = (10, 30, 100, 300, 1_000, 3_000, 10_000, 25_000)
MOST_FOR_PEERS = 1_000


def draw(path: Path) -> None:
    from matplotlib.figure import Figure

    times: dict[str, dict[int, float]] = {
        "LIFAGU, lifted": {},
        "LIFAGU, ground": {},
        "pyAgrum": {},
        "pgmpy": {},
    }
    for people in PEOPLE:
        result = lifagu.lift(epidemic(people))
        times["LIFAGU, lifted"][people] = best(partial(result.query, "Sick.p0"), 20)
        times["LIFAGU, ground"][people] = best(partial(result.query, "Sick.p0", method="ground"), 2)
        if people <= MOST_FOR_PEERS:
            times["pyAgrum"][people] = best(peers.pyagrum(result.completed, ["Sick.p0"], {}), 2)
            times["pgmpy"][people] = best(peers.pgmpy(result.completed, "Sick.p0"), 1)
    times["LIFAGU, lifted"][10**6] = best(partial(result.query, "Sick.p0", sizes={"X": 10**6}), 20)

    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    for (label, points), colour, marker in zip(
        times.items(), ("#0072B2", "#56B4E9", "#D55E00", "#CC79A7"), "os^D"
    ):
        axes.loglog(list(points), list(points.values()), marker=marker, color=colour, label=label)
    axes.set(
        xlabel="People (a million by resizing)", ylabel="Seconds", title="One query on the epidemic model"
    )
    axes.grid(alpha=0.25)
    axes.legend(frameon=False)
    figure.savefig(path, dpi=130)
