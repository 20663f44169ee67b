from dataclasses import replace

import pytest

import lifagu
from lifagu import InputError, edits
from lifagu.model import generators
from lifagu.model.kinds import Label, Rules, cohort_of, rule_of, who_is_who
from support.populations import Template


def kinds_of(graph, node):
    return {(row.name, row.types): row.count for row in who_is_who(graph).kinds if row.node == node}


def ruled():
    graph = Template([(["G", "S x"], [1, 2, 3, 4]), (["S x"], [1, 2])]).ground(3)
    factors = graph.kinds.factors
    factors = replace(
        factors, kinds=tuple(replace(kind, rule=f"rule of {kind.name}") for kind in factors.kinds)
    )
    return graph.changed(
        declared=replace(graph.kinds, factors=factors), rules=Rules("mln", "…"), notes=("Hm.",)
    )


def test_a_corrected_variable_corrects_its_factors():
    graph = lifagu.build(
        ["Sick.ann", "Sick.bob", "n3"], {f"f{i}": ([v], None) for i, v in enumerate(["Sick.ann", "n3"])}
    )
    graph = edits.set_kind(graph, "Sick", variables=["n3"], subjects=["eve"])
    assert graph.kinds.label(graph.kinds.factors, 1) == Label("Sick", ("eve",), ("individual",))
    with pytest.raises(InputError, match=r"'Sick\.bob' and 'n3' would have the same kind and subjects"):
        edits.set_kind(graph, "Sick", variables=["n3"], subjects=["bob"])
    assert edits.forget_kinds(graph).kinds.subject_names == ("ann", "bob")


def test_kinds_and_types_are_renamed_merged_and_split():
    graph = generators.workshops(3, 2)
    assert kinds_of(edits.rename_type(graph, "p", "person"), "variable") == {
        ("Hot", ("w",)): 2,
        ("Attends", ("person",)): 3,
    }
    assert [row.size for row in who_is_who(edits.rename_type(graph, "w", "p")).types] == [5]
    assert kinds_of(edits.set_type(graph, "p0", "host"), "factor")["topic", ("host", "w")] == 2
    merged = edits.rename_kind(edits.rename_type(graph, "w", "p"), "variable", "Hot", "Attends")
    assert kinds_of(merged, "variable") == {("Attends", ("p",)): 5}
    with pytest.raises(InputError, match="Did you mean 'topic'"):
        edits.rename_kind(graph, "factor", "topics", "t")


def test_the_reading_can_be_switched_off():
    off = edits.read_names(generators.epidemic(2), False)
    assert (bool(off.kinds), who_is_who(off).source) == (False, "off")
    assert edits.read_names(off, True).kinds


def test_cohorts_are_named_changed_and_removed():
    graph = edits.name_cohort(edits.name_cohort(generators.epidemic(3), "young", ["p0", "p1"]), "old", ["p1"])
    assert cohort_of(graph) == {"p0": "young", "p1": "old"}
    assert edits.name_cohort(graph, None, ["p0"]).cohorts == {"old": ("p1",)}
    assert edits.remove_cohort(edits.rename_cohort(graph, "old", "aged"), "young").cohorts == {
        "aged": ("p1",)
    }
    hers = [name for name in graph.variable_names if "p1" in name]
    assert edits.delete(graph, hers).cohorts == {"young": ("p0",)}
    with pytest.raises(InputError, match="no individual 'eve'"):
        edits.name_cohort(graph, "old", ["eve"])
    with pytest.raises(InputError, match="already a cohort named 'young'"):
        edits.rename_cohort(graph, "old", "young")


def test_declared_kinds_follow_their_nodes():
    graph = edits.rename_variable(edits.delete(ruled(), ["S(p1)"]), "S(p3)", "last")
    assert graph.kinds.subject_names == ("p2", "p3")
    assert graph.kinds.label(graph.kinds.variables, graph.find_variable("last")) == Label(
        "S", ("p3",), ("P",)
    )


def test_rules_and_notes_last_while_they_are_true():
    graph = ruled()
    for same in (edits.observe(graph, {"G": "true"}), edits.assign(graph, [("p1", ["g1(p1)"])])):
        assert (same.annotations.rules, same.notes) == (graph.annotations.rules, graph.notes)
    for other in (
        edits.set_table(graph, "g1(p1)", [5, 5]),
        edits.change_scope(graph, "g1(p1)", ["G"]).graph,
        edits.share_table(edits.add_factor(graph, "f", ["G"], [7, 7]), "g1(p1)", "f"),
    ):
        assert (other.annotations.rules, other.notes) == (None, ())
        assert (rule_of(other, "g1(p1)"), rule_of(other, "g0(p1)")) == ("", "rule of g0")


def test_the_evidence_for_queries_follows_its_variables():
    graph = generators.epidemic(1).changed(settings={"given": {"Epid": "false", "Cohort.eve": "old"}})

    def given(edited):
        assert edited.annotations.settings["given"]["Cohort.eve"] == "old"
        return {
            name: state
            for name, state in edited.annotations.settings["given"].items()
            if name != "Cohort.eve"
        }

    assert given(edits.rename_variable(graph, "Epid", "Flu")) == {"Flu": "false"}
    assert given(edits.change_states(graph, "Epid", ["yes", "no"]).graph) == {"Epid": "no"}
    assert given(edits.change_states(graph, "Epid", ["true"]).graph) == {}
    assert given(edits.delete(graph, ["Epid"])) == {}


def test_a_cohort_gets_a_table_of_its_own():
    graph = edits.set_tables(generators.epidemic(3, cohorts=1), ["f3.p0", "f3.p2"], [1, 9])
    assert [graph.factor(f"f3.p{p}").table.tolist() == [1, 9] for p in range(3)] == [True, False, True]
    with pytest.raises(InputError, match="different shapes"):
        edits.set_tables(graph, ["f3.p0", "f1.p0"], [1, 9])
