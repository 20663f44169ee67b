"""Version 3 of the graph file: rules without their nodes, for a model whose graph leaves some of it out."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from ...base.errors import InputError, LifaguError
from ...model.graph import FactorGraph, Position
from ...model.rules.compiled import CompiledRules
from ...model.rules.graph import RuleGraph, for_drawing
from ..rules.editing import read_rules
from ..sheets.knowledge import with_individuals
from ..sheets.spelling import typed_state
from .graph_json_kinds import cohorts_in, cohorts_parts, filled_in, rules_in
from .graph_json_values import as_name, as_names, block, encode, shown
from .json_scan import Document

KEYS = ("rules", "evidence", "variable_positions", "factor_positions", "cohorts", "individuals")


def read_body(document: Document, position: Callable[[Any, str], Position]) -> FactorGraph:
    """Return the graph of a file's rules, with all that has been added to them."""
    rules = rules_in(document.value("rules"))
    if rules is None:
        raise InputError('The file needs "rules", or else "variables" and "factors".')
    try:
        plain = read_rules(rules)
    except LifaguError as error:
        raise type(error)(f'The "rules" cannot be read. {error}') from None
    evidence: dict[str, str | None] = {}
    for key, state in document.members("evidence"):
        if isinstance(state, list | dict):
            raise InputError(f"The evidence on {key!r} must be one state or null, not {shown(state)}.")
        states = plain.variable(name := as_name(key, 'A key of "evidence"')).states
        evidence[name] = None if state is None else typed_state(name, states, state)
    positions = {
        key: {name: position(value, repr(name)) for name, value in document.members(key)}
        for key in ("variable_positions", "factor_positions")
    }
    graph: FactorGraph = RuleGraph(
        plain.compiled.observing(evidence), plain.annotations, cohorts_in(document)
    )
    graph = graph.changed(**positions)
    individuals = {
        as_name(name, "An individual"): as_names(factors, "The factors of individual", name)
        for name, factors in document.members("individuals")
    }
    return with_individuals(for_drawing(graph), individuals) if individuals else graph


def body_parts(graph: FactorGraph, compiled: CompiledRules) -> list[str]:
    """Return the text of each of `KEYS` that the graph uses."""
    annotations = graph.annotations
    mappings = {
        "evidence": compiled.observed,
        "variable_positions": annotations.variable_positions,
        "factor_positions": annotations.factor_positions,
        "individuals": graph.individuals if graph.individual_names else {},
    }
    blocks = [
        block(key, "{}", (f"{encode(name)}: {encode(value)}" for name, value in own.items()))
        for key, own in mappings.items()
        if own
    ]
    return [f'"rules": {filled_in(asdict(compiled.source))}', *blocks, *cohorts_parts(graph)]
