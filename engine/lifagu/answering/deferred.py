"""Putting off the lifting of a large graph that was grounded from rules.

A thousand friends are a million factors, and passing colours over them takes seconds. But their reader has
left a *miniature*: the same model, with five representatives for the thousand. A query that names its
variables has the same answer there, at the declared size, in milliseconds. Anything else that is asked of
the result, such as its groups or its model, lifts the whole graph first.
"""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import fields, replace
from functools import cached_property
from typing import Any

from ..base.errors import LifaguError
from ..inference.answers import Answer
from ..model.graph import FactorGraph
from ..result import Given, LiftResult

_MOST_NAMES = 20
"""Each name may add a member to the miniature, and with many it is no longer small."""


class DeferredResult(LiftResult):
    """The result for a graph that has a miniature. `small` is the miniature's."""

    _small: LiftResult
    _lift_whole: Callable[[], LiftResult]

    def __init__(self, graph: FactorGraph, small: LiftResult, lift_whole: Callable[[], LiftResult]) -> None:
        known = {"graph": graph, "theta": small.theta, "strategy": small.strategy, "seconds": small.seconds}
        self.__dict__.update(known, _small=small, _lift_whole=lift_whole)  # the record is frozen

    def __getattr__(self, name: str) -> Any:
        """Take each field that is not yet known from the whole result."""
        if name not in {field.name for field in fields(LiftResult)}:
            raise AttributeError(f"'LiftResult' object has no attribute {name!r}")
        return getattr(self._whole, name)

    @cached_property
    def _whole(self) -> LiftResult:
        return self._lift_whole()

    def marginals(
        self, variables: Iterable[str] | None = None, given: Given = None, **options: Any
    ) -> Answer:
        """Answer from the miniature if it can. Otherwise the whole graph answers, or says why not."""
        if variables is None:
            return super().marginals(None, given, **options)
        names = [variables] if isinstance(variables, str) else list(variables)
        is_plain = options.get("method", "lifted") == "lifted" and not options.get("sizes")
        if is_plain and len(names) + (len(given) if isinstance(given, Mapping) else 0) <= _MOST_NAMES:
            with suppress(LifaguError):
                answer = self._small.marginals(names, given, **options)
                if not answer.refused:
                    return replace(answer, notes=())  # they tell of representatives, which this graph has not
        return super().marginals(names, given, **options)
