"""Spectra whose peaks are known, and how well pickers find them.

>>> simulated = next(simulate_maldi_tof(seed=1))
>>> score(simulated.truth.mz, simulated.truth).f1
100.0
"""

from .scoring import Matching, Score, score
from .simulators.isotopes import simulate_isotopes
from .simulators.maldi_tof import simulate_maldi_tof
from .simulators.two_components import simulate_two_components
from .truth import Simulated, Truth

__all__ = [
    "Matching",
    "Score",
    "Simulated",
    "Truth",
    "score",
    "simulate_isotopes",
    "simulate_maldi_tof",
    "simulate_two_components",
]
