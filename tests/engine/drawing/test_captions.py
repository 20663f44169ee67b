"""Captions keep out of the way of edges, and of each other."""

from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

import lifagu
from lifagu import drawing
from lifagu.drawing import figures
from lifagu.drawing.captions import Box, shifts

EXAMPLES = sorted((Path(__file__).parents[3] / "example_graphs").glob("*.json"))
SQUARE, BELOW = Box((0, 0), (10, 10)), Box((0, 20), (30, 7))
DOWN, UP = ((0, 0), (0, 100)), ((0, 0), (0, -100))


@pytest.mark.parametrize(
    ("edges", "neighbours", "centre"),
    [
        ([], [], (0, 20)),
        ([UP], [], (0, 20)),
        ([DOWN], [], (0, -20)),
        ([DOWN, UP], [], (43, 0)),
        ([DOWN], [Box((0, -45), (10, 10))], (43, 0)),
        ([DOWN, UP], [Box((80, 0), (10, 10)), Box((-80, 0), (10, 10))], (0, 20)),
    ],
)
def test_a_caption_takes_the_first_side_that_is_clear(edges, neighbours, centre):
    assert tuple(np.add(BELOW.centre, shifts([SQUARE, *neighbours], {0: BELOW}, edges)[0])) == centre


def cuts(figure):
    """How often an edge passes through a caption, found by walking along the edges."""
    paths = [np.linspace(*line, 400) for line in figure.lines]
    boxes = [text.box for text in figure.texts if text.backed]
    return sum((abs(path - box.centre) < box.reach).all(axis=1).any() for path in paths for box in boxes)


def overlaps(figure):
    boxes = [own.box for own in (*figure.shapes, *figure.texts)]
    return sum(
        (abs(np.subtract(a.centre, b.centre)) < np.add(a.reach, b.reach) - 0.2).all()
        for a, b in combinations(boxes, 2)
    )


def test_the_gallery_has_fewer_edges_cut_than_with_every_caption_below(monkeypatch):
    results = [lifagu.lift(lifagu.load(path)) for path in EXAMPLES]

    def drawn():
        small = [drawing.of_graph(own.graph) for own in results if len(own.graph.variable_names) < 30]
        return [*small, *map(drawing.of_result, results)]

    moved = drawn()
    monkeypatch.setattr(figures, "shifts", lambda bodies, captions, edges: dict.fromkeys(captions, (0, 0)))
    below = drawn()
    assert sum(map(cuts, moved)) < sum(map(cuts, below)) * 0.6
    for one, other in zip(moved, below):
        assert overlaps(one) <= overlaps(other)
        for centre, reach in (own.box for own in (*one.shapes, *one.texts)):
            assert (np.subtract(centre, reach) >= 0).all() and (np.add(centre, reach) <= one.size).all()
