"""From a sheet of records to a new patient's answer."""

from pathlib import Path

import openpyxl
import pytest
from playwright.sync_api import expect

import lifagu
from lifagu_dashboard.frame.links import Link

SHEET = Path(__file__).parents[2] / "example_graphs" / "clinic-records.csv"


def upload_sheet(user, path):
    user.page.locator("[class*=st-key-upload_model] input[type=file]").set_input_files(path)
    expect(user.page.get_by_text("A sheet has records")).to_be_visible()
    return user.idle()


def type_in(user, box, text):
    box.fill(text)
    box.press("Enter")
    user.idle()


def test_an_uploaded_sheet_leads_to_a_new_patients_answer_and_its_explanation(visit):
    learned = lifagu.learn(SHEET, "patient", ["better | treatment", "temperature | treatment"], min_records=3)
    truth = lifagu.lift(learned, strategy="cohort")
    user = upload_sheet(visit(), SHEET)
    page = user.page
    expect(page.get_by_text("12 individuals")).to_be_visible()
    expect(page.get_by_text("'date' was left out, because it holds dates")).to_be_visible()
    user.choose("What does that depend on?", "treatment")
    page.keyboard.press("Escape")
    expect(page.locator("[class*=st-key-records_outcomes]").filter(has_text="treatment")).to_have_count(0)
    type_in(user, page.get_by_role("spinbutton"), "3")

    user.press("Find cohorts")
    expect(page.get_by_text("too few records: zoe")).to_be_visible()
    type_in(user, page.get_by_label("Cohort 2: 4 individuals"), "feverish")
    expect(page.locator(".legendtext")).to_have_text(["group A", "feverish", "everybody together"])
    user.press("Does it work on my data?")
    expect(page.get_by_text("Cohorts help")).to_be_visible(timeout=90_000)
    with user.edit():
        user.press("Open the model")
    assert user.model().cohorts["feverish"] == ("ben", "finn", "hana", "kai")

    user.go("Transfers")
    share = truth.query("Cohort.zoe")["group B"]
    expect(page.get_by_text("4 of the 11 comparable individuals are feverish")).to_contain_text(
        f"{share:.0%}"
    )
    user.go("Query")
    card = (
        page.locator(".lf-card").filter(has=page.get_by_role("heading", name="better.zoe", exact=True)).first
    )
    expect(card.locator(".lf-figure")).to_have_text([f"{p:.4g}" for p in truth.query("better.zoe").values()])
    expect(card).to_contain_text("open cohort")


def test_bins_and_sheets_are_chosen_and_the_open_model_stays_as_it_was(visit, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["only a cover"])
    visits = book.create_sheet("Visits")
    for row in (["id", "<b>age</b>"], *([f"p{i // 2}", 20 + i * 7 % 50] for i in range(30))):
        visits.append(row)
    book.save(tmp_path / "visits.xlsx")
    user = upload_sheet(visit(), tmp_path / "visits.xlsx")
    page = user.page
    user.press("Change the bins")
    type_in(user, page.get_by_role("textbox", name="Cut").last, "65 30")
    expect(page.get_by_text("rising order")).to_be_visible()
    type_in(user, page.get_by_role("textbox", name="Cut").last, "30 65")
    expect(page.get_by_role("cell").filter(has_text="30 to 64")).to_be_visible()
    page.keyboard.press("Escape")

    user.choose("Sheet", "Sheet: Sheet")
    expect(page.get_by_text("Expected a row of headings")).to_be_visible()
    user.press("Back to the graph")
    assert "f:f1.eve" in user.nodes("model")


def test_two_spellings_are_joined_in_a_click(visit, tmp_path):
    (tmp_path / "a.csv").write_text("id,sex\na,M\nb,male\nc,female\n")
    user = upload_sheet(visit(), tmp_path / "a.csv")
    for states in ("female (1) · male (2)", "female (1) · M (1) · male (1)"):
        user.idle().page.get_by_text("In sex, count “M” as “male”").click()
        expect(user.page.get_by_role("cell", name=states)).to_be_visible()


def test_a_sheet_in_another_code_page(visit, tmp_path):
    (tmp_path / "a.csv").write_bytes("id;Půda\na;suchá\nb;mokrá\nc;suchá\n".encode("cp1250"))
    user = upload_sheet(visit(), tmp_path / "a.csv")
    expect(user.page.get_by_text("guessed to be Windows-1252")).to_be_visible()
    user.choose("Code page", "Central European (Windows-1250)")
    expect(user.page.get_by_role("columnheader", name="Půda")).to_be_visible()


def test_the_gallerys_example_shows_its_sheet(visit):
    user = visit("/?example=clinic-records")
    user.press("From a sheet")
    expect(user.page.get_by_role("heading", name="clinic-records.csv")).to_be_visible()
    user.press("Find cohorts")
    expect(user.page.get_by_text("too few records: zoe")).to_be_visible()


NEXT_WEEK = "patient,treatment,better\n=amy,drug,no\n=amy,drug,no\n=amy,drug,\nbo,drug,yes\nbo,drug,\n"


@pytest.mark.parametrize("page", ["model", "steps", "transfers", "lifted", "query", "experiment"])
def test_a_sheet_shows_at_once_wherever_it_is_uploaded(visit, page):
    user = upload_sheet(visit(f"/{page}?example=fig4-new-patient"), SHEET)
    expect(user.page.get_by_text("12 individuals")).to_be_visible()


def test_newcomers_are_scored_sorted_saved_and_opened(visit, tmp_path):
    (path := tmp_path / "next.csv").write_text(NEXT_WEEK)
    truth = lifagu.predict(lifagu.load(SHEET.with_suffix(".json")), path)
    user = upload_sheet(visit("/query?example=clinic-records"), path)
    page, names = user.page, user.page.locator(".lf-links td button")
    user.press("Score these people")
    expect(names).to_have_text(["=amy", "bo"])
    page.get_by_role("button", name="better = yes").click()
    expect(names).to_have_text(["bo", "=amy"])
    with page.expect_download() as download:
        user.press("Save the list as CSV")
    assert Path(download.value.path()).read_bytes() == truth.as_file(".csv")

    user.reload()
    for name in truth:
        with user.edit():
            names.get_by_text(name, exact=True).click()
        expect(page.locator(".lf-lead")).to_contain_text(f"{truth[name]['better']['yes']:.0%}")
        expect(page.locator(".lf-newcomer")).to_contain_text("earlier record")
        assert "record1" not in page.get_by_test_id("stMain").inner_text()
        user.press("All people")
    assert set(user.model().individuals) & set(truth) == {"bo"}
    page.get_by_text("How many?", exact=True).click()
    expect(page.locator(".lf-lead")).to_have_text(truth.count("better", "yes").sentence)


def test_a_scored_list_names_the_conditions_that_it_leaves_out_and_can_always_be_put_away(visit, tmp_path):
    (path := tmp_path / "arrivals.csv").write_text("patient,Fever\nzoe,yes\n")
    link = Link("ward", place={"given": {"Outbreak": "yes"}})
    user = upload_sheet(visit(f"/query?{link.query()}"), path)
    user.press("Score these people")
    expect(user.page.get_by_text("scored without your conditions (Outbreak = yes)")).to_be_visible()
    user.go("Model").click("model", "v:Fever.ann")
    user.press("Change the states")
    user.page.get_by_label("States, one on each line").fill("hot\ncool")
    user.page.keyboard.press("Tab")
    expect(user.page.get_by_role("dialog")).to_contain_text("yes is renamed hot")
    with user.edit():
        user.idle().press("Apply")
    assert user.model().variable("Fever.eve").states == ("hot", "cool")
    expect(user.go("Query").page.get_by_text("the model has no state 'yes'")).to_be_visible()
    user.press("Put the list away")
    expect(user.page.locator(".lf-featured")).to_be_visible()


def test_a_refresh_keeps_the_sheet_and_typed_names_outlast_another_number(visit):
    user = upload_sheet(visit(), SHEET)
    user.press("Find cohorts")
    type_in(user, user.page.get_by_label("Cohort 1:"), "calm")
    legend = user.page.locator(".legendtext")
    expect(legend.first).to_have_text("calm")
    for number in (3, 2):
        user.choose("Number of cohorts", str(number))
        expect(legend).to_have_count(number + 1)
        expect(legend.filter(has_text="calm")).to_have_count(1)
    user.idle().reload()
    expect(legend).to_have_text(["calm", "group B", "everybody together"])


def test_someone_is_added_to_a_learned_model_with_her_records(visit):
    user = visit("/?example=clinic-records")
    user.press("Add individual")
    type_in(user, user.page.get_by_label("Name of the new individual"), "amy")
    grid = user.page.get_by_test_id("stDataFrame")
    for x, state in ((0.2, "drug"), (0.5, "no")):
        option = user.page.get_by_role("option", name=state, exact=True)
        for _ in range(4):  # one click selects a cell, and the next opens it
            if not option.count():
                grid.click(position={"x": x * grid.bounding_box()["width"], "y": 52})
                user.page.wait_for_timeout(400)
        option.click()
        user.page.wait_for_timeout(400)  # the grid sends its edits after a pause
        user.idle()
    with user.edit():
        user.press("Add", within="[role=dialog]")
    seen = {name: state for name, state in user.model().observations().items() if "amy" in name}
    assert seen == {"treatment.amy.record1": "drug", "better.amy.record1": "no"}
