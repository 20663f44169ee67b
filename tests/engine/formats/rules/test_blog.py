import itertools
import math
import random
from pathlib import Path

import numpy as np
import pytest

import lifagu
from lifagu import formats
from lifagu.model import generators
from lifagu.model.kinds import SubjectType, rule_of
from reference import naive, naive_blog
from support.models import assignments, case, disguised, random_evidence, random_relational, rebuilt

GALLERY = Path(__file__).parents[4] / "example_graphs"
PEOPLE = "type P; guaranteed P p[3]; random Boolean S(P);"


def test_constraints_counting_and_observations(sample):
    graph = formats.loads(sample("club.blog"))
    assert graph.factor_names == (
        "g0(p2)",
        "g0(p3)",
        "g1(p1,p2)",
        "g1(p2,p1)",
        "g1(p3,p1)",
        "g1(p3,p2)",
        "g2",
    )
    assert graph.factor("g1(p3,p1)").variables == ("Likes(p3,p1)", "Goes(p1)")
    assert graph.factor("g2").table.ravel().tolist() == [4, 3, 3, 2, 3, 2, 2, 1]
    assert graph.variable("Goes(p3)").evidence == "true"
    assert "Likes(p1,p3)" in graph.variable_names and "Likes(p1,p1)" not in graph.variable_names


def test_a_variable_that_comes_twice_takes_the_diagonal():
    graph = formats.loads(PEOPLE + "parfactor P X, P Y. MultiArrayPotential[[1, 2, 3, 4]](S(X), S(Y));")
    assert graph.factor("g0(p2,p2)").table.tolist() == [1, 4]
    assert graph.factor("g0(p2,p1)").table.tolist() == [[1, 2], [3, 4]]


def test_a_counting_term_may_leave_out_an_individual():
    graph = formats.loads(
        PEOPLE + "parfactor P X. MultiArrayPotential[[1, 2, 3, 4, 5, 6]](S(X), #(P Y : Y != X)[S(Y)]);"
    )
    assert graph.factor("g0(p2)").variables == ("S(p2)", "S(p1)", "S(p3)")
    assert graph.factor("g0(p2)").table.ravel().tolist() == [1, 2, 2, 3, 4, 5, 5, 6]


def test_the_lifted_model_is_written_not_the_ground_one():
    export = formats.dumps(generators.epidemic(60, cohorts=1), "blog")
    assert export.text.count("MultiArrayPotential") == 4
    assert "Sick(p59)" in formats.loads(export.text).variable_names


def test_names_become_identifiers_that_other_readers_take():
    graph = lifagu.build(
        {"type": ["<5", "12+"], "Größe": ["false", "true"], "天": ["if", "type"]},
        {"f": (["type", "Größe", "天"], [1, 2, 3, 4, 5, 6, 7, 2.0**40])},
        evidence={"type": "12+"},
    )
    text = formats.dumps(graph, "blog").text
    assert text.isascii() and "1099511627776.0" in text and "random Range Rtype;" in text
    assert _marginals(formats.loads(text)) == pytest.approx(_marginals(graph))


def _marginals(graph):
    """Every probability, in an order that depends on no name."""
    table = naive.weights(graph)
    return sorted(p for name in graph.variable_names for p in naive.marginal(graph, table, name).values())


def _random_models(count):
    for seed in range(count):
        rng = np.random.default_rng(seed)
        graph = random_relational(rng, zeros=0.1 * (seed % 2)).ground(X=3, Y=2)
        if assignments(graph) <= 2**15:
            graph = rebuilt(graph, evidence=random_evidence(graph, rng, 1))
            if naive.weights(graph).any():
                yield disguised(graph, rng)[0] if seed % 3 == 0 else graph


def test_relational_models_come_back_with_the_same_nodes_and_distribution():
    marked = counted = 0
    for graph in _random_models(250):
        text = formats.dumps(graph, "blog").text
        back = formats.loads(text)
        assert len(back.variable_names) == len(graph.variable_names), text
        weights = [np.sort(naive.weights(g), axis=None) for g in (graph, back)]
        np.testing.assert_allclose(*weights, rtol=1e-11, err_msg=text)
        assert _marginals(back) == pytest.approx(_marginals(graph)), text
        marked, counted = marked + ("unordered" in text), counted + ("#(" in text)
    assert marked > 10 and counted > 10


def test_other_readers_find_the_same_distribution_in_unordered_pairs():
    pairs = list(itertools.combinations("abcd", 2))
    table = [[[1.5, 2], [3, 0]], [[3, 0], [0.7, 5]]]
    graph = lifagu.build(
        [f"S.{p}" for p in "abcd"] + [f"F.{p}.{q}" for p, q in pairs],
        {f"f.{p}.{q}": ([f"S.{p}", f"S.{q}", f"F.{p}.{q}"], table) for p, q in pairs},
    )
    text = formats.dumps(graph, "blog").text
    ours, theirs = formats.loads(text), formats.loads(text.replace("/* unordered */", ""))
    assert "<" not in text
    assert sorted(ours.factor(name).table.sum() for name in ours.factor_names) == [np.sum(table)] * 6
    assert len(theirs.variable_names) == 16
    expected = lifagu.lift(graph).query("F.a.b")["true"]
    assert naive.marginal(theirs, naive.weights(theirs), "F(b,a)")["true"] == pytest.approx(expected)


def test_the_unordered_mark_cannot_change_the_distribution():
    text = (
        PEOPLE + "parfactor P X, P Y : X != Y. /* unordered */ MultiArrayPotential[[1, 2, 3, 4]](S(X), S(Y));"
    )
    marked, plain = formats.loads(text), formats.loads(text.replace("/* unordered */", ""))
    np.testing.assert_allclose(naive.weights(marked), naive.weights(plain))


def test_a_counting_factor_comes_back_entry_for_entry():
    graph = case("employees")
    back = formats.loads(formats.dumps(graph, "blog").text)
    assert sorted(sorted(t.tolist()) for t in back.tables) == sorted(sorted(t.tolist()) for t in graph.tables)


@pytest.mark.parametrize("mark", ["", "/* unordered */"])
@pytest.mark.parametrize("seed", range(40))
def test_worlds_have_the_weight_of_the_definition(seed, mark):
    rng = random.Random(seed)
    statements = naive_blog.random_statements(rng)
    graph = formats.loads(naive_blog.spelt(statements, 3, mark))
    for _ in range(5):
        states = np.array([rng.randrange(size) for size in graph.sizes])
        ours = math.prod(
            graph.table(f)[tuple(states[graph.scope(f)])] for f in range(len(graph.factor_names))
        )
        expected = naive_blog.weight(statements, 3, dict(zip(graph.variable_names, states)))
        assert ours == pytest.approx(expected, rel=1e-11)


def test_every_node_has_a_declared_kind(sample):
    graph = formats.loads(sample("club.blog"))
    kinds = graph.declared
    for nodes, names in ((kinds.variables, graph.variable_names), (kinds.factors, graph.factor_names)):
        labels = [kinds.label(nodes, node) for node in range(len(names))]
        assert tuple(f"{a.kind}({','.join(a.subjects)})".removesuffix("()") for a in labels) == names
    assert rule_of(graph, "g0(p2)") == sample("club.blog").splitlines()[5].removesuffix(";")
    assert kinds.types == (
        SubjectType("P", fixed_by="the counting term of g2", singled_out=("p1", "p3"), widest=2),
    )


COLOURS = "type C; guaranteed C red, green; type P; guaranteed P p[2]; random C K(P); random Boolean B;"


@pytest.mark.parametrize(
    ("plain", "padded", "terms"),
    [
        ("1, 2, 3, 4", "1, 2, 3, 4, 0, 0", "K(p1), B"),
        ("1, 2, 3, 4", "1, 2, 0, 3, 4, 0", "B, K(p1)"),
        ("1, 2, 3, 4", "1, 2, 0, 3, 4, 0, 0, 0, 0", "K(p1), K(p2)"),
        ("1, 2, 3, 4, 5, 6", "1, 2, 3, 4, 0, 0, 5, 6, 0, 0, 0, 0", "#(P X)[K(X)], B"),
    ],
)
def test_a_declared_range_is_read_with_its_extra_row_or_without(plain, padded, terms, numbers):
    one, other = (
        formats.loads(f"{COLOURS} factor MultiArrayPotential[[{t}]]({terms});") for t in (plain, padded)
    )
    assert numbers(one) == numbers(other) and not other.notes


def test_an_extra_row_that_has_weight_is_a_state():
    graph = formats.loads(
        COLOURS + "factor MultiArrayPotential[[1, 2, 5]](K(p1)); factor MultiArrayPotential[[1, 3]](K(p2));"
    )
    answer = lifagu.lift(graph).marginals()
    assert dict(answer["K(p1)"]) == pytest.approx({"red": 1 / 8, "green": 2 / 8, "null": 5 / 8})
    assert dict(answer["K(p2)"]) == pytest.approx({"red": 1 / 4, "green": 3 / 4, "null": 0})
    assert "K has the state null" in graph.notes[0]


def test_a_declared_range_is_written_with_its_extra_rows():
    """GC-FOVE gives our marginals for this text."""
    text = formats.dumps(lifagu.load(GALLERY / "counting.json"), "blog").text
    counted = (
        "9, 1, 0, 7, 3, 0, 0, 0, 0, 5, 5, 0, 0, 0, 0, 0, 0, 0, 2, 8, 0, " + "0, " * 9 + "1, 9" + ", 0" * 13
    )
    assert f"[[{counted}]](#(DomX X)[Skilled(X)], Profit);" in text
    assert "[[3, 2, 0]](Skilled(X));" in text


def test_a_variable_without_a_factor_is_written_with_one():
    assert (
        "factor MultiArrayPotential[[1, 1, 0]](A);"
        in formats.dumps(lifagu.build({"A": ["x", "y"]}, {}), "blog").text
    )


@pytest.mark.parametrize("name", ["counting", "smokers", "threshold"])
def test_exports_without_the_extra_rows_open(name, sample, numbers):
    """These samples are as release 00aa99d wrote them."""
    original = lifagu.lift(lifagu.load(GALLERY / f"{name}.json")).completed
    graph = formats.loads(sample(f"unpadded-{name}.blog"))
    assert _marginals(graph) == pytest.approx(_marginals(original))
    assert numbers(graph) == numbers(formats.loads(formats.dumps(original, "blog").text))


@pytest.mark.parametrize(
    "text",
    ["random Boolean Hot(Timestep);", "type Timestep; random Boolean Hot(Timestep); query Hot(@1);"],
)
def test_a_dynamic_model_is_refused_by_name(text, refusal):
    assert "this is dynamic BLOG" in refusal(text)


@pytest.mark.parametrize("objects", ["p[20], p1[3]", "p1[3], p[20]", "p[3], p2", "p2, p[3]", "p[3], p[1]"])
def test_no_object_is_declared_twice(objects, refusal):
    assert "is declared twice" in refusal(f"type P; guaranteed P {objects};")


def test_a_model_is_not_lost_in_silence(refusal):
    assert refusal("type P;\n/* random Boolean A;").startswith("Line 2: expected '*/'")
    assert formats.loads("type P;").notes == ("The model declares no random function.",)
