"""The soft bands behind a graph: its named cohorts, or else its individuals."""

import numpy as np

from lifagu import FactorGraph, edits
from lifagu.analysis import trust
from lifagu.analysis.trust import Band
from lifagu.datatypes import NONE, Ints
from lifagu.drawing import Highlight, Scene, palette

from ..server import work


def cohorts_of(graph: FactorGraph) -> tuple[Band, ...]:
    """Return the named cohorts, then the other sets of individuals with the same tables."""
    return work.cached(graph, "cohorts", lambda: trust.cohort_bands(graph), "Finding the cohorts…")


def cohort_bands(scene: Scene) -> list[Highlight]:
    """Return a band for each named cohort. A node that stands for many is in it if all of them are."""
    if not scene.graph.cohorts:
        return []
    named = (band for band in cohorts_of(scene.graph) if band.named)
    return [
        Highlight(
            band.name,
            _wholly(band.variables, scene.variable_node),
            _wholly(band.factors, scene.factor_node),
            palette.variable_colour(i),
        )
        for i, band in enumerate(named)
    ]


def _wholly(members: Ints, node_of: Ints) -> Ints:
    """Return those members whose drawn node stands for nobody else."""
    return members[np.isin(node_of[members], np.delete(node_of, members), invert=True)]


def individual_bands(scene: Scene) -> list[Highlight]:
    """Return each drawn individual's factors, with the variables that only they use."""
    graph = scene.graph
    if scene.kind == "classes" or not graph.individual_names:
        return []
    owners = work.cached(graph, "owners", lambda: edits.variable_owners(graph, graph.individual_of))
    drawn = np.unique(graph.individual_of[scene.factor_node != NONE])
    return [
        Highlight(
            graph.individual_names[i],
            np.flatnonzero(owners == i),
            np.flatnonzero(graph.individual_of == i),
            palette.variable_colour(i),
        )
        for i in drawn[drawn != NONE].tolist()
    ]
