"""The graph view on large graphs, as a picture, and with names that look like markup."""

import struct

from playwright.sync_api import expect

import lifagu
from lifagu.model import generators

VIEW = "model"
NAMES = [
    "<img src=x onerror=alert(1)><b>href</b>",
    "**bold** [link](/x) `code` $x^2$ :red[hot] :smile: :material/home: a -> b www.a.test a@b.test",
]


def test_a_large_graph_is_drawn_by_class_and_can_be_searched(visit, tmp_path):
    lifagu.save(generators.epidemic(300, cohorts=1), tmp_path / "large.json")
    user = visit()
    user.upload(tmp_path / "large.json")
    user.wait_for(VIEW, "nodes.size == 8 && nodes.get('class-v:Sick.p0').note == '× 300'")
    user.click(VIEW, "class-f:f3.p0")
    user.press("Look inside")
    user.wait_for(VIEW, "nodes.get('f:f3.p0')?.selected")
    search = user.page.get_by_placeholder("Find a node")
    search.fill("f1.p21")
    search.press("Enter")
    user.wait_for(VIEW, "nodes.get('f:f1.p21')?.selected")
    with user.edit():
        user.press("Mark unknown")
    assert user.model().unknown_factors == ("f1.p21",)


def test_the_graph_is_saved_as_a_sharp_picture(visit):
    user = visit(dark=True)
    user.nodes(VIEW)
    user.press("Save as a picture")
    with user.page.expect_download() as download:
        user.press("PNG, for slides")
    picture = download.value.path().read_bytes()
    assert download.value.suggested_filename.endswith(".png")
    assert struct.unpack(">I", picture[16:20])[0] > 1920
    assert len(picture) > 100_000


def test_names_that_look_like_markup_stay_text(visit, tmp_path):
    tag, marks = NAMES
    graph = lifagu.build(
        {tag: NAMES, marks: NAMES},
        {tag: ([tag], [1, 2]), marks: ([marks], None)},
        individuals={tag: [tag]},
        name=tag,
    )
    lifagu.save(graph.changed(description=marks), tmp_path / "names.json")
    user = visit()
    page, panel = user.page, user.page.locator(".st-key-panel")

    def shows(place, text):
        shown = "document.querySelector(place)?.innerText.replaceAll('\u2060', '')"
        page.wait_for_function(f"([place, text]) => {shown}.includes(text)", arg=[place, text])
        markup = "img[src=x], code, .katex, a[href='/x'], a[href*='.test'], .stMarkdownColoredText"
        expect(page.locator(markup)).to_have_count(0)
        # The only bold text of the page's own is the line numbers of the algorithm, and marks such as V0.
        expect(page.locator("b:not(li[style*='--depth'] > b, [title] > b:first-child)")).to_have_count(0)

    user.upload(tmp_path / "names.json")
    shows(".st-key-panel", tag)
    shows(".st-key-panel", marks)
    shows(".lf-legend", tag)
    for name, other in (NAMES, NAMES[::-1]):
        user.click(VIEW, f"v:{name}")
        expect(panel.get_by_label("Variable name").first).to_have_value(name)
        user.idle()
        panel.get_by_label("Variable name").fill(other)
        page.keyboard.press("Enter")
        shows("[role=alert]", other)
    user.press("More files")
    shows(".lf-shelf", tag)
    page.keyboard.press("Escape")
    user.go("Steps").press("Next step")
    shows(".lf-caption", marks)
    user.click("steps", f"v:{tag}")
    shows(".st-key-panel h2", tag)
