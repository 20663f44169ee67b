"""Resizing for one query, without grounding: from the names in `sizes` to a model and its domain sizes.

`sizes` takes two sorts of name. Say that ann is observed, and bob and cy are the domain X:

    {"person": 10}   a type               ten people in all: ann, and nine who are not observed
    {"X": 10}        a logical variable   ten like bob and cy, with ann on top

A type is resized in the template that `recovery.resizing` finds. A logical variable is resized in the
lifted model, unless the kinds show that its individuals also occur elsewhere.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from numbers import Integral

from ...base.arrays import NONE
from ...base.errors import InputError
from ...base.names import listing, magnitude, suggestion
from ...model.parfactors import ParfactorGraph, groundings
from .by_logvar import by_logvar
from .by_type import as_types, by_type
from .records import Resizable, Resized, joint_size, present_sizes, resizable
from .source import Source

__all__ = ["MOST_FACTORS", "Resizable", "Resized", "Resizer", "resizable"]

# Each ground factor adds a rounding error of about this much to the logarithm of a weight.
_ROUNDING = 2.0**-53
_FACTORS_WORTH_A_NOTE = 10**10
MOST_FACTORS = 10**13


class Resizer(Source):
    """Reads `sizes` for one completed graph."""

    @cached_property
    def names(self) -> tuple[Resizable, ...]:
        """Every name that `sizes` takes: the types, then each family before its cohorts."""
        kinds, model = self.graph.kinds, self.model
        found = {}
        for t, subject_type in enumerate(kinds.types):
            if self._type_named(name := subject_type.name) == t and kinds.size(t):
                found[name] = Resizable(name, kinds.size(t), "wherever it occurs", self.type_fixed_by(t))
        examples = {d: model.prv_label(prv) for prv in reversed(model.prvs) for d in prv.domains[-1:]}
        for name, own in self.logvars.items():
            example = examples.get(own[0])
            meaning = "all cohorts" if len(own) > 1 else f"as in {example}" if example else "copies"
            fixed_by = listing(dict.fromkeys(filter(None, map(self.domain_fixed_by, own))))
            size = joint_size([model.domains[d] for d in own])
            found.setdefault(name, Resizable(name, size, meaning, fixed_by))
        return tuple(found.values())

    def resize(self, wanted: Mapping[str, int]) -> Resized:
        """Return the model and sizes that `wanted` asks for, or refuse with the reason."""
        if not isinstance(wanted, Mapping):
            raise InputError(f"Sizes must map each name to a number, as in {{'X': 100}}, not be {wanted!r}.")
        if not wanted:
            return Resized(self.model, present_sizes(self.model), {}, ())
        types: dict[int, int] = {}
        logvars: dict[str, int] = {}
        for name, size in wanted.items():
            t = self._type_named(name)
            if t == NONE and name not in self.logvars:
                raise self._no_such_name(name)
            if isinstance(size, bool) or not isinstance(size, Integral) or size < 1:
                raise InputError(f"The size of {name} must be a whole number from 1 up, not {size!r}.")
            if t == NONE:
                logvars[name] = int(size)
            else:
                types[t] = int(size)
        if types:
            types |= as_types(self, logvars, types)
        resized = by_type(self, types) if types else by_logvar(self, logvars)
        return replace(resized, notes=(*resized.notes, *_rounding(resized.model, resized.sizes)))

    def _type_named(self, name: str) -> int:
        """The type of that name, or NONE. Only a declared type goes before a logical variable."""
        kinds = self.graph.declared if name in self.logvars else self.graph.kinds
        names = [subject_type.name for subject_type in kinds.types] if kinds else []
        return names.index(name) if name in names else NONE

    def _no_such_name(self, name: str) -> InputError:
        logvars, types = list(self.logvars), [subject_type.name for subject_type in self.graph.kinds.types]
        have = f"Its logical variables are {listing(logvars, 8)}." if logvars else "It has none."
        have += f" The types are {listing(types, 8)}." if types else ""
        if self.graph.annotations.rules:
            have += " A type that only gives a variable its states is resized in the rules."
        hint = suggestion(str(name), logvars + types)
        return InputError(f"The lifted model has no logical variable {name!r}. {have}{hint}")


def _rounding(model: ParfactorGraph, sizes: list[int]) -> list[str]:
    factors = sum(groundings(parfactor.domains, sizes) for parfactor in model.parfactors)
    if factors > MOST_FACTORS:
        raise InputError(
            f"At that size the model has {magnitude(factors)} factors. Past {MOST_FACTORS:.0e}, rounding "
            "errors could change the answer, so it is refused."
        )
    if factors <= _FACTORS_WORTH_A_NOTE:
        return []
    return [
        f"With {magnitude(factors)} factors, rounding can move a probability by about "
        f"{factors * _ROUNDING:.0e} of its value."
    ]
