import random

import numpy as np
import pytest

import lifagu
from lifagu import InputError, edits, formats
from lifagu.model import generators
from lifagu_dashboard.session import gallery


@pytest.fixture
def patients():
    return generators.epidemic(3, cohorts=1)


def plain(graph):
    """A graph as dictionaries, on which each edit is a line or two."""
    return {
        "variables": {
            n: (graph.variable(n).states, graph.variable(n).evidence) for n in graph.variable_names
        },
        "factors": {
            name: {
                "scope": graph.factor(name).variables,
                "table": entries(graph, graph.table_of[f]),
                "withheld": entries(graph, graph.withheld_of[f]),
                "individual": graph.factor(name).individual,
            }
            for f, name in enumerate(graph.factor_names)
        },
    }


def entries(graph, t):
    return None if t < 0 else graph.tables[t].round(9).tolist()


def shape(model, scope):
    return [len(model["variables"][name][0]) for name in scope]


def random_edit(rng, graph, model, fresh):
    """Apply one edit to the graph, and its naive twin to the dictionaries."""
    variables, factors = model["variables"], model["factors"]
    kind = rng.choice(
        ["variable", "factor", "factor", "observe", "rename", "delete", "states", *["table"] * 6]
    )
    if kind == "variable" or not variables:
        variables[fresh] = tuple("abc"[: rng.randint(1, 3)]), None
        return edits.add_variable(graph, fresh, variables[fresh][0])
    v = rng.choice(list(variables))
    if kind == "factor" or not factors:
        scope = tuple(rng.sample(list(variables), min(len(variables), rng.randint(1, 3))))
        table = [float(rng.randint(1, 2)) for _ in range(np.prod(shape(model, scope)))]
        factors[fresh] = {"scope": scope, "table": table, "withheld": None, "individual": None}
        return edits.add_factor(graph, fresh, scope, table)
    if kind == "observe":
        variables[v] = variables[v][0], rng.choice([None, *variables[v][0]])
        return edits.observe(graph, {v: variables[v][1]})
    if kind == "rename":
        variables[fresh] = variables.pop(v)
        for factor in factors.values():
            factor["scope"] = tuple(fresh if name == v else name for name in factor["scope"])
        return edits.rename_variable(graph, v, fresh)
    if kind == "delete":
        del variables[v]
        model["factors"] = {name: factor for name, factor in factors.items() if v not in factor["scope"]}
        return edits.delete(graph, [v])
    if kind == "states":
        return random_states(rng, graph, model, v, fresh)
    return random_factor_edit(rng, graph, model, fresh)


def random_states(rng, graph, model, v, fresh):
    old, evidence = model["variables"][v]
    new = rng.sample(old, rng.randint(1, len(old)))
    new += [fresh] * (len(new) == len(old) and len(old) < 3)
    for factor in model["factors"].values():
        for key in ("table", "withheld"):
            if v in factor["scope"] and factor[key]:
                table, axis = np.reshape(factor[key], shape(model, factor["scope"])), factor["scope"].index(v)
                slices = [
                    table.take(old.index(s), axis) if s in old else table.take(0, axis) ** 0 for s in new
                ]
                factor[key] = np.stack(slices, axis).ravel().tolist()
    model["variables"][v] = tuple(new), evidence if evidence in new else None
    return edits.change_states(graph, v, new).graph


def random_factor_edit(rng, graph, model, fresh):
    name = rng.choice(list(model["factors"]))
    factor, kind = model["factors"][name], rng.choice(["hide", "set", "assign", "rename", "delete", "scope"])
    if kind == "hide":
        factor["table"], factor["withheld"] = factor["withheld"], factor["table"]
        return (edits.restore if factor["table"] else edits.mark_unknown)(graph, [name])
    if kind == "set":
        factor["table"] = [float(rng.randint(1, 2)) for _ in factor["table"] or factor["withheld"]]
        factor["withheld"] = None
        return edits.set_table(graph, name, factor["table"])
    if kind == "assign":
        factor["individual"] = rng.choice([None, "ann", "bob"])
        return edits.assign(graph, [(factor["individual"], [name])])
    if kind == "rename":
        model["factors"][fresh] = model["factors"].pop(name)
        return edits.rename_factor(graph, name, fresh)
    if kind == "delete":
        del model["factors"][name]
        return edits.delete(graph, factors=[name])
    old, key = factor["scope"], "table" if factor["table"] else "withheld"
    factor["scope"] = tuple(rng.sample(old, rng.randint(1, len(old))))
    table = np.reshape(factor[key], shape(model, old))
    factor[key] = (
        np.einsum(table, range(len(old)), [old.index(v) for v in factor["scope"]]).ravel().round(9).tolist()
    )
    return edits.change_scope(graph, name, factor["scope"]).graph


@pytest.mark.parametrize("seed", range(25))
def test_edits_match_their_naive_twins_and_leave_the_original(seed):
    rng, graph = random.Random(seed), generators.epidemic(2, unknown=0.25, seed=seed)
    model = plain(graph)
    for i in range(40):
        before, earlier = plain(graph), graph
        graph = random_edit(rng, graph, model, f"n{i}")
        assert plain(graph) == model
        assert plain(earlier) == before
    assert plain(formats.loads(formats.dumps(graph, "json").text)) == model
    assert all(graph.individuals.values())
    lifagu.lift(graph)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda g: edits.add_variable(g, "Epid"), "already a variable named 'Epid'"),
        (lambda g: edits.add_variable(g, "  "), "needs a name"),
        (lambda g: edits.add_variable(g, "A", ["x", "x"]), "state 'x' twice"),
        (lambda g: edits.add_factor(g, "g", ["Epi"], None), "Did you mean 'Epid'"),
        (lambda g: edits.add_factor(g, "g", [], None), "at least one variable"),
        (lambda g: edits.add_factor(g, "g", ["Epid", "Epid"], None), "'Epid' twice"),
        (lambda g: edits.rename_factor(g, "f0", "f1.p0"), "already a factor"),
        (lambda g: edits.set_table(g, "f0", [1, 2, 3]), "'f0' has 3 entries"),
        (lambda g: edits.set_table(g, "f0", [1, -2]), "negative"),
        (lambda g: edits.set_table(g, "f0", [1, np.inf]), "not finite"),
        (lambda g: edits.share_table(g, "f0", "f1.p0"), "2 × 2 × 2"),
        (lambda g: edits.observe(g, {"Epid": "maybe"}), "no state 'maybe'"),
        (lambda g: edits.restore(edits.add_factor(g, "g", ["Epid"], None), ["g"]), "never had a table"),
        (
            lambda g: edits.change_states(edits.set_table(g, "f0", [0, 1]), "Epid", ["true"]),
            "'f0' is all zeros",
        ),
        (lambda g: edits.copy_individual(g, "p0", ["f3.p0"], "p1"), "already a variable named 'Travel.p1'"),
        (lambda g: edits.choose_donor(g, "f0", "f3.p0"), "needs no donor"),
    ],
)
def test_bad_edits_name_the_cause(patients, edit, message):
    with pytest.raises(InputError, match=message):
        edit(patients)


def test_a_shared_table_changes_for_one_factor_or_for_all(patients):
    one, every = (edits.set_table(patients, "f3.p0", [7, 8], everywhere=flag) for flag in (False, True))
    assert [one.factor(f"f3.p{p}").table.tolist() == [7, 8] for p in range(3)] == [True, False, False]
    assert all(every.factor(f"f3.p{p}").table.tolist() == [7, 8] for p in range(3))
    assert "f3.c0" in every.table_names
    assert len(edits.sharers(edits.share_table(one, "f3.p0", "f3.p1"), "f3.p2")) == 3
    assert [patients.factor_names[f] for f in edits.same_shape(patients, "f0")] == ["f3.p0", "f3.p1", "f3.p2"]


def test_choices_and_positions_follow_renames_and_deletions(patients):
    graph = edits.choose_donor(edits.mark_unknown(patients, ["f3.p0"]), "f3.p0", "f3.p2")
    graph = edits.place(graph, {"Travel.p2": (1, 2)}, {"f3.p2": (3, 4)})
    graph = edits.rename_variable(edits.rename_factor(graph, "f3.p2", "giver"), "Travel.p2", "Trip")
    assert graph.choices == {"f3.p0": "giver"}
    assert (graph.annotations.variable_positions, graph.annotations.factor_positions) == (
        {"Trip": (1, 2)},
        {"giver": (3, 4)},
    )
    assert not edits.restore(graph, ["f3.p0"]).choices
    smaller = edits.delete(graph, ["Trip"])
    assert not (
        smaller.choices or smaller.annotations.variable_positions or smaller.annotations.factor_positions
    )


def test_changing_states_says_what_it_drops():
    graph = lifagu.build(
        {"A": list("xyz"), "B": list("uv")}, {"f": (["A", "B"], range(1, 7))}, evidence={"A": "y"}
    )
    fewer = edits.change_states(graph, "A", ["z", "x"])
    assert fewer.drops
    assert fewer.graph.factor("f").table.tolist() == [[5, 6], [1, 2]]
    assert "drops 2 entries for y" in fewer.notes[0]
    assert "evidence A = y is dropped" in fewer.notes[1]
    renamed = edits.change_states(graph, "A", ["x", "why", "z"])
    assert (renamed.drops, renamed.notes) == (False, ("y is renamed why.",))
    assert renamed.graph.variable("A").evidence == "why"
    assert renamed.graph.factor("f").table.tolist() == graph.factor("f").table.tolist()


def test_changing_a_scope_says_what_it_drops():
    graph = lifagu.build(["A", "B", "C"], {"f": (["A", "B"], [1, 2, 3, 4])})
    wider, narrower, rewired = (edits.change_scope(graph, "f", list(scope)) for scope in ("CBA", "B", "AC"))
    assert (wider.drops, narrower.drops, rewired.drops) == (False, True, False)
    assert wider.graph.factor("f").table.tolist() == [[[1, 3], [2, 4]]] * 2
    assert narrower.notes == ("This drops the 4 entries, keeping 2 sums over A.",)
    assert rewired.notes == ("C takes the place of B.",)
    assert rewired.graph.factor("f").table.tolist() == [[1, 2], [3, 4]]


def test_a_copied_individual_borrows_every_table(patients):
    patients = edits.observe(patients, {"Sick.p1": "true"})
    graph = edits.copy_individual(patients, "p1", edits.suggest_individuals(patients)["p1"], r"e\1")
    assert graph.individuals == {r"e\1": graph.unknown_factors}
    assert graph.factor(r"f2.e\1.m1").variables == (r"Treat.e\1.m1", r"Sick.e\1", "Epid")
    assert graph.variable(r"Sick.e\1").evidence is None
    assert not lifagu.lift(graph).completed.unknown_factors


@pytest.mark.parametrize(
    "slug", ["counting", "threshold", "smokers", "young-and-old", "fig6-background", "village"]
)
def test_the_gallerys_individuals_are_its_people(slug):
    graph = gallery.example(slug).graph
    people = {name.split(".")[1] for name in graph.variable_names if "." in name}
    assert {*edits.suggest_individuals(graph), *graph.individuals} == people


def test_a_newcomer_is_paired_with_everyone_in_both_directions():
    graph, larger = generators.smokers(3), generators.smokers(4)
    graph = edits.copy_individual(graph, "p0", edits.suggest_individuals(graph)["p0"], "p3")
    scopes = [{name: own.factor(name).variables for name in own.factor_names} for own in (graph, larger)]
    assert scopes[0] == scopes[1]
    assert lifagu.lift(graph).logvars == {"X": 4}


def test_a_factor_over_the_whole_team_is_reported_as_not_copied():
    graph = generators.employees(3)
    assert edits.uncopied_factors(graph, "e0", edits.suggest_individuals(graph)["e0"]) == ["revenue"]


def test_evidence_that_the_known_tables_rule_out_is_refused_unless_it_already_was():
    graph = lifagu.build(list("ABC"), {"f": (["A", "B"], [5, 0, 7, 8]), "g": (["B", "C"], None)})
    possible = edits.observe(graph, {"A": "true"})
    impossible = edits.observe(possible, {"B": "false"})
    edits.refuse_impossible_evidence(possible, graph)
    edits.refuse_impossible_evidence(edits.observe(impossible, {"C": "true"}), impossible)
    with pytest.raises(lifagu.ImpossibleEvidenceError, match="A=true and B=false"):
        edits.refuse_impossible_evidence(impossible, possible)


def test_without_telling_names_only_private_variables_are_copied():
    graph = lifagu.build(list("ABC"), {"f": (["A", "B"], [1, 2, 3, 4]), "g": (["C", "B"], [1, 2, 3, 4])})
    assert edits.copy_individual(graph, "ann", ["f"], "bob").factor("f.bob").variables == ("A.bob", "B")


@pytest.mark.parametrize(
    ("variable", "factor"),
    [("{kind}.{who}", "{f}.{who}"), ("{who}_{kind}", "{who}_{f}"), ("{kind}({who})", "f{n}")],
)
def test_individuals_are_suggested_from_either_kind_of_name(variable, factor):
    factors, expected = {"prior": (["Flu"], [1, 2])}, {}
    for who in ("ann", "bob", "zoë"):
        sick, ward = (variable.format(kind=kind, who=who) for kind in ("Sick", "Ward"))
        for f, scope in ("catch", ["Flu", sick]), ("course", [sick, ward]):
            name = factor.format(f=f, who=who, n=len(factors))
            factors[name] = scope, None
            expected[who] = (*expected.get(who, ()), name)
    graph = lifagu.build(sorted({v for scope, _ in factors.values() for v in scope}), factors)
    assert edits.suggest_individuals(graph) == expected
    assert list(edits.suggest_individuals(edits.assign(graph, [("x", expected["ann"])]))) == ["bob", "zoë"]


def test_meaningless_names_suggest_nobody():
    assert edits.suggest_individuals(generators.chain(5)) == {}
    assert edits.suggest_individuals(lifagu.build([], {})) == {}


@pytest.mark.parametrize("states", [["no", "yes"], ["yes", "maybe", "no"], ["a", "b"], ["no"]])
def test_changing_the_states_of_a_kind_is_changing_each_in_turn(states):
    graph = edits.observe(gallery.example("smokers").graph, {"Smokes.bob": "yes"})
    graph = in_turn = edits.mark_unknown(graph, ["habit.ann.cy"]).changed(
        settings={"given": {"Smokes.cy": "no"}}
    )
    for who in ("ann", "bob", "cy"):
        in_turn = edits.change_states(in_turn, f"Smokes.{who}", states).graph
    at_once = edits.change_states(graph, "Smokes.ann", states, everywhere=True)
    assert plain(at_once.graph) == plain(in_turn)
    assert at_once.graph.annotations.settings == in_turn.annotations.settings
    assert "differs" not in " ".join(at_once.notes)
    assert "differs from 2 others" in edits.change_states(graph, "Smokes.ann", states).notes[-1]
