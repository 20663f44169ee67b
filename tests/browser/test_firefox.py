"""One journey in Firefox. Playwright drives only its own build of it, so this uses Marionette."""

import socket

import pytest
from marionette_driver import By, Wait
from marionette_driver.errors import MarionetteException
from marionette_driver.marionette import Marionette

import lifagu
from support.dashboard_driver import Server
from support.tools import need


@pytest.fixture
def firefox(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    downloads = {
        "browser.download.folderList": 2,
        "browser.download.dir": str(tmp_path),
        "browser.download.alwaysOpenPanel": False,
    }
    browser = Marionette(
        port=port,
        bin=need("firefox-esr", "firefox"),
        headless=True,
        prefs=downloads,
        gecko_log=str(tmp_path / "log"),
    )
    browser.start_session()
    browser.set_window_rect(width=1366, height=900)
    yield browser
    browser.quit(in_app=False)
    browser.cleanup()


def until(browser, condition):
    return Wait(browser, timeout=90, interval=0.2, ignored_exceptions=MarionetteException).until(
        lambda _: condition()
    )


def press(browser, label):
    idle = "body[data-lifagu] [data-test-script-state=notRunning]"
    until(browser, lambda: browser.find_elements(By.CSS_SELECTOR, idle))
    buttons = f"//button[.//p[starts-with(., '{label}')]]"
    until(
        browser,
        lambda: any(
            own.click() or True for own in browser.find_elements(By.XPATH, buttons) if own.is_displayed()
        ),
    )


def saved(browser, folder, pattern):
    return until(browser, lambda: next((own for own in folder.glob(pattern) if own.stat().st_size), None))


def test_edit_refresh_download_and_read_the_report_offline(firefox, tmp_path):
    kept = "return sessionStorage.getItem('lifagu:tab') ?? ''"
    with Server() as server:
        firefox.navigate(f"{server.url}/?example=ward")
        press(firefox, "Add individual")
        name = "//input[@aria-label='Name of the new individual']"
        until(firefox, lambda: firefox.find_element(By.XPATH, name)).send_keys("zoe\ue007")
        until(
            firefox,
            lambda: (
                firefox.find_element(By.XPATH, "//*[@role='dialog']//button[.//p[.='Add']]").click() or True
            ),
        )
        until(firefox, lambda: "Fever.zoe" in firefox.execute_script(kept))

        firefox.refresh()
        press(firefox, "Download")
        press(firefox, "Save a-ward")
        graph = lifagu.load(saved(firefox, tmp_path, "*.json"))
        assert "fever.zoe" in graph.unknown_factors
        press(firefox, "Save the report")
        report = saved(firefox, tmp_path, "*.html")

    firefox.navigate(report.as_uri())
    card = "//*[@id='findings']//div[@class='lf-card' or contains(@class, 'lf-card ')][.//h3[.='{}']]"
    firefox.find_element(By.XPATH, card.format("Fever.zoe") + "/button").click()
    wanted = lifagu.lift(graph, strategy="cohort").query("Infected.zoe", {"Fever.zoe": "yes"})["yes"]
    assert f"{wanted:.4g}" in firefox.find_element(By.XPATH, card.format("Infected.zoe")).text
    assert firefox.find_elements(By.CSS_SELECTOR, "#steps canvas")
    firefox.find_element(By.CSS_SELECTOR, ".lf-worked [aria-label='Last step']").click()
    assert " ÷ " in firefox.find_element(By.CSS_SELECTOR, ".lf-sum").text
