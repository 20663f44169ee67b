"""Writing rules on the Model page, and changing the size of a type."""

import math
import re

import pytest
from playwright.sync_api import expect

import lifagu

VIEW = "model"
DIALOG = "[role=dialog]"
CLUB = "person = {Ann, Ben, Cy}\nSmokes(person)\nCoughs(person)\n1.5 Smokes(x) => Coughs(x)\n"


def fill(user, label, text):
    user.idle().page.locator(DIALOG).get_by_label(label, exact=True).fill(text)


def show_graph(user):
    with user.edit():
        user.press("Show the graph", DIALOG)
    expect(user.page.locator(DIALOG)).to_have_count(0)


def resize(user, type_name, size):
    with user.edit():
        user.page.get_by_label(f"Size of {type_name}").fill(str(size))
        user.page.keyboard.press("Enter")


def test_rules_start_from_an_example_and_a_fault_shows_its_line_and_keeps_the_text(visit):
    user = visit()
    dialog = user.page.locator(DIALOG)
    user.more("Rules")
    text = dialog.get_by_label("Rules", exact=True)
    expect(text).to_have_value(re.compile("^// Who there is"))
    fill(user, "Rules", faulty := CLUB.replace("=> Coughs", "=> Cough"))
    user.press("Show the graph")
    expect(dialog.get_by_role("alert")).to_contain_text(re.compile(r"Line 4.*1\.5 Smokes\(x\)", re.DOTALL))
    user.page.keyboard.press("Escape")
    expect(dialog).to_have_count(0)
    user.idle().more("Rules")
    expect(text).to_have_value(faulty)
    fill(user, "Rules", CLUB)
    fill(user, "Database", "Smokes(Ann)")
    fill(user, "Closed predicates", "Smokes")
    show_graph(user)
    model = user.model()
    assert [model.variable(f"Smokes({who})").evidence for who in ("Ann", "Ben")] == ["true", "false"]
    assert model.annotations.settings["strategy"] == "cohort"
    user.click(VIEW, "f:r1(Ben)")
    expect(user.page.locator(".lf-rule")).to_contain_text("Smokes(x) => Coughs(x)")
    expect(user.page.locator("[role=gridcell]").last).to_have_text(f"{math.exp(1.5):.6g}")


def test_the_blog_example_opens(visit):
    user = visit()
    with user.edit():
        user.press("Start empty")
    user.press("Write rules")
    user.press("Example in BLOG")
    expect(user.page.get_by_role("textbox", name="Rules", exact=True)).to_have_value(re.compile("parfactor"))
    show_graph(user)
    user.wait_for(VIEW, "nodes.has('v:Sick(ann)')")


def test_a_size_is_one_edit_and_ten_million_survive_a_refresh_and_a_download(visit, tmp_path):
    (tmp_path / "club.mln").write_text(CLUB)
    user = visit()
    user.upload(tmp_path / "club.mln")
    user.click(VIEW, "v:Smokes(Ann)")
    with user.edit():
        user.press("Observe true", ".lf-actions")
    user.page.locator(".lf-canvas").click(position={"x": 5, "y": 100})
    resize(user, "person", 30)
    assert len(user.model().factor_names) == 30
    resize(user, "person", 3)
    resize(user, "person", 50)
    user.wait_for(VIEW, "[...nodes.values()].some(node => node.count == 49)")
    resize(user, "person", 10_000_000)
    user.reload()
    showing = re.compile(r"person: showing \d of 10,000,000")
    for page in ("Steps", "Lifted model", "Model"):
        expect(user.go(page).page.locator(".lf-legend").first).to_contain_text(showing)
    expect(user.go("Query").page.locator(".lf-header")).to_contain_text(showing)
    user.press("Download")
    with user.page.expect_download() as download:
        user.page.get_by_role("button", name="Save").filter(has_text=".json").click()
    saved = lifagu.load(download.value.path())
    assert ([sample.size for sample in saved.samples], "1.5 Smokes(x)" in saved.annotations.rules.text) == (
        [10**7],
        True,
    )
    coughs = lifagu.lift(saved).query("Coughs(Ann)")["true"]
    assert coughs == pytest.approx(1 / (1 + math.exp(-1.5)))


def test_a_database_is_uploaded_with_its_rules_or_after_them(visit, tmp_path):
    for name, text in {"club.mln": CLUB, "club.db": "Smokes(Ann)", "more.db": "!Coughs(Di)"}.items():
        (tmp_path / name).write_text(text)
    user = visit()
    user.upload([tmp_path / "club.db", tmp_path / "club.mln"])
    user.upload(tmp_path / "more.db")
    model = user.model()
    assert [model.variable(name).evidence for name in ("Smokes(Ann)", "Coughs(Di)")] == ["true", "false"]


def test_the_rules_outlast_an_edit_by_hand_and_a_refresh(visit, tmp_path):
    (tmp_path / "club.mln").write_text(CLUB)
    user = visit()
    user.upload(tmp_path / "club.mln")
    with user.edit():
        user.page.mouse.dblclick(*user.point(VIEW, "f:r1(Ben)"))
    user.reload().more("Rules")
    expect(user.page.locator(DIALOG).get_by_label("Rules", exact=True)).to_have_value(CLUB)
    expect(user.page.locator(DIALOG)).to_contain_text("They would replace those edits")


def test_a_closed_relation_is_drawn_by_its_pairs_and_is_whole_after_a_refresh(visit, tmp_path):
    (tmp_path / "pipes.mln").write_text(
        "*Near(pipe, pipe)\nLeaks(pipe)\n1.2 Near(x, y) ^ Leaks(x) => Leaks(y)"
    )
    (tmp_path / "pipes.db").write_text("\n".join(f"Near(P{i}, P{i + 1})" for i in range(1, 8)))
    user = visit()
    user.upload([tmp_path / "pipes.mln", tmp_path / "pipes.db"])
    assert len(user.reload().nodes(VIEW)) == 8 + 7 + 7
    expect(user.page.locator(".lf-header")).to_contain_text("Near: showing those that hold")
    assert user.model().variable("Near(P8,P1)").evidence == "false"


def test_a_count_of_many_is_drawn_on_a_few_and_answered_for_all(visit, tmp_path):
    (tmp_path / "vote.blog").write_text(
        "type P; guaranteed P p[99]; random Boolean Votes(P);"
        f"factor MultiArrayPotential[{[1] + [0] * 99}](#(P X)[Votes(X)]);"
    )
    user = visit()
    user.upload(tmp_path / "vote.blog")
    for page in ("Steps", "Lifted model", "Model"):
        expect(user.go(page).page.locator(".lf-legend").first).to_contain_text(
            "g0: drawn on a few of its variables"
        )
    expect(user.go("Query").page.get_by_text("99 alike")).to_be_visible()
