"""What a study finds wrong with its spectra, calibrants and targets: flags for the rows, and warnings for the user."""

from collections.abc import Sequence

import numpy as np

from ...methods.display import significant
from ...numerics.arrays import Floats, Indices, Mask
from ...numerics.nearest import nearest
from ...study import quality
from ...study.calibration import SURE_ODDS, Calibration
from ...study.clusters import leaders
from ...study.columns import spelled
from ...study.grid import BINS_PER_FWHM
from ...study.landmarks import MANY_IONS_SNR
from ...study.model import PeakModel
from ...study.stages import Alignment, Measured
from .design import some
from .samples import Sample

Flags = tuple[tuple[str, ...], ...]

_MOST_NAMED = 20
_MOST_WITHOUT_COLUMN = 0.2
# The S/N of a peak that no analyst would want to miss.
_STRONG = 20.0
# In FWHM. A sound calibration predicts a calibrant from the others to a tenth of that.
_DOUBTFUL_CALIBRANT = 0.5


def flags(alignment: Alignment, groups: Indices, segments: Indices | None, measured: Measured | None = None) -> Flags:
    """Pixels differ by their nature, so none has failed or is an outlier, and those beside the tissue get no flag."""
    is_empty = alignment.is_empty
    is_judged = ~alignment.failed if segments is None else ~alignment.failed & (segments > 0)
    # A spectrum without clear peaks has nothing to be aligned by, and is not at fault.
    least = MANY_IONS_SNR * alignment.means.are_sparse
    has_peaks = np.array([np.any(preview.landmarks.snr > least) for preview in alignment.previews])
    is_unmatched = np.array([match.landmarks == 0 for match in alignment.matches]) & has_peaks
    tests = {
        quality.EMPTY: is_empty,
        quality.FAILED: alignment.failed & ~is_empty & (segments is None),
        quality.UNALIGNED: is_judged & is_unmatched & alignment.moves,
    }
    if measured is not None:
        widenings = np.abs([pose.widening[0] for pose in measured.poses])
        tests[quality.OTHER_WIDTH] = is_judged & (widenings > quality.OTHER_WIDENING)
        tests[quality.UNEXPLAINED] = is_judged & (measured.unexplained > quality.MOST_UNEXPLAINED)
        if segments is None:
            tests[quality.OUTLIER] = quality.outliers(measured.areas, is_judged, groups)
    return tuple(tuple(flag for flag, rows in tests.items() if rows[row]) for row in range(len(groups)))


def of_flags(samples: Sequence[Sample], flags: Flags) -> list[str]:
    notes = []
    for flag, meaning in quality.MEANINGS.items():
        if names := [sample.name for sample, own in zip(samples, flags, strict=True) if flag in own]:
            notes.append(f"flagged '{flag}' ({meaning}): {some(names, _MOST_NAMED)}")
    return notes


def of_landmarks(model: PeakModel, alignment: Alignment) -> list[str]:
    """The clear peaks of sparse spectra may be single ions."""
    if len(alignment.landmarks) == 0 or alignment.means.are_sparse:
        return []
    if (share := model.is_clear(alignment.landmarks).mean()) <= _MOST_WITHOUT_COLUMN:
        return []
    cause = "as too few spectra share them; do the spectra belong together?"
    return [f"{share:.0%} of the spectra's clear peaks are in no column, {cause}"]


def of_missing_peaks(model: PeakModel, calibration: Calibration, leftovers: Floats) -> list[str]:
    """The strongest first."""
    position, snr = leftovers[:, (leftovers[1] > _STRONG) & model.is_clear(leftovers[0], BINS_PER_FWHM)]
    position = position[leaders(position, snr, BINS_PER_FWHM)]
    decimals = np.maximum(1 - np.floor(np.log10(BINS_PER_FWHM * model.grid.step_at(position))), 0).astype(int)
    names = [f"{mz:.{n}f}" for mz, n in zip(calibration.true(model.grid.mz_at(position)), decimals, strict=True)]
    return [f"the model has no column for strong peaks at m/z {some(names, _MOST_NAMED)}"] if names else []


def of_calibrants(calibration: Calibration) -> list[str]:
    masses, grid, is_used, notes = calibration.masses, calibration.warps.grid, calibration.is_used, []
    if missing := _listed(masses, np.isnan(calibration.before)):
        notes.append(f"no peak was found for the calibrants {missing}")
    fwhm_in_ppm = 1e6 * BINS_PER_FWHM * grid.step_at(grid.position_of(masses)) / masses
    is_doubtful = is_used & (np.abs(calibration.after) > _DOUBTFUL_CALIBRANT * fwhm_in_ppm)
    for number in np.flatnonzero(is_doubtful | (~is_used & np.isfinite(calibration.before))):
        off = f"lies {significant(abs(calibration.after[number]), 2)} ppm from where the others put it"
        outcome = "but they are too few to overrule it" if is_used[number] else "and was left out"
        notes.append(f"the calibrant {spelled(masses[number])} {off}, {outcome}; is it mistyped?")
    if calibration.odds < SURE_ODDS:
        notes.append(f"the calibrants' peaks are only {calibration.odds:.0f} times as likely as by chance; add more")
    return notes


def of_targets(mz: Floats, observed: Floats, chosen: Indices, had_none: Mask, model: PeakModel) -> list[str]:
    """`chosen` is each target's peak, or -1, and `model` has the peaks that the spectra themselves show."""
    listed, notes = np.isin(np.arange(len(mz)), np.unique(mz, return_index=True)[1]), []
    if outside := _listed(mz, listed & (chosen < 0)):
        notes.append(f"the targets {outside} are outside the spectra's m/z range, so their cells are empty")
    is_shared = np.bincount(chosen[listed] + 1)[chosen + 1] > 1
    if shared := _listed(mz, listed & is_shared & (chosen >= 0)):
        notes.append(f"the targets {shared} are too close to be told apart, so each gets their joint area")
    is_beside = had_none & ~model.is_clear(model.grid.position_of(observed), BINS_PER_FWHM)
    if len(model) and (is_beside.any() or had_none.sum() > np.count_nonzero(chosen >= 0) / 2):
        suspects = listed & (is_beside if is_beside.any() else had_none)
        ppm = 1e6 * np.median((model.mz[nearest(model.mz, observed)] / observed - 1)[suspects])
        notes.append(
            f"the targets {_listed(mz, suspects)} have no peak, and the nearest is typically {ppm:+,.0f} ppm away; "
            "if the m/z axis is off, give calibrants or a model"
        )
    return notes


def _listed(mz: Floats, chosen: Mask) -> str:
    return some(list(map(spelled, mz[chosen])), _MOST_NAMED)
