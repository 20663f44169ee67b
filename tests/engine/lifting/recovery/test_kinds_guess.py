"""The guess from the kinds is proved like any other, and changes no colour."""

import numpy as np
import pytest

import lifagu
from lifagu.model import generators
from lifagu.model.kinds import Label, declare
from reference import naive
from reference.naive_templates import Rule, Template, random_template
from support import models


@pytest.mark.parametrize("seed", range(60))
def test_a_model_from_the_kinds_grounds_to_the_graph(seed):
    rng = np.random.default_rng(seed)
    template = random_template(rng, cohorts=1 + seed % 2)
    graph = template.ground({"person": 2 + seed % 3, "topic": 2}, "declared" if seed % 5 else "names")
    if graph.factor_names and seed % 4 == 0:
        graph = lifagu.hide(graph, rng.choice(graph.factor_names, 1).tolist())
    result = lifagu.lift(graph, theta=1)
    assert naive.grounding(result.completed, result.model) == naive.functions(result.completed)
    plain = lifagu.lift(graph.changed(declared=None, reads_names=False), theta=1)
    assert (result.variable_groups, result.factor_groups) == (plain.variable_groups, plain.factor_groups)


@pytest.mark.parametrize("seed", range(30))
def test_wrong_kinds_never_give_a_wrong_model(seed):
    rng = np.random.default_rng(seed)
    graph = random_template(rng).ground({"person": 3, "topic": 2})
    kinds = graph.kinds
    sides = [
        [kinds.label(nodes, i) for i in range(len(nodes.kind_of))]
        for nodes in (kinds.variables, kinds.factors)
    ]
    for labels in sides:
        for i in rng.permutation(len(labels))[:2]:
            j = rng.integers(len(labels))
            labels[i], labels[j] = labels[j], labels[i]
    sides[1][:1] = [Label("stray", ("p0",), ("person",))][: len(sides[1])]
    graph = graph.changed(declared=declare(*sides))
    assert naive.grounding(graph, lifagu.lift(graph).model) == naive.functions(graph)


@pytest.mark.parametrize("naming", ["declared", "names"])
@pytest.mark.parametrize("people", [5, 30])
def test_two_habits_with_equal_tables_are_two_prvs(people, naming):
    table = np.arange(1.0, 9).reshape(2, 2, 2)
    rules = [Rule("xu", ["F:xu", f"{habit}:x", f"{habit}:u"], True, [table]) for habit in "BD"]
    result = lifagu.lift(Template(rules).ground({"person": people}, naming))
    assert [result.model.prv_label(prv) for prv in result.model.prvs] == ["F(X, X')", "B(X)", "D(X)"]
    assert result.logvars == {"X": people}
    assert len(result.variable_groups) == 2


@pytest.mark.parametrize("people", [9, 300])
def test_declaring_the_kinds_keeps_the_names_of_a_model_that_the_structure_reads_rightly(people):
    for graph in (generators.epidemic(people), generators.workshops(people, 4)):
        plain, declared = lifagu.lift(graph), lifagu.lift(graph.changed(declared=graph.kinds))
        assert (str(declared.model), declared.logvars) == (str(plain.model), plain.logvars)


def test_a_pair_of_two_people_is_named_without_them():
    model = lifagu.lift(generators.smokers(2)).model
    assert (
        model.parfactor_label(model.parfactors[1]) == "pair(Smokes(X), Friends(X, X'), Smokes(X')) | X ≠ X'"
    )
    assert lifagu.lift(models.case("three-friends")).model.prvs[1].unordered == ((0, 1),)
