"""Why should I believe it? Ties, open cohorts and newcomers on the pages, in CSV files and in the report."""

import csv
import io

import pytest

import lifagu
from lifagu import formats
from lifagu.analysis.overview import overview
from lifagu_dashboard.display import csv_files
from lifagu_dashboard.report import document as report
from lifagu_dashboard.session import gallery
from support.pages import Page

pytestmark = pytest.mark.usefixtures("without_browser")

FEVER = {"Fever.eve": "yes"}
# The ward by Bayes' rule: the risk in each cohort, and its share times the chance of a fever in it.
RISK = {"young": 0.3 * 0.3 + 0.7 * 0.05, "old": 0.3 * 0.8 + 0.7 * 0.4}
FEVERISH = {cohort: 0.85 * risk + 0.1 * (1 - risk) for cohort, risk in RISK.items()}
OLD = FEVERISH["old"] / (FEVERISH["old"] + 2 * FEVERISH["young"])
INFECTED = {cohort: 0.85 * RISK[cohort] / FEVERISH[cohort] for cohort in RISK}
OVERALL = OLD * INFECTED["old"] + (1 - OLD) * INFECTED["young"]


def ward(strategy):
    return lifagu.lift(gallery.example("ward").graph, strategy=strategy)


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def vote(*tables):
    """A known factor for each table, and one unknown factor."""
    factors = {f"f.p{i}": ([f"V.p{i}"], table) for i, table in enumerate([*tables, None])}
    return lifagu.build([f"V.p{i}" for i in range(len(factors))], factors)


@pytest.mark.parametrize(
    ("tables", "label"),
    [
        ([[1, 2], [2, 1]], "Tie"),
        ([[1, 2], [1, 2], [2, 1], [3, 1]], "Largest group"),
        ([[1, 2], [1, 2], [2, 1]], "Majority"),
    ],
)
def test_only_more_than_half_is_called_a_majority(tables, label):
    graph = vote(*tables)
    page, result = Page("transfers", graph), lifagu.lift(graph)
    assert f"Borrowed {label}" in page.text
    assert page.set("focus_view", "list").text.endswith(label)
    assert rows_of(csv_files.transfers_csv(result))[0]["decided_by"] == label.lower()
    assert (">Majority<" in report.html(result)) == (label == "Majority")


@pytest.mark.parametrize("slug", ["transfers", "query"])
@pytest.mark.parametrize(("example", "fault"), [("ward", "are ties"), ("observed-patient", "no candidates")])
def test_deciding_by_cohort_is_offered_where_it_helps(slug, example, fault):
    page = Page(slug, example)
    assert fault in page.text
    assert fault not in page.press("Decide by cohort").text
    assert page.workspace.strategy == "cohort"
    assert "Deciding by cohort" not in Page(slug, "fig4-new-patient").text


def test_the_query_page_opens_on_the_newcomer_and_weighs_her_cohorts():
    text = Page("query", "ward", strategy="cohort", given=FEVER).text
    featured = text[: text.index("Every variable at a glance")]
    assert f"Infected.eve open cohort yes {OVERALL:.4g}" in featured
    assert f"Cohort.eve open cohort young {1 - OLD:.4g} old {OLD:.4g}" in featured
    assert "averages over a cohort that is not known" in featured
    assert "Exact" not in featured


def test_an_observed_cohort_leaves_nothing_open():
    text = Page("query", "ward", strategy="cohort", given=FEVER | {"Cohort.eve": "old"}).text
    assert f"Infected.eve yes {INFECTED['old']:.4g}" in text
    assert "open cohort" not in text


def test_only_the_answers_that_rest_on_a_tie_say_so():
    graph = vote([1, 2], [2, 1])
    text, result = Page("query", graph).text, lifagu.lift(graph)
    assert "V.p2 rests on a tie true" in text
    assert "V.p1 true 0.6667" in text
    rows = rows_of(csv_files.answers_csv(result, overview(result, {}), {}))
    assert {row["variable"]: row["rests_on"] for row in rows} == {
        "V.p0": "",
        "V.p1": "",
        "V.p2": "rests on a tie",
    }
    assert ">rests on a tie<" in report.html(result)


def test_a_newcomer_is_not_said_to_be_like_one_who_only_lent_a_table():
    rules = "s = {Ann, Ben, Cy}\nStudies(s)\nPasses(s)\nTall(s)\n"
    rules += "1 Studies(x) => Passes(x)\n0.5 Tall(x)\n0.9 Studies(Ann)\n"
    graph = lifagu.add_individual(formats.loads(rules, "club.mln"), "Eve", like="Ben")
    text = Page("transfers", graph).text
    assert "Eve borrows from Ben and Ann" in text
    assert "most like" not in text


def test_a_newcomers_card_has_her_cohorts_before_and_after_the_evidence():
    text = Page("transfers", "ward", strategy="cohort", given=FEVER).text
    assert f"eve most like olga and otto Cohort Before evidence After young 66.7% {1 - OLD:.1%}" in text
    sentence = f"{INFECTED['old']:.0%} if so, {INFECTED['young']:.0%} if not, and {OVERALL:.0%} overall."
    assert sentence in text
    assert sentence in report.html(ward("cohort"), ["Cohort.eve"], FEVER)


def test_an_open_transfer_shows_every_cohorts_table_and_no_winner():
    text = Page("transfers", "ward", strategy="cohort").text
    assert "young cohort old cohort yes yes 0.3 0.8" in text
    assert "✓" not in text
    row = rows_of(csv_files.transfers_csv(ward("cohort")))[0]
    assert (row["decided_by"], row["cohorts"]) == ("open cohort", "young: 0.666667; old: 0.333333")


def test_the_sensitivity_swaps_a_whole_individual():
    text = Page("query", "ward", strategy="cohort", given=FEVER).asking(view="sensitivity").text
    assert f"all of eve cohort young: {INFECTED['young']:.4g} and cohort old: {INFECTED['old']:.4g}" in text


def test_a_refusal_opens_the_factor_that_it_names():
    graph = lifagu.build(["A", "B", "C"], {"f": (["A"], None), "f2": (["B", "C"], None)})
    page = Page("query", graph).set("asked_variables", ["B"])
    assert "depends on f2" in page.text
    assert "f2 stays unknown" in page.press("See why it is unknown").text


def test_only_the_resized_answer_warns_of_shifted_shares():
    tables = {
        "ann": [1, 2, 3, 4],
        "ben": [1, 2, 3, 4],
        "olga": [9, 1, 1, 1],
        "otto": [9, 1, 1, 1],
        "eve": None,
    }
    factors = {f"risk.{who}": (["Flu", f"Sick.{who}"], table) for who, table in tables.items()}
    graph = lifagu.build(["Flu", *(f"Sick.{who}" for who in tables)], factors)
    text = Page("query", graph, strategy="cohort").asking(view="size").text
    assert "as now open cohort true" in text
    assert "at size 10,000 open cohort shifted shares" in text


def test_the_transfers_page_opens_on_a_transfer_in_doubt():
    assert "fever.eve borrows the table of" in Page("transfers", "ward").text


def test_the_newcomers_variables_come_before_the_named_cohorts():
    glance = Page("query", "ward", strategy="cohort").text.partition("Every variable at a glance")[2]
    assert glance.index("Rash.eve") < glance.index("Infected(X1), young") < glance.index("Infected(X2), old")


def test_the_report_counts_the_model_without_the_variables_of_open_cohorts():
    assert "This model has 22 " in report.html(ward("cohort"))
