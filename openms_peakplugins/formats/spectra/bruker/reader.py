"""Reads a spot or a plate. An empty or short spot does not stop a plate."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from pyopenms import MSExperiment, MSSpectrum, SpectrumSettings

from ....errors import IncompatibleDataError, InputCorruptError, InputEmptyError
from ...common import limits
from ...common.inputs import listed, reading, warn
from ...common.making import SPOT_KEY, id_pair, new_spectrum, set_polarity, source_file
from ...common.source import ListedSource, Source
from .acquisition import Acquisition, parameter_file
from .calibration import is_of_fragments, mz_axis

_SPOT_FOLDER = re.compile(r"\d+_(\w+)")
_POLARITIES = {"0": "-", "1": "+"}
_BYTES_PER_POINT = 4
_NO_FRAGMENTS = "the calibration of LIFT and PSD fragments is not supported; export these spectra as mzXML or text"


@dataclass(frozen=True)
class _Spot:
    fid: Path
    name: str
    points: int
    declared_points: int
    is_of_fragments: bool
    has_decimal_commas: bool


def open_bruker(path: Path, fids: Sequence[Path]) -> Source:
    held = {fid: _points_in(fid) for fid in fids}
    found = [_spot(fid, points) for fid, points in held.items() if points]
    if not found:
        raise InputEmptyError(f"{fids[0]}: the file is empty" + (", as is every other fid" if len(fids) > 1 else ""))
    spots = [spot for spot in found if not spot.is_of_fragments]
    if not spots:
        raise IncompatibleDataError(f"{found[0].fid}: {_NO_FRAGMENTS}")
    if len(fids) == 1 and spots[0].points < spots[0].declared_points:
        raise InputCorruptError(f"{fids[0]}: the file is truncated: it holds {_share_held(spots[0])}")
    _name_faults(path, found, [fid for fid, points in held.items() if not points])
    repeats = Counter(spot.name for spot in found)

    def read(number: int) -> MSSpectrum:
        spot = spots[number]
        native_id = id_pair("spot", spot.name)
        if repeats[spot.name] > 1:
            native_id += " " + id_pair("file", spot.fid.relative_to(path).as_posix())
        return _read(spot, native_id)

    files = [*fids, *(parameter_file(spot.fid) for spot in found)]
    return ListedSource(path, files, _settings(Acquisition(spots[0].fid)), len(spots), read)


def _points_in(fid: Path) -> int:
    with reading(fid):
        return fid.stat().st_size // _BYTES_PER_POINT


def _spot(fid: Path, held: int) -> _Spot:
    acquisition = Acquisition(fid)
    declared = int(acquisition.number("TD"))
    limits.check_points(fid, declared)
    if declared < 1:
        raise InputCorruptError(f"{acquisition.path}: parameter TD is {declared}, not a number of points")
    name = acquisition.text("SPOTNO") or acquisition.text("PATCHNO") or _name_by_folder(fid)
    return _Spot(fid, name, min(held, declared), declared, is_of_fragments(acquisition), acquisition.has_decimal_commas)


def _name_by_folder(fid: Path) -> str:
    """A spot's folders are named as in `0_A1/1/1SLin`."""
    folders = fid.absolute().parts[-4:-1]
    return next((found[1] for found in map(_SPOT_FOLDER.fullmatch, folders) if found), folders[-1])


def _name_faults(plate: Path, spots: list[_Spot], empty: list[Path]) -> None:
    def place(name: str, fid: Path) -> str:
        return f"{name} in {fid.parent.relative_to(plate).as_posix()}"

    if empty:
        warn(plate, f"left out, as the fid is empty: {listed([place(_name_by_folder(fid), fid) for fid in empty])}")
    if fragments := [place(spot.name, spot.fid) for spot in spots if spot.is_of_fragments]:
        warn(plate, f"left out {listed(fragments)}: {_NO_FRAGMENTS}")
    if short := [spot for spot in spots if spot.points < spot.declared_points and not spot.is_of_fragments]:
        names = listed([f"{place(spot.name, spot.fid)} ({_share_held(spot)})" for spot in short])
        warn(plate, f"the fid is short, so the spectrum ends early: {names}")
    if any(spot.has_decimal_commas for spot in spots):
        warn(plate, "read the commas in the calibration as decimal marks")


def _share_held(spot: _Spot) -> str:
    return f"{spot.points:,} of {spot.declared_points:,} points"


def _settings(acquisition: Acquisition) -> MSExperiment:
    settings = MSExperiment()
    instrument = settings.getInstrument()
    instrument.setMetaValue("instrument name", acquisition.text("INSTRUM"))
    instrument.setName("Bruker Daltonics flex series")
    settings.setInstrument(instrument)
    return settings


def _read(spot: _Spot, native_id: str) -> MSSpectrum:
    acquisition = Acquisition(spot.fid)
    with reading(spot.fid):
        counts = np.fromfile(spot.fid, ">i4" if acquisition.text("BYTORDA") == "1" else "<i4", spot.points)
    origin = source_file(spot.fid)
    spectrum = new_spectrum(origin, spot.name, native_id, mz_axis(acquisition, len(counts)), counts)
    spectrum.setType(SpectrumSettings.SpectrumType.PROFILE)
    spectrum.setMetaValue(SPOT_KEY, spectrum.getName())
    for key in ("CMT1", "CMT2", "CMT3", "CMT4", "AQ_DATE"):
        if acquisition.text(key):
            spectrum.setMetaValue(f"bruker:{key}", acquisition.text(key))
    set_polarity(spectrum, _POLARITIES.get(acquisition.text("POLARI"), ""))
    return spectrum
