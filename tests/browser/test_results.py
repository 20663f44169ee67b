"""Clicking on the Transfers, Lifted model, Query and Experiment pages, and following a lesson."""

import csv
import json

import pytest
from playwright.sync_api import expect

import lifagu
from lifagu.drawing import palette
from lifagu.model import generators
from lifagu_dashboard.session import gallery
from support.pages import measured_people, ten_million

PATIENT = "?example=fig4-new-patient"


def lit(user, view, colour):
    return {name for name, node in user.nodes(view).items() if colour in node["halos"]}


def saved_rows(user):
    if "/query" in user.page.url:
        user.idle().press("More")
    with user.page.expect_download() as download:
        user.idle().press("Save CSV")
    user.page.keyboard.press("Escape")
    with open(download.value.path(), encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_a_transfer_lights_its_neighbourhood_and_candidates(visit):
    user = visit("/transfers" + PATIENT)
    user.click("transfers", "f:f3.eve")
    user.wait_for("transfers", "nodes.get('f:f3.eve').halos.includes('currentColor')")
    assert lit(user, "transfers", user.nodes("transfers")["f:f3.bob"]["colour"]) == {"f:f3.alice", "f:f3.bob"}
    assert lit(user, "transfers", palette.GREY) == {"v:Travel.eve", "f:f1.eve"}
    user.page.get_by_text("All transfers").click()
    user.press("f2.eve.m2")
    expect(user.page.get_by_text("f2.eve.m2 borrows the table of")).to_be_visible()
    assert [row["donor"] for row in saved_rows(user)] == [
        "f1.alice",
        "f2.alice.m1",
        "f2.alice.m1",
        "f3.alice",
    ]


def test_an_overruled_transfer_is_marked_kept_and_can_be_undone(visit):
    user = visit("/transfers?example=threshold")
    tags = user.page.locator(".lf-tags")
    with user.edit():
        user.press("Use the table of risk.dave")
    user.reload()
    expect(tags).to_contain_text("Your choice")
    assert user.model().choices == {"risk.eve": "risk.dave"}
    user.click("transfers", "f:risk.carol")
    with user.edit():
        user.press("Use this table")
    assert user.model().choices == {"risk.eve": "risk.carol"}
    with user.edit():
        user.press("Undo")
    expect(user.page.get_by_text("borrows the table of risk.dave")).to_be_visible()
    user.press("Withdraw my choice")
    expect(tags).to_contain_text("Majority")


def test_any_of_thousands_of_transfers_can_be_found(visit, tmp_path):
    graph = generators.epidemic(3_000, unknown=0.1)
    lifagu.save(graph, tmp_path / "large.json")
    user, last = visit("/transfers"), graph.unknown_factors[-1]
    user.upload(tmp_path / "large.json")
    user.page.get_by_placeholder("Find a node").fill(last)
    user.page.keyboard.press("Enter")
    expect(user.page.get_by_text(f"{last} borrows the table of")).to_be_visible()
    user.press("Prepare CSV")
    assert len(saved_rows(user)) == 1_200


def test_a_lifted_node_lights_what_it_stands_for_and_the_other_way_round(visit):
    user = visit("/lifted" + PATIENT)
    lifted = {node["name"]: name for name, node in user.nodes("lifted").items()}
    user.click("lifted", lifted["Sick(X)"])
    user.wait_for("ground", "nodes.get('v:Sick.eve').halos.length")
    assert lit(user, "ground", palette.ORANGE) == {"v:Sick.alice", "v:Sick.bob", "v:Sick.eve"}
    user.click("ground", "f:f3.bob")
    expect(user.page.locator(".lf-potentials td")).to_have_text(["true", "1", "false", "3"])
    assert lit(user, "lifted", palette.ORANGE) == {lifted["f3(X)"]}
    user.press("Back")
    user.press("f0(Epid)")
    expect(user.page.locator(".lf-potentials td")).to_have_text(["true", "1", "false", "4"])


def test_clicking_a_state_observes_it_and_clicking_again_retracts_it(visit):
    user, result = visit("/query" + PATIENT), lifagu.lift(gallery.example(gallery.DEFAULT).graph)
    page = user.page
    epidemic = page.locator(".st-key-groups .lf-figure").first
    sick = page.locator(".lf-card").filter(has_text="Sick(X)")
    sick.locator("select").select_option(label="Sick.eve")
    sick.get_by_role("button").first.click()
    observed = result.query("Epid", {"Sick.eve": "true"})["true"]
    expect(epidemic).to_have_text(f"{observed:.4g}")
    user.go("Model").go("Query")
    assert saved_rows(user)[0]["probability"] == f"{observed:.12g}"
    page.get_by_role("button", pressed=True).filter(has_text="true").first.click()
    expect(epidemic).to_have_text(f"{result.query('Epid')['true']:.4g}")


def test_the_experiment_runs_by_itself_and_refuses_a_grid_without_values(visit):
    user = visit("/experiment")
    page = user.page
    expect(page.locator(".js-plotly-plot")).to_contain_text("Epidemic, distinct cohorts")
    user.press("Settings")
    for label in ("employees", "epidemic"):
        page.locator(".st-key-grid_structures").get_by_text(label).click()
    user.press("Run")
    expect(page.get_by_role("alert")).to_contain_text("at least one value for structures")
    user.idle().press("Settings")
    for label in ("employees", "epidemic"):  # both are still off, so this turns them on
        page.locator(".st-key-grid_structures").get_by_text(label).click()
    for label in ("64", "256"):
        page.locator(".st-key-grid_people").get_by_text(label, exact=True).click()
    user.press("Run")
    expect(page.get_by_text("48 graphs from seed 0")).to_be_visible()
    rows = saved_rows(user.idle())
    assert {row["people"] for row in rows} == {"4", "16"}
    user.reload().press("Settings")
    user.press("Run")
    expect(page.get_by_text("48 graphs from seed 0")).to_be_visible()


def test_a_lecturers_own_lesson_runs_on_the_live_model(visit):
    model = json.loads(lifagu.formats.dumps(gallery.example("fig3-chain").graph, "json").text)
    steps = [
        {"text": "<b>A</b> has {probability A=true}.", "page": "query", "ask": ["A"]},
        {"text": "{parfactors} parfactor.", "page": "lifted"},
    ]
    lesson = {"format": "lifagu-lesson", "version": 1, "title": "**Mine**", "model": model, "steps": steps}
    user = visit()
    banner = user.page.locator(".lf-lesson")
    user.press("Lessons")
    file = {"name": "mine.json", "mimeType": "text/plain", "buffer": json.dumps(lesson).encode()}
    user.page.locator("[class*=st-key-upload_lesson] input[type=file]").set_input_files(file)
    expect(banner).to_contain_text("**Mine** · 1 of 2<b>A</b> has 0.3077.")
    user.page.locator(".lf-card").filter(has=user.page.get_by_role("heading", name="B")).get_by_text(
        "true"
    ).click()
    expect(banner).to_contain_text("has 0.25.")
    user.press("Next")
    expect(user.page.get_by_role("heading", name="Lifted model")).to_be_visible()
    expect(banner).to_contain_text("1 parfactor.")
    user.idle().press("Finish")
    expect(banner).to_have_count(0)


def test_anyone_declared_can_be_typed_in(visit, tmp_path):
    lifagu.save(ten_million(), tmp_path / "large.json")
    user = visit("/query")
    page = user.page
    user.upload(tmp_path / "large.json")
    page.get_by_role("combobox", name="Ask about").fill("Sick(p777)")
    page.get_by_role("option", name="Sick(p777)").click()
    expect(page.locator(".lf-featured")).to_contain_text("Sick(p777)")
    page.keyboard.press("Escape")
    user.idle().press("Add")
    page.get_by_role("combobox", name="Variable").fill("Sick(p8888)")
    page.get_by_role("option", name="Sick(p8888)").click()
    user.idle().press("Observe")
    expect(page.locator("button.lf-tag")).to_contain_text("Sick(p8888) = true")
    expect(page.locator(".st-key-groups")).to_contain_text("9,999,999 alike")


def test_a_state_is_observed_by_a_click_on_the_graph(visit):
    user, result = visit("/query" + PATIENT), lifagu.lift(gallery.example(gallery.DEFAULT).graph)
    user.more("On the graph")

    def shows(given):
        expected = result.query("Epid", given)["true"]
        user.wait_for("answers", f"Math.abs(nodes.get('v:Epid').bars.rows[0].share - {expected}) < 1e-9")

    shows({})
    # The middle of a node with two states is in its first row.
    user.click("answers", "v:Sick.eve")
    shows({"Sick.eve": "true"})
    user.idle().click("answers", "v:Sick.eve")
    shows({})


def test_the_reason_for_no_answer_is_in_sight_beside_the_graph(visit):
    user = visit("/query?example=threshold&theta=1")
    user.more("On the graph")
    user.nodes("answers")
    expect(user.idle().page.get_by_role("button", name="See why it is unknown")).to_be_in_viewport(ratio=1)


def test_a_table_has_one_colour_on_every_page(visit):
    user, tables = visit("/steps?example=fig6-background"), ("f:f2.dave.m1", "f:f2.alice.m1", "f:f3.dave")
    colours = [user.nodes("steps")[name]["colour"] for name in tables]
    assert len(set(colours)) == 3
    for title, view in (("Transfers", "transfers"), ("Lifted model", "ground"), ("Model", "model")):
        nodes = user.go(title).nodes(view)
        assert [nodes[name]["colour"] for name in tables] == colours


@pytest.mark.parametrize("size", [(390, 844), (768, 1024), (1024, 768)])
def test_nothing_runs_off_a_narrow_screen(visit, size):
    user = visit("/transfers?example=fig6-background", size=size)
    too_wide = """boxes => [...document.querySelectorAll(boxes)]
        .filter(box => box.scrollWidth > box.clientWidth + 1).map(box => box.className)"""
    for view, sign in (("One by one", "Donor"), ("All transfers", "2 of 6"), ("Compare strategies", "Rule")):
        user.page.locator(".st-key-views").get_by_text(view).click()
        expect(user.page.locator(".lf-table").filter(has_text=sign)).to_be_visible()
        assert (
            user.idle().page.evaluate(too_wide, ".stMain, .lf-table, .st-key-views, .st-key-view_panel") == []
        )


def test_a_click_in_the_plot_merges_near_equal_tables(visit, tmp_path):
    lifagu.save(measured_people(), tmp_path / "measured.json")
    user = visit("/lifted")
    page, lifted_size = user.page, user.page.locator(".lf-size").last
    user.upload(tmp_path / "measured.json")
    expect(lifted_size).to_contain_text("12 parfactors")
    user.press("Choose a tolerance")
    page.locator(".js-plotly-plot .barlayer .point").last.wait_for()
    user.idle()
    page.locator(".js-plotly-plot .barlayer .point").last.click(force=True)
    expect(lifted_size).to_contain_text("1 parfactor")
    user.idle().press("risk(Flu, Sick(X))")
    expect(page.locator(".lf-potentials")).to_contain_text("Lowest")
    user.press("Stop merging at 30%")
    expect(lifted_size).to_contain_text("12 parfactors")
