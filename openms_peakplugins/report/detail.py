"""One spectrum of the report, within a given number of bytes."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..methods.display import significant
from ..methods.peaks import Peaks
from ..numerics.arrays import Floats, Indices
from .layers import Fit, Layers
from .packing import Packed, pack_exact, pack_single, pack_smooth
from .text import shortened

# What a point and a peak's value cost at most on usual data, for a first guess at how many will fit.
BYTES_PER_POINT, BYTES_PER_VALUE = 8, 5

_MZ_COLUMNS = ("mz", "start", "end", "monoisotopic_mz", "neutral_mass")
_MOST_LINES = 50
_FEWEST_KEPT = 16
_SHRINKING = 0.9
# In FWHM: what a thinned spectrum keeps on each side of a peak.
_SURROUNDINGS = 3


@dataclass(frozen=True, eq=False)
class Shown:
    """A picked spectrum. `facts` are shown beside it, and the peaks carry the picker's curves."""

    index: int
    label: str
    facts: Mapping[str, str]
    mz: Floats
    intensity: Floats
    peaks: Peaks


def packed_spectrum(shown: Shown, most_bytes: int) -> dict[str, Any]:
    """If it is too large, the weakest peaks lose first their points and then their rows."""
    layers, peaks = Layers.of(shown.mz, shown.intensity, shown.peaks), shown.peaks
    learned = {key: value if isinstance(value, str) else significant(value) for key, value in peaks.learned.items()}
    fit = Fit.of(peaks)
    about = {
        "index": shown.index,
        "label": shortened(shown.label),
        "facts": [list(map(shortened, pair)) for pair in list(shown.facts.items())[:_MOST_LINES]],
        "learned": [list(map(shortened, pair)) for pair in list(learned.items())[:_MOST_LINES]],
        "notes": [shortened(note) for note in peaks.notes[:_MOST_LINES]],
        "is_sech": fit is not None and fit.model.is_sech,
        "all_points": len(layers.mz),
        "all_peaks": len(peaks),
    }
    by_height = np.argsort(-peaks.height, kind="stable")
    # Guessed generously, since only packing tells whether a spectrum fits whole.
    rows = min(len(peaks), most_bytes // (2 * BYTES_PER_VALUE * len(peaks.columns())))
    points = min(len(layers.mz), 2 * most_bytes // BYTES_PER_POINT)
    while True:
        kept = layers.part(thinned(layers, peaks.select(by_height[:rows]), points))
        packed = about | _packed_layers(kept) | {"peaks": _packed_columns(peaks.select(np.sort(by_height[:rows])))}
        excess = len(json.dumps(packed)) / max(most_bytes, 1)
        if excess <= 1 or max(rows, points) <= _FEWEST_KEPT:
            return packed
        if points > rows:
            points = int(points * _SHRINKING / excess)
        else:
            rows = int(rows * _SHRINKING / excess)


def thinned(layers: Layers, peaks: Peaks, most: int) -> Indices:
    """About `most` points: the highest and lowest of equal stretches, and all around as many of `peaks` as fit."""
    count = len(layers.mz)
    if count <= most:
        return np.arange(count)
    length = -(-count // max(most // 8, 1))
    stretches = np.pad(layers.signal, (0, -count % length), mode="edge").reshape(-1, length)
    starts = length * np.arange(len(stretches))
    keep = np.zeros(count, dtype=bool)
    keep[np.concatenate(([0, count - 1], starts + stretches.argmin(axis=1), starts + stretches.argmax(axis=1)))] = True
    room = most - np.count_nonzero(keep)
    firsts, stops = (np.searchsorted(layers.mz, peaks.mz + side * _SURROUNDINGS * peaks.fwhm) for side in (-1, 1))
    for first, stop in zip(firsts, stops, strict=True):
        added = np.count_nonzero(~keep[first:stop])
        if added <= room:
            keep[first:stop] = True
            room -= added
    return np.flatnonzero(keep)


def _packed_layers(layers: Layers) -> dict[str, Any]:
    # Too fine to be seen: a thousandth of the closest sampling, and of the usual change from point to point.
    mz_step = float(np.diff(layers.mz).min()) / 1000 if len(layers.mz) > 1 else 0.0
    changes = np.abs(np.diff(layers.signal))
    step = float(np.median(changes[changes > 0])) / 1000 if changes.any() else 0.0
    curves = {
        name: pack_single(curve) if name == "signal" or not np.isfinite(curve).all() else pack_smooth(curve, step)
        for name, curve in layers.curves().items()
    }
    return {"mz": pack_smooth(layers.mz, mz_step), "curves": curves}


def _packed_columns(peaks: Peaks) -> list[tuple[str, Packed]]:
    """What names a peak comes first, so that it shows without scrolling."""
    columns = peaks.columns()
    first = {name: columns[name] for name in ("mz", "charge", "isotope", "monoisotopic_mz") if name in columns}
    return [
        (shortened(name), (pack_exact if name in _MZ_COLUMNS else pack_single)(np.asarray(column, dtype=float)))
        for name, column in (first | columns).items()
    ]
