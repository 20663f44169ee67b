"""Rules that are stored without their nodes."""

import json
import re
from pathlib import Path

import pytest

import lifagu
from lifagu import InputError, edits, formats

DOCUMENTED = re.findall(
    r"```json\n(.*?)```", (Path(__file__).parents[4] / "docs/reference/graph-file.md").read_text(), re.S
)[-1]


def test_the_documented_file_opens_and_its_false_atoms_can_be_asked_about():
    graph = formats.loads(DOCUMENTED)
    assert [graph.variable(name).evidence for name in ("Leaks(A)", "Near(C,A)", "Leaks(B)")] == [
        "true",
        "false",
        None,
    ]


def test_all_that_is_added_to_the_rules_comes_back():
    graph = formats.for_drawing(formats.loads(DOCUMENTED))
    graph = edits.observe(graph, {"Near(A,B)": None, "Leaks(C)": "false"})
    graph = edits.name_cohort(edits.assign(graph, [("first", ["r1(A,B)"])]), "old", ["A", "B"])
    graph = graph.changed(name="Pipes", variable_positions={"Leaks(A)": (1.0, 2.5)}, settings={"theta": 0.5})
    text = formats.dumps(graph, "json").text
    back = formats.loads(text)
    assert json.loads(text)["version"] == 3 and "variables" not in json.loads(text)
    assert (back.annotations, back.cohorts, back.individuals) == (
        graph.annotations,
        graph.cohorts,
        graph.individuals,
    )
    assert (
        back.observations()
        == graph.observations()
        == {"Near(B,C)": "true", "Leaks(A)": "true", "Leaks(C)": "false"}
    )
    assert lifagu.lift(back).log_partition() == lifagu.lift(graph).log_partition()


def test_a_whole_graph_is_still_written_as_version_2():
    assert json.loads(formats.dumps(formats.loads(DOCUMENTED), "json").text)["version"] == 2


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"Leaks(A)"', '"Leaks(Z)"', "Line 8: there is no variable 'Leaks\\(Z\\)'"),
        ('"true"}', '"maybe"}', "Line 8.*no state 'maybe'"),
        ('"true"}', '["true"]}', "Line 8.*one state or null"),
        ("=> Leaks(y)", "=> Leak(y)", "rules.* cannot be read. Line 3"),
        ('"evidence"', '"tables"', "the key 'tables'"),
    ],
)
def test_a_fault_is_placed(old, new, words):
    with pytest.raises(InputError, match=words):
        formats.loads(DOCUMENTED.replace(old, new))
