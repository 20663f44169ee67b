"""Figures in a lesson's text, such as {probability Epid=true}, which are computed from the live model."""

import re
from collections.abc import Callable, Sequence

from lifagu import FactorGraph, InputError, LifaguError, LiftResult
from lifagu.base.names import find_state, listing, suggestion
from lifagu.inference import percentage
from lifagu.model.kinds import hold
from lifagu.transfer import Transfer

from ..app_pages.query.question import ground_cost, her_variables, marginals, posed
from ..display.answers import probability
from ..display.model import ground_size
from ..session import state

_FIGURE = re.compile(r"\{\{|\}\}|\{(\w+)(?: ([^{}]+))?\}")


def _count(count: Callable[[LiftResult], int]) -> Callable[[LiftResult, str], str]:
    return lambda result, _: f"{count(result):,}"


def _event(graph: FactorGraph, text: str) -> tuple[str, str]:
    name, equals, typed = text.rpartition("=")
    if not equals:
        raise InputError(f"A probability is written as {{probability Variable=state}}, not with {text!r}.")
    states = hold(graph, [name]).variable(name).states
    return name, states[find_state(name, states, typed)]


def _probability(result: LiftResult, event: str) -> str:
    name, wanted = _event(result.completed, event)
    return probability(marginals([name], "lifted")[name], wanted)


def _percent(result: LiftResult, event: str) -> str:
    name, wanted = _event(result.completed, event)
    return percentage(marginals([name], "lifted")[name][wanted])


def _transfer(result: LiftResult, factor: str) -> Transfer:
    if factor not in result.transfers:
        raise InputError(f"{factor} is not unknown.")
    return result.transfers[factor]


def _lifted_cost(_: LiftResult, variable: str) -> str:
    return str(marginals([variable], "lifted").cost)


def _ground_cost(result: LiftResult, variable: str) -> str:
    return str(ground_cost([variable]))


def find_node(graph: FactorGraph, name: str) -> int:
    return graph.find_factor(name) if name in graph.factor_index else graph.find_variable(name)


def _candidates(result: LiftResult, factor: str) -> list[str]:
    subsets = _transfer(result, factor).subsets
    return [result.graph.factor_names[f] for subset in subsets for f in subset.members.tolist()]


def _alike(result: LiftResult, node: str) -> list[str]:
    find_node(result.completed, node)
    group = next(own for own in (*result.factor_groups, *result.variable_groups) if node in own)
    return [name for name in group if name != node]


def _best_measurement(result: LiftResult, target: str) -> str:
    hers = [name for name in her_variables() if name in result.graph.variable_index]
    ranked = posed(
        ("best", target, *hers),
        "Ranking the measurements…",
        lambda result, **options: result.next_measurement(target, variables=hers or None, **options),
    )
    return next(iter(ranked), "nothing")


_NODES: dict[str, Callable[[LiftResult, str], Sequence[str]]] = {
    "unknown_factors": lambda result, _: result.graph.unknown_factors,
    "candidates": _candidates,
    "alike": _alike,
}
"""The figures that give several nodes."""


def _listed(nodes: Callable[[LiftResult, str], Sequence[str]]) -> Callable[[LiftResult, str], str]:
    return lambda result, argument: listing(nodes(result, argument), 6) or "none"


_FIGURES: dict[str, Callable[[LiftResult, str], str]] = {
    "variables": _count(lambda result: ground_size(result.graph).variables),
    "factors": _count(lambda result: ground_size(result.graph).factors),
    "unknown": _count(lambda result: len(result.transfers)),
    "still_unknown": _count(lambda result: len(result.completed.unknown_factors)),
    "variable_classes": _count(lambda result: int(result.colouring.variables.max(initial=-1)) + 1),
    "parfactors": _count(lambda result: len(result.model.parfactors)),
    "theta": lambda result, _: f"{result.theta:g}",
    "probability": _probability,
    "percent": _percent,
    "donor": lambda result, factor: _transfer(result, factor).donor or "no factor",
    "agreement": lambda result, factor: f"{_transfer(result, factor).agreement:.3g}",
    "lifted_cost": _lifted_cost,
    "ground_cost": _ground_cost,
    "lifted_steps": lambda _, variable: f"{marginals([variable], 'lifted').worked.lifted_steps:,}",
    "ground_steps": lambda _, variable: f"{marginals([variable], 'lifted').worked.ground_steps:,}",
    "best_measurement": _best_measurement,
    **{name: _listed(nodes) for name, nodes in _NODES.items()},
}
_ARGUMENTS: dict[str, Callable[[FactorGraph, str], object]] = {
    **dict.fromkeys(("probability", "percent"), _event),
    **dict.fromkeys(("donor", "agreement", "candidates"), FactorGraph.find_factor),
    **dict.fromkeys(
        ("lifted_cost", "ground_cost", "lifted_steps", "ground_steps", "best_measurement"),
        FactorGraph.find_variable,
    ),
    "alike": find_node,
}


def check(text: str, graph: FactorGraph | None = None) -> None:
    """Refuse a figure that does not exist or, given the model, that names something it does not have."""
    for match in _FIGURE.finditer(text):
        name, argument = match.groups()
        if name is None:
            continue
        if name not in _FIGURES:
            hint = suggestion(name, _FIGURES) or f" The figures are {listing(_FIGURES, len(_FIGURES))}."
            raise InputError(f"There is no figure {{{name[:60]}}}.{hint}")
        if (argument is None) == (name in _ARGUMENTS):
            raise InputError(f"The figure {{{name}}} {'takes no' if argument else 'needs a'} name after it.")
        if argument and graph is not None:
            _ARGUMENTS[name](graph, argument)


def has_figure(text: str) -> bool:
    return any(match[1] for match in _FIGURE.finditer(text))


def computed(text: str) -> str:
    """Put in the figures of the open model, under the visitor's settings and evidence, or refuse."""
    return _FIGURE.sub(_figure, text)


def filled(text: str) -> str:
    """Like `computed`, for words that are shown even if a figure has no answer."""

    def figure(match: re.Match[str]) -> str:
        try:
            return _figure(match)
        except LifaguError:
            return "(no answer)"

    return _FIGURE.sub(figure, text)


def nodes(text: str) -> Sequence[str]:
    """Return the nodes that a figure such as {unknown_factors} gives, or else the one that the text names."""
    if (match := _FIGURE.fullmatch(text)) and match[1] in _NODES:
        return _NODES[match[1]](state.lifted(), match[2] or "")
    return [computed(text)]


def _figure(match: re.Match[str]) -> str:
    return match[0][0] if match[1] is None else _FIGURES[match[1]](state.lifted(), match[2] or "")
