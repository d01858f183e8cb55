import numpy as np

from openms_peakplugins import Peaks, PickerMethod, PickerSettings


def test_peaks_are_sorted_and_of_those_at_one_mz_the_tallest_stays():
    mz, height, ones = np.array([4.0, 2, 2, 3]), np.array([5.0, 1, 7, 0]), np.ones(4)
    method = PickerMethod(PickerSettings, lambda *_: Peaks(mz, height, ones, ones, ones, mz - 1, mz + 1), "")
    profile = np.arange(8), np.arange(8), None
    (peaks,) = method.run_all([profile], PickerSettings())
    assert (peaks.mz.tolist(), peaks.height.tolist()) == ([2, 4], [7, 5])
