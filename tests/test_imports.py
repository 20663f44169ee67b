"""Who may import whom: each package's folders from the top down, and the engine only by its entry points."""

import ast
from importlib import import_module
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
FOLDERS = (
    "app",
    "frame",
    "lessons",
    "report",
    "app_pages",
    "graph_view",
    "controls",
    "session",
    "cli",
    "server",
    "display",
)
"""Each imports only from those after it."""
ENTRY_POINTS = {
    "lifagu",
    # The stages and tools.
    *(f"lifagu.{name}" for name in ("formats", "edits", "answering", "transfer", "inference", "learning")),
    *(f"lifagu.analysis.{name}" for name in ("overview", "replay", "trust", "experiment", "tolerance")),
    *(f"lifagu.{name}" for name in ("lifting.merging", "model.kinds", "model.quotient")),
    # What it takes to read and word their results.
    *(f"lifagu.{name}" for name in ("datatypes", "base.names", "base.limits")),
}
"""The dashboard uses only the names in the `__all__` of these modules."""


def modules(folder):
    return {
        ".".join(path.relative_to(ROOT / folder).with_suffix("").parts): ast.parse(path.read_text("utf-8"))
        for path in sorted((ROOT / folder).rglob("*.py"))
    }


ENGINE, DASHBOARD = modules("engine"), modules("dashboard")


def imported(module, tree):
    """The full name of all that a module imports, and of the attributes that it reads of those."""
    bound = {}
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            bound |= {alias.asname or alias.name: alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), module.rpartition(".")[0])
            bound |= {alias.asname or alias.name: f"{source}.{alias.name}" for alias in node.names}
    attributes = {
        f"{bound[node.value.id]}.{node.attr}"
        for node in ast.walk(tree)
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) in bound
    }
    return set(bound.values()), attributes


def test_each_folder_of_the_dashboard_imports_only_from_those_below_it():
    upward = [
        f"{module} imports {name}"
        for module, tree in DASHBOARD.items()
        for name in imported(module, tree)[0]
        if name.startswith("lifagu_dashboard.")
        and FOLDERS.index(name.split(".")[1]) < FOLDERS.index(module.split(".")[1])
    ]
    assert upward == []


def test_the_dashboard_has_no_loose_modules():
    assert {module.split(".")[1] for module in DASHBOARD} == {"__init__", *FOLDERS}


def offered(name):
    entry, _, last = name.rpartition(".")
    return name in ENTRY_POINTS or (entry in ENTRY_POINTS and last in import_module(entry).__all__)


def test_the_dashboard_uses_only_what_the_engine_offers():
    reached = []
    for module, tree in DASHBOARD.items():
        names, attributes = imported(module, tree)
        names |= {name for name in attributes if name.rpartition(".")[0] in ENTRY_POINTS}
        reached += (f"{module} uses {n}" for n in names if n.split(".")[0] == "lifagu" and not offered(n))
    assert reached == []


@pytest.mark.parametrize(
    ("part", "barred"),
    [
        ("lifagu.", {"lifagu_dashboard", "streamlit", "pyvis", "plotly"}),
        ("lifagu_dashboard.display.", {"streamlit"}),
        ("lifagu_dashboard.cli.", {"streamlit"}),
    ],
)
def test_a_part_does_without_the_libraries_of_the_pages(part, barred):
    own = {module: tree for module, tree in (ENGINE | DASHBOARD).items() if module.startswith(part)}
    libraries = {name.split(".")[0] for module, tree in own.items() for name in imported(module, tree)[0]}
    assert own
    assert libraries & barred == set()


def test_session_state_has_one_owner():
    users = {module for module, tree in DASHBOARD.items() if "session_state" in ast.unparse(tree)}
    assert users == {"lifagu_dashboard.session.memory"}
