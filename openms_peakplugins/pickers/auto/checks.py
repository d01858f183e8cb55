"""The self-check: does the fit of a scan group's sample agree with what needs no model?

Together, its limits pass 99% of the sound random instruments of docs/accuracy.md, and all its real runs.
"""

from collections.abc import Sequence

import numpy as np

from ...estimation.first_look import GIVE_WIDTH
from ...numerics.arrays import Floats
from .components import Components, distance_to, gaps_beside, tallest
from .fitting import SpectrumFit
from .neighbours import recurring
from .peak_list import agreement_of, reported
from .single_ions import may_be_ions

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
    of_all, of_tall = recurring(fits, peaks)
    failed = {
        MISSED: len(missed) > 0 and missed.mean() > 0.15,
        # Where even the tallest peaks change, as in MS2 scans, recurrence says nothing of the others.
        FLEETING: sum(map(len, peaks[1:])) >= 5 * _TALLEST and of_tall > 0.7 and of_all < 0.3,
        MAY_BE_IONS: may_be_ions(fits),
    }
    if len(ratio):
        failed |= {STRAYS: np.median(agreement) < 0.5, TILED: tiled.mean() > 0.7, BLENDED: np.median(ratio) > 1.6}
    return tuple(warning for warning, fails in failed.items() if fails)


def _of_tallest(fit: SpectrumFit, peaks: Components) -> tuple[np.ndarray, Floats, np.ndarray, Floats]:
    """Of the tallest summits, which have no peak. Of the tallest peaks: how well each fits, which overlap another and
    have no summit, and their widths over the law.
    """
    summits, best = fit.summits.peaks[tallest(fit.summits.peaks, _TALLEST)], tallest(peaks, _TALLEST)
    summits = summits[summits["height"] > 0.1 * summits["height"].max(initial=0)]
    is_missed, tall = (
        distance_to(peaks, summits["apex"]) > np.maximum(summits["fwhm"], fit.grid.fwhm) / 2,
        peaks[best],
    )
    is_tiled = (gaps_beside(peaks)[best] < 1.1 * tall["fwhm"]) & (
        fit.summits.rise[tall["apex"].astype(np.intp)] == np.inf
    )
    return is_missed, agreement_of(fit, tall), is_tiled, tall["fwhm"] / fit.grid.law_at(tall["apex"])
