"""One sentence for each step, computed from what the step did."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ...base.arrays import Ints
from ...base.names import counted, listing
from ...lifting.colouring import Colouring, HalfRound
from ...lifting.recovery.recovered import RecoveredModel
from ...model.graph import NONE, FactorGraph
from ...transfer import Transfers
from .messages import Colours, Inbox, inbox, label


def known(graph: FactorGraph, colours: Colours) -> str:
    factors = colours["factors"][np.flatnonzero(graph.table_of != NONE)]
    variables = colours["variables"][: len(graph.variable_names)]
    return (
        f"Factors with the same table share a colour, which gives {_classes(factors, 'known factor')}; "
        "so do variables with the same states and evidence, which gives "
        f"{_classes(variables, 'variable')}."
    )


def unknown(graph: FactorGraph) -> str:
    missing = np.flatnonzero(graph.table_of == NONE)
    if not len(missing):
        return "No factor is unknown, so there is nothing more to colour."
    names = _names(graph.factor_names, missing, 4)
    if len(missing) == 1:
        return f"{names} has no table to compare, so it gets a colour of its own."
    return f"{names} have no tables to compare, so each gets a colour of its own."


def alike(graph: FactorGraph, colours: Ints) -> str:
    missing = np.flatnonzero(graph.table_of == NONE)
    sizes = np.bincount(colours[missing])
    if len(missing) < 2:
        return f"With {'only one' if len(missing) else 'no'} unknown factor, there is no pair to match."
    if sizes.max() == 1:
        return "No two unknown factors have 2-step neighbourhoods that look alike, so each keeps its colour."
    largest = missing[colours[missing] == sizes.argmax()]
    others = int(np.count_nonzero(sizes > 1)) - 1
    return (
        f"{_names(graph.factor_names, largest)} have 2-step neighbourhoods that look alike, "
        f"so they now share {label('factors', int(sizes.argmax()))}"
        + (f", and the same holds for {counted(others, 'other group')}." if others else ".")
    )


def transferred(transfers: Transfers) -> str:
    missing, names = transfers.candidate_sets.unknown, transfers.completed.factor_names
    if not len(missing):
        return "Every table is known, so none has to be borrowed."
    filled = transfers.completed.table_of[missing] != NONE
    stays_open = np.isin(missing, list(transfers.opening.variable_of))
    where = "in the same position" if transfers.census is None else "like it"
    clauses, borrowing = [], filled & ~stays_open
    if count := int(borrowing.sum()):
        pairs = (
            f"{names[f]} from {names[d]}" for f, d in zip(missing[borrowing], transfers.donors[borrowing])
        )
        clauses.append(
            f"{counted(count, 'unknown factor')} {_verb(count, 'take')} the table and colour of a known one "
            f"{where} ({listing(pairs, 2, count)})"
        )
    if count := int(stays_open.sum()):
        selectors = np.unique(list(transfers.opening.variable_of.values()))
        clauses.append(
            f"{_names(names, missing[stays_open], 2)} {_verb(count, 'take')} the tables of several cohorts, "
            f"among which the new {'variable' if len(selectors) == 1 else 'variables'} "
            f"{_names(transfers.completed.variable_names, selectors, 2)} {_verb(len(selectors), 'select')}"
        )
    offered = transfers.donors != NONE
    for left, cause in (
        (~filled & offered, f"the agreement is below the threshold of {transfers.theta:g}"),
        (~offered, "no known factor is " + ("comparable" if transfers.census else where)),
    ):
        if count := int(left.sum()):
            clauses.append(
                f"{_names(names, missing[left], 2)} {_verb(count, 'stay')} unknown, because {cause}"
            )
    return "; ".join(clauses) + "."


def half_round(graph: FactorGraph, colouring: Colouring, half: HalfRound, after: Colours, last: bool) -> str:
    """Word a half-round by the largest part that split off. `after` holds the colours that it left."""
    if not len(half.nodes):
        calm = f"In every class, all the {half.side} received the same colours, so no class splits"
        if not last:
            return calm + "."
        return (
            f"{calm} and the colouring is stable, with {_classes(after['variables'], 'variable')} "
            f"and {_classes(after['factors'], 'factor')}."
        )
    fresh, firsts, sizes = np.unique(half.colours, return_index=True, return_counts=True)
    colour, origin = int(fresh[sizes.argmax()]), int(half.previous[firsts[sizes.argmax()]])
    movers = np.sort(half.nodes[half.colours == colour])
    stayer = int(np.argmax(after[half.side] == origin))
    moved, stayed = (inbox(graph, colouring, after, half.side, n) for n in (int(movers[0]), stayer))
    names = graph.factor_names if half.side == "factors" else graph.variable_names
    parts = np.count_nonzero(half.previous[firsts] == origin) + 1
    others = len(np.unique(half.previous)) - 1
    return (
        f"{label(half.side, origin)} splits into {parts:,}: {'for example, ' if parts > 2 else ''}"
        f"{_names(names, movers)} {_verb(len(movers), 'become')} {label(half.side, colour)}, having received "
        f"{_contrast(moved, stayed, names[stayer])}"
        + (
            f"; {counted(others, 'other class', 'other classes')} also {_verb(others, 'split')}."
            if others
            else "."
        )
    )


def folded(graph: FactorGraph, colouring: Colouring, model: RecoveredModel) -> str:
    ground = (
        f"{counted(len(graph.variable_names), 'variable')} and {counted(len(graph.factor_names), 'factor')}"
    )
    if len(model.prvs) + len(model.parfactors) == len(graph.variable_names) + len(graph.factor_names):
        outcome = f"No nodes could be shown to be interchangeable, so the lifted model keeps all {ground}"
    else:
        # Where some must be left out, those that stand for many variables are named.
        prvs = model.prvs if len(model.prvs) <= 4 else sorted(model.prvs, key=lambda prv: not prv.domains)
        labels = listing(map(model.prv_label, prvs), 4, len(prvs))
        outcome = f"Interchangeable nodes merge: {ground} become {labels} with "
        outcome += counted(len(model.parfactors), "parfactor")
    classes = len(np.unique(colouring.variables)) + len(np.unique(colouring.factors))
    split = len(model.prvs) + len(model.parfactors) > classes
    return outcome + (
        "; some classes stay apart, as their one colour could not be proved a symmetry." if split else "."
    )


def _contrast(moved: Inbox, stayed: Inbox, stayer: str) -> str:
    """Word how two inboxes differ. Positions are named only if the colours alone are the same."""
    with_positions = moved.tally(False) == stayed.tally(False)
    ours, theirs = moved.tally(with_positions), stayed.tally(with_positions)
    differing = [message for message in ours | theirs if ours[message] != theirs[message]]
    own, other = (_messages(tally, differing) for tally in (ours, theirs))
    if not own:
        return f"none of the {other} that {stayer} received"
    return f"{own} where {stayer} received {other}" if other else f"{own}, unlike {stayer}"


def _messages(tally: Counter[str], wanted: list[str]) -> str:
    return listing((f"{tally[m]:,} × {m}" if tally[m] > 1 else m for m in wanted if tally[m]), 3)


def _classes(colours: Ints, noun: str) -> str:
    return f"{counted(len(np.unique(colours)), 'class', 'classes')} for {counted(len(colours), noun)}"


def _names(names: Sequence[str], members: Ints, most: int = 3) -> str:
    return listing((names[i] for i in members), most, len(members))


def _verb(subjects: int, verb: str) -> str:
    return verb + "s" * (subjects == 1)
