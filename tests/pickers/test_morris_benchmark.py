"""The published pickers on a spectrum of the published benchmark, and on one simulated like it."""

from typing import NamedTuple

import numpy as np
import pytest

from openms_peakplugins.evaluation import KnownSpectrum, Matching, Truth, contender, score, simulate_maldi_tof
from openms_peakplugins.numerics.measures import local_maxima
from tests.support import shared


class Bounds(NamedTuple):
    """Sensitivity and FDR are under the 1% rule. Each holds on both spectra, with a few points to spare."""

    least_sensitivity: float
    most_fdr: float
    least_strict_f1: float

    def broken_by(self, picks, truth):
        lenient, strict = score(picks, truth, matching=Matching(rule="one_percent")), score(picks, truth)
        holds = {
            "sensitivity": lenient.sensitivity >= self.least_sensitivity,
            "FDR": lenient.fdr <= self.most_fdr,
            "strict F1": strict.f1 >= self.least_strict_f1,
        }
        return [f"{name} ({lenient}; strict: {strict})" for name, held in holds.items() if not held]


BOUNDS = {
    ("MAPV", "default"): Bounds(90, 6, 76),
    ("MAPV", "paper"): Bounds(87, 37, 53),
    ("MSPD", "default"): Bounds(87, 10, 74),
    ("MSPD", "paper"): Bounds(79, 5, 68),
    ("MassSpecWavelet", "default"): Bounds(80, 5, 71),
    ("Cromwell", "default"): Bounds(80, 5, 23),
    ("LMS", "default"): Bounds(85, 15, 74),
    ("LIMPIC", "default"): Bounds(65, 5, 62),
    ("PROcess", "default"): Bounds(27, 5, 36),
    ("PROcess", "paper"): Bounds(11, 5, 16),
    ("LARK", "default"): Bounds(90, 8, 74),
    ("Composed", "default"): Bounds(83, 5, 72),
}

TRIVIAL = {
    "nothing": lambda mz, y: mz[:0],
    "the highest point": lambda mz, y: mz[[y.argmax()]],
    "every point": lambda mz, y: mz,
    "every local maximum": lambda mz, y: mz[local_maxima(y)],
    "every 100th point": lambda mz, y: mz[::100],
    "every 200th point": lambda mz, y: mz[::200],
    "the highest tenth of the points": lambda mz, y: mz[y > np.quantile(y, 0.9)],
}


@pytest.fixture(scope="module", params=["published", "simulated"])
def known(request):
    if request.param == "simulated":
        return next(simulate_maldi_tof(seed=1))
    mz, intensity = np.loadtxt(shared("spectra/morris/noisy7.txt"), skiprows=1, encoding="utf-8").T
    masses = np.loadtxt(shared("spectra/morris/truth7.txt"), skiprows=1, encoding="utf-8")[:, 0]
    return KnownSpectrum(mz, intensity, Truth.of(masses))


@pytest.mark.parametrize(("name", "variant"), BOUNDS)
def test_picker_is_within_its_bounds(known, name, variant):
    changes = {} if variant == "default" else {"variant": variant}
    ((picks, _),) = contender(f"PeakPicker{name}", **changes).pick([known])
    assert BOUNDS[name, variant].broken_by(picks, known.truth) == []


@pytest.mark.parametrize("name", TRIVIAL)
def test_a_trivial_picker_is_within_nobodys_bounds(known, name):
    picks = TRIVIAL[name](known.mz, known.intensity)
    assert [picker for picker, bounds in BOUNDS.items() if not bounds.broken_by(picks, known.truth)] == []
