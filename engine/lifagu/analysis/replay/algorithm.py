"""The paper's Algorithm 1 in our own words, to stand beside the steps."""

from typing import NamedTuple

PAPER = (
    "Luttermann, Möller and Gehrke, “Lifting Factor Graphs with Some Unknown Factors for New Individuals”, "
    "International Journal of Approximate Reasoning, 2025"
)


class Line(NamedTuple):
    number: int
    depth: int
    """How far it is indented."""
    text: str


ALGORITHM = (
    Line(1, 0, "Colour the known factors by their tables."),
    Line(2, 0, "Give each unknown factor its own colour."),
    Line(3, 0, "For each unknown factor:"),
    Line(4, 1, "Start with no candidates."),
    Line(5, 1, "For each other factor:"),
    Line(6, 2, "If the two are possibly identical:"),
    Line(7, 3, "If the other is unknown too,"),
    Line(8, 4, "let them share a colour."),
    Line(9, 3, "Otherwise"),
    Line(10, 4, "make it a candidate."),
    Line(11, 0, "For each factor's candidates:"),
    Line(12, 1, "Find the largest subset with one table."),
    Line(13, 1, "If its share reaches the threshold:"),
    Line(14, 2, "Let the factor and the subset share a colour."),
    Line(15, 2, "Give the factor the subset's table."),
    Line(16, 0, "Pass colours, and fold the classes."),
)

DEPARTURES = {
    "paper": "",
    "context": "At line 12, tables nearby first narrow the candidates. That is our addition to the paper.",
    "cohort": "At lines 6 and 12, candidates are found by kind, and one cohort decides for a whole "
    "individual. That is our addition to the paper.",
}
"""For each strategy, how it departs from these lines."""
