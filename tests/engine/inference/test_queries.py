"""Queries at scale, their refusals, their trace, and belief propagation."""

import math
from itertools import combinations

import numpy as np
import pytest

import lifagu
from lifagu.base.histograms import histogram_index, histograms
from lifagu.inference.answers import probability_text
from lifagu.model import generators
from reference import naive
from support import models


def grid(side):
    rng = np.random.default_rng(0)
    cells = [(i, j) for i in range(side) for j in range(side)]
    edges = [((i, j), other) for i, j in cells for other in ((i + 1, j), (i, j + 1)) if max(other) < side]
    factors = {str(edge): (list(map(str, edge)), models.random_table(rng, (2, 2))) for edge in edges}
    return lifagu.build(list(map(str, cells)), factors)


def kinds(answer):
    return {operation.kind for operation in answer.operations}


def test_a_million_people_by_the_closed_form():
    table = np.array([[0.5, 0.5 + 1e-6], [0.25, 0.75]])
    factors = {f"f.{p}": (["Epid", f"Sick.{p}"], table) for p in "abc"}
    result = lifagu.lift(lifagu.build(["Epid", "Sick.a", "Sick.b", "Sick.c"], factors))
    odds = table[0].sum() ** (10**6 - 1) * 2
    answer = result.query("Epid", {"Sick.a": "true"}, sizes={"X": 10**6})
    assert answer["true"] == pytest.approx(odds / (1 + odds), rel=1e-8)


def test_sixty_smokers_by_summing_over_their_count():
    n, graph = 60, generators.smokers(60)
    pair, own = graph.factor("pair.p0.p1").table.sum(axis=1), graph.factor("cancer.p0").table.sum(axis=1)
    pair, own = np.log(pair), np.log(own)
    k = np.arange(n + 1)
    logs = np.log([float(math.comb(n, i)) for i in k]) + k * own[0] + (n - k) * own[1]
    logs += (
        k * (k - 1) * pair[0, 0]
        + k * (n - k) * (pair[0, 1] + pair[1, 0])
        + (n - k) * (n - k - 1) * pair[1, 1]
    )
    weights = np.exp(logs - logs.max())
    result = lifagu.lift(graph)
    assert result.query("Smokes.p7")["true"] == pytest.approx(weights @ k / n / weights.sum())
    assert result.marginals()["Smokes.p7"]["true"] == pytest.approx(weights @ k / n / weights.sum())


def test_the_lifted_cost_does_not_grow_with_the_people():
    small, large = (lifagu.lift(generators.epidemic(n)) for n in (30, 600))
    given = {"Treat.p1.m1": "true"}
    assert small.marginals(["Sick.p0"], given).cost == large.marginals(["Sick.p0"], given).cost
    ground = large.marginals(["Sick.p0"], given, method="ground")
    assert large.ground_cost(["Sick.p0"], given) == ground.cost
    assert dict(large.query("Sick.p0", given)) == pytest.approx(dict(ground["Sick.p0"]))


def test_equal_evidence_keeps_individuals_in_one_group():
    result = lifagu.lift(generators.smokers(50))
    answer = result.marginals(["Smokes.p49"], {f"Cancer.p{i}": "true" for i in range(30)})
    assert "those like p0 (p0, p1, p2 and 27 more), p49 and the others (19)" in answer.operations[0].text
    assert kinds(answer) == {"split", "absorb", "multiply", "sum out", "count"}


def test_evidence_on_a_pair_splits_off_just_those_two():
    answer = lifagu.lift(generators.smokers(50)).marginals(["Smokes.p3"], {"Friends.p3.p9": "true"})
    assert "into p3, p9 and the others (48)" in answer.operations[0].text
    assert not lifagu.lift(generators.smokers(80)).ground_cost(["Smokes.p3"]).complete


def test_what_cannot_be_lifted_is_grounded_with_the_reason():
    model = models.Relational(np.random.default_rng(0)).add("E:xy", "A:x", "C:y").add("E:x#y", "A:x")
    result = lifagu.lift(model.ground(X=5, Y=3))
    answer = result.marginals(["A.x0"])
    assert "grounded into its 3 individuals, because nothing in" in answer.notes[0]
    assert "ground" in kinds(answer)
    assert dict(answer["A.x0"]) == pytest.approx(dict(result.query("A.x0", method="ground")))


def test_a_family_of_cohorts_is_resized_in_proportion():
    answer = lifagu.lift(generators.epidemic(9)).marginals(["Epid"], sizes={"X": 30, "M": 3})
    expected = lifagu.lift(generators.epidemic(30, medications=3)).query("Epid", method="ground")
    assert answer["Epid"].log("true") == pytest.approx(expected.log("true"))
    assert answer["Epid"].log("false") == pytest.approx(expected.log("false"))
    assert "X1 = 10, X2 = 10 and X3 = 10" in answer.notes[0]


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("employees", {"sizes": {"X": 7}}, "fixed at 6 by the table of revenue"),
        ("fig1-epidemic", {"sizes": {"x": 7}}, "Did you mean 'X'"),
        ("fig1-epidemic", {"sizes": {"X": 0}}, "whole number from 1"),
        ("fig1-epidemic", {"sizes": {"X": 10**15}}, "rounding"),
        (
            "fig1-epidemic",
            {"sizes": {"X": 1}, "given": {"Sick.alice": "true", "Sick.bob": "true"}},
            "2 individuals",
        ),
        ("fig1-epidemic", {"sizes": {"X": 7}, "method": "ground"}, "Only the lifted method"),
        ("fig1-epidemic", {"method": "lifter"}, "Did you mean 'lifted'"),
        ("fig1-epidemic", {"given": {"Epi": "true"}}, "Did you mean 'Epid'"),
        ("fig1-epidemic", {"given": {"Epid": "yes"}}, "no state 'yes'"),
    ],
)
def test_bad_queries_name_the_cause(name, options, words):
    with pytest.raises(lifagu.InputError, match=words):
        lifagu.lift(models.case(name)).marginals(**options)


def test_a_query_is_refused_only_if_it_depends_on_an_unknown_factor():
    result = lifagu.lift(models.case("fig4-observed"))
    with pytest.raises(lifagu.UnknownFactorError, match=r"Epid depends on f1\.eve"):
        result.query("Epid")
    with pytest.raises(lifagu.UnknownFactorError):
        result.evidence_probability()
    given = {"Epid": "true"}
    expected = lifagu.lift(models.case("fig1-epidemic")).query("Sick.bob", given)
    for method in ("lifted", "ground", "bp"):
        assert dict(result.query("Sick.bob", given, method=method)) == pytest.approx(dict(expected))
    assert set(result.graph.variable_names) - set(result.answerable(given)) == {
        "Travel.eve",
        "Treat.eve.m1",
        "Treat.eve.m2",
    }


@pytest.mark.parametrize("method", ["lifted", "ground", "bp"])
def test_odd_shapes(method):
    result = lifagu.lift(models.case("odd-shapes"))
    answer = result.marginals(method=method)
    assert [answer[name]["true"] for name in ("C", "Alone")] == pytest.approx([0.25, 0.5])
    if method != "bp":
        assert answer["A"]["true"] == pytest.approx(0.2), "two equal factors both count"
    with pytest.raises(lifagu.ImpossibleEvidenceError, match="C=true and D=false"):
        result.query("A", {"C": True, "D": "False"}, method=method)


def test_evidence_against_the_models_own_is_impossible():
    with pytest.raises(lifagu.ImpossibleEvidenceError, match="already has"):
        lifagu.lift(models.case("fig4-observed")).query("Sick.eve", {"Sick.eve": "false"})


@pytest.mark.parametrize("method", ["lifted", "ground", "bp"])
def test_an_empty_graph_and_a_single_state(method):
    assert dict(lifagu.lift(lifagu.build([], {})).marginals(method=method)) == {}
    graph = lifagu.build({"A": ["only"], "B": ["x", "y"]}, {"f": (["A", "B"], [1, 3])})
    answer = lifagu.lift(graph).marginals(method=method)
    assert [answer["A"]["only"], answer["B"]["y"]] == pytest.approx([1, 0.75])


def test_tiny_probabilities_keep_their_logarithm():
    factors = {f"f{i}": (["A", f"B{i}"], [1e-3, 1, 1, 1e-3]) for i in range(400)}
    result = lifagu.lift(lifagu.build(["A", "C", *(f"B{i}" for i in range(400))], factors))
    given = {f"B{i}": "true" for i in range(400)}
    for method in ("lifted", "ground"):
        for variables in (["A"], None):
            assert (
                probability_text(result.marginals(variables, given, method=method)["A"].log("true"))
                == "1e-1200"
            )


@pytest.mark.parametrize("method", ["lifted", "ground"])
def test_a_hopeless_query_is_refused_and_offered_belief_propagation(method):
    result = lifagu.lift(grid(30))
    with pytest.raises(lifagu.TooLargeError, match="--method bp"):
        result.query("(0, 0)", method=method)
    answer = result.marginals(["(0, 0)"], method="bp")
    assert (answer.exact, answer.converged, answer["(0, 0)"].exact) == (False, True, False)


def test_a_hopeless_part_does_not_block_a_separate_one():
    graph = grid(8)
    factors = {f.name: (f.variables, f.table) for f in naive.factors_of(graph)} | {"own": (["Apart"], [1, 3])}
    result = lifagu.lift(lifagu.build([*graph.variable_names, "Apart"], factors))
    assert result.query("Apart", max_cells=16)["true"] == pytest.approx(0.25)
    with pytest.raises(lifagu.TooLargeError, match="the limit is 16"):
        result.query("(0, 0)", max_cells=16)


def test_counts_that_would_not_fit_are_refused_from_the_plan():
    with pytest.raises(lifagu.TooLargeError, match="it would compute at least"):
        lifagu.lift(generators.workshops(4, 3)).query(
            "Series", sizes={"X": 10**6, "Y": 10**6}, max_cells=10**3
        )


@pytest.mark.parametrize("seed", range(60))
def test_lifted_belief_propagation_equals_ground_belief_propagation(seed):
    rng = np.random.default_rng(seed)
    graph, _ = models.disguised(models.random_relational(rng).ground(X=3, Y=2), rng)
    # Weak tables have one fixed point, which both schedules reach.
    graph = graph.changed(tables=tuple(table**0.15 for table in graph.tables))
    given = models.random_evidence(graph, rng, 2)
    answer = lifagu.lift(graph).marginals(given=given, method="bp")
    assert answer.converged
    for name, belief in naive.belief_propagation(graph, given).items():
        assert list(answer[name].values()) == pytest.approx(belief, abs=1e-6)


def test_belief_propagation_says_when_it_did_not_converge():
    """Thirty variables that all want to differ from each other make the messages swing."""
    names = [f"V{i}" for i in range(30)]
    factors = {a + b: ([a, b], [1, 50, 50, 2]) for a, b in combinations(names, 2)}
    graph = lifagu.build(names, factors)
    answer = lifagu.lift(graph).marginals(method="bp")
    assert answer.converged is False
    assert "did not converge" in answer.notes[0]


@pytest.mark.parametrize(("n", "states"), [(0, 3), (4, 1), (5, 2), (4, 4)])
def test_histograms_are_complete_ordered_and_indexed(n, states):
    rows = histograms(n, states)
    assert rows.tolist() == sorted(
        (list(r) for r in np.ndindex((n + 1,) * states) if sum(r) == n), reverse=True
    )
    assert histogram_index(rows).tolist() == list(range(len(rows)))


def test_every_distribution_carries_the_notes_of_its_answer():
    result, sizes = lifagu.lift(generators.epidemic(9)), {"X": 30}
    notes = result.marginals(["Epid"], sizes=sizes).notes
    assert any("X1 = 10" in note for note in notes)
    assert result.query("Epid", sizes=sizes).notes == notes
    assert result.marginals(sizes=sizes)["Sick.p0"].notes == notes
    assert result.joint(["Epid", "Sick.p0"], sizes=sizes).notes == notes
    assert result.query("Epid").notes == ()
    assert result.query("Epid", method="bp").notes[0].startswith("Approximate")


def test_a_joint_distribution_says_what_was_grounded():
    model = models.Relational(np.random.default_rng(0)).add("E:xy", "A:x", "C:y").add("E:x#y", "A:x")
    assert "was grounded" in lifagu.lift(model.ground(X=5, Y=3)).joint(["A.x0", "A.x1"]).notes[0]
