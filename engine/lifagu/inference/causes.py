"""Which table is whose, so that a variable can be set by intervention.

In P(Rain) · P(Wet | Rain), the second table sums to 1 over Wet, and Wet is in no other. So it is Wet's own,
and without it the first is Rain's own. This is the peeling of `barren.py`: if it takes every table, the model
is a Bayesian network. Setting a variable then means dropping its own table (Pearl, "Causality", 2009).
"""

from collections.abc import Callable
from weakref import WeakKeyDictionary

from ..base.errors import InputError, UnknownFactorError
from ..base.names import listing
from ..model.parfactors import ParfactorGraph
from .barren import Constant, Constants, one_factor_each, peel

_OWNERS: WeakKeyDictionary[ParfactorGraph, dict[int, int]] = WeakKeyDictionary()


def is_conditional(model: ParfactorGraph) -> bool:
    """Whether every table is some variable's conditional table."""
    return not _left_over(model, _owners(model))


def own_table(model: ParfactorGraph, p: int, name: str) -> int | None:
    """Return the parfactor that is PRV p's own, or None if it has none. A refusal calls the PRV `name`."""
    owners = _owners(model)
    if unknown := [own.name for own in model.parfactors if own.table is None]:
        raise UnknownFactorError(
            f"{name} cannot be set while a table is unknown, since that leaves open what causes what: "
            f"{listing(unknown)}."
        )
    if left := _left_over(model, owners):
        raise InputError(
            f"{name} cannot be set by intervention. That needs conditional tables, one for each variable, "
            f"but {listing(left, 3)} cannot be read so. Potentials say nothing of what causes what."
        )
    if len(owners) == len(model.prvs):  # Every variable has a table, so no other matching is possible.
        return owners[p]

    def can_be(holder: int | None) -> bool:
        return not _left_over(model, _peeled(model, lambda g, prv: (g == holder) == (prv == p)))

    holders = [g for g, own in enumerate(model.parfactors) if any(atom.prv == p for atom in own.atoms)]
    if any(can_be(other) for other in (None, *holders) if other != owners.get(p)):
        raise InputError(
            f"{name} cannot be set by intervention, because its conditional tables can be read in two "
            "directions. Give a table to each variable that has none, to say which is the cause."
        )
    return owners.get(p)


def _owners(model: ParfactorGraph) -> dict[int, int]:
    if model not in _OWNERS:
        _OWNERS[model] = _peeled(model, lambda g, prv: True)
    return _OWNERS[model]


def _peeled(model: ParfactorGraph, may_own: Callable[[int, int], bool]) -> dict[int, int]:
    """Match PRVs to their own parfactors, as far as that goes."""
    constants = Constants(forgiving=True)

    def constant(g: int, axis: int) -> Constant | None:
        own = model.parfactors[g]
        if own.table is None or not may_own(g, own.atoms[axis].prv):
            return None
        return constants.of(own.table, axis) if one_factor_each(model, own, own.atoms[axis]) else None

    scopes = [[atom.prv for atom in own.atoms] for own in model.parfactors]
    return {p: own.holder for p, own in peel(scopes, (), constant).items()}


def _left_over(model: ParfactorGraph, owners: dict[int, int]) -> list[str]:
    taken = set(owners.values())
    return [own.name for g, own in enumerate(model.parfactors) if own.atoms and g not in taken]
