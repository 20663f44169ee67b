"""The Query page's questions beyond a probability, and their conditions."""

import json
import math

import pytest

import lifagu
from lifagu import Count, InputError
from lifagu.analysis.overview import overview
from lifagu_dashboard.app_pages.query import conditions
from lifagu_dashboard.display import csv_files, findings
from lifagu_dashboard.lessons import reader
from lifagu_dashboard.report import document
from lifagu_dashboard.session import gallery
from support.pages import Page

WARD = lifagu.lift(gallery.example("treatment").graph, strategy="cohort")
FURTHER = [
    {"sort": "count", "name": "Fever", "state": "yes", "low": 2, "high": None},
    {"sort": "likelihood", "name": "Scan.eve", "weights": {"shadow": 4, "clear": 1}},
    {"sort": "kind", "name": "Recovers", "state": "yes"},
    {"sort": "do", "name": "Treated.olga", "state": "no"},
]
ASKED = {
    "given": {Count("Fever", "yes"): (2, None), "Scan.eve": {"shadow": 4, "clear": 1}, "Recovers": "yes"},
    "do": {"Treated.olga": "no"},
    "among": "young",
}


def ward(**question):
    return Page("query", "treatment", strategy="cohort").asking(**question)


def test_the_treatment_looks_harmful_and_helps():
    def recovers(**asked):
        return WARD.query("Recovers.eve", **asked)["yes"]

    assert recovers(given={"Treated.eve": "yes"}) < recovers(given={"Treated.eve": "no"})
    assert recovers(do={"Treated.eve": "yes"}) > recovers(do={"Treated.eve": "no"})


def test_every_question_takes_every_condition():
    page = ward(conditions=FURTHER, among="young")
    assert f"a chance of {WARD.query('Severe.eve', **ASKED)['yes']:.0%}" in page.text
    assert WARD.count("Severe", "yes", **ASKED).sentence in page.asking(view="count").text
    assert (
        f"of {math.exp(WARD.most_likely(**ASKED).log_probability):.2g}" in page.asking(view="likeliest").text
    )
    assert (
        WARD.next_measurement("Severe.eve", **ASKED).measurements["Scan.eve"].sentence("yes")
        in page.asking(view="next").text
    )
    treated = WARD.query("Recovers.eve", **{**ASKED, "do": {**ASKED["do"], "Treated.eve": "yes"}})
    assert f"{treated['yes']:.4g}" in page.asking(view="whatif").text


def test_a_size_is_a_condition():
    name = WARD.resizable[0].name
    page = ward(view="count", domain=name, size=200, resized=True)
    assert WARD.count("Severe", "yes", sizes={name: 200}).sentence in page.text
    assert "for all 200" in page.asking(view="likeliest").text


def test_a_group_at_a_glance_has_one_answer_under_any_conditions():
    asked = {**ASKED, "given": {**ASKED["given"], "Fever.ann": {"yes": 3, "no": 1}}}
    found, truth = overview(WARD, **asked), WARD.marginals(**asked)
    for group in found.groups:
        first, *others = (WARD.completed.variable_names[v] for v in group.members)
        assert all(dict(truth[name]) == pytest.approx(dict(found.answer[first])) for name in (first, *others))


def test_a_condition_that_no_longer_fits_is_named():
    text = ward(view="count", conditions=[{"sort": "kind", "name": "Fevr", "state": "yes"}]).text
    assert "Did you mean 'Fever'" in text


def test_a_refused_size_shows_no_chart():
    page = Page("query", "fig1-epidemic").asking(view="size", size=1000, variables=["Epid"], domain="X")
    refused = Page("query", "smokers").asking(view="size", size=10**12)
    assert "Every point" in page.text and "Every point" not in refused.text and refused.app.warning


def test_the_csv_and_the_report_hold_the_question():
    found = findings.of_count(WARD.count("Severe", "yes"), "Severe", "yes")
    header, first, *_ = csv_files.finding_csv(found, "Winter = yes").splitlines()
    assert (
        header.startswith("number,probability,question")
        and "How many have Severe = yes?,Winter = yes,exact" in first
    )
    assert found.sentence in document.html(WARD, finding=found, conditions="Winter = yes")


@pytest.mark.parametrize(
    "damaged",
    [{}, [{"sort": []}], [{**FURTHER[0], "low": "2"}], [{**FURTHER[1], "weights": {"a": []}}], FURTHER * 4],
)
def test_damaged_conditions_are_not_taken_from_a_link_or_a_lesson(damaged):
    assert conditions.are_well_formed(FURTHER) and not conditions.are_well_formed(damaged)
    lesson = {
        "format": "lifagu-lesson",
        "version": 2,
        "title": "T",
        "steps": [{"text": "A", "question": {"conditions": damaged}}],
    }
    with pytest.raises(InputError, match='"conditions" cannot be'):
        reader.read(json.dumps(lesson).encode())
