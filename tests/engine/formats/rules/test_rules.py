"""What both rule languages do: representatives, saving at the declared size, and typed rules."""

import random

import pytest

import lifagu
from lifagu import InputError, formats
from lifagu.formats import STARTERS, RuleType, language_of, read_rules, rule_types, with_type_size
from lifagu.model.kinds import Rules, Run, Sample
from reference import naive_blog

MILLIONS = """type P; guaranteed P boss; guaranteed P p[9999999]; type M; guaranteed M m[3];
random Boolean Epid; random Boolean Sick(P); random Boolean Takes(P, M);
parfactor P X : X != p2. MultiArrayPotential[[1, 1.0000002, 1, 1]](Epid, Sick(X));
obs Sick(p777) = true;
"""


def marginals(graph, names):
    answer = lifagu.lift(graph).marginals(names)
    return [p for name in names for p in answer[name].values()]


def test_a_large_type_keeps_those_who_are_named_and_some_representatives():
    graph = formats.loads(MILLIONS)
    assert graph.samples == (Sample("P", 8, 10**7),)
    assert graph.kinds.subject_names == ("boss", "p1", "p2", "p3", "p4", "p5", "p6", "p777", "m1", "m2", "m3")
    people = graph.kinds.types[0]
    assert (people.runs, people.representatives) == ((Run("p", 1, 9999999),), ("p1", "p3", "p4", "p5", "p6"))
    assert graph.variable("Sick(p777)").evidence == "true" and "g0(p2)" not in graph.factor_names


def test_a_model_that_cannot_be_grounded_still_answers():
    names = ", ".join(f"a{i}x" for i in range(1500))
    graph = formats.loads(f"type P; guaranteed P {names};\nrandom Boolean F(P, P);")
    assert lifagu.lift(graph).query("F(a7x,a1499x)")["true"] == 0.5
    with pytest.raises(lifagu.LimitError, match=r"Too many variables.*1,500 of its members are named"):
        _ = graph.variable_names


@pytest.mark.parametrize("seed", range(12))
def test_representatives_are_saved_as_the_model_that_they_stand_for(seed):
    statements = naive_blog.random_statements(random.Random(seed), ("p2",))
    rules = Rules("blog", naive_blog.spelt(statements, 8) + "obs K(p8) = green;")
    few = formats.for_drawing(read_rules(rules), 0)
    assert few.samples == (Sample("P", len(few.kinds.subject_names), 8),)
    back, names = formats.loads(formats.dumps(few, "blog").text), ["G", "S(p2)", "K(p7)", "F(p7,p8)"]
    assert marginals(back, names) == pytest.approx(marginals(read_rules(rules), names))


def test_saving_keeps_the_size_and_the_names():
    graph = formats.loads(MILLIONS)
    back = formats.loads(formats.dumps(graph, "blog").text)
    assert (back.samples, back.variable_names) == (graph.samples, graph.variable_names)
    assert back.evidence.tolist() == graph.evidence.tolist()


def test_a_closed_predicate_stays_closed_for_everybody_when_saved():
    rules = Rules("mln", "t = {1, ..., 9}\nG\n*Sick(t)\n0.2 G ^ !Sick(x)", "Sick(9)")
    export = formats.dumps(formats.for_drawing(read_rules(rules), 0), "blog")
    assert marginals(formats.loads(export.text), ["G"]) == pytest.approx(marginals(read_rules(rules), ["G"]))
    assert "Sick(1) becomes Sick(o1)" in export.omissions[0] and "0 and 1" in export.omissions[1]


def test_unordered_pairs_of_representatives_are_not_saved_as_ordered_ones():
    pairs = (
        "parfactor P X, P Y : X != Y. /* unordered */ MultiArrayPotential[[1, 2, 2, 3]](Sick(X), Sick(Y));"
    )
    with pytest.raises(InputError, match="Use JSON"):
        formats.dumps(formats.loads(MILLIONS + pairs), "blog")


@pytest.mark.parametrize("language", STARTERS)
def test_a_starter_opens_and_so_does_its_suggestion(language):
    text = STARTERS[language]
    graph = read_rules(Rules(language, text))
    assert (
        language_of(text) == language and graph.annotations.rules == Rules(language, text) and not graph.notes
    )
    head, _, last_line = text.rpartition("// ")
    tried = read_rules(Rules(language, head + last_line))
    assert tried.unknown_factors or tried.variable("Sick(ann)").evidence


@pytest.mark.parametrize(
    ("before", "size", "after"),
    [
        ("t = {A, B} // us", 30, "t = {A, B, T3, ..., T30} // us"),
        ("t = {A, B}", 4, "t = {A, B, T3, T4}"),
        ("t = {1, ..., 5}", 10**7, "t = {1, ..., 10000000}"),
        ("t = {N1, N2}", 9, "t = {N1, N2, N3, ..., N9}"),
        ("t = {N5, N1}", 9, "t = {N5, N1, T3, ..., T9}"),
        ("t = {T4, B}", 6, "t = {T4, B, T_3, ..., T_6}"),
        ("t = {A, B}\nt = {C, D}\n", 3, "t = {A, B, C}\n"),
        ("t = {A, 1, ..., 9}", 3, "t = {A, 1, 2}"),
        ("// nobody\n", 2, "// nobody\n\nt = {T1, T2}"),
    ],
)
def test_a_domain_is_written_at_another_size(before, size, after):
    assert with_type_size(Rules("mln", f"{before}\nP(t)"), "t", size).text == f"{after}\nP(t)"


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("type t; // us", "type t; // us\nguaranteed t t[2];"),
        ("type t; /* us */", "type t; /* us */\nguaranteed t t[2];"),
        ("type t; /* a */ type u; /* b */", "type t;\nguaranteed t t[2]; /* a */ type u; /* b */"),
        ("type t; /* a\nb */", "type t;\nguaranteed t t[2]; /* a\nb */"),
    ],
)
def test_a_blog_type_without_members_gets_them_after_its_comment(before, after):
    rest = "\nrandom Boolean P(t);"
    assert with_type_size(Rules("blog", before + rest), "t", 2).text == after + rest


@pytest.mark.parametrize(
    "rules",
    [
        Rules("mln", "t = {A, B, N1, ..., N9, C}\nP(t)\n1 P(B) v P(N4)", "P(C)\nP(N2)\nP(New)"),
        Rules(
            "blog",
            "type t; guaranteed t a, B, N[9]; guaranteed t C, New;\nrandom Boolean P(t);\n"
            "factor MultiArrayPotential[[1, 2, 3, 4]](P(B), P(N4)); obs P(C) = true; query P(New);",
        ),
    ],
)
def test_a_new_size_keeps_everybody_who_is_named(rules):
    assert rule_types(rules) == (RuleType("t", 13, 7),)
    for size in (40, 12, 14, 7, 8, 25):
        rules = with_type_size(rules, "t", size)
        graph = read_rules(rules)
        assert len(graph.variable_names) == size and all("New is not listed" in note for note in graph.notes)
        assert {"P(B)", "P(N4)", "P(C)", "P(New)"} <= set(graph.variable_names)
    with pytest.raises(InputError, match="at least 7 members"):
        with_type_size(rules, "t", 6)


@pytest.mark.parametrize(
    ("name", "size", "words"), [("persn", 4, "Did you mean"), ("person", 2.5, "whole number")]
)
def test_a_bad_size_is_refused(name, size, words):
    with pytest.raises(InputError, match=words):
        with_type_size(Rules("mln", STARTERS["mln"]), name, size)
