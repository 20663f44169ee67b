"""Sheets of records as people keep them."""

import datetime
import gzip
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

import lifagu
from lifagu import formats
from lifagu.base import limits
from lifagu.formats import File
from lifagu.formats.sheets.records.bins import even_edges

ROWS = [
    ["patient", "dose", "fever"],
    ["ann", "0.5", "yes"],
    ["ann", "1.5", "no"],
    ["ben", "0.5", ""],
    ["cy", "1.5", "yes"],
    ["ben", "2", "no"],
]
TIDY = (["ann", "ann", "ben", "cy", "ben"], {"dose": [0, 1, 0, 1, 2], "fever": [1, 0, -1, 1, 0]})


def csv(rows=ROWS, delimiter=","):
    return "".join(delimiter.join(row) + "\n" for row in rows)


def read(data, individual="patient", **options):
    return formats.read_records(File(data), individual, **options)


def content(records):
    who = [records.individuals[i] for i in records.individual_of]
    return who, {column.name: column.codes.tolist() for column in records.columns}


def one_column(cells, **options):
    """The records of a column x, beside one that is always usable."""
    rows = [[f"p{i // 2}", str(cell), "ab"[i % 2]] for i, cell in enumerate(cells)]
    return read(csv([["patient", "x", "y"], *rows], "\t"), **options)


def values(column):
    return [None if code < 0 else column.states[code] for code in column.codes]


def saved(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(out := io.BytesIO())
    return out.getvalue()


def test_a_tidy_sheet_needs_no_notes():
    records = read(csv())
    assert (content(records), records.notes, records.left_out) == (TIDY, (), ())
    assert [column.states for column in records.columns] == [("0.5", "1.5", "2"), ("no", "yes")]


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (csv(delimiter=";").replace(".", ","), None),
        (csv(delimiter="\t").encode("utf-16"), None),
        (gzip.compress(csv(delimiter="|").encode()), None),
        ("sep=;\n" + csv(delimiter=" ; "), None),
        (csv([["", *row, "", ""] for row in ROWS]).replace("\n", "\r\n,,,,,\r\n"), None),
        (csv([*ROWS[:3], ROWS[0], *ROWS[3:]]), None),
        (csv().replace("ann,0.5", '"ann\xa0",0.5'), None),
        (
            "Ward 7, Monday;;\nby Dr. A, B;;\n\n" + csv(delimiter=";").replace(".", ","),
            "headings are in row 4",
        ),
        ("Ward,7\n" + csv(), "headings are in row 2"),
        ("# exported, by, a, program\n" + csv(), "headings are in row 2"),
        (csv() + "Total,6,\nSource: the ward's book,,\n", "rows 7 ('Total') and 8"),
        (csv().replace("0.5,\n", "0.5,N/A\n"), "'N/A' counted as missing"),
        (csv().replace("0.5,\n", "0.5,#DIV/0!\n"), "'#DIV/0!' counted as missing"),
        (csv().replace("0.5,\n", "0.5\n"), "1 row ended early (4)"),
        (csv().replace("1.5,yes", "1.5,YES"), "'YES' counted as 'yes'"),
        (csv().replace("1.5,yes", "1.5,ｙｅｓ."), "counted as 'yes'"),
        (csv([[*row, str(45413 + 2 * i) if i else "Date"] for i, row in enumerate(ROWS)]), "dates"),
        (csv().replace("cy,1.5", "cy,1.50"), "'1.50' counted as '1.5'"),
        (csv().replace("ben,2", "Ben,2"), "'Ben' as 'ben'"),
        (csv() + ",2,no\n", "naming nobody in 'patient': 1 row (7)"),
        (csv([[str(i or ""), *row] for i, row in enumerate(ROWS)]), "'column 1' was left out"),
    ],
)
def test_other_ways_to_keep_it_give_the_same_records(data, said):
    records = read(data)
    assert content(records) == TIDY
    assert [said in note for note in records.notes] == ([True] if said else [])


def test_a_workbook_with_a_cover_and_typed_cells():
    day = datetime.date(2024, 5, 1)
    typed = [[who, float(dose), {"yes": True, "no": False}.get(fever), day] for who, dose, fever in ROWS[1:]]
    data = saved(About=[["line", i] for i in range(20)], Visits=[["Ward 7"], [], [*ROWS[0], "day"], *typed])
    records = read(data)
    assert (content(records), records.column("fever").states) == (TIDY, ("false", "true"))
    assert records.notes[0] == "Only the sheet 'Visits' was read, and not 'About'."
    assert formats.open_sheet(File(data), sheet="About").sheets == ("About", "Visits")


def test_a_data_frame():
    frame = pd.read_csv(io.StringIO(csv())).set_index("patient")
    frame["day"] = pd.date_range("2024-05-01", periods=5)
    records = formats.read_records(frame, "patient")
    assert (content(records), records.left_out) == (TIDY, (("day", "it holds dates or times"),))


def test_a_name_on_only_the_first_of_its_rows_holds_for_the_others():
    records = read("patient,x\nann,a\n,b\n,a\nben,b\n,b\n")
    assert content(records)[0] == ["ann", "ann", "ann", "ben", "ben"]
    assert ["individual above" in note for note in records.notes] == [True]


def test_individuals_by_two_columns_or_by_row():
    text = "centre,id,x\n1,1,a\n2,1,b\n1,1,b\n"
    assert content(read(text, ["centre", "ID"]))[0] == ["1-1", "2-1", "1-1"]
    assert read(text, None).individuals == ("row2", "row3", "row4")


def test_a_name_alone_introduces_a_newcomer():
    assert read(csv() + "Na,,\n007,,\n7,,\n").individuals == ("ann", "ben", "cy", "Na", "007", "7")


def test_none_is_an_answer_and_states_sort_as_people_count():
    assert one_column(["stage 10", "none", "stage 2"] * 3).column("x").states == (
        "none",
        "stage 2",
        "stage 10",
    )


@pytest.mark.parametrize(
    ("cells", "said"),
    [
        (["male", "female", "M"] * 2, "'M' beside 'male'"),
        (["severe", "mild"] * 10 + ["sevre"], "'sevre' beside 'severe'"),
    ],
)
def test_states_that_may_be_one_are_named_and_kept_apart(cells, said):
    records = one_column(cells)
    assert values(records.column("x")) == cells
    assert [said in note for note in records.notes] == [True]


@pytest.mark.parametrize(
    ("cells", "reason"),
    [
        (["2024-05-01", "2024-05-02 10:30"] * 2, "dates"),
        (["1.5.2024", "02/05/24", "3 May 2024", "May 4, 2024"], "dates"),
        ([f"slept badly on night {word}" for word in "abcdef"], "free text"),
        ([f"w{i}" for i in range(40)] * 2, "40 different values"),
        (["same", "Same"], "also spelt 'Same'"),
        (["x", "", "-"], "a blank and '-' counted as missing"),
        (["NA", ""], "empty"),
        (range(5, 25), "numbers the rows"),
    ],
)
def test_columns_that_are_left_out_say_why(cells, reason):
    records = one_column(cells)
    assert [(name, reason in why) for name, why in records.left_out] == [("x", True)]
    assert any(reason in note for note in records.notes)
    with pytest.raises(lifagu.InputError, match=f"'x' cannot be in a table.*{reason}"):
        one_column(cells, needed=["x", "y"])


@pytest.mark.parametrize(
    "cells", [["+", "-"], ["-", "+", "++"], ["AA", "Aa", "aa"], ["AaBb", "aabb", "AABb"]]
)
def test_signs_and_genotypes_are_states(cells):
    records = one_column(cells * 3)
    assert (values(records.column("x")), records.notes) == (cells * 3, ())


def test_y_is_yes_only_among_yeses_and_noes():
    assert values(one_column(["Y", "Y", "yes", "n", "no", "no"]).column("x")) == ["yes"] * 3 + ["no"] * 3
    assert one_column(["N", "S", "no"] * 2).column("x").states == ("N", "no", "S")


def test_the_user_can_join_states():
    sheet = formats.open_sheet(File("id,sex\na,M\nb,m\nc,male\nd,female"))
    assert formats.tidy(sheet, "id").column("sex").alike == (("M", "male"),)
    joined = formats.tidy(sheet, "id", same={"sex": {"M": "male"}}).column("sex")
    assert (values(joined), joined.alike) == (["male", "male", "male", "female"], ())


def test_numbers_get_visible_bins():
    ages = np.random.default_rng(0).permutation(np.arange(21, 81)).tolist()
    records = one_column(ages)
    wanted = ["under 40" if age < 40 else "40 to 59" if age < 60 else "60 or more" for age in ages]
    assert values(records.column("x")) == wanted
    assert ["'under 40', '40 to 59' and '60 or more'" in note for note in records.notes] == [True]
    assert one_column(ages, bins={"x": 2}).column("x").counts == (29, 31)
    assert one_column(ages, bins={"X": [65]}).column("x").states == ("under 65", "65 or more")


@pytest.mark.parametrize("seed", range(20))
def test_even_bins_are_about_even_and_never_empty(seed):
    rng = np.random.default_rng(seed)
    numbers, bins = (
        rng.normal(rng.normal() * 3, size=400) * 10.0 ** rng.integers(-6, 7),
        int(rng.integers(2, 7)),
    )
    shares = np.histogram(numbers, [-np.inf, *even_edges(numbers, bins), np.inf])[0] / 400
    assert shares == pytest.approx(np.full(bins, 1 / bins), abs=0.25 / bins)
    tied = rng.poisson(0.5, size=400)
    assert np.histogram(tied, [-np.inf, *even_edges(tied, bins), np.inf])[0].all()


@pytest.mark.parametrize(
    ("cells", "said"),
    [
        (["1.234,5", "2,5", "1.500", "7"], None),
        (["1,234.5", "2.5", "1,500", "7"], None),
        (["1 234,5 kg", "2,5 kg", "1500 kg", "7"], None),
        (["$1,234.50", "$2.50", "1.5e3", "7"], None),
        (["1234.5", "2.5", "1500", "7", "<5"], "1 cell with no plain number ('<5')"),
        (["1234.5 g", "2.5 g", "1500 g", "7", "2 kg"], "('2 kg')"),
        (["1234.5", "2.5", "1500", "7", "-99"], "-99 was read as a number"),
    ],
)
def test_numbers_in_any_spelling(cells, said):
    records = one_column(cells, bins={"x": [5, 1000, 1300]})
    assert records.column("x").codes.tolist()[:4] == [2, 0, 3, 1]
    assert [said in note for note in records.notes[1:]] == ([True] if said else [])


def test_a_comma_that_could_be_either_is_named():
    records = one_column(["1,234", "2,500", "7"], bins={"x": [2]})
    assert records.column("x").codes.tolist() == [0, 1, 1]
    assert "1,234 was read with a decimal mark" in records.notes[1]


def test_headings_twice_or_missing_are_said():
    assert formats.open_sheet(File("id,x,x\na,u,v\nb,v,u")).headings == ("id", "x", "x (2)")
    assert "looks like a record" in formats.open_sheet(File(csv(ROWS[1:]))).notes[0]


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("visit id,Patient,x\n1,a,u\n2,b,v\n3,c,u\n4,c,v", "Patient"),
        ("x,SubjectID\nu,1\nv,2\nu,3", "SubjectID"),
        ("who,x\n" + "".join(f"{i // 2},{i % 2}\n" for i in range(30)), "who"),
        ("acid,x\n1,u\n2,v\n3,u", None),
    ],
)
def test_the_likely_individual(text, wanted):
    assert formats.likely_individual(formats.open_sheet(File(text))) == wanted


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (csv(), {"individual": "patent"}, "no column 'patent'.*Did you mean 'patient'"),
        (csv(), {"ignore": ["dose", "fever"]}, "no column to learn from"),
        (csv(), {"needed": ["patient"]}, "names the individuals"),
        (csv(), {"bins": {"fever": 2}}, "does not hold numbers"),
        (csv(), {"bins": {"dose": [2, 1]}}, "rising order"),
        (csv(), {"bins": {"dose": 1}}, "from 2 to 30"),
        (csv().replace("cy,1.5", "cy,1,5"), {}, "Line 5: this row has 4 cells, but there are 3 headings"),
        (csv().replace("cy,1.5", 'cy,"1.5'), {}, "Line 5: .*quotation mark"),
        (csv(ROWS[:1]), {}, "no records"),
        (csv(delimiter=" "), {}, "two or more columns"),
        ("", {}, "row of headings"),
    ],
)
def test_refusals(text, options, words):
    with pytest.raises(lifagu.InputError, match=words):
        read(text, **options)


@pytest.mark.parametrize(
    ("limit", "what"), [("SHEET_ROWS", "rows"), ("RECORD_COLUMNS", "columns"), ("WORKBOOK_CELLS", "cells")]
)
def test_limits(monkeypatch, limit, what):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(lifagu.LimitError, match=what):
        read(csv())


@pytest.mark.parametrize("write", [csv, lambda rows: saved(A=rows)])
def test_progress_rises(write):
    shares = []
    read(
        write(ROWS + ROWS[1:] * (4000 if write is csv else 400)),
        progress=lambda share, _: shares.append(share),
    )
    assert len(shares) > 1
    assert shares == sorted(shares)
    assert 0 < shares[0] <= shares[-1] <= 1
