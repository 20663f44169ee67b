"""Resized answers equal those of the same template grounded at that size, or say why they may not."""

from collections import Counter
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

import lifagu
from lifagu.formats.rules.editing import read_rules, with_type_size
from lifagu.lifting.resizing.growth import shares
from lifagu.model import generators
from lifagu.model.kinds import Rules
from support import models
from support.resizing import trial

CLUB = """
person = {Ann, Ben, Cy, Di}
Smokes(person)
Cough(person)
Friends(person, person)
0.9 Smokes(x) => Cough(x)
0.4 Friends(x, y) ^ Smokes(x) => Smokes(y)
-0.7 Friends(x, y)
"""
PAIR = "MultiArrayPotential[[0.463, 0.279, 2.54, 1.412, 2.334, 0.206, 1.447, 2.22]]"
TWO = "MultiArrayPotential[[0.576, 2.573, 2.339, 0.914]]"


def blog(people, *statements):
    head = f"type P; guaranteed P p[{people}]; random Boolean G; random Boolean S(P); random Boolean T(P);"
    return Rules("blog", "\n".join([head, "random Boolean F(P,P);", *statements]))


def assert_resizes_as_grounded(rules, type_name, size, names, sizes=None):
    answer = lifagu.lift(read_rules(rules)).marginals(names, sizes=sizes or {type_name: size})
    expected = lifagu.lift(read_rules(with_type_size(rules, type_name, size))).marginals(
        names, method="ground"
    )
    for name in names:
        assert answer[name].log("true") == pytest.approx(expected[name].log("true"), abs=1e-9)
    return answer


@pytest.mark.parametrize("by", ["type", "logvar"])
def test_with_declared_kinds_no_random_template_differs(by):
    outcomes = Counter(trial(seed, "declared", by)[0] for seed in range(100))
    assert outcomes["differs"] == outcomes["differs silently"] == 0
    assert outcomes["same"] > 40


@pytest.mark.parametrize(("naming", "by"), [("names", "type"), ("names", "logvar"), ("none", "logvar")])
def test_without_declarations_no_random_template_differs_silently(naming, by):
    outcomes = Counter(trial(seed, naming, by)[0] for seed in range(100, 180))
    assert outcomes["differs silently"] == 0
    assert outcomes["same"] > (10 if naming == "none" else 10 * outcomes["differs"])


def test_among_three_friends_a_pair_is_not_the_third_person():
    answer = lifagu.lift(models.case("three-friends")).query("Smokes.p1", sizes={"X": 6})
    assert answer["false"] == pytest.approx(0.028364333736351045)


def test_three_friends_without_kinds_get_a_warning():
    result = lifagu.lift(models.case("three-friends").changed(reads_names=False))
    assert "rival readings" in result.query("Smokes.p1", sizes={"X": 6}).notes[1]


@pytest.mark.parametrize("people", [2, 3, 4])
@pytest.mark.parametrize("sizes", [{"P": 6}, {"X": 6}])
@pytest.mark.parametrize(
    "statements",
    [
        [f"parfactor P X. {TWO}(G, S(X));", "parfactor P X. MultiArrayPotential[[1, 2, 3, 1]](G, T(X));"],
        [f"parfactor P X, P Y : X != Y. {TWO}(S(X), F(X,Y));"],
        [
            f"parfactor P X, P Y : X != Y. {PAIR}(S(X), F(X,Y), S(Y));",
            f"parfactor P X, P Y. {TWO}(G, F(X,Y));",
        ],
    ],
    ids=["two attributes", "one-sided pairs", "diagonal"],
)
def test_a_type_grows_wherever_it_occurs(statements, sizes, people):
    assert_resizes_as_grounded(blog(people, *statements), "P", 6, ["G", "S(p1)"], sizes)


def test_names_tie_the_attributes_of_a_graph_too_large_to_read_while_lifting():
    def ward(people):
        scopes = {
            f"{kind}.p{i}": table for i in range(people) for kind, table in (("A", 1.001), ("B", 0.998))
        }
        return lifagu.build(["G", *scopes], {f"f{v}": (["G", v], [1, t, 1, 1]) for v, t in scopes.items()})

    result = lifagu.lift(ward(600))
    assert "kinds" not in vars(result.completed)
    assert result.query("G", sizes={"Y": 900})["true"] == pytest.approx(
        lifagu.lift(ward(900)).query("G")["true"]
    )
    with pytest.raises(lifagu.InputError, match="X and Y are the same individuals"):
        result.query("G", sizes={"X": 700, "Y": 900})


def test_a_graph_of_one_person_grows_unless_a_rule_is_about_two():
    alone = f"parfactor P X. {TWO}(G, S(X));"
    rules = Rules("blog", blog(1, alone).text.replace("random Boolean F(P,P);", ""))
    assert_resizes_as_grounded(rules, "P", 5, ["G", "S(p1)"])
    rules = blog(1, alone, f"parfactor P X, P Y : X != Y. {TWO}(S(X), S(Y));")
    assert_resizes_as_grounded(rules, "P", 5, ["G", "S(p1)"])
    pairs = lifagu.lift(read_rules(rules).changed(compiled=None))
    with pytest.raises(lifagu.InputError, match=r"about 2 different members.*Change the size in the rules"):
        pairs.query("G", sizes={"P": 5})


@pytest.mark.parametrize("closed", [(), ("Friends",)])
def test_a_database_about_everybody_is_not_copied_to_new_members(closed):
    database = "Friends(Ann, Ben)\nFriends(Cy, Di)\nSmokes(Ann)\nSmokes(Ben)\n!Cough(Di)"
    answer = assert_resizes_as_grounded(Rules("mln", CLUB, database, closed), "person", 7, ["Smokes(Cy)"])
    assert "not copied to new ones" in answer.notes[0]


def test_members_that_rules_name_are_not_multiplied():
    rules = Rules("mln", CLUB + "1.5 Smokes(Ann)\n1.5 Smokes(Ben)\n")
    answer = assert_resizes_as_grounded(rules, "person", 7, ["Cough(Ann)", "Cough(Cy)"])
    assert "includes Ann and Ben" in answer.notes[0]


def test_the_type_of_a_quantifier_can_be_resized():
    rules = Rules("mln", CLUB + "0.3 EXIST y Smokes(y)\n")
    assert_resizes_as_grounded(rules, "person", 7, ["Cough(Ann)"])
    with pytest.raises(lifagu.InputError, match="is fixed at 4"):  # X names a part of the drawn graph
        lifagu.lift(read_rules(rules)).query("Cough(Ann)", sizes={"X": 7})


def test_a_factor_over_both_of_two_employees_may_be_a_count():
    with pytest.raises(lifagu.InputError, match="fixed at 2 by the table of revenue"):
        lifagu.lift(generators.employees(2)).query("Rev", sizes={"X": 5})


@pytest.mark.parametrize("people", [3, 6])
def test_a_type_grows_across_cohorts_and_beside_a_nested_family(people):
    result = lifagu.lift(generators.epidemic(people))
    person, medication = (subject_type.name for subject_type in result.graph.kinds.types)
    expected = lifagu.lift(generators.epidemic(12, medications=3)).query("Epid", method="ground")
    for other in (medication, "M") if people == 6 else (medication,):
        answer = result.query("Epid", sizes={person: 12, other: 3})
        assert answer.log("true") == pytest.approx(expected.log("true"))
        assert answer.log("false") == pytest.approx(expected.log("false"))
        assert "4 like p0, 4 like p1 and 4 like p2" in answer.notes[0]


def test_the_note_says_what_grew_and_what_did_not():
    result = lifagu.lift(generators.workshops(5, 4))
    assert result.query("Series", sizes={"Y": 9}).notes == (
        "Y went from 5 to 9. Attends(Y) grew. Hot(X) and Series neither grew nor shrank.",
    )
    assert "Hot(X) shrank" in result.joint(["Series"], sizes={"X": 2}).notes[0]
    assert result.query("Series", sizes={"X": 4}).notes == ("X is 4 already. Nothing grew.",)


def test_an_observed_cohort_grows_observed_and_says_so():
    graph = models.rebuilt(generators.workshops(5, 4), evidence={f"Hot.w{i}": "true" for i in range(4)})
    assert "share the evidence Hot(X) = true" in lifagu.lift(graph).query("Series", sizes={"X": 9}).notes[1]


def test_evidence_on_everybody_does_not_hide_the_unknown_factors_of_new_individuals():
    sick = [f"Sick.{p}" for p in "abcd"]
    factors = {f"f.{v[-1]}": (["Epid", v], [1, 2, 3, 4]) for v in sick} | {
        f"u.{v[-1]}": ([v], None) for v in sick
    }
    result, given = lifagu.lift(lifagu.build(["Epid", *sick], factors)), dict.fromkeys(sick, "true")
    assert result.query("Epid", given)["true"] == pytest.approx(1 / 82)
    with pytest.raises(lifagu.UnknownFactorError, match="depends on u"):
        result.query("Epid", given, sizes={"X": 9})


@pytest.mark.parametrize(
    ("sizes", "words"),
    [
        ({"persons": 7}, "The types are person.* Did you mean 'person'"),
        ({"person": 2.5}, "whole number"),
        ({"person": 7, "X": 9}, "given another size"),
        ([("person", 7)], "must map each name"),
    ],
)
def test_bad_sizes_name_the_cause(sizes, words):
    with pytest.raises(lifagu.InputError, match=words):
        lifagu.lift(read_rules(Rules("mln", CLUB))).query("Cough(Ann)", sizes=sizes)


def test_a_type_cannot_shrink_past_its_observed_members():
    rules = replace(Rules("mln", CLUB), database="Smokes(Ann)\nSmokes(Ben)")
    with pytest.raises(lifagu.InputError, match="name 3 individuals"):
        lifagu.lift(read_rules(rules)).query("Cough(Cy)", sizes={"person": 2})
    rules = replace(rules, text=CLUB + "1.5 Cough(Di)\n")
    with pytest.raises(lifagu.InputError, match="cannot have size 2: Ann, Ben and Di are"):
        lifagu.lift(read_rules(rules)).query("Cough(Ann)", sizes={"person": 2})


def test_the_note_names_atoms_as_they_are_written():
    result = lifagu.lift(read_rules(Rules("mln", CLUB + "1.5 Cough(Di)\n")).changed(compiled=None))
    note = result.query("Cough(Ann)", sizes={"person": 9}).notes[0]
    assert all(
        f"Friends({pair})" in note
        for pair in ("person, person'", "person, person", "person, Di", "Di, person")
    )
    result = lifagu.lift(generators.epidemic(4, cohorts=1))
    assert (
        "Treat(X, M) grew in one argument and shrank in another"
        in result.query("Epid", sizes={"X": 2, "M": 3}).notes[0]
    )


def test_shares_are_the_nearest_to_their_quotas():
    rng = np.random.default_rng(0)
    for _ in range(200):
        weights = rng.integers(1, 9, rng.integers(1, 5))
        total = int(rng.integers(len(weights), 40))
        found, quotas = np.array(shares(total, weights.tolist())), total * weights / weights.sum()
        assert found.sum() == total and found.min() >= 1
        for i, j in permutations(range(len(found)), 2):
            assert found[i] == 1 or found[i] - quotas[i] <= found[j] - quotas[j] + 1 + 1e-9


def test_representatives_are_resized_from_their_declared_size():
    result = lifagu.lift(read_rules(blog(10**7, f"parfactor P X. {TWO}(G, S(X));")))
    assert not any("went from" in note for note in result.query("G").notes)
    assert result.query("G", sizes={"P": 100}).notes[0].startswith("P went from 10,000,000 to 100. S(P)")
    assert "shrank" in result.query("G", sizes={"P": 100}).notes[0]
