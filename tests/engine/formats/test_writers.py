import os

import networkx
import numpy as np
import pytest

import lifagu
from lifagu import formats
from reference import naive
from support.models import case, rebuilt, unstructured


def _graphs():
    for seed in range(60):
        rng = np.random.default_rng(seed)
        graph = unstructured(rng)
        tables = tuple(rng.random(t.size) * 10.0 ** rng.integers(-20, 20, t.size) for t in graph.tables)
        yield graph.changed(tables=tables) if seed % 2 else graph


@pytest.mark.parametrize("format", ["json", "uai", "fg"])
def test_the_distribution_survives_a_round_trip(format):
    for graph in _graphs():
        back = formats.loads(formats.dumps(graph, format).text)
        if format != "json":
            back = formats.with_evidence(back, formats.read_evidence(formats.dumps(graph, "evid").text, back))
        np.testing.assert_array_equal(naive.weights(back), naive.weights(graph))


def test_the_weights_survive_a_round_trip_through_blog():
    for graph in _graphs():
        back = formats.loads(formats.dumps(graph, "blog").text)
        np.testing.assert_allclose(*(np.sort(naive.weights(g), axis=None) for g in (back, graph)), rtol=1e-11)


def test_networkx_round_trip(numbers):
    for seed in range(30):
        graph = unstructured(np.random.default_rng(seed), unknown=0.3)
        back = formats.from_networkx(formats.to_networkx(graph))
        assert numbers(back) == numbers(graph)
        assert back.individuals == {name: own for name, own in graph.individuals.items() if own}


def test_networkx_keeps_a_factor_apart_from_a_variable_of_its_name():
    network = formats.to_networkx(lifagu.build(["A"], {"A": (["A"], [1, 2])}))
    assert networkx.is_bipartite(network) and len(network) == 2
    assert formats.from_networkx(network).factor("A").table.tolist() == [1, 2]


@pytest.mark.parametrize(
    ("attributes", "words"),
    [
        ({"table": [1, 2, 3, 4]}, "order of the variables"),
        ({"variables": ["B", "A"]}, "table=None"),
        ({"variables": ["B", "A"], "tabel": None}, "Did you mean 'table'"),
        ({"variables": ["B"], "table": None}, "exactly its neighbours"),
    ],
)
def test_networkx_refusals(attributes, words):
    network = networkx.Graph([("f", "A"), ("f", "B")])
    network.add_nodes_from("AB", kind="variable")
    network.add_node("f", kind="factor", **attributes)
    with pytest.raises(lifagu.InputError, match=words):
        formats.from_networkx(network)


@pytest.mark.parametrize("format", ["uai", "fg", "blog"])
def test_small_probabilities_are_not_rounded_away(format):
    table = [5e-324, 1.2345678901234567e-300, 1 / 3, 1e300]
    graph = lifagu.build(["A", "B"], {"f": (["A", "B"], table)})
    assert sorted(formats.loads(formats.dumps(graph, format).text).tables[0]) == table


@pytest.mark.parametrize("format", ["json", "uai", "fg", "blog"])
def test_equal_factors_separate_parts_and_lone_variables(format):
    result = lifagu.lift(formats.loads(formats.dumps(case("odd-shapes"), format).text))
    firsts = [next(iter(marginal.values())) for marginal in result.marginals().values()]
    assert sorted(firsts) == pytest.approx([1 / 5, 1 / 4, 1 / 4, 1 / 2, 1 / 2])


@pytest.mark.parametrize("format", ["uai", "fg", "blog"])
def test_unknown_factors_are_refused_by_name(format):
    with pytest.raises(lifagu.UnknownFactorError, match=r"f2.*distribution would change"):
        formats.dumps(case("chain-unknown"), format)


@pytest.mark.parametrize(
    ("extension", "lost"),
    [
        ("uai", ["names", "evidence on Epid", "individuals"]),
        ("fg", ["names", "evidence"]),
        ("blog", ["individuals"]),
    ],
)
def test_save_warns_of_what_is_left_out(tmp_path, extension, lost):
    graph = formats.with_evidence(lifagu.lift(case("fig6-background")).completed, {"Epid": "true"})
    with pytest.warns(lifagu.ExportWarning) as caught:
        lifagu.save(graph, tmp_path / f"model.{extension}")
    assert all(any(words in str(warning.message) for warning in caught) for words in lost)
    assert len(lifagu.load(tmp_path / f"model.{extension}").factor_names) == 17


def test_nothing_is_said_to_be_lost_when_nothing_is(sample):
    assert formats.dumps(formats.loads(sample("garden.uai"), "garden.uai"), "fg").omissions == ()


def test_a_failed_save_leaves_the_old_file_and_no_draft(tmp_path, monkeypatch, garden):
    path = tmp_path / "model.json"
    path.write_text("old")

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(lifagu.InputError, match="no space left"):
        lifagu.save(garden, path)
    assert (os.listdir(tmp_path), path.read_text()) == (["model.json"], "old")


def test_save_keeps_permissions_and_links(tmp_path, garden):
    target, link = tmp_path / "target.json", tmp_path / "link.json"
    target.touch(mode=0o600)
    link.symlink_to(target)
    lifagu.save(rebuilt(garden), link)
    assert link.is_symlink() and target.stat().st_mode & 0o777 == 0o600
    assert lifagu.load(target).factor_names == garden.factor_names


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("a.bif", "only read"),
        ("a.json.gz", r"\.gz files are only read"),
        ("a.csv", "only read"),
        ("a.jsn", r"Did you mean '\.json'"),
        ("no/a.json", "no such file"),
    ],
)
def test_save_refusals(tmp_path, garden, name, words):
    with pytest.raises(lifagu.InputError, match=words):
        lifagu.save(garden, tmp_path / name)
    assert os.listdir(tmp_path) == []
