"""Dropping what cannot matter from a problem, once the evidence has been absorbed.

`barren.py` drops whole PRVs. A query about Sick(ann) still leaves Sick(X) for all the others, which is barren
too if its table is conditional. Evidence can also cut the model into parts, of which few hold what is asked.
"""

import math
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from ..base.arrays import NONE
from .barren import Constant, Constants, peel
from .logspace import SAFE_LOG
from .problem import Problem


def drop_barren(problem: Problem, wanted: Collection[int], forgiving: bool) -> None:
    """Drop each barren PRV with its parfactor, and keep the constant that they sum to."""
    parfactors, constants = problem.parfactors, Constants(forgiving)
    scopes = [[atom[0] for atom in parfactor.atoms] for parfactor in parfactors]

    def constant(index: int, axis: int) -> Constant | None:
        parfactor = parfactors[index]
        prv, *logvars = parfactor.atoms[axis]
        # Otherwise a variable would be in several of the parfactor's factors, or be counted by one.
        if (
            sorted(logvars) != sorted(parfactor.logvars)
            or problem.prvs[prv].unordered
            or parfactor.copies != 1
        ):
            return None
        if problem.prvs[prv].negative:
            return None
        table = problem.tables[parfactor.register]
        if not -SAFE_LOG < table.max() < SAFE_LOG:
            return None
        return constants.of(np.exp(table), axis)

    peeled = peel(scopes, wanted, constant)
    if not peeled:
        return
    dropped = {own.holder for own in peeled.values()}
    counted = [(problem.instances(parfactors[own.holder]), own.constant) for own in peeled.values()]
    problem.log_constant += math.fsum(factors * own.log for factors, own in counted)
    problem.forgiven += math.fsum(factors * own.spread for factors, own in counted)
    problem.barren += [parfactors[own.holder].atoms[scopes[own.holder].index(t)] for t, own in peeled.items()]
    problem.parfactors = [parfactor for index, parfactor in enumerate(parfactors) if index not in dropped]
    held = {atom[0] for parfactor in problem.parfactors for atom in parfactor.atoms}
    for prv in sorted({prv for index in dropped for prv in scopes[index]} - held - peeled.keys()):
        problem.add_ones(prv)


def drop_separate_parts(problem: Problem, wanted: Collection[int]) -> None:
    """Drop the parts that hold no wanted PRV, and no zero that could make the evidence impossible."""
    part_of = connected_parts([atom[0] for atom in parfactor.atoms] for parfactor in problem.parfactors)
    parts = [part_of[parfactor.atoms[0][0]] if parfactor.atoms else NONE for parfactor in problem.parfactors]
    needed = {part_of[prv] for prv in wanted}
    for part, parfactor in zip(parts, problem.parfactors):
        if part not in needed and problem.tables[parfactor.register].min() == -np.inf:
            needed.add(part)
    problem.parfactors = [parfactor for part, parfactor in zip(parts, problem.parfactors) if part in needed]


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
