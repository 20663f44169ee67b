import math
import random

import numpy as np
import pytest

import lifagu
from lifagu import InputError, LifaguError
from lifagu.formats.rules import mln
from lifagu.model.kinds import Label, rule_of
from reference import naive, naive_mln

CLUB = "person = {Ann, Ben}\nSmokes(person)\nFriends(person, person)\n"
SHIFTS = "nurse = {N1, N2}\nshift = {Early, Late, Night}\nWorks(nurse, shift!)\n"


def read(text, database="", closed=()):
    return mln.read(text, "", [("facts.db", database)] if database else [], closed)


def evidence(graph):
    return {name: seen for name in graph.variable_names if (seen := graph.variable(name).evidence)}


@pytest.mark.parametrize("seed", range(40))
def test_every_world_has_the_weight_of_the_definition(seed):
    rng = random.Random(seed)
    rules = [
        (None if rng.random() < 0.25 else round(rng.uniform(-1, 1), 2), naive_mln.random_formula(rng, 3))
        for _ in range(2)
    ]
    lines = (f"{naive_mln.spelt(f)}." if w is None else f"{w} {naive_mln.spelt(f)}" for w, f in rules)
    text = naive_mln.DECLARATIONS + "\n".join(lines)
    expected = [naive_mln.weight(world, rules) for world in naive_mln.worlds()]
    try:
        graph = read(text)
    except InputError as error:
        assert "can never hold" in str(error) and not any(expected), text
    else:
        np.testing.assert_allclose(naive.weights(graph).ravel(), expected, rtol=1e-12, err_msg=text)


def test_atoms_and_groundings_have_names_kinds_and_rules():
    graph = read(CLUB + "0.5 Friends(x, y) =>  // so\n  Smokes(y)")
    assert graph.variable("Friends(Ann,Ann)").states == ("true", "false")
    assert graph.factor_names == ("r1(Ann,Ann)", "r1(Ann,Ben)", "r1(Ben,Ann)", "r1(Ben,Ben)")
    assert graph.factor("r1(Ann,Ben)").variables == ("Friends(Ann,Ben)", "Smokes(Ben)")
    assert graph.factor("r1(Ann,Ben)").table.tolist() == [[math.exp(0.5), 1], [math.exp(0.5)] * 2]
    assert rule_of(graph, "r1(Ann,Ben)") == "0.5 Friends(x, y) => Smokes(y)"
    label = graph.declared.label(graph.declared.variables, graph.find_variable("Friends(Ben,Ann)"))
    assert label == Label("Friends", ("Ben", "Ann"), ("person", "person"))


def test_a_formula_without_a_weight_gives_unknown_factors():
    graph = read(CLUB + "Smokes(x)\n1 Smokes(Ann)")
    assert graph.unknown_factors == ("r1(Ann)", "r1(Ben)")


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("1 Friends(x, y), Smokes(x) => Smokes(y)", "1 (Friends(x, y) ^ Smokes(x)) => Smokes(y)"),
        ("1 Smokes(x)\n  v Smokes(v)\n  => Friends(x, v)", "1 (Smokes(x) v Smokes(y)) => Friends(x, y)"),
        ("1 x != y ^ Friends(x, y)", "1 !(x = y) ^ Friends(x, y)"),
        ("1 x =/= y ^ Friends(x, y)", "1 !(x = y) ^ Friends(x, y)"),
        ("@1e0 [Smokes(x)]", "1 Smokes(x)"),
        ("−.5Smokes(x)", "-0.5 Smokes(x)"),
        ("1 exist y Friends(x, y) => Smokes(y)", "1 EXIST y (Friends(x, y) => Smokes(y))"),
        ("1 EXIST x, y Friends(x, y)", "1 EXIST x EXIST y Friends(x, y)"),
        ("1 Smokes(x) ^ EXIST x Friends(x, x)", "1 Smokes(x) ^ EXIST y Friends(y, y)"),
        ("FORALL x, y Friends(x, y) => Smokes(x).", "Friends(x, y) => Smokes(x)."),
    ],
)
def test_spellings_of_one_formula(one, other, numbers):
    assert numbers(read(CLUB + one)) == numbers(read(CLUB + other))
    assert not read(CLUB + one).notes


@pytest.mark.parametrize(
    ("doubtful", "meant", "note"),
    [
        ("1 EXIST y (Friends(x, y)) => Smokes(x)", "1 (EXIST y Friends(x, y)) => Smokes(x)", "Alchemy"),
        (
            "1 Smokes(x) => Smokes(y) => Friends(x, y)",
            "1 Smokes(x) => (Smokes(y) => Friends(x, y))",
            "brackets",
        ),
    ],
)
def test_what_tools_read_differently_gets_a_note(doubtful, meant, note, numbers):
    graph = read(CLUB + doubtful)
    assert numbers(graph) == numbers(read(CLUB + meant))
    assert [sentence[:7] for sentence in graph.notes if note in sentence] == ["Line 4:"]


def test_domains():
    graph = read('P(t)\n1 P(New)\nt = {0, ..., 2, "a, b//c", Pre-Quals,\n 2, A9, ..., A10}\nt = {-1}')
    members = ["0", "1", "2", '"a, b//c"', "Pre-Quals", "A9", "A10", "-1", "New"]
    assert graph.variable_names == tuple(f"P({member})" for member in members)
    assert graph.notes == ("Line 2: New is not listed in t, so it joins that domain.",)


def test_a_database_brings_constants_and_evidence():
    graph = read(CLUB, "// Eve is new\nFriends(Ann, Eve)\n!Smokes(Ben).\nFriends( Ann ,Eve )")
    assert evidence(graph) == {"Smokes(Ben)": "false", "Friends(Ann,Eve)": "true"}
    assert len(graph.variable_names) == 3 + 9


@pytest.mark.parametrize(("text", "closed"), [(CLUB, ["Smokes"]), (CLUB.replace("Smokes", "*Smokes"), [])])
def test_a_closed_predicate_is_false_where_nothing_is_said(text, closed):
    graph = read(text, "Smokes(Ann)\n?Smokes(Cy)", closed)
    assert evidence(graph) == {"Smokes(Ann)": "true", "Smokes(Ben)": "false"}
    assert [kind.default for kind in graph.declared.variables.kinds] == ["false", ""]
    assert graph.declared.types[0].singled_out == ("Cy",)


def test_exactly_one_value_is_one_variable():
    graph = read(SHIFTS + "1 Works(n, Night)", "Works(N1, Late)\n!Works(N1, Early)\n!Works(N2, Early)")
    assert evidence(graph) == {"Works(N1)": "Late"}
    expected = {"Early": 0, "Late": 1 / (1 + math.e), "Night": math.e / (1 + math.e)}
    assert dict(lifagu.lift(graph).query("Works(N2)")) == pytest.approx(expected)


def test_several_exclusive_arguments_are_one_choice():
    graph = read("d = {Mo, Tu}\ns = {E, L, N}\nMeet(d!, s!)\n1 Meet(Tu, E)")
    assert graph.variable("Meet").states == ("Mo,E", "Mo,L", "Mo,N", "Tu,E", "Tu,L", "Tu,N")
    assert graph.factor("r1").table.tolist() == [1, 1, 1, math.e, 1, 1]


def test_the_kinds_say_what_must_not_be_resized():
    text = (
        SHIFTS
        + "ward = {W1, W2}\nOn(nurse, ward)\n1 EXIST w On(n, w)\n1 Works(N2, s) ^ On(m, W1) ^ On(n, W1)"
    )
    types = {kind.name: kind for kind in read(text).declared.types}
    assert types["ward"].fixed_by == "the quantifier in r1"
    assert types["shift"].fixed_by == "the states of Works"
    assert (types["nurse"].fixed_by, types["nurse"].singled_out, types["nurse"].widest) == ("", ("N2",), 2)


def test_the_largest_weights_are_answered():
    result = lifagu.lift(
        read(CLUB + "700 Smokes(x)\n-700 Smokes(x)\n700 Smokes(x) v Smokes(y)\n-700 Smokes(x) v Smokes(y)")
    )
    assert result.query("Smokes(Ann)")["true"] == pytest.approx(0.5)


def test_leading_comments_name_the_model():
    graph = mln.read(
        "// name: Club\n// description: Two\n// description: people.\n" + CLUB + "// name: no", "file"
    )
    assert (graph.name, graph.description) == ("Club", "Two people.")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("1 Smokes(+x)", "`+`"),
        ("1 Smokes(motherOf(x))", "function 'motherOf'"),
        ("person motherOf(person)", "function 'motherOf'"),
        ("1 motherOf(x) = y", "functions"),
        ("1 *Smokes(x)", "`*`"),
        ("1 Friends(x, y) ^ x < y", "comparisons"),
        ("Likes(person, person?)", "`?`"),
        ("Tall(person) 1.0 -1.0", "negative weight after a declaration"),
        ("Tall(person) 0 0", "not both 0"),
        ("P(Smokes(x)) = 0.2", "probability constraint"),
        ("#fuzzy", "either true or false"),
        ("#fixweight", "directive '#fixweight'"),
        ("$people = 12", "`$` variables"),
        ("1 Smokes(x) | Smokes(y)", "Write v"),
        ("1 Smokes(x) -> Smokes(y)", "WFOMC's syntax"),
        ("1 ~Smokes(x)", "! in place of ~"),
        ("1 \\exists Y: (Friends(X, Y))", "EXIST y"),
        ("person = 30", "{P1, ..., P9}"),
        ("|Smokes| = 3", "constraint on a count"),
        ("log(-1) Smokes(x)", "has no value"),
        ("1/0 Smokes(x)", "has no value"),
        ("0*log(0) Smokes(x)", "has no value"),
        ("9**9**9 Smokes(x)", "has no value"),
        ("1 + 2*domSize(person) Smokes(x)", "domSize"),
        ("log(two) Smokes(x)", "a number in the weight"),
        ("log(2 Smokes(x)", "')' or an operator in the weight"),
        ("log(" * 500, "nesting"),
        ("1 Smokes(+?x)", "`+`"),
        ("n = {P01, ..., P120}", "count up"),
        ("n = {P08, P10, ..., P20}", "steps of 1"),
        ('#include "more.mln"', "directive '#include'"),
        ("1 Smoke(x)", "Did you mean 'Smokes'"),
        ("1 Smokes(x, y)", "takes 1 argument, not 2"),
        ("1 Smokes(x) & Smokes(y)", "^ in place of &"),
        ("1 Smokes(x) Smokes(y)", "expected an operator"),
        ("1 Smokes(x) =>", "expected an atom"),
        ("1 (Smokes(x)", "expected ')'"),
        ("1 Smokes(x).", "either a weight or a full stop"),
        ("0,5 Smokes(x)", "decimal point"),
        ("701 Smokes(x)", "Make the formula hard"),
        ("-1e999 Smokes(x)", "Make its negation hard"),
        ("1 x = y", "'x' has no type"),
        ("1 Smokes(x) ^ Ann = Ben", "needs a variable"),
        ("1 EXIST y (Friends(x, y)) v Smokes(y)", "comes again after the bracket"),
        ("Smokes(x) ^ x != Ben.", "never hold for x = Ben"),
        ("Smokes(person)", "declared twice"),
        ("n = {1, 3, ..., 9}", "steps of 1"),
        ("n = {9, ..., 1}", "count up"),
        ("n = {A, ..., Z}", "count up"),
        ("/* 1 Smokes(x)", "'*/'"),
        ("1 " + "(" * 500, "nesting"),
        ("1 " + "!" * 500 + "Smokes(x)", "nesting"),
    ],
)
def test_a_refusal_has_the_line_and_the_cause(line, words):
    with pytest.raises(InputError, match=r"^Line 4: ") as caught:
        read(CLUB + line)
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (SHIFTS + "1 Works(x, x)", "'x' has type nurse, but shift is needed"),
        ("Smokes(person)", "together with its database"),
        ("person = {Ann}", "declares no predicate"),
    ],
)
def test_other_refusals(text, words):
    with pytest.raises(InputError, match=words):
        read(text)


@pytest.mark.parametrize(
    ("text", "database", "closed", "words"),
    [
        (CLUB, "Smokes(Ann)\n!Smokes(Ann)", [], "facts.db, line 2: the atom Smokes(Ann) is false here"),
        (CLUB, "\nSmoke(Ann)", [], "facts.db, line 2: the predicate 'Smoke' is not declared. Did you"),
        (CLUB, "persn = {Cy}", [], "no type 'persn'. Did you mean 'person'"),
        (CLUB, "0.7 Smokes(Ann)", [], "soft evidence"),
        (CLUB, "Ann = motherOf(Ben)", [], "functions are not read"),
        (CLUB, "Smokes(Ann)\n---\nSmokes(Ben)", [], "several databases"),
        (CLUB, "Smokes(Ann) v Smokes(Ben)", [], "expected the end of the line"),
        (CLUB, "", ["Friend"], "Did you mean 'Friends'"),
        (SHIFTS, "Works(N1, Early)\nWorks(N1, Late)", [], "allows one value"),
        (SHIFTS, "Works(N1, Early)", ["Works"], "leaves some out"),
    ],
)
def test_a_bad_database_is_refused(text, database, closed, words):
    with pytest.raises(InputError) as caught:
        read(text, database, closed)
    assert words in str(caught.value)


def test_networks_and_databases_are_told_by_their_content():
    networks = [CLUB, "/* a */ // b\n*Friends(person, person) // c\n", "Rain\nWet(lawn)", "type = {A}"]
    databases = ["// a\nFriends(Ann, Ben)\n!Smokes(Ann).\n", '?Likes("a b", 3)']
    others = ["Smokes(Ann),true", '"Friends(Ann,Ben)",true', "variable,state", "1 0 1", "type P;", "A\nB"]
    for text in (*networks, *databases, *others):
        assert (mln.is_mln(text), mln.is_database(text)) == (text in networks, text in databases), text


def test_damaged_text_gives_a_graph_or_a_refusal():
    rng = random.Random(0)
    text = CLUB + SHIFTS + "1 Works(n, s) ^ !(n = N1)\n-2 EXIST y (Friends(x, y) <=> Smokes(y))\nSmokes(Ann)."
    database = "Smokes(Cy)\n!Works(N1, Late)\n?Friends(Ann, Ben)"
    pieces = [*'()!,.{}=^v*+"\n 0', "...", "EXIST x ", "=>", "/*", "99999999999", "person"]

    def damaged(whole):
        start = rng.randrange(len(whole))
        return whole[:start] + rng.choice(["", *pieces]) + whole[start + rng.choice([0, 1, 1, 4, 9]) :]

    opened = 0
    for _ in range(600):
        try:
            read(*rng.choice([(damaged(text), database), (text, damaged(database))]))
            opened += 1
        except LifaguError:
            pass
    assert 30 < opened < 570
