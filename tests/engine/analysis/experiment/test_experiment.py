import argparse
import csv
import json
import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import lifagu
from lifagu.analysis.experiment import FULL, Grid, Setting, run, summary
from lifagu.analysis.experiment.models import ground_truth
from lifagu.analysis.experiment.trials import kl_divergence
from lifagu.analysis.trust.hiding import Hider
from lifagu.inference.answers import Distribution
from lifagu_dashboard.cli.commands import experiment as command
from lifagu_dashboard.display import experiment_charts

SMALL = Grid(people=(2, 32), cohorts=(4,), shares=(0.2, 0.9), hidden=(0.2,), repeats=2)


@pytest.fixture(scope="module")
def trials():
    return run(SMALL)


def tables(graph, kind):
    own = (graph.factor(name).table for name in graph.factor_names if name.startswith(f"{kind}."))
    return Counter(tuple(table.ravel().tolist()) for table in own)


def test_the_full_grid_is_the_papers():
    assert len(FULL) == len(set(FULL)) == 2 * 2 * 8 * 3 * 5 * 4 * 3


@pytest.mark.parametrize(
    ("structure", "scopes"),
    [
        ("employees", [("Com.p0",), ("Com.p0", "Rev"), ("Com.p0", "Rev", "Sal.p0")]),
        ("epidemic", [("Epid",), ("Travel.p0", "Sick.p0", "Epid"), ("Treat.p0", "Sick.p0")]),
    ],
)
def test_distinct_cohorts_have_their_own_tables_throughout(structure, scopes):
    graph = ground_truth(Setting(structure, "distinct", 100, 4, 0.7, 0.1), np.random.default_rng(0))
    assert [graph.factor(name).variables for name in graph.factor_names[:3]] == scopes
    sizes = list(tables(graph, "f1").values())
    assert len(sizes) == 4 and max(sizes) == 70 and list(tables(graph, "f2").values()) == sizes


@pytest.mark.parametrize(
    ("structure", "varied", "shared"), [("employees", "f1", "f3"), ("epidemic", "f2", "f1")]
)
@pytest.mark.parametrize("seed", range(10))
def test_mild_cohorts_differ_by_a_constant_on_one_factor(structure, varied, shared, seed):
    graph = ground_truth(Setting(structure, "mild", 200, 5, 0.5, 0.1), np.random.default_rng(seed))
    (common,) = tables(graph, shared)
    base, *others = (np.array(table) for table, _ in tables(graph, varied).most_common())
    assert {*common, *base} <= {0.5, 1, 1.5} and len(others) == 4
    for other in others:
        (constant,) = set((other - base).round(9))
        assert 0.1 <= abs(constant) <= 0.5 and other.min() > 0


def test_kl_divergence_runs_from_the_truth_to_the_estimate():
    truth, other = (Distribution({"a": math.log(p), "b": math.log(1 - p)}) for p in (0.5, 0.9))
    assert kl_divergence(truth, other) == pytest.approx(math.log(5 / 3))


def test_a_trial_matches_ground_inference_on_both_graphs(trials):
    for trial in (t for t in trials if t.setting.people == 32 and t.setting.repeat == 0):
        rng = trial.setting.generator(SMALL.seed)
        truth = ground_truth(trial.setting, rng)
        incomplete = Hider(truth).without(Hider(truth).pick(round(0.2 * len(truth.factor_names)), rng))
        result, hidden = lifagu.lift(incomplete, 0, trial.strategy), incomplete.unknown_factors
        back = sum(np.array_equal(result.transfers[f].table, truth.factor(f).table) for f in hidden)
        assert (trial.removed, trial.recovered) == (len(hidden), back)
        true, estimated = (model.marginals(method="ground") for model in (lifagu.lift(truth), result))
        for d in trial.divergences:
            assert d.kl == pytest.approx(kl_divergence(true[d.variable], estimated[d.variable]), abs=1e-9)
            if d.target != "shared":
                assert d.touched == any(f.split(".")[1] == d.variable.split(".")[1] for f in hidden)


def outcome(trial):
    return trial.setting, trial.strategy, trial.recovered, trial.divergences


def test_a_setting_gives_the_same_outcome_in_any_grid(trials):
    part, calls = replace(SMALL, people=(32,), structures=("epidemic",), shares=(0.2,)), []
    again = set(map(outcome, run(part, lambda *call: calls.append(call))))
    assert again < set(map(outcome, trials)) and again != set(map(outcome, run(replace(part, seed=1))))
    assert calls == [(1, 4), (2, 4), (3, 4), (4, 4)]


def test_context_equals_the_paper_on_mild_cohorts_and_beats_it_on_distinct_ones(trials):
    for paper, context in zip(trials[::2], trials[1::2]):
        if paper.setting.contrast == "mild":
            assert outcome(paper)[2:] == outcome(context)[2:]
        elif (paper.setting.people, paper.setting.share) == (32, 0.2):
            assert context.recovered > paper.recovered


def test_summaries_count_what_was_measured(trials):
    own = [t for t in trials if (t.setting.contrast, t.strategy) == ("distinct", "paper")]
    kls = [d.kl for t in own for d in t.divergences if d.target == "affected"]
    rows = {row[:3]: row[5:] for row in summary.accuracy(trials).rows}
    above = f"{sum(kl >= 0.01 for kl in kls)} of {len(kls)}"
    assert rows["distinct", "affected individual", "paper"] == (f"{max(kls):.2g}", above)
    own = [t for t in own if (t.setting.structure, t.setting.people) == ("epidemic", 32)]
    share = sum(t.recovered for t in own) / sum(t.removed for t in own)
    rows = {row[:3]: row[4] for row in summary.recovery(trials).rows}
    assert rows["epidemic", "distinct", "paper"] == f"{share:.1%}"
    assert "answers by less than the paper's limit, a KL divergence of 0.01" in summary.findings(trials)[1]


def test_charts_show_each_strategy_in_each_panel(trials):
    boxes = [trace for trace in experiment_charts.divergence_chart(trials).data if trace.type == "box"]
    assert [box.name for box in boxes] == ["Largest group", "By surroundings"] * 4
    assert max(max(box.upperfence) for box in boxes) == max(summary.divergences(trials, "affected"))
    assert len(experiment_charts.recovery_chart(trials).data) == 8
    names = {trace.name for trace in experiment_charts.time_chart(trials).data}
    assert names == {"Ground", "Lifted: Largest group", "Lifted: By surroundings"}


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"people": (1,)}, "people"),
        ({"people": ()}, "people"),
        ({"cohorts": (11,)}, "cohorts"),
        ({"shares": (1.5,)}, "share"),
        ({"hidden": (0,)}, "hide"),
        ({"structures": ("epidemics",)}, "Did you mean 'epidemic'"),
        ({"repeats": 0}, "repeats"),
        ({"seed": -1}, "seed"),
    ],
)
def test_a_bad_grid_is_refused_by_name(options, named):
    with pytest.raises(lifagu.InputError, match=named):
        Grid(**options)


def run_command(*arguments):
    parser = argparse.ArgumentParser()
    command.add_arguments(parser)
    tiny = ["--quick", "--people", "4", "--shares", "0.5", "--hidden", "0.2", "--structures", "employees"]
    return command.run(parser.parse_args([*tiny, *map(str, arguments)]))


def test_the_command_prints_tables_and_writes_csv_and_charts(tmp_path, capsys):
    assert run_command("--csv", tmp_path / "out.csv", "--html", tmp_path / "out.html") == 0
    out, err = capsys.readouterr()
    assert "| employees | distinct | context" in out and err.endswith("2 of 2 graphs\n")
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    assert len(rows) == 2 * 2 * 5 and {row["target"] for row in rows} == {"fixed", "affected", "shared"}
    page = (tmp_path / "out.html").read_text(encoding="utf-8")
    assert page.count('class="plotly-graph-div"') == 5 and "<script src" not in page


def test_the_command_prints_json(capsys):
    run_command("--json", "--seed", 3)
    printed = json.loads(capsys.readouterr().out)
    assert printed["grid"]["seed"] == 3 and len(printed["trials"]) == 4


def test_the_command_refuses_a_missing_folder_before_it_starts(tmp_path, capsys):
    with pytest.raises(lifagu.InputError, match="no folder"):
        run_command("--csv", tmp_path / "missing" / "out.csv")
    assert capsys.readouterr().err == ""
