"""The manual's links lead somewhere, and its commands and its Python do what it says."""

import re
import shlex
from pathlib import Path

import pytest

from lifagu_dashboard.cli import main

ROOT = Path(__file__).parents[1]
PAGES = {
    page.relative_to(ROOT).as_posix(): page.read_text("utf-8")
    for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")))
}
BLOCK = re.compile(r'^```(\w*)(?: title="(.*?)")?\n(.*?)^```', re.DOTALL | re.MULTILINE)
RUNNABLE = re.compile(r"^```python|^(\$ )?lifagu \w", re.MULTILINE)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(name):
    """Each link's file and anchor."""
    page, prose = ROOT / name, re.sub(r"```.*?```|`[^`]*`", "", PAGES[name], flags=re.DOTALL)
    found = re.findall(r"\]\(([^):#]*)#?([^):]*)\)", prose)
    return [((page.parent / path).resolve() if path else page, anchor) for path, anchor in found]


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere(name):
    broken = [
        (to, anchor)
        for to, anchor in links(name)
        if not to.exists() or (anchor and anchor not in anchors(to))
    ]
    assert broken == []


def test_the_index_leads_to_every_page_and_every_picture_is_shown():
    index = {to for to, _ in links("docs/README.md")}
    assert [name for name in PAGES if ROOT / name not in index] == ["README.md", "docs/README.md"]
    assert set(ROOT.glob("docs/images/*")) <= {to for name in PAGES for to, _ in links(name)}


@pytest.mark.parametrize("name", [name for name, text in PAGES.items() if RUNNABLE.search(text)])
def test_a_page_can_be_followed_from_top_to_bottom(name, tmp_path, monkeypatch, capsys):
    (tmp_path / "example_graphs").symlink_to(ROOT / "example_graphs")
    monkeypatch.chdir(tmp_path)

    def run(command):
        arguments = shlex.split(command, comments=True)[1:]
        capsys.readouterr()
        # The whole experiment takes minutes.
        status = main(arguments + ["--quick"] * (arguments[0] == "experiment"))
        printed = capsys.readouterr()
        assert status == 0, f"{command}\n{printed.err}"
        return printed.out

    names = {}
    for language, title, text in BLOCK.findall(PAGES[name]):
        if title:
            (tmp_path / title).write_text(text, "utf-8")
        elif language == "python":
            exec(text, names)
        elif language == "console":
            command, shown = text.removeprefix("$ ").split("\n", 1)
            assert run(command) == shown
        elif language == "sh":
            for command in re.findall(r"^lifagu .*", text, re.MULTILINE):
                run(command)
