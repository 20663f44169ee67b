"""Who may import whom: each package's folders from the top down, and the engine only by its entry points."""

import ast
from graphlib import TopologicalSorter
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
ROOMS = (
    "__init__",
    "datatypes",
    "notebook",
    "drawing",
    "result",
    "learning",
    "formats",
    "analysis",
    "edits",
    "answering",
    "pipeline",
    "transfer",
    "inference",
    "lifting",
    "model",
    "base",
)
"""The same holds for the engine."""
ENTRY_POINTS = {
    "lifagu",
    # The stages and tools.
    *(f"lifagu.{name}" for name in ("formats", "edits", "answering", "transfer", "inference", "learning")),
    *(
        f"lifagu.analysis.{name}"
        for name in ("choices", "overview", "replay", "trust", "experiment", "tolerance")
    ),
    *(f"lifagu.{name}" for name in ("lifting.merging", "model.kinds", "drawing", "drawing.palette")),
    # What it takes to read and word their results.
    *(f"lifagu.{name}" for name in ("datatypes", "base.names", "base.limits", "base.progress")),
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


def engine_imports(module):
    """The engine's modules that importing one runs, lazily or only for types too, less its own packages."""
    found = set()
    for name in imported(module, ENGINE[module])[0]:
        parts = name.split(".")
        for prefix in (".".join(parts[:end]) for end in range(1, len(parts) + 1)):
            is_named = prefix == name or (prefix == name.rpartition(".")[0] and not is_module(name))
            if is_module(prefix) and (is_named or not module.startswith(f"{prefix}.")):
                found.add(prefix if prefix in ENGINE else f"{prefix}.__init__")
    return found - {module}


def is_module(name):
    return name in ENGINE or f"{name}.__init__" in ENGINE


def test_each_room_of_the_engine_imports_only_from_those_below_it():
    upward = [
        f"{module} imports {name}"
        for module in ENGINE
        for name in engine_imports(module)
        if ROOMS.index(name.split(".")[1]) < ROOMS.index(module.split(".")[1])
    ]
    assert upward == []


def test_the_engine_has_no_import_cycle():
    # The sorter raises an error that names the modules of a cycle.
    order = TopologicalSorter({module: engine_imports(module) for module in ENGINE}).static_order()
    assert set(order) == set(ENGINE)


def test_inference_takes_nothing_but_a_parfactor_model():
    used = {name for module in ENGINE if ".inference." in module for name in engine_imports(module)}
    outside = {name for name in used if name.split(".")[1] not in ("inference", "base")}
    assert outside == {"lifagu.model.__init__", "lifagu.model.named", "lifagu.model.parfactors"}


@pytest.mark.parametrize("package", ["lifagu", "lifagu.formats"])
def test_few_modules_lie_loose(package):
    assert len([module for module in ENGINE if module.rpartition(".")[0] == package]) <= 8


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
