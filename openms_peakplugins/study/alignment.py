"""Warping each spectrum onto landmarks that the study has in common."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..numerics.arrays import Floats, Indices, kernel
from ..numerics.nearest import nearest
from ..numerics.ranges import members_of_ranges
from .clusters import cluster_numbers
from .grid import BINS_PER_FWHM
from .landmarks import Landmarks
from .robust import robust_fit, spread
from .warps import EXPECTED_SIZES, Warps

# In bins: landmarks this close are one peak, and a fit looks for partners within each of these distances in turn.
_SAME_PEAK = 0.5 * BINS_PER_FWHM
_GATES = BINS_PER_FWHM * np.array([1.0, 1.0, 0.5])
_MOST_IN_REFERENCE = 600
_MOST_VOTERS = 60
# A warp must make the landmarks this many times as likely as chance does. Chance gets there at most once in so many.
_LEAST_ODDS = 100.0
# In bins: how far the landmarks of one peak lie apart in aligned real spectra, where neighbours pull them.
_SCATTER = 0.1 * BINS_PER_FWHM
# The shares of its landmarks that a related spectrum may have in common with the reference.
_SHARED = np.array([0.1, 0.4, 0.9])
# In bins: the density of the reference's landmarks is taken within this distance.
_SURROUNDINGS = 25 * BINS_PER_FWHM
# What a vote loses at the largest shift, so that the nearer of two equal matches wins.
_FAR_PENALTY = 0.1
# What a vote counts for in the next cell: the height of a Gaussian peak a quarter of its FWHM from the apex.
_NEXT_CELL = 0.84
# A term is never held tighter than this share of its expected size, so that one odd spectrum can still use it.
_LEAST_FREEDOM = 0.1


@dataclass(frozen=True, eq=False)
class Match:
    """How a spectrum lies on the reference.

    Attributes:
        before, after: the median distance of its matched landmarks from the reference's, in ppm.
    """

    warp: Floats
    landmarks: int = 0
    before: float = np.nan
    after: float = np.nan


@dataclass(frozen=True, eq=False)
class Reference:
    """The landmarks of a study, where the average spectrum has them.

    Attributes:
        sizes: how large each term of a warp is expected to be.
        reach: the largest shift, in bins.
    """

    warps: Warps
    landmarks: Landmarks
    sizes: Floats
    reach: float

    @classmethod
    def learn(cls, warps: Warps, spectra: Sequence[Landmarks], reach: float) -> Self:
        """Spectra join one by one, the richest first, so a kind that shares no peak with the rest brings its own."""
        spectra = sorted(spectra, key=lambda each: np.sqrt(each.snr).sum(), reverse=True)
        # One spectrum may lie at one extreme and another at the other.
        reference = cls(warps, spectra[0], EXPECTED_SIZES, 2 * reach)
        placed = [spectra[0]]
        for landmarks in spectra[1:]:
            placed.append(reference._moved(landmarks, reference.match(landmarks).warp))
            reference = replace(reference, landmarks=_merged([reference.landmarks, placed[-1]]))
        reference = replace(reference, landmarks=_shared(placed))
        matches = [reference.match(landmarks) for landmarks in spectra]
        found = np.array([match.warp for match in matches if match.landmarks] or [warps.none])
        centre = _trimmed_mean(found)
        placed = [reference._moved(each, match.warp - centre) for each, match in zip(spectra, matches, strict=True)]
        sizes = np.maximum([spread(term) for term in (found - centre).T], _LEAST_FREEDOM * EXPECTED_SIZES)
        return cls(warps, _shared(placed), sizes, reach)

    def match(self, landmarks: Landmarks) -> Match:
        """The warp of a spectrum. Without evidence it has none, and no landmarks either unless they are in place."""
        if len(landmarks) == 0 or len(self.landmarks) == 0:
            return Match(self.warps.none)
        position, errors = landmarks.position, landmarks.error
        warp = self._vote(landmarks.clearest(_MOST_VOTERS))
        shift = self.warps.shift(warp, position)
        for gate in _GATES:
            partners = nearest(self.landmarks.position, position - shift)
            partner, doubt = self.landmarks.position[partners], np.hypot(errors, self.landmarks.error[partners])
            paired = np.abs(position - shift - partner) < gate
            basis = self.warps.basis(partner[paired])
            warp = robust_fit(basis, (position - partner)[paired], doubt[paired], self.sizes)
            shift = self.warps.shift(warp, partner)
        # Each term could have had any value up to its own, and a large one is less likely in the first place.
        tries = 2 * np.log1p(np.abs(warp) / _SCATTER).sum()
        if self._evidence(position - shift, np.hypot(errors, _SCATTER)) - tries < math.log(_LEAST_ODDS):
            warp, shift = self.warps.none, np.zeros(len(position))
            partner = self.landmarks.position[nearest(self.landmarks.position, position)]
            paired = np.abs(position - partner) < _SAME_PEAK
            if paired.mean() < 0.5 or self._evidence(position, np.full(len(position), _SAME_PEAK / 2)) < 0:
                return Match(warp)
        grid, partner = self.warps.grid, partner[paired]
        ppm = 1e6 * grid.step_at(partner) / np.abs(grid.mz_at(partner))
        before, after = np.median(np.abs([position[paired] - partner, (position - shift)[paired] - partner]) * ppm, 1)
        return Match(warp, len(partner), float(before), float(after))

    def _vote(self, landmarks: Landmarks) -> Floats:
        """The first two terms under which most landmarks, and the clearest, meet those of the reference."""
        reference = self.landmarks
        own, other = _pairs_within(landmarks.position, reference.position, self.reach)
        warp = self.warps.none
        warp[:2] = _best_line(
            landmarks.position[own] - reference.position[other],
            np.ascontiguousarray(self.warps.basis(reference.position[other])[:, :2]),
            np.sqrt(np.sqrt(landmarks.snr[own] * reference.snr[other])),
            self.reach,
        )
        return warp

    def _evidence(self, position: Floats, errors: Floats) -> float:
        """ln of how much likelier these positions are if they share peaks with the reference than if they do not."""
        reference = self.landmarks.position
        distance = position - reference[nearest(reference, position)]
        first, stop = np.searchsorted(reference, [position - _SURROUNDINGS, position + _SURROUNDINGS])
        by_chance = np.maximum(stop - first, 1) / (2 * _SURROUNDINGS)
        if_shared = np.exp(-0.5 * (distance / errors) ** 2) / (math.sqrt(2 * math.pi) * errors)
        each_share = np.log1p(_SHARED[:, None] * (if_shared / by_chance - 1)).sum(axis=1)
        return float(np.logaddexp.reduce(each_share)) - math.log(len(_SHARED))

    def _moved(self, landmarks: Landmarks, warp: Floats) -> Landmarks:
        position = landmarks.position
        shift = self.warps.shift(warp, position - self.warps.shift(warp, position))
        return replace(landmarks, position=position - shift)


def _trimmed_mean(warps: Floats) -> Floats:
    """Without the tenth at either extreme, so that a few badly calibrated spots do not move the study's m/z."""
    cut = len(warps) // 10
    return np.sort(warps, axis=0)[cut : len(warps) - cut].mean(axis=0)


def _shared(spectra: Sequence[Landmarks]) -> Landmarks:
    """Those of two spectra or more, or a spectrum that matches no other would match itself; else those of the first."""
    shared = _merged(spectra, fewest=2)
    return shared if len(shared) else spectra[0]


def _merged(spectra: Sequence[Landmarks], fewest: int = 1) -> Landmarks:
    """One landmark for each cluster of `fewest` or more. S/N adds up in squares, as in a sum of spectra.

    Its error is twice the scatter of its members: their distance, where different kinds have peaks side by side.
    """
    position, snr = np.hstack([[each.position, each.snr] for each in spectra])
    if len(position) == 0:
        return spectra[0]
    cluster = cluster_numbers(position, snr, 3 * _SCATTER)
    centres = np.bincount(cluster, snr * position) / np.bincount(cluster, snr)
    counts, order = np.bincount(cluster), np.argsort(centres)
    scatter = np.sqrt(np.bincount(cluster, (position - centres[cluster]) ** 2) / counts)
    columns = np.array([centres, np.sqrt(np.bincount(cluster, snr**2)), 2 * scatter])
    return Landmarks(*columns[:, order[counts[order] >= fewest]]).clearest(_MOST_IN_REFERENCE)


def _pairs_within(one: Floats, other: Floats, distance: float) -> tuple[Indices, Indices]:
    return members_of_ranges(np.searchsorted(other, one - distance), np.searchsorted(other, one + distance))


@kernel
def _best_line(shifts: Floats, terms: Floats, weights: Floats, reach: float) -> tuple[float, float]:
    """A Hough transform: for each amount of the second term, each pair votes for an amount of the first."""
    cell = _SAME_PEAK / 2
    half = int(reach / cell) + 2
    best, first, second = 0.0, 0.0, 0.0
    for tilt in range(-half // 2, half // 2 + 1):
        votes = np.zeros(2 * half + 2)
        for k in range(len(shifts)):
            place = (shifts[k] - tilt * cell * terms[k, 1]) / (terms[k, 0] * cell) + half
            if 0 <= place < 2 * half:
                below = int(place)
                votes[below] += weights[k] * (below + 1 - place)
                votes[below + 1] += weights[k] * (place - below)
        for level in range(1, 2 * half):
            score = votes[level] + _NEXT_CELL * (votes[level - 1] + votes[level + 1])
            score *= 1 - _FAR_PENALTY * (abs(level - half) + abs(tilt)) / half
            if score > best:
                best, first, second = score, (level - half) * cell, tilt * cell
    return first, second
