"""A picker at one setting on a set of spectra, and what many such trials say together."""

import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from .contenders import Contender
from .scoring import Matching, Score, score
from .truth import KnownSpectrum

# From and below, in percent.
FDR_BANDS = ((0, 10), (20, 30), (40, 50), (60, 70))

Criterion = Literal["f1", "wins"]


@dataclass(frozen=True, eq=False)
class Trial:
    """The `scores` of each spectrum, and the processor's time for picking one."""

    contender: Contender
    scores: Sequence[Score]
    seconds_per_spectrum: float

    @cached_property
    def total(self) -> Score:
        return Score.pooled(self.scores)


def run_trial(
    contender: Contender, spectra: Sequence[KnownSpectrum], matching: Matching | None = None, warm_up: bool = False
) -> Trial:
    """With `warm_up` a spectrum is picked beforehand, so that the time leaves out imports and compiling."""
    if warm_up:
        contender.pick(spectra[:1])
    start = time.thread_time()
    picks = contender.pick(spectra)
    seconds = time.thread_time() - start
    scores = [score(mz, each.truth, area, matching) for (mz, area), each in zip(picks, spectra, strict=True)]
    return Trial(contender, scores, seconds / max(len(spectra), 1))


def best_trial(trials: Sequence[Trial], criterion: Criterion = "f1") -> Trial:
    """That of the highest pooled F1 or, as in the survey, the one that `wins` on most spectra. Of equals, the first."""
    if criterion == "f1":
        return max(trials, key=lambda trial: trial.total.f1)
    f1 = np.array([[each.f1 for each in trial.scores] for trial in trials])
    wins = (f1 == f1.max(axis=0)).sum(axis=1)
    return max(zip(wins, trials, strict=True), key=lambda pair: (pair[0], pair[1].total.f1))[1]


@dataclass(frozen=True)
class Band:
    """The mean sensitivity, and its standard deviation, of the peak lists whose FDR is from `low` to below `high`."""

    low: float
    high: float
    peak_lists: int
    sensitivity: float
    sensitivity_sd: float


def fdr_bands(trials: Iterable[Trial]) -> list[Band]:
    """The survey's comparison: each spectrum at each setting is one peak list. An empty list has no FDR."""
    lists = [(each.fdr, each.sensitivity) for trial in trials for each in trial.scores if each.picks and each.wanted]
    fdr, sensitivity = np.reshape(lists, (-1, 2)).T
    bands = []
    for low, high in FDR_BANDS:
        inside = sensitivity[(fdr >= low) & (fdr < high)]
        mean = float(inside.mean()) if len(inside) else np.nan
        bands.append(Band(low, high, len(inside), mean, float(inside.std(ddof=1)) if len(inside) > 1 else np.nan))
    return bands
