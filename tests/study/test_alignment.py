import re

import numpy as np
import pytest

from openms_peakplugins import IncompatibleDataError, PeakPluginsWarning, align_spectra, build_peak_table
from openms_peakplugins.evaluation import simulate_plate
from tests.study.support import AXIS, COMMON, FWHM, column_at, experiment_of, profile, spectrum_of, study_of
from tests.support import gaussian


def apexes(spectrum, near, reach):
    """The centre of what stands above half of the tallest point near each m/z."""
    mz, intensity = spectrum.get_peaks()
    windows = (np.where(np.abs(mz - each) < reach, intensity, 0) for each in near)
    return np.array([np.average(mz, weights=np.maximum(each - 0.6 * each.max(), 0)) for each in windows])


def test_bent_warps_of_several_peak_widths_are_taken_out():
    along, random = np.linspace(-1, 1, len(AXIS)), np.random.default_rng(0)
    shifts = [FWHM * np.polyval(random.uniform(-1, 1, 3) * [0.6, 1.5, 4], along) for _ in range(8)]
    aligned = align_spectra(experiment_of(spectrum_of(AXIS + each, profile(row)) for row, each in enumerate(shifts)))
    found = np.array([apexes(spectrum, COMMON, 4 * FWHM) for spectrum in aligned])
    assert np.ptp(shifts, axis=0).max() > 6 * FWHM
    assert found.std(axis=0).max() < 0.03 * FWHM
    np.testing.assert_array_equal(aligned[3].get_peaks()[1], profile(3).astype(np.float32))


def test_isotope_patterns_are_not_matched_one_isotope_off():
    mz = np.arange(1000, 1400, 0.025)
    places, heights = (COMMON[:, None] + 1.003 * np.arange(4)).ravel(), np.tile([400, 330, 150, 50], len(COMMON))
    signal = gaussian(mz[:, None], places, 0.2, heights).sum(axis=1)
    noise = np.random.default_rng(0).normal(20, 2, (5, len(mz)))
    spectra = (
        spectrum_of(mz + shift, signal + each) for shift, each in zip((0, 0.9, -0.8, 0.5, -0.6), noise, strict=True)
    )
    assert build_peak_table(experiment_of(spectra)).peaks.mz == pytest.approx(places, abs=0.02)


def test_kinds_without_a_common_peak_are_not_forced_onto_each_other():
    others = dict.fromkeys(COMMON + np.random.default_rng(0).uniform(3, 15, len(COMMON)), 300)
    table = build_peak_table(
        study_of([profile(row, others if row % 2 else None, 300 * (1 - row % 2)) for row in range(8)])
    )
    assert table.peaks.mz == pytest.approx(np.sort([*COMMON, *others]), abs=0.05 * FWHM)


def test_many_kinds_that_overlap_by_chance_stay_where_they_are():
    random = np.random.default_rng(0)
    kinds = [np.sort(random.choice(np.arange(1010, 1390, 4.0), 20, replace=False)) for _ in range(8)]
    kinds = [dict(zip(each + random.uniform(0, 2, 20), random.lognormal(5, 0.8, 20), strict=True)) for each in kinds]
    study = study_of(profile(row, kinds[row // 3], common=0) for row in range(24))
    assert max(np.abs(each.get_peaks()[0] - AXIS).max() for each in align_spectra(study)) < 0.1 * FWHM
    assert build_peak_table(study).scales == pytest.approx(1, abs=0.15)


def test_a_spectrum_beyond_the_largest_shift_is_flagged_and_moves_no_other():
    spectra = [spectrum_of(AXIS + 12 * FWHM * (row == 5), profile(row), f"s{row}") for row in range(10)]
    with pytest.warns(PeakPluginsWarning) as caught:
        table = build_peak_table(experiment_of(spectra), max_shift=3)
    assert re.search("'not aligned'.*: s5$", str(caught[0].message))
    assert table.scales[5] == 1 and "not normalised" in table.flags[5]
    assert table.peaks.mz[table.areas[0] > 100] == pytest.approx(COMMON, abs=0.05 * FWHM)


def test_without_alignment_no_spectrum_moves():
    aligned = align_spectra(experiment_of(spectrum_of(AXIS + 0.1 * row, profile(row)) for row in range(3)), align=False)
    np.testing.assert_array_equal([each.get_peaks()[0] for each in aligned], [AXIS + 0.1 * row for row in range(3)])


def test_calibrants_put_the_peaks_between_them_on_their_masses():
    plate = simulate_plate(samples=3, seed=2)
    spectra = [spectrum_of(mz * 1.002 + 0.02 * np.sqrt(mz), intensity) for mz, intensity in plate.profiles()]
    with pytest.warns(PeakPluginsWarning, match="no peak was found for the calibrants 500, 11950$"):
        table = build_peak_table(experiment_of(spectra), calibrants=[500, *plate.mz[[0, 20, 40, 60, -1]], 11950])
    errors = [table.peaks.mz[column_at(table, mz, 5)] / mz - 1 for mz in plate.mz]
    assert np.median(np.abs(errors)) < 30e-6


def test_a_calibration_that_is_off_by_an_isotope_finds_the_monoisotopic_peaks():
    mz = np.arange(2000, 2400, 0.025)
    masses = COMMON + 1000
    places, heights = (masses[:, None] + 1.003 * np.arange(4)).ravel(), np.tile([330, 400, 250, 100], len(masses))
    signal = gaussian(mz[:, None], places, 0.2, heights).sum(axis=1)
    spectra = [spectrum_of(mz * (1 - 450e-6), np.random.default_rng(row).normal(signal + 20, 2)) for row in range(2)]
    assert build_peak_table(experiment_of(spectra), calibrants=masses[::5]).peaks.mz == pytest.approx(places, rel=2e-6)


@pytest.mark.parametrize(
    ("masses", "message"), [([50.0], "no calibrant lies in the m/z range"), (COMMON[:5] + 9, "only 0 of the 5")]
)
def test_calibrants_that_are_not_there_are_refused(masses, message):
    with pytest.raises(IncompatibleDataError, match=message):
        align_spectra(study_of(map(profile, range(2))), masses)


MANY = dict(zip(np.linspace(1004, 1396, 110), np.random.default_rng(0).lognormal(4.5, 0.8, 110), strict=True))


def test_chance_matches_among_many_peaks_are_no_calibration():
    study, random = study_of(profile(row, MANY, common=0) for row in range(2)), np.random.default_rng(1)
    for _ in range(8):
        with pytest.raises(IncompatibleDataError, match="which chance would give too"):
            align_spectra(study, random.uniform(1010, 1390, 6))


def test_a_standard_on_its_own_spots_has_not_failed_and_calibrates_the_plate():
    profiles = [profile(row, MANY if row < 20 else dict.fromkeys(COMMON[::3], 500), common=0) for row in range(22)]
    with pytest.warns(PeakPluginsWarning, match="outlier"):
        table = build_peak_table(
            experiment_of(spectrum_of(AXIS * 1.0006, each) for each in profiles), calibrants=COMMON[::3]
        )
    assert table.usable.all()
    assert np.median([abs(table.peaks.mz[column_at(table, mz)] - mz) for mz in MANY]) < 0.02 * FWHM


def test_a_mistyped_calibrant_is_named_and_bends_nothing():
    with pytest.warns(PeakPluginsWarning, match=r"calibrant 1158.5 lies 4[01]0 ppm .* left out; is it mistyped"):
        table = build_peak_table(study_of(map(profile, range(3))), calibrants=[*COMMON[[0, 3, 10, 15]], 1158.5])
    assert table.peaks.mz == pytest.approx(COMMON, abs=0.02 * FWHM)


def test_three_calibrants_that_disagree_are_warned_of():
    with pytest.warns(PeakPluginsWarning, match="too few to overrule it"):
        align_spectra(study_of(map(profile, range(3))), COMMON[[0, 7, 15]] + [0, 0.5 * FWHM, 0])


def test_one_calibrant_moves_the_axis_with_a_warning():
    study = experiment_of(spectrum_of(AXIS * 1.0005, profile(row, {1127.0: 900})) for row in range(2))
    with pytest.warns(PeakPluginsWarning, match="times as likely as by chance; add more"):
        assert build_peak_table(study, calibrants=[1127]).peaks.mz[[0, -1]] == pytest.approx(COMMON[[0, -1]], abs=0.03)
