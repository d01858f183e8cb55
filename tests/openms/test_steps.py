from dataclasses import replace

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
