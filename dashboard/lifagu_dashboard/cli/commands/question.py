"""What `lifagu query` is asked: the variables, the evidence and the sizes, as they were typed."""

import argparse
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from lifagu import Count, InputError, LiftResult
from lifagu.analysis.choices import kind_states
from lifagu.base.names import suggestion
from lifagu.formats import Reading, Spellings, typed_state

_SIZE = re.compile(r"[0-9]{1,20}|[0-9]{1,3}([,_][0-9]{3}){1,6}|[0-9]{1,9}(\.[0-9]{1,9})?[eE]\+?[0-9]{1,2}")


_RANGE = re.compile(r"([0-9]{1,18})|([0-9]{1,18})?\.\.([0-9]{1,18})?")


@dataclass(frozen=True)
class Question:
    variables: list[str]
    """Empty for every variable."""
    given: dict[str | Count, object]
    do: dict[str, str]
    counted: tuple[str, str] | None
    """The kind and the state of --count."""
    target: str | None
    """The variable of --next."""


def read_question(args: argparse.Namespace, reading: Reading, result: LiftResult) -> Question:
    """Find the typed names in the model, and join the typed evidence to that of the files."""
    pairs = [*args.given, *args.do, *(text for text, _ in args.given_count), *filter(None, [args.count])]
    names = [*args.variables, *filter(None, [args.next]), *(name for name, _ in args.likelihood)]
    typed = _Typed(result, [*names, *(name for text in pairs for name, _ in _splits(text))])
    given: dict[str | Count, object] = dict(reading.evidence.items())

    def add(flag: str, key: str | Count, value: object) -> None:
        if given.setdefault(key, value) != value:
            first = reading.origins.get(str(key), flag if isinstance(key, Count) else "--given")
            raise InputError(
                f"The evidence conflicts: {first} has {key}={given[key]}, but {flag} has {key}={value}."
            )

    for text in args.given:
        add("--given", *typed.pair("--given", text))
    for name, weights in args.likelihood:
        add("--likelihood", typed.find(name), _weights(weights))
    for text, allowed in args.given_count:
        add("--given-count", Count(*typed.pair("--given-count", text)), _range(allowed))
    do: dict[str, str] = {}
    for name, state in (typed.pair("--do", text) for text in args.do):
        if do.setdefault(name, state) != state:
            raise InputError(f"--do sets {name} to both {do[name]} and {state}.")
    return Question(
        list(map(typed.spellings.find, args.variables)),
        given,
        do,
        None if args.count is None else typed.pair("--count", args.count),
        None if args.next is None else typed.spellings.find(args.next),
    )


def _splits(text: str) -> list[tuple[str, str]]:
    return [(text[:i], text[i + 1 :]) for i, character in enumerate(text) if character == "="]


class _Typed:
    """Finds the variable that was meant or, where none has that name, the kind."""

    def __init__(self, result: LiftResult, names: list[str]) -> None:
        self._result, self._graph = result, result.completed
        self.spellings = Spellings.of_variables(self._graph, names)

    @cached_property
    def _kinds(self) -> dict[str, tuple[str, ...]]:
        return kind_states(self._result)

    def find(self, name: str) -> str:
        if not self.spellings.get(name):
            if name.strip() in self._kinds:
                return name.strip()
            if "." not in name and "(" not in name and (hint := suggestion(name, self._kinds)):
                raise InputError(f"There is no variable {name!r}, and no such kind.{hint}")
        return self.spellings.find(name)

    def pair(self, flag: str, text: str) -> tuple[str, str]:
        """Split NAME=STATE at the one "=" that leaves a variable or a kind, and one of its states."""
        splits = _splits(text)
        if not splits:
            raise InputError(f"{flag} takes {'KIND' if 'count' in flag else 'VARIABLE'}=STATE, not {text!r}.")
        readings, faults = [], []
        for name, state in [split for split in splits if self.spellings.get(split[0])] or splits[-1:]:
            try:
                found = self.find(name)
                states = (
                    self._graph.variable(found).states if self.spellings.get(name) else self._kinds[found]
                )
                readings.append((found, typed_state(found, states, state)))
            except InputError as error:
                faults.append(error)
        if len(readings) > 1:
            raise InputError(
                f"{flag} {text} could observe {readings[0][0]!r} or {readings[1][0]!r}. "
                "Put it in a CSV file for --evidence."
            )
        if not readings:
            raise faults[-1]
        return readings[0]


def _weights(text: str) -> dict[str, float]:
    entries = [entry.rpartition(":") for entry in text.split(",")]
    with suppress(ValueError):
        weights = {state.strip(): float(weight) for state, _, weight in entries}
        if len(weights) == len(entries) and all(colon for _, colon, _ in entries):
            return weights
    raise InputError(f"--likelihood takes one weight for each state, such as true:4,false:1, not {text!r}.")


def _range(text: str) -> tuple[int | None, int | None]:
    found = _RANGE.fullmatch(text.replace(" ", ""))
    if not found or not any(found.groups()):
        raise InputError(f"--given-count takes a range such as 3, 3..5, 3.. or ..5, not {text!r}.")
    low, high = (None if end is None else int(end) for end in (found[1] or found[2], found[1] or found[3]))
    return low, high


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
