"""The experiment's ground truths: people in cohorts around one shared variable."""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats, Ints
from ...model.builder import GraphBuilder
from ...model.graph import FactorGraph
from .grid import Setting

_MILD_ENTRIES = (0.5, 1.0, 1.0, 1.5)
_MILD_CONSTANTS = (-0.5, -0.4, -0.3, -0.2, -0.1, 0.1, 0.2, 0.3, 0.4, 0.5)


@dataclass(frozen=True)
class Structure:
    """Boolean variables and the scopes of the factors that each person has."""

    shared: str
    prior: bool
    """Whether the shared variable has a factor of its own."""
    personal: tuple[str, ...]
    scopes: tuple[tuple[str, ...], ...]
    varied: int
    """The one factor in which mild cohorts differ."""

    def variables(self, person: int) -> list[str]:
        return [f"{name}.p{person}" for name in self.personal]

    def person_of(self, factors: Ints) -> Ints:
        return (factors - self.prior) // len(self.scopes)


STRUCTURES = {
    "employees": Structure(
        "Rev", False, ("Com", "Sal"), (("Com",), ("Com", "Rev"), ("Com", "Rev", "Sal")), 0
    ),
    "epidemic": Structure(
        "Epid", True, ("Sick", "Travel", "Treat"), (("Travel", "Sick", "Epid"), ("Treat", "Sick")), 1
    ),
}


def ground_truth(setting: Setting, rng: np.random.Generator) -> FactorGraph:
    """Return the setting's graph with every table known."""
    structure, builder = STRUCTURES[setting.structure], GraphBuilder()
    draw = _mild_table if setting.contrast == "mild" else _distinct_table
    builder.add_variable(structure.shared)
    if structure.prior:
        builder.add_factor("f0", [structure.shared], draw(rng, 1))
    for k, scope in enumerate(structure.scopes):
        if setting.contrast == "distinct":
            tables = [draw(rng, len(scope)) for _ in range(setting.cohorts)]
        elif k == structure.varied:
            tables = _shifted(draw(rng, len(scope)), setting.cohorts, rng)
        else:
            tables = [draw(rng, len(scope))] * setting.cohorts
        for cohort, table in enumerate(tables):
            builder.add_table(f"f{k + 1}.c{cohort}", table)
    for person, cohort in enumerate(_cohorts(setting, rng).tolist()):
        own = dict(zip(structure.personal, structure.variables(person)))
        for variable in own.values():
            builder.add_variable(variable)
        for k, scope in enumerate(structure.scopes, 1):
            builder.add_factor(f"f{k}.p{person}", [own.get(v, v) for v in scope], f"f{k}.c{cohort}")
    return builder.finish(name=f"{setting.structure}, {setting.contrast}, {setting.people:,} people")


def _cohorts(setting: Setting, rng: np.random.Generator) -> Ints:
    """The first cohort takes its share, and everyone else joins one of the others at random."""
    cohort_of = rng.integers(1, setting.cohorts, setting.people)
    cohort_of[: max(1, round(setting.share * setting.people))] = 0
    return rng.permutation(cohort_of)


def _mild_table(rng: np.random.Generator, arity: int) -> Floats:
    return rng.choice(_MILD_ENTRIES, 2**arity)


def _distinct_table(rng: np.random.Generator, arity: int) -> Floats:
    return rng.uniform(0.2, 3, 2**arity)


def _shifted(table: Floats, cohorts: int, rng: np.random.Generator) -> list[Floats]:
    """The table itself, then the table plus a different constant for each further cohort."""
    constants = [constant for constant in _MILD_CONSTANTS if table.min() + constant > 0]
    return [table, *(table + constant for constant in rng.choice(constants, cohorts - 1, replace=False))]
