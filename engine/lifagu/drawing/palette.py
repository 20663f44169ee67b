"""The colours of classes, highlights and charts. They stay distinct under colour blindness."""

__all__ = [
    "BLUE",
    "COLOURS",
    "GREEN",
    "GREY",
    "ORANGE",
    "PINK",
    "RED",
    "SKY",
    "VARIABLE_COLOURS",
    "VIOLET",
    "YELLOW",
    "colour",
    "variable_colour",
]

# Okabe and Ito's set, then colours from Paul Tol's. Classes also carry a label, as hues run out.
COLOURS = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#CC79A7",
    "#56B4E9",
    "#D55E00",
    "#F0E442",
    "#7B68C8",
    "#999933",
    "#882255",
    "#44AA99",
    "#DDCC77",
)
BLUE, ORANGE, GREEN, PINK, SKY, RED, YELLOW, VIOLET = COLOURS[:8]
GREY = "#8A94A3"

# Variables go through the hues in another order, so that a small graph repeats few of them.
VARIABLE_COLOURS = tuple(COLOURS[i] for i in (4, 6, 7, 5, 10, 9, 8, 3, 1, 2, 0, 11))


def colour(number: int) -> str:
    """Return the colour of a factor class, an individual or a series in a chart."""
    return COLOURS[number % len(COLOURS)]


def variable_colour(number: int) -> str:
    """Return the colour of a variable class."""
    return VARIABLE_COLOURS[number % len(VARIABLE_COLOURS)]
