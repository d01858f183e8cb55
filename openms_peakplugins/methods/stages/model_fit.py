"""The model-based criterion, which also gives the peaks that meet it their fitted values."""

from dataclasses import dataclass

import numpy as np

from ...numerics.arrays import Floats, Indices
from ...numerics.fitting import fit_peaks, guess_peaks
from ...numerics.measures import measure, running_area
from ...numerics.shapes import MODELS, SIGMA_LEFT, ModelName
from ..peaks import SHAPE_COLUMNS, Peaks
from ..settings import Settings, setting
from .trace import Trace


@dataclass(frozen=True)
class ModelFit(Settings):
    model: ModelName = setting("bigaussian", "The shape that is fitted to each peak, from foot to foot.")
    min_r_squared: float = setting(0.8, "The share of the variance that the fit must explain.", low=0, high=1)

    @property
    def columns(self) -> tuple[str, ...]:
        """A sech-squared peak has half widths, but no Lorentzian shares."""
        return (*(SHAPE_COLUMNS[:2] if MODELS[self.model].is_sech else SHAPE_COLUMNS), "quality")

    def peaks(self, trace: Trace, maxima: Indices, least_height: Floats) -> Peaks:
        """Fit each of `maxima`, starting from its centroid. One with no more points than unknowns proves nothing."""
        mz, y, curves = trace.signal.mz, trace.corrected, trace.curves(least_height)
        found = measure(mz, y, maxima)
        rows = found.last - found.first >= MODELS[self.model].free_parameters
        if not rows.any():
            return Peaks.empty(self.columns, curves=curves)
        first, last = found.first[rows], found.last[rows]
        moment = running_area(mz, (mz - mz[0]) * np.maximum(y, 0))
        centroid = mz[0] + (moment[last] - moment[first]) / found.area[rows]
        guesses = guess_peaks(found.height[rows], centroid, found.fwhm[rows])
        fits = fit_peaks(mz, y, np.column_stack((first, last + 1)), guesses, model=self.model)
        extra = dict(zip(self.columns[:-1], fits.peaks.T[SIGMA_LEFT:], strict=False)) | {"quality": fits.r_squared}
        snr = trace.snr(maxima[rows])
        peaks = Peaks(fits.apex, fits.height, fits.area, fits.fwhm, snr, mz[first], mz[last], extra, curves=curves)
        return peaks.select(fits.r_squared >= self.min_r_squared)
