"""Markov logic as other tools spell it, and the warnings where they would give another number."""

import math

import numpy as np
import pytest

import lifagu
from lifagu import InputError, formats
from lifagu.formats import read_rules, with_type_size
from lifagu.model.kinds import Rules
from reference import naive

PIPES = "pipe = {A, B}\nOld(pipe)\nNear(pipe, pipe)\n"


def read(text, database=""):
    return read_rules(Rules("mln", text, database))


def chance(graph, name):
    return lifagu.lift(graph).query(name)["true"]


@pytest.mark.parametrize(
    ("weight", "odds"),
    [
        ("log(3)", 3),
        ("log(0.2/0.8)", 0.25),
        ("-log(4)", 0.25),
        ("logx(0.9)", 0.9),
        ("logx(0)", math.exp(-100)),
        ("log(0)", 0),
        ("log(float(2)/3)", 2 / 3),
        ("2 * log(1 + 2)", 9),
        ("log(8) - log(2) - log(2)", 2),
        ("log(12 / 2 / 3)", 2),
        ("log(1 + 2 * 3)", 7),
        ("(1 - 3)/2", math.exp(-1)),
        ("-2**2", math.exp(-4)),
        ("log(sqrt(exp(2)))", math.e),
        ("@−1e-1", math.exp(-0.1)),
        ("-float('inf')", 0),
    ],
)
def test_a_weight_may_be_arithmetic(weight, odds):
    found = chance(read(f"{PIPES}{weight} (Old(x))"), "Old(A)")
    assert found == pytest.approx(odds / (1 + odds), rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("spelt", "plain"),
    [
        ("1 Near(?from, ?To) => Old(?To)", "1 Near(x, y) => Old(y)"),
        ("1 EXIST ?y (Near(?x, ?y) ^ ?x =/= ?y)", "1 EXIST y (Near(x, y) ^ x != y)"),
        ("1 Near(x, y), x <> y", "1 Near(x, y) ^ x != y"),
        ("Big(pipe which)\n1 Big(x)", "Big(pipe)\n1 Big(x)"),
        ("Feeds(pipe from, pipe to!)\n1 Feeds(x, A)", "Feeds(pipe, pipe!)\n1 Feeds(x, A)"),
        ("Big(pipe) 3 0.5", "Big(pipe)\nlog(3) Big(x)\nlog(0.5) !Big(x)"),
        ("Big(pipe) 2 0", "Big(pipe)\nBig(x).\nlog(2) Big(x)"),
        ("n = {-1.5, V2.0_a}\nBig(n)\nBig(x) v x = V2.0_a.", "n = {1, 2}\nBig(n)\nBig(1)."),
        ("Dry 0 1", "Dry\n!Dry."),
        ("n = {1, 2}\nlog(n)\n1 log(2)", "n = {1, 2}\nBig(n)\n1 Big(2)"),
        ('n = {"a|b", "?c"}\nBig(n)\n1 Big(x) // ?x -> $', "n = {1, 2}\nBig(n)\n1 Big(x)"),
    ],
)
def test_a_spelling_gives_every_world_the_weight_of_the_plain_one(spelt, plain):
    np.testing.assert_allclose(naive.weights(read(PIPES + spelt)), naive.weights(read(PIPES + plain)))


def test_beside_marked_variables_every_other_word_is_a_constant():
    graph = read("metal = {lead, tin}\nMade(pipe, metal)\nlog(3) Made(?p, lead)", "pipe = {north}")
    assert not graph.notes
    assert [chance(graph, f"Made(north,{metal})") for metal in ("lead", "tin")] == pytest.approx([0.75, 0.5])


def test_beside_marked_variables_a_constant_may_hold_any_sign():
    graph = read("Made(pipe, brand)\nlog(3) Made(?p, ja!)", "!Made(A, Co._Ltd)")
    assert chance(graph, "Made(A,ja!)") == pytest.approx(0.75)


def test_a_database_has_constants_in_lower_case():
    graph = read("Old(pipe)\nNear(pipe, pipe)", "Old(north)\n!Near(north, south-east)")
    assert graph.observations() == {"Old(north)": "true", "Near(north,south-east)": "false"}
    assert not graph.notes


@pytest.mark.parametrize(
    ("prefix", "first", "last", "width"), [("P", 1, 12, 2), ("", 0, 23, 2), ("P", 7, 120, 4)]
)
def test_a_range_keeps_its_leading_zeros(prefix, first, last, width):
    names = [f"{prefix}{number:0{width}}" for number in range(first, last + 1)]
    rules = Rules("mln", f"pipe = {{{names[0]}, ..., {names[-1]}}}\nOld(pipe)")
    assert read_rules(rules).variable_names == tuple(f"Old({name})" for name in names)
    smaller = read_rules(with_type_size(rules, "pipe", 11))
    assert smaller.variable_names == tuple(f"Old({name})" for name in names[:11])


def test_a_large_padded_range_is_saved_and_answered():
    graph = read("pipe = {P0000001, ..., P5000000}\nOld(pipe)\nlog(3) Old(x)")
    again = formats.loads(formats.dumps(graph, "json").text)
    assert chance(again, "Old(P0004321)") == pytest.approx(0.75)


@pytest.mark.parametrize(
    ("text", "database", "words"),
    [
        ("1 FORALL x Old(x)", "", "Line 4: the weight counts once"),
        ('1 Old("A")', "", '"A" and A are read as two constants of pipe'),
        (
            "pipe = {Ben}",
            "\nOld(BEN)",
            "line 2: BEN is not listed in pipe, so it joins that domain. Did you mean 'Ben'",
        ),
        (
            "pipe = {Ben}",
            "Old(Quay)\nOld(Bem)",
            "Bem is not listed in pipe, so it joins that domain. Did you mean 'Ben'",
        ),
        ("", "Old(Quay)\nOld(Dock)", "Quay and Dock are not listed in pipe"),
        ("1 Old(north)", "pipe = {north}", "north is read as a variable"),
        ("1 Near(?x, y)", "", "y is read as a constant"),
    ],
)
def test_a_doubtful_reading_is_warned_of(text, database, words):
    assert any(words in note for note in read(PIPES + text, database).notes)


@pytest.mark.parametrize("text", ["FORALL x Old(x).", "1 Old(x) => FORALL y Near(x, y)", "1 EXIST x Old(x)"])
def test_a_plain_reading_is_not_warned_of(text):
    assert read(PIPES + text, "Old(A)").notes == ()


@pytest.mark.parametrize(
    ("name", "text"),
    [("a.wfomcs", "\\forall X: (~E(X,X))\nV = 3"), ("a.mln", "1.3 knows(X,Y) & sick(X)\nperson = 3")],
)
def test_a_file_in_the_syntax_of_wfomc_is_refused_by_that_name(name, text):
    with pytest.raises(InputError, match="WFOMC's syntax"):
        formats.read_model(formats.File(text, name))
