"""Partition functions of two-variable models, beside WFOMC.

WFOMC counts in exact fractions, so the weights are small whole numbers, which suit it best.
"""

import json
import math
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import lifagu
from lifagu import formats

from .engine import duration

SIZES = (30, 100, 400)
RUNS = 3
PATIENCE = 60
"""The seconds that WFOMC gets for each of its algorithms."""
ALGORITHMS = ("fastv2", "fast")


class Model(NamedTuple):
    """One model in Markov logic, and as WFOMC's sentence over X and Y, further sentences and weights."""

    rules: str
    sentence: str
    weights: str = ""
    more: str = ""


_FRIENDS = "Smokes(p)\nFriends(p, p)\n!Friends(x, x).\nFriends(x, y) => Friends(y, x).\n"
_SMOKERS = Model(
    f"{_FRIENDS}log(2) Friends(x, y) ^ Smokes(x) => Smokes(y)",
    "~fr(X,X) & (fr(X,Y) -> fr(Y,X)) & (a(X,Y) <-> (fr(X,Y) & sm(X) -> sm(Y)))",
    "2 1 a",
)
MODELS = {
    "Friends and smokers": _SMOKERS,
    "The same with nobody alone": _SMOKERS._replace(
        rules=f"{_SMOKERS.rules}\nEXIST y Friends(x, y).", more=r" & \forall X: (\exists Y: (fr(X,Y)))"
    ),
    "Employment": Model(
        "Boss(p)\nWorksFor(p, p)\nlog(4) EXIST y (WorksFor(x, y) v Boss(x))",
        "(wf(X,Y) | boss(X)) -> a(X)",
        "4 1 a",
        r" & \forall X: (\exists Y: (a(X) -> (wf(X,Y) | boss(X))))",
    ),
    "Two habits": Model(
        f"{_FRIENDS}Drinks(p)\nlog(2) Friends(x, y) ^ Smokes(x) => Smokes(y)\n"
        "log(3) Friends(x, y) ^ Drinks(x) => Drinks(y)",
        f"{_SMOKERS.sentence} & (b(X,Y) <-> (fr(X,Y) & dr(X) -> dr(Y)))",
        "2 1 a\n3 1 b",
    ),
    "Two-coloured graph": Model(
        "Red(p)\nBlue(p)\nEdge(p, p)\nEdge(x, y) => Edge(y, x).\nRed(x) <=> !Blue(x).\n"
        "Edge(x, y) => !(Red(x) ^ Red(y)) ^ !(Blue(x) ^ Blue(y)).",
        "(e(X,Y) -> e(Y,X)) & (r(X) <-> ~b(X)) & (e(X,Y) -> ~(r(X) & r(Y)) & ~(b(X) & b(Y)))",
    ),
}

_PEER = """
import json, math, sys
from loguru import logger
from wfomc.algo import Algo
from wfomc.parser import parse_input
from wfomc.solver import wfomc
said = []
logger.add(lambda line: said.append(line.record["message"]), filter="wfomc")
count = wfomc(parse_input(sys.argv[1]), Algo(sys.argv[2]))
seconds = next(float(line.split()[-1]) for line in said if line.startswith("WFOMC time"))
print(json.dumps([seconds, math.log(int(count.p)) - math.log(int(count.q))]))
"""


def run(wfomc: Path | None) -> list[str]:
    """Return a Markdown table. `wfomc` is a Python that has the peer."""
    lines = [
        "| Model | People | LIFAGU | WFOMC | Faster | Difference in log Z |",
        "|---|--:|--:|--:|--:|--:|",
    ]
    for name, model in MODELS.items():
        for people in SIZES:
            seconds, log_z = min(_ours(model, people) for _ in range(RUNS))
            peer = ["not run", "", ""]
            if wfomc and (theirs := _theirs(wfomc, model, people)):
                if not math.isclose(log_z, theirs[1], rel_tol=1e-12):
                    raise SystemExit(f"{name}, {people} people: log Z is {log_z}, but WFOMC has {theirs[1]}.")
                peer = [duration(theirs[0]), f"{theirs[0] / seconds:,.1f}×", f"{abs(log_z - theirs[1]):.0e}"]
            elif wfomc:
                peer = [f"over {PATIENCE} s", f"over {PATIENCE / seconds:,.0f}×", ""]
            lines.append(f"| {' | '.join([name, str(people), duration(seconds), *peer])} |")
    return lines


def _ours(model: Model, people: int) -> tuple[float, float]:
    """The time is from the text on."""
    started = time.perf_counter()
    log_z = lifagu.lift(formats.loads(f"p = {{P1, ..., P{people}}}\n{model.rules}")).log_partition()
    return time.perf_counter() - started, log_z


def _theirs(python: Path, model: Model, people: int) -> tuple[float, float] | None:
    """The least solving time that it logs, and log Z."""
    found = []
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "model.wfomcs")
        file.write_text(
            f"\\forall X: (\\forall Y: ({model.sentence})){model.more}\n\np = {people}\n{model.weights}\n"
        )
        for algorithm in ALGORITHMS:
            try:
                command = [str(python), "-c", _PEER, str(file), algorithm]
                done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE, check=True)
            except subprocess.TimeoutExpired:
                continue
            seconds, log_z = json.loads(done.stdout.splitlines()[-1])
            found.append((seconds, log_z))
    return min(found, default=None)
