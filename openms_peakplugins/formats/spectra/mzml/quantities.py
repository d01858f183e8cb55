"""Values that pyOpenMS takes as they stand, whatever their unit, are converted before it sees them."""

import re
from collections.abc import Mapping

from ...common.inputs import Notes, as_integer, as_number, quoted
from ...common.markup import attributes
from ...common.units import (
    GRAM,
    GRAM_PER_LITER,
    HERTZ,
    METER,
    MILLILITER,
    MILLISECOND,
    SECOND,
    VOLT,
    Unit,
    converted,
    unit_called,
)

_ASSUMED_UNITS = {
    b"MS:1000016": SECOND,  # scan start time
    b"MS:1000826": SECOND,  # elution time
    b"MS:1002476": MILLISECOND,  # ion mobility drift time
    b"MS:1001581": VOLT,  # FAIMS compensation voltage
    b"MS:1000004": GRAM,  # sample mass
    b"MS:1000005": MILLILITER,  # sample volume
    b"MS:1000006": GRAM_PER_LITER,  # sample concentration
    b"MS:1000022": METER,  # TOF total path length
    b"MS:1000029": HERTZ,  # sampling frequency
}
_CENTIMETER = "UO:0000015"
_MS_LEVEL = b"MS:1000511"
# The usual spellings of a term that needs no change.
_AS_ASSUMED = {_MS_LEVEL: re.compile(rb' value="\d"')} | {
    term: re.compile(
        rb' value="[^",]*" (?:unitCvRef="UO" )?unitAccession="%s" unitName="%s"'
        % (unit.accession.encode(), unit.name.encode())
    )
    for term, unit in _ASSUMED_UNITS.items()
}
_TERMS = re.compile(b"|".join([*_ASSUMED_UNITS, _MS_LEVEL]))
_CV_PARAM = re.compile(rb"""<cvParam\s(?:[^<>"']++|"[^"<]*+"|'[^'<]*+')*+>""")


def in_assumed_units(xml: bytes, notes: Notes) -> bytes:
    """`xml` is the header or one record. An MS level that is no number is replaced too."""
    pieces, done = [], 0
    for term in _TERMS.finditer(xml):
        tag = _CV_PARAM.match(xml, max(done, xml.rfind(b"<", 0, term.start())))
        if tag is None or _AS_ASSUMED[term[0]].search(tag[0]):
            continue
        if (found := attributes(tag[0])).get(b"accession") != term[0]:
            continue
        changes = _level(found, xml, notes) if term[0] == _MS_LEVEL else _value(found, _ASSUMED_UNITS[term[0]], notes)
        if changes:
            pairs = (b'%s="%s"' % (key, value.replace(b'"', b"&quot;")) for key, value in (found | changes).items())
            ending = b"/>" if tag[0].endswith(b"/>") else b">"
            pieces += [xml[done : tag.start()], b"<cvParam ", b" ".join(pairs), ending]
            done = tag.end()
    return b"".join([*pieces, xml[done:]]) if pieces else xml


def spelled_unit(term: Mapping[str, str]) -> tuple[str, str]:
    """The accession outranks the name, except that old imzML writers give micrometers the accession of centimeters."""
    accession, name = term.get("unitAccession", ""), term.get("unitName", "")
    return (name, accession) if accession == _CENTIMETER else (accession, name)


def stated_in(unit: Unit, value: float, term: Mapping[str, str], notes: Notes) -> float | None:
    """A cvParam's value in `unit`; None if its own unit is unknown."""
    spellings = spelled_unit(term)
    result = converted(value, unit, *spellings)
    if result is None:
        unknown = quoted(term.get("unitName") or term.get("unitAccession", ""))
        notes.add(f"left out {quoted(term.get('name', ''))}: its unit {unknown} is no known unit of {unit.quantity}")
    elif len(set(map(unit_called, spellings)) - {None}) > 1:
        notes.add(f"{quoted(term.get('name', ''))} has two units, {' and '.join(spellings)}; the first was believed")
    return result


def _value(found: dict[bytes, bytes], unit: Unit, notes: Notes) -> dict[bytes, bytes]:
    term = {key.decode(): value.decode() for key, value in found.items()}
    if (value := as_number(term.get("value"))) is None:
        return {}
    if (value := stated_in(unit, value, term, notes)) is None:
        return {b"accession": b""}  # such a term is dropped with the others that say nothing
    return {b"value": repr(value).encode(), b"unitAccession": unit.accession.encode(), b"unitName": unit.name.encode()}


def _level(found: dict[bytes, bytes], xml: bytes, notes: Notes) -> dict[bytes, bytes]:
    stated = found.get(b"value", b"")
    return {b"value": b"%d" % ms_level(stated.decode(), b"<precursor" in xml, notes)}


def ms_level(stated: str | None, has_precursor: bool, notes: Notes) -> int:
    level = as_integer(stated)
    if level is None or level < 0:
        notes.add("an MS level is empty or no number; it was taken as 2 where there is a precursor, and else as 1")
    return level if level is not None and level > 0 else 1 + has_precursor
