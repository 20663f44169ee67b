"""How a record shows in a notebook. What it shows is up to `lifagu.notebook`, which may draw."""

from functools import singledispatch


@singledispatch
def as_html(record: object) -> str | None:
    """None leaves a notebook to print the record as text."""
    return None


class Displayed:
    def _repr_html_(self) -> str | None:
        return as_html(self)
