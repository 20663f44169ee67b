"""Who is grounded: everybody if that fits, and otherwise representatives.

Take `p[10000000]` and one observation, on p7. Nothing tells the other 9,999,999 apart, so p7 and five
representatives, p1 to p5, show all that the rules say: every way in which a rule can apply to named members
and to unnamed ones occurs among these six. Lifted inference then puts the true number in place of five.
"""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain, islice

import numpy as np

from ...base import limits
from ...base.arrays import Ints
from ...base.errors import LimitError
from ...model.kinds import SubjectType, representative_count
from .program import Function, Logvar, Rule
from .types import Type

# Once one type needs representatives, so do the next largest, until the graph is this small.
SMALL = 5_000
_SLOW_TO_LIFT = 200_000


class Population:
    """The members that the graph holds. A member's `position` is its place among those of its type."""

    def __init__(self, functions: Sequence[Function], rules: Sequence[Rule], whole_up_to: int) -> None:
        self._functions, self._rules = functions, rules
        self._widest: dict[Type, int] = {}
        """For each type that indexes a node, the most arguments of that type in one function or rule."""
        signatures = (f.arguments for f in functions), (tuple(x.type for x in r.logvars) for r in rules)
        for signature in dict.fromkeys(chain(*signatures)):
            for kind, count in Counter(signature).items():
                self._widest[kind] = max(count, self._widest.get(kind, 0))
        self._positions: dict[Type, dict[int, int]] = {}
        """For each type that has representatives, their positions by their numbers."""
        self._representatives: dict[Type, list[int]] = {}
        self._names: dict[Type, list[str]] = {}
        if self._nodes() > whole_up_to:
            for kind in sorted(self.types, key=lambda kind: -kind.size):
                if not kind.fixed_by and self._nodes() > min(SMALL, whole_up_to):
                    self._choose_representatives(kind)

    @property
    def types(self) -> list[Type]:
        return list(self._widest)

    def deserves_miniature(self) -> bool:
        """Say whether everybody is held, that is a large graph, and representatives would be a small one."""
        if self._positions or self._nodes() < _SLOW_TO_LIFT:
            return False
        return Population(self._functions, self._rules, SMALL)._nodes() <= SMALL

    def size(self, kind: Type) -> int:
        return len(self._positions[kind]) if kind in self._positions else kind.size

    def position(self, kind: Type, number: int) -> int:
        return self._positions[kind][number] if kind in self._positions else number

    def names(self, kind: Type) -> list[str]:
        if kind not in self._names:
            if kind in self._positions:
                listed = {number: name for name, number in kind.named.items()}
                self._names[kind] = [listed.get(n) or kind.name_of(n) for n in self._positions[kind]]
            else:
                self._names[kind] = kind.names()
        return self._names[kind]

    def values(self, logvar: Logvar) -> Ints:
        """Return the positions that a logical variable runs over."""
        excluded = [self.position(logvar.type, number) for number in logvar.excluded]
        return np.delete(np.arange(self.size(logvar.type)), excluded)

    def variable_count(self, function: Function) -> int:
        return math.prod(map(self.size, function.arguments))

    def binding_count(self, logvars: Iterable[Logvar]) -> int:
        """Count the bindings, before constraints such as X != Y apply."""
        return math.prod(self.size(logvar.type) - len(logvar.excluded) for logvar in logvars)

    def check(self, what: str, amount: int, types: Iterable[Type]) -> None:
        """Refuse more than can be grounded, saying why representatives of `types` are no way out."""
        try:
            limits.check(f"{what} to ground", amount, limits.GROUNDED)
        except LimitError as error:
            largest = max(types, key=self.size, default=None)
            if largest is None:
                raise
            reason = (
                f"its size is fixed by {largest.fixed_by}"
                if largest.fixed_by
                else f"{self.size(largest):,} of its members are named one by one"
            )
            raise LimitError(
                f"{error} A few representatives cannot stand for the type {largest.name!r}, since {reason}."
            ) from None

    def record(self, kind: Type) -> SubjectType:
        """Return what the graph remembers of a type."""
        names = self.names(kind)

        def named(numbers: Iterable[int]) -> tuple[str, ...]:
            return tuple(names[self.position(kind, number)] for number in sorted(numbers))

        return SubjectType(
            kind.name,
            runs=tuple(kind.runs.values()) if kind in self._positions else (),
            representatives=named(self._representatives.get(kind, ())),
            fixed_by=kind.fixed_by,
            singled_out=named(kind.singled_out),
            widest=self._widest[kind],
        )

    def _nodes(self) -> int:
        variables = sum(map(self.variable_count, self._functions))
        return max(variables, sum(self.binding_count(rule.logvars) for rule in self._rules))

    def _choose_representatives(self, kind: Type) -> None:
        named = {*kind.named.values(), *kind.singled_out, *kind.mentioned}
        in_runs = (range(start, start + run.size) for start, run in kind.runs.items())
        unnamed = (number for number in chain.from_iterable(in_runs) if number not in named)
        representatives = list(islice(unnamed, representative_count(self._widest[kind])))
        if len(named) + len(representatives) < kind.size:
            self._representatives[kind] = representatives
            self._positions[kind] = {number: i for i, number in enumerate(sorted([*named, *representatives]))}
