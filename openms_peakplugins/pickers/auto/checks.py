"""The self-check: does the fit of a scan group's sample agree with what needs no model?

Together, its limits pass 99% of the sound random instruments of docs/accuracy.md, and all its real runs.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ...estimation.first_look import GIVE_WIDTH
from ...estimation.ions import RAW_PULSE, TALLEST_PULSE, variety
from ...estimation.partners import find_isotopes
from ...estimation.stripping import zero_share
from ...estimation.zones import quantile
from ...numerics.arrays import Floats
from .background import Trace
from .components import Components, distance_to, gaps_beside
from .fitting import SpectrumFit
from .grid import zone_of
from .peak_list import agreement_of, reported

# So many of each spectrum's tallest peaks are asked: users judge a result by those.
_TALLEST = 20

MISSED = f"the fit misses some of the tallest maxima, so the learned width may be wrong; {GIVE_WIDTH}"
STRAYS = f"the fit strays far from the tallest peaks, as their low 'quality' shows; {GIVE_WIDTH}"
TILED = f"most tall peaks overlap without a valley, so they may be parts of wider ones; {GIVE_WIDTH}"
BLENDED = f"most tall peaks are far wider than the others, so they may be blends; {GIVE_WIDTH}"
MAY_BE_IONS = f"the peaks are so narrow and so alike in size that they may be single ions; {GIVE_WIDTH}"
FLEETING = "the tall peaks recur from scan to scan but most others do not, so those may be noise; set 'signal_to_noise'"


def doubts_about(fits: Sequence[SpectrumFit]) -> tuple[str, ...]:
    """A warning for each check that fails."""
    peaks = [reported(fit) for fit in fits]
    missed, agreement, tiled, ratio = (
        np.concatenate(each) for each in zip(*map(_of_tallest, fits, peaks), strict=True)
    )
    of_all, of_tall = _recurring(fits, peaks)
    failed = {
        MISSED: len(missed) > 0 and missed.mean() > 0.15,
        # Where even the tallest peaks change, as in MS2 scans, recurrence says nothing of the others.
        FLEETING: sum(map(len, peaks[1:])) >= 5 * _TALLEST and of_tall > 0.7 and of_all < 0.3,
        MAY_BE_IONS: _typical_variety(fits) < 1,
    }
    if len(ratio):
        failed |= {STRAYS: np.median(agreement) < 0.5, TILED: tiled.mean() > 0.7, BLENDED: np.median(ratio) > 1.6}
    return tuple(warning for warning, fails in failed.items() if fails)


def _tallest(peaks: Components) -> np.ndarray:
    return np.argsort(-peaks["height"], kind="stable")[:_TALLEST]


def _of_tallest(fit: SpectrumFit, peaks: Components) -> tuple[np.ndarray, Floats, np.ndarray, Floats]:
    """Of the tallest summits, which have no peak. Of the tallest peaks: how well each fits, which overlap another and
    have no summit, and their widths over the law.
    """
    summits, tallest = fit.summits.peaks[_tallest(fit.summits.peaks)], _tallest(peaks)
    summits = summits[summits["height"] > 0.1 * summits["height"].max(initial=0)]
    is_missed, tall = (
        distance_to(peaks, summits["apex"]) > np.maximum(summits["fwhm"], fit.grid.fwhm) / 2,
        peaks[tallest],
    )
    is_tiled = (gaps_beside(peaks)[tallest] < 1.1 * tall["fwhm"]) & (
        fit.summits.rise[tall["apex"].astype(np.intp)] == np.inf
    )
    return is_missed, agreement_of(fit, tall), is_tiled, tall["fwhm"] / fit.grid.law_at(tall["apex"])


def _recurring(fits: Sequence[SpectrumFit], peaks: Sequence[Components]) -> tuple[float, float]:
    """The share of all peaks, and of the tallest, that the next scan has too; 0 for a lone scan."""
    recur, tall = [], []
    for (fit, own), (later, others) in pairwise(zip(fits, peaks, strict=True)):
        bins = np.interp(fit.grid.mz[own["apex"].astype(np.intp)], later.grid.mz, np.arange(len(later.grid)))
        recurs = distance_to(others, bins + own["apex"] % 1) < own["fwhm"] / 2
        recur += recurs.tolist()
        tall += recurs[_tallest(own)[: _TALLEST // 2]].tolist()
    return float(np.mean(recur or 0)), float(np.mean(tall or 0))


def are_single_ions(fits: Sequence[SpectrumFit]) -> bool:
    """In a lone scan no neighbour can tell, so that takes a raw pulse's width and sizes that are plainly too alike."""
    if len(fits) > 1:
        return _typical_variety(fits) < 1
    return bool(np.median(fits[0].response.width.points) < RAW_PULSE and _typical_variety(fits) < 2 / 3)


def _typical_variety(fits: Sequence[SpectrumFit]) -> float:
    """The `ions.variety` of a typical scan's peaks; infinite if they are no single ions for another reason."""
    peaks = [fit.components for fit in fits]
    if fits[0].response.is_magnitude or _recurring(fits, peaks)[1] > 0.5:
        return np.inf
    return quantile(np.array(list(map(_variety, fits))), 0.5)


def _variety(fit: SpectrumFit) -> float:
    grid, peaks = fit.grid, fit.components
    zone, area = zone_of(peaks["apex"]), peaks["height"] * peaks["fwhm"]
    place, points = grid.point_at(peaks["apex"]), peaks["fwhm"] * grid.size[zone]
    is_smoothed = isinstance(fit.source, Trace) and np.median(fit.background.noise.floor / fit.source.roughness) > 4
    if len(peaks) < 20 or np.median(points) > (20 if is_smoothed else RAW_PULSE):
        return np.inf
    if not zero_share([grid.signal]) and np.median(peaks["height"] / fit.height_noise()[zone]) > TALLEST_PULSE:
        return np.inf
    if len(find_isotopes(grid.signal.mz_at(place), points * grid.signal.step_at(place), area)):
        return np.inf
    return variety(area, place)
