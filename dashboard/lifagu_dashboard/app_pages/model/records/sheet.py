"""The first step: see how the sheet was read, and say who is who and what depends on what."""

import re
from functools import partial

import streamlit as st

from lifagu import InputError, LifaguError, formats
from lifagu.base.names import counted, listing, shortened
from lifagu.formats import Column, Records, RecordSheet

from ....controls import inputs, widgets
from ....display.markup import md
from ....session import state
from .flow import Choices, Flow

_PREVIEW_ROWS, _PREVIEW_COLUMNS = 4, 40
_MOST_NOTES = 12
_NOTHING_CHOSEN = {
    "individual": "Each row is another person",
    "outcomes": "Choose a column",
    "causes": "Nothing",
}
_WHO_HELP = "Choose several columns if it takes them all to tell people apart, such as a centre and a number."


def show(flow: Flow, sheet: RecordSheet) -> None:
    if flow.choices is None:
        flow.choices = Choices(list(filter(None, [formats.likely_individual(sheet)])))
    choices = flow.choices
    reading, asking = st.columns([6, 4], gap="medium")
    with reading:
        preview(sheet)
    with asking:
        _choose(
            "Who is each row about?", choices.individual, sheet.headings, choices, "individual", _WHO_HELP
        )
        try:
            records = flow.records(sheet, choices)
        except LifaguError as error:
            st.error(md(str(error)), icon=":material/error:")
            return
        _count(records)
        _ask(flow, choices, records)
    with reading:
        _columns(choices, records, sheet)


def preview(sheet: RecordSheet) -> None:
    widgets.heading(shortened(sheet.filename, 60), counted(len(sheet.lines), "row"))
    widgets.table(
        [shortened(heading) for heading in sheet.headings[:_PREVIEW_COLUMNS]],
        ([shortened(cell) for cell in row[:_PREVIEW_COLUMNS]] for row in sheet.head(_PREVIEW_ROWS)),
    )


def _choose(
    label: str, chosen: list[str], options: tuple[str, ...], choices: Choices, field: str, help: str
) -> None:
    def choose(names: list[str]) -> None:
        setattr(choices, field, names)
        if field == "individual":
            choices.bins = {name: bins for name, bins in choices.bins.items() if name not in names}
        elif field == "causes":
            choices.own_causes.clear()
            if choices.outcomes:
                choices.outcomes = [name for name in choices.outcomes if name not in names]

    shown = [name for name in chosen if name in options]
    st.multiselect(
        label,
        options,
        shown,
        help=help,
        placeholder=_NOTHING_CHOSEN[field],
        select_all=False,
        wrap=True,
        **inputs.mirror(f"records_{field}", shown, choose),
    )


def _count(records: Records) -> None:
    people, rows = len(records.individuals), len(records.individual_of)
    each = "one row each" if people == rows else f"{rows / people:.3g} rows each on average"
    widgets.say(f"{counted(people, 'individual')}, with {each}.", quiet=True)


def _ask(flow: Flow, choices: Choices, records: Records) -> None:
    usable, tables = tuple(column.name for column in records.columns), choices.tables(records)
    _choose(
        "What happens to them?",
        list(tables),
        usable,
        choices,
        "outcomes",
        "The outcomes. Each cohort gets its own table for each of them.",
    )
    _choose(
        "What does that depend on?",
        choices.causes,
        usable,
        choices,
        "causes",
        "The causes, such as a treatment. Everybody shares one table for each of them.",
    )
    unused = [c for c in records.columns if c.name not in tables and c.name not in choices.causes]
    if traits := [repr(column.name) for column in unused if records.is_trait(column)]:
        widgets.say(f"Never changing within an individual, and so left aside: {listing(traits)}.", quiet=True)
    _spellings(choices, records)
    with st.expander("Each outcome's own causes"):
        for outcome in widgets.paged(list(tables), "records_tables", 5):
            st.multiselect(
                md(f"{outcome} depends on"),
                [name for name in usable if name != outcome],
                tables[outcome],
                placeholder="Nothing",
                select_all=False,
                wrap=True,
                **inputs.mirror(
                    f"records_causes_{outcome}",
                    tables[outcome],
                    partial(choices.own_causes.__setitem__, outcome),
                ),
            )
    st.number_input(
        "Records that it takes to know someone",
        1,
        value=choices.min_records,
        help="Anyone with fewer is a newcomer, whose tables stay unknown and whose cohort stays open.",
        **inputs.bound(choices, "min_records"),
    )
    st.button(
        "Find cohorts", type="primary", disabled=not tables, on_click=setattr, args=(flow, "at_cohorts", True)
    )


def _spellings(choices: Choices, records: Records) -> None:
    """Ask about states that may be one, where the visitor cannot miss it."""

    def answer(column: str, spelling: str, meant: str, are_one: bool) -> None:
        if are_one:
            choices.same[column, spelling] = meant
        else:
            choices.same.pop((column, spelling), None)

    doubts = {(column.name, one): other for column in records.columns for one, other in column.alike}
    questions = sorted({**doubts, **choices.same}.items())
    if not questions:
        return
    with st.container(border=True, gap="xsmall"):
        widgets.say("Do these mean the same?")
        for (column, spelling), meant in widgets.paged(questions, "records_spellings", 5):
            are_one = (column, spelling) in choices.same
            st.checkbox(
                f"In {md(column)}, count “{md(spelling)}” as “{md(meant)}”",
                are_one,
                **inputs.mirror(
                    f"records_same_{(column, spelling)}", are_one, partial(answer, column, spelling, meant)
                ),
            )


def _columns(choices: Choices, records: Records, sheet: RecordSheet) -> None:
    widgets.heading("How it was read")
    columns = widgets.paged(records.columns, "records_columns", 8)
    widgets.table(
        ("Column", "States, and how often each occurs", "Missing"),
        ((shortened(column.name), _states(column), f"{column.missing:,}") for column in columns),
    )
    if numeric := [column for column in columns if column.is_numeric]:
        with st.popover("Change the bins", icon=":material/tune:"):
            for column in numeric:
                _bins(choices, column, sheet)
    notes = [note.removeprefix(f"{sheet.filename}: ") for note in records.notes]
    st.markdown("\n".join(f"- {md(note)}" for note in widgets.paged(notes, "records_notes", _MOST_NOTES)))


def _states(column: Column) -> str:
    return " · ".join(f"{shortened(name)} ({count:,})" for name, count in zip(column.states, column.counts))


def _bins(choices: Choices, column: Column, sheet: RecordSheet) -> None:
    def cut(typed: str) -> None:
        """Keep the edges only if they can be used, so that a slip leaves the page as it was."""
        bins = {name: given for name, given in choices.bins.items() if name != column.name}
        try:
            if words := re.split(r"[;\s]+|,\s+", typed.strip()) if typed.strip() else []:
                bins[column.name] = tuple(formats.parse_number(word.rstrip(",")) for word in words)
            formats.tidy(sheet, choices.individual, needed=[column.name], bins=bins)
        except InputError as error:
            state.refuse(str(error))
        else:
            choices.bins = bins

    edges = " ".join(map(formats.number_text, column.edges))
    st.text_input(
        md(f"Cut {column.name} at"),
        edges,
        help="Numbers with spaces between them. Leave it empty to have them chosen from the data.",
        **inputs.mirror(f"records_bins_{column.name}", edges, cut),
    )
