"""Answering from a ground graph, through its transfers and the lifted model that was recovered from it."""

from collections.abc import Collection, Sequence
from functools import cached_property
from itertools import compress
from typing import NamedTuple

from ..base.errors import InputError
from ..base.names import listing
from ..inference.answers import Noted, with_notes
from ..inference.conditions import Premises
from ..inference.findings import MostLikely
from ..inference.plan import Cost
from ..inference.queries import Query
from ..lifting.folding import FoldedGraph
from ..lifting.recovery.named_graph import NamedGraph
from ..lifting.resizing.records import Resized
from ..model.kinds.visits import unobserved_facts
from ..pipeline import Lifted
from ..transfer.caveats import Caveat
from . import unknown_tables
from .declared_size import declared_sizes, holding, size_notes, transfer_refusal
from .merging_error import labelled, stays_exact
from .reach import find_group, reach
from .route import Conditions, Names, Route, Sizes


class _Prepared(NamedTuple):
    query: Query
    folded: FoldedGraph
    """With every member that the question names, if the graph is a sample."""
    resized: Resized
    premises: Premises


class FromGraph(Route):
    def __init__(self, lifted: Lifted, tells_of_sample: bool = True, advice: Sequence[str] = ()) -> None:
        """The `advice` goes into the notes of every answer."""
        self._advice = advice
        self._lifted, self._graph, self._tells_of_sample = lifted, lifted.graph, tells_of_sample

    def log_evidence_probability(self, conditions: Conditions) -> float:
        query, folded, resized, premises = self._prepared([], conditions)
        self._require_every_atom("the probability of the evidence")
        merging, transfers = self._lifted.merging, self._lifted.transfers
        if merging is not None and not stays_exact(
            merging, transfers, self._lifted.folded, self._sizes(conditions)
        ):
            raise InputError(
                "After merging, the probability of the evidence would be approximate, with no bound on its "
                "error. Lift without a tolerance."
            )
        if len(folded.unknown) and conditions.method != "bp":
            named = reach(folded.named, premises)
            unknown_tables.check_evidence(folded, resized, [*named.observed, *named.counted])
        return query.log_evidence_probability()

    def log_partition(self, conditions: Conditions) -> float:
        query, folded, *_ = self._prepared([], conditions)
        self._require_every_atom("the partition function")
        if self._lifted.merging is not None and self._lifted.merging.graph is not self._graph:
            raise InputError(
                "Merging rescales tables, which changes the partition function. Lift without a tolerance."
            )
        unknown_tables.check_partition(folded)
        return query.log_partition()

    def most_likely(self, names: Names, conditions: Conditions) -> MostLikely:
        if names is None:
            self._require_every_atom("the likeliest state of everything")
        return super().most_likely(names, conditions)

    def ground_cost(self, names: Names, conditions: Conditions) -> Cost:
        return self._prepared(names, conditions).query.ground_cost(names)

    def answerable(self, conditions: Conditions) -> list[str]:
        _, folded, _, premises = self._prepared([], conditions)
        free = folded.answerable(reach(folded.named, premises).observed).tolist()
        return list(compress(self._lifted.folded.graph.variable_names, free))

    def _unanswerable(self, conditions: Conditions) -> Collection[str]:
        if not len(self._lifted.folded.unknown):
            return ()
        return set(self._lifted.folded.graph.variable_names).difference(self.answerable(conditions))

    def _query(self, names: Names, conditions: Conditions) -> Query:
        query, folded, resized, premises = self._prepared(names, conditions)
        if len(folded.unknown):
            named = reach(folded.named, premises)
            asked = None if names is None else [*names, *named.counted]
            unknown_tables.check_variables(folded, resized, asked, named.observed)
        return query

    def _prepared(self, names: Names, conditions: Conditions) -> _Prepared:
        folded, sizes = self._lifted.folded, self._sizes(conditions)
        if self._graph.omitted and self._graph.omitted.counted:
            raise InputError(
                f"No table can hold all the variables of {listing(self._graph.omitted.counted)}, so the "
                "graph is only a picture of its rules. To be asked, they need a weight for every formula, no "
                "tolerance, and any size set by the name of its type."
            )
        for name in self._graph.omitted.false_atoms if self._graph.omitted else ():
            if name in conditions.named:
                self._require_every_atom(f"the kind {name}")
        if self._graph.samples:
            if self._transfer_refusal:
                raise InputError(self._transfer_refusal)
            folded = holding(folded, [*(names or ()), *conditions.named])
        resized = folded.resizer.resize(sizes or {})
        named = folded.named if resized.model is folded.model else NamedGraph(folded.graph, resized.model)
        premises = self._premises(conditions)
        query = Query(named, premises, conditions.method, conditions.max_cells, resized.sizes, resized.notes)
        return _Prepared(query, folded, resized, premises)

    def _premises(self, conditions: Conditions) -> Premises:
        return conditions.premises(
            None if conditions.among is None else find_group(self._lifted, conditions.among)
        )

    def _sizes(self, conditions: Conditions) -> Sizes:
        """A sample is answered at its declared sizes, unless others are asked for."""
        if self._graph.samples:
            return declared_sizes(self._graph, conditions.sizes)
        return conditions.sizes

    @cached_property
    def _transfer_refusal(self) -> str:
        return transfer_refusal(self._graph, self._lifted.transfers)

    def _require_every_atom(self, what: str) -> None:
        if self._graph.omitted:
            raise InputError(
                f"The graph leaves out false atoms that {what} depends on. Ask without a tolerance or a "
                "cohort, and set any size by the name of its type."
            )

    def _with_notes(self, answer: Noted, names: Names, conditions: Conditions) -> Noted:
        """Add the notes on declared sizes and on doubtful transfers, and the error of merging."""
        lifted, sizes, premises = self._lifted, self._sizes(conditions), self._premises(conditions)
        notes = [*self._advice, *self._unused_facts(names, conditions)]
        notes += size_notes(self._graph, sizes or {}) if self._tells_of_sample else []
        notes += [caveat.sentence for caveat in self._caveats(names, premises, resized=bool(sizes))]
        answer = with_notes(answer, notes) if notes else answer
        if lifted.merging is None:
            return answer
        return labelled(answer, lifted.merging, lifted.transfers, lifted.folded, names, premises, sizes)

    def _unused_facts(self, names: Names, conditions: Conditions) -> list[str]:
        """Name the facts that a learned model holds on those asked about, and that are not given."""
        if not self._facts:
            return []
        graph, named = self._lifted.folded.graph, set(conditions.named)
        person_of, index = graph.kinds.variables.subjects[:, 0], graph.variable_index
        people = set((person_of[[index[name] for name in names]] if names else person_of).tolist())
        unused = [
            f"{name}={state}"
            for name, state in self._facts.items()
            if name not in named and person_of[index[name]] in people
        ]
        note = (
            f"The records show what never changes, but this answer does not assume it: {listing(unused, 3)}."
        )
        return [f"{note} Pass it as evidence to use it."] if unused else []

    @cached_property
    def _facts(self) -> dict[str, str]:
        return unobserved_facts(self._graph) if self._graph.annotations.facts and self._graph.kinds else {}

    def _caveats(self, names: Names, premises: Premises, resized: bool) -> tuple[Caveat, ...]:
        transfers = self._lifted.transfers
        if not transfers.doubtful or self._graph.samples:
            # The transfers of a sample know only the members that it holds, so every caveat counts.
            return transfers.caveats(None, resized=resized)
        observed, weighed, counted = reach(self._lifted.folded.named, premises)
        asked = None if names is None else [*names, *counted]
        return transfers.caveats(asked, dict.fromkeys(observed), resized, weighed=[*weighed, *counted])
