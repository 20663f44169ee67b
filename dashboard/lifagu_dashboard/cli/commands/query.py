"""Compute probabilities, after filling the unknown factors."""

import argparse
import time
from functools import partial
from typing import Any

from lifagu import FactorGraph, InputError, LiftResult
from lifagu.base.names import listing
from lifagu.base.progress import reporting_to
from lifagu.inference import MAX_CELLS, METHODS

from .findings import Findings, as_json, as_record, print_findings
from .lifting import add_transfer_arguments, lift_model, unused_settings
from .output import print_remarks, status_line, warn
from .question import Question, read_question, read_sizes
from .reading import add_model_arguments, read_model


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
        help="condition on this, after the transfer; a kind's name stands for all its variables",
    )
    parser.add_argument(
        "--given-count",
        metavar=("KIND=STATE", "RANGE"),
        nargs=2,
        action="append",
        default=[],
        help="condition on how many are in that state: 3, 3..5, 3.. or ..5",
    )
    parser.add_argument(
        "--likelihood",
        metavar=("VARIABLE", "WEIGHTS"),
        nargs=2,
        action="append",
        default=[],
        help="an uncertain finding, such as true:4,false:1",
    )
    parser.add_argument(
        "--do",
        metavar="VARIABLE=STATE",
        action="append",
        default=[],
        help="set a variable or a kind by intervention",
    )
    parser.add_argument(
        "--among", metavar="NAME", help="narrow every kind to a named cohort, or to newcomers"
    )
    asked = parser.add_argument_group(
        "other questions than each variable's probabilities"
    ).add_mutually_exclusive_group()
    asked.add_argument("--joint", action="store_true", help="give the joint distribution of the VARIABLEs")
    asked.add_argument("--count", metavar="KIND=STATE", help="say how many are in that state")
    asked.add_argument(
        "--most-likely",
        action="store_true",
        help="give the likeliest joint state of the VARIABLEs, or of all",
    )
    asked.add_argument(
        "--next", metavar="TARGET", help="rank the VARIABLEs, or all, by what they would tell about TARGET"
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
    if args.count is not None and args.variables:
        raise InputError(
            f"--count asks about a kind, so it takes no variable, such as {args.variables[0]!r}."
        )
    if args.max_cells < 1:
        raise InputError(f"--max-cells must be a whole number from 1 up, not {args.max_cells}.")
    options = {
        "method": args.method,
        "sizes": read_sizes(args.size),
        "max_cells": args.max_cells,
        "among": args.among,
    }
    started = time.perf_counter()
    reading = read_model(args)
    read_seconds = time.perf_counter() - started
    result = lift_model(args, reading.graph)
    started = time.perf_counter()
    question = read_question(args, reading, result)
    with (
        status_line() as progress,
        reporting_to(lambda done, of: progress(done / of, "Summing over the counts")),
    ):
        findings = _ask(result, args, question, options)
    seconds = {"read": read_seconds, "lift": result.seconds, "query": time.perf_counter() - started}
    remarks = [*unused_settings(args, reading.graph), *_unused_evidence(reading.graph, question)]
    warnings = [*reading.notes, *findings.answer.notes]
    if args.json:
        record = as_record(findings, question.variables)
        print(as_json({**record, "notes": [*remarks, *warnings], "seconds": seconds}))
    else:
        print_findings(findings, question.variables)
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
) -> Findings:
    names, options = question.variables, {**options, "given": question.given, "do": question.do}
    log_evidence = result.log_evidence_probability(**options) if args.evidence_probability else None
    log_partition = result.log_partition(**options) if args.log_partition else None
    found = partial(Findings, log_evidence=log_evidence, log_partition=log_partition)
    if question.counted:
        return found(result.count(*question.counted, **options))
    if question.target:
        return found(result.next_measurement(question.target, variables=names or None, **options))
    if args.most_likely:
        return found(result.most_likely(names or None, **options))
    return found(result.joint(names, **options) if args.joint else result.marginals(names or None, **options))
