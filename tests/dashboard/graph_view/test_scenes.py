from dataclasses import replace

import numpy as np

import lifagu
from lifagu import edits
from lifagu.analysis.replay import Replay
from lifagu.drawing import scenes
from lifagu.model import generators
from lifagu_dashboard.graph_view import cohort_bands, playback


def class_scene(graph, **around):
    colouring = lifagu.lift(graph).colouring
    return scenes.classes(graph, colouring.variables, colouring.factors, **around)


def test_a_class_node_stands_for_all_its_members():
    scene = class_scene(generators.epidemic(300, cohorts=1))
    assert {node.label: node.count for node in scene.nodes if node.kind == "variable"} == {
        "Epid": 1,
        "Travel*": 300,
        "Sick*": 300,
        "Treat*": 600,
    }
    assert scene.selection(scene.showing(["Sick.p7"])).variable_names == [f"Sick.p{p}" for p in range(300)]


def test_of_thousands_of_classes_those_around_a_node_are_drawn():
    scene = class_scene(generators.chain(1000), variables=["V700"])
    assert scene.note == f"{len(scene.nodes)} of 2,001 classes"
    assert all(abs(node.first - 700) < 20 for node in scene.nodes)


def test_a_neighbourhood_stops_at_a_variable_that_everyone_shares():
    scene = scenes.neighbourhood(generators.epidemic(300), factors=["f1.p7"])
    assert {node.label: node.note for node in scene.nodes if ".p7" not in node.label} == {
        "Epid": "+ 895 edges",
        "f0": "",
        "f1.p0": "+ 2 edges",
        "f2.p0.m1": "+ 2 edges",
    }
    assert len(scene.nodes) == 12


def test_a_parfactor_with_two_atoms_of_one_prv_has_two_edges_to_it():
    graph = generators.smokers(4)
    scene = scenes.lifted(graph, lifagu.lift(graph).model)
    assert len(scene.edges) == len(set(scene.edges)) + 1


def test_playback_holds_the_colours_of_the_drawn_nodes():
    graph = generators.chain(400)
    result = lifagu.lift(graph)
    replay, scene = Replay(result.transfers, result.colouring, result.model), class_scene(graph)
    changes, colours = playback.playback_data(scene, replay)["changes"], {}
    for step in range(len(replay)):
        colours.update(changes.get(step, ()))
        expected = replay.colours(step)
        assert colours == {i: expected[f"{node.kind}s"][node.first] for i, node in enumerate(scene.nodes)}


def test_a_cohort_is_a_band_over_the_classes_that_hold_nobody_else():
    tables = {"Dr Ann": [1, 2], "Dr Ben": [1, 2], "cy": [3, 1], "di": [3, 1]}
    factors = {f"risk.{who}": ([f"Sick.{who}"], table) for who, table in tables.items()}
    graph = lifagu.build([f"Sick.{who}" for who in tables], factors)
    for cohort, members in {"all": ["Dr Ann", "Dr Ben"], "half": ["cy"], "rest": ["di"]}.items():
        graph = edits.name_cohort(graph, cohort, members)
    scene = class_scene(graph)
    drawn = {band.label: scene.showing(band.variables, band.factors) for band in cohort_bands(scene)}
    assert drawn == {"all": ["class-v:Sick.Dr Ann", "class-f:risk.Dr Ann"], "half": [], "rest": []}
    assert {node.label for node in scene.nodes} == {"Sick*", "risk*"}


def test_a_graph_that_hardly_folds_is_drawn_where_the_ground_graph_is():
    graph = generators.chain(20)
    for twin in "AB":
        graph = edits.add_factor(edits.add_variable(graph, twin), f"to {twin}", ["V3", twin], [1, 2, 3, 9])
    ground, lifted = scenes.whole(graph), scenes.lifted(graph, lifagu.lift(graph).model)
    assert len(lifted.nodes) == len(ground.nodes) - 2
    moves = np.array(lifted.places)[lifted.variable_node[:20]] - np.array(ground.places)[:20]
    assert abs(moves - moves.mean(axis=0)).max() < 50  # half an edge


def test_a_graph_that_hardly_folds_follows_the_ground_graph_that_is_shown():
    graph = edits.set_tables(generators.chain(8), [generators.chain(8).factor_names[0]], [1, 2, 3, 9])
    result, ground = lifagu.lift(graph), scenes.whole(graph)
    shown = replace(ground, places=tuple((-x, y) for x, y in ground.places))
    lifted = playback.folded_scene(shown, Replay(result.transfers, result.colouring, result.model))
    moves = np.array(lifted.places)[lifted.variable_node] - np.array(shown.places)[shown.variable_node]
    assert abs(moves).max() < 50
