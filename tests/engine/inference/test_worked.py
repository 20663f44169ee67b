"""A worked elimination: every shown cell follows from the shown inputs, and the last table is the answer."""

import math
import re

import numpy as np
import pytest

import lifagu
from lifagu import Count
from lifagu.inference import execute
from lifagu.model import generators
from lifagu_dashboard.display import worked as shown
from support.models import case

EXISTS = (
    "person = {A, B, C}\nKnows(person, person)\nKind(person)\nEXIST y Knows(x, y).\n0.7 Knows(x, y) ^ Kind(y)"
)
QUERIES = {
    "figure 1": (case("fig1-epidemic"), "Epid", {}),
    "evidence": (case("fig1-epidemic"), "Sick.bob", {"given": {"Sick.alice": "true", "Epid": "false"}}),
    "a million": (case("fig1-epidemic"), "Epid", {"sizes": {"X": 10**6}}),
    "smokers": (generators.smokers(4), "Smokes.p0", {}),
    "many smokers": (generators.smokers(4), "Smokes.p0", {"sizes": {"X": 5000}}),
    "a counting table": (case("employees"), case("employees").variable_names[0], {}),
    "three states": (case("three-states"), case("three-states").variable_names[0], {}),
    "grounded": (case("three-friends"), case("three-friends").variable_names[0], {}),
    "a count": (generators.epidemic(6), "Epid", {"given": {Count("Sick", "true"): range(1, 3)}}),
    "a quantifier": (lifagu.parse(EXISTS, "mln"), "Kind(A)", {}),
    "ground": (case("fig1-epidemic"), "Epid", {"method": "ground"}),
}


def answer(name):
    graph, variable, options = QUERIES[name]
    return lifagu.lift(graph).marginals([variable], **options), variable


def total(terms, before):
    """The logarithm of a sum, with each factor read from the table that it names."""
    logs = [
        sum(
            f.power * (f.log if f.source is None else before[f.source[0]].rows[f.source[1]].log)
            for f in term.factors
        )
        for term in terms
    ]
    top = max(logs, default=-math.inf)
    if top == -math.inf:
        return top
    rest = sum((-1) ** term.negative * math.exp(log - top) for term, log in zip(terms, logs))
    return top + math.log(rest) if rest > 1e-12 else -math.inf


@pytest.mark.parametrize("name", QUERIES)
def test_every_cell_follows_from_the_inputs_and_the_last_table_is_the_answer(name):
    found, variable = answer(name)
    for step in found.worked.steps:
        for row in (row for table in step.after for row in table.rows.values()):
            if row.formula is None:
                assert (name, step.kind) == ("a counting table", "split")
            elif counts := [n for n, _ in row.formula.choice]:
                assert row.log == pytest.approx(
                    math.lgamma(sum(counts) + 1) - sum(math.lgamma(n + 1) for n in counts), abs=1e-7
                )
            else:
                divisor = total(row.formula.divisor, step.before) if row.formula.divisor else 0
                assert row.log == pytest.approx(total(row.formula.terms, step.before) - divisor, abs=1e-7)
    last = {row.states[0]: math.exp(row.log) for row in found.worked.steps[-1].after[0].rows.values()}
    assert last == pytest.approx(dict(found[variable]))


def test_the_queries_take_every_kind_of_step():
    kinds = {step.kind for name in QUERIES for step in answer(name)[0].worked.steps}
    assert kinds >= {
        "split",
        "absorb",
        "sum out",
        "multiply and sum out",
        "raise to a power",
        "count",
        "multiply",
        "normalise",
    }


@pytest.mark.parametrize("name", ["figure 1", "evidence", "smokers", "a count"])
def test_the_written_arithmetic_is_right_as_a_student_would_type_it(name):
    superscripts, checked = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789"), 0
    for step in shown.data(answer(name)[0].worked)["steps"]:
        for text in (
            row["sum"] for table in step["after"] for row in table["rows"] if " = " in row.get("sum", "")
        ):
            text = re.sub(r" × 10([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+)", lambda m: "e" + m[1].translate(superscripts), text)
            left, right = (
                re.sub(r",| \[.*?]", "", text)
                .replace("×", "*")
                .replace("÷", "/")
                .replace("^", "**")
                .split(" = ")
            )
            assert eval(left) == pytest.approx(float(right), rel=5e-3)
            checked += 1
    assert checked >= 4


def test_the_words():
    text = str(shown.data(answer("smokers")[0].worked))
    assert "3 ways to choose 1 true of 3" in text
    assert ("the others" in text, "_rest" in text) == (True, False)


@pytest.mark.parametrize("people", [5, 9])
def test_the_ground_steps_are_those_that_the_ground_method_takes(people):
    result = lifagu.lift(generators.smokers(people))
    ground = result.marginals(["Smokes.p0"], method="ground").operations
    resized = lifagu.lift(generators.smokers(4)).marginals(["Smokes.p0"], sizes={"X": people}).worked
    assert resized.ground_steps == sum(own.kind == "sum out" for own in ground)
    assert resized.lifted_steps == answer("smokers")[0].worked.lifted_steps


def test_no_table_is_kept_until_it_is_asked_for(monkeypatch):
    kept, plain = [], execute.Run.__init__

    def noting(self, plan, keep=False, arithmetic=None):
        kept.append(keep)
        plain(self, plan, keep, arithmetic)

    monkeypatch.setattr(execute.Run, "__init__", noting)
    found = answer("figure 1")[0]
    assert kept == [False]
    assert (bool(found.worked.steps), np.sum(kept)) == (True, 1)
