"""Lifted inference on factor graphs with some unknown factors."""

from . import notebook  # noqa: F401 - importing it says how records show in Jupyter
from .analysis.trust import self_check
from .base.errors import (
    ImpossibleEvidenceError,
    InputError,
    LifaguError,
    LimitError,
    TooLargeError,
    UnknownFactorError,
)
from .edits.unknowns import add_individual, hide
from .formats import ExportWarning, ReadWarning, from_networkx, load, parse, save, to_networkx
from .inference import Count
from .learning import learn, predict
from .model.builder import build
from .model.graph import FactorGraph
from .result import LiftResult, lift

__version__ = "0.2.0"

__all__ = [
    "Count",
    "ExportWarning",
    "FactorGraph",
    "ImpossibleEvidenceError",
    "InputError",
    "LifaguError",
    "LiftResult",
    "LimitError",
    "ReadWarning",
    "TooLargeError",
    "UnknownFactorError",
    "__version__",
    "add_individual",
    "build",
    "from_networkx",
    "hide",
    "learn",
    "lift",
    "load",
    "parse",
    "predict",
    "save",
    "self_check",
    "to_networkx",
]
