"""Picking one spectrum with what was learned of its group, or alone."""

import math

import numpy as np

from ...estimation import zones
from ...estimation.first_look import NO_PEAKS
from ...estimation.response import Response
from ...estimation.stripping import LONGEST_ISLAND, MANY_ZEROS, SOME_ZEROS, count_zeros, zero_share
from ...estimation.survey import drift_from
from ...methods.peaks import Peaks
from ...methods.signal import Signal
from ...numerics.arrays import Floats, brief_kernel
from ...numerics.ranks import quantile
from .checks import MAY_BE_IONS
from .clear_maxima import CLEAR
from .fitting import SpectrumFit
from .learning import learn
from .peak_list import peak_list
from .results import COLUMNS, EXTRA_COLUMNS, Picked
from .settings import AutoSettings
from .thresholded import pick_thresholded

# Widths that are off the law by more than this ratio need a law of their own. Drift within a run stays under 1.2.
_UNLIKE_WIDTH = 1.4
# The same in ln(FWHM) for a survey, which sees the weak peaks of the real run `maldi_reflector` half as wide.
_UNLIKE_SURVEY = math.log(2.5)

UNLIKE_NOTE = "its noise or peak width is unlike the rest of its scan group, so it was learned alone"
FDR_NOTE = "'fdr' has no effect, since every resolved maximum of such scans is kept; set 'keep' to significant"


def detect(signal: Signal, settings: AutoSettings) -> Peaks:
    given: Response | None = signal.response
    if given is not None and _has_same_noise(signal, given):
        peaks, is_alike = _pick(signal, given, settings)
        if is_alike or settings.fixes_width:
            return peaks
    own = learn([signal], settings)
    peaks = _pick(signal, own, settings)[0]
    return peaks if given in (None, own) else peaks.with_notes(UNLIKE_NOTE)


def _has_same_noise(signal: Signal, response: Response) -> bool:
    """One model serves all spectra of counted ions. A Fourier spectrum has its zeros or has none."""
    if response.noise_kind == "thresholded":
        # A narrow scan may be little more than one long island.
        beyond = max(len(signal) - LONGEST_ISLAND * max(response.width.points), 0)
        return count_zeros(signal.intensity)[0] > SOME_ZEROS / 4 * beyond
    return not response.is_magnitude or zero_share([signal]) < MANY_ZEROS


def _pick(signal: Signal, response: Response, settings: AutoSettings) -> tuple[Peaks, bool]:
    """Also whether the peaks are as wide as the response has them."""
    kind, keeps_all = response.noise_kind, settings.keep == "all"
    if settings.keep == "auto":
        keeps_all = kind == "thresholded" or (signal.is_gathered and zero_share([signal]) > MANY_ZEROS)
    if kind == "thresholded":
        picked, ratios = pick_thresholded(signal, response, settings.fdr, keeps_all)
        is_alike = _are_alike(ratios, response.width.scatter)
    else:
        fit = SpectrumFit(signal, response)
        is_alike = _has_law_of_group(fit, signal, keeps_all)
        if not settings.fixes_width:
            fit.follow_drift()
        fit.search()
        picked = peak_list(fit, settings.fdr, keeps_all)
        # Where few ions arrive, a TOF's trace breaks up into single counts. Only its description changes.
        kind = "sparse counts" if kind == "trace" and fit.grid.has_islands else kind
    return _to_peaks(picked, response, kind, settings, keeps_all), is_alike


def _has_law_of_group(fit: SpectrumFit, signal: Signal, keeps_all: bool) -> bool:
    """Judged by the clear maxima, before the search."""
    summits = fit.summits
    if len(summits.peaks) < 3 and not keeps_all and fit.background.signal.max() > 5 * CLEAR * fit.height_noise().min():
        # Peaks that are far too narrow for the law pass for single ions, but not in the survey.
        return abs(drift_from(fit.response.width, signal)) < _UNLIKE_SURVEY
    # Those that are far too wide pass for humps, or for baseline.
    lost = max(summits.humps + len(summits.peaks) - len(fit.components), 0)
    return _are_alike(np.append(fit.width_ratios(), np.full(lost, np.inf)), fit.response.width.scatter)


@brief_kernel
def _are_alike(ratios: Floats, scatter: float) -> bool:
    """Whether widths agree with the law. Blends are wider, so only the narrowest tenth can call it too narrow."""
    if len(ratios) < 3:
        return True
    limit = _UNLIKE_WIDTH * math.exp(3 * max(scatter, 1 / 3) / math.sqrt(len(ratios)))
    return quantile(ratios, 0.5) > 1 / limit and quantile(ratios, 0.1) < limit


def _to_peaks(picked: Picked, response: Response, kind: str, settings: AutoSettings, keeps_all: bool) -> Peaks:
    # Where every maximum is kept, it does not matter that they may all be single ions.
    doubts = tuple(each for each in response.doubts if not (keeps_all and each in (NO_PEAKS, MAY_BE_IONS)))
    columns, notes = picked.columns, settings.notes + doubts
    if keeps_all and settings.fdr != AutoSettings.fdr:
        notes += (FDR_NOTE,)
    if settings.signal_to_noise:
        columns = columns[:, columns[COLUMNS.index("snr")] >= settings.signal_to_noise]
    mz, height, area, fwhm, snr, start, end, *extra = np.ascontiguousarray(columns)
    learned: dict[str, float | str] = {"noise_kind": kind, "noise": picked.noise}
    learned["self_check"] = "failed" if doubts else "passed"
    if len(mz):
        shape = response.outline
        learned |= {
            "resolving_power": zones.quantile(np.abs(mz) / fwhm, 0.5),
            "width_scatter": response.width.scatter,
            "shape_asymmetry": shape.sigma_right / shape.sigma_left,
            "shape_beta_left": shape.beta_left,
            "shape_beta_right": shape.beta_right,
            "shape_error": response.shape.core_error,
        }
    named = dict(zip(EXTRA_COLUMNS, extra, strict=True))
    return Peaks(mz, height, area, fwhm, snr, start, end, named, learned, notes, picked.curves)
