"""How many, most likely, what next and what if, under mixed conditions, against the full joint table."""

import math
import random
from collections import Counter

import numpy as np
import pytest
from scipy.stats import binom

import lifagu
from lifagu import Count, ImpossibleEvidenceError, InputError, TooLargeError, UnknownFactorError, edits
from lifagu.analysis.choices import can_intervene, kind_states
from lifagu.formats import read_rules
from lifagu.inference import adding, how_many, stretches, tallies
from lifagu.model import generators
from lifagu.model.kinds import Rules
from reference.naive_questions import Joint
from support import models, rule_sets

YOUNG, OLD = ["ann", "bob", "cy"], ["di"]


def clinic(seed=0, young=YOUNG, old=OLD, newcomer=False, same=False):
    """A Bayesian network. Each variable's own table has its name in lower case."""
    rng = np.random.default_rng(seed)

    def tables():
        shapes = {"level": (2, 3), "treat": (3, 2), "well": (3, 2, 2)}
        return {kind: rng.dirichlet(np.ones(shape[-1]), shape[:-1]) for kind, shape in shapes.items()}

    variables, factors, first = {"Flu": ["true", "false"]}, {"flu": (["Flu"], [0.3, 0.7])}, tables()
    for people, own in ((young, first), (old, first if same else tables()), (["eve"] * newcomer, {})):
        for who in people:
            level, treat, well = (f"{kind}.{who}" for kind in ("Level", "Treat", "Well"))
            variables |= {level: ["low", "mid", "high"], treat: ["true", "false"], well: ["true", "false"]}
            for scope in (["Flu", level], [level, treat], [level, treat, well]):
                factors[scope[-1].lower()] = scope, own.get(scope[-1].split(".")[0].lower())
    graph = edits.name_cohort(lifagu.build(variables, factors), "young", young)
    return edits.name_cohort(graph, "old", old)


def rules_graph(seed):
    rng = random.Random(seed)
    while True:
        rules = (
            rule_sets.counting(rng, 2) if seed % 3 == 0 else rule_sets.network(rng, 3, predicates="GSSTFNW")
        )
        if seed % 9 == 1:
            rules = Rules(
                "mln", f"p = {{P1, P2, P3}}\nS(p)\nF(p, p)\n{rng.uniform(-2, 2)} S(x) => EXIST y F(x, y)"
            )
        try:
            graph = read_rules(rules)
        except InputError:
            continue
        is_whole = all(own.atoms for own in graph.compiled.model.parfactors)
        if is_whole and math.prod(graph.sizes.tolist()) <= 2**16 and kind_states(lifagu.lift(graph)):
            return graph


def random_given(result, rng, of):
    graph, kinds, given = result.completed, kind_states(result), {}
    for _ in range(rng.randint(0, 3)):
        kind, name = rng.choice(list(kinds)), rng.choice(graph.variable_names)
        key, states = rng.choice([(kind, kinds[kind]), *[(name, graph.variable(name).states)] * 2])
        sort = rng.choice(["state", "likelihood", "count"])
        if sort == "count":
            low = rng.randint(0, min(2, of(kind)))
            given[Count(kind, rng.choice(kinds[kind]))] = range(low, low + rng.choice([1, 2, 3, 99]))
        else:
            given[key] = rng.choice(states) if sort == "state" else {s: rng.uniform(0.1, 3) for s in states}
    return given


def assert_answers_as(joint, result, rng, **asked):
    kind, states = rng.choice(list(kind_states(result).items()))
    state, few = rng.choice(states), rng.sample(joint.names, 2)
    if not joint.total:
        for question in (lambda: result.count(kind, state, **asked), lambda: result.most_likely(**asked)):
            with pytest.raises(ImpossibleEvidenceError):
                question()
        return
    assert result.log_partition(**asked) == pytest.approx(math.log(joint.total), abs=1e-9)
    everything = result.marginals(**asked)
    for name in joint.names:
        assert list(everything[name].values()) == pytest.approx(joint.marginal(name), abs=1e-9)
    assert list(result.query(few[0], **asked).values()) == pytest.approx(joint.marginal(few[0]), abs=1e-9)
    assert list(result.count(kind, state, **asked).values()) == pytest.approx(
        joint.count(kind, state), abs=1e-9
    )

    best, top = result.most_likely(**asked), joint.table.max()
    assert joint.probability(best.states) == pytest.approx(top / joint.total)
    assert math.exp(best.log_probability) == pytest.approx(top / joint.total)
    assert best.tied == (np.isclose(joint.table, top, rtol=1e-12, atol=0).sum() > 1)
    counts = Counter(
        state for name, state in best.states.items() if name.startswith((f"{kind}.", f"{kind}("))
    )
    assert Counter(best.counts[kind]) == counts
    assert joint.probability(result.most_likely(few, **asked).states) == pytest.approx(
        joint.marginal(*few).max()
    )

    if (joint.marginal(few[0]) > 0).sum() > 1:
        ranked = result.next_measurement(few[0], **asked)
        expected = {name: joint.bits(few[0], name) for name in joint.names if name != few[0]}
        assert dict(ranked) == pytest.approx({name: expected[name] for name in ranked}, abs=1e-9)
        told = sum(own.bits * own.alike for own in ranked.measurements.values())
        assert told == pytest.approx(sum(expected.values()), abs=1e-8)


@pytest.mark.parametrize("method", ["lifted", "ground"])
@pytest.mark.parametrize("seed", range(60))
def test_rules_answer_every_question_as_the_joint_table(seed, method):
    graph, rng = rules_graph(seed), random.Random(seed)
    result = lifagu.lift(graph)
    given = random_given(result, rng, lambda kind: 2)
    assert_answers_as(Joint(graph, given), result, rng, given=given, method=method)


@pytest.mark.parametrize("method", ["lifted", "ground"])
@pytest.mark.parametrize("seed", range(40))
def test_cohorts_answer_every_question_as_the_joint_table(seed, method):
    rng = random.Random(seed)
    graph = clinic(seed, YOUNG[: 3 - seed % 2], newcomer=seed % 2, same=seed % 4 < 2)
    result = lifagu.lift(graph, strategy="paper")
    among = rng.choice([None, "young", *["newcomers"] * (seed % 2)])
    members = {None: None, "young": YOUNG, "newcomers": ["eve"]}[among]
    given = random_given(result, rng, lambda kind: 1)
    do = dict.fromkeys(rng.sample(["Treat", "Treat.ann", "Flu", "Well.di"], rng.randint(0, 2)), "true")
    joint = Joint(result.completed, given, do, members, own=str.lower)
    assert_answers_as(joint, result, rng, given=given, do=do, among=among, method=method)


@pytest.mark.parametrize("seed", range(120, 190))
def test_ground_graphs_with_pairs_and_counts_answer_as_the_joint_table(seed):
    rng, numbers = random.Random(seed), np.random.default_rng(seed)
    while True:
        graph = models.random_relational(numbers).ground(X=3 + seed % 2, Y=2)
        if math.prod(graph.sizes.tolist()) <= 2**16 and kind_states(result := lifagu.lift(graph)):
            break
    given = random_given(result, rng, lambda kind: 1)
    assert_answers_as(Joint(graph, given), result, rng, given=given)


@pytest.mark.parametrize("seed", range(6))
def test_an_open_cohort_takes_part_in_every_question(seed):
    rng, result = random.Random(seed), lifagu.lift(clinic(seed, YOUNG[:2], newcomer=True), strategy="cohort")
    given, do = {"Well.eve": {"true": 3, "false": 1}}, {"Treat.eve": "true"}
    joint = Joint(result.completed, given, do, own=str.lower)
    assert result.count("Well", "true", given, do=do).mean == pytest.approx(
        joint.count("Well", "true") @ range(5)
    )
    assert result.next_measurement("Cohort.eve", given, do=do)["Level.eve"] == pytest.approx(
        joint.bits("Cohort.eve", "Level.eve")
    )
    assert_answers_as(joint, result, rng, given=given, do=do)


@pytest.mark.parametrize("among", [None, "young", "old"])
def test_another_size_answers_as_a_model_of_that_size(among):
    small = lifagu.lift(clinic(0, ["ann", "bob"], ["di", "ed"]))
    large = lifagu.lift(clinic(0, ["ann", "bob", "p1", "p2", "p3"], ["di", "ed", "p4", "p5", "p6"]))
    asked = {"given": {Count("Level", "high"): (2, None)}, "do": {"Treat": "false"}, "among": among}
    sizes = {small.resizable[0].name: 10}
    found, expected = small.count("Well", "true", sizes=sizes, **asked), large.count("Well", "true", **asked)
    assert dict(found) == pytest.approx(dict(expected))
    found, expected = small.most_likely(sizes=sizes, **asked), large.most_likely(**asked)
    assert (found.counts, found.log_probability) == (expected.counts, pytest.approx(expected.log_probability))


@pytest.mark.parametrize("most_direct", [0, 2**27])
def test_a_convolution_gives_what_the_whole_product_does(most_direct, monkeypatch):
    result = lifagu.lift(generators.epidemic(900, medications=0))
    whole = list(result.count("Sick", "true", {Count("Sick", "true"): (1, None)}).values())
    monkeypatch.setattr(tallies, "_WORTH_CONVOLVING", 0)
    monkeypatch.setattr(adding, "_MOST_DIRECT", most_direct)
    assert list(result.count("Sick", "true").values()) == pytest.approx(whole, abs=1e-13)


def test_stretches_of_numbers_give_what_the_joint_table_does(monkeypatch):
    used, counted = [], stretches.counted
    monkeypatch.setattr(how_many, "MOST_ROWS", 0)
    monkeypatch.setattr(stretches, "counted", lambda *args: used.append(1) or counted(*args))
    for seed in range(80):
        rng = random.Random(seed)
        result = lifagu.lift(rules_graph(seed) if seed % 2 else clinic(seed, same=seed % 4))
        joint = Joint(result.completed, given := random_given(result, rng, lambda kind: 1))
        for kind, states in kind_states(result).items() if joint.total else ():
            found = result.count(kind, states[0], given)
            assert list(found.values()) == pytest.approx(joint.count(kind, states[0]), abs=1e-9), seed
    assert len(used) > 80


def test_a_count_over_a_billion_is_a_mixture_of_binomials():
    people = {f"risk.{who}": (["Flu", f"Sick.{who}"], [0.6, 0.4, 1e-9, 1 - 1e-9]) for who in "abc"}
    graph = lifagu.build(["Flu", *(f"Sick.{who}" for who in "abc")], {"season": (["Flu"], [1, 3]), **people})
    sick = lifagu.lift(graph).count("Sick", "true", sizes={"X": 10**9})
    for number in (0, 2, 600_012_345, 300_000_000):
        expected = binom.pmf(number, 10**9, 0.6) / 4 + 3 * binom.pmf(number, 10**9, 1e-9) / 4
        assert sick[number] == pytest.approx(expected, rel=1e-6, abs=1e-15)
    assert sick.gathered(10**8) == pytest.approx({0: 0.75, 5 * 10**8: 0.125, 6 * 10**8: 0.125}, abs=1e-4)


@pytest.mark.parametrize(
    "asked",
    [
        {"given": {"Treat": "true"}},
        {"given": {"Flu": "true", Count("Well", "true"): 2}},
        {"given": {"Well": {"true": 3, "false": 1}}, "among": "newcomers"},
        {"do": {"Treat.eve": "true"}, "given": {"Well.eve": "true"}},
    ],
)
def test_rival_tables_are_tried_under_every_condition(asked):
    result = lifagu.lift(clinic(newcomer=True))
    found = result.sensitivity("Level.eve", **asked)
    assert len(found.influences) == 3
    for influence in found.influences:
        other = edits.set_table(result.completed, influence.factor, influence.rivals[0].table)
        members = ["eve"] if "among" in asked else None
        expected = Joint(other, asked["given"], asked.get("do", {}), members, own=str.lower)
        assert list(influence.rivals[0].answer.values()) == pytest.approx(expected.marginal("Level.eve"))


def test_a_count_over_a_million_is_binomial():
    rules = Rules("mln", "p = {P1, ..., P1000000}\nSick(p)\nlog(1/9) Sick(x)")
    result = lifagu.lift(read_rules(rules))
    sick = result.count("Sick", "true")
    assert (sick.of, sick.interval()) == (10**6, binom.interval(0.95, 10**6, 0.1))
    assert (sick.mean, sick[100_123]) == pytest.approx((10**5, binom.pmf(100_123, 10**6, 0.1)), rel=1e-7)
    rare = result.log_evidence_probability({Count("Sick", "true"): 40})
    assert rare == pytest.approx(binom.logpmf(40, 10**6, 0.1))


def test_in_the_likeliest_world_interchangeable_people_may_differ():
    rules = Rules("mln", "p = {P1, ..., P90}\nGoes(p)\n1.002 Goes(x)\n-0.0276 Goes(x) ^ Goes(y)")
    best = lifagu.lift(read_rules(rules)).most_likely()
    assert best.counts == {"Goes": {"true": 18, "false": 72}} and Counter(best.states.values())["true"] == 18
    assert best.tied and "tie" in best.notes[-1]


def test_the_probability_of_the_evidence_is_taken_under_the_intervention():
    graph, given, do = clinic(), {"Well": "true", Count("Level", "low"): range(1, 3)}, {"Treat.ann": "true"}
    expected = Joint(graph, given, do, own=str.lower).total
    assert lifagu.lift(graph).evidence_probability(given, do=do) == pytest.approx(expected)


def test_only_what_the_cohort_can_change_is_said_to_rest_on_it():
    result = lifagu.lift(clinic(newcomer=True), strategy="cohort")

    def is_open(name, given=None):
        return any("not known" in note for note in result.query(name, given).notes)

    assert list(map(is_open, ["Well.eve", "Cohort.eve", "Flu", "Well.ann"])) == [True, True, False, False]
    for given in ({"Well.eve": "true"}, {"Well.eve": {"true": 2, "false": 1}}, {Count("Well", "true"): 2}):
        assert is_open("Flu", given)
    assert any("not known" in note for note in result.count("Well", "true").notes)


def test_merged_tables_make_every_answer_approximate():
    people = {f"f.{who}": ([f"Sick.{who}"], [p, 1 - p]) for who, p in zip("abc", (0.3, 0.301, 0.302))}
    graph = lifagu.build([f"Sick.{who}" for who in "abc"], people)
    merged, truth = lifagu.lift(graph, tolerance=0.05), lifagu.lift(graph).count("Sick", "true")
    count = merged.count("Sick", "true")
    assert 0 < max(abs(count[n] - truth[n]) for n in count) <= count.error_bound
    assert not any(own.exact for own in (count, merged.most_likely(), merged.next_measurement("Sick.a")))


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"given": {"Wel": "true"}}, "no such kind. Did you mean 'Well'"),
        ({"given": {Count("Well", "ture"): 1}}, "ture"),
        ({"given": {Count("Well", "true"): range(5, 9)}}, "there are only 4"),
        ({"given": {Count("Well", "true"): (3, 2)}}, "Nobody can meet"),
        ({"given": {Count("Well", "true"): "3"}}, "whole number"),
        ({"given": {"Flu": {"true": 0, "false": 0}}}, "all zeros"),
        ({"given": {"Flu": {"true": 1}}}, "none for false"),
        ({"given": {"Flu": {"true": -1, "false": 1}}}, "from 0 up"),
        (
            {"given": {"Treat.bob": "false"}, "do": {"Treat": "true"}},
            "against the evidence that Treat.bob is false",
        ),
        ({"given": {"Well": "true", "Well.di": "false"}}, "against the evidence that Well.di is false"),
        ({"do": ["Treat"]}, "must map"),
        ({"among": "yuong"}, "Did you mean 'young'"),
        ({"among": "newcomers"}, "It takes young and old"),
        ({"method": "bp"}, "takes no count"),
    ],
)
def test_bad_conditions_are_refused_with_their_cause(asked, words):
    with pytest.raises(lifagu.LifaguError, match=words):
        lifagu.lift(clinic()).count("Well", "true", **asked)


def test_an_intervention_needs_tables_that_say_what_causes_what():
    def chance(factors):
        return lifagu.lift(lifagu.build({"A": ["true", "false"], "B": ["true", "no"]}, factors)).query(
            "A", do={"B": "true"}
        )["true"]

    assert not can_intervene(lifagu.lift(generators.smokers(3))) and can_intervene(lifagu.lift(clinic()))
    assert chance({"f": (["A", "B"], [0.9, 0.1, 0.3, 0.7])}) == pytest.approx(0.5)
    assert chance({"f": (["A", "B"], [0.9, 0.1, 0.1, 0.9]), "g": (["B"], [1, 4])}) == pytest.approx(0.9)
    with pytest.raises(InputError, match="two directions"):
        chance({"f": (["A", "B"], [0.9, 0.1, 0.1, 0.9])})
    with pytest.raises(InputError, match="needs conditional tables"):
        chance({"f": (["A", "B"], [1, 2, 3, 5])})
    with pytest.raises(UnknownFactorError):
        chance({"f": (["A", "B"], None), "g": (["A"], [1, 4])})


def test_a_count_of_pairs_is_refused_by_name():
    with pytest.raises(TooLargeError, match="Friends=true is about pairs") as caught:
        lifagu.lift(generators.smokers(40)).count("Friends", "true")
    assert "bp" not in str(caught.value)


def test_a_count_that_reaches_an_unknown_table_is_refused():
    factors = {"f.a": (["Sick.a"], [1, 2]), "g.b": (["Sick.b", "Z"], None), "h": (["Y"], [1, 1])}
    result = lifagu.lift(lifagu.build(["Sick.a", "Sick.b", "Y", "Z"], factors))
    assert set(result.next_measurement("Sick.a")) == {"Y"}
    for question in (lambda: result.query("Sick.a", {Count("Sick", "true"): 1}), result.most_likely):
        with pytest.raises(UnknownFactorError):
            question()
