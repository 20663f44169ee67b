"""Near-equal tables on the result pages, in the CSV file and in the report."""

import csv
import io

import pytest

import lifagu
from lifagu.analysis.overview import overview
from lifagu_dashboard.display import csv_files, merging
from lifagu_dashboard.report import document as report
from support.pages import Page, measured_people

pytestmark = pytest.mark.usefixtures("without_browser")


def test_merging_is_offered_only_where_tables_are_nearly_equal():
    page = Page("lifted", measured_people())
    assert "may lift much further" in page.text
    assert "none 12 0 0" in page.press("Choose a tolerance").text
    assert "10% 1 " in page.text
    assert "lift much further" not in Page("lifted", "fig4-new-patient").text


@pytest.mark.parametrize("slug", ["steps", "transfers", "lifted", "query"])
def test_every_page_leads_back_to_the_original_tables(slug):
    page = Page(slug, measured_people(), tolerance=0.1)
    assert page.press("Stop merging at 10\\%").workspace.tolerance is None


def test_a_merged_answer_has_its_label_its_bound_and_its_measured_error():
    graph = measured_people()
    result = lifagu.lift(graph, tolerance=0.1)
    moved = abs(result.query("Sick.p0")["true"] - lifagu.lift(graph).query("Sick.p0")["true"])
    text = Page("query", graph, tolerance=0.1).set("asked_variables", ["Sick.p0"]).text
    assert "Sick.p0 approximate" in text
    assert "Exact" not in text
    for shown in (text, report.html(result, ["Sick.p0"])):
        assert "Off by at most" in shown
        assert f"Measured: up to {moved:.2g}." in shown
    row = next(csv.DictReader(io.StringIO(csv_files.answers_csv(result, overview(result, {}), {}))))
    assert row["answer"] == "approximate, from merged tables"
    assert 0 < float(row["measured_error"]) <= float(row["error_bound"]) + 1e-12


def test_a_bound_that_tells_nothing_says_so():
    assert "The bound tells nothing" in Page("query", measured_people(200), tolerance=0.1).text


def test_a_group_shows_its_members_around_the_mean():
    result = lifagu.lift(measured_people(), tolerance=0.1)
    group = merging.group_among(result, result.model.factors_of[0])
    states, entries = merging.spread_table(result.graph, group).row(0)
    assert (states, list(map(float, entries))) == (["true", "true"], pytest.approx([0.59, 0.6, 0.61]))
    assert "This is the mean of 12 tables" in report.html(result)


def test_merging_is_a_step_and_the_others_follow_it():
    def panel(step):
        return Page("steps", measured_people(), tolerance=0.1, step=step).text

    assert "replaced by their mean" in panel(1)
    assert "risk.p0 and 11 more" in panel(1)
    assert "An unknown factor could hold any table" in panel(2)
    assert "This is the transfer" in panel(4)


def test_the_self_check_works_on_the_merged_tables():
    assert "(100.0%)" in Page("transfers", measured_people(), tolerance=0.1).set("focus_view", "check").text
    assert "(100.0%)" not in Page("transfers", measured_people()).set("focus_view", "check").text


def test_the_bound_says_that_it_leaves_out_the_choice_of_donors():
    graph, limit = measured_people(), "Borrowed tables are held fixed"
    newcomer = lifagu.hide(graph, ["risk.p11"])
    assert limit in Page("query", newcomer, tolerance=0.1).text
    assert limit in Page("lifted", newcomer).press("Choose a tolerance").text
    assert limit not in Page("query", graph, tolerance=0.1).text
