"""Which tables are merged, and what stands for them."""

from itertools import combinations, permutations

import numpy as np
import pytest

import lifagu
from lifagu.lifting.merging import merge
from lifagu.lifting.merging.boxes import boxed
from lifagu.model import generators
from support import models
from support.noise import noisy


def parfactors(graph, tolerance):
    return len(lifagu.lift(merge(graph, tolerance).graph).model.parfactors)


def arrangements(graph, name):
    """A factor's table, scaled to sum to 1 and with sorted states, in each order that sorts its ranges."""
    factor = graph.factor(name)
    states = [graph.variable(v).states for v in factor.variables]
    table = factor.table[np.ix_(*map(np.argsort, states))] / factor.table.sum()
    ranges = [sorted(own) for own in states]
    orders = [axes for axes in permutations(range(table.ndim)) if [ranges[a] for a in axes] == sorted(ranges)]
    return sorted(ranges), [table.transpose(axes) for axes in orders]


def within(graph, f, g, tolerance):
    (ranges, (own, *_)), (others, rivals) = arrangements(graph, f), arrangements(graph, g)
    limit = 1 + tolerance + 1e-9
    return ranges == others and any((own <= limit * t).all() and (t <= limit * own).all() for t in rivals)


@pytest.mark.parametrize("seed", range(60))
def test_every_two_members_are_within_the_tolerance_and_get_one_table(seed):
    rng = np.random.default_rng(seed)
    graph, _ = models.disguised(
        models.random_relational(rng, counting=False, zeros=0.1).ground(X=3, Y=2), rng
    )
    graph, tolerance = noisy(graph, rng, 0.02), float(rng.choice([0.02, 0.05, 0.1, 1, 20]))
    merging = merge(graph, tolerance)
    for group in merging.groups:
        names = [graph.factor_names[f] for f in group.factors]
        assert group.spread <= tolerance + 1e-8
        for f, g in combinations(names[:8], 2):
            assert within(graph, f, g, tolerance) and within(merging.graph, f, g, 0)
    for f in range(len(graph.factor_names)):
        before, after = graph.table(f), merging.graph.table(f)
        assert np.array_equal(before == 0, after == 0)
        drift = np.ptp(np.log(before[before > 0] / after[before > 0]))
        assert merging.drift[f] == pytest.approx(drift, abs=1e-12)
        assert merging.group_for(f) or np.array_equal(before, after)


@pytest.mark.parametrize(("noise", "tolerance"), [(0, 0), (1e-12, 0), (0.01, 0.05)])
@pytest.mark.parametrize("seed", range(5))
def test_a_noisy_model_lifts_like_its_clean_twin(seed, noise, tolerance):
    rng = np.random.default_rng(seed)
    clean = generators.epidemic(30, seed=seed)
    assert parfactors(noisy(models.disguised(clean, rng)[0], rng, noise), tolerance) == 10


def test_noise_does_not_turn_the_arguments_of_a_nearly_uniform_table():
    graph = noisy(generators.smokers(40), np.random.default_rng(0), 0.01)
    assert parfactors(graph, 0.2) == 2


def test_noisy_copies_of_a_symmetric_table_have_a_symmetric_mean():
    people = [f"S.p{i}" for i in range(8)]
    graph = lifagu.build(people, {f"f{a}{b}": ([a, b], [3, 1, 1, 2]) for a, b in combinations(people, 2)})
    assert parfactors(noisy(graph, np.random.default_rng(0), 0.01), 0.05) == 1


def test_the_mean_of_conditional_tables_is_their_arithmetic_mean():
    stay = np.random.default_rng(0).uniform(0.899, 0.901, (9, 2))
    tables = [np.array([[a, 1 - a], [1 - b, b]]) for a, b in stay]
    graph = lifagu.build(
        [f"V{i}" for i in range(10)], {f"f{i}": ([f"V{i}", f"V{i + 1}"], t) for i, t in enumerate(tables)}
    )
    (group,) = merge(graph, 0.05).groups
    for found, expected in ((group.mean, np.mean), (group.low, np.min), (group.high, np.max)):
        assert found == pytest.approx(expected(tables, axis=0), rel=1e-12)


def test_a_table_counts_once_for_each_factor_that_has_it():
    tables = {"A": [50, 50], "B": [50, 50], "C": [50, 50], "D": [52, 48]}
    merging = merge(lifagu.build(list(tables), {v.lower(): ([v], t) for v, t in tables.items()}), 0.05)
    assert merging.graph.factor("d").table == pytest.approx([50.5, 49.5])


def test_a_chain_of_near_tables_is_not_one_group():
    graph = lifagu.build([f"V{i}" for i in range(9)], {f"f{i}": ([f"V{i}"], [1, 1.04**i]) for i in range(9)})
    assert max(len(group.factors) for group in merge(graph, 0.05).groups) <= 3


def test_zeros_ranges_and_extremes_are_respected():
    tables = {"A": [0, 1], "B": [1e-300, 1], "C": [1e308, 1e308], "D": [1e-320, 1e-320], "E": [1, 1]}
    ranges = dict.fromkeys("ABCD", ("true", "false")) | {"E": ("on", "off")}
    merging = merge(lifagu.build(ranges, {v.lower(): ([v], t) for v, t in tables.items()}), 1e6)
    assert [group.factors.tolist() for group in merging.groups] == [[2, 3]]
    assert merging.exact


def test_equal_tables_and_the_users_graph_are_left_alone():
    clean = generators.epidemic(9, unknown=0.2)
    assert merge(clean, 0.01).graph is clean
    assert "nothing was merged" in merge(clean, 0.01).sentence
    graph = lifagu.hide(noisy(generators.epidemic(9), np.random.default_rng(0), 0.01), ["f3.p0"])
    before = [table.copy() for table in graph.tables]
    merged = merge(graph, 0.05).graph
    assert all(map(np.array_equal, before, graph.tables))
    f = graph.find_factor("f3.p0")
    assert np.array_equal(merged.tables[merged.withheld_of[f]], graph.tables[graph.withheld_of[f]])


def test_many_tight_clusters_without_a_gap_in_any_one_coordinate_stay_whole():
    rng = np.random.default_rng(0)
    cluster_of = np.arange(6000) % 600
    points = rng.uniform(0, 1, (600, 6))[cluster_of] + rng.uniform(0, 0.02, (6000, 6))
    assert np.array_equal(boxed(points, np.zeros(6000, dtype=np.int64), 0.03), cluster_of)


@pytest.mark.parametrize("tolerance", [-0.1, float("nan"), float("inf"), "5%", True])
def test_a_bad_tolerance_is_refused(tolerance):
    with pytest.raises(lifagu.InputError, match="tolerance must be a number from 0 up"):
        merge(generators.chain(2), tolerance)
