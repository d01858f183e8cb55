import numpy as np
import pytest

from openms_peakplugins.report.overview import PeakPool, Sample, Trend
from tests.report.support import peaks_of


def sample_of(count, size):
    sample = Sample(size)
    for item in range(count):
        sample.add(item)
    return sample.items()


def test_a_sample_is_whole_while_it_can_be_and_then_spread_over_the_run():
    assert sorted(sample_of(7, 10)) == list(range(7))
    items = sample_of(20_000, 400)
    assert len(set(items)) == 400
    assert np.histogram(items, 4, (0, 20_000))[0] == pytest.approx(100, abs=30)
    assert np.histogram(items[:100], 2, (0, 20_000))[0] == pytest.approx(50, abs=15)
    assert items == sample_of(20_000, 400)


def test_a_trend_keeps_one_outlier_among_many():
    values = np.arange(10_000.0)
    values[4321] = -1
    trend = Trend()
    for index, value in enumerate(values):
        trend.add(index, value)
    columns, bins = trend.columns(), values.reshape(-1, 16)
    assert trend.width == 16
    assert columns["index"].tolist() == list(range(0, 10_000, 16))
    assert columns["mean"] == pytest.approx(bins.mean(axis=1))
    assert columns["least"] == pytest.approx(bins.min(axis=1))
    assert columns["greatest"] == pytest.approx(bins.max(axis=1))


def test_the_pool_finds_wandering_ions_among_more_chance_peaks_than_it_holds():
    random, pool = np.random.default_rng(0), PeakPool()
    for _ in range(300):
        ions = np.array([500, 500.02, 900]) + random.normal(0, 0.001, 3)
        pool.add(peaks_of([*ions, *random.uniform(200, 2000, 1000)], [30, 50, 10, *np.ones(1000)], 0.01))
    found = pool.strongest(3)
    assert found["mz"] == pytest.approx([500.02, 500, 900], abs=3e-4)
    assert found["height"] == pytest.approx([50, 30, 10], rel=0.02)


def test_an_empty_pool_has_no_ions():
    assert len(PeakPool().strongest(5)["mz"]) == 0
