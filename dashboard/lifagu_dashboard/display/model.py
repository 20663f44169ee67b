"""The lifted model in the words and numbers that are shown."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from lifagu import FactorGraph, LiftResult
from lifagu.analysis.overview import domain_sizes
from lifagu.base.names import counted, listing, shortened
from lifagu.datatypes import individual_names
from lifagu.model.kinds import declared_count, rule_of

_MOST_NAMED = 4


@dataclass(frozen=True)
class Size:
    variables: int
    factors: int
    entries: int | None
    """None if some tables are drawn on only a few of their variables."""


@dataclass(frozen=True)
class Sizes:
    ground: Size
    lifted: Size


def sizes(result: LiftResult) -> Sizes:
    model = result.model
    entries = sum(math.prod(model.shape(parfactor)) for parfactor in model.parfactors)
    return Sizes(ground_size(result.completed), Size(len(model.prvs), len(model.parfactors), entries))


def ground_size(graph: FactorGraph) -> Size:
    """Count the model as it is declared, with the members that the graph does not hold."""
    factors = entries = 0
    for members, edges in graph.by_arity():
        cells = graph.sizes[graph.arguments[edges]].prod(axis=1)  # by member
        for each in np.unique(cells).tolist():
            count = declared_count(graph, factors=members[cells == each])
            factors, entries = factors + count, entries + count * each
    is_picture = graph.omitted and graph.omitted.counted
    return Size(
        declared_count(graph, variables=np.arange(len(graph.variable_names))),
        factors,
        None if is_picture else entries,
    )


def copies(result: LiftResult, g: int) -> str:
    """Say how many ground factors parfactor g stands for."""
    return counted(declared_count(result.completed, factors=result.model.factors_of[g]), "factor")


def rule(result: LiftResult, g: int) -> str:
    """Return the rule that the factors of parfactor g come from, or "". Equal rules share a parfactor."""
    graph = result.completed
    if graph.declared is None:
        return ""
    members = result.model.factors_of[g]
    _, firsts = np.unique(graph.kinds.factors.kind_of[members], return_index=True)
    rules = (rule_of(graph, graph.factor_names[f]) for f in members[firsts].tolist())
    return "; ".join(dict.fromkeys(filter(None, rules)))


def domain_rows(result: LiftResult, domains: Iterable[int]) -> list[tuple[str, str, str]]:
    """Return the name, the declared size and the first members of each of these domains."""
    declared, rows = domain_sizes(result), []
    for d in domains:
        domain = result.model.domains[d]
        names = individual_names(result.completed, result.model, d, range(min(domain.size, _MOST_NAMED)))
        members = listing(names, _MOST_NAMED, declared[d])
        if domain.nested:
            members += ", for each individual"
        quantifiers = result.graph.compiled.quantifiers if result.graph.compiled else None
        if domain.fixed_by and not (quantifiers and domain.fixed_by in quantifiers.rules):
            members += f". The table of {domain.fixed_by} fixes this size."
        rows.append((domain.name, f"{declared[d]:,}", members))
    return rows


def left_out(graph: FactorGraph) -> list[str]:
    """Say in a few words each what the graph leaves out of its model, as in "person: showing 5 of 1,000"."""
    found = [f"{shortened(sample.type)}: {sample}" for sample in graph.samples]
    if graph.omitted:
        found += (f"{shortened(name)}: showing those that hold" for name in graph.omitted.false_atoms)
        found += (f"{shortened(name)}: drawn on a few of its variables" for name in graph.omitted.counted)
    return found


def sample_note(graph: FactorGraph) -> str:
    """Say in whole sentences what the graph leaves out of its model, or return "" if it is whole."""
    held = listing(f"{s.shown:,} of the {s.size:,} members of {s.type}" for s in graph.samples)
    sample = held and f"The graph shows {held}. The others are exactly like these representatives."
    return f"{sample} {graph.omitted.sentence if graph.omitted else ''}".strip()


def stayed_ground(result: LiftResult) -> list[str]:
    """Say which variables the lifted model keeps one by one, and why."""
    graph, model, colours = result.completed, result.model, result.colouring.variables.tolist()
    members = Counter(colours)
    alone = [name for name, colour in zip(graph.variable_names, colours) if members[colour] == 1]
    if not alone:
        return list(model.notes)
    if len(alone) == len(colours):
        why = "Colour passing told every variable apart: the model has no symmetry, so lifting saves nothing."
    elif len(alone) == 1:
        why = f"{alone[0]} stays ground, because no other variable has its colour."
    else:
        why = (
            f"{counted(len(alone), 'variable')} stay ground, because each has a colour of its own: "
            f"{listing(alone)}."
        )
    return [*model.notes, why]


def type_title(name: str) -> str:
    """Word a type whose name the engine had to make up.

    >>> type_title("like_aspirin"), type_title("patient")
    ('those like aspirin', 'patient')
    """
    return f"those like {name.removeprefix('like_')}" if name.startswith("like_") else name
