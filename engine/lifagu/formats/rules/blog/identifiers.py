"""Names that BLOG accepts, kept as close to the graph's own as they can be."""

import re
import unicodedata
from collections import Counter

from ....model.kinds import Run

_KEYWORDS = re.compile(
    r"type|random|nonrandom|generating|origin|guaranteed|factor|parfactor|then|else|elseif|if|for|forall"
    r"|exists|query|obs|true|false|null|boolean|integer|real|string|character|timestep|naturalnum"
    r"|rvector|rmatrix|multiarraypotential",
    re.IGNORECASE,
)


class Identifiers:
    """Hands out names of ASCII letters, digits and underscores, each only once."""

    def __init__(self) -> None:
        self._taken: set[str] = set()
        self._tries: Counter[str] = Counter()
        self._runs: list[Run] = []

    def new(self, wish: str, start: str) -> str:
        """Return `wish` or a name like it. `start` goes in front if it cannot stand as it is."""
        letters = unicodedata.normalize("NFKD", wish).encode("ascii", "ignore").decode()
        name = stem = re.sub(r"\W+", "_", letters).strip("_")
        if not stem[:1].isalpha() or _KEYWORDS.fullmatch(stem):
            name = stem = start + stem
        while name in self._taken or any(name in run for run in self._runs):
            self._tries[stem] += 1
            name = f"{stem}_{self._tries[stem] + 1}"
        self._taken.add(name)
        return name

    def new_run(self, wish: Run) -> Run:
        """Return as many numbered names, from 1. Ask for all runs before any other name."""
        # p5 must not come to mean the one who was p8.
        prefix = self.new(wish.prefix if wish.first == 1 else f"other_{wish.prefix}", "o")
        if prefix[-1].isdigit():  # its numbers could run into those of a shorter prefix
            prefix += "_"
        self._runs.append(Run(prefix, 1, wish.size))
        return self._runs[-1]
