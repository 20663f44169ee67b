"""Formats that are known and not read. Each is refused by its name, with a way out where there is one."""

import re
from typing import NamedTuple

from ..base.errors import InputError


class _Foreign(NamedTuple):
    label: str
    extensions: tuple[str, ...]
    start: str
    """A pattern for how its text begins, after any comments."""
    way_out: str = ""

    def refusal(self) -> InputError:
        return InputError(f"This is {self.label}, which LIFAGU does not read. {self.way_out}".strip())


_THROUGH_GENIE = "Open it in GeNIe and save it as .xdsl."
_FOREIGN = (
    _Foreign("an Elvira network", (".elv",), r'(?:bnet|idiagram)\s++"'),
    _Foreign("a Netica network", (".dne", ".dnet", ".neta"), r"bnet\s", _THROUGH_GENIE),
    _Foreign("a Microsoft .dsc network", (".dsc",), r"belief\s++network\b", _THROUGH_GENIE),
    _Foreign("GeNIe's older .dsl format", (".dsl",), r"net\s++\w++\s*+\{", _THROUGH_GENIE),
    _Foreign("an Ergo network", (".erg",), r"\d[\d\s]*+/\*\s*+Prob", _THROUGH_GENIE),
    _Foreign("a binary Hugin knowledge base", (".hkb",), "(?!)", "Save it from Hugin as .net."),
    _Foreign("a Microsoft XBN network", (".xbn",), r"<ANALYSISNOTEBOOK\b"),
    _Foreign("an OpenMarkov network", (".pgmx",), r"<ProbModelXML\b"),
    _Foreign(
        "a sparse UAI model",
        (),
        r"SPARSE(?:MARKOV|BAYES)\b",
        "Write out every entry of its tables, under MARKOV.",
    ),
    _Foreign(
        "a model in WFOMC's syntax",
        (".wfomcs",),
        r"\\(?:forall|exists)",
        "Write it as a Markov logic network, with each predicate declared, and with FORALL and EXIST.",
    ),
    _Foreign(
        "a model in Forclift's .fg format",
        (),
        r"domain\s++\w++\s++\d|predicate\s++\w",
        "The .fg that it reads is libDAI's. Write the model as a Markov logic network or in BLOG.",
    ),
)


def refuse_by_content(text: str, start: int) -> None:
    """Refuse a text that, from `start` on, begins as one of these formats does."""
    for foreign in _FOREIGN:
        if re.compile(foreign.start, re.IGNORECASE).match(text, start):
            raise foreign.refusal()


def refuse_by_extension(extension: str) -> None:
    """Refuse a file that is named as one of these formats. Ask only when its content has told nothing."""
    for foreign in _FOREIGN:
        if extension in foreign.extensions:
            raise foreign.refusal()
