"""The options that several functions share, and their checks."""

import math
from collections.abc import Callable, Collection
from numbers import Integral, Real

from .errors import InputError
from .names import listing, suggestion

Progress = Callable[[int, int], object]
"""Is told how much of some long work is done, and how much there is in all."""


def check_choice(kind: str, kinds: str, value: object, known: Collection[str]) -> None:
    """Refuse unless `value` is one of the `known` names, suggesting the nearest."""
    if value not in known:
        raise InputError(
            f"There is no {kind} {value!r}. The {kinds} are {listing(known)}." + suggestion(str(value), known)
        )


def check_share(what: str, value: object) -> None:
    """Refuse unless `value` lies strictly between 0 and 1."""
    if not isinstance(value, Real) or not 0 < float(value) < 1:
        raise InputError(f"{what} must be a number above 0 and below 1, not {value!r}.")


def check_whole(what: str, value: object, least: int, most: int | None = None) -> None:
    """Refuse unless `value` is a whole number within the bounds."""
    highest = math.inf if most is None else most
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= highest:
        bounds = "up" if most is None else f"to {most:,}"
        raise InputError(f"{what} must be a whole number from {least} {bounds}, not {value!r}.")
