"""The paper's evaluation: hide tables of a known model, transfer, and compare the answers."""

from . import summary
from .grid import FULL, QUICK, Grid, Setting
from .trials import Divergence, Trial, run

__all__ = ["FULL", "QUICK", "Divergence", "Grid", "Setting", "Trial", "run", "summary"]
