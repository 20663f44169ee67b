"""Which logical variables are found. That they are right is proved by grounding in `test_exactness`."""

from itertools import permutations

import numpy as np
import pytest

import lifagu
from lifagu.lifting.recovery.naming import individual_names
from lifagu.model import generators
from reference import naive
from support import models


def labels(model):
    return [model.parfactor_label(parfactor) for parfactor in model.parfactors]


def shape(graph):
    """Domain sizes, logical variables per PRV and the number of parfactors, of a disguised copy."""
    graph, _ = models.disguised(graph, np.random.default_rng(0))
    model = lifagu.lift(graph).model
    assert naive.grounding(graph, model) == naive.functions(graph)
    return (
        sorted(d.size for d in model.domains),
        sorted(len(p.domains) for p in model.prvs),
        len(model.parfactors),
    )


def relational():
    return models.Relational(np.random.default_rng(0))


def test_figure_1_becomes_figure_2():
    graph = models.case("fig1-epidemic")
    model = lifagu.lift(graph).model
    assert labels(model) == [
        "f0(Epid)",
        "f1(Epid, Travel(X), Sick(X))",
        "f2(Treat(X, M), Sick(X), Epid)",
        "f3(Travel(X))",
    ]
    assert [individual_names(graph, model, d, range(2)) for d in (0, 1)] == [["alice", "bob"], ["m1", "m2"]]
    assert shape(graph) == ([2, 2], [0, 1, 1, 2], 4)


SYMMETRIC = {"unordered": True, "symmetries": [[(0, 1)]]}


@pytest.mark.parametrize(
    ("graph", "expected"),
    [
        (generators.workshops(5, 4), ([4, 5], [0, 1, 1], 2)),
        (generators.workshops(4, 4), ([4, 4], [0, 1, 1], 2)),
        (generators.smokers(5), ([5], [1, 1, 2], 2)),
        (generators.employees(5), ([5], [0, 1, 1], 3)),
        (generators.epidemic(9), ([2, 2, 2, 3, 3, 3], [0, *[1] * 6, 2, 2, 2], 10)),
        (relational().add("S:x", "S:X", "U:xX", **SYMMETRIC).ground(X=5), ([5], [1, 2], 1)),
        (relational().add("S:x", "S:X", "U:xX", **SYMMETRIC).ground(X=3), ([3], [1, 2], 1)),
        (relational().add("S:x", "U:xX").ground(X=5), ([5], [1, 2], 1)),
        (relational().add("A:x", "B:X").ground(X=5), ([5], [1, 1], 1)),
        (relational().add("S:x", "S:X", "F:xX").add("S:x", "F:xx").ground(X=5), ([5], [1, 1, 2], 2)),
        (relational().add("E:x#y", "A:x").ground(X=4, Y=3), ([3, 4], [1, 2], 1)),
        # Equal groups of friends that never meet.
        (relational().add("S:yx", "S:yX").ground(X=4, Y=3), ([3, 4], [2], 1)),
    ],
)
def test_logical_variables_come_from_structure_alone(graph, expected):
    assert shape(graph) == expected


def test_cohorts_of_friends_become_disjoint_domains():
    people = [f"p{i}" for i in range(9)]
    factors = {f"prior.{p}": ([p], [1, 2 + (i < 4)]) for i, p in enumerate(people)}
    factors |= {f"pair.{p}.{q}": ([p, q], [1, 2, 3, 4]) for p, q in permutations(people, 2)}
    assert shape(lifagu.build(people, factors)) == ([4, 5], [1, 1], 6)


def test_a_missing_edge_splits_off_only_its_two_people():
    graph = models.rebuilt(generators.smokers(8), drop=["pair.p0.p1"])
    assert shape(graph)[0] == [6]


def test_one_colour_is_not_one_symmetry():
    result = lifagu.lift(models.case("rings"))
    assert len(result.variable_groups) == 1
    assert result.query("R0.0")["true"] == pytest.approx(0.5296869377473911)
    assert result.query("R2.0")["true"] == pytest.approx(0.5211411027002942)
    assert "R2.0, R2.1, R2.2, R2.3 and 2 more stay ground" in result.model.notes[-1]


def test_a_counting_factor_gets_a_row_for_each_count():
    model = lifagu.lift(models.case("employees")).model
    assert labels(model)[0] == "revenue(#X[Com(X)], Rev)"
    assert model.parfactors[0].table[:, 0].tolist() == [0.576, 2.339, 1.587, 2.024, 0.463, 2.54, 2.334]
    assert model.domains[0].fixed_by == "revenue"


def test_mirror_images_of_a_cyclic_table_are_not_one_parfactor():
    """The two factors share a colour, since every axis of the table looks the same, yet they differ."""
    table = models.symmetrised(np.arange(1.0, 28).reshape(3, 3, 3), (1, 2, 0))
    priors = {v.lower(): ([v], [1, 2, 3 + i]) for i, v in enumerate("ABC")}
    factors = {"f": (["A", "B", "C"], table), "g": (["A", "C", "B"], table)}
    graph = lifagu.build({v: ["x", "y", "z"] for v in "ABC"}, factors | priors)
    assert shape(graph) == ([], [0, 0, 0], 5)


@pytest.mark.parametrize("seed", range(40))
def test_factors_that_stay_unknown_are_lifted_too(seed):
    result = lifagu.lift(models.unstructured(np.random.default_rng(seed), unknown=0.6), theta=1)
    assert naive.grounding(result.completed, result.model) == naive.functions(result.completed)


def test_a_printed_model_is_short_and_keeps_its_notes():
    lines = str(lifagu.lift(generators.chain(30)).model).splitlines()
    assert [lines[0].split(), lines[-1], len(lines)] == [["Parfactor", "Factors"], "… and 10 more.", 22]
    model = lifagu.lift(models.case("rings")).model
    assert str(model).endswith("\n\n" + "\n".join(model.notes))


def test_a_printed_name_cannot_steer_the_terminal():
    assert "f(A\\x1b[2J)" in str(lifagu.lift(lifagu.build(["A\x1b[2J"], {"f": (["A\x1b[2J"], [1, 2])})).model)


def test_an_individual_is_named_once_after_a_diagonal():
    names = [f"F.{p}.{p}" for p in ("ann", "bob", "cy", "di")]
    graph = lifagu.build(names, {f"f{i}": ([name], [1, 2]) for i, name in enumerate(names)})
    assert individual_names(graph, lifagu.lift(graph).model, 0, [0, 1]) == ["ann", "bob"]
