import math

import numpy as np
import pytest

import lifagu
from lifagu import InputError, edits, formats
from lifagu.analysis.overview import domain_sizes, overview
from lifagu.model.kinds import Sample, declared_count, hold, is_declared
from support.populations import SCOPES, TRIPLES, Template, contents

SIZE = 9
EPIDEMIC = Template([(["G", "S x"], [1, 1.0000002, 1, 1])])
WARD = Template([(["G", "S x"], [3, 1, 1, 2]), (["S x", "T x"], [4, 1, 2, 3])])


def both(seed, scopes=SCOPES):
    template = Template.random(seed, scopes)
    return template.represented(SIZE), template.ground(SIZE), np.random.default_rng(seed)


def some(rng, names, count):
    return [str(name) for name in rng.choice(names, count, replace=False)]


def edited(graph, whole, seed):
    """Apply edits that are picked from the names of the whole graph."""
    rng = np.random.default_rng(seed)
    variable, other, gone = some(rng, [name for name in whole.variable_names if "(" in name], 3)
    [factor] = some(rng, whole.factor_names, 1)
    table = rng.uniform(0.5, 2, whole.factor(factor).table.size)
    steps = [
        lambda g: edits.set_tables(g, [factor], table),
        lambda g: edits.observe(g, {variable: "true"}),
        lambda g: edits.add_factor(g, "extra", [variable, other], [1, 2, 3, 5]),
        lambda g: edits.delete(g, [gone]),
    ]
    for step in sorted(rng.permutation(len(steps))[:2]):
        graph = steps[step](graph)
    return graph


@pytest.mark.parametrize("seed", range(25))
def test_holding_everybody_after_any_edits_gives_the_whole_graph_after_them(seed):
    few, whole, _ = both(seed, SCOPES + TRIPLES)
    few = formats.loads(formats.dumps(edited(few, whole, seed), "json").text)
    everybody = hold(few, [f"S(p{i + 1})" for i in range(SIZE)])
    assert everybody.samples == ()
    assert contents(everybody) == contents(edited(whole, whole, seed))


@pytest.mark.parametrize("seed", range(30))
def test_queries_agree_with_the_whole_graph(seed):
    few, whole, rng = both(seed)
    if seed % 2:
        few, whole = edited(few, whole, seed), edited(whole, whole, seed)
    first, second, *seen = some(rng, [n for n in whole.variable_names if not whole.variable(n).evidence], 4)
    given = dict.fromkeys(seen[: seed % 3], "false")
    ours, theirs = lifagu.lift(few), lifagu.lift(whole)
    assert dict(ours.query(first, given)) == pytest.approx(dict(theirs.query(first, given, method="ground")))
    joint = theirs.joint([first, second], given, method="ground")
    assert dict(ours.joint([first, second], given)) == pytest.approx(dict(joint))
    weight = theirs.evidence_probability(given, method="ground")
    assert ours.evidence_probability(given) == pytest.approx(weight)


@pytest.mark.parametrize("seed", range(10))
def test_the_overview_holds_for_every_member_of_its_groups(seed):
    few, whole, rng = both(seed)
    given = dict.fromkeys(some(rng, whole.variable_names, 2), "true")
    result = lifagu.lift(few).holding(given)
    found, truth = overview(result, given), lifagu.lift(whole).marginals(None, given, method="ground")
    for group in found.groups:
        first, *others = (result.graph.variable_names[v] for v in group.members)
        for name in (first, *others):
            assert dict(found.answer[first]) == pytest.approx(dict(truth[name]))


@pytest.mark.parametrize("seed", range(15))
def test_counts_and_domain_sizes_are_those_of_the_whole_graph(seed):
    few, whole, _ = both(seed)
    everything = {"variables": range(len(few.variable_names)), "factors": range(len(few.factor_names))}
    assert declared_count(few, **everything) == len(whole.variable_names) + len(whole.factor_names)
    assert (is_declared(few, "S(p9)"), is_declared(few, "S(p10)")) == (True, False)
    sizes = [SIZE if size == 5 else size for size in lifagu.lift(few).logvars.values()]
    assert domain_sizes(lifagu.lift(few)) == sizes


def test_ten_million_are_answered_and_many_of_them_observed():
    result = lifagu.lift(EPIDEMIC.represented(10**7))
    answer = result.query("G")
    assert answer["true"] == pytest.approx(1 / (1 + math.exp(-(10**7) * math.log1p(1e-7))))
    assert "all 10,000,000 declared members of P" in " ".join(answer.notes)
    given = {f"S(p{i * 1000})": "true" for i in range(1, 2001)}
    log_odds = (10**7 - 2000) * math.log1p(1e-7)
    assert result.query("G", given)["true"] == pytest.approx(1 / (1 + math.exp(-log_odds)), rel=1e-8)
    assert result.query("G", sizes={"P": 10**6})["true"] == pytest.approx(1 / (1 + math.exp(-0.1)))
    with pytest.raises(InputError, match=r"no variable 'S\(p10000001\)'"):
        result.query("S(p10000001)")


def test_an_observed_representative_stands_for_nobody_else():
    graph = WARD.represented(1000)
    for i in range(5):
        graph = edits.observe(graph, {f"S(p{i + 1})": "true"})
    assert str(graph.samples[0]) == "showing 10 of 1,000"
    assert graph.kinds.types[0].representatives == ("p6", "p7", "p8", "p9", "p10")


def test_the_declared_size_can_be_changed():
    graph = edits.observe(WARD.represented(1000), {"S(p20)": "true"})
    assert edits.set_declared_size(graph, "P", 20).samples == (Sample("P", 6, 20),)
    assert edits.set_declared_size(WARD.represented(1000), "P", 5).samples == ()
    with pytest.raises(InputError, match="from 20 to"):
        edits.set_declared_size(graph, "P", 19)
    assert edits.add_individuals(graph, edits.next_names(graph, "p1", 1), "p1").samples == (
        Sample("P", 7, 1001),
    )


@pytest.mark.parametrize("seed", range(10))
def test_belief_propagation_on_a_sample_is_that_on_the_whole_graph(seed):
    sample, whole, rng = both(seed)
    names = some(rng, whole.variable_names, 3)
    found, expected = (lifagu.lift(graph).marginals(names, method="bp") for graph in (sample, whole))
    assert [dict(found[name]) for name in names] == [
        pytest.approx(dict(expected[name]), abs=1e-6) for name in names
    ]


def test_a_sample_is_grounded_at_its_declared_size_and_keeps_its_kinds():
    result = lifagu.lift(WARD.represented(1000))
    assert dict(result.query("G", method="ground")) == pytest.approx(dict(result.query("G")))
    with pytest.raises(InputError, match="name of its type: P"):
        result.query("G", sizes={"X": 7})
    with pytest.raises(InputError, match="Change the rules"):
        edits.forget_kinds(result.graph)


@pytest.mark.parametrize("strategy", ["paper", "context", "cohort"])
def test_a_newcomer_borrows_as_in_the_whole_graph(strategy):
    few, whole = (
        edits.add_individuals(g, ["eve"], "p1") for g in (WARD.represented(SIZE), WARD.ground(SIZE))
    )
    answers = [dict(lifagu.lift(graph, strategy=strategy).query("T(eve)")) for graph in (few, whole)]
    assert answers[0] == pytest.approx(answers[1])


@pytest.mark.parametrize("strategy", ["paper", "context", "cohort"])
def test_a_majority_of_the_few_is_not_taken_for_a_majority_of_all(strategy):
    graph = edits.set_tables(WARD.represented(1000), [f"g1(p{i})" for i in range(1, 8)], [1, 9, 9, 1])
    graph = edits.add_individuals(graph, ["eve"], "p1")
    with pytest.raises(InputError, match=r"g1\(eve\) was chosen among the few"):
        lifagu.lift(graph, strategy=strategy).query("G")
    settled = edits.choose_donor(edits.choose_donor(graph, "g1(eve)", "g1(p1)"), "g0(eve)", "g0(p1)")
    assert lifagu.lift(settled, strategy=strategy).query("G").exact


def test_candidates_that_only_the_small_size_gives_are_refused():
    # Among five, S(x) has four factors, as many as the lone variable A. Among a thousand it has 999.
    graph = Template([(["S x", "F xy"], [1, 2, 3, 4])]).represented(1000)
    graph = edits.add_variable(graph, "A")
    for i in range(4):
        graph = edits.add_factor(edits.add_variable(graph, f"B{i}"), f"f{i}", ["A", f"B{i}"], None)
    with pytest.raises(InputError, match="f0, f1, f2 and f3 was chosen among the few"):
        lifagu.lift(graph).query("A")


def test_after_merging_an_answer_at_the_declared_size_keeps_within_its_bound():
    graph = edits.set_table(WARD.represented(SIZE), "g1(p1)", [4.1, 1, 2, 3])
    merged = lifagu.lift(graph, tolerance=0.05)
    truth = lifagu.lift(graph).query("T(p9)")["true"]
    for result in (merged, merged.holding(["T(p9)"])):
        answer = result.query("T(p9)")
        assert not answer.exact
        assert 0 < abs(answer["true"] - truth) <= answer.error_bound
    with pytest.raises(InputError, match="After merging, the probability of the evidence"):
        merged.evidence_probability({"G": "true"})


def test_a_member_who_is_not_held_can_be_named_wherever_a_held_one_can():
    graph = WARD.represented(1000)
    assert graph.variable("S(p777)").states == ("true", "false")
    assert graph.factor("g1(p777)").variables == ("S(p777)", "T(p777)")
    assert lifagu.add_individual(graph, "eve", like="p777").unknown_factors == ("g0(eve)", "g1(eve)")
    assert edits.name_cohort(graph, "old", ["p777"]).cohorts == {"old": ("p777",)}
    for other in (
        edits.set_table(graph, "g1(p777)", [3, 1, 1, 2]),
        edits.share_table(graph, "g1(p777)", "g0(p9)"),
    ):
        assert [other.factor(f"g1(p{i})").table[0, 0] for i in (777, 778)] == [3, 4]
    assert edits.change_scope(graph, "g1(p777)", ["S(p8)"]).graph.factor("g1(p777)").variables == ("S(p8)",)
    with pytest.raises(InputError, match="no variable"):
        graph.variable("S(p1001)")
