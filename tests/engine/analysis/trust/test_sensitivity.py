import numpy as np
import pytest

import lifagu
from lifagu.analysis.trust.sensitivity import MOST_RIVALS, sensitivity
from lifagu.edits.tables import mark_unknown, set_table
from lifagu.model import generators
from support.cohorts import EXPERIMENT, partly_hidden, population, table
from support.models import random_evidence, unstructured


def answered_again(result, factor, donor, variable, given):
    """The literal way: put the rival's table in, and ask the ground graph."""
    graph = result.graph
    rival = result.transfers.candidate_sets.aligned_table(graph.find_factor(factor), graph.find_factor(donor))
    try:
        return lifagu.lift(set_table(result.completed, factor, rival)).query(variable, given, method="ground")
    except lifagu.ImpossibleEvidenceError:
        return None


def check_against_the_literal_way(result, variable, given):
    found = sensitivity(result, variable, given)
    examined = {factor: influence for influence in found.influences for factor in influence.factors}
    assert not found.left_out and len(examined) == found.transfers - found.uncontested
    for factor, moved in result.transfers.items():
        donors = {result.graph.factor_names[subset.donor] for subset in moved.subsets} - {moved.donor}
        rivals = {rival.donor: rival for rival in examined[factor].rivals} if factor in examined else {}
        assert not rivals or rivals.keys() == donors
        for donor in donors:
            wanted = answered_again(result, factor, donor, variable, given)
            got = rivals[donor].answer if rivals else found.answer
            if wanted is None:
                assert got is None or not rivals
            else:
                assert dict(got) == pytest.approx(dict(wanted), abs=1e-9)
    shifts = [influence.shift for influence in found.influences]
    assert shifts == sorted(shifts, reverse=True)
    return found


@pytest.mark.parametrize("seed", range(25))
def test_cohorts_with_evidence(seed):
    rng = np.random.default_rng(seed)
    graph = partly_hidden(population(rng.choice(list("AAB"), 9).tolist()), 0.3, rng)
    result = lifagu.lift(graph, strategy=["paper", "context"][seed % 2])
    check_against_the_literal_way(
        result, str(rng.choice(graph.variable_names)), random_evidence(graph, rng, 5)
    )


@pytest.mark.parametrize("seed", range(120))
def test_odd_graphs_with_zeros(seed):
    rng = np.random.default_rng(seed)
    graph = unstructured(rng, unknown=0.3)
    graph = graph.changed(tables=tuple(np.where(t < t.max(), seed % 2, t) for t in graph.tables))
    result, variable, given = lifagu.lift(graph), graph.variable_names[0], random_evidence(graph, rng, 2)
    try:
        result.query(variable, given)
    except lifagu.LifaguError as refusal:
        with pytest.raises(type(refusal)):
            sensitivity(result, variable, given)
    else:
        check_against_the_literal_way(result, variable, given)


@pytest.mark.parametrize(
    "given", [{}, {"Smokes.p1": "true"}, {"Friends.p1.p2": "true", "Cancer.p3": "false"}]
)
def test_pairs_within_one_domain(given):
    graph = generators.smokers(6)
    graph = set_table(graph, "pair.p5.p4", table("pair", "B", 3))
    hidden = [f"pair.p{p}.p{q}" for p in range(4) for q in range(4) if p != q]
    found = check_against_the_literal_way(lifagu.lift(mark_unknown(graph, hidden)), "Cancer.p0", given)
    assert found.transfers == 12 and (given or len(found.influences) == 3)


def test_one_colour_is_not_taken_for_a_symmetry():
    link, factors = [3, 1, 1, 3], {"odd": (["X", "Y"], [1, 5, 5, 1]), "back": (["Y", "X"], [3, 1, 1, 3])}
    for i in range(7):
        factors[f"e{i}"] = [f"V{i}", f"V{(i + 1) % 7}"], None if i < 5 else link
    result = lifagu.lift(lifagu.build(["X", "Y", *(f"V{i}" for i in range(7))], factors))
    found = check_against_the_literal_way(result, "V0", {"V2": "true"})
    assert (
        found.influences[0].factor in ("e0", "e1") and found.influences[0].shift > found.influences[-1].shift
    )


def test_the_queried_individuals_own_factor_is_most_worth_measuring():
    result = lifagu.lift(population(["A", "A", "B", "A?", "A?", "A?"], EXPERIMENT))
    found = sensitivity(result, "Treat.4")
    assert [influence.factors for influence in found.influences] == [("f2.4",), ("f2.3", "f2.5")]
    (rival,) = found.influences[0].rivals
    assert (rival.donor, rival.support) == ("f2.2", 1)
    assert rival.shift == pytest.approx(abs(rival.answer["true"] - found.answer["true"]))
    assert "Most worth measuring is f2.4" in found.summary and "a sensitivity, not a bound" in found.summary


def test_evidence_that_screens_a_transfer_off_removes_it():
    result = lifagu.lift(population(["A", "A", "B", "A?"], EXPERIMENT))
    found = sensitivity(result, "Epid", {"Sick.3": True})
    assert (found.transfers, found.influences) == (0, ())
    assert "no borrowed table" in found.summary


def star(*tables):
    names = [f"V{i}" for i in range(len(tables))]
    return lifagu.build(
        ["Hub", *names], {f"f{i}": ([v, "Hub"], t) for i, (v, t) in enumerate(zip(names, tables))}
    )


@pytest.mark.parametrize("present", [[1, 2, 3, 4], [1, 2, 0, 4]])
def test_a_rival_that_makes_the_evidence_impossible(present):
    result = lifagu.lift(star(None, present, present, [0, 0, 1, 1], [5, 1, 1, 1]))
    found = check_against_the_literal_way(result, "Hub", {"V0": "true"})
    assert [(r.donor, r.shift is None) for r in found.influences[0].rivals] == [("f4", False), ("f3", True)]


def test_a_rival_that_allows_what_the_present_table_forbids():
    result = lifagu.lift(star(None, [1, 1, 0, 0], [1, 1, 0, 0], [1, 1, 1, 1]))
    assert check_against_the_literal_way(result, "V0", {}).influences[0].shift == pytest.approx(0.5)


def test_thousands_of_transfers_take_a_few_queries():
    result = lifagu.lift(generators.epidemic(5_000, unknown=0.1), strategy="context")
    given = {f"Sick.p{person}": "true" for person in range(0, 5_000, 7)}
    found = sensitivity(result, "Epid", given, most_queries=30)
    assert not found.left_out and sum(len(i.factors) for i in found.influences) == found.transfers > 1_500


def test_work_past_the_cap_is_reported_and_the_nearest_factors_go_first():
    links = {f"f{i}": ([f"V{i}", f"V{i + 1}"], None if i % 2 else [1, 2, 3, 4 + i % 4]) for i in range(11)}
    result, calls = lifagu.lift(lifagu.build([f"V{i}" for i in range(12)], links)), []
    found = sensitivity(result, "V0", most_queries=2, progress=lambda *call: calls.append(call))
    assert {influence.factor for influence in found.influences} == {"f1", "f3"}
    assert found.left_out == ("f5", "f7", "f9") and "f5, f7 and f9" in found.notes[0]
    assert calls == [(1, 2), (2, 2)]


def test_rivals_past_the_cap_are_reported():
    found = sensitivity(lifagu.lift(star(None, *([1, 1, 1, k] for k in range(1, 60)))), "V0")
    assert len(found.influences[0].rivals) == MOST_RIVALS and "f0" in found.notes[0]


def test_belief_propagation_is_labelled_approximate():
    result = lifagu.lift(star(None, [1, 2, 3, 4], [1, 2, 3, 4], [5, 1, 1, 1]))
    found = sensitivity(result, "V0", method="bp")
    assert not found.exact and not found.influences[0].rivals[0].answer.exact
    assert found.influences[0].shift == pytest.approx(sensitivity(result, "V0").influences[0].shift, abs=1e-6)


def test_the_cell_limit_is_passed_on():
    with pytest.raises(lifagu.TooLargeError):
        sensitivity(lifagu.lift(population(["A", "B", "?"])), "Epid", max_cells=2)
