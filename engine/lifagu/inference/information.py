"""What to measure next: each variable's mutual information with a target.

It needs P(variable | target) for every variable, and all marginals given one state of the target are a single
plan. So a target with two states takes two such plans, however many variables there are.
"""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import islice, product

import numpy as np

from ..base.arrays import NONE
from ..base.errors import InputError, TooLargeError
from ..base.names import listing
from ..model.named import NamedModel
from ..model.parfactors import GroundAtom
from .answers import Answer, Distribution
from .findings import Measurement, NextMeasurement
from .logspace import log_sum
from .partition import Partition
from .problem import Problem
from .queries import Query

_MOST_CANDIDATES = 100_000
_NOISE = 1e-14


def next_measurement(
    query: Query, target: str, variables: Sequence[str] | None, without: Collection[str] = ()
) -> NextMeasurement:
    """Rank some variables, or one of each sort, leaving out those named in `without`."""
    if query.is_observed(target):
        raise InputError(f"{target} is observed or set, so no measurement can tell more about it.")
    before = query.marginals([target])
    alike = dict.fromkeys(variables, 1) if variables is not None else _distinct(*query.apart_from(target))
    names = [name for name in alike if name != target and name not in without and not query.is_observed(name)]
    now = before[target]
    given = {
        state: query.assuming(target, state).marginals(names, partial=True)
        for state in now
        if now.log(state) > -math.inf and names
    }
    answers = [before, *given.values()]
    refused = {name: why for answer in answers for name, why in answer.refused.items()}
    found = [_measurement(name, alike[name], now, given) for name in names if name not in refused]
    found.sort(key=lambda own: -round(own.bits, 12))
    notes = [note for answer in answers for note in answer.notes]
    if refused:
        notes.append(f"{listing(refused)} could not be ranked.")
    return NextMeasurement(
        target,
        now,
        {own.variable: own for own in found},
        notes=tuple(dict.fromkeys(notes)),
        converged=None if before.converged is None else all(answer.converged for answer in answers),
    )


def _measurement(name: str, alike: int, now: Distribution[str], given: Mapping[str, Answer]) -> Measurement:
    marginals = [answer[name] for answer in given.values()]
    results, prior = list(marginals[0]), np.array([[now.log(state)] for state in given])
    joint = prior + [[own.log(result) for result in results] for own in marginals]  # [target, result]
    chances = log_sum(joint, 0)
    rows, columns = np.nonzero(joint > -np.inf)
    logs = joint[rows, columns]
    bits = float(np.exp(logs) @ (logs - prior[rows, 0] - chances[columns])) / math.log(2)
    outcomes = {
        result: dict.fromkeys(now, 0.0) | dict(zip(given, np.exp(column - chance).tolist()))
        for result, column, chance in zip(results, joint.T, chances)
        if chance > -math.inf
    }
    return Measurement(
        name, bits if bits > _NOISE else 0.0, alike, dict(zip(results, np.exp(chances).tolist())), outcomes
    )


def _distinct(named: NamedModel, partition: Partition) -> dict[str, int]:
    """Name one variable for each PRV over blocks, with how many it stands for."""
    found, blocks = {}, Problem(partition.blocks)
    atoms = list(islice(_representatives(partition), _MOST_CANDIDATES + 1))
    if len(atoms) > _MOST_CANDIDATES:
        raise TooLargeError(
            f"There are over {_MOST_CANDIDATES:,} sorts of variable to rank. Name those to try."
        )
    for (p, slots), atom in {partition.key(atom): atom for atom in reversed(atoms)}.items():
        if (name := named.name_of(atom)) is not None and named.get(name) is not None:
            found[name] = blocks.variables(slots, named.model.prvs[p].unordered)
    return dict(reversed(found.items()))


def _representatives(partition: Partition) -> Iterator[GroundAtom]:
    model = partition.model
    yield from (atom for atom, state in partition.evidence.items() if state == NONE)
    for p, prv in enumerate(model.prvs):
        if model.usual_state(p) == NONE:
            for slots in product(*(partition.blocks_of[d] for d in prv.domains)):
                if partition.has((p, slots)):
                    members = [partition.member(b, slots[:i].count(b)) for i, b in enumerate(slots)]
                    for i, j in prv.unordered:
                        members[i], members[j] = sorted((members[i], members[j]))
                    yield GroundAtom(p, tuple(members))
