"""Make the pictures of the README and the tutorial by using the dashboard in Chromium.

Run it with `make pictures`. It follows the tutorial, so it fails if the tutorial can no longer be followed.
"""

import io
import sys
from pathlib import Path
from typing import Any

from PIL import Image
from playwright.sync_api import expect, sync_playwright

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from support.dashboard_driver import Server, Visitor, chromium_path

IMAGES = Path(__file__).parent / "images"
FRAMES_A_UNIT = 8
FRAME_MILLISECONDS = 100
REST_MILLISECONDS = 1400
# The player is set to each moment in turn, so the film does not depend on this machine's speed.
SHOW_MOMENT = """([step, time]) => {
    const { player } = document.querySelector(".lf-graph");
    player.jump(step);
    player.clock.hold(time);
    player.show();
}"""


def main() -> None:
    with Server() as server, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path())
        for make in (what_next, tutorial, animation):
            user = Visitor(Visitor.context(browser).new_page(), server.url)
            make(user)
            if faults := user.faults():
                raise RuntimeError(faults[0])


def what_next(user: Visitor) -> None:
    user.page.set_viewport_size({"width": 1366, "height": 570})
    user.open("/query?example=treatment").page.get_by_text("What next?", exact=True).click()
    expect(user.page.get_by_text("If Scan.eve is")).to_be_visible()
    _save(user, "what-next")


def tutorial(user: Visitor) -> None:
    page = user.open().page
    with user.edit():
        user.choose("Gallery", "Epidemic (Figure 1)")
    _save(user, "tutorial-model")

    user.press("Add individual")
    page.get_by_role("textbox", name="Name of the new individual").fill("eve")
    with user.edit():
        user.press("Add", "[role=dialog]")
    _save(user, "tutorial-added")
    expect(page.get_by_test_id("stToast")).to_be_hidden()

    expect(user.go("Transfers").page.locator(".st-key-view_panel")).to_contain_text("table of f1.alice")
    _save(user, "tutorial-transfer")
    _save(user.go("Lifted model"), "tutorial-lifted")

    user.go("Query").choose("Ask about", "Epid")
    page.keyboard.press("Escape")
    answers = page.locator(".lf-featured")
    expect(answers).to_contain_text("0.1261")
    user.idle().press("Add")
    user.choose("Variable", "Sick.eve")
    user.idle().press("Observe")
    expect(answers).to_contain_text("0.6274")
    _save(user, "tutorial-query")


def animation(user: Visitor) -> None:
    """The transfer, the half-round in which the variables part, and the fold."""
    user.open("/steps?example=fig4-new-patient").nodes("steps")
    user.page.emulate_media(reduced_motion="reduce")
    view, frames, durations = user.page.locator(".lf-graph"), [], []
    for step, units in ((3, 1), (5, 3), (7, 1)):
        for frame in range(1, units * FRAMES_A_UNIT + 1):
            user.page.evaluate(SHOW_MOMENT, [step, frame / FRAMES_A_UNIT])
            frames.append(_image(view))
            durations.append(FRAME_MILLISECONDS if frame % FRAMES_A_UNIT else REST_MILLISECONDS)
    frames[0].save(IMAGES / "steps.gif", save_all=True, append_images=frames[1:], duration=durations, loop=0)


def _save(user: Visitor, name: str) -> None:
    user.idle().page.mouse.move(0, 0)
    user.page.wait_for_timeout(2000)  # for a table to finish travelling
    _image(user.page).save(IMAGES / f"{name}.png", optimize=True)


def _image(part: Any) -> Image.Image:
    shot = Image.open(io.BytesIO(part.screenshot())).convert("RGB")
    return shot.quantize(128, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)


if __name__ == "__main__":
    main()
