"""Seeded models of any size, for benchmarks, tests and lessons."""

from itertools import permutations

import numpy as np

from ..base.arrays import Floats
from .builder import GraphBuilder
from .graph import NONE, FactorGraph


def epidemic(
    people: int, *, medications: int = 2, cohorts: int = 3, unknown: float = 0.0, seed: int = 0
) -> FactorGraph:
    """The paper's epidemic model, with people dealt in turn into cohorts that have their own tables.

    A share `unknown` of the people's factors, picked at random, is marked unknown.
    """
    rng, builder = np.random.default_rng(seed), GraphBuilder()
    builder.add_variable("Epid")
    builder.add_factor("f0", ["Epid"], _table(rng, 2))
    for c in range(cohorts):
        for kind, cells in (("f1", 8), ("f2", 8), ("f3", 2)):
            builder.add_table(f"{kind}.c{c}", _table(rng, cells))
    for p in range(people):
        travel, sick, cohort = f"Travel.p{p}", f"Sick.p{p}", f"c{p % cohorts}"
        builder.add_variable(travel)
        builder.add_variable(sick)
        builder.add_factor(f"f1.p{p}", ["Epid", travel, sick], f"f1.{cohort}")
        for m in range(1, medications + 1):
            builder.add_variable(f"Treat.p{p}.m{m}")
            builder.add_factor(f"f2.p{p}.m{m}", [f"Treat.p{p}.m{m}", sick, "Epid"], f"f2.{cohort}")
        builder.add_factor(f"f3.p{p}", [travel], f"f3.{cohort}")
    graph = builder.finish(name=f"Epidemic with {people:,} people")
    personal = len(graph.factor_names) - 1
    hidden = 1 + rng.choice(personal, round(unknown * personal), replace=False)
    table_of, withheld_of = graph.table_of.copy(), graph.withheld_of.copy()
    withheld_of[hidden], table_of[hidden] = table_of[hidden], NONE
    return graph.changed(table_of=table_of, withheld_of=withheld_of)


def smokers(people: int, *, seed: int = 0) -> FactorGraph:
    """Friends and smokers, with a Friends variable for each ordered pair of different people."""
    rng, builder = np.random.default_rng(seed), GraphBuilder()
    builder.add_table("pair", _table(rng, 8) ** (1 / people))
    builder.add_table("cancer", _table(rng, 4))
    for p in range(people):
        builder.add_variable(f"Smokes.p{p}")
        builder.add_variable(f"Cancer.p{p}")
        builder.add_factor(f"cancer.p{p}", [f"Smokes.p{p}", f"Cancer.p{p}"], "cancer")
    for p, q in permutations(range(people), 2):
        builder.add_variable(f"Friends.p{p}.p{q}")
        builder.add_factor(f"pair.p{p}.p{q}", [f"Smokes.p{p}", f"Friends.p{p}.p{q}", f"Smokes.p{q}"], "pair")
    return builder.finish(name=f"Friends and smokers with {people:,} people")


def workshops(people: int, topics: int, *, seed: int = 0) -> FactorGraph:
    """Competing workshops: each person's attendance depends on every workshop being hot."""
    rng, builder = np.random.default_rng(seed), GraphBuilder()
    builder.add_table("topic", _table(rng, 4) ** (1 / max(people, topics)))
    builder.add_table("series", _table(rng, 4) ** (1 / people))
    builder.add_variable("Series")
    for w in range(topics):
        builder.add_variable(f"Hot.w{w}")
    for p in range(people):
        builder.add_variable(f"Attends.p{p}")
        builder.add_factor(f"series.p{p}", [f"Attends.p{p}", "Series"], "series")
        for w in range(topics):
            builder.add_factor(f"topic.p{p}.w{w}", [f"Attends.p{p}", f"Hot.w{w}"], "topic")
    return builder.finish(name=f"{people:,} people and {topics:,} workshops")


def chain(factors: int) -> FactorGraph:
    """A chain with one directed table. It has no symmetry, and colour passing finds that out slowly."""
    builder = GraphBuilder()
    builder.add_table("link", [1, 2, 3, 4])
    builder.add_variable("V0")
    for i in range(1, factors + 1):
        builder.add_variable(f"V{i}")
        builder.add_factor(f"link{i}", [f"V{i - 1}", f"V{i}"], "link")
    return builder.finish(name=f"A chain of {factors:,} factors")


def employees(people: int, *, seed: int = 0) -> FactorGraph:
    """Revenue depends on how many employees are competent: one factor, commutative in all of them."""
    rng, builder = np.random.default_rng(seed), GraphBuilder()
    builder.add_table("skill", _table(rng, 2))
    builder.add_table("pay", _table(rng, 8))
    builder.add_variable("Rev")
    for p in range(people):
        builder.add_variable(f"Com.e{p}")
        builder.add_variable(f"Sal.e{p}")
        builder.add_factor(f"skill.e{p}", [f"Com.e{p}"], "skill")
        builder.add_factor(f"pay.e{p}", [f"Com.e{p}", "Rev", f"Sal.e{p}"], "pay")
    revenue = _table(rng, 2 * (people + 1)).reshape(-1, 2)[np.bitwise_count(np.arange(2**people))]
    builder.add_factor("revenue", [*(f"Com.e{p}" for p in range(people)), "Rev"], revenue.reshape(-1))
    return builder.finish(name=f"{people} employees")


def _table(rng: np.random.Generator, cells: int) -> Floats:
    return rng.uniform(0.2, 3, cells).round(3)
