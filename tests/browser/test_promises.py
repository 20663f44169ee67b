"""What a release kept in the browser, and the links that it gave out, still open."""

import json
from pathlib import Path

import pytest
from playwright.sync_api import expect

from lifagu import formats

FIRST = Path(__file__).parents[1] / "promises" / "00aa99d"
STORED = json.loads((FIRST / "browser.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize(("area", "given"), [("sessionStorage", {"A": "true"}), ("localStorage", {})])
def test_a_version_1_record_opens_whole(visit, area, given):
    user = visit("/query", private=True)
    user.page.add_init_script(
        f"""sessionStorage.clear();
        for (const [key, text] of Object.entries({json.dumps(STORED[area])})) {area}.setItem(key, text);"""
    )
    kept = user.reload().model().changed(settings={})
    written = formats.load(FIRST / "graph.json").changed(settings={})
    assert formats.dumps(kept, "json") == formats.dumps(written, "json")
    record = user.page.evaluate("JSON.parse(sessionStorage.getItem('lifagu:tab')).record")
    assert (record["theta"], record["strategy"], record["given"]) == (0.5, "context", given)


def test_a_version_2_record_opens_whole(visit):
    stored = json.loads((FIRST.with_name("21b1acc") / "browser.json").read_text(encoding="utf-8"))
    user = visit("/query", private=True)
    user.page.add_init_script(
        f"""for (const [key, text] of Object.entries({json.dumps(stored["sessionStorage"])}))
            sessionStorage.setItem(key, text);"""
    )
    then = json.loads(stored["sessionStorage"]["lifagu:tab"])["record"]
    now = user.reload().page.evaluate("JSON.parse(sessionStorage.getItem('lifagu:tab')).record")
    kept = ("version", "graph", "theta", "strategy", "tolerance", "given", "former_rules")
    assert [now[key] for key in kept] == [then[key] for key in kept]


def test_a_released_link_opens_its_page_step_and_settings(visit):
    user = visit("/steps?example=threshold&step=4&theta=0.5&strategy=context&present=1")
    expect(user.page.get_by_role("button", name="Leave presentation")).to_be_visible()
    expect(user.page.locator(".lf-heading")).to_contain_text("Step 4")
    record = user.page.evaluate("JSON.parse(sessionStorage.getItem('lifagu:tab')).record")
    assert (record["example"], record["theta"], record["strategy"]) == ("threshold", 0.5, "context")
