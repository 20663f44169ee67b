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
from .graph import FactorGraph

__all__ = [
    "FactorGraph",
    "ImpossibleEvidenceError",
    "InputError",
    "LifaguError",
    "LimitError",
    "TooLargeError",
    "UnknownFactorError",
    "build",
]
