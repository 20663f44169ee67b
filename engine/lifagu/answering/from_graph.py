"""Answering from a ground graph, through its transfers and the lifted model that was recovered from it."""

from functools import cached_property
from typing import NamedTuple

from ..base.errors import InputError
from ..base.names import listing
from ..inference.answers import Noted, with_notes
from ..inference.plan import Cost
from ..inference.queries import Query
from ..lifting.folding import FoldedGraph
from ..lifting.recovery.named_graph import NamedGraph
from ..lifting.resizing.records import Resized
from ..pipeline import Lifted
from . import unknown_tables
from .declared_size import declared_sizes, holding, size_notes, transfer_refusal
from .merging_error import labelled, stays_exact
from .route import Conditions, Names, Route, Sizes


class _Prepared(NamedTuple):
    query: Query
    folded: FoldedGraph
    """With every member that the question names, if the graph is a sample."""
    resized: Resized


class FromGraph(Route):
    def __init__(self, lifted: Lifted, tells_of_sample: bool = True) -> None:
        self._lifted, self._graph, self._tells_of_sample = lifted, lifted.graph, tells_of_sample

    def log_evidence_probability(self, conditions: Conditions) -> float:
        query, folded, resized = self._prepared([], conditions)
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
            unknown_tables.check_evidence(folded, resized, conditions.given or ())
        return query.log_evidence_probability()

    def log_partition(self, conditions: Conditions) -> float:
        query, folded, _ = self._prepared([], conditions)
        self._require_every_atom("the partition function")
        if self._lifted.merging is not None and self._lifted.merging.graph is not self._graph:
            raise InputError(
                "Merging rescales tables, which changes the partition function. Lift without a tolerance."
            )
        unknown_tables.check_partition(folded)
        return query.log_partition()

    def ground_cost(self, names: Names, conditions: Conditions) -> Cost:
        return self._prepared(names, conditions).query.ground_cost(names)

    def answerable(self, conditions: Conditions) -> list[str]:
        folded, names = self._prepared([], conditions).folded, self._lifted.folded.graph.variable_names
        return [name for name, free in zip(names, folded.answerable(conditions.given or ()).tolist()) if free]

    def _query(self, names: Names, conditions: Conditions) -> Query:
        query, folded, resized = self._prepared(names, conditions)
        if len(folded.unknown):
            unknown_tables.check_variables(folded, resized, names, conditions.given or ())
        return query

    def _prepared(self, names: Names, conditions: Conditions) -> _Prepared:
        folded, sizes = self._lifted.folded, self._sizes(conditions)
        if self._graph.omitted and self._graph.omitted.counted:
            raise InputError(
                f"No table can hold all the variables of {listing(self._graph.omitted.counted)}, so the "
                "graph is only a picture of its rules. To be asked, they need a weight for every formula, no "
                "tolerance, and any size set by the name of its type."
            )
        if self._graph.samples:
            if self._transfer_refusal:
                raise InputError(self._transfer_refusal)
            folded = holding(folded, [*(names or ()), *(conditions.given or ())])
        resized = folded.resizer.resize(sizes or {})
        named = folded.named if resized.model is folded.model else NamedGraph(folded.graph, resized.model)
        query = Query(
            named, conditions.given, conditions.method, conditions.max_cells, resized.sizes, resized.notes
        )
        return _Prepared(query, folded, resized)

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
                f"The graph leaves out false atoms that {what} depends on. Ask without a tolerance, and set "
                "any size by the name of its type."
            )

    def _with_notes(self, answer: Noted, names: Names, conditions: Conditions) -> Noted:
        """Add the notes on declared sizes and on doubtful transfers, and the error of merging."""
        lifted, sizes, given = self._lifted, self._sizes(conditions), conditions.given
        notes = size_notes(self._graph, sizes or {}) if self._tells_of_sample else []
        # The transfers of a sample know only the members that it holds, so every caveat counts.
        about = (None, None) if self._graph.samples else (names, given)
        notes += [caveat.sentence for caveat in lifted.transfers.caveats(*about, resized=bool(sizes))]
        answer = with_notes(answer, notes) if notes else answer
        if lifted.merging is None:
            return answer
        return labelled(answer, lifted.merging, lifted.transfers, lifted.folded, names, given, sizes)
