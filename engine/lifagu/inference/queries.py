"""Queries by name: checking them, refusing those that cannot be answered, and wording the result."""

import math
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, product

import numpy as np

from ..base.arrays import Bools, Floats, Ints
from ..base.errors import ImpossibleEvidenceError, InputError, TooLargeError
from ..base.names import counted, find_state, listing
from ..base.options import check_choice
from ..lifting.completed import CompletedGraph, refuse_unknown_tables
from ..model.graph import NONE, FactorGraph
from .answers import Answer, Distribution
from .execute import Run
from .logspace import log_sum, normalised
from .marginals import MarginalPlans, plan_marginals
from .plan import Cost, too_large
from .planner import Goal, Planned, ground_cost, ground_plan, make_plan, notes_on
from .propagation import propagate
from .trace import Operation

METHODS = ("lifted", "ground", "bp")

_MOST_JOINT_STATES = 2**16
_CONTRADICTION = "The tables contradict each other: even without evidence, every assignment has weight zero."


class Query:
    """Evidence, a method and domain sizes, checked and ready to be asked about variables."""

    def __init__(
        self,
        completed: CompletedGraph,
        given: Mapping[str, object] | None,
        method: str,
        sizes: Mapping[str, int] | None,
        max_cells: int,
    ) -> None:
        self._started = time.perf_counter()
        check_choice("method", "methods", method, METHODS)
        if sizes and method != "lifted":
            raise InputError(
                f"Only the lifted method can resize a domain; {method} works on the graph as it is."
            )
        self._completed, self._graph, self._method = completed, completed.graph, method
        self._resizing = bool(sizes)
        self._resized = resized = completed.resizer.resize(sizes or {})
        self._model = resized.model if method == "lifted" else None
        self._given = self._checked(given or {})
        self._goal = Goal({**self._given, **resized.evidence}, resized.sizes, max_cells)

    def marginals(self, names: Sequence[str] | None, partial: bool = False) -> Answer:
        """Answer for those variables, or all.

        Variables that are too large are left out when all are asked for, or with `partial`.
        """
        graph = self._graph
        variables = (
            graph.variable_index if names is None else {name: graph.find_variable(name) for name in names}
        )
        self._refuse_unknown(list(variables.values()))
        if self._method == "bp":
            return self._propagate(variables)
        wanted = None if names is None else self._unobserved(variables.values())
        found = self._marginal_plans(wanted, partial or names is None)
        plans, refused = found.plans, {}
        if found.refused:
            refused = {
                n: self._too_large(found.refused[v]) for n, v in variables.items() if v in found.refused
            }
            variables = {name: v for name, v in variables.items() if name not in refused}
        # For each plan, the logarithms of the marginals of its terms.
        tables = [self._marginal_tables(planned) for planned in plans]
        plan_of = {v: i for i, planned in enumerate(plans) for v in planned.goal.wanted or ()}

        def logs_of(v: int) -> dict[str, float] | None:
            """None if the variable has no counterpart in a domain that was made smaller."""
            v = found.stand_ins.get(v, v)
            if v not in plan_of and plans[0].goal.wanted is not None:
                return None
            planned, logs = plans[plan_of.get(v, 0)], tables[plan_of.get(v, 0)]
            if (term := planned.term_of(v)) is None:
                return None
            return dict(zip(planned.state_order(v), normalised(logs[term]).tolist()))

        def marginal(v: int) -> Distribution[str]:
            logs = logs_of(v) if self._state(v) == NONE else None
            return self._certain(v) if logs is None else self._distribution(v, logs, None)

        def operations() -> Iterator[Operation]:
            return chain.from_iterable(planned.operations() for planned in plans)

        if any(size < domain.size for size, domain in zip(self._goal.sizes, self._resized.model.domains)):
            lost = [name for name, v in variables.items() if self._state(v) == NONE and logs_of(v) is None]
            variables = _surviving(variables, lost, named=names is not None)
        notes = [*self._resized.notes, *notes_on(plans)]
        if refused:
            notes.append(f"There is no answer for {listing(refused)}. {next(iter(refused.values()))}")
        cost = Cost(found.cells, max(planned.plan.largest for planned in plans))
        return Answer(variables, marginal, operations, self._seconds(), tuple(notes), cost, refused=refused)

    def joint(self, names: Sequence[str]) -> Distribution[tuple[str, ...]]:
        graph = self._graph
        self._refuse_propagation("a joint distribution")
        variables = [graph.find_variable(name) for name in names]
        if not variables or len(set(variables)) < len(variables):
            raise InputError(f"A joint query needs one or more different variables, not {list(names)!r}.")
        if (cells := math.prod(graph.sizes[variables].tolist())) > _MOST_JOINT_STATES:
            raise TooLargeError(f"The joint query is too large: {too_large(cells, _MOST_JOINT_STATES)}.")
        self._refuse_unknown(variables)
        open_ = self._unobserved(variables)
        planned = self._plan(replace(self._goal, wanted=open_))
        table = self._run(planned).joint
        found = dict(zip(product(*map(planned.state_order, open_)), table.ravel().tolist()))
        observed = [None if v in open_ else graph.states(v)[self._state(v)] for v in variables]
        return Distribution(
            {
                states: found[tuple(state for state, seen in zip(states, observed) if seen is None)]
                if all(seen in (None, state) for state, seen in zip(states, observed))
                else -math.inf
                for states in product(*map(graph.states, variables))
            },
            notes=(*self._resized.notes, *notes_on([planned])),
        )

    def log_evidence_probability(self) -> float:
        self._refuse_propagation("the probability of the evidence")
        evidence = self._evidence()
        self._completed.refuse_unknown_weight(evidence)
        if self._resizing:
            unknown = self._resized.unknown_for(np.flatnonzero(evidence != NONE).tolist(), ())
            refuse_unknown_tables("At that size the probability of the evidence", unknown)
        # A bare number has no place for a note on forgiven rounding.
        goal = replace(self._goal, weighed=True, noted=False)
        with_evidence, without = self._plan(goal), self._plan(replace(goal, given={}, stored_evidence=False))
        if (total := Run(without.plan).log_z) == -math.inf:
            raise ImpossibleEvidenceError(_CONTRADICTION)
        return min(0.0, Run(with_evidence.plan).log_z - total)

    def ground_cost(self, names: Sequence[str] | None) -> Cost:
        wanted = None if names is None else self._unobserved(map(self._graph.find_variable, names))
        backward = wanted is None or len(wanted) > 1
        return ground_cost(self._graph, replace(self._goal, wanted=wanted, backward=backward))

    def answerable(self) -> Bools:
        """Whether each variable's marginal is free of unknown factors."""
        return self._completed.answerable(self._evidence())

    def _checked(self, given: Mapping[str, object]) -> dict[int, int]:
        graph, states = self._graph, {}
        if not isinstance(given, Mapping):
            raise InputError(
                f"Evidence must map each variable to its state, as in {{'A': 'true'}}, not be {given!r}."
            )
        for name, typed in given.items():
            v = graph.find_variable(name)
            state = find_state(name, graph.states(v), typed)
            if graph.evidence[v] == NONE:
                states[v] = state
            elif graph.evidence[v] != state:
                raise ImpossibleEvidenceError(
                    f"The evidence {name}={graph.states(v)[state]} is impossible: the model already has "
                    f"{name} observed as {graph.variable(name).evidence}."
                )
        return states

    def _state(self, v: int) -> int:
        """The state that variable v is known to have, or NONE."""
        if len(self._graph.states(v)) == 1:
            return 0
        return self._given.get(v, int(self._graph.evidence[v]))

    def _unobserved(self, variables: Iterable[int]) -> list[int]:
        return [v for v in dict.fromkeys(variables) if self._state(v) == NONE]

    def _evidence(self) -> Ints:
        evidence = self._graph.evidence.copy()
        evidence[list(self._given)] = list(self._given.values())
        return evidence

    def _refuse_unknown(self, variables: list[int]) -> None:
        if len(self._completed.unknown):
            self._completed.refuse_unknown(variables, self._evidence())
            unknown = self._resized.unknown_for(variables, self._goal.given)
            refuse_unknown_tables("At that size the answer", unknown)

    def _refuse_propagation(self, what: str) -> None:
        if self._method == "bp":
            raise InputError(f"Belief propagation gives only single marginals, not {what}.")

    def _plan(self, goal: Goal) -> Planned:
        try:
            return make_plan(self._graph, self._model, goal)
        except TooLargeError as error:
            raise TooLargeError(self._too_large(str(error))) from None

    def _marginal_plans(self, wanted: list[int] | None, partial: bool) -> MarginalPlans:
        try:
            found = plan_marginals(self._graph, self._model, replace(self._goal, wanted=wanted), partial)
        except TooLargeError as error:
            raise TooLargeError(self._too_large(str(error))) from None
        if found.refused and not (partial and found.plans):
            why = next(iter(found.refused.values()))
            if found.plans:
                why = f"for {listing(self._graph.variable_names[v] for v in found.refused)}, {why}"
            raise TooLargeError(self._too_large(why))
        return found

    def _too_large(self, why: str) -> str:
        advice = "Lifted belief propagation (--method bp) gives approximate marginals."
        if self._resizing:
            advice = "Try a smaller size, or the approximate --method bp at the model's own size."
        return f"This query is too large to answer exactly: {why}. {advice}"

    def _marginal_tables(self, planned: Planned) -> Mapping[int, Floats]:
        run = self._run(planned)
        if planned.goal.backward:
            return run.marginals()
        terms = [term for v in planned.goal.kept if (term := planned.term_of(v)) is not None]
        return {
            term: log_sum(np.moveaxis(run.joint, axis, 0).reshape(run.joint.shape[axis], -1), 1)
            for axis, term in enumerate(terms)
        }

    def _run(self, planned: Planned) -> Run:
        run = Run(planned.plan, keep=planned.goal.backward)
        if run.log_z == -math.inf:
            raise self._impossible()
        return run

    def _impossible(self) -> ImpossibleEvidenceError:
        return impossible_evidence(self._graph, self._evidence(), first=self._given)

    def _propagate(self, variables: Mapping[str, int]) -> Answer:
        completed = self._completed
        ranges = completed.neighbourhoods.ranges
        beliefs = propagate(
            completed.graph,
            completed.neighbourhoods,
            completed.potentials,
            completed.colouring,
            self._evidence(),
        )
        if not beliefs.possible:
            raise self._impossible()
        rounds = counted(beliefs.rounds, "round")
        outcome = (
            f"converged after {rounds}"
            if beliefs.converged
            else f"did not converge in {rounds}, so it may be far off"
        )

        def marginal(v: int) -> Distribution[str]:
            logs = dict(zip(ranges.states[ranges.of[v]], beliefs.of(v).tolist()))
            return self._distribution(v, logs, beliefs.converged)

        note = f"Approximate: lifted belief propagation {outcome}."
        return Answer(variables, marginal, tuple, self._seconds(), (note,), None, beliefs.converged)

    def _certain(self, v: int) -> Distribution[str]:
        states = self._graph.states(v)
        return Distribution(
            {state: 0.0 if i == self._state(v) else -math.inf for i, state in enumerate(states)}
        )

    def _distribution(self, v: int, logs: Mapping[str, float], converged: bool | None) -> Distribution[str]:
        return Distribution({state: logs[state] for state in self._graph.states(v)}, converged)

    def _seconds(self) -> float:
        return time.perf_counter() - self._started


def _surviving(variables: Mapping[str, int], lost: Sequence[str], named: bool) -> dict[str, int]:
    """In a smaller domain, variables that the evidence does not name may have no counterpart."""
    if named and lost:
        raise InputError(
            f"At that size there are too few individuals for {listing(lost)} beside the evidence."
        )
    gone = set(lost)
    return {name: v for name, v in variables.items() if name not in gone}


def rules_out_evidence(graph: FactorGraph, max_cells: int) -> bool:
    """Whether the known tables give the graph's own evidence probability zero."""
    return Run(ground_plan(graph, Goal({}, (), max_cells)).plan).log_z == -math.inf


def impossible_evidence(
    graph: FactorGraph, evidence: Ints, first: Iterable[int] = ()
) -> ImpossibleEvidenceError:
    """Word the refusal of `evidence`, a state or NONE for each variable, naming the `first` ones first."""
    observed = list(dict.fromkeys([*first, *np.flatnonzero(evidence != NONE).tolist()]))
    if not observed:
        return ImpossibleEvidenceError(_CONTRADICTION)
    events = (f"{graph.variable_names[v]}={graph.states(v)[evidence[v]]}" for v in observed)
    named = listing(events, 6, len(observed))
    return ImpossibleEvidenceError(f"The evidence {named} is impossible: it has probability zero.")
