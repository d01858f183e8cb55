"""Finds the data tables of a file, each with the labels that hold for it, and scales their numbers."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from pyopenms import MSExperiment, MSSpectrum, SpectrumSettings

from ....errors import InputCorruptError
from ....numerics.arrays import Floats
from ...common import limits
from ...common.inputs import Notes, as_number, quoted
from ...common.kinds import stem
from ...common.making import id_pair, new_spectrum, set_polarity, source_file
from ...common.options import ReadOptions, how_to_set
from ...common.source import StreamedSource
from ...common.units import SECOND, converted
from ..text.lines import read_text
from . import tables

_LABEL = re.compile(r"^[ \t]*##([^=\n]*)=", re.MULTILINE)
_COMMENT = re.compile(r"\$\$.*")
_IGNORED_IN_LABELS = str.maketrans("", "", " -/_.")
_TABLES = ("XYDATA", "XYPOINTS", "PEAKTABLE", "DATATABLE")
_EVEN = re.compile(r"\((\w)\+\+\((\w)\.\.\.?\2\)\)")
_GROUPS = re.compile(r"\((\w\w\w?)(?:\.\.\.?\1)?\)")
_INNER_COMMA = re.compile(r"(?<=[\dA-Za-s@%]),(?=\d)")
_NO_DECIMAL_COMMAS = re.compile(r"\.|,\d+,\d")
# NTUPLES lists a value for each variable, where a simple block has a label for X and one for Y.
_LISTS = {"FACTOR": "{}FACTOR", "FIRST": "FIRST{}", "LAST": "LAST{}", "UNITS": "{}UNITS", "VARDIM": "{}DIM"}
_STEPS_OF_SLACK = 2  # writers differ by one step in which point the x of a line belongs to

Labels = dict[str, str]


@dataclass(frozen=True)
class _Table:
    """`number` counts from 1, and is None for a file's only spectrum."""

    number: int | None
    label: str
    form: str
    text: str
    labels: Labels


class JcampSource(StreamedSource[_Table]):
    def __init__(self, path: Path, options: ReadOptions) -> None:
        super().__init__(path, MSExperiment())
        self._options, self._notes, self._origin = options, Notes(path), source_file(path)

    def _items(self) -> Iterator[_Table]:
        """A block's peak table is its software's reading of the profile, so it counts only where there is none."""
        text = read_text(self.path, self._options.encoding)
        found = list(_tables(self.path, text))
        repeats = sum(tables.repeat_count(table.text) for table in found if _EVEN.match(table.form))
        room = limits.MAX_REPEATS + limits.MAX_REPEATS_PER_CHARACTER * len(text)
        limits.check(self.path, "the sum of its repeat counts", repeats, room, "points for a file of its size")
        if not found:
            raise InputCorruptError(f"{self.path}: holds no data table, such as ##XYDATA or ##PEAK TABLE")
        profiles = [table for table in found if table.label != "PEAKTABLE"]
        if profiles and len(profiles) < len(found):
            self._notes.add("read its profile, and left out the peak table beside it")
        wanted = profiles or found
        return iter(wanted if len(wanted) > 1 else [replace(wanted[0], number=None)])

    def _spectrum(self, table: _Table) -> MSSpectrum:
        x, y = self._points(table)
        name, native_id = stem(self.path), id_pair("file", self.path.name)
        if table.number:
            name, native_id = f"{name} {table.number}", f"{native_id} table={table.number}"
        spectrum = new_spectrum(self._origin, name, native_id, x[np.isfinite(x)], y[np.isfinite(x)])
        labels = table.labels
        if (table.label == "PEAKTABLE" or "PEAKS" in table.form) and "CONTINUOUS" not in labels.get("DATATYPE", ""):
            spectrum.setType(SpectrumSettings.SpectrumType.CENTROID)
        for label in ("TITLE", "XUNITS"):
            if labels.get(label):
                spectrum.setMetaValue(f"jcamp:{label}", labels[label])
        set_polarity(spectrum, labels.get("IONIZATIONMODE", "")[-1:].strip("1"))
        if (time := self._retention_time(labels)) is not None:
            spectrum.setRT(time)
        return spectrum

    def _points(self, table: _Table) -> tuple[Floats, Floats]:
        """The standard's comma separates numbers, but some programs write it as the decimal mark."""
        where, declared = f"{self.path}: data table {table.number or 1}", self._declared_points(table)
        readings, faults = {}, []
        for mark, text in _spellings(table.text, self._options.decimal).items():
            try:
                readings[mark] = _scaled_points(replace(table, text=text), declared)
            except ValueError as error:
                faults.append(str(error) if mark == "point" else f"with decimal commas, {error}")
        if not readings:
            raise InputCorruptError(f"{where} is damaged: {'; '.join(faults)}")
        is_in_doubt = len(readings) > 1 or (declared is None and "." not in table.text and "," in table.text)
        if is_in_doubt and self._options.decimal not in readings:
            readings = {mark: (x, y) for mark, (x, y) in readings.items() if _is_in_order(x)}
            if not readings or (len(readings) > 1 and _EVEN.match(table.form)):
                raise InputCorruptError(
                    f"{where}: its commas may be decimal marks or separate numbers; "
                    f"name the mark with {how_to_set('decimal')}"
                )
        if "point" not in readings and self._options.decimal == "auto":
            self._notes.add("read the commas in its numbers as decimal marks")
        return next(iter(readings.values()))

    def _declared_points(self, table: _Table) -> int | None:
        stated = table.labels.get("NPOINTS") or (_EVEN.match(table.form) and table.labels.get("XDIM"))
        return limits.declared_points(self.path, stated) if stated else None

    def _retention_time(self, labels: Labels) -> float | None:
        """A page is headed `T= 272`. Pages of other quantities, such as voltages, have no time."""
        symbol, _, value = labels.get("PAGE", "").partition("=")
        unit = labels.get(f"{symbol.strip()}UNITS", "")
        if symbol.strip() != "T" and not unit:
            value, _, unit = labels.get("RETENTIONTIME", "").partition(" ")
        time = as_number(value)
        return None if time is None else converted(time, SECOND, unit)


def _tables(path: Path, text: str) -> Iterator[_Table]:
    """A block runs from TITLE to END, and may hold further blocks."""
    parts = _LABEL.split(_COMMENT.sub("", text))
    blocks: list[Labels] = []
    number = 0
    for name, value in zip(parts[1::2], parts[2::2], strict=True):
        label = name.upper().translate(_IGNORED_IN_LABELS)
        if label == "END":
            del blocks[-1:]
            continue
        if label == "TITLE" or not blocks:
            blocks.append({})
        if label in _TABLES:
            form, _, rows = value.strip().partition("\n")
            number += 1
            yield _Table(number, label, form.upper().replace(" ", ""), rows, _with_lists_spelled_out(blocks[-1]))
        else:
            blocks[-1][label] = " ".join(value.split())
    if blocks and not (parts[-2].upper().translate(_IGNORED_IN_LABELS) == "END" or "NPOINTS" in blocks[-1]):
        raise InputCorruptError(f"{path}: the file is truncated: it ends before ##END=")


def _with_lists_spelled_out(block: Labels) -> Labels:
    labels, symbols = dict(block), [symbol.strip().upper() for symbol in block.get("SYMBOL", "").split(",")]
    for name, label in _LISTS.items():
        items = block.get(name, "").rstrip(", ").split(",")
        if len(items) > len(symbols) or ";" in block.get(name, ""):  # some commas are decimal marks
            items = re.split(r", |;", block[name])
        values = zip(symbols, map(str.strip, items), strict=False)
        labels |= {label.format(symbol): value for symbol, value in values if symbol and value}
    return labels


def _spellings(text: str, decimal: str) -> dict[str, str]:
    """A table in the standard's spelling, for each decimal mark that it may have."""
    spellings = {"point": text}
    if _INNER_COMMA.search(text) and not _NO_DECIMAL_COMMAS.search(text):
        spellings["comma"] = _INNER_COMMA.sub(".", text)
    return {decimal: spellings[decimal]} if decimal in spellings else spellings


def _is_in_order(x: Floats) -> bool:
    return not (np.any(np.diff(x) < 0) and np.any(np.diff(x) > 0))


def _scaled_points(table: _Table, declared: int | None) -> tuple[Floats, Floats]:
    if form := _EVEN.match(table.form):
        (x_name, y_name), even = form.groups(), tables.even_table(table.text)
        x, y = _even_axis(even, table.labels, x_name), even.y
    elif form := _GROUPS.match(table.form):
        x_name, y_name = form[1][0], form[1][1]
        x, y = tables.groups(table.text, len(form[1])).T[:2]
        x = x * _number(table.labels, f"{x_name}FACTOR", 1.0)
    else:
        raise ValueError(f"its form {quoted(table.form)} is none of (X++(Y..Y)) and (XY..XY)")
    if declared not in (None, len(y)):
        raise ValueError(f"it declares {declared:,} points but holds {len(y):,}; it may be truncated")
    return x, y * _number(table.labels, f"{y_name}FACTOR", 1.0)


def _even_axis(table: tables.EvenTable, labels: Labels, name: str) -> Floats:
    """FIRSTX and LASTX are exact. The x of the lines is rounded, and only checks that the steps are even."""
    if len(table.line_x) > 2 and table.line_starts[-1]:
        step = (table.line_x[-1] - table.line_x[0]) / table.line_starts[-1]
        off = np.abs(table.line_x[0] + step * np.array(table.line_starts) - table.line_x).max()
        if off > _STEPS_OF_SLACK * abs(step) + table.x_rounding:
            raise ValueError("the x of its lines does not rise in even steps, as its form says; a line may be lost")
    return np.linspace(_number(labels, f"FIRST{name}"), _number(labels, f"LAST{name}"), len(table.y))


def _number(labels: Labels, label: str, default: float | None = None) -> float:
    value = as_number(labels[label]) if labels.get(label) else default
    if value is None or (default and not value):
        raise ValueError(
            f"##{label}= is {quoted(labels[label]) if label in labels else 'missing'}, not a usable number"
        )
    return value
