import numpy as np
import pytest

import lifagu
from lifagu import edits, formats
from lifagu.drawing import repeating, scenes
from lifagu.drawing.boxes import box, drop
from lifagu.drawing.layout import overlaps
from lifagu.model import generators
from support.models import case, school
from support.populations import SCOPES, TRIPLES, Template


def places(graph):
    scene = scenes.whole(graph)
    centres = np.array([(x, y + drop(node)) for node, (x, y) in zip(scene.nodes, scene.places)])
    assert not len(overlaps(centres, np.array([box(node) for node in scene.nodes], dtype=float)))
    return {node.label: np.array(place) for node, place in zip(scene.nodes, scene.places)}


def drawing(found, who):
    """Her nodes' places from her Sick, seen in a mirror if she is on the left."""
    own = {name.replace(who, "*"): place for name, place in found.items() if who in name.split(".")}
    facing = np.sign(own["Sick.*"][0] - found["Epid"][0]), 1
    return {name: ((place - own["Sick.*"]) * facing).round().tolist() for name, place in own.items()}


def test_everybody_is_drawn_alike():
    found = places(case("fig4-new-patient"))
    assert drawing(found, "alice") == drawing(found, "bob") == drawing(found, "eve")


def test_a_third_medication_leaves_the_rest_of_her_drawn_alike():
    found = places(edits.delete(generators.epidemic(3, medications=3), ["Treat.p0.m3", "Treat.p1.m3"]))
    assert drawing(found, "p0").items() < drawing(found, "p2").items()


def test_meaningless_names_are_drawn_alike_by_their_structure():
    found = places(case("fig4-disguised"))
    columns = np.unique([abs(x) for x, _ in found.values()], return_counts=True)[1]
    assert columns.tolist() == [2, 3 * 3, 3 * 4, 3]


@pytest.mark.parametrize("people", [2, 3, 4, 5])
def test_a_newcomer_moves_nobody(people):
    graph = generators.epidemic(people, cohorts=1)
    before, after = places(graph), places(edits.add_individuals(graph, ["p9"], "p0"))
    moved = {name for name in before if (before[name] != after[name]).any()}
    assert moved <= {"Epid", "f0"}


def test_each_cohort_keeps_to_one_side():
    found = places(generators.epidemic(6, cohorts=2))
    sides = [np.sign(found[f"Sick.p{p}"][0]) for p in range(6)]
    assert sides == [-1, 1] * 3
    tables = edits.set_tables(generators.epidemic(6, cohorts=1), ["f3.p0", "f3.p1", "f3.p5"], [1, 9])
    found = places(tables)
    assert [np.sign(found[f"Sick.p{p}"][0]) for p in range(6)] == [-1, -1, 1, 1, 1, -1]


def test_a_newcomer_among_saved_positions_is_drawn_like_the_others():
    graph = generators.epidemic(3)
    saved = {name: tuple(place) for name, place in places(graph).items()}
    found = places(edits.add_individuals(edits.place(graph, saved, saved), ["eve", "zoe"], "p0"))
    assert {name: tuple(found[name]) for name in saved} == saved
    assert drawing(found, "eve") == drawing(found, "zoe") == drawing(found, "p0")


@pytest.mark.parametrize("count", [4, 5])
def test_a_ring_of_friends_looks_the_same_from_each_of_them(count):
    found = places(generators.smokers(count))
    people = np.array([found[f"Smokes.p{p}"] for p in range(count)])
    for name in ("Cancer.p{}", "Friends.p{}.p{}"):
        # The drawing is stretched, so a place is compared as a weighted sum of the places of the people.
        own = np.array([found[name.format(p, (p + 1) % count)] for p in range(count)])
        weights = np.linalg.lstsq((people - people.mean(axis=0)).T, (own - own.mean(axis=0)).T)[0]
        assert np.ptp([np.roll(weights[:, p], -p) for p in range(count)], axis=0).max() < 0.5


@pytest.mark.parametrize("count", [3, 4, 5, 6])
def test_a_ring_runs_the_same_way_round_at_every_size(count):
    rules = "S(p)\nD(p)\nK(p, p)\n1 S(x) ^ K(x, y) => D(y)\n0.5 S(x) => D(x)\n"
    found = places(formats.loads(f"p = {{P1, ..., P{count}}}\n{rules}", "ring.mln"))
    people = np.array([complex(*found[f"S(P{p + 1})"]) for p in range(count)])
    assert (np.angle(np.roll(people, -1) / people) > 0).all()
    assert (people[0] / complex(-1, -1)).real > 0


@pytest.mark.parametrize("seed", range(12))
def test_no_boxes_overlap_whatever_repeats(seed):
    graph = Template.random(seed, SCOPES + TRIPLES[:1]).ground(2 + seed % 3)
    assert len(places(graph)) == len(graph.variable_names) + len(graph.factor_names)


def test_a_network_with_long_names_is_pressed_into_two_screens():
    rng = np.random.default_rng(0)
    names = [f"VARIABLE{i}" for i in range(37)]
    scopes = [[*rng.permutation(names[max(0, i - 6) : i])[: 1 + (i % 4 == 0)], names[i]] for i in range(37)]
    found = places(lifagu.build(names, {f"P_{scope[-1]}": (scope, None) for scope in scopes}))
    assert (np.ptp(list(found.values()), axis=0) / (780, 540)).max() < 2


def test_an_open_cohort_is_drawn_next_to_its_newcomer():
    graph = edits.add_individuals(generators.epidemic(4, medications=0, cohorts=2), ["eve"], "p0")
    scene = scenes.whole(lifagu.lift(graph, strategy="cohort").completed, around=scenes.whole(graph))
    found = {node.label: np.array(place) for node, place in zip(scene.nodes, scene.places)}
    distance = {name: np.linalg.norm(found[name] - found["Cohort.eve"]) for name in graph.variable_names}
    assert min(distance, key=distance.get).endswith(".eve")


def test_one_individual_with_many_more_nodes_leaves_the_others_as_small_as_they_were():
    graph = larger = generators.epidemic(4, medications=0, cohorts=1)
    for visit in ("first", "second", "third"):
        name = f"Fever.p3.at the {visit} visit"
        larger = edits.add_factor(edits.add_variable(larger, name), f"f4.p3.{visit}", ["Sick.p3", name], None)
    before, after = places(graph), places(larger)
    assert all((before[name] == after[name]).all() for name in before if name.endswith(("p0", "p1", "p2")))


def test_individuals_with_long_names_are_drawn_alike_on_one_side():
    graph = formats.loads(
        "student = {Annabelle, Bartholomew, Chidi}\ncourse = {Logic, Statistics}\n"
        "Smart(student)\nHard(course)\nPasses(student, course)\n"
        "1.2 Smart(s) => Passes(s, c)\n0.8 Hard(c) => !Passes(s, c)\n0.3 Smart(s)\n",
        "class.mln",
    )
    before, after = places(graph), places(edits.add_individuals(graph, ["Dee"], "Chidi"))
    assert {name for name in before if (before[name] != after[name]).any()} == {
        "Hard(Logic)",
        "Hard(Statistics)",
    }
    steps = [after[f"Passes({who},Logic)"] - after[f"Smart({who})"] for who in ("Annabelle", "Chidi", "Dee")]
    assert np.ptp(steps, axis=0).max() < 1


def test_a_remembered_layout_is_the_one_that_would_be_computed(monkeypatch):
    graph = generators.epidemic(4, cohorts=1)
    changed = [
        graph,
        edits.mark_unknown(graph, ["f1.p0"]),
        edits.observe(graph, {"Sick.p1": "true"}),
        edits.name_cohort(graph, "old", ["p0", "p2"]),
        edits.name_cohort(graph, "old", ["p0", "p1"]),
        edits.set_tables(graph, ["f3.p0", "f3.p2"], [1, 99]),
        edits.set_tables(graph, ["f3.p0", "f3.p1"], [1, 99]),
    ]
    remembered = [scenes.whole(each).places for each in changed]
    monkeypatch.setattr(repeating, "_MOST_CELLS_REMEMBERED", 0)
    assert remembered == [scenes.whole(each).places for each in changed]
    assert len(set(remembered)) > 1


def test_a_second_type_is_drawn_alike_and_makes_way_for_no_newcomer():
    graph = school()
    before = places(graph)
    first, second = (before[f"Late.{bus}"] - before[f"delay.{bus}"] for bus in ("b1", "b2"))
    assert first == pytest.approx(second)
    for name in ("eve", "fay"):
        after = places(graph := edits.add_individuals(graph, [name], "ada"))
        assert all((before[name] == after[name]).all() for name in before if "." in name)


def test_shared_nodes_that_branch_stand_upright_between_the_sides():
    found = places(school())
    shared = np.array([place for name, place in found.items() if "." not in name])
    width, height = np.ptp(shared, axis=0)
    assert width < height / 2
    assert found["catch.ada"][0] < shared[:, 0].min() < shared[:, 0].max() < found["catch.ben"][0]


def test_one_link_leaves_everybody_drawn_alike_and_its_ends_together():
    graph = edits.add_factor(generators.epidemic(6, cohorts=1), "visit", ["Sick.p0", "Sick.p3"], [2, 1, 1, 2])
    found = places(graph)
    assert all(drawing(found, f"p{p}") == drawing(found, "p0") for p in range(6))
    (x0, y0), (x3, y3) = found["Sick.p0"], found["Sick.p3"]
    assert x0 == x3
    assert not any(x == x0 and y0 < y < y3 for x, y in (found[f"Sick.p{p}"] for p in range(6)))


@pytest.mark.parametrize("name", ["Sick", "Travel"])
def test_a_link_changes_nobodys_drawing(name):
    plain = generators.epidemic(4, cohorts=1)
    linked = edits.add_factor(plain, "visit", [f"{name}.p0", f"{name}.p1"], [2, 1, 1, 2])
    assert drawing(places(linked), "p0") == drawing(places(plain), "p0")


def test_a_tail_of_two_nodes_takes_one_column():
    graph = generators.epidemic(2, cohorts=1)
    for who in ("p0", "p1"):
        graph = edits.add_variable(edits.delete(graph, [], [f"f3.{who}"]), f"Visa.{who}")
        graph = edits.add_factor(graph, f"f3.{who}", [f"Travel.{who}", f"Visa.{who}"], [1, 2, 3, 4])
    found = places(graph)
    assert found["Visa.p0"][0] == found["f3.p0"][0]


def test_an_open_cohort_stays_near_its_factors_where_her_nodes_are_scattered():
    graph = edits.add_individuals(generators.epidemic(4, medications=0, cohorts=2), ["eve"], "p0")
    saved = {name: tuple(place) for name, place in places(graph).items()}
    graph = edits.place(graph, saved | {"Sick.eve": (-1500.0, -1500.0), "f3.eve": (1500.0, 1500.0)}, saved)
    scene = scenes.whole(lifagu.lift(graph, strategy="cohort").completed, around=scenes.whole(graph))
    found = {node.label: np.array(place) for node, place in zip(scene.nodes, scene.places)}
    assert np.linalg.norm(found["Cohort.eve"] - found["f1.eve"]) < 400


@pytest.mark.parametrize("seed", range(8))
def test_no_boxes_overlap_when_factors_are_added_at_random(seed):
    rng, graph = np.random.default_rng(seed), school()
    graph = edits.add_individuals(graph, [f"new{i}" for i in range(1 + seed)], "ada")
    for i in range(rng.integers(1, 5)):
        scope = rng.choice(graph.variable_names, rng.integers(1, 4), replace=False).tolist()
        graph = edits.add_factor(graph, f"extra{i}", scope, None)
    assert len(places(graph)) == len(graph.variable_names) + len(graph.factor_names)
