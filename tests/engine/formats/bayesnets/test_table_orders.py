"""Files whose tables are in another order than they seem. The peers saved those in samples/peers."""

import itertools
import math

import numpy as np
import pytest

import lifagu
from lifagu import formats

GROWTH = np.array([0.1, 0.9, 0.2, 0.8, 0.35, 0.65, 0.4, 0.6, 0.75, 0.25, 1, 0]).reshape(2, 3, 2)
STANDARD = "0.1 0.9 0.2 0.8 0.35 0.65 0.4 0.6 0.75 0.25 1 0"
CHILD_SLOWEST = "0.1 0.2 0.35 0.4 0.75 1 0.9 0.8 0.65 0.6 0.25 0"


def growth(graph):
    """The table on three variables, with the parent of two states first."""
    [table] = [graph.factor(name).table for name in graph.factor_names if graph.factor(name).table.ndim == 3]
    return table if table.shape == GROWTH.shape else table.transpose(1, 0, 2)


@pytest.mark.parametrize(
    ("name", "warns"),
    [
        *((f"pgmpy-1.1.2.{extension}", extension == "uai") for extension in ("uai", "bif", "net", "xdsl")),
        *((f"pyagrum-3.3.1.{extension}", True) for extension in ("uai", "xdsl")),
        *((f"pyagrum-3.3.1.{extension}", False) for extension in ("bif", "bifxml", "net")),
    ],
)
def test_files_that_the_peers_saved(sample, name, warns):
    graph = formats.loads(sample(f"peers/{name}"), name)
    assert growth(graph) == pytest.approx(GROWTH)
    assert ["order" in note for note in graph.notes] == [True] * warns


def test_comments_alone_do_not_make_a_file_pyagrums(sample):
    text = sample("garden.uai").replace(
        "\n1 0\n1 1\n3 0 1 2\n", "\n1 0 # Rain\n1 1 # Soil\n3 0 1 2 # Growth\n"
    )
    graph = formats.loads(text)
    assert growth(graph).tolist() == GROWTH.tolist()
    assert ["If pyAgrum saved" in note for note in graph.notes] == [True]


@pytest.mark.parametrize("line_end", ["  \n", "\r\n", "\n\n"])
def test_pyagrums_layout_survives_an_editor(sample, line_end):
    lines = sample("peers/pyagrum-3.3.1.uai").splitlines()
    graph = formats.loads("# Saved in May\n" + line_end.join(line.rstrip() for line in lines))
    assert growth(graph).tolist() == GROWTH.tolist()


def test_pgmpys_order_is_found_in_tables_cut_to_two_decimals():
    graph = formats.loads("BAYES 2  2 3  2  1 0  2 0 1   2 0.5 0.5   6 0.33 0.1 0.33 0.2 0.33 0.7")
    assert graph.factor("f1").table.tolist() == [[0.33, 0.33, 0.33], [0.1, 0.2, 0.7]]
    assert "pgmpy" in graph.notes[0]
    assert "0.99" in graph.notes[1]


def test_a_markov_network_is_never_reordered(sample):
    graph = formats.loads(sample("peers/pgmpy-1.1.2.uai").replace("BAYES", "MARKOV"))
    assert graph.factor("f2").table.ravel().tolist() == list(map(float, CHILD_SLOWEST.split()))
    assert graph.notes == ()


def test_tables_that_sum_to_one_in_neither_order_are_read_in_the_formats_own():
    graph = formats.loads("BAYES 2  2 2  2  1 0  2 0 1   2 0.5 0.5   4 0.9 0 0.3 0")
    assert graph.factor("f1").table.tolist() == [[0.9, 0], [0.3, 0]]
    assert ["'x1' given x0=0 sum to 0.9" in note for note in graph.notes] == [True]


@pytest.mark.parametrize(
    ("entries", "warns"),
    [("0.1 0.2 0.7  0.7 0.1 0.2  0.2 0.7 0.1", True), ("0.8 0.1 0.1  0.1 0.7 0.2  0.1 0.2 0.7", False)],
)
def test_both_orders_fitting_is_said_if_they_differ(entries, warns):
    graph = formats.loads(f"BAYES 2  3 3  2  1 0  2 0 1   3 0.2 0.3 0.5   9 {entries}")
    assert graph.factor("f1").table.ravel().tolist() == list(map(float, entries.split()))
    assert ["either order" in note for note in graph.notes] == [True] * warns


@pytest.mark.parametrize("seed", range(10))
def test_random_networks_with_the_first_variable_fastest(seed):
    rng = np.random.default_rng(seed)
    sizes = rng.integers(2, 5, size=5).tolist()
    scopes = [[*rng.permutation(v)[:3].tolist(), v] for v in range(5)]
    tables = [rng.dirichlet(np.ones(sizes[s[-1]]), [sizes[v] for v in s[:-1]]) for s in scopes]
    words = ["BAYES", 5, *sizes, 5, *(word for scope in scopes for word in (len(scope), *scope))]
    for table in tables:
        backwards = itertools.product(*map(range, table.shape[::-1]))
        words += [table.size, *(table[index[::-1]] for index in backwards)]
    graph = formats.loads(" ".join(map(str, words)))
    assert [graph.table(f).tolist() for f in range(5)] == [table.tolist() for table in tables]


@pytest.mark.parametrize(
    ("root", "entries", "warns"),
    [
        ("<BIF>", CHILD_SLOWEST, False),
        ('<BIF VERSION="0.2">', CHILD_SLOWEST, False),
        ('<BIF VERSION="0.3">', STANDARD, False),
        ("<BIF>", STANDARD, True),
        ('<BIF VERSION="0.3">', CHILD_SLOWEST, True),
    ],
)
def test_the_sums_overrule_the_version_under_the_older_xmlbif_tags(sample, root, entries, warns):
    graph = formats.loads(sample("garden-0.2.xml").replace("<BIF>", root).replace(CHILD_SLOWEST, entries))
    assert growth(graph).tolist() == GROWTH.tolist()
    assert ["order" in note for note in graph.notes] == [True] * warns


def test_rows_by_name_in_xmlbif_0_2(sample):
    rows = (
        "<DEFAULT><TABLE>0.5 0.5</TABLE></DEFAULT>"
        "<ENTRY><VALUE>no</VALUE><VALUE>5-12</VALUE><TABLE>0.1 0.9</TABLE></ENTRY>"
    )
    flat_too = sample("garden-0.2.xml").replace(
        "<TABLE>0.2 0.3 0.5", "<GIVEN>Rain</GIVEN><TABLE>0.2 1 0.3 0 0.5 0"
    )
    graph = formats.loads(flat_too.replace(f"<TABLE>{CHILD_SLOWEST}</TABLE>", rows))
    assert growth(graph)[..., 0].tolist() == [[0.5, 0.5, 0.5], [0.5, 0.1, 0.5]]
    assert graph.factor("P_Soil").table.tolist() == [[0.2, 0.3, 0.5], [1, 0, 0]]


@pytest.mark.parametrize("filename", ["garden.LG", "garden.lg", "garden.LG.gz"])
def test_an_lg_file_holds_logarithms(sample, filename):
    graph = formats.loads(sample("garden.LG"), filename)
    assert growth(graph) == pytest.approx(GROWTH)
    assert graph.notes == ()


@pytest.mark.parametrize("offset", [0, 700, 5000, -740, -1e6])
def test_logarithms_of_any_size(offset):
    graph = formats.loads(f"MARKOV 1 2 2  0  1 0  1 {offset}  2 {offset} {offset + 1}", "m.LG")
    assert lifagu.lift(graph).query("x0")["0"] == pytest.approx(1 / (1 + math.e))
    assert graph.notes == ()


def test_a_logarithm_that_becomes_zero_is_named():
    graph = formats.loads("MARKOV 1 2 1  1 0  2 -3000 5", "m.LG")
    assert graph.factor("f0").table.tolist() == [0, 1]
    assert ["f0" in note and "read as 0" in note for note in graph.notes] == [True]
