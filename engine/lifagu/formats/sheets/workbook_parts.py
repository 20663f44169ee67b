"""What openpyxl's quick way of reading passes over or stumbles on, taken from the workbook's XML itself."""

import io
import re
import zipfile
from collections.abc import Iterator

from ...base.names import counted, listing

_STRICT = b"http://purl.oclc.org/ooxml/"
_USUAL_NAMESPACES = {
    _STRICT + b"spreadsheetml/main": b"http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    _STRICT
    + b"officeDocument/relationships": b"http://schemas.openxmlformats.org/officeDocument/2006/relationships",
}
_STYLES = "xl/styles.xml"

_MERGED = re.compile(rb"<(?:\w+:)?mergeCell\s[^>]*?ref=[\"']([A-Z]{1,3}[0-9]+:[A-Z]{1,3}[0-9]+)")
_FORMULA = re.compile(
    rb"<(?:\w+:)?c\b(?P<attributes>[^<>]*+)>\s*+<(?:\w+:)?f\b[^<>]*+>(?:[^<]*+</(?:\w+:)?f>)?\s*+"
    rb"(?:<(?:\w+:)?v>(?P<value>[^<]*+))?"
)
_HAS_FORMULA = re.compile(rb"[<:]f[ />]")
_PLACE = re.compile(rb"\br=[\"']([A-Z]+[0-9]+)")
_HOLDS_TEXT = re.compile(rb"\bt=[\"'](?:str|inlineStr)")


def is_strict(archive: zipfile.ZipFile) -> bool:
    """Whether a workbook was saved as Strict Open XML, in which openpyxl finds no sheet."""
    return _STRICT in archive.read("xl/workbook.xml")


def plainer(archive: zipfile.ZipFile) -> bytes:
    """Return the workbook in the usual namespaces, and with no styles but those that mark dates."""
    with zipfile.ZipFile(out := io.BytesIO(), "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            part = archive.read(name)
            for strict, usual in _USUAL_NAMESPACES.items():
                part = part.replace(strict, usual)
            part = part.replace(b' conformance="strict"', b"")
            copy.writestr(name, _number_formats(part) if name == _STYLES else part)
    return out.getvalue()


def _number_formats(styles: bytes) -> bytes:
    styles = re.sub(rb"(</?)\w+:", rb"\1", styles)
    formats = re.search(rb"<numFmts\b.*?</numFmts>", styles, re.DOTALL)
    used = re.search(rb"<cellXfs\b.*?</cellXfs>", styles, re.DOTALL)
    numbers = (
        re.search(rb'numFmtId="([0-9]+)"', own)
        for own in re.findall(rb"<xf\b[^>]*>", used[0] if used else b"")
    )
    cells = b"".join(b'<xf numFmtId="%b"/>' % (number[1] if number else b"0") for number in numbers)
    return b'<styleSheet xmlns="%b">%b<cellXfs>%b</cellXfs></styleSheet>' % (
        next(iter(_USUAL_NAMESPACES.values())),
        formats[0] if formats else b"",
        cells,
    )


def merged_ranges(sheet: bytes) -> list[str]:
    """Return the ranges of merged cells in a sheet's XML, such as B2:B5."""
    start = sheet.find(b"mergeCells")
    return [] if start < 0 else [found.decode() for found in _MERGED.findall(sheet, start)]


def about_formulas(sheet: bytes, archive: zipfile.ZipFile) -> Iterator[str]:
    """Warn of formulas that no spreadsheet has computed. A program leaves their values out, or writes 0."""
    formulas = list(_FORMULA.finditer(sheet)) if _HAS_FORMULA.search(sheet) else []
    way_out = "Open the workbook in a spreadsheet and save it, which computes them."
    if empty := [own for own in formulas if not own["value"] and not _HOLDS_TEXT.search(own["attributes"])]:
        yield f"{_cells(empty)} a formula that was saved without its value, and counted as blank. {way_out}"
    elif {own["value"] for own in formulas} == {b"0"} and b"fullCalcOnLoad" in archive.read(
        "xl/workbook.xml"
    ):
        yield f"{_cells(formulas)} a formula whose saved value is 0, perhaps never computed. {way_out}"


def _cells(formulas: list[re.Match[bytes]]) -> str:
    places = (place[1].decode() for own in formulas if (place := _PLACE.search(own["attributes"])))
    return f"{counted(len(formulas), 'cell')} ({listing(places, 3, len(formulas))}) held"
