"""The dashboard on loopback: a step, an edit, and a room of visitors."""

import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from playwright.sync_api import sync_playwright

import lifagu
from lifagu.model import generators

from . import classroom

sys.path.append(str(Path(__file__).parent.parent / "tests"))
from support.dashboard_driver import Server, Visitor, chromium_path

CLICKS = 30
VISITORS = 30

# From the click until the frame that shows a changed node has been painted.
_STOPWATCH = """() => {
    const { view } = document.querySelector(".lf-graph");
    const look = () => view.root.dataset.step + [...view.drawn.values()].map((node) => node.unknown);
    let clicked, before;
    window.times = [];
    addEventListener("click", (event) => ([clicked, before] = [event.timeStamp, look()]), true);
    view.network.on("afterDrawing", () => {
        if (!clicked || look() === before) return;
        const started = clicked;
        clicked = null;
        requestAnimationFrame(() => setTimeout(() => times.push(performance.now() - started)));
    });
}"""


def run() -> list[str]:
    """Return the table as lines of Markdown."""
    with Server() as server:
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=chromium_path())
            steps, edits = _steps(browser, server), _edits(browser, server)
        classroom.simulate(server.port, 1, (0, 0))
        paced, flat_out = (classroom.simulate(server.port, VISITORS, pause) for pause in ((1, 3), (0, 0)))
    with tempfile.TemporaryDirectory() as folder:
        lifagu.save(generators.epidemic(25_000, unknown=0.1), path := Path(folder, "epidemic.json"))
        with Server(path) as server:
            classroom.simulate(server.port, 1, (0, 0))
            hogged = classroom.simulate(server.port, VISITORS, (1, 3), hogs=3)
    return [
        "| Action | Count | Median | 95th percentile |",
        "|---|---|---|---|",
        _row("Click to redraw, a step at 498 nodes", steps),
        _row("Click to redraw, an edit of the new-patient example", edits),
        _room_row("each pausing 1 to 3 s between actions", paced),
        _room_row("none pausing", flat_out),
        _room_row(f"pausing, while 3 more lift 100,001 factors {hogged.lifts} times", hogged),
    ]


def _steps(browser: Any, server: Server) -> list[float]:
    user = Visitor(Visitor.context(browser).new_page(), server.url).open("/steps")
    with tempfile.TemporaryDirectory() as folder:
        lifagu.save(generators.epidemic(62, unknown=0.1), path := Path(folder, "epidemic.json"))
        user.upload(path)
    user.page.get_by_text("Whole graph", exact=True).click()
    user.wait_for("steps", "view.drawn.size == 498")
    return _timed(user, (["Next step"] * 8 + ["Previous step"] * 8) * 2)


def _edits(browser: Any, server: Server) -> list[float]:
    user = Visitor(Visitor.context(browser).new_page(), server.url).open()
    user.click("model", "f:f1.bob")
    return _timed(user, ["Mark unknown", "Restore table"] * CLICKS)


def _timed(user: Visitor, buttons: list[str]) -> list[float]:
    """Press the buttons about a second apart, as a person would, and return the milliseconds."""
    user.page.evaluate(_STOPWATCH)
    for count, label in enumerate(buttons[:CLICKS], 1):
        user.page.wait_for_timeout(700)
        user.idle().press(label, ".lf-graph")
        user.page.wait_for_function(f"times.length >= {count}", polling=100)
    times = user.page.evaluate("times")
    if faults := user.faults():
        raise RuntimeError(faults[0])
    user.page.context.close()
    return times


def _room_row(manner: str, outcome: classroom.Outcome) -> str:
    label = f"{VISITORS} visitors, {manner}: {outcome.errors} errors, {outcome.mix_ups} mixed-up models"
    return _row(label, [1000 * seconds for seconds in outcome.seconds])


def _row(label: str, milliseconds: list[float]) -> str:
    median, high = np.percentile(milliseconds, (50, 95))
    return f"| {label} | {len(milliseconds)} | {median:,.0f} ms | {high:,.0f} ms |"


if __name__ == "__main__":
    print("\n".join(run()))
