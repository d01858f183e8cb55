"""Spectra are worked on in bundles, which nobody should notice."""

from dataclasses import replace

import numpy as np
import pytest

from openms_peakplugins import IncompatibleDataError, PeakPickerAuto, make_class
from openms_peakplugins.methods import signal
from tests import toys
from tests.openms.test_scan_groups import columns, orbitrap, run_of, trace

pytestmark = pytest.mark.filterwarnings("ignore:.*only rank the peaks")


def test_a_bundle_gives_what_its_spectra_give_one_by_one():
    scans = [orbitrap(k) for k in range(20)] + [(np.empty(0), np.empty(0)), trace(0), orbitrap(20), trace(1)]
    run = run_of(scans)
    step = PeakPickerAuto().step().for_run(run.size(), lambda indices: map(run.getSpectrum, indices))
    bundled = [result.spectrum for result in step.on_all(enumerate(run))]
    assert [np.count_nonzero(each.get_peaks()[1] > 15) for each in bundled[19:23]] == [25, 0, 25, 25]
    np.testing.assert_equal(columns(bundled), columns(step(*each).spectrum for each in enumerate(run)))


def test_the_fault_of_a_method_names_its_own_spectrum():
    def detect(points, settings):
        if len(points) == 4999:
            raise IncompatibleDataError("too short")
        return toys.detect(points, settings)

    run = run_of(tuple(each[k == 2 :] for each in trace(k)) for k in range(4))
    with pytest.raises(IncompatibleDataError, match="'scan=3': too short"):
        list(make_class("Choosy", replace(toys.TOY, detect=detect))().step().on_all(enumerate(run)))


def test_a_method_derived_from_auto_runs_its_own_detect():
    def tallest_only(points, settings):
        peaks = PeakPickerAuto.method.detect(points, settings)
        return peaks[[peaks.height.argmax()]]

    picker = make_class("Tallest", replace(PeakPickerAuto.method, detect=tallest_only))()
    assert [each.size() for each in picker.pickExperiment(run_of([orbitrap(0), orbitrap(1)]))] == [1, 1]


def test_a_spectrum_that_is_too_large_is_named_among_small_ones(monkeypatch):
    monkeypatch.setattr(signal, "MAX_POINTS", 199_999)
    run = run_of([trace(0), (np.arange(200_000.0), np.ones(200_000)), trace(1)])
    with pytest.raises(IncompatibleDataError, match=r"'scan=2': .* exceeds the limit"):
        list(PeakPickerAuto().step().on_all(enumerate(run)))
