import contextlib
import json
import random

import pytest

import lifagu
from lifagu import InputError, formats
from lifagu.model import generators
from lifagu.model.kinds import Label, Rules, Sample, rule_of

TEXT = """{
  "format": "lifagu-graph",
  "version": 2,
  "settings": {"strategy": "paper", "given": {"Sick(p1)": "true", "Sick(p77)": "false"}},
  "reads_names": false,
  "rules": {"language": "mln", "text": "1.5 Sick(x)\\n", "database": "Sick(Ann)", "closed": ["Sick"]},
  "types": {
    "person": {"members": ["Ann", "p1", "p2"], "numbered": [{"prefix": "p", "first": 1, "last": 1000}], \
"stand_ins": ["p1", "p2"], "singled_out": ["Ann"], "widest": 1},
    "ward": {"members": ["p1"], "fixed_by": "the states of In"}
  },
  "kinds": [
    {"name": "Sick", "of": "variable", "types": ["person"], "default": "false"},
    {"name": "Sick", "of": "variable", "types": ["ward"]},
    {"name": "g0", "of": "factor", "types": ["person"], "rule": "1.5 Sick(x)"}
  ],
  "cohorts": {
    "old": ["Ann"]
  },
  "variables": [
    {"name": "Sick(Ann)", "states": ["true", "false"], "kind": "Sick", "types": ["person"], \
"subjects": ["Ann"]},
    {"name": "Sick(p1)", "states": ["true", "false"], "evidence": "false", "kind": "Sick", \
"types": ["person"], "subjects": ["p1"]},
    {"name": "Sick(p2)", "states": ["true", "false"], "evidence": "false", "kind": "Sick", \
"types": ["person"], "subjects": ["p2"]},
    {"name": "Closed", "states": ["true", "false"], "kind": "Sick", "types": ["ward"], "subjects": ["p1"]},
    {"name": "Epid", "states": ["true", "false"]}
  ],
  "factors": [
    {"name": "g0(p1)", "variables": ["Sick(p1)"], "table": [4, 1], "kind": "g0", "subjects": ["p1"]},
    {"name": "g0(p2)", "variables": ["Sick(p2)"], "table": [4, 1], "kind": "g0", "subjects": ["p2"]}
  ]
}
"""


def test_every_key_is_read_and_written_back():
    graph = formats.loads(TEXT)
    kinds = graph.kinds
    assert kinds.label(kinds.variables, 3) == Label("Sick", ("p1",), ("ward",))
    assert kinds.label(kinds.variables, 0) == Label("Sick", ("Ann",), ("person",), default="false")
    assert graph.samples == (Sample("person", 3, 1001),)
    assert rule_of(graph, "g0(p2)") == "1.5 Sick(x)"
    assert graph.annotations.rules == Rules("mln", "1.5 Sick(x)\n", "Sick(Ann)", ("Sick",))
    assert graph.cohorts == {"old": ("Ann",)}
    assert graph.annotations.settings["given"] == {"Sick(p1)": "true", "Sick(p77)": "false"}
    assert formats.dumps(graph, "json").text == TEXT


@pytest.mark.parametrize(
    ("changes", "version"),
    [
        ({}, 1),
        ({"settings": {"strategy": "context", "given": {}}}, 1),
        ({"settings": {"given": {"Epid": "true"}}}, 2),
        ({"settings": {"tolerance": None}}, 1),
        ({"settings": {"tolerance": 0}}, 2),
        ({"settings": {"strategy": "cohort"}}, 2),
        ({"reads_names": False}, 2),
        ({"cohorts": {"old": ("p0",)}}, 2),
    ],
)
def test_the_version_is_the_lowest_that_holds_the_model(changes, version):
    graph = generators.epidemic(3)
    assert graph.kinds
    assert json.loads(formats.dumps(graph.changed(**changes), "json").text)["version"] == version


def test_a_file_typed_by_hand_needs_only_the_kinds_of_its_nodes():
    graph = formats.loads(
        '{"settings": {"given": {"a": true}}, "variables": [{"name": "a", "kind": "Sick", "subjects": [7]}],'
        ' "factors": []}'
    )
    assert graph.kinds.label(graph.kinds.variables, 0) == Label("Sick", ("7",), ("individual",))
    assert graph.annotations.settings == {"given": {"a": "true"}}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"Sick(p1)": "true"', '"Sick(p1)": "yes"', "Line 4.*no state 'yes'"),
        ('"Sick(p1)": "true"', '"Sick(p1)": ["true"]', "Line 4.*one state"),
        ('"reads_names": false', '"reads_names": 0', "Line 5.*true or false"),
        ('"strategy": "paper"', '"tolerance": -1', "Line 4.*from 0 up"),
        ('"mln"', '"prolog"', "Line 6.*language"),
        ('"last": 1000', '"last": 0', "Line 8.*before it begins"),
        ('"last": 1000', '"last": 10.5', "Line 8.*whole number"),
        ('"last": 1000}', '"last": 1000}, {"prefix": "p1", "first": 1, "last": 2}', "same name"),
        ('"stand_ins": ["p1", "p2"]', '"stand_ins": ["Ann"]', "Line 8.*representative 'Ann'"),
        ('"stand_ins": ["p1", "p2"], ', "", "Line 8.*needs .stand_ins"),
        ('"evidence": "false"', '"evidence": "true"', "Line 7.*'Sick.p1.' is about a representative"),
        ('"widest"', '"wildest"', "Did you mean 'widest'"),
        ('"of": "factor"', '"of": "node"', "Line 14.*'g0' must be"),
        ('"old": ["Ann"]', '"old": ["Ann"], "young": ["Ann"]', "Line 17.*two cohorts"),
        (
            '["person"], "subjects": ["p2"]',
            '["person"], "subjects": ["p1"]',
            "Line 22.*same kind and subjects",
        ),
        ('"types": ["ward"], "subjects"', '"subjects"', "Line 23.*needs its .types"),
        ('"types": ["ward"], "subjects"', '"types": [], "subjects"', "Line 23.*1 subject, but 0 types"),
        ('"kind": "g0", ', "", "Line 27.*kind.*must be a name"),
    ],
)
def test_a_fault_is_named_with_its_line(old, new, message):
    assert old in TEXT
    with pytest.raises(InputError, match=message):
        formats.loads(TEXT.replace(old, new, 1))


@pytest.mark.parametrize("format", ["uai", "fg"])
def test_representatives_are_not_exported_as_if_they_were_all(format):
    with pytest.raises(InputError, match="only 3 of the 1,001 members of person"):
        formats.dumps(formats.loads(TEXT), format)
    with pytest.raises(InputError, match="only 3 of the 1,001"):
        lifagu.to_networkx(formats.loads(TEXT))


@pytest.mark.parametrize("format", ["uai", "fg", "blog"])
def test_other_formats_say_that_they_leave_out_the_cohorts_and_the_evidence_for_queries(format):
    graph = generators.epidemic(3).changed(settings={"given": {"Epid": "true"}}, cohorts={"old": ("p0",)})
    omissions = " ".join(formats.dumps(graph, format).omissions)
    assert "evidence for queries, on Epid" in omissions
    assert "named cohorts (old)" in omissions


def test_any_changed_value_gives_a_model_that_can_be_used_or_a_refusal():
    rng = random.Random(0)
    junk = [None, True, -1, 0, 2, 10**30, 1.5, "", " ", "p1", "p3", "person", "\ud800", [], ["p1"], [[]], {}]
    for _ in range(400):
        document = holder = json.loads(TEXT)
        key = rng.choice(list(holder))
        while isinstance(holder[key], list | dict) and holder[key] and rng.random() < 0.85:
            holder = holder[key]
            key = rng.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
        holder[key] = rng.choice(junk)
        try:
            graph = formats.loads(json.dumps(document))
        except InputError:
            continue
        text = formats.dumps(graph, "json").text
        assert formats.dumps(formats.loads(text.encode()), "json").text == text
        with contextlib.suppress(lifagu.LifaguError):
            lifagu.lift(graph).query("Sick(p77)")
