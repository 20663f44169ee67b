"""From stable colours to a parfactor graph.

A colour class need not be a symmetry, so logical variables are guessed from the structure and then
proved by grounding. Where the proof fails, classes are split and the guess is made again.
"""

import numpy as np

from ..arrays import Floats, Ints, number_rows
from ..colouring import Colouring, refine
from ..graph import NONE, FactorGraph
from ..names import listing
from ..parfactors import COUNTED, PRV, Atom, Domain, Parfactor, ParfactorGraph
from ..potentials import Potentials, Ranges
from .classes import Classes
from .frames import Frames
from .naming import class_names, domain_names
from .proof import GROUND, Prover, Reading

# After this many guesses, every class near a failure is grounded, not just the smallest.
_PATIENCE = 8


def recover(
    graph: FactorGraph, ranges: Ranges, potentials: Potentials, colouring: Colouring
) -> ParfactorGraph:
    """Return a parfactor graph whose grounding is exactly `graph`."""
    guess = _Guess(graph, potentials, colouring, None)
    notes: list[str] = []
    guesses = 1
    while guess.failures:
        if guesses > 1:
            colouring = _ground_culprits(guess, colouring, notes, everything=guesses > _PATIENCE)
        colouring, component_of = _split_by_component(graph, colouring, notes)
        guess = _Guess(graph, potentials, colouring, component_of)
        guesses += 1
    return _assemble(guess, ranges, tuple(dict.fromkeys(notes)))


class _Guess:
    """One attempt to read every class as a PRV or a parfactor."""

    def __init__(
        self, graph: FactorGraph, potentials: Potentials, colouring: Colouring, component_of: Ints | None
    ) -> None:
        self.potentials = potentials
        axis_of = potentials.axis_of.copy()
        for _, edges in graph.by_arity(np.flatnonzero(potentials.form_of == NONE)):
            axis_of[edges] = np.argsort(np.argsort(colouring.positions[edges], kind="stable"))
        self.classes = classes = Classes(graph, colouring.variables, colouring.factors, axis_of)
        links = list(classes.links(colouring.positions))
        if component_of is not None:
            links += classes.component_links(component_of)
        self.frames = Frames(classes, links)
        self.failures = list(self.frames.failures)
        """For each failure, the classes involved."""
        self.readings: dict[int, Reading] = {}
        prover = Prover(classes, self.frames)
        for c, edges in classes.edges.items():
            involved = [classes.node(c), *classes.variable_class[graph.arguments[edges[0]]].tolist()]
            if any(classes.sizes[node] > 1 and node not in self.frames.of for node in involved):
                continue
            form = potentials.form_of[classes.factors[c][0]]
            blocks = colouring.positions[edges[0]].tolist()
            if form != NONE:
                blocks = [potentials.forms[form].blocks[axis] for axis in potentials.axis_of[edges[0]]]
            if (reading := prover.prove(c, self.table(classes.factors[c][0]), blocks)) is None:
                self.failures.append(involved)
            else:
                self.readings[c] = reading

    def table(self, f: int) -> Floats | None:
        """Factor f's table, with its states in the common order."""
        form, offsets = self.potentials.form_of[f], self.classes.graph.offsets
        if form == NONE:
            return None
        return self.potentials.forms[form].table.transpose(
            self.potentials.axis_of[offsets[f] : offsets[f + 1]]
        )


def _split_by_component(graph: FactorGraph, colouring: Colouring, notes: list[str]) -> tuple[Colouring, Ints]:
    """Find the parts that hang together once lone variables are left out, and colour them by size."""
    shared = np.bincount(colouring.variables)[colouring.variables] > 1
    component_of = graph.components(shared)[0]
    variables, _ = number_rows(colouring.variables, np.bincount(component_of)[component_of])
    if variables.max() == colouring.variables.max():
        return colouring, component_of
    notes.append("Variables of one colour were told apart, because they lie in parts of different sizes.")
    colouring = refine(graph, colouring.positions, variables, colouring.factors)
    return colouring, graph.components(np.bincount(colouring.variables)[colouring.variables] > 1)[0]


def _ground_culprits(guess: _Guess, colouring: Colouring, notes: list[str], everything: bool) -> Colouring:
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
    chosen = np.zeros(len(classes.sizes), dtype=bool)
    chosen[list(culprits)] = True
    alone, apart = chosen[classes.variable_class], chosen[first_factor + classes.factor_class]
    named = np.flatnonzero(alone & classes.shared(np.arange(len(alone)))).tolist()
    if named:
        notes.append(
            f"{listing((graph.variable_names[v] for v in named), total=len(named))} stay ground. They share "
            "colours, but their connections could not be proved to treat them as interchangeable."
        )
    variables, _ = number_rows(classes.variable_class, np.where(alone, np.arange(len(alone)), NONE))
    factors, _ = number_rows(classes.factor_class, np.where(apart, np.arange(len(apart)), NONE))
    return refine(graph, colouring.positions, variables, factors)


def _assemble(guess: _Guess, ranges: Ranges, notes: tuple[str, ...]) -> ParfactorGraph:
    classes, frames = guess.classes, guess.frames
    prvs, individuals_of = _prvs(classes, frames, ranges)
    parfactors = _parfactors(guess)
    fixed_by = {
        prvs[atom.prv].domains[atom.logvars.index(COUNTED)]: parfactors[c].name
        for c in guess.readings
        for atom in parfactors[c].atoms
        if COUNTED in atom.logvars
    }
    domains = tuple(
        Domain(name, frames.sizes[d], family, frames.nested[d], fixed_by.get(d))
        for d, (name, family) in enumerate(domain_names(prvs, frames.nested))
    )
    return ParfactorGraph(
        domains, prvs, parfactors, classes.variable_class, individuals_of, classes.factor_class, notes
    )


def _prvs(classes: Classes, frames: Frames, ranges: Ranges) -> tuple[tuple[PRV, ...], Ints]:
    graph, groups = classes.graph, classes.variables
    own = [frames.of.get(c, GROUND) for c in range(len(groups))]
    names = class_names(graph.variable_names, groups, [frame.domains for frame in own], "R")
    firsts = groups.order[groups.offsets[:-1]]
    individuals_of = np.zeros(
        (len(groups.order), max((len(f.domains) for f in own), default=0)), dtype=np.int64
    )
    prvs = []
    for c, (r, state) in enumerate(zip(ranges.of[firsts].tolist(), ranges.evidence[firsts].tolist())):
        frame, states = own[c], ranges.states[r]
        prvs.append(
            PRV(names[c], frame.domains, frame.unordered, states, None if state == NONE else states[state])
        )
        if frame.domains:
            individuals_of[groups[c], : len(frame.domains)] = frame.individuals
    return tuple(prvs), individuals_of


def _parfactors(guess: _Guess) -> tuple[Parfactor, ...]:
    classes = guess.classes
    graph, groups = classes.graph, classes.factors
    plain = [Atom(prv, ()) for prv in range(len(classes.variables))]
    readings = [
        guess.readings.get(c)
        or Reading(
            (), (), tuple(plain[p] for p in classes.variable_class[graph.scope(f)].tolist()), guess.table(f)
        )
        for c, f in enumerate(groups.order[groups.offsets[:-1]].tolist())
    ]
    names = class_names(graph.factor_names, groups, [reading.domains for reading in readings], "g")
    return tuple(
        Parfactor(name, r.domains, r.unordered, r.atoms, r.table) for name, r in zip(names, readings)
    )
