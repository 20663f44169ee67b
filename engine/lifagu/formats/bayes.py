"""What the readers of Bayesian networks share: one factor for each variable, given its parents."""

from collections.abc import Sequence

from numpy.typing import ArrayLike

from ..builder import GraphBuilder
from ..errors import InputError


def factor_name(child: str) -> str:
    """Name the factor that holds a variable's conditional table."""
    return f"P_{child}"


def add_conditional(builder: GraphBuilder, child: str, parents: Sequence[str], table: ArrayLike) -> None:
    """Add a table that has the parents' axes first and the child changing fastest."""
    if factor_name(child) in builder.factors:
        raise InputError(f"Variable {child!r} has a second probability table.")
    builder.add_factor(factor_name(child), [*parents, child], table)


def check_has_table(builder: GraphBuilder, variable: str) -> None:
    if factor_name(variable) not in builder.factors:
        raise InputError(f"Variable {variable!r} has no probability table.")
