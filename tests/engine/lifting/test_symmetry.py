"""Matching tables by labels, against trying every order of their axes."""

from itertools import permutations

import numpy as np
import pytest

from lifagu.lifting.symmetry import TableClasses, commute
from support import models


def symmetric_table(rng, ndim):
    table = rng.integers(1, 50, (2,) * ndim).astype(float)
    kinds = [
        lambda: rng.permutation(ndim),
        lambda: models.swap(ndim, rng.choice(ndim, 2, replace=False)),
        lambda: models.swap(ndim, (0, 1), (2, ndim - 1)),
    ]
    return models.symmetrised(table, *(kinds[rng.integers(3)]() for _ in range(rng.integers(3))))


@pytest.mark.parametrize("seed", range(60))
def test_classes_blocks_and_orbits(seed):
    rng = np.random.default_rng(seed)
    ndim = int(rng.integers(3, 7))
    table, classes, kinds = symmetric_table(rng, ndim), TableClasses(), (0,) * ndim
    found, _ = classes.classify(table, kinds)
    form = classes.forms[found]
    symmetries = [p for p in permutations(range(ndim)) if np.array_equal(form.table.transpose(p), form.table)]
    assert form.orbits == tuple(min(p[a] for p in symmetries) for a in range(ndim))
    assert form.blocks == tuple(
        min(b for b in range(ndim) if tuple(models.swap(ndim, (a, b))) in symmetries) for a in range(ndim)
    )

    shuffled = table.transpose(rng.permutation(ndim))
    again, axes = classes.classify(shuffled, kinds)
    assert again == found
    assert np.array_equal(shuffled.transpose(axes), form.table)

    other = rng.permutation(table.ravel()).reshape(table.shape) if seed % 2 else table[::-1]
    equal = any(np.array_equal(other.transpose(p), table) for p in permutations(range(ndim)))
    assert (classes.classify(other, kinds)[0] == found) == equal


@pytest.mark.parametrize("ndim", [2, 6])
def test_axes_of_different_kinds_never_trade_places(ndim):
    table, classes = np.arange(2.0**ndim).reshape((2,) * ndim), TableClasses()
    kinds = (0,) + (1,) * (ndim - 1)
    first = classes.classify(table, kinds)[0]
    assert classes.classify(table.swapaxes(0, -1), kinds)[0] != first
    assert classes.classify(table.swapaxes(0, -1), kinds[::-1])[0] == first


def test_tables_that_labels_cannot_tell_apart():
    """Every axis looks alike in the product over a hexagon and in that over two triangles."""
    states = np.indices((2,) * 6)
    hexagon = 1.0 + sum(states[i] * states[(i + 1) % 6] for i in range(6))
    triangles = 1.0 + sum(states[i] * states[i // 3 * 3 + (i + 1) % 3] for i in range(6))
    classes = TableClasses()
    found = [
        classes.classify(t, (0,) * 6)[0] for t in (hexagon, triangles, hexagon.transpose(3, 0, 4, 1, 2, 5))
    ]
    assert found == [0, 1, 0]
    assert [form.blocks for form in classes.forms] == [(0, 1, 2, 3, 4, 5), (0, 0, 0, 3, 3, 3)]
    assert [form.orbits for form in classes.forms] == [(0,) * 6] * 2


@pytest.mark.parametrize("states", [2, 3, 5])
def test_one_cell_keeps_the_axes_of_a_large_table_from_commuting(states):
    rng = np.random.default_rng(states)
    table = rng.random((states, 8, states, 40))
    table += table.swapaxes(0, 2).copy()
    assert commute(table, 0, 2)
    table[states - 1, 7, states - 2, 39] += 1
    assert not commute(table, 0, 2)
