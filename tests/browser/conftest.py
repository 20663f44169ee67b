"""A dashboard on loopback and a real Chromium to use it with."""

import os

import pytest

from support.dashboard_driver import Server, Visitor, chromium_path

# Each new window would load Chromium's own toolbar pages and a spare renderer, a fifth of a test's work.
UNWANTED = ["InitialWebUI", "PreloadTopChromeWebUI", "WebUIOmniboxPopup", "WebUIOmniboxAimPopup"]
UNWANTED += ["SpareRendererForSitePerProcess"]
# This list takes the place of Playwright's, so it also names what would hold clicks back or call home.
UNWANTED += ["PaintHolding", "DestroyProfileOnBrowserClose", "HttpsUpgrades", "MediaRouter", "AimEnabled"]
UNWANTED += ["OptimizationHints", "NetworkTimeServiceQuerying", "PreconnectToSearch", "LensOverlay"]


@pytest.fixture(scope="session")
def chromium():
    give_up = pytest.fail if os.environ.get("LIFAGU_REQUIRE_BROWSER") == "1" else pytest.skip
    from playwright.sync_api import Error, sync_playwright

    with sync_playwright() as playwright:
        try:
            browser = playwright.chromium.launch(
                executable_path=chromium_path(), args=[f"--disable-features={','.join(UNWANTED)}"]
            )
        except Error as error:
            give_up(
                "The browser tests did not run: no Chromium could be started. Install it, or give its "
                f"path in LIFAGU_CHROMIUM. ({error.message.splitlines()[0]})"
            )
        yield browser
        browser.close()


@pytest.fixture(scope="session")
def server(chromium):
    with Server() as running:
        yield running


@pytest.fixture(scope="session")
def spare_tabs():
    """Tabs that a test has left clean. The dashboard loads in half the time where it has been before."""
    return []


@pytest.fixture
def visit(chromium, server, spare_tabs):
    """Open a path as a new visitor, or with `beside=visitor` in another tab of that visitor's browser.

    The test fails if a page asks for anything beyond loopback, throws, or shows a Python exception.
    A test that adds scripts to its tab asks for a `private` one, which no later test gets.
    """
    visitors, to_pass_on = [], []

    def open_page(path="/", *, beside=None, url=None, size=(1366, 768), dark=False, private=False):
        is_shared = not (visitors or url or private)
        if is_shared and spare_tabs:
            visitor = spare_tabs.pop().on_screen(size, dark)
        else:
            context = beside.page.context if beside else Visitor.context(chromium, size, dark)
            visitor = Visitor(context.new_page(), url or server.url)
        visitors.append(visitor)
        to_pass_on.extend([visitor] * is_shared)
        return visitor.open(path)

    yield open_page
    for visitor in to_pass_on:
        visitor.forget()
    faults = [fault for visitor in visitors for fault in visitor.faults()]
    if not faults:
        spare_tabs += to_pass_on
    for context in {own.page.context for own in visitors} - {own.page.context for own in spare_tabs}:
        context.close()
    assert not faults
