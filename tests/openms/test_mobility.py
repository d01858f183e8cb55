import numpy as np
import pytest

from openms_peakplugins import IncompatibleDataError
from tests.toys import APEXES, ToyFilter, ToyPicker, arrays_of, float_array, profile, run_of, spectrum_of

NAME = "mean inverse reduced ion mobility array"


def with_mobility(mz, intensity, mobility):
    spectrum = spectrum_of(mz, intensity)
    spectrum.setFloatDataArrays([float_array(NAME, mobility)])
    return spectrum


@pytest.mark.parametrize("order", [slice(None), slice(None, None, -1)])
def test_mobility_becomes_the_weighted_mean_of_each_peak(order):
    mz, intensity = profile().get_peaks()
    mobility = np.random.default_rng(0).uniform(0.8, 1.2, len(mz))
    spectrum = with_mobility(mz[order], intensity[order], mobility[order])
    expected = [np.average(mobility, weights=intensity * (np.abs(mz - apex) <= 0.25)) for apex in APEXES]
    np.testing.assert_allclose(arrays_of(ToyPicker().pick(spectrum))[NAME], expected, rtol=1e-6)
    features = ToyPicker().findFeatures(run_of(spectrum))
    np.testing.assert_allclose([feature.getMetaValue("ion_mobility") for feature in features], expected, rtol=1e-6)
    assert NAME in arrays_of(ToyPicker(common_only=True).pickExperiment(run_of(spectrum))[0])


def test_empty_mobility_array_is_left_out():
    picked = ToyPicker().pick(with_mobility(*profile().get_peaks(), []))
    assert picked.size() == 3
    assert NAME not in arrays_of(picked)


@pytest.mark.parametrize("is_sorted", [False, True])
@pytest.mark.parametrize("jitter", [0.0, 0.019])
def test_concatenated_frame_is_refused(jitter, is_sorted):
    mz, intensity = profile().get_peaks()
    shifts = np.random.default_rng(0).uniform(0, jitter, 8)
    frame = with_mobility(
        (mz + shifts[:, None]).ravel(), np.tile(intensity, 8), np.repeat(np.linspace(1.3, 0.7, 8), 1000)
    )
    if is_sorted:
        frame.sortByPosition()
    for process in (ToyPicker().pickExperiment, ToyFilter().filterExperiment):
        with pytest.raises(IncompatibleDataError, match="'scan=1': it is a whole ion-mobility frame of 8 concatenated"):
            process(run_of(frame))
