"""The paper's rule: its worked examples, its theorems, and a literal version of Algorithm 1."""

import numpy as np
import pytest

import lifagu
from lifagu.model import generators
from reference import naive
from support import models


def summary(transfer):
    return transfer.status, transfer.candidates, transfer.support


def with_cohort_knowledge(rng):
    """A small epidemic in which some people are known individuals."""
    people = int(rng.integers(3, 7))
    graph = generators.epidemic(people, cohorts=int(rng.integers(1, 4)), unknown=0.3, seed=rng.integers(999))
    known = [f"p{p}" for p in range(people) if rng.random() < 0.7]
    return lifagu.build(
        graph.variable_names,
        {f.name: (f.variables, f.table) for f in naive.factors_of(graph)},
        individuals={p: [name for name in graph.factor_names if p in name.split(".")] for p in known},
    )


def random_graph(seed):
    rng = np.random.default_rng(seed)
    return with_cohort_knowledge(rng) if seed % 3 == 0 else models.unstructured(rng, unknown=0.3)


@pytest.mark.parametrize("seed", range(200))
def test_equals_the_literal_algorithm(seed):
    graph, theta = random_graph(seed), [0, 0, 0.5, 0.7, 1][seed % 5]
    result = lifagu.lift(graph, theta)
    found = {
        name: (*summary(t), t.tie, t.donor and naive.mapping(graph, result.completed.factor(name)))
        for name, t in result.transfers.items()
    }
    assert found == naive.transfer(graph, theta)


def test_figure_4_gives_eve_the_tables_of_alice_and_bob():
    graph = models.case("fig4-new-patient")
    result = lifagu.lift(graph, theta=1)
    assert {name: (t.donor, t.candidates) for name, t in result.transfers.items()} == {
        "f1.eve": ("f1.alice", 2),
        "f2.eve.m1": ("f2.alice.m1", 4),
        "f2.eve.m2": ("f2.alice.m1", 4),
        "f3.eve": ("f3.alice", 2),
    }
    assert np.array_equal(result.transfers["f2.eve.m1"].table, graph.factor("f2.bob.m2").table)
    assert result.logvars == {"X": 3, "M": 2}
    assert result.query("Epid", given={"Sick.eve": "true"})["true"] == pytest.approx(0.6274242312388736)
    assert "f0" not in result.transfers
    assert len(graph.unknown_factors) == 4


@pytest.mark.parametrize(
    ("name", "theta", "expected", "basis", "words"),
    [
        ("fig6-no-background", 0, ("transferred", 6, 4), "majority", "not assigned to an individual"),
        ("fig6-no-background", 0.7, ("below_threshold", 6, 4), "majority", "lower the threshold"),
        ("fig6-background", 0, ("transferred", 6, 2), "background", "dave is the only other individual"),
        ("fig6-background", 0.5, ("below_threshold", 6, 2), "background", "0.333, is below"),
        ("background-not-unique", 0, ("transferred", 10, 6), "majority", "more than one other individual"),
    ],
)
def test_figure_6(name, theta, expected, basis, words):
    transfer = lifagu.lift(models.case(name), theta).transfers["f2.eve.m1"]
    assert (summary(transfer), transfer.basis) == (expected, basis)
    assert words in transfer.explanation


def test_a_tie_goes_to_the_first_donor_by_name_and_the_threshold_is_inclusive():
    transfer = lifagu.lift(models.case("tie"), 0.5).transfers["fc"]
    assert (transfer.donor, transfer.tie) == ("fa", True)


def test_the_table_is_transposed_to_fit():
    transfer = lifagu.lift(models.case("chain-unknown")).transfers["f2"]
    assert transfer.table.tolist() == [[1, 3], [2, 4]]
    assert not transfer.ambiguous


@pytest.mark.parametrize(("table", "ambiguous"), [([1, 2, 3, 4], True), ([1, 2, 2, 4], False)])
def test_arguments_of_equal_role_are_ambiguous_unless_they_commute(table, ambiguous):
    graph = lifagu.build(list("ABCD"), {"f": (["A", "B"], table), "g": (["D", "C"], None)})
    transfer = lifagu.lift(graph).transfers["g"]
    assert (transfer.table.ravel().tolist(), transfer.ambiguous) == (table, ambiguous)


def test_the_nearest_miss_names_the_difference():
    transfer = lifagu.lift(models.case("fig4-observed")).transfers["f1.eve"]
    assert summary(transfer) == ("no_candidates", 0, 0)
    assert "f1.alice, is the same, except that Sick.eve is observed as true" in transfer.explanation


def test_the_nearest_miss_by_degree_by_range_and_with_none_at_all():
    graph = lifagu.build(
        {v: list(s) for v, s in zip("ABCD", ["tf", "tf", "tf", "xyz"])},
        {"a": (["A"], [1, 2]), "b": (["B"], None), "bc": (["B", "C"], None), "d": (["D"], None)},
    )
    transfers = lifagu.lift(graph).transfers
    assert "B is in 2 factors where A is in 1" in transfers["b"].explanation
    assert "D has the states x, y and z where A has t and f" in transfers["d"].explanation
    assert "None has 2 variables" in transfers["bc"].explanation


def test_the_users_choice_overrules_the_rule_and_the_threshold():
    graph = models.case("fig6-no-background")
    transfers = lifagu.lift(
        graph.changed(choices={"f2.eve.m1": "f2.dave.m2", "f2.eve.m2": "f0"}), 1
    ).transfers
    chosen, stale = transfers["f2.eve.m1"], transfers["f2.eve.m2"]
    assert (chosen.donor, chosen.basis, chosen.support) == ("f2.dave.m2", "user", 2)
    assert np.array_equal(chosen.table, graph.factor("f2.dave.m2").table)
    assert stale.status == "below_threshold"
    assert "f0 is not used" in stale.explanation


@pytest.mark.parametrize(
    "options", [{"theta": 1.5}, {"theta": float("nan")}, {"theta": "0"}, {"strategy": "papr"}]
)
def test_bad_options_are_refused(options):
    with pytest.raises(lifagu.InputError, match=r"theta|Did you mean 'paper'"):
        lifagu.lift(models.case("tie"), **options)


def test_theorem_1_every_unknown_factor_with_a_candidate_is_filled():
    graphs = [graph for graph in map(random_graph, range(60)) if graph.unknown_factors]
    covered = [graph for graph in graphs if all(found[1] for found in naive.transfer(graph, 0).values())]
    assert len(covered) > 10
    assert all(lifagu.lift(graph).completed.unknown_factors == () for graph in covered)


def test_theorem_2_above_one_half_the_subset_is_unique():
    results = (lifagu.lift(random_graph(seed), 0.51) for seed in range(150))
    contested = [t for result in results for t in result.transfers.values() if t.donor and len(t.subsets) > 1]
    assert len(contested) > 10
    for transfer in contested:
        assert sum(len(subset.members) >= transfer.support for subset in transfer.subsets) == 1


@pytest.mark.parametrize("seed", range(20))
def test_theorem_3_without_unknown_factors_it_is_colour_passing(seed):
    graph = models.unstructured(np.random.default_rng(seed))
    for theta in (0, 1):
        result = lifagu.lift(graph, theta)
        groups = tuple(set(map(frozenset, side)) for side in (result.variable_groups, result.factor_groups))
        assert groups == naive.colour_passing(graph)[-1]
