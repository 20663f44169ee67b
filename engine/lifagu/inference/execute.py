"""Running a plan.

The forward pass gives the normalising constant and the joint table of the kept terms. The backward pass
walks the same steps in reverse and gives every term's marginal at once: the *belief* of a piece is the
joint distribution of the atoms of any one of its instances.

If a step made m(B) = Σ_A f(A, B) g(A), and the belief in m is P(B), then P(A, B) = f g / m · P(B). Summing
that over the other atoms gives the beliefs in f and g, and the marginal of A. This is the second pass of
Lauritzen and Spiegelhalter, "Local computations with probabilities on graphical structures" (1988).
"""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from ..base.arrays import Floats
from .counting import Counter, add_counts, pooled_potential
from .logspace import SAFE_LOG, log, log_sum, normalised, or_one
from .plan import LARGE_POWER, Count, Eliminate, Join, Plan, Pool, PoolAlike
from .problem import Piece

_SMALL = 256


class Run:
    """The forward pass. With `keep`, all tables stay in memory for `marginals`."""

    def __init__(self, plan: Plan, keep: bool = False) -> None:
        self._plan, self._keep = plan, keep
        self._tables: dict[int, Floats] = dict(enumerate(plan.problem.tables))
        self._sums: dict[int, Floats] = {}
        self._scales = [plan.problem.log_constant]
        for step in plan.steps:
            if isinstance(step, Count):
                self._count(step)
            elif isinstance(step, Pool):
                table = _product(step.product, self._tables)
                self._tables[step.product.output.register] = add_counts(table, step.sizes, step.states)
                self._free(step.product.inputs)
            elif isinstance(step, Join):
                self._tables.update(zip([output.register for output in step.outputs], step.tables))
            elif isinstance(step, PoolAlike):
                self._tables[step.output.register] = pooled_potential(step.sizes, step.weights)
            else:
                self._eliminate(step)
        table = self._tables[plan.registers - 1]
        self.log_z = math.fsum([*self._scales, float(log_sum(table.reshape(-1), 0))])
        self.joint: Floats = normalised(table.reshape(-1)).reshape(table.shape)
        """The logarithm of the distribution of the kept terms."""

    def marginals(self) -> dict[int, Floats]:
        """The backward pass: the logarithm of the marginal of each term that was summed out or counted."""
        beliefs = {self._plan.registers - 1: self.joint}
        marginals: dict[int, Floats] = {}
        for step in reversed(self._plan.steps):
            if isinstance(step, Count):
                self._uncount(step, beliefs, marginals)
            elif isinstance(step, Eliminate):
                self._restore(step, beliefs, marginals)
        return marginals

    def _eliminate(self, step: Eliminate) -> None:
        table = summed_product(step, self._tables)
        if self._keep:
            self._sums[step.output.register] = table
        else:
            self._free(step.inputs)
        if step.power >= LARGE_POWER and (top := float(table.max())) > -math.inf:
            self._scales.append(top * step.power * self._plan.problem.instances(step.output))
            table = table - top
        self._tables[step.output.register] = table if step.power == 1 else np.asarray(table * step.power)

    def _count(self, step: Count) -> None:
        counter = Counter(self._plan.problem, step)
        self._tables[step.weights.register] = counter.weights()
        for conversion in step.conversions:
            table = self._tables[conversion.source.register]
            # Every histogram has as many tuples as any other, so a common factor can stay outside.
            top = float(or_one(np.asarray(table.max())))
            self._tables[conversion.output.register] = counter.convert(conversion, table - top)
            self._scales.append(top * self._plan.problem.instances(conversion.source))
        if not self._keep:
            self._free(conversion.source for conversion in step.conversions)

    def _free(self, pieces: Iterable[Piece]) -> None:
        for piece in pieces:
            self._tables.pop(piece.register, None)

    def _derived(self, piece: Piece) -> bool:
        return piece.register >= len(self._plan.problem.tables)

    def _restore(self, step: Eliminate, beliefs: dict[int, Floats], marginals: dict[int, Floats]) -> None:
        register = step.output.register
        belief = _product(step, self._tables) - or_one(self._sums.pop(register)) + beliefs.pop(register)
        margins = _Margins(np.asarray(belief))
        if step.summed:
            marginals[step.atoms[0][0]] = margins.over([0])
        for piece in step.inputs:
            if self._derived(piece) and piece.register not in beliefs:
                beliefs[piece.register] = margins.over([step.atoms.index(atom) for atom in piece.atoms])

    def _uncount(self, step: Count, beliefs: dict[int, Floats], marginals: dict[int, Floats]) -> None:
        counter = Counter(self._plan.problem, step)
        marginals.update(zip(step.terms, counter.marginals(beliefs.pop(step.weights.register))))
        for conversion in step.conversions:
            belief, source = beliefs.pop(conversion.output.register), conversion.source
            if self._derived(source):
                beliefs[source.register] = counter.unconvert(
                    conversion, self._tables[source.register].shape, belief
                )


def summed_product(step: Eliminate, registers: Mapping[int, Floats]) -> Floats:
    """A step's table before it is raised to the power."""
    table = _product(step, registers)
    return np.asarray(log_sum(table.reshape(-1, *step.shape[step.summed :]), 0)) if step.summed else table


def _product(step: Eliminate, registers: Mapping[int, Floats]) -> Floats:
    place = {atom: axis for axis, atom in enumerate(step.atoms)}
    tables = []
    for piece in step.inputs:
        table = registers[piece.register]
        if piece.atoms != step.atoms:
            axes, shape = [place[atom] for atom in piece.atoms], [1] * len(place)
            for axis in axes:
                shape[axis] = step.shape[axis]
            table = table.transpose(sorted(range(len(axes)), key=axes.__getitem__)).reshape(shape)
        tables.append(table)
    if step.cells > _SMALL:
        tables.sort(key=np.size)
    total = sum(tables[1:], start=tables[0]) if tables else np.zeros(step.shape)
    return np.asarray(total) if total.shape == step.shape else np.broadcast_to(total, step.shape)


class _Margins:
    """Sums of one belief over several choices of axes, sharing one exponential where that is safe."""

    def __init__(self, belief: Floats) -> None:
        self._belief = belief
        safe = belief.min(where=belief > -np.inf, initial=0.0) > -SAFE_LOG
        self._plain = np.exp(belief) if safe else None

    def over(self, axes: list[int]) -> Floats:
        """The logarithm of the marginal over `axes`, in that order."""
        if not axes:
            return np.zeros(())
        order = [*axes, *(axis for axis in range(self._belief.ndim) if axis not in axes)]
        shape = [self._belief.shape[axis] for axis in axes]
        if self._plain is None:
            return log_sum(self._belief.transpose(order).reshape(*shape, -1), -1)
        return log(np.einsum(self._plain, range(len(order)), axes))
