"""Dropping what cannot matter from a problem, once the evidence has been absorbed.

`barren.py` drops whole PRVs. A query about Sick(ann) still leaves Sick(X) for all the others, which is barren
too if its table is conditional. Evidence can also cut the model into parts, of which few hold what is asked.
"""

import math
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from ..model.graph import NONE
from .barren import Constant, Constants, peel
from .logspace import SAFE_LOG
from .problem import COPIES, Problem


def drop_barren(problem: Problem, wanted: Collection[int], forgiving: bool) -> None:
    """Drop each barren term with its piece, and keep the constant that they sum to."""
    pieces, constants = problem.pieces, Constants(forgiving)
    scopes = [[atom[0] for atom in piece.atoms] for piece in pieces]

    def constant(index: int, axis: int) -> Constant | None:
        piece = pieces[index]
        term, *logvars = piece.atoms[axis]
        # Otherwise a variable would be in several of the piece's factors, or be counted by one.
        if sorted(logvars) != sorted(piece.logvars) or problem.terms[term].unordered:
            return None
        table = problem.tables[piece.register]
        if not -SAFE_LOG < table.max() < SAFE_LOG:
            return None
        return constants.of(np.exp(table), axis)

    peeled = peel(scopes, wanted, constant)
    if not peeled:
        return
    dropped = {own.holder for own in peeled.values()}
    counted = [(problem.instances(pieces[own.holder]), own.constant) for own in peeled.values()]
    problem.log_constant += math.fsum(factors * own.log for factors, own in counted)
    problem.forgiven += math.fsum(factors * own.spread for factors, own in counted)
    problem.barren += [pieces[own.holder].atoms[scopes[own.holder].index(t)] for t, own in peeled.items()]
    problem.pieces = [piece for index, piece in enumerate(pieces) if index not in dropped]
    held = {atom[0] for piece in problem.pieces for atom in piece.atoms}
    for term in sorted({term for index in dropped for term in scopes[index]} - held - peeled.keys()):
        _hold_by_ones(problem, term)


def _hold_by_ones(problem: Problem, term: int) -> None:
    """A term that has lost all its pieces is still summed over, or asked about."""
    blocks = problem.terms[term].blocks
    logvars = [block * COPIES + blocks[:i].count(block) for i, block in enumerate(blocks)]
    problem.add("1", ((term, *logvars),), tuple(sorted(logvars)), np.zeros(problem.terms[term].states))


def drop_separate_parts(problem: Problem, wanted: Collection[int]) -> None:
    """Drop the parts that hold no wanted term, and no zero that could make the evidence impossible."""
    part_of = connected_parts([atom[0] for atom in piece.atoms] for piece in problem.pieces)
    parts = [part_of[piece.atoms[0][0]] if piece.atoms else NONE for piece in problem.pieces]
    needed = {part_of[term] for term in wanted}
    for part, piece in zip(parts, problem.pieces):
        if part not in needed and problem.tables[piece.register].min() == -np.inf:
            needed.add(part)
    problem.pieces = [piece for part, piece in zip(parts, problem.pieces) if part in needed]


def connected_parts(scopes: Iterable[Sequence[int]]) -> dict[int, int]:
    """Label each member of the scopes with its connected part.

    >>> connected_parts([[1, 2], [5], [2, 3]])
    {1: 1, 2: 1, 5: 5, 3: 1}
    """
    members_with: dict[int, list[int]] = {}  # All members of a part share one list.
    for scope in scopes:
        part: list[int] = []
        for member in scope:
            other = members_with.get(member)
            if other is None:
                part.append(member)
                members_with[member] = part
            elif other is not part:
                # Moving the smaller part moves no member more than log2(n) times.
                part, smaller = (part, other) if len(part) > len(other) else (other, part)
                part += smaller
                for moved in smaller:
                    members_with[moved] = part
    return {member: part[0] for member, part in members_with.items()}
