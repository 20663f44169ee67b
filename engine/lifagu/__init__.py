"""Lifted inference on factor graphs with some unknown factors."""

from .builder import build
from .errors import (
    ImpossibleEvidenceError,
    InputError,
    LifaguError,
    LimitError,
    TooLargeError,
    UnknownFactorError,
)
from .formats import ExportWarning, load, save
from .graph import FactorGraph
from .lifting import LiftResult, lift

__all__ = [
    "ExportWarning",
    "FactorGraph",
    "ImpossibleEvidenceError",
    "InputError",
    "LifaguError",
    "LiftResult",
    "LimitError",
    "TooLargeError",
    "UnknownFactorError",
    "build",
    "lift",
    "load",
    "save",
]
