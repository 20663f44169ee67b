"""From bytes to a model with its companions: packing, workbooks, code pages and warnings."""

import datetime
import gzip
import io
import tracemalloc
import warnings
import zipfile

import openpyxl
import pytest

import lifagu
from lifagu import formats
from lifagu.base import limits
from lifagu.formats import File
from lifagu.formats.files import open_file

SEEN = [["variable", "state"], ["Rain", "no"]]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name == "Hidden" else "visible"
        for row in rows:
            sheet.append(row)
    book.save(out := io.BytesIO())
    return out.getvalue()


def edited(data, old, new, part="xl/worksheets/sheet1.xml"):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as given, zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as copy:
        assert old in given.read(part)
        for name in given.namelist():
            copy.writestr(name, given.read(name).replace(old, new) if name == part else given.read(name))
    return out.getvalue()


@pytest.mark.parametrize("extension", ["json", "uai", "fg", "bif", "xml", "net", "xdsl", "blog", "LG"])
def test_any_format_may_be_gzipped(sample, numbers, extension):
    name, text = f"garden.{extension}", sample(f"garden.{extension}")
    packed, plain = formats.loads(gzip.compress(text.encode()), f"{name}.gz"), formats.loads(text, name)
    assert (packed.name, numbers(packed)) == (plain.name, numbers(plain))


def test_companions_may_be_gzipped_in_several_members(garden):
    data = gzip.compress(b"Rain,no\n") + gzip.compress(b"Soil,12+\n")
    assert formats.read_evidence(data, garden) == {"Rain": "no", "Soil": "12+"}


@pytest.mark.parametrize("damage", [lambda data: data[:-9], lambda data: data[:-8] + bytes(8)])
def test_a_damaged_gzip_archive_is_refused(sample, damage):
    with pytest.raises(lifagu.InputError, match=r"a\.gz: .*damaged"):
        formats.loads(damage(gzip.compress(sample("garden.bif").encode())), "a.gz")


def test_the_limit_holds_for_the_unpacked_size_without_the_memory():
    data = gzip.compress(b" " * 2**20) * 100
    tracemalloc.start()
    try:
        with pytest.raises(lifagu.LimitError, match=r"unpacked.*limit of 50,000,000"):
            formats.read_model(File(data, most_bytes=50_000_000))
        assert tracemalloc.get_traced_memory()[1] < 2 * 10**7
    finally:
        tracemalloc.stop()


def test_a_workbook_is_read_as_csv_is(garden):
    data = workbook(
        About=[["Garden survey"]],
        Hidden=[["Rain", "yes"]],
        Seen=[["Monday"], [], [None, "State", "Variable"], [None, " no ", "Rain"]],
        Owners=[["individual", "factor"], [7, "P_Rain"]],
    )
    reading = formats.read_companions(garden, evidence=[File(data)], individuals=File(data))
    assert (reading.evidence, reading.graph.individuals) == ({"Rain": "no"}, {"7": ("P_Rain",)})
    assert reading.notes == ()


def test_cells_become_text_whatever_their_type():
    row = [True, 2.0, 0.1 + 0.2, 12, datetime.date(2024, 1, 31), "=A1", "end"]
    [sheet] = open_file(File(workbook(A=[row]))).sheets
    assert sheet.rows[0].cells == ["true", "2", "0.3", "12", "2024-01-31", "end"]


def test_a_second_sheet_of_evidence_is_named(garden):
    reading = formats.read_companions(garden, evidence=[File(workbook(May=SEEN, June=SEEN), "a.xlsx")])
    assert reading.notes == ("a.xlsx: Only the sheet 'May' was read, and not 'June'.",)


def test_a_workbook_that_understates_its_size_is_read_whole(garden):
    assert formats.read_evidence(edited(workbook(A=SEEN), b"A1:B2", b"A1:A1"), garden) == {"Rain": "no"}


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (lambda: workbook(May=[*SEEN, [], ["Rian", "no"]]), "Sheet 'May', row 4: .*Did you mean 'Rain'"),
        (lambda: workbook(A=[]), "empty"),
        (lambda: workbook(A=SEEN)[:-30], "damaged"),
        (
            lambda: edited(workbook(A=SEEN), b"<worksheet", b'<!DOCTYPE a [<!ENTITY e "x">]><worksheet'),
            "damaged",
        ),
        (lambda: edited(workbook(A=SEEN), b'<row r="2"', b'<row r="9999999999"'), "rows in a sheet.*limit"),
        (lambda: edited(workbook(A=SEEN), b"<sheetData>", b" " * 10**5 + b"<sheetData>"), "unpacked.*limit"),
        (lambda: workbook(A=[[None] * 999 + [1]] * 3), "cells in the workbook.*limit"),
    ],
)
def test_workbook_refusals(garden, monkeypatch, data, words):
    for name, limit in (("WORKBOOK_BYTES", 10**5), ("SHEET_ROWS", 1000), ("WORKBOOK_CELLS", 2000)):
        monkeypatch.setattr(limits, name, limit)
    with pytest.raises(lifagu.InputError, match=words):
        formats.read_evidence(data(), garden)


def test_a_workbook_is_no_model():
    with pytest.raises(lifagu.InputError, match="cannot hold one"):
        formats.loads(workbook(A=SEEN))


def test_a_guessed_code_page_is_said_and_can_be_overruled(sample):
    model = File(sample("garden.bif").replace("Soil", "Půda").encode("cp1250"), "a.bif")
    guess, named = formats.read_model(model), formats.read_model(model, encoding="windows-1250")
    assert guess.guessed == ("a.bif",)
    assert [all(word in note for word in ("a.bif, line 7", "1252", "'Pùda'")) for note in guess.notes] == [
        True
    ]
    assert (named.graph.variable_names[1], named.guessed, named.notes) == ("Půda", (), ())


@pytest.mark.parametrize("encoding", formats.CODE_PAGES)
def test_every_offered_code_page_is_read(sample, encoding):
    name = "é ů Ж λ ש ع ė 雨".encode(encoding, errors="ignore").decode(encoding).strip()
    text = sample("garden.json").replace('"Soil"', f'"{name}"')
    assert not name.isascii()
    assert formats.loads(text.encode(encoding), encoding=encoding).variable_names[1] == name


@pytest.mark.parametrize(
    ("saved_as", "notes"), [("cp1250", 0), ("utf-8-sig", 0), ("utf-16", 0), ("utf-8", 1)]
)
def test_a_named_code_page_gives_way_to_unicode(sample, saved_as, notes):
    model = File(sample("garden.bif").replace("Soil", "Půda").encode("cp1250"))
    reading = formats.read_model(model, evidence=[File("Půda,12+".encode(saved_as))], encoding="cp1250")
    assert (reading.evidence, len(reading.notes)) == ({"Půda": "12+"}, notes)


@pytest.mark.parametrize(
    ("name", "declared", "guessed"),
    [("garden.xml", "ISO-8859-1", False), ("garden.xml", "UTF-8", True), ("garden.xdsl", "ISO-8859-1", True)],
)
def test_which_declarations_are_believed(sample, name, declared, guessed):
    data = sample(name).replace("UTF-8", declared).replace("Rain", "Säe").encode("cp1252")
    reading = formats.read_model(File(data, name))
    assert (reading.graph.variable_names[0], bool(reading.guessed)) == ("Säe", guessed)


@pytest.mark.parametrize("encoding", ["cp9999", "zlib", "unicode_escape", "", 1250, "ascii", "utf-8"])
def test_an_encoding_that_cannot_be_used_is_refused(encoding):
    with pytest.raises(formats.EncodingError, match=r"is not known|not valid"):
        formats.loads('{"name": "é"}'.encode("cp1252"), "a.json", encoding)


def test_a_refusal_of_garbled_names_mentions_the_guess():
    graph = lifagu.build(["Půda"], {})
    with pytest.raises(formats.EncodingError, match=r"no variable 'Pùda'.*Windows-1252"):
        formats.read_companions(graph, evidence=[File("Půda,true".encode("cp1250"))])


def test_evidence_files_are_joined_and_kept_apart_from_the_graph(sample):
    model, first = File(sample("garden.bif")), File("Rain,no", "a.csv")
    reading = formats.read_model(model, evidence=[first, File("2 0 1 1 2", "b.evid")])
    assert reading.origins == {"Rain": "a.csv", "Soil": "b.evid"}
    assert (reading.graph.variable("Soil").evidence, reading.observed().variable("Soil").evidence) == (
        None,
        "12+",
    )
    with pytest.raises(lifagu.InputError, match=r"a\.csv has Rain=no, but b\.evid has Rain=yes"):
        formats.read_model(model, evidence=[first, File("1 0 0", "b.evid")])


def test_only_load_issues_warnings(sample, tmp_path):
    model, seen, owners = (tmp_path / name for name in ("m.bif", "seen.evid", "owners.csv"))
    model.write_text(sample("garden.bif").replace("0.75", "0.57"))
    seen.write_text("0\n1 0\n")
    owners.write_bytes("Zoë,P_Rain".encode("cp1252"))
    with warnings.catch_warnings(action="error"):
        reading = formats.read_model(model, evidence=[seen], individuals=owners)
    with pytest.warns(formats.ReadWarning) as caught:
        graph = lifagu.load(model, evidence=seen, individuals=owners)
    assert tuple(str(warning.message) for warning in caught) == graph.notes == reading.notes
    assert [note[:5] for note in graph.notes] == ["m.bif", "owner", "seen."]
    assert {warning.filename for warning in caught} == {__file__}
    assert (reading.evidence, reading.guessed) == ({}, ("owners.csv",))


@pytest.mark.parametrize(("model", "database"), [("choir.mln", "choir.db"), ("a.txt", "b.txt"), ("", "")])
def test_a_database_reaches_the_rules_before_they_are_grounded(sample, model, database):
    evidence = [File("Sings(Cy),true"), File(gzip.compress(sample("choir.db").encode()), database)]
    reading = formats.read_model(File(sample("choir.mln"), model), evidence=evidence, closed=["Knows"])
    stored = [reading.graph.variable(f"Knows(Ann,{other})").evidence for other in ("Cy", "Ben")]
    assert (stored, reading.evidence) == (["true", "false"], {"Sings(Cy)": "true"})


@pytest.mark.parametrize(
    ("model", "database", "closed", "words"),
    [
        ("choir.mln", "\nSngs(Ann)", [], r"^a\.db, line 2: .*Did you mean 'Sings'"),
        ("garden.bif", "Sings(Ann)", [], r"not a Markov logic network, so a\.db"),
        ("garden.bif", None, ["Rain"], "Only a Markov logic network"),
        ("choir.db", None, [], "evidence, not a model"),
    ],
)
def test_refusals_about_databases(sample, model, database, closed, words):
    evidence = [File(database, "a.db")] if database else []
    with pytest.raises(lifagu.InputError, match=words):
        formats.read_model(File(sample(model), model), evidence=evidence, closed=closed)


def test_companions_can_name_individuals_who_are_not_held():
    model = File(
        "type P; guaranteed P p[10000000]; random Boolean Sick(P);"
        "parfactor P X. MultiArrayPotential[[1, 3]](Sick(X));"
    )
    reading = formats.read_model(model, evidence=[File("Sick(p777),true")], individuals=File("zoe,g0(p888)"))
    graph = reading.observed()
    assert (graph.variable("Sick(p777)").evidence, graph.individuals) == ("true", {"zoe": ("g0(p888)",)})
    assert [each.size for each in graph.samples] == [10_000_000]
    with pytest.raises(lifagu.InputError, match="by name"):
        formats.read_model(model, evidence=[File("1 0 0")])
