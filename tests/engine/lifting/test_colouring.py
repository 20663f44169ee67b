"""Colour passing that revisits only what changed, against sending everything in every half-round."""

from itertools import pairwise

import numpy as np
import pytest

import lifagu
from lifagu.model import generators
from reference import naive
from support import models


def random_graph(seed):
    rng = np.random.default_rng(seed)
    if seed % 4 == 0:
        return models.near_symmetric(rng)
    if seed % 4 == 1:
        graph = models.random_relational(rng, counting=False).ground(X=3, Y=2)
        return models.disguised(models.rebuilt(graph, evidence=models.random_evidence(graph, rng, 1)), rng)[0]
    return models.unstructured(rng, unknown=0.25)


@pytest.mark.parametrize("graph", [*map(random_graph, range(120)), generators.chain(40)])
def test_every_half_round_equals_the_naive_one(graph):
    result = lifagu.lift(graph, theta=1)
    history = [result.colouring.after(k) for k in range(len(result.colouring.half_rounds) + 1)]
    partitions = [
        (
            naive.partition(dict(zip(graph.variable_names, v))),
            naive.partition(dict(zip(graph.factor_names, f))),
        )
        for v, f in history
    ]
    assert partitions == naive.colour_passing(result.completed)
    for earlier, later in pairwise(history):
        for old, new in zip(earlier, later):
            for colour in set(old):
                parts = np.bincount(new[old == colour])
                assert parts[colour] == parts.max(), "the largest part keeps the colour"


@pytest.mark.parametrize(
    ("name", "variables", "factors"),
    [
        ("fig3-chain", [["A", "C"], ["B"]], [["f1", "f2"]]),
        ("chain-transposed", [["A", "C"], ["B"]], [["f1", "f2"]]),
        ("chain-directed", [["A"], ["B"], ["C"]], [["f1"], ["f2"]]),
    ],
)
def test_figure_3(name, variables, factors):
    result = lifagu.lift(models.case(name))
    assert (result.variable_groups, result.factor_groups) == (variables, factors)


def test_a_long_chain_stores_each_change_once():
    colouring = lifagu.lift(generators.chain(300)).colouring
    assert len(colouring.half_rounds) >= 300
    assert sum(len(half.nodes) for half in colouring.half_rounds) < 601
