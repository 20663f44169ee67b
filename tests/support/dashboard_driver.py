"""Running the dashboard and using it as a visitor would."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from urllib.parse import urlsplit

from lifagu import formats

_START = "import sys; from lifagu_dashboard.cli import main; main(sys.argv[1:])"
_VIEW = "document.querySelector(`.lf-graph[data-key='${key}']`)?.view"
# An exception may be gone by the end of a test, so each is noted as it appears.
_WATCH = """
new MutationObserver(() => {
  const shown = document.querySelector('[data-testid=stException]');
  if (shown?.textContent) noteFault(shown.textContent);
}).observe(document, {childList: true, subtree: true});
"""


def chromium_path():
    """Chromium from LIFAGU_CHROMIUM or PATH, or None for Playwright's own. Its headless build is quickest."""
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    return os.environ.get("LIFAGU_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


class Server:
    """The dashboard in a process of its own, on a free port of loopback."""

    def __init__(self, file="", *options, script=None):
        """`options` go to `lifagu serve`. With a `script`, plain `streamlit run` starts that instead."""
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.url = f"http://127.0.0.1:{self.port}"
        serve = ["-c", _START, "serve", *filter(None, [str(file)]), f"--port={self.port}", "--no-browser"]
        self.command = (
            ["-m", "streamlit", "run", str(script), f"--server.port={self.port}"] if script else serve
        )
        self.command += options

    def __enter__(self):
        self.log = tempfile.TemporaryFile("w+")
        command = [sys.executable, *self.command]
        self.process = subprocess.Popen(command, stdout=self.log, stderr=self.log, cwd=tempfile.gettempdir())
        deadline = time.monotonic() + 120
        while self.process.poll() is None and time.monotonic() < deadline:
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", self.port)) == 0:
                    return self
            time.sleep(0.05)
        output = self.output()
        self.__exit__()
        raise RuntimeError(f"The dashboard did not start:\n{output}")

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        self.log.close()

    def output(self):
        self.log.seek(0)
        return self.log.read()


class Visitor:
    """One tab. Graph views are named by their key, and nodes by id: "v:Epid" or "f:f1.eve"."""

    def __init__(self, page, url):
        self.page, self.url, self._faults = page, url, []
        page.on("request", lambda request: self._check_address(request.url))
        page.on("websocket", lambda websocket: self._check_address(websocket.url))
        page.on("pageerror", lambda error: self._faults.append(f"Script error: {error.stack or error}"))
        page.expose_function("noteFault", self._faults.append)
        page.add_init_script(_WATCH)

    @staticmethod
    def context(browser, size=(1366, 768), dark=False):
        from playwright.sync_api import expect

        expect.set_options(timeout=30_000)
        viewport = dict(zip(("width", "height"), size))
        return browser.new_context(viewport=viewport, color_scheme="dark" if dark else "light")

    def faults(self):
        return list(dict.fromkeys(self._faults))

    def on_screen(self, size, dark):
        self.page.set_viewport_size(dict(zip(("width", "height"), size)))
        self.page.emulate_media(color_scheme="dark" if dark else "light", reduced_motion="no-preference")
        return self

    def forget(self):
        """Leave the dashboard, and clear all that this browser has of the visit."""
        for other in self.page.context.pages:
            if other is not self.page:
                other.close()
        self.page.goto(f"{self.url}/_stcore/health")
        self.page.evaluate("localStorage.clear(); sessionStorage.clear()")
        self.page.context.clear_permissions()
        self.page.mouse.move(0, 0)

    def open(self, path="/"):
        self.page.goto(self.url + path)
        return self.idle()

    def reload(self):
        self.page.reload()
        return self.idle()

    def idle(self):
        """Wait until kept work is restored and no run is going on. A run that is yet to start is missed,
        so after an action wait for its effect instead."""
        self.page.wait_for_selector("body[data-lifagu] [data-test-script-state=notRunning]", timeout=90_000)
        return self

    def go(self, title):
        """Switch to a page by its title."""
        self.page.get_by_test_id("stHeader").get_by_role("link", name=title, exact=True).click()
        self.page.get_by_role("heading", name=title, exact=True, level=1).wait_for()
        return self.idle()

    def press(self, label, within=None):
        """Press the button that has exactly this label, beside any icon."""
        scope = self.page.locator(within) if within else self.page
        buttons = scope.get_by_role("button").filter(visible=True)
        by_text = buttons.filter(has=self.page.get_by_text(label, exact=True))
        by_text.or_(scope.get_by_role("button", name=label, exact=True)).first.click()

    def more(self, label):
        """Press a button under the page's More."""
        self.idle().press("More")
        self.idle().press(label)

    def link(self):
        """The path of the link that the Link button gives."""
        self.idle().press("Link")
        address = self.page.get_by_test_id("stPopoverBody").locator("code").inner_text()
        self.page.keyboard.press("Escape")
        return address.removeprefix(self.url)

    def lesson(self, number, step=1):
        """Start a lesson from the menu, and go on to one of its steps."""
        self.idle().press("Lessons")
        self.page.locator(".st-key-lesson_menu button").nth(number - 1).click()
        for shown in range(1, step + 1):
            self.page.locator(".lf-lesson small", has_text=f"· {shown} of").wait_for()
            self.idle()
            if shown < step:
                self.page.locator(".st-key-lesson_next button").click()
        return self

    def choose(self, label, option):
        """Pick an option in a select box."""
        box = self.page.get_by_role("combobox", name=label)
        box.click()
        box.fill(option)
        self.page.get_by_role("option", name=option, exact=True).click()

    def use_strategy(self, name):
        """Pick a strategy in the sidebar, by its flag's name."""
        title = {"paper": "Largest group", "context": "By surroundings", "cohort": "By cohort"}[name]
        self.page.get_by_test_id("stSidebar").get_by_text(title).click()
        kept = "JSON.parse(sessionStorage.getItem('lifagu:tab')).record.strategy"
        self.page.wait_for_function(f"name => {kept} === name", arg=name)
        return self.idle()

    def upload(self, path):
        """Upload a model, or a list of its files, and wait until it is the open one."""
        with self.edit():
            self.page.locator("[class*=st-key-upload_model] input[type=file]").set_input_files(path)

    def edit(self):
        """A `with` block that ends once the model has changed, the page is redrawn and the change is kept."""
        return _Edit(self)

    def model(self):
        """The model as this tab has kept it, or None if it is an unchanged example."""
        text = self.page.evaluate("JSON.parse(sessionStorage.getItem('lifagu:tab')).record.graph")
        return text and formats.loads(text)

    def nodes(self, key):
        """The drawn nodes by id, each with its colour, badge, halos, unknown, evidence, x, y and so on."""
        self.wait_for(key, "nodes.size >= 0")
        return self.page.evaluate(f"key => Object.fromEntries({_VIEW}.current())", key)

    def wait_for(self, key, condition):
        """Wait for a JavaScript condition on `view` and its `nodes`."""
        test = f"""key => {{
            const view = {_VIEW}, nodes = view?.scene && view.current();
            return nodes && ({condition});
        }}"""
        self.page.wait_for_function(test, arg=key)

    def point(self, key, node):
        """Where a node is on the screen."""
        self.page.wait_for_function(f"([key, id]) => {_VIEW}?.drawn?.has(id)", arg=[key, node])
        return self.page.evaluate(
            f"""([key, id]) => {{
                const view = {_VIEW}, frame = view.canvas.getBoundingClientRect();
                const at = view.network.canvasToDOM(view.current().get(id));
                return [frame.x + at.x, frame.y + at.y];
            }}""",
            [key, node],
        )

    def click(self, key, node, *, add=False):
        """Click a node, with Shift held if it is to be added to the selection."""
        if add:
            self.page.keyboard.down("Shift")
        self.page.mouse.click(*self.point(key, node))
        self.page.keyboard.up("Shift")

    def _check_address(self, url):
        parts = urlsplit(url)
        if parts.scheme not in ("data", "blob", "file", "about") and parts.hostname != "127.0.0.1":
            self._faults.append(f"Request beyond loopback: {url}")


class _Edit:
    def __init__(self, visitor):
        self.visitor = visitor

    def __enter__(self):
        self.before = self.visitor.page.evaluate("document.body.dataset.lifaguKept")

    def __exit__(self, kind, *_):
        if kind is None:
            changed = "before => document.body.dataset.lifaguKept !== before"
            self.visitor.page.wait_for_function(changed, arg=self.before, timeout=90_000)
            self.visitor.idle()
