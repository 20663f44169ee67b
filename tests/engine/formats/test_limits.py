"""Files that promise too much."""

import tracemalloc

import pytest

import lifagu
from lifagu import formats
from lifagu.base import limits

PEOPLE = "type P; guaranteed P p[{}]; random Boolean B(P);"
WIDE_VARIABLES = "".join(
    f"variable {name} {{ type discrete [400] {{ {', '.join(map(str, range(400)))} }}; }}" for name in "abc"
)
WIDE_NODES = "".join(f"node {name} {{ states = ({' '.join(map(str, range(400)))}); }}" for name in "abc")
WIDE_GATES = "".join(
    f"<noisymax id='{name}'>{''.join(f'<state id={str(i)!r}/>' for i in range(400))}"
    "<parents>b c</parents></noisymax>"
    for name in "abc"
)
TOO_MUCH = {
    "cells in the table": [
        "MARKOV 3 10000 10000 10000 1 3 0 1 2 1000000000000",
        "MARKOV 1 2 1 1 0 1000000000000",
        "1 3 0 1 2 10000 10000 10000 1 0 1",
        WIDE_NODES + "potential (a | b c) { }",
        f"<smile><nodes>{WIDE_GATES}</nodes></smile>",
        WIDE_VARIABLES + "probability (a | b, c) { default 1; }",
    ],
    "cells in all tables": ["5 " + "".join(f"2 0 1 5000 6000 1 {i} 1 " for i in range(5))],
    "variables": ["MARKOV 1000000000000", PEOPLE.format(10**4) + "random P F(P, P);"],
    "states": ["MARKOV 1 1000000000000 0", "1 1 0 1000000000000 1 0 1", "MARKOV 999 " + "99999 " * 999 + "0"],
    "factors": [
        "MARKOV 1 2 1000000000000",
        "1000000000000",
        PEOPLE.format(10**4) + "random P Q; parfactor P X, P Y, P Z. MultiArrayPotential[[1, 2]](B(X));",
    ],
    "objects": [PEOPLE.format(10**13)],
    "nesting": [
        "[" * 10**5,
        '{"variables": ' + '{"a":' * 10**5,
        '{"variables": [], "factors": [], "tables": {"t": ' + "[" * 100 + "1" + "]" * 100 + "}}",
        "<smile><extensions>" + "<a>" * 10**5,
        "<BIF><NETWORK><PROPERTY>" + "<a>" * 10**5,
    ],
}


@pytest.mark.parametrize(
    ("what", "text"),
    [
        pytest.param(what, text, id=f"{what} {i}")
        for what in TOO_MUCH
        for i, text in enumerate(TOO_MUCH[what])
    ],
)
def test_too_much_is_refused_before_it_is_allocated(what, text):
    tracemalloc.start()
    try:
        with pytest.raises(lifagu.LimitError, match=f"{what}.*limit of"):
            _ = formats.loads(text).variable_names  # rules are grounded only when their nodes are read
        assert tracemalloc.get_traced_memory()[1] < 10**7
    finally:
        tracemalloc.stop()


def test_a_huge_table_cannot_be_made_again_and_again(monkeypatch):
    monkeypatch.setattr(limits, "MODEL_CELLS", 200_000)
    with pytest.raises(lifagu.LimitError, match="cells in all tables"):
        formats.loads(WIDE_NODES + "potential (a | c) { } potential (b | c) { } potential (c) { }")


def test_a_file_past_the_limit_is_not_read(tmp_path):
    with open(tmp_path / "huge.json", "wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(lifagu.LimitError, match=r"bytes in huge\.json"):
        lifagu.load(tmp_path / "huge.json")


@pytest.mark.parametrize(
    "doctype",
    [
        '<!DOCTYPE BIF [<!ENTITY a "aaaa"><!ENTITY e "&a;&a;&a;">]>',
        '<!DOCTYPE BIF [<!ENTITY e SYSTEM "{uri}">]>',
        '<!DOCTYPE BIF [<!ENTITY % p SYSTEM "{uri}"> %p;]>',
        '<!DOCTYPE BIF SYSTEM "{uri}">',
    ],
)
@pytest.mark.parametrize("body", ["<BIF><NETWORK><NAME>&e;</NAME></NETWORK></BIF>", "<smile>&e;</smile>"])
def test_xml_entities_are_neither_expanded_nor_fetched(tmp_path, doctype, body):
    (tmp_path / "outside").write_text('<!ENTITY e "fetched">')
    start = doctype.format(uri=(tmp_path / "outside").as_uri())
    with pytest.raises(lifagu.InputError, match="Entities are never expanded"):
        formats.loads(start + body)
