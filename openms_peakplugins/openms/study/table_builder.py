"""A study from its spectra to its table, stage by stage."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from pyopenms import MSSpectrum

from ...errors import IncompatibleDataError
from ...methods import saturation
from ...methods.display import significant
from ...methods.method import Profile
from ...methods.peaks import Peaks
from ...numerics.arrays import Floats, Indices, Mask
from ...patterns.finder import find_patterns
from ...study import columns, stages
from ...study.calibration import Calibration
from ...study.columns import Layout, MassList
from ...study.finding import Found
from ...study.grid import BINS_PER_FWHM
from ...study.normalisation import CLEAR, Normaliser
from ...study.saved import StudyModel
from ...study.segments import segments_of
from ...study.settings import StudySettings
from ...study.spectra import check_alike
from ..pattern_step import PatternStep
from ..picker import PeakPicker
from ..processing import data_processing
from ..spectra import set_centroids, set_profile
from . import findings
from .design import Design, some, with_design
from .peak_table import TOOL_NAME, PeakTable, learn_normaliser, normalise_in_place
from .samples import Sample, named_after_files, numbered
from .spectrum_set import SpectrumSet

_SATURATED = f"the picker, of one of the spectra: {saturation.NOTE}"


@dataclass(frozen=True, eq=False)
class Recipe:
    """All that a user says of a study, beside its spectra.

    Attributes:
        patterns: if given, the columns are isotope patterns.
        model: if given, it has the peaks, the calibration, the normalisation and the columns.
        force: take spectra that seem not to belong together.
        test: leave time and version out of the outputs.
    """

    picker: PeakPicker
    settings: StudySettings
    design: Design | None = None
    calibrants: MassList | None = None
    targets: MassList | None = None
    patterns: PatternStep | None = None
    model: StudyModel | None = None
    force: bool = False
    test: bool = False


class TableBuilder:
    """Making one aligns the spectra, finds their peaks and calibrates them. They are measured when that is needed.

    Attributes:
        samples, groups, group_names: for each row, its sample and the number of its group, or -1.
        segments: for each pixel of an image; 0 is beside the tissue.
        notes: warnings for the user, so far.
    """

    def __init__(self, spectra: SpectrumSet, recipe: Recipe) -> None:
        self.spectra, self.recipe, settings = spectra, recipe, recipe.settings
        self.samples, self.notes = named_after_files(spectra.samples), list(spectra.notes)
        if recipe.design is not None:
            self.samples, notes = with_design(self.samples, recipe.design)
            self.notes += notes
        if not recipe.force:
            polarity = recipe.model.polarity if recipe.model else 0
            check_alike(spectra.outlines, [sample.name for sample in self.samples], polarity)
        self.group_names, self.groups = numbered([sample.group for sample in self.samples])
        self.segments: Indices | None = None
        self._targets = np.empty(0, np.intp)
        if (model := recipe.model) is None:
            reference, self._good_spot = stages.learn_reference(spectra, self._pick, settings)
        else:
            reference, self._good_spot = (
                replace(model.reference, reach=BINS_PER_FWHM * settings.max_shift),
                model.good_spot,
            )
        self.alignment = stages.align(spectra, reference, self._good_spot, self.groups, settings.align)
        self.found: Found = self._find() if model is None else model.found
        self.calibration: Calibration = self._calibrate() if model is None else model.calibration
        if recipe.targets is not None:
            observed = self.calibration.observed(recipe.targets.mz)
            real, (self.found, self._targets, had_none) = self.found, columns.with_targets(self.found, observed)
            self.notes += findings.of_targets(recipe.targets.mz, observed, self._targets, had_none, real.model)

    @property
    def peaks(self) -> Peaks:
        """With the heights and areas of the mean spectrum."""
        return columns.described(self.found, self.calibration)

    @cached_property
    def measured(self) -> stages.Measured:
        if len(self.found.model) == 0:
            raise IncompatibleDataError("no peak stands out of the noise, so there is nothing to put in a table")
        measured = stages.measure(
            self.spectra, self.alignment, self.found, is_final=True, searches=self.recipe.model is not None
        )
        if self.recipe.model is not None:
            self._segment(measured.areas)
            self.notes += findings.of_missing_peaks(self.found.model, self.calibration, measured.leftovers)
        return measured

    @property
    def all_peaks(self) -> PeakTable:
        """Normalised, with a row for each spectrum and a column for each peak of the fit."""
        return self._normalised[0]

    @cached_property
    def by_spectrum(self) -> PeakTable:
        """With the columns that were asked for: peaks, targets or patterns."""
        table, layout = self.all_peaks, self._layout
        areas, errors = layout.cells(table.areas, table.errors)
        mean, peaks = columns.mean_of_rows(areas, table.usable), layout.peaks
        ratio = np.divide(mean, peaks.area, out=np.ones(len(mean)), where=peaks.area > 0)
        peaks = replace(peaks, area=mean, height=ratio * peaks.height)
        return replace(table, peaks=peaks, names=layout.names, labels=layout.labels, areas=areas, errors=errors)

    def _model(self) -> StudyModel:
        normaliser, polarity = self._normalised[1], max((each.polarity for each in self.spectra.outlines), key=abs)
        normaliser = replace(normaliser, size=float(np.nan_to_num(normaliser.size, nan=1.0)))
        learned = self.alignment.reference, self._good_spot, self.found, self.calibration, normaliser, self._layout
        return self.recipe.model or StudyModel(self.recipe.settings, polarity, *learned)

    def table(self) -> PeakTable:
        settings, table = self.recipe.settings, replace(self.by_spectrum, model=self._model())
        if settings.replicates == "average":
            table = table.averaged()
            if len(table.samples) == len(self.samples):
                self.notes.append("no replicates were averaged: neither a sample sheet nor the folders name any")
        return replace(table, areas=np.maximum(table.areas, 0)) if settings.negative == "zero" else table

    def alignment_notes(self) -> list[str]:
        """The warnings of the flags that are known before anything is measured."""
        return findings.of_flags(self.samples, findings.flags(self.alignment, self.groups, self.segments))

    def summary(self) -> dict[str, str]:
        """What was done, in words."""
        specimens = len({sample.specimen for sample in self.samples})
        counts = f"{len(self.samples):,}, of {specimens:,} specimens{self.spectra.skipped_text}"
        told = "the folders" if self.recipe.design is None else "the sample sheet"
        lines = {"spectra": counts, "groups": f"{some(self.group_names)} (from {told})" if self.group_names else "none"}
        if shifts := [(match.before, match.after) for match in self.alignment.matches if match.landmarks]:
            before, after = (significant(each, 2) for each in np.median(shifts, axis=0))
            lines["median shift"] = f"{before} ppm before alignment, {after} after"
        if self.segments is not None:
            beside = np.count_nonzero(self.segments == 0)
            lines["spectra"] = f"{len(self.samples):,} pixels, {beside:,} beside the tissue{self.spectra.skipped_text}"
            lines["segments"] = str(self.segments.max())
        if (is_used := self.calibration.is_used).any():
            worst = np.abs([self.calibration.before, self.calibration.after])[:, is_used].max(axis=1)
            lines["calibrants"] = f"{is_used.sum()} used; the worst was off by {significant(worst[0], 2)} ppm"
            if is_used.sum() > 1:
                lines["calibrants"] += f", and is off by {significant(worst[1], 2)} when only the others calibrate"
        return lines

    def aligned_spectra(self) -> Iterator[MSSpectrum]:
        """Each spectrum with its own points, on the study's m/z axis and under its unique name."""
        for row, spectrum in self._originals("ALIGNMENT"):
            mz, intensity = spectrum.get_peaks()
            mz = self.calibration.true(self.alignment.warps.aligned(mz, self.alignment.warp_of(row)))
            set_profile(spectrum, Profile(mz, intensity.astype(float), np.arange(len(mz))))
            yield spectrum

    def centroided_spectra(self) -> Iterator[MSSpectrum]:
        """Each spectrum's clear peaks, at the study's m/z, with areas as they were measured."""
        table = self.all_peaks
        for row, spectrum in self._originals("PEAK_PICKING"):
            model = self.measured.poses[row].widened(self.found.model)
            area, error = (cells[row] / table.scales[row] for cells in (table.areas, table.errors))
            own = replace(columns.with_areas(table.peaks, model, area), fwhm=model.fwhm, snr=area / error)
            own = replace(own, extra={**own.extra, "area_error": error}).select(area > CLEAR * error)
            set_centroids(spectrum, own, self.recipe.picker.settings.intensity_type)
            yield spectrum

    def table_spectra(self) -> Iterator[MSSpectrum]:
        """Each spectrum with a centroid for every column. Those who read images take no negative or empty cells."""
        table = self.by_spectrum
        order = np.argsort(table.peaks.mz, kind="stable")
        peaks = table.peaks.select(order)
        for row, spectrum in self._originals("QUANTITATION"):
            cells = np.maximum(np.nan_to_num(table.areas[row, order]), 0).astype(float)
            set_centroids(spectrum, replace(peaks, area=cells), "area")
            spectrum.setFloatDataArrays([])
            yield spectrum

    def _originals(self, action: str) -> Iterator[tuple[int, MSSpectrum]]:
        """Native IDs that recur in several inputs are replaced, since one file cannot hold them."""
        processing = data_processing(TOOL_NAME, action, self.recipe.settings.to_values(), self.recipe.test)
        has_own_ids = len({sample.native_id for sample in self.samples} - {""}) == len(self.samples)
        for row, spectrum in enumerate(self.spectra.originals(range(len(self.samples)))):
            spectrum.setName(self.samples[row].name)
            if not has_own_ids:
                spectrum.setNativeID(f"spectrum={row}")
            spectrum.setDataProcessing([*spectrum.getDataProcessing(), processing])
            yield row, spectrum

    def _pick(self, mz: Floats, intensity: Floats) -> Peaks:
        peaks = self.recipe.picker.method.run(mz, intensity, self.recipe.picker.settings)
        if saturation.NOTE in peaks.notes and _SATURATED not in self.notes:
            self.notes.append(_SATURATED)
        return peaks

    def _find(self) -> Found:
        """In the means, then in those of an image's segments, and last in what single spectra have beyond them."""
        spectra, settings = self.spectra, self.recipe.settings
        found = stages.find(spectra, self.alignment, self._pick, settings)
        first = stages.measure(spectra, self.alignment, found, is_final=False, searches=True)
        if self._segment(first.areas):
            found = stages.find(spectra, self.alignment, self._pick, settings)
        if settings.search:
            found = stages.with_rare_peaks(spectra, self.alignment, found, first.leftovers, settings.min_spectra)
        self.notes += findings.of_landmarks(found.model, self.alignment)
        return found

    def _segment(self, areas: NDArray) -> bool:
        """Whether the spectra are pixels, which then have got their segments and a mean for each."""
        if not all(sample.pixel for sample in self.samples):
            return False
        self.segments = segments_of(
            areas, self.alignment.peaks, _is_at_edge(self.samples), self.recipe.settings.segments
        )
        self.alignment = stages.regrouped(self.spectra, self.alignment, self.segments)
        return True

    def _calibrate(self) -> Calibration:
        warps, calibrants = self.alignment.warps, self.recipe.calibrants
        if calibrants is None:
            return Calibration(warps, warps.none)
        clearness = self.alignment.means.tallest[np.rint(self.found.model.position).astype(np.intp)]
        tolerance = self.recipe.settings.calibration_tolerance
        calibration = Calibration.of(warps, self.found, clearness, calibrants.mz, tolerance)
        self.notes += findings.of_calibrants(calibration)
        return calibration

    @cached_property
    def _normalised(self) -> tuple[PeakTable, Normaliser]:
        measured, settings, matches = self.measured, self.recipe.settings, self.alignment.matches
        facts = {
            **({} if self.segments is None else {"segment": self.segments}),
            "clear_peaks": self.alignment.peaks,
            "shift_before": np.array([match.before for match in matches]),
            "shift_after": np.array([match.after for match in matches]),
        }
        peaks, flags = self.peaks, findings.flags(self.alignment, self.groups, self.segments, measured)
        names, labels, cells = columns.rounded_names(peaks), ("",) * len(peaks), (measured.areas, measured.errors)
        table = PeakTable(
            tuple(self.samples), peaks, names, labels, *cells, np.ones(len(flags)), flags, facts, settings
        )
        normaliser = learn_normaliser(table) if self.recipe.model is None else self.recipe.model.normaliser
        table = normalise_in_place(table, normaliser)
        self.notes += findings.of_flags(self.samples, table.flags)
        mean = columns.mean_of_rows(table.areas, table.usable)
        return replace(table, peaks=columns.with_areas(peaks, self.found.model, mean)), normaliser

    @cached_property
    def _layout(self) -> Layout:
        table, recipe = self.all_peaks, self.recipe
        if recipe.model is not None:
            return recipe.model.layout
        if recipe.targets is not None:
            return Layout.of_targets(table.peaks, recipe.targets, self._targets)
        if recipe.patterns is None:
            return Layout.of_peaks(table.peaks)
        stated = recipe.patterns.settings.polarity
        is_negative = (self.samples[0].polarity if stated == "auto" else stated) == "negative"
        patterns = find_patterns(table.peaks, recipe.patterns.table, is_negative)
        self.notes += patterns.notes
        return Layout.of_patterns(table.peaks, patterns, columns.mean_of_rows(table.errors, table.usable))


def _is_at_edge(samples: Sequence[Sample]) -> Mask:
    """The pixels that lack one of their four neighbours."""
    places = [((sample.file, sample.pixel[2:]), sample.pixel[0], sample.pixel[1]) for sample in samples]
    known, steps = set(places), ((1, 0), (-1, 0), (0, 1), (0, -1))
    return np.array([any((image, x + dx, y + dy) not in known for dx, dy in steps) for image, x, y in places])
