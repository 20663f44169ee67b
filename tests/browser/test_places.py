"""A refresh and a link bring back where the visitor was."""

import gzip
import json

from playwright.sync_api import expect

import lifagu
from lifagu.model import generators
from lifagu_dashboard.frame.links import Link
from lifagu_dashboard.session import gallery, storage


def noted(user, text):
    """Wait until the tab's place holds this text."""
    user.page.wait_for_function("text => sessionStorage.getItem('lifagu:place')?.includes(text)", arg=text)
    return user.idle()


def link_of(user):
    user.idle().press("Link")
    address = user.page.get_by_test_id("stPopoverBody").locator("code")
    return address.text_content().removeprefix(user.url)


def test_a_refresh_keeps_the_step_predict_and_present(visit):
    user = visit("/steps?example=fig4-new-patient&step=6")
    user.page.get_by_text("Predict the next step").click()
    noted(user, "predicting").press("Present")
    noted(user, "presenting").reload()
    expect(user.page.get_by_role("button", name="Leave presentation")).to_be_visible()
    expect(user.page.get_by_label("Predict the next step")).to_be_checked()
    expect(user.page.locator(".lf-graph")).to_have_attribute("data-step", "5")


def test_a_refresh_keeps_the_question_and_the_view_of_the_graph(visit):
    asked = gallery.example("village").graph.variable_names[7]
    place = {"question": {"variables": [asked]}}
    user = visit(f"/model?{Link('village', place=place).query()}")
    user.page.get_by_text("Neighbourhood", exact=True).click()
    noted(user, "neighbourhood").go("Query").page.get_by_text("Show the work", exact=True).click()
    noted(user, "work").reload()
    expect(user.page.locator(".lf-header")).to_contain_text("The operations that lifted inference really ran")
    expect(user.page.get_by_role("combobox", name="Ask about")).to_have_value(asked)
    assert all(node.startswith(("v:", "f:")) for node in user.go("Model").nodes("model"))


def test_a_refresh_and_a_link_keep_the_place_in_a_lesson(visit):
    user = visit()
    user.press("Lessons")
    user.page.locator(".st-key-lesson_menu button").first.click()
    noted(user, "lesson").press("Next", ".st-key-lesson_bar")
    banner = noted(user, '"number":1').page.locator(".st-key-lesson_bar").text_content()
    expect(user.reload().page.locator(".st-key-lesson_bar")).to_have_text(banner)
    expect(visit(link_of(user)).page.locator(".st-key-lesson_bar")).to_have_text(banner)


def test_a_link_carries_an_own_model_with_its_evidence_and_tolerance(visit, tmp_path):
    graph = lifagu.build(["Größe", "B"], {"f": (["Größe", "B"], [1, 2, 3, 4.000000001])})
    settings = {"given": {"B": "false"}, "tolerance": 0.05}
    lifagu.save(graph.changed(settings=settings), tmp_path / "own.json")
    user = visit("/query")
    user.upload(tmp_path / "own.json")
    other = visit(link_of(user)).reload()
    assert other.model().factor("f").table.ravel().tolist() == [1, 2, 3, 4.000000001]
    record = other.page.evaluate("JSON.parse(sessionStorage.getItem('lifagu:tab')).record")
    assert (record["version"], record["tolerance"], record["given"]) == (2, 0.05, {"B": "false"})
    expect(other.page.locator(".stMain")).to_contain_text("0.3333")


def test_a_bad_model_or_place_in_a_link_is_refused_as_an_upload_is(visit):
    model = {"variables": [{"name": "A"}], "factors": [{"name": "f", "variables": ["B"], "table": None}]}
    user = visit(f"/model?{Link(None, model=gzip.compress(json.dumps(model).encode())).query()}")
    expect(user.page.get_by_role("alert")).to_contain_text("The link's model, line 1: factor 'f' uses 'B'")
    assert "v:Epid" in user.nodes("model")
    user = visit(f"/query?{Link(gallery.DEFAULT, place={'question': {'size': 10**30}}).query()}")
    expect(user.page.get_by_role("alert")).to_contain_text("Its size cannot be")


def test_a_refresh_keeps_the_step_of_a_model_that_is_sent_apart_from_the_place(visit, tmp_path):
    lifagu.save(generators.epidemic(50), tmp_path / "long.json")
    user = visit("/steps")
    user.upload(tmp_path / "long.json")
    assert (tmp_path / "long.json").stat().st_size > 2 * storage._MOST_RESENT
    user.page.locator(".lf-slider").fill("4")
    noted(user, '"step":4').reload()
    expect(user.page.locator(".lf-graph")).to_have_attribute("data-step", "4")


def test_a_crowded_lifted_graph_gets_the_page_and_a_refresh_keeps_the_choice(visit, tmp_path):
    user = visit("/lifted")
    graphs = user.page.locator(".lf-graph")
    expect(graphs).to_have_count(2)
    expect(user.page.get_by_text("Side by side")).to_have_count(0)
    lifagu.save(generators.chain(25), tmp_path / "chain.json")
    user.upload(tmp_path / "chain.json")
    expect(graphs).to_have_count(1)
    user.wait_for("lifted", "view.network.getScale() > 0.7")
    user.click("lifted", "lifted-class-v:V3")
    expect(user.page.locator(".lf-heading")).to_have_text("V3")
    user.page.get_by_text("Ground alone").click()
    user.wait_for("ground", "nodes.get('v:V3').halos.length")
    noted(user, "ground").reload()
    expect(graphs).to_have_attribute("data-key", "ground")
