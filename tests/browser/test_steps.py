"""The Steps page."""

from playwright.sync_api import expect

import lifagu
from lifagu.model import generators

VIEW = "steps"
NEW_PATIENT = "/steps?example=fig4-new-patient"


def at_step(user, step):
    expect(user.page.locator(".lf-graph")).to_have_attribute("data-step", str(step))


def camera(user):
    return user.page.evaluate("document.querySelector('.lf-graph').view.camera.state")


def test_the_controls_play_every_step_while_the_view_holds_still(visit):
    user = visit(NEW_PATIENT)
    page = user.page
    assert user.nodes(VIEW)["f:f1.eve"]["badge"] == ""
    user.press("Zoom in")
    still = camera(user)
    user.press("Next step")
    page.keyboard.press("ArrowRight")
    expect(page.locator(".lf-caption")).to_contain_text("f2.eve.m1 and f2.eve.m2")
    page.locator(".lf-slider").fill("5")
    nodes = user.nodes(VIEW)
    assert nodes["f:f1.eve"]["borrowed"]
    assert nodes["f:f1.eve"]["colour"] == nodes["f:f1.bob"]["colour"] != nodes["f:f3.eve"]["colour"]
    user.click(VIEW, "v:Sick.eve")
    expect(page.locator(".st-key-panel")).to_contain_text("Its signature is (V0 | F1@3, 2 × F2@2)")
    page.emulate_media(color_scheme="dark")
    user.wait_for(VIEW, "view.theme.ground[0] < 50")
    at_step(user, 5)
    assert camera(user) == still
    user.press("Play")
    user.wait_for(VIEW, "[...nodes.values()].some(node => node.name == 'Treat(X, M)')")
    user.press("Previous step")
    assert (len(user.nodes(VIEW)), camera(user)) == (26, still)
    user.press("First step")
    at_step(user, 0)


def test_a_prediction_is_marked(visit):
    user = visit(NEW_PATIENT)
    quiz = user.page.locator(".lf-quiz")
    user.page.get_by_text("Predict the next step").click()
    at_step(user, 3)
    user.press("Show the answer")
    expect(quiz).to_contain_text("Correct: nothing splits off.")
    user.press("Continue")
    expect(quiz).to_contain_text("Click the variables")
    for name in ("Epid", "Sick.eve", "Treat.bob.m1"):
        user.click(VIEW, f"v:{name}")
    user.press("Show the answer")
    expect(quiz).to_contain_text("2 right5 missed1 wrong")


def test_play_stops_at_each_question(visit):
    user = visit(NEW_PATIENT)
    quiz = user.page.locator(".lf-quiz")
    user.page.get_by_text("Predict the next step").click()
    user.press("Play")
    expect(quiz).to_contain_text("Correct: nothing splits off.")
    user.press("Play")
    expect(quiz).to_contain_text("Click the variables")
    at_step(user, 4)


def test_of_two_equal_parts_either_may_be_predicted_to_leave(visit, tmp_path):
    lifagu.save(lifagu.build(["A", "B"], {"f": (["A", "B"], [1, 2, 3, 4])}), tmp_path / "pair.json")
    user = visit("/steps")
    user.upload(tmp_path / "pair.json")
    user.page.get_by_text("Predict the next step").click()
    verdicts = set()
    for name in "AB":
        user.page.locator(".lf-slider").fill("4")
        user.click(VIEW, f"v:{name}")
        user.press("Show the answer")
        expect(user.page.locator(".lf-quiz")).to_contain_text("Correct: ")
        verdicts.add(user.page.locator(".lf-quiz").text_content().removesuffix("Continue"))
    assert verdicts == {
        "Correct: those are the nodes that split off.",
        "Correct: the largest parts tie, and here another keeps the colour.",
    }


def test_a_link_reopens_the_page_step_and_threshold(visit):
    user = visit(f"{NEW_PATIENT}&step=4&theta=0.35")
    at_step(user, 3)
    user.press("Next step")
    expect(user.page.locator(".st-key-panel")).to_contain_text("Step 5")
    user.press("Link")
    user.page.get_by_text("Open in the presentation view").click()
    code = user.page.get_by_test_id("stCode")
    expect(code).to_contain_text("/steps?example=fig4-new-patient&step=5&theta=0.35&strategy=paper&present=1")
    lecturer = visit(code.inner_text().strip().removeprefix(user.url))
    at_step(lecturer, 4)
    expect(lecturer.page.get_by_test_id("stSidebar")).to_be_hidden()
    lecturer.page.keyboard.press("PageDown")
    at_step(lecturer, 5)
    lecturer.press("Leave presentation")
    expect(lecturer.page.get_by_test_id("stSidebar")).to_contain_text("0.35")
    at_step(lecturer, 5)


def test_thousands_of_rounds_can_be_played(visit, tmp_path):
    lifagu.save(generators.chain(3000), tmp_path / "chain.json")
    user = visit("/steps")
    user.upload(tmp_path / "chain.json")
    user.page.locator(".lf-slider").fill("2504")
    expect(user.page.locator(".lf-caption")).to_contain_text("Round 1251, variables to factors. F0 splits")
    user.press("Last step")
    expect(user.page.locator(".lf-caption")).to_contain_text("keeps all 3,001 variables and 3,000 factors")
