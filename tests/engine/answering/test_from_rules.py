"""Compiled rules against the graph that they stand for: the same answers, with the same warnings."""

import math
import random

import numpy as np
import pytest

import lifagu
from lifagu import InputError, TooLargeError, formats
from lifagu.base.progress import reporting_to
from lifagu.formats import read_rules, with_type_size
from lifagu.inference import plan
from lifagu.model.kinds import Rules
from reference import naive
from support import rule_sets

LEAKS = "*Near(pipe, pipe)\nLeaks(pipe)\n1.2 Near(x, y) ^ Leaks(x) => Leaks(y)\n-0.6 Leaks(x)"


def random_rules(seed, people):
    """Three kinds in turn: two logical variables, three on a closed relation, and counts."""
    rng = random.Random(seed)
    while True:
        if seed % 3 == 2:
            rules = rule_sets.counting(rng, people)
        else:
            rules = rule_sets.network(rng, people, *[(), (3, "SNNNR")][seed % 3])
        try:
            return rules, read_rules(rules), rng
        except InputError:  # a hard formula that can never hold
            continue


def as_ground_graph(graph):
    """The graph as a file would bring it back, which knows nothing of the compiled rules."""
    ground = formats.loads(formats.dumps(graph, "json").text)
    assert ground.compiled is None
    return ground


def random_given(graph, rng):
    free = [graph.variable(name) for name in graph.variable_names if not graph.variable(name).evidence]
    return {own.name: rng.choice(own.states) for own in rng.sample(free, min(len(free), rng.randint(0, 2)))}


def flat(answer, names):
    return [p for name in names for p in answer[name].values()]


def assert_same_answers(result, expected, names, given, rng, **options):
    log_z = expected.log_partition(given, method="ground")
    assert result.log_partition(given, **options) == pytest.approx(log_z, abs=1e-9)
    few = rng.sample(list(names), min(3, len(names)))
    if log_z == -math.inf:
        with pytest.raises(lifagu.ImpossibleEvidenceError):
            result.marginals(few, given, **options)
        return
    truth = expected.marginals(None, given, method="ground")
    for asked in (None, few, few[:1]):
        assert flat(result.marginals(asked, given, **options), asked or names) == pytest.approx(
            flat(truth, asked or names)
        )
    assert dict(result.joint(few, given, **options)) == pytest.approx(
        dict(expected.joint(few, given, method="ground"))
    )
    evidence = expected.log_evidence_probability(given, method="ground")
    assert result.log_evidence_probability(given, **options) == pytest.approx(evidence, abs=1e-9)


@pytest.mark.parametrize("seed", range(150))
def test_compiled_rules_answer_as_their_ground_graph_does(seed):
    _, graph, rng = random_rules(seed, people=3 if seed % 3 == 1 else 4)
    ground = as_ground_graph(graph)
    result, expected, given = lifagu.lift(graph), lifagu.lift(ground), random_given(ground, rng)
    if any(not own.atoms for own in graph.compiled.model.parfactors):
        return  # a grounding without variables is no factor of the graph, yet it has a weight
    for method in ("lifted", "ground"):
        assert_same_answers(result, expected, ground.variable_names, given, rng, method=method)


@pytest.mark.parametrize("seed", range(60))
def test_the_partition_function_is_the_sum_over_all_worlds(seed):
    _, graph, rng = random_rules(seed, people=2)
    given = random_given(graph, rng)
    if math.prod(graph.sizes.tolist()) <= 2**20:
        total = naive.weights(graph, given).sum()
        for own in (graph, as_ground_graph(graph)):
            assert math.exp(lifagu.lift(own).log_partition(given)) == pytest.approx(total)


@pytest.mark.parametrize("seed", range(0, 90, 3))
def test_a_resized_type_answers_as_rules_of_that_size_do(seed):
    rules, graph, rng = random_rules(seed, people=4)
    if "p" in [kind.name for kind in graph.compiled.types]:
        larger = lifagu.lift(as_ground_graph(read_rules(with_type_size(rules, "p", 5))))
        given = random_given(graph, rng)
        assert_same_answers(lifagu.lift(graph), larger, graph.variable_names, given, rng, sizes={"p": 5})


@pytest.mark.parametrize("seed", range(60))
def test_belief_propagation_sends_the_messages_of_the_ground_graph(seed):
    _, graph, rng = random_rules(seed, people=3)
    given = random_given(graph, rng)
    if all(table.all() for table in graph.tables):
        answer = lifagu.lift(graph).marginals(None, given, method="bp")
        expected = naive.belief_propagation(graph, {**graph.observations(), **given})
        assert answer.converged and not answer.exact
        assert flat(answer, expected) == pytest.approx(np.concatenate(list(expected.values())), abs=1e-5)


@pytest.mark.parametrize("seed", range(60))
def test_the_graph_of_the_pairs_that_hold_has_the_same_marginals(seed):
    _, graph, _ = random_rules(seed - seed % 3 // 2, people=4 if seed % 3 == 0 else 3)
    drawn, result = formats.for_drawing(graph), lifagu.lift(graph)
    if result.log_partition() > -math.inf:
        alone, names = lifagu.lift(drawn.changed(compiled=None, omitted=None)), drawn.variable_names
        assert flat(alone.marginals(), names) == pytest.approx(flat(result.marginals(), names))


@pytest.mark.parametrize("seed", range(0, 120, 2))
def test_sums_in_chunks_equal_those_taken_at_once(seed, monkeypatch):
    _, graph, rng = random_rules(seed + (seed % 3 == 1), people=4)
    given, names = (
        random_given(graph, rng),
        rng.sample(graph.variable_names, min(2, len(graph.variable_names))),
    )
    result = lifagu.lift(graph)

    def answers():
        log_z = result.log_partition(given)
        every = [] if log_z == -math.inf else flat(result.marginals(None, given), graph.variable_names)
        return [log_z, *every, *(result.joint(names, given).values() if every else ())]

    expected = answers()
    monkeypatch.setattr(plan, "_FEWEST_HISTOGRAMS_TO_CHUNK", 2)
    monkeypatch.setattr(plan, "CHUNK_CELLS", 64)
    assert answers() == pytest.approx(expected)


def habits(people):
    pair = "parfactor P X, P Y : X != Y. MultiArrayPotential[[1.01, 1, 1, 1.02, 1, 1.01, 1, 1]]"
    return formats.loads(
        f"type P; guaranteed P p[{people}]; random Boolean S(P); random Boolean D(P); random Boolean F(P, P);"
        f"{pair}(F(X, Y), S(X), S(Y)); {pair}(F(X, Y), D(X), D(Y));"
    )


def test_a_long_sum_needs_little_memory_and_reports_its_progress():
    reports = []
    with reporting_to(lambda *report: reports.append(report)):
        answer = lifagu.lift(habits(100)).marginals(["S(p1)"])
    assert answer.cost.largest <= plan.CHUNK_CELLS < answer.cost.total // 10
    assert reports == [(done + 1, len(reports)) for done in range(len(reports))] and len(reports) > 5


def test_a_sum_of_many_minutes_is_refused_with_its_cost():
    with pytest.raises(
        TooLargeError, match=r"compute at least [\d,.e+]+ table cells, which takes some \d+ hours"
    ):
        lifagu.lift(habits(10_000)).query("S(p1)")


@pytest.mark.parametrize("people", [100, 150_000, 1_500_000])
def test_rounded_rows_count_at_every_size(people):
    """Each row misses 1 by a millionth, and all of them together move the answer."""
    graph = formats.loads(
        f"type P; guaranteed P p[{people}]; random Boolean G; random Boolean S(P);"
        "parfactor P X. MultiArrayPotential[[0.5, 0.500001, 0.5, 0.5]](G, S(X));"
    )
    assert lifagu.lift(graph).query("G")["true"] == pytest.approx(1 / (1 + 1.000001**-people))


def test_rounding_that_must_be_forgiven_is_noted_on_both_routes():
    graph = formats.loads(
        "type P; guaranteed P p[40]; random Boolean G; random Boolean F(P, P); random Boolean C(P, P, P);"
        "parfactor P X, P Y, P Z : X != Y & X != Z & Y != Z. MultiArrayPotential[["
        + "0.5, 0.5000001, "
        + "0.5, " * 29
        + "0.5]](G, F(X, Y), F(Y, Z), F(X, Z), C(X, Y, Z));"
    )
    compiled, ground = (lifagu.lift(own).query("G") for own in (graph, graph.changed(compiled=None)))
    assert compiled.notes == ground.notes and "only up to rounding" in compiled.notes[0]


def chain(pipes, *more):
    facts = [*(f"Near(P{i}, P{i + 1})" for i in range(1, pipes)), *more]
    return read_rules(Rules("mln", LEAKS, "\n".join(facts)))


def along_a_chain(pipes):
    """The probability that the first pipe leaks, by passing a message from the last."""
    message, own = np.ones(2), np.array([math.exp(-0.6), 1])
    for _ in range(pipes - 1):
        message = np.exp([[1.2, 0], [1.2, 1.2]]) @ (own * message)
        message /= message.sum()
    return (own * message)[0] / (own @ message)


@pytest.mark.parametrize("method", ["lifted", "ground", "bp"])
def test_a_closed_chain_is_answered_without_its_false_atoms(method):
    graph = chain(3_000)
    answer = lifagu.lift(graph).marginals(["Leaks(P1)", "Near(P3000,P7)"], method=method)
    assert (answer["Leaks(P1)"]["true"], answer["Near(P3000,P7)"]["false"]) == pytest.approx(
        (along_a_chain(3_000), 1)
    )
    assert "_ground" not in vars(graph)


@pytest.mark.parametrize("method", ["lifted", "ground"])
def test_evidence_simplifies_the_tables_of_a_ground_graph_too(method):
    result = lifagu.lift(as_ground_graph(chain(40)))
    assert result.query("Leaks(P1)", method=method)["true"] == pytest.approx(along_a_chain(40))


def test_where_the_loops_are_too_many_the_refusal_leads_to_an_answer():
    rng = random.Random(0)
    result = lifagu.lift(
        chain(300, *{f"Near(P{rng.randint(1, 300)}, P{rng.randint(1, 300)})" for _ in range(900)})
    )
    with pytest.raises(TooLargeError, match="--method bp"):
        result.query("Leaks(P1)")
    answer = result.query("Leaks(P1)", method="bp")
    assert answer.converged and not answer.exact and "Approximate" in answer.notes[0]


def test_symmetry_that_the_rules_do_not_state_is_still_found():
    clique = [f"Near(P{i}, P{j})" for i in range(1, 61) for j in range(1, 61) if i != j]
    answer = lifagu.lift(read_rules(Rules("mln", LEAKS.replace("1.2", "0.01"), "\n".join(clique)))).query(
        "Leaks(P1)"
    )
    weights = [math.comb(60, k) * math.exp(-0.6 * k - 0.01 * k * (60 - k)) for k in range(61)]
    assert (
        answer["true"] == pytest.approx(np.average(np.arange(61) / 60, weights=weights)) and not answer.notes
    )


def quorum(people):
    rows = [1 + 9 * (votes <= people // 5) for votes in range(people, -1, -1)]
    return formats.loads(
        f"type P; guaranteed P p[{people}]; random Boolean Votes(P);"
        "parfactor P X. MultiArrayPotential[[1, 4]](Votes(X));"
        f"factor MultiArrayPotential[{rows}](#(P X)[Votes(X)]);"
    )


@pytest.mark.parametrize("people", [26, 300])
def test_a_table_counts_any_number_of_people(people):
    weights = [math.comb(people, k) * 0.25**k * (1 + 9 * (k <= people // 5)) for k in range(people + 1)]
    answer = lifagu.lift(quorum(people)).marginals()
    assert len(answer) == people
    assert answer["Votes(p26)"]["true"] == pytest.approx(
        np.average(np.arange(people + 1) / people, weights=weights)
    )


def test_the_picture_of_a_wide_count_is_never_taken_for_the_model():
    graph = formats.for_drawing(quorum(300))
    assert graph.omitted.counted == ("g1",) and graph.samples[0].shown == 5
    for misuse in (
        lambda: lifagu.hide(graph, ["g0(p1)"]),
        lambda: lifagu.lift(graph, tolerance=0.1).query("Votes(p1)"),
        lambda: lifagu.lift(graph).query("Votes(p1)", sizes={"X": 7}),
        lambda: formats.dumps(graph, "blog"),
    ):
        with pytest.raises(InputError, match=r"only a few|only a picture|not a type"):
            misuse()
    observed, given = lifagu.edits.observe(graph, {"Votes(p2)": "true"}), {"Votes(p2)": "true"}
    expected = dict(lifagu.lift(graph).query("Votes(p1)", given))
    for own in (observed, formats.loads(formats.dumps(observed, "json").text)):
        assert dict(lifagu.lift(own).query("Votes(p1)")) == pytest.approx(expected)


def test_an_edit_that_parts_a_drawing_from_its_rules_says_what_is_lost():
    drawn = formats.for_drawing(chain(30))
    assert (len(drawn.variable_names), len(drawn.factor_names)) == (59, 59)
    edited = lifagu.edits.set_table(drawn, "r2(P1)", [1, 2])
    assert edited.compiled is None and "no longer has the false atoms of Near" in edited.notes[0]
    assert "false atoms of Near" in formats.dumps(drawn, "uai").omissions[-1]


def test_no_query_waits_for_the_nodes(tmp_path):
    (tmp_path / "seen.csv").write_text("variable,state\nS(p7),true\n")
    (tmp_path / "habits.blog").write_text(habits(30).annotations.rules.text)
    graph = lifagu.load(tmp_path / "habits.blog", evidence=tmp_path / "seen.csv")
    result = lifagu.lift(graph)
    result.joint(["S(p1)", "F(p1,p7)"], {"D(p2)": True}, sizes={"P": 20})
    result.log_evidence_probability()
    assert graph.variable("S(p7)").evidence == "true" and repr(graph) and repr(result)
    assert "_ground" not in vars(graph)
    assert result.logvars == {"X": 29} and "_ground" in vars(graph)


def test_a_label_keeps_a_constant_in_its_place():
    text = "t = {Ann, P1, ..., P4}\nHelps(t, t)\n1 Helps(Ann, x)\n2 Helps(x, Ann)\n3 Helps(x, x)"
    model = lifagu.lift(read_rules(Rules("mln", text))).model
    assert {"Helps(Ann, X)", "Helps(X, Ann)", "Helps(X, X)", "Helps(X, X')"} <= set(
        map(model.prv_label, model.prvs)
    )
    assert {"Helps.Ann", "Helps.Ann'"} <= {prv.name for prv in model.prvs}
