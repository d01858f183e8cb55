"""From a spectrum to chains, one for each section, and from their draws to peaks."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ...methods.maxima import peaks_at
from ...methods.peaks import SHAPE_COLUMNS, Curves, Peaks
from ...methods.signal import Signal
from ...methods.stages.units import overlong_notes
from ...numerics.arrays import Floats, Indices
from ...numerics.measures import local_maxima, lowest_points
from ...numerics.shapes import mapv_area
from ...numerics.windows import segment_edges
from .model import LOG_FWHM, LOG_HEIGHT, PLACE, make_model
from .sampler import Posterior, sample
from .scene import Scene, survey
from .settings import LARKSettings

EXTRA_COLUMNS = (*SHAPE_COLUMNS, "quality")

_SECTION_IN_FWHM = 100
_DRAWS = 100
# In least heights: the gamma field damps the heights beyond this, or beyond the section's tallest point.
_LOWEST_DAMPED_HEIGHT = 10.0
_PEAK_REACH_IN_FWHM = 1.5


@dataclass(frozen=True, eq=False)
class Chains:
    """The chains of all sections together. Places count from the start of the spectrum.

    Attributes:
        best, mean_curve: as in `Posterior`.
        occupancy: at each point, the share of draws with a kernel within half the typical FWHM.
        iterations: how many were run.
    """

    best: Floats
    mean_curve: Floats
    occupancy: Floats
    iterations: int


def detect(signal: Signal, settings: LARKSettings) -> Peaks:
    scene = survey(signal, settings)
    chains = _run_chains(scene, settings)
    peaks = (_highest_posterior if settings.estimate == "HP" else _model_average)(signal, scene, chains, settings)
    beta = np.full(len(peaks), float(settings.kernel == "cauchy"))
    shape = dict(zip(SHAPE_COLUMNS, (peaks.fwhm / 2, peaks.fwhm / 2, beta, beta), strict=True))
    threshold = scene.background + settings.signal_to_noise * scene.height_error
    return replace(
        peaks,
        extra=shape | dict(peaks.extra),
        notes=overlong_notes(signal, "ppm", peak_width=1e6 / settings.resolution) if settings.resolution else (),
        learned={"iterations": chains.iterations},
        curves=Curves(signal.mz, scene.unit * scene.background, scene.unit * threshold),
    )


def _run_chains(scene: Scene, settings: LARKSettings) -> Chains:
    """No kernel reaches across a quiet point, so the posterior is the product of those of the sections."""
    edges = _section_edges(scene)
    demand = 1 + np.diff(np.searchsorted(scene.starts, edges))
    total = max(settings.iterations, settings.min_iterations_per_peak * int(demand.sum()))
    shares = np.maximum(np.diff(total * np.cumsum(demand) // demand.sum(), prepend=0), 1)
    rng = np.random.default_rng(settings.seed)
    best, mean_curve, occupancy = [], [], []
    for (first, stop), iterations in zip(pairwise(edges), shares.tolist(), strict=True):
        posterior = _sample_section(scene, slice(first, stop), iterations, settings, rng)
        best.append(posterior.best + np.array([first, 0, 0]))
        mean_curve.append(posterior.mean_curve)
        occupancy.append(_occupancy(posterior, scene.fwhm[first:stop]))
    return Chains(np.concatenate(best), np.concatenate(mean_curve), np.concatenate(occupancy), int(shares.sum()))


def _section_edges(scene: Scene) -> Indices:
    """Cut at the point of least variance, hence farthest from tall peaks, in every other half section."""
    halves = segment_edges(_SECTION_IN_FWHM / 2 * scene.fwhm)
    unrest = scene.variance / scene.height_error**2 / scene.fwhm + np.maximum(scene.smoothed / scene.height_error, 0)
    return np.concatenate(([0], lowest_points(unrest, halves[:-1])[1::2], halves[-1:]))


def _sample_section(
    scene: Scene, part: slice, iterations: int, settings: LARKSettings, rng: np.random.Generator
) -> Posterior:
    least_height, fwhm = settings.signal_to_noise * scene.height_error[part], scene.fwhm[part]
    seen = scene.smoothed[part] / least_height
    places = scene.starts[slice(*np.searchsorted(scene.starts, [part.start, part.stop]))] - part.start
    model = make_model(
        scene.excess[part],
        1 / scene.variance[part],
        least_height,
        fwhm,
        expected_kernels=max(len(places), 1),
        rate=1 / max(seen.max(), _LOWEST_DAMPED_HEIGHT),
        spread=settings.resolution_spread,
        is_cauchy=settings.kernel == "cauchy",
        promise=np.clip(seen, 0.3, 1) ** 2 / fwhm,
    )
    start = np.column_stack((places, np.log(1.1 * seen[places]), np.log(fwhm[places])))
    room = 4 * len(places) + 50
    return sample(model, start, iterations, int(settings.burn_in * iterations), _DRAWS, room, rng)


def _occupancy(posterior: Posterior, fwhm: Floats) -> Floats:
    """Each draw covers intervals around its kernels; overlaps are cut off, so that it counts once at a point."""
    is_used = np.arange(posterior.draws.shape[1]) < posterior.counts[:, None]
    places = np.sort(np.where(is_used, posterior.draws[:, :, PLACE], math.inf), axis=1)[is_used]
    reach = np.interp(places, np.arange(len(fwhm)), fwhm) / 2
    first, stop = (np.clip(np.ceil(places + side * reach), 0, len(fwhm)).astype(np.intp) for side in (-1, 1))
    follows = np.flatnonzero(np.nonzero(is_used)[1] > 0)
    first[follows] = np.clip(stop[follows - 1], first[follows], stop[follows])
    steps = np.bincount(first, minlength=len(fwhm) + 1) - np.bincount(stop, minlength=len(fwhm) + 1)
    return np.minimum(np.cumsum(steps[:-1]) / len(posterior.counts), 1)


def _model_average(signal: Signal, scene: Scene, chains: Chains, settings: LARKSettings) -> Peaks:
    modes = local_maxima(chains.mean_curve, (scene.fwhm / 2).astype(np.intp))
    modes = modes[chains.occupancy[modes] >= settings.min_probability]
    snr = chains.mean_curve[modes] / scene.height_error[modes]
    return peaks_at(signal, scene.unit * chains.mean_curve, modes, snr, extra={"quality": chains.occupancy[modes]})


def _highest_posterior(signal: Signal, scene: Scene, chains: Chains, settings: LARKSettings) -> Peaks:
    place, width = chains.best[:, PLACE], np.exp(chains.best[:, LOG_FWHM])
    point, snr = (place + 0.5).astype(np.intp), settings.signal_to_noise * np.exp(chains.best[:, LOG_HEIGHT])
    height, fwhm = scene.unit * snr * scene.height_error[point], width * signal.step_at(place)
    beta = float(settings.kernel == "cauchy")
    area = mapv_area(height, fwhm / 2, fwhm / 2, beta, beta)
    start, end = (signal.mz_at(place + side * _PEAK_REACH_IN_FWHM * width) for side in (-1, 1))
    return Peaks(signal.mz_at(place), height, area, fwhm, snr, start, end, {"quality": chains.occupancy[point]})
