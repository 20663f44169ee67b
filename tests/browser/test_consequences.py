"""An edit does what it says, and says what else it does."""

import re

import pytest
from playwright.sync_api import expect

import lifagu
from lifagu import edits
from lifagu_dashboard.session import gallery

VIEW = "model"
DIALOG = "[role=dialog]"
PANEL = ".st-key-panel"
CLUB = "person = {Ann, Ben, Cy}\nSmokes(person)\nCoughs(person)\n1.5 Smokes(x) => Coughs(x)\n"


def fill(user, label, text):
    user.idle().page.locator(DIALOG).get_by_label(label, exact=True).fill(text)
    user.page.keyboard.press("Tab")


def undo(user):
    with user.edit():
        user.idle().press("Undo")


def notice(user, words):
    expect(user.page.get_by_test_id("stToast").filter(has_text=words)).to_be_visible()


def test_a_newcomer_put_into_a_cohort_gets_its_tables_and_undo_restores_the_strategy(visit, tmp_path):
    graph = edits.name_cohort(gallery.example("fig6-background").graph, "young", ["alice", "bob"])
    graph = lifagu.add_individual(edits.name_cohort(graph, "old", ["dave", "eve"]), "zoe", like="alice")
    lifagu.save(graph, tmp_path / "zoe.json")
    user = visit()
    user.upload(tmp_path / "zoe.json")
    user.more("Who is who")
    user.page.locator(DIALOG).get_by_text("Cohorts", exact=True).click()
    user.idle().choose("Put these individuals", "zoe")
    fill(user, "Into the cohort", "old")
    with user.edit():
        user.idle().press("Put", DIALOG)
    model = user.model()
    borrowed = lifagu.lift(model, strategy=model.annotations.settings["strategy"]).transfers["f3.zoe"].table
    assert (
        borrowed.tolist() == graph.factor("f3.dave").table.tolist() != graph.factor("f3.bob").table.tolist()
    )

    fill(user, "Name of old", "young")
    expect(user.page.locator(DIALOG)).to_contain_text("would merge dave, eve and zoe with alice and bob")
    assert set(user.model().cohorts) == {"young", "old"}
    user.page.keyboard.press("Escape")
    undo(user)
    assert user.model().annotations.settings.get("strategy", "paper") == "paper"


def test_a_patient_is_moved_with_a_choice_of_tables_then_renamed_and_removed(visit):
    user, ward = visit("/model?example=ward"), gallery.example("ward").graph
    for choice, like in (("Keep their own tables", "ben"), ("Take the tables of old", "olga")):
        user.idle().click(VIEW, "v:Fever.ann")
        user.page.locator(PANEL).get_by_text("old", exact=True).click()
        with user.edit():
            user.press(choice, DIALOG)
        assert "ann" in user.model().cohorts["old"]
        assert user.model().factor("risk.ann").table.tolist() == ward.factor(f"risk.{like}").table.tolist()
        undo(user)

    user.press("Rename ann")
    fill(user, "New name", "amy")
    with user.edit():
        user.press("Rename", DIALOG)
    user.click(VIEW, "f:risk.amy")
    with user.edit():
        user.press("Remove amy")
    notice(user, "amy is removed, with 3 variables and 3 factors")
    assert user.model().cohorts["young"] == ("ben", "cara", "dan")


def test_the_dialog_says_who_is_added_and_who_else_joins_the_cohort(visit):
    user = visit("/model?example=fig1-epidemic")
    user.press("Add individual")
    user.page.get_by_text("The same as those of alice").click()
    dialog = user.page.locator(DIALOG)
    fill(user, "Name of the new individual", '"Smith, John", zoe')
    expect(dialog).to_contain_text("This adds 2 individuals: “Smith, John” and “zoe”.")
    fill(user, "How many", "5")
    fill(user, "Name of the new individual", "Smith, John")
    fill(user, "Cohort", "new")
    expect(dialog).to_contain_text("This adds 5 individuals: “Smith, John1”")
    expect(dialog).to_contain_text("The cohort new will also hold alice, whose tables it has")
    with user.edit():
        user.idle().press("Add", DIALOG)
    assert user.model().cohorts == {"new": ("alice", *(f"Smith, John{n}" for n in range(1, 6)))}


@pytest.mark.parametrize("worked_before", [False, True])
def test_what_was_undone_does_not_come_back_in_a_new_tab(visit, worked_before):
    user = visit("/model?example=fig1-epidemic")
    if worked_before:
        with user.edit():
            user.page.mouse.dblclick(*user.point(VIEW, "f:f0"))
    user.click(VIEW, "v:Travel.bob")
    with user.edit():
        user.page.keyboard.press("Delete")
    undo(user)
    nodes = visit(beside=user).nodes(VIEW)
    assert "v:Travel.bob" in nodes
    assert nodes["f:f0"]["unknown"] == worked_before


def test_a_model_of_rules_keeps_its_name_and_evidence_or_says_what_goes(visit, tmp_path):
    def resize(size):
        user.idle().page.locator(".lf-graph canvas").first.click(position={"x": 5, "y": 200})
        with user.edit():
            user.page.get_by_label("Size of person").fill(str(size))
            user.page.keyboard.press("Enter")

    def observe(name, state):
        user.idle().click(VIEW, f"v:{name}")
        expect(user.page.locator(f"{PANEL} input[type=text]").first).to_have_value(name)
        with user.edit():
            user.idle().choose("Evidence", state)

    (tmp_path / "club.mln").write_text(CLUB)
    (tmp_path / "facts.db").write_text("Smokes(Ann)")
    user = visit()
    user.upload(tmp_path / "club.mln")
    user.upload(tmp_path / "facts.db")
    assert user.model().name == "club"
    observe("Smokes(Ann)", "(not observed)")
    observe("Coughs(Cy)", "true")
    resize(4)
    model = user.model()
    assert model.observations() | model.annotations.settings.get("given", {}) == {"Coughs(Cy)": "true"}
    resize(2)
    notice(user, "Coughs(Cy)")
    user.click(VIEW, "f:r1(Ben)")
    with user.edit():
        user.page.keyboard.press("Delete")
    notice(user, "parted the model from its rules")


@pytest.mark.parametrize(("menu", "label"), [("Rules", "Rules"), ("Text", "A table lists")])
def test_typing_outlasts_escape_a_refresh_and_an_edit(visit, menu, label):
    user = visit("/model?example=fig1-epidemic")
    box = user.page.locator(DIALOG).get_by_role("textbox", name=re.compile(f"^{label}"))

    def reopened_it_holds(text):
        user.more(menu)
        expect(box).to_have_value(text)

    user.more(menu)
    box.fill("half a thought")
    user.page.keyboard.press("Escape")
    expect(box).to_have_count(0)
    reopened_it_holds("half a thought")
    box.fill("a whole one")
    user.reload()
    with user.edit():
        user.page.mouse.dblclick(*user.point(VIEW, "f:f0"))
    reopened_it_holds("a whole one")
    user.press("Discard my typing")
    expect(box).not_to_have_value("a whole one")


def test_a_row_of_the_grid_that_no_longer_sums_to_one_is_named(visit):
    user = visit("/model?example=ward")
    user.click(VIEW, "f:fever.eve")
    expect(user.page.locator(PANEL).locator("table")).to_contain_text("0.")  # the borrowed numbers
    user.click(VIEW, "f:fever.ann")
    grid = user.page.get_by_test_id("stDataFrame")
    expect(user.page.locator("[role=gridcell]").first).to_have_text("yes")
    user.idle()
    grid.dblclick(position={"x": grid.bounding_box()["width"] - 30, "y": 49})
    with user.edit():
        user.page.locator("#portal textarea").fill("0.01")
        user.page.keyboard.press("Enter")
    expect(user.page.locator(".st-key-notes")).to_contain_text("Row 1 of fever.ann sums to")
