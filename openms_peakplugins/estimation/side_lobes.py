"""The side lobes of a Fourier transform, as far as the tallest peaks show any.

Within each band of distance, a lobe's height is at most size x the peak's height / its distance in FWHM.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..methods.signal import Signal
from ..numerics.arrays import Floats, Mask, kernel

# In FWHM. A first lobe lies at 1.2 to 1.8; without a window, those of a tall peak show for about a hundred.
BANDS = (1.0, 3.0, 6.0, 12.0, 24.0, 48.0, 96.0)
NO_LOBES = (0.0,) * (len(BANDS) - 1)
# The first lobe without any window has 22% of the height.
_HIGHEST_LOBE = 0.25
# On the Thermo runs of docs/accuracy.md, nine lobes in ten are lower than this many times the learned size.
_MARGIN = 2.5
# In sigmas: Rayleigh noise adds more than this to one lobe in a hundred.
_NOISE_ON_LOBE = 3.0
# Lobes fall at least as one over the distance, but a Hamming window's first rise by about this ratio.
_MOST_GROWTH = 1.3
# One side is evidence up to the size of a Hann window's lobes. What is larger there is more likely an isotope.
_ONE_SIDED = 0.032
# Of each spectrum, so many peaks are asked: lower ones seldom lift their lobes out of the noise.
_TALLEST = 10
_DISTANCES = np.arange(BANDS[0], BANDS[-1] + 2, 0.2)
_BAND_STARTS = np.searchsorted(_DISTANCES, np.array(BANDS) - 0.01)


class Maxima(NamedTuple):
    """Those of one spectrum, by increasing place. `fwhm` is in the unit of `place`, and `noise` in that of `height`."""

    place: Floats
    height: Floats
    fwhm: Floats
    noise: Floats


def learn_lobes(spectra: Sequence[tuple[Signal, Maxima]]) -> tuple[float, ...]:
    """The size in each band. A lobe stands on both sides of most peaks that are tall enough; another ion does not."""
    sizes, faintest = np.hstack([_beside_tallest(*each) for each in spectra])
    learned: list[float] = []
    for size, visible in zip(sizes.T, faintest.T, strict=True):
        size, visible = size[np.isfinite(size)], visible[np.isfinite(size)]
        can_tell = visible < size[:, None]
        is_borne_out = 2 * (can_tell & (size >= size[:, None] / 1.5)).sum(axis=1) > can_tell.sum(axis=1)
        shown = size[is_borne_out].max(initial=0)
        # Beyond the first band, lobes go on for as long as the noise could hide them.
        learned.append(min(max(shown, visible.min(initial=np.inf)), _MOST_GROWTH * min(learned)) if learned else shown)
    return tuple(map(float, learned))


def _beside_tallest(signal: Signal, maxima: Maxima) -> Floats:
    """For each of the tallest peaks and each band: the lobes' size on the lower side that has no ion in the way; and
    the least size that would show.
    """
    tallest = np.argsort(-maxima.height)[:_TALLEST]
    place, height, fwhm, noise = (each[tallest, None] for each in maxima)
    beside = place + np.array([-1, 1])[:, None, None] * fwhm * _DISTANCES
    share, allowance = np.interp(beside, signal.mz, signal.intensity, 0, 0) / height, _NOISE_ON_LOBE * noise / height
    # The main lobe has ended where the signal rises again, or else where it is three times a Gaussian's 0.1%.
    is_beyond = (share > np.minimum.accumulate(share, axis=2)) | (_DISTANCES > 1.55) & (share > 0.003)
    sizes = np.maximum.reduceat(np.maximum(share * is_beyond - allowance, 0) * _DISTANCES, _BAND_STARTS, axis=2)
    ions = np.cumsum(share * is_beyond > _HIGHEST_LOBE, axis=2)
    # An ion's flanks reach 8 steps, or 1.6 FWHM.
    is_blocked = ions[..., _BAND_STARTS[1:] + 8] > ions[..., np.maximum(_BAND_STARTS[:-1] - 8, 0)]
    sizes = np.where(is_blocked, np.inf, sizes[..., :-1])
    # Noise and beats make one side up to twice as high as the other.
    size = np.minimum(2 * sizes.min(axis=0), np.where(is_blocked.any(axis=0), sizes.min(axis=0), sizes.max(axis=0)))
    size[is_blocked.any(axis=0) & (size > _ONE_SIDED)] = np.inf
    return np.array([size, 3 * allowance * np.array(BANDS[:-1])])


@kernel
def are_lobes(maxima: Maxima, sizes: Floats) -> Mask:
    """Which maxima the lobes of taller ones explain, with the noise on top."""
    place, height, fwhm, noise = maxima
    lobes = np.zeros(len(place))
    for own in range(len(place)):
        for step in (-1, 1):
            other, band = own + step, 0
            while 0 <= other < len(place):
                distance = max(abs(place[other] - place[own]) / fwhm[own], BANDS[0])
                while band < len(sizes) and distance >= BANDS[band + 1]:
                    band += 1
                if band == len(sizes) or sizes[band] * height[own] < 0.1 * noise[own] * distance:
                    break
                if height[other] < _HIGHEST_LOBE * height[own]:
                    lobes[other] += sizes[band] * height[own] / distance
                other += step
    explained = np.empty(len(place), np.bool_)
    for k in range(len(place)):
        explained[k] = height[k] < _MARGIN * lobes[k] + _NOISE_ON_LOBE * min(noise[k], lobes[k])
    return explained
