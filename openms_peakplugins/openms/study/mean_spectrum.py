"""The mean-spectrum method for spectra of pyOpenMS: a ConsensusMap and a samples-by-peaks table, with any picker."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from pyopenms import ConsensusMap, MSExperiment, MSSpectrum

from ...methods.display import html_table
from ...numerics.arrays import Floats
from ...study.mean_spectrum import MeanSettings, Quantifier, Quantities, RunningMean
from ...study.settings import StudySettings
from ...study.spectra import disagreement
from ..algorithm import require_experiment, warn
from ..picker import PeakPicker
from ..selection import PROFILE
from ..spectra import single_precision
from .consensus import consensus_map
from .peak_table import PeakTable
from .samples import named
from .spectrum_set import ExperimentRun, Run, Selection, SpectrumSet

if TYPE_CHECKING:
    import pandas


class MeanSpectrum:
    """The mean of the profile spectra of the runs, and its peaks. Making one is the first pass.

    Spectra of the picker's `ms_levels` take part, or else those of level 1.

    Attributes:
        mz, intensity: the mean spectrum.
        peaks: what the picker found in it.
        samples: the spectra that take part, with unique names.
        averaged: the number of spectra in the mean.
        skipped: the number of the others, by reason.
        notes: warnings for the user.
    """

    def __init__(
        self,
        picker: PeakPicker,
        runs: Sequence[Run],
        settings: MeanSettings,
        threads: int = 1,
        force: bool = False,
        progress: bool = False,
    ) -> None:
        mean, self._level = RunningMean(), min(picker.settings.ms_levels, default=1)
        self.spectra = SpectrumSet(runs, Selection(picker.settings.ms_levels, force), threads, progress, mean.add)
        self.averaged, self.skipped, self.notes = mean.count, self.spectra.skipped, list(self.spectra.notes)
        self.samples = tuple(named(self.spectra.samples))
        if cause := disagreement(self.spectra.outlines, [sample.name for sample in self.samples]):
            self.notes.append(f"spectra were averaged though {cause}; split them first if that was not meant")
        self.mz, self.intensity = mean.profile()
        self.peaks = picker.method.run(self.mz, self.intensity, picker.settings)
        self.notes += [f"the mean spectrum: {note}" for note in self.peaks.notes]
        if len(self.peaks) == 0:
            self.notes.append("no peak was found in the mean spectrum")
        self._quantifier = Quantifier(self.mz, self.intensity, self.peaks, settings)

    def __repr__(self) -> str:
        return f"<MeanSpectrum of {self.averaged:,} spectra, with {len(self.peaks):,} peaks>"

    def quantify(self) -> Iterator[Quantities]:
        """The second pass: each spectrum's values for the peaks."""
        with self.spectra:
            yield from self.spectra.map(self._quantifier, [(row,) for row in range(len(self.spectra))], "measured")

    def profile(self) -> MSSpectrum:
        spectrum = MSSpectrum()
        spectrum.set_peaks((self.mz, single_precision(self.intensity)))
        spectrum.setNativeID("merged=0")
        spectrum.setName(f"mean of {self.averaged} spectra")
        spectrum.setMSLevel(self._level)
        spectrum.setRT(0.0)
        spectrum.setType(PROFILE)
        return spectrum


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Study(PeakTable):
    """The table of the mean-spectrum method, which knows no standard errors.

    Attributes:
        mean: the mean spectrum, with its `peaks`.
        quantities: for each of the `samples`, its apex, height and area of each peak.
    """

    picker: PeakPicker
    mean: MeanSpectrum
    quantities: Sequence[Quantities]

    @classmethod
    def of(cls, picker: PeakPicker, mean: MeanSpectrum) -> Self:
        rows, peaks = tuple(mean.quantify()), mean.peaks
        areas, names = np.array([row.area for row in rows], np.float32), tuple(map(str, peaks.mz.tolist()))
        return cls(
            mean.samples,
            peaks,
            names,
            labels=("",) * len(names),
            areas=areas,
            errors=np.full_like(areas, np.nan),
            scales=np.ones(len(rows)),
            flags=((),) * len(rows),
            facts={},
            settings=StudySettings(normalisation="none"),
            picker=picker,
            mean=mean,
            quantities=rows,
        )

    def __repr__(self) -> str:
        return f"<Study of {len(self.samples):,} samples by {len(self.names):,} peaks>"

    def _repr_html_(self) -> str:
        columns = {f"{mz:.4f}": column for mz, column in zip(self.peaks.mz, self.matrix().T, strict=True)}
        return html_table({"sample": [sample.name for sample in self.samples], **columns}, repr(self).strip("<>"))

    def matrix(self, quantity: str | None = None) -> Floats:
        """Samples by peaks, of `height`, `area` or `mz`; by default of the picker's `intensity_type`."""
        return np.array([getattr(row, quantity or self.picker.settings.intensity_type) for row in self.quantities])

    def to_dataframe(self, quantity: str | None = None, annotated: bool = False) -> "pandas.DataFrame":
        """The matrix, with the samples' names as index and the peaks' m/z as columns."""
        return self._with(areas=self.matrix(quantity)).to_dataframe("area", annotated)

    def consensus_map(self, test: bool = False) -> ConsensusMap:
        """A consensus feature for each peak, and a column for each sample. `test` leaves out time and chance."""
        kind, processing = self.picker.settings.intensity_type, self.picker.step(test=test).processing
        return consensus_map(self.peaks, kind, self.samples, self.matrix("mz"), self.matrix(), processing, test)


def pick_mean_spectrum(
    picker: PeakPicker,
    experiments: MSExperiment | Iterable[MSExperiment],
    *,
    threads: int = 1,
    force: bool = False,
    **parameters: Any,
) -> Study:
    """Pick the mean of all spectra of the experiments, and measure its peaks in each (Morris et al. 2005).

    Args:
        picker: finds the peaks of the mean.
        experiments: one or several. For files, see `load` and `process_mean_spectrum`.
        threads: 0 for all cores.
        force: take spectra that seem to be centroided, where the picker's `ms_levels` or their declared type asks.
        parameters: those of the tools' section `mean`, such as `normalisation="total"`.

    Returns:
        A `PeakTable` that also has the `mean`, and heights and apexes in its `matrix()`.

    Example:
        >>> from openms_peakplugins import PeakPickerAuto, pick_mean_spectrum
        >>> from openms_peakplugins.evaluation import simulate_plate
        >>> study = pick_mean_spectrum(PeakPickerAuto(), simulate_plate(samples=2, shift=0).experiment())
        >>> len(study.matrix("area"))
        6
    """
    is_one = isinstance(experiments, MSExperiment | str | os.PathLike) or not isinstance(experiments, Iterable)
    listed = [experiments] if is_one else list(experiments)
    for each in listed:
        require_experiment(each, "pick_mean_spectrum")
    picker = type(picker)(**picker.settings.to_values())
    runs = [ExperimentRun(each) for each in listed]
    mean = MeanSpectrum(picker, runs, MeanSettings().updated(parameters), threads, force)
    study = Study.of(picker, mean)
    warn(mean.notes)
    return study
