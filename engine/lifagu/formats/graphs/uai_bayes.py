"""UAI files that say BAYES. Programs disagree about the order of their tables, and the file does not say."""

import re

from ...model.graph import FactorGraph
from ..bayesnets.bayes_check import doubts
from ..bayesnets.table_order import differs, first_fastest, parents_reversed, reread, sums

_COMMENTED_SCOPES = re.compile(
    r"^(?P<scopes>(?:[ \t]*+\d[\d \t]*+#.*+\n(?:[ \t]*+\n)*+)++)(?P<indented>\d++ *+\n++  \S)?", re.MULTILINE
)
_PYAGRUM_NOTE = (
    "The file is laid out as pyAgrum saves it, so its tables were read in pyAgrum's order, with the first "
    "parent changing fastest. If another program wrote them, remove the # comments."
)
_PERHAPS_PYAGRUM_NOTE = (
    "Every scope has a comment, as in pyAgrum's files, but the tables were read in the format's own order. "
    "If pyAgrum saved this file, that is wrong: save it as BIF instead."
)
_PGMPY_NOTE = (
    "The rows sum to 1 only with the first variable changing fastest, as pgmpy saves them, so the tables "
    "were read in that order and not in the format's own."
)
_EITHER_NOTE = (
    "The rows sum to 1 in either order. They were read in the format's own, with the last variable changing "
    "fastest. If pgmpy saved this file, that is wrong: save it as BIF instead."
)


def as_bayesian_network(graph: FactorGraph, text: str) -> FactorGraph:
    """Return the graph with its tables in the order in which they were written, and notes on any doubt."""
    ordered, about_order = _in_order(graph, text)
    notes = (*graph.notes, *about_order, *(doubt.sentence for doubt in doubts(ordered)))
    return ordered.changed(notes=notes)


def _in_order(graph: FactorGraph, text: str) -> tuple[FactorGraph, list[str]]:
    found = sums(graph)
    if found.child_is_slowest:
        return reread(graph, first_fastest), [_PGMPY_NOTE]
    # pyAgrum's rows sum to 1 in either order of the parents, so only its layout can give it away.
    if (layout := _commented_scopes(graph, text)) and differs(graph, parents_reversed):
        if layout["indented"] and layout["scopes"].count("   # ") >= len(graph.factor_names):
            return reread(graph, parents_reversed), [_PYAGRUM_NOTE]
        return graph, [_PERHAPS_PYAGRUM_NOTE]
    if found.transposed and differs(graph, first_fastest):
        return graph, [_EITHER_NOTE]
    return graph, []


def _commented_scopes(graph: FactorGraph, text: str) -> re.Match[str] | None:
    """Find the first lines of numbers that each end in a comment, if there is one for every factor."""
    lines = _COMMENTED_SCOPES.search(text) if "#" in text else None
    return lines if lines and lines["scopes"].count("#") >= len(graph.factor_names) else None
