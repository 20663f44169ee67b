"""What `lifagu query` found, as text and as JSON."""

import json
import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

from lifagu.inference import (
    Answer,
    CountDistribution,
    Distribution,
    MostLikely,
    NextMeasurement,
    probability_text,
)

from .output import print_table

_DIGITS = 6
_MOST_STATES = 10_000
_MOST_NUMBERS = 60


@dataclass(frozen=True)
class Findings:
    answer: Answer | Distribution[Any] | MostLikely | NextMeasurement
    log_evidence: float | None
    log_partition: float | None


def print_findings(findings: Findings, names: list[str]) -> None:
    answer = findings.answer
    column = "Probability" if answer.exact else "Approximate probability"
    if isinstance(answer, Answer):
        rows = (
            ("" if i else name, state, _text(marginal, state))
            for name, marginal in answer.items()
            for i, state in enumerate(marginal)
        )
        print_table(("Variable", "State", column), rows)
    elif isinstance(answer, CountDistribution):
        print(answer.sentence)
        if len(numbers := answer.likely(1e-6)) <= _MOST_NUMBERS:
            print()
            print_table(("Number", column), ((f"{n:,}", _text(answer, n)) for n in numbers))
    elif isinstance(answer, MostLikely):
        _print_likeliest(answer)
    elif isinstance(answer, NextMeasurement):
        print(answer)
    else:
        print_table([*names, column], ([*states, _text(answer, states)] for states in answer))
    if answer.converged is not None:
        print(f"\nBelief propagation {'converged' if answer.converged else 'did not converge'}.")
    if findings.log_evidence is not None:
        print(f"\nProbability of the evidence: {probability_text(findings.log_evidence, _DIGITS)}")
    if findings.log_partition is not None:
        print(f"\nNatural logarithm of the partition function: {findings.log_partition:.12g}")


def _print_likeliest(answer: MostLikely) -> None:
    if states := _states(answer):
        print_table(("Variable", "Likeliest state"), states.items())
        print()
    if answer.counts:
        rows = (
            ("" if i else kind, state, f"{number:,}")
            for kind, counts in answer.counts.items()
            for i, (state, number) in enumerate(counts.items())
        )
        print_table(("Kind", "State", "Number"), rows)
        print()
    print(f"Probability of this joint state: {probability_text(answer.log_probability, _DIGITS)}")


def _states(answer: MostLikely) -> dict[str, str]:
    """Of a large population only the counts are shown."""
    if sum(sum(counts.values()) for counts in answer.counts.values()) > _MOST_STATES:
        return {}
    return dict(answer.states)


def _text(distribution: Distribution[Any], state: Hashable) -> str:
    return probability_text(distribution.log(state), _DIGITS)


class _Probability(str):
    """A JSON number that keeps its exponent where a float would underflow to 0."""

    @classmethod
    def of(cls, log: float) -> "_Probability":
        return cls(probability_text(log, 10) if -math.inf < log < -700 else repr(math.exp(log)))


def as_record(findings: Findings, names: list[str]) -> dict[str, Any]:
    answer, record = findings.answer, dict[str, Any]()
    if isinstance(answer, Answer):
        record["marginals"] = {
            name: {state: _Probability.of(marginal.log(state)) for state in marginal}
            for name, marginal in answer.items()
        }
        if answer.refused:
            record["refused"] = answer.refused
    elif isinstance(answer, CountDistribution):
        record["count"] = {
            "of": answer.of,
            "mean": answer.mean,
            "interval": list(answer.interval()),
            "distribution": {str(number): share for number, share in answer.likely().items()},
        }
    elif isinstance(answer, MostLikely):
        record["most_likely"] = {
            "log_probability": answer.log_probability,
            "states": _states(answer),
            "counts": answer.counts,
            "tied": answer.tied,
        }
    elif isinstance(answer, NextMeasurement):
        record["next"] = dict(answer)
        record["outcomes"] = {name: own.outcomes for name, own in answer.measurements.items()}
    else:
        rows = [
            {"states": list(states), "probability": _Probability.of(answer.log(states))} for states in answer
        ]
        record["joint"] = {"variables": names, "rows": rows}
    if (log := findings.log_evidence) is not None:
        record["evidence_probability"] = _Probability.of(log)
        record["log_evidence_probability"] = log if math.isfinite(log) else None
    if (log := findings.log_partition) is not None:
        record["log_partition"] = log if math.isfinite(log) else None
    record["exact"] = answer.exact
    if answer.converged is not None:
        record["converged"] = bool(answer.converged)
    errors = {"error_bound": answer.error_bound, "measured_error": answer.measured_error}
    return record | {key: error for key, error in errors.items() if error is not None}


def as_json(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{json.dumps(key)}: {as_json(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(as_json, value)) + "]"
    return value if isinstance(value, _Probability) else json.dumps(value)
