import numpy as np

from openms_peakplugins import peaks_at
from openms_peakplugins.methods import saturation
from openms_peakplugins.methods.peaks import Peaks
from openms_peakplugins.methods.signal import clean

SIGNAL = clean(np.arange(20.0), [0, 0, 0, 1, 5, 9, 9, 9, 9, 9, 9, 9, 5, 1, 0, 0, 3, 3, 3, 0])


def test_only_the_highest_plateau_is_a_flat_top():
    assert saturation.find_flat_tops(SIGNAL.intensity).tolist() == [[5, 11]]


def test_peaks_on_the_corners_become_one_that_lies_within_its_bounds():
    corners, ones = np.array([5.0, 11.0]), np.ones(2)
    peaks = Peaks(corners, np.array([9.0, 8.0]), 10 * ones, ones, ones, corners - 1, corners + 1)
    merged = saturation.merge_on_tops(peaks, SIGNAL, 9.0, np.array([[5, 11]]))
    assert (merged.mz.tolist(), merged.area.tolist()) == ([8], [20])
    assert merged.start[0] <= 8 <= merged.end[0]


def test_the_height_is_the_measured_one_and_not_that_of_the_dome():
    tops = saturation.find_flat_tops(SIGNAL.intensity)
    domed = saturation.round_off(SIGNAL, tops)
    assert domed.intensity[8] > 10
    seen = peaks_at(domed, domed.intensity, np.array([8]), np.ones(1))
    assert saturation.merge_on_tops(seen, domed, 9.0, tops).height.tolist() == [9]
