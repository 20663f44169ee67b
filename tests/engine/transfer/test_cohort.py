"""Candidates by kind, cohorts, and where a newcomer is placed among them."""

import networkx as nx
import numpy as np
import pytest

import lifagu
from lifagu.analysis.trust.hiding import recovered
from lifagu.edits.tables import choose_donor, mark_unknown
from lifagu.model import generators
from lifagu.transfer import transfer
from support.cohorts import WARD, letters, partly_hidden, population, table, ward
from support.models import disguised, unstructured

SHAPE = [(kind, kind, scope) for kind, scope in WARD.items()]
ANN_BOB_CY = {"ann": "A", "bob": "A", "cy": "B"}


def by_cohort(graph, theta=0.0):
    return lifagu.lift(graph, theta, "cohort")


def all_right(truth, hidden):
    transfers = transfer(mark_unknown(truth, hidden), 0, "cohort")
    factors = np.array([truth.find_factor(name) for name in hidden])
    return transfers.completed is transfers.filled and recovered(truth, transfers.filled, factors).all()


def medicated(letter_of, people=("ann", "bob", "cy", "eve"), medications=("m1", "m2", "m3")):
    factors = {f"risk.{p}": ([f"Sick.{p}"], [1, 2]) for p in people}
    for p in people:
        for m in medications:
            if letter := letter_of(p, m):
                factors[f"dose.{p}.{m}"] = [f"Sick.{p}", f"Treat.{p}.{m}"], table("dose", letter, 2)
    return lifagu.build(list(dict.fromkeys(v for scope, _ in factors.values() for v in scope)), factors)


def test_a_fever_does_not_borrow_the_table_of_a_cough_whatever_is_observed():
    result = by_cohort(ward({"ann": "A", "bob": "A", "eve": "?"}, evidence={"Fever.eve": "true"}))
    assert letters(result, "eve", SHAPE) == "AAA"
    fever = result.transfers["fever.eve"]
    assert (fever.candidates, fever.matched_by, fever.decider, fever.near) == (2, "kind", "All agree", False)
    assert "Both known factors of the same kind" in fever.explanation
    assert fever.cohorts == {"like ann": 1} and result.completed.variable_names == result.graph.variable_names


def test_arguments_are_aligned_by_the_kinds_and_subjects_of_their_variables():
    entries = np.arange(1.0, 17).reshape(2, 2, 2, 2)
    factors = {
        "meets.ann.bob": (["Rain", "Sun", "Sick.ann", "Sick.bob"], entries),
        "meets.eve.ann": (["Sick.ann", "Sun", "Sick.eve", "Rain"], None),
    }
    found = by_cohort(lifagu.build(["Rain", "Sun", "Sick.ann", "Sick.bob", "Sick.eve"], factors))
    assert np.array_equal(found.transfers["meets.eve.ann"].table, entries.transpose(3, 1, 2, 0))
    assert not found.transfers["meets.eve.ann"].ambiguous


def test_a_kind_that_nobody_has_stays_unknown():
    factors = {f"cough.{p}": ([f"Sick.{p}", f"Cough.{p}"], [1, 2, 3, 4]) for p in ("ann", "bob")}
    factors |= {f"rash.{p}": ([f"Sick.{p}", f"Rash.{p}"], None) for p in ("ann", "bob")}
    graph = lifagu.build(list(dict.fromkeys(v for scope, _ in factors.values() for v in scope)), factors)
    assert lifagu.lift(graph).transfers["rash.ann"].donor == "cough.ann"
    rash = by_cohort(graph).transfers["rash.ann"]
    assert (rash.status, rash.near_miss) == ("no_candidates", None) and "its kind, rash" in rash.explanation


def test_a_factor_under_another_name_borrows_from_those_over_the_same_variables_and_says_so():
    graph = ward({"ann": "A", "bob": "A", "eve": "?"})
    names = tuple(name.replace("fever.eve", "heat.eve") for name in graph.factor_names)
    heat = by_cohort(graph.changed(factor_names=names)).transfers["heat.eve"]
    assert (heat.donor, heat.matched_by, heat.near) == ("fever.ann", "variables", True)


def test_without_kinds_the_nearest_by_role_lends_and_what_differs_is_said():
    truth = generators.epidemic(3, cohorts=1, medications=3)
    fewer = lifagu.edits.delete(
        truth, variables=["Treat.p0.m3", "Treat.p1.m3"], factors=["f2.p0.m3", "f2.p1.m3"]
    )
    graph = mark_unknown(fewer, [name for name in fewer.factor_names if ".p2" in name])
    nameless, name_of = disguised(graph, np.random.default_rng(1))
    result = by_cohort(nameless)
    assert sorted(t.matched_by for t in result.transfers.values()) == ["position", *["role"] * 4]
    near = next(t for t in result.transfers.values() if t.near)
    assert f"{name_of['Sick.p2']} is in 4 factors where" in near.explanation
    assert dict(result.query(name_of["Sick.p2"])) == pytest.approx(dict(lifagu.lift(fewer).query("Sick.p2")))


def test_nothing_is_borrowed_across_ranges():
    graph = lifagu.build({"A": ["x", "y"], "B": ["u", "v"]}, {"f": (["A"], [1, 2]), "g": (["B"], None)})
    assert by_cohort(graph).transfers["g"].status == "no_candidates"


@pytest.mark.parametrize("member", [0, 11, 33])
def test_a_member_of_the_karate_club_gets_every_table(member):
    club = nx.karate_club_graph()
    factors = {f"own.p{p}": ([f"Smokes.p{p}", f"Ill.p{p}"], [1, 2, 3, 4]) for p in club}
    factors |= {f"tie.p{p}.p{q}": ([f"Smokes.p{p}", f"Smokes.p{q}"], [5, 1, 2, 7]) for p, q in club.edges}
    truth = lifagu.build([f"{kind}.p{p}" for p in club for kind in ("Smokes", "Ill")], factors)
    hidden = [name for name in factors if f"p{member}" in name.split(".")]
    assert all_right(truth, hidden)
    assert {t.individual for t in by_cohort(mark_unknown(truth, hidden)).transfers.values()} == {f"p{member}"}


def factions():
    """The karate club with a table for each faction, and ties that are stronger within one."""
    club = nx.karate_club_graph()
    side = {p: "AB"[club.nodes[p]["club"] == "Officer"] for p in club}
    factors = {f"own.p{p}": ([f"Smokes.p{p}"], table("own", side[p], 1)) for p in club}
    for p, q in club.edges:
        strength = 3 if side[p] == side[q] else 1.5
        factors[f"tie.p{p}.p{q}"] = [f"Smokes.p{p}", f"Smokes.p{q}"], [strength, 1, 1, strength]
    return lifagu.build([f"Smokes.p{p}" for p in club], factors)


@pytest.mark.parametrize("member", [0, 2, 8, 13, 30, 33])
def test_a_tie_that_goes_with_two_cohorts_follows_the_newcomers(member):
    truth = factions()
    ties = [name for name in truth.factor_names if f"p{member}" in name.split(".") and name.startswith("tie")]
    assert all_right(truth, ties)
    result = by_cohort(mark_unknown(truth, [*ties, f"own.p{member}"]))
    assert {t.cohort_variable for t in result.transfers.values()} == {f"Cohort.p{member}"}
    shares = result.transfers[ties[0]].cohorts  # she is missing from her own faction, so it is the smaller
    found = result.query("Smokes.p5", {f"Cohort.p{member}": min(shares, key=shares.get)})
    assert dict(found) == pytest.approx(dict(lifagu.lift(truth).query("Smokes.p5")))


def test_a_tie_between_two_open_newcomers_stays_open_by_itself():
    result = by_cohort(mark_unknown(factions(), ["own.p0", "own.p1", "tie.p0.p1"]))
    assert result.transfers["tie.p0.p1"].cohort_variable == "Cohort.tie.p0.p1"


def test_one_known_table_settles_the_cohort():
    result = by_cohort(ward(ANN_BOB_CY | {"eve": "?B?"}))
    risk = result.transfers["risk.eve"]
    assert letters(result, "eve", SHAPE) == "BBB"
    assert (risk.cohorts, risk.basis, risk.agreement, risk.open) == ({"like cy": 1}, "cohort", 1, False)


def test_shares_are_among_the_fully_known_individuals_who_agree():
    result = by_cohort(ward({"a": "AAA", "b": "AAA", "c": "AAB", "d": "BBB", "half": "A?B", "eve": "A??"}))
    assert result.transfers["fever.eve"].cohorts == pytest.approx({"like a": 2 / 3, "like c": 1 / 3})
    assert [result.transfers[name].open for name in ("cough.eve", "fever.eve")] == [False, True]


def test_someone_who_lacks_a_kind_counts_for_the_cohort_that_has_the_rest():
    graph = lifagu.edits.delete(
        ward({"ann": "A", "bob": "A", "cy": "B", "eve": "?"}), variables=["Fever.bob"], factors=["fever.bob"]
    )
    assert list(by_cohort(graph).transfers["fever.eve"].cohorts.values()) == pytest.approx([2 / 3, 1 / 3])


def test_partly_known_individuals_representative_where_no_cohort_agrees():
    result = by_cohort(ward({"ann": "A", "bob": "BB?", "cy": "B?B", "eve": "B??"}))
    assert letters(result, "eve", SHAPE) == "BBB" and not result.transfers["fever.eve"].near


def test_known_tables_that_fit_no_cohort_are_a_near_match():
    result = by_cohort(ward(ANN_BOB_CY | {"eve": "C??", "zoe": "BD?"}))
    eve, zoe = result.transfers["fever.eve"], result.transfers["fever.zoe"]
    assert (eve.near, eve.open, len(eve.cohorts)) == (True, True, 2) and "rule none out" in eve.explanation
    assert (zoe.near, zoe.donor) == (True, "fever.cy")


def test_a_named_cohort_decides_and_names_the_states():
    named = {"young": ("ann", "bob"), "old": ("cy", "eve")}
    result = by_cohort(ward(ANN_BOB_CY | {"eve": "?", "zoe": "?"}, cohorts=named))
    assert letters(result, "eve", SHAPE) == "BBB"
    assert (result.transfers["risk.eve"].basis, result.transfers["risk.eve"].cohorts) == (
        "background",
        {"old": 1},
    )
    assert result.completed.variable("Cohort.zoe").states == ("young", "old")


def test_a_named_cohort_with_several_sets_of_tables_stays_open_among_those():
    named = {"old": ("bob", "cy", "eve")}
    found = by_cohort(ward(ANN_BOB_CY | {"dan": "C", "eve": "?"}, cohorts=named)).transfers["risk.eve"]
    assert found.cohorts == {"old like ann": 0.5, "old like cy": 0.5} and not found.tie


def test_a_named_cohort_without_a_known_member_is_passed_over_aloud():
    found = by_cohort(ward(ANN_BOB_CY | {"eve": "?"}, cohorts={"old": ("eve",)})).transfers["risk.eve"]
    assert found.open and "cohort old, but none of its members" in found.explanation


def test_overruling_one_factor_takes_the_rest_of_the_individual_along():
    result = by_cohort(choose_donor(ward(ANN_BOB_CY | {"eve": "?"}), "cough.eve", "cough.cy"), theta=1)
    assert letters(result, "eve", SHAPE) == "BBB"
    assert [t.basis for t in result.transfers.values()] == ["cohort", "user", "cohort"]


def test_a_donor_of_another_kind_is_no_candidate():
    found = by_cohort(choose_donor(ward(ANN_BOB_CY | {"eve": "?"}), "cough.eve", "fever.cy"))
    assert "no longer a candidate" in found.transfers["cough.eve"].explanation


def test_the_threshold_applies_to_the_share_that_holds_the_leading_table():
    graph = ward({"ann": "A", "bob": "A", "cy": "ABB", "eve": "?"})
    assert not by_cohort(graph, 0.66).completed.unknown_factors
    assert by_cohort(graph, 0.67).completed.unknown_factors == ("cough.eve", "fever.eve")


@pytest.mark.parametrize(
    ("letter_of", "hidden"),
    [
        (lambda p, m: "A" if p == "eve" or m != "m3" else "", "eve"),
        (lambda p, m: "B" if p == "cy" else "A", "m3"),
        (lambda p, m: "ABC"[int(m[1]) - 1], "eve"),
        (lambda p, m: "ABCDEF"[int(m[1]) - 1 + 3 * (p in ("cy", "eve"))], "eve.m2"),
    ],
    ids=["a third medication", "a new one for all", "tables by medication", "tables by both"],
)
def test_medications_get_the_tables_that_go_with_the_person_or_with_them(letter_of, hidden):
    truth = medicated(letter_of)
    assert all_right(truth, [name for name in truth.factor_names if hidden in name])


def test_a_new_medication_with_one_table_for_all_is_in_no_cohort_of_patients():
    truth = lifagu.edits.set_table(medicated(lambda p, m: "A"), "risk.cy", [5, 1])
    hidden = [name for name in truth.factor_names if "m3" in name]
    assert all_right(truth, hidden)
    transfers = by_cohort(mark_unknown(truth, [*hidden, "risk.eve"])).transfers
    assert transfers["dose.ann.m3"].cohorts == {}
    assert transfers["risk.eve"].cohorts == pytest.approx({"like ann": 2 / 3, "like cy": 1 / 3})


def test_a_new_medication_has_one_open_cohort_for_all_who_take_it():
    truth = medicated(lambda p, m: "ABA"[int(m[1]) - 1])
    result = by_cohort(mark_unknown(truth, [name for name in truth.factor_names if "m3" in name]))
    assert dict(result.query("Cohort.m3")) == pytest.approx({"like m1": 0.5, "like m2": 0.5})


def test_without_names_an_individual_is_what_hangs_together_beside_the_shared_variables():
    graph = population(["A", "A", "A", "B", "B???", "?"])
    nameless, name_of = disguised(graph, np.random.default_rng(0))
    found, wanted = by_cohort(nameless).marginals(), by_cohort(graph).marginals()
    assert all(dict(found[name_of[v]]) == pytest.approx(dict(wanted[v])) for v in graph.variable_names)


def test_factors_that_no_individual_explains_each_stay_open_by_themselves():
    nameless, _ = disguised(ward({"ann": "A", "bob": "A", "cy": "A", "eve": "A??"}), np.random.default_rng(0))
    found = list(by_cohort(nameless).transfers.values())
    assert [list(t.cohorts.values()) for t in found] == [[0.5, 0.5]] * 2
    assert len({t.cohort_variable for t in found}) == 2


@pytest.mark.parametrize("seed", range(60))
def test_on_any_graph_it_fills_what_the_paper_fills_and_explains_itself(seed):
    rng = np.random.default_rng(seed)
    graph = partly_hidden(unstructured(rng), 0.3, rng)
    result = by_cohort(graph)
    assert set(result.completed.unknown_factors) <= set(lifagu.lift(graph).completed.unknown_factors)
    for found in result.transfers.values():
        assert found.explanation.startswith(found.factor) and " that ." not in found.explanation
        assert found.table is None or found.table.shape == graph.shape(found.index)
