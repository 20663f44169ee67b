"""Compute probabilities, after filling the unknown factors."""

import argparse
import json
import math
import time
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

from lifagu import FactorGraph, InputError, LiftResult
from lifagu.base.names import listing
from lifagu.base.progress import reporting_to
from lifagu.inference import MAX_CELLS, METHODS, Answer, Distribution, probability_text

from .lifting import add_transfer_arguments, lift_model, unused_settings
from .output import print_remarks, print_table, progress_line, warn
from .question import Question, read_question, read_sizes
from .reading import add_model_arguments, read_model

_DIGITS = 6


@dataclass(frozen=True)
class _Findings:
    answer: Answer | Distribution[tuple[str, ...]]
    """The marginals, or with --joint the joint distribution."""
    log_evidence: float | None
    log_partition: float | None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser, "FILE", "to condition on, after the transfer")
    parser.add_argument(
        "variables",
        metavar="VARIABLE",
        nargs="*",
        default=[],
        help="what to ask about (default: every variable)",
    )
    parser.add_argument(
        "--given",
        metavar="VARIABLE=STATE",
        action="append",
        default=[],
        help="condition on this, after the transfer",
    )
    add_transfer_arguments(parser)
    parser.add_argument(
        "--method",
        choices=METHODS,
        default="lifted",
        help="lifted (the default) and ground are exact; bp is approximate",
    )
    parser.add_argument(
        "--size",
        metavar="NAME=N",
        action="append",
        default=[],
        help="answer as if a logical variable or a type had N individuals",
    )
    parser.add_argument(
        "--max-cells",
        type=int,
        metavar="N",
        default=MAX_CELLS,
        help=f"refuse a query that needs a table of more cells (default: {MAX_CELLS}, which is 256 MB)",
    )
    parser.add_argument("--joint", action="store_true", help="give the joint distribution of the VARIABLEs")
    parser.add_argument(
        "--evidence-probability", action="store_true", help="also give the probability of all the evidence"
    )
    parser.add_argument(
        "--log-partition",
        action="store_true",
        help="also give the logarithm of the summed weights of all worlds that agree with the evidence",
    )
    parser.add_argument("--json", action="store_true", help="print the answer as JSON")


def run(args: argparse.Namespace) -> int:
    if args.joint and not args.variables:
        raise InputError("--joint needs the variables to be named.")
    if args.max_cells < 1:
        raise InputError(f"--max-cells must be a whole number from 1 up, not {args.max_cells}.")
    options = {"method": args.method, "sizes": read_sizes(args.size), "max_cells": args.max_cells}
    started = time.perf_counter()
    reading = read_model(args)
    read_seconds = time.perf_counter() - started
    result = lift_model(args, reading.graph)
    started = time.perf_counter()
    question = read_question(args, reading, result.completed)
    with progress_line("Summing over the counts") as progress, reporting_to(progress):
        findings = _ask(result, args, question, options)
    seconds = {"read": read_seconds, "lift": result.seconds, "query": time.perf_counter() - started}
    remarks = [*unused_settings(args, reading.graph), *_unused_evidence(reading.graph, question)]
    warnings = [*reading.notes, *findings.answer.notes]
    if args.json:
        record = _record(findings, question.variables)
        print(_json({**record, "notes": [*remarks, *warnings], "seconds": seconds}))
    else:
        _print(findings, question.variables)
        print_remarks(remarks)
        warn(warnings)
    return 0


def _unused_evidence(graph: FactorGraph, question: Question) -> list[str]:
    """Like the other settings that the dashboard saves, the Query page's evidence is not applied."""
    saved = graph.annotations.settings.get("given", {})
    unused = [f"{name}={state}" for name, state in saved.items() if name not in question.given]
    note = f"The file was saved with query evidence, which is not applied: {listing(unused)}."
    return [f"{note} Pass each with --given to use it."] if unused else []


def _ask(
    result: LiftResult, args: argparse.Namespace, question: Question, options: dict[str, Any]
) -> _Findings:
    names, given = question.variables, question.given
    log_evidence = result.log_evidence_probability(given, **options) if args.evidence_probability else None
    log_partition = result.log_partition(given, **options) if args.log_partition else None
    answer = (
        result.joint(names, given, **options)
        if args.joint
        else result.marginals(names or None, given, **options)
    )
    return _Findings(answer, log_evidence, log_partition)


def _print(findings: _Findings, names: list[str]) -> None:
    answer = findings.answer
    column = "Probability" if answer.exact else "Approximate probability"
    if isinstance(answer, Answer):
        rows = (
            ("" if i else name, state, _text(marginal, state))
            for name, marginal in answer.items()
            for i, state in enumerate(marginal)
        )
        print_table(("Variable", "State", column), rows)
    else:
        print_table([*names, column], ([*states, _text(answer, states)] for states in answer))
    if answer.converged is not None:
        print(f"\nBelief propagation {'converged' if answer.converged else 'did not converge'}.")
    if findings.log_evidence is not None:
        print(f"\nProbability of the evidence: {probability_text(findings.log_evidence, _DIGITS)}")
    if findings.log_partition is not None:
        print(f"\nNatural logarithm of the partition function: {findings.log_partition:.12g}")


def _text(distribution: Distribution[Any], state: Hashable) -> str:
    return probability_text(distribution.log(state), _DIGITS)


class _Probability(str):
    """A JSON number that keeps its exponent where a float would underflow to 0."""

    @classmethod
    def of(cls, log: float) -> "_Probability":
        return cls(probability_text(log, 10) if -math.inf < log < -700 else repr(math.exp(log)))


def _record(findings: _Findings, names: list[str]) -> dict[str, Any]:
    answer, record = findings.answer, dict[str, Any]()
    if isinstance(answer, Answer):
        record["marginals"] = {
            name: {state: _Probability.of(marginal.log(state)) for state in marginal}
            for name, marginal in answer.items()
        }
        if answer.refused:
            record["refused"] = answer.refused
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


def _json(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{json.dumps(key)}: {_json(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_json, value)) + "]"
    return value if isinstance(value, _Probability) else json.dumps(value)
