"""Bruker flex: a `fid` of 32-bit counts, and beside it the parameters that turn flight time into m/z."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from pyopenms import IonSource, MSExperiment, MSSpectrum, Precursor, SpectrumSettings

from ..errors import InputCorruptError, InputEmptyError, InputNotFoundError
from ..numerics.arrays import Floats
from . import limits
from .inputs import quoted, reading, warn
from .source import ListedSource, Source
from .spectra import SPOT_KEY, from_file, id_pair

_PARAMETER_FILES = ("acqus", "acqu", "ACQUS", "ACQU")
_ENTRY = re.compile(r"^##[$.]?([^=\n]+)=(.*(?:\n(?!##|\$\$).*)*)", re.MULTILINE)
_SPOT_FOLDER = re.compile(r"\d+_(\w+)")
_HPC_COEFFICIENTS = re.compile(r"VectorDouble\s+\d+\s(.*?)\sc2\s", re.DOTALL)
_POLARITIES = {"0": IonSource.Polarity.NEGATIVE, "1": IonSource.Polarity.POSITIVE}
_HPC_ITERATIONS = 4
_LIFT_SPECTRUM = "2"


class Acquisition:
    """The JCAMP-DX parameters beside a fid."""

    def __init__(self, fid: Path) -> None:
        self.path = parameter_file(fid)
        with reading(self.path):
            limits.check(self.path, "the file", self.path.stat().st_size, limits.MAX_HEADER_BYTES, "bytes")
            text = self.path.read_text(encoding="cp1252", errors="replace")
        self._values = {key.strip(): value.strip() for key, value in _ENTRY.findall(text)}
        self._is_complete = "END" in self._values

    def text(self, key: str) -> str:
        return self._values.get(key, "").removeprefix("<").removesuffix(">").strip()

    def number(self, key: str) -> float:
        if key not in self._values:
            cause = "this is not a flex time-of-flight spectrum" if self._is_complete else "the file is truncated"
            raise InputCorruptError(f"{self.path}: parameter {key} is missing: {cause}")
        try:
            if math.isfinite(value := float(self.text(key))):
                return value
        except ValueError:
            pass
        raise InputCorruptError(f"{self.path}: parameter {key} is {quoted(self.text(key))}, not a number")


def open_bruker(path: Path, fids: Sequence[Path]) -> Source:
    acquisitions = (Acquisition(fid) for fid in fids)
    spots = [_spot(fid, acquisition) for fid, acquisition in zip(fids, acquisitions, strict=True)]
    repeats = Counter(spots)

    def read(number: int) -> MSSpectrum:
        fid, spot = fids[number], spots[number]
        native_id = id_pair("spot", spot)
        if repeats[spot] > 1:
            native_id += " " + id_pair("file", fid.relative_to(path).as_posix())
        return _read(fid, spot, native_id)

    return ListedSource(path, [*fids, *map(parameter_file, fids)], _settings(Acquisition(fids[0])), len(fids), read)


def parameter_file(fid: Path) -> Path:
    for name in _PARAMETER_FILES:
        if fid.with_name(name).is_file():
            return fid.with_name(name)
    raise InputNotFoundError(f"{fid}: its calibration is missing: there is no acqu or acqus file beside it")


def _spot(fid: Path, acquisition: Acquisition) -> str:
    """The position on the plate; a spot's folders are named as in `0_A1/1/1SLin`."""
    folders = fid.absolute().parts[-4:-1]
    by_folder = (found[1] for found in map(_SPOT_FOLDER.fullmatch, folders) if found)
    return acquisition.text("SPOTNO") or acquisition.text("PATCHNO") or next(by_folder, folders[-1])


def _settings(acquisition: Acquisition) -> MSExperiment:
    settings = MSExperiment()
    instrument = settings.getInstrument()
    instrument.setMetaValue("instrument name", acquisition.text("INSTRUM"))
    instrument.setName("Bruker Daltonics flex series")
    settings.setInstrument(instrument)
    return settings


def _read(fid: Path, spot: str, native_id: str) -> MSSpectrum:
    acquisition = Acquisition(fid)
    counts = _counts(fid, acquisition)
    spectrum = from_file(fid, spot, native_id, _mz_axis(acquisition, len(counts)), counts)
    spectrum.setType(SpectrumSettings.SpectrumType.PROFILE)
    spectrum.setMetaValue(SPOT_KEY, spectrum.getName())
    for key in ("CMT1", "CMT2", "CMT3", "CMT4", "AQ_DATE"):
        if acquisition.text(key):
            spectrum.setMetaValue(f"bruker:{key}", acquisition.text(key))
    settings = spectrum.getInstrumentSettings()
    settings.setPolarity(_POLARITIES.get(acquisition.text("POLARI"), IonSource.Polarity.POLNULL))
    spectrum.setInstrumentSettings(settings)
    if acquisition.text("SPType") == _LIFT_SPECTRUM:
        precursor = Precursor()
        precursor.setMZ(acquisition.number("Parent"))
        spectrum.setPrecursors([precursor])
        spectrum.setMSLevel(2)
        warn(
            fid, "the calibration of LIFT fragments was not applied, so m/z is unreliable; export the spectrum instead"
        )
    return spectrum


def _counts(fid: Path, acquisition: Acquisition) -> np.ndarray:
    points = int(acquisition.number("TD"))
    limits.check_points(fid, points)
    with reading(fid):
        size = fid.stat().st_size
        if size == 0:
            raise InputEmptyError(f"{fid}: the file is empty")
        if points < 1 or size < 4 * points:
            raise InputCorruptError(f"{fid}: the file is truncated: it holds {size // 4:,} of {points:,} points")
        return np.fromfile(fid, ">i4" if acquisition.text("BYTORDA") == "1" else "<i4", points)


def _mz_axis(acquisition: Acquisition, points: int) -> Floats:
    """Solves time = ML2 + sqrt(1e12 / ML1) * root + ML3 * root**2 for the root of m/z."""
    delay, interval, ml1, ml2, ml3 = map(acquisition.number, ("DELAY", "DW", "ML1", "ML2", "ML3"))
    flight = delay + interval * np.arange(points) - ml2
    with np.errstate(all="ignore"):
        slope = np.sqrt(np.divide(1e12, ml1))
        root = 2 * flight / (slope + np.sqrt(slope**2 + 4 * ml3 * flight))  # this form also holds for ML3 = 0
        mz = root * np.abs(root)
    if ml1 <= 0 or interval <= 0 or not np.isfinite(mz).all():
        raise InputCorruptError(f"{acquisition.path}: DW, ML1, ML2 and ML3 are not a valid calibration")
    if "CTOF2CalibrationConstants" in acquisition.text("NTBCal"):
        warn(acquisition.path, "the cubic terms of the calibration were not applied; m/z follows the quadratic ones")
    return _with_high_precision(acquisition, mz) if acquisition.text("HPClUse") == "yes" else mz


def _with_high_precision(acquisition: Acquisition, mz: Floats) -> Floats:
    """High-precision calibration gives the error as a polynomial of the true m/z, between two bounds.

    Beyond a bound the error fades as exp(-distance**2), which is what the vendor's own exports show.
    """
    low, high = acquisition.number("HPClBLo"), acquisition.number("HPClBHi")
    if high <= low:  # switched on, but never measured
        return mz
    listed = _HPC_COEFFICIENTS.search(acquisition.text("HPCStr"))
    try:
        error = np.polynomial.Polynomial([float(word) for word in listed[1].split()] if listed else [])
    except ValueError:
        warn(acquisition.path, "high-precision calibration was not applied: HPCStr holds no coefficients")
        return mz
    corrected = mz
    for _ in range(_HPC_ITERATIONS):
        inside = np.clip(corrected, low, high)
        corrected = mz - error(inside) * np.exp(-((corrected - inside) ** 2))
    return corrected
