"""The whole method, on a friends-and-smokers model in the UAI format."""

from playwright.sync_api import expect

import lifagu
from lifagu.model import generators


def test_a_table_marked_unknown_comes_back_and_the_answer_is_the_true_one(visit, tmp_path):
    path = tmp_path / "smokers.uai"
    path.write_text(lifagu.formats.dumps(generators.smokers(16), "uai").text)
    graph = lifagu.load(path)
    factor = next(f for f in map(graph.factor, reversed(graph.factor_names)) if len(f.variables) == 3)
    truth = lifagu.lift(graph).query(factor.variables[1], method="ground")

    user = visit()
    page = user.page
    user.upload(path)
    page.get_by_placeholder("Find a node").fill(factor.name)
    page.keyboard.press("Enter")
    with user.edit():
        user.press("Mark unknown", ".lf-actions")

    user.go("Steps")
    for _ in range(3):
        user.press("Next step")
    expect(page.locator(".lf-caption")).to_contain_text("Borrow the tables")
    user.press("Next step")
    expect(page.locator(".lf-caption")).to_contain_text("Round 1")
    user.press("Last step")
    expect(page.locator(".lf-caption")).to_contain_text("Fold into the lifted model")

    user.go("Transfers")
    expect(page.get_by_text("This is the table that it had before")).to_be_visible()
    received = page.locator(".lf-potentials td:nth-last-child(2)")
    expect(received).to_have_text([f"{entry:.6g}" for entry in factor.table.ravel()])

    user.go("Lifted model")
    expect(page.locator(".lf-size").last).to_contain_text("3 variables 2 parfactors")

    user.go("Query")
    user.choose("Ask about", factor.variables[1])
    page.keyboard.press("Escape")
    card = page.locator(".lf-featured .lf-card").filter(
        has=page.get_by_role("heading", name=factor.variables[1])
    )
    expect(card.locator(".lf-figure")).to_have_text([f"{p:.4g}" for p in truth.values()])
