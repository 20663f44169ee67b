"""Fill the unknown factors and fold the graph into a lifted model."""

import argparse
import json
import time
from itertools import islice
from typing import Any

from lifagu import LiftResult, formats
from lifagu.analysis.tolerance import merge_offer
from lifagu.answering import with_original_tables
from lifagu.base.names import counted, listing
from lifagu.model.kinds import Sample
from lifagu.transfer import Transfer

from .lifting import add_transfer_arguments, cohort_advice, lift_model, unused_settings
from .output import print_remarks, print_table, warn, write_model
from .reading import add_model_arguments, read_model

_MOST_ROWS = 20
_MOST_EXPLAINED = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser, "FILE", "to store in the model, where it takes part in the transfer")
    add_transfer_arguments(parser)
    parser.add_argument("-o", "--output", metavar="COMPLETED", help="write the completed graph to this file")
    parser.add_argument("--json", action="store_true", help="print everything as JSON")


def run(args: argparse.Namespace) -> int:
    if args.output is not None:
        formats.format_for(args.output)  # refuse a wrong extension before the work
    started = time.perf_counter()
    reading = read_model(args)
    graph = reading.observed()
    read_seconds = time.perf_counter() - started
    result = lift_model(args, graph)
    if args.output is not None:
        merging, completed = result.merging, result.completed
        write_model(with_original_tables(merging, completed) if merging else completed, args.output)
    remarks = [*unused_settings(args, graph), *map(_sample_remark, graph.samples)]
    if graph.omitted:
        remarks.append(graph.omitted.sentence)
    if result.merging:
        remarks.append(result.merging.sentence)
    elif offer := merge_offer(result):
        remarks.append(f"{offer.sentence} Pass --tolerance {offer.tolerance:g} for that.")
    warnings = [*reading.notes, *result.transfers.notes, *cohort_advice(result)]
    if args.json:
        notes = [*remarks, *warnings, *result.model.notes]
        seconds = {"read": read_seconds, "lift": result.seconds}
        print(json.dumps({**_record(result), "notes": notes, "seconds": seconds}))
    else:
        _print_transfers(result)
        _print_model(result)
        print_remarks(remarks)
        warn(warnings)
    return 0


def _sample_remark(sample: Sample) -> str:
    return (
        f"These counts are for {sample.shown:,} representatives of the {sample.size:,} members of "
        f"{sample.type}. Queries are answered for all of them."
    )


def _record(result: LiftResult) -> dict[str, Any]:
    model = result.model
    return {
        "transfers": {name: _transfer_record(transfer) for name, transfer in result.transfers.items()},
        "variable_groups": result.variable_groups,
        "factor_groups": result.factor_groups,
        "logvars": result.logvars,
        "prvs": [{"name": prv.name, "logvars": model.logvar_names(prv.domains)} for prv in model.prvs],
        "parfactors": [
            {"name": parfactor.name, "label": model.parfactor_label(parfactor)}
            for parfactor in model.parfactors
        ],
    }


def _transfer_record(transfer: Transfer) -> dict[str, Any]:
    table = transfer.table
    return {
        "status": transfer.status,
        "candidates": transfer.candidates,
        "support": transfer.support,
        "tie": bool(transfer.tie),
        "table": None if table is None else table.ravel().tolist(),
        "donor": transfer.donor,
        "agreement": float(transfer.agreement) if transfer.candidates else None,
        "basis": transfer.basis or None,
        "ambiguous": bool(transfer.ambiguous),
        **({"cohorts": transfer.cohorts} if transfer.cohorts else {}),
    }


def _print_transfers(result: LiftResult) -> None:
    transfers, left = result.transfers, result.completed.unknown_factors
    if not transfers:
        print("No factor is unknown.\n")
        return
    print(f"Filled {len(transfers) - len(left):,} of {counted(len(transfers), 'unknown factor')}.\n")
    shown = islice(transfers.values(), _MOST_ROWS)
    print_table(("Factor", "Outcome", "Donor", "Support", "Remarks"), map(_transfer_row, shown))
    if len(transfers) > _MOST_ROWS:
        print(f"… and {len(transfers) - _MOST_ROWS:,} more, which --json lists.")
    if left:
        explanations = [transfers[name].explanation for name in left[:_MOST_EXPLAINED]]
        print_remarks([f"Still unknown: {listing(left, _MOST_ROWS)}.", *explanations])
    print()


def _transfer_row(transfer: Transfer) -> tuple[str, ...]:
    remarks = {
        "background knowledge decided": transfer.basis == "background",
        "context decided": transfer.basis == "context",
        "cohort decided": transfer.basis == "cohort" and not transfer.open,
        "cohort stays open": transfer.open,
        "near match": transfer.near,
        "your choice": transfer.basis == "user",
        "tie": transfer.tie,
        "argument order ambiguous": transfer.ambiguous,
    }
    return (
        transfer.factor,
        transfer.status.replace("_", " "),
        transfer.donor or "-",
        f"{transfer.support:,} of {transfer.candidates:,}" if transfer.candidates else "-",
        ", ".join(remark for remark, holds in remarks.items() if holds),
    )


def _print_model(result: LiftResult) -> None:
    graph, model = result.completed, result.model
    print(
        f"{counted(len(graph.variable_names), 'variable')} and {counted(len(graph.factor_names), 'factor')} "
        f"lift to {counted(len(model.prvs), 'PRV')} and {counted(len(model.parfactors), 'parfactor')}."
    )
    if model.parfactors:
        print(model if model.domains else f"\n{model}")
