import json

import pytest

from lifagu import formats


def test_writing_keeps_every_key_and_one_line_an_entry(sample):
    text = sample("version-1.json")
    assert formats.dumps(formats.loads(text), "json") == formats.Export(text)


def test_an_unused_named_table_is_kept():
    graph = formats.loads('{"variables": [], "factors": [], "tables": {"t": [1, 2]}}')
    assert json.loads(formats.dumps(graph, "json").text)["tables"] == {"t": [1, 2]}


def test_keys_may_come_in_any_order(sample):
    text = sample("version-1.json")
    shuffled = json.dumps(dict(sorted(json.loads(text).items())))
    assert formats.dumps(formats.loads(shuffled), "json").text == text


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("[0.3, 0.7]", '["0.3", " 7e-1 "]'),
        ("[0.3, 0.7]", "[3E-1, 0.70,]"),
        ("[0.3, 0.7]},", '[0.3, /* , */ 0.7]}, // the "prior", [sic]\n# and more'),
        (
            "[0.1, 0.9, 0.2, 0.8, 0.35, 0.65, 0.4, 0.6, 0.75, 0.25, 1, 0]",
            '[[[0.1, 0.9], [0.2, 0.8], [0.35, 0.65]], [[0.4, 0.6], [0.75, 0.25], ["1", 0]]]',
        ),
        ('"variables": [\n', '"version": "1",\xa0"variables": [\n'),
    ],
)
def test_other_spellings_give_the_same_graph(sample, garden, numbers, old, new):
    assert old in sample("garden.json")
    assert numbers(formats.loads(sample("garden.json").replace(old, new))) == numbers(garden)


def test_comment_marks_inside_names_stay():
    graph = formats.loads('// title\n{"variables": [{"name": "a//b #1 /*,]"},], "factors": []}')
    assert graph.variable_names == ("a//b #1 /*,]",)


@pytest.mark.parametrize(
    ("states", "evidence", "expected"),
    [
        ('["true", "false"]', "false", "false"),
        ("[true, false]", '"True"', "true"),
        ('["True", "False"]', "false", "False"),
        ("[0, 1]", "0", "0"),
        ('["0", "1"]', "1", "1"),
        ("[0, 1]", "1.0", "1"),
        ('["true", "false"]', "null", None),
    ],
)
def test_states_as_booleans_and_numbers(states, evidence, expected):
    text = f'{{"variables": [{{"name": "A", "states": {states}, "evidence": {evidence}}}], "factors": []}}'
    assert formats.loads(text).variable("A").evidence == expected


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"version": 1', '"version": 4, "novelty": 1', ["Line 3", "version 4", "newer"]),
        ('"version": 1', '"version": 0', ["Line 3", "must be from 1"]),
        ("lifagu-graph", "other", ["Line 2", "lifagu-graph"]),
        ('"individuals"', '"individual"', ["Line 23", "Did you mean 'individuals'"]),
        ('"evidence"', '"evidense"', ["Line 11", "天气", "Did you mean 'evidence'"]),
        ('"table": [0.1', '"tabel": [0.1', ["Line 20", "f3", "Did you mean 'table'"]),
        (', "table": [0.1, 0.9]', "", ["Line 20", "f3", '"table": null']),
        ('"table": [0.1, 0.9]', '"table": [0.1, 0.9], "table": null', ["Line 20", "twice"]),
        ('"name": "Every key"', '"name": "a", "name": "b"', ["Line 4", "twice"]),
        ('"theta"', '"thetta"', ["Line 6", "Did you mean 'theta'"]),
        ("0.5", "1.5", ["Line 6", "from 0 to 1"]),
        ('"context"', '"contxt"', ["Line 6", "Did you mean 'context'"]),
        ('"donor": "f1"', '"donor": "f11"', ["Line 19", "Did you mean 'f1'"]),
        ('"table": "link"', '"table": "link", "donor": "f3"', ["Line 18", "only for unknown"]),
        ('"table": "link"', '"table": "lnk"', ["Line 18", "Did you mean 'link'"]),
        ("[-50, 40]", "[-50]", ["Line 18", "two finite numbers"]),
        ("[0.1, 0.9]", "[0.1, 0.9, 1]", ["Line 20", "f3", "3 entries", "need 2"]),
        ("[0.1, 0.9]", "[0.1, -0.9]", ["f3", "negative"]),
        ("[0.1, 0.9]", "[0.1, NaN]", ["f3", "not finite"]),
        ("[0.1, 0.9]", "[0.1, 1e999]", ["f3", "not finite"]),
        ("[0.1, 0.9]", "[0.1, 1e-999]", ["Line 20", "too small"]),
        ("[0.1, 0.9]", "[0.1, null]", ["f3", "must be a number"]),
        ("[0.1, 0.9]", "[true, false]", ["f3", "must be a number"]),
        ("[0.1, 0.9]", '["0,1", "0,9"]', ["f3", "decimal point"]),
        ("[0.1, 0.9]", "[0, 0]", ["f3", "all zeros"]),
        ("[6, 5, 4, 3, 2, 1]", "[[6, 5], [4, 3], [2, 1]]", ["f2", "3 × 2", "2 × 3"]),
        ('["A", "Größe"]', '["A", "Grösse"]', ["Line 18", "Did you mean 'Größe'"]),
        ('"name": "B"', '"name": "A"', ["Line 10", "used twice"]),
        ('"name": "B"', '"name": "\\ud800"', ["Line 10", "half of a character"]),
        ('["f2", "f3"]', '["f2", "f1"]', ["Line 25", "two individuals"]),
        ('"evidence": "雨"', '"evidence": 1', ["Line 11", "no state '1'"]),
        ('"f3", "variables"', '"f3" "variables"', ["Line 20", "expected ','"]),
        ('"table": null', '"table": None', ["Line 19", "null"]),
        ('"f3",', "“f3”,", ["Line 20", "straight double quotes"]),
    ],
)
def test_refusals_name_the_place_and_the_cause(sample, refusal, old, new, words):
    message = refusal(sample("version-1.json"), old, new)
    assert [word for word in words if word not in message] == [], message


def test_a_state_in_another_case_is_refused_when_two_fit(refusal):
    text = '{"variables": [{"name": "A", "states": ["yes", "YES"], "evidence": "Yes"}], "factors": []}'
    assert "could be yes and YES" in refusal(text)
