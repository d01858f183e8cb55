"""The method exactly as Wijetunge 2015 lists it. The numbers in the comments are those of the paper's steps."""

import numpy as np

from ...methods.peaks import Peaks
from ...methods.signal import Signal
from ...numerics import fitting
from ...numerics.arrays import Floats, Mask
from ...numerics.baselines import monotone_minimum
from ...numerics.shapes import MODELS, mapv_area
from ...numerics.sure import denoise_by_zeroing
from .fits import Fitted
from .prepared import Prepared, width_and_noise
from .settings import MAPVSettings, SmoothingSettings
from .valleys import Components, split_at_valleys


def detect(signal: Signal, settings: MAPVSettings) -> Peaks:
    smooth = smooth_in_sections(signal.intensity, settings.smoothing)
    baseline = monotone_minimum(smooth)
    spectrum = _prepared(signal, smooth, baseline, settings)

    # 1. Split the spectrum at its valleys.
    components = _split(spectrum, settings.splitting.valley_depth)
    # 2.1 Fit a peak to each component.
    fitted = _fit(spectrum, components, settings)
    # 2.2 Drop those of too small an area.
    fitted = fitted.select(_is_large(spectrum, fitted, settings))
    # 2.3 and 2.4 Split the broad and the asymmetric ones at the valleys within them, and repeat 2.1 and 2.2.
    parts = _split(spectrum, settings.splitting.faint_valley_depth)
    inside, parent = parts.within(fitted.first, fitted.last, fitted.is_suspect(spectrum, settings.splitting))
    pieces = _fit(spectrum, parts.select(inside), settings)
    is_large = _is_large(spectrum, pieces, settings)
    # 2.5 Record the parameters. A peak that has passed 2.2 stays whole if none of its pieces does.
    is_replaced = np.bincount(parent[is_large], minlength=len(fitted.summit)) > 0
    fitted = fitted.select(~is_replaced).joined(pieces.select(is_large))
    threshold = baseline + settings.signal_to_noise * spectrum.noise.background
    return fitted.as_peaks(spectrum, settings.model, _area_over_noise(spectrum, fitted, settings), threshold)


def smooth_in_sections(y: Floats, settings: SmoothingSettings) -> Floats:
    """Each of the equal sections is transformed, thresholded and transformed back on its own."""
    sections = np.array_split(y, min(settings.section_count, len(y)))
    return np.concatenate([denoise_by_zeroing(section, settings.levels) for section in sections])


def _prepared(signal: Signal, smooth: Floats, baseline: Floats, settings: MAPVSettings) -> Prepared:
    """The paper gives no thresholds for valleys, area and width. Ours are multiples of the noise and typical width."""
    noise = width_and_noise(signal, settings)
    return Prepared(signal, signal.intensity - baseline, smooth - baseline, baseline, noise.fwhm, noise)


def _split(spectrum: Prepared, depth: float) -> Components:
    return split_at_valleys(spectrum.smooth, np.hypot(spectrum.noise.background, spectrum.noise.on_peaks), depth)


def _fit(spectrum: Prepared, components: Components, settings: MAPVSettings) -> Fitted:
    """Equations 1 and 2, over all the smoothed points from valley to valley."""
    mz, summit = spectrum.signal.mz, components.summit
    segments = np.column_stack((components.left, components.right + 1))
    guesses = fitting.guess_peaks(components.height, mz[summit], components.fwhm * spectrum.signal.step_at(summit))
    bounds = fitting.default_bounds(mz, spectrum.smooth, segments, guesses, np.arange(len(segments)))
    fits = fitting.fit_peaks(
        mz, spectrum.smooth, segments, guesses, model=settings.model, optimiser=settings.make_optimiser(), bounds=bounds
    )
    return Fitted(summit, components.left, components.right, fits.peaks, *bounds, fits.r_squared)


def _is_large(spectrum: Prepared, fitted: Fitted, settings: MAPVSettings) -> Mask:
    area = MODELS[settings.model].area(fitted.peaks)
    return (area > settings.min_area) & (_area_over_noise(spectrum, fitted, settings) >= settings.signal_to_noise)


def _area_over_noise(spectrum: Prepared, fitted: Fitted, settings: MAPVSettings) -> Floats:
    """In Gaussians of typical width that are one noise level tall.

    Not a matched filter's S/N, as in the default variant: the monotone baseline lies under the noise, and that offset
    alone would pass such a test.
    """
    half_width = spectrum.width[fitted.summit] * spectrum.signal.step_at(fitted.summit) / 2
    unit = mapv_area(spectrum.noise.background[fitted.summit], half_width, half_width, 0.0, 0.0)
    return MODELS[settings.model].area(fitted.peaks) / unit
