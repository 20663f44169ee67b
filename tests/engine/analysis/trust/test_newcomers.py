"""Cards, bands, the offer of the cohort strategy, and swapping a whole individual."""

from pathlib import Path

import pytest

import lifagu
from lifagu.analysis import trust
from lifagu.analysis.replay import TRANSFER_STEP, Replay
from support.cohorts import ward

PEOPLE = {"ann": "A", "bob": "A", "cy": "B", "eve": "?"}
NAMED = {"young": ("ann", "bob"), "old": ("cy",)}
FEVER = {"Fever.eve": "true"}


def by_cohort(graph):
    return lifagu.lift(graph, strategy="cohort")


def as_if(letter, variable="Sick.eve", given=FEVER):
    return dict(lifagu.lift(ward(PEOPLE | {"eve": letter})).query(variable, given))


def test_a_card_gives_the_cohorts_before_and_after_and_the_answer_under_each():
    tables = {
        "ann": [0.8, 0.2, 0.1, 0.9],
        "bob": [0.8, 0.2, 0.1, 0.9],
        "cy": [0.9, 0.1, 0.7, 0.3],
        "eve": None,
    }
    factors = {f"fever.{p}": ([f"Sick.{p}", f"Fever.{p}"], own) for p, own in tables.items()}
    factors |= {f"risk.{p}": ([f"Sick.{p}"], [0.25, 0.75]) for p in tables}
    graph = lifagu.build([f"{kind}.{p}" for p in tables for kind in ("Fever", "Sick")], factors)
    card = trust.newcomer_card(by_cohort(graph.changed(cohorts=NAMED)), "eve", FEVER)
    # P(fever) is 0.275 for the young and 0.75 for the old, of which 0.2 and 0.225 are sick.
    assert [(row.name, row.members) for row in card.cohorts] == [("young", 2), ("old", 1)]
    assert [row.after for row in card.cohorts] == pytest.approx([0.55 / 1.3, 0.75 / 1.3])
    assert (card.resembles, card.cohort_variable, card.variable) == (("cy",), "Cohort.eve", "Sick.eve")
    assert card.sentence == (
        "1 of the 3 comparable individuals is old. The evidence, Fever.eve = true, makes it 58% "
        "that eve is too. The probability of Sick.eve = true is 30% if so, 73% if not, and 48% overall."
    )


def test_a_settled_newcomer_and_one_under_another_strategy_have_cards_too():
    graph = ward(PEOPLE | {"eve": "B??"}, cohorts=NAMED)
    settled, paper = (trust.newcomer_card(result, "eve") for result in (by_cohort(graph), lifagu.lift(graph)))
    assert settled.sentence.startswith("eve borrows the tables of cy, of the cohort old.")
    assert (paper.cohorts, paper.resembles) == ((), ("ann",)) and "tie" in paper.sentence


def test_a_refused_query_leaves_a_card_with_the_reason():
    card = trust.newcomer_card(by_cohort(ward(PEOPLE)), "eve", max_cells=1)
    assert "too large" in card.refusal and [row.after for row in card.cohorts] == [None, None]
    assert "unknown" in trust.newcomer_card(lifagu.lift(ward(PEOPLE), 1), "eve").refusal


def test_newcomers_and_their_variables_come_in_order():
    result = by_cohort(ward({"half": "AA?"} | PEOPLE, evidence={"Cough.eve": "true"}))
    assert trust.newcomers(result) == ("eve", "half")
    assert trust.newcomer_variables(result) == ["Sick.eve", "Fever.eve", "Cohort.eve"]
    assert [trust.newcomer_of(result, name) for name in ("fever.half", "risk.half")] == ["half", None]
    assert trust.newcomer_variables(by_cohort(ward({"ann": "A"}))) == []
    with pytest.raises(lifagu.InputError, match="Did you mean 'eve'"):
        trust.newcomer_card(result, "evee")


def test_bands_hold_the_named_the_alike_and_the_settled():
    graph = ward(PEOPLE | {"dan": "B??", "zoe": "?"}, cohorts={"young": ("ann", "zoe")})
    young, other = trust.cohort_bands(graph)
    assert (young.name, young.named, young.individuals) == ("young", True, ("ann", "bob", "zoe"))
    assert (other.name, other.named, other.individuals) == ("like cy", False, ("cy", "dan"))
    assert {graph.variable_names[v].split(".")[1] for v in other.variables} == {"cy", "dan"}
    assert len(other.factors) == 6
    assert (
        trust.cohort_bands(ward({"ann": "A", "bob": "A"})) == trust.cohort_bands(lifagu.build([], {})) == ()
    )


def test_the_cohort_strategy_is_offered_only_where_it_helps():
    offer = trust.cohort_offer(lifagu.lift(ward(PEOPLE, evidence=FEVER)))
    assert (offer.ties, offer.without_candidates) == (("cough.eve",), ("fever.eve",))
    assert offer.sentence.startswith("1 transfer is a tie and 1 unknown factor has no candidates.")
    assert trust.cohort_offer(by_cohort(ward(PEOPLE))) is None
    assert trust.cohort_offer(lifagu.lift(ward(PEOPLE | {"eve": "?AA"}))) is None
    assert trust.cohort_offer(lifagu.lift(ward({"eve": "?"}))) is None


@pytest.mark.parametrize("strategy", ["paper", "context", "cohort"])
def test_the_sensitivity_swaps_a_whole_individual(strategy):
    found = lifagu.lift(ward(PEOPLE), strategy=strategy).sensitivity("Sick.eve", FEVER)
    (swap,) = found.swaps
    answers = {rival.cohort: dict(rival.answer) for rival in swap.rivals}
    assert answers.pop("like cy") == pytest.approx(as_if("B"))
    # Under context she has the tables of ann already, so they are no rival.
    assert list(answers.values()) == [pytest.approx(as_if("A"))] * (strategy != "context")
    assert swap.shift == pytest.approx(max(abs(as_if(c)["true"] - found.answer["true"]) for c in "AB"))
    assert "If eve had all the tables" in found.summary and "all of eve" in str(found)
    assert bool(found.influences) == (strategy != "cohort")


def test_interchangeable_individuals_are_swapped_once_and_the_rest_is_named():
    result = by_cohort(ward(PEOPLE | {"kim": "?", "zoe": "?"}))
    assert {swap.individuals for swap in result.sensitivity("Epid", FEVER).swaps} == {
        ("eve",),
        ("kim", "zoe"),
    }
    cut = trust.sensitivity(result, "Sick.eve", most_queries=1)
    assert [swap.individual for swap in cut.swaps] == ["eve"] and "kim and zoe" in cut.notes[0]


def test_the_replay_colours_an_open_cohort_with_the_transfer():
    result = by_cohort(ward(PEOPLE))
    replay = Replay(result.transfers, result.colouring, result.model)
    weights = result.completed.find_factor("cohort.eve")
    assert [replay.colours(step)["factors"][weights] >= 0 for step in range(4)] == [False] * 3 + [True]
    assert "new variable Cohort.eve selects" in replay.steps()[TRANSFER_STEP].sentence


def test_under_a_tolerance_cohorts_are_those_of_the_merged_tables():
    graph = ward(PEOPLE)
    noisy = lifagu.edits.set_table(graph, "risk.bob", graph.factor("risk.bob").table * [1, 1.001])
    result = lifagu.lift(noisy, strategy="cohort", tolerance=0.01)
    assert [row.members for row in trust.newcomer_card(result, "eve").cohorts] == [2, 1]
    assert [rival.members for rival in result.sensitivity("Sick.eve").swaps[0].rivals] == [1, 2]
    assert len(by_cohort(noisy).transfers["risk.eve"].cohorts) == 3


def test_a_card_opens_on_what_the_tables_move_and_names_only_evidence_that_bears_on_her():
    tables = {"ann": [9, 1, 5, 5], "bob": [9, 1, 5, 5], "cy": [1, 9, 2, 8], "eve": None, "zoe": None}
    factors = {f"works.{p}": ([f"Treated.{p}", f"Better.{p}"], own) for p, own in tables.items()}
    factors |= {f"given.{p}": ([f"Treated.{p}"], [1, 1]) for p in tables}
    variables = [f"{kind}.{p}" for p in tables for kind in ("Treated", "Better")]
    result = by_cohort(lifagu.build(variables, factors, evidence={"Better.zoe": "true"}))
    assert trust.newcomer_card(result, "eve").variable == "Better.eve"
    wholly_new = by_cohort(lifagu.hide(result.graph, ["given.eve"]))
    assert trust.newcomer_variables(wholly_new, "eve")[0] == "Better.eve"
    assert (
        "The evidence, Better.eve = false, makes"
        in trust.newcomer_card(result, "eve", {"Better.eve": False}).sentence
    )


def test_counts_in_a_model_of_representatives_say_so(tmp_path):
    path = tmp_path / "many.mln"
    path.write_text("person = {1, ..., 10000000}\nSick(person)\n1.5 Sick(x)\n")
    graph = lifagu.load(path)
    result = by_cohort(lifagu.hide(graph, graph.factor_names[:1]))
    assert "within the sample" in result.transfers[graph.factor_names[0]].explanation
    assert "within the sample" in trust.newcomer_card(result, trust.newcomers(result)[0]).sentence


def test_a_card_below_the_threshold_claims_no_agreement_and_no_tie_that_is_not_there():
    graph = lifagu.load(Path(__file__).parents[4] / "example_graphs" / "ward.json")
    by_cohorts, by_size = (
        trust.newcomer_card(lifagu.lift(graph, *settings), "eve").sentence
        for settings in ((0.7, "cohort"), (0.66, "paper"))
    )
    assert "which agree on fever.eve and rash.eve but differ on risk.eve" in by_cohorts
    assert by_size == "eve borrows from ann. fever.eve and rash.eve stay unknown."
