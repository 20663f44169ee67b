"""A lifting as steps to show, with a sentence for each and the classes that part in it."""

from .algorithm import ALGORITHM, DEPARTURES, PAPER, Line
from .messages import Inbox, label
from .partings import Parting, partings
from .steps import TRANSFER_STEP, Replay, Step

__all__ = [
    "ALGORITHM",
    "DEPARTURES",
    "PAPER",
    "TRANSFER_STEP",
    "Inbox",
    "Line",
    "Parting",
    "Replay",
    "Step",
    "label",
    "partings",
]
