"""The notes and the refusals that both ways of resizing share."""

from collections.abc import Iterator, Sequence

from ...base.errors import InputError
from ...base.names import listing
from ...model.graph import FactorGraph
from ...model.parfactors import ParfactorGraph
from ..recovery.recovered import RecoveredModel
from ..recovery.rivals import repeated_factors
from .templates import widest

_MOST_NAMED = 8
# By whether one of a PRV's domains grew, and whether one shrank.
_OUTCOMES = {
    (True, False): "grew",
    (False, True): "shrank",
    (True, True): "grew in one argument and shrank in another",
    (False, False): "neither grew nor shrank",
}


def went(name: str, before: int, after: int) -> str:
    return (
        f"{name} is {after:,} already." if before == after else f"{name} went from {before:,} to {after:,}."
    )


def what_grew(
    model: ParfactorGraph,
    before: Sequence[int],
    sizes: Sequence[int],
) -> str:
    """Say which PRVs have more variables at `sizes`, which fewer, and which as many as before."""
    change = [size - earlier for size, earlier in zip(sizes, before)]
    if not any(change):
        return "Nothing grew."
    outcomes: dict[tuple[bool, bool], list[int]] = {key: [] for key in _OUTCOMES}
    # A PRV with a domain that did not follow is the likeliest surprise, so those are named first.
    visible = [p for p, prv in enumerate(model.prvs) if not prv.negative]
    for p in sorted(visible, key=lambda p: not model.prvs[p].domains):
        own = [change[d] for d in model.prvs[p].domains]
        outcomes[max(own, default=0) > 0, min(own, default=0) < 0].append(p)
    sentences = [
        f"{listing((model.prv_label(model.prvs[p]) for p in prvs), _MOST_NAMED, len(prvs))} {_OUTCOMES[key]}."
        for key, prvs in outcomes.items()
        if prvs
    ]
    if len(outcomes[False, False]) == len(visible):
        sentences.insert(0, "Only the number of factors changed.")
    elif not outcomes[False, False]:
        sentences.append("No variable was left as it was.")
    return " ".join(sentences)


def observed_growth(model: ParfactorGraph, sizes: Sequence[int]) -> list[str]:
    """Point out that an observed PRV's new variables are observed too."""
    observed = [
        f"{model.prv_label(prv)} = {prv.evidence}"
        for prv in model.prvs
        if prv.evidence and any(sizes[d] > model.domains[d].size for d in prv.domains)
    ]
    return [f"New individuals share the evidence {listing(observed)}."] if observed else []


def doubts_about_names(graph: FactorGraph, model: RecoveredModel, sizes: list[int]) -> Iterator[str]:
    """Names, unlike declarations, say nothing of what the graph at its present size does not show."""
    grown = {d for d, domain in enumerate(model.domains) if sizes[d] > domain.size}
    if graph.declared:
        return
    yield from repeated_factors(model)
    if lone := [model.domains[d].name for d in sorted(grown) if model.domains[d].size == 1]:
        yield f"One individual shows no pairs, so no factor was added between members of {listing(lone)}."
    for parfactor in model.parfactors:
        if any(
            d in grown and model.domains[d].size == parfactor.domains.count(d) == 2 for d in parfactor.domains
        ):
            yield (
                "Two individuals are too few to show what belongs to a pair, so resizing follows the "
                f"reading {model.parfactor_label(parfactor)}."
            )


def check_shows_every_rule(graph: FactorGraph, name: str, t: int, members: int) -> None:
    """Refuse to grow a cohort that is too small to have a grounding of every rule."""
    if members < (needed := widest(graph.kinds, t)):
        raise refusal(
            graph,
            f"{name} cannot grow from here. A rule is about {needed} different members of "
            f"{graph.kinds.types[t].name}, and a cohort of {members} does not show its factors.",
        )


def fixed(graph: FactorGraph, name: str, size: int, fixed_by: str) -> InputError:
    return refusal(
        graph, f"The size of {name} is fixed at {size:,} by {fixed_by}, which would differ at any other size."
    )


def refusal(graph: FactorGraph, reason: str) -> InputError:
    """Rules can be grounded again at any size, so a graph that has them gets that advice."""
    return InputError(
        f"{reason} Change the size in the rules instead." if graph.annotations.rules else reason
    )
