"""The likeliest joint state in the user's terms: by the names of variables, and as counts by kind."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial

from ..base import limits
from ..base.errors import InputError, TooLargeError
from ..model.named import NamedModel, Part
from ..model.parfactors import GroundAtom
from .answers import Distribution
from .findings import MostLikely, States
from .likeliest import Likeliest

_TIE = "There is a tie: another joint state is just as likely as this one."
_ROUNDING = 1e-11


def best_of(joint: Distribution[tuple[str, ...]], names: Sequence[str], named: NamedModel) -> MostLikely:
    """Pick the likeliest row of a joint distribution."""
    top = max(map(joint.log, joint))
    best = [row for row in joint if math.isclose(joint.log(row), top, abs_tol=_ROUNDING, rel_tol=0)]
    states = dict(zip(names, best[0]))

    def count(part: Part) -> Counter[str]:
        atoms = ((named.find(name), state) for name, state in states.items())
        return Counter(
            state
            for atom, state in atoms
            if atom.prv == part.prv and (atom.individuals in part.exceptions) != part.usually
        )

    counts = partial(_by_kind, named, named.model.sizes, count)
    return MostLikely(states, counts, top, len(best) > 1, notes=(*joint.notes, *[_TIE] * (len(best) > 1)))


def best_of_all(
    world: Likeliest, named: NamedModel, sizes: Sequence[int], log_probability: float, notes: Sequence[str]
) -> MostLikely:
    """Put names to the likeliest world."""

    def state_of(atom: GroundAtom | None) -> str | None:
        state = None if atom is None else world.state(atom)
        return None if atom is None or state is None else named.model.prvs[atom.prv].states[state]

    def count(part: Part) -> Counter[str]:
        listed = Counter(filter(None, (state_of(GroundAtom(part.prv, own)) for own in part.exceptions)))
        every = Counter(dict(zip(named.model.prvs[part.prv].states, world.totals(part.prv))))
        return every - listed if part.usually else listed

    def names() -> Iterator[str]:
        model = named.model
        if sum(Part(p).size(model, model.sizes) for p in range(len(model.prvs))) > 2 * limits.GROUNDED:
            raise TooLargeError(
                "There are too many variables to list. Look them up by name, or read the counts."
            )
        return iter(named.variable_names)

    states = States(names, lambda name: state_of(named.get(name)))
    counts = partial(_by_kind, named, sizes, count)
    return MostLikely(states, counts, log_probability, world.tied, notes=(*notes, *[_TIE] * world.tied))


def _by_kind(
    named: NamedModel, sizes: Sequence[int], count: Callable[[Part], Counter[str]]
) -> dict[str, dict[str, int]]:
    found = {}
    for kind in named.kind_names:
        totals: dict[str, int] = {}
        with suppress(InputError):  # a kind that cannot be told from the others has no counts
            for part in named.kind(kind, None, sizes):
                own = count(part)
                totals |= {
                    state: totals.get(state, 0) + own[state] for state in named.model.prvs[part.prv].states
                }
        if any(totals.values()):
            found[kind] = totals
    return found
