"""Putting the study's m/z axis on known masses. The spectra lie on each other by then, so one warp serves all."""

import math
from dataclasses import dataclass, field
from itertools import combinations
from typing import Self

import numpy as np

from ..errors import IncompatibleDataError
from ..estimation.partners import ISOTOPE_SPACING
from ..numerics.arrays import Floats, Indices, Mask
from ..numerics.nearest import nearest
from .finding import Found
from .grid import BINS_PER_FWHM
from .spectra import spread_over
from .warps import Warps

# In bins: the least distance within which a calibrant is sought.
_LEAST_REACH = 3.0 * BINS_PER_FWHM
# In bins: how far the bend of an axis usually takes a calibrant off the line of the others, and how far at most.
_OFF_LINE, _FURTHEST_OFF_LINE = 0.15 * BINS_PER_FWHM, 1.0 * BINS_PER_FWHM
# In bins: a calibrant's peak is compared with the others within this distance.
_SURROUNDINGS = 150.0 * BINS_PER_FWHM
# The chance that a listed mass has no peak, although the list is the right one.
_ABSENT = 0.2
# The odds against chance that each calibrant must bring, and those beyond which a calibration is sure.
_ODDS_OF_EACH, SURE_ODDS = 3.0, 100.0
# A calibrant that lies this many standard deviations from where the others put it is mistyped, or is another peak.
_STRAY = 4.0
# In FWHM: how well the apex of even a tall peak stands for its mass.
_APEX_ERROR = 0.03
# In bins. The first two terms are free; the calibrants must show that more are needed.
_EXPECTED_SIZES = BINS_PER_FWHM * np.array([100.0, 10.0, 1.0, 0.1, 0.03])
_MOST_CANDIDATES, _MOST_ANCHORS = 8, 12
# Per Da, a little more than the second isotope of a peptide or glycan has of the height of the first.
_SECOND_ISOTOPE = 6e-4
# A peak is a later isotope if the peak before it has this share of the height that a monoisotopic one would have.
_ISOTOPE_SHARE = 0.4
# What a later isotope counts for, in case the list names one.
_LATER_ISOTOPE_WORTH = 0.1


@dataclass(frozen=True, eq=False)
class Calibration:
    """A warp from the true m/z to that of the aligned spectra.

    Attributes:
        masses: the calibrants.
        before: their errors in ppm; NaN for those that were not found.
        after: the error of each when only the others calibrate the axis; NaN too if there are no others.
        is_used: whether each was found, and agrees with the others.
        odds: how much likelier their peaks are as those of the calibrants than by chance.
    """

    warps: Warps
    warp: Floats
    masses: Floats = field(default_factory=lambda: np.empty(0))
    before: Floats = field(default_factory=lambda: np.empty(0))
    after: Floats = field(default_factory=lambda: np.empty(0))
    is_used: Mask = field(default_factory=lambda: np.empty(0, bool))
    odds: float = math.inf

    @classmethod
    def of(cls, warps: Warps, found: Found, clearness: Floats, masses: Floats, tolerance: float) -> Self:
        """`clearness` is each peak's S/N in the spectrum that shows it best, and `tolerance` is in ppm."""
        grid, masses = warps.grid, np.unique(masses)
        inside = np.flatnonzero((masses > grid.nodes[0]) & (masses < grid.nodes[-1]))
        if len(inside) == 0:
            span = f"{grid.nodes[0]:.0f} to {grid.nodes[-1]:.0f}"
            raise IncompatibleDataError(f"no calibrant lies in the m/z range of the spectra, {span}")
        peaks, odds = _identify(warps, found, clearness, masses[inside], tolerance)
        matched, peaks = inside[peaks >= 0], peaks[peaks >= 0]
        # Any two masses lie on some line, so only a third shows that they are the right peaks.
        if len(peaks) < max(min(len(inside), 3), len(inside) / 4) or odds < min(_ODDS_OF_EACH ** len(peaks), SURE_ODDS):
            raise IncompatibleDataError(
                f"only {len(peaks)} of the {len(inside)} calibrants in range have peaks that agree on a calibration, "
                "which chance would give too; check that the samples hold them, and that they lie within "
                f"calibration_tolerance ({tolerance:g} ppm)"
            )
        true, position = masses[matched], grid.position_of(masses[matched])
        shifts, ppm = (found.model.mz[peaks] - true) / grid.step_at(position), 1e6 * grid.step_at(position) / true
        errors = found.model.width[peaks] * np.hypot(0.5 / np.maximum(found.snr[peaks], 1), _APEX_ERROR)
        warp, left_out, is_used = _fit_without_strays(warps.basis(position), shifts, errors)
        before, after = np.full((2, len(masses)), np.nan)
        before[matched], after[matched] = shifts * ppm, left_out * ppm if len(peaks) > 1 else np.nan
        return cls(warps, warp, masses, before, after, np.isin(masses, true[is_used]), odds)

    def true(self, mz: Floats) -> Floats:
        return self.warps.aligned(mz, self.warp)

    def observed(self, mz: Floats) -> Floats:
        return self.warps.unaligned(mz, self.warp)


def _fit_without_strays(basis: Floats, shifts: Floats, errors: Floats) -> tuple[Floats, Floats, Mask]:
    """The warp, each shift less what the others predict of it, and which are used.

    With the inverse P of the shifts' covariance, that difference is (P shifts) / diag(P), of variance 1 / diag(P).
    """
    is_used = np.ones(len(shifts), bool)
    while True:
        scaled = basis[is_used] * _EXPECTED_SIZES
        inverse = np.linalg.inv(scaled @ scaled.T + np.diag(errors[is_used] ** 2))
        pull = inverse @ shifts[is_used]
        squares = pull**2 / np.diag(inverse)
        # Where the others scatter more than their errors say, so may this one. Two of them only fix the line.
        others = (shifts[is_used] @ pull - squares.max()) / max(len(pull) - 3, 1)
        if len(pull) <= 3 or squares.max() < _STRAY**2 * max(others, 1):
            break
        is_used[np.flatnonzero(is_used)[squares.argmax()]] = False
    warp = _EXPECTED_SIZES * (scaled.T @ pull)
    left_out = shifts - basis @ warp
    left_out[is_used] = pull / np.diag(inverse)
    return warp, left_out, is_used


def _identify(warps: Warps, found: Found, clearness: Floats, masses: Floats, tolerance: float) -> tuple[Indices, float]:
    """Each calibrant's peak, or -1, and the odds against chance.

    Of all lines through the candidates of one or two calibrants, the one with the highest odds wins. Each amount of a
    line costs the odds as many times as it could have had another value.
    """
    mz, position = found.model.mz, warps.grid.position_of(masses)
    if len(mz) == 0:
        return np.full(len(masses), -1), 0.0
    steps = warps.grid.step_at(position)
    reach = np.maximum(1e-6 * tolerance * masses / steps, _LEAST_REACH)
    worths = _rarity(found, clearness) * (np.abs(mz - masses[:, None]) <= (reach * steps)[:, None])
    peaks = np.argsort(-worths, axis=1, kind="stable")[:, :_MOST_CANDIDATES]
    worths = np.take_along_axis(worths, peaks, axis=1)
    shifts, basis = (mz[peaks] - masses[:, None]) / steps[:, None], warps.basis(position)[:, :2]

    lines = [np.c_[(shifts / basis[:, :1]).ravel(), np.zeros(shifts.size)]]
    for pair in map(list, combinations(spread_over(np.arange(len(masses)), _MOST_ANCHORS), 2)):
        through = np.stack(np.meshgrid(*shifts[pair])).reshape(2, -1)
        lines.append((np.linalg.pinv(basis[pair]) @ through).T)
    best_score, best, cost = -np.inf, np.zeros(shifts.shape), math.log(2 * reach.mean() / (math.pi * _OFF_LINE))
    for batch in lines:
        off = np.abs(shifts - (batch @ basis.T)[:, :, None])
        met = worths * (off < _FURTHEST_OFF_LINE) / (math.pi * _OFF_LINE * (1 + (off / _OFF_LINE) ** 2))
        score = np.log(_ABSENT + (1 - _ABSENT) * met.max(axis=2)).sum(axis=1) - cost * np.count_nonzero(batch, axis=1)
        if score.max() > best_score:
            best_score, best = score.max(), met[score.argmax()]
    is_met = (1 - _ABSENT) * best.max(axis=1) > _ABSENT
    return np.where(is_met, peaks[np.arange(len(masses)), best.argmax(axis=1)], -1), math.exp(min(best_score, 100))


def _rarity(found: Found, clearness: Floats) -> Floats:
    """For each peak, the bins around it times the chance that a calibrant has its rank among the peaks there.

    A calibrant is taken to be the r-th clearest of the n peaks around it with a chance of 1 / (r (1 + ln n)).
    """
    position, is_later = found.model.position, _is_later_isotope(found)
    low, high = np.clip([position - _SURROUNDINGS, position + _SURROUNDINGS], 0, len(found.model.grid))
    first, stop = np.searchsorted(position, [low, high])
    rivals = np.where(is_later, 0, clearness)
    ranks = 1 + np.array(
        [np.count_nonzero(rivals[a:b] > own) for a, b, own in zip(first, stop, clearness, strict=True)]
    )
    return (high - low) / (ranks * (1 + np.log(stop - first))) * np.where(is_later, _LATER_ISOTOPE_WORTH, 1)


def _is_later_isotope(found: Found) -> Mask:
    """A calibration can be wrong by a whole isotope, and the second is the taller one from about 1,800 Da on."""
    mz, fwhm = found.model.mz, found.model.fwhm
    before = nearest(mz, mz - ISOTOPE_SPACING)
    is_next = (np.abs(mz - mz[before] - ISOTOPE_SPACING) < fwhm / 2) & (mz[before] < mz)
    return is_next & (found.height[before] * _SECOND_ISOTOPE * mz > _ISOTOPE_SHARE * found.height)
