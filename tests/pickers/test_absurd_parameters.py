"""Whatever number a parameter takes gives a result or a ParameterError, and a senseless width is named."""

from contextlib import suppress

import numpy as np
import pytest

from openms_peakplugins import ParameterError
from openms_peakplugins.methods import registry
from tests.support import known_spectrum

METHODS = registry.PICKERS | registry.FILTERS
KNOWN = known_spectrum([1005.0, 1012.0], [500.0, 900.0], points=1000)


def run(name, values):
    method = METHODS[name].load()
    return method.run(KNOWN.mz, KNOWN.intensity, method.settings().updated(values))


@pytest.mark.parametrize("name", METHODS)
def test_unbounded_parameters_take_any_number(name):
    for parameter in METHODS[name].load().settings.parameters():
        if parameter.kind is float and (parameter.high is None or parameter.low == 0):
            for value in (1e300, 1e-300):
                with suppress(ParameterError):
                    assert np.isfinite(run(name, {parameter.key: value}).mz).all(), parameter.key


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("PeakPickerLMS", {"peak_window": 1001}),
        ("PeakPickerLIMPIC", {"smoothing_window": 1001}),
        ("PeakPickerPROcess", {"smoothing_window": 1001}),
        ("PeakPickerMAPV", {"peak_width": 1e300}),
        ("PeakPickerLARK", {"resolution": 10}),
        ("PeakPickerComposed", {"local_maximum:window_unit": "mz"}),
        ("SmoothingFilter", {"window": 25, "window_unit": "mz"}),
    ],
)
def test_a_width_that_spans_the_spectrum_is_named(name, values):
    assert any("spans the whole spectrum" in note for note in run(name, values).notes)
    assert not any("spans" in note for note in run(name, {}).notes)
