"""Queries by name: checking them, refusing those that cannot be answered, and wording the result."""

import math
import time
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from copy import copy
from dataclasses import replace
from itertools import chain, product
from typing import Any

import numpy as np

from ..base.arrays import NONE, Floats
from ..base.errors import ImpossibleEvidenceError, InputError, TooLargeError
from ..base.names import counted, listing
from ..base.options import check_choice
from ..model.named import NamedModel
from ..model.parfactors import GroundAtom, ParfactorGraph
from .absorbing import TooManyParfactors
from .answers import Answer, Distribution
from .arithmetic import Maxima
from .barren import Needed, peeling_of
from .conditions import Conditioned, Premises, news
from .digits import Outcome, rounding_notes, run
from .execute import Run
from .findings import CountDistribution, MostLikely
from .how_many import how_many
from .likeliest import Likeliest
from .likeliest_by_name import best_of, best_of_all
from .logspace import log_sum, normalised
from .marginals import MarginalPlans, plan_marginals
from .partition import Partition
from .plan import MAX_CELLS, Cost, too_large
from .planner import Goal, Planned, ground_cells_at_least, ground_cost, make_plan, notes_on
from .propagation import propagate
from .splitting import Split
from .trace import Operation, describe
from .worked import work_out

METHODS = ("lifted", "ground", "bp")

_MOST_JOINT_STATES = 2**16
_HOPELESS = 2**62
_NO_PREMISES = Premises()
_CONTRADICTION = "The tables contradict each other: even without evidence, every assignment has weight zero."


class Query:
    """A model with evidence, a method and domain sizes, checked and ready to be asked about variables.

    A table that is unknown counts as ones. Whoever asks must see to it that no answer depends on one.
    """

    def __init__(
        self,
        named: NamedModel,
        premises: Premises = _NO_PREMISES,
        method: str = "lifted",
        max_cells: int = MAX_CELLS,
        sizes: Sequence[int] | None = None,
        notes: Sequence[str] = (),
    ) -> None:
        self._started = time.perf_counter()
        check_choice("method", "methods", method, METHODS)
        sizes = named.model.sizes if sizes is None else sizes
        self._notes = (*notes, *rounding_notes(named.model, sizes))
        self._given = news(named, plain := premises.plain(named))
        if len(plain) < len(premises.given) or premises.do or premises.counted:
            named = Conditioned(named, premises, sizes)
            self._given, self._notes = {}, (*self._notes, *dict.fromkeys(named.notes))
            if named.tallies and method == "bp":
                raise InputError("Belief propagation gives only single marginals, and takes no count.")
        self._named, self._method = named, method
        self._goal = Goal({}, sizes, max_cells, ground=method == "ground")
        self._as_lifted: tuple[NamedModel, Goal] | None = None
        """What the lifted method would be asked, once the ground method has been."""
        self._take(named)

    def assuming(self, name: str, state: str) -> "Query":
        """Return the same query with one more variable observed."""
        other = copy(self)
        other._given = {**self._given, name: state}
        other._take(self._named)
        return other

    def is_observed(self, name: str) -> bool:
        return self._state(self._named.find(name)) != NONE

    def apart_from(self, name: str) -> tuple[NamedModel, Partition]:
        """Return the model, and its blocks when one variable's individuals are told from the rest."""
        goal = replace(self._goal, wanted=[self._named.find(name)], ground=False)
        return self._named, goal.partition(self._named.model)

    def marginals(self, names: Sequence[str] | None, partial: bool = False) -> Answer:
        """Answer for those variables, or all.

        Variables that are too large are left out when all are asked for, or with `partial`.
        """
        variables: Collection[str] = self._named.variable_names if names is None else dict.fromkeys(names)
        with self._refusing():
            self._prepare(names, backward=True)
            if self._method == "bp":
                return self._propagate(variables, named=names is not None)
            found = self._marginal_plans(names, partial or names is None)
            # For each plan, the logarithms of the marginals of its PRVs.
            tables = [self._marginal_tables(planned) for planned in found.plans]
        find, plans, refused = self._named.find, found.plans, {}
        if found.refused:
            refused = {
                n: self._too_large(found.refused[v]) for n in variables if (v := find(n)) in found.refused
            }
            variables = dict.fromkeys(name for name in variables if name not in refused)
        plan_of = {v: i for i, planned in enumerate(plans) for v in planned.goal.wanted or ()}

        def marginal(name: str) -> Distribution[str]:
            v = find(name)
            i = plan_of.get(v := found.same_as.get(v, v), 0)
            prv = plans[i].split.prv_of(v) if self._state(v) == NONE else None
            return self._distribution(name, None if prv is None else normalised(tables[i][prv]))

        def operations() -> Iterator[Operation]:
            for planned in plans:
                yield from describe(
                    self._named, planned.plan, planned.split, planned.grounded, planned.goal.backward
                )

        variables = self._surviving(variables, named=names is not None)
        notes = [*self._notes, *notes_on(plans)]
        if refused:
            notes.append(f"There is no answer for {listing(refused)}. {next(iter(refused.values()))}")
        cost = Cost(found.cells, max(planned.plan.largest for planned in plans))
        worked = (
            (lambda: work_out(self._named, plans[0]))
            if len(plans) == 1 and not plans[0].goal.backward
            else None
        )
        return Answer(
            variables,
            marginal,
            operations,
            self._seconds(),
            tuple(notes),
            cost,
            refused=refused,
            _worked=worked,
        )

    def joint(self, names: Sequence[str]) -> Distribution[tuple[str, ...]]:
        self._refuse_propagation("a joint distribution")
        own_states = list(map(self._named.states, names))
        if not names or len(set(names)) < len(names):
            raise InputError(f"A joint query needs one or more different variables, not {list(names)!r}.")
        if (cells := math.prod(map(len, own_states))) > _MOST_JOINT_STATES:
            raise TooLargeError(f"The joint query is too large: {too_large(cells, _MOST_JOINT_STATES)}.")
        with self._refusing(by_propagation=False):
            self._prepare(names)
            planned = make_plan(self._named, replace(self._goal, wanted=self._unobserved(names)))
            table = self._run(planned).joint
        possible = []
        for v in map(self._named.find, names):
            states, seen = self._named.model.prvs[v.prv].states, self._state(v)
            possible.append(states if seen == NONE else [states[seen]])
        found = dict(zip(product(*possible), table.ravel().tolist()))
        logs = {states: found.get(states, -math.inf) for states in product(*own_states)}
        return Distribution(logs, notes=(*self._notes, *notes_on([planned])))

    def count(self) -> CountDistribution:
        """Answer for the count that the premises ask for."""
        with self._refusing():
            self._prepare(())
            found = how_many(self._named, self._goal)
        if not len(found.numbers):
            raise self.impossible()
        return CountDistribution(
            found.numbers, found.logs, found.of, (*self._notes, *notes_on([found.planned]))
        )

    def most_likely(self, names: Sequence[str] | None) -> MostLikely:
        """The likeliest joint state of those variables with the others summed out, or of all."""
        self._refuse_propagation("a likeliest joint state")
        if names is not None:
            return best_of(self.joint(names), names, self._named)
        if self._named.model.is_signed:
            raise InputError(
                "The likeliest state of everything cannot be found under a quantifier over so many members. "
                "Name a few variables."
            )
        with self._refusing(by_propagation=False):
            self._prepare(None)
            planned = make_plan(self._named, replace(self._goal, wanted=None, maximal=True))
        best = Run(planned.plan, keep=True, arithmetic=Maxima())
        if best.log_z == -math.inf:
            raise self.impossible()
        return best_of_all(
            Likeliest(planned.plan, planned.split, best.tables),
            self._named,
            self._goal.sizes,
            min(0.0, best.log_z - self._log_weight(with_evidence=True)),
            (*self._notes, *notes_on([planned])),
        )

    def log_partition(self) -> float:
        """The logarithm of the summed weights of all worlds that agree with the evidence."""
        self._refuse_propagation("the partition function")
        return self._log_weight(with_evidence=True)

    def log_evidence_probability(self) -> float:
        self._refuse_propagation("the probability of the evidence")
        if isinstance(self._named, Conditioned) and self._named.has_likelihood:
            raise InputError(
                "An uncertain finding has no probability: only the ratios of its weights matter."
            )
        weight = self._log_weight(with_evidence=True)
        if (total := self._log_weight(with_evidence=False)) == -math.inf:
            raise ImpossibleEvidenceError(_CONTRADICTION)
        return min(0.0, weight - total)

    def ground_cost(self, names: Sequence[str] | None) -> Cost:
        backward = names is None or len(self._unobserved(names)) > 1
        try:
            self._goal = replace(self._goal, max_cells=_HOPELESS)
            self._prepare(names, backward)
            wanted = None if names is None else self._unobserved(names)
            return ground_cost(self._named.model, replace(self._goal, wanted=wanted, backward=backward))
        except TooManyParfactors as error:
            raise TooLargeError(f"Ground elimination is too large even to plan: {error}.") from None
        except TooLargeError:
            return Cost(_HOPELESS, _HOPELESS, complete=False)

    def impossible(self) -> ImpossibleEvidenceError:
        """Word the refusal of the evidence."""
        stored, count = self._named.observations()
        if not (total := count + len(self._given)):
            return ImpossibleEvidenceError(_CONTRADICTION)
        events = chain((f"{name}={state}" for name, state in self._given.items()), stored)
        return ImpossibleEvidenceError(
            f"The evidence {listing(events, 6, total)} is impossible: it has probability zero."
        )

    def _take(self, named: NamedModel) -> None:
        """Put the question to this model from now on."""
        given = {named.find(name): state for name, state in self._given.items()}
        states = {v: named.model.prvs[v.prv].states.index(state) for v, state in given.items()}
        sizes = self._goal.sizes if named.model.domains else ()
        tallies = named.tallies if isinstance(named, Conditioned) else ()
        self._named, self._goal = named, replace(self._goal, given=states, sizes=sizes, tallies=tallies)

    def _prepare(self, names: Sequence[str] | None, backward: bool = False, **goal: Any) -> None:
        """For the ground method, leave the lifted model, unless that shows already that there is no hope."""
        wanted = None if names is None else self._unobserved(names)
        if self._method == "ground":
            own = replace(
                self._goal,
                wanted=wanted,
                backward=backward and (wanted is None or len(wanted) > 1),
                ground=False,
                **goal,
            )
            self._as_lifted = self._as_lifted or (self._named, own)
            if (cells := ground_cells_at_least(self._named.model, own)) > own.max_cells:
                raise too_large(cells, own.max_cells)
            if tuple(own.sizes) == self._named.model.sizes:
                self._take(self._named.unfolded())

    def _log_weight(self, with_evidence: bool) -> float:
        # A bare number has no place for a note on forgiven rounding.
        goal: dict[str, Any] = {"weighed": True, "noted": False}
        if not with_evidence and isinstance(self._named, Conditioned):
            self._take(self._named.unobserved())
        elif not with_evidence:
            goal |= {"given": {}, "stored_evidence": False}
        with self._refusing(by_propagation=False):
            self._prepare((), **goal)
            return run(make_plan(self._named, replace(self._goal, **goal)).plan, backward=False).log_z

    def _state(self, v: GroundAtom) -> int:
        """The state that a variable is known to have, or NONE."""
        return self._goal.given[v] if v in self._goal.given else self._named.model.state(v)

    def _unobserved(self, names: Iterable[str]) -> list[GroundAtom]:
        return [v for v in dict.fromkeys(map(self._named.find, names)) if self._state(v) == NONE]

    def _surviving(self, variables: Collection[str], named: bool) -> Collection[str]:
        """In a smaller domain, variables that the evidence does not name may have no counterpart."""
        model, find = self._named.model, self._named.find
        if all(size >= before for size, before in zip(self._goal.sizes, model.sizes)):
            return variables
        partition = self._goal.partition(model)
        lost = [
            n for n in variables if self._state(v := find(n)) == NONE and not partition.has(partition.key(v))
        ]
        if named and lost:
            raise InputError(
                f"At that size there are too few individuals for {listing(lost)} beside the evidence."
            )
        gone = set(lost)
        return dict.fromkeys(name for name in variables if name not in gone)

    def _refuse_propagation(self, what: str) -> None:
        if self._method == "bp":
            raise InputError(f"Belief propagation gives only single marginals, not {what}.")

    @contextmanager
    def _refusing(self, by_propagation: bool = True) -> Iterator[None]:
        """Turn the clause in which a planner refuses into a whole message."""
        try:
            yield
        except TooLargeError as error:
            by_propagation &= not isinstance(error, TooManyParfactors)
            raise TooLargeError(self._too_large(str(error), by_propagation)) from None

    def _too_large(self, why: str, by_propagation: bool = True) -> str:
        """Word a refusal. It recommends only what would be answered."""
        if self._method == "bp":
            return f"This model is too large even for belief propagation: {why}."
        if self._goal.tallies:
            why, by_propagation = (
                f"with the count of {listing(own.name for own in self._goal.tallies)}, {why}",
                False,
            )
        advice = " Lifted belief propagation (--method bp) gives approximate marginals." * by_propagation
        if self._as_lifted is not None and self._as_lifted[0].model.domains:
            with suppress(TooLargeError):
                named, goal = self._as_lifted
                if not make_plan(named, goal).plan.is_long:
                    advice = " The lifted method answers it."
        return f"This query is too large to answer exactly: {why}.{advice}"

    def _marginal_plans(self, names: Sequence[str] | None, partial: bool) -> MarginalPlans:
        wanted = None if names is None else self._unobserved(names)
        found = plan_marginals(self._named, replace(self._goal, wanted=wanted), partial)
        if found.refused and not (partial and found.plans):
            why = next(iter(found.refused.values()))
            if found.plans:
                why = f"for {listing(n for n in names or () if self._named.find(n) in found.refused)}, {why}"
            raise TooLargeError(why)
        return found

    def _marginal_tables(self, planned: Planned) -> Mapping[int | None, Floats]:
        outcome = self._run(planned)
        if planned.goal.backward:
            return dict(outcome.marginals.items())
        return {
            planned.split.prv_of(v): log_sum(
                np.moveaxis(outcome.joint, axis, 0).reshape(outcome.joint.shape[axis], -1), 1
            )
            for axis, v in enumerate(planned.goal.kept)
        }

    def _run(self, planned: Planned) -> Outcome:
        outcome = run(planned.plan, planned.goal.backward)
        if outcome.log_z == -math.inf:
            raise self.impossible()
        return outcome

    def _propagate(self, variables: Collection[str], named: bool) -> Answer:
        model, goal = self._named.model, self._goal
        everything = Needed.all(len(model.prvs), len(model.parfactors))
        split = Split(goal.partition(model), everything, max(goal.max_cells, MAX_CELLS), "propagation")
        beliefs = propagate(split.problem)
        if not beliefs.possible and model.is_signed:
            raise InputError(
                "Belief propagation found no possible world. Either the evidence is impossible, or a "
                "quantifier is too unlikely to hold for floating point."
            )
        if not beliefs.possible:
            raise self.impossible()
        rounds = counted(beliefs.rounds, "round")
        outcome = (
            f"converged after {rounds}"
            if beliefs.converged
            else f"did not converge in {rounds}, so it may be far off"
        )

        def marginal(name: str) -> Distribution[str]:
            prv = split.prv_of(self._named.find(name))
            return self._distribution(name, None if prv is None else beliefs.of(prv))

        notes = (*self._notes, f"Approximate: lifted belief propagation {outcome}.")
        return Answer(
            self._surviving(variables, named),
            marginal,
            tuple,
            self._seconds(),
            notes,
            None,
            beliefs.converged,
        )

    def _distribution(self, name: str, logs: Floats | None) -> Distribution[str]:
        """Without `logs`, the variable is observed, or else no table depends on it."""
        v = self._named.find(name)
        states, seen = self._named.model.prvs[v.prv].states, self._state(v)
        if seen != NONE:
            logs = np.where(np.arange(len(states)) == seen, 0.0, -np.inf)
        elif logs is None:
            logs = np.full(len(states), -math.log(len(states)))
        found = dict(zip(states, logs.tolist()))
        return Distribution({state: found[state] for state in self._named.states(name)})

    def _seconds(self) -> float:
        return time.perf_counter() - self._started


def prepare(model: ParfactorGraph) -> None:
    """Work out now what every query on a model shares: its barren variables, and its size."""
    peeling_of(model, forgiving=True).needed((), model.sizes)
    _ = model.lifted_factors
