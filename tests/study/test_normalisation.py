import numpy as np
import pytest

from openms_peakplugins import PeakPluginsWarning, build_peak_table
from openms_peakplugins.study.normalisation import Normaliser
from tests.study.support import UNIT_AREA, profile, study_of

GAINS = np.array([0.5, 0.8, 1.0, 1.3, 2.0, 1.0, 1.0])
TRUSTED = np.ones(len(GAINS), bool)


def scales(areas, errors, trusted, *how):
    return Normaliser.learn(areas, errors, trusted, *how).scales(areas, errors)


@pytest.fixture
def areas():
    random = np.random.default_rng(0)
    return GAINS[:, None] * random.lognormal(6, 1, 60) * random.lognormal(0, 0.03, (len(GAINS), 60))


@pytest.mark.parametrize("method", ["pqn", "total", "median", "reference"])
def test_each_method_undoes_a_gain(method, areas):
    assert scales(areas, np.ones_like(areas), TRUSTED, method) * GAINS == pytest.approx(1, abs=0.09)


def test_a_few_large_changes_move_the_total_and_not_the_default(areas):
    areas[1, np.argsort(areas[1])[-6:]] *= 10
    factors = {method: scales(areas, np.ones_like(areas), TRUSTED, method)[1] * GAINS[1] for method in ("pqn", "total")}
    assert factors["pqn"] == pytest.approx(1, abs=0.02)
    assert factors["total"] < 0.4


def test_steady_peaks_outweigh_unsteady_ones():
    """The median quotient of 10 steady and 50 unsteady peaks scatters by 4%, and their plain mean by 6%."""
    random = np.random.default_rng(0)
    gains = random.lognormal(0, 0.3, 300)
    areas = 1000 * gains[:, None] * random.lognormal(0, np.r_[[0.03] * 10, [0.5] * 50], (300, 60))
    assert np.std(np.log(scales(areas, np.ones_like(areas), np.ones(300, bool), "pqn") * gains)) < 0.015


def test_one_changed_peak_moves_no_scale_however_steady_it_was(areas):
    normaliser = Normaliser.learn(areas, np.ones_like(areas), TRUSTED, "pqn")
    changed = areas * np.r_[1000, np.ones(59)]
    before, after = (normaliser.scales(each, np.ones_like(areas)) for each in (areas, changed))
    assert after == pytest.approx(before, rel=0.005)


def test_kinds_are_scaled_against_each_other_only_by_peaks_that_they_share():
    random, is_second = np.random.default_rng(0), np.arange(12) >= 6
    own = np.where(is_second[:, None] == (np.arange(60) >= 30), 1000.0, 0) * random.lognormal(0, 0.05, (12, 60))
    shared = 1000 * random.lognormal(0, 0.05, (12, 30))

    def ratio(areas):
        areas = areas * np.where(is_second, 3, 1)[:, None]
        factors = scales(areas, np.ones_like(areas), np.ones(12, bool), "pqn")
        return factors[~is_second].mean() / factors[is_second].mean()

    assert ratio(own) == pytest.approx(1, abs=0.02)
    assert ratio(np.c_[own, shared]) == pytest.approx(3, rel=0.05)


def test_total_and_reference_are_what_they_say(areas):
    total, reference = (
        areas * scales(areas, np.ones_like(areas), TRUSTED, each, 7)[:, None] for each in ("total", "reference")
    )
    assert total.sum(axis=1) == pytest.approx(np.median(areas.sum(axis=1)))
    assert reference[:, 7] == pytest.approx(np.median(areas[:, 7]))


def test_a_row_without_the_reference_peak_has_no_scale(areas):
    areas[2, 7] = 1
    assert np.flatnonzero(np.isnan(scales(areas, np.ones_like(areas), TRUSTED, "reference", 7))).tolist() == [2]


def test_a_table_is_normalised_anew_from_what_was_measured():
    study = study_of(gain * profile(row, {1127.0: 0 if row == 3 else 100}) for row, gain in enumerate(GAINS))
    with pytest.warns(PeakPluginsWarning, match="outlier"):
        table = build_peak_table(study)
    before = table.areas.copy()
    by_reference = table.normalised("reference", 1127)
    assert ["not normalised" in flags for flags in by_reference.flags] == [row == 3 for row in range(len(GAINS))]
    assert by_reference.normalised("none").areas[:, 0] == pytest.approx(300 * UNIT_AREA * GAINS, rel=0.02)
    assert by_reference.normalised().flags == table.flags
    np.testing.assert_array_equal(table.areas, before)
