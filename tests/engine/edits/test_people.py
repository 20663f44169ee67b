"""Edits of a whole individual take all her nodes along, whatever they are called."""

import pytest

import lifagu
from lifagu import InputError, edits
from support.populations import contents


def ward(fevers=None, states=None):
    fevers = {who: f"Fever.{who}" for who in ("ann", "bob", "cy")} | (fevers or {})
    variables = {
        name: ["yes", "no"] for name in ("Flu", *(f"Sick.{who}" for who in fevers), *fevers.values())
    }
    variables |= states or {}
    factors = {}
    for i, (who, fever) in enumerate(fevers.items()):
        factors[f"risk.{who}"] = ["Flu", f"Sick.{who}"], [1, 2, 3, 4 + i]
        factors[f"shows.{who}"] = [f"Sick.{who}", fever], [1] * (2 * len(variables[fever]))
    return lifagu.build(variables, factors)


THREE = ["yes", "no", "high"]
SPOILED = {
    "a third state, by an edit": lambda: edits.change_states(ward(), "Fever.ann", THREE).graph,
    "a third state, in the file": lambda: ward(states={"Fever.ann": THREE}),
    "renamed, by an edit": lambda: edits.rename_variable(ward(), "Fever.bob", "Temperature of bob"),
    "renamed, in the file": lambda: ward({"bob": "Temperature of bob"}),
    "nameless, in the file": lambda: ward({"bob": "T"}),
}


@pytest.mark.parametrize("spoiled", SPOILED)
def test_a_copy_gets_a_variable_of_his_own(spoiled):
    graph = lifagu.add_individual(SPOILED[spoiled](), "dan", like="bob")
    assert graph.factor("shows.dan").variables == ("Sick.dan", "Fever.dan")


def test_variables_stay_their_owners_when_no_name_is_left_that_says_so():
    graph = ward()
    for i, who in enumerate(("ann", "bob", "cy")):
        graph = edits.rename_variable(graph, f"Fever.{who}", f"T{i}")
    larger = lifagu.add_individual(graph, "dan", like="bob")
    assert larger.factor("shows.dan").variables == ("Sick.dan", "T1.dan")
    assert "T1" not in edits.remove_individual(graph, "bob").variable_names


def test_a_copy_whose_pairs_would_not_fit_their_tables_is_refused():
    pairs = {f"habit.{a}.{b}": ([f"Smokes.{a}", f"Smokes.{b}"], [1, 2, 3, 4]) for a, b in ("xy", "yx")}
    graph = edits.change_states(lifagu.build(["Smokes.x", "Smokes.y"], pairs), "Smokes.x", THREE).graph
    with pytest.raises(InputError, match=r"Smokes\.x has other states than Smokes\.y"):
        lifagu.add_individual(graph, "z", like="x")


@pytest.mark.parametrize("spoiled", SPOILED)
def test_removing_someone_leaves_nothing_of_him(spoiled):
    graph = edits.name_cohort(SPOILED[spoiled](), "young", ["ann", "bob"])
    smaller = edits.remove_individual(graph, "bob")
    assert set(smaller.variable_names) == {"Flu", "Sick.ann", "Fever.ann", "Sick.cy", "Fever.cy"}
    assert set(smaller.factor_names) == {"risk.ann", "shows.ann", "risk.cy", "shows.cy"}
    assert smaller.cohorts == {"young": ("ann",)}


@pytest.mark.parametrize("new", ["zoe", "J. Smith"])
def test_a_new_name_reaches_her_nodes_her_cohort_and_the_evidence(new):
    graph = edits.name_cohort(edits.mark_unknown(ward(), ["risk.ann"]), "young", ["ann"])
    graph = edits.choose_donor(graph, "risk.ann", "risk.cy").changed(settings={"given": {"Fever.ann": "yes"}})
    renamed = edits.rename_individual(graph, "ann", new)
    assert renamed.factor(f"shows.{new}").variables == (f"Sick.{new}", f"Fever.{new}")
    assert (renamed.cohorts, renamed.choices) == ({"young": (new,)}, {f"risk.{new}": "risk.cy"})
    assert renamed.annotations.settings["given"] == {f"Fever.{new}": "yes"}
    assert contents(edits.rename_individual(renamed, new, "ann")) == contents(graph)
    with pytest.raises(InputError, match="already"):
        edits.rename_individual(graph, "ann", "bob")


def test_taking_anothers_tables_changes_only_those_that_differ():
    assert edits.other_tables(ward(), "ann", "cy") == {"risk.ann": "risk.cy"}
    graph = edits.take_tables(ward(), "ann", "cy")
    assert [graph.factor(f"risk.{who}").table[1, 1] for who in ("ann", "bob", "cy")] == [6, 5, 6]


def test_newcomers_are_not_built_like_the_one_whose_states_were_changed():
    assert edits.typical_member(edits.change_states(ward(), "Fever.ann", THREE).graph) == "bob"


@pytest.mark.parametrize("others", [["ann"], ["ann", "bob"]])
def test_a_table_from_outside_her_named_cohort_is_marked(others):
    graph = edits.add_individuals(edits.name_cohort(ward(), "old", ["cy"]), ["eve"], "cy", "cohort")
    assert lifagu.lift(graph, strategy="cohort").query("Sick.eve").notes == ()
    for name in {"ann", "bob", "cy"}.difference(others):
        graph = edits.remove_individual(graph, name)
    result = lifagu.lift(graph, strategy="cohort")
    assert (
        "the cohort old, but none of its members has this table" in result.transfers["risk.eve"].explanation
    )
    assert any("near match" in note for note in result.query("Sick.eve").notes)
