import json

import pytest

import lifagu
from lifagu import InputError, LimitError, edits, formats
from lifagu.model import generators
from lifagu.model.kinds import who_is_who
from support.populations import SCOPES, TRIPLES, Template, contents


@pytest.mark.parametrize("declared", [True, False])
@pytest.mark.parametrize("seed", range(20))
def test_adding_members_gives_the_template_grounded_at_the_larger_size(seed, declared):
    template = Template.random(seed, SCOPES + TRIPLES)
    graph = template.ground(3) if declared else template.ground(3).changed(declared=None)
    graph = edits.add_individuals(graph, ["p4", "p5", "p6"], f"p{seed % 3 + 1}", "same")
    if "m1" in graph.kinds.subject_names:
        graph = edits.add_individuals(graph, edits.next_names(graph, "m1", 2), "m1", "same")
    assert contents(graph) == contents(template.ground(6, 4))
    assert (graph.declared is not None) == declared


def test_an_unordered_pair_stays_one_variable():
    def friends(people):
        pair = {(a, b): "Friends." + ".".join(sorted((a, b))) for a in people for b in people if a != b}
        factors = {f"habit.{a}.{b}": ([f"Smokes.{a}", v], [1, 2, 3, 4]) for (a, b), v in pair.items()}
        return lifagu.build({*pair.values(), *(f"Smokes.{a}" for a in people)}, factors)

    larger = edits.add_individuals(friends("abc"), ["d", "e"], "c", "same")
    assert len(larger.variable_names) == 5 + 10
    assert set(larger.factor_names) == set(friends("abcde").factor_names)


def test_the_three_meanings():
    ward = edits.name_cohort(generators.epidemic(4, medications=0, cohorts=2), "old", ["p1"])
    same, cohort, unknown = (
        edits.add_individuals(ward, ["eve"], "p1", m) for m in ("same", "cohort", "unknown")
    )
    assert (same.factor("f1.eve").table == ward.factor("f1.p1").table).all()
    assert same.cohorts == cohort.cohorts == {"old": ("p1", "eve")}
    assert cohort.unknown_factors == unknown.unknown_factors == ("f1.eve", "f3.eve")
    assert unknown.cohorts == {"old": ("p1",)}
    assert unknown.individuals == {"eve": ("f1.eve", "f3.eve")}
    assert edits.add_individuals(ward, ["eve"], "p0", "cohort").cohorts["like p0"] == ("p0", "eve")
    with pytest.raises(InputError, match="never had a table"):
        edits.restore(unknown, ["f1.eve"])


def test_a_medication_of_her_cohort_borrows_each_persons_own_table():
    graph = edits.add_individuals(generators.epidemic(3, cohorts=2), ["m3"], "m1", "cohort")
    transfers = lifagu.lift(graph).transfers
    assert [transfers[f"f2.p{p}.m3"].donor for p in range(3)] == ["f2.p0.m1", "f2.p1.m1", "f2.p2.m1"]


def test_a_new_medications_factors_stay_with_the_patients():
    graph = edits.assign(generators.epidemic(2, medications=1), [("p0", ["f1.p0", "f2.p0.m1"])])
    assert edits.add_individuals(graph, ["m2"], "m1").individuals == {"p0": ("f1.p0", "f2.p0.m1", "f2.p0.m2")}


@pytest.mark.parametrize(
    ("sick", "fever"), [("Sick.ann", "Fever.ann"), ("Sick", "Fever"), ("ann sick", "Fever")]
)
def test_a_model_with_one_individual_grows(sick, fever):
    scopes = {"f1": ["Epid"], "f2": ["Epid", sick], "f3": [sick, fever]}
    graph = lifagu.build(
        ["Epid", sick, fever], {f: (v, range(1, 2 ** len(v) + 1)) for f, v in scopes.items()}
    )
    if "." not in sick:
        graph = edits.assign(graph, [("ann", ["f2", "f3"])])
    if sick == "ann sick":
        graph = edits.rename_variable(graph, fever, "fever of ann")
    assert edits.models_to_copy(graph) == {"individual": ("ann",)}
    graph = edits.add_individuals(graph, edits.next_names(graph, "ann", 2), "ann", "same")
    graph = edits.add_individuals(graph, ["eve"], "ann3")
    assert sorted(row.count for row in who_is_who(graph).kinds) == [4, 4, 4, 4]
    assert lifagu.lift(formats.loads(formats.dumps(graph, "json").text)).logvars == {"X": 4}


def test_individuals_with_meaningless_names_are_copied_by_their_factors():
    factors = {"n1": (["a", "b"], [1, 2, 3, 4]), "n2": (["a", "c"], [4, 3, 2, 1])}
    graph = lifagu.build(["a", "b", "c"], factors, individuals={"ann": ["n1"], "bob": ["n2"]})
    added = edits.add_individuals(graph, ["eve"], "bob", "same").factor("n2.eve")
    assert (added.variables, added.table.tolist()) == (("a", "c.eve"), [[4, 3], [2, 1]])


def test_a_name_that_would_be_misread_is_declared():
    graph = edits.add_individuals(generators.epidemic(2), ["J. Doe"], "p0")
    assert graph.kinds.subject_names[-1] == "J. Doe"
    assert graph.kinds.size(graph.kinds.main_type) == 3


def test_a_factor_over_the_whole_team_is_left_out_and_named():
    team = generators.employees(4)
    assert edits.left_out(team, "e0") == ["revenue"]
    assert edits.add_individuals(team, ["e4"], "e0").unknown_factors == ("skill.e4", "pay.e4")


@pytest.mark.parametrize(
    ("names", "like", "tables", "message"),
    [
        (["p1"], "p0", "same", "already an individual named 'p1'"),
        (["eve", "eve"], "p0", "same", "already an individual named 'eve'"),
        ([" "], "p0", "same", "needs a name"),
        ([], "p0", "same", "at least one"),
        (["eve"], "p00", "same", "no individual 'p00'. Did you mean 'p0'"),
        (["eve"], "p0", "alike", "no meaning 'alike'"),
    ],
)
def test_what_cannot_be_added_is_refused(names, like, tables, message):
    with pytest.raises(InputError, match=message):
        edits.add_individuals(generators.epidemic(2), names, like, tables)


def test_too_many_pairs_are_refused_before_any_is_made():
    graph = generators.smokers(3)
    with pytest.raises(LimitError, match="variables to add"):
        edits.add_individuals(graph, edits.next_names(graph, "p0", 5_000), "p0")


TRANSITIVE = "p = {%s}\nF(p, p)\nS(p)\n1 F(x, y) ^ F(y, z) => F(x, z)\n0.5 F(x, A) => S(x)\n"


def test_a_copy_in_a_model_of_rules_is_what_the_rules_would_give():
    larger = edits.add_individuals(formats.loads(TRANSITIVE % "A, B, C, D", "m.mln"), ["E"], "C", "same")
    assert contents(larger) == contents(formats.loads(TRANSITIVE % "A, B, C, D, E", "m.mln"))


@pytest.mark.parametrize("tables", ["same", "cohort", "unknown"])
def test_a_copy_that_would_leave_a_rule_out_is_refused(tables):
    with pytest.raises(InputError, match="about 3 different members of p, and there are too few"):
        edits.add_individuals(formats.loads(TRANSITIVE % "A, B", "m.mln"), ["E"], "B", tables)
    graph = formats.loads(TRANSITIVE % "A, B, C, D", "m.mln")
    assert edits.models_to_copy(graph) == {"p": ("B", "C", "D")}
    with pytest.raises(InputError, match=r"A rule names A.*Copy B instead"):
        edits.add_individuals(graph, ["E"], "A", tables)


def test_a_patient_and_then_a_drug_are_added_to_a_model_whose_factor_names_neither():
    variables = ["Sick.ann", "Takes.ann.aspirin"]
    graph = edits.add_individuals(lifagu.build(variables, {"f4": (variables, [1, 2, 3, 4])}), ["eve"], "ann")
    graph = edits.add_individuals(graph, ["statin"], "aspirin")
    assert graph.factor_names == ("f4", "f4.eve", "f4.ann.statin", "f4.eve.statin")
    assert edits.models_to_copy(graph) == {
        "individual": ("ann", "eve"),
        "like_aspirin": ("aspirin", "statin"),
    }


def test_a_newcomer_owns_her_factors_whichever_subject_their_rule_names_first():
    text = "s = {A, B}\nc = {L}\nS(s)\nH(c)\nP(s, c)\n1 S(x) => P(x, y)\n1 H(y) => !P(x, y)\n"
    graph = edits.add_individuals(formats.loads(text, "m.mln"), ["E"], "A")
    assert graph.individuals == {"E": ("r1(E,L)", "r2(L,E)")}


def test_a_newcomer_joins_beside_a_variable_about_thirty_people():
    people = [f"p{i}" for i in range(30)]
    variables = [{"name": f"Sick.{p}", "kind": "Sick", "subjects": [p]} for p in people]
    variables.append({"name": "Team", "kind": "Team", "subjects": people})
    model = {"version": 2, "types": {"person": {"members": people}}, "variables": variables, "factors": []}
    graph = edits.add_individuals(formats.loads(json.dumps(model)), ["eve"], "p0", "same")
    assert "Sick.eve" in graph.variable_index
