"""The cohort strategy: tables recovered in a real social network, divergences, and the time to lift."""

from dataclasses import replace
from statistics import fmean

import networkx as nx
import numpy as np

import lifagu
from lifagu.analysis import experiment
from lifagu.analysis.experiment.summary import Table, divergences, grouped
from lifagu.analysis.trust.hiding import Hider, recovered
from lifagu.model import generators
from lifagu.model.graph import FactorGraph
from lifagu.transfer import STRATEGIES, transfer

from .context import seconds_to_lift

PEOPLE = 25_000
GRID = replace(experiment.FULL, repeats=1)
_FLAGS = tuple(f"`{strategy}`" for strategy in STRATEGIES)


def run() -> list[str]:
    """Return the three tables as lines of Markdown."""
    return [*karate().markdown(), "", *divergence().markdown(), "", *timing().markdown()]


def karate() -> Table:
    rows: list[tuple[object, ...]] = []
    for label, named in (("With names", True), ("With meaningless names", False)):
        graph, factors_of = _club(named, np.random.default_rng(0))
        hider, cells = Hider(graph), []
        for strategy in STRATEGIES:
            back = [
                recovered(graph, transfer(hider.without(own), 0, strategy).filled, own) for own in factors_of
            ]
            cells.append(
                f"{np.concatenate(back).mean():.1%}; {sum(own.all() for own in back)} of {len(back)}"
            )
        rows.append((label, *cells))
    return Table("Karate club", ("Karate club: tables right; newcomers with all right", *_FLAGS), rows)


def _club(named: bool, rng: np.random.Generator) -> tuple[FactorGraph, list[np.ndarray]]:
    """Zachary's karate club with shuffled factors and arguments, and each member's factors."""
    club = nx.karate_club_graph()
    own, tie = rng.uniform(0.2, 3, (2, 2, 2))
    entries = [("own", (p,), [f"Smokes.p{p}", f"Ill.p{p}"], own) for p in club]
    entries += [("tie", pair, [f"Smokes.p{p}" for p in pair], tie + tie.T) for pair in club.edges]
    entries = [entries[i] for i in rng.permutation(len(entries))]
    variables = list(dict.fromkeys(v for _, _, scope, _ in entries for v in scope))
    name_of = {v: v if named else f"v{i}" for v, i in zip(variables, rng.permutation(len(variables)))}
    factors = {}
    for i, (kind, members, scope, table) in enumerate(entries):
        name, axes = ".".join([kind, *(f"p{p}" for p in members)]), rng.permutation(2)
        factors[name if named else f"k{i}"] = [name_of[scope[a]] for a in axes], table.transpose(axes)
    factors_of = [np.flatnonzero([p in members for _, members, _, _ in entries]) for p in club]
    return lifagu.build(name_of.values(), factors), factors_of


def divergence() -> Table:
    rows: list[tuple[object, ...]] = []
    trials = experiment.run(GRID, strategies=STRATEGIES)
    for contrast, own in grouped(trials, lambda trial: trial.setting.contrast).items():
        by_strategy = grouped(own, lambda trial: trial.strategy).values()
        rows.append((contrast, *(f"{fmean(divergences(part, 'affected')):.2g}" for part in by_strategy)))
    return Table("Divergence", ("Mean divergence of the affected individual", *_FLAGS), rows)


def timing() -> Table:
    complete = generators.epidemic(PEOPLE)
    factors = len(complete.factor_names)
    graphs = {
        "Epidemic, three cohorts": generators.epidemic(PEOPLE, unknown=0.1),
        "The same, with all tables of a tenth of the people unknown": Hider(complete).without(
            np.arange(factors - factors // 10, factors)
        ),
        "Epidemic, 1,000 cohorts": generators.epidemic(PEOPLE, cohorts=1_000, unknown=0.1),
    }
    rows: list[tuple[object, ...]] = []
    for label, graph in graphs.items():
        runs = [[seconds_to_lift(graph, strategy) for strategy in ("paper", "cohort")] for _ in range(5)]
        paper, cohort = np.min(runs, axis=0)
        rows.append((label, f"{paper:.2f} s", f"{cohort:.2f} s", f"{cohort / paper:.1f}×"))
    header = (f"{factors:,} factors, a tenth unknown", "`paper`", "`cohort`", "Ratio")
    return Table("Time to lift", header, rows)


if __name__ == "__main__":
    print("\n".join(run()))
