"""Planning variable elimination for parfactors without logical variables.

Each parfactor waits in the *bucket* of its first variable in the order. With the order A, B, the bucket of A
multiplies f(A, B) and g(A), sums A out, and passes the result to the bucket of B. From Dechter, "Bucket
elimination: a unifying framework for reasoning" (1999).
"""

import math
from collections import defaultdict
from collections.abc import Sequence

from .ordering import Order, elimination_order
from .plan import Eliminate, Plan, too_large
from .problem import Problem, SplitAtom, SplitParfactor
from .tallies import Adder, Tally


def order_for(
    problem: Problem, parfactors: Sequence[SplitParfactor], kept: Sequence[int], max_cells: int
) -> Order:
    scopes = ([atom[0] for atom in parfactor.atoms] for parfactor in parfactors)
    return elimination_order(scopes, [prv.states for prv in problem.prvs], set(kept), max_cells)


def plan_ground(
    plan: Plan, parfactors: Sequence[SplitParfactor], kept: Sequence[int], tallies: Sequence[Tally] = ()
) -> None:
    """Finish a plan: sum out every PRV but the kept ones, and multiply what is left."""
    order = order_for(plan.problem, parfactors, kept, plan.reach())
    if not order.complete:
        raise too_large(order.largest, plan.max_cells)
    variables, adder = order.variables, Adder(plan, tallies) if tallies else None
    if adder:
        first = adder.first(parfactors)
        variables = sorted(variables, key=lambda prv: prv not in first)
    last = len(variables)
    # The kept PRVs come after all others, and a tally's partial sums after those.
    rank: dict[SplitAtom, int] = defaultdict(lambda: last + len(kept))
    rank.update({(prv,): i for i, prv in enumerate([*variables, *kept])})
    buckets: list[list[SplitParfactor]] = [[] for _ in range(last + 1)]
    for parfactor in parfactors:
        buckets[min([last, *map(rank.__getitem__, parfactor.atoms)])].append(parfactor)
    for prv, inputs in zip(variables, buckets):
        inputs, is_summed = adder.eliminate(prv, inputs) if adder else (inputs, False)
        if not is_summed:
            scope = {atom for parfactor in inputs for atom in parfactor.atoms}
            inputs = [_sum_out(plan, inputs, sorted(scope, key=rank.__getitem__), 1)]
        buckets[min([last, *map(rank.__getitem__, inputs[0].atoms)])] += inputs
    inputs, limited, asked = adder.finished(buckets[last]) if adder else (buckets[last], [], [])
    _sum_out(plan, inputs, [*limited, *[(prv,) for prv in kept], *asked], len(limited))
    plan.finish()


def _sum_out(plan: Plan, inputs: list[SplitParfactor], atoms: list[SplitAtom], summed: int) -> SplitParfactor:
    shape = tuple([plan.problem.prvs[atom[0]].states for atom in atoms])
    output = plan.parfactor(tuple(atoms[summed:]), ())
    plan.add(Eliminate(inputs, tuple(atoms), shape, summed, 1.0, output, math.prod(shape)))
    return output
