"""Dropping barren variables, against enumeration; and how much rounding it forgives."""

import math

import numpy as np
import pytest

import lifagu
from reference import naive
from support import models
from support.networks import conditional, directed_grid, random_network

METHODS = ("lifted", "ground")


def dropped(answer):
    return " ".join(operation.text for operation in answer.operations if operation.kind == "drop")


def check_against_enumeration(graph, rng):
    """Return how many of the queries dropped something."""
    graph = models.rebuilt(graph, evidence=models.random_evidence(graph, rng, rng.choice([0, 0, 1])))
    graph, _ = models.disguised(graph, rng)
    result, given = lifagu.lift(graph), models.random_evidence(graph, rng, 3)
    weights, total = naive.weights(graph, given), naive.weights(graph, stored_evidence=False).sum()
    few, drops = rng.permutation(graph.variable_names)[:2].tolist(), 0
    for method in METHODS:
        if total:
            assert result.evidence_probability(given, method=method) == pytest.approx(weights.sum() / total)
        for names in (few[:1], few):
            if not weights.any():
                with pytest.raises(lifagu.ImpossibleEvidenceError):
                    result.marginals(names, given, method=method)
                continue
            answer = result.marginals(names, given, method=method)
            drops += bool(dropped(answer))
            for name in names:
                assert dict(answer[name]) == pytest.approx(naive.marginal(graph, weights, name))
            joint = result.joint(names, given, method=method)
            assert dict(joint) == pytest.approx(naive.joint(graph, weights, names))
    return drops


def test_random_networks():
    rngs = map(np.random.default_rng, range(120))
    assert sum(check_against_enumeration(random_network(rng), rng) for rng in rngs) > 250


class Conditional(models.Relational):
    """Each table sums to a constant over its first argument, whether or not that makes it barren."""

    def _table(self, seed, shape, runs, symmetries):
        table = super()._table(seed, shape, runs, symmetries)
        sums = table.sum(axis=0)
        return table if len(runs[0]) > 1 or not sums.all() else table / sums * (1 + seed % 3)


_RULES = [
    {"atoms": ["A:x", "G"]},
    {"atoms": ["B:x", "A:x"]},
    {"atoms": ["C:y", "G"]},
    {"atoms": ["E:xy", "A:x", "C:y"]},
    {"atoms": ["F:xX", "A:x", "A:X"]},
    {"atoms": ["U:xX", "B:x", "B:X"], "unordered": True, "symmetries": [[(1, 2)]]},
    {"atoms": ["H", "A:#x"]},
    {"atoms": ["G"]},
    # These look conditional, but each variable of the first atom is in several of the factors.
    {"atoms": ["D:x", "C:y"]},
    {"atoms": ["U2:xX", "A:x"]},
    {"atoms": ["K", "A:x"]},
    {"atoms": ["F2:xX", "F2:Xx"]},
]


def random_rules(rng, zeros=0.0, rules=_RULES):
    model = Conditional(rng, zeros)
    for i in rng.permutation(len(rules))[: rng.integers(2, 6)]:
        rule = dict(rules[i])
        model.add(*rule.pop("atoms"), **rule)
    return model


def test_random_lifted_models():
    drops = 0
    for seed in range(150):
        rng = np.random.default_rng(seed)
        graph = random_rules(rng, rng.choice([0, 0.2])).ground(X=3, Y=2)
        if models.assignments(graph) <= 2**17:
            drops += check_against_enumeration(graph, rng)
    assert drops > 150


@pytest.mark.parametrize("size", [2, 7])
def test_the_dropped_constants_follow_a_resized_domain(size):
    model = Conditional(np.random.default_rng(0)).add("A:x", "G").add("B:x", "A:x").add("F:xX", "A:x", "A:X")
    result, target = lifagu.lift(model.ground(X=4)), lifagu.lift(model.ground(X=size))
    given = {"B.x0": "true"}
    assert result.evidence_probability(given, sizes={"X": size}) == pytest.approx(
        target.marginals(method="ground")["B.x0"]["true"]
    )


@pytest.mark.parametrize("method", METHODS)
def test_a_variable_near_the_root_of_a_wide_network_is_cheap(method):
    result = lifagu.lift(directed_grid(30))
    answer = result.marginals(["c0_1"], {"c1_0": "true"}, method=method)
    expected = lifagu.lift(directed_grid(2)).marginals(given={"c1_0": "true"})
    assert dict(answer["c0_1"]) == pytest.approx(dict(expected["c0_1"]))
    assert answer.cost.total < 20 and "Drop" in dropped(answer)
    assert result.evidence_probability({"c0_0": "true"}, method=method) == pytest.approx(0.4)


def star(tables):
    factors = {f"f.{i}": (["Hub", f"Leaf.{i}"], table) for i, table in enumerate(tables)}
    return lifagu.lift(lifagu.build(["Hub", *(f"Leaf.{i}" for i in range(len(tables)))], factors))


ROUNDED = [[0.333333, 0.666666], [0.25, 0.75]]


def test_the_others_are_dropped_when_one_individual_is_asked_about():
    answer = star([[[0.5, 0.5], [0.25, 0.75]]] * 5).marginals(["Leaf.0"])
    assert "Leaf(the others)" in dropped(answer)
    assert answer["Leaf.0"]["true"] == pytest.approx(0.375)


@pytest.mark.parametrize("method", METHODS)
def test_a_rounded_row_is_forgiven_and_a_mistyped_one_is_not(method):
    assert star([ROUNDED]).query("Hub", method=method)["true"] == 0.5
    mistyped = star([[[0.33333, 0.66666], [0.25, 0.75]]]).query("Hub", method=method)
    assert mistyped["true"] == pytest.approx(0.99999 / 1.99999, rel=1e-12)


@pytest.mark.parametrize("asked", ["Hub", "Leaf.0"])
def test_a_million_rounded_rows_are_not_forgiven(asked):
    odds = 0.999999**10**6
    hub = odds / (1 + odds)
    answer = star([ROUNDED] * 3).query(asked, sizes={"X": 10**6})
    assert answer["true"] == pytest.approx(hub if asked == "Hub" else hub / 3 + (1 - hub) / 4, rel=1e-8)


@pytest.mark.parametrize("method", METHODS)
def test_many_different_rounded_rows_are_not_forgiven_where_that_is_cheap(method):
    result = star([[[p, 0.999999 - p], [0.25, 0.75]] for p in np.linspace(0.1, 0.9, 300)])
    answer, odds = result.query("Hub", method=method), 0.999999**300
    assert answer["true"] == pytest.approx(odds / (1 + odds), rel=1e-10)
    assert answer.notes == ()


def test_rounding_that_adds_up_is_forgiven_with_a_bound_where_nothing_else_fits():
    table = conditional([0.9, 0.6, 0.3, 0.2])
    table[0, 0, 0] -= 1e-6
    result = lifagu.lift(directed_grid(8, table))
    exact, forgiven = result.query("c0_1"), result.query("c0_1", max_cells=16)
    assert exact.notes == () and "up to 4.9e-05 of its value" in forgiven.notes[0]
    assert 0 < abs(forgiven["true"] / exact["true"] - 1) < 4.9e-5
    with pytest.raises(lifagu.TooLargeError):
        result.evidence_probability({"c0_1": "true"}, max_cells=16)


@pytest.mark.parametrize("method", METHODS)
def test_a_table_of_zeros_is_not_barren(method):
    factors = {"a": (["A"], [1, 3]), "b": (["B", "C"], [1, 1, 0, 0]), "c": (["D"], [1, 1])}
    result = lifagu.lift(lifagu.build(list("ABCD"), factors))
    with pytest.raises(lifagu.ImpossibleEvidenceError):
        result.query("A", {"B": "false"}, method=method)
    assert result.log_evidence_probability({"B": "false"}, method=method) == -math.inf


def test_barren_variables_do_not_move_belief_propagation():
    """They send uniform messages, so there is nothing to gain by dropping them."""
    small, large = (lifagu.lift(directed_grid(side)).query("c2_2", method="bp") for side in (3, 9))
    assert dict(large) == pytest.approx(dict(small), abs=1e-7)
