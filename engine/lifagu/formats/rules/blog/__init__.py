"""BLOG with parfactors, in the dialect that GC-FOVE and its successors read."""

from ....model.kinds import Rules
from ....model.rules.graph import RuleGraph
from .compiling import compile_model
from .syntax import parse
from .writing import write

__all__ = ["parse", "read", "write"]


def read(text: str, name: str) -> RuleGraph:
    """Read a lifted model."""
    return compile_model(parse(text), Rules("blog", text), name)
