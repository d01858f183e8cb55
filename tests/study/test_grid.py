import numpy as np
import pytest

from openms_peakplugins import build_peak_table
from openms_peakplugins.errors import IncompatibleDataError
from openms_peakplugins.methods.signal import clean
from openms_peakplugins.study.grid import BINS_PER_FWHM, Grid
from openms_peakplugins.study.robust import robust_fit
from openms_peakplugins.study.warps import Warps
from tests.study.support import experiment_of, spectrum_of
from tests.support import gaussian


@pytest.mark.parametrize("power", [0, 1, 1.5, 2])
def test_bins_follow_the_width_of_the_peaks_also_beyond_them(power):
    mz, apexes = np.arange(300, 1200, 0.03), np.linspace(400, 900, 40)
    signal = sum(gaussian(mz, apex, 0.2 * (apex / 400) ** power, 500) for apex in apexes)
    table = build_peak_table(experiment_of([spectrum_of(mz, np.random.default_rng(0).normal(signal + 20, 2))]))
    grid = table.model.found.model.grid
    widths = BINS_PER_FWHM * grid.step_at(np.arange(len(grid)))
    np.testing.assert_allclose(widths, 0.2 * (grid.mz / 400) ** power, rtol=0.06)


def test_a_grid_beyond_the_limit_is_refused():
    with pytest.raises(IncompatibleDataError, match="shorter m/z range"):
        Grid.between(100, 2000, lambda mz: 1e-5 + 0 * mz)


def test_binning_keeps_the_area_and_says_what_is_covered():
    mz, warps = np.linspace(30, 70, 517) ** 2, Warps.of(Grid.between(800, 5200, lambda mz: mz / 80))
    binned = warps.binned(clean(mz, gaussian(mz, 2500, 60, 10)), warps.none, has_ends=True)
    area = binned.values @ warps.grid.step_at(binned.bins)
    assert area == pytest.approx(600 * np.sqrt(np.pi / np.log(16)), rel=1e-4)
    assert warps.grid.mz_at([binned.covered.start, binned.covered.stop]) == pytest.approx([900, 4900], rel=4e-3)


def test_the_bins_of_a_stripped_spectrum_do_not_grow_with_its_range():
    mz = (np.array([[500.0], [900.0]]) + np.arange(-8, 9) * 2e-4).ravel()
    intensity = np.tile(np.hanning(17), 2)
    warps = Warps.of(Grid.between(100, 2000, lambda mz: 1.6e-3 + 0 * mz))
    binned = warps.binned(clean(mz, intensity), warps.none, has_ends=False)
    assert len(warps.grid) > 7_000_000 and len(binned.bins) < 70
    assert binned.values @ warps.grid.step_at(binned.bins) == pytest.approx(2e-4 * intensity.sum(), rel=1e-6)


def test_a_robust_fit_ignores_a_fifth_of_wrong_values():
    x = np.linspace(-1, 1, 50)
    values = 3 - 2 * x + np.random.default_rng(0).normal(0, 0.05, 50) + 8 * (np.arange(50) % 5 == 0)
    fitted = robust_fit(np.c_[np.ones(50), x], values, np.full(50, 0.05), np.array([10.0, 10.0]))
    assert fitted == pytest.approx([3, -2], abs=0.04)
