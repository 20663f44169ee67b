"""BLOG with parfactors, in the dialect that GC-FOVE and its successors read."""

from ...graph import FactorGraph
from .grounding import ground
from .syntax import parse
from .writing import write

__all__ = ["read", "write"]


def read(text: str, name: str) -> FactorGraph:
    """Read a lifted model by grounding it. Its size is checked before anything is grounded."""
    return ground(parse(text), name)
