import numpy as np
import pyopenms
import pytest

from openms_peakplugins import IncompatibleDataError, PeakPluginsWarning, load
from openms_peakplugins.openms.selection import Verdict, judge
from tests.support import gaussian, shared
from tests.toys import CENTROID, PROFILE, UNKNOWN, ToyFilter, ToyPicker, mixed_run, profile, run_of, spectrum_of, sticks


def linear_tof():
    mz = np.linspace(45, 140, 4000) ** 2
    return mz, gaussian(mz, 6000, 25, 900) + gaussian(mz, 12000, 50, 400) + np.random.default_rng(0).normal(50, 5, 4000)


def stripped(zeros):
    mz = 500 + 0.002 * np.arange(50_000)
    intensity = sum(gaussian(mz, apex, 0.006, 1e4) for apex in np.random.default_rng(0).uniform(501, 599, 40))
    kept = np.convolve(intensity > 300, np.ones(2 * zeros + 1), "same") > 0
    return mz[kept], np.where(intensity > 300, intensity, 0)[kept]


def isotope_lists():
    envelope = np.array([40.0, 90, 100, 70, 30, 10])
    starts = [(900.4, 3), (1203.7, 2), (1811.9, 1), (2400.2, 1)]
    return np.concatenate([mz + 1.003 * np.arange(6) / z for mz, z in starts]), np.tile(envelope, 4)


def single_ions():
    random = np.random.default_rng(0)
    return 700 + 0.004 * np.sort(random.choice(5000, 400, replace=False)), random.choice([10.0, 10, 10, 300], 400)


PROFILES = {
    "linear TOF": linear_tof(),
    "rounded export": (np.round(1000 + 0.014 * np.arange(900), 2), np.random.default_rng(0).normal(0, 1, 900)),
    "noise": (np.arange(300.0), np.random.default_rng(0).normal(0, 1, 300)),
    "stripped": stripped(0),
    "stripped with zeros": stripped(2),
    "single ions": single_ions(),
}
CENTROIDS = {
    "fragments": sticks().get_peaks(),
    "nominal masses": (
        np.sort(np.random.default_rng(0).choice(np.arange(50.0, 300), 200, replace=False)),
        np.random.default_rng(0).lognormal(6, 2.5, 200),
    ),
}


@pytest.mark.parametrize("declared", [UNKNOWN, PROFILE])
@pytest.mark.parametrize("case", PROFILES)
def test_profiles_are_processed_without_comment(case, declared):
    assert judge(spectrum_of(*PROFILES[case], declared), (), False) == (Verdict.PROCESSED, ())


@pytest.mark.parametrize("declared", [UNKNOWN, CENTROID])
@pytest.mark.parametrize("points", [*CENTROIDS.values(), isotope_lists()])
def test_centroids_are_copied_without_comment(points, declared):
    assert judge(spectrum_of(*points, declared), (), False) == (Verdict.CENTROIDED, ())


def test_openms_would_skip_the_linear_tof():
    assert spectrum_of(*linear_tof(), UNKNOWN).getType(True) == CENTROID


@pytest.mark.parametrize("case", CENTROIDS)
def test_centroids_declared_as_profile_are_copied_with_a_warning(case):
    run = run_of(spectrum_of(*CENTROIDS[case], PROFILE), profile())
    with pytest.warns(PeakPluginsWarning, match="'scan=1': declared a profile, but copied"):
        picked = ToyPicker().pickExperiment(run)
    np.testing.assert_array_equal(picked[0].get_peaks(), run[0].get_peaks())
    assert picked[0].getType() == CENTROID
    assert ToyPicker().pickExperiment(run, False)[0].size() < run[0].size()


@pytest.mark.parametrize(("case", "peaks"), [("linear TOF", 2), ("stripped with zeros", 40)])
def test_profile_declared_as_centroids_is_picked_with_a_warning(case, peaks):
    mz, intensity = PROFILES[case]
    with pytest.warns(PeakPluginsWarning, match="declared centroided, but processed"):
        picked = ToyPicker(threshold=395).pickExperiment(run_of(spectrum_of(mz, intensity, CENTROID)))
    assert peaks <= picked[0].size() < 3 * peaks + 6


def test_named_levels_are_picked_and_the_others_copied():
    picker = ToyPicker(ms_levels=[2])
    picked = picker.pickExperiment(run_of(profile(), profile(level=2)))
    assert [spectrum.size() for spectrum in picked] == [1000, 3]
    assert picker.summary.skipped == {"of other MS levels": 1}


def test_named_level_that_is_centroided_is_refused_unless_forced():
    picker = ToyPicker(ms_levels=[2])
    with pytest.raises(IncompatibleDataError, match=r"'scan=2'.*declared centroided.*-force") as caught:
        picker.pickExperiment(mixed_run())
    assert isinstance(caught.value, RuntimeError)
    assert caught.value.exit_code == 8
    assert picker.pickExperiment(mixed_run(), check_spectrum_type=False)[1].size() < 60


def test_force_alone_leaves_centroids_alone():
    assert ToyPicker().pickExperiment(mixed_run(), False)[1] == mixed_run()[1]


def test_uv_trace_passes_through_even_if_forced():
    trace, settings = profile(), pyopenms.InstrumentSettings()
    settings.setScanMode(type(settings.getScanMode()).EMR)
    trace.setInstrumentSettings(settings)
    run = run_of(trace, profile())
    assert ToyPicker(ms_levels=[1]).pickExperiment(run, False)[0] == trace
    ToyFilter().filterExperiment(run)
    assert run[0] == trace


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("small.mzML", {"PROCESSED": 14, "CENTROIDED": 34}),
        ("ATEHLSTLSEK_profile.mzML", {"PROCESSED": 8}),
        ("PeakPickerHiRes_input.mzML", {"PROCESSED": 2, "CENTROIDED": 3}),
        ("IM_FAIMS_test.mzML", {"CENTROIDED": 19}),
        ("centroided3.mzML", {"CENTROIDED": 100}),
        ("mzML_with_UV.mzML", {"CENTROIDED": 27, "OPTICAL": 101}),
    ],
)
def test_real_files(name, expected):
    verdicts = [judge(spectrum, (), False)[0].name for spectrum in load(shared(f"spectra/lcms/{name}"))]
    assert {verdict: verdicts.count(verdict) for verdict in set(verdicts)} == expected


def test_real_ion_counts_without_zeros_or_a_type():
    """Slices of under a hundred scattered counts, of which OpenMS takes many for centroids."""
    run = load(shared("spectra/lcms/PeakPickerIterative_1_input.mzML"))
    assert np.mean([judge(spectrum, (), False)[0] is Verdict.PROCESSED for spectrum in run]) > 0.99
