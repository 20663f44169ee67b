"""Plans that pool groups, against plans that count each group apart."""

from itertools import combinations, permutations

import numpy as np
import pytest

import lifagu
from lifagu.inference import planner
from lifagu.inference.alike import AlikePlanner
from lifagu.inference.plan import Pool, PoolAlike
from lifagu.inference.pooling import PoolingPlanner
from lifagu.model import generators
from support import models


def always_pool(monkeypatch, pooling, kind):
    """Make every lifted plan with that planner. Return a list that tells whether each had such a step."""
    pooled, plain = [], planner._plan_with

    def plan_with(_, *arguments):
        try:
            planned = plain(pooling, *arguments)
        except lifagu.TooLargeError:
            planned = plain(PoolingPlanner, *arguments)
        pooled.append(any(isinstance(step, kind) for step in planned.plan.steps))
        return planned

    def chosen(own, named, goal, partition):
        lifted = named.model.domains and not (goal.ground or goal.backward)
        return (plan_with if lifted else plain)(own, named, goal, partition)

    monkeypatch.setattr(planner, "_plan_with", chosen)
    return pooled


def friends(rng, people):
    """One pair table, with cohorts that differ in a table of their own, and a variable that all share."""
    states = models.RANGES[rng.integers(4)]
    r, zeros = len(states), rng.choice([0, 0, 0.15])
    variables = {"G": models.RANGES[0], **{f"{prv}{p}": states for prv in "SC" for p in range(people)}}
    own = [models.random_table(rng, (r, r, 2), zeros) for _ in range(rng.integers(1, 4))]
    factors = {f"own{p}": ([f"S{p}", f"C{p}", "G"], own[p % len(own)]) for p in range(people)}
    pair, unordered = models.random_table(rng, (r, r, 2, 2), zeros), rng.random() < 0.4
    pair = models.symmetrised(pair, (1, 0, 2, 3)) if unordered else pair
    for p, q in (combinations if unordered else permutations)(range(people), 2):
        variables[f"F{p}.{q}"] = models.RANGES[0]
        factors[f"pair{p}.{q}"] = [f"S{p}", f"S{q}", f"F{p}.{q}", "G"], pair
    return lifagu.build(variables, factors)


def test_pooled_plans_agree_with_ground_elimination(monkeypatch):
    pooled = always_pool(monkeypatch, PoolingPlanner, Pool)
    for seed in range(60):
        rng = np.random.default_rng(seed)
        graph = (
            friends(rng, int(rng.integers(4, 9)))
            if seed % 2
            else models.random_relational(rng).ground(X=5, Y=3)
        )
        graph, _ = models.disguised(graph, rng)
        result, given = lifagu.lift(graph), models.random_evidence(graph, rng, 6)
        expected = result.log_evidence_probability(given, method="ground")
        assert result.log_evidence_probability(given) == pytest.approx(expected, abs=1e-9), seed
        if expected > -np.inf:
            few = rng.permutation(graph.variable_names)[:2].tolist()
            assert dict(result.joint(few, given)) == pytest.approx(
                dict(result.joint(few, given, method="ground"))
            )
    assert sum(pooled) > 40


def test_many_observed_pairs_do_not_multiply_the_cost():
    result = lifagu.lift(generators.smokers(40))
    given = {f"Friends.p{i}.p{i + 1}": "true" for i in range(0, 24, 2)}
    answer = result.marginals(["Smokes.p0", "Smokes.p1", "Smokes.p2"], given)
    assert answer.cost.largest < 10_000
    assert sum(operation.cells for operation in answer.operations) == answer.cost.total
    assert any(operation.text.startswith("Pool") for operation in answer.operations)
    assert dict(answer["Smokes.p0"]) == pytest.approx(dict(answer["Smokes.p2"]))
    assert answer["Smokes.p0"]["true"] != pytest.approx(answer["Smokes.p1"]["true"])


def habits(rng, people):
    """Two variables a person, coupled within and between people, with cohorts and a variable for all."""
    states, zeros = models.RANGES[rng.integers(4)], rng.choice([0, 0, 0.1])
    r, boolean = len(states), models.RANGES[0]
    variables = {"G": boolean} | {f"S{p}": states for p in range(people)}
    variables |= {f"{prv}{p}": boolean for prv in "DC" for p in range(people)}
    own = [models.random_table(rng, (r, 2, 2, 2), zeros) ** rng.choice([1, 1, 90]) for _ in range(2)]
    cohorts, friends = rng.integers(1, 3), rng.random() < 0.5
    factors = {f"own{p}": ([f"S{p}", f"D{p}", f"C{p}", "G"], own[p % cohorts]) for p in range(people)}
    for name, size in (("S", r), ("D", 2)):
        table = models.random_table(rng, (size, size, 2), zeros)
        for p, q in permutations(range(people), 2):
            third = f"F{p}.{q}" if friends else "G"
            variables[third] = boolean
            factors[f"{name}{p}.{q}"] = [f"{name}{p}", f"{name}{q}", third], table
    return lifagu.build(variables, factors)


def test_pools_of_several_variables_a_person_agree_with_ground_elimination(monkeypatch):
    pooled = always_pool(monkeypatch, AlikePlanner, PoolAlike)
    for seed in range(90):
        rng = np.random.default_rng(seed)
        graph = (
            habits(rng, int(rng.integers(4, 7)))
            if seed % 3
            else models.random_relational(rng).ground(X=5, Y=3)
        )
        seen = rng.choice(list("SDC"))
        given = {
            name: str(rng.choice(graph.variable(name).states))
            for name in graph.variable_names
            if name[0] == seen and rng.random() < 0.5
        } | models.random_evidence(graph, rng, 2)
        if seed % 2:
            graph, given = models.disguised(models.rebuilt(graph, evidence=given), rng)[0], {}
        result = lifagu.lift(graph)
        try:
            expected = result.log_evidence_probability(given, method="ground")
        except lifagu.ImpossibleEvidenceError:
            continue
        assert result.log_evidence_probability(given) == pytest.approx(expected, abs=1e-9), seed
        if expected > -np.inf:
            few = rng.permutation(graph.variable_names)[:2].tolist()
            lifted, ground = result.joint(few, given), result.joint(few, given, method="ground")
            assert list(map(lifted.log, ground)) == pytest.approx(list(map(ground.log, ground)), abs=1e-9), (
                seed
            )
            answer = result.marginals(few[:1], given)
            assert sum(operation.cells for operation in answer.operations) == answer.cost.total
    assert sum(pooled) > 80


@pytest.mark.parametrize("stored", [False, True])
def test_half_of_one_habit_observed_costs_one_joint_count(stored):
    model = models.Relational(np.random.default_rng(0)).add("F:xX", "A:x", "A:X").add("F:xX", "B:x", "B:X")
    graph = model.ground(X=60)
    graph = graph.changed(tables=tuple(table**0.02 for table in graph.tables))
    given = {f"A.x{i}": "true" if i < 18 else "false" for i in range(30)}
    result = lifagu.lift(models.rebuilt(graph, evidence=given) if stored else graph)
    names = ["A.x59", "B.x59", "B.x0"]
    plain = result.marginals(None, given)
    pooled = {name: result.marginals([name], given, max_cells=2**20) for name in names}
    assert not any("Pool" in operation.text for operation in plain.operations)
    assert any(
        "differ only in their own tables" in operation.text for operation in pooled["A.x59"].operations
    )
    for name in names:
        assert dict(pooled[name][name]) == pytest.approx(dict(plain[name]), rel=1e-10)
