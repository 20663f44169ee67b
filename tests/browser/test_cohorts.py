"""Saying who is who on the Model page: individuals, cohorts and kinds."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

import lifagu
from lifagu_dashboard.session import gallery

VIEW = "model"
DIALOG = "[role=dialog]"
SYMPTOMS = ("Cough", "Fever", "Rash")
SEASON = [0.7, 0.2, 0.1]
# The probability of each one being true: given the outbreak for Infected, and given Infected for a symptom.
YOUNG = {"Infected": [0.02, 0.1, 0.3], "Cough": [0.65, 0.06], "Fever": [0.5, 0.1], "Rash": [0.3, 0.03]}
OLD = {"Infected": [0.1, 0.4, 0.8], "Cough": [0.8, 0.2], "Fever": [0.9, 0.05], "Rash": [0.1, 0.08]}
COUNT_CLICKS = "window.clicks = 0; addEventListener('pointerdown', () => window.clicks++, true)"


def rows(chances):
    return "\n".join(f"{p} {1 - p:.2f}" for p in chances)


def type_in(user, field, text):
    """Click a field, as one must without the Tab key, and type over what it holds."""
    user.idle()
    field.click()
    user.page.keyboard.press("Control+a")
    user.page.keyboard.insert_text(text)


def field(user, label):
    return user.page.locator(DIALOG).get_by_label(label, exact=True)


def submit(user, label):
    with user.edit():
        user.press(label, DIALOG)


def add_factor(user, variables, table):
    user.press("Factor")
    user.page.get_by_role("combobox", name="Variables in the order").click()
    for variable in variables:
        user.idle().page.keyboard.type(variable)
        expect(user.page.get_by_role("option").first).to_contain_text(variable)
        user.page.keyboard.press("Enter")
        expect(user.page.locator(".st-key-table_order")).to_contain_text(f"Columns: {variable}")
    type_in(user, field(user, "Potentials"), table)
    submit(user, "Add")


def add_patients(user, number, name, cohort):
    user.press("Add individual")
    type_in(user, field(user, "How many"), str(number))
    if name:
        type_in(user, field(user, "Name of the new individual"), name)
    type_in(user, field(user, "Cohort"), cohort)
    submit(user, "Add")


def test_a_ward_is_built_and_an_old_patient_with_a_fever_is_answered_in_fifty_clicks(visit):
    user = visit()
    page = user.page
    page.evaluate(COUNT_CLICKS)
    with user.edit():
        user.press("Start empty")
    user.press("Variable")
    type_in(user, field(user, "Name"), "Outbreak")
    type_in(user, field(user, "States, one on each line"), "none\nmild\nsevere")
    submit(user, "Add")
    add_factor(user, ["Outbreak"], " ".join(map(str, SEASON)))
    add_factor(user, ["Outbreak", "Infected.y1"], rows(YOUNG["Infected"]))
    for symptom in SYMPTOMS:
        add_factor(user, ["Infected.y1", f"{symptom}.y1"], rows(YOUNG[symptom]))
    add_patients(user, 7, "", "young")
    add_patients(user, 4, "o", "old")
    for kind, chances in OLD.items():
        box = page.get_by_test_id("stTextArea").filter(has_text=re.compile(f"Columns.*{kind}.o1"))
        type_in(user, box.locator("textarea"), rows(chances))
    submit(user, "Apply")
    user.press("Add one", "[data-testid=stHorizontalBlock]:has(> * > .stHtml:has-text('Cohort old'))")
    type_in(user, field(user, "Name of the new individual"), "eve")
    submit(user, "Add")
    expect(page.locator(".lf-legend")).to_contain_text("youngold")
    user.click(VIEW, "v:Fever.eve")
    with user.edit():
        user.press("Observe true", ".lf-actions")
    user.go("Query")

    infected = np.dot(SEASON, OLD["Infected"])
    with_fever = np.array([infected, 1 - infected]) * OLD["Fever"]
    card = page.locator(".lf-featured").filter(has_text="Infected.eve").locator(".lf-figure").first
    expect(card).to_contain_text(f"{with_fever[0] / with_fever.sum():.4g}")
    assert page.evaluate("window.clicks") <= 50
    print("CLICKS", page.evaluate("window.clicks"))
    ward = user.model()
    assert {name: len(members) for name, members in ward.cohorts.items()} == {"young": 8, "old": 5}
    assert len(ward.unknown_factors) == 4


@pytest.mark.parametrize("strategy", ["paper", "context", "cohort"])
def test_observing_the_newcomer_on_the_graph_leaves_her_tables_and_is_undone(visit, strategy):
    user = visit(f"/model?example=fig4-new-patient&strategy={strategy}")
    user.click(VIEW, "v:Sick.eve")
    with user.edit():
        user.press("Observe true", ".lf-actions")
    shown = "(nodes.get('v:Sick.eve').given ?? nodes.get('v:Sick.eve').evidence)"
    user.wait_for(VIEW, f"{shown} == 'true'")
    expected = lifagu.lift(gallery.example("fig4-new-patient").graph).query("Epid", {"Sick.eve": "true"})
    expect(user.go("Query").page.locator(".stMain")).to_contain_text(f"{expected['true']:.4g}")
    with user.go("Model").edit():
        user.press("Undo")
    user.wait_for(VIEW, f"{shown} == null")


def test_the_next_medication_is_added_like_the_next_patient(visit):
    user = visit()
    user.press("Add individual")
    user.page.locator(DIALOG).get_by_text("(m1 and m2)").click()
    user.page.locator(DIALOG).get_by_text("The same as those of m1").click()
    submit(user, "Add")
    model = user.model()
    assert model.factor("f2.bob.m3").table.tolist() == model.factor("f2.bob.m1").table.tolist()
    assert model.factor("f2.eve.m3").table is None
    user.press("Add individual")
    user.page.get_by_role("combobox", name="It is for all 3 who have m1").click()
    user.page.get_by_role("option", name="eve").click()
    user.page.get_by_text("Add an individual", exact=True).click()
    submit(user, "Add")
    assert set(user.model().variable_names) - set(model.variable_names) == {"Treat.eve.m4"}
    assert set(user.model().factor_names) - set(model.factor_names) == {"f2.eve.m4"}


def test_cohorts_are_named_and_a_click_puts_the_newcomer_into_one(visit, tmp_path):
    tables = {"ann": [1, 2, 3, 4], "ben": [1, 2, 3, 4], "cy": [1, 2, 3, 4], "di": [4, 1, 1, 1], "eve": None}
    factors = {f"shows.{who}": (["Flu", f"Rash.{who}"], table) for who, table in tables.items()}
    lifagu.save(lifagu.build(["Flu", *(f"Rash.{who}" for who in tables)], factors), tmp_path / "rash.json")
    user = visit()
    user.upload(tmp_path / "rash.json")
    user.use_strategy("cohort")
    assert "v:Cohort.eve" not in user.nodes(VIEW)
    assert "v:Cohort.eve" in user.go("Steps").nodes("steps")
    user.go("Model").use_strategy("paper").more("Who is who")
    user.page.locator(DIALOG).get_by_text("Cohorts", exact=True).click()
    with user.edit():
        type_in(user, user.page.locator(DIALOG).get_by_label("Name of").last, "elderly")
        user.page.keyboard.press("Enter")
    user.page.keyboard.press("Escape")
    expect(user.page.locator(".lf-legend")).to_contain_text("elderly")
    user.idle().click(VIEW, "v:Rash.eve")
    with user.edit():
        user.page.locator(".st-key-panel").get_by_text("elderly", exact=True).click()
    assert user.model().annotations.settings["strategy"] == "cohort"
    assert "eve" in user.model().cohorts["elderly"]
    assert "v:Cohort.eve" not in user.go("Steps").nodes("steps")


def test_the_reading_of_kinds_is_shown_and_corrected(visit):
    user = visit()
    dialog = user.page.locator(DIALOG)
    user.more("Who is who")
    expect(dialog).to_contain_text("read from the names")
    expect(dialog.get_by_role("row").filter(has_text="Treat.alice.m1")).to_contain_text("6 variables")
    user.choose("Correction", "Rename or merge a kind")
    user.choose("Kind", "Sick (variables)")
    type_in(user, field(user, "New name"), "Ill")
    submit(user, "Apply")
    expect(dialog.get_by_role("row").filter(has_text="Sick.alice")).to_contain_text("Ill")
    assert "Ill" in [kind.name for kind in user.model().kinds.variables.kinds]


def test_a_mistyped_row_in_the_tables_of_a_cohort_is_applied_and_named(visit):
    user = visit("/model?example=ward")
    user.press("Tables")
    type_in(user, user.page.locator(f"{DIALOG} textarea").last, "0.5 0.5\n0.05 0.59")
    submit(user, "Apply")
    expect(user.page.locator(".lf-notes")).to_contain_text(re.compile("Row 2 of .* sums to 0.64"))
