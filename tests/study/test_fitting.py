import numpy as np
import pytest
from pyopenms import CoarseIsotopePatternGenerator, EmpiricalFormula

from openms_peakplugins import PeakPluginsWarning, build_peak_table, quantify_peaks
from openms_peakplugins.evaluation import simulate_plate
from tests.study.support import AXIS, COMMON, FWHM, UNIT_AREA, column_at, experiment_of, profile, spectrum_of, study_of


@pytest.mark.parametrize("kind", [{}, {"resolving_power": 150, "peaks": 30}, {"resolving_power": 900, "height": 1000}])
def test_areas_are_true_and_their_errors_are_honest(kind):
    plate = simulate_plate(seed=3, **kind)
    table = build_peak_table(plate.experiment(), normalisation="none")
    assert table.peaks.mz == pytest.approx(plate.mz, rel=0.6 / plate.settings.resolving_power)
    truth = plate.areas * plate.gains[:, None]
    assert np.median(table.areas / truth) == pytest.approx(1, abs=0.02)
    scores = (table.areas - truth * np.median(table.areas / truth, axis=0)) / table.errors
    assert np.mean(np.abs(scores) < 1.96) == pytest.approx(0.95, abs=0.035)


def test_an_overlap_is_shared_out_and_an_absent_peak_is_zero():
    heights = np.tile([0, 0, 30, 100], 10)
    neighbour = COMMON[5] + FWHM
    table = build_peak_table(
        study_of(profile(row, {neighbour: each}) for row, each in enumerate(heights)), normalisation="none"
    )
    small, tall = (table.areas[:, column_at(table, mz)] / UNIT_AREA for mz in (neighbour, COMMON[5]))
    assert small == pytest.approx(heights, abs=4)
    assert tall == pytest.approx(300, abs=6)
    assert abs(small[heights == 0].mean()) < 1 and small.min() < 0


def test_areas_hold_where_a_spectrum_has_broader_peaks():
    factors = [0.85, 0.9, 1, 1, 1.1, 1.2]
    study = study_of(profile(row, common=300 / factor, fwhm=FWHM * factor) for row, factor in enumerate(factors))
    assert build_peak_table(study, normalisation="none").areas.mean(axis=1) == pytest.approx(300 * UNIT_AREA, rel=0.02)


def test_a_cell_outside_its_spectrum_is_empty():
    spectra = [
        spectrum_of(AXIS[:stop], profile(row)[:stop] + 50 * row) for row, stop in enumerate([None, None, 2750, None])
    ]
    table = build_peak_table(experiment_of(spectra))
    assert table.peaks.mz == pytest.approx(COMMON, abs=0.05)
    np.testing.assert_array_equal(np.isnan(table.areas[2]), AXIS[2750] < COMMON)
    assert np.nanmax(np.abs(table.areas / (300 * UNIT_AREA) - 1)) < 0.03


def test_a_peak_that_shifts_take_out_of_some_spectra_leaves_no_gaps():
    shifts = (-2, -1, 0, 1, 2)
    study = study_of(profile(row, {1001.5: 200}, mz=AXIS + shift) for row, shift in enumerate(shifts))
    assert np.isfinite(build_peak_table(study).areas).all()


def test_targets_are_measured_whether_they_are_there_or_not():
    beside = round(COMMON[3] + 1.1 * FWHM, 1)
    targets = [beside, 1127.25, round(COMMON[7], 1), 2000]
    with pytest.warns(PeakPluginsWarning, match="the targets 2000 are outside"):
        table = quantify_peaks(study_of(profile(row, {beside: 50}) for row in range(6)), targets)
    assert [float(name) for name in table.names] == targets
    assert table.areas.mean(axis=0) / UNIT_AREA == pytest.approx([50, 0, 300, np.nan], abs=3, nan_ok=True)


@pytest.mark.parametrize(("shift", "ppm"), [(0.7, "-4[5-9]\\d"), (-3, "\\+2,0\\d\\d")])
def test_targets_that_all_miss_their_peaks_are_warned_of(shift, ppm):
    with pytest.warns(PeakPluginsWarning, match=f"have no peak, and the nearest is typically {ppm} ppm away"):
        quantify_peaks(study_of(map(profile, range(2))), COMMON + shift * FWHM)


def test_areas_hold_on_a_steep_baseline_with_humps():
    baseline = 5000 * np.exp((1000 - AXIS) / 25) + 150 * np.exp2(-(((AXIS - COMMON[8]) / (8 * FWHM)) ** 2))
    table = build_peak_table(study_of(profile(row) + baseline for row in range(4)), normalisation="none")
    areas = table.areas[:, [column_at(table, mz) for mz in COMMON]]
    assert areas == pytest.approx(300 * UNIT_AREA, rel=0.04)


def test_targets_that_cannot_be_told_apart_are_named():
    with pytest.warns(PeakPluginsWarning, match="the targets 1127, 1127.1 are too close"):
        table = quantify_peaks(study_of(profile(row, {1127.0: 50}) for row in range(3)), [1127, 1127.1, 1127])
    assert table.areas / UNIT_AREA == pytest.approx(np.full((3, 2), 50), abs=4)


def test_a_pattern_gets_one_column_with_the_area_of_its_isotopes():
    isotopes = CoarseIsotopePatternGenerator(10).estimateFromPeptideWeight(1200).getContainer()
    shares = np.array([each.getIntensity() for each in isotopes])
    mz, amounts = np.arange(1100, 1300, 0.02), np.array([[2000, 900], [1000, 1800], [1500, 1500]])
    places = np.r_[1150.6 + 1.003 * np.arange(10), 1230.7 + 1.003 * np.arange(10)]
    shape = np.exp2(-4 * ((mz[:, None] - places) / 0.15) ** 2) / (0.15 * np.sqrt(np.pi / np.log(16)))
    spectra = (
        spectrum_of(mz, np.random.default_rng(row).normal(shape @ np.outer(each, shares).ravel() + 30, 3))
        for row, each in enumerate(amounts)
    )
    table = build_peak_table(experiment_of(spectra), feature_type="pattern", normalisation="none")
    is_pattern = table.peaks.area > 0.01 * amounts.min()
    assert table.peaks.mz[is_pattern] == pytest.approx([1150.6, 1230.7], abs=0.003)
    assert table.areas[:, is_pattern] == pytest.approx(amounts, rel=0.02)
    assert [feature.getCharge() for feature in table.consensus_map()] == is_pattern.tolist()


def test_a_peak_that_two_patterns_share_is_divided_in_each_spectrum():
    """The heavier lipid lies on the lighter one's third isotope, and no spectrum has both."""
    shares = [
        each.getIntensity()
        for each in EmpiricalFormula("C42H81NO8P")
        .getIsotopeDistribution(CoarseIsotopePatternGenerator(5))
        .getContainer()
    ]
    mz, amounts = np.arange(750, 800, 0.008), np.repeat([[100, 0, 50], [0, 40, 50]], 3, axis=0)
    places = np.add.outer([758.569, 760.585, 786.601], 1.003 * np.arange(5)).ravel()
    shape = np.exp2(-4 * ((mz[:, None] - places) / 0.04) ** 2) / (0.04 * np.sqrt(np.pi / np.log(16)))
    spectra = (
        spectrum_of(mz, np.random.default_rng(row).normal(shape @ np.outer(each, shares).ravel() + 30, 2))
        for row, each in enumerate(amounts)
    )
    table = build_peak_table(
        experiment_of(spectra), feature_type="pattern", pattern={"composition": "C42H80NO8P"}, normalisation="none"
    )
    assert table.areas[:, [column_at(table, each, 0.01) for each in places[::5]]] == pytest.approx(amounts, abs=1.5)
