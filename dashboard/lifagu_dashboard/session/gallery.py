"""The example graphs. An example's slug is its file name without the extension."""

from dataclasses import dataclass
from functools import cache

from lifagu import FactorGraph, InputError, formats
from lifagu.base.names import suggestion

from ..display import resources

DEFAULT = "fig4-new-patient"
_EXTENSIONS = (".json", ".mln")


@dataclass(frozen=True)
class Example:
    slug: str
    graph: FactorGraph

    @property
    def title(self) -> str:
        return self.graph.name or self.slug


@cache
def examples() -> dict[str, Example]:
    """Return the examples by slug: the paper's figures first, then the rest by file name."""
    files = (file for file in resources.folder("example_graphs").iterdir() if file.suffix in _EXTENSIONS)
    ordered = sorted(files, key=lambda file: (not file.stem.startswith("fig"), file.stem))
    return {file.stem: Example(file.stem, formats.for_drawing(formats.load(file))) for file in ordered}


def example(slug: str) -> Example:
    """Return an example, or refuse with the nearest slug."""
    if slug not in examples():
        raise InputError(f"The gallery has no example {slug[:60]!r}.{suggestion(slug, examples())}")
    return examples()[slug]
