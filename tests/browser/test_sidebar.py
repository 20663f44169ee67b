"""Opening and saving models."""

import gzip
import io

import openpyxl
import pytest
from playwright.sync_api import expect

import lifagu
from lifagu_dashboard.session import gallery
from support.dashboard_driver import Server

SOIL = """network field {}
variable Půda { type discrete [2] { suchá, vlhká }; }
probability (Půda) { table 0.3, 0.7; }
"""


def add_file(user, kind, name, content):
    data = content.encode() if isinstance(content, str) else content
    file = {"name": name, "mimeType": "text/plain", "buffer": data}
    user.page.locator(f"[class*=st-key-upload_{kind}] input[type=file]").set_input_files(file)


def test_the_gallery_opens_an_example_and_a_bad_file_leaves_it_open(visit):
    user = visit()
    with user.edit():
        user.choose("Gallery", gallery.example("fig3-chain").title)
    user.wait_for("model", "nodes.size == 5")
    add_file(
        user,
        "model",
        "bad.json",
        '{"variables": [{"name": "A"}], "factors": [{"name": "f", "variables": ["B"], "table": null}]}',
    )
    expect(user.page.get_by_role("alert")).to_contain_text("bad.json, line 1: factor 'f' uses 'B'")
    assert len(user.nodes("model")) == 5


def test_evidence_and_background_knowledge_are_added_from_files(visit):
    user = visit()
    user.press("More files")
    with user.edit():
        add_file(user, "evidence", "seen.csv", "variable;state\nEpid;True\n")
    with user.edit():
        add_file(user, "individuals", "people.csv", "individual,factor\neve,f1.eve\neve,f3.eve\n")
    assert user.model().variable("Epid").evidence == "true"
    assert user.model().individuals == {"eve": ("f1.eve", "f3.eve")}


def test_a_download_says_what_it_leaves_out_and_keeps_the_distribution(visit):
    user = visit()
    user.press("Download")
    user.choose("Format", "UAI")
    expect(user.page.get_by_test_id("stPopoverBody").get_by_role("alert")).to_contain_text("names")
    with user.page.expect_download() as download:
        user.page.get_by_role("button", name="-completed.uai").click()
    expected = lifagu.lift(gallery.example(gallery.DEFAULT).graph).query("Epid")["true"]
    assert lifagu.lift(lifagu.load(download.value.path())).query("x0")["0"] == pytest.approx(expected)


def test_query_evidence_is_in_the_json_download_and_other_formats_say_that_it_is_not(visit, tmp_path):
    graph = gallery.example(gallery.DEFAULT).graph
    lifagu.save(graph.changed(settings={"given": {"Sick.bob": "true"}}), tmp_path / "asked.json")
    user = visit()
    user.upload(tmp_path / "asked.json")
    user.wait_for("model", "nodes.get('v:Sick.bob').given == 'true'")
    user.click("model", "v:Sick.bob")
    with user.edit():
        user.page.get_by_label("Variable name").fill("Ill.bob")
        user.page.keyboard.press("Enter")
    user.reload().press("Download")
    with user.page.expect_download() as download:
        user.page.get_by_role("button", name="Save").filter(has_text=".json").click()
    assert lifagu.load(download.value.path()).annotations.settings["given"] == {"Ill.bob": "true"}
    user.choose("Format", "UAI")
    expect(user.page.get_by_test_id("stPopoverBody").get_by_role("alert")).to_contain_text(
        "queries, on Ill.bob"
    )


def test_a_guessed_code_page_is_named_and_another_is_tried_in_place(visit):
    user = visit()
    notes = user.page.locator(".lf-notes")
    add_file(user, "model", "field.bif.gz", gzip.compress(SOIL.encode("cp1250")))
    expect(notes).to_contain_text("guessed")
    user.wait_for("model", "nodes.has('v:Pùda')")
    expect(user.go("Steps").page.locator(".lf-notes")).to_contain_text("guessed")
    with user.edit():
        user.choose("Code page", "Central European (Windows-1250)")
    assert user.model().variable_names == ("Půda",)
    user.press("Dismiss")
    expect(notes).to_have_count(0)
    user.press("More files")
    add_file(user, "evidence", "seen.csv", "Půda;vlhká\n".encode("cp1250"))
    expect(notes).to_contain_text("Pùda")
    user.page.keyboard.press("Escape")
    with user.edit():
        user.choose("Code page", "Central European (Windows-1250)")
    assert user.model().variable("Půda").evidence == "vlhká"
    for _ in ("the evidence", "the model"):
        with user.edit():
            user.press("Undo")
    user.wait_for("steps", "nodes.has('v:Epid')")


def test_the_warnings_about_a_served_file_are_shown_and_its_code_page_can_be_changed(visit, tmp_path):
    (tmp_path / "field.bif").write_bytes(SOIL.replace("0.7", "0.2").encode("cp1250"))
    with Server(tmp_path / "field.bif") as server:
        user = visit(url=server.url)
        expect(user.page.locator(".lf-notes p")).to_contain_text(["guessed", "sum"])
        with user.edit():
            user.choose("Code page", "Central European (Windows-1250)")
        assert user.model().variable_names == ("Půda",)


def test_a_workbook_gives_evidence_and_an_evidence_file_can_warn(visit):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Epid", True])
    book.save(file)
    user = visit()
    user.press("More files")
    with user.edit():
        add_file(user, "evidence", "seen.xlsx", file.getvalue())
    assert user.model().variable("Epid").evidence == "true"
    with user.edit():
        add_file(user, "model", "more.csv", "variable,state\nSick.bob,true\n")
    assert user.model().variable("Sick.bob").evidence == "true"
    add_file(user, "evidence", "seen.evid", "0 1 1")
    expect(user.page.locator(".lf-notes")).to_contain_text("seen.evid: The count is 0")


@pytest.mark.parametrize("size", [(390, 844), (768, 1024), (1024, 768)])
def test_the_toolbar_and_a_table_are_whole_on_a_small_screen(visit, size):
    user = visit(size=size)
    user.wait_for("model", "view.canvas.clientWidth > 0.6 * innerWidth")
    user.page.wait_for_timeout(500)  # the sidebar slides shut
    user.click("model", "f:f3.bob")
    page = user.page
    expect(page.get_by_test_id("stDataFrame")).to_be_visible()
    graph = page.locator(".lf-graph").bounding_box()
    for button in page.locator(".st-key-toolbar button:visible").all():
        box = button.bounding_box()
        assert box["x"] + box["width"] <= graph["x"] + graph["width"] + 1
    table = page.get_by_test_id("stDataFrame").bounding_box()
    assert 280 <= table["width"] <= size[0] - table["x"]


def test_a_warning_outlasts_a_refresh_until_it_is_dismissed(visit):
    user = visit()
    notes = user.page.locator(".lf-notes")
    with user.edit():
        add_file(user, "model", "field.bif", SOIL.replace("0.7", "0.2"))
    user.reload()
    expect(notes).to_contain_text("sum")
    user.press("Dismiss")
    user.page.wait_for_function("!JSON.parse(sessionStorage.getItem('lifagu:tab')).record.notes")
    assert user.reload().model().variable_names == ("Půda",)
    expect(notes).to_have_count(0)
