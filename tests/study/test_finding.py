import numpy as np
import pytest

import openms_peakplugins
from openms_peakplugins import (
    IncompatibleDataError,
    PeakPickerAuto,
    PeakPluginsWarning,
    build_peak_table,
    find_study_peaks,
)
from openms_peakplugins.estimation.shape import PeakShape
from openms_peakplugins.evaluation import simulate_plate
from openms_peakplugins.study.grid import Grid
from openms_peakplugins.study.model import PeakModel
from openms_peakplugins.study.rare import recurring
from openms_peakplugins.study.shape import Shape
from tests.study.support import AXIS, COMMON, FWHM, UNIT_AREA, experiment_of, profile, spectrum_of, study_of
from tests.support import gaussian

LONE = 1127.0
# The error that the noise of `profile` gives a height.
HEIGHT_ERROR = 2 / np.sqrt(0.7527 * FWHM / 0.1)


def assert_peaks(found, *more):
    assert found.mz == pytest.approx(np.sort([*COMMON, *more]), abs=0.3 * FWHM)


def test_a_peak_too_weak_for_one_spectrum_is_found():
    profiles = [profile(row, {LONE: 1.5 * HEIGHT_ERROR}) for row in range(40)]
    assert_peaks(PeakPickerAuto(fdr=0.001).detect(AXIS, profiles[0]))
    assert_peaks(find_study_peaks(study_of(profiles)), LONE)


def test_a_weak_peak_of_one_small_group_is_found():
    groups = ["few" if row < 10 else "many" for row in range(100)]
    study = study_of(profile(row, {LONE: 2.6 * HEIGHT_ERROR * (group == "few")}) for row, group in enumerate(groups))
    assert_peaks(find_study_peaks(study, design={"sample": [f"s{row}" for row in range(100)], "group": groups}), LONE)


def test_peaks_of_two_spectra_in_many_are_found_also_beside_a_tall_one():
    rare = {LONE: 10 * HEIGHT_ERROR, COMMON[9] + 1.2 * FWHM: 20 * HEIGHT_ERROR}
    false = {2: 0, 3: 0}
    for seed in range(0, 5000, 1000):
        study = study_of(profile(seed + row, rare if row in (17, 130) else None) for row in range(200))
        for fewest, expected in ((2, [*COMMON, *rare]), (3, COMMON)):
            found = find_study_peaks(study, min_spectra=fewest).mz
            is_found = np.abs(found[:, None] - [*COMMON, *rare]).min(axis=0) < 0.3 * FWHM
            assert is_found.tolist() == [True] * len(COMMON) + [fewest == 2] * len(rare)
            false[fewest] += len(found) - len(expected)
    assert max(false.values()) <= 1  # the search allows 0.1 in a study


def test_a_peak_that_lies_a_little_apart_in_some_spectra_gets_no_echoes():
    study = study_of(profile(row, {LONE + 0.25 * FWHM * (row % 5 == 0): 3000}) for row in range(30))
    found = find_study_peaks(study).mz
    assert np.abs(found[:, None] - [*COMMON, LONE]).min(axis=1).max() < 1.2 * FWHM


def test_leftovers_are_no_peak_where_as_many_are_dips():
    model = PeakModel(Grid.between(1000, 2000, np.ones_like), np.empty(0), np.empty(0), Shape.of(PeakShape()))
    position, snr = np.repeat([1000.0, 3000.0, 3000.0], 6), np.repeat([8.0, 8.0, -8.0], 6)
    assert recurring(model, position, snr, 2)[0].tolist() == [1000]


def test_single_ions_make_neither_peaks_nor_a_baseline():
    """Chemical noise, in heaps a few FWHM wide, where every place is hit in several spectra."""
    random, spectra, heaps = np.random.default_rng(0), [], np.r_[COMMON - 4 * FWHM, COMMON + 4 * FWHM]
    for _ in range(30):
        ions = random.normal(np.repeat(heaps, random.poisson(0.7, len(heaps))), 1.2 * FWHM)
        pulses = gaussian(AXIS[:, None], ions, 0.35, random.gamma(6, 4, len(ions))).sum(axis=1)
        signal = pulses + gaussian(AXIS[:, None], COMMON[::2], FWHM, 200).sum(axis=1)
        spectra.append(np.where(signal > 2, signal, 0))
    table = build_peak_table(study_of(spectra), normalisation="none")
    assert table.peaks.mz == pytest.approx(COMMON[::2], abs=0.1 * FWHM)
    assert table.areas.mean() == pytest.approx(200 * UNIT_AREA, rel=0.015)


def test_a_bend_of_the_baseline_is_no_peak():
    hump = gaussian(AXIS, LONE - 1, 30 * FWHM, 600)
    assert_peaks(find_study_peaks(study_of(profile(row) + hump for row in range(30))))


def test_the_range_can_be_narrowed():
    study = study_of(map(profile, range(3)))
    assert find_study_peaks(study, mz_min=1100, mz_max=1300).mz == pytest.approx(COMMON[4:12], abs=0.05)
    with pytest.raises(IncompatibleDataError, match="leave nothing of the spectra's range, 1000 to 1399"):
        find_study_peaks(study, mz_min=1500)


def test_without_the_search_only_the_pickers_peaks_are_tried():
    study = study_of(profile(row, {COMMON[5] + FWHM: 40}) for row in range(4))
    picker = openms_peakplugins.PeakPickerLMS()
    assert_peaks(find_study_peaks(study, picker=picker), COMMON[5] + FWHM)
    assert_peaks(find_study_peaks(study, picker=picker, search=False))


def crowded(row):
    """As in serum: a carpet of weak peaks, and humps under the tall ones, which no model fits to within the noise."""
    shared, own = np.random.default_rng(99), np.random.default_rng(row)
    heights = shared.lognormal(7, 1, len(COMMON)) * own.lognormal(0, 0.3, len(COMMON))
    places, weak = shared.uniform(1000, 1400, 600), shared.lognormal(2.5, 1, 600) * own.lognormal(0, 0.2, 600)
    humps = gaussian(AXIS[:, None], COMMON - FWHM, 5 * FWHM, heights / 6).sum(axis=1)
    return np.rint(profile(row, dict(zip(places, weak, strict=True)), heights) + humps)


@pytest.mark.filterwarnings("ignore::openms_peakplugins.PeakPluginsWarning")
def test_order_units_and_a_trace_of_noise_leave_the_table_as_it_is():
    profiles, random = np.array([crowded(row) for row in range(10)]), np.random.default_rng(0)
    first, order = build_peak_table(study_of(profiles)), random.permutation(10)
    other = build_peak_table(study_of(3.7e-4 * profiles[order]))
    assert other.names == first.names
    assert np.abs((other.areas / 3.7e-4 - first.areas[order]) / first.errors[order]).max() < 0.2

    noisier = build_peak_table(study_of(random.normal(profiles, 0.2)))
    partner = np.abs(first.peaks.mz[:, None] - noisier.peaks.mz).argmin(axis=1)
    assert np.mean(np.abs(noisier.peaks.mz[partner] - first.peaks.mz) < 0.1 * FWHM) > 0.97
    assert np.quantile(np.abs(noisier.areas[:, partner] - first.areas) / first.errors, 0.95) < 1


def test_noise_that_all_spectra_share_does_not_pass_for_peaks():
    pattern = np.random.default_rng(999).normal(0, 1, len(AXIS))
    assert_peaks(find_study_peaks(study_of(profile(row) + pattern for row in range(150))))


def test_unrelated_spectra_keep_their_clear_peaks_or_are_warned_of():
    places = np.random.default_rng(0).uniform(1010, 1390, (6, 12))
    study = study_of(profile(row, dict.fromkeys(each, 100), common=0) for row, each in enumerate(places))
    with pytest.warns(PeakPluginsWarning, match="not aligned"):
        found = find_study_peaks(study, max_shift=0.5)
    assert np.mean(np.abs(found.mz[:, None] - places.ravel()).min(axis=0) < FWHM / 2) > 0.95
    study = study_of(profile(row, {1006.0 + 2.5 * row: 10}, common=0) for row in range(150))
    with pytest.warns(PeakPluginsWarning) as caught:
        find_study_peaks(study, max_shift=0.5)
    assert any("clear peaks are in no column" in str(each.message) for each in caught)


def test_many_kinds_without_groups_keep_their_peaks():
    random = np.random.default_rng(0)
    places, heights = random.uniform(1010, 1390, (16, 20)), random.lognormal(4, 0.8, (16, 20))
    peaks = [dict(zip(*kind, strict=True)) for kind in zip(places, heights, strict=True)]
    found = find_study_peaks(study_of(profile(row, peaks[row // 2], common=0) for row in range(32)), align=False).mz
    assert np.mean(np.abs(found[:, None] - places.ravel()).min(axis=0) < 0.7 * FWHM) > 0.9


def test_correlated_noise_does_not_pass_for_peaks():
    noise = (np.convolve(np.random.default_rng(row).normal(0, 2, len(AXIS)), np.ones(6), "same") for row in range(30))
    assert_peaks(find_study_peaks(study_of(profile(0, noise=0) + each for each in noise)))


def test_spectra_without_noise_give_just_their_peaks():
    assert_peaks(find_study_peaks(study_of(profile(0, common=height, noise=0) for height in (200, 300, 400))))


def test_spectra_too_faint_to_show_any_peak_alone_give_their_peaks():
    assert_peaks(find_study_peaks(study_of(profile(row, common=1.5 * HEIGHT_ERROR) for row in range(100))))


def test_zero_stripped_spectra_give_their_peaks():
    profiles = [profile(row, {LONE: 80 * (row < 3)}) - profile(0, common=0, noise=0) for row in range(12)]
    kept = [np.convolve(each > 10, np.ones(3), "same") > 0 for each in profiles]
    spectra = (
        spectrum_of(AXIS[points], (each * (each > 10))[points]) for each, points in zip(profiles, kept, strict=True)
    )
    assert_peaks(find_study_peaks(experiment_of(spectra)), LONE)


def test_a_crowded_lone_spectrum_keeps_the_peaks_that_the_picker_is_sure_of():
    random = np.random.default_rng(0)
    places = 1080 + np.cumsum(random.uniform(1.8, 3.5, 140)) * FWHM
    study = study_of([profile(0, dict(zip(places, random.lognormal(4.5, 1, 140), strict=True)), common=0)])
    picker = openms_peakplugins.PeakPickerAuto()
    picked, found = picker.detect(*study[0].get_peaks()), find_study_peaks(study, picker=picker).mz
    sure = picked.mz[picked.snr > 15]
    assert len(sure) > 20 and np.abs(found[:, None] - sure).min(axis=0).max() < 0.2 * FWHM


@pytest.mark.parametrize("copies", [1, 3])
def test_one_spectrum_is_a_study(copies):
    assert_peaks(find_study_peaks(study_of([profile(0)] * copies)))


@pytest.mark.parametrize("noise", [0, 2])
def test_blank_spectra_are_refused(noise):
    with pytest.raises(IncompatibleDataError, match="nothing to put in a table"):
        build_peak_table(study_of(profile(row, common=0, noise=noise) for row in range(8)))


@pytest.mark.parametrize("name", ["PeakPickerLMS", "PeakPickerMassSpecWavelet", "PeakPickerCromwell"])
def test_other_pickers_lead_to_the_same_peaks(name):
    plate = simulate_plate(samples=3, peaks=40, shift=0)
    found = find_study_peaks(plate.experiment(), picker=getattr(openms_peakplugins, name)())
    assert found.mz == pytest.approx(plate.mz, rel=2e-4)
    assert found.fwhm == pytest.approx(plate.fwhm, rel=0.1)
