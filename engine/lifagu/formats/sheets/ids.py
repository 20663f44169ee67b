"""When two spellings of an id are one individual, and when they only may be."""

import re
from collections.abc import Iterable, Iterator

from ...base.names import listing
from ..text.decoding import quoted

_SAVED_AS_FLOAT = re.compile(r"(-?[0-9]+)[.,]00?")
_PADDING = re.compile(r"(?<![0-9.])0+(?=[0-9])")
_ROUNDED = re.compile(r"[0-9](?:[.,][0-9]+)?E\+[0-9]{2}", re.IGNORECASE)


def without_decimals(name: str) -> str:
    """Undo what a program does to a column of whole numbers that has a gap.

    >>> without_decimals("17.0"), without_decimals("1.10")
    ('17', '1.10')
    """
    return found[1] if name.endswith("0") and (found := _SAVED_AS_FLOAT.fullmatch(name)) else name


def doubts_about(names: Iterable[str]) -> Iterator[str]:
    """Yield a warning on ids that may be one, such as 3 and 003, and on those that may be several."""
    distinct = dict.fromkeys(names)
    with_zeros = [name for name in distinct if "0" in name]
    first_as: dict[str, str] = {}
    pairs = []
    for name in filter(_PADDING.search, with_zeros):
        bare = _PADDING.sub("", name)
        if (other := bare if bare in distinct else first_as.setdefault(bare, name)) != name:
            pairs.append(f"{quoted(other)} beside {quoted(name)}")
    if pairs:
        yield f"There is {listing(pairs)}. They were kept apart: if they are one, spell them alike."
    if rounded := [quoted(name) for name in distinct if "+" in name and _ROUNDED.fullmatch(name)]:
        yield (
            f"A spreadsheet seems to have rounded the ids {listing(rounded)}, so several individuals may now "
            "share one. Format the column as text, and enter them again."
        )
