"""The options of the transfer."""

import argparse

import lifagu
from lifagu import FactorGraph, LiftResult
from lifagu.analysis.trust import cohort_offer
from lifagu.transfer import STRATEGIES

_DEFAULTS = {"theta": 0.0, "strategy": "paper", "tolerance": None}


def add_transfer_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--theta", type=float, help="the agreement, from 0 to 1, that a transfer needs (default: 0)"
    )
    parser.add_argument("--strategy", choices=STRATEGIES, help="how a donor is chosen (default: paper)")
    parser.add_argument(
        "--tolerance",
        type=float,
        metavar="EPS",
        help="first merge tables whose entries agree within a factor of 1 + EPS (default: merge nothing)",
    )


def lift_model(args: argparse.Namespace, graph: FactorGraph) -> LiftResult:
    """Lift with the options given. Settings saved by the dashboard do not apply."""
    given = {name: value for name in _DEFAULTS if (value := getattr(args, name)) is not None}
    return lifagu.lift(graph, **{**_DEFAULTS, **given})


def unused_settings(args: argparse.Namespace, graph: FactorGraph) -> list[str]:
    """Return a note for each saved setting that differs from the default in use."""
    saved = {name: graph.annotations.settings.get(name, default) for name, default in _DEFAULTS.items()}
    if not graph.unknown_factors:
        saved = {"tolerance": saved["tolerance"]}  # the others only steer the transfer
    return [
        f"The file was saved with {name} {value}, which is not applied. Pass --{name} {value} to use it."
        for name, value in saved.items()
        if getattr(args, name) is None and value != _DEFAULTS[name]
    ]


def cohort_advice(result: LiftResult) -> list[str]:
    """Return a note if `cohort` would settle what this strategy left to a tie or could not fill."""
    offer = cohort_offer(result)
    return [f"{offer.sentence} Pass --strategy cohort for that."] if offer else []
