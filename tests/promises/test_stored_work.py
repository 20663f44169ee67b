"""What users stored with a release opens whole. The release itself wrote the files in its folder."""

import json
from pathlib import Path

import pytest

from lifagu import formats
from lifagu_dashboard.lessons import reader
from lifagu_dashboard.session import gallery

FIRST, SECOND = (Path(__file__).parent / release for release in ("00aa99d", "21b1acc"))


def test_a_version_1_graph_file_opens_whole():
    graph = formats.load(FIRST / "graph.json")
    assert (graph.name, graph.description[:10]) == ("Every key", "Written by")
    assert graph.annotations.settings == {"theta": 0.5, "strategy": "context"}
    assert graph.variable("Größe").states == ("small", "medium", "large")
    assert graph.variable("天气").evidence == "雨"
    assert graph.factor("f1").table.tolist() == [[1, 2, 3], [4, 5, 6]]
    assert graph.unknown_factors == ("f2", "f4")
    assert graph.tables[graph.withheld_of[1]].tolist() == [6, 5, 4, 3, 2, 1]
    assert graph.table_names[graph.withheld_of[3]] == "spare"
    assert graph.choices == {"f2": "f1"}
    assert graph.annotations.variable_positions == {"Größe": (0, -12.5), "A": (-100, 80)}
    assert graph.annotations.factor_positions == {"f1": (-50, 40)}
    assert graph.individuals == {"first": ("f1",), "second": ("f2", "f3"), "nobody yet": ()}


def test_a_model_without_newer_keys_is_still_written_as_version_1():
    text = (FIRST / "graph.json").read_text(encoding="utf-8")
    assert formats.dumps(formats.loads(text), "json") == formats.Export(text)


def test_a_version_2_graph_file_opens_whole():
    graph = formats.load(SECOND / "graph.json")
    assert graph.annotations.settings == {
        "theta": 0.5,
        "strategy": "cohort",
        "tolerance": 0.01,
        "given": {"Rain": "true"},
    }
    assert (graph.annotations.rules.text, graph.annotations.rules.closed) == (
        (SECOND / "club.mln").read_text(),
        ("Friends",),
    )
    assert graph.annotations.rules.database == (SECOND / "club.db").read_text()
    assert (graph.cohorts, graph.reads_names) == ({"regulars": ("Ann", "Ben")}, False)
    assert [graph.variable(f"Friends(Cy,{who})").evidence for who in ("Ann", "Dee")] == ["false", None]


@pytest.mark.parametrize("name", ["graph.json", "sample.json"])
def test_a_version_2_graph_file_is_written_back_as_it_was(name):
    text = (SECOND / name).read_text(encoding="utf-8")
    assert formats.dumps(formats.loads(text), "json") == formats.Export(text)


def test_a_version_1_lesson_opens_whole():
    lesson = reader.read((FIRST / "lesson.json").read_bytes())
    assert (lesson.title, lesson.model.unknown_factors) == ("Every key", ("south",))
    assert [(step.page, step.view) for step in lesson.steps] == [
        ("model", None),
        *[("steps", None)] * 2,
        *(("transfers", view) for view in ("factor", "list", "strategies", "check")),
        ("lifted", None),
        *(("query", view) for view in ("answers", "work", "size", "sensitivity")),
        ("experiment", None),
    ]
    third, last, transfer, query = (lesson.steps[i] for i in (1, 2, 3, 8))
    assert third.step == 3 < last.step
    assert (transfer.example, transfer.factor) == ("threshold", "risk.eve")
    assert (transfer.theta, transfer.strategy) == (0.5, "context")
    assert (query.ask, query.given, query.compare) == (("Fever.eve",), (("Flu", "yes"),), True)
    assert (lesson.steps[-1].size, lesson.steps[-1].approximate) == (500, True)


@pytest.mark.parametrize("release", [FIRST, SECOND], ids=lambda release: release.name)
def test_the_examples_keep_their_names_and_those_of_their_nodes(release):
    for slug, names in json.loads((release / "gallery.json").read_text(encoding="utf-8")).items():
        graph = gallery.example(slug).graph
        assert set(names["variables"].split()) <= set(graph.variable_names), slug
        assert set(names["factors"].split()) <= set(graph.factor_names), slug
