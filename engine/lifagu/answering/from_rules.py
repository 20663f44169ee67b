"""Answering from compiled rules. Nothing is grounded, and a type's size is just a number."""

import re
from collections.abc import Mapping

from ..base import limits
from ..base.errors import InputError
from ..base.names import listing, suggestion
from ..base.options import check_whole
from ..inference.answers import Answer, with_notes
from ..inference.findings import MostLikely
from ..inference.queries import Query
from ..lifting.colouring import pass_colours
from ..lifting.neighbourhoods import two_step_neighbourhoods
from ..lifting.potentials import sort_potentials
from ..lifting.resizing.records import Resizable
from ..lifting.resizing.wording import fixed, observed_growth, went, what_grew
from ..model.graph import FactorGraph
from ..model.rules.compiled import CompiledRules
from ..model.rules.grounding import ground
from ..model.rules.population import SMALL, Population
from .declared_size import size_notes
from .route import Conditions, Names, Route

_LOGICAL_VARIABLE = re.compile(r"[XYZWVUMNKJL][0-9_]*")
# Colour passing gets a second look at a refused query only if that is quick, and if it leaves few classes.
_MOST_NODES_TO_COLOUR, _MOST_COLOURS = 500_000, 2_000


class FromRules(Route):
    def __init__(self, graph: FactorGraph, rules: CompiledRules) -> None:
        self._graph, self._rules = graph, rules
        self._domains = {kind.name: d for d, kind in enumerate(rules.types)}

    def takes(self, conditions: Conditions) -> bool:
        """Only the graph knows of cohorts and of a logical variable such as X.

        It also has one factor for each variable of a member whom a rule names, which an intervention needs.
        """
        if conditions.among is not None or (conditions.do and self._rules.model.constant_names):
            return False
        others = [name for name in conditions.sizes or () if name not in self._domains]
        for name in others:
            if not _LOGICAL_VARIABLE.fullmatch(str(name)):
                raise InputError(
                    f"The rules have no type {name!r} that can be resized. The types are "
                    f"{listing(self._domains, 8) or 'none'}. A type that only gives a variable its states is "
                    f"resized in the rules.{suggestion(str(name), self._domains)}"
                )
        return not others

    def resizable(self) -> tuple[Resizable, ...]:
        return tuple(
            Resizable(kind.name, kind.size, "wherever it occurs", kind.fixed_by)
            for kind in self._rules.types
            if kind.size
        )

    def marginals(self, names: Names, conditions: Conditions, partial: bool) -> Answer:
        if names is not None or self._rules.most_variables <= limits.GROUNDED:
            return super().marginals(names, conditions, partial)
        # There are too many to list, so "all" are those that the graph holds.
        answer = super().marginals(list(self._graph.variable_names), conditions, partial=True)
        return with_notes(answer, size_notes(self._graph, conditions.sizes or {}))

    def most_likely(self, names: Names, conditions: Conditions) -> MostLikely:
        """A maximum cannot cancel as a sum does, so it needs the quantifiers written out."""
        if names is None and self._rules.quantifiers and not conditions.sizes and self._rules.written_out:
            return FromRules(self._graph, self._rules.written_out).most_likely(names, conditions)
        return super().most_likely(names, conditions)

    def answerable(self, conditions: Conditions) -> list[str]:
        self._query([], conditions)  # refuses evidence that the model does not have
        return list(self._graph.variable_names)

    def with_hidden_symmetry(self) -> FactorGraph | None:
        """Return a ground graph if colour passing may find individuals alike whom the rules tell apart.

        That is so where one rule has been written out for each of them, or a database lists a whole clique.
        """
        if (rules := self._rules.written_out) is None:
            return None
        model = rules.model
        is_written_out = model.constant_names or sum(not prv.domains for prv in model.prvs) > 1
        if (
            rules is self._rules
            and not is_written_out
            and all(len(atom.individuals) < 2 for atom in model.facts)
        ):
            return None
        population = Population(rules, SMALL)
        if population.too_wide or population.nodes() > _MOST_NODES_TO_COLOUR:
            return None
        graph = ground(rules, population, None)
        if rules is not self._rules:  # with their quantifiers written out, no sum cancels
            return graph
        neighbourhoods = two_step_neighbourhoods(graph)
        colours = pass_colours(graph, neighbourhoods, sort_potentials(graph, neighbourhoods.ranges)).factors
        classes = int(colours.max(initial=0)) + 1
        return graph if classes <= min(_MOST_COLOURS, len(colours) // 2) else None

    def _query(self, names: Names, conditions: Conditions) -> Query:
        sizes, notes = self._resized(conditions.sizes or {})
        rules = self._rules
        if conditions.method != "lifted" and tuple(sizes) == rules.model.sizes:
            rules = rules.written_out or rules  # these methods are those of the ground graph, if there is one
        return Query(rules, conditions.premises(), conditions.method, conditions.max_cells, sizes, notes)

    def _resized(self, wanted: Mapping[str, int]) -> tuple[list[int], list[str]]:
        """Return the size of every type, and the notes that say what grew."""
        model, types = self._rules.model, self._rules.types
        sizes = list(model.sizes)
        for name, size in wanted.items():
            check_whole(f"The size of {name}", size, 1)
            kind = types[d := self._domains[name]]
            if size != kind.size and kind.fixed_by:
                raise fixed(self._graph, name, kind.size, kind.fixed_by)
            if size < len(named := sorted(self._rules.named_members(d))):
                who = listing(self._rules.individual_names(d, named[:5]), total=len(named))
                raise InputError(
                    f"{name} cannot have size {size:,}: {who} are observed or unlike the rest, and must stay."
                )
            sizes[d] = int(size)
        if not wanted:
            return sizes, []
        sentences = [went(name, types[self._domains[name]].size, size) for name, size in wanted.items()]
        sentences.append(what_grew(model, model.sizes, sizes))
        for d in (d for d, before in enumerate(model.sizes) if sizes[d] != before):
            if singled_out := [name for own, name in model.constant_names.items() if own.domain == d]:
                sentences.append(f"The size includes {listing(singled_out)}, of whom there are no copies.")
        if model.facts and any(size > before for size, before in zip(sizes, model.sizes)):
            sentences.append("What is observed of present individuals is not copied to new ones.")
        return sizes, [" ".join(sentences), *observed_growth(model, sizes)]
