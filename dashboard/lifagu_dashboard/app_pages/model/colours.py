"""A colour for each table, which an edit of another table does not change."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import count

from lifagu.datatypes import NONE, Ints, ints

from ...session import state

_MOST_FACTORS = 5_000


@dataclass
class _Before:
    by_factor: dict[str, int] = field(default_factory=dict)


def of_tables() -> Ints:
    """Return each factor's colour. A set of equal tables keeps the colour that most of them last had."""
    names, before = state.workspace().graph.factor_names, state.of_model(_Before)
    classes = state.replay().colours(0)["factors"][: len(names)]
    if len(names) > _MOST_FACTORS:
        return classes
    votes = Counter((own, before.by_factor.get(name, NONE)) for name, own in zip(names, classes.tolist()))
    colour_of = {NONE: NONE}
    for (own, colour), _ in votes.most_common():
        if own not in colour_of and colour not in colour_of.values():
            colour_of[own] = colour
    unused = (colour for colour in count() if colour not in colour_of.values())
    for own in sorted(set(classes.tolist()) - colour_of.keys()):
        colour_of[own] = next(unused)
    before.by_factor = {name: colour_of[own] for name, own in zip(names, classes.tolist())}
    return ints(list(before.by_factor.values()))
