"""The offline report, and names that hold markup on the result pages and in the report."""

import pytest
from playwright.sync_api import expect

import lifagu
from support.dashboard_driver import Visitor

MARKUP = "<img src=x onerror=alert(1)>**b** [l](http://x.test) $x$ :red[r] </script>"
SHORT = "<b>$y$</b>"
MADE_FROM_MARKUP = (
    "img[src=x], a[href*='x.test'], .katex, .stMarkdownColoredText, .js-plotly-plot tspan[style*=bold]"
)


@pytest.fixture
def marked_up(tmp_path):
    """Two cohorts that the strategies disagree on, with markup in every name."""
    hub, states = f"{SHORT}hub", [SHORT, "**no**"]
    variables, factors = {hub: states}, {f"prior{MARKUP}": ([hub], [1, 2])}
    for person, cohort in enumerate([1, 1, 1, 5, 5]):
        sick, ward = f"Sick{MARKUP}.{person}", f"Ward{MARKUP}.{person}"
        variables |= {sick: states, ward: states}
        factors[f"{SHORT}catch{MARKUP}.{person}"] = [hub, sick], [cohort, 2, 3, 4]
        factors[f"{SHORT}course{MARKUP}.{person}"] = [sick, ward], None if person == 4 else [cohort, 7, 1, 2]
    lifagu.save(lifagu.build(variables, factors, name=MARKUP), tmp_path / "marked.json")
    return tmp_path / "marked.json"


def offline_report(user, chromium, tmp_path):
    """Save the report, and open it in a browser that has no network."""
    user.press("Download")
    with user.page.expect_download() as download:
        user.press("Save the report")
    download.value.save_as(tmp_path / "report.html")
    context = Visitor.context(chromium)
    context.set_offline(True)
    reader, requests = Visitor(context.new_page(), ""), []
    reader.page.on("request", lambda request: requests.append(request.url))
    reader.page.goto((tmp_path / "report.html").as_uri())
    return reader, requests


def test_the_report_opens_offline_and_plays_its_steps(visit, chromium, tmp_path):
    user = visit("/query?example=fig6-background")
    answer = user.page.locator(".lf-featured .lf-figure").first.inner_text()
    reader, requests = offline_report(user, chromium, tmp_path)
    with reader.page.context:
        page = reader.page
        expect(page.locator("#answers .lf-figure").first).to_have_text(answer)
        expect(page.locator(".lf-transfer")).to_contain_text(["Background knowledge decided"] * 2)
        assert reader.nodes("steps")["f:f2.eve.m1"]["unknown"]
        lit_lines = page.locator(".lf-algorithm [aria-current] b")
        expect(lit_lines).to_have_text(["1"])
        reader.press("Play")
        reader.wait_for("steps", "nodes.get('f:f2.eve.m1')?.borrowed")
        page.locator("#steps .lf-slider").fill("3")
        expect(lit_lines).to_have_text(["11", "12", "13", "14", "15"])
        assert "Treat(X2, M2)" in {node["name"] for node in reader.nodes("lifted").values()}
        assert (requests, reader.faults()) == ([(tmp_path / "report.html").as_uri()], [])


def test_names_stay_text_on_every_result_page_and_in_the_report(visit, marked_up, chromium, tmp_path):
    user = visit("/transfers")
    page = user.page
    user.upload(marked_up)

    def shows(selector, text, view=None):
        if view == "What if there were more?":
            user.more(view)
        elif view in ("Show the work", "Does it matter?"):
            page.locator(".st-key-views").get_by_text("How likely?").click()
            user.idle().press(view)
        elif view:
            page.locator(".st-key-views").get_by_text(view).click()
        expect(page.locator(selector).filter(has_text=text).first).to_be_attached()
        user.idle()
        expect(page.locator(MADE_FROM_MARKUP)).to_have_count(0)

    shows(".lf-potentials", MARKUP)
    shows(".lf-quiet", MARKUP)
    shows(".lf-links", MARKUP, "All transfers")
    shows(".lf-links", "By surroundings", "Compare strategies")
    shows(".lf-table", "Most missed", "Check on my model")
    user.go("Model")
    shows(".lf-nodes", SHORT)
    user.go("Lifted model")
    shows(".lf-links", "onerror")
    user.go("Query")
    page.locator(".st-key-groups .lf-card").nth(1).get_by_role("button").first.click()
    shows("button.lf-tag", f"{MARKUP}.4 = {SHORT}")
    shows(".lf-worked", "</script>", "Show the work")
    shows(".js-plotly-plot .legendtext", f"</script>.4 = {SHORT}", "What if there were more?")
    shows(".js-plotly-plot .ytick", SHORT, "Does it matter?")

    reader, requests = offline_report(user, chromium, tmp_path)
    with reader.page.context:
        expect(reader.page.locator("h1")).to_have_text(MARKUP)
        expect(reader.page.locator(".lf-transfer h3")).to_contain_text(MARKUP)
        assert f"f:prior{MARKUP}" in reader.nodes("steps")
        expect(reader.page.locator(MADE_FROM_MARKUP)).to_have_count(0)
        assert (len(requests), reader.faults()) == (1, [])
