"""The Model page, used with the mouse and the keyboard."""

import json
import re

import pytest
from playwright.sync_api import expect

import lifagu
from support import models

VIEW = "model"
DIALOG = "[role=dialog]"


@pytest.fixture
def user(visit):
    return visit()


def act(user, label):
    with user.edit():
        user.press(label, ".lf-actions")


def submit(user, label):
    with user.edit():
        user.press(label, DIALOG)
    expect(user.page.locator(DIALOG)).to_have_count(0)


def fill(user, label, text):
    user.page.locator(DIALOG).get_by_label(label, exact=True).fill(text)


def test_a_factor_marked_unknown_gets_its_table_back_and_undo_follows(user):
    user.click(VIEW, "f:f1.bob")
    act(user, "Mark unknown")
    user.wait_for(VIEW, "nodes.get('f:f1.bob').unknown")
    act(user, "Restore table")
    assert user.model().factor("f1.bob").table.ravel().tolist() == [6, 2, 3, 4, 1, 5, 0.5, 8]
    with user.edit():
        user.page.keyboard.press("Control+z")
    user.wait_for(VIEW, "nodes.get('f:f1.bob').unknown")
    with user.edit():
        user.press("Redo")
    with user.edit():
        user.page.mouse.dblclick(*user.point(VIEW, "f:f0"))
    assert {"f0", "f1.bob"} & set(user.model().unknown_factors) == {"f0"}


def test_edits_in_quick_succession_all_count(user):
    factors = [name for name in user.nodes(VIEW) if name.startswith("f:") and "eve" not in name]
    user.page.evaluate(
        """ids => ids.forEach((id, i) => setTimeout(() => {
            document.querySelector(".lf-graph").view.send({type: "action", action: "unknown", ids: [id]});
        }, 25 * i))""",
        factors,
    )
    user.wait_for(VIEW, "[...nodes.values()].filter(node => node.unknown).length == 13")
    assert len(user.idle().model().unknown_factors) == 13


def test_several_nodes_are_observed_joined_assigned_and_deleted(user):
    user.click(VIEW, "v:Sick.bob")
    user.click(VIEW, "v:Sick.alice", add=True)
    act(user, "Observe false")
    # Stored in the model, this would set both of Eve's possible donors apart from her.
    user.wait_for(
        VIEW, "['alice', 'bob', 'eve'].map(who => nodes.get(`v:Sick.${who}`).given) == 'false,false,'"
    )
    user.press("Join in a factor")
    submit(user, "Add")
    assert user.model().factor("f1").variables == ("Sick.bob", "Sick.alice")
    user.wait_for(VIEW, "nodes.get('f:f1')?.selected")
    user.click(VIEW, "f:f0", add=True)
    user.press("Assign to individual")
    fill(user, "Individual, new or existing", "ward")
    submit(user, "Assign")
    assert user.model().individuals == {"ward": ("f0", "f1")}
    expect(user.page.locator(".lf-legend")).to_contain_text("ward")
    before = user.nodes(VIEW)
    user.page.get_by_role("combobox", name="Gallery").focus()
    user.click(VIEW, "f:f0")
    with user.edit():
        user.page.keyboard.press("Delete")
    user.wait_for(VIEW, "!nodes.has('f:f0')")
    assert all(
        (node["x"], node["y"]) == (before[i]["x"], before[i]["y"]) for i, node in user.nodes(VIEW).items()
    )


def test_a_box_selects_and_a_drag_is_saved(user):
    page, (x, y) = user.page, user.point(VIEW, "v:Epid")
    before = user.nodes(VIEW)
    with user.edit():
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(x + 40, y - 10, steps=8)
        page.mouse.up()
    assert user.model().annotations.variable_positions["Epid"][0] > before["v:Epid"]["x"] + 20
    user.go("Steps")
    assert user.nodes("steps")["v:Epid"]["x"] == user.model().annotations.variable_positions["Epid"][0]
    assert user.go("Model").point(VIEW, "v:Epid") == pytest.approx([x + 40, y - 10], abs=3)
    frame = page.locator(".lf-canvas").bounding_box()
    page.keyboard.down("Shift")
    page.mouse.move(frame["x"] + 3, frame["y"] + frame["height"] - 3)
    page.mouse.down()
    page.mouse.move(frame["x"] + frame["width"] - 3, frame["y"] + 3, steps=30)
    page.mouse.up()
    page.keyboard.up("Shift")
    expect(page.get_by_role("heading", name="13 variables and 13 factors")).to_be_visible()


def test_an_individual_is_added_and_suggestions_are_confirmed(user):
    user.press("Add individual")
    fill(user, "Name of the new individual", "zoë")
    submit(user, "Add")
    user.wait_for(VIEW, "nodes.get('f:f2.zoë.m2')?.unknown && nodes.has('v:Sick.zoë')")
    user.more("Who is who")
    user.page.locator(DIALOG).get_by_text("Background knowledge", exact=True).click()
    expect(user.page.locator(DIALOG)).to_contain_text("Suggested by the names")
    user.idle().page.locator(DIALOG).get_by_text("bob", exact=True).click()
    submit(user, "Confirm 2 individuals")
    assert list(user.model().individuals) == ["zoë", "alice", "eve"]


def test_a_shared_table_is_changed_in_the_grid_and_by_pasting(user):
    page = user.page
    user.click(VIEW, "f:f3.bob")
    grid = page.get_by_test_id("stDataFrame")
    expect(page.locator("[role=gridcell]").last).to_have_text("3")
    grid.dblclick(position={"x": grid.bounding_box()["width"] - 30, "y": 49})
    with user.edit():
        page.locator("#portal textarea").fill("0,25")
        page.keyboard.press("Enter")
    assert [user.model().factor(f"f3.{who}").table.tolist() for who in ("alice", "bob")] == [
        [1, 3],
        [0.25, 3],
    ]
    user.click(VIEW, "f:f1.bob")
    expect(page.get_by_label("Factor name").first).to_have_value("f1.bob")
    user.press("Paste")
    fill(user, "Potentials", "1\t2\n3\t4\n5\t6")
    user.press("Apply", DIALOG)
    expect(page.locator(DIALOG).get_by_role("alert")).to_contain_text("8")
    fill(user, "Potentials", "1\t2\n3\t4\n5\t6\n7\t8,5")
    page.locator(DIALOG).get_by_text("all 2 factors").click()
    submit(user, "Apply")
    assert user.model().factor("f1.alice").table.ravel().tolist() == [1, 2, 3, 4, 5, 6, 7, 8.5]


def test_a_block_pasted_into_the_grid_is_read_whole_or_refused(user):
    page = user.page
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    user.click(VIEW, "f:f1.bob")
    expect(page.get_by_label("Factor name").first).to_have_value("f1.bob")

    def paste(text, row):
        user.idle()
        grid = page.get_by_test_id("stDataFrame")
        grid.click(position={"x": grid.bounding_box()["width"] - 30, "y": 49 + 28 * row})
        page.evaluate("text => navigator.clipboard.writeText(text)", text)
        page.keyboard.press("Control+v")

    paste("\n".join("123456789"), 0)
    expect(page.get_by_role("alert").filter(has_text="9")).to_contain_text("8")
    with user.edit():
        paste("1\t2\n3\t4\n5\t6\n7\t8", 1)
    assert user.model().factor("f1.bob").table.ravel().tolist() == [1, 2, 3, 4, 5, 6, 7, 8]


def test_impossible_evidence_is_refused_and_the_model_stays(user):
    user.upload(models.CASES / "odd-shapes.json")
    user.click(VIEW, "v:C")
    act(user, "Observe true")
    user.click(VIEW, "v:D")
    expect(user.page.get_by_label("Variable name").first).to_have_value("D")
    user.press("Observe false")
    expect(user.page.get_by_role("alert")).to_contain_text("C=true and D=false is impossible")
    assert user.model().variable("D").evidence is None


def test_states_are_dropped_only_after_a_warning_and_a_bad_name_is_refused(user):
    page = user.page
    user.click(VIEW, "v:Travel.bob")
    name = page.get_by_label("Variable name")
    name.fill("Epid")
    name.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("There is already a variable named 'Epid'.")
    expect(name.first).to_have_value("Travel.bob")
    with user.edit():
        user.choose("Evidence", "true")
    user.press("Change the states")
    fill(user, "States, one on each line", "false")
    page.keyboard.press("Tab")
    expect(page.locator(DIALOG)).to_contain_text("This drops 10 entries for true")
    user.idle().page.get_by_text("this variable", exact=True).click()
    expect(page.locator(DIALOG)).to_contain_text("This drops 5 entries for true")
    assert user.model().variable("Travel.bob").evidence == "true"
    submit(user, "Apply")
    assert user.model().factor("f3.bob").table.tolist() == [3]


def test_a_model_is_built_from_nothing_and_edited_as_text(user):
    with user.edit():
        user.press("Start empty")
    user.press("Variable")
    fill(user, "Name", "Rain")
    submit(user, "Add")
    user.press("Add a factor", ".lf-actions")
    submit(user, "Add")
    user.more("Text")
    text = user.page.locator(f"{DIALOG} textarea")
    expect(text).to_have_value(re.compile('"Rain"'))
    model = json.loads(text.input_value())
    model["factors"][0]["table"] = [1, -4]
    text.fill(json.dumps(model))
    user.press("Apply", DIALOG)
    expect(user.page.locator(DIALOG).get_by_role("alert")).to_contain_text("negative")
    text.fill(json.dumps(model).replace("-4", "4"))
    submit(user, "Apply")
    assert user.model().factor("f1").table.tolist() == [1, 4]


def test_long_entries_are_rounded_in_the_grid_and_keep_their_digits(user, tmp_path):
    entries = [8.969071270954256, 1.2345678912e-30, 123456789.25]
    lifagu.save(lifagu.build({"A": ["a", "b", "c"]}, {"f": (["A"], entries)}), tmp_path / "long.json")
    user.upload(tmp_path / "long.json")
    user.click(VIEW, "f:f")
    cells, grid = user.page.locator("[role=gridcell]"), user.page.get_by_test_id("stDataFrame")
    expect(cells).to_have_text(["a", "8.96907", "b", "1.23457e-30", "c", "1.23457e+08"])
    grid.dblclick(position={"x": grid.bounding_box()["width"] - 30, "y": 49 + 28})
    with user.edit():
        user.page.locator("#portal textarea").fill("0.123456789012345")
        user.page.keyboard.press("Enter")
    expect(cells.nth(3)).to_have_text("0.123457")
    assert user.model().factor("f").table.tolist() == [entries[0], 0.123456789012345, entries[2]]


def test_same_as_proposes_only_a_table_of_the_same_kind_and_shows_it(user):
    dialog = user.page.locator(DIALOG)
    user.click(VIEW, "f:f0")
    user.press("Same as")
    expect(dialog).to_contain_text("Choose a factor to see its table")
    expect(dialog.get_by_role("button", name="Apply")).to_be_disabled()
    user.page.keyboard.press("Escape")
    expect(dialog).to_have_count(0)
    user.idle().click(VIEW, "f:f3.eve")
    expect(user.page.get_by_label("Factor name").first).to_have_value("f3.eve")
    user.press("Same as")
    expect(dialog.locator("th")).to_have_text(["Travel.eve (as Travel.alice)", "Now", "New"])
    expect(dialog.locator("td")).to_have_text(["true", "?", "1", "false", "?", "3"])
    submit(user, "Apply")
    assert user.model().factor("f3.eve").table.tolist() == [1, 3]
