"""Isotope patterns of spectra that are already centroided."""

from collections.abc import Iterator
from contextlib import closing
from functools import partial
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from pyopenms import FeatureMap, MSExperiment, MSSpectrum

from ..errors import IncompatibleDataError
from ..methods.method import FEWEST_POINTS
from ..methods.peaks import Peaks
from ..numerics.arrays import Floats
from ..parallel.ordered import map_in_order
from ..patterns.centroids import as_peaks
from ..patterns.finder import find_patterns
from ..patterns.result import Patterns, in_rows
from ..patterns.settings import PatternSettings
from .algorithm import Configurable, require_experiment, warn
from .features import FeatureCollector, FeatureRT
from .isotopes import isotope_table
from .pattern_step import PatternStep
from .selection import Verdict, judge
from .steps import Finding, Result

# The float arrays that our pickers write, and their names in `Peaks`.
_COLUMNS = {"FWHM": "fwhm", "SNR": "snr"} | {name: name for name in ("area", "height", "mz_error", "area_error")}


class IsotopePatternFinder(Configurable, refuses_new_attributes=True):
    """Groups centroids into isotope patterns, each with its monoisotopic m/z and charge. No input is changed.

    It uses the widths, S/N and errors that a picker has left in a spectrum, and estimates what is missing.

    Args:
        composition: `peptide`, `glycan`, `nucleotide`, `lipid`, `small_molecule`, or a formula such as `C2H4O`, which
            is scaled to each mass.
        polarity: `positive` or `negative`, for neutral masses. `auto` is the scan's, or positive if it names none.

    >>> import pyopenms
    >>> from openms_peakplugins import IsotopePatternFinder
    >>> spectrum, experiment = pyopenms.MSSpectrum(), pyopenms.MSExperiment()
    >>> spectrum.set_peaks(([785.842, 786.344, 786.845, 787.346, 790.0], [100, 84, 39, 13, 20]))
    >>> finder = IsotopePatternFinder()
    >>> finder.detect(*spectrum.get_peaks()).charge.tolist()
    [2]
    >>> [array.get_data().tolist() for array in finder.label(spectrum).getIntegerDataArrays()]
    [[0, 0, 0, 0, -1], [2, 2, 2, 2, 0], [0, 1, 2, 3, -1]]
    >>> experiment.addSpectrum(spectrum)
    >>> [array.getName() for array in finder.labelExperiment(experiment)[0].getIntegerDataArrays()]
    ['pattern', 'charge', 'isotope']
    >>> [(round(feature.getMZ(), 2), feature.getCharge()) for feature in finder.findFeatures(experiment)]
    [(785.84, 2), (790.0, 0)]
    """

    settings: PatternSettings

    def __init__(
        self,
        *,
        composition: str = PatternSettings.composition,
        polarity: Literal["auto", "positive", "negative"] = PatternSettings.polarity,
    ) -> None:
        super().__init__(composition=composition, polarity=polarity)
        isotope_table(self.settings.composition)  # refuses a wrong formula now

    @classmethod
    def _defaults(cls) -> PatternSettings:
        return PatternSettings()

    def detect(self, mz: Peaks | ArrayLike, intensity: ArrayLike | None = None) -> Patterns:
        """Find the patterns of one peak list.

        Args:
            mz: the `Peaks` of a picker, or the m/z of centroids in any order.
            intensity: that of the centroids, which then stands for their area.

        Returns:
            The patterns. Their peaks are numbered as in the input.
        """
        if isinstance(mz, Peaks) == (intensity is not None):
            raise TypeError("detect takes either the Peaks of a picker, or m/z and intensity")
        table = isotope_table(self.settings.composition)
        if isinstance(mz, Peaks):
            centroids, count = as_peaks(mz.mz, mz.height, mz.columns(), table), len(mz)
        else:
            centroids, count = as_peaks(mz, np.asarray(intensity), {}, table), np.size(mz)
        patterns = find_patterns(centroids.peaks, table, self.settings.polarity == "negative", centroids.above_noise)
        warn(patterns.notes)
        return in_rows(patterns, centroids.rows, count)

    def label(self, spectrum: MSSpectrum) -> MSSpectrum:
        """Label the points of one spectrum, whatever its type.

        Args:
            spectrum: centroids.

        Returns:
            A copy with the integer arrays `pattern`, `charge` and `isotope`.
        """
        if not isinstance(spectrum, MSSpectrum):
            raise TypeError(f"label takes an MSSpectrum, not {type(spectrum).__name__}; see labelExperiment and detect")
        result = _labelled(PatternStep(self.settings), 0, MSSpectrum(spectrum))
        warn(result.finding.notes)
        return result.spectrum

    def labelExperiment(self, input: MSExperiment, *, threads: int = 1) -> MSExperiment:
        """Label each centroided spectrum as `label` does. Profiles are copied, with a warning.

        Args:
            input: the spectra.
            threads: 0 for all cores. The result is the same for any number.

        Returns:
            A copy with the labels.
        """
        require_experiment(input, "labelExperiment")
        labelled = MSExperiment(input)
        spectra = labelled.getSpectra()
        for result in self._run(PatternStep(self.settings), input, threads):
            spectra[result.index] = result.spectrum
        labelled.setSpectra(spectra)
        return labelled

    def findFeatures(self, input: MSExperiment, *, threads: int = 1, feature_rt: FeatureRT = "auto") -> FeatureMap:
        """Make a feature of each pattern, and one of charge 0 of each peak in none. Profiles give a warning.

        Args:
            input, threads: as in `labelExperiment`.
            feature_rt: as in the pickers' `findFeatures`.

        Returns:
            The features of all centroided spectra.
        """
        require_experiment(input, "findFeatures")
        step = PatternStep(self.settings)
        collector = FeatureCollector(step, input, input.getLoadedFilePath(), feature_rt)
        for result in self._run(step, input, threads):
            collector.add(result)
        return collector.feature_map()

    def _run(self, step: PatternStep, experiment: MSExperiment, threads: int) -> Iterator[Result]:
        verdicts = [_verdict(spectrum) for spectrum in experiment]
        chosen = [index for index, verdict in enumerate(verdicts) if verdict is Verdict.CENTROIDED]
        if profiles := verdicts.count(Verdict.PROCESSED):
            remedy = "pick them first, or use a picker's findFeatures with feature_type='pattern'"
            if not chosen:
                raise IncompatibleDataError(f"the spectra are profiles; {remedy}")
            warn([f"left out {profiles:,} of {len(verdicts):,} spectra, which are profiles; {remedy}"], stacklevel=4)
        work = ((index, experiment[index]) for index in chosen)
        with closing(map_in_order(partial(_labelled, step), work, threads)) as results:
            yield from self._told(self._with_progress(results, len(chosen)), "labelled")


def _verdict(spectrum: MSSpectrum) -> Verdict:
    """A picker's: it would process a profile. A few points are centroids here, whatever it would make of them."""
    return Verdict.CENTROIDED if spectrum.size() < FEWEST_POINTS else judge(spectrum, (), False)[0]


def _labelled(step: PatternStep, index: int, spectrum: MSSpectrum) -> Result:
    mz, intensity = spectrum.get_peaks()
    centroids = as_peaks(mz, intensity, _columns_of(spectrum), step.table)
    return step(Result(index, spectrum, Finding(Verdict.PROCESSED, peaks=centroids.peaks)), centroids)


def _columns_of(spectrum: MSSpectrum) -> dict[str, Floats]:
    arrays = {each.getName(): each for each in spectrum.getFloatDataArrays() if each.size() == spectrum.size()}
    columns = {name: np.array(arrays[key].get_data(), float) for key, name in _COLUMNS.items() if key in arrays}
    if "fwhm" not in columns and "FWHM_ppm" in arrays:
        columns["fwhm"] = arrays["FWHM_ppm"].get_data() * spectrum.get_peaks()[0] / 1e6
    return columns
