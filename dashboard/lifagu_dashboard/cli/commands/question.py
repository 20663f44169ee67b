"""What `lifagu query` is asked: the variables, the evidence and the sizes, as they were typed."""

import argparse
import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from lifagu import FactorGraph, InputError
from lifagu.formats import Reading, Spellings, typed_state

_SIZE = re.compile(r"[0-9]{1,20}|[0-9]{1,3}([,_][0-9]{3}){1,6}|[0-9]{1,9}(\.[0-9]{1,9})?[eE]\+?[0-9]{1,2}")


@dataclass(frozen=True)
class Question:
    variables: list[str]
    """Empty for every variable."""
    given: dict[str, str]


def read_question(args: argparse.Namespace, reading: Reading, graph: FactorGraph) -> Question:
    """Find the typed names in the graph, and join --given to the evidence files. They must agree."""
    observed = [name for text in args.given for name, _ in _splits(text)]
    spellings = Spellings.of_variables(graph, [*args.variables, *observed])
    variables = [spellings.find(name) for name in args.variables]
    given = dict(reading.evidence)
    for text in args.given:
        variable, state = _observation(text, graph, spellings)
        if given.setdefault(variable, state) != state:
            raise InputError(
                f"The evidence conflicts: {reading.origins.get(variable, '--given')} has "
                f"{variable}={given[variable]}, but --given has {variable}={state}."
            )
    return Question(variables, given)


def _splits(text: str) -> list[tuple[str, str]]:
    return [(text[:i], text[i + 1 :]) for i, character in enumerate(text) if character == "="]


def _observation(text: str, graph: FactorGraph, spellings: Spellings) -> tuple[str, str]:
    """Split VARIABLE=STATE at the one "=" that leaves a variable and one of its states."""
    splits = _splits(text)
    if not splits:
        raise InputError(f"--given takes VARIABLE=STATE, not {text!r}.")
    readings, faults = [], []
    for name, state in [split for split in splits if spellings.get(split[0])] or splits[-1:]:
        try:
            variable = spellings.find(name)
            readings.append((variable, typed_state(variable, graph.variable(variable).states, state)))
        except InputError as error:
            faults.append(error)
    if len(readings) > 1:
        raise InputError(
            f"--given {text} could observe {readings[0][0]!r} or {readings[1][0]!r}. "
            "Put it in a CSV file for --evidence."
        )
    if not readings:
        raise faults[-1]
    return readings[0]


def read_sizes(texts: Sequence[str]) -> dict[str, int]:
    sizes: dict[str, int] = {}
    for text in texts:
        name, _, number = (part.strip() for part in text.rpartition("="))
        size = Decimal(number.replace(",", "")) if name and _SIZE.fullmatch(number) else None
        if size is None or size != int(size):
            raise InputError(f"--size takes NAME=N with a whole number, such as X=1000000, not {text!r}.")
        if sizes.setdefault(name, int(size)) != size:
            raise InputError(f"--size gives {name} two different sizes.")
    return sizes
