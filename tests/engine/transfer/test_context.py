from itertools import permutations

import numpy as np
import pytest

import lifagu
from lifagu.analysis.trust.disagreements import disagreements
from lifagu.analysis.trust.hiding import recovered
from lifagu.edits.tables import choose_donor, mark_unknown
from lifagu.transfer import transfer
from lifagu.transfer.context.surroundings import Surroundings
from reference.naive_context import NaiveContext
from support.cohorts import EMPLOYEES, EXPERIMENT, FIGURE, letters, partly_hidden, population, table
from support.models import case, disguised, unstructured


def context(graph, theta=0.0):
    return transfer(graph, theta, "context")


def back(truth, graph, strategy="context"):
    """Whether each hidden table came back."""
    completed = transfer(graph, 0, strategy).completed
    return recovered(truth, completed, np.flatnonzero(graph.table_of < 0))


def dealt(rng, people, share, others="BCD"):
    first = round(share * people)
    return rng.permutation(["A"] * first + rng.choice(list(others), people - first).tolist()).tolist()


def test_known_tables_nearby_outvote_the_majority():
    graph = case("fig6-no-background")
    eve = context(graph)["f2.eve.m1"]
    assert transfer(graph)["f2.eve.m1"].donor == "f2.alice.m1"
    assert (eve.donor, eve.basis, eve.candidates, eve.support) == ("f2.dave.m1", "context", 6, 2)
    assert eve.verdict.votes.tolist() == [0, 2]
    assert [(c.factor, c.counterpart, c.candidate) for c in eve.clues] == [
        ("f1.eve", "f1.dave", "f2.dave.m1")
    ]
    assert "f1.eve has the same table as f1.dave" in eve.explanation


def test_alike_factors_each_name_their_own_clues():
    transfers = context(population(["A", "A", "B", "B?BB", "B?BB"]))
    assert transfers["m1.3"].verdict is transfers["m1.4"].verdict
    for person in (3, 4):
        assert all(clue.factor.endswith(f".{person}") for clue in transfers[f"m1.{person}"].clues)
        assert transfers[f"m1.{person}"].clues


@pytest.mark.parametrize("share", [0.2, 0.3, 0.5, 0.7, 0.9])
def test_recovers_98_percent_with_meaningless_names(share):
    rng, outcomes = np.random.default_rng(1), []
    for _ in range(4):
        truth, _ = disguised(population(dealt(rng, 256, share)), rng)
        outcomes += back(truth, partly_hidden(truth, 0.2, rng)).tolist()
    assert np.mean(outcomes) >= 0.98


@pytest.mark.parametrize("shape", [FIGURE, EXPERIMENT, EMPLOYEES])
@pytest.mark.parametrize("share", [0.2, 0.5, 0.9])
def test_recovers_every_table_of_a_person_who_keeps_one(shape, share):
    rng = np.random.default_rng(2)
    people = dealt(rng, 256, share)
    graph = partly_hidden(population(people, shape), 0.2, rng)
    result, unknown = context(graph), set(graph.unknown_factors)
    for person, cohort in enumerate(people):
        found = letters(result, person, shape)
        assert len(set(found)) == 1
        assert found[0] == cohort or all(f"{name}.{person}" in unknown for name, _, _ in shape)


def test_looks_further_out_while_the_choice_is_open():
    shape = [(f"f{i}", f"f{i}", (f"V{i}", f"V{i + 1}")) for i in range(4)] + [("end", "end", ("V4",))]
    found = context(population(["AAAAA"] * 3 + ["BAAAB", "?AAAB"], shape))["f0.4"]
    assert (found.donor, [clue.factor for clue in found.clues]) == ("f0.3", ["end.4"])
    assert "4 steps from it" in found.explanation


def test_candidates_with_hidden_surroundings_do_not_outvote_those_that_agree():
    result = context(population(["?A"] * 9 + ["A", "B", "B?"], EXPERIMENT))
    assert letters(result, 11, EXPERIMENT) == "BB"
    assert result["f2.11"].agreement == 1


def test_cohorts_that_differ_only_in_a_combination_of_tables():
    people = ["AAA", "ABB", "BAB", "BBA"] * 30
    result = context(population([*people, "AA?", "AB?", "BA?", "BB?"], EMPLOYEES))
    assert [letters(result, 120 + i, EMPLOYEES) for i in range(4)] == people[:4]


def test_each_medication_gets_its_own_table():
    result = context(population(["AABA"] * 4 + ["A?BA", "AA?A", "A??A"]))
    assert [letters(result, person) for person in (4, 5)] == ["AABA", "AABA"]
    assert not result["m1.4"].tie
    assert sorted(letters(result, 6)[1:3]) == ["A", "B"]
    assert result["m1.6"].tie and result["m2.6"].tie


def test_an_observed_neighbour_can_still_be_compared():
    graph = population(["A", "A", "B", "BBB?"])
    evidence = graph.evidence.copy()
    evidence[graph.find_variable("Sick.3")] = 0
    assert letters(context(graph.changed(evidence=evidence)), 3) == "BBBB"


@pytest.mark.parametrize("people", [2, 3, 8, 9, 200])
def test_a_variable_that_everyone_shares_is_no_signal(people):
    shape = [("f", "f", ("Epid", "Own"))]
    graph = population(["B", "?"] + ["A"] * (people - 1), shape)
    found = context(graph)["f.1"]
    assert (found.basis, found.clues, found.donor) == ("majority", (), transfer(graph)["f.1"].donor)
    assert "the paper's rule applies" in found.explanation


def test_a_variable_that_one_cohort_shares_is_a_signal():
    graph = population(["A"] * 40 + ["B"] * 19 + ["?"], EXPERIMENT, hub=lambda person: f"Ward{person // 20}")
    assert letters(context(graph), 59, EXPERIMENT) == "BB"


@pytest.mark.parametrize("ward", [4, 8, 20])
def test_wards_of_mixed_cohorts_do_not_mislead(ward):
    rng = np.random.default_rng(ward)
    truth = population(dealt(rng, 240, 0.5), hub=lambda person: f"Ward{person // ward}")
    assert back(truth, partly_hidden(truth, 0.1, rng)).mean() >= 0.95


def smokers(people):
    """Each person's cohort shows in their own factor, and each pair's table depends on both cohorts."""
    factors = {f"own{p}": ([f"S{p}", f"C{p}"], table("own", c, 2)) for p, c in enumerate(people)}
    for p, q in permutations(range(len(people)), 2):
        entries = table("".join(sorted(people[p] + people[q])), "A", 3)
        factors[f"pair{p}.{q}"] = [f"S{p}", f"F{p}.{q}", f"S{q}"], entries + entries.transpose(2, 1, 0)
    return lifagu.build(list(dict.fromkeys(v for scope, _ in factors.values() for v in scope)), factors)


def test_friends_and_smokers_in_cohorts():
    truth = smokers("AAABBC" * 4)
    pairs = np.random.default_rng(0).permutation(truth.factor_names[24:])[:100].tolist()
    assert back(truth, mark_unknown(truth, pairs)).all()
    assert back(truth, mark_unknown(truth, ["own3", "own5"])).all()


def chain(links):
    return lifagu.build(
        [f"V{i}" for i in range(len(links) + 1)],
        {f"f{i}": ([f"V{i}", f"V{i + 1}"], table("link", c, 2)) for i, c in enumerate(links)},
    )


def test_a_chain_with_a_pattern():
    truth = chain("ABC" * 100)
    assert back(truth, mark_unknown(truth, [f"f{i}" for i in range(5, 290, 7)])).all()


@pytest.mark.parametrize(
    "make",
    [
        lambda n: population("AB" * n),
        lambda n: population("AB" * n, hub=lambda person: f"Ward{person % 2}"),
        lambda n: smokers("AB" * (n // 4)),
        lambda n: chain("AB" * n),
    ],
)
def test_what_a_factor_sees_does_not_grow_with_the_graph(make):
    def widest(graph):
        factors = np.arange(len(graph.factor_names))
        rings = Surroundings(graph).rings(factors, graph.table_of)
        return np.bincount(np.concatenate([ring.source for ring in rings])).max()

    assert widest(make(20)) == widest(make(60))


def test_background_knowledge_decides_when_several_individuals_agree():
    graph = case("background-not-unique")
    assert transfer(graph)["f2.eve.m1"].basis == "majority"
    found = context(graph)["f2.eve.m1"]
    assert (found.donor, found.basis, found.agreement) == ("f2.dave.m1", "background", 1)


APART = (("f1", "f1", ("Travel",)), ("f2", "f2", ("Treat", "Sick")))


def test_background_knowledge_joins_factors_that_the_graph_does_not():
    people = ["A"] * 3 + ["B", "B", "B?"]
    assert letters(context(population(people, APART)), 5, APART) == "BA"
    assert letters(context(population(people, APART, declared=True)), 5, APART) == "BB"


def test_background_knowledge_about_a_few_is_enough():
    graph = population(["A"] * 3 + ["B", "B", "B?"], APART, declared=True)
    graph = graph.changed(individual_of=np.where(graph.individual_of < 3, -1, graph.individual_of))
    assert (context(graph)["f2.5"].basis, context(graph)["f2.5"].donor) == ("background", "f2.3")


def test_matching_individuals_that_disagree_do_not_decide():
    found = context(population(["A"] * 4 + ["BB", "BB", "BC", "B?"], APART, declared=True))["f2.7"]
    assert (found.basis, found.donor, found.agreement) == ("context", "f2.4", 2 / 3)
    assert "matching individuals disagree" in found.explanation


@pytest.mark.parametrize(("shape", "declared"), [(EXPERIMENT, False), (EXPERIMENT, True), (APART, True)])
def test_an_individual_with_no_known_table_stays_in_one_cohort(shape, declared):
    graph = population(["AA"] * 4 + ["BC"] * 3 + ["CC"] * 3 + ["??"], shape, declared=declared)
    assert letters(transfer(graph), 10, shape) == "AC"
    assert letters(context(graph), 10, shape) in ("BC", "CC")


@pytest.mark.parametrize("declared", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_everyone_ends_in_a_real_cohort_when_cohorts_share_tables(seed, declared):
    rng = np.random.default_rng(seed)
    cohorts = [a + b + b + c for a, b, c in rng.choice(list("ABC"), (5, 3))]
    truth = population(rng.choice(cohorts, 200).tolist(), declared=declared)
    result = context(partly_hidden(truth, 0.4, rng))
    assert {letters(result, person) for person in range(200)} <= set(cohorts)


def test_an_individual_with_many_factors_stays_in_one_cohort():
    shape = [("f1", "f1", ("Travel", "Sick", "Epid"))] + [
        (f"m{i}", "f2", (f"T{i}", "Sick")) for i in range(20)
    ]
    cohorts = ["A" * 21] * 4 + ["B" + "C" * 20] * 3 + ["C" * 21] * 2
    assert letters(context(population([*cohorts, "?"], shape)), 9, shape) == cohorts[4]


def test_the_other_transfers_follow_the_users_choice():
    graph = choose_donor(population(["A", "A", "B", "?"]), "f3.3", "f3.2")
    result = context(graph)
    assert letters(result, 3) == "BBBB"
    assert result["f3.3"].basis == "user"
    assert "f3.3 is given the same table as f3.2" in result["f1.3"].explanation


def test_the_threshold_applies_to_the_candidates_that_remain():
    graph = population(["A"] * 6 + ["BB"] * 3 + ["BC", "B?"], EXPERIMENT)
    assert transfer(graph, 0.75)["f2.10"].status == "below_threshold"
    found = context(graph, 0.75)["f2.10"]
    assert (found.status, found.agreement, found.candidates, found.support) == ("transferred", 0.75, 10, 3)
    assert context(graph, 0.76)["f2.10"].status == "below_threshold"


def test_a_guess_does_not_lift_its_neighbour_over_the_threshold():
    graph = population(["A", "A", "B", "?"])
    assert context(graph, 0.7).completed.unknown_factors == graph.unknown_factors


@pytest.mark.parametrize("seed", range(30))
def test_shared_surroundings_leave_the_papers_rule_as_it_is(seed):
    rng = np.random.default_rng(seed)
    people = [cohort + "AA" for cohort in dealt(rng, 2 + seed, 0.5)]
    graph = partly_hidden(population(people, EMPLOYEES), 0.3, rng)
    for name, found in context(graph).items():
        paper = transfer(graph)[name]
        assert (found.donor, found.agreement, found.tie) == (paper.donor, paper.agreement, paper.tie)


def test_surroundings_that_mislead_on_the_known_factors_are_ignored():
    rng = np.random.default_rng(0)
    people = [chr(200 + i // 3) + rng.choice(["A", "B"], p=[0.85, 0.15]) for i in range(600)]
    truth = population(people, EXPERIMENT)
    graph = mark_unknown(truth, [f"f2.{i}" for i in range(0, 600, 6)])
    found = disagreements(graph).transfers
    assert np.array_equal(found["paper"].donors, found["context"].donors)


def test_random_surroundings_do_not_add_up_to_a_confident_choice():
    rng = np.random.default_rng(0)
    graph = partly_hidden(chain("".join(rng.choice(list("AB"), 2000))), 0.1, rng)
    assert max(found.agreement for found in context(graph).values() if found.candidates > 1) < 0.7


def varied(rng):
    """A small graph with shared tables, wards and crowds, and often with individuals."""
    shape = [FIGURE, EXPERIMENT, EMPLOYEES][rng.integers(3)]
    cohorts = ["".join(rng.choice(list("ABC"), len(shape))) for _ in range(rng.integers(2, 6))]
    ward = rng.choice([2, 5, 10, 100])
    people = rng.choice(cohorts, rng.integers(2, 22)).tolist()
    truth = population(people, shape, declared=rng.random() < 0.4, hub=lambda person: f"Ward{person // ward}")
    return partly_hidden(truth, rng.uniform(0.1, 0.5), rng)


@pytest.mark.parametrize("seed", range(80))
def test_agrees_with_the_naive_twin(seed):
    rng = np.random.default_rng(seed)
    graph = varied(rng) if seed % 4 else partly_hidden(chain("".join(rng.choice(list("ABC"), 60))), 0.2, rng)
    twin = NaiveContext(graph)
    for name, found in context(graph).items():
        subsets = [[graph.factor_names[f] for f in subset.members] for subset in found.subsets]
        assert found.verdict.votes.tolist() == twin.remaining(name, subsets)
        assert not subsets or found.verdict.votes[found.verdict.chosen] > 0


def shuffled(graph, rng):
    """Other names, file order and argument order. Return the graph, and each factor's new name and axes."""
    variables = dict(zip(graph.variable_names, (f"v{i}" for i in rng.permutation(len(graph.variable_names)))))
    factors, individuals, moved = {}, {}, {}
    for name, number in zip(
        rng.permutation(graph.factor_names).tolist(), rng.permutation(len(graph.factor_names))
    ):
        factor = graph.factor(name)
        moved[name] = new, axes = f"k{number}", rng.permutation(len(factor.variables))
        entries = None if factor.table is None else factor.table.transpose(axes)
        factors[new] = [variables[factor.variables[a]] for a in axes], entries
        if factor.individual:
            individuals.setdefault(factor.individual[::-1], []).append(new)
    return lifagu.build(sorted(variables.values()), factors, individuals=individuals), moved


@pytest.mark.parametrize("seed", range(150))
def test_names_and_order_decide_only_ties(seed):
    rng = np.random.default_rng(seed)
    graph = varied(rng)
    other, moved = shuffled(graph, rng)
    before, after = context(graph), context(other)
    if any(found.ambiguous for found in before.values()):
        return  # variables of equal role are aligned in the order listed, under either strategy
    for name, found in before.items():
        new, axes = moved[name]
        assert sorted(after[new].verdict.votes) == sorted(found.verdict.votes)
        if found.status == "transferred" and not found.tie:
            assert np.array_equal(after[new].table, found.table.transpose(axes))


@pytest.mark.parametrize("seed", range(150))
def test_any_graph_gets_the_same_candidates_and_an_explanation(seed):
    graph = unstructured(np.random.default_rng(seed), unknown=0.3)
    paper = transfer(graph)
    for name, found in context(graph).items():
        assert (found.status, found.candidates) == (paper[name].status, paper[name].candidates)
        assert all(clue.factor in found.explanation for clue in found.clues)


def test_disagreements_list_other_tables_and_other_outcomes():
    graph = population(["A", "A", "A", "B", "AAA?", "BBB?"])
    found = disagreements(graph)
    assert (found.factors, found.unknown) == (("f3.5",), 2)
    assert [own["f3.5"].donor for own in found.transfers.values()] == ["f3.0", "f3.3", "f3.3"]
    assert disagreements(graph, 0.9).factors == ("f3.4", "f3.5")
    assert not disagreements(choose_donor(graph, "f3.5", "f3.1")).factors
    assert not disagreements(population("AB")).factors
