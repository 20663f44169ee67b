"""BLOG with parfactors, in the dialect that GC-FOVE and its successors read."""

from ....base import limits
from ....model.graph import FactorGraph
from ....model.kinds import Rules
from .grounding import ground
from .syntax import parse
from .writing import write

__all__ = ["parse", "read", "write"]


def read(text: str, name: str, whole_up_to: int = limits.GROUNDED) -> FactorGraph:
    """Read a lifted model by grounding it, for representatives if it has more nodes than `whole_up_to`."""
    return ground(parse(text), Rules("blog", text), name, whole_up_to)
