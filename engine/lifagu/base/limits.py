"""The sizes past which input is refused, checked before anything is allocated."""

from .errors import LimitError

__all__ = ["FILE_BYTES", "TABLE_CELLS", "check"]


FILE_BYTES = 2**30
"""Of a packed file, both before and after unpacking."""
WORKBOOK_BYTES = 2**27
"""Of an .xlsx file, unpacked."""
SHEET_ROWS = 2**20
WORKBOOK_CELLS = 2**23
"""With the empty cells to the left of a filled one."""
RECORD_COLUMNS = 500
RECORD_STATES = 30
"""The states, or the bins, of one column of records."""
VARIABLES = 10_000_000
FACTORS = 10_000_000
ARGUMENTS = 32
STATES = 100_000
MODEL_STATES = 50_000_000
"""The states of all variables together."""
TABLE_CELLS = 2**25
MODEL_CELLS = 2**27
"""The cells of all distinct tables together."""
GROUNDED = 2_000_000
"""The variables, and the factors, that a lifted model in a file may stand for."""
NESTING = 64


def check(what: str, amount: int, limit: int) -> None:
    """Refuse if `amount` of `what` (such as "variables") is past `limit`."""
    if amount > limit:
        shown = f"{amount:,}" if amount < 10**24 else "more than 10^24"
        raise LimitError(f"Too many {what}: {shown} is past the limit of {limit:,}.")
