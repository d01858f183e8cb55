import numpy as np
import pytest

from openms_peakplugins.report.glance import Glance
from tests.report.support import peaks_of


def glance_at(*lists):
    glance = Glance()
    for peaks in lists:
        glance.add(peaks)
    return glance.lines()


def shaped(left, right, **shares):
    extra = {"sigma_left": left, "sigma_right": right, **shares}
    return peaks_of(500, 10, extra={name: np.array([value], dtype=float) for name, value in extra.items()})


def test_an_orbitrap_is_described_by_its_law():
    mz = np.array([200.3, 400, 800.12345])
    learned = {"noise": 123.456, "noise_kind": "thresholded"}
    peaks = peaks_of(mz, [100, 2000, 1_234_567], mz / 60_000 * np.sqrt(mz / 400), learned=learned)
    assert glance_at(peaks, peaks, peaks[:0]) == {
        "Spectra": "3",
        "Peaks per spectrum": "3 (from 0 to 3)",
        "Peaks lie between": "m/z 200 and 801",
        "Tallest peak": "m/z 800.1235, height 1,230,000",
        "Resolving power": "60,000 at m/z 400 (FWHM 0.0067)",
        "Median S/N": "200",
        "Noise": "±120 in a peak's height; removed by the instrument",
    }


@pytest.mark.parametrize(
    ("peaks", "words"),
    [
        (shaped(1, 1.05, beta_left=0.01, beta_right=0), "Gaussian, symmetric"),
        (shaped(1, 1, beta_left=0.988651, beta_right=1), "Lorentzian, symmetric"),
        (
            shaped(1, 1.6, beta_left=0, beta_right=0.8),
            "40% Lorentzian, tailing to high m/z (that flank is 1.6 times as wide)",
        ),
        (shaped(2, 1), "tailing to low m/z (that flank is 2.0 times as wide)"),
    ],
)
def test_a_shape_is_put_in_words(peaks, words):
    assert glance_at(peaks)["Peak shape"] == words


def test_what_the_peaks_do_not_tell_is_left_out():
    assert glance_at(peaks_of([], [])) == {"Spectra": "1", "Peaks per spectrum": "0"}
    assert "Resolving power" not in glance_at(peaks_of([0, 5], 1, [1, 0]), peaks_of(5, 1, np.nan))
