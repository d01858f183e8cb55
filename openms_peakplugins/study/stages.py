"""The stages of a study, from spectra to areas. Each visits every spectrum once, and keeps only a few numbers of it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ..methods.signal import Signal
from ..numerics.arrays import Floats, Indices, Mask
from .alignment import Match, Reference
from .finding import Found, find_peaks
from .fitting import Fitter, Pose
from .grid import BINS_PER_FWHM
from .landmarks import NO_LANDMARKS, Preview
from .means import Means, Summand
from .quality import GoodSpot
from .rare import rare_peaks
from .settings import StudySettings
from .spectra import Spectra
from .survey import Pick, survey
from .warps import Warps

Cells = NDArray[np.float32]

_IN_REFERENCE = 100


@dataclass(frozen=True, eq=False)
class Alignment:
    """Where the spectra lie, and their means once they lie on each other.

    Attributes:
        moves: whether the spectra are moved by their matches.
        matches, previews: for each row; a preview has only its clearest landmark.
        landmarks: where those of some spectra lie on the grid.
        is_empty, failed: the rows that have no points; and those with the ones of far too few peaks. No mean has them.
    """

    reference: Reference
    moves: bool
    matches: Sequence[Match]
    previews: Sequence[Preview]
    landmarks: Floats
    is_empty: Mask
    failed: Mask
    means: Means

    @property
    def warps(self) -> Warps:
        return self.reference.warps

    @property
    def peaks(self) -> Indices:
        """The number of clear peaks in each row."""
        return np.array([preview.peaks for preview in self.previews])

    def warp_of(self, row: int) -> Floats:
        return self.matches[row].warp * self.moves


@dataclass(frozen=True, eq=False)
class Measured:
    """Every spectrum's `Row`. The cells are rows by peaks, and NaN where a spectrum has no points."""

    areas: Cells
    errors: Cells
    poses: Sequence[Pose]
    unexplained: Floats
    leftovers: Floats


def learn_reference(spectra: Spectra, pick: Pick, settings: StudySettings) -> tuple[Reference, GoodSpot]:
    warps = Warps.of(survey(spectra, pick, settings.mz_min, settings.mz_max))
    tasks = [(row, spectra.outlines[row].has_ends) for row in spectra.representatives(_IN_REFERENCE)]
    previews = list(spectra.map(partial(_preview, warps), tasks))
    good = GoodSpot.among(previews)
    landmarks = [preview.landmarks for preview in previews if not good.has_failed(preview)] or [NO_LANDMARKS]
    return Reference.learn(warps, landmarks, BINS_PER_FWHM * settings.max_shift), good


def align(spectra: Spectra, reference: Reference, good: GoodSpot, groups: Indices, moves: bool) -> Alignment:
    """`groups` numbers the group of each row from 0, or has -1."""
    warps, rows, sampled = reference.warps, spectra.with_points(), set(spectra.representatives(_IN_REFERENCE))
    means, failed, landmarks = Means(len(warps.grid), groups), np.ones(len(spectra), bool), [np.empty(0)]
    matches, previews = [Match(warps.none)] * len(spectra), [Preview()] * len(spectra)
    tasks = [(row, spectra.outlines[row].has_ends) for row in rows]
    placed = spectra.map(partial(_place, reference, moves), tasks, "aligned")
    for row, (preview, match, summand) in zip(rows, placed, strict=True):
        matches[row], previews[row] = match, replace(preview, landmarks=preview.landmarks.clearest(1))
        if summand is not None and not good.has_failed(preview):
            failed[row] = False
            means.add(row, summand)
            if row in sampled:
                landmarks.append(
                    preview.landmarks.position - moves * warps.shift(match.warp, preview.landmarks.position)
                )
    is_empty = np.array([outline.points == 0 for outline in spectra.outlines])
    return Alignment(reference, moves, matches, previews, np.concatenate(landmarks), is_empty, failed, means)


def regrouped(spectra: Spectra, alignment: Alignment, groups: Indices) -> Alignment:
    """With the means of other groups, in which the failed rows take part too."""
    rows, means = spectra.with_points(), Means(len(alignment.warps.grid), groups)
    tasks = [(row, spectra.outlines[row].has_ends, alignment.warp_of(row), alignment.previews[row]) for row in rows]
    for row, summand in zip(rows, spectra.map(partial(_summand, alignment.warps), tasks, "averaged"), strict=True):
        if summand is not None:
            means.add(row, summand)
    return replace(alignment, means=means)


def find(spectra: Spectra, alignment: Alignment, pick: Pick, settings: StudySettings) -> Found:
    span = _common_span(spectra, alignment)
    return find_peaks(alignment.warps.grid, span, alignment.means, pick, settings.min_snr, settings.search)


def with_rare_peaks(spectra: Spectra, alignment: Alignment, found: Found, leftovers: Floats, fewest: int) -> Found:
    found = found.with_peaks(*rare_peaks(found, leftovers, min(fewest, int(np.sum(~alignment.failed)))))
    span = _common_span(spectra, alignment)
    return found.select((found.model.position > span.start + 1) & (found.model.position < span.stop - 2))


def _common_span(spectra: Spectra, alignment: Alignment) -> range:
    """The bins that no shift takes out of a spectrum's range, which would leave gaps in the table.

    A spectrum whose range is shorter than shifts explain does not count.
    """
    outlines, warps, size = spectra.outlines, alignment.warps, len(alignment.warps.grid)
    rows = [row for row in spectra.with_points() if outlines[row].has_ends]
    ranges = [warps.aligned(np.array([outlines[row].low, outlines[row].high]), alignment.warp_of(row)) for row in rows]
    starts, stops = warps.grid.position_of(np.reshape(ranges, (-1, 2))).T + 0.5
    reach = min(2 * alignment.reference.reach, size / 4)
    return range(math.ceil(starts[starts < reach].max(initial=0)), int(stops[stops > size - reach].min(initial=size)))


def measure(spectra: Spectra, alignment: Alignment, found: Found, is_final: bool, searches: bool) -> Measured:
    """See `Fitter`. The leftovers are those of the rows that have not failed."""
    warps, rows, label = alignment.warps, spectra.with_points(), "measured" if is_final else "searched"
    fitter = Fitter(found.model, warps, alignment.reference.sizes * alignment.moves, found.ion_size, is_final, searches)
    areas, errors = (np.full((len(spectra), len(found.model)), np.nan, np.float32) for _ in range(2))
    poses, unexplained, leftovers = [Pose(warps.none)] * len(spectra), np.zeros(len(spectra)), [np.empty((2, 0))]
    tasks = [(row, alignment.matches[row], spectra.outlines[row].has_ends) for row in rows]
    for row, own in zip(rows, spectra.map(fitter.row, tasks, label), strict=True):
        areas[row], errors[row], poses[row], unexplained[row] = own.areas, own.errors, own.pose, own.unexplained
        if not alignment.failed[row]:
            leftovers.append(own.leftovers)
    return Measured(areas, errors, poses, unexplained, np.hstack(leftovers))


def _preview(warps: Warps, signal: Signal, has_ends: bool) -> Preview:
    return Preview.of(warps.binned(signal, warps.none, has_ends))


def _summand(warps: Warps, signal: Signal, has_ends: bool, warp: Floats, preview: Preview) -> Summand | None:
    return Summand.of(warps.binned(signal, warp, has_ends), preview)


def _place(reference: Reference, moves: bool, signal: Signal, has_ends: bool) -> tuple[Preview, Match, Summand | None]:
    preview = _preview(reference.warps, signal, has_ends)
    match = reference.match(preview.landmarks)
    if not moves:
        match = replace(match, after=match.before)
    return preview, match, _summand(reference.warps, signal, has_ends, match.warp * moves, preview)
