"""Guessing logical variables from the kinds: each orbit is a domain, and a node's subjects are its tuple.

The structure cannot always say who is who. Among three friends there are as many pairs as people, and each
pair lies opposite one person. The kinds know that Friends.ann.bob is about two:

>>> from itertools import combinations
>>> from lifagu import build, lift
>>> pairs = list(combinations(["ann", "bob", "cy"], 2))
>>> scopes = {f"f.{a}.{b}": [f"Smokes.{a}", f"Smokes.{b}", f"Friends.{a}.{b}"] for a, b in pairs}
>>> variables = sorted({name for scope in scopes.values() for name in scope})
>>> graph = build(variables, {name: (scope, [1, 2, 3, 4, 3, 4, 5, 6]) for name, scope in scopes.items()})
>>> model = lift(graph).model
>>> model.parfactor_label(model.parfactors[0])
"f(Smokes(X), Smokes(X'), Friends(X, X')) | X < X'"

This is still only a guess, and goes through the same proof. Where that fails, the smallest orbit involved
is broken up into ground individuals, and the guess is made again.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...base.arrays import NONE, Bools, Groups, Ints, number_rows
from ...model.graph import FactorGraph
from ...model.kinds import bears
from ...model.parfactors import groundings
from ..colouring import Colouring
from ..potentials import Potentials
from .classes import Classes
from .frames import GROUND, Frame, Frames
from .orbits import Orbits, Side, stable_orbits
from .proof import Guess, Prover, Reading

# The kinds are given up as a guide after this many guesses, or rounds of splitting orbits in one guess.
_PATIENCE = 8

Lifts = Callable[[Orbits], Bools]
"""Says which orbits become domains. The members of the others stay ground."""


@dataclass(frozen=True, eq=False, slots=True)
class SubjectGuess:
    """A guess from the kinds that has been proved."""

    guess: Guess
    subjects: list[Ints]
    """[domain][individual] -> subject."""
    broken_up: Ints
    """The subjects that stay ground because a proof failed."""


def several(orbits: Orbits) -> Bools:
    """Lift every orbit of more than one."""
    return orbits.members.sizes > 1


def guess_from_kinds(
    graph: FactorGraph, potentials: Potentials, colouring: Colouring, lifts: Lifts = several
) -> SubjectGuess | None:
    """Return a proved guess, or None if the graph has no kinds or they lead to none."""
    kinds = graph.kinds
    if not kinds:
        return None
    sides = Side(kinds.variables, colouring.variables, 0), Side(kinds.factors, colouring.factors, 1)
    types = len(np.unique(kinds.type_of))
    orbit_of, _ = number_rows(kinds.type_of, singled_out(graph))
    broken_up = np.zeros(len(orbit_of), dtype=bool)  # [subject]
    for _ in range(_PATIENCE):
        if (orbits := stable_orbits(*sides, orbit_of, types, _PATIENCE)) is None:
            return None
        lifted = lifts(orbits)
        lifted[orbits.of[broken_up]] = False
        attempt = _Attempt(graph, potentials, colouring.positions, sides, orbits, lifted)
        if not attempt.guess.failures:
            return SubjectGuess(attempt.guess, attempt.subjects, np.flatnonzero(broken_up))
        broken_up[attempt.culprits()] = True
        orbit_of, _ = number_rows(orbits.of, np.where(broken_up, np.arange(len(broken_up)), NONE))
    return None


def singled_out(graph: FactorGraph) -> Ints:
    """[subject] -> 1 if a rule names it, else 0."""
    kinds = graph.kinds
    flags = np.zeros(len(kinds.type_of), dtype=np.int64)
    for t, subject_type in enumerate(kinds.types):
        keys = ((t, name) for name in subject_type.singled_out)
        flags[[kinds.subject_index[key] for key in keys if key in kinds.subject_index]] = 1
    return flags


class _Attempt:
    """Frames and proofs for one choice of orbits."""

    def __init__(
        self,
        graph: FactorGraph,
        potentials: Potentials,
        positions: Ints,
        sides: tuple[Side, Side],
        orbits: Orbits,
        lifted: Bools,
    ) -> None:
        self._graph = graph
        chosen = np.flatnonzero(lifted)
        chosen = chosen[np.argsort(orbits.members.firsts()[chosen])]
        self.subjects = [orbits.members[orbit] for orbit in chosen.tolist()]
        domain_of_orbit = np.full(len(lifted), NONE)
        domain_of_orbit[chosen] = np.arange(len(chosen))
        # [subject], with one more entry for NONE to pick
        self._domain_of = np.append(domain_of_orbit[orbits.of], NONE)
        self._individual_of = orbits.members.ranks()

        variable_places, factor_places = (side.in_order(orbits.of) for side in sides)
        variables, lifted_variables = self._apart_if_ground(orbits.variables, variable_places)
        factors, lifted_factors = self._apart_if_ground(orbits.factors, factor_places)
        classes = Classes(graph, potentials, positions, variables, factors)
        self._frames = frames = Frames([len(own) for own in self.subjects], [False] * len(chosen))
        self._domains_in: dict[int, tuple[int, ...]] = {}  # by class, framed or not
        self._add_frames(sides[0], variable_places, classes.variables, lifted_variables, 0)
        self._add_frames(sides[1], factor_places, classes.factors, lifted_factors, classes.node(0))

        prover, failures = Prover(classes, frames), list(frames.failures)
        readings: dict[int, Reading] = {}
        framed = np.flatnonzero(lifted_factors[classes.factors.firsts()]).tolist()
        for c in sorted({*framed, *classes.not_plainly_ground(lifted_variables)}):
            involved = classes.involved(c)
            if any(node in self._domains_in and node not in frames.of for node in involved):
                continue  # it failed already, for want of a frame
            reading = prover.prove(c, GROUND) if self._may_count(classes.factors[c]) else None
            if reading := reading or prover.prove(c, frames.of.get(classes.node(c), GROUND)):
                readings[c] = reading
            else:
                failures.append(involved)
        self.guess = Guess(classes, frames, readings, failures)

    def culprits(self) -> Ints:
        """The members of the smallest domain in each failure."""
        domains = {
            min(
                (d for node in involved for d in self._domains_in.get(node, ())),
                key=self._frames.sizes.__getitem__,
            )
            for involved in self.guess.failures
        }
        return np.concatenate([self.subjects[d] for d in domains])

    def _apart_if_ground(self, class_of: Ints, places: list[Ints]) -> tuple[Ints, Bools]:
        """Give each node about no lifted subject a class of its own. Also return which nodes are lifted."""
        lifted = np.zeros(len(class_of), dtype=bool)
        for subjects in places:
            lifted |= (self._domain_of != NONE)[subjects]
        if lifted.all():
            return class_of, lifted
        return np.where(lifted, class_of, len(class_of) + np.arange(len(class_of))), lifted

    def _may_count(self, factors: Ints) -> bool:
        """Whether a lone factor's subjects were only taken from its variables, so that it may count them."""
        graph, f = self._graph, int(factors[0])
        if len(factors) > 1 or (graph.declared is not None and graph.declared.factors.kind_of[f] != NONE):
            return False
        subjects = [s for s in graph.kinds.factors.about(f) if self._domain_of[s] != NONE]
        return not any(bears(graph.factor_names[f], graph.kinds.subject_names[s]) for s in subjects)

    def _add_frames(
        self, side: Side, places: list[Ints], groups: Groups, lifted: Bools, first_node: int
    ) -> None:
        for c in np.flatnonzero(lifted[groups.firsts()]).tolist():
            members, node = groups[c], first_node + c
            about = [int(column[members[0]]) for column in places]  # the first member speaks for all
            domain_at = self._domain_of[about].tolist()  # [place]
            # A slot for each distinct lifted subject. The largest domain comes first, as in `frames`.
            slots = [
                place for place, s in enumerate(about) if domain_at[place] != NONE and about.index(s) == place
            ]
            slots.sort(key=lambda place: (-self._frames.sizes[domain_at[place]], domain_at[place]))
            self._domains_in[node] = domains = tuple(domain_at[place] for place in slots)
            unordered = tuple(
                (slots.index(i), slots.index(j))
                for i, j in side.unordered.get(int(side.nodes.kind_of[members[0]]), ())
                if i in slots and j in slots and domain_at[i] == domain_at[j]
            )
            individuals = np.empty((len(members), len(slots)), dtype=np.int64, order="F")
            for slot, place in enumerate(slots):
                individuals[:, slot] = self._individual_of[places[place][members]]
            frame = Frame(domains, unordered, individuals)
            if _holds_each_tuple_once(frame, self._frames.sizes):
                self._frames.of[node] = frame
            else:
                self._frames.failures.append([node])


def _holds_each_tuple_once(frame: Frame, sizes: list[int]) -> bool:
    """There are as many members as tuples, and no two members have the same one."""
    members, paired = len(frame.individuals), [slot for pair in frame.unordered for slot in pair]
    if len(set(paired)) < len(paired) or members * 2 ** len(frame.unordered) != groundings(
        frame.domains, sizes
    ):
        return False
    columns = list(frame.individuals.T)
    for i, j in frame.unordered:
        columns[i], columns[j] = np.minimum(columns[i], columns[j]), np.maximum(columns[i], columns[j])
    taken = np.zeros([sizes[d] for d in frame.domains], dtype=bool)  # [individual of each slot]
    taken[tuple(columns)] = True
    return np.count_nonzero(taken) == members
