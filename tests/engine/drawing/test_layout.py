import itertools

import numpy as np
import pytest

import lifagu
from lifagu import edits
from lifagu.drawing import scenes
from lifagu.drawing.boxes import box
from lifagu.drawing.layout import arrange
from lifagu.model import generators
from lifagu_dashboard.session import gallery


def overlapping(scene):
    """Compare every pair of boxes as they are drawn: a factor's hangs 17 above its square's centre."""
    rectangles = []
    for node, (x, y) in zip(scene.nodes, scene.places):
        width, height = box(node)
        top = y - (height / 2 if node.kind == "variable" else 17)
        rectangles.append((node.label, x - width / 2, x + width / 2, top, top + height))
    return [
        (a[0], b[0])
        for a, b in itertools.combinations(rectangles, 2)
        if a[1] < b[2] and b[1] < a[2] and a[3] < b[4] and b[3] < a[4]
    ]


def random_graph(seed):
    rng = np.random.default_rng(seed)
    names = [f"{'W' * rng.integers(0, 30)}{i}" for i in range(rng.integers(1, 40))]
    scopes = [rng.permutation(names)[: rng.integers(1, 4)].tolist() for _ in range(rng.integers(0, 50))]
    return lifagu.build(names, {f"f{i}": (scope, None) for i, scope in enumerate(scopes)})


@pytest.mark.parametrize("slug", gallery.examples())
def test_no_labels_overlap_on_a_gallery_graph_or_its_lifted_model(slug):
    graph = gallery.example(slug).graph
    result = lifagu.lift(graph)
    classes = scenes.classes(graph, result.colouring.variables, result.colouring.factors)
    assert overlapping(scenes.whole(graph) if scenes.fits(graph) else classes) == []
    assert overlapping(scenes.lifted(graph, result.model)) == []


@pytest.mark.parametrize(
    "graph",
    [*map(random_graph, range(12)), generators.epidemic(62), generators.chain(120), generators.smokers(7)],
)
def test_no_labels_overlap_on_other_graphs(graph):
    assert overlapping(scenes.whole(graph)) == []


def test_new_nodes_are_placed_around_the_pinned_ones():
    graph = generators.epidemic(3)
    first = scenes.whole(graph)
    places = {node.label: place for node, place in zip(first.nodes, first.places)}
    graph = edits.add_variable(edits.place(graph, places, places), "Alone")
    graph = edits.copy_individual(graph, "p0", edits.suggest_individuals(graph)["p0"], "eve")
    second = scenes.whole(graph)
    assert places.items() <= {node.label: place for node, place in zip(second.nodes, second.places)}.items()
    assert overlapping(second) == []


def test_the_layout_is_the_same_each_time_and_whatever_is_observed_or_unknown():
    graph = generators.epidemic(3)
    places = scenes.whole(graph).places
    arrange.cache_clear()
    assert scenes.whole(edits.mark_unknown(edits.observe(graph, {"Epid": "true"}), ["f0"])).places == places


def test_a_long_chain_is_wound_to_fit_a_screen():
    width, height = np.ptp(scenes.whole(generators.chain(30)).places, axis=0)
    assert 0.8 < width / height < 2.5


@pytest.mark.parametrize("step", [0, 1, 30])
def test_the_cramped_positions_of_another_tool_keep_their_order_and_do_not_overlap(step):
    graph = generators.chain(8)
    places = {name: (step * (i % 3), step * (i // 3)) for i, name in enumerate(graph.variable_names)}
    scene = scenes.whole(edits.place(graph, places, {}))
    assert overlapping(scene) == []
    if step:
        (left, top), (middle, _), (right, _), (_, below) = scene.places[:4]
        assert (left < middle < right, top < below) == (True, True)
