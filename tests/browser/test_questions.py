"""From a newcomer to the next test and a treatment, and what is kept of the question."""

from playwright.sync_api import expect

WARD = "/query?example=treatment"


def ask(user, question):
    user.idle().page.locator(".st-key-views").get_by_text(question).click()
    return user.idle().page.locator(".lf-lead")


def test_which_test_next_and_whether_to_treat(visit):
    user = visit(WARD)
    expect(ask(user, "What next?")).to_contain_text("Measure Scan.eve next. If Scan.eve is shadow, 84%")
    user.page.locator(".st-key-measurements .lf-card").first.get_by_role("button").first.click()
    expect(user.page.locator("button.lf-tag")).to_contain_text("Scan.eve = shadow")
    expect(ask(user, "What if?")).to_contain_text(
        "With Treated.eve set to yes, the chance that Recovers.eve is"
    )


def test_a_condition_survives_a_refresh_and_a_bad_one_changes_nothing(visit):
    user = visit(WARD)
    lead, tags = ask(user, "How many?"), user.page.locator("button.lf-tag")

    def at_least(number):
        user.idle().press("Add")
        user.idle().choose("Condition", "A count")
        user.idle().page.get_by_label("At least").fill(str(number))
        user.page.keyboard.press("Tab")
        user.idle().press("Apply")

    at_least(7)
    expect(lead).to_have_text("Exactly 7 of the 7.")
    at_least(8)
    expect(user.page.get_by_text("there are only 7")).to_be_visible()
    user.idle().reload()
    expect(tags).to_have_text("Severe = yes for 7 or more ✕")
    expect(lead).to_have_text("Exactly 7 of the 7.")
    tags.click()
    expect(lead).to_contain_text("About 2.5 of the 7")


def test_on_a_phone_the_answer_is_on_the_first_screen(visit):
    user = visit(WARD, size=(390, 844))
    for question in ("How many?", "Most likely", "What next?", "What if?", "How likely?"):
        expect(ask(user, question)).to_be_in_viewport(ratio=1)


def test_a_link_holds_the_question_and_its_conditions(visit):
    user = visit(WARD)
    ask(user, "How many?")
    user.press("Add")
    user.idle().choose("Condition", "An intervention")
    user.idle().choose("Variable or kind", "Treated")
    user.idle().press("Apply")
    expect(user.page.locator("button.lf-tag")).to_have_text("set Treated = yes ✕")
    user.idle().choose("Count", "Treated")
    expect(user.page.locator(".lf-lead")).to_have_text("Exactly 7 of the 7.")
    other = visit(user.link())
    expect(other.page.locator(".lf-lead")).to_have_text("Exactly 7 of the 7.")
    expect(other.page.locator("button.lf-tag")).to_have_text("set Treated = yes ✕")
