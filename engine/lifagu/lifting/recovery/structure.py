"""Recovery from the structure alone: guess, prove, and where that fails, split classes and guess again.

Take two triangles and a hexagon with one table on every edge. All twelve variables have one colour, yet no
frame fits them, so the first guess fails. The repairs come in two steps:

1. Variables are told apart by the size of the connected part that they lie in, and equal parts get a
   logical variable of their own. That lifts the triangles.
2. The smallest class in each remaining failure is grounded, and colours are passed again. That
   grounds the hexagon.

Each round splits a class, and a ground class cannot fail, so the repairs end.
"""

import numpy as np

from ...base.arrays import NONE, Bools, Ints, number_rows
from ...base.names import listing
from ...model.graph import FactorGraph
from ..colouring import Colouring, refine
from ..potentials import Potentials
from .classes import Classes
from .frames import GROUND, frames_from_links
from .proof import Guess, Prover, Reading

# After this many guesses, every class near a failure is grounded, not just the smallest.
_PATIENCE = 8


def guess_from_structure(
    graph: FactorGraph, potentials: Potentials, colouring: Colouring, component_of: Ints | None = None
) -> Guess:
    """Frame the colour classes by their links, and prove each factor class whose variables were framed."""
    classes = Classes(graph, potentials, colouring.positions, colouring.variables, colouring.factors)
    links = list(classes.links())
    if component_of is not None:
        links += classes.component_links(component_of)
    frames = frames_from_links(classes, links)
    prover, failures = Prover(classes, frames), list(frames.failures)
    readings: dict[int, Reading] = {}
    for c in classes.not_plainly_ground(classes.shared()):
        involved = classes.involved(c)
        if any(classes.sizes[node] > 1 and node not in frames.of for node in involved):
            continue  # it failed already, for want of a frame
        frame = prover.widened(c, frames.of.get(classes.node(c), GROUND))
        if (reading := prover.prove(c, frame)) is None:
            failures.append(involved)
        else:
            readings[c] = reading
    return Guess(classes, frames, readings, failures)


def repaired(guess: Guess, potentials: Potentials, colouring: Colouring) -> tuple[Guess, tuple[str, ...]]:
    """Return a guess without failures, and notes on what that took."""
    graph = guess.classes.graph
    notes: list[str] = []
    guesses = 1
    while guess.failures:
        if guesses > 1:
            colouring = _ground_culprits(guess, colouring, notes, everything=guesses > _PATIENCE)
        colouring, component_of = _split_by_component(graph, colouring, notes)
        guess = guess_from_structure(graph, potentials, colouring, component_of)
        guesses += 1
    return guess, tuple(dict.fromkeys(notes))


def _shared(colouring: Colouring) -> Bools:
    return np.bincount(colouring.variables)[colouring.variables] > 1


def _split_by_component(graph: FactorGraph, colouring: Colouring, notes: list[str]) -> tuple[Colouring, Ints]:
    """Find the parts that hang together once lone variables are left out, and colour them by size."""
    component_of = graph.components(_shared(colouring))[0]  # [variable]
    component_size = np.bincount(component_of)[component_of]  # [variable]
    variables, _ = number_rows(colouring.variables, component_size)
    if variables.max() == colouring.variables.max():
        return colouring, component_of
    notes.append("Variables of one colour were told apart, because they lie in parts of different sizes.")
    colouring = refine(graph, colouring.positions, variables, colouring.factors)
    return colouring, graph.components(_shared(colouring))[0]


def _ground_culprits(guess: Guess, colouring: Colouring, notes: list[str], everything: bool) -> Colouring:
    """Give each member of the smallest variable class in each failure a colour of its own."""
    classes = guess.classes
    graph, first_factor = classes.graph, len(classes.variables)
    culprits: set[int] = set()
    for involved in guess.failures:
        suspects = [node for node in involved if node < first_factor and classes.sizes[node] > 1]
        if not suspects:
            culprits.update(node for node in involved if node < first_factor + len(classes.factors))
        else:
            culprits.update(suspects if everything else [min(suspects, key=classes.sizes.__getitem__)])
    chosen = np.zeros(len(classes.sizes), dtype=bool)  # [node]
    chosen[list(culprits)] = True
    alone = chosen[classes.variable_class]  # [variable]
    apart = chosen[first_factor + classes.factor_class]  # [factor]
    named = np.flatnonzero(alone & classes.shared()).tolist()
    if named:
        notes.append(
            f"{listing((graph.variable_names[v] for v in named), total=len(named))} stay ground. They share "
            "colours, but their connections could not be proved to treat them as interchangeable."
        )
    variables, _ = number_rows(classes.variable_class, np.where(alone, np.arange(len(alone)), NONE))
    factors, _ = number_rows(classes.factor_class, np.where(apart, np.arange(len(apart)), NONE))
    return refine(graph, colouring.positions, variables, factors)
