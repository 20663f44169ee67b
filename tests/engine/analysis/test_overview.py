"""Answers for every group, and for every size."""

import numpy as np
import pytest

import lifagu
from lifagu.analysis.overview import domain_size, overview, size_curve
from lifagu.model import generators
from reference import naive
from support import models


def named_groups(result, found):
    return [[result.graph.variable_names[v] for v in group.members] for group in found.groups]


@pytest.mark.parametrize("seed", range(60))
def test_every_member_of_a_group_has_the_marginal_of_its_first(seed):
    rng = np.random.default_rng(seed)
    graph = models.near_symmetric(rng) if seed % 4 == 0 else models.random_relational(rng).ground(X=3, Y=2)
    graph, _ = models.disguised(graph, rng)
    given = models.random_evidence(graph, rng, 3)
    result = lifagu.lift(graph)
    found = overview(result, given)
    groups = named_groups(result, found)
    assert sorted(name for group in groups for name in group) == sorted(graph.variable_names)
    assert all([name] in groups for name in given)
    if models.assignments(graph) <= 2**18:
        weights = naive.weights(graph, given)
        truth = {name: naive.marginal(graph, weights, name) for name in graph.variable_names}
    else:
        truth = result.marginals(None, given, method="ground")
    for group in groups:
        for name in group:
            assert dict(found.answer[group[0]]) == pytest.approx(dict(truth[name]))


def test_evidence_on_one_person_leaves_the_others_treatments_in_one_group():
    result = lifagu.lift(models.case("fig4-new-patient"))
    groups = named_groups(result, overview(result, {"Treat.eve.m1": "true"}))
    assert ["Treat.alice.m1", "Treat.alice.m2", "Treat.bob.m1", "Treat.bob.m2"] in groups
    assert ["Treat.eve.m2"] in groups


def test_groups_behind_an_unknown_factor_are_refused_and_the_rest_answered():
    result = lifagu.lift(models.case("fig4-observed"))
    found = overview(result, {"Epid": "true"})
    refused = [names for names, g in zip(named_groups(result, found), found.groups) if not g.answered]
    assert refused == [["Travel.eve"], ["Treat.eve.m1", "Treat.eve.m2"]]
    assert "depends on f1.eve" in found.refusal
    assert found.answer["Sick.alice"] == pytest.approx(result.query("Sick.alice", {"Epid": "true"}))


def test_an_empty_model_has_no_groups():
    assert overview(lifagu.lift(lifagu.build([], {})), {}).groups == []


def test_each_point_of_a_curve_is_the_answer_of_a_model_of_that_size():
    curve = size_curve(lifagu.lift(generators.epidemic(3, cohorts=1)), "Epid", {}, "X", 12)
    assert list(curve.answers) == list(range(1, 13))
    for size, answer in curve.answers.items():
        built = lifagu.lift(generators.epidemic(size, cohorts=1)).query("Epid", method="ground")
        assert dict(answer) == pytest.approx(dict(built))


def test_a_curve_keeps_the_sizes_that_fit_and_says_why_the_last_does_not():
    result = lifagu.lift(generators.smokers(3))
    curve = size_curve(result, "Smokes.p0", {}, "X", 3_000_000, max_cells=200)
    assert 100 < max(curve.answers) < 200 * 512
    assert "too large" in curve.refusal


def test_the_size_of_a_family_is_that_of_all_its_cohorts():
    result = lifagu.lift(generators.epidemic(9))
    assert (domain_size(result, "X"), domain_size(result, "X1"), domain_size(result, "M")) == (9, 3, 2)
    with pytest.raises(lifagu.InputError, match="no logical variable 'Q'"):
        size_curve(result, "Epid", {}, "Q", 10)


def test_after_merging_the_error_covers_every_member_of_a_group():
    tables = {"a": [100, 100], "b": [100.5, 100], "c": [104, 100]}
    graph = lifagu.build(list(tables), {f"f.{name}": ([name], table) for name, table in tables.items()})
    found = overview(lifagu.lift(graph, tolerance=0.05), {})
    error = abs(found.answer["a"]["true"] - 104 / 204)
    assert len(found.groups) == 1
    assert found.answer.measured_error == pytest.approx(error)
    assert found.answer.error_bound >= error
