"""An Excel workbook, read as the user sees it: the first visible sheet, with a merged cell in each of its rows."""

import re
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from ...errors import InputCorruptError, PeakPluginsError
from ..common import limits
from ..common.inputs import listed, reading, warn
from ..spectra.text.lines import plain_characters

Rows = dict[int, list[str]]

_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, LookupError, TypeError, ValueError, SyntaxError, OSError)
# A program that cannot calculate says so in this way. It stores a formula with no value, or with 0.
_NOT_CALCULATED = re.compile(rb'fullCalcOnLoad="(1|true)"')


def read_workbook(path: Path, is_wanted: Callable[[list[str]], bool]) -> Rows:
    """The cells of each row that has any, by its number. A sheet of notes, which has no wanted row, comes last."""
    with reading(path), path.open("rb") as stream:
        try:
            return _visible_rows(path, stream, is_wanted)
        except PeakPluginsError:
            raise
        except _DAMAGE as error:
            raise InputCorruptError(f"{path}: is not an Excel workbook (.xlsx), or is damaged ({error})") from None


def _visible_rows(path: Path, stream: Any, is_wanted: Callable[[list[str]], bool]) -> Rows:
    import openpyxl

    with zipfile.ZipFile(stream) as archive:
        size = sum(entry.file_size for entry in archive.infolist() if entry.filename.endswith(".xml"))
        limits.check(path, "the unpacked workbook", size, limits.MAX_WORKBOOK_BYTES, "bytes")
        is_calculated = not _NOT_CALCULATED.search(archive.read("xl/workbook.xml"))
    book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
    filled = [(sheet, rows) for sheet in book.worksheets if sheet.sheet_state == "visible" and (rows := _rows(sheet))]
    if not filled:
        return {}
    filled.sort(key=lambda pair: not any(map(is_wanted, pair[1].values())))
    sheet, rows = filled[0]
    if others := [repr(other.title) for other, _ in filled[1:]]:
        warn(path, f"read the sheet {sheet.title!r}, and not {listed(others)}")
    with sheet._get_source() as xml:  # openpyxl's fast reader tells of neither formulas nor merged cells
        for _, element in ElementTree.iterparse(xml):
            if element.tag.endswith("}mergeCell"):
                _fill_down(rows, *openpyxl.utils.range_boundaries(element.get("ref", "")))
            elif element.tag.endswith("}c") and _lacks_value(element, is_calculated):
                raise InputCorruptError(
                    f"{path}: the formula in cell {element.get('r')} has no stored value; "
                    "open the workbook in Excel and save it, or write values in place of formulas"
                )
            elif element.tag.endswith("}row"):
                element.clear()
    return rows


def _rows(sheet: Any) -> Rows:
    sheet.reset_dimensions()  # some programs declare the wrong size
    rows = enumerate(sheet.iter_rows(values_only=True), 1)
    return {line: list(map(_text, cells)) for line, cells in rows if any(cell is not None for cell in cells)}


def _text(cell: Any) -> str:
    return "" if cell is None else plain_characters(str(cell)).removesuffix(" 00:00:00")  # a date has its midnight


def _lacks_value(cell: ElementTree.Element, is_calculated: bool) -> bool:
    if cell.find("{*}f") is None or cell.get("t") == "str":  # a formula may well give empty text
        return False
    value = cell.findtext("{*}v")
    return not value or (value == "0" and not is_calculated)


def _fill_down(rows: Rows, left: int, top: int, right: int, bottom: int) -> None:
    """Not across, since what is merged across is a title or a heading."""
    text = "".join(rows.get(top, [])[left - 1 : left])
    for line in range(top + 1, min(bottom, next(reversed(rows))) + 1):
        if cells := rows.get(line):
            cells += [""] * (left - len(cells))
            cells[left - 1] = text
