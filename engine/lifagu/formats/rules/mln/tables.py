"""From one grounding of a formula to its table, with every assignment evaluated at once.

Each variable of the factor has an axis. An atom is an array that varies along its own axis alone, and
NumPy's broadcasting does the rest. For `Smokes(x) => Cough(x)`, with true before false:

    Smokes [[T], [F]]     Cough [[T, F]]     !Smokes v Cough [[T, F], [T, T]]

The table is exp(weight) where that is true and 1 elsewhere (Richardson and Domingos, 2006).
"""

import math
from collections.abc import Callable, Iterator
from functools import reduce
from itertools import product

import numpy as np

from ....base.arrays import Bools, Floats
from ..compiling import Binding
from .program import AtomicFormula, Connective, Equality, Formula, Quantified

Leaf = Callable[[AtomicFormula | Equality, Binding], Bools]


def leaves(formula: Formula, binding: Binding) -> Iterator[tuple[AtomicFormula | Equality, Binding]]:
    """Yield the atoms and equalities of a formula, once for each value of the quantifiers around them."""
    if isinstance(formula, Connective):
        for part in formula.parts:
            yield from leaves(part, binding)
    elif isinstance(formula, Quantified):
        for inner in _instances(formula, binding):
            yield from leaves(formula.body, inner)
    else:
        yield formula, binding


def length(formula: Formula) -> int:
    """Count the steps that `leaves` takes, without taking them."""
    if isinstance(formula, Connective):
        return sum(map(length, formula.parts))
    if isinstance(formula, Quantified):
        return max(1, math.prod(len(logvar.members) for logvar in formula.logvars) * length(formula.body))
    return 1


def truth(formula: Formula, binding: Binding, leaf: Leaf) -> Bools:
    """Return where a formula holds, given by `leaf` where each atom and equality does."""
    if isinstance(formula, Quantified):
        instances = (truth(formula.body, inner, leaf) for inner in _instances(formula, binding))
        return reduce(np.logical_and if formula.every else np.logical_or, instances, np.array(formula.every))
    if not isinstance(formula, Connective):
        return leaf(formula, binding)
    if formula.symbol == "!":
        return ~truth(formula.parts[0], binding, leaf)
    # From the last part back, since a => b => c is a => (b => c). The others do not mind the order.
    parts = (truth(part, binding, leaf) for part in reversed(formula.parts))
    return reduce(_JOINED[formula.symbol], parts)


def potentials(holds: Bools, weight: float, otherwise: float = 0.0) -> Floats:
    """Return the table of a formula, from its log weights where it holds and where it does not."""
    return (
        holds.astype(np.float64)
        if weight == math.inf
        else np.where(holds, math.exp(weight), math.exp(otherwise))
    )


def _instances(formula: Quantified, binding: Binding) -> Iterator[Binding]:
    if all(logvar.members for logvar in formula.logvars):
        for values in product(*(logvar.members for logvar in formula.logvars)):
            yield {**binding, **dict(zip(formula.logvars, values))}


_JOINED: dict[str, Callable[[Bools, Bools], Bools]] = {
    "^": np.logical_and,
    "v": np.logical_or,
    "<=>": np.equal,
    "=>": lambda conclusion, condition: conclusion | ~condition,
}
