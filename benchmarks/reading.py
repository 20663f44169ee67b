"""Time and peak memory of reading each format, at 100,000 and 1,000,000 factors."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import lifagu
from lifagu import formats
from lifagu.model import generators

from .processes import in_new_process, peak_bytes

SIZES = (100_000, 1_000_000)
FILES = {
    "JSON": "epidemic.json",
    "UAI": "epidemic.uai",
    "libDAI": "epidemic.fg",
    "BLOG": "epidemic.blog",
    "BIF": "chain.bif",
    "XMLBIF": "chain.xml",
    "Hugin": "chain.net",
    "GeNIe": "chain.xdsl",
}


class Measurement(NamedTuple):
    file_bytes: int
    seconds: float
    """Processor time, which other work on the machine disturbs less than the clock's."""
    peak_bytes: int


def run() -> list[str]:
    """Return a Markdown table. The Bayesian formats hold a chain, the others the epidemic model."""
    found: dict[str, list[Measurement]] = {label: [] for label in FILES}
    for factors in SIZES:
        with tempfile.TemporaryDirectory() as folder:
            in_new_process(_write_files, Path(folder), factors)
            for label, name in FILES.items():
                found[label].append(in_new_process(_read, Path(folder) / name))
    sizes = " | ".join(f"{factors:,} factors: file, time, peak memory" for factors in SIZES)
    return [
        f"| Format | {sizes} | Growth in time |",
        "|---|---|---|---|",
        *(
            f"| {label} | {_cell(small)} | {_cell(large)} | {large.seconds / small.seconds:.1f}× |"
            for label, (small, large) in found.items()
        ),
    ]


def _cell(measured: Measurement) -> str:
    return (
        f"{measured.file_bytes / 1e6:,.1f} MB, {measured.seconds:.1f} s, {measured.peak_bytes / 1e6:,.0f} MB"
    )


def _read(path: Path) -> Measurement:
    started = time.process_time()
    _ = lifagu.load(path).factor_names  # rules are grounded only now
    return Measurement(path.stat().st_size, time.process_time() - started, peak_bytes())


def _write_files(folder: Path, factors: int) -> None:
    graph = generators.epidemic(factors // 4, unknown=0.1)
    lifagu.save(graph, folder / FILES["JSON"])
    known = graph.changed(table_of=graph.table_of.clip(min=graph.withheld_of))
    for path in (folder / FILES[label] for label in ("UAI", "libDAI", "BLOG")):
        path.write_text(formats.dumps(known, formats.format_for(path)).text)
    chains = {"BIF": _bif_chain, "XMLBIF": _xmlbif_chain, "Hugin": _hugin_chain, "GeNIe": _genie_chain}
    for label, chain in chains.items():
        with open(folder / FILES[label], "w") as file:
            file.writelines(chain(factors))


def _bif_chain(length: int) -> Iterator[str]:
    for i in range(length):
        yield f"variable V{i} {{\n  type discrete [ 2 ] {{ yes, no }};\n}}\n"
    yield "probability ( V0 ) {\n  table 0.4, 0.6;\n}\n"
    for i in range(1, length):
        yield f"probability ( V{i} | V{i - 1} ) {{\n  (yes) 0.9, 0.1;\n  (no) 0.3, 0.7;\n}}\n"


def _xmlbif_chain(length: int) -> Iterator[str]:
    yield '<BIF VERSION="0.3"><NETWORK>\n'
    for i in range(length):
        yield f"<VARIABLE><NAME>V{i}</NAME><OUTCOME>yes</OUTCOME><OUTCOME>no</OUTCOME></VARIABLE>\n"
    yield "<DEFINITION><FOR>V0</FOR><TABLE>0.4 0.6</TABLE></DEFINITION>\n"
    for i in range(1, length):
        yield f"<DEFINITION><FOR>V{i}</FOR><GIVEN>V{i - 1}</GIVEN>"
        yield "<TABLE>0.9 0.1 0.3 0.7</TABLE></DEFINITION>\n"
    yield "</NETWORK></BIF>\n"


def _hugin_chain(length: int) -> Iterator[str]:
    yield "net { }\n"
    for i in range(length):
        yield f'node V{i} {{ position = ({i} 0); states = ("yes" "no"); }}\n'
    yield "potential (V0) { data = (0.4 0.6); }\n"
    for i in range(1, length):
        yield f"potential (V{i} | V{i - 1}) {{ data = ((0.9 0.1) (0.3 0.7)); }}\n"


def _genie_chain(length: int) -> Iterator[str]:
    states = '<state id="yes"/><state id="no"/>'
    yield f'<smile id="chain"><nodes>\n<cpt id="V0">{states}<probabilities>0.4 0.6</probabilities></cpt>\n'
    for i in range(1, length):
        yield f'<cpt id="V{i}">{states}<parents>V{i - 1}</parents>'
        yield "<probabilities>0.9 0.1 0.3 0.7</probabilities></cpt>\n"
    yield "</nodes></smile>\n"


if __name__ == "__main__":
    print("\n".join(run()))
