"""Colour passing and the transfer are seen to happen."""

import re

from playwright.sync_api import expect

import lifagu
from lifagu.model import generators

VIEW = "steps"
BEFORE_THE_SPLIT = "/steps?example=fig4-new-patient&step=5"
PLAYER = "document.querySelector('.lf-graph').player"
# Notes each token that one frame paints. Its text reaches the canvas through fillText.
TOKENS = """() => {
    const { view } = document.querySelector('.lf-graph'), found = [];
    const context = view.canvas.querySelector('canvas').getContext('2d');
    context.fillText = (text) => {
        const { e, f } = context.getTransform();
        if (context.font.includes(' 12px')) found.push([text, Math.round(e), Math.round(f)]);
    };
    view.redraw();
    delete context.fillText;
    return found;
}"""


def hold(user, time):
    user.page.evaluate(f"time => {{ const player = {PLAYER}; player.clock.hold(time); player.show() }}", time)
    return user.page.evaluate(TOKENS)


def rests_at(user, time):
    user.page.wait_for_function(f"time => !{PLAYER}.clock.running && {PLAYER}.clock.time === time", arg=time)


def test_tokens_travel_then_gather_then_the_nodes_part(visit):
    user = visit(BEFORE_THE_SPLIT)
    user.press("Next step")
    rests_at(user, 3)
    early, late = hold(user, 0.3), hold(user, 0.9)
    assert sorted(text for text, *_ in early) == ["F0"] + ["F1"] * 9 + ["F2"] * 18 + ["F3"] * 3
    assert all(a != b for a, b in zip(early, late))

    user.press("Gather")
    rests_at(user, 2)
    gathered = [text for text, *_ in user.page.evaluate(TOKENS)]
    assert (gathered.count("6×F2@3"), gathered.count("2×F2@2"), gathered.count("F2@1")) == (1, 3, 6)
    before = user.nodes(VIEW)
    assert {node["badge"] for node in before.values() if node["kind"] == "variable"} == {"V0"}

    hold(user, 2.5)
    moves = {
        name: tuple(round(node[axis] - before[name][axis]) for axis in "xy")
        for name, node in user.nodes(VIEW).items()
    }
    assert moves["v:Sick.bob"] == moves["v:Sick.eve"] != moves["v:Travel.eve"] != (0, 0) == moves["f:f0"]
    user.press("Part")
    rests_at(user, 3)
    assert len({node["badge"] for node in user.nodes(VIEW).values() if node["kind"] == "variable"}) == 4
    expect(user.page.locator(".lf-part").nth(2)).to_have_text("F1@32×F2@23 like Sick.alice → V2")


def test_a_presenter_goes_phase_by_phase_and_can_pause_within_one(visit):
    user = visit(f"{BEFORE_THE_SPLIT}&present=1")
    user.nodes(VIEW)
    for key, time, words in (
        ("PageDown", 1, "Each factor sends"),
        ("PageDown", 2, "That is its signature"),
        ("PageDown", 3, "V0 splits into 4"),
        ("PageUp", 2, "That is its signature"),
    ):
        user.page.keyboard.press(key)
        rests_at(user, time)
        expect(user.page.locator(".lf-caption")).to_contain_text(words)
    paused = user.page.evaluate(f"""async () => {{
        const player = {PLAYER};
        player.clock.run(0, 3, 1e6);
        await new Promise(requestAnimationFrame);
        document.querySelector('[aria-label=Pause]').click();
        return [player.clock.running, player.clock.time < 1];
    }}""")
    assert paused == [False, True]


def test_with_reduced_motion_nothing_moves_but_each_phase_can_be_seen(visit):
    user = visit(BEFORE_THE_SPLIT)
    user.nodes(VIEW)
    user.page.emulate_media(reduced_motion="reduce")
    press = f"""button => {{ button.click(); return [{PLAYER}.clock.running, {PLAYER}.clock.time] }}"""
    for name, time in (("Next step", 3), ("Send", 1)):
        assert user.page.get_by_role("button", name=name, exact=True).evaluate(press) == [False, time]
    assert len(user.page.evaluate(TOKENS)) == 31


def test_a_table_is_borrowed_only_once_it_has_travelled(visit):
    user = visit("/steps?example=fig4-new-patient&step=4")
    nodes = list(user.nodes(VIEW))
    loans = {nodes[to]: nodes[donor] for donor, to in user.page.evaluate(f"{PLAYER}.playback.loans")}
    assert (len(loans), loans["f:f3.eve"]) == (4, "f:f3.alice")
    hold(user, 0.5)
    assert user.nodes(VIEW)["f:f3.eve"]["unknown"]
    hold(user, 1)
    assert user.nodes(VIEW)["f:f3.eve"]["borrowed"]


def test_a_borrowed_table_goes_around_the_nodes_in_its_way(visit):
    user = visit("/steps?example=fig4-new-patient&step=4")
    nodes = user.nodes(VIEW)
    arrows = user.page.evaluate(
        """() => {
            const { view, player } = document.querySelector('.lf-graph'), arrows = [];
            const painter = { theme: view.theme, arrow: (points) => arrows.push(points), node() {} };
            player.decorate(painter, view.current());
            return arrows;
        }"""
    )
    points = [(point["x"], point["y"]) for arrow in arrows for point in arrow[3:-3]]
    crossed = {
        name
        for name, node in nodes.items()
        if any(abs(x - node["x"]) < 20 and abs(y - node["y"]) < 20 for x, y in points)
    }
    assert (len(arrows), crossed) == (4, set())


def test_a_larger_graph_shows_the_class_that_splits(visit, tmp_path):
    lifagu.save(generators.epidemic(2000, cohorts=1), tmp_path / "large.json")
    user = visit("/steps")
    user.upload(tmp_path / "large.json")
    user.page.locator(".lf-slider").fill("5")
    expect(user.page.locator(".lf-part").first).to_contain_text(re.compile(r"4,000 like .* stay V0"))
    assert any(text.startswith("4,000×") for text, *_ in hold(user, 2))


def test_predicting_in_mid_round_asks_about_that_round_and_only_its_receivers(visit):
    user = visit("/steps?example=fig4-new-patient&step=6")
    user.nodes(VIEW)
    hold(user, 1.5)
    user.page.get_by_text("Predict the next step").click()
    expect(user.page.locator(".lf-graph")).to_have_attribute("data-step", "4")
    for node in ("f:f1.bob", "v:Epid"):
        user.click(VIEW, node)
    user.wait_for(VIEW, "nodes.get('v:Epid').mark && !nodes.get('f:f1.bob').mark")


def test_a_lesson_plays_the_half_round_that_it_names(visit):
    user = visit()
    user.press("Lessons")
    user.press("2. Colour passing")
    user.nodes(VIEW)
    user.idle().page.evaluate(f"""() => {{
        const {{ clock }} = {PLAYER}, tick = clock.tick;
        clock.tick = () => (tick(), (globalThis.earliest ??= clock.time));
    }}""")
    user.press("Next", ".st-key-lesson_bar")
    user.page.wait_for_function("globalThis.earliest === 0")
    rests_at(user, 3)
