"""Clusters: classes whose members match one to one, and so have the same logical variables.

Take three people, with Sick (class 0), Travel (class 1) and a factor on both (class 2). The file happens
to list Travel in another order than Sick:

>>> to_sick, to_travel = Link(2, 0, np.array([[0], [1], [2]])), Link(2, 1, np.array([[2], [0], [1]]))
>>> (cluster,) = find_clusters([3, 3, 3], [to_sick, to_travel])
>>> cluster.places[1].tolist()
[2, 0, 1]

The three classes are one cluster, and the first Sick belongs to the same person as the third Travel. A link
that is not one to one, such as from Treat(X, M) to Sick(X), leaves its cluster. `frames` follows those.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import permutations

import numpy as np

from ...base.arrays import Groups, Ints
from .classes import Link, function

_MOST_PASSES = 4
_MOST_LINKS_COMPARED = 64


@dataclass(eq=False, slots=True)
class Cluster:
    """Classes of one size, matched to the first of them."""

    places: dict[int, Ints]
    """For each class, the member that goes with each member of the first class."""
    twists: list[Ints]
    """Other one-to-one matches within the cluster, such as from F(X, Y) to F(Y, X)."""
    links: list[Link] = field(default_factory=list)
    """The distinct links that leave it, from its first class to other clusters' first classes."""


def find_clusters(sizes: list[int], links: list[Link]) -> list[Cluster]:
    """Cluster the classes, adding the links that only show from a larger cluster pointing at both ends."""
    links = list(links)
    for _ in range(_MOST_PASSES):
        clusters = _cluster(sizes, links)
        known = {(link.child, link.parent) for cluster in clusters for link in cluster.links}
        known |= {(parent, child) for child, parent in known if sizes[child] == sizes[parent]}
        implied = [
            link
            for cluster in clusters
            for a, b in permutations(cluster.links[:_MOST_LINKS_COMPARED], 2)
            if a.parent != b.parent and (a.parent, b.parent) not in known
            for link in _implied(sizes, a, b)
        ]
        if not implied:
            break
        links += implied
    return clusters


def _implied(sizes: list[int], a: Link, b: Link) -> Iterator[Link]:
    """Yield what two links of one cluster say about how a's parent relates to b's."""
    (rows, a_width), b_width, n = a.targets.shape, b.targets.shape[1], sizes[b.parent]
    singles = a_width == b_width == 1
    if singles and sizes[a.parent] % n == 0 and (found := function(sizes, a, b.parent, b.targets)):
        # Each member of a's parent always meets the same member of b's, as Treat(X, M) meets Sick(X).
        yield from found
    elif sizes[a.parent] == n > 2 and max(a_width, b_width) <= 2 and 2 * rows % (n * (n - 1)) == 0:
        # Among all pairs, one individual's variables are always in a pair together, or never opposite.
        meetings = np.zeros((n, n), dtype=np.int64)  # [member of a's parent, member of b's]
        np.add.at(meetings, (a.targets[:, :, None], b.targets[:, None, :]), 1)
        same_individual = meetings == (0 if singles else rows * a_width // n)
        if (same_individual.sum(axis=0) == 1).all() and (same_individual.sum(axis=1) == 1).all():
            yield Link(a.parent, b.parent, same_individual.argmax(axis=1)[:, None])
    elif singles and n > 3 and rows == 2 * sizes[a.parent] == n * (n - 1):
        # An unordered pair sees its two individuals through its two ordered pairs.
        by_unordered_pair = Groups(a.targets[:, 0]).order
        ends = b.targets[by_unordered_pair].reshape(-1, 2)  # [unordered pair, end]
        if (ends[:, 0] != ends[:, 1]).all():
            yield Link(a.parent, b.parent, ends)


def _cluster(sizes: list[int], links: list[Link]) -> list[Cluster]:
    """Join classes along the one-to-one links, and restate the others between the clusters' first classes."""
    matches: dict[int, list[tuple[int, Ints]]] = defaultdict(list)
    leaving: list[Link] = []
    for link in links:
        image, alike = link.targets[:, 0], sizes[link.child] == sizes[link.parent]
        if alike and link.targets.shape[1] == 1 and np.bincount(image).max() == 1:
            matches[link.child].append((link.parent, image))
            matches[link.parent].append((link.child, _inverse(image)))
        else:
            leaving.append(link)
    root_of: dict[int, int] = {}  # class -> the first class of its cluster
    clusters: dict[int, Cluster] = {}
    for root, size in enumerate(sizes):
        if size > 1 and root not in root_of:
            clusters[root] = _grow(root, size, matches)
            root_of.update(dict.fromkeys(clusters[root].places, root))
    seen = set()
    for link in leaving:
        child, parent = root_of[link.child], root_of[link.parent]
        from_child_root = clusters[child].places[link.child]  # [member of the root] -> member of the child
        to_parent_root = _inverse(clusters[parent].places[link.parent])  # [member of the parent]
        targets = to_parent_root[link.targets[from_child_root]]
        if (key := (child, parent, link.ordered, targets.tobytes())) not in seen:
            seen.add(key)
            clusters[child].links.append(Link(child, parent, targets, link.ordered))
    return list(clusters.values())


def _grow(root: int, size: int, matches: dict[int, list[tuple[int, Ints]]]) -> Cluster:
    """Walk the matches from `root`. Reaching a class again, at other members, reveals a twist."""
    places = {root: np.arange(size)}
    twists: dict[bytes, Ints] = {}
    reached = [root]
    for node in reached:
        for other, image in matches[node]:
            arrival = image[places[node]]  # [member of the root] -> member of `other`
            if other not in places:
                places[other] = arrival
                reached.append(other)
            elif (arrival != places[other]).any():
                twist = _inverse(places[other])[arrival]
                twists[twist.tobytes()] = twist
    return Cluster(places, list(twists.values()))


def _inverse(permutation: Ints) -> Ints:
    inverse = np.empty_like(permutation)
    inverse[permutation] = np.arange(len(permutation))
    return inverse
