"""A study from its spectra to its table, stage by stage."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from pyopenms import MSSpectrum

from ...methods.display import significant
from ...methods.method import Profile
from ...methods.peaks import Peaks
from ...numerics.arrays import Floats, Mask
from ...patterns.finder import find_patterns
from ...study import columns, quality, stages
from ...study.calibration import Calibration
from ...study.columns import MassList
from ...study.finding import Found, is_clear
from ...study.normalisation import CLEAR
from ...study.settings import StudySettings
from ...study.spectra import check_alike
from ..pattern_step import PatternStep
from ..picker import PeakPicker
from ..processing import data_processing
from ..spectra import set_centroids, set_profile
from .design import Design, some, with_design
from .peak_table import TOOL_NAME, PeakTable, normalise_in_place
from .samples import named_after_files, numbered
from .spectrum_set import SpectrumSet

_MOST_NAMED = 20
_MOST_WITHOUT_COLUMN = 0.2
_PICKER_SAYS = "the picker, of one of the spectra: "


@dataclass(frozen=True, eq=False)
class Recipe:
    """All that a user says of a study, beside its spectra.

    Attributes:
        patterns: if given, the columns are isotope patterns.
        force: take spectra that seem not to belong together.
        test: leave time and version out of the outputs.
    """

    picker: PeakPicker
    settings: StudySettings
    design: Design | None = None
    calibrants: MassList | None = None
    targets: MassList | None = None
    patterns: PatternStep | None = None
    force: bool = False
    test: bool = False


class TableBuilder:
    """Making one aligns the spectra, finds their peaks and calibrates them. They are measured when that is needed.

    Attributes:
        samples, groups, group_names: for each row, its sample and the number of its group, or -1.
        notes: warnings for the user, so far.
    """

    def __init__(self, spectra: SpectrumSet, recipe: Recipe) -> None:
        self.spectra, self.recipe, settings = spectra, recipe, recipe.settings
        self.samples, self.notes = named_after_files(spectra.samples), list(spectra.notes)
        if recipe.design is not None:
            self.samples, notes = with_design(self.samples, recipe.design)
            self.notes += notes
        if not recipe.force:
            check_alike(spectra.outlines, [sample.name for sample in self.samples])
        self.group_names, self.groups = numbered([sample.group for sample in self.samples])
        alignment = stages.align(spectra, self._pick, self.groups, settings)
        self.found, self.alignment = stages.find(spectra, alignment, self._pick, settings)
        landmarks = self.alignment.landmarks
        if len(landmarks) and (share := is_clear(self.found.model, landmarks).mean()) > _MOST_WITHOUT_COLUMN:
            self.notes.append(
                f"{share:.0%} of the spectra's clear peaks are in no column, as too few spectra share them; "
                "do the spectra belong together?"
            )
        self.calibration = self._calibrate(self.found)
        self._targets = np.empty(0, np.intp)
        if recipe.targets is not None:
            self.found, self._targets = columns.with_targets(self.found, self.calibration.observed(recipe.targets.mz))

    @property
    def peaks(self) -> Peaks:
        """With the heights and areas of the mean spectrum."""
        return columns.described(self.found, self.calibration)

    @cached_property
    def all_peaks(self) -> PeakTable:
        """Normalised, with a row for each spectrum and a column for each peak of the fit."""
        settings, matches = self.recipe.settings, self.alignment.matches
        areas, errors = stages.measure(self.spectra, self.alignment, self.found)
        facts = {
            "clear_peaks": self.alignment.peaks,
            "shift_before": np.array([match.before for match in matches]),
            "shift_after": np.array([match.after for match in matches]),
        }
        peaks, flags = self.peaks, self._flags(areas)
        names, labels, scales = columns.rounded_names(peaks), ("",) * len(peaks), np.ones(len(areas))
        table = PeakTable(tuple(self.samples), peaks, names, labels, areas, errors, scales, flags, facts, settings)
        table = normalise_in_place(table)
        self.notes += self._flag_notes(table.flags)
        mean = columns.mean_of_rows(table.areas, table.usable)
        return replace(table, peaks=columns.with_areas(peaks, self.found.model, mean))

    @cached_property
    def by_spectrum(self) -> PeakTable:
        """With the columns that were asked for: peaks, targets or patterns."""
        table = self.all_peaks
        if self.recipe.targets is not None:
            table = self._of_targets(table, self.recipe.targets)
        elif self.recipe.patterns is not None:
            table = self._of_patterns(table, self.recipe.patterns)
        return table

    def table(self) -> PeakTable:
        settings, table = self.recipe.settings, self.by_spectrum
        if settings.replicates == "average":
            table = table.averaged()
            if len(table.samples) == len(self.samples):
                self.notes.append("no replicates were averaged: neither a sample sheet nor the folders name any")
        return replace(table, areas=np.maximum(table.areas, 0)) if settings.negative == "zero" else table

    def alignment_notes(self) -> list[str]:
        """The warnings of the flags that are known before anything is measured."""
        return self._flag_notes(self._flags(None))

    def summary(self) -> dict[str, str]:
        """What was done, in words."""
        specimens = len({sample.specimen for sample in self.samples})
        counts = f"{len(self.samples):,}, of {specimens:,} specimens{self.spectra.skipped_text}"
        told = "the folders" if self.recipe.design is None else "the sample sheet"
        lines = {"spectra": counts, "groups": f"{some(self.group_names)} (from {told})" if self.group_names else "none"}
        if shifts := [(match.before, match.after) for match in self.alignment.matches if match.landmarks]:
            before, after = (significant(each, 2) for each in np.median(shifts, axis=0))
            lines["median shift"] = f"{before} ppm before alignment, {after} after"
        if (is_found := np.isfinite(self.calibration.before)).any():
            errors = np.abs([self.calibration.before, self.calibration.after])[:, is_found]
            before, after = (significant(each, 2) for each in errors.max(axis=1))
            lines["calibrants"] = f"{is_found.sum()} found; the worst is off by {before} ppm before, {after} after"
        return lines

    def aligned_spectra(self) -> Iterator[MSSpectrum]:
        """Each spectrum with its own points, on the study's m/z axis and under its unique name."""
        for row, spectrum in self._originals("ALIGNMENT"):
            mz, intensity = spectrum.get_peaks()
            mz = self.calibration.true(self.alignment.warps.aligned(mz, self.alignment.poses[row].warp))
            set_profile(spectrum, Profile(mz, intensity.astype(float), np.arange(len(mz))))
            yield spectrum

    def centroided_spectra(self) -> Iterator[MSSpectrum]:
        """Each spectrum's clear peaks, at the study's m/z, with areas as they were measured."""
        table = self.all_peaks
        for row, spectrum in self._originals("PEAK_PICKING"):
            model = self.alignment.poses[row].widened(self.found.model)
            area, error = (cells[row] / table.scales[row] for cells in (table.areas, table.errors))
            own = replace(columns.with_areas(table.peaks, model, area), fwhm=model.fwhm, snr=area / error)
            own = replace(own, extra={**own.extra, "area_error": error}).select(area > CLEAR * error)
            set_centroids(spectrum, own, self.recipe.picker.settings.intensity_type)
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
        # Its notes on one spectrum, such as that peaks are clipped, stand for those on the others.
        if peaks.notes and not any(note.startswith(_PICKER_SAYS) for note in self.notes):
            self.notes += [_PICKER_SAYS + note for note in peaks.notes]
        return peaks

    def _calibrate(self, found: Found) -> Calibration:
        warps, calibrants = self.alignment.warps, self.recipe.calibrants
        if calibrants is None:
            return Calibration.none(warps)
        calibration = Calibration.of(warps, found, calibrants.mz, self.recipe.settings.calibration_tolerance)
        if missing := [_spelled(mz) for mz in calibration.masses[np.isnan(calibration.before)]]:
            self.notes.append(f"no peak was found for the calibrants {some(missing, _MOST_NAMED)}")
        return calibration

    def _alignment_flags(self) -> dict[str, Mask]:
        """A spectrum without clear peaks, as many pixels are, has nothing to be aligned by and is not at fault."""
        alignment = self.alignment
        is_empty = np.array([outline.points == 0 for outline in self.spectra.outlines])
        is_unmatched = np.array([match.landmarks == 0 for match in alignment.matches]) & (alignment.peaks > 0)
        return {
            quality.EMPTY: is_empty,
            quality.FAILED: alignment.failed & ~is_empty,
            quality.UNALIGNED: is_unmatched & ~alignment.failed & self.recipe.settings.align,
            quality.OTHER_WIDTH: np.abs([pose.widening[0] for pose in alignment.poses]) > quality.OTHER_WIDENING,
        }

    def _flags(self, areas: NDArray | None) -> tuple[tuple[str, ...], ...]:
        """Outliers show in the areas. An image has none, since its pixels differ by their nature."""
        tests = self._alignment_flags()
        if areas is not None and not self.samples[0].pixel:
            tests[quality.OUTLIER] = quality.outliers(areas, ~self.alignment.failed, self.groups)
        return tuple(tuple(flag for flag, rows in tests.items() if rows[row]) for row in range(len(self.samples)))

    def _flag_notes(self, flags: Sequence[tuple[str, ...]]) -> list[str]:
        notes = []
        for flag, meaning in quality.MEANINGS.items():
            if names := [sample.name for sample, own in zip(self.samples, flags, strict=True) if flag in own]:
                notes.append(f"flagged '{flag}' ({meaning}): {some(names, _MOST_NAMED)}")
        return notes

    def _of_targets(self, table: PeakTable, targets: MassList) -> PeakTable:
        """In the order of the list, under the m/z that it gives. A target that is listed twice has one column."""
        listed = np.sort(np.unique(targets.mz, return_index=True)[1])
        mz, chosen = targets.mz[listed], self._targets[listed]
        names, is_outside = tuple(map(_spelled, mz)), chosen < 0
        if outside := _names_where(names, is_outside):
            self.notes.append(f"the targets {outside} are outside the spectra's m/z range, so their cells are empty")
        if shared := _names_where(names, ~is_outside & (np.bincount(chosen + 1)[chosen + 1] > 1)):
            self.notes.append(f"the targets {shared} are too close to be told apart; each has the area of all that are")
        peaks = {name: np.where(is_outside, np.nan, column[chosen]) for name, column in table.peaks.columns().items()}
        peaks["mz"] = np.where(is_outside, mz, peaks["mz"])
        areas, errors = (
            np.where(is_outside, np.float32("nan"), each[:, chosen]) for each in (table.areas, table.errors)
        )
        labels = tuple(targets.labels[place] for place in listed)
        return replace(table, peaks=Peaks.from_columns(peaks), names=names, labels=labels, areas=areas, errors=errors)

    def _of_patterns(self, table: PeakTable, step: PatternStep) -> PeakTable:
        stated = step.settings.polarity
        is_negative = (self.samples[0].polarity if stated == "auto" else stated) == "negative"
        patterns = find_patterns(table.peaks, step.table, is_negative)
        self.notes += patterns.notes
        peaks, areas, errors = columns.summed_by_pattern(table.peaks, patterns, table.areas, table.errors)
        names = columns.rounded_names(peaks)
        return replace(table, peaks=peaks, names=names, labels=("",) * len(names), areas=areas, errors=errors)


def _names_where(names: Sequence[str], chosen: Mask) -> str:
    return some([name for name, is_chosen in zip(names, chosen, strict=True) if is_chosen], _MOST_NAMED)


def _spelled(mz: float) -> str:
    return np.format_float_positional(mz, trim="-")
