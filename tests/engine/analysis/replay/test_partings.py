"""The signatures that the animation shows are those of every member of a part."""

import numpy as np
import pytest

import lifagu
from lifagu.analysis.replay import Replay, partings
from lifagu.model import generators
from support.models import unstructured


def replay_of(graph):
    result = lifagu.lift(graph)
    return Replay(result.transfers, result.colouring, result.model)


@pytest.mark.parametrize("seed", range(30))
def test_every_node_has_the_signature_of_its_part(seed):
    replay = replay_of(unstructured(np.random.default_rng(seed)))
    found = partings(replay, 0, len(replay), most_classes=1000)
    assert list(found) == [step for step in range(len(replay)) if replay.half_round(step)]
    for step, classes in found.items():
        side = replay.half_round(step).side
        before, after = (replay.colours(at)[side].tolist() for at in (step - 1, step))
        parts = {part.colour: (parting.colour, part) for parting in classes for part in parting.parts}
        for node, colour in enumerate(after):
            origin, part = parts[colour]
            assert (origin, part.size) == (before[node], after.count(colour))
            assert part.inbox.signature == replay.inbox(step, side, node)[1].signature
        assert partings(replay, step, step + 1)[step] == classes[:1]
        splits = [len(parting.parts) > 1 for parting in classes]
        assert splits == sorted(splits, reverse=True)
        if splits[0]:
            opening = f"{side[0].upper()}{classes[0].colour} splits into {len(classes[0].parts)}"
            assert replay.steps(step, step + 1)[0].sentence.startswith(opening)


def test_parts_past_the_limit_are_counted():
    [first] = partings(replay_of(generators.epidemic(40, cohorts=20)), 5, 6)[5]
    colours = replay_of(generators.epidemic(40, cohorts=20)).colours(5)["variables"]
    assert first.left_out > 0 and len(first.parts) + first.left_out == len(set(colours.tolist()))
