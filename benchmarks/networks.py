"""Single queries on published Bayesian networks, beside pyAgrum's LazyPropagation with one target."""

import gzip
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np

import lifagu

from . import peers
from .engine import best, duration

NETWORKS = ("link", "munin", "barley", "pigs")
OBSERVED = (0, 2, 5)


def run(folder: Path | None = None) -> list[str]:
    """Return the table as Markdown. `folder` holds the BIF files of bnlearn, or else pgmpy's are used."""
    lines = [
        "| Network | Asked | Observed | LIFAGU | As its first query | pyAgrum | Ratio of the last two |",
        "|---|---|---|---|---|---|---|",
    ]
    with tempfile.TemporaryDirectory() as scratch:
        for name in NETWORKS:
            lines += _queries(bif(name, folder, Path(scratch)))
        path = bif("munin1", folder, Path(scratch))
        graph = lifagu.load(path)
        root = next(f.variables[0] for f in map(graph.factor, graph.factor_names) if len(f.variables) == 1)
        return [*lines, _row(path, graph, root, {})]


def bif(name: str, folder: Path | None, scratch: Path) -> Path:
    if folder is not None:
        return folder / f"{name}.bif"
    packed = Path(find_spec("pgmpy").origin).parent / "utils" / "example_models" / f"{name}.bif.gz"
    (path := scratch / f"{name}.bif").write_bytes(gzip.decompress(packed.read_bytes()))
    return path


def _queries(path: Path) -> Iterator[str]:
    """The variables are drawn at random, and so is the state of each observed one, given those before it."""
    graph, rng = lifagu.load(path), np.random.default_rng(0)
    result = lifagu.lift(graph)
    for count in OBSERVED:
        asked, *observed = rng.choice(graph.variable_names, 1 + count, replace=False).tolist()
        given: dict[str, str] = {}
        for name in observed:
            marginal = result.query(name, given)
            given[name] = str(rng.choice(list(marginal), p=list(marginal.values())))
        yield _row(path, graph, asked, given)


def _row(path: Path, graph: lifagu.FactorGraph, asked: str, given: dict[str, str]) -> str:
    # The first query on a model also takes the logarithms of the tables that it needs.
    results = [lifagu.lift(replace(graph)) for _ in range(9)]
    first = min(best(partial(result.query, asked, given), 1) for result in results)
    own, peer = partial(results[0].query, asked, given), partial(peers.lazy_propagation(path), asked, given)
    if not np.allclose(list(own().values()), peer(1), atol=1e-5):
        raise SystemExit(f"LIFAGU and pyAgrum disagree on {asked} in {path.stem}.")
    ours, theirs = best(own, 9), min(best(partial(peer, threads), 9) for threads in (1, 2))
    cells = path.stem, f"`{asked}`", str(len(given)), *map(duration, (ours, first, theirs))
    return f"| {' | '.join(cells)} | {first / theirs:.1f}× |"
