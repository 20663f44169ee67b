"""What it takes to read the engine's records: their types, their constants and their labels."""

from .base.arrays import Bools, Floats, Groups, Ints, ints
from .base.histograms import histograms
from .lifting.colouring import Side
from .lifting.neighbourhoods import two_step_neighbourhood
from .lifting.recovery.naming import individual_names
from .lifting.recovery.recovered import RecoveredModel
from .model.graph import BOOLEAN, NONE, Position
from .model.parfactors import COUNTED, Atom, Parfactor, ParfactorGraph, applied

__all__ = [
    "BOOLEAN",
    "COUNTED",
    "NONE",
    "Atom",
    "Bools",
    "Floats",
    "Groups",
    "Ints",
    "Parfactor",
    "ParfactorGraph",
    "Position",
    "RecoveredModel",
    "Side",
    "applied",
    "histograms",
    "individual_names",
    "ints",
    "two_step_neighbourhood",
]
