"""Names that BLOG accepts, kept as close to the graph's own as they can be."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

from ...graph import FactorGraph
from ...parfactors import ParfactorGraph

_KEYWORDS = re.compile(
    r"type|random|nonrandom|generating|origin|guaranteed|factor|parfactor|then|else|elseif|if|for|forall"
    r"|exists|query|obs|true|false|null|boolean|integer|real|string|character|timestep|naturalnum"
    r"|rvector|rmatrix|multiarraypotential",
    re.IGNORECASE,
)
_PART = re.compile(r"[^\W_]+")


class Identifiers:
    """Hands out names of ASCII letters, digits and underscores, each only once."""

    def __init__(self) -> None:
        self._taken: set[str] = set()
        self._tries: Counter[str] = Counter()

    def new(self, wish: str, start: str) -> str:
        """Return `wish` or a name like it. `start` goes in front if it cannot stand as it is."""
        letters = unicodedata.normalize("NFKD", wish).encode("ascii", "ignore").decode()
        name = stem = re.sub(r"\W+", "_", letters).strip("_")
        if not stem[:1].isalpha() or _KEYWORDS.fullmatch(stem):
            name = stem = start + stem
        while name in self._taken:
            self._tries[stem] += 1
            name = f"{stem}_{self._tries[stem] + 1}"
        self._taken.add(name)
        return name


def object_wishes(graph: FactorGraph, model: ParfactorGraph) -> list[Sequence[str]]:
    """Name each domain's individuals: alice and bob from Sick.alice and Sick.bob, or else by number."""
    found: dict[int, list[str]] = {}
    for p in sorted(range(len(model.prvs)), key=lambda p: len(model.prvs[p].domains)):
        for position, d in enumerate(model.prvs[p].domains):
            if d not in found and (names := _names_in(graph, model, p, position)):
                found[d] = names
    return [
        found.get(d) or [f"{domain.name.lower()}_{i + 1}" for i in range(domain.size)]
        for d, domain in enumerate(model.domains)
    ]


def _names_in(graph: FactorGraph, model: ParfactorGraph, p: int, position: int) -> list[str]:
    """Return the part of a PRV's variable names that tells the individuals at one argument apart."""
    variables = model.variables_of[p]
    size = model.domains[model.prvs[p].domains[position]].size
    individuals = model.individuals_of[variables, position].tolist()
    parts = [_PART.findall(graph.variable_names[v]) for v in variables.tolist()]
    for column in reversed(list(zip(*parts))):
        pairs = set(zip(individuals, column))
        if len(pairs) == len(set(individuals)) == len(set(column)) == size:
            return [name for _, name in sorted(pairs)]
    return []
