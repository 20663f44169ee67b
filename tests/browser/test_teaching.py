"""Worked elimination, lessons that ask, figures, and what a lecture stumbled on."""

import csv
from pathlib import Path

import pytest
from playwright.sync_api import expect

import lifagu
from lifagu import drawing
from lifagu_dashboard.lessons.reader import built_in
from lifagu_dashboard.session import gallery

LECTURE, PHONE = (1280, 720), (390, 800)


def test_the_work_is_stepped_in_the_browser_and_keeps_its_step_at_another_size(visit):
    user = visit("/query?example=fig1-epidemic", size=LECTURE)
    page = user.page
    user.press("Show the work")
    written, lit = page.locator(".lf-sum b"), page.locator(".lf-before [aria-current]")
    expect(written).to_contain_text(" + ")
    expect(lit).to_have_count(4)
    variables = page.locator(".lf-shrinking ellipse").count()
    page.locator(".lf-after button").nth(1).click()
    expect(page.locator(".lf-after [aria-current]")).to_contain_text("truefalse")

    user.idle().page.evaluate(
        "window.sent = 0; WebSocket.prototype.send = ((send) => function (data) { window.sent++; "
        "send.call(this, data); })(WebSocket.prototype.send); 0"
    )
    for _ in range(4):
        page.keyboard.press("ArrowRight")
    expect(written).to_contain_text("^ 2 =")
    assert (page.evaluate("window.sent"), page.locator(".lf-shrinking ellipse").count()) == (0, variables - 2)

    page.get_by_role("slider", name="Number of individuals").press("End")
    expect(written).to_contain_text("^ 1,000,000 =")
    expect(page.locator(".lf-piles")).to_contain_text("Lifted: 3 steps")
    expect(page.locator(".lf-piles")).to_contain_text("Ground: 4,000,000 steps")


def answer(user, text):
    user.page.get_by_placeholder("A number").fill(text)
    user.press("Check")
    return user.page.locator(".lf-task [role=status]")


def test_a_lesson_marks_answers_by_the_live_model_and_hands_them_in(visit):
    user = visit().lesson(3, step=2)
    expect(answer(user, "a lot")).to_contain_text("is no number")
    expect(answer(user, "0,7")).to_contain_text("Not quite: it is 0.6.")
    expect(answer(user, "60%")).to_contain_text("Right. A table is borrowed")
    user.idle().reload().lesson(1)
    user.click("model", "f:f1.eve")
    expect(user.page.locator(".st-key-lesson_task")).to_contain_text("f1.eve")
    user.idle().press("Check")
    expect(user.page.locator(".lf-wrong")).to_contain_text("f3.eve")
    user.idle().press("Lessons")
    with user.page.expect_download() as download:
        user.press("Save my answers")
    rows = list(csv.DictReader(Path(download.value.path()).read_text("utf-8-sig").splitlines()))
    assert [(own["first_answer"], own["last_right"], own["tries"]) for own in rows] == [
        ("0,7", "True", "2"),
        ("f1.eve", "False", "1"),
    ]


def test_every_lesson_asks_something():
    assert all(any(step.task for step in lesson.steps) for lesson in built_in())


def test_a_link_from_an_edited_lesson_keeps_the_lecturers_model(visit):
    lecturer = visit().lesson(4)
    lecturer.click("model", "f:f1.bob")
    with lecturer.edit():
        lecturer.press("Mark unknown")
    student = visit(lecturer.link())
    expect(student.page.locator(".lf-lesson")).not_to_contain_text("Another model")
    student.page.locator(".st-key-lesson_next button").click()
    expect(student.page.locator(".lf-lesson")).to_contain_text("2 of")
    assert "f1.bob" in student.idle().model().unknown_factors


def test_a_lesson_switches_predicting_off_so_that_its_buttons_work(visit):
    user = visit().lesson(2)
    user.page.get_by_label("Predict the next step").check()
    user.idle().page.locator(".st-key-lesson_next button").click()
    expect(user.page.get_by_label("Predict the next step")).not_to_be_checked()
    expect(user.page.get_by_role("button", name="Gather")).to_be_enabled()


def test_the_card_shows_the_figure_that_the_lesson_quotes(visit):
    user = visit().lesson(7, step=4)
    quoted = user.page.locator(".lf-lesson p").inner_text().split()[-1].rstrip(".")
    expect(user.page.locator(".lf-newcomer")).to_contain_text(f"{quoted} overall")
    expect(user.page.locator(".lf-newcomer")).to_contain_text("Rash.eve")


@pytest.mark.parametrize(
    ("number", "step", "shown"), [(3, 2, [".st-key-lesson_slider", ".lf-newcomer"]), (1, 5, [".lf-featured"])]
)
def test_on_a_phone_what_a_lesson_points_at_is_in_view(visit, number, step, shown):
    user = visit(visit().lesson(number, step).link(), size=PHONE)
    for part in shown:
        expect(user.page.locator(part)).to_be_in_viewport(ratio=0.9)


def test_a_prediction_weighs_the_nodes_that_are_not_drawn_too(visit):
    user = visit("/steps?example=village&step=5")
    user.page.get_by_text("Neighbourhood", exact=True).click()
    user.wait_for("steps", "nodes.has('v:Sick.p150')")
    user.idle().page.get_by_label("Predict the next step").check()
    for node in ("v:Sick.p150", "v:Fever.p150"):
        user.idle().click("steps", node)
    user.page.get_by_role("button", name="Show the answer").press("Enter")
    expect(user.page.locator(".lf-quiz")).to_contain_text("1 right1 missed1 wrong")
    expect(user.page.get_by_role("button", name="Continue")).to_be_focused()


def test_the_classes_and_the_lit_line_are_in_view_and_the_focus_stays(visit):
    user = visit("/steps?example=fig4-new-patient&step=6", size=LECTURE)
    for part in (".lf-classes", ".lf-algorithm [aria-current]"):
        expect(user.page.locator(part)).to_be_in_viewport(ratio=0.95)
    # A panel that is drawn after the player starts at its top.
    user.page.locator(".lf-algorithm").evaluate("panel => panel.replaceWith(panel.cloneNode(true))")
    expect(user.page.locator(".lf-algorithm [aria-current]")).to_be_in_viewport(ratio=0.95)
    onward = user.page.get_by_role("button", name="Next step")
    for _ in range(2):
        onward.press("Enter")
    expect(onward).to_be_disabled()
    expect(onward).to_be_focused()


def test_the_wards_lifted_model_can_be_read_from_the_back(visit):
    visit("/lifted?example=ward", size=LECTURE).wait_for("lifted", "view.network.getScale() * 15 >= 12")


def test_a_link_holds_the_selected_node(visit):
    user = visit("/steps?example=fig3-chain&step=6")
    user.click("steps", "v:B")
    expect(user.page.get_by_text("Its signature is")).to_be_visible()
    other = visit(user.link())
    expect(other.page.get_by_text("Its signature is")).to_be_visible()
    other.wait_for("steps", "nodes.get('v:B').selected")


@pytest.mark.parametrize(("label", "write"), [("SVG", drawing.svg), ("TikZ, for LaTeX", drawing.tikz)])
def test_the_picture_button_saves_what_the_command_draws(visit, label, write):
    user = visit("/steps?example=fig3-chain&step=6")
    user.press("Save as a picture")
    with user.page.expect_download() as download:
        user.press(label)
    wanted = drawing.of_step(lifagu.lift(gallery.example("fig3-chain").graph), 5)
    assert Path(download.value.path()).read_text("utf-8") == write(wanted)


def test_the_report_answers_and_shows_the_work_offline(visit, chromium, tmp_path):
    user = visit("/query?example=ward")
    user.press("Download")
    with user.page.expect_download() as download:
        user.press("Save the report")
    download.value.save_as(path := tmp_path / "report.html")
    reader = chromium.new_page(offline=True)
    reader.goto(path.as_uri())
    cards = reader.locator(".lf-findings .lf-card")
    cards.filter(has_text="Fever.eve").get_by_role("button").first.click()
    result = lifagu.lift(gallery.example("ward").graph, strategy="cohort")
    for name in ("Infected.eve", "Cohort.eve"):
        wanted = result.query(name, {"Fever.eve": "yes"}).values()
        expect(cards.filter(has_text=name).locator(".lf-figure")).to_have_text(
            [f"{own:.4g}" for own in wanted]
        )
    reader.locator(".lf-worked").get_by_role("button", name="Last step").click()
    expect(reader.locator(".lf-after button").first).to_have_text(
        f"{result.query('Infected.eve')['yes']:.4g}"
    )
    reader.close()
