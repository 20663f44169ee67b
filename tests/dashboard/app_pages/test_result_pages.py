"""The Transfers, Lifted model, Query and Experiment pages and the lessons, without a browser."""

import re
from itertools import combinations

import numpy as np
import pytest

import lifagu
from lifagu.model import generators
from lifagu_dashboard.app_pages.query import question
from lifagu_dashboard.app_pages.transfers import focus
from lifagu_dashboard.lessons.reader import built_in
from lifagu_dashboard.server import hosting
from lifagu_dashboard.session import bridge, gallery
from lifagu_dashboard.session.workspace import Version
from support import models
from support.pages import Page, ten_million

pytestmark = pytest.mark.usefixtures("without_browser")


def dense(size):
    rng, names = np.random.default_rng(0), [f"S{i}" for i in range(size)]
    return lifagu.build(names, {a + b: ([a, b], rng.uniform(0.9, 1.1, 4)) for a, b in combinations(names, 2)})


GRAPHS = {
    **{slug: lambda slug=slug: slug for slug in gallery.examples()},
    **{name: lambda name=name: models.case(name) for name in ("odd-shapes", "three-states", "tie")},
    "ten million": ten_million,
    "no symmetry": lambda: generators.chain(30),
    "no factors": lambda: lifagu.build(["A", "B"], {}),
    "nothing known": lambda: lifagu.build(["A", "B"], {"f": (["A", "B"], None)}),
    "all observed": lambda: lifagu.build(["A"], {"f": (["A"], [1, 2])}, evidence={"A": "true"}),
    "contradiction": lambda: lifagu.build(["A"], {"f": (["A"], [1, 0]), "g": (["A"], [0, 1])}),
    "large": lambda: generators.epidemic(600, unknown=0.1),
}


@pytest.mark.parametrize(
    ("name", "strategy"),
    [
        *((name, "paper") for name in GRAPHS),
        *((name, "cohort") for name in ("ward", "observed-patient", "tie", "nothing known", "large")),
    ],
)
def test_every_view_of_every_page_opens(name, strategy):
    graph = GRAPHS[name]()
    assert "What is happening" in Page("steps", graph, strategy=strategy, step=3).text
    assert "table entries" in Page("lifted", graph, strategy=strategy).text
    page = Page("transfers", graph, strategy=strategy)
    assert len({page.set("focus_view", view).text for view in focus.VIEWS}) > 1
    page = Page("query", graph, strategy=strategy)
    assert len({page.asking(view=view).text for view in question.VIEWS}) == len(question.VIEWS)


@pytest.mark.parametrize("slug", ["transfers", "lifted", "query"])
def test_an_empty_model_says_where_to_begin(slug):
    assert "This model is empty" in Page(slug, lifagu.build([], {})).text


def test_a_factor_below_the_threshold_offers_the_threshold_that_would_fill_it():
    page = Page("transfers", "threshold", theta=0.7)
    assert "Below threshold" in page.text
    assert "risk.eve borrows the table of risk.alice" in page.press("Lower the threshold to 0.6").text


def test_the_threshold_can_be_moved_while_presenting():
    page = Page("transfers", "threshold", presenting=True)
    assert "risk.eve stays unknown" in page.set("workspace_theta", 0.7).text


def test_a_search_offers_the_variable_found_first_in_its_group():
    page = Page("query", "village")
    text = page.set(f"find-group-{page.workspace.version.document}", "Fever.p149").text
    assert "150 alike Fever.p149 Fever.p1 " in text
    assert "Sick(X)" not in text


def test_evidence_in_the_way_of_a_transfer_moves_to_the_query():
    page = Page("transfers", "observed-patient")
    assert "the same, except that Sick.eve is observed" in page.text
    assert "All 4 unknown factors borrowed" in page.press("Move the evidence to the query").text
    assert page.workspace.given == {"Sick.eve": "true"}


def test_the_strategies_are_compared():
    page = Page("transfers", "young-and-old")
    assert "By surroundings and By cohort would give it the table of course.dave" in page.text
    text = page.set("focus_view", "strategies").text
    assert "Largest group By surroundings By cohort" in text
    assert re.findall(r"the table of course\.(\w+) [A-Z]", text) == ["alice", "dave", "dave"]


def test_a_refused_variable_does_not_hide_the_others():
    page = Page("query", "observed-patient", given={"Epid": "true"})
    text = page.set("asked_variables", ["Travel.eve", "Sick.alice"]).text
    expected = lifagu.lift(page.workspace.graph).query("Sick.alice", {"Epid": "true"})["true"]
    assert "The answer for Travel.eve depends on f1.eve" in text
    assert text.index(f"{expected:.4g}") < text.index("Every variable at a glance")


def test_impossible_evidence_can_be_retracted():
    page = Page("query", lifagu.build(["A"], {"f": (["A"], [1, 0])}), given={"A": "false"})
    assert "A=false is impossible" in page.text
    assert "Nothing is observed" in page.press("Retract A").text


def test_a_query_that_is_too_large_offers_a_labelled_approximation():
    page = Page("query", dense(32))
    assert "too large to answer exactly" in page.text
    assert "--method" not in page.text
    text = page.press("Approximate with belief propagation").text
    assert "S0 approximate" in text
    assert "belief propagation converged after" in text


def test_a_classroom_holds_queries_to_its_lower_limit(monkeypatch):
    monkeypatch.setattr(hosting.current, "classroom", True)
    assert f"the limit is {hosting.CLASSROOM_CELLS:,}" in Page("query", dense(24)).text


def test_joint_ground_and_evidence_probabilities():
    page = Page("query", "fig3-chain", given={"B": "true"})
    page.set("asked_variables", ["A", "C"]).set("question_joint", True).set("question_compare", True)
    assert "true, true 0.0625 true, false 0.1875" in page.text
    assert "A: ground true 0.25 false 0.75" in page.text
    assert f"The probability of the evidence is {16 / 52:.4g}." in page.text


def test_the_work_shown_is_the_work_that_was_run(monkeypatch):
    sent = {}
    monkeypatch.setattr(bridge, "mount", lambda kind, key, data, *_: sent.update({kind: data}))
    page = Page("query", "smokers").asking(view="work")
    answer = lifagu.lift(page.workspace.graph).marginals(["Smokes.ann"])
    steps = sent["worked"]["steps"]
    assert [step["title"] for step in steps] == [step.kind.capitalize() for step in answer.worked.steps]
    last = [float(row["value"]) for row in steps[-1]["after"][0]["rows"]]
    assert last == pytest.approx(list(answer["Smokes.ann"].values()), abs=1e-3)


def test_resizing_answers_for_the_new_size_or_says_which_table_fixes_it():
    page = Page("query", "fig1-epidemic").asking(view="size").set("question_size", 3)
    three = lifagu.lift(gallery.example("fig4-new-patient").graph).query("Epid")["true"]
    assert f"Epid at size 3 true {three:.4g}" in page.text
    assert "fixed at 4 It is fixed by the table of team" in Page("query", "counting").asking(view="size").text


def test_the_sensitivity_names_the_rival_and_its_answer():
    page = Page("query", "threshold", given={"Flu": "yes"}).set("asked_variables", ["Fever.eve"])
    assert "risk.eve risk.dave: 0.3 0.5" in page.asking(view="sensitivity").text


def test_rounding_noise_is_not_drawn_as_a_sensitivity():
    page = Page("query", "threshold").set("asked_variables", ["Flu"]).asking(view="sensitivity")
    assert "Not drawn: 1 change that would move it by 1e-09 or less." in page.text
    assert not page.app.get("plotly_chart")


@pytest.mark.parametrize("lesson", built_in(), ids=lambda lesson: lesson.title)
def test_every_step_of_a_lesson_opens_its_page_with_its_figures(lesson):
    page = Page("model", gallery.DEFAULT)
    page.app.session_state["lesson_to_start"] = lesson
    page.run()
    for number, step in enumerate(lesson.steps, 1):
        assert f"{lesson.title} · {number} of {len(lesson.steps)}" in page.text
        assert "(no answer)" not in page.text
        assert (page.app.session_state["page"], page.workspace.version.example) == (step.page, step.example)
        page.app.button("lesson_next").click()
        page.run()
    assert lesson.title not in page.text


def test_the_algorithm_stands_beside_the_steps_with_the_current_lines_lit():
    def lit(step):
        page = Page("steps", "fig4-new-patient", step=step)
        assert "Luttermann" in page.text
        return re.findall(r"aria-current=step><b>(\d+)", "".join(e.proto.body for e in page.app.get("html")))

    assert (lit(0), lit(3), lit(99)) == (["1"], ["11", "12", "13", "14", "15"], ["16"])


def drawn(monkeypatch, *arguments, **settings):
    """Open a page, and return it with the latest data of each of its graphs."""
    graphs = {}
    monkeypatch.setattr(bridge, "mount", lambda _, key, data, handle: graphs.update({key: data}))
    return Page(*arguments, **settings), graphs


def test_a_transfer_keeps_the_bands_and_the_tables_that_its_argument_rests_on(monkeypatch):
    graph = drawn(monkeypatch, "transfers", "fig6-background")[1]["graph_transfers"]
    assert {band["label"] for band in graph["groups"]} == {"dave", "eve"}
    assert {"f:f1.dave", "f:f3.dave", "f:f1.eve", "f:f3.eve"} <= set(graph["vivid"]) & set(graph["focus"])
    assert "f:f3.bob" not in graph["focus"]
    assert graph["loans"] == [["f:f2.dave.m1", "f:f2.eve.m1"]]


def test_a_class_on_the_graph_says_how_many_of_it_have_the_answer_shown(monkeypatch):
    page, graphs = drawn(monkeypatch, "query", "village", given={"Fever.p1": "yes"})
    page.asking(view="graph")
    nodes = graphs["graph_answers"]["scene"]["nodes"]
    fever = next(node["bars"] for node in nodes if node["name"].startswith("Fever"))
    expected = lifagu.lift(page.workspace.graph).query("Fever.p2", {"Fever.p1": "yes"})["yes"]
    assert (fever["remark"], fever["rows"][0]["share"]) == ("149 of 150", pytest.approx(expected))


def test_a_view_of_one_variable_passes_over_an_observed_one():
    page = Page("query", "fig4-new-patient").asking(variables=["Sick.eve", "Epid"])
    assert "Sick.eve at size" in page.asking(view="size").text
    page.workspace.set_given({"Sick.eve": "true"})
    assert "Epid at size" in page.run().text


def test_the_variable_that_was_added_last_leads_the_answer_and_its_details():
    page = Page("query", "fig4-new-patient").set("asked_variables", ["Sick.eve", "Travel.eve", "Epid"])
    assert "Epid is true with a chance of 13%" in page.text
    assert "Epid at size" in page.asking(view="size").text


def test_lifting_pays_in_the_lesson_on_why_it_is_fast():
    lesson = next(lesson for lesson in built_in() if lesson.title == "Why lifting is fast")
    for step in (step for step in lesson.steps if step.view == "work"):
        result, given = lifagu.lift(gallery.example(step.example).graph), dict(step.given)
        assert 50 * result.marginals(step.ask, given).cost.total < result.ground_cost(step.ask, given).total


def test_a_lesson_says_when_another_model_is_open_and_leads_back():
    page, lesson = Page("model", gallery.DEFAULT), built_in()[1]
    page.app.session_state["lesson_to_start"] = lesson
    assert "Another model is open" not in page.run().text
    page.workspace.open(Version(generators.chain(3), "Open"))
    assert "Another model is open" in page.run().text
    assert "Another model is open" not in page.press("Open the lesson's model").text
    assert page.workspace.version.example == lesson.steps[0].example
