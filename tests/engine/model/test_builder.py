import numpy as np
import pytest

import lifagu
from lifagu import build


def test_tables_may_be_flat_or_shaped_and_equal_ones_are_held_once():
    table = np.arange(6.0).reshape(3, 2).T
    graph = build(
        {"A": [True, False], "B": [1, 2, 3]},
        {"f": (["A", "B"], table), "g": (("A", "B"), [-0.0, 2, 4, 1, 3, 5]), "h": (["B"], None)},
        evidence={"A": False},
        individuals={"one": ["g", "h"]},
    )
    assert graph.factor("f").table.tolist() == graph.factor("g").table.tolist() == [[0, 2, 4], [1, 3, 5]]
    assert len(graph.tables) == 1
    assert (graph.variable("A").evidence, graph.variable("B").states) == ("false", ("1", "2", "3"))
    assert (graph.unknown_factors, graph.individuals) == (("h",), {"one": ("g", "h")})


def test_large_tables_are_held_once_too():
    names, table = list("ABCDEFGHI"), np.arange(512.0)
    graph = build(names, {"f": (names, table), "g": (names, table.copy()), "h": (names, table[::-1])})
    assert graph.table_of.tolist() == [0, 0, 1]


def test_the_graph_is_apart_from_the_arrays_it_was_built_from():
    table = np.array([1.0, 2.0])
    graph = build(["A"], {"f": (["A"], table)})
    table[0] = 9
    assert graph.factor("f").table.tolist() == [1, 2]
    assert not graph.factor("f").table.flags.writeable


@pytest.mark.parametrize(
    ("factor", "words"),
    [
        ((["Sick"], [1, 2, 3]), "3 entries"),
        ((["Sick", "Age"], [1, 2]), "need 6"),
        ((["Sick", "Age"], np.ones((3, 2))), "nested as 3 × 2"),
        ((["Sick"], [1, -2]), "-2 at entry 2, which is negative"),
        ((["Sick"], [1, np.inf]), "not finite"),
        ((["Sick"], [1, None]), "not finite"),
        ((["Sick"], [0, 0]), "all zeros"),
        ((["Sick"], []), "empty"),
        ((["Sick"], [1, 10**400]), "too large"),
        ((["Sick"], np.array([1, 2j])), "complex"),
        ((["Sick"], [[1], [2, 3]]), "rows of equal length"),
        ((["Sik"], [1, 2]), "Did you mean 'Sick'"),
        ((["Sick", "Sick"], None), "twice"),
        (("Sick", [1, 2]), "list"),
        (({"Sick", "Age"}, None), "list"),
        (([["Sick"]], None), "by name"),
        (([], None), "at least one"),
        (["Sick"], "pair"),
    ],
)
def test_a_bad_factor_is_named(factor, words):
    with pytest.raises(lifagu.InputError, match=f"'bad'.*{words}"):
        build({"Sick": ["yes", "no"], "Age": [1, 2, 3]}, {"good": (["Sick"], [1, 2]), "bad": factor})


@pytest.mark.parametrize(
    ("variables", "options", "words"),
    [
        ("AB", {}, "list of names"),
        (["A", "A"], {}, "used twice"),
        (["A", " "], {}, "variable number 2"),
        ({"A": 2}, {}, "must be a list"),
        ({"A": {"x", "y"}}, {}, "must be a list"),
        ({"A": ["x", "x"]}, {}, "state 'x' twice"),
        ({"A": ["x", None]}, {}, "must be a name"),
        (["A"], {"evidence": {"a": "true"}}, "Did you mean 'A'"),
        (["A"], {"evidence": {"A": "maybe"}}, "no state 'maybe'"),
        (["A"], {"evidence": ["A"]}, "mapping"),
        (["A"], {"individuals": {"x": ["f"], "y": ["f"]}}, "two individuals"),
        (["A"], {"individuals": {"x": "f"}}, "list of factors"),
    ],
)
def test_other_bad_input(variables, options, words):
    with pytest.raises(lifagu.InputError, match=words):
        build(variables, {"f": (["A"], None)}, **options)


def test_an_unknown_factor_too_large_to_fill_is_refused():
    names = [f"V{i}" for i in range(26)]
    with pytest.raises(lifagu.LimitError, match="cells in the table of factor 'f'"):
        build(names, {"f": (names, None)})
