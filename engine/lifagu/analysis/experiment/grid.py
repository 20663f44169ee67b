"""The settings that an experiment runs through."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product, starmap
from zlib import crc32

import numpy as np

from ...base.errors import InputError
from ...base.options import check_choice, check_share, check_whole

STRUCTURES = ("employees", "epidemic")
CONTRASTS = ("mild", "distinct")
MOST_PEOPLE = 100_000
MOST_COHORTS = 10
"""The mild contrast has nine constants that suit every table, beside the first cohort's own table."""


@dataclass(frozen=True)
class Setting:
    """One graph of the experiment. `people` is the paper's d, and `share` its p."""

    structure: str
    contrast: str
    people: int
    cohorts: int
    share: float
    """The share of the people that is in the first cohort."""
    hidden: float
    """The share of the tables that is removed."""
    repeat: int = 0

    def generator(self, seed: int) -> np.random.Generator:
        """Randomness of the setting's own, so that it gives the same graph in any grid."""
        key = (
            f"{self.structure} {self.contrast} {self.people} {self.cohorts} "
            f"{self.share:g} {self.hidden:g} {self.repeat}"
        )
        return np.random.default_rng([seed, crc32(key.encode())])


@dataclass(frozen=True)
class Grid:
    """Every combination of these values, each `repeats` times. The defaults are the paper's."""

    structures: Sequence[str] = STRUCTURES
    contrasts: Sequence[str] = CONTRASTS
    people: Sequence[int] = (2, 4, 8, 16, 32, 64, 128, 256)
    cohorts: Sequence[int] = (3, 4, 5)
    shares: Sequence[float] = (0.2, 0.3, 0.5, 0.7, 0.9)
    hidden: Sequence[float] = (0.05, 0.1, 0.15, 0.2)
    repeats: int = 3
    seed: int = 0

    def __post_init__(self) -> None:
        for axis in _AXES:
            values = tuple(dict.fromkeys(getattr(self, axis)))
            if not values:
                raise InputError(f"The experiment needs at least one value for {axis}.")
            object.__setattr__(self, axis, values)
        for structure in self.structures:
            check_choice("structure", "structures", structure, STRUCTURES)
        for contrast in self.contrasts:
            check_choice("contrast", "contrasts", contrast, CONTRASTS)
        for people in self.people:
            check_whole("The number of people", people, 2, MOST_PEOPLE)
        for cohorts in self.cohorts:
            check_whole("The number of cohorts", cohorts, 2, MOST_COHORTS)
        for share in self.shares:
            check_share("The first cohort's share", share)
        for share in self.hidden:
            check_share("The share to hide", share)
        check_whole("The number of repeats", self.repeats, 1, 10_000)
        check_whole("The seed", self.seed, 0)

    def __iter__(self) -> Iterator[Setting]:
        return starmap(Setting, product(*(getattr(self, axis) for axis in _AXES), range(self.repeats)))

    def __len__(self) -> int:
        return math.prod(len(getattr(self, axis)) for axis in _AXES) * self.repeats


_AXES = ("structures", "contrasts", "people", "cohorts", "shares", "hidden")


FULL = Grid()
QUICK = Grid(people=(4, 16, 64, 256), cohorts=(4,), shares=(0.2, 0.5, 0.9), hidden=(0.1, 0.2), repeats=1)
"""A part of the full grid that takes seconds."""
