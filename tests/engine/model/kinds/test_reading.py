import numpy as np
import pytest

import lifagu
from lifagu import edits
from lifagu.model import generators
from lifagu.model.kinds import Label, who_is_who
from lifagu.model.kinds.cutting import cut
from lifagu.model.kinds.labels import labels_of
from support.populations import SCOPES, TRIPLES, Template


def graph_of(*scopes, **named):
    factors = {f"f{i}": scope for i, scope in enumerate(scopes)} | named
    variables = dict.fromkeys(v for scope in factors.values() for v in scope)
    return lifagu.build(list(variables), {name: (scope, None) for name, scope in factors.items()})


def reading(graph):
    kinds = graph.kinds
    labels = labels_of(kinds, kinds.variables) + labels_of(kinds, kinds.factors)
    names = graph.variable_names + graph.factor_names
    return {name: label and (label.kind, *label.subjects) for name, label in zip(names, labels)}


@pytest.mark.parametrize("pattern", ["{}.{}", "{}({})", "{}_{}", "{1}.{0}", "{1}_{0}"])
def test_each_way_of_naming_is_read(pattern):
    graph = graph_of(*([pattern.format(k, who) for k in ("Sick", "Has_fever")] for who in ("ann", "eve")))
    if pattern == "{1}_{0}":
        graph = graph_of(*([f"{who}_{k}" for k in ("Sick", "Fever")] for who in ("ann", "eve")))
    found = reading(graph)
    assert found[pattern.format("Sick", "eve")] == ("Sick", "eve")
    assert graph.kinds.subject_names == ("ann", "eve")
    assert found["f0"][0] == found["f1"][0]
    assert found["f1"][1:] == ("eve",)


@pytest.mark.parametrize(
    "names",
    [
        ["Rain", "Sprinkler"],
        ["blood_pressure", "heart_rate", "body_mass"],
        ["Mr. Smith", "Mr. Jones"],
        ["Height(cm)", "Weight(kg)"],
        ["a..b", "a..c", "()", "."],
        ["a.b.c.d.e.f", "a.b.c.d.e.g"],
    ],
)
def test_names_that_say_nothing_give_no_kinds(names):
    assert not graph_of(names).kinds
    assert who_is_who(graph_of(names)).source == "none"


def test_a_kind_whose_variables_have_other_states_is_not_read():
    variables = {"Size.ann": ["s", "l"], "Size.bob": ["s", "m", "l"], "Sick.ann": "yn", "Sick.bob": "ny"}
    found = reading(lifagu.build({name: list(states) for name, states in variables.items()}, {}))
    assert (found["Size.ann"], found["Sick.bob"]) == (None, ("Sick", "bob"))


def test_types_follow_from_the_places_that_subjects_fill():
    summary = who_is_who(generators.epidemic(3))
    assert [(row.name, row.members) for row in summary.types] == [
        ("p", ("p0", "p1", "p2")),
        ("m", ("m1", "m2")),
    ]
    assert [(row.name, row.types, row.count) for row in summary.kinds if row.node == "factor"] == [
        ("f1", ("p",), 3),
        ("f2", ("p", "m"), 6),
        ("f3", ("p",), 3),
    ]
    assert (summary.source, summary.unread_variables, summary.unread_factors) == ("names", 1, 1)


def test_person_1_is_not_medication_1():
    scopes = {f"f.{p}.{m}": [f"Sick.{p}", f"Treat.{p}.{m}"] for p in (1, 2, 3) for m in (1, 2)}
    kinds = graph_of(**scopes).kinds
    assert [kinds.size(t) for t in range(len(kinds.types))] == [3, 2]
    assert [(kind.name, kind.types) for kind in kinds.factors.kinds] == [("f", (0, 1))]


def test_a_factor_whose_name_says_nothing_joins_the_one_named_kind_over_its_variables():
    named = {"risk.ann": ["Epid", "Sick.ann"], "a.ann": ["Sick.ann"], "b.ann": ["Sick.ann"]}
    found = reading(graph_of(["Sick.eve", "Epid"], ["Sick.eve"], ["Sick.eve", "Season"], **named))
    assert [found[f] for f in ("f0", "f1", "f2")] == [
        ("risk", "eve"),
        ("Sick", "eve"),
        ("Season–Sick", "eve"),
    ]


def test_two_factors_of_one_person_never_have_one_kind():
    found = reading(graph_of(["Sick.ann"], ["Sick.ann"], ["Sick.eve"], ["Sick.eve"]))
    assert found["f0"][0] == found["f2"][0] != found["f1"][0] == found["f3"][0]


def test_one_stem_over_other_variables_is_another_kind():
    found = reading(
        graph_of(**{"f.ann": ["Cough.ann"], "f.bob": ["Cough.bob"], "f.eve": ["Rash.eve", "Rash.ann"]})
    )
    assert found["f.ann"][0] == found["f.bob"][0] != found["f.eve"][0]


def test_a_factor_over_a_whole_team_is_about_nobody():
    assert reading(generators.employees(3))["revenue"] is None


@pytest.mark.parametrize("seed", range(30))
def test_names_give_back_what_was_declared_however_many_nodes_still_are(seed):
    graph = Template.random(seed, SCOPES + TRIPLES).ground(3)
    rng, kinds = np.random.default_rng(seed), graph.kinds
    variables, factors = (
        nodes.taken(np.where(rng.random(len(nodes.kind_of)) < 0.5, np.arange(len(nodes.kind_of)), -1))
        for nodes in (kinds.variables, kinds.factors)
    )
    mixed = graph.changed(
        declared=type(kinds)(kinds.types, kinds.subject_names, kinds.type_of, variables, factors)
    )
    meant = reading(graph) | {"G": None}
    assert reading(graph.changed(declared=None)) == meant
    assert reading(mixed) | {"G": None} == meant


def test_a_new_node_is_read_as_about_a_declared_subject():
    graph = edits.add_variable(Template.random(0).ground(3), "Rash.p2")
    assert graph.kinds.label(graph.kinds.variables, -1) == Label("Rash", ("p2",), ("P",))
    assert who_is_who(graph).source == "mixed"


def test_the_reading_is_kept_until_names_or_structure_change():
    graph = generators.epidemic(3)
    kinds = graph.kinds
    assert edits.mark_unknown(edits.observe(graph, {"Epid": "true"}), ["f0"]).kinds is kinds
    assert reading(edits.rename_variable(graph, "Sick.p0", "Ill.p0"))["Ill.p0"] == ("Ill", "p0")


@pytest.mark.parametrize("seed", range(10))
def test_cutting_all_names_at_once_gives_the_parts_of_each(seed):
    rng = np.random.default_rng(seed)
    pool = [
        "".join(rng.choice(list("abż"), rng.integers(0, 4))) + "x" * rng.choice([0, 6, 14]) for _ in range(60)
    ]
    pool += [word[::-1] for word in pool]
    names = [".".join(rng.choice(pool, rng.integers(1, 5))) or "a" for _ in range(500)]
    parts = cut(names, 3)
    assert len(set(parts.vocabulary)) == len(parts.vocabulary)
    for name, row in zip(names, parts.matrix.tolist()):
        assert [parts.vocabulary[w] for w in row if w != -1] == (
            name.split(".") if name.count(".") < 3 else []
        )
