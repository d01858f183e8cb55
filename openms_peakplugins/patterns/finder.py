"""From a peak list to its isotope patterns: a first look, the calibration, the search, and the charge states."""

import math

import numpy as np

from ..methods.peaks import Peaks
from ..numerics.arrays import Floats, Indices, Mask
from .calibration import calibrate
from .candidate import RESOLVED
from .charge_states import agree
from .members import Members, members_of, monoisotopic_mz
from .observed import Observed, observe
from .quality import chance_of_foreign, highest_quality
from .records import Calibration, Search
from .result import Isotopes, Patterns, no_patterns
from .search import search, shift_patterns
from .table import IsotopeTable

PROTON_MASS = 1.007276467
UNRESOLVED = "isotopes are not resolved in most of the spectrum; the peaks there are in no pattern, and keep charge 0"
# So many of the tallest peaks are enough to learn a few numbers from.
_FIRST_LOOK = 200


def find_patterns(peaks: Peaks, table: IsotopeTable, is_negative: bool = False, among: Mask | None = None) -> Patterns:
    """The isotope patterns among `peaks`, whose m/z must increase.

    The columns `mz_error` and `area_error` are used if they are there. Peaks that are not `among` stay alone.
    """
    rows = np.flatnonzero(_is_usable(peaks) if among is None else _is_usable(peaks) & among)
    resolved = np.count_nonzero(RESOLVED * peaks.fwhm[rows] < table.largest_step)
    notes = (UNRESOLVED,) if 2 * resolved < len(rows) else ()
    if resolved < 2:
        return no_patterns(peaks.area, table.heteroatoms_of(np.empty(0, np.intp)), notes)
    observed = observe(peaks if len(rows) == len(peaks) else peaks.select(rows))
    calibration = calibrate(observed, first_look(observed, table))
    state = search(observed.calibrated(calibration), table, calibration, len(rows))
    adduct = -PROTON_MASS if is_negative else PROTON_MASS
    members, quality = _with_charge_states_agreed(state, adduct)

    mz, error = monoisotopic_mz(state, members)
    order = np.argsort(mz, kind="stable")[: np.count_nonzero(np.isfinite(mz))]
    isotopes, found = _renumbered(members, order, len(mz), rows), state.patterns[order]
    charge, area = found["charge"].copy(), np.bincount(isotopes.pattern, isotopes.area, len(order)).astype(float)
    mean_number = np.bincount(isotopes.pattern, isotopes.area * isotopes.number, len(order)) / area
    foreign = chance_of_foreign(mz[order], charge, found["tilt"] - calibration.tilt, state.peaks)
    unexplained = peaks.area.copy()
    unexplained[rows] = members.left
    return Patterns(
        mz=mz[order],
        mz_error=error[order],
        charge=charge,
        neutral_mass=(mz[order] - adduct) * charge,
        area=area,
        quality=np.minimum(quality[order], highest_quality(mean_number)) * (1 - foreign),
        isotopes=isotopes,
        unexplained=unexplained,
        learned=_learned(state, members),
        notes=notes,
        heteroatoms=table.heteroatoms_of(found["variant"]),
    )


def first_look(observed: Observed, table: IsotopeTable) -> Search:
    """The patterns of the tallest peaks, at wide tolerances."""
    wide = Calibration()
    return search(observed.calibrated(wide), table, wide, _FIRST_LOOK)


def _is_usable(peaks: Peaks) -> Mask:
    columns = np.array([peaks.mz, peaks.area, peaks.fwhm])
    return (np.isfinite(columns) & (columns > 0)).all(axis=0)


def _with_charge_states_agreed(state: Search, adduct: float) -> tuple[Members, Floats]:
    """The members and the quality of each pattern."""
    members, charge = members_of(state), state.patterns["charge"]
    mz, error = monoisotopic_mz(state, members)
    top = max(state.table.tallest[0, -1], 1)
    step = state.table.offsets[0, -1, top] / top
    shifts, quality = agree(state.patterns, (mz - adduct) * charge, error * charge, step)
    if not shifts.any():
        return members, quality
    shift_patterns(state, shifts)
    return members_of(state), quality


def _renumbered(members: Members, order: Indices, count: int, rows: Indices) -> Isotopes:
    """With the patterns in `order`, of the `count` that the search had, and the peaks in their original `rows`."""
    numbers = np.zeros(count, np.intp)
    numbers[order] = np.arange(len(order))
    isotopes = members.isotopes
    parts = np.argsort(numbers[isotopes["pattern"]], kind="stable")
    isotopes, areas = isotopes[parts], members.areas[parts]
    return Isotopes(numbers[isotopes["pattern"]], isotopes["number"].copy(), rows[isotopes["peak"]], areas)


def _learned(state: Search, members: Members) -> dict[str, float | str]:
    if len(members.isotopes) == 0:
        return {"patterns": 0}
    rows, charge = members.isotopes["peak"], state.patterns["charge"]
    ppm = 1e6 * np.sqrt(state.peaks["mz_variance"][rows]) / state.peaks["mz"][rows]
    return {
        "patterns": int(np.count_nonzero(charge)),
        "highest_charge": int(charge.max()),
        "isotope_mz_error_ppm": float(np.median(ppm)),
        "isotope_area_error": math.sqrt(state.calibration.area_floor),
        "heavy_isotopes_over_expected": math.exp(state.calibration.tilt),
    }
