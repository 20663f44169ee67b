"""The public interface: its names, their examples, and what the pages offer to programs."""

import ast
import inspect
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest

import lifagu
from support.models import case

ROOT = Path(__file__).parents[1]
MANUAL = (ROOT / "docs/reference/python.md").read_text(encoding="utf-8")
FUNCTIONS = {name: found for name in lifagu.__all__ if inspect.isfunction(found := getattr(lifagu, name))}
METHODS = {
    name: method
    for name, method in inspect.getmembers(lifagu.LiftResult, inspect.isfunction)
    if f"def {name}(" in MANUAL
}


def test_the_manual_names_everything_public():
    assert [name for name in lifagu.__all__ if name not in MANUAL] == []


@pytest.mark.parametrize("name", FUNCTIONS | METHODS)
def test_a_public_function_has_an_example_and_the_signature_in_the_manual(name):
    function = (FUNCTIONS | METHODS)[name]
    assert ">>>" in function.__doc__
    documented = {}
    signature = re.search(rf"^def {name}\(.*?\): \.\.\.", MANUAL, re.MULTILINE | re.DOTALL)[0]
    options = ", ".join(re.findall(r"`(\w+=.*?)`", re.search(r"The `options` are .*", MANUAL)[0]))
    exec(signature.replace("**options", options if " *, " in signature else f"*, {options}"), documented)
    actual = inspect.signature(function).parameters
    for parameter in inspect.signature(documented[name]).parameters.values():
        assert parameter == actual[parameter.name].replace(annotation=parameter.empty)


def test_every_imported_library_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    declared = {re.match(r"[\w.-]+", requirement)[0].lower() for requirement in project["dependencies"]}
    imported = set()
    for path in (*(ROOT / "engine").rglob("*.py"), *(ROOT / "dashboard").rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.split(".")[0])
    libraries, providers = (
        imported - sys.stdlib_module_names - {"lifagu", "lifagu_dashboard"},
        packages_distributions(),
    )
    assert {providers[library][0].lower() for library in libraries} <= declared


def test_a_hidden_table_comes_back():
    graph = case("fig1-epidemic")
    result = lifagu.lift(lifagu.hide(graph, ["f3.bob"]))
    assert list(result.transfers) == ["f3.bob"]
    assert result.transfers["f3.bob"].table.tolist() == graph.factor("f3.bob").table.tolist()
    assert lifagu.hide(graph, "f3.bob").unknown_factors == ("f3.bob",)


def test_adding_eve_to_the_papers_figure_1_gives_its_figure_4():
    grown, figure = (
        lifagu.add_individual(case("fig1-epidemic"), "eve", like="alice"),
        case("fig4-new-patient"),
    )
    assert sorted(grown.unknown_factors) == sorted(figure.unknown_factors)
    for name in figure.factor_names:
        assert grown.factor(name).variables == figure.factor(name).variables


@pytest.mark.parametrize(
    ("action", "words"),
    [
        (lambda graph: lifagu.hide(graph, ["f3.bop"]), "Did you mean 'f3.bob'"),
        (lambda graph: lifagu.hide(graph, 3), "list of the factors"),
        (lambda graph: lifagu.hide("model.json", ["f0"]), "needs a graph"),
        (lambda graph: lifagu.add_individual(graph, "zoe", like="alicia"), "Did you mean 'alice'"),
        (lambda graph: lifagu.add_individual(graph, "bob", like="alice"), "already"),
        (lambda graph: lifagu.add_individual(graph, 7, like="alice"), "named by text"),
        (lambda graph: lifagu.self_check("model.json"), "needs a graph"),
    ],
)
def test_bad_arguments_are_refused_with_the_cause(action, words):
    with pytest.raises(lifagu.InputError, match=words):
        action(case("fig1-epidemic"))


def test_a_single_answer_carries_the_notes_of_the_query():
    result, sizes = lifagu.lift(case("fig6-background")), {"X": 1000}
    notes = result.marginals(["Epid"], sizes=sizes).notes
    assert notes
    assert result.query("Epid", sizes=sizes).notes == result.joint(["Epid"], sizes=sizes).notes == notes
