"""Resizing for one query, without grounding: from the names in `sizes` to a model and its domain sizes.

`sizes` takes two sorts of name. Say that ann is observed, and bob and cy are the domain X:

    {"person": 10}   a type               ten people in all: ann, and nine who are not observed
    {"X": 10}        a logical variable   ten like bob and cy, with ann on top

A type is resized in the template that `templates.py` finds. A logical variable is resized in the
lifted model, unless the kinds show that its individuals also occur elsewhere.
"""

from collections.abc import Mapping
from functools import cached_property

from ...base.arrays import NONE
from ...base.errors import InputError
from ...base.names import listing, suggestion
from ...base.options import check_whole
from .by_logvar import by_logvar
from .by_type import as_types, by_type
from .records import Resizable, Resized, joint_size, present_sizes
from .source import Source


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
        examples = {
            d: model.prv_label(prv) for prv in reversed(self.labelled(model).prvs) for d in prv.domains[-1:]
        }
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
            return Resized(self.model, present_sizes(self.model), ())
        types: dict[int, int] = {}
        logvars: dict[str, int] = {}
        for name, size in wanted.items():
            t = self._type_named(name)
            if t == NONE and name not in self.logvars:
                raise self._no_such_name(name)
            check_whole(f"The size of {name}", size, 1)
            if t == NONE:
                logvars[name] = int(size)
            else:
                types[t] = int(size)
        if types:
            types |= as_types(self, logvars, types)
        return by_type(self, types) if types else by_logvar(self, logvars)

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
