"""Marginals that do not fit in one plan."""

import numpy as np
import pytest

import lifagu
from lifagu.inference import marginals
from reference import naive
from support import models
from support.networks import directed_grid, random_network


def fits(result, name, given, **options):
    try:
        result.query(name, given, **options)
    except lifagu.TooLargeError:
        return False
    return True


@pytest.mark.parametrize("few", [1, 12])
def test_what_is_answered_apart_agrees_with_enumeration(monkeypatch, few):
    monkeypatch.setattr(marginals, "_FEW", few)
    partial = 0
    for seed in range(120):
        rng = np.random.default_rng(seed)
        graph = random_network(rng, 10) if seed % 2 else models.random_relational(rng).ground(X=3, Y=2)
        if models.assignments(graph) > 2**17:
            continue
        graph, _ = models.disguised(graph, rng)
        result, given = lifagu.lift(graph), models.random_evidence(graph, rng, 2)
        weights = naive.weights(graph, given)
        options = {"max_cells": int(rng.choice([8, 16, 32])), "method": str(rng.choice(["lifted", "ground"]))}
        try:
            answer = result.marginals(None, given, **options)
        except lifagu.TooLargeError:
            continue
        except lifagu.ImpossibleEvidenceError:
            assert not weights.any()
            continue
        assert sorted([*answer, *answer.refused]) == sorted(graph.variable_names)
        assert sum(operation.cells for operation in answer.operations) == answer.cost.total
        for name in answer:
            assert dict(answer[name]) == pytest.approx(naive.marginal(graph, weights, name)), seed
        partial += bool(answer.refused)
    assert partial > 10


@pytest.mark.parametrize("method", ["lifted", "ground"])
def test_all_that_fit_alone_are_answered_and_the_rest_are_named(method):
    result = lifagu.lift(directed_grid(9))
    answer, whole = result.marginals(method=method, max_cells=64), result.marginals()
    assert list(answer) == [name for name in whole if fits(result, name, {}, method=method, max_cells=64)]
    assert "c8_0" in answer and "c8_8" not in answer and whole.refused == {}
    assert [answer[name]["true"] for name in answer] == pytest.approx([whole[n]["true"] for n in answer])
    assert "too large" in answer.refused["c8_8"]
    assert answer.notes[-1].startswith(f"There is no answer for {next(iter(answer.refused))}, ")
    with pytest.raises(lifagu.TooLargeError, match="no marginal for c8_8"):
        answer["c8_8"]


def test_named_variables_are_all_answered_or_refused():
    result = lifagu.lift(directed_grid(9))
    edges = [f"c{i}_{j}" for i, j in np.ndindex(9, 9) if min(i, j) < 2]
    assert list(result.marginals(edges, max_cells=64)) == edges
    with pytest.raises(lifagu.TooLargeError, match="for c8_7 and c8_8, "):
        result.marginals(["c0_0", "c8_7", "c8_8"], max_cells=64)
    answer = result.marginals(["c0_0", "c8_8"], max_cells=64, partial=True)
    assert (list(answer), list(answer.refused)) == (["c0_0"], ["c8_8"])


def test_nothing_fits_when_the_evidence_needs_the_whole_model():
    with pytest.raises(lifagu.TooLargeError, match="--method bp"):
        lifagu.lift(directed_grid(9)).marginals(given={"c8_8": "true"}, max_cells=64)


@pytest.mark.parametrize("limit", ["_MOST_PARFACTORS", "_MOST_PARFACTORS_IN_VAIN", "_MOST_FULL_PLANS"])
def test_the_work_on_many_plans_is_limited(monkeypatch, limit):
    result = lifagu.lift(directed_grid(9))
    monkeypatch.setattr(marginals, limit, 1e-4)
    answer = result.marginals(max_cells=64)
    assert "c0_0" in answer and len(answer) + len(answer.refused) == 81
    words = "too large for another variable" if limit.endswith("VAIN") else "ask for fewer at a time"
    assert any(words in why for why in answer.refused.values())
