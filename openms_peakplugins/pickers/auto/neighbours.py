"""What neighbouring scans say: their peaks and chemical background are the same, and their noise is not."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ...estimation.noise import CLIP
from ...estimation.zones import ZONE, block_means, quantile
from ...numerics.arrays import Floats
from .background import Trace
from .components import Components, distance_to, tallest
from .fitting import SpectrumFit

# In FWHM: over this distance a correlation is known to about 0.1.
_BLOCK = 100
# A lower correlation than this may be chance, or the misfit of the peaks.
_LEAST_SHARED = 0.3
# Scans that correlate better are copies of each other. The real replicates of docs/accuracy.md reach 0.95.
_MOST_SHARED = 0.98


def noise_colour(fits: Sequence[SpectrumFit]) -> float | None:
    """`Response.colour`, on the high side: the upper quartile of the places where neighbours share a background."""
    colours = []
    for first, second in pairwise(fits):
        size = first.grid.zones(_BLOCK)
        # A part of a block, or a single one, may correlate by chance.
        zones = len(first.grid) // (size * ZONE) * size
        if isinstance(first.source, Trace) and zones > size:
            own = _residual(first)[: zones * ZONE]
            other = np.interp(first.grid.mz[: len(own)], second.grid.mz, _residual(second), 0, 0)
            product, *squares = (block_means(each, size * ZONE) for each in (own * other, own**2, other**2))
            shared = product / np.sqrt(squares[0] * squares[1] + 1e-9)
            if _LEAST_SHARED < np.quantile(shared, 0.75, method="lower") < _MOST_SHARED:
                colour = block_means((first.background.noise.floor / first.source.roughness)[:zones], size)
                colours.append(((1 - shared) * colour)[shared > _LEAST_SHARED])
    return max(quantile(np.concatenate(colours), 0.75), 1.0) if colours and 2 * len(colours) >= len(fits) - 1 else None


def recurring(fits: Sequence[SpectrumFit], peaks: Sequence[Components]) -> tuple[float, float]:
    """The share of all peaks, and of the ten tallest, that the next scan has too; 0 for a lone scan."""
    recur, tall = [], []
    for (fit, own), (later, others) in pairwise(zip(fits, peaks, strict=True)):
        bins = np.interp(fit.grid.mz[own["apex"].astype(np.intp)], later.grid.mz, np.arange(len(later.grid)))
        recurs = distance_to(others, bins + own["apex"] % 1) < own["fwhm"] / 2
        recur += recurs.tolist()
        tall += recurs[tallest(own, 10)].tolist()
    return float(np.mean(recur or 0)), float(np.mean(tall or 0))


def _residual(fit: SpectrumFit) -> Floats:
    """The score between the peaks, in standard deviations."""
    sigma = fit.grid.by_bin(np.sqrt(fit.background.noise.floor))
    return np.clip(fit.background.score / sigma, -CLIP, CLIP) * (fit.shape_error < sigma / 4)
