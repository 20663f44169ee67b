import pytest

import lifagu
from lifagu import edits
from lifagu.drawing import scenes
from lifagu_dashboard.app_pages.lifted.arrangement import is_crowded


@pytest.mark.parametrize(("width", "crowded"), [(500, False), (1200, True)])
def test_a_wide_drawing_of_few_nodes_gets_the_page_to_itself(width, crowded):
    graph = lifagu.build(["A", "B"], {"f": (["A", "B"], [1, 2, 3, 4])})
    graph = edits.place(graph, {"A": (0, 0), "B": (width, 0)}, {"f": (width / 2, 0)})
    assert is_crowded(scenes.lifted(graph, lifagu.lift(graph).model)) == crowded
