"""Guessing logical variables from the structure: give each member of a class a tuple of individuals.

The classes of a cluster share their tuples, and clusters are taken from small to large. Each inherits the
individuals of the classes that it points at. If k of its members then have the same tuple, a new domain of
size k tells them apart. With three people and two medications:

    cluster   points at   inherits             members with one tuple   frame
    Sick      nothing     ()                   3, so a new domain X     (0) (1) (2)
    Treat     Sick        (0) (0) (1) (1) …    2, so a new domain M     (0, 0) (0, 1) (1, 0) (1, 1) …

>>> from lifagu.model import generators
>>> from lifagu import lift
>>> model = lift(generators.epidemic(3, medications=2, cohorts=1)).model
>>> model.prv_label(model.prvs[3]), model.individuals_of[model.variables_of[3]].tolist()
('Treat(X, M)', [[0, 0], [0, 1], [1, 0], [1, 1], [2, 0], [2, 1]])

A factor on Smokes(X) and Smokes(X') *sights* the domain X twice, and inherits both individuals. If the two
arguments commute, it cannot tell which is which, and the pair is unordered.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from ...base.arrays import Groups, Ints, number_rows
from ...model.parfactors import Pairs, groundings
from .classes import Classes, Link
from .clusters import Cluster, find_clusters

# Up to this size, members are numbered in the order of their names, so that labels read well.
_MOST_SORTED_BY_NAME = 5_000


@dataclass(frozen=True, eq=False, slots=True)
class Frame:
    """A bijection between a class and the tuples of distinct individuals from `domains`."""

    domains: tuple[int, ...]
    unordered: Pairs
    individuals: Ints
    """[member, slot] -> individual of that slot's domain."""


GROUND = Frame((), (), np.zeros((1, 0), dtype=np.int64))


@dataclass(eq=False, slots=True)
class Frames:
    """A guess at the domains, and at the frames of the classes. A class without a frame is ground."""

    sizes: list[int] = field(default_factory=list)
    """The size of each domain."""
    nested: list[bool] = field(default_factory=list)
    of: dict[int, Frame] = field(default_factory=dict)
    failures: list[list[int]] = field(default_factory=list)
    """For each class that fits no frame, the classes involved."""


def frames_from_links(classes: Classes, links: list[Link]) -> Frames:
    """Frame all classes of more than one member, as far as the links allow."""
    framer = _Framer(classes, links)
    return Frames(framer.sizes, framer.nested, framer.of, framer.failures)


@dataclass(eq=False, slots=True)
class _Sightings:
    """The individuals of one domain that a cluster's members point at, a column for each sighting."""

    every: list[Ints] = field(default_factory=list)
    oriented: list[Ints] = field(default_factory=list)
    """Those in which the individual has a role of its own, such as the first of an ordered pair."""
    weakly_oriented: list[Ints] = field(default_factory=list)
    """Those from an `ordered` link, which count only if there are no oriented ones."""


class _Framer:
    """Fills the fields of `Frames`, one cluster at a time."""

    def __init__(self, classes: Classes, links: list[Link]) -> None:
        self._classes = classes
        self.sizes: list[int] = []
        self.nested: list[bool] = []
        self.of: dict[int, Frame] = {}
        self.failures: list[list[int]] = []
        clusters = find_clusters(classes.sizes, links)
        unframed: set[int] = set()
        for cluster in self._in_turn(clusters):
            parents = [link.parent for link in cluster.links]
            frame = self._frame(cluster) if unframed.isdisjoint(parents) else None
            if frame is None:
                if unframed.isdisjoint(parents):
                    self.failures.append([*cluster.places, *parents])
                unframed.update(cluster.places)
                continue
            for node, places in cluster.places.items():
                individuals = np.empty_like(frame.individuals)
                individuals[places] = frame.individuals
                self.of[node] = Frame(frame.domains, frame.unordered, individuals)

    def _in_turn(self, clusters: list[Cluster]) -> list[Cluster]:
        """Order the clusters so that each comes after those that it inherits from."""
        sizes = self._classes.sizes
        cluster_of = {node: cluster for cluster in clusters for node in cluster.places}

        def turn(cluster: Cluster) -> tuple[int, bool]:
            size = sizes[next(iter(cluster.places))]
            pairs = [link for link in cluster.links if link.targets.shape[1] == 2]
            # A factor on F(X, Y) and F(Y, X) is rarer than F, yet can only learn X and Y from it.
            if all(sizes[link.parent] > size for link in cluster.links) and any(
                sizes[link.parent] == 2 * size == sizes[above.parent] * (sizes[above.parent] - 1)
                for link in pairs
                for above in cluster_of[link.parent].links
                if above.parent not in cluster.places
            ):
                size *= 2
            return size, any(sizes[link.parent] == size for link in pairs)

        return sorted(clusters, key=turn)

    def _frame(self, cluster: Cluster) -> Frame | None:
        """Return the frame of a cluster's first class, or None if what it inherits fits none."""
        domains: list[int] = []  # [slot]
        columns: list[Ints] = []  # [slot][member] -> individual
        unordered: list[tuple[int, int]] = []
        sightings = self._sightings(cluster)
        for d in sorted(sightings, key=lambda d: (self.nested[d], -self.sizes[d], d)):
            oriented, rest = _distinct_individuals(sightings[d])
            if rest is None or any((a == b).any() for a, b in combinations(oriented + rest, 2)):
                return None
            columns += oriented + rest
            domains += [d] * (len(columns) - len(domains))
            if len(rest) == 2:
                unordered.append((len(columns) - 2, len(columns) - 1))
        size = self._classes.sizes[next(iter(cluster.places))]
        tuple_of, _ = number_rows(np.zeros(size, dtype=np.int64), *columns)  # [member]
        repeats = np.bincount(tuple_of)  # [tuple] -> members that have it
        # Every possible tuple must occur, and equally often. An unordered pair stands for both its orders.
        if len(repeats) * 2 ** len(unordered) != groundings(domains, self.sizes) or np.ptp(repeats):
            return None
        if repeats[0] > 1:
            rank = self._rank(cluster, tuple_of, int(repeats[0]))
            if repeats[0] == 2 and unordered:  # two members for each unordered pair are its two orders
                i, j = unordered.pop()
                columns[i], columns[j] = np.where(rank, (columns[j], columns[i]), (columns[i], columns[j]))
            else:
                self.nested.append(bool(domains))
                domains.append(len(self.sizes))
                self.sizes.append(int(repeats[0]))
                columns.append(rank)
        return Frame(tuple(domains), tuple(unordered), np.stack(columns, axis=1))

    def _sightings(self, cluster: Cluster) -> dict[int, _Sightings]:
        """Collect, by domain, the individuals that the cluster's links lead to."""
        sightings: dict[int, _Sightings] = defaultdict(_Sightings)
        for link in cluster.links:
            if (parent := self.of.get(link.parent)) is None:
                continue
            for slot, d in enumerate(parent.domains):
                seen = parent.individuals[:, slot][link.targets]  # [member, target] -> individual
                distinct = len(set(seen[0].tolist()))  # the first member speaks for all, until the proof
                if distinct == self.sizes[d]:
                    continue  # the whole domain is counted
                columns = list(seen.T[:1] if distinct == 1 else seen.T)
                if self.sizes[d] > 2:  # F(X, Y) also sees whoever its twin F(Y, X) sees
                    columns += [column[twist] for twist in cluster.twists for column in columns]
                sightings[d].every += columns
                if distinct == 1 and not any(slot in pair for pair in parent.unordered):
                    sightings[d].oriented += columns
                elif link.ordered:
                    sightings[d].weakly_oriented += columns
        return sightings

    def _rank(self, cluster: Cluster, tuple_of: Ints, repeats: int) -> Ints:
        """Number the members that share a tuple."""
        classes, order = self._classes, np.arange(len(tuple_of))
        node = min(cluster.places)
        if node < len(classes.variables) and len(order) <= _MOST_SORTED_BY_NAME:
            members = classes.variables[node][cluster.places[node]].tolist()
            names = [classes.graph.variable_names[v] for v in members]
            order = np.array(
                sorted(range(len(names)), key=lambda i: (len(names[i]) * (repeats > 9), names[i]))
            )
        rank = np.empty_like(tuple_of)
        rank[order] = Groups(tuple_of[order]).ranks()
        return rank


def _distinct_individuals(sightings: _Sightings) -> tuple[list[Ints], list[Ints] | None]:
    """Return the columns with a role of their own, and the up to two that are only seen as a set."""
    by_first: dict[int, Ints] = {}  # columns that agree on the first member are taken to be the same
    for column in sightings.oriented or sightings.weakly_oriented:
        by_first.setdefault(int(column[0]), column)
    oriented = list(by_first.values())
    others = len({int(column[0]) for column in sightings.every}) - len(oriented)
    if others not in (1, 2):
        return oriented, None if others else []
    seen = np.array(sightings.every)  # [sighting, member] -> individual
    unexplained = np.ones(seen.shape, dtype=bool)
    for column in oriented:
        unexplained &= seen != column
    # A set of one or two individuals is its lowest and its highest.
    lowest = np.where(unexplained, seen, seen.max()).min(axis=0)
    highest = np.where(unexplained, seen, 0).max(axis=0)
    return oriented, [lowest, highest][:others]
