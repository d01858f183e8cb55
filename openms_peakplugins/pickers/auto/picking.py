"""Picking one spectrum with what was learned of its group, or alone."""

import math
from dataclasses import replace
from typing import cast

import numpy as np

from ...estimation.first_look import first_look
from ...estimation.noise import SPARSE_KINDS
from ...estimation.response import Response
from ...estimation.stripping import LONGEST_ISLAND, MANY_ZEROS, SOME_ZEROS, count_zeros, without_padding, zero_share
from ...methods.peaks import Curves, Peaks
from ...methods.signal import Signal, clean
from .continuous import pick_continuous
from .learning import learn
from .results import COLUMNS, EXTRA_COLUMNS, Picked
from .settings import AutoSettings
from .thresholded import pick_thresholded

# Widths that are off the law by more than this ratio, and by this many standard errors on top, need a law of their own.
_UNLIKE_WIDTH, _STANDARD_ERRORS = math.log(1.4), 3.0
# Summits are measured without a model, and scatter at least this much.
_SUMMIT_SCATTER = 0.35
_FEWEST_PEAKS = 3

THRESHOLDED_NOTE = (
    "the instrument has removed the noise, so every peak that it kept is reported: 'fdr' has no effect, and q-values "
    "only rank the peaks"
)
UNLIKE_NOTE = "its noise or peak width is unlike the rest of its scan group, so it was learned alone"


def detect(signal: Signal, settings: AutoSettings) -> Peaks:
    if (like := _with_its_noise(signal)) is not None:
        picked, response = _pick(like, settings), cast(Response, like.response)
        if settings.fixes_width or _has_same_width(picked, response):
            return _to_peaks(picked, response, (), settings)
    return _to_peaks(*_pick_alone(signal, settings), settings)


def _with_its_noise(signal: Signal) -> Signal | None:
    """The signal with its group's response, or None if that cannot serve its kind of noise."""
    if (given := signal.response) is None:
        return None
    if given.noise_kind in SPARSE_KINDS:
        return signal
    if given.noise_kind == "thresholded":
        # A narrow scan may be little more than one long island.
        beyond = max(len(signal.mz) - LONGEST_ISLAND * max(given.width.points), 0)
        return signal if count_zeros(signal.intensity)[0] > SOME_ZEROS * beyond else None
    if zero_share([trace := without_padding(signal)]) < MANY_ZEROS:
        return signal
    if given.noise_kind != "trace":
        return None
    # Where few ions arrive, a TOF's trace breaks up into single counts. Its peaks stay what they were.
    kind = first_look([trace], given.width).noise_kind
    return replace(signal, response=replace(given, noise_kind=kind)) if kind in SPARSE_KINDS else None


def _pick_alone(signal: Signal, settings: AutoSettings) -> tuple[Picked, Response, tuple[str, ...]]:
    given = signal.response
    if given is not None and given.noise_kind == "thresholded":
        signal = clean(signal.mz[signal.measured], signal.intensity[signal.measured])
    own = learn([signal], settings)
    return _pick(replace(signal, response=own), settings), own, (UNLIKE_NOTE,) if given not in (None, own) else ()


def _pick(signal: Signal, settings: AutoSettings) -> Picked:
    """With the response that the signal carries."""
    response = cast(Response, signal.response)
    if response.noise_kind == "thresholded":
        return pick_thresholded(signal.mz, signal.intensity, response.tables)
    return pick_continuous(without_padding(signal), response.tables, settings.fdr, not settings.fixes_width)


def _has_same_width(picked: Picked, response: Response) -> bool:
    if picked.clear_peaks < _FEWEST_PEAKS:
        return not picked.is_mostly_baseline
    error = max(response.width.scatter, _SUMMIT_SCATTER) / math.sqrt(picked.clear_peaks)
    return abs(picked.drift) < _UNLIKE_WIDTH + _STANDARD_ERRORS * error


def _to_peaks(picked: Picked, response: Response, notes: tuple[str, ...], settings: AutoSettings) -> Peaks:
    columns, notes = picked.columns, settings.notes + notes
    if settings.signal_to_noise:
        columns = np.ascontiguousarray(columns[:, columns[COLUMNS.index("snr")] >= settings.signal_to_noise])
    mz, height, area, fwhm, snr, start, end, *extra = columns
    learned: dict[str, float | str] = {"noise_kind": response.noise_kind, "noise": picked.noise}
    if len(mz):
        shape = response.tables.outline
        learned |= {
            "resolving_power": picked.resolving_power,
            "width_scatter": response.width.scatter,
            "shape_asymmetry": shape.sigma_right / shape.sigma_left,
            "shape_beta_left": shape.beta_left,
            "shape_beta_right": shape.beta_right,
            "shape_error": response.shape.core_error,
        }
    if response.noise_kind == "thresholded":
        notes, curves = (*notes, THRESHOLDED_NOTE), None
    else:
        curves = Curves(*picked.curves)
    return Peaks(
        mz, height, area, fwhm, snr, start, end, dict(zip(EXTRA_COLUMNS, extra, strict=True)), learned, notes, curves
    )
