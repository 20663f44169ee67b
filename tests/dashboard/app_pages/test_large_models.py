"""Models that are not all there, or not all answered: representatives, rules, and plans that do not fit."""

import csv
import io
import math
from itertools import combinations

import numpy as np
import pytest

import lifagu
from lifagu import formats
from lifagu.analysis.overview import overview
from lifagu_dashboard.display import csv_files
from lifagu_dashboard.report import document as report
from support.pages import Page, ten_million

pytestmark = pytest.mark.usefixtures("without_browser")

ODDS = math.exp(10**7 * math.log1p(1e-7))
"""Of an epidemic among the ten million: each of them multiplies them by 2.0000002 / 2."""


def rows_of(result, given):
    result = result.holding(given)
    return list(csv.DictReader(io.StringIO(csv_files.answers_csv(result, overview(result, given), given))))


def test_the_pages_count_the_declared_members():
    graph = ten_million()
    lifted = Page("lifted", graph).text
    assert "10,000,001 variables 10,000,000 factors 40,000,000 table entries" in lifted
    assert "X 10,000,000 p1, p2, p3, p4 and 9,999,996 more" in lifted
    assert "only those shown are counted" in Page("steps", graph).text
    assert "X 10,000,000" in Page("steps", graph, step=99).text
    query = Page("query", graph).text
    assert f"Epid true {ODDS / (1 + ODDS):.4g}" in query
    assert "Sick(X) 10,000,000 alike" in query


def test_the_files_count_the_declared_members():
    result = lifagu.lift(ten_million())
    sizes = {row["variable"]: row["group_size"] for row in rows_of(result, {"Sick(p777)": "true"})}
    assert (sizes["Epid"], sizes["Sick(p777)"], sizes["Sick(p1)"]) == ("1", "1", "9999999")
    text = report.html(result, ["Sick(p8888)"], {"Sick(p777)": "true"})
    assert all(
        part in text for part in ("10,000,001", "5 of the 10,000,000", "Sick(p8888)", "9,999,999 alike")
    )


def test_anyone_declared_can_be_asked_about_or_observed():
    page = Page("query", ten_million(), given={"Sick(p777)": "true"})
    assert "such as Sick(p10000000)" in page.text
    assert "Sick(p777) observed" in page.text
    assert "Sick(p8888) true 0.5" in page.set("asked_variables", ["Sick(p8888)"]).text
    assert "Sick(p8888) true 0.5" in page.set("asked_variables", ["Sick(p10000001)"]).text


def test_what_cannot_be_had_at_the_declared_size_is_refused():
    page = Page("query", ten_million()).set("question_compare", True)
    assert "Ground inference gave up" in page.text
    assert "This computed 6 table cells" in page.asking(view="work").text


def test_a_type_is_resized_by_its_name_and_the_page_says_what_grew():
    page = Page("query", ten_million()).asking(view="size").set("question_size", 2 * 10**7)
    notes = lifagu.lift(ten_million()).query("Epid", sizes={"P": 2 * 10**7}).notes
    assert f"Epid at size 20,000,000 true {ODDS**2 / (1 + ODDS**2):.4g}" in page.text
    assert notes
    assert all(note in page.text for note in notes)


def test_a_parfactor_shows_its_rule():
    graph = formats.loads(
        "person = {A, B, C}\nSmokes(person)\nCancer(person)\n1.5 Smokes(x) => Cancer(x)\n", "m.mln"
    )
    assert "Smokes(x) => Cancer(x)" in Page("lifted", graph).text
    assert "Smokes(x) =&gt; Cancer(x)" in report.html(lifagu.lift(graph))


def test_the_marginals_that_fit_are_shown_and_the_others_named():
    rng, names = np.random.default_rng(0), [f"S{i}" for i in range(32)]
    factors = {a + b: ([a, b], rng.uniform(0.9, 1.1, 4)) for a, b in combinations(names, 2)}
    graph = lifagu.build(["Easy", *names], {"easy": (["Easy"], [1, 3]), **factors})
    text, result = Page("query", graph).set("asked_variables", ["Easy", "S0"]).text, lifagu.lift(graph)
    assert "Easy true 0.25" in text
    assert "There is no exact answer for S0" in text
    assert "S1 too large" in text
    answers = {row["variable"]: row["answer"] for row in rows_of(result, {})}
    assert (answers["Easy"], answers["S0"]) == ("exact", "too large to answer exactly")
    assert all(part in report.html(result) for part in (">0.25<", ">too large<"))


def test_the_report_carries_the_readers_warnings():
    graph = lifagu.build(["A"], {"f": (["A"], [1, 3])}).changed(notes=("Line 3: <b> sums to 0.9.",))
    assert "Line 3: &lt;b&gt; sums to 0.9." in report.html(lifagu.lift(graph))
