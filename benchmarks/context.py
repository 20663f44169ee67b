"""The context strategy against the paper's rule: tables recovered, and the time to lift."""

import time
from dataclasses import replace

import numpy as np

import lifagu
from lifagu.analysis.experiment.summary import Table
from lifagu.analysis.trust.hiding import Hider, recovered
from lifagu.base.arrays import Ints
from lifagu.model import generators
from lifagu.model.graph import FactorGraph
from lifagu.transfer import transfer

PEOPLE, COHORTS, HIDDEN, GRAPHS = 256, 4, 0.2, 20
SHARES = (0.2, 0.3, 0.5, 0.7, 0.9)
SHAPES = {
    "Four factors a person": (
        ("f1", ("Epid", "Travel", "Sick")),
        ("f2", ("Treat1", "Sick", "Epid")),
        ("f2", ("Treat2", "Sick", "Epid")),
        ("f3", ("Travel",)),
    ),
    "Two factors a person": (("f1", ("Travel", "Sick", "Epid")), ("f2", ("Treat", "Sick"))),
}

Shape = tuple[tuple[str, tuple[str, ...]], ...]


def run() -> list[str]:
    """Return both tables as lines of Markdown."""
    return [*_recovery().markdown(), "", *_timing().markdown()]


def _recovery() -> Table:
    rows: list[tuple[object, ...]] = []
    for label, shape in SHAPES.items():
        for share in SHARES:
            outcomes = [_outcomes(shape, share, np.random.default_rng(seed)) for seed in range(GRAPHS)]
            paper, context, traceable = np.concatenate(outcomes, axis=1)
            shares = (paper.mean(), context.mean(), traceable.mean(), context[traceable].mean())
            rows.append((label, share, *(f"{value:.1%}" for value in shares)))
    header = (
        "Epidemic",
        "First cohort",
        "`paper`",
        "`context`",
        "Person has a known table",
        "`context` on those",
    )
    return Table("Hidden tables recovered", header, rows)


def _outcomes(shape: Shape, share: float, rng: np.random.Generator) -> np.ndarray:
    """For each hidden table: whether each strategy got it back, and whether its person kept any table."""
    graph, person_of = _disguised_epidemic(shape, share, rng)
    hider = Hider(graph)
    hidden = hider.pick(round(HIDDEN * len(graph.factor_names)), rng)
    back = [
        recovered(graph, transfer(hider.without(hidden), 0, s).completed, hidden)
        for s in ("paper", "context")
    ]
    return np.array([*back, np.isin(person_of[hidden], np.delete(person_of, hidden))])


def _disguised_epidemic(shape: Shape, share: float, rng: np.random.Generator) -> tuple[FactorGraph, Ints]:
    """Return a graph with meaningless names and shuffled factors and arguments, and each factor's person."""
    cohort_of = rng.integers(1, COHORTS, PEOPLE)
    cohort_of[: round(share * PEOPLE)] = 0
    tables = {kind: rng.uniform(0.2, 3, (COHORTS, *[2] * len(scope))) for kind, scope in shape}
    entries = [(PEOPLE, ["Epid"], rng.uniform(0.2, 3, 2))] + [
        (person, [v if v == "Epid" else f"{v}.{person}" for v in scope], tables[kind][cohort])
        for person, cohort in enumerate(cohort_of)
        for kind, scope in shape
    ]
    entries = [entries[i] for i in rng.permutation(len(entries))]
    variables = dict.fromkeys(v for _, scope, _ in entries for v in scope)
    names = dict(zip(variables, (f"v{i}" for i in rng.permutation(len(variables)))))
    factors = {}
    for i, (_, scope, table) in enumerate(entries):
        axes = rng.permutation(len(scope))
        factors[f"k{i}"] = [names[scope[a]] for a in axes], table.transpose(axes)
    return lifagu.build(names.values(), factors), np.array([person for person, _, _ in entries])


def _timing() -> Table:
    people = 25_000
    epidemic = generators.epidemic(people, unknown=0.1)
    graphs = {
        "Epidemic, three cohorts": epidemic,
        "The same, with every person as background knowledge": replace(
            epidemic,
            individual_names=tuple(f"p{person}" for person in range(people)),
            individual_of=(np.arange(len(epidemic.factor_names)) - 1) // 4,
        ),
        "Epidemic, 1,000 cohorts": generators.epidemic(people, cohorts=1_000, unknown=0.1),
        "Epidemic, every person a cohort": generators.epidemic(people, cohorts=people, unknown=0.1),
    }
    rows: list[tuple[object, ...]] = []
    for label, graph in graphs.items():
        runs = [[seconds_to_lift(graph, strategy) for strategy in ("paper", "context")] for _ in range(3)]
        paper, context = np.min(runs, axis=0)
        rows.append((label, f"{paper:.2f} s", f"{context:.2f} s", f"{context / paper:.1f}×"))
    return Table("Time to lift", ("100,001 factors, a tenth unknown", "`paper`", "`context`", "Ratio"), rows)


def seconds_to_lift(graph: FactorGraph, strategy: str) -> float:
    fresh = replace(graph)  # without the indexes that an earlier run left behind
    started = time.process_time()
    lifagu.lift(fresh, strategy=strategy)
    return time.process_time() - started


if __name__ == "__main__":
    print("\n".join(run()))
