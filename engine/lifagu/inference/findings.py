"""The answers to "how many?", "what is most likely?" and "what should be measured next?"."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from numbers import Integral

import numpy as np

from ..base.arrays import Floats, Ints
from ..base.errors import InputError
from ..base.names import aligned, listing, printable
from .answers import Distribution, Qualified, probability_text

_MOST_PRINTED = 20


class _ByNumber(Mapping[int, float]):
    def __init__(self, numbers: Ints, logs: Floats, of: int) -> None:
        self._numbers, self._logs, self._of = numbers, logs, of

    def __getitem__(self, number: int) -> float:
        if not (isinstance(number, Integral) and 0 <= number <= self._of):
            raise KeyError(number)
        place = min(int(np.searchsorted(self._numbers, number)), len(self._numbers) - 1)
        return float(self._logs[place]) if self._numbers[place] == number else -math.inf

    def __iter__(self) -> Iterator[int]:
        return iter(range(self._of + 1))

    def __len__(self) -> int:
        return self._of + 1


class CountDistribution(Distribution[int]):
    """The probability of each number from 0 to `of`. One under 1e-15 may read as 0."""

    def __init__(self, numbers: Ints, logs: Floats, of: int, notes: tuple[str, ...]) -> None:
        super().__init__(_ByNumber(numbers, logs, of), notes=notes)
        self.of = of
        self._numbers, self._shares = numbers[logs > -50], np.exp(logs[logs > -50])
        self.mean = float(self._numbers @ self._shares)

    def interval(self, level: float = 0.95) -> tuple[int, int]:
        """Return the ends, both included, that leave at most half of the rest on either side."""
        if not 0 < level < 1:
            raise InputError(f"The level of an interval must be between 0 and 1, not {level!r}.")
        tail = (1 - level) / 2 + 1e-12
        low = np.searchsorted(self._shares.cumsum(), tail, side="right")
        high = np.searchsorted(self._shares[::-1].cumsum(), tail, side="right")
        return int(self._numbers[low]), int(self._numbers[-1 - high])

    def likely(self, least: float = 1e-12) -> dict[int, float]:
        """Return the numbers that have at least that probability, which cannot be under 1e-15."""
        kept = self._shares >= least
        return dict(zip(self._numbers[kept].tolist(), self._shares[kept].tolist()))

    def span(self) -> tuple[int, int]:
        """Return the least and the largest number that are worth drawing."""
        return self.interval(1 - 1e-6)

    def gathered(self, width: int) -> dict[int, float]:
        """Return the probability of each run of `width` numbers that has any, by its first number."""
        runs = self._numbers // width
        starts = np.flatnonzero(np.diff(runs, prepend=-1))
        return dict(zip((runs[starts] * width).tolist(), np.add.reduceat(self._shares, starts).tolist()))

    @property
    def sentence(self) -> str:
        """Such as "About 28 of the 200, and 19 to 37 in 95 cases of 100." """
        low, high = self.interval()
        if len(self._numbers) == 1:
            return f"Exactly {low:,} of the {self.of:,}."
        mean = f"{self.mean:,.0f}" if self.mean >= 10 else f"{self.mean:.2g}"
        span = f"{low:,}" if low == high else f"{low:,} to {high:,}"
        return f"About {mean} of the {self.of:,}, and {span} in at least 95 cases of 100."

    def __repr__(self) -> str:
        return f"<{'' if self.exact else 'Approximate. '}{self.sentence}>"


class States(Mapping[str, str]):
    """Each variable's state, worked out when it is looked up."""

    def __init__(self, names: Callable[[], Iterator[str]], state: Callable[[str], str | None]) -> None:
        self._names, self._state = names, state

    def __getitem__(self, name: str) -> str:
        if (state := self._state(name)) is None:
            raise KeyError(name)
        return state

    def __iter__(self) -> Iterator[str]:
        return (name for name in self._names() if self._state(name) is not None)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __repr__(self) -> str:
        return repr(dict(self))


@dataclass(frozen=True, eq=False, repr=False)
class MostLikely(Qualified):
    """The likeliest joint state of some variables, or of all."""

    states: Mapping[str, str]
    _counts: Callable[[], dict[str, dict[str, int]]]
    log_probability: float
    """Of that joint state, given the evidence."""
    tied: bool
    """Whether another joint state is as likely."""

    @cached_property
    def counts(self) -> dict[str, dict[str, int]]:
        """For each kind, how many of the variables asked about are in each state."""
        return self._counts()

    def __repr__(self) -> str:
        numbers = [
            f"{n:,} {kind}={state}" for kind, own in self.counts.items() for state, n in own.items() if n
        ]
        shown = numbers or [f"{name}={state}" for name, state in self.states.items()]
        return f"<Most likely, at {probability_text(self.log_probability)}: {listing(shown, 6)}>"


@dataclass(frozen=True, eq=False)
class Measurement:
    """What observing one variable would tell about a target."""

    variable: str
    bits: float
    """The mutual information with the target."""
    alike: int
    """How many variables would tell the same, this one included."""
    chances: Mapping[str, float]
    """The probability of each result."""
    outcomes: Mapping[str, Mapping[str, float]]
    """For each possible result, the target's distribution after it."""

    def sentence(self, state: str) -> str:
        """Say how one state of the target would move, as in "If Rash.eve is yes, 84%; if no, 12%." """
        moves = [f"{seen}, {percentage(after[state])}" for seen, after in islice(self.outcomes.items(), 6)]
        return f"If {self.variable} is {'; if '.join(moves)}{'; …' if len(self.outcomes) > 6 else '.'}"


@dataclass(frozen=True, eq=False, repr=False)
class NextMeasurement(Qualified, Mapping[str, float]):
    """The bits that each unobserved variable would tell about a target, best first. It prints as a table."""

    target: str
    now: Distribution[str]
    measurements: Mapping[str, Measurement]

    def __getitem__(self, variable: str) -> float:
        return self.measurements[variable].bits

    def __iter__(self) -> Iterator[str]:
        return iter(self.measurements)

    def __len__(self) -> int:
        return len(self.measurements)

    def __repr__(self) -> str:
        state = next(iter(self.now))
        rows = [
            (listing([own.variable], total=own.alike), f"{own.bits:.4g}", own.sentence(state))
            for own in islice(self.measurements.values(), _MOST_PRINTED)
        ]
        header = "Measure", "Bits", f"{self.target}={state}, now {percentage(self.now[state])}"
        more = [f"… and {len(self) - len(rows):,} more."] * (len(self) > len(rows))
        return "\n".join(map(printable, [*aligned([header, *rows]), *more]))


def percentage(share: float) -> str:
    """Write a probability in whole per cent, so that only what is impossible or certain reads so.

    >>> percentage(0.836), percentage(0.001), percentage(1.0)
    ('84%', 'under 1%', '100%')
    """
    return "under 1%" if 0 < share < 0.005 else "over 99%" if 0.995 <= share < 1 else f"{share:.0%}"
