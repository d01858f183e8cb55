"""From flight time to m/z. A calibration that cannot be applied in full is refused."""

import re
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from ....errors import IncompatibleDataError, InputCorruptError
from ....numerics.arrays import Floats
from ...common.inputs import quoted
from .acquisition import Acquisition

_BLOCK = re.compile(r"C\w*CalibrationConstants")
_QUADRATIC_BLOCK, _CUBIC_BLOCK = "CTOFCalibrationConstants", "CTOF2CalibrationConstants"
_FRAGMENT_SPECTRA = ("1", "2", "3")  # SPType of PSD, LIFT and a PSD segment
_NEWTON_STEPS = 8  # the linear term is within a few percent of the root, and each step doubles the digits
_SOLVED_NS = 1e-6
_HPC_ITERATIONS = 4


class _Constants(NamedTuple):
    """In the order of a block in NTBCal. Times are in ns."""

    delay: float
    interval: float
    ml2: float
    ml1: float
    ml3: float
    cubic: float = 0.0
    offset: float = 0.0


def is_of_fragments(acquisition: Acquisition) -> bool:
    """LIFT and PSD spectra, whose ML1 to ML3 are placeholders."""
    return acquisition.text("SPType") in _FRAGMENT_SPECTRA or "CLift" in acquisition.text("NTBCal")


def mz_axis(acquisition: Acquisition, points: int) -> Floats:
    """Solves time = ML2 + sqrt(1e12 / ML1) u + ML3 u² + cubic u³ for u; then m/z = u |u| - offset."""
    constants = _constants(acquisition)
    with np.errstate(all="ignore"):
        flight = constants.delay + constants.interval * np.arange(points) - constants.ml2
        root = _root(flight, np.sqrt(np.divide(1e12, constants.ml1)), constants.ml3, constants.cubic)
        mz = root * np.abs(root) - constants.offset
        if acquisition.text("HPClUse").lower() == "yes":
            mz = _with_high_precision(acquisition, mz)
        if constants.ml1 <= 0 or not (np.isfinite(mz).all() and np.all(np.diff(mz) > 0)):
            raise InputCorruptError(f"{acquisition.path}: its constants are not a valid calibration: m/z does not rise")
    return mz


def _constants(acquisition: Acquisition) -> _Constants:
    """The field DELAY has lost its fraction, which is worth tens of ppm; the blocks in NTBCal have it."""
    blocks = set(_BLOCK.findall(acquisition.text("NTBCal")))
    if unknown := blocks - {_QUADRATIC_BLOCK, _CUBIC_BLOCK}:
        raise IncompatibleDataError(
            f"{acquisition.path}: the calibration {quoted(min(unknown))} is not supported; export the spectrum instead"
        )
    if _CUBIC_BLOCK in blocks:
        numbers = acquisition.numbers_after("NTBCal", _CUBIC_BLOCK)
        if len(numbers) < len(_Constants._fields):
            raise InputCorruptError(f"{acquisition.path}: the cubic calibration in NTBCal is incomplete")
        return _Constants(*numbers[: len(_Constants._fields)])
    fields = _Constants(*map(acquisition.number, ("DELAY", "DW", "ML2", "ML1", "ML3")))
    block = acquisition.numbers_after("NTBCal", _QUADRATIC_BLOCK)
    return fields._replace(delay=block[0]) if block and abs(block[0] - fields.delay) < 1 else fields


def _root(flight: Floats, linear: float, quadratic: float, cubic: float) -> Floats:
    """NaN where there is none."""
    if cubic == 0:
        return 2 * flight / (linear + np.sqrt(linear**2 + 4 * quadratic * flight))  # holds for ML3 = 0 too
    time = Polynomial([0, linear, quadratic, cubic])
    slope, root = time.deriv(), flight / linear
    for _ in range(_NEWTON_STEPS):
        root -= (time(root) - flight) / slope(root)
    return np.where(np.abs(time(root) - flight) < _SOLVED_NS, root, np.nan)


def _with_high_precision(acquisition: Acquisition, mz: Floats) -> Floats:
    """High-precision calibration gives the error as a polynomial of the true m/z, between two bounds.

    Beyond a bound the error fades as exp(-distance**2), which is what the vendor's own exports show.
    """
    low, high = acquisition.number("HPClBLo"), acquisition.number("HPClBHi")
    listed = acquisition.numbers_after("HPCStr", "VectorDouble") or acquisition.numbers_after("NTBCal", "VectorDouble")
    coefficients = listed[1:]  # after their count
    if high <= low or (not coefficients and acquisition.text("HPClOrd") == "0"):  # switched on, but never measured
        return mz
    if not coefficients or len(coefficients) != listed[0]:
        raise InputCorruptError(f"{acquisition.path}: the high-precision calibration in HPCStr lacks coefficients")
    error, corrected = Polynomial(coefficients), mz
    for _ in range(_HPC_ITERATIONS):
        inside = np.clip(corrected, low, high)
        corrected = mz - error(inside) * np.exp(-((corrected - inside) ** 2))
    return corrected
