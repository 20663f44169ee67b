import numpy as np
import pytest

import lifagu
from lifagu.analysis.trust.hiding import Hider
from lifagu.analysis.trust.self_check import self_check
from lifagu.transfer import transfer
from support.cohorts import EXPERIMENT, population
from support.models import disguised, unstructured


def test_context_gets_back_what_the_majority_cannot():
    graph = population("A" * 12 + "B" * 6)
    check = self_check(graph, share=0.05, repeats=20)
    paper, context = check.scores["paper"], check.scores["context"]
    assert (check.known, check.testable, check.hidden, paper.hidden) == (72, 72, 4, 80)
    assert context.share == 1 and check.misses["context"] == ()
    assert 0.5 < paper.share < 0.8 and paper.wrong == 80 - paper.recovered
    assert all(int(m.factor.split(".")[1]) >= 12 and m.missed == m.hidden for m in check.misses["paper"])
    assert "“By surroundings” (context) got 80 of 80 back" in check.summary


def test_tables_count_as_recovered_in_any_order_of_arguments_and_states():
    graph, _ = disguised(population("A" * 10), np.random.default_rng(0))
    assert len(graph.tables) > 3
    assert [score.share for score in self_check(graph, share=0.3).scores.values()] == [1, 1, 1]


def test_a_table_that_comes_back_transposed_is_wrong():
    graph = lifagu.build(list("ABCD"), {"f": (["A", "B"], [1, 2, 3, 4]), "g": (["C", "D"], [1, 3, 2, 4])})
    assert self_check(graph).scores["paper"].wrong == 10


def test_the_threshold_leaves_factors_unfilled_rather_than_wrong():
    score = self_check(population("AAAABBBB", EXPERIMENT), theta=1).scores["paper"]
    assert (score.unfilled, score.wrong, score.recovered) == (score.hidden, 0, 0)


def test_unknown_factors_and_old_choices_play_no_part():
    graph = population(["A", "A", "A", "?"], EXPERIMENT)
    check = self_check(graph)
    assert (check.known, check.scores["paper"].share) == (6, 1)
    mixed = population("AAAB", EXPERIMENT)
    assert self_check(mixed.changed(choices={"f1.0": "f1.3"}), repeats=40) == self_check(mixed, repeats=40)


def test_is_seeded_and_reports_progress():
    graph, calls = population("AABBC" * 4), []
    first = self_check(graph, repeats=3, seed=1, progress=lambda *call: calls.append(call))
    assert first == self_check(graph, repeats=3, seed=1) != self_check(graph, repeats=3, seed=2)
    assert calls == [(1, 3), (2, 3), (3, 3)]


@pytest.mark.parametrize("seed", range(40))
def test_every_hidden_factor_keeps_a_candidate(seed):
    rng = np.random.default_rng(seed)
    hider = Hider(unstructured(rng))
    factors = hider.pick(100, rng)
    assert len(set(factors.tolist())) == len(factors) >= hider.testable / 2
    assert not transfer(hider.without(factors)).completed.unknown_factors


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"share": 0}, "share"),
        ({"share": float("nan")}, "share"),
        ({"repeats": 0}, "repeats"),
        ({"seed": -1}, "seed"),
        ({"theta": 2}, "theta"),
    ],
)
def test_bad_options_are_named(options, named):
    with pytest.raises(lifagu.InputError, match=named):
        self_check(population("AA"), **options)


@pytest.mark.parametrize("graph", [population("A", EXPERIMENT), population("??"), lifagu.build([], {})])
def test_a_graph_without_look_alikes_is_refused(graph):
    with pytest.raises(lifagu.InputError, match="nothing to check"):
        self_check(graph)
