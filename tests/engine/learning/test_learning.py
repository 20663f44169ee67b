"""Learning from records: against a literal EM, Bayes' rule by hand, and the learned graph's own answers."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import lifagu
from lifagu import learning
from lifagu.formats import File
from lifagu.learning import holding_out, mixture
from lifagu.learning.counts import Cells
from lifagu.learning.tables import checked_tables

TABLES = ["better | treatment", "fever | better"]
BETTER = np.array([[0.9, 0.4], [0.2, 0.15], [0.55, 0.9]])  # by cohort and treatment
FEVER = np.array([[0.1, 0.3], [0.8, 0.9], [0.5, 0.1]])  # by cohort and whether not better


def visits(people, count, cohorts=2, seed=0, blank=0.0):
    """Rows of id, treatment, better and fever. Person i is of cohort 0 twice as often as of each other."""
    rng, rows = np.random.default_rng(seed), []
    for i in range(people):
        cohort = max(0, i % (cohorts + 1) - 1)
        for _ in range(count):
            placebo = int(rng.integers(2))
            worse = int(rng.random() >= BETTER[cohort, placebo])
            values = ("drug", "placebo")[placebo], ("yes", "no")[worse]
            values += ("yes" if rng.random() < FEVER[cohort, worse] else "no",)
            rows.append((f"p{i}", *("" if rng.random() < blank else value for value in values)))
    return rows


def sheet(rows, headings="id,treatment,better,fever"):
    return File("\n".join([headings, *map(",".join, rows)]), "visits.csv")


def read(rows):
    return learning.read(sheet(rows), "id")


def chance(table, cohort, seen):
    index = [own.index(seen[name]) for name, own in zip(table.causes, table.cause_states)]
    return table.probabilities[cohort, *index, table.states.index(seen[table.outcome])]


def likelihood(fit, cohort, rows):
    """Of the rows' outcomes, leaving out those that lack a cause."""
    records = [dict(zip(("treatment", "better", "fever"), row[1:])) for row in rows]
    return math.prod(
        chance(table, cohort, seen)
        for seen in records
        for table in fit.tables
        if all(seen[name] for name in (*table.causes, table.outcome))
    )


@pytest.mark.parametrize("seed", range(5))
def test_a_round_of_em_equals_its_definition(seed):
    rng, rows = np.random.default_rng(seed), visits(12, 4, seed=seed, blank=0.15)
    records = read(rows)
    cells = Cells(records, checked_tables(records, TABLES))
    pooled = cells.pooled(cells.counts())
    start = mixture.Mixture(rng.dirichlet([2] * 3), cells.normalised(rng.random((cells.count, 3))))
    _, found = mixture.improve(cells, cells.counts(), pooled, start, 1)

    def cells_of(row):  # States are in alphabetical order.
        treatment, better, fever = (value in ("placebo", "yes") for value in row[1:])
        return [2 * treatment + better] * all(row[1:3]) + [4 + 2 * better + fever] * all(row[2:])

    counts, shares = np.outer(pooled, [mixture.SMOOTHING] * 3), np.zeros(3)
    for name in records.individuals:
        own = [cell for row in rows if row[0] == name for cell in cells_of(row)]
        weights = start.shares * start.tables[own].prod(axis=0)
        shares += weights / weights.sum() / 12
        for cell in own:
            counts[cell] += weights / weights.sum()
    lines = counts.reshape(4, 2, 3)
    assert found.shares == pytest.approx(shares)
    assert found.tables == pytest.approx((lines / lines.sum(axis=1, keepdims=True)).reshape(8, 3))


@pytest.mark.parametrize("cohorts", [1, 2, 3])
def test_planted_cohorts_are_found(cohorts):
    fit = learning.fit(read(visits(240, 16, cohorts)), TABLES)
    assert len(fit.sizes) == cohorts == min(fit.bic, key=fit.bic.get)
    assert list(fit.bic) == list(range(1, cohorts + 3))
    planted = np.maximum(0, np.arange(240) % (cohorts + 1) - 1)
    for cohort in range(cohorts):
        ((own, count),) = Counter(fit.cohort_of[planted == cohort]).most_common(1)
        assert count > 0.9 * (planted == cohort).sum()
        assert fit.tables[0].probabilities[own, :, 1] == pytest.approx(BETTER[cohort], abs=0.06)
    assert fit.tables[0].support.sum() == 240 * 16
    assert ("The records show no cohorts" in " ".join(fit.notes)) == (cohorts == 1)


def test_the_same_seed_gives_the_same_file_and_so_does_naming_the_number(tmp_path):
    for name, options in (("a", {}), ("b", {}), ("c", {"cohorts": 2})):
        lifagu.save(
            learning.learn(sheet(visits(60, 8)), "id", TABLES, seed=3, **options), tmp_path / f"{name}.json"
        )
    assert len({(tmp_path / f"{name}.json").read_bytes() for name in "abc"}) == 1


NEWCOMERS = [
    ("zoe", "drug", "no", "yes"),
    ("zoe", "", "no", "no"),
    ("yan li", "placebo", "yes", ""),
    ("x.1", "", "", ""),
    ("una", "drug", "", ""),
]


@pytest.mark.parametrize("cohorts", [1, 2, 3])
@pytest.mark.parametrize("saved", [False, True])
def test_a_newcomers_records_weigh_her_cohorts_by_bayes_rule(tmp_path, cohorts, saved):
    fit = learning.fit(read(visits(80, 10, 3) + NEWCOMERS), TABLES, min_records=3, cohorts=cohorts)
    graph = learning.learned_graph(fit)
    if saved:
        lifagu.save(graph, tmp_path / "model.json")
        graph = lifagu.load(tmp_path / "model.json")
    assert (
        fit.newcomers == ("zoe", "yan li", "x.1", "una")
        and graph.annotations.settings["strategy"] == "cohort"
    )
    result = lifagu.lift(graph, strategy="cohort")
    for name in fit.newcomers:
        own = [row for row in NEWCOMERS if row[0] == name]
        weights = np.array([size * likelihood(fit, c, own) for c, size in enumerate(fit.sizes)])
        expected = weights / weights.sum() @ fit.tables[0].probabilities[:, 0, 1]
        answer = result.query(f"better.{name}", {f"treatment.{name}": "drug"})
        assert answer["yes"] == pytest.approx(expected, rel=1e-9)
        assert not result.transfers[f"P_better.{name}"].near


def test_the_model_has_a_variable_for_each_column_and_individual():
    fit = learning.fit(read(visits(30, 10) + NEWCOMERS[3:]), TABLES)
    graph = learning.learned_graph(fit, ["well", " ill "])
    assert set(graph.variable_names) == {
        f"{column}.{name}" for column in ("treatment", "better", "fever") for name in fit.records.individuals
    }
    assert set(graph.unknown_factors) == {
        f"P_{c}.{name}" for c in ("better", "fever") for name in ("x.1", "una")
    }
    assert dict(graph.cohorts) == {"well": fit.members(0), "ill": fit.members(1)}
    assert graph.individuals["p0"] == ("P_treatment.p0", "P_better.p0", "P_fever.p0")
    for cohort in (0, 1):
        member = fit.members(cohort)[0]
        assert graph.factor(f"P_fever.{member}").table == pytest.approx(fit.tables[1].probabilities[cohort])
        assert graph.factor(f"P_treatment.{member}").table == pytest.approx(fit.causes[0].pooled)
    assert lifagu.lift(graph, strategy="cohort").transfers["P_fever.una"].cohorts == pytest.approx(
        {"well": fit.sizes[0] / 30, "ill": fit.sizes[1] / 30}
    )


@pytest.mark.parametrize("newcomers", [[], NEWCOMERS])
def test_an_individual_can_be_added_to_a_learned_model(newcomers):
    graph = learning.learn(sheet(visits(30, 10) + newcomers), "id", TABLES, min_records=3)
    result = lifagu.lift(lifagu.add_individual(graph, "new", like="p0"), strategy="cohort")
    before, after = (result.query("Cohort.new", given)["group B"] for given in ({}, {"fever.new": "yes"}))
    assert before == pytest.approx(len(graph.cohorts["group B"]) / 30) and after > before


def test_the_held_out_figure_for_cohort_is_what_the_learned_graphs_answer():
    rows = visits(20, 4)
    records, total = read(rows), 0.0
    fold_of = dict(zip(records.individuals, holding_out.deal(np.ones(20, dtype=bool), 0)))
    for fold in range(holding_out.FOLDS):
        hidden = [fold_of[row[0]] == fold and i % 4 >= 2 for i, row in enumerate(rows)]
        shown = sheet([row for row, hide in zip(rows, hidden) if not hide])
        result = lifagu.lift(learning.learn(shown, "id", TABLES, min_records=3), strategy="cohort")
        for (name, treatment, *outcomes), hide in zip(rows, hidden):
            if hide:
                joint = result.joint([f"better.{name}", f"fever.{name}"], {f"treatment.{name}": treatment})
                total -= joint.log(tuple(outcomes))
    found = learning.held_out(records, TABLES)
    assert (found.people, found.values) == (20, 80)
    assert found.scores[-1].log_loss == pytest.approx(total / 80, rel=1e-9)


def test_the_held_out_figures_for_one_table_and_own_counts_by_hand(monkeypatch):
    monkeypatch.setattr(holding_out, "_STRENGTHS", (3,))
    rows = visits(15, 4)
    fold_of, losses = holding_out.deal(np.ones(15, dtype=bool), 0), np.zeros((2, 15))
    fever = np.array([row[3] == "yes" for row in rows]).reshape(15, 4)
    for i in range(15):
        others = fever[fold_of != fold_of[i]]
        pooled = (others.sum() + (others.sum() + 0.5) / (others.size + 1)) / (others.size + 1)
        for way, p in enumerate((pooled, (fever[i, :2].sum() + 3 * pooled) / 5)):
            losses[way, i] = -np.log(np.where(fever[i, 2:], p, 1 - p)).mean()
    pooled, _, own, _ = learning.held_out(read(rows), ["fever"]).scores
    assert [pooled.log_loss, own.log_loss] == pytest.approx(losses.mean(axis=1))
    assert own.error == pytest.approx(losses[1].std(ddof=1) / math.sqrt(15))


def test_it_says_whether_cohorts_help():
    steps = []
    helped = learning.held_out(read(visits(90, 8)), TABLES, progress=lambda share, _: steps.append(share))
    assert helped.helps and helped.verdict.startswith("Cohorts help") and "By cohort" in str(helped)
    assert helped.scores[1].gain < 0 < helped.scores[2].gain < helped.scores[3].gain
    assert steps == sorted(steps) and 0 < steps[0] < steps[-1] < 1
    for cohorts in (None, 3):
        alike = learning.held_out(read(visits(90, 8, cohorts=1)), TABLES, cohorts=cohorts)
        assert not alike.helps and alike.verdict.startswith("Cohorts do not")


def test_with_a_row_for_each_person_the_first_columns_are_known():
    rng = np.random.default_rng(0)
    rows = [(f"p{i}", *np.where(rng.random(6) < (0.1, 0.9)[i % 2], "yes", "no")) for i in range(100)]
    found = learning.held_out(learning.read(sheet(rows, "id,a,b,c,d,e,f"), "id"))
    assert found.helps and found.values == 300 and "half of their columns" in found.method


def test_what_the_fit_cannot_use_or_is_unsure_of_is_said():
    rows = [row for row in visits(60, 3) if row[1:3] != ("placebo", "yes")] + [("p0", "", "no", "no")]
    notes = " ".join(learning.learn(sheet(rows), "id", ["fever | treatment, better"], cohorts=2).notes)
    assert "leaves out 1 row without" in notes and "no record for 1 of the 4" in notes
    assert "less than 80% sure" in notes
    same = learning.fit(
        read([(f"p{i}", *row) for i in range(9) for row in (("a", "b", "c"), "xyz")]), cohorts=3
    )
    assert same.sizes == (9,) and "2 had no members" in same.notes[-1]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"tables": ["beter | treatment"]}, "Did you mean 'better'"),
        ({"tables": ["better | id"]}, "names the individuals"),
        ({"tables": ["better | treatment", "better"]}, "outcome of two tables"),
        ({"tables": ["better | Better"]}, "names 'better' twice"),
        ({"tables": ["better | fever", "fever | better"]}, "circle: better → fever → better"),
        ({"tables": ["better, fever | treatment"]}, "several outcomes"),
        ({"tables": ["| treatment"]}, "not of the form"),
        ({"tables": ["better | fever | treatment"]}, "not of the form"),
        ({"tables": [3]}, "not as 3"),
        ({"tables": ["better | fever"], "ignore": ["fever"]}, "to be ignored"),
        ({"cohorts": 7}, "from 1 to 6"),
        ({"min_records": 5}, "The most that anyone has is 4"),
        ({"min_records": 0}, "whole number from 1"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_requests_name_the_cause(options, words):
    with pytest.raises(lifagu.InputError, match=words):
        learning.learn(sheet(visits(6, 4)), "id", **options)


def test_other_refusals():
    records = read(visits(6, 4))
    with pytest.raises(lifagu.InputError, match="at least 10"):
        learning.held_out(records)
    with pytest.raises(lifagu.InputError, match="Two cohorts are called 'a'"):
        learning.learned_graph(learning.fit(read(visits(30, 8)), cohorts=2), ["a", "a "])
    wide = replace(records, columns=tuple(replace(records.columns[0], name=f"c{i}") for i in range(20)))
    with pytest.raises(lifagu.LimitError, match="cells in the tables"):
        learning.fit(wide, {"c0": [f"c{i}" for i in range(1, 20)]})


def test_a_trait_among_the_outcomes_is_named():
    rows = [(*row, "fm"[int(row[0][1:]) % 2]) for row in visits(20, 4, cohorts=1)]
    records = learning.read(sheet(rows, "id,treatment,better,fever,sex"), "id")
    warning = "No individual's rows differ in 'sex'."
    assert warning in " ".join(learning.fit(records).notes) and warning in learning.held_out(records).verdict
    assert not learning.held_out(records).helps
    assert warning not in " ".join(learning.fit(records, ["better | sex"]).notes)


def test_tables_keep_their_order_unless_a_cause_must_come_first():
    fit = learning.fit(read(visits(6, 4)), ["fever | better", "better", "treatment"])
    assert [table.label for table in fit.tables] == ["better", "fever | better", "treatment"]


@pytest.mark.parametrize("newcomers", [[], NEWCOMERS])
def test_the_individuals_type_bears_the_name_of_their_column(newcomers):
    graph = learning.learn(sheet(visits(30, 10) + newcomers), "id", TABLES, min_records=3)
    result = lifagu.lift(graph, strategy="cohort")
    # Individuals share no variable, so their number changes no one's answer.
    assert dict(result.query("better.p0", sizes={"id": 1000})) == pytest.approx(
        dict(result.query("better.p0"))
    )
