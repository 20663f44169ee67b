"""Finding cohorts in counts: expectation maximisation (EM) for a mixture, and BIC for its size.

Ann coughed at 3 of 4 visits, Ben at 4 of 4 and Cy at none. Guess two cohorts of equal size that cough with
probabilities 0.8 and 0.4, and repeat:

    E   Weigh the cohorts for each individual by Bayes' rule. Ann's records are 0.8³ · 0.2 : 0.4³ · 0.6, so
        she is 73% of the first. Ben is 94% of it and Cy 1%.
    M   Count each cohort's table again, from everyone's records under those weights. The first becomes
        (0.73 · 3 + 0.94 · 4) / (1.68 · 4) = 0.89.

No round makes the fit worse, but where it ends depends on the guess. So many guesses get a few rounds each,
and the best go on. EM is from Dempster, Laird and Rubin, "Maximum likelihood from incomplete data via the EM
algorithm" (1977), the short runs from Biernacki, Celeux and Govaert, "Choosing starting values for the EM
algorithm" (2003), and BIC from Schwarz, "Estimating the dimension of a model" (1978).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats, Ints
from .counts import Cells, Counts

MOST_COHORTS = 20
SMOOTHING = 2.0
"""Each line of a cohort's tables starts from this many imagined records, spread as in the pooled table."""

_GUESSES, _FIRST_ROUNDS = 20, 12
_FINALISTS, _MOST_ROUNDS = 3, 300
_LEAST_GAIN = 1e-6
"""In the logarithm of the likelihood, for each individual and round."""
_MOST_FOR_GUESSES = 5_000
_WORSE_BEFORE_STOPPING = 2


@dataclass(frozen=True, eq=False)
class Mixture:
    """Cohorts' shares and tables."""

    shares: Floats
    tables: Floats
    """By cell and cohort."""

    def weigh(self, counts: Counts) -> tuple[Floats, Floats]:
        """By individual: the probability of each cohort, and the logarithm of that of her records."""
        with np.errstate(divide="ignore"):
            joint = (counts @ np.log(self.tables) + np.log(self.shares)).T.copy()  # by cohort and individual
        top = joint.max(axis=0)
        weights = np.exp(joint - top)
        total = weights.sum(axis=0)
        return (weights / total).T, top + np.log(total)


@dataclass(frozen=True, eq=False)
class Cohorts:
    """Individuals in their likeliest cohorts. These come largest first, and none is empty."""

    cohort_of: Ints
    mixture: Mixture
    """Its shares are those of the members, as the `cohort` strategy will find them in the graph."""
    pooled: Floats
    bic: dict[int, float]


def find_cohorts(
    cells: Cells, counts: Counts, number: int | None, seed: int, trying: Callable[[int], object]
) -> Cohorts:
    """Fit that number of cohorts, or add one at a time until BIC has been worse twice."""
    people, pooled = counts.shape[0], cells.pooled(counts)
    # A line that no record falls into is not estimated, so it has no parameters.
    parameters = int((cells.width_of_line - 1)[cells.by_line(counts.sum(axis=0)) > 0].sum())
    mixtures: dict[int, Mixture] = {}
    bic: dict[int, float] = {}
    for k in [number] if number else range(1, min(MOST_COHORTS, people) + 1):
        trying(k)
        log_likelihood, mixtures[k] = _best_of_guesses(cells, counts, pooled, k, seed)
        bic[k] = -2 * log_likelihood + (k * parameters + k - 1) * math.log(people)
        best = min(bic, key=bic.__getitem__)
        if k - best == _WORSE_BEFORE_STOPPING:
            break
    likeliest = mixtures[best].weigh(counts)[0].argmax(axis=1)
    sizes = np.bincount(likeliest, minlength=best)
    by_size = np.argsort(-sizes, kind="stable")
    kept = by_size[: np.count_nonzero(sizes)]
    mixture = Mixture(sizes[kept] / people, mixtures[best].tables[:, kept])
    return Cohorts(np.argsort(by_size)[likeliest], mixture, pooled, bic)


def _best_of_guesses(
    cells: Cells, counts: Counts, pooled: Floats, k: int, seed: int
) -> tuple[float, Mixture]:
    if k == 1:
        alone = Mixture(np.ones(1), pooled[:, None])
        return float(alone.weigh(counts)[1].sum()), alone
    # A stream for each number of cohorts makes asking for 3 give the same as finding 3.
    rng, people = np.random.default_rng([seed, k]), counts.shape[0]
    sample = counts[np.sort(rng.choice(people, min(people, _MOST_FOR_GUESSES), replace=False))]
    guesses = (_guess(cells, sample, pooled, k, rng) for _ in range(_GUESSES))
    tried = sorted((improve(cells, sample, pooled, own, _FIRST_ROUNDS) for own in guesses), key=_worst_last)
    finished = [improve(cells, counts, pooled, own, _MOST_ROUNDS) for _, own in tried[:_FINALISTS]]
    return min(finished, key=_worst_last)


def _worst_last(run: tuple[float, Mixture]) -> float:
    return -run[0]


def _guess(cells: Cells, counts: Counts, pooled: Floats, k: int, rng: np.random.Generator) -> Mixture:
    """Each cohort starts near one individual. The noise parts two whose records are the same."""
    founders = counts[rng.choice(counts.shape[0], k, replace=False)].toarray().T
    noise = rng.uniform(0.5, 1.5, founders.shape)
    return Mixture(np.full(k, 1 / k), cells.normalised((founders + SMOOTHING * pooled[:, None]) * noise))


def improve(
    cells: Cells, counts: Counts, pooled: Floats, start: Mixture, rounds: int
) -> tuple[float, Mixture]:
    """Run EM until it settles or the rounds are used up. Return the log-likelihood too."""
    mixture, imagined, by_cell = start, SMOOTHING * pooled[:, None], counts.T
    before = -math.inf
    for done in range(rounds + 1):
        weights, logs = mixture.weigh(counts)
        # What never falls is the likelihood of the real and the imagined records together.
        now = logs.sum() + (imagined * np.log(mixture.tables)).sum()
        if done == rounds or now - before < _LEAST_GAIN * len(logs):
            break
        before = now
        mixture = Mixture(weights.mean(axis=0), cells.normalised(by_cell @ weights + imagined))
    return float(logs.sum()), mixture
