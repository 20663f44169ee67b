"""Nothing is lost, and nobody gets another's model."""

from playwright.sync_api import expect

import lifagu
from lifagu.model import generators
from support.dashboard_driver import Server

VIEW = "model"


def hide(user, factor):
    with user.edit():
        user.page.mouse.dblclick(*user.point(VIEW, f"f:{factor}"))


def hidden(user):
    """The factors that are drawn unknown, but for Eve's."""
    return {
        node["name"] for node in user.nodes(VIEW).values() if node["unknown"] and "eve" not in node["name"]
    }


def test_work_survives_a_page_switch_a_refresh_and_a_restart(visit):
    server = Server()
    with server:
        user = visit("/model?example=fig4-new-patient&theta=0.4", url=server.url)
        hide(user, "f1.bob")
        assert hidden(user.go("Steps").go("Model")) == {"f1.bob"}
        assert hidden(user.reload()) == {"f1.bob"}
        before = user.page.evaluate("document.body.dataset.lifaguKept")
    with server:
        user.page.wait_for_function(
            "before => document.body.dataset.lifaguKept !== before", arg=before, timeout=90_000
        )
        assert hidden(user.idle()) == {"f1.bob"}
        hide(user, "f1.bob")
        assert user.model().factor("f1.bob").table is not None
        assert user.model().annotations.settings["theta"] == 0.4


def test_two_tabs_keep_their_own_work(visit):
    first = visit()
    hide(first, "f0")
    second = visit(beside=first)
    assert hidden(second) == {"f0"}
    hide(second, "f3.bob")
    first.page.bring_to_front()
    hide(first, "f3.alice")
    assert hidden(first.reload()) == {"f0", "f3.alice"}
    second.page.bring_to_front()
    assert hidden(second.reload()) == {"f0", "f3.bob"}
    second.press("More files")
    expect(second.page.locator(".lf-shelf > div")).to_have_count(2)
    with second.edit():
        second.press("Open", ".lf-shelf > div:has-text('f3.alice')")
    assert hidden(second) == {"f0", "f3.alice"}


def test_two_visitors_have_their_own_models(visit):
    first = visit()
    hide(first, "f0")
    second = visit()
    hide(second, "f3.bob")
    assert (hidden(first.go("Steps").go("Model")), hidden(second)) == ({"f0"}, {"f3.bob"})


def test_a_model_too_large_to_keep_says_so_and_can_be_downloaded(visit, tmp_path):
    lifagu.save(generators.epidemic(4000), tmp_path / "large.json")
    user = visit()
    user.upload(tmp_path / "large.json")
    expect(user.page.get_by_test_id("stSidebar")).to_contain_text("Too large to keep in this browser")
    with user.page.expect_download() as download:
        user.press("Download it now")
    assert len(lifagu.load(download.value.path()).factor_names) == 16_001
    expect(user.reload().page.get_by_role("alert")).to_contain_text("too large for the browser")


def test_a_full_browser_says_so(visit):
    user = visit()
    user.page.evaluate("""() => {
        for (let size = 2 ** 23; size; size >>= 1) {
            try { localStorage.setItem(size, "x".repeat(size)) } catch {}
        }
    }""")
    hide(user, "f0")
    expect(user.page.get_by_test_id("stSidebar")).to_contain_text("Too large to keep in this browser")


def test_a_change_of_evidence_alone_reaches_the_kept_copy(visit):
    user = visit("/query?example=fig1-epidemic")
    kept = "Object.values(localStorage).flatMap(text => JSON.parse(text)?.record?.given ?? [])"

    def observe(state):
        card = user.idle().page.locator(".lf-card").filter(has_text="Epid").first
        card.locator(f"[data-act=observe][data-value*={state}]").first.click()
        user.page.wait_for_function(f"{kept}.map(given => given.Epid).join() === '{state}'")

    observe("true")
    hide(user.go("Model"), "f3.bob")
    user.go("Query")
    observe("false")
    visit(beside=user).wait_for(VIEW, "nodes.get('v:Epid').given == 'false' && nodes.get('f:f3.bob').unknown")
