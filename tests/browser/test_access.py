"""The graph by keyboard, in words and by touch."""

import pytest
from playwright.sync_api import expect

import lifagu
from lifagu.model import generators
from support.dashboard_driver import Visitor
from support.models import school

CAMERA = "document.querySelector('.lf-graph').view.camera.state"


def test_a_factor_is_found_selected_moved_and_hidden_from_the_keyboard(visit):
    user = visit("/model?example=fig3-chain")
    page, status = user.page, user.page.locator(".lf-status")
    graph = page.get_by_role("application", name="A factor graph of 3 variables and 2 factors.")
    graph.focus()
    for key in ("ArrowDown", "ArrowDown"):
        page.keyboard.press(key)
    expect(status).to_have_text("B: variable. Joined to f1, f2.")
    for key in ("n", "n", "Enter"):
        page.keyboard.press(key)
    expect(status).to_contain_text("f2: factor, class F0, selected.")
    before = user.nodes("model")["f:f2"]
    with user.edit():
        page.keyboard.press("Shift+ArrowDown")
    assert user.model().annotations.factor_positions["f2"] == pytest.approx(
        (before["x"], before["y"] + 20), abs=1
    )
    page.keyboard.press("Tab")
    expect(page.get_by_role("button", name="Mark unknown").first).to_be_focused()
    with user.edit():
        page.keyboard.press("Enter")
    assert user.model().unknown_factors == ("f2",)
    expect(page.get_by_role("application", name="with 1 unknown table")).to_be_focused()


def test_the_text_alternative_follows_the_step(visit):
    user = visit("/steps?example=fig4-new-patient")
    user.press("Show as text")
    row = user.page.get_by_role("row").filter(has=user.page.get_by_role("rowheader", name="f3.eve"))
    expect(row.get_by_role("cell")).to_have_text(["unknown factor", "Travel.eve"])
    user.page.locator(".lf-slider").fill("3")
    expect(row.get_by_role("cell").first).to_have_text("factor with a borrowed table, class F3")


@pytest.fixture
def phone(chromium, server):
    context = chromium.new_context(viewport={"width": 390, "height": 844}, has_touch=True, is_mobile=True)
    user = Visitor(context.new_page(), server.url)
    yield user
    faults = user.faults()
    context.close()
    assert not faults


def swipe(user, start, across, down):
    touch = user.page.context.new_cdp_session(user.page)
    for i in range(11):
        point = {"x": start[0] + across * i / 10, "y": start[1] + down * i / 10}
        touch.send(
            "Input.dispatchTouchEvent", {"type": "touchMove" if i else "touchStart", "touchPoints": [point]}
        )
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def test_a_swipe_scrolls_the_page_and_never_loses_the_graph(phone):
    page = phone.open("/steps?example=fig4-new-patient&step=6").page
    start, still = phone.point("steps", "v:Epid"), page.evaluate(CAMERA)
    caption = page.locator(".lf-caption")
    assert caption.evaluate("box => box.scrollHeight <= box.clientHeight")
    swipe(phone, start, -150, 0)
    swipe(phone, start, 0, -150)
    page.wait_for_function("document.querySelector('.stMain').scrollTop > 0")
    assert page.evaluate(CAMERA) == still

    for _ in range(3):
        phone.press("Zoom in")
    frame = page.locator(".lf-frame").bounding_box()
    for _ in range(6):
        swipe(phone, (350, frame["y"] + frame["height"] / 2), -300, 0)
    rightmost = max(node["x"] + node["w"] / 2 for node in phone.nodes("steps").values())
    assert still["position"]["x"] < page.evaluate(CAMERA)["position"]["x"] <= rightmost + 1


def test_a_phone_puts_individuals_on_one_side_to_keep_them_readable(phone):
    nodes = phone.open("/model?example=fig4-new-patient").nodes("model")
    assert len({nodes[f"v:Sick.{name}"]["x"] for name in ("alice", "bob", "eve")}) == 1
    assert len({(node["x"], node["y"]) for node in nodes.values()}) == len(nodes)
    assert phone.page.evaluate(CAMERA)["scale"] > 0.6


def test_a_phone_also_folds_individuals_about_shared_nodes_that_branch(phone, tmp_path):
    lifagu.save(school(), tmp_path / "school.json")
    phone.open().upload(tmp_path / "school.json")
    phone.wait_for("model", "nodes.has('v:Season')")
    nodes = phone.nodes("model")
    assert nodes["v:Ill.ada"]["x"] == pytest.approx(nodes["v:Ill.ben"]["x"], abs=1)
    assert phone.page.evaluate(CAMERA)["scale"] > 0.6


def test_the_question_hides_no_node_on_a_phone(phone):
    page = phone.open("/steps?example=fig4-new-patient").page
    page.get_by_text("Predict the next step").click()
    expect(page.locator(".lf-quiz")).to_contain_text("Click the factors")
    question, graph = (page.locator(part).bounding_box() for part in (".lf-quiz", ".lf-frame"))
    assert question["y"] + question["height"] <= graph["y"] + 1


def test_a_tap_on_a_state_that_is_too_small_zooms_in_before_it_observes(phone):
    page = phone.open("/query?example=fig4-new-patient").page
    phone.more("On the graph")
    phone.nodes("answers")
    for _ in range(2):
        phone.press("Zoom out")
    page.touchscreen.tap(*phone.point("answers", "v:Epid"))
    phone.wait_for("answers", "view.camera.state.scale == 1")
    expect(page.get_by_text("Nothing is observed yet.")).to_be_visible()
    page.wait_for_timeout(500)  # or the two taps would be a double tap
    page.touchscreen.tap(*phone.point("answers", "v:Epid"))
    expect(page.locator(".st-key-view_panel")).to_contain_text("Epid = true")


def test_the_description_keeps_off_the_node_that_it_describes(visit):
    user = visit("/model?example=fig4-new-patient")
    user.nodes("model")
    user.page.get_by_role("application").focus()
    for _ in range(13):
        user.page.keyboard.press("ArrowDown")
        cursor = user.page.evaluate("document.querySelector('.lf-graph').view.keyboard.cursor")
        bar = user.page.locator(".lf-status").bounding_box()
        assert abs(user.point("model", cursor)[1] - bar["y"] - bar["height"] / 2) > 100


def test_the_views_and_the_search_of_a_large_graph_fit_a_phone(phone, tmp_path):
    lifagu.save(generators.chain(70), tmp_path / "chain.json")
    phone.open().upload(tmp_path / "chain.json")
    page = phone.page
    expect(page.get_by_text("All classes", exact=True)).to_be_visible()
    for control in (page.get_by_text("Neighbourhood", exact=True), page.get_by_placeholder("Find a node")):
        expect(control).to_be_in_viewport(ratio=1)
