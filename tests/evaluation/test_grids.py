import pytest

from openms_peakplugins.errors import ParameterError
from openms_peakplugins.evaluation import combinations, contender
from openms_peakplugins.evaluation.contenders import NAMES
from openms_peakplugins.evaluation.grids import SweepSettings, ladder, parse_grids, threshold_grid

SHORT = SweepSettings(steps=2, factor=4)


@pytest.fixture
def pair():
    return [contender("PeakPickerLMS", signal_to_noise=2), contender("PeakPickerHiRes")]


def test_ladders(pair):
    lms, hires = pair
    assert ladder(lms, "signal_to_noise", SHORT) == [0.5, 1, 2, 4, 8]
    assert ladder(hires, "signal_to_noise", SHORT) == [0, 0.75, 1.5, 3, 6, 12]
    assert ladder(hires, "missing", SHORT) == [0, 1, 2, 4]
    assert ladder(lms, "intensity_type") == ["height", "area"]


@pytest.mark.parametrize("name", NAMES)
def test_every_picker_can_be_swept(name):
    entrant = contender(name)
    swept = combinations(entrant, threshold_grid(entrant))
    assert len(swept) >= 9
    assert entrant in swept


def test_axes_go_to_their_pickers(pair):
    grids = parse_grids(["missing=0, 1", "PeakPickerHiRes:algorithm:SignalToNoise:win_len=50"], pair, SHORT)
    assert grids["PeakPickerHiRes"] == {"missing": ["0", "1"], "SignalToNoise:win_len": ["50"]}
    assert grids["PeakPickerLMS"] == {"signal_to_noise": [0.5, 1, 2, 4, 8]}
    assert [each.changes for each in combinations(pair[1], grids["PeakPickerHiRes"])] == [
        {"missing": 0, "SignalToNoise:win_len": 50},
        {"SignalToNoise:win_len": 50},
    ]


@pytest.mark.parametrize(
    ("axes", "message"),
    [
        (["signal=1"], "a parameter of none"),
        (["PeakPickerAuto:signal_to_noise=1"], "a parameter of none"),
        (["signal_to_noise=1,-2"], "PeakPickerLMS: parameter 'signal_to_noise' must be"),
        (["signal_to_noise=1", "signal_to_noise=2"], "twice"),
        (["ms_levels"], "cannot be swept"),
        (["SignalToNoise:bin_count=1"], "bin_count"),
        (["SignalToNoise:bin_count=1,30"], "bin_count"),
        (["signal_to_noise=" + ",".join(["1"] * 10_001)], "10,001 settings"),
    ],
)
def test_bad_grids_are_refused(pair, axes, message):
    with pytest.raises(ParameterError, match=message):
        grids = parse_grids(axes, pair)
        [combinations(each, grids[each.name]) for each in pair]
