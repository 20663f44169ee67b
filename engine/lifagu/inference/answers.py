"""What a query returns."""

import math
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Generic, TypeVar

from ..base.displayed import Displayed
from ..base.errors import InputError, TooLargeError
from .plan import Cost
from .trace import Operation
from .worked import Worked

State = TypeVar("State", bound=Hashable)


class Distribution(Mapping[State, float], Displayed, Generic[State]):
    """Probabilities by state. The other attributes are those of the `Answer` that it is part of."""

    def __init__(
        self,
        logs: Mapping[State, float],
        converged: bool | None = None,
        notes: tuple[str, ...] = (),
        error_bound: float | None = None,
        measured_error: float | None = None,
    ) -> None:
        self._logs = logs
        self.converged, self.notes = converged, notes
        self.error_bound, self.measured_error = error_bound, measured_error

    @property
    def exact(self) -> bool:
        return self.converged is None and self.error_bound is None

    def log(self, state: State) -> float:
        """The natural logarithm of a probability. It stays finite where the probability underflows."""
        return self._logs[state]

    def __getitem__(self, state: State) -> float:
        return math.exp(self._logs[state])

    def __iter__(self) -> Iterator[State]:
        return iter(self._logs)

    def __len__(self) -> int:
        return len(self._logs)

    def __repr__(self) -> str:
        body = ", ".join(f"{state!r}: {probability_text(self.log(state))}" for state in self)
        return f"{'' if self.exact else 'approximately '}{{{body}}}"


@dataclass(frozen=True, eq=False, repr=False)
class Answer(Mapping[str, Distribution[str]], Displayed):
    """The marginal of each queried variable, by name, with how it was found."""

    _variables: Collection[str]
    _marginal: Callable[[str], Distribution[str]]
    _operations: Callable[[], Iterable[Operation]]
    seconds: float
    notes: tuple[str, ...]
    """What the reader should know, such as what had to be grounded and why."""
    cost: Cost | None
    """None after belief propagation."""
    converged: bool | None = None
    """Whether belief propagation converged. None for the other methods."""
    refused: Mapping[str, str] = field(default_factory=dict)
    """In a partial answer, why each of the other variables has no marginal."""
    error_bound: float | None = None
    """After near-equal tables were merged, the most that any probability can have moved."""
    measured_error: float | None = None
    """The most that one did move, if the original tables could be asked."""
    _worked: Callable[[], Worked] | None = None

    @property
    def exact(self) -> bool:
        return self.converged is None and self.error_bound is None

    @cached_property
    def worked(self) -> Worked:
        """The operations with their tables, which are computed again for this."""
        if self._worked is None:
            raise InputError("The tables are shown only for the exact answer about one variable.")
        return self._worked()

    @cached_property
    def operations(self) -> Sequence[Operation]:
        """The operations that were run, in order."""
        return tuple(self._operations())

    def __getitem__(self, name: str) -> Distribution[str]:
        if name in self.refused:
            raise TooLargeError(f"There is no marginal for {name}. {self.refused[name]}")
        if name not in self._variables:
            raise KeyError(name)
        logs = self._marginal(name)._logs
        return Distribution(logs, self.converged, self.notes, self.error_bound, self.measured_error)

    def to_frame(self) -> Any:
        """Return a pandas DataFrame with a row for each state of each variable."""
        import pandas  # slow to import and seldom needed

        rows = [(name, state, share) for name, own in self.items() for state, share in own.items()]
        return pandas.DataFrame(rows, columns=["variable", "state", "probability"])

    def __contains__(self, name: object) -> bool:
        return name in self._variables

    def __iter__(self) -> Iterator[str]:
        return iter(self._variables)

    def __len__(self) -> int:
        return len(self._variables)

    def __repr__(self) -> str:
        return f"<Answer: {len(self)} {'exact' if self.exact else 'approximate'} marginals>"


@dataclass(frozen=True, eq=False, kw_only=True)
class Qualified(Displayed):
    """What any other answer says of itself. The attributes are those of `Answer`."""

    notes: tuple[str, ...] = ()
    converged: bool | None = None
    error_bound: float | None = None
    measured_error: float | None = None

    @property
    def exact(self) -> bool:
        return self.converged is None and self.error_bound is None


Noted = TypeVar("Noted", bound=Answer | Distribution[Any] | Qualified)


def with_notes(answer: Noted, notes: Iterable[str]) -> Noted:
    """Return an answer with more notes after its own. None is repeated.

    >>> with_notes(Distribution({"true": 0.0}, notes=("Resized.",)), ["A tie.", "Resized."]).notes
    ('Resized.', 'A tie.')
    """
    return _changed(answer, notes=tuple(dict.fromkeys([*answer.notes, *notes])))


def with_error(answer: Noted, error_bound: float | None, measured_error: float | None) -> Noted:
    """Return an answer that says how far it can be off, and how far it is.

    >>> with_error(Distribution({"true": 0.0}), 0.01, None)
    approximately {'true': 1}
    """
    return _changed(answer, error_bound=error_bound, measured_error=measured_error)


def _changed(answer: Noted, **changes: object) -> Noted:
    changed = copy(answer)
    vars(changed).update(changes)
    return changed


def probability_text(log_probability: float, digits: int = 4) -> str:
    """Write a probability so that only an impossible state reads as 0.

    >>> probability_text(math.log(0.25)), probability_text(-5000.0), probability_text(-math.inf)
    ('0.25', '3.37e-2172', '0')
    """
    if log_probability > -700 or log_probability == -math.inf:
        return f"{math.exp(log_probability):.{digits}g}"
    exponent, fraction = divmod(log_probability / math.log(10), 1)
    mantissa = f"{10**fraction:.{digits}g}"
    return f"1e{exponent + 1:.0f}" if float(mantissa) == 10 else f"{mantissa}e{exponent:.0f}"
