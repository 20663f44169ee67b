"""From stable colours to a parfactor graph: the last step of ACP, which introduces logical variables.

A colour class need not be a symmetry, so logical variables are guessed and then proved by grounding. There
are two ways to guess, and one proof:

    from the structure   classes -> clusters -> frames, with repairs in `structure`
    from the kinds       orbits -> subjects
    either               proof -> assembly, with labels from `naming`

Both give models that are exact at the graph's own size. They can differ in what would grow with a domain
(`rivals`), and then the kinds are right. `resizing` builds on both.
"""

import numpy as np

from ...base.arrays import NONE, Ints, number_rows
from ...model.graph import FactorGraph
from ...model.kinds import Kinds
from ..colouring import Colouring
from ..potentials import Potentials, Ranges
from .assembly import from_kinds, from_structure
from .recovered import RecoveredModel
from .rivals import agree, is_doubtful
from .structure import guess_from_structure, repaired
from .subjects import guess_from_kinds

# Up to this many factors, it costs next to nothing to guess in both ways.
_SMALL = 1_000
_FEW = 16


def recover(
    graph: FactorGraph, ranges: Ranges, potentials: Potentials, colouring: Colouring
) -> RecoveredModel:
    """Return a parfactor graph whose grounding is exactly `graph`.

    Declared kinds are free, so they go first. Names are read only if the structure leaves a doubt.
    """
    small, declared = len(graph.factor_names) <= _SMALL, bool(graph.declared)
    by_kinds = _by_kinds(graph, ranges, potentials, colouring) if declared else None
    if by_kinds and not small and _lifts_every_colour(by_kinds, colouring) and _nests_nothing(graph.kinds):
        return by_kinds

    guess = guess_from_structure(graph, potentials, colouring)
    failed = bool(guess.failures)
    if failed and not declared:
        by_kinds = _by_kinds(graph, ranges, potentials, colouring)
    if (
        failed
        and by_kinds
        and not small
        and not by_kinds.notes
        and _lifts_every_subject(graph, by_kinds, colouring)
    ):
        return by_kinds  # the repairs would be slow, and could do no better

    guess, notes = repaired(guess, potentials, colouring)
    model = from_structure(guess, ranges, notes)
    if small and not failed and not declared and is_doubtful(model):
        by_kinds = _by_kinds(graph, ranges, potentials, colouring)
    return by_kinds if by_kinds and _reads_better(graph.kinds, by_kinds, model) else model


def _reads_better(kinds: Kinds, by_kinds: RecoveredModel, model: RecoveredModel) -> bool:
    """The kinds win where the two differ, unless they leave more ground. Agreeing keeps the names."""
    lost = _ground_variables(by_kinds) - _ground_variables(model)
    # Equal tables can put Epid in one class with every Sick(X). Setting that right may ground a few.
    kind_of = np.where((kinds.variables.subjects != NONE).any(axis=1), kinds.variables.kind_of, NONE)
    kinds_in = np.bincount(model.prv_of[number_rows(model.prv_of, kind_of)[1]])  # [PRV]
    lifted = by_kinds.variables_of.firsts()[[bool(prv.domains) for prv in by_kinds.prvs]]
    mixes_kinds = (kinds_in[model.prv_of[lifted]] > 1).any()
    return lost <= (_FEW if mixes_kinds and not by_kinds.notes else 0) and not agree(model, by_kinds)


def _by_kinds(
    graph: FactorGraph, ranges: Ranges, potentials: Potentials, colouring: Colouring
) -> RecoveredModel | None:
    """Return the proved model whose domains are orbits of subjects, or None if the kinds give no domain."""
    found = guess_from_kinds(graph, potentials, colouring)
    return from_kinds(found, ranges) if found and found.subjects else None


def _ground_variables(model: RecoveredModel) -> int:
    return sum(not prv.domains for prv in model.prvs)


def _left_ground(model: RecoveredModel, colouring: Colouring) -> Ints:
    """The variables that stay ground though others have their colour."""
    ground = model.variables_of.firsts()[[not prv.domains for prv in model.prvs]]
    return ground[np.bincount(colouring.variables)[colouring.variables[ground]] > 1]


def _lifts_every_colour(model: RecoveredModel, colouring: Colouring) -> bool:
    return not len(_left_ground(model, colouring))


def _lifts_every_subject(graph: FactorGraph, model: RecoveredModel, colouring: Colouring) -> bool:
    """Whether all that stays ground in spite of its colour does so as a lone individual's variable."""
    return all(graph.kinds.variables.about(v) for v in _left_ground(model, colouring).tolist())


def _nests_nothing(kinds: Kinds) -> bool:
    """Whether every type has variables of its own. Otherwise the structure nests it, and names it so."""
    signatures = {kind.types for kind in kinds.variables.kinds}
    return all((t,) in signatures for types in signatures for t in types)
