"""The sizes past which input is refused, checked before anything is allocated."""

from .errors import LimitError

VARIABLES = 10_000_000
FACTORS = 10_000_000
ARGUMENTS = 32
TABLE_CELLS = 2**25


def check(what: str, amount: int, limit: int) -> None:
    """Refuse if `amount` of `what` (such as "variables") is past `limit`."""
    if amount > limit:
        raise LimitError(f"Too many {what}: {amount:,} is past the limit of {limit:,}.")
