"""Cohorts that stay open: the variable, its weights, and what answers say of it."""

from itertools import combinations

import numpy as np
import pytest

import lifagu
from lifagu.edits.tables import mark_unknown
from lifagu.model import generators
from lifagu.transfer.cohort import opening, weights
from reference.naive_cohort import NaiveCohorts
from support.cohorts import WARD, table, ward
from support.models import random_evidence

PEOPLE = {"ann": "A", "bob": "A", "cy": "B", "eve": "?"}


def by_cohort(graph, theta=0.0):
    return lifagu.lift(graph, theta, "cohort")


def random_ward(rng, **options):
    """Three known people and one or two newcomers, who keep some tables of one of the three."""
    known = ["".join(rng.choice(list("AB"), 3)) for _ in range(3)]
    new = [
        "".join(c if rng.random() < 0.25 else "?" for c in rng.choice(known))
        for _ in range(rng.integers(1, 3))
    ]
    return ward({f"p{i}": letters for i, letters in enumerate(known + new)}, **options)


@pytest.mark.parametrize("seed", range(40))
def test_answers_are_the_average_of_whole_models_by_bayes_rule(seed):
    rng = np.random.default_rng(seed)
    graph = random_ward(
        rng, conditional=seed % 4 == 0, evidence={"Fever.p3": "true"} if seed % 3 == 0 else None
    )
    given, result, naive = random_evidence(graph, rng, 3), by_cohort(graph), NaiveCohorts(graph)
    for method in ("lifted", "ground"):
        answer = result.marginals(given=given, method=method)
        for variable in ("Epid", "Sick.p0", "Sick.p3", graph.variable_names[-1]):
            assert dict(answer[variable]) == pytest.approx(naive.marginal(variable, given), abs=1e-7)


def test_a_named_cohort_narrows_the_average():
    people, said = PEOPLE | {"dan": "C"}, dict.fromkeys(("bob", "cy", "eve"), "old")
    graph, given = ward(people, cohorts={"old": tuple(said)}), {"Fever.eve": "true"}
    wanted = NaiveCohorts(graph, said).marginal("Sick.eve", given)
    assert dict(by_cohort(graph).query("Sick.eve", given)) == pytest.approx(wanted)


@pytest.mark.parametrize("seed", range(20))
def test_multiplying_a_table_for_all_its_holders_changes_no_answer(seed):
    rng = np.random.default_rng([seed, 1])
    scale = {(kind, letter): 10 ** rng.uniform(-30, 30) for kind in WARD for letter in "AB"}
    plain, scaled = (random_ward(np.random.default_rng(seed), scale=own) for own in (None, scale))
    given = random_evidence(plain, rng, 3)
    wanted, found = (by_cohort(graph).marginals(given=given) for graph in (plain, scaled))
    assert all(dict(found[v]) == pytest.approx(dict(wanted[v]), abs=1e-7) for v in wanted)


def test_conditional_tables_have_the_shares_as_their_weights():
    completed = by_cohort(ward(PEOPLE | {"zoe": "?"}, conditional=True)).completed
    assert completed.factor("cohort.eve").table.tolist() == [2 / 3, 1 / 3]
    fever = completed.factor("fever.eve")
    assert fever.variables == ("Sick.eve", "Fever.eve", "Cohort.eve")
    assert np.array_equal(fever.table[..., 1], completed.factor("fever.cy").table)


def test_stored_evidence_weighs_the_cohorts_like_any_other():
    seen = {"Fever.eve": "true", "Cough.ann": "false"}
    stored, asked = by_cohort(ward(PEOPLE, evidence=seen)), by_cohort(ward(PEOPLE))
    assert dict(stored.query("Cohort.eve")) == pytest.approx(dict(asked.query("Cohort.eve", seen)))
    assert stored.query("Cohort.eve")["like ann"] != pytest.approx(2 / 3, abs=1e-3)


@pytest.mark.parametrize("seed", range(6))
def test_hundreds_of_newcomers_on_one_hub_have_their_shares_and_lift_together(seed):
    truth = generators.epidemic(306, medications=1, seed=seed)
    result = by_cohort(mark_unknown(truth, truth.factor_names[19:]))
    assert list(result.query("Cohort.p99").values()) == pytest.approx([1 / 3] * 3, abs=1e-8)
    assert len(result.model.parfactors) == 14


def test_newcomers_who_are_tied_to_each_other_have_their_shares():
    factors = {
        f"own.p{p}": ([f"Sick.p{p}"], table("own", c, 1) if c != "?" else None)
        for p, c in enumerate("AAB????")
    }
    factors |= {
        f"tie.p{p}.p{q}": ([f"Sick.p{p}", f"Sick.p{q}"], [9, 1, 1, 9])
        for p, q in combinations(range(7), 2)
        if (p + q) % 3
    }
    answer = by_cohort(lifagu.build([f"Sick.p{p}" for p in range(7)], factors)).marginals()
    assert [answer[f"Cohort.p{p}"]["like p0"] for p in range(3, 7)] == pytest.approx([2 / 3] * 4, abs=1e-8)


def test_observing_the_cohort_gives_its_tables():
    given = {"Fever.eve": "true"}
    found = by_cohort(ward(PEOPLE)).query("Sick.eve", given | {"Cohort.eve": "like cy"})
    assert dict(found) == pytest.approx(
        dict(lifagu.lift(ward(PEOPLE | {"eve": "B"})).query("Sick.eve", given))
    )


@pytest.mark.parametrize("extension", ["json", "fg", "uai"])
def test_the_completed_graph_is_saved_and_answers_the_same(extension, tmp_path, recwarn):
    result = by_cohort(ward(PEOPLE))
    path = tmp_path / f"completed.{extension}"
    lifagu.save(result.completed, path)
    again = lifagu.lift(lifagu.load(path))
    wanted, found = (
        sorted(p for own in r.marginals().values() for p in own.values()) for r in (result, again)
    )
    assert found == pytest.approx(wanted)


def test_the_lifted_model_kept_from_the_weighting_is_that_of_a_fresh_lifting():
    result = by_cohort(ward(PEOPLE | {"zoe": "?", "kim": "?"}))
    fresh = lifagu.lift(result.completed)
    assert result.transfers.opening.lifted is not None
    assert (result.variable_groups, result.factor_groups) == (fresh.variable_groups, fresh.factor_groups)
    for options in ({"method": "bp"}, {"sizes": {"X": 9}}, {}):
        assert dict(result.query("Epid", **options)) == pytest.approx(dict(fresh.query("Epid", **options)))


def test_a_taken_name_is_not_used_again():
    graph = lifagu.edits.add_variable(ward(PEOPLE), "Cohort.eve", ["a", "b"])
    assert by_cohort(graph).transfers["fever.eve"].cohort_variable == "Cohort2.eve"


@pytest.mark.parametrize(
    ("module", "limit", "why"),
    [
        (opening, "MOST_COHORTS", "more than 1 possible cohorts"),
        (opening, "MOST_CELLS", "grow too large"),
        (weights, "MOST_QUERIES", "take too long"),
        (weights, "MAX_CELLS", "too large to answer"),
    ],
)
def test_past_a_limit_the_largest_cohort_is_taken_aloud(module, limit, why, monkeypatch):
    monkeypatch.setattr(module, limit, 1)
    result = by_cohort(ward(PEOPLE))
    assert dict(result.query("Sick.eve")) == dict(lifagu.lift(ward(PEOPLE | {"eve": "A"})).query("Sick.eve"))
    assert why in result.transfers.notes[0] and why in result.transfers["risk.eve"].explanation
    assert [caveat.label for caveat in result.transfers.caveats(["Epid"])] == ["Largest cohort"]


@pytest.mark.parametrize("conditional", [False, True])
def test_beside_an_unknown_factor_only_conditional_tables_stay_open(conditional):
    graph = ward(PEOPLE, conditional=conditional)
    graph = lifagu.edits.add_factor(graph, "odd", ["Epid", "Sick.ann", "Sick.bob"], None)
    result = by_cohort(graph)
    assert result.completed.unknown_factors == ("odd",)
    assert result.transfers["risk.eve"].open == conditional


def test_a_cohort_that_the_other_tables_rule_out_is_not_weighted():
    tables = {"ann": [1, 1], "bob": [1, 1], "cy": [0, 1], "eve": None}
    factors = {f"own.{p}": ([f"Sick.{p}"], entries) for p, entries in tables.items()}
    result = by_cohort(
        lifagu.build([f"Sick.{p}" for p in tables], factors | {"sure": (["Sick.eve"], [1, 0])})
    )
    assert (
        result.query("Sick.eve")["true"] == 1 and "rule one of the cohorts out" in result.transfers.notes[0]
    )


def test_an_answer_names_only_what_it_is_joined_to():
    transfers = by_cohort(ward(PEOPLE | {"zoe": "BC?"})).transfers

    def found(variable, given=None):
        caveats = transfers.caveats([variable], given)
        v = transfers.completed.find_variable(variable)
        assert [c.label for c in caveats] == [
            label for label, own in transfers.rests_on(given).items() if own[v]
        ]
        return {caveat.kind: caveat.names for caveat in caveats}

    assert found("Sick.ann") == {"near": ("fever.zoe",), "open": ("Cohort.eve",)}
    assert found("Sick.ann", {"Epid": "true"}) == {}
    assert found("Sick.eve", {"Epid": "true"}) == {"open": ("Cohort.eve",)}
    assert found("Sick.eve", {"Epid": "true", "Cohort.eve": "like cy"}) == {}


@pytest.mark.parametrize("strategy", ["paper", "context"])
def test_one_against_one_is_a_tie_and_nothing_leads(strategy):
    result = lifagu.lift(ward({"ann": "A", "bob": "B", "eve": "?"}), strategy=strategy)
    for found in result.transfers.values():
        assert found.decider == "Tie" and "leads" not in found.explanation
    assert any("rests on a tie" in note for note in result.query("Sick.eve").notes)


def test_only_more_than_half_is_a_majority():
    deciders = [
        lifagu.lift(ward(dict(zip("abcde", letters)) | {"eve": "?"})).transfers["risk.eve"].decider
        for letters in ("AAA", "AAB", "AABC")
    ]
    assert deciders == ["All agree", "Majority", "Largest group"]


@pytest.mark.parametrize("conditional", [False, True])
def test_a_resized_answer_warns_exactly_where_the_shares_drift(conditional):
    result = by_cohort(ward(PEOPLE, conditional=conditional))
    resized = result.query("Cohort.eve", sizes={"X": 100})
    assert (resized["like ann"] == pytest.approx(2 / 3, abs=1e-6)) == conditional
    warned = [any("own size" in note for note in own.notes) for own in (result.query("Cohort.eve"), resized)]
    assert warned == [False, not conditional]
