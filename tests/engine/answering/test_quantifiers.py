"""Quantifiers without large tables, against enumeration and against whole numbers where the sums cancel."""

import math
import random
from itertools import combinations_with_replacement, product

import numpy as np
import pytest

import lifagu
from lifagu import InputError, TooLargeError, formats
from lifagu.formats import read_rules
from lifagu.model.kinds import Rules
from reference import naive, naive_mln

ATOMS = ("S(x)", "S(y)", "F(x, y)", "F(y, x)")


def club(people, rules):
    return read_rules(Rules("mln", f"p = {{P1, ..., P{people}}}\nS(p)\nF(p, p)\n{rules}"))


def random_network(seed):
    rng = random.Random(seed)
    while True:
        rules = [
            (None if rng.random() < 0.25 else round(rng.uniform(-2, 2), 2), naive_mln.random_formula(rng, 4))
            for _ in range(2)
        ]
        text = "\n".join(
            f"{naive_mln.spelt(f)}." if w is None else f"{w} {naive_mln.spelt(f)}" for w, f in rules
        )
        if "EXIST p" in text or "FORALL p" in text:
            return rules, naive_mln.DECLARATIONS + text


@pytest.mark.parametrize("seed", range(40))
def test_quantifiers_answer_as_the_sum_over_all_worlds(seed):
    rules, text = random_network(seed)
    worlds = naive_mln.worlds()
    weights = [naive_mln.weight(world, rules) for world in worlds]
    if not any(weights):
        with pytest.raises(lifagu.LifaguError, match=r"never hold|impossible|zero"):
            lifagu.lift(read_rules(Rules("mln", text))).query("Rain")
        return
    result = lifagu.lift(read_rules(Rules("mln", text)))
    assert result.log_partition() == pytest.approx(math.log(sum(weights)), abs=1e-9)
    everything = result.marginals()
    assert len(everything) == 9  # no helper is among them
    for name, atom in {
        "Rain": ("Rain",),
        "Sick(Ann)": ("Sick", "Ann"),
        "Knows(Ann,Ben)": ("Knows", "Ann", "Ben"),
    }.items():
        expected = sum(w for w, world in zip(weights, worlds) if atom in world) / sum(weights)
        assert [result.query(name)["true"], everything[name]["true"]] == pytest.approx(
            [expected] * 2, abs=1e-9
        )


@pytest.mark.parametrize("seed", range(40))
def test_with_evidence_and_closed_predicates_they_answer_as_their_tables_do(seed):
    rng = random.Random(seed)
    body = f"{rng.choice(['', '!'])}F(x, y) {rng.choice(['^', 'v', '=>'])} {rng.choice(ATOMS)}"
    quantified = f"{rng.choice(['EXIST', 'FORALL'])} y ({body})"
    rule = f"{rng.uniform(-2, 2):.2f} S(x) {rng.choice(['=>', '<=>', '^'])} {quantified}"
    pairs = rng.sample(list(product((1, 2, 3), repeat=2)), rng.randint(1, 4))
    facts = "\n".join(f"{rng.choice(['', '', '!', '?'])}F(P{a}, P{b})" for a, b in pairs)
    graph = read_rules(Rules("mln", f"p = {{P1, P2, P3}}\nS(p)\nF(p, p)\n{rule}", facts, ("F",) * (seed % 2)))
    weights, result = naive.weights(graph, {"S(P3)": "true"}), lifagu.lift(graph)
    assert result.log_partition({"S(P3)": "true"}) == pytest.approx(math.log(weights.sum()), abs=1e-9)
    expected = naive.weights(graph, {"S(P3)": "true", "S(P1)": "true"}).sum() / weights.sum()
    assert result.query("S(P1)", {"S(P3)": "true"})["true"] == pytest.approx(expected)


def whole_number_partition(people, witnesses, weight, rarity):
    """Sum by inclusion and exclusion, over how many smoke and how many are marked as having no witness.

    `witnesses` are the values of ATOMS under which y is one for x. A false F weighs `rarity`. Who has a
    witness weighs `weight`, which is that for all, less `weight - 1` for those without. None is a hard rule.
    """
    kinds = list(product((True, False), repeat=2))

    def alone(smokes, marked):
        own = (1 if weight is None else weight) if not marked else -1 if weight is None else 1 - weight
        return own * sum(
            1 if f else rarity for f in (True, False) if not (marked and (smokes, smokes, f, f) in witnesses)
        )

    def pair(one, other):
        return sum(
            rarity ** (2 - there - back)
            for there, back in product((True, False), repeat=2)
            if not (one[1] and (one[0], other[0], there, back) in witnesses)
            and not (other[1] and (other[0], one[0], back, there) in witnesses)
        )

    total = smoking = 0
    for chosen in combinations_with_replacement(kinds, people):
        counts = {kind: chosen.count(kind) for kind in kinds}
        term = math.factorial(people) // math.prod(map(math.factorial, counts.values()))
        for one, other in combinations_with_replacement(kinds, 2):
            term *= pair(one, other) ** (
                math.comb(counts[one], 2) if one == other else counts[one] * counts[other]
            )
        term *= math.prod(alone(*kind) ** count for kind, count in counts.items())
        total, smoking = total + term, smoking + term * sum(kind[0] for kind in chosen)
    return total, smoking / (total * people)


@pytest.mark.parametrize("seed", range(12))
def test_sums_that_cancel_agree_with_whole_numbers(seed):
    """Each of 12 people has a witness once in thousands of times, so dozens of digits cancel."""
    rng = random.Random(seed)
    cases = [values for values in product((True, False), repeat=4) if values[2] or values[3]]
    witnesses, weight = rng.sample(cases, rng.randint(2, 5)), rng.choice([None, None, 10**9])
    body = " v ".join(" ^ ".join("!" * (not v) + atom for v, atom in zip(own, ATOMS)) for own in witnesses)
    rule = f"EXIST y ({body})." if weight is None else f"log({weight}) EXIST y ({body})"
    result = lifagu.lift(club(12, f"{rule}\nlog(100000) !F(x, y)"))
    total, smokes = whole_number_partition(12, witnesses, weight, 100_000)
    assert result.log_partition() == pytest.approx(math.log(total), abs=1e-8)
    assert result.query("S(P1)")["true"] == pytest.approx(smokes, rel=1e-8)


def test_a_weighted_quantifier_needs_no_count_among_a_million():
    people, result = 10**6, lifagu.lift(club(5, "1.5 EXIST y (F(x, y) v S(x))\n-14 F(x, y)"))
    nobody = math.exp(-people * math.log1p(math.exp(-14)))
    odds = math.exp(1.5) / (math.exp(1.5) * (1 - nobody) + nobody)
    assert result.query("S(P1)", sizes={"p": people})["true"] == pytest.approx(odds / (1 + odds), rel=1e-8)


def test_a_large_quantifier_is_drawn_by_a_sample_that_says_so_and_is_saved_whole():
    graph = club(100, "S(x) => EXIST y F(x, y).\n-5 F(x, y)")
    assert {name.partition("(")[0] for name in graph.variable_names} == {"S", "F"}
    assert graph.omitted.counted == ("r1",)
    assert len(lifagu.lift(graph).model.prvs) == 3  # S(X), F(X, X) and F(X, X')
    with pytest.raises(InputError, match="Change the rules"):
        lifagu.edits.mark_unknown(graph, [graph.factor_names[0]])
    again = formats.loads(formats.dumps(graph, "json").text)
    odds = 1 - (1 + math.exp(-5)) ** -100
    assert lifagu.lift(again).query("S(P77)")["true"] == pytest.approx(odds / (1 + odds))


@pytest.mark.parametrize("people", [3, 4, 5])
def test_belief_propagation_on_transitivity_is_that_of_the_ground_graph(people):
    graph = club(people, "0.3 F(x, y) ^ F(y, z) => F(x, z)\n0.4 F(x, y) ^ S(x) => S(y)\n-0.5 F(x, y)")
    given = {"S(P1)": "true", "F(P1,P2)": "true"}
    answer, expected = (
        lifagu.lift(graph).marginals(None, given, method="bp"),
        naive.belief_propagation(graph, given),
    )
    found = [p for name in expected for p in answer[name].values()]
    assert found == pytest.approx(np.concatenate(list(expected.values())), abs=1e-5)


def test_what_a_refusal_recommends_is_answered():
    result = lifagu.lift(club(1000, "0.001 F(x, y) ^ F(y, z) => F(x, z)\n-3 F(x, y)"))
    with pytest.raises(TooLargeError, match="bp"):
        result.query("F(P1,P2)")
    answer = result.marginals(["F(P1,P2)"], method="bp")
    assert answer.converged and not answer.exact
    for refused in (lambda: result.joint(["F(P1,P2)", "F(P2,P3)"]), result.log_partition):
        with pytest.raises(TooLargeError) as caught:
            refused()
        assert "bp" not in str(caught.value)
