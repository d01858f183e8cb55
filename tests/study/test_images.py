"""A section with two regions and a speck, on a slide that has only the matrix's peaks."""

import numpy as np
import pandas
import pytest
from pyimzml.ImzMLParser import ImzMLParser

from openms_peakplugins import IncompatibleDataError, build_peak_table
from openms_peakplugins.study.segments import segments_of
from tests.study.support import AXIS, COMMON, UNIT_AREA, column_at, experiment_of, profile, spectrum_of, study_of

REGIONS = np.zeros((11, 16), int)
REGIONS[1:-1, 1:-1], REGIONS[1:-1, 10:-1], REGIONS[3:6, 3:6] = 1, 2, 3
HEIGHTS = np.r_[[np.r_[[200] * 4, [0] * 12]], np.random.default_rng(0).lognormal(5, 0.7, (3, 16))]
GAINS = np.random.default_rng(1).lognormal(0, 0.3, REGIONS.shape)
# In the speck alone, and too weak for one pixel or for the mean of all.
WEAK = 1127.0


def pixel(x, y, mz, intensity):
    spectrum = spectrum_of(mz, intensity)
    spectrum.setMetaValue("imzml:x", x + 1)
    spectrum.setMetaValue("imzml:y", y + 1)
    return spectrum


@pytest.fixture(scope="module")
def section(tmp_path_factory):
    folder = tmp_path_factory.mktemp("section")
    pixels = (
        pixel(x, y, AXIS, GAINS[y, x] * profile(100 * y + x, {WEAK: 2.5 * (region == 3)}, HEIGHTS[region]))
        for (y, x), region in np.ndenumerate(REGIONS)
    )
    return folder, build_peak_table(experiment_of(pixels), folder / "t.imzML", out_samples=folder / "s.csv")


def test_every_pixel_has_its_place_and_segment_and_none_has_failed(section):
    pixels = pandas.read_csv(section[0] / "s.csv")
    np.testing.assert_array_equal(pixels.pivot(index="y", columns="x", values="segment"), REGIONS)
    assert not any(section[1].flags)


def test_a_weak_peak_of_a_small_segment_has_a_column(section):
    assert section[1].peaks.mz == pytest.approx(np.sort([*COMMON, WEAK]), abs=0.25)


def test_the_background_is_normalised_among_itself(section):
    factors = section[1].scales.reshape(REGIONS.shape) * GAINS
    assert factors[REGIONS == 0] == pytest.approx(np.median(GAINS[REGIONS == 0]), rel=0.02)


def test_an_ion_image_is_indexed_by_y_and_x(section):
    image = section[1].normalised("none").ion_image(COMMON[9] + 0.3)
    assert image == pytest.approx(HEIGHTS[REGIONS, 9] * GAINS * UNIT_AREA, rel=0.02, abs=5)
    with pytest.raises(IncompatibleDataError, match="no peak at m/z 1200"):
        section[1].ion_image(1200)
    with pytest.raises(IncompatibleDataError, match="pixels of one section"):
        build_peak_table(study_of([profile(0)])).ion_image(COMMON[0])


def test_pyimzml_reads_the_table_as_continuous_centroids(section):
    folder, table = section
    with ImzMLParser(str(folder / "t.imzML")) as image:
        assert "continuous" in image.metadata.file_description and image.spectrum_mode == "centroid"
        assert image.coordinates[17] == (2, 2, 1) and len(set(image.mzOffsets)) == 1
        np.testing.assert_array_equal(image.getspectrum(17), [table.peaks.mz, table.areas[17].clip(0)])


def test_a_stripped_pixel_of_a_few_ions_keeps_its_row():
    signal = [profile(row) - profile(0, common=0, noise=0) for row in range(4)]
    kept = [np.convolve(each > 10, np.ones(3), "same") > 0 for each in signal]
    pixels = [pixel(x, 0, AXIS[kept[x]], (signal[x] * (signal[x] > 10))[kept[x]]) for x in range(4)]
    pixels.append(pixel(4, 0, np.add.outer([1005.0, 1100.0, 1300.0], [0, 0.1, 0.2]).ravel(), [0, 9, 0] * 3))
    pixels.append(pixel(5, 0, [1200.0, 1200.1, 1200.2], [0, 9, 0]))
    table = build_peak_table(experiment_of(pixels))
    assert table.facts["segment"].tolist() == [1, 1, 1, 1, 0, 0] and not any(table.flags)
    assert table.areas[:, column_at(table, COMMON[5])] / UNIT_AREA == pytest.approx([300] * 4 + [0, 0], abs=9)


@pytest.mark.parametrize("count", [30, 500])
def test_noise_and_gradients_are_not_divided_unless_that_is_asked_for(count):
    random = np.random.default_rng(0)
    noise = random.lognormal(3, 1, 200) * random.lognormal(0, 0.2, (count, 200))
    gradient = noise * np.exp(np.outer(np.linspace(-1, 1, count), random.normal(0, 0.7, 200)))
    rest = np.full(count, 50), np.ones(count, bool)
    assert segments_of(noise, *rest, 0).max() == segments_of(gradient, *rest, 0).max() == 1
    assert sorted(segments_of(gradient, *rest, 3)[[0, count // 2, -1]]) == [1, 2, 3]
