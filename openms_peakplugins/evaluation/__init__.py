"""Spectra whose peaks are known, and how well pickers find them.

>>> simulated = next(simulate_maldi_tof(seed=1))
>>> score(simulated.truth.mz, simulated.truth).f1
100.0
"""

from .contenders import Contender, contender
from .grids import combinations, threshold_grid
from .peptides import digest
from .scoring import Matching, Score, score
from .simulators.isotopes import simulate_isotopes
from .simulators.maldi_tof import simulate_maldi_tof
from .simulators.two_components import simulate_two_components
from .trials import Trial, best_trial, fdr_bands, run_trial
from .truth import KnownSpectrum, Truth
from .truth_table import read_truth

__all__ = [
    "Contender",
    "KnownSpectrum",
    "Matching",
    "Score",
    "Trial",
    "Truth",
    "best_trial",
    "combinations",
    "contender",
    "digest",
    "fdr_bands",
    "read_truth",
    "run_trial",
    "score",
    "simulate_isotopes",
    "simulate_maldi_tof",
    "simulate_two_components",
    "threshold_grid",
]
