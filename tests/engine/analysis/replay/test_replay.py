import numpy as np
import pytest

import lifagu
from lifagu import edits
from lifagu.analysis.replay import ALGORITHM, TRANSFER_STEP, Replay
from lifagu.model import generators
from support import models


def replay_of(graph, **options):
    result = lifagu.lift(graph, **options)
    return Replay(result.transfers, result.colouring, result.model)


def partition(labels):
    return {frozenset(i for i, other in enumerate(labels) if other == label) for label in labels}


GRAPHS = [
    *map(lifagu.load, sorted(models.CASES.glob("*.json"))),
    *(generators.epidemic(6, unknown=0.4, seed=seed) for seed in range(5)),
    generators.chain(9),
    lifagu.build([], {}),
    lifagu.build(list("AB"), {}),
    lifagu.build(list("AB"), {"f": (["A"], None), "g": (["B"], None)}),
]


def test_the_new_patient_goes_through_the_four_stages():
    graph = models.case("fig4-new-patient")
    replay = replay_of(graph)
    eve = [graph.find_factor(name) for name in graph.unknown_factors]
    stages = [replay.colours(step)["factors"][eve].tolist() for step in range(4)]
    assert stages == [[-1, -1, -1, -1], [4, 5, 7, 6], [4, 5, 5, 6], [1, 2, 2, 3]]
    sentences = [step.sentence for step in replay.steps()]
    assert "f2.eve.m1 and f2.eve.m2 have 2-step neighbourhoods that look alike" in sentences[2]
    assert "f1.eve from f1.alice" in sentences[3]
    assert sentences[5].startswith("V0 splits into 4: ")
    assert "stable" in sentences[6]
    assert "Epid, Travel(X), Sick(X) and Treat(X, M) with 4 parfactors" in sentences[7]


def test_the_fold_names_what_merged_first():
    assert (
        "become Ill(X), Pass(X), Late(Y), Season and" in list(replay_of(models.school()).steps())[-1].sentence
    )


@pytest.mark.parametrize("graph", GRAPHS, ids=lambda graph: graph.name)
@pytest.mark.parametrize("theta", [0, 0.9])
def test_changes_add_up_to_the_colours_and_signatures_explain_each_split(graph, theta):
    replay = replay_of(graph, theta=theta)
    colours = {side: np.full_like(now, -1) for side, now in replay.colours(0).items()}
    changes = list(replay.changes())
    for step in range(len(replay)):
        for _, side, nodes, fresh in (change for change in changes if change[0] == step):
            colours[side][nodes] = fresh
        assert all(np.array_equal(colours[side], replay.colours(step)[side]) for side in colours)
        if half := replay.half_round(step):
            signatures = [
                replay.inbox(step, half.side, n)[1].signature for n in range(len(colours[half.side]))
            ]
            assert partition(signatures) == partition(colours[half.side])
    steps = replay.steps()
    assert len(steps) == len(replay)
    assert [replay.steps(i, i + 1)[0] for i in range(len(steps))] == steps
    assert partition(colours["factors"]) == partition(lifagu.lift(graph, theta=theta).colouring.factors)


def test_positions_and_colours_follow_the_graphs_own_order():
    graph = models.case("fig4-new-patient")
    _, inbox = replay_of(graph).inbox(5, "variables", graph.find_variable("Sick.eve"))
    assert inbox.signature == "(V0 | F1@3, 2 × F2@2)"
    edited = edits.set_table(graph, "f2.alice.m1", range(8))
    assert replay_of(edited).colours(0)["factors"][:5].tolist() == [0, 1, 4, 2, 3]


def test_a_split_by_position_alone_names_the_positions():
    graph = lifagu.build(list("AB"), {"f": (["A", "B"], [1, 2, 3, 4])})
    sentence = replay_of(graph).steps()[TRANSFER_STEP + 2].sentence
    assert "F0 at position 1" in sentence
    assert "F0 at position 2" in sentence


def test_factors_that_stay_unknown_say_why():
    below = replay_of(models.case("tie"), theta=0.9).steps()[TRANSFER_STEP].sentence
    assert "below the threshold of 0.9" in below
    alone = replay_of(lifagu.build(list("A"), {"f": (["A"], None)})).steps()[TRANSFER_STEP].sentence
    assert alone == "f stays unknown, because no known factor is in the same position."


def test_a_node_has_no_inbox_before_its_side_receives():
    replay = replay_of(generators.chain(4))
    assert replay.inbox(TRANSFER_STEP + 1, "variables", 0) is None
    assert replay.inbox(TRANSFER_STEP + 3, "variables", 0)[0] == TRANSFER_STEP + 2


def test_the_steps_go_through_every_line_of_the_algorithm_in_order():
    lines = [line for step in replay_of(models.case("tie")).steps() for line in step.lines]
    assert lines == sorted(lines) and sorted(set(lines)) == [line.number for line in ALGORITHM]


def test_merging_is_one_more_step_that_gives_near_equal_tables_one_colour():
    tables = {"a": [1, 2], "b": [1, 2.01], "c": [5, 1], "d": None}
    graph = lifagu.build(list("ABCD"), {name: ([name.upper()], table) for name, table in tables.items()})
    result = lifagu.lift(graph, tolerance=0.05)
    replay = Replay(result.transfers, result.colouring, result.model, result.merging)
    colours = [replay.colours(step)["factors"].tolist() for step in range(replay.transfer_step + 1)]
    assert [len(set(own[:3])) for own in colours] == [3, 2, 2, 2, 2] and colours[-1][3] == colours[-1][0]
    steps = replay.steps()
    assert (steps[1].title, steps[1].lines) == ("Merge the near-equal tables.", ())
    assert [step.title for step in steps[2:]] == [
        step.title for step in replay_of(result.merging.graph).steps(1)
    ]
    assert next(nodes.tolist() for step, _, nodes, _ in replay.changes() if step == 1) in ([0], [1])
