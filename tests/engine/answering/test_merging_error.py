"""What an answer says of merging, held against brute force on the original tables."""

import math

import numpy as np
import pytest

import lifagu
from lifagu.analysis.tolerance import merge_offer, tolerance_curve
from lifagu.answering import with_original_tables
from lifagu.formats import read_rules
from lifagu.model import generators
from lifagu.model.kinds import Rules
from reference import naive
from support import models
from support.noise import noisy


def epidemic(people, noise=0.01, seed=0):
    return noisy(generators.epidemic(people), np.random.default_rng(seed), noise)


def log_odds(p):
    return math.log(p) - math.log1p(-p)


def check(answer, expected):
    """The bound holds for each probability and its log-odds. Return the largest difference."""
    drift = 4 * math.atanh(answer.error_bound or 0) if (answer.error_bound or 0) < 1 else math.inf
    for state, p in expected.items():
        assert abs(answer[state] - p) <= (answer.error_bound or 0) + 1e-9
        if 1e-9 < p < 1 - 1e-6:
            assert abs(log_odds(answer[state]) - log_odds(p)) <= drift + 1e-8
    return max(abs(answer[state] - p) for state, p in expected.items())


@pytest.mark.parametrize("seed", range(120))
def test_the_bound_holds_and_the_measured_difference_is_the_true_one(seed):
    rng = np.random.default_rng(seed)
    clean = models.near_symmetric(rng) if seed % 4 == 0 else models.unstructured(rng)
    graph = noisy(models.disguised(clean, rng)[0], rng, float(rng.choice([0.01, 0.1])))
    result = lifagu.lift(graph, tolerance=float(rng.choice([0.03, 0.3, 2])))
    given = models.random_evidence(graph, rng, 2)
    weights = naive.weights(graph, given)
    for name in graph.variable_names[:4]:
        answer = result.query(name, given)
        assert check(answer, naive.marginal(graph, weights, name)) == pytest.approx(
            answer.measured_error or 0, abs=1e-9
        )
    names = list(graph.variable_names[:2])
    joint = result.joint(names, given)
    assert check(joint, naive.joint(graph, weights, names)) == pytest.approx(
        joint.measured_error or 0, abs=1e-9
    )


def test_the_bound_is_reached_and_counts_only_connected_factors():
    graph = lifagu.build(
        ["A", "B", "C"], {"f": (["A"], [49, 51]), "g": (["B"], [51, 49]), "h": (["C"], [1, 9])}
    )
    result = lifagu.lift(graph, tolerance=0.05)
    answer = result.query("A")
    assert (answer.exact, answer.converged) == (False, None)
    assert answer.measured_error == pytest.approx(0.01)
    assert 0.01 <= answer.error_bound < 0.01001
    assert result.query("C").error_bound == 0
    assert result.joint(["A", "B"]).error_bound == pytest.approx(math.tanh(math.log(51 / 49) / 2))
    assert result.graph is graph


def test_a_tolerance_of_zero_stays_exact():
    graph = epidemic(30, noise=1e-12)
    result = lifagu.lift(graph, tolerance=0)
    answer = result.query("Sick.p0")
    assert (len(result.model.parfactors), answer.exact, answer.error_bound, answer.notes) == (
        10,
        True,
        None,
        (),
    )
    assert dict(answer) == pytest.approx(dict(lifagu.lift(graph).query("Sick.p0")), abs=1e-10)
    assert len(lifagu.lift(epidemic(30, noise=1e-7), tolerance=0).model.parfactors) == 121


@pytest.mark.parametrize("strategy", ["paper", "context", "cohort"])
def test_the_bound_holds_whichever_members_table_a_newcomer_might_have_had(strategy):
    tables = {"ann": [48, 52], "bob": [50, 50], "cy": [52, 48], "eve": None}
    graph = lifagu.build([f"S.{p}" for p in tables], {f"f.{p}": ([f"S.{p}"], t) for p, t in tables.items()})
    result = lifagu.lift(graph, strategy=strategy, tolerance=0.1)
    answer = result.query("S.eve")
    assert (result.transfers["f.eve"].support, answer["true"]) == (3, pytest.approx(0.5))
    assert 0.02 <= answer.error_bound < 0.02001
    restored = with_original_tables(result.merging, result.completed)
    assert [restored.factor(f"f.{p}").table.round(9).tolist() for p in ("ann", "eve")] == [[48, 52], [50, 50]]


def test_an_open_cohort_is_measured_too():
    graph = lifagu.hide(epidemic(12), ["f1.p0", "f2.p0.m1", "f2.p0.m2", "f3.p0"])
    answer = lifagu.lift(graph, strategy="cohort", tolerance=0.05).query("Cohort.p0", {"Sick.p0": "true"})
    assert 0 < answer.measured_error < answer.error_bound


def test_a_bound_that_tells_nothing_says_so():
    (note,) = lifagu.lift(epidemic(300), tolerance=0.05).query("Sick.p0").notes
    assert "tells nothing" in note and "Measured against the original tables" in note
    (note,) = lifagu.lift(epidemic(1500), tolerance=0.05).query("Sick.p0").notes
    assert "was not measured" in note


def test_a_resized_answer_warns_and_its_bound_grows():
    result = lifagu.lift(epidemic(6), tolerance=0.05)
    present, resized = result.query("Epid"), result.query("Epid", sizes={"X": 30})
    assert resized.error_bound > 4 * present.error_bound and resized.measured_error is None
    assert "grows with the number of individuals" in resized.notes[-1]


def test_belief_propagation_gets_no_bound():
    answer = lifagu.lift(epidemic(6), tolerance=0.05).query("Epid", method="bp")
    assert (answer.exact, answer.error_bound) == (False, None)
    assert "were merged" in answer.notes[-1]


@pytest.mark.parametrize(("noise", "tolerance"), [(0, 0), (0.003, 0.01), (0.01, 0.03)])
def test_the_offer_is_the_smallest_tolerance_that_does_most(noise, tolerance):
    offer = merge_offer(lifagu.lift(epidemic(30, noise)))
    assert (offer.tolerance, offer.tables_before) == (tolerance, 121)
    assert offer.tables_after == len(
        lifagu.lift(epidemic(30, noise), tolerance=tolerance).merging.graph.tables
    )


def test_there_is_no_offer_where_it_would_not_help():
    assert merge_offer(lifagu.lift(generators.epidemic(30))) is None
    assert merge_offer(lifagu.lift(epidemic(30), tolerance=0.05)) is None


@pytest.mark.parametrize("variable", [None, "Sick.p0"])
def test_the_curve_shows_what_each_tolerance_gives(variable):
    graph, seen = epidemic(12), []
    points = tolerance_curve(graph, variable=variable, progress=lambda done, total: seen.append(done / total))
    assert (points[0].tolerance, points[0].parfactors, seen[-1]) == (None, 49, 1)
    for point in points[1:]:
        result = lifagu.lift(graph, tolerance=point.tolerance)
        answer = result.marginals(variable and [variable])
        assert point.parfactors == len(result.model.parfactors)
        assert (point.bound, point.measured) == pytest.approx(
            (answer.error_bound or 0, answer.measured_error or 0)
        )


def test_forgiven_rounding_that_adds_up_is_labelled():
    text = "p = {1,...,4}\nE\nG\nS(p)\nT(p)\n0.0000000002 E ^ S(x)\n-0.0000000002 G ^ T(x)\n"
    graph = read_rules(Rules("mln", text))
    result, sizes = lifagu.lift(graph, tolerance=0), {"p": 10**9}
    assert result.query("E").exact
    answer, expected = result.query("E", sizes=sizes), lifagu.lift(graph).query("E", sizes=sizes)
    assert not answer.exact and "adds up" in " ".join(answer.notes)
    assert 0.02 < abs(answer["true"] - expected["true"]) <= answer.error_bound
    assert lifagu.lift(epidemic(6, noise=0), tolerance=0).query("Epid", sizes={"X": 10**9}).exact


def test_an_answer_warns_that_merging_may_have_changed_the_donor():
    tables = {"a": [1, 1], "b": [9, 1], "c": [9.01, 1], "eve": None}
    graph = lifagu.build(list(tables), {f"f{v}": ([v], table) for v, table in tables.items()})
    merged = lifagu.lift(graph, tolerance=0.01)
    moved = merged.query("eve")["true"] - lifagu.lift(graph).query("eve")["true"]
    assert moved > merged.query("eve").error_bound
    assert "which table is borrowed" in merged.query("eve").notes[-1]
    assert "borrowed" not in " ".join(merged.query("b").notes)
