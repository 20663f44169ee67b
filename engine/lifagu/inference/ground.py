"""Planning variable elimination for parfactors without logical variables.

Each parfactor waits in the *bucket* of its first variable in the order. With the order A, B, the bucket of A
multiplies f(A, B) and g(A), sums A out, and passes the result to the bucket of B. From Dechter, "Bucket
elimination: a unifying framework for reasoning" (1999).
"""

import math
from collections.abc import Sequence

from .ordering import Order, elimination_order
from .plan import Eliminate, Plan, too_large
from .problem import Problem, SplitAtom, SplitParfactor


def order_for(
    problem: Problem, parfactors: Sequence[SplitParfactor], kept: Sequence[int], max_cells: int
) -> Order:
    scopes = ([atom[0] for atom in parfactor.atoms] for parfactor in parfactors)
    return elimination_order(scopes, [prv.states for prv in problem.prvs], set(kept), max_cells)


def plan_ground(plan: Plan, parfactors: Sequence[SplitParfactor], kept: Sequence[int]) -> None:
    """Finish a plan: sum out every PRV but the kept ones, and multiply what is left."""
    order = order_for(plan.problem, parfactors, kept, plan.reach())
    if not order.complete:
        raise too_large(order.largest, plan.max_cells)
    prvs, last = plan.problem.prvs, len(order.variables)
    rank: dict[SplitAtom, int] = {(prv,): i for i, prv in enumerate([*order.variables, *kept])}
    buckets: list[list[SplitParfactor]] = [[] for _ in range(last + 1)]
    for parfactor in parfactors:
        buckets[min([last, *map(rank.__getitem__, parfactor.atoms)])].append(parfactor)
    for i, inputs in enumerate(buckets):
        summed = int(i < last)
        scope = (
            {atom for parfactor in inputs for atom in parfactor.atoms} if summed else {(prv,) for prv in kept}
        )
        atoms = tuple(sorted(scope, key=rank.__getitem__))
        shape = tuple([prvs[atom[0]].states for atom in atoms])
        output = plan.parfactor(atoms[summed:], ())
        plan.add(Eliminate(inputs, atoms, shape, summed, 1.0, output, math.prod(shape)))
        if summed:
            buckets[min(last, rank[atoms[1]]) if len(atoms) > 1 else last].append(output)
    plan.finish()
