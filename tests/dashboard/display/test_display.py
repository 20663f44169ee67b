"""What the result pages, the CSV files and the report are made of."""

import csv
import io
import math

import numpy as np
import pytest

import lifagu
from lifagu.analysis.overview import overview
from lifagu.inference.answers import Distribution
from lifagu.model import generators
from lifagu_dashboard.display import answers, csv_files, model, tables, transfers
from lifagu_dashboard.report import document as report
from lifagu_dashboard.session import gallery
from support import models


def lifted(slug, **options):
    return lifagu.lift(gallery.example(slug).graph, **options)


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


@pytest.mark.parametrize("seed", range(8))
def test_the_donors_entries_line_up_whatever_the_order_of_arguments_and_states(seed):
    graph, _ = models.disguised(models.case("fig4-new-patient"), np.random.default_rng(seed))
    for transfer in lifagu.lift(graph).transfers.values():
        table, donor = tables.beside_donor(transfer), graph.factor(transfer.donor)
        columns = [column.subtitle or column.title for column in table.arguments]
        for number in range(len(table)):
            states, (received, given) = table.row(number)
            at = tuple(graph.variable(v).states.index(states[columns.index(v)]) for v in donor.variables)
            assert float(received) == float(given) == donor.table[at]


def test_counting_rows_are_labelled_with_the_counts_that_they_hold():
    result = lifted("counting")
    (team,) = (parfactor for parfactor in result.model.parfactors if parfactor.name == "team")
    table, ground = tables.of_parfactor(result.model, team), result.graph.factor("team").table
    rows = {tuple(states): float(entry) for states, (entry,) in map(table.row, range(len(table)))}
    assert len(rows) == 10
    assert rows["3 × yes, 1 × no", "yes"] == ground[0, 1, 0, 0, 0] != ground[1, 0, 1, 1, 0]
    assert model.sizes(result) == model.Sizes(model.Size(5, 5, 40), model.Size(2, 2, 12))


def test_only_the_impossible_reads_as_0_and_only_the_certain_as_1():
    nearly = Distribution({"a": 0.0, "b": -5000.0, "c": -math.inf})
    assert [bar.text for bar in answers.plain_card("", nearly).bars] == ["> 0.9999", "3.37e-2172", "0"]
    assert answers.probability(Distribution({"a": 0.0, "b": -math.inf}), "a") == "1"


def test_of_many_states_the_likeliest_get_a_bar():
    card = answers.plain_card("", Distribution({str(i): math.log((i + 1) / 5050) for i in range(100)}), 3)
    assert ([bar.state for bar in card.bars], card.left_out) == (["97", "98", "99"], 97)


def test_a_chosen_subset_is_shown_however_small():
    factors = {f"f{i}": ([f"V{i}"], [1, i + 1]) for i in range(9)} | {"new": (["W"], None)}
    graph = lifagu.build([*(f"V{i}" for i in range(9)), "W"], factors).changed(choices={"new": "f8"})
    shown = transfers.proposals(lifagu.lift(graph).transfers["new"], np.arange(10))
    assert [(p.donor, p.chosen) for p in shown] == [*((f"f{i}", False) for i in range(4)), ("f8", True)]
    assert len({p.colour for p in shown}) == 5


def test_a_table_that_comes_back_is_told_from_one_that_does_not():
    said = [
        transfers.comeback(lifted("young-and-old", strategy=strategy).transfers["course.eve"])
        for strategy in ("context", "paper")
    ]
    assert [sentence.split(" the table")[0] for sentence in said] == ["This is", "This is not"]


def test_what_stays_ground_is_explained():
    assert "could not be proved" in " ".join(model.stayed_ground(lifted("rings")))
    assert "no symmetry" in model.stayed_ground(lifagu.lift(generators.chain(3)))[0]


def test_csv_files_keep_formulas_as_text():
    graph = lifagu.build(
        {"=A1": ["+x", "@y"], "B": ["+x", "@y"]}, {"=f": (["=A1"], [1, 3]), "-g": (["B"], None)}
    )
    result = lifagu.lift(graph)
    (row,) = rows_of(csv_files.transfers_csv(result))
    assert (row["factor"], row["donor"], row["table"], row["status"]) == (
        "'-g",
        "'=f",
        "1.0 3.0",
        "transferred",
    )
    assert row["explanation"].startswith("'-g borrows")
    given = {"=A1": "@y"}
    rows = rows_of(csv_files.answers_csv(result, overview(result, given), given))
    assert [(row["variable"], row["state"], row["probability"]) for row in rows] == [
        ("'=A1", "'+x", "0"),
        ("'=A1", "'@y", "1"),
        ("B", "'+x", "0.25"),
        ("B", "'@y", "0.75"),
    ]
    assert rows[0]["given"] == "'=A1 = @y"


def test_the_answers_file_marks_what_is_tiny_approximate_or_refused():
    big = lifagu.lift(generators.epidemic(9_000))
    tiny = min(
        rows_of(csv_files.answers_csv(big, overview(big, {}), {})), key=lambda r: float(r["probability"])
    )
    assert tiny["probability"] != "0"
    assert float(tiny["log10_probability"]) < -400
    for slug, method, quality in (
        ("rings", "bp", "approximate"),
        ("observed-patient", "lifted", "depends on an unknown factor"),
    ):
        result = lifted(slug)
        assert (
            rows_of(csv_files.answers_csv(result, overview(result, {}, method=method), {}))[0]["answer"]
            == quality
        )


def test_the_report_explains_every_transfer_of_a_large_model():
    result = lifagu.lift(generators.epidemic(300, unknown=0.1))
    text = report.html(result, ["Epid"])
    assert len(result.transfers) == 120
    assert all(f"{name} borrows the table of" in text for name in result.transfers)


def test_the_report_gives_the_reason_for_a_missing_answer():
    assert "The answer for Epid depends on f1.eve" in report.html(lifted("observed-patient"), ["Epid"])
    assert "too large to answer exactly" in report.html(lifted("smokers"), max_cells=2)
    assert "has 0 " in report.html(lifagu.lift(lifagu.build([], {})))
