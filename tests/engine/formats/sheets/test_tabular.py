"""Evidence, background knowledge and pasted tables."""

import csv
import io
import unicodedata

import pytest

import lifagu
from lifagu import formats

GRAPH = lifagu.build(
    {"Fièvre": ["true", "false"], "F(a,b)": ["low", "mid", "high"], "=A1": ["true", "false"]},
    {"f1": (["Fièvre"], None), "f2": (["F(a,b)"], None), "f3": (["=A1"], None)},
)


@pytest.mark.parametrize(
    "text",
    [
        'Fièvre,true\n"F(a,b)",high',
        'variable,state\r\nFièvre, TRUE\r\n\r\n,\r\n"F(a,b)" ,high\r\n',
        "Ward 7, Monday;\n;\nVariable;Value\nFièvre;True\nF(a,b);high",
        "Observations\n\t\tNode\tObserved\t\n\t\tFièvre\ttrue\t\n\t\tF(a,b)\thigh\t",
        "sep=;\n# typed by hand\nstate;variable\ntrue;Fièvre\nhigh;F(a,b)\ntrue;Fièvre",
        "Symptom;State\nFièvre;true\nF(a,b);high",
        "variable;Notes;state\nFièvre;since Monday;true\n;later;\nF(a,b);;high",
        'Fièvre,true\n"F(a, b)",high',
        "variable,state\nFièvre,true\nF( a, b ),high",
        "high,F(a,b)\ntrue,Fièvre",
        "2 0 0 1 2",
        "1\n2 0 0 1 2\n",
        "c sample\n2\n0 0\n1 2\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_evidence_in_every_dialect(text, encoding):
    assert formats.read_evidence(text.encode(encoding), GRAPH) == {"Fièvre": "true", "F(a,b)": "high"}


@pytest.mark.parametrize("text", ["0", "0\n", "1\n0", "variable,state\n"])
def test_no_evidence(text):
    assert formats.read_evidence(text, GRAPH) == {}


def test_accents_match_however_they_are_composed():
    assert formats.read_evidence(unicodedata.normalize("NFD", "Fièvre,true"), GRAPH) == {"Fièvre": "true"}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Fievre,true\n=A1,true", "line 1: there is no variable 'Fievre'. Did you mean 'Fièvre'"),
        ("Zzz,true\n=A1,true", "line 1: there is no variable 'Zzz'"),
        ("Zzz,true\nvariable,state\n=A1,true\n\nFièvre,tru", "line 5: .*Did you mean 'true'"),
        ("Fièvre,1", "line 1: .*no state '1'"),
        ("=A1,true\nFièvre,", "line 2: expected two cells"),
        ("variable,state,belief\nFièvre,true,0.9", "line 1: expected two cells"),
        ("Fièvre,true,0.9", "line 1: expected two cells"),
        ("Fièvre,true\nFièvre,false", "line 2: .*both"),
        ("2 0 0 1", "count is 2"),
        ("2\n1 0 0\n2 0 1 1 1", "2 samples"),
        ("2\n0 0\n3 0", "line 3: .*variable 3"),
        ("1 1 3", "state 3"),
        ("", "empty"),
    ],
)
def test_evidence_refusals(text, words):
    with pytest.raises(lifagu.InputError, match=f"^e.txt.*{words}"):
        formats.read_evidence(text, GRAPH, "e.txt")


def test_an_index_that_could_be_a_label_is_refused():
    with pytest.raises(lifagu.InputError, match="'x1' by its label or 'x2' by its place"):
        formats.read_evidence("1 1 0", lifagu.build(["x1", "x2"], {}))


@pytest.mark.parametrize(
    "text",
    [
        "Zoë,f1\n7,f2\nZoë,f3",
        "f1,Zoë\nf2,7\nf3,Zoë",
        "Patients\n\nIndividual;Factor\nZoë;f1\n;\n7;f2\nZoë;f3\n",
        "factor\tname\nf1\tZoë\nf2\t7\nf3\tZoë",
    ],
)
def test_individuals(text):
    individuals = formats.read_individuals(text, GRAPH)
    assert formats.with_individuals(GRAPH, individuals).individuals == {"Zoë": ("f1", "f3"), "7": ("f2",)}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a,f1\nb,f1", "Line 2: factor 'f1' is in two individuals"),
        ("bob,f1\nBob,f2", "Line 2: .*could be one or two"),
        ("a,f11\nb,f2", "Line 1: .*Did you mean 'f1'"),
        ("patient,f11\nb,f2", "Line 1: .*Did you mean 'f1'"),
        ("who,what\nb,f2", "Line 1: .*head the columns individual,factor"),
    ],
)
def test_individuals_refusals(text, words):
    with pytest.raises(lifagu.InputError, match=words):
        formats.read_individuals(text, GRAPH)


def test_formulas_stay_text_and_read_back():
    cells = ["=A1", "+x", "-2+3", "@x", " =1", "\tx", "-2", 'a,"b"\nc']
    [_, row] = csv.reader(io.StringIO(formats.write_csv(["name"], [cells]), newline=""))
    assert row == ["'" + cell for cell in cells[:6]] + cells[6:]
    text = formats.write_csv(["variable", "state"], [["=A1", "true"]])
    assert formats.read_evidence(text, GRAPH) == {"=A1": "true"}


LABELS = (["A", "B"], [("yes", "no"), ("0", "1", "2")])


@pytest.mark.parametrize(
    "text",
    [
        "0.5\t1\t2\n3\t4\t1234.5\n",
        "0,5\t1\t2\r\n\r\n3\t4\t1.234,5",
        "0,5;1;2;3;4;1234,5",
        "0,5 1 2 3 4 1234,5",
        "0,5\n1\n2\n3\n4\n1234,5",
        "0.5,1,2\n3,4,1234.5",
        "[[0.5, 1, 2], [3, 4, 1.2345e3]]",
        "50%\t1\t2\n3\t4\t1,234.5",
        "\t2\t0\t1\nno\t1234,5\t3\t4\nYes\t2\t0,5\t1",
        "A\tB=1\tB=0\tB=2\nyes\t1\t0.5\t2\nno\t4\t3\t1234.5",
        "B\tA\tvalue\n0\tyes\t0.5\n\tno\t3\n1\tyes\t1\n\tno\t4\n2\tyes\t2\n\tno\t1234.5",
        "yes,0,0.5\nyes,1,1\nyes,2,2\nno,2,1234.5\nno,1,4\nno,0,3",
        "potential\n0.5\n1\n2\n3\n4\n1234.5",
    ],
)
def test_pasted_tables(text):
    assert formats.parse_pasted_table(text, (2, 3), *LABELS).tolist() == [[0.5, 1, 2], [3, 4, 1234.5]]


def test_labels_are_skipped_when_the_states_are_not_given():
    assert formats.parse_pasted_table("\tx\ty\na\t1\t2\nb\t3\t4", (2, 2)).tolist() == [[1, 2], [3, 4]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1\t2\t3\n4\t5\t1,234", "Line 2: .*could be 1.234 or 1234"),
        ("0,5\t2\t3\n4\t5\t1.5", "Line 2: .*one decimal mark"),
        ("1\t2\n3\t4\n5\t6", "order is not clear"),
        ("1\t2\t3\n4\t5", "5 numbers"),
        ("1\t2\t3\n4\t\t6", "Line 2: .*empty cell"),
        ("1\t2\t3\n4\t#REF!\t6", "Line 2: .*#REF!"),
        ("1\t2\t3\n4\t-5\t6", "negative"),
        ("yes\t1\t2\t3\nyes\t4\t5\t6", "Line 2: .*twice"),
        ("yes\t1\t2\t3\nnoo\t4\t5\t6", "Line 2: .*Did you mean 'no'"),
        ("0,5\n0,25\n0,25", "3 numbers"),
        ("", "0 numbers"),
    ],
)
def test_pasted_refusals(text, words):
    with pytest.raises(lifagu.InputError, match=words):
        formats.parse_pasted_table(text, (2, 3), *LABELS)


def test_one_typed_number():
    assert [formats.parse_number(text) for text in (" 0,25", "0", "1e-9", "1.500")] == [0.25, 0, 1e-9, 1.5]


def test_load_takes_files_of_evidence_and_individuals(tmp_path):
    lifagu.save(lifagu.build(["A", "B"], {"f": (["A", "B"], [1, 2, 3, 4])}), model := tmp_path / "model.json")
    (seen := tmp_path / "seen.csv").write_text("variable;state\nB;False\n")
    (people := tmp_path / "people.csv").write_text("individual,factor\nann,f\n")
    graph = lifagu.load(model, evidence=seen, individuals=people)
    assert (graph.variable("B").evidence, graph.individuals) == ("false", {"ann": ("f",)})
    seen.write_text("variable,state\nC,true\n")
    with pytest.raises(lifagu.InputError, match=r"seen\.csv.*'C'"):
        lifagu.load(model, evidence=seen)
