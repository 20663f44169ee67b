"""Figures in a lesson's text, such as {probability Epid=true}, which are computed from the live model."""

import re
from collections.abc import Callable

from lifagu import FactorGraph, InputError, LifaguError, LiftResult
from lifagu.base.names import find_state, listing, suggestion
from lifagu.model.kinds import hold
from lifagu.transfer import Transfer

from ..app_pages.query.question import ground_cost, marginals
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


def _transfer(result: LiftResult, factor: str) -> Transfer:
    if factor not in result.transfers:
        raise InputError(f"{factor} is not unknown.")
    return result.transfers[factor]


def _lifted_cost(_: LiftResult, variable: str) -> str:
    return str(marginals([variable], "lifted").cost)


def _ground_cost(result: LiftResult, variable: str) -> str:
    return str(ground_cost([variable]))


_FIGURES: dict[str, Callable[[LiftResult, str], str]] = {
    "variables": _count(lambda result: ground_size(result.graph).variables),
    "factors": _count(lambda result: ground_size(result.graph).factors),
    "unknown": _count(lambda result: len(result.transfers)),
    "still_unknown": _count(lambda result: len(result.completed.unknown_factors)),
    "variable_classes": _count(lambda result: int(result.colouring.variables.max(initial=-1)) + 1),
    "parfactors": _count(lambda result: len(result.model.parfactors)),
    "theta": lambda result, _: f"{result.theta:g}",
    "probability": _probability,
    "donor": lambda result, factor: _transfer(result, factor).donor or "no factor",
    "agreement": lambda result, factor: f"{_transfer(result, factor).agreement:.3g}",
    "lifted_cost": _lifted_cost,
    "ground_cost": _ground_cost,
}
_ARGUMENTS: dict[str, Callable[[FactorGraph, str], object]] = {
    "probability": _event,
    **dict.fromkeys(("donor", "agreement"), FactorGraph.find_factor),
    **dict.fromkeys(("lifted_cost", "ground_cost"), FactorGraph.find_variable),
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


def filled(text: str) -> str:
    """Put in the figures of the open model, under the visitor's settings and evidence."""

    def figure(match: re.Match[str]) -> str:
        if match[1] is None:
            return match[0][0]
        try:
            return _FIGURES[match[1]](state.lifted(), match[2] or "")
        except LifaguError:
            return "(no answer)"

    return _FIGURE.sub(figure, text)
