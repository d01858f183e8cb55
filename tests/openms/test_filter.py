import numpy as np
import pyopenms
import pytest

from openms_peakplugins import IncompatibleDataError
from tests.toys import PROFILE, UNKNOWN, ToyFilter, arrays_of, float_array, mixed_run, profile, spectrum_of


def test_filters_in_place_and_records_it():
    spectrum = profile(kind=UNKNOWN)
    mz, intensity = spectrum.get_peaks()
    assert ToyFilter().filter(spectrum) is None
    np.testing.assert_array_equal(spectrum.get_peaks(), (mz, intensity / 2))
    assert (spectrum.getType(), spectrum.getMetaValue("base peak intensity")) == (PROFILE, 450)
    assert spectrum.getMetaValue("ToyFilter:factor") == 0.5
    assert [action.name for action in spectrum.getDataProcessing()[0].getProcessingActions()] == ["SMOOTHING"]


def test_attached_arrays_follow_sorting_merging_and_dropping():
    mz = np.array([17.0, 16, 15, 14, 14, 13, 12, 11, 10])
    spectrum = spectrum_of(mz, [8, 8, 1, 6, 10, 8, 8, 1, 8])
    numbers, labels = pyopenms.IntegerDataArray(), pyopenms.StringDataArray()
    numbers.set_data(mz.astype(np.int32))
    for value in mz:
        labels.push_back(f"at {value:.0f}")
    spectrum.setFloatDataArrays([float_array("twice", 2 * mz), float_array("stray", [1.0])])
    spectrum.setIntegerDataArrays([numbers])
    spectrum.setStringDataArrays([labels])
    ToyFilter(floor=2).filter(spectrum)
    kept = [10, 12, 13, 14, 16, 17]
    np.testing.assert_array_equal(spectrum.get_peaks(), (kept, [4] * 6))
    assert {name: list(values) for name, values in arrays_of(spectrum).items()} == {"twice": [2 * x for x in kept]}
    assert list(spectrum.getIntegerDataArrays()[0].get_data()) == kept
    assert list(spectrum.getStringDataArrays()[0]) == [f"at {x}" for x in kept]


def test_experiment_changes_only_in_its_profiles():
    run, cut = mixed_run(), ToyFilter(floor=450.5)
    cut.filterExperiment(run, threads=2)
    assert run[1] == mixed_run()[1]
    assert run[0].get_peaks()[1].max() == 450
    kept = sum(np.count_nonzero(mixed_run()[index].get_peaks()[1] >= 450.5) for index in (0, 2))
    assert f"filtered 2 of 4 spectra (kept {kept} of 2,000 points" in str(cut.summary)


def test_error_leaves_the_experiment_as_it_was():
    run = mixed_run()
    with pytest.raises(IncompatibleDataError):
        ToyFilter(ms_levels=[1, 2]).filterExperiment(run)
    assert run == mixed_run()
