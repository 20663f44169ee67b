"""Entering and leaving the flow, and choosing the file that it works on."""

from functools import partial
from pathlib import PurePath

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from lifagu import LifaguError, formats
from lifagu.base import limits
from lifagu.formats import File, RecordSheet

from ....controls import inputs, widgets
from ....display import resources
from ....display.markup import md
from ....server import hosting
from ....session import state
from . import cohorts, keeping, scoring, sheet
from .flow import Choices, Flow, current

EXAMPLE = "clinic-records"
"""The gallery's example that was learned from the made-up sheet of the same name."""


def is_sheet(file: File) -> bool:
    return PurePath(file.name.lower().removesuffix(".gz")).suffix in formats.SHEET_EXTENSIONS


def begin(file: File | None = None) -> None:
    """Show the flow in place of the Model page, with a new sheet or with the one used last."""
    flow, version = current(), state.workspace().version
    flow.shown_over = version.document
    if file is not None:
        flow.take(file)
    elif version.example == EXAMPLE and flow.file is None:
        _take_example(flow)
    state.go_to("model")


def is_open() -> bool:
    return current().shown_over == state.workspace().version.document


def show() -> None:
    flow = current()
    where = (
        "They stay on this server, for this visit only."
        if hosting.current.classroom
        else "They stay on this machine."
    )
    widgets.header(
        "Model", f"A sheet has records, with a row for each visit or person. {where}", of_model=False
    )
    bar = st.container(horizontal=True, gap="xsmall", vertical_alignment="bottom")
    with bar:
        st.button(
            "Back to the graph",
            icon=":material/arrow_back:",
            on_click=setattr,
            args=(flow, "shown_over", None),
        )
    if flow.file is None:
        _ask_for_file(flow)
        return
    with bar:
        st.button("Another sheet", on_click=_forget_file, args=(flow,))
    try:
        opened = flow.sheet(flow.file)
    except LifaguError as error:
        st.error(md(str(error)), icon=":material/error:")
        with bar:
            _how_to_read(flow, None, offer_code_pages=isinstance(error, formats.EncodingError))
        return
    if keeping.is_too_large():
        size = keeping.MOST_PACKED_BYTES // 10**6
        widgets.say(f"This sheet packs to over {size} MB, so a refresh would lose it.", quiet=True)
    if flow.at_cohorts and flow.choices:
        cohorts.show(flow, flow.records(opened, flow.choices), flow.choices)
        return
    with bar:
        _how_to_read(flow, opened, offer_code_pages=opened.guessed)
    if flow.learning or not scoring.offer(flow, opened):
        sheet.show(flow, opened)


def _ask_for_file(flow: Flow) -> None:
    def arrived(uploaded: UploadedFile) -> None:
        flow.take(File(uploaded.getvalue(), uploaded.name, hosting.current.upload_bytes or limits.FILE_BYTES))

    with st.container(width=640):
        widgets.say(
            "A sheet has a row of headings, and a column that says who each row is about. LIFAGU looks for "
            "cohorts of people who respond alike, so that a newcomer's first records say what to expect."
        )
        st.file_uploader(
            "A CSV file or an .xlsx workbook",
            max_upload_size=hosting.current.upload_mb,
            **inputs.upload("records", arrived),
        )
        st.button("Try a made-up sheet", on_click=_take_example, args=(flow,))


def _forget_file(flow: Flow) -> None:
    flow.file = None
    flow.start_again()


def _take_example(flow: Flow) -> None:
    name = f"{EXAMPLE}.csv"
    flow.take(File((resources.folder("example_graphs") / name).read_bytes(), name))
    flow.choices, flow.learning = example_choices(), True


def example_choices() -> Choices:
    return Choices(["patient"], causes=["treatment"], own_causes={"temperature": []}, min_records=3)


def _how_to_read(flow: Flow, opened: RecordSheet | None, offer_code_pages: bool) -> None:
    """Offer a workbook's other sheets, and other code pages where that is in doubt."""

    def choose(field: str, value: str | None) -> None:
        setattr(flow, field, value)
        flow.start_again()

    if opened and len(opened.sheets) > 1:
        st.selectbox(
            "Sheet",
            opened.sheets,
            opened.sheets.index(opened.sheet),
            label_visibility="collapsed",
            format_func=lambda name: f"Sheet: {name}",
            width=240,
            **inputs.mirror("records_sheet", opened.sheet, partial(choose, "sheet_name")),
        )
    elif flow.sheet_name is not None:
        st.button("Choose another of its sheets", on_click=choose, args=("sheet_name", None))
    if offer_code_pages or flow.encoding:
        widgets.code_pages(partial(choose, "encoding"), flow.encoding, "records_code_page")
