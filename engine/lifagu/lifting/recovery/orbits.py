"""Sorting the subjects of the kinds into orbits, and the nodes into the classes that go with them.

An *orbit* is a set of subjects who can trade places without changing the model. It becomes a domain.

Colours compare nodes by their connections. Here the subjects are compared by the nodes that are about them.
With three people, of whom ann is observed to be sick, and no factor that ties Travel to Sick:

    node      Sick.ann   Sick.bob   Sick.cy   Travel.ann   Travel.bob   Travel.cy
    colour    red        blue       blue      green        green        green
    class     0          1          1         2            3            3

ann has a red and a green node, and the others a blue and a green one. So bob and cy are an orbit, and ann's
Travel leaves its class. This is colour passing again, between the nodes and their subjects.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ...base.arrays import NONE, Groups, Hashes, Ints, ints, mix, number, number_rows
from ...model.kinds import NodeKinds
from ...model.parfactors import Pairs


class Side:
    """The variables or the factors, with all that tells them apart before any orbit is known."""

    def __init__(self, nodes: NodeKinds, colours: Ints, salt: int) -> None:
        self.nodes, self._salt = nodes, salt
        self.places = [np.ascontiguousarray(column) for column in nodes.subjects.T]
        """[place][node] -> subject, or NONE."""
        self.unordered: dict[int, Pairs] = {}
        """By kind, the places whose order says nothing: Friends.ann.bob exists, but no Friends.bob.ann."""
        for k, kind in enumerate(nodes.kinds):
            same_type = [
                (i, j) for i, j in combinations(range(len(kind.types)), 2) if kind.types[i] == kind.types[j]
            ]
            if pairs := tuple(pair for pair in same_type if self._has_one_order(k, *pair)):
                self.unordered[k] = pairs
        # Friends(ann, ann) and Friends(ann, bob) differ in which of their subjects coincide.
        coincide = [a == b for a, b in combinations(self.places, 2)]
        self.colours, self._firsts = number_rows(colours, nodes.kind_of, *coincide)

    def _has_one_order(self, k: int, i: int, j: int) -> bool:
        members = np.flatnonzero((self.nodes.kind_of == k) & (self.places[i] != self.places[j]))
        if not len(members):
            return False
        swap = [{i: j, j: i}.get(place, place) for place in range(len(self.places))]
        # Most kinds have both orders, which the first member's mirror image shows without sorting.
        mirrors = self.nodes.kind_of == k
        for place, other in enumerate(swap):
            mirrors &= self.places[place] == self.places[other][members[0]]
        if mirrors.any():
            return False
        rows = self.nodes.subjects[members]
        both = np.concatenate((rows, rows[:, swap]))
        return len(number_rows(*both.T)[1]) == len(both)

    def in_order(self, orbit_of: Ints) -> list[Ints]:
        """Return `places`, with unordered subjects sorted by orbit, so that like pairs line up."""
        places = [column.copy() for column in self.places] if self.unordered else self.places
        for k, pairs in self.unordered.items():
            members = np.flatnonzero(self.nodes.kind_of == k)
            for i, j in pairs:
                turned = members[orbit_of[places[i][members]] > orbit_of[places[j][members]]]
                places[i][turned], places[j][turned] = places[j][turned], places[i][turned]
        return places

    def classes(self, orbit_of: Ints, as_types: bool) -> tuple[Ints, Ints]:
        """Split the colours by the subjects' orbits. Return each node's class, and each class's first."""
        if as_types:  # a kind already settles the types of its subjects
            return self.colours, self._firsts
        padded = np.append(orbit_of, NONE)  # a subject of NONE picks the last entry
        return number_rows(self.colours, *(padded[column] for column in self.in_order(orbit_of)))

    def tell(self, inbox: Hashes, class_of: Ints, firsts: Ints) -> None:
        """Add to each subject's inbox the classes of the nodes about it, each with its place there."""
        kind_of_class = self.nodes.kind_of[firsts]
        for place, subjects in enumerate(self.places):
            # Unordered places are one role. The last entry is for nodes without a kind.
            role_of_kind = np.full(len(self.nodes.kinds) + 1, place)
            for k, pairs in self.unordered.items():
                role_of_kind[k] = min([place, *(i for i, j in pairs if j == place)])
            roles = np.arange(len(firsts)) * len(self.places) + role_of_kind[kind_of_class]  # [class]
            np.add.at(inbox, subjects, mix(2 * roles + self._salt)[class_of])


@dataclass(frozen=True, eq=False, slots=True)
class Orbits:
    """Subjects that nothing tells apart, and the classes of the nodes."""

    of: Ints
    """[subject] -> orbit."""
    members: Groups
    variables: Ints
    """[variable] -> class."""
    factors: Ints


def stable_orbits(variables: Side, factors: Side, orbit_of: Ints, types: int, rounds: int) -> Orbits | None:
    """Split the orbits, which must lie within types, until they are stable. Give up after `rounds`."""
    orbit_of, firsts = number(orbit_of)
    for _ in range(rounds):
        count = len(firsts)
        # A sum of hashes stands for a multiset, as in `colouring`. The last entry takes what goes to NONE.
        inbox = np.zeros(len(orbit_of) + 1, dtype=np.uint64)
        classes = [side.classes(orbit_of, as_types=count == types) for side in (variables, factors)]
        for side, (class_of, class_firsts) in zip((variables, factors), classes):
            side.tell(inbox, class_of, class_firsts)
        finer, firsts = number_rows(orbit_of, ints(number(inbox[:-1])[0]))
        if len(firsts) == count:
            return Orbits(orbit_of, Groups(orbit_of), classes[0][0], classes[1][0])
        orbit_of = finer
    return None
