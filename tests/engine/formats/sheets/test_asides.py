"""What is in a sheet besides its records, and what a workbook hides, never passes in silence."""

import datetime
import io
import zipfile

import openpyxl
import pytest

import lifagu
from lifagu import formats
from lifagu.formats import File
from support.models import case

HEAD, ANN, BEN = "id,sick,dose\n", "ann,yes,1\nann,no,2\n", "ben,no,5\nben,yes,3\n"


def read(data):
    return formats.read_records(File(data), "id")


def rows(records):
    """Each row as its individual and her states."""
    states = [[None if code < 0 else own.states[code] for code in own.codes] for own in records.columns]
    return [(records.individuals[i], *own) for i, *own in zip(records.individual_of, *states)]


PLAIN = rows(read(HEAD + ANN + BEN))


@pytest.mark.parametrize(
    ("body", "said"),
    [
        (ANN + BEN + "Average,,2.75\nSD,,1.7\nCount,4,4\n", "'SD'"),
        (ANN + BEN + "Min,,1\nMax,,5\n", "'Max'"),
        (ANN + BEN + "Mean,,2.75\nSE,,0.9\nN,4,4\n", "'SE'"),
        ("Average,,2.75\n" + ANN + BEN, "'Average'"),
        (ANN + "ann Total,,3\n" + BEN + "ben Total,,8\nGrand Total,,11\n", "'ann Total'"),
        (ANN + "Total ann,yes,3\n" + BEN, "'Total ann'"),
        (ANN + "ann Max,,2\n" + BEN, "'ann Max'"),
        (ANN + "Subtotal,,3\n" + BEN + "Subtotal,,8\n", "'Subtotal'"),
        (ANN + "ann,Total,3\n" + BEN + "ben,Total,8\n", "rows 4 ('ann') and 7"),
        ("Ward A,,\n" + ANN + "Ward B,,\n" + BEN, "'Ward B'"),
        (ANN + "--- later ---,,\n" + BEN, "section"),
        ("North,,\n" + ANN + "South,,\n" + BEN, "'South'"),
        ('ann,yes,1\n"""",no,2\nben,no,5\n"""",yes,3\n', "ditto"),
        ('ann,yes,1\n",no,2\nben,",5\n",yes,3\n', "ditto"),
        ("ann,yes,1\n〃,no,2\nben,ditto,5\n-„-,yes,3\n", "ditto"),
    ],
)
def test_asides_leave_the_records_as_they_are(body, said):
    records = read(HEAD + body)
    assert rows(records) == PLAIN
    assert [said in note for note in records.notes] == [True]


@pytest.mark.parametrize("row", ["Max,yes,5", "Max,,2", "max,,", "Min,no,1", "Sum,yes,11", "Ann Mean,no,1"])
@pytest.mark.parametrize("after", ["", "Average,,2.75\n"])
def test_someone_named_like_a_statistic_stays(row, after):
    assert read(HEAD + ANN + BEN + row + "\n" + after).individuals == ("ann", "ben", row.split(",")[0])


def test_what_cannot_be_told_is_kept_and_named():
    numbers = read("id,dose\nann,1\nben,9\ncy,4\nMax,9\n")
    assert (numbers.individuals[-1], "may sum up" in numbers.notes[0]) == ("Max", True)
    lone = read(HEAD + ANN + "Mary Lou,,\n" + BEN)
    assert ("Mary Lou" in lone.individuals, "heads a section" in lone.notes[0]) == (True, True)


def test_a_state_called_average_is_a_state():
    sheet = "grade,id\n" + "".join(f"{grade},p{i}\n" for i, grade in enumerate(["poor", "average"] * 4))
    records = read(sheet)
    assert (records.column("grade").counts, records.notes) == ((4, 4), ())


def test_a_quoted_comma_is_no_ditto_mark():
    assert read('id,mark\nann,","\nben,x\n').column("mark").states == (",", "x")


@pytest.mark.parametrize(
    ("ids", "individuals", "said"),
    [
        (["1.0", "1.0", "1", "2"], ("1", "2"), "'1.0' as '1'"),
        (["3", "003", "3", "4"], ("3", "003", "4"), "'3' beside '003'"),
        (["p07", "p7", "p7", "p8"], ("p07", "p7", "p8"), "'p7' beside 'p07'"),
        (["1.23E+11", "1.23E+11", "7", "7"], ("1.23E+11", "7"), "rounded"),
    ],
)
def test_spellings_of_an_id(ids, individuals, said):
    records = read("id,x\n" + "".join(f"{own},{x}\n" for own, x in zip(ids, "abab")))
    assert (records.individuals, [said in note for note in records.notes]) == (individuals, [True])


def workbook(table, *merged, **replaced):
    """`replaced` maps a part, such as styles, to what is found in it and what takes its place."""
    book = openpyxl.Workbook()
    for row in table:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(saved := io.BytesIO())
    with zipfile.ZipFile(saved) as archive, zipfile.ZipFile(out := io.BytesIO(), "w") as changed:
        for name in archive.namelist():
            part = archive.read(name).decode()
            for old, new in (pair for key, pairs in replaced.items() if key in name for pair in pairs):
                part = part.replace(old, new)
            changed.writestr(name, part)
    return out.getvalue()


TABLE = [line.split(",") for line in (HEAD + ANN + BEN).split()]


def test_merged_cells_hold_for_all_that_they_cover():
    table = [["Ward 7"], ["id", "a", "b"], ["ann", "yes", "no"], [None, "no", None], ["ben", None, "yes"]]
    records = read(workbook(table, "A1:C1", "A3:A4", "B4:B5"))
    assert rows(records) == [("ann", "yes", "no"), ("ann", "no", None), ("ben", "no", "yes")]
    assert rows(read(workbook(table, "A3:A4", "B4:C4")))[1] == ("ann", "no", "no")
    table[3][1] = "absent"
    assert "B4:C4 span several columns" in read(workbook(table, "A3:A4", "B4:C4")).notes[0]


def test_formulas_without_values_are_named():
    table = [*TABLE, ["cy", '=IF(C2>1,"yes","no")', 1]]
    assert "1 cell (B6) held a formula that was saved without its value" in read(workbook(table)).notes[0]
    computed = workbook(
        table, sheet1=[('r="B6"', 'r="B6" t="str"'), ("<v></v>", "<v>no</v>"), ("<v />", "<v>no</v>")]
    )
    assert (rows(read(computed))[-1], read(computed).notes) == (("cy", "no", "1"), ())
    zeros = workbook(table, sheet1=[("<v></v>", "<v>0</v>"), ("<v />", "<v>0</v>")])
    assert "never computed" in read(zeros).notes[0]


STRICT = [
    (
        "http://schemas.openxmlformats.org/spreadsheetml/2006/main",
        "http://purl.oclc.org/ooxml/spreadsheetml/main",
    ),
    (
        "http://schemas.openxmlformats.org/officeDocument/2006/relationships",
        "http://purl.oclc.org/ooxml/officeDocument/relationships",
    ),
]


@pytest.mark.parametrize(
    "replaced",
    [{"styles": [("</fills>", "<fill/></fills>")]}, {"styles": [('val="2"', 'val="34"')]}, {"": STRICT}],
)
def test_workbooks_of_other_programs_open_with_their_dates(replaced):
    table = [[*row, datetime.date(2024, 5, i) if i else "seen"] for i, row in enumerate(TABLE)]
    records = read(workbook(table, **replaced))
    assert (rows(records), records.left_out) == (PLAIN, (("seen", "it holds dates or times"),))


def companions(**files):
    return formats.read_companions(case("fig1-epidemic"), **files)


@pytest.mark.parametrize(
    "data",
    [
        'individual,factor\nWard A,\n1,f1.alice\n"""",f3.alice\n2,f1.bob\nCount,3\n',
        "individual,factor\n1,f1.alice\n1.0,f3.alice\n2,f1.bob\n",
        workbook([["individual", "factor"], [1, "f1.alice"], [None, "f3.alice"], [2, "f1.bob"]], "A2:A3"),
    ],
)
def test_background_knowledge_is_read_alike(data):
    assert companions(individuals=File(data)).graph.individuals == {
        "1": ("f1.alice", "f3.alice"),
        "2": ("f1.bob",),
    }


def test_evidence_is_read_alike():
    reading = companions(evidence=[File('variable,state\nSick.alice,true\nSick.bob,"\nTotal,2\n')])
    assert (dict(reading.evidence), len(reading.notes)) == ({"Sick.alice": "true", "Sick.bob": "true"}, 2)
    assert "'3' beside '003'" in companions(individuals=File("3,f1.alice\n003,f1.bob\n")).notes[0]


@pytest.mark.parametrize("start", [b"\x89PNG\r\n\x1a\n", b"\xff\xd8\xff\xe0", b"RIFF\0\0\0\0WEBP"])
def test_a_picture_is_called_one(start):
    with pytest.raises(lifagu.InputError, match="a picture"):
        formats.loads(start + bytes(range(256)), "graph")
