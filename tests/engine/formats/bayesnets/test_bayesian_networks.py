"""What the readers of Bayesian networks check, keep and expand."""

import itertools

import numpy as np
import pytest

import lifagu
from lifagu import formats
from lifagu.formats.bayesnets import bayes_check
from lifagu.formats.bayesnets.noisy_max import noisy_max_table

NETWORKS = ["garden.bif", "garden.xml", "garden-0.2.xml", "garden.net", "garden.xdsl", "garden.uai"]


def bif(parents_of):
    """A network of two-state variables whose rows are all even."""
    return "".join(
        f"variable {child} {{ type discrete [2] {{ a, b }}; }}\n"
        f"probability ({child} | {' '.join(parents)}) {{ default 0.5, 0.5; }}\n"
        for child, parents in parents_of.items()
    )


@pytest.mark.parametrize("name", NETWORKS)
def test_a_sound_network_has_no_notes(sample, name):
    assert formats.loads(sample(name), name).notes == ()


@pytest.mark.parametrize(("name", "line"), list(zip(NETWORKS, [19, 17, 16, 40, 16, None])))
def test_a_mistyped_row_is_used_as_written_and_named(sample, name, line):
    graph = formats.loads(sample(name).replace("0.75", "0.57"), name)
    assert graph.table(2)[1, 1].tolist() == [0.57, 0.25]
    place, row = f"{name}, line {line}: the", "'Growth' given Rain=no, Soil=5-12"
    if line is None:
        place, row = f"{name}: The", "'x2' given x0=1, x1=1"
    assert graph.notes == (
        f"{place} probabilities of {row} sum to 0.82, not 1. The numbers are used as written.",
    )


@pytest.mark.parametrize(
    ("row", "warns"),
    [
        ("0.333, 0.333, 0.333", False),
        ("0.3333, 0.3333, 0.3333", False),
        ("0.667, 0.167, 0.167", False),
        ("0.333333, 0.333333, 0.333333", False),
        ("0.33, 0.33, 0.33", True),
        ("0.001, 0.9999, 0", True),
        ("0.001, 0.998, 0", True),
        ("20, 30, 50", True),
        ("1e308, 1e308, 0", True),
    ],
)
def test_rounding_is_told_from_a_slip(sample, row, warns):
    assert len(formats.loads(sample("garden.bif").replace("0.2, 0.3, 0.5", row)).notes) == warns


def test_a_transposed_table_is_suspected(sample):
    text = sample("garden-0.2.xml").replace("PROBABILITY", "DEFINITION").replace("VALUE", "OUTCOME")
    assert "may be transposed" in formats.loads(text).notes[0]


@pytest.mark.parametrize("seed", range(10))
def test_the_unnormalised_tables_are_those_that_a_loop_finds(seed, monkeypatch):
    monkeypatch.setattr(bayes_check, "_CELLS_AT_ONCE", 16)
    rng = np.random.default_rng(seed)
    sizes = dict(zip("abcdef", rng.integers(2, 4, size=6)))
    factors = {}
    for f in range(30):
        scope = rng.permutation(list(sizes))[: rng.integers(1, 3)].tolist()
        table = np.full([sizes[v] for v in scope], 1 / sizes[scope[-1]])
        table.flat[rng.integers(table.size)] += rng.choice([0, 0, 0.1])
        factors[f"f{f}"] = scope, table
    graph = lifagu.build({v: list(map(str, range(size))) for v, size in sizes.items()}, factors)
    wanted = [f for f, (_, table) in enumerate(factors.values()) if not np.allclose(table.sum(axis=-1), 1)]
    assert bayes_check.unnormalised(graph).tolist() == wanted


def test_a_cycle_is_spelt_out():
    [note] = formats.loads(bif({"D": "", "A": "CD", "B": "A", "C": "B", "E": "C"})).notes
    assert any(f"cycle, {' → '.join(way)}," in note for way in ("ABCA", "BCAB", "CABC"))


@pytest.mark.parametrize("seed", range(20))
def test_a_cycle_is_named_exactly_when_there_is_one(seed):
    arrows = (np.random.default_rng(seed).random((6, 6)) < 0.22) & ~np.eye(6, dtype=bool)
    text = bif({child: list(itertools.compress("ABCDEF", row)) for child, row in zip("ABCDEF", arrows)})
    has_long_walk = np.linalg.matrix_power(arrows.astype(int), 6).any()
    assert ["cycle" in note for note in formats.loads(text).notes] == [True] * int(has_long_walk)


def test_a_bayes_file_needs_one_table_for_each_variable():
    notes = formats.loads("BAYES 2  2 2  2  1 0  1 0  2 0.5 0.5  2 0.1 0.9").notes
    assert [note.split(",")[0] for note in notes] == [
        "No table gives the probabilities of 'x1'",
        "More than one table gives the probabilities of 'x0'",
    ]


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("garden.bif", "12+ };", '12+ };\n  property "observed 5-12" ;'),
        ("garden.bif", "12+ };", "12+ }; property observed 5-12;"),
        ("garden.bif", "Soil {", 'Soil { property "observed 5-12"; property "note: observed <5";'),
        ("garden.xml", "12+</OUTCOME>", "12+</OUTCOME><PROPERTY>observed 5-12</PROPERTY>"),
        ("garden-0.2.xml", "position = (10, 20)", " observed 5-12 "),
    ],
)
def test_saved_evidence_is_kept(sample, name, old, new):
    graph = formats.loads(sample(name).replace(old, new))
    assert [graph.variable(v).evidence for v in graph.variable_names] == [None, "5-12", None]
    assert graph.notes == ()


@pytest.mark.parametrize("saved", ["observed maybe", "observed = yes", "observed"])
def test_saved_evidence_that_names_no_state_is_said(sample, saved):
    graph = formats.loads(sample("garden.bif").replace("position = (10, 20)", saved))
    assert graph.variable("Rain").evidence is None
    assert graph.notes == (f"Line 5: the property '{saved}' names no state of 'Rain', so it was skipped.",)


@pytest.mark.parametrize(
    "remark",
    [
        "Checked in spring",
        "This network has a variable (or two); it's \"fine",
        "variable names were changed\nprobability of rain: 30%",
        "random notes, 2 of them",
        "2024-05-01",
    ],
)
def test_free_text_between_bif_blocks(sample, garden, numbers, remark):
    text = f"{remark}\n" + sample("garden.bif").replace("\n}\n", f"\n}}\n{remark}\n") + "The end."
    assert numbers(formats.loads(text)) == numbers(garden)


@pytest.mark.parametrize("extension", ["bif", "net", "xdsl"])
def test_names_that_pgmpy_leaves_unquoted(sample, extension):
    graph = formats.loads(sample(f"peers/pgmpy-1.1.2.{extension}"))
    assert graph.factor("P_property value").variables == ("Rain today", "Soil (cm)", "property value")
    assert graph.variable("Soil (cm)").states == ("(0.0, 5.0]", "(5.0, 12.0]", "[12, 99)")
    assert graph.variable("property value").states == ("property damage", "<1,000")


@pytest.mark.parametrize(
    "states", [("(0,5]", "(5,9]"), ("a;b", '5"'), ("http://a.b/c", "x|y"), ("f(1)", "2")]
)
def test_other_unquoted_states(states):
    one, other = states
    graph = formats.loads(
        f"variable A {{ type discrete [ 2 ] {{ {one}, {other} }}; }}\n"
        "variable B { type discrete [ 2 ] { u, v }; }\nprobability ( A ) { table 0.5, 0.5; }\n"
        f"probability ( B | A ) {{\n( {other} ) 0.2, 0.8;\n( {one} ) 0.1, 0.9;\n}}"
    )
    assert graph.variable("A").states == states
    assert graph.factor("P_B").table.tolist() == [[0.1, 0.9], [0.2, 0.8]]


def test_hugin_positions_are_kept_the_right_way_up(sample):
    positions = formats.loads(sample("garden.net")).annotations.variable_positions
    assert positions == {"Rain": (10, 20), "Soil": (210, 40), "Growth": (110, 200)}


def test_genie_positions_are_the_centres_of_the_boxes(sample):
    assert formats.loads(sample("garden.xdsl")).annotations.variable_positions == {
        "Rain": (50, 40),
        "Growth": (150, 240),
    }


def test_a_hugin_class_without_instances(sample, garden, numbers):
    body = sample("garden.net").partition("\n}\n")[2]
    graph = formats.loads(f"class Bed\n{{\n  inputs = ();\n  node_size = (80 40);\n{body}}} % class Bed")
    assert (graph.name, numbers(graph)) == ("Bed", numbers(garden))


@pytest.mark.parametrize(
    ("values", "states"),
    [("1 2 4", ("1", "2", "4")), ("0 5 12 infinity", ("0 - 5", "5 - 12", "12 - infinity"))],
)
def test_hugin_states_without_labels_are_named_by_their_values(sample, values, states):
    text = sample("garden.net").replace('("<5" "5-12" "12+")', f'("" "" ""); state_values = ({values})')
    assert formats.loads(text).variable("Soil").states == states


@pytest.mark.parametrize(
    ("values", "states"),
    [("1 2 4", ("1", "some", "4")), ("0 5 12 infinity", ("0 - 5", "some", "12 - infinity"))],
)
def test_hugin_states_that_are_partly_labelled_keep_their_labels(sample, values, states):
    text = sample("garden.net").replace('("<5" "5-12" "12+")', f'("" "some" ""); state_values = ({values})')
    assert formats.loads(text).variable("Soil").states == states


def test_a_hugin_potential_without_data_is_uniform_and_named(sample):
    graph = formats.loads(sample("garden.net").replace("data = ( 0.3 0.7 );", ""))
    assert graph.factor("P_Rain").table.tolist() == [0.5, 0.5]
    assert graph.notes == ("Line 29: the potential of 'Rain' has no 'data', so it is uniform.",)


def test_a_deterministic_node(sample):
    table = formats.loads(sample("fever.xdsl")).factor("P_Rest").table
    assert table.argmax(axis=-1).tolist() == [[0, 0, 1], [0, 2, 2]]
    assert set(table.flat) == {0, 1}


def test_a_noisy_max_node_follows_its_strengths(sample):
    graph = formats.loads(sample("fever.xdsl"))
    table = graph.factor("P_Fever").table
    (flu, no_flu), (cool, hot, warm) = range(2), range(3)
    assert table[no_flu, cool] == pytest.approx([0.01, 0.04, 0.95])
    assert table[no_flu, warm] == pytest.approx([0.01, 0.99 - 0.9 * 0.95, 0.9 * 0.95])
    assert table[flu, hot, [0, 2]] == pytest.approx([1 - 0.5 * 0.9 * 0.99, 0.2 * 0.6 * 0.95])
    assert graph.notes == ()


@pytest.mark.parametrize("seed", range(5))
def test_noisy_max_is_the_strongest_of_independent_causes(seed):
    rng = np.random.default_rng(seed)
    *effects, [leak] = (rng.dirichlet(np.ones(3), size) for size in (2, 4, 3, 1))
    wanted = np.zeros((2, 4, 3, 3))
    for states in np.ndindex(2, 4, 3):
        causes = [*(effect[state] for effect, state in zip(effects, states)), leak]
        for degrees in np.ndindex(3, 3, 3, 3):
            wanted[states][min(degrees)] += np.prod([cause[d] for cause, d in zip(causes, degrees)])
    assert noisy_max_table(effects, leak) == pytest.approx(wanted)


@pytest.mark.parametrize(
    ("text", "filename", "words"),
    [
        ("// ~->[DNET-1]->~\n\nbnet field {\n};", "", "Netica.*xdsl"),
        (b"\x01\0\0\0\x07\0\0\x81", "a.neta", "Netica"),
        ('belief network "a"\nnode A { type : discrete [ 2 ] = { "y", "n" }; }', "a.txt", r"\.dsc.*xdsl"),
        ("net Unnamed\n{\n HEADER = { ID = Unnamed; };\n};", "a.net", r"\.dsl.*xdsl"),
        ("2\n2 2\n0\n1 0\n\n/* Probabilities */\n2\n0.5 0.5", "", "Ergo"),
        ("2\n2 2\n0\n1 0\n2\n0.5 0.5", "a.erg", "Ergo"),
        ("SPARSEMARKOV\n1\n2\n", "a.uai", "sparse UAI.*MARKOV"),
        ("// people\ndomain Person 10 {}\npredicate smokes(Person)", "a.fg", "Forclift.*Markov logic"),
        ("predicate rain 1 2\n", "a.fg", "Forclift"),
        ('<?xml version="1.0"?>\n<ANALYSISNOTEBOOK/>', "a.xml", "XBN"),
    ],
)
def test_known_formats_that_are_not_read_are_named(text, filename, words):
    with pytest.raises(lifagu.InputError, match=words) as caught:
        formats.loads(text, filename)
    assert "Did you mean" not in str(caught.value)
