import copy
from dataclasses import replace

import numpy as np
import pyopenms
import pytest

from openms_peakplugins import IncompatibleDataError, PeakPickerAuto, make_class
from tests import toys
from tests.openms.test_scan_groups import orbitrap, run_of, trace

pytestmark = pytest.mark.filterwarnings("ignore:.*only rank the peaks")


def test_the_fault_of_a_method_names_its_own_spectrum():
    def detect(points, settings):
        if len(points) == 4999:
            raise IncompatibleDataError("too short")
        return toys.detect(points, settings)

    run = run_of(tuple(each[k == 2 :] for each in trace(k)) for k in range(4))
    with pytest.raises(IncompatibleDataError, match="'scan=3': too short"):
        make_class("Choosy", replace(toys.TOY, detect=detect))().pickExperiment(run)


def test_a_method_derived_from_auto_runs_its_own_detect():
    def tallest_only(points, settings):
        peaks = PeakPickerAuto.method.detect(points, settings)
        return peaks[[peaks.height.argmax()]]

    picker = make_class("Tallest", replace(PeakPickerAuto.method, detect=tallest_only))()
    assert [each.size() for each in picker.pickExperiment(run_of([orbitrap(0), orbitrap(1)]))] == [1, 1]


def test_a_step_that_travels_keeps_its_time():
    step, then = toys.ToyFilter().step(), pyopenms.DateTime()
    then.set("2001-02-03 04:05:06")
    step.processing.setCompletionTime(then)
    assert copy.deepcopy(step).processing.getCompletionTime().get() == "2001-02-03 04:05:06"


def test_what_is_too_large_for_single_precision_stays_finite():
    def noise_free(points, settings):
        peaks = toys.detect(points, settings)
        return replace(peaks, snr=np.full(len(peaks), 1e300))

    picked = make_class("NoiseFree", replace(toys.TOY, detect=noise_free))().pick(toys.profile())
    (snr,) = (array.get_data() for array in picked.getFloatDataArrays() if array.getName() == "SNR")
    assert snr.tolist() == [np.finfo(np.float32).max] * len(toys.APEXES)
