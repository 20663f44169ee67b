"""The paper's evaluation: hide tables of a known model, transfer, and compare the answers."""

from . import summary
from .grid import FULL, QUICK, Grid, Setting
from .summary import CLAIM, NOISE, grouped
from .trials import RELEASED, TARGETS, Divergence, Trial, run

__all__ = [
    "CLAIM",
    "FULL",
    "NOISE",
    "QUICK",
    "RELEASED",
    "TARGETS",
    "Divergence",
    "Grid",
    "Setting",
    "Trial",
    "grouped",
    "run",
    "summary",
]
