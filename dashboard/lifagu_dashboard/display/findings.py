"""An answer to any question as one sentence and one table, for the page, the CSV and the report alike."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from lifagu.base.names import listing
from lifagu.inference import (
    Answer,
    CountDistribution,
    Distribution,
    MostLikely,
    NextMeasurement,
    percentage,
    probability_text,
)

_MOST_PARTS = 8
_MOST_TO_LIST_SINGLY = 10**7


@dataclass(frozen=True)
class Finding:
    question: str
    sentence: str
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]
    notes: Sequence[str]
    exact: bool


def telling_state(states: Iterable[str]) -> str:
    """Return the state that a sentence speaks of: "yes" or "true" if there is one, and else the first."""
    states = list(states)
    return next((own for own in states if own.casefold() in ("yes", "true", "1", "y")), states[0])


def of_marginals(answer: Answer, lead: str | None = None) -> Finding:
    """The sentence is about `lead`, or else the first variable. One that is certain comes last."""
    rows = [(name, state, share) for name, own in answer.items() for state, share in own.items()]
    certain_last = sorted(answer, key=lambda name: (max(answer[name].values()) == 1, name != lead))
    sentence = "".join(_chance(name, answer[name]) for name in certain_last[:1])
    return Finding(
        "How likely?", sentence, ("variable", "state", "probability"), rows, answer.notes, answer.exact
    )


def of_count(answer: CountDistribution, kind: str, state: str) -> Finding:
    """Where the numbers are very many, a row gathers a run of them."""
    columns: Sequence[str] = "number", "probability"
    rows: Sequence[Sequence[object]]
    if answer.of <= _MOST_TO_LIST_SINGLY:
        rows = list(answer.likely().items())
    else:
        width = 10 ** len(str(math.isqrt(answer.of // _MOST_TO_LIST_SINGLY)))
        rows = [(first, first + width - 1, share) for first, share in answer.gathered(width).items()]
        columns = "from", "to", "probability"
    question = f"How many have {kind} = {state}?"
    return Finding(question, answer.sentence, columns, rows, answer.notes, answer.exact)


def of_likeliest(answer: MostLikely, names: Sequence[str]) -> Finding:
    rows: list[tuple[str, str, int]] = [(name, answer.states[name], 1) for name in names]
    parts = [f"{name} is {state}" for name, state, _ in rows]
    return _likeliest(answer, rows, parts)


def of_likeliest_world(answer: MostLikely, alone: Sequence[str]) -> Finding:
    """Give the kinds as counts, and by name the variables that stand `alone`."""
    rows = [(name, answer.states[name], 1) for name in alone]
    parts = [f"{name} is {state}" for name, state, _ in rows]
    for kind, counts in answer.counts.items():
        rows += ((kind, state, number) for state, number in counts.items() if number)
        state = max(counts, key=counts.__getitem__)
        every = sum(counts.values())
        parts.append(
            f"{kind} is {state} for {'all' if counts[state] == every else f'{counts[state]:,} of'} {every:,}"
        )
    return _likeliest(answer, rows, parts)


def of_next(answer: NextMeasurement) -> Finding:
    state, telling = telling_state(answer.now), [own for own in answer.measurements.values() if own.bits]
    now = f"{answer.target} is {state} with a chance of {percentage(answer.now[state])}."
    advice = (
        f"Measure {telling[0].variable} next. {telling[0].sentence(state)}"
        if telling
        else "None of these would tell more."
    )
    rows = [(own.variable, own.bits, own.alike, own.sentence(state)) for own in answer.measurements.values()]
    columns = "variable", "bits", "alike", f"chance of {answer.target} = {state}"
    return Finding(
        f"What would tell most about {answer.target}?",
        f"{now} {advice}",
        columns,
        rows,
        answer.notes,
        answer.exact,
    )


def of_scenarios(
    lever: str,
    outcome: str,
    state: str,
    given: Mapping[str, Distribution[Any]],
    seen: Mapping[str, Distribution[Any]],
) -> Finding:
    """Set two scenarios side by side. Each is keyed by the lever's state, and is a marginal or a count."""
    (first, one), (second, other) = given.items()
    gap = _figure(one, state) - _figure(other, state)
    if isinstance(one, CountDistribution):
        subject, difference = (
            f"{outcome} is {state} for about",
            f"{abs(gap):,.1f} {'more' if gap > 0 else 'fewer'}",
        )
    else:
        subject, difference = (
            f"the chance that {outcome} is {state} is",
            f"{100 * abs(gap):.1f} points {'more' if gap > 0 else 'less'}",
        )
    sentence = (
        f"With {lever} set to {first}, {subject} {_text(one, state)}, against {_text(other, state)} with "
        f"{second}: {difference if abs(gap) > 1e-12 else 'no difference'}."
    )
    notes = [note for own in given.values() for note in own.notes]
    return Finding(
        f"What if {lever} were set?",
        sentence,
        ("scenario", f"{outcome} = {state}"),
        [
            *_scenarios(f"{lever} is set to", given, state),
            ("difference", gap),
            *_scenarios(f"{lever} is seen to be", seen, state),
        ],
        list(dict.fromkeys(notes)),
        one.exact,
    )


def seeing_sentence(lever: str, state: str, seen: Mapping[str, Distribution[Any]]) -> str:
    """Say how giving differs from seeing given."""
    figures = listing(f"{_text(own, state)} where it is {value}" for value, own in seen.items())
    return (
        f"Setting {lever} is not the same as seeing it. Seeing it also tells of what caused it, such "
        "as who gets treated." + (f" Merely seen, the figure is {figures}." if seen else "")
    )


def _scenarios(
    words: str, answers: Mapping[str, Distribution[Any]], state: str
) -> Iterator[tuple[str, float]]:
    return ((f"{words} {value}", _figure(own, state)) for value, own in answers.items())


def _figure(answer: Distribution[Any], state: str) -> float:
    return answer.mean if isinstance(answer, CountDistribution) else answer[state]


def _text(answer: Distribution[Any], state: str) -> str:
    if isinstance(answer, CountDistribution):
        return f"{answer.mean:,.1f} of {answer.of:,}"
    return percentage(answer[state])


def _chance(name: str, marginal: Distribution[str]) -> str:
    state = telling_state(marginal) if len(marginal) == 2 else max(marginal, key=marginal.log)
    return f"{name} is {state} with a chance of {percentage(marginal[state])}."


def _likeliest(answer: MostLikely, rows: Sequence[Sequence[object]], parts: list[str]) -> Finding:
    chance = probability_text(answer.log_probability, 2)
    shown = "; ".join([*parts[:_MOST_PARTS], *["…"] * (len(parts) > _MOST_PARTS)])
    sentence = f"Most likely, {shown}. That has a probability of {chance}{', in a tie' * answer.tied}."
    return Finding(
        "What is most likely?",
        sentence,
        ("variable or kind", "state", "number"),
        rows,
        answer.notes,
        answer.exact,
    )
