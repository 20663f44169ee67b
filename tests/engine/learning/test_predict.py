"""Scoring newcomers, against adding each one to the model and asking."""

import io
import random

import numpy as np
import openpyxl
import pandas as pd
import pytest

import lifagu
from lifagu import edits, formats
from lifagu.analysis.trust import newcomer_card, newcomer_variables
from lifagu.formats import File
from lifagu.learning.predicting import scoring
from lifagu.model.rules.graph import for_drawing
from support.cohorts import ward
from support.models import case

TABLES = ["better | treatment, sex", "fever | better"]
STATES = {"sex": ("f", "m"), "treatment": ("drug", "none"), "better": ("yes", "no"), "fever": ("yes", "no")}


def sheet(headings, rows):
    return File("\n".join(",".join(map(str, row)) for row in [headings, *rows]), "new.csv")


def training(on_drug=0.5):
    rng, rows = random.Random(0), []
    for i in range(60):
        for _ in range(8):
            drug = rng.random() < on_drug
            better = rng.random() < ((0.9, 0.15)[i % 3 == 0] if drug else (0.2, 0.7)[i % 3 == 0]) - i % 2 / 10
            fever = rng.random() < (0.2, 0.8)[i % 3 == 0]
            rows.append(
                (f"p{i}", "fm"[i % 2], ("none", "drug")[drug], ("no", "yes")[better], ("no", "yes")[fever])
            )
    return rows


def learned(extra=(), **options):
    return lifagu.learn(
        sheet(["id", *STATES], [*training(**options), *extra]), "id", TABLES, cohorts=2, min_records=8
    )


LEARNED = learned()


@pytest.fixture(params=["joint table", "queries"])
def either_way(request, monkeypatch):
    if request.param == "queries":
        monkeypatch.setattr(scoring, "MOST_JOINT_CELLS", 0)


def assert_alike(found, name, result, given):
    """`result` is the model with her alone added."""
    for kind, own in found[name].items():
        assert dict(own) == pytest.approx(dict(result.query(f"{kind}.{name}", given)))
    others = [f"{kind}.{name}" for kind in found[name] if kind != "Cohort"]
    if advice := found.advice(name):
        ranked = result.next_measurement(f"{advice.about}.{name}", given, variables=others)
        assert advice.bits == pytest.approx(max(ranked.values())) == ranked[f"{advice.measure}.{name}"]


@pytest.mark.parametrize("seed", range(8))
def test_on_a_model_built_by_hand_it_is_adding_her_and_asking(seed, either_way):
    rng = random.Random(seed)
    people = {f"p{i}": rng.choice("ABC") for i in range(6)}
    graph = ward(people, conditional=seed % 2, evidence={"Fever.p1": "true"})
    rows = [(f"n{i}", *(rng.choice(["true", "false", ""]) for _ in range(3))) for i in range(6)]
    kinds = ("Sick", "Cough", "Fever")
    found = lifagu.predict(graph, sheet(["name", *kinds], rows))
    for name, *states in rows:
        given = {f"{kind}.{name}": state for kind, state in zip(kinds, states) if state}
        assert set(found[name]) == {"Cohort", *(kind for kind, state in zip(kinds, states) if not state)}
        assert_alike(found, name, lifagu.lift(lifagu.add_individual(graph, name, "p0"), 0, "cohort"), given)


def random_records(rng, name, blank):
    sex = rng.choice("fm")
    rows = [[name, sex, *map(rng.choice, list(STATES.values())[1:])] for _ in range(rng.randrange(4))]
    rows = [[name, *("" if rng.random() < blank else cell for cell in row[1:])] for row in rows]
    return [*rows, [name, "", rng.choice(["drug", "none", ""]), "", ""]]


@pytest.mark.parametrize("seed", range(4))
def test_on_a_learned_model_it_is_learning_with_her_as_a_newcomer(seed, either_way):
    rng = random.Random(seed)
    records = {name: random_records(rng, name, 0) for name in ("zoe", "yan", "xi")}
    found = lifagu.predict(LEARNED, sheet(["id", *STATES], [row for own in records.values() for row in own]))
    for name, rows in records.items():
        given = {f"sex.{name}": rows[0][1], f"treatment.{name}": rows[-1][2]}
        given = {variable: state for variable, state in given.items() if state}
        assert_alike(found, name, lifagu.lift(learned(rows), strategy="cohort"), given)


@pytest.mark.parametrize("seed", range(6))
def test_gaps_in_her_records_are_summed_out(seed, either_way):
    rng = random.Random(seed)
    found = lifagu.predict(
        LEARNED, sheet(["id", *STATES], [row for i in range(4) for row in random_records(rng, f"n{i}", 0.3)])
    )
    for name in found:
        graph = formats.loads(formats.dumps(found.joined_by(name)[0], "json").text)
        assert_alike(found, name, lifagu.lift(graph, strategy="cohort"), {})


def test_a_missing_cause_has_its_learned_share():
    graph = learned([("zoe", "f", "drug", "yes", "no")], on_drug=0.93)
    table, causes = (lambda name: graph.factor(name).table), ("P_treatment.p0", "P_sex.p0")
    weights = [
        len(members) * np.einsum("t,s,ts->", *map(table, causes), table(f"P_better.{members[0]}")[..., 1])
        for members in graph.cohorts.values()
    ]
    wanted = pytest.approx(weights[0] / sum(weights))
    assert lifagu.predict(graph, File("id,better\namy,yes"))["amy"]["Cohort"]["group A"] == wanted

    copied = lifagu.lift(lifagu.add_individual(graph, "amy", like="zoe"), strategy="cohort")
    assert copied.query("Cohort.amy", {"better.amy.record1": "yes"})["group A"] == wanted
    assert newcomer_variables(copied, "amy")[0] == newcomer_card(copied, "amy").variable == "better.amy"

    gone = dict.fromkeys(f"{kind}.zoe.record1" for kind in ("sex", "treatment", "fever"))
    assert lifagu.lift(edits.observe(graph, gone), strategy="cohort").query("Cohort.zoe")["group A"] == wanted
    text = formats.dumps(graph, "json").text
    for state in ("f", "drug", "no"):
        text = text.replace(f', "evidence": "{state}"', "")
    assert lifagu.lift(formats.loads(text), strategy="cohort").query("Cohort.zoe")["group A"] == wanted


def test_a_fact_carries_over_and_the_learned_graph_answers_as_it_did():
    graph = formats.loads(formats.dumps(learned([("zoe", "m", "drug", "yes", "no")]), "json").text)
    assert "sex" not in lifagu.predict(graph, File("id,sex,better\namy,m,yes"))["amy"]
    assert "treatment" in lifagu.predict(graph, File("id,treatment,better\namy,drug,yes"))["amy"]
    result = lifagu.lift(graph, strategy="cohort")
    assert result.query("sex.zoe")["m"] == pytest.approx(0.5)
    assert "sex.zoe=m" in result.query("better.zoe").notes[0]
    assert not any("sex" in note for note in result.query("better.zoe", {"sex.zoe": "m"}).notes)
    assert [for_drawing(graph).variable(f"sex.{who}").evidence for who in ("zoe", "p0")] == ["m", "f"]
    assert "does for amy" in lifagu.predict(graph, File("id,sex,better\namy,m,yes\namy,f,no")).notes[0]


def test_the_default_strategy_says_what_to_pass():
    graph = learned([("zoe", "m", "drug", "yes", "no")])
    result = lifagu.lift(graph)
    answers = result.query("better.zoe"), result.count("better", "yes"), result.most_likely(["better.zoe"])
    assert all('Pass strategy="cohort"' in own.notes[0] for own in answers)
    assert not any(
        "Pass strategy" in note for note in lifagu.lift(graph, 0, "cohort").query("better.zoe").notes
    )


def test_a_kind_of_a_learned_model_means_the_next_records():
    result = lifagu.lift(learned([("zoe", "m", "none", "yes", "no")]), strategy="cohort")
    everyone = [f"better.{who}" for who in ("zoe", *(f"p{i}" for i in range(60)))]
    count, marginals = (
        ask(do={"treatment": "drug"})
        for ask in (
            lambda **do: result.count("better", "yes", **do),
            lambda **do: result.marginals(everyone, **do),
        )
    )
    assert (count.of, count.mean) == (61, pytest.approx(sum(own["yes"] for own in marginals.values())))


def test_how_many_of_the_list_is_how_many_with_all_added():
    rows = [
        ("zoe", "f", "drug", "yes", "no"),
        ("yan", "m", "none", "no", "yes"),
        ("xi", "f", "drug", "no", "no"),
    ]
    found = lifagu.predict(LEARNED, sheet(["id", *STATES], rows))
    given = {f"sex.{row[0]}": row[1] for row in rows}
    wanted = lifagu.lift(learned(rows), strategy="cohort").count("better", "yes", given, among="newcomers")
    assert dict(found.count("better", "yes")) == pytest.approx(dict(wanted))

    graph = ward({"a": "A", "b": "B", "eve": "?"}, conditional=True)
    found = lifagu.predict(graph, File("name,Fever\nzoe,true\nyan,"))
    both = lifagu.lift(edits.add_individuals(graph, ["zoe", "yan"], "a"), strategy="cohort")
    joint = both.joint(["Sick.zoe", "Sick.yan"], {"Fever.zoe": "true"})
    assert (found.count("Sick", "true").of, found.count("Sick", "true")[2]) == (
        2,
        pytest.approx(joint["true", "true"]),
    )


def test_numbers_fall_into_the_learned_bins():
    rows = [(f"p{i // 4}", f"{20 + i} kg", "yes" if i % 3 else "no") for i in range(60)]
    graph = lifagu.learn(
        sheet(["id", "weight", "ok"], rows), "id", ["ok | weight"], bins={"weight": [40, 60]}
    )
    found = lifagu.predict(graph, File("id;weight\na;39,5\nb;40 kg\nc;60 kg or more\nd;NA"))
    assert found.observed("weight") == ["under 40 kg", "40 to 59 kg", "60 kg or more", None]
    with pytest.raises(lifagu.InputError, match=r"Row 2, column 'weight'.*'90 lb'"):
        lifagu.predict(graph, File("id,weight\na,90 lb"))


def test_kinds_that_she_has_several_of_and_rules():
    graph = case("fig1-epidemic")
    found = lifagu.predict(graph, File("who,Treat.m1,travel\nzoe,yes,FALSE"))
    given = {"Treat.zoe.m1": "true", "Travel.zoe": "false"}
    wanted = lifagu.lift(lifagu.add_individual(graph, "zoe", "alice"), strategy="cohort").query(
        "Sick.zoe", given
    )
    assert (set(found["zoe"]), dict(found["zoe"]["Sick"])) == (
        {"Sick", "Treat.m2"},
        pytest.approx(dict(wanted)),
    )

    rules = formats.loads(
        "person = {A, B}\nSmokes(person)\nCancer(person)\n1.5 Smokes(x) => Cancer(x)\n", "s.mln"
    )
    assert lifagu.predict(rules, File("name,Smokes\nZoe,true"))["Zoe"]["Cancer"]["true"] == pytest.approx(
        0.817574
    )


WARD = ward({"a": "A", "b": "B"})


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("name,Fever\nzoe,true\nmax,flase", {}, "Row 3, column 'Fever'.*'flase'.*Did you mean 'false'"),
        ("name,Fever\nzoe,perhaps", {}, "Row 2, column 'Fever'.*nearest"),
        ("name,Fevr\nzoe,true", {}, "which column names.*did you mean 'Fever'"),
        ("name,Fever\nzoe,true\nzoe,false", {}, "Row 2, column 'Fever': zoe is 'true' here"),
        ("name,Fever\nzoe,true", {"individual": "who"}, "no column 'who'"),
        ("name,Fever\nzoe,true", {"target": "Sik"}, "Did you mean 'Sick'"),
    ],
)
def test_refusals(text, options, words):
    with pytest.raises(lifagu.InputError, match=words):
        lifagu.predict(WARD, File(text), **options)


def test_a_column_of_remarks_is_left_out_unless_it_could_be_the_names():
    scored = lifagu.predict(WARD, File("name,Fever,Remarks\nzoe,true,late\nmax,false,"))
    assert list(scored) == ["zoe", "max"]
    assert any("'Remarks' is no kind" in note for note in scored.notes)
    with pytest.raises(lifagu.InputError, match="which column names"):
        lifagu.predict(WARD, File("room,Fever,name\n1,true,zoe\n1,false,max"))


def test_what_the_model_rules_out_is_refused_by_its_row(either_way):
    graph = lifagu.build(["A.x", "B.x"], {"f.x": (["A.x", "B.x"], [1, 0, 1, 1])})
    with pytest.raises(lifagu.ImpossibleEvidenceError, match=r"Row 3.*yan"):
        lifagu.predict(graph, File("name,A,B\nzoe,true,true\nyan,true,false"))
    with pytest.raises(lifagu.InputError, match="about whom"):
        lifagu.predict(lifagu.build(["A"], {}), File("name,A\nzoe,true"))


def test_the_output_has_a_row_each_and_names_stay_text(tmp_path):
    frame = pd.DataFrame({"name": ["=1+1", "007", "a"], "Fever": [True, None, False], "ward": "x"})
    found = lifagu.predict(WARD, frame, "name")
    assert ["'ward'" in found.notes[0], "has a already" in found.notes[1]] == [True, True]
    assert found.to_frame().loc["007", "Sick = true"] == pytest.approx(found["007"]["Sick"]["true"])
    found.save(tmp_path / "out.csv")
    assert pd.read_csv(tmp_path / "out.csv", dtype=str)["name"].tolist() == ["'=1+1", "007", "a"]
    cells = [
        row[0] for row in openpyxl.load_workbook(io.BytesIO(found.as_file(".xlsx")))["Table"].iter_rows()
    ]
    assert [(cell.value, cell.data_type) for cell in cells[1:]] == [("=1+1", "s"), ("007", "s"), ("a", "s")]
    with pytest.raises(lifagu.InputError, match=r"\.csv or \.xlsx"):
        found.save(tmp_path / "out.txt")
